//! Flags that follow from the library's descriptions of the options.

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches, value_parser};
use fiesta_map::{Config, Description, Key, Kind, Part};
use std::ffi::OsStr;
use std::path::PathBuf;

const EVERY: u8 = 0;
const SETTINGS: u8 = 1;
const LOADING: u8 = 2;
const RECORDING: u8 = 3;
const DRAWING: u8 = 4;

pub type EveryFlag = Flags<EVERY>;
/// The mapper's.
pub type SettingFlags = Flags<SETTINGS>;
/// Those that may differ from a saved map's, since distances are rebuilt when it is loaded.
pub type LoadingFlags = Flags<LOADING>;
/// What a recording may lack, or leave open.
pub type RecordingFlags = Flags<RECORDING>;
/// What an export or a picture shows.
pub type DrawingFlags = Flags<DRAWING>;

/// The options that were given, out of one of the sets above.
#[derive(Clone, Debug, Default)]
pub struct Flags<const SET: u8>(pub Config);

impl<const SET: u8> Flags<SET> {
    fn options() -> impl Iterator<Item = &'static Description> {
        Config::options().filter(|option| match SET {
            SETTINGS => option.part() == Part::Map,
            LOADING => is_beside(option, Key::ENGINE) || is_beside(option, Key::SIMD),
            RECORDING => is_beside(option, Key::POSES),
            DRAWING => option.part() == Part::Output,
            _ => true,
        })
    }
}

/// Whether two options are in the same group.
fn is_beside(option: &Description, other: Key) -> bool {
    Config::option(other.name()).is_some_and(|other| other.group() == option.group())
}

/// With `is_saved`, a map's own value takes the default's place.
fn flag(option: &'static Description, is_saved: bool) -> Arg {
    let (name, default) = (option.key().name(), option.default_text());
    let mut help = option.help().trim_end_matches('.').to_owned();
    if option.is_repeatable() {
        help += "; repeatable";
    }
    if is_saved {
        help += " [default: as the map was saved]";
    } else if !default.is_empty() && option.kind() != Kind::Switch {
        help += &format!(" [default: {default}]");
    }
    let flag = Arg::new(name).long(name).help(help).help_heading(option.group());
    let flag =
        flag.value_parser(Readable(option)).hide_possible_values(option.kind() != Kind::Switch);
    // The last one stands, so that the flags from `fiesta check` can be added to any command.
    let flag = if option.is_repeatable() {
        flag
    } else {
        flag.action(ArgAction::Set).overrides_with(name)
    };
    match option.kind() {
        Kind::Switch if !is_beside(option, Key::POSES) => {
            flag.num_args(0).default_missing_value("true")
        }
        // `=false` overrules a settings file, or what the recording suggests.
        Kind::Switch => flag
            .num_args(0..=1)
            .require_equals(true)
            .value_name("false")
            .default_missing_value("true"),
        Kind::Path => flag.value_name(option.placeholder()).value_parser(value_parser!(PathBuf)),
        _ if option.is_repeatable() => {
            flag.value_name(option.placeholder()).action(ArgAction::Append)
        }
        _ => flag.value_name(option.placeholder()).allow_hyphen_values(true),
    }
}

impl<const SET: u8> Args for Flags<SET> {
    fn augment_args(command: Command) -> Command {
        command
            .args(Self::options().map(|it| flag(it, SET == LOADING && is_beside(it, Key::ENGINE))))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const SET: u8> FromArgMatches for Flags<SET> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for name in Self::options().map(|option| option.key().name()) {
            for text in matches.get_raw(name).into_iter().flatten() {
                let outcome = self.0.set(name, &text.to_string_lossy());
                outcome.map_err(|error| Error::raw(ErrorKind::InvalidValue, error))?;
            }
        }
        // A file's name need not be text.
        if let Ok(Some(path)) = matches.try_get_one::<PathBuf>(Key::POSES.name()) {
            self.0.input.poses = Some(path.clone());
        }
        Ok(())
    }
}

/// Passes on the text of a value that the option can read, and tells shells of its choices.
#[derive(Clone)]
struct Readable(&'static Description);

impl TypedValueParser for Readable {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> Result<String, Error> {
        let option = self.0;
        let check = move |text: &str| {
            let mut config = Config::default();
            config.set(option.key().name(), text)?;
            // Scripts can tell a mapper that cannot be built, by status 1, from wrong usage.
            if option.part() != Part::Map {
                config.check()?;
            }
            Ok::<_, fiesta_map::Error>(text.to_owned())
        };
        check.parse_ref(command, arg, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let Kind::Choice(words) = self.0.kind() else { return None };
        Some(Box::new(words.iter().map(PossibleValue::new)))
    }
}

#[test]
fn a_switch_that_is_left_out_leaves_the_setting_to_a_file() {
    let unsigned = |words: &[&str]| {
        let matches = SettingFlags::augment_args(Command::new("map")).get_matches_from(words);
        SettingFlags::from_arg_matches(&matches).unwrap().0.settings.unsigned
    };
    assert_eq!((unsigned(&["map"]), unsigned(&["map", "--unsigned"])), (None, Some(true)));
}
