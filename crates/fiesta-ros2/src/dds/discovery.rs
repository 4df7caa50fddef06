//! Which network the node joins, as the environment says.

use anyhow::{Context, Result, bail, ensure};
use ros2_client::dds::rustdds::{DomainParticipant, DomainParticipantBuilder};
use std::net::Ipv4Addr;

#[derive(Debug, PartialEq)]
struct Network {
    domain: u16,
    is_local: bool,
    /// About what it cannot honour, but can do without.
    warnings: Vec<String>,
}

const REMEDY: &str = "use the node fiesta-rcl of the package fiesta_ros2";

impl Network {
    /// A node that cannot keep to what its user has asked for must not start.
    fn of(variable: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let variable =
            |name| variable(name).map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
        let domain = variable("ROS_DOMAIN_ID").map_or(Ok(0), |text| {
            let number = text.parse().ok().filter(|number| *number <= 232);
            number.with_context(|| format!("ROS_DOMAIN_ID is {text:?}, but must be from 0 to 232"))
        })?;
        let range = variable("ROS_AUTOMATIC_DISCOVERY_RANGE");
        let is_local = match (variable("ROS_LOCALHOST_ONLY").as_deref(), range.as_deref()) {
            (Some("1"), _) | (None | Some("0"), Some("LOCALHOST")) => true,
            (None | Some("0"), None | Some("SUBNET" | "SYSTEM_DEFAULT")) => false,
            (None | Some("0"), Some(range)) => bail!(
                "ROS_AUTOMATIC_DISCOVERY_RANGE is {range:?}, but this node can honour only LOCALHOST, \
                 SUBNET and SYSTEM_DEFAULT"
            ),
            (Some(other), _) => bail!("ROS_LOCALHOST_ONLY is {other:?}, but must be 0 or 1"),
        };
        ensure!(
            !(is_local && variable("ROS_STATIC_PEERS").is_some()),
            "this node cannot reach ROS_STATIC_PEERS while it keeps to localhost; unset one of the two"
        );
        ensure!(
            variable("ROS_SECURITY_ENABLE").as_deref() != Some("true")
                || variable("ROS_SECURITY_STRATEGY").as_deref() != Some("Enforce"),
            "ROS_SECURITY_STRATEGY is Enforce, but this node has no DDS security"
        );
        let mut warnings = Vec::new();
        if let Some(name) = variable("RMW_IMPLEMENTATION") {
            let is_tried = ["fastrtps", "fastdds", "cyclonedds"].iter().any(|it| name.contains(it));
            ensure!(
                is_tried || name.contains("dds"),
                "RMW_IMPLEMENTATION is {name:?}, but this node speaks only DDS; {REMEDY}"
            );
            warnings.extend((!is_tried).then(|| {
                format!("this node is not known to work with {name:?}; if it does not, {REMEDY}")
            }));
        }
        ensure!(
            variable("ROS_DISCOVERY_SERVER").is_none(),
            "this node cannot reach ROS_DISCOVERY_SERVER; unset that, or {REMEDY}"
        );
        for name in
            ["ROS_STATIC_PEERS", "CYCLONEDDS_URI"].into_iter().filter(|it| variable(it).is_some())
        {
            warnings.push(format!(
                "this node passes over {name}, and finds only the peers that multicast reaches; to \
                 reach others, {REMEDY}"
            ));
        }
        Ok(Self { domain, is_local, warnings })
    }
}

pub fn participant() -> Result<DomainParticipant> {
    let variable = |name: &str| std::env::var_os(name).map(|it| it.to_string_lossy().into_owned());
    let Network { domain, is_local, warnings } = Network::of(variable)?;
    warnings.iter().for_each(|warning| crate::log::say("warning", warning));
    let builder = DomainParticipantBuilder::new(domain);
    Ok(if is_local { builder.with_only_networks([Ipv4Addr::LOCALHOST]) } else { builder }
        .build()?)
}

#[test]
fn a_range_is_honoured_or_refused() {
    let is_local = |given: &[(&str, &str)]| {
        let variable = |name: &str| given.iter().find(|it| it.0 == name).map(|it| it.1.into());
        Network::of(variable).ok().map(|network| network.is_local)
    };
    let (only, range) = ("ROS_LOCALHOST_ONLY", "ROS_AUTOMATIC_DISCOVERY_RANGE");
    assert_eq!(is_local(&[(only, "0"), (range, "SUBNET")]), Some(false));
    assert_eq!(is_local(&[(only, "1"), (range, "SUBNET")]), Some(true));
    assert_eq!(is_local(&[(range, "LOCALHOST")]), Some(true));
    assert_eq!(is_local(&[(range, "OFF")]), None);
    assert_eq!(is_local(&[(only, "yes")]), None);
    assert_eq!(is_local(&[(range, "LOCALHOST"), ("ROS_STATIC_PEERS", "base")]), None);
}

#[test]
fn other_ways_to_meet_are_refused_or_warned_of() {
    let warnings = |name: &str, value: &str| {
        Network::of(|it| (it == name).then(|| value.into())).ok().map(|it| it.warnings.len())
    };
    assert_eq!(warnings("RMW_IMPLEMENTATION", "rmw_fastrtps_cpp"), Some(0));
    assert_eq!(warnings("RMW_IMPLEMENTATION", "rmw_connextdds"), Some(1));
    assert_eq!(warnings("RMW_IMPLEMENTATION", "rmw_zenoh_cpp"), None);
    assert_eq!(warnings("ROS_DISCOVERY_SERVER", "base:11811"), None);
    assert_eq!(warnings("ROS_STATIC_PEERS", "base"), Some(1));
}
