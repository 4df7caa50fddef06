//! The node's parameters.

mod arguments;
mod names;
#[cfg(test)]
mod tests;

pub use arguments::Values;
pub use names::Names;

use anyhow::{Context, Result, anyhow, bail, ensure};
use fiesta_map::io::live::Role;
use fiesta_map::{Intrinsics, RecordingOptions, Settings, pose_from_quaternion};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

/// The parameters beside the map's settings, with their defaults.
const OWN: &[(&str, &[&str])] = &[
    ("cloud_topics", &["cloud"]),
    ("depth_topics", &["depth/image"]),
    ("scan_topics", &["scan"]),
    ("livox_topics", &[]),
    ("livox_package", &["livox_ros_driver2"]),
    ("pose_source", &["tf"]),
    ("world_frame", &[]),
    ("sensor_frame", &[]),
    ("mount", &[]),
    ("camera_body_frame", &["false"]),
    ("intrinsics", &[]),
    ("depth_scale", &[]),
    ("time_offset", &["0.0"]),
    ("max_pose_gap", &["0.5"]),
    ("queue_size", &["5"]),
    ("reliable", &["false"]),
    ("publish_period", &["1.0"]),
    ("slice_height", &["1.0"]),
    ("band", &["0.2", "1.8"]),
    ("resume", &[]),
    ("save_folder", &[]),
    ("save_on_exit", &[]),
    ("use_sim_time", &["false"]),
];

const TF: &str = "tf2_msgs/TFMessage";

pub fn names() -> Vec<String> {
    let keys = Settings::KEYS.iter().copied().chain(OWN.iter().map(|own| own.0));
    keys.map(|key| key.replace('-', "_")).collect()
}

pub struct Input {
    pub topic: String,
    pub type_name: &'static str,
    pub role: Role,
}

pub struct Config {
    pub names: Names,
    pub settings: Settings,
    pub options: RecordingOptions,
    pub inputs: Vec<Input>,
    pub queue_size: usize,
    pub reliable: bool,
    pub publish_period: Duration,
    pub slice_height: f64,
    pub band: [f64; 2],
    pub resume: Option<PathBuf>,
    pub save_folder: Option<PathBuf>,
    pub save_on_exit: Option<PathBuf>,
    pub use_sim_time: bool,
    values: Values,
}

impl Config {
    pub fn from_arguments(arguments: &[String]) -> Result<Self> {
        let (node, mut values, shared) = arguments::parse(arguments)?;
        if !shared.is_empty() {
            crate::status::say("note", &format!("left to other nodes: {}", shared.join(", ")));
        }
        let mut settings = Settings::default();
        for (name, items) in &values {
            ensure!(names().contains(name), "{name:?} is no parameter; --help lists them");
            match name.replace('_', "-").as_str() {
                "declare" => items.iter().try_for_each(|item| settings.set("declare", item))?,
                key if Settings::KEYS.contains(&key) => settings.set(key, &items.join(","))?,
                _ => {}
            }
        }
        for (name, default) in OWN {
            let items = values.entry((*name).into());
            let items =
                items.or_insert_with(|| default.iter().map(|item| (*item).into()).collect());
            items.retain(|item| !item.is_empty());
        }
        let get = Get(&values);
        let (save_folder, on_exit) =
            (get.optional::<PathBuf>("save_folder")?, get.optional::<String>("save_on_exit")?);
        if let Some(folder) = &save_folder {
            ensure!(folder.is_dir(), "save_folder is {folder:?}, but must be a folder that exists");
        }
        let save_on_exit = on_exit.map(|name| save_path(save_folder.as_deref(), &name));
        let config = Self {
            inputs: inputs(&node, &get)?,
            options: options(&get)?,
            queue_size: get.within("queue_size", 1, 100_000)?,
            reliable: get.one("reliable")?,
            publish_period: Duration::from_secs_f64(get.within("publish_period", 0.01, 3600.0)?),
            slice_height: get.within("slice_height", -1e9, 1e9)?,
            band: get
                .list("band")?
                .filter(|[low, high]| low <= high)
                .context("band must be [low, high]")?,
            resume: get.optional("resume")?,
            use_sim_time: get.one("use_sim_time")?,
            save_on_exit: save_on_exit.transpose().context("save_on_exit")?,
            names: node,
            settings,
            save_folder,
            values,
        };
        Ok(config)
    }

    /// Every parameter that has a value, with the defaults of a mapper that has these settings.
    pub fn effective(&self, settings: &Settings) -> Values {
        let mut values = self.values.clone();
        for (key, text) in settings.to_toml().lines().filter_map(|line| line.split_once(" = ")) {
            let items =
                text.trim_matches(['[', ']']).split(", ").map(|item| item.trim_matches('"').into());
            // The default voxel waits for the first frame, and is in the diagnostics.
            if key != "voxel" {
                values.entry(key.replace('-', "_")).or_insert_with(|| items.collect());
            }
        }
        values.retain(|_, items| !items.is_empty());
        values
    }
}

/// Anyone on the network can ask to save, so a name can only be that of a map in the folder.
pub fn save_path(folder: Option<&Path>, name: &str) -> Result<PathBuf> {
    let folder = folder.context("saving is off; start the node with the parameter save_folder")?;
    let stem = name.strip_suffix(".fiesta").unwrap_or(name);
    let is_plain = |letter: char| letter.is_alphanumeric() || " -_.".contains(letter);
    ensure!(
        stem.chars().all(is_plain) && !stem.starts_with('.') && (1..=200).contains(&stem.len()),
        "a map's name must be up to 200 bytes of letters, digits, spaces, '-', '_' and '.', with no '.' first"
    );
    let path = folder.join(format!("{stem}.fiesta"));
    ensure!(!path.is_symlink(), "{stem}.fiesta is a link, which may lead out of the folder");
    Ok(path)
}

struct Get<'a>(&'a Values);

impl Get<'_> {
    fn list<T: FromStr, const N: usize>(&self, name: &str) -> Result<Option<[T; N]>> {
        let items = &self.0[name];
        let parsed: Option<Vec<T>> = items.iter().map(|item| item.parse().ok()).collect();
        let expected = match std::any::type_name::<T>() {
            "bool" => "true or false",
            "usize" => "a whole number",
            "f64" if N == 1 => "a number",
            "f64" => &format!("{N} numbers"),
            _ => "one name",
        };
        match parsed.and_then(|parsed| parsed.try_into().ok()) {
            None if !items.is_empty() => {
                bail!("{name} is {}, but must be {expected}", items.join(", "))
            }
            parsed => Ok(parsed),
        }
    }

    fn optional<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.list(name)?.map(|[only]| only))
    }

    fn one<T: FromStr>(&self, name: &str) -> Result<T> {
        self.optional(name)?.with_context(|| format!("{name} is empty"))
    }

    fn within<T: FromStr + PartialOrd + std::fmt::Display>(
        &self,
        name: &str,
        low: T,
        high: T,
    ) -> Result<T> {
        let value: T = self.one(name)?;
        ensure!(
            low <= value && value <= high,
            "{name} is {value}, but must be from {low} to {high}"
        );
        Ok(value)
    }
}

fn options(get: &Get<'_>) -> Result<RecordingOptions> {
    type To = RecordingOptions;
    let mut options = To::new()
        .camera_body_frame(get.one("camera_body_frame")?)
        .time_offset(get.one("time_offset")?)
        .max_pose_gap(get.one("max_pose_gap")?);
    options = get.optional::<String>("world_frame")?.into_iter().fold(options, To::world_frame);
    options = get.optional::<String>("sensor_frame")?.into_iter().fold(options, To::sensor_frame);
    options = get.optional("depth_scale")?.into_iter().fold(options, To::depth_scale);
    if let Some([fx, fy, cx, cy]) = get.list("intrinsics")? {
        options = options.intrinsics(Intrinsics::new(fx, fy, cx, cy)?);
    }
    let shift = |[x, y, z]: [f64; 3]| [x, y, z, 0.0, 0.0, 0.0, 1.0];
    let mount = get.list("mount").map(|mount| mount.map(shift)).or_else(|_| get.list("mount"))?;
    if let Some([x, y, z, rotation @ ..]) = mount {
        options =
            options.body_from_sensor(pose_from_quaternion([x, y, z], rotation).context("mount")?);
    }
    Ok(options)
}

/// The sensors come in the order of their numbers.
fn inputs(names: &Names, get: &Get<'_>) -> Result<Vec<Input>> {
    let (mut inputs, mut sensors) = (Vec::<Input>::new(), 0..);
    let mut add = |topic: &str, type_name, role| {
        let topic = names.resolve(topic)?;
        let is_shared =
            |other: &Input| matches!(role, Role::CameraInfo(_)) && other.type_name == type_name;
        ensure!(
            inputs.iter().all(|other| other.topic != topic || is_shared(other)),
            "{topic} is named for two inputs"
        );
        inputs.push(Input { topic: topic.clone(), type_name, role });
        Ok(topic)
    };
    let livox = match get.one::<String>("livox_package")?.as_str() {
        "livox_ros_driver2" => "livox_ros_driver2/CustomMsg",
        "livox_ros_driver" => "livox_ros_driver/CustomMsg",
        "livox_interfaces" => "livox_interfaces/CustomMsg",
        other => bail!(
            "livox_package is {other:?}, but must be livox_ros_driver2, livox_ros_driver or livox_interfaces"
        ),
    };
    for (parameter, type_name) in [
        ("cloud_topics", "sensor_msgs/PointCloud2"),
        ("depth_topics", "sensor_msgs/Image"),
        ("scan_topics", "sensor_msgs/LaserScan"),
        ("livox_topics", livox),
    ] {
        for (topic, sensor) in get.0[parameter].iter().zip(&mut sensors) {
            let resolved = add(topic, type_name, Role::Range(sensor))?;
            if parameter == "depth_topics" {
                // Beside the image, wherever that went, unless it is remapped by its own name.
                let beside = |topic: &str| {
                    format!("{}camera_info", topic.trim_end_matches(|letter| letter != '/'))
                };
                let info = if names.is_remapped(&beside(topic))? {
                    beside(topic)
                } else {
                    beside(&resolved)
                };
                add(&info, "sensor_msgs/CameraInfo", Role::CameraInfo(sensor))?;
            }
        }
    }
    add("/tf_static", TF, Role::StaticTf)?;
    match get.one::<String>("pose_source")?.as_str() {
        "tf" => add("/tf", TF, Role::Tf),
        "odometry" => add("pose", "nav_msgs/Odometry", Role::Poses),
        "pose" => add("pose", "geometry_msgs/PoseStamped", Role::Poses),
        "pose_with_covariance" => {
            add("pose", "geometry_msgs/PoseWithCovarianceStamped", Role::Poses)
        }
        "transform" => add("pose", "geometry_msgs/TransformStamped", Role::Poses),
        other => Err(anyhow!(
            "pose_source is {other:?}, but must be tf, odometry, pose, pose_with_covariance or transform"
        )),
    }?;
    Ok(inputs)
}
