//! A flag for each of the mapper's settings. The library reads and checks the values.

use clap::builder::{PossibleValue, TypedValueParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, Error, FromArgMatches};
use fiesta_map::Settings;
use std::ffi::OsStr;

/// A setting's key, its value's name, and its help. A name such as `a|b` lists the choices, and
/// an empty one makes a switch.
type Flag = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const MAPPING: &[(&str, &[Flag])] = &[
    ("Map", &[
        ("preset", "paper", "The paper's engine, index and probabilities; other flags win"),
        ("voxel", "M", "A voxel's edge [default: 0.05 for depth images, 0.1 for clouds]"),
        ("min-range", "M", "Drop nearer returns [default: 0.3 for depth images, 0.5 for clouds]"),
        ("max-range", "M", "Farther returns only clear [default: 5 for depth images, 30 for clouds]"),
        ("update-every", "N", "Frames per distance update [default: 1]"),
        ("update-period", "S", "Update by the recording's clock instead"),
        ("index", "hash|array", "How voxels are found [default: hash, or array with --bounds]"),
        ("block-size", "1|2|4|8|16", "Voxels along a block of the hash table [default: 8]"),
        ("bounds", "X0,Y0,Z0,X1,Y1,Z1", "The array's corners; data outside is clipped and counted"),
    ]),
    ("Fusion", &[
        ("fusion", "dynamic|surface|plain", "The rule; only dynamic shows moving things at once and tracks them [default: dynamic]"),
        ("hit", "P", "The probability of occupancy given a hit [default: 0.7]"),
        ("miss", "P", "The probability of occupancy given a miss [default: 0.4]"),
        ("clamp", "LOW,HIGH", "The least and greatest probability [default: 0.12,0.97]"),
        ("occupied-above", "P", "The probability above which a voxel is occupied [default: 0.5]"),
        ("deskew", "auto|on|off", "Place each point by its own time; auto spares de-skewed clouds [default: auto]"),
        ("clear-missing", "M", "Missing returns clear up to this range [default: they are ignored]"),
    ]),
    ("Filters", &[
        ("depth-margin", "PIXELS", "Ignore this border of each depth image"),
        ("depth-tolerance", "M", "Keep only depths that agree with the previous image this well"),
        ("height-band", "LOW,HIGH", "Returns whose z is outside these heights only clear"),
        ("body", "X0,Y0,Z0,X1,Y1,Z1", "Drop returns in this box of the sensor's frame"),
        ("declare", "STATE:SHAPE", "Set free:X,Y,Z,R, or occupied:X0,Y0,Z0,X1,Y1,Z1, or unknown:… first; repeatable"),
        ("start-free", "M", "Declare a free sphere of this radius round the first pose"),
    ]),
    ("Long runs", &[
        ("window", "M", "Forget what is farther than this from the sensor along any axis"),
        ("decay", "S", "Forget what has not been seen for this long"),
        ("memory-limit", "MB", "The most memory that the map may take"),
        ("on-memory-limit", "stop|evict", "Save and stop, or forget the farthest blocks [default: stop]"),
    ]),
];

/// These may differ from a saved map's, since distances are rebuilt when it is loaded.
#[rustfmt::skip]
const REBUILDING: &[(&str, &[Flag])] = &[
    ("Distances", &[
        ("max-distance", "M", "Distances stop here; inf for wavefront with no limit [default: 2]"),
        ("unknown", "free|obstacle", "What unknown voxels count as [default: free]"),
        ("engine", "exact|wavefront", "The exact engine, or the paper's [default: exact]"),
        ("connectivity", "6|18|24|26|32", "The wavefront's neighbours [default: 24]"),
        ("queue", "fifo|priority", "The wavefront's order of work"),
        ("unsigned", "", "The wavefront keeps no distances inside obstacles"),
    ]),
    ("Processor", &[
        ("threads", "N", "Threads to map with; 1 also reads on that thread [default: by the cores]"),
        ("simd", "auto|avx512|avx2|neon|baseline", "The vector instructions [default: auto]"),
    ]),
];

/// The settings given as flags: all of them if `ALL`, or else those that loading a map can change.
#[derive(Clone, Debug, Default)]
pub struct SettingFlags<const ALL: bool>(pub Settings);

impl<const ALL: bool> SettingFlags<ALL> {
    fn flags() -> impl Iterator<Item = (&'static str, Flag)> {
        let groups = MAPPING.iter().filter(|_| ALL).chain(REBUILDING);
        groups.flat_map(|(heading, flags)| flags.iter().map(|flag| (*heading, *flag)))
    }
}

impl<const ALL: bool> Args for SettingFlags<ALL> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::flags().map(|(heading, (key, value, help))| {
            // A saved map has its own values in place of the defaults.
            let saved = !ALL && heading == "Distances";
            let help = help.split(" [default").next().filter(|_| saved).unwrap_or(help);
            let heading =
                if saved { "Distances (by default, as the map was saved)" } else { heading };
            let flag = Arg::new(key).long(key).help(help).help_heading(heading);
            let flag =
                flag.value_parser(Checked { key, value }).hide_possible_values(!value.is_empty());
            match (key, value) {
                (_, "") => flag.action(ArgAction::Set).num_args(0).default_missing_value("true"),
                ("declare", _) => flag.value_name(value).action(ArgAction::Append),
                _ => flag.value_name(value).allow_hyphen_values(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const ALL: bool> FromArgMatches for SettingFlags<ALL> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), Error> {
        for (_, (key, ..)) in Self::flags() {
            for text in matches.get_many::<String>(key).into_iter().flatten() {
                self.0
                    .set(key, text)
                    .map_err(|error| Error::raw(ErrorKind::InvalidValue, error))?;
            }
        }
        Ok(())
    }
}

/// Passes on the text of a value that the setting can read, and tells shells of its choices.
#[derive(Clone)]
struct Checked {
    key: &'static str,
    value: &'static str,
}

impl TypedValueParser for Checked {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        text: &OsStr,
    ) -> Result<String, Error> {
        let key = self.key;
        let check = move |text: &str| Settings::default().set(key, text).map(|_| text.to_owned());
        check.parse_ref(command, arg, text)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        let choices = self.value.split('|').map(PossibleValue::new);
        self.value.starts_with(|first: char| !first.is_uppercase()).then(|| Box::new(choices) as _)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_that_is_left_out_leaves_the_setting_to_a_file() {
        let unsigned = |words: &[&str]| {
            let command = SettingFlags::<true>::augment_args(Command::new("map"));
            let matches = command.get_matches_from(words);
            SettingFlags::<true>::from_arg_matches(&matches).unwrap().0.unsigned
        };
        assert_eq!((unsigned(&["map"]), unsigned(&["map", "--unsigned"])), (None, Some(true)));
    }

    #[test]
    fn every_setting_has_a_flag() {
        let mut flags: Vec<_> = SettingFlags::<true>::flags().map(|(_, (key, ..))| key).collect();
        let mut keys = Settings::KEYS.to_vec();
        flags.sort_unstable();
        keys.sort_unstable();
        assert_eq!(flags, keys);
    }
}
