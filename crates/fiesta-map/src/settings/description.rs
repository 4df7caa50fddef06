//! What is known of an option.

use crate::{Key, SettingError};

/// Which part of a [`Config`](crate::Config) an option belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The mapper's [`Settings`](crate::Settings).
    Map,
    /// How a recording is read.
    Input,
    /// What exports and pictures show.
    Output,
}

/// The type of an option's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A real number.
    Number,
    /// A whole number, 0 or more.
    Whole,
    /// `true` or `false`.
    Switch,
    /// One of these words.
    Choice(&'static [&'static str]),
    /// So many real numbers.
    Numbers(usize),
    /// A name, or other text.
    Text,
    /// A file. In a settings file, a relative one starts from that file's folder.
    Path,
    /// A pinhole camera's four numbers, or a file that holds them.
    Camera,
    /// A translation; one with a quaternion, w last; or a 3×4 or 4×4 matrix by rows.
    Pose,
}

/// What each of an option's numbers must be.
#[derive(Clone, Copy, Debug)]
pub(super) enum Limits {
    Any,
    Finite,
    /// And finite.
    Positive,
    Within(f64, f64),
    OneOf(&'static [f64]),
    /// They depend on other options, or on the data, so the stage that uses it checks them.
    InUse(&'static str),
}

/// An option's name, type, unit, default, limits and help.
///
/// ```
/// let option = fiesta_map::Config::option("max_range").unwrap();
/// assert_eq!((option.key().name(), option.unit()), ("max-range", "m"));
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Description {
    pub(super) key: Key,
    pub(super) part: Part,
    pub(super) group: &'static str,
    pub(super) kind: Kind,
    pub(super) is_repeatable: bool,
    pub(super) placeholder: &'static str,
    pub(super) unit: &'static str,
    pub(super) default: fn() -> String,
    pub(super) limits: Limits,
    pub(super) help: &'static str,
}

impl Description {
    /// The program's arguments that give the option this value, not quoted.
    pub fn arguments(&self, text: &str) -> Vec<String> {
        match (self.kind, text) {
            (Kind::Switch, "true") => vec![self.key.to_string()],
            (Kind::Switch, _) => vec![format!("{}={text}", self.key)],
            _ => self.key.arguments(text),
        }
    }

    /// Its identity and name.
    pub fn key(&self) -> Key {
        self.key
    }

    /// What it is for.
    pub fn part(&self) -> Part {
        self.part
    }

    /// The heading that it is listed under.
    pub fn group(&self) -> &'static str {
        self.group
    }

    /// The type of its value.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// Whether it takes a list of values.
    pub fn is_repeatable(&self) -> bool {
        self.is_repeatable
    }

    /// What stands for its value in help, such as `LOW,HIGH` or `hash|array`; empty for a switch.
    pub fn placeholder(&self) -> String {
        match self.kind {
            Kind::Choice(words) => words.join("|"),
            _ => self.placeholder.into(),
        }
    }

    /// Such as `m`; empty if it has none.
    pub fn unit(&self) -> &'static str {
        self.unit
    }

    /// Its default, in words if that is no single value; empty if it is off by default.
    pub fn default_text(&self) -> String {
        (self.default)()
    }

    /// Its limits, in words; empty if it has none beyond its type.
    pub fn limits_text(&self) -> String {
        let short = |number: f64| match number.abs() {
            1e-3..1e4 | 0.0 => number.to_string(),
            _ => format!("{number:e}"),
        };
        match self.limits {
            Limits::Any => String::new(),
            Limits::Finite => "finite".into(),
            Limits::Positive => "positive and finite".into(),
            Limits::Within(least, f64::INFINITY) => format!("{least} or more"),
            Limits::Within(least, most) => format!("from {} to {}", short(least), short(most)),
            Limits::OneOf(all) => {
                format!("one of {}", Vec::from_iter(all.iter().map(f64::to_string)).join(", "))
            }
            Limits::InUse(words) => words.into(),
        }
    }

    /// What it does.
    pub fn help(&self) -> &'static str {
        self.help.trim()
    }

    pub(super) fn check(&self, numbers: &[f64]) -> Result<(), SettingError> {
        let fits = |number: &f64| match self.limits {
            Limits::Any | Limits::InUse(_) => true,
            Limits::Finite => number.is_finite(),
            Limits::Positive => number.is_finite() && *number > 0.0,
            Limits::Within(least, most) => (least..=most).contains(number),
            Limits::OneOf(all) => all.contains(number),
        };
        if numbers.iter().all(fits) {
            return Ok(());
        }
        let found = Vec::from_iter(numbers.iter().map(f64::to_string)).join(",");
        let unit = if self.unit.is_empty() { String::new() } else { format!(" {}", self.unit) };
        Err(SettingError::of(self.key, found + &unit, self.limits_text()))
    }
}
