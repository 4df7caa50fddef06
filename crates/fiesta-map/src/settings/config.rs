//! All the options together, as a settings file holds them.

use super::{Description, EngineKind, IndexKind, InputSettings, OutputSettings, Part, Settings};
use crate::{Error, Key, Message};

/// The options of a whole run. One settings file serves the program, the libraries and the node,
/// and each takes its own part.
///
/// ```no_run
/// # #[cfg(feature = "io")] {
/// use fiesta_map::{Config, MapperBuilder};
///
/// let config = Config::read("drone.toml")?;
/// let mut mapper = MapperBuilder::from(config.settings.clone()).build()?;
/// for frame in config.open("flight.mcap")? {
///     mapper.integrate(&frame?)?;
/// }
/// # }
/// # Ok::<(), fiesta_map::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Config {
    /// For the mapper.
    pub settings: Settings,
    /// For the recording.
    pub input: InputSettings,
    /// For exports and pictures.
    pub output: OutputSettings,
    pub(super) notes: Vec<Message>,
    /// The topic of poses that a launch file of the original FIESTA names.
    pub(super) launch_poses: Option<String>,
}

impl Config {
    /// Every option.
    pub fn options() -> impl Iterator<Item = &'static Description> {
        [Settings::OPTIONS, InputSettings::OPTIONS, OutputSettings::OPTIONS].into_iter().flatten()
    }

    /// The option of this name, which may have `_` for `-` and any case.
    pub fn option(name: &str) -> Option<&'static Description> {
        let name = name.to_lowercase().replace('_', "-");
        Self::options().find(|option| option.key.name() == name)
    }

    /// Sets an option from text, as its flag does: `0.05`, `wavefront`, `true` or `-1,2.5`. A
    /// repeatable one gains a value. Limits are checked when the options are used.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), Error> {
        let option = Self::option(name).ok_or_else(|| unknown(name))?;
        let outcome = match option.part {
            Part::Map => self.settings.put(option.key, text),
            Part::Input => self.input.put(option.key, text),
            Part::Output => self.output.put(option.key, text),
        };
        outcome.map_err(|cause| Error::Config(format!("{name} cannot be {text:?}: {cause}")))
    }

    /// An option's values, as [`set`](Self::set) takes them; none if it is not given.
    pub fn texts(&self, key: Key) -> Vec<String> {
        [self.settings.texts(key), self.input.texts(key), self.output.texts(key)].concat()
    }

    /// These options, with a file's where they have none. An option also overrules those of the
    /// file that it cannot go with, as `index = "hash"` does its bounds.
    #[must_use]
    pub fn or(&self, file: &Self) -> Self {
        let (own, mut settings, mut input) =
            (&self.settings, file.settings.clone(), file.input.clone());
        if own.update_every.is_some() || own.update_period.is_some() {
            (settings.update_every, settings.update_period) = (None, None);
        }
        if own.index == Some(IndexKind::Hash) {
            settings.bounds = None;
        }
        if own.bounds.is_some() {
            settings.index = None;
        }
        if own.engine == Some(EngineKind::Exact) {
            (settings.connectivity, settings.queue, settings.unsigned) = (None, None, None);
        }
        if self.input.poses.is_some() || self.input.pose_topic.is_some() {
            (input.poses, input.pose_topic) = (None, None);
        }
        if !self.input.topic.is_empty() {
            input.topic.clear();
        }
        Self {
            settings: own.over(&settings),
            input: self.input.over(&input),
            output: self.output.over(&file.output),
            notes: [&self.notes[..], &file.notes].concat(),
            launch_poses: self.launch_poses.clone().or(file.launch_poses.clone()),
        }
    }

    /// Fails on the first value that is outside its own limits. Those that depend on other options
    /// are checked by what uses them.
    pub fn check(&self) -> Result<(), Error> {
        self.settings.check_limits()?;
        self.input.check_limits()?;
        Ok(self.output.check_limits()?)
    }

    /// The choices that were made for the user in reading a file.
    pub fn notes(&self) -> Vec<Message> {
        self.notes.clone()
    }
}

#[cfg(feature = "io")]
impl Config {
    /// Reads a settings file, or a launch file of the original FIESTA. A relative path in it starts
    /// from the file's folder.
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        let (path, text) = (path.as_ref(), fiesta_io::read_text(path.as_ref())?);
        let read = if text.trim_start().starts_with('<') {
            super::launch::read
        } else {
            super::file::read
        };
        let mut config =
            read(&text).map_err(|cause| Error::Config(format!("{}, {cause}", path.display())))?;
        let folder = path.parent().unwrap_or(path);
        config.input.poses = config.input.poses.map(|poses| folder.join(poses));
        if let Some(super::Camera::File(camera)) = &mut config.input.intrinsics {
            *camera = folder.join(&*camera);
        }
        Ok(config)
    }

    /// What may make the map wrong.
    pub fn warnings(&self) -> Vec<Message> {
        let mut warnings =
            Vec::from_iter(self.unmounted_poses().and_then(super::launch::calibration_warning));
        if self.settings.on_memory_limit.is_some() && self.settings.memory_limit.is_none() {
            warnings.push(
                Message::from(Key::ON_MEMORY_LIMIT) + " has no effect without " + Key::MEMORY_LIMIT,
            );
        }
        warnings
    }

    /// A launch file's topic of poses, if it is in force and no option says where the sensor is.
    fn unmounted_poses(&self) -> Option<&str> {
        let InputSettings { pose_topic, mount, sensor_frame, .. } = &self.input;
        let is_in_force =
            *pose_topic == self.launch_poses && mount.is_none() && sensor_frame.is_none();
        pose_topic.as_deref().filter(|_| is_in_force)
    }

    /// How frames are read and posed. It leaves out which of them to take.
    pub fn recording_options(&self) -> Result<crate::RecordingOptions, Error> {
        let options = self
            .input
            .recording_options()?
            .sweeps(self.settings.deskew != Some(super::Deskew::Off));
        // The original applies a pose to the data itself, whatever tf says.
        Ok(match self.unmounted_poses() {
            Some(_) => options.body_from_sensor(crate::Isometry3::identity()),
            None => options,
        })
    }

    /// Opens a folder or a bag with these options.
    pub fn open(&self, path: impl AsRef<std::path::Path>) -> Result<crate::Recording, Error> {
        let drops = self.input.drop_bad_frames.unwrap_or(false);
        let options = self.options_for_chosen_frames()?.drop_bad_frames(drops);
        Ok(options.threads(self.settings.threads.unwrap_or(1)).open(path)?)
    }

    pub(crate) fn options_for_chosen_frames(&self) -> Result<crate::RecordingOptions, Error> {
        let options = self.recording_options()?.skip_frames(self.input.skip_frames.unwrap_or(0));
        Ok(self.input.max_frames.into_iter().fold(options, crate::RecordingOptions::max_frames))
    }
}

fn unknown(name: &str) -> Error {
    let likeness = |key: &Key| strsim::jaro_winkler(key.name(), &name.to_lowercase());
    let nearest =
        Config::options().map(Description::key).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let hint = match nearest.filter(|key| likeness(key) > 0.8) {
        Some(key) if name.contains('_') => format!("did you mean `{}`?", key.keyword()),
        Some(key) => format!("did you mean `{}`?", key.name()),
        None => "the settings are the flags in `fiesta map --help`".into(),
    };
    Error::Config(format!("there is no setting `{name}`; {hint}"))
}

impl Settings {
    /// These settings, with `fallback`'s where they have none. The declarations of both are kept,
    /// and these come last.
    #[must_use]
    pub fn or(&self, fallback: &Self) -> Self {
        self.over(fallback)
    }

    /// As [`Config::set`], for the mapper's own settings.
    pub fn set(&mut self, key: &str, text: &str) -> Result<(), Error> {
        if Config::option(key).is_some_and(|option| option.part != Part::Map) {
            return Err(Error::Config(format!(
                "`{key}` is for recordings or exports, and no setting of a mapper"
            )));
        }
        let mut one = Config::default();
        one.set(key, text)?;
        *self = one.settings.over(self);
        Ok(())
    }

    /// The mapper's part of a settings file's text. Fails, with the line, on a key that is no
    /// option or a value of the wrong kind. The values themselves are checked when a mapper is built.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        Ok(super::file::read(text).map_err(Error::Config)?.settings)
    }

    /// The mapper's part of what [`Config::read`] reads.
    #[cfg(feature = "io")]
    pub fn read(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        Ok(Config::read(path)?.settings)
    }

    /// The settings that are given, as TOML.
    pub fn to_toml(&self) -> String {
        // Only a thread count beyond TOML's integers can fail, and no mapper takes that.
        toml::to_string(self).unwrap_or_default()
    }

    /// Fails on the first key that `matters` and has different values here and in `stored`.
    #[cfg(feature = "io")]
    pub(crate) fn check_against(
        &self,
        stored: &Self,
        matters: impl Fn(&str) -> bool,
    ) -> Result<(), Error> {
        let [given, stored] =
            [self, stored].map(|one| toml::Table::try_from(one).unwrap_or_default());
        for &setting in Self::KEYS.iter().filter(|key| matters(key)) {
            if let (Some(given), Some(stored)) = (given.get(setting), stored.get(setting))
                && given != stored
            {
                let (given, stored) = (given.to_string(), stored.to_string());
                return Err(Error::Contradiction { setting, given, stored });
            }
        }
        Ok(())
    }
}
