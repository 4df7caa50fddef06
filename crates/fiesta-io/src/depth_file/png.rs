//! Depth images stored as PNG.

use super::pixels::Pixels;
use crate::error::{Error, Result};

pub(crate) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// One channel of 16 bits: the pixels, the width and the height.
pub(crate) fn decode(bytes: &[u8]) -> Result<(Vec<u16>, usize, usize)> {
    let (mut pixels, width, height) = read::<u16>(bytes)?;
    pixels.iter_mut().for_each(|pixel| *pixel = u16::from_be(*pixel));
    Ok((pixels, width, height))
}

/// Floats whose four bytes stand as blue, green, red and alpha, as in TartanAir V2.
pub(crate) fn decode_floats(bytes: &[u8]) -> Result<Pixels> {
    let (pixels, width, height) = read::<[u8; 4]>(bytes)?;
    let floats = pixels.into_iter().map(|[r, g, b, a]| f32::from_le_bytes([b, g, r, a]));
    Ok(Pixels { width, height, values: Vec::from_iter(floats).into() })
}

/// Pixels of two bytes are grey, and those of four have colour and alpha.
#[cfg(feature = "png")]
fn read<T: bytemuck::Pod>(bytes: &[u8]) -> Result<(Vec<T>, usize, usize)> {
    use png::{BitDepth, ColorType};

    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info().map_err(explain)?;
    let (width, height) = (header.width as usize, header.height as usize);
    super::pixels::check_size(width, height)?;
    let wanted = match size_of::<T>() {
        2 => (ColorType::Grayscale, BitDepth::Sixteen),
        _ => (ColorType::Rgba, BitDepth::Eight),
    };
    if (header.color_type, header.bit_depth) != wanted {
        let (bits, channels) = (header.bit_depth as u8, header.color_type.samples());
        let cause =
            format!("this PNG has {channels} × {bits} bits a pixel, so it is no depth image");
        return Err(Error::invalid(cause).with_remedy("depth needs one channel of 16 bits"));
    }
    let mut reader = decoder.read_info().map_err(explain)?;
    let mut pixels = vec![T::zeroed(); width * height];
    reader.next_frame(bytemuck::cast_slice_mut(&mut pixels)).map_err(explain)?;
    Ok((pixels, width, height))
}

#[cfg(feature = "png")]
fn explain(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => error.into(),
        error => Error::invalid(format!("this is no valid PNG image ({error})")),
    }
}

#[cfg(not(feature = "png"))]
fn read<T>(_: &[u8]) -> Result<(Vec<T>, usize, usize)> {
    Err(Error::needs_feature("PNG images", "png"))
}
