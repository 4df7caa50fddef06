//! Depth images as TIFF, which image_transport can write.

use super::pixels::Pixels;
use crate::error::{Error, Result};

pub(crate) fn recognises(bytes: &[u8]) -> bool {
    bytes.starts_with(b"II*\0") || bytes.starts_with(b"MM\0*")
}

#[cfg(feature = "png")]
pub(crate) fn decode(bytes: &[u8]) -> Result<Pixels> {
    use tiff::decoder::{Decoder, DecodingResult};

    let explain = |error| Error::invalid(format!("this is no valid TIFF image ({error})"));
    let mut decoder = Decoder::new(std::io::Cursor::new(bytes)).map_err(explain)?;
    let [width, height] =
        <[u32; 2]>::from(decoder.dimensions().map_err(explain)?).map(|it| it as usize);
    super::pixels::check_size(width, height)?;
    let other = || {
        Error::invalid("this TIFF is no depth image, which has one channel of 16 bits or of floats")
    };
    if !matches!(decoder.colortype().map_err(explain)?, tiff::ColorType::Gray(16 | 32)) {
        return Err(other());
    }
    let values = match decoder.read_image().map_err(explain)? {
        DecodingResult::U16(values) => values.into(),
        DecodingResult::F32(values) => values.into(),
        _ => return Err(other()),
    };
    Ok(Pixels { width, height, values })
}

#[cfg(not(feature = "png"))]
pub(crate) fn decode(_: &[u8]) -> Result<Pixels> {
    Err(Error::needs_feature("TIFF images", "png"))
}
