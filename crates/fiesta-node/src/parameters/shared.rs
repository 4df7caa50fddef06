//! The parameters that are options of the program too.

use super::Values;
use crate::{Error, Level};
use fiesta_map::{Config, Description, Key, Kind, Message, Part, Settings};

/// They choose among what a finished recording holds.
const ONLY_FOR_RECORDINGS: [Key; 9] = [
    Key::new("corrections"),
    Key::POSES,
    Key::TOPIC,
    Key::POSE_TOPIC,
    Key::POSE_OFFSET,
    Key::OBSTACLES,
    Key::SKIP_FRAMES,
    Key::new("max-frames"),
    Key::DROP_BAD_FRAMES,
];

fn applies(option: &Description) -> bool {
    match option.part() {
        Part::Map => true,
        Part::Input => !ONLY_FOR_RECORDINGS.contains(&option.key()),
        _ => option.key() == Key::BAND,
    }
}

pub fn options() -> impl Iterator<Item = &'static Description> {
    Config::options().filter(|option| applies(option))
}

pub fn help(option: &Description) -> String {
    match (option.kind(), option.unit()) {
        (Kind::Choice(words), _) => format!("{} [one of: {}]", option.help(), words.join(", ")),
        (_, "") => option.help().into(),
        (_, unit) => format!("{} [unit: {unit}]", option.help()),
    }
}

/// The options among `given`, over those of the file.
pub fn config(given: &Values, file: &Config) -> Result<Config, Error> {
    let mut config = Config::default();
    for option in options() {
        let name = option.key().keyword();
        let Some(items) = given.get(&name) else { continue };
        let texts = if option.is_repeatable() { items.clone() } else { vec![items.join(",")] };
        // A launch file can leave a parameter blank.
        for text in texts.iter().filter(|text| !text.is_empty()) {
            config.set(&name, text)?;
        }
    }
    Ok(config.or(file))
}

/// What the user should hear about a settings file.
pub fn remarks(file: &Config) -> Vec<(Level, Message)> {
    let unused = Config::options().filter(|option| !applies(option)).map(Description::key);
    let unused = unused.filter(|key| !file.texts(*key).is_empty()).map(|key| {
        let instead = match key {
            Key::TOPIC => "; it takes cloud_topics, depth_topics, scan_topics and livox_topics",
            Key::POSE_TOPIC => "; set pose_source, and remap the topic pose",
            Key::SLICE => "; it takes slice_height",
            _ => "",
        };
        Message::from("the settings file's ") + key + " does not apply to the node" + instead
    });
    let notes = file.notes().into_iter().chain(unused).map(|note| (Level::Note, note));
    notes.chain(file.warnings().into_iter().map(|warning| (Level::Warning, warning))).collect()
}

/// The options that have a value, for a mapper with these settings.
pub fn values(config: &Config, settings: &Settings) -> Values {
    let mut config = config.clone();
    config.settings = settings.clone();
    for option in options().filter(|option| option.part() == Part::Input) {
        let is_scalar = matches!(option.kind(), Kind::Number | Kind::Whole | Kind::Switch);
        if is_scalar && config.texts(option.key()).is_empty() {
            // A default that depends on the data is in words, and gives no value.
            config.set(option.key().name(), &option.default_text()).ok();
        }
    }
    let value = |option: &Description| {
        let texts = config.texts(option.key());
        (option.key().keyword(), texts.iter().flat_map(|text| items(option, text)).collect())
    };
    options().map(value).collect()
}

/// A parameter's type follows from its text, so a number that need not be whole has a point.
fn items(option: &Description, text: &str) -> Vec<String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|item| item.trim().parse()).collect();
    match (option.kind(), numbers) {
        (Kind::Number | Kind::Numbers(_) | Kind::Camera | Kind::Pose, Ok(numbers)) => {
            numbers.iter().map(|number| format!("{number:?}")).collect()
        }
        _ => vec![text.into()],
    }
}
