//! Messages that carry depth images: Image, and CompressedImage as PNG, TIFF or compressedDepth.

use super::wire::Wire;
use super::{Encoding, RangeType, rvl};
use crate::depth_file::png::SIGNATURE as PNG_SIGNATURE;
use crate::depth_file::{Pixels, check_size, png, tiff};
use crate::error::{Error, Result};

/// The bytes that compressedDepth puts before its image.
const DEPTH_HEADER: usize = 12;

/// What an image topic carries.
#[derive(Clone, Debug)]
pub(crate) struct ImageFormat {
    /// As the message has it, such as `16UC1` or `rgb8; jpeg compressed bgr8`.
    pub name: String,
    pub is_depth: bool,
}

/// The format of an image. The message's first few kilobytes are enough.
pub(crate) fn image_format(
    kind: RangeType,
    encoding: Encoding,
    message: &[u8],
) -> Result<ImageFormat> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    if kind == RangeType::Image {
        let _size = (wire.u32()?, wire.u32()?);
        let name = wire.name()?;
        return Ok(ImageFormat { name: name.into(), is_depth: pixel_size(name).is_some() });
    }
    let name = wire.name()?.trim();
    let _length = wire.u32()?;
    let data = wire.take(wire.remaining())?;
    // A PNG's first chunk has its bits a sample and its colour type: here 16, and grey.
    let deep_grey = data.starts_with(PNG_SIGNATURE) && data.get(24..26) == Some(&[16, 0]);
    let encoding = name.split(';').next().unwrap_or_default();
    let is_depth = is_compressed_depth(name, data)
        || (deep_grey && !name.starts_with("bayer"))
        || (tiff::recognises(data) && pixel_size(encoding).is_some());
    Ok(ImageFormat { name: name.into(), is_depth })
}

fn pixel_size(format: &str) -> Option<usize> {
    match format {
        "16UC1" | "mono16" => Some(2),
        "32FC1" => Some(4),
        _ => None,
    }
}

/// Old versions of compressedDepth name only the encoding, so its PNG is known by its place.
fn is_compressed_depth(format: &str, data: &[u8]) -> bool {
    let image = data.get(DEPTH_HEADER..).unwrap_or_default();
    format.contains("compressedDepth") || image.starts_with(PNG_SIGNATURE)
}

/// A `sensor_msgs/Image`.
pub(super) fn raw(encoding: Encoding, message: &[u8]) -> Result<Pixels> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    let (height, width) = (wire.u32()? as usize, wire.u32()? as usize);
    let format = wire.name()?;
    let Some(size) = pixel_size(format) else {
        let cause = format!("its encoding is {format}, and depth is 16UC1, mono16 or 32FC1");
        return Err(Error::invalid(cause));
    };
    check_size(width, height)?;
    let (big_endian, step, data) = (wire.u8()? != 0, wire.u32()? as usize, wire.bytes()?);
    let row = width * size;
    let step = if data.len() == row * height { row } else { step };
    if step < row || data.len() < step.saturating_mul(height - 1).saturating_add(row) {
        return Err(Error::invalid(format!(
            "{width}×{height} pixels of {format}, in rows of {step} bytes, do not fit its {} bytes",
            data.len()
        )));
    }
    let rows = (0..height).map(|index| &data[index * step..][..row]);
    let values = match (size, big_endian) {
        (2, false) => gather(rows, u16::from_le_bytes).into(),
        (2, true) => gather(rows, u16::from_be_bytes).into(),
        (_, false) => gather(rows, f32::from_le_bytes).into(),
        (_, true) => gather(rows, f32::from_be_bytes).into(),
    };
    Ok(Pixels { width, height, values })
}

fn gather<'a, T, const N: usize>(
    rows: impl ExactSizeIterator<Item = &'a [u8]>,
    convert: impl Fn([u8; N]) -> T,
) -> Vec<T> {
    let (height, mut values) = (rows.len(), Vec::new());
    for row in rows {
        values.reserve_exact(height * (row.len() / N) - values.len());
        values.extend(row.as_chunks().0.iter().map(|&bytes| convert(bytes)));
    }
    values
}

/// A `sensor_msgs/CompressedImage`.
pub(super) fn compressed(encoding: Encoding, message: &[u8]) -> Result<Pixels> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    let (format, data) = (wire.name()?, wire.bytes()?);
    if data.starts_with(PNG_SIGNATURE) && !format.starts_with("32FC1") {
        let (values, width, height) = png::decode(data)?;
        return Ok(Pixels { width, height, values: values.into() });
    }
    if tiff::recognises(data) {
        return tiff::decode(data);
    }
    if !is_compressed_depth(format, data) {
        let cause =
            format!("its format is \"{format}\", not a 16-bit PNG, a TIFF or compressedDepth");
        return Err(Error::invalid(cause));
    }

    // compressedDepth: a word of no use, the two numbers of the quantisation, and the image.
    let mut wire = Wire::new(Encoding::Ros1, data)?;
    let (_, numerator, offset) = (wire.u32()?, wire.f32()?, wire.f32()?);
    let (values, width, height) = if format.contains("rvl") {
        let (width, height) = (wire.u32()? as usize, wire.u32()? as usize);
        check_size(width, height)?;
        let values = rvl::decode(wire.take(wire.remaining())?, width * height);
        (values.ok_or_else(|| Error::invalid("its RVL code is damaged"))?, width, height)
    } else {
        png::decode(wire.take(wire.remaining())?)?
    };
    if !format.starts_with("32FC1") {
        return Ok(Pixels { width, height, values: values.into() });
    }
    // Floats are stored as quantised inverse depth.
    let metres = |&code: &u16| match code {
        0 => f32::NAN,
        _ => numerator / (f32::from(code) - offset),
    };
    Ok(Pixels { width, height, values: values.iter().map(metres).collect::<Vec<_>>().into() })
}
