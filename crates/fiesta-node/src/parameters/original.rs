//! The parameters and topics of the original FIESTA's node.

use super::inputs::ORIGINAL_DEPTH as DEPTH;
use super::{Topics, Values, own};
use crate::Error;
use fiesta_map::Config;

pub const POSES: &str = "~/transform";

/// Those that shape the map, which `Config` translates.
const OF_THE_MAP: &str = "resolution update_esdf_every_n_sec reserved_size lx ly lz rx ry rz \
    min_ray_length max_ray_length ray_cast_num_thread center_x center_y focal_x focal_y p_hit p_miss \
    p_min p_max p_occ global_map global_update radius_x radius_y radius_z use_depth_filter \
    depth_filter_tolerance depth_filter_max_dist depth_filter_min_dist depth_filter_margin";
const OF_THE_LOOKS: &str = "global_vis visualize_every_n_updates slice_vis_max_dist \
    slice_vis_level vis_lower_bound vis_upper_bound";

pub fn has(name: &str) -> bool {
    [OF_THE_MAP, OF_THE_LOOKS].iter().any(|names| names.split_whitespace().any(|it| it == name))
}

/// What the original's outputs show.
#[derive(Clone, Copy, Debug)]
pub struct Looks {
    pub is_on: bool,
    /// Round the sensor, in place of `publish_radius`.
    pub radii: Option<[f64; 3]>,
    /// Of the occupied voxels.
    pub heights: [f64; 2],
    /// The distance at which the slice's colours end.
    pub farthest: f64,
}

impl Default for Looks {
    fn default() -> Self {
        Self { is_on: true, radii: None, heights: [f64::MIN, f64::MAX], farthest: 2.0 }
    }
}

/// Takes the original's parameters out of `given`, and puts in those of ours that they imply.
/// `None` if there are none, and neither of its topics is remapped.
pub fn take(given: &mut Values, topics: &dyn Topics) -> Result<Option<(Config, Looks)>, Error> {
    let mut take = |names: &str| -> Values {
        names.split_whitespace().filter_map(|name| given.remove_entry(name)).collect()
    };
    let (of_the_map, of_the_looks) = (take(OF_THE_MAP), take(OF_THE_LOOKS));
    let is_wired = topics.is_remapped(DEPTH)? || topics.is_remapped(POSES)?;
    if of_the_map.is_empty() && of_the_looks.is_empty() && !is_wired {
        return Ok(None);
    }
    let texts = of_the_map.iter().map(|(name, items)| (name.clone(), items.join(",")));
    let config = Config::of_original(texts, &topics.resolve(POSES)?)?;
    let text = |name: &str| of_the_looks.get(name).or(of_the_map.get(name)).map(|it| it.join(","));
    let number = |name: &str| -> Result<Option<f64>, Error> {
        let refusal = |text| Error::new(format!("{name} is {text:?}, but must be a number"));
        let parse = |it: String| {
            it.parse().ok().filter(|it: &f64| it.is_finite()).ok_or_else(|| refusal(it))
        };
        text(name).map(parse).transpose()
    };
    // Its heights count from the bottom of its array, if it has one.
    let floor = config.settings.bounds.map_or(0.0, |corners| corners[2]);
    let height = |name| Ok::<_, Error>(number(name)?.map(|metres| floor + metres));
    let updates = number("visualize_every_n_updates")?;
    let radii = [
        number("radius_x")?.unwrap_or(3.0),
        number("radius_y")?.unwrap_or(3.0),
        number("radius_z")?.unwrap_or(1.5),
    ];
    let looks = Looks {
        is_on: updates != Some(0.0),
        radii: text("global_vis")
            .filter(|it| it == "false" || it == "0")
            .map(|_| radii.map(f64::abs)),
        heights: [
            height("vis_lower_bound")?.unwrap_or(f64::MIN),
            height("vis_upper_bound")?.unwrap_or(f64::MAX),
        ],
        farthest: number("slice_vis_max_dist")?.unwrap_or(2.0),
    };
    let period = updates.zip(config.settings.update_period).map(|(count, each)| count * each);
    let period = period.filter(|seconds| *seconds > 0.0).map(|it| it.clamp(0.01, 3600.0));
    for (parameter, implied) in [
        (own::PUBLISH_PERIOD, period.map(|it| it.to_string())),
        // 1.6 / 0.05 falls just short of 32.
        (own::SLICE_HEIGHT, height("slice_vis_level")?.map(|it| (it + 1e-6).to_string())),
        (own::CLOUD_TOPICS, Some(DEPTH.into())),
        (own::DEPTH_TOPICS, Some(DEPTH.into())),
        (own::SCAN_TOPICS, Some(String::new())),
        (own::POSE_SOURCE, Some("transform".into())),
    ] {
        implied.into_iter().for_each(|text| {
            given.entry(parameter.name.into()).or_insert(vec![text]);
        });
    }
    Ok(Some((config, looks)))
}
