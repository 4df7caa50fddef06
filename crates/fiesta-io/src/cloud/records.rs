//! Points in records of one size, as PCD, PLY and KITTI store them.

use crate::error::{Error, Result, quoted};
use crate::sweep::{RawTimes, TimeField};
use crate::text::Lines;
use std::io::Read;

/// Takes a cloud's points, some at a time.
pub(crate) type Sink<'a> = &'a mut dyn FnMut(&[[f64; 3]]) -> Result<()>;

/// Where a cloud's times go, if they are wanted.
pub(crate) type Times<'a> = Option<&'a mut Option<RawTimes>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scalar {
    Signed(usize),
    Unsigned(usize),
    F32,
    F64,
}

impl Scalar {
    pub(super) fn size(self) -> usize {
        match self {
            Self::Signed(size) | Self::Unsigned(size) => size,
            Self::F32 => 4,
            Self::F64 => 8,
        }
    }

    /// The value at the start of `bytes`.
    #[inline]
    pub(super) fn read(self, bytes: &[u8], big_endian: bool) -> f64 {
        if self == Self::F32 && !big_endian {
            return f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into();
        }
        let (size, mut word) = (self.size(), [0; 8]);
        word[..size].copy_from_slice(&bytes[..size]);
        if big_endian {
            word[..size].reverse();
        }
        let (word, spare) = (u64::from_le_bytes(word), 64 - 8 * size);
        match self {
            Self::Signed(_) => ((word << spare) as i64 >> spare) as f64,
            Self::Unsigned(_) => word as f64,
            Self::F32 => f32::from_bits(word as u32).into(),
            Self::F64 => f64::from_bits(word),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) scalar: Scalar,
    pub(super) offset: usize,
}

pub(super) struct Records {
    pub(super) fields: [Field; 3],
    pub(super) stride: usize,
    pub(super) big_endian: bool,
}

impl Records {
    /// Memory does not depend on `count`, so a false one costs nothing.
    pub(super) fn visit(
        &self,
        input: &mut dyn Read,
        count: u64,
        mut times: Option<(Field, &mut Vec<f64>)>,
        sink: Sink<'_>,
    ) -> Result<()> {
        let (mut bytes, mut batch, mut done) = (Vec::new(), Vec::new(), 0);
        while done < count {
            let wanted = (count - done).min((1usize << 16).div_ceil(self.stride) as u64);
            bytes.clear();
            bytes.reserve(wanted as usize * self.stride);
            input.take(wanted * self.stride as u64).read_to_end(&mut bytes)?;
            let found = (bytes.len() / self.stride) as u64;
            done += found;
            if found < wanted {
                return Err(too_few(done, count));
            }
            let [x, y, z] = self.fields;
            let value = |field: Field, record: &[u8]| {
                field.scalar.read(&record[field.offset..], self.big_endian)
            };
            if let Some((field, times)) = &mut times {
                times.extend(bytes.chunks_exact(self.stride).map(|at| value(*field, at)));
            }
            batch.clear();
            batch.extend(
                bytes
                    .chunks_exact(self.stride)
                    .map(|at| [value(x, at), value(y, at), value(z, at)]),
            );
            sink(&batch)?;
        }
        Ok(())
    }
}

pub(super) fn too_few(found: u64, declared: u64) -> Error {
    Error::truncated(format!("it holds {found} of the {declared} points that its header declares"))
}

/// Where x, y and z are among `names`, in any letter case.
pub(super) fn find_coordinates(names: &[&str]) -> Result<[usize; 3]> {
    let find = |axis: &str| {
        names.iter().position(|name| name.eq_ignore_ascii_case(axis)).ok_or_else(|| {
            let names = quoted(&names.join(" "));
            Error::invalid(format!("the points have no {axis} coordinate, only the fields {names}"))
        })
    };
    Ok([find("x")?, find("y")?, find("z")?])
}

/// Which of `names` is the points' time, and the list that its values are to go to.
pub(super) fn find_times<'a, 'b>(
    names: impl Iterator<Item = &'b str>,
    times: Times<'a>,
) -> Option<(usize, &'a mut Vec<f64>)> {
    let (field, at) =
        names.zip(0..).filter_map(|(name, at)| Some((TimeField::named(name)?, at))).min()?;
    Some((at, &mut times?.insert(RawTimes::new(field, Vec::new())).values))
}

/// A value of an ASCII record. It keeps every digit, whatever type the header declares.
pub(super) fn parse<T: std::str::FromStr>(word: &str, what: &str, lines: &Lines) -> Result<T> {
    word.parse().map_err(|_| {
        Error::invalid(format!("{} is no {what}", quoted(word))).at_line(lines.number())
    })
}
