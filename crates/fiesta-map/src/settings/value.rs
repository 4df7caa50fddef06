//! The types of options' values, to and from the text that follows a flag.

use super::Kind;
use crate::clearance::Axis;
use crate::{
    Declaration, Isometry3, PoseAxes, QuaternionOrder, UnknownSpace, Vector3, pose_from_matrix,
    pose_from_quaternion,
};
use std::path::PathBuf;

pub(crate) trait Value: Sized {
    const KIND: Kind;

    /// The error says what was expected.
    fn parse(text: &str) -> Result<Self, String>;

    /// What [`parse`](Self::parse) reads as the same value.
    fn text(&self) -> String;

    /// Those that an option's limits apply to.
    fn numbers(&self) -> Vec<f64> {
        Vec::new()
    }
}

macro_rules! numbers {
    ($($type:ty: $kind:ident, $expected:literal;)+) => {$(
        impl Value for $type {
            const KIND: Kind = Kind::$kind;

            fn parse(text: &str) -> Result<Self, String> {
                text.trim().parse().map_err(|_| $expected.into())
            }

            fn text(&self) -> String {
                self.to_string()
            }

            fn numbers(&self) -> Vec<f64> {
                vec![*self as f64]
            }
        }
    )+};
}

numbers! {
    f64: Number, "expected a number";
    u32: Whole, "expected a whole number, 0 or more";
    u64: Whole, "expected a whole number, 0 or more";
    usize: Whole, "expected a whole number, 0 or more";
}

impl Value for bool {
    const KIND: Kind = Kind::Switch;

    fn parse(text: &str) -> Result<Self, String> {
        text.trim().to_lowercase().parse().map_err(|_| "expected true or false".into())
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

/// Numbers with commas or spaces between them.
fn list(text: &str) -> Result<Vec<f64>, String> {
    if text.split(',').any(|part| part.trim().is_empty()) {
        return Err("a number is missing".into());
    }
    let words = text.split(',').flat_map(str::split_whitespace);
    words
        .map(|word| word.parse().map_err(|_| format!("expected a number, found `{word}`")))
        .collect()
}

fn counted<const N: usize>(found: Vec<f64>) -> Result<[f64; N], String> {
    found.try_into().map_err(|found: Vec<_>| format!("expected {N} numbers, found {}", found.len()))
}

/// For serde, which would drop any numbers beyond an array's without a word.
pub(super) fn exactly<'a, D: serde::Deserializer<'a>, const N: usize>(
    from: D,
) -> Result<Option<[f64; N]>, D::Error> {
    let found: Option<Vec<f64>> = serde::Deserialize::deserialize(from)?;
    found.map(counted).transpose().map_err(serde::de::Error::custom)
}

impl<const N: usize> Value for [f64; N] {
    const KIND: Kind = Kind::Numbers(N);

    fn parse(text: &str) -> Result<Self, String> {
        counted(list(text)?)
    }

    fn text(&self) -> String {
        self.map(|number| number.to_string()).join(",")
    }

    fn numbers(&self) -> Vec<f64> {
        self.to_vec()
    }
}

impl Value for String {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        Ok(text.into())
    }

    fn text(&self) -> String {
        self.clone()
    }
}

impl Value for PathBuf {
    const KIND: Kind = Kind::Path;

    fn parse(text: &str) -> Result<Self, String> {
        if text.is_empty() { Err("expected a file".into()) } else { Ok(text.into()) }
    }

    fn text(&self) -> String {
        self.display().to_string()
    }
}

/// The place of a word among the choices.
pub(super) fn choose(word: &str, choices: &[&str]) -> Result<usize, String> {
    choices.iter().position(|choice| choice.eq_ignore_ascii_case(word.trim())).ok_or_else(|| {
        let quoted = Vec::from_iter(choices.iter().map(|choice| format!("`{choice}`")));
        format!("expected {}", quoted.join(" or "))
    })
}

/// For the choices that are types of fiesta-core.
macro_rules! words {
    ($($type:ident: $($variant:ident = $word:literal),+;)+) => {$(
        impl Value for $type {
            const KIND: Kind = Kind::Choice(&[$($word),+]);

            fn parse(text: &str) -> Result<Self, String> {
                Ok([$(Self::$variant),+][choose(text, &[$($word),+])?])
            }

            fn text(&self) -> String {
                let all = [$((Self::$variant, $word)),+];
                all.into_iter().find(|(variant, _)| variant == self).map_or("", |it| it.1).into()
            }
        }
    )+};
}

words! {
    UnknownSpace: Free = "free", Obstacle = "obstacle";
    PoseAxes: Data = "data", Body = "body", Optical = "optical", Frd = "frd";
    QuaternionOrder: Xyzw = "xyzw", Wxyz = "wxyz", Yzwx = "yzwx";
}

impl Value for Declaration {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        text.parse().map_err(|error: crate::Error| error.to_string())
    }

    fn text(&self) -> String {
        self.to_string()
    }
}

impl Value for Isometry3<f64> {
    const KIND: Kind = Kind::Pose;

    fn parse(text: &str) -> Result<Self, String> {
        let numbers = list(text)?;
        let rows = || std::array::from_fn(|row| std::array::from_fn(|at| numbers[4 * row + at]));
        let pose = match numbers[..] {
            [x, y, z] => pose_from_quaternion([x, y, z], [0.0, 0.0, 0.0, 1.0]),
            [x, y, z, qx, qy, qz, qw] => pose_from_quaternion([x, y, z], [qx, qy, qz, qw]),
            _ if numbers.len() == 12 => pose_from_matrix(&rows()),
            _ if numbers.len() == 16 && numbers[12..] == [0.0, 0.0, 0.0, 1.0] => {
                pose_from_matrix(&rows())
            }
            _ if numbers.len() == 16 => return Err("a 4×4 matrix must end with 0,0,0,1".into()),
            _ => {
                let expected = "3 (X,Y,Z), 7 (X,Y,Z,QX,QY,QZ,QW), or a matrix of 12 or 16";
                return Err(format!("found {} numbers, expected {expected}", numbers.len()));
            }
        };
        pose.map_err(|error| error.to_string())
    }

    fn text(&self) -> String {
        let (place, turn): ([f64; 3], [f64; 4]) =
            (self.translation.vector.into(), self.rotation.coords.into());
        format!("{},{}", place.text(), turn.text())
    }
}

/// Where a depth camera's intrinsics come from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Camera {
    /// fx, fy, cx and cy, in pixels.
    Pinhole([f64; 4]),
    /// A file that holds them.
    File(PathBuf),
}

impl Value for Camera {
    const KIND: Kind = Kind::Camera;

    fn parse(text: &str) -> Result<Self, String> {
        let numeric =
            text.chars().all(|letter| letter.is_ascii_digit() || "+-.,eE ".contains(letter));
        if numeric || (text.contains(',') && !text.contains(std::path::is_separator)) {
            return Value::parse(text).map(Self::Pinhole);
        }
        Ok(Self::File(text.into()))
    }

    fn text(&self) -> String {
        match self {
            Self::Pinhole(numbers) => numbers.text(),
            Self::File(path) => path.text(),
        }
    }
}

const AXES: [(&str, Axis); 3] = [("x", Axis::X), ("y", Axis::Y), ("z", Axis::Z)];

fn axis_number(name: &str) -> Option<usize> {
    AXES.iter().position(|(axis, _)| axis.eq_ignore_ascii_case(name.trim()))
}

/// Where to slice a map. As text it is `z=1.5`, or only `z`, or only `1.5`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// The axis that it lies across.
    pub axis: Option<Axis>,
    /// Metres along that axis.
    pub at: Option<f64>,
}

impl Value for Slice {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let axis = |name| axis_number(name).map(|number| AXES[number].1);
        let metres = |text| f64::parse(text).ok().filter(|at| at.is_finite());
        let slice = match text.split_once('=') {
            Some((name, at)) => axis(name).zip(metres(at)).map(|(axis, at)| (Some(axis), Some(at))),
            None => Some((axis(text), metres(text))).filter(|it| *it != (None, None)),
        };
        let (axis, at) = slice.ok_or("expected an axis and metres along it, such as z=1.5")?;
        Ok(Self { axis, at })
    }

    fn text(&self) -> String {
        let name = AXES
            .iter()
            .find(|(_, axis)| Some(*axis) == self.axis)
            .map(|(name, _)| name.to_string());
        Vec::from_iter(name.into_iter().chain(self.at.map(|at| at.text()))).join("=")
    }
}

impl std::str::FromStr for Slice {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self, crate::Error> {
        Value::parse(text).map_err(crate::Error::Config)
    }
}

/// A direction along an axis.
impl Value for Vector3<f64> {
    const KIND: Kind = Kind::Text;

    fn parse(text: &str) -> Result<Self, String> {
        let axis = axis_number(text.strip_prefix(['+', '-']).unwrap_or(text));
        let sign = if text.starts_with('-') { -1.0 } else { 1.0 };
        Ok(Self::ith(axis.ok_or("expected x, y, z, -x, -y or -z")?, sign))
    }

    fn text(&self) -> String {
        let axis = self.iamax();
        format!("{}{}", if self[axis] < 0.0 { "-" } else { "" }, AXES[axis].0)
    }
}
