//! The original FIESTA's ROS launch files. docs/from-the-original.md has the table of parameters.

use super::roslaunch::{self, Values, truth};
use super::{Camera, Config};
use crate::{Key, Message};
use roxmltree::Document;

type Result<T> = std::result::Result<T, String>;

const COW_AND_LADY_POSES: &str = "/kinect/vrpn_client/estimated_transform";
const COW_AND_LADY_MOUNT: &str = "0.971048,-0.120915,0.206023,0.00114049,\
    0.15701,0.973037,-0.168959,0.0450936,-0.180038,0.196415,0.96385,0.0430765";

/// Real launch files have a few hundred elements at most. The XML parser recurses, and a file with
/// no more than this many cannot nest deeply enough to exhaust the stack.
const MAX_TAGS: usize = 2000;

/// The settings that a launch file amounts to. What it leaves out takes the original's default.
pub(super) fn read(text: &str) -> Result<Config> {
    if text.matches('<').count() > MAX_TAGS {
        return Err(format!(
            "it has more than {MAX_TAGS} tags, which is the limit for a launch file"
        ));
    }
    let document = Document::parse(text.trim_end())
        .map_err(|error| format!("this is no well-formed XML: {error}"))?;
    translate(Parameters(roslaunch::mapper(&document)?))
}

impl Config {
    /// The settings that the original's parameters amount to, for a node that is started with them.
    /// `pose_topic` is where `~transform` leads. It is hidden because it serves only that node.
    #[doc(hidden)]
    pub fn of_original(
        parameters: impl IntoIterator<Item = (String, String)>,
        pose_topic: &str,
    ) -> std::result::Result<Self, crate::Error> {
        let given = parameters.into_iter().map(|(name, text)| (name, (text, 0))).collect();
        let unplaced = |cause: String| crate::Error::Config(cause.replacen("line 0: ", "", 1));
        let mut config = translate(Parameters(given)).map_err(unplaced)?;
        // The original takes each pose as the sensor's own, whatever frames the messages name.
        let is_cow_and_lady = calibration_warning(pose_topic).is_some();
        config.set("mount", if is_cow_and_lady { COW_AND_LADY_MOUNT } else { "0,0,0" })?;
        if is_cow_and_lady {
            let note =
                "these poses are of the Cow and Lady rig, so its calibration is the default ";
            config.notes.push(Message::from(note) + Key::MOUNT);
        }
        Ok(config)
    }
}

fn translate(mut given: Parameters) -> Result<Config> {
    let mut config = Config::default();

    let settings = &mut config.settings;
    settings.voxel = Some(given.number("resolution", 0.1)?);
    settings.update_period = Some(given.number("update_esdf_every_n_sec", 0.1)?);
    settings.min_range = Some(given.number("min_ray_length", 0.5)?);
    settings.max_range = Some(given.number("max_ray_length", 5.0)?);
    settings.hit = Some(given.number("p_hit", 0.70)?);
    settings.miss = Some(given.number("p_miss", 0.35)?);
    settings.clamp = Some([given.number("p_min", 0.12)?, given.number("p_max", 0.97)?]);
    settings.occupied_above = Some(given.number("p_occ", 0.80)?);
    let corners = ["lx", "ly", "lz", "rx", "ry", "rz"];
    settings.bounds = given.group(corners, [-20.0, -20.0, -5.0, 20.0, 20.0, 5.0])?;
    if given.switch("use_depth_filter")? {
        settings.depth_tolerance = Some(given.number("depth_filter_tolerance", 0.1)?);
        settings.depth_margin =
            Some(given.take("depth_filter_margin", "a whole number")?.unwrap_or(0));
    }
    if !given.switch("global_map")? {
        let defaults = [3.0, 3.0, 1.5];
        let radii = given.group(["radius_x", "radius_y", "radius_z"], defaults)?;
        let window = radii.unwrap_or(defaults).into_iter().fold(0.0, f64::max);
        config.notes.push(
            format!("global_map is false, so the map keeps a window of {window} m each way").into(),
        );
        settings.window = Some(window);
    }

    let recording = &mut config.input;
    let camera = [384.458089392, 383.982755697, 322.477357419, 237.076346481];
    recording.intrinsics =
        given.group(["focal_x", "focal_y", "center_x", "center_y"], camera)?.map(Camera::Pinhole);
    recording.topic.extend(given.take("~depth", "a topic")?);
    recording.pose_topic = given.take("~transform", "a topic")?;
    config.launch_poses.clone_from(&recording.pose_topic);

    if !given.0.is_empty() {
        let names: Vec<_> = given.0.into_keys().collect();
        config.notes.push(
            format!("these launch parameters have no meaning here: {}", names.join(", ")).into(),
        );
    }
    Ok(config)
}

/// The original has a calibration compiled in, which no launch file shows.
pub(super) fn calibration_warning(pose_topic: &str) -> Option<Message> {
    (pose_topic.trim_start_matches('/') == &COW_AND_LADY_POSES[1..]).then(|| {
        Message::from(pose_topic)
            + " poses the Cow and Lady rig's markers, not its camera; the original's built-in calibration is "
            + Key::MOUNT.with(COW_AND_LADY_MOUNT)
    })
}

/// The mapper node's parameters, and its remapped topics under `~name`, each with its line.
struct Parameters(Values);

impl Parameters {
    fn take<T: std::str::FromStr>(&mut self, name: &str, expected: &str) -> Result<Option<T>> {
        let Some((text, line)) = self.0.remove(name) else { return Ok(None) };
        let refuse = |_| format!("line {line}: {name} is `{text}`, but must be {expected}");
        text.trim().parse().map(Some).map_err(refuse)
    }

    fn number(&mut self, name: &str, default: f64) -> Result<f64> {
        Ok(self.take(name, "a number")?.unwrap_or(default))
    }

    /// Each of the original's switches is on by default.
    fn switch(&mut self, name: &str) -> Result<bool> {
        let Some((text, line)) = self.0.remove(name) else { return Ok(true) };
        truth(&text).map_err(|cause| format!("line {line}: {name}: {cause}"))
    }

    /// Numbers that go together; `None` if none of them is given.
    fn group<const N: usize>(
        &mut self,
        names: [&str; N],
        mut values: [f64; N],
    ) -> Result<Option<[f64; N]>> {
        let any = names.iter().any(|name| self.0.contains_key(*name));
        for (name, value) in names.into_iter().zip(&mut values) {
            *value = self.number(name, *value)?;
        }
        Ok(any.then_some(values))
    }
}
