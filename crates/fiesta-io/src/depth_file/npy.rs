//! Depth images as NumPy arrays.

use super::pixels::{Pixels, check_size};
use crate::error::{Error, Result, quoted};

pub(crate) const SIGNATURE: &[u8] = b"\x93NUMPY";

/// Rows × columns of `uint16`, `float32` or `float64`, perhaps with further axes of length 1.
pub(crate) fn decode(bytes: &[u8]) -> Result<Pixels> {
    let (length, rest) = match bytes.strip_prefix(SIGNATURE) {
        Some(&[1, _, a, b, ref rest @ ..]) => (usize::from(u16::from_le_bytes([a, b])), rest),
        Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => {
            (u32::from_le_bytes([a, b, c, d]) as usize, rest)
        }
        _ => return Err(Error::invalid("this is no .npy file of version 1, 2 or 3")),
    };
    let (header, data) =
        rest.split_at_checked(length).ok_or_else(|| Error::truncated("it ends in its header"))?;
    let header = String::from_utf8_lossy(header).replace('"', "'");
    let after = |key: &str| {
        let value = header
            .split_once(&format!("'{key}'"))
            .map(|(_, rest)| rest.trim_start_matches([':', ' ']));
        value.ok_or_else(|| Error::invalid(format!("its header has no `{key}`")))
    };
    let (kind, is_by_column) = (
        after("descr")?.split('\'').nth(1).unwrap_or_default(),
        after("fortran_order")?.starts_with("True"),
    );
    let shape = after("shape")?.trim_start_matches('(').split(')').next().unwrap_or_default();
    let axes = shape.split(',').map(str::trim).filter(|axis| !axis.is_empty());
    let axes: Option<Vec<usize>> =
        axes.map(|axis| axis.trim_end_matches('L').parse().ok()).collect();
    let (&[height, width] | &[height, width, 1] | &[1, height, width]) =
        &axes.unwrap_or_default()[..]
    else {
        return Err(Error::invalid(format!(
            "its shape is {}, and not rows × columns",
            quoted(shape)
        )));
    };
    check_size(width, height)?;
    let array = Array { data, size: [width, height], is_by_column };
    let values = match kind {
        "<u2" => array.read(u16::from_le_bytes)?.into(),
        ">u2" => array.read(u16::from_be_bytes)?.into(),
        "<f4" => array.read(f32::from_le_bytes)?.into(),
        ">f4" => array.read(f32::from_be_bytes)?.into(),
        "<f8" => array.read(|bytes| f64::from_le_bytes(bytes) as f32)?.into(),
        ">f8" => array.read(|bytes| f64::from_be_bytes(bytes) as f32)?.into(),
        _ => {
            let cause =
                format!("its type is {}, and depth is uint16, float32 or float64", quoted(kind));
            return Err(Error::invalid(cause));
        }
    };
    Ok(Pixels { width, height, values })
}

struct Array<'a> {
    data: &'a [u8],
    size: [usize; 2],
    is_by_column: bool,
}

impl Array<'_> {
    fn read<T, const N: usize>(&self, convert: impl Fn([u8; N]) -> T) -> Result<Vec<T>> {
        let ([width, height], (items, _)) = (self.size, self.data.as_chunks::<N>());
        if items.len() < width * height {
            return Err(Error::truncated(format!(
                "it has {} of {} pixels",
                items.len(),
                width * height
            )));
        }
        let place =
            |at: usize| if self.is_by_column { at % width * height + at / width } else { at };
        Ok((0..width * height).map(|at| convert(items[place(at)])).collect())
    }
}
