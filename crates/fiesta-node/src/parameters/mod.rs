//! A node's parameters: its own, and those that it shares with the program.

mod inputs;
mod original;
mod own;
mod shared;
mod values;

pub(crate) use inputs::pose_type;
pub use inputs::{Input, Topics};
pub(crate) use original::Looks;
pub use values::Values;

use crate::ros::Dialect;
use crate::save_path::save_path;
use crate::{Error, Level};
use fiesta_map::{Config, Message, RecordingOptions, Settings};
use std::path::PathBuf;
use std::time::Duration;

/// What a shell's help says about a parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// With underscores, such as `max_range`.
    pub name: String,
    /// In words; empty if there is none.
    pub default: String,
    /// What it does.
    pub help: String,
    /// Whether it is just as [`Config::options`] describes it.
    pub is_shared: bool,
}

/// What a node is started with. The map's settings are checked when the node is made.
#[derive(Clone, Debug)]
pub struct Parameters {
    given: Values,
    inputs: Vec<Input>,
    publish_period: Duration,
    pub(crate) config: Config,
    pub(crate) options: RecordingOptions,
    pub(crate) remarks: Vec<(Level, Message)>,
    pub(crate) queue_size: usize,
    pub(crate) sensor_timeout: Option<Duration>,
    pub(crate) body_frame: String,
    pub(crate) ranges_height: f64,
    pub(crate) dialect: Dialect,
    pub(crate) looks: Looks,
    pub(crate) publish_radius: f64,
    pub(crate) slice_height: Option<f64>,
    pub(crate) band: Option<[f64; 2]>,
    pub(crate) resume: Option<PathBuf>,
    pub(crate) save_folder: Option<PathBuf>,
    pub(crate) save_on_exit: Option<PathBuf>,
}

impl Parameters {
    /// Every parameter, the node's own first.
    pub fn all() -> impl Iterator<Item = Parameter> {
        let own = own::ALL.iter().map(|own| Parameter {
            name: own.name.into(),
            default: own.default.join(", "),
            help: own.help.into(),
            is_shared: false,
        });
        let shared = shared::options().map(|option| Parameter {
            name: option.key().keyword(),
            default: option.default_text(),
            help: shared::help(option),
            is_shared: true,
        });
        own.chain(shared.filter(|shared| own::ALL.iter().all(|own| own.name != shared.name)))
    }

    /// Reads the settings file that `config` names, if it does, and lays the other values over it.
    /// Fails on a name that is no parameter, and on a value that does not fit.
    pub fn new(given: Values, topics: &dyn Topics) -> Result<Self, Error> {
        Self::over(given, topics, None)
    }

    /// The same for ROS 1, where the original FIESTA's parameters count too.
    pub fn for_ros1(mut given: Values, topics: &dyn Topics) -> Result<Self, Error> {
        let (config, looks) = original::take(&mut given, topics)?.unzip();
        let (dialect, looks) = (Dialect::Ros1, looks.unwrap_or_default());
        Ok(Self { dialect, looks, ..Self::over(given, topics, config)? })
    }

    /// Whether the original FIESTA's node has this parameter.
    pub fn is_of_the_original(name: &str) -> bool {
        original::has(name)
    }

    /// The parameter that a name is, or may be a slip for.
    pub fn resembling(name: &str) -> Option<String> {
        let is_like = |own: &String| {
            strsim::damerau_levenshtein(own, &name.to_lowercase()) <= 1 + own.len() / 8
        };
        Self::all().map(|parameter| parameter.name).find(is_like)
    }

    fn over(given: Values, topics: &dyn Topics, original: Option<Config>) -> Result<Self, Error> {
        if let Some(name) = given.keys().find(|name| Self::all().all(|it| it.name != **name)) {
            return Err(Error::new(format!("{name:?} is no parameter; --help lists them")));
        }
        let file = own::CONFIG.text(&given)?.map(Config::read).transpose()?.unwrap_or_default();
        let pose_topic = if original.is_some() { original::POSES } else { "pose" };
        let file = original.iter().fold(file, |file, original| file.or(original));
        let config = shared::config(&given, &file)?;
        if config.output.band.is_some_and(|[low, high]| low > high) {
            return Err(Error::new("band must be [low, high]"));
        }
        let slice_height = (!own::SLICE_HEIGHT.items(&given).is_empty())
            .then(|| own::SLICE_HEIGHT.number(&given, "a number", -1e9..=1e9));
        let save_folder = own::SAVE_FOLDER.text(&given)?.map(PathBuf::from);
        if let Some(folder) = save_folder.as_ref().filter(|folder| !folder.is_dir()) {
            let cause = format!("save_folder is {folder:?}, but must be a folder that exists");
            return Err(Error::new(cause));
        }
        let save_on_exit = own::SAVE_ON_EXIT.text(&given)?.map(|name| {
            save_path(save_folder.as_deref(), &name).map_err(|it| it.about(own::SAVE_ON_EXIT.name))
        });
        let period = own::PUBLISH_PERIOD.number(&given, "a number", 0.01..=3600.0)?;
        let timeout = (!own::SENSOR_TIMEOUT.items(&given).is_empty())
            .then(|| own::SENSOR_TIMEOUT.number(&given, "a number", 0.01..=f64::INFINITY));
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        Ok(Self {
            sensor_timeout: timeout.transpose()?.map(duration),
            body_frame: own::BODY_FRAME.text(&given)?.unwrap_or(own::BODY_FRAME.default[0].into()),
            ranges_height: own::RANGES_HEIGHT.number(&given, "a number", 0.0..=10.0)?,
            inputs: inputs::inputs(
                &given,
                topics,
                pose_topic,
                config.settings.keep_frames == Some(true),
            )?,
            publish_period: Duration::from_secs_f64(period),
            options: config.recording_options()?,
            remarks: shared::remarks(&file),
            queue_size: own::QUEUE_SIZE.number(&given, "a whole number", 1..=100_000)?,
            dialect: Dialect::Ros2,
            looks: Looks::default(),
            publish_radius: own::PUBLISH_RADIUS.number(&given, "a number", 0.0..=f64::INFINITY)?,
            slice_height: slice_height.transpose()?,
            band: config.output.band,
            resume: own::RESUME.text(&given)?.map(PathBuf::from),
            save_on_exit: save_on_exit.transpose()?,
            save_folder,
            config,
            given,
        })
    }

    /// The topics to subscribe to.
    pub fn inputs(&self) -> &[Input] {
        &self.inputs
    }

    /// How often the shell should publish the outputs.
    pub fn publish_period(&self) -> Duration {
        self.publish_period
    }

    /// Every parameter that has a value, for a mapper with these settings.
    pub(crate) fn values(&self, settings: &Settings) -> Values {
        let mut values: Values =
            own::ALL.iter().map(|own| (own.name.into(), own.items(&self.given))).collect();
        values.extend(shared::values(&self.config, settings));
        // What was given keeps its form, and so its type.
        let given = self.given.clone().into_iter();
        values.extend(given.filter(|(_, items)| items.iter().any(|item| !item.is_empty())));
        values.retain(|_, items| !items.is_empty());
        values
    }
}
