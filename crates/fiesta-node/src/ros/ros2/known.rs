//! Which parameters are the node's own.

use crate::Parameters;

/// The parameters of ROS 2 alone, with their help. Each is false by default.
pub(super) const SWITCHES: [(&str, &str); 2] = [
    (
        "reliable",
        "Asks publishers to send lost data again. The node then hears no best-effort publisher.",
    ),
    (
        "use_sim_time",
        "Stamps the diagnostics by `/clock`. Mapping always goes by the messages' own stamps.",
    ),
];

/// Launch passes some parameters to every node. A name that is nearly one of ours is not of those.
pub(super) fn is_foreign(name: &str) -> bool {
    !is_parameter(name)
        && Parameters::resembling(name).is_none()
        && fiesta_map::Config::option(name).is_none()
}

pub(super) fn is_parameter(name: &str) -> bool {
    SWITCHES.iter().any(|switch| switch.0 == name) || Parameters::all().any(|it| it.name == name)
}
