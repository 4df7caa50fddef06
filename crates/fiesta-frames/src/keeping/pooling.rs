//! A depth image at a lower resolution. Each square of pixels gives its nearest return, so nothing thin
//! is lost.

use fiesta_core::{DepthImage, DepthPixels};

/// Metres, row by row: 0 where the return is missing, and NaN where it is invalid or too near.
pub(super) fn pooled(image: &DepthImage<'_>, side: usize, min_range: f64) -> Vec<f32> {
    let (metres, least) =
        ((1.0 / image.units_per_metre()) as f32, min_range * image.units_per_metre());
    // The keys put whatever is not beyond the least depth after all that is.
    match image.pixels() {
        DepthPixels::U16(pixels) => {
            let least = (least as u16).clamp(1, u16::MAX - 1);
            pool(
                image,
                pixels,
                side,
                |raw| raw.wrapping_sub(least),
                |key, first| match key.checked_add(least) {
                    Some(raw) if raw < u16::MAX => f32::from(raw) * metres,
                    _ if first == 0 || first == u16::MAX => 0.0,
                    _ => f32::NAN,
                },
            )
        }
        DepthPixels::F32(pixels) => {
            let least = (least as f32).to_bits().max(1);
            pool(
                image,
                pixels,
                side,
                |depth| depth.to_bits().wrapping_sub(least),
                |key, first| match f32::from_bits(key.saturating_add(least)) {
                    depth if depth > 0.0 && depth.is_finite() => depth * metres,
                    _ if first == 0.0 || first == f32::INFINITY => 0.0,
                    _ => f32::NAN,
                },
            )
        }
        _ => Vec::new(),
    }
}

/// `depth` is given a square's least key, and its first pixel.
fn pool<P: Copy, K: Copy + Ord>(
    image: &DepthImage<'_>,
    pixels: &[P],
    side: usize,
    key: impl Fn(P) -> K,
    depth: impl Fn(K, P) -> f32,
) -> Vec<f32> {
    let rows = Vec::from_iter(
        pixels.chunks(image.row_stride()).take(image.height()).map(|row| &row[..image.width()]),
    );
    let (mut least, mut depths) = (Vec::new(), Vec::new());
    for band in rows.chunks(side) {
        least.clear();
        least.extend(band[0].iter().map(|pixel| key(*pixel)));
        for row in &band[1..] {
            least.iter_mut().zip(*row).for_each(|(least, pixel)| *least = key(*pixel).min(*least));
        }
        let squares = least.chunks(side).zip(band[0].iter().step_by(side));
        depths.extend(
            squares.map(|(keys, first)| depth(keys.iter().copied().fold(keys[0], K::min), *first)),
        );
    }
    depths
}
