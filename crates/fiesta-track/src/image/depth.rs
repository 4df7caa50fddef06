//! A depth image's pixels, gathered into cells.

use super::{NONE, Optics, Projection, RangeImage};
use crate::parameters::FINEST_CELL;
use fearless_simd::dispatch;
use fiesta_core::{DepthImage, DepthPixels};

/// The most cells along either side.
const MOST_CELLS: usize = 1 << 12;

impl RangeImage {
    pub(super) fn fill_from_depth(&mut self, image: &DepthImage<'_>, optics: &Optics) {
        let camera = image.intrinsics();
        let pixels = (f64::from(FINEST_CELL) * camera.fx.abs().min(camera.fy.abs())).min(64.0);
        let side = ((pixels * 0.7) as usize + 1).next_power_of_two();
        let side =
            side.max(image.width().max(image.height()).div_ceil(MOST_CELLS).next_power_of_two());
        let (metres, missing) = (1.0 / image.units_per_metre(), optics.missing_return());
        let per_metre = 1.0 / optics.metres_per_unit();
        let value = |metres: f64| ((metres * per_metre) as u16).min(NONE - 1);
        let (missing, per_unit) = (missing.map_or(NONE, value), (metres * per_metre) as f32);
        let value = |depth: f32| (depth * per_unit).min(f32::from(NONE - 1)) as u16;
        // One less than a pixel's bits puts every kind of missing return after every depth.
        self.cells = dispatch!(optics.level, _ => match image.pixels() {
            DepthPixels::U16(pixels) => {
                let nearest = nearest(image, pixels, side, |raw| raw.wrapping_sub(1));
                let cell = |key: u16| if key >= NONE - 1 { missing } else { value((key + 1).into()) };
                nearest.into_iter().map(cell).collect()
            }
            DepthPixels::F32(pixels) => {
                let nearest = nearest(image, pixels, side, |depth| depth.to_bits().wrapping_sub(1));
                let cell = |key: u32| match f32::from_bits(key.wrapping_add(1)) {
                    0.0 | f32::INFINITY => missing,
                    depth if depth > 0.0 => value(depth),
                    _ => NONE,
                };
                nearest.into_iter().map(cell).collect()
            }
            _ => Vec::new(),
        });
        (self.projection, self.columns) = (Projection::Pinhole, image.width().div_ceil(side));
        self.scale = [camera.fx, camera.fy].map(|focus| (focus / side as f64) as f32);
        self.offset = [camera.cx, camera.cy].map(|centre| ((centre + 0.5) / side as f64) as f32);
        if image.rays().is_some() {
            self.straighten(image, side);
        }
    }

    /// Moves each cell of an image that is not rectified to where its rays look.
    fn straighten(&mut self, image: &DepthImage<'_>, side: usize) {
        let (columns, rows) = (self.columns, self.cells.len() / self.columns);
        // A lens may see wider than its intrinsics say, so there is a border.
        let border = [columns / 2, rows / 2];
        let bent = std::mem::replace(&mut self.cells, vec![NONE; 4 * columns * rows]);
        self.columns = 2 * columns;
        self.offset = [0, 1].map(|axis| self.offset[axis] + border[axis] as f32);
        for (at, value) in bent.into_iter().enumerate() {
            let (left, top) = (at % columns * side, at / columns * side);
            let far = [(left + side).min(image.width()) - 1, (top + side).min(image.height()) - 1];
            let Some((first, last)) = image.ray(left, top).zip(image.ray(far[0], far[1])) else {
                continue;
            };
            let [across, down] = [0, 1].map(|axis| {
                let [a, b] = [first, last].map(|it| it[axis] as f32 * self.scale[axis]);
                let cell = |at: f32| (at + self.offset[axis] + 1.0) as usize;
                cell(a.min(b)).max(1) - 1..cell(a.max(b)).min(2 * [columns, rows][axis])
            });
            for row in down {
                for column in across.clone() {
                    let cell = &mut self.cells[row * self.columns + column];
                    *cell = value.min(*cell);
                }
            }
        }
    }
}

/// The least key in each square of pixels, whose side is a power of two.
#[inline(always)]
fn nearest<P: Copy, K: Copy + Ord>(
    image: &DepthImage<'_>,
    pixels: &[P],
    side: usize,
    key: impl Fn(P) -> K,
) -> Vec<K> {
    let (width, height) = (image.width(), image.height());
    let row = |row: usize| &pixels[row * image.row_stride()..][..width];
    let padded = width.next_multiple_of(side);
    let mut line = vec![key(pixels[0]); padded];
    let (mut halved, mut cells) =
        (line.clone(), Vec::with_capacity(padded / side * height.div_ceil(side)));
    for top in (0..height).step_by(side) {
        line.iter_mut().zip(row(top)).for_each(|(least, &pixel)| *least = key(pixel));
        for row in (top + 1..height.min(top + side)).map(row) {
            line.iter_mut().zip(row).for_each(|(least, &pixel)| *least = key(pixel).min(*least));
        }
        let last = line[width - 1];
        line[width..].fill(last);
        let mut length = padded;
        while length > padded / side {
            for (least, [a, b]) in halved.iter_mut().zip(line[..length].as_chunks().0) {
                *least = *a.min(b);
            }
            (line, halved, length) = (halved, line, length / 2);
        }
        cells.extend_from_slice(&line[..length]);
    }
    cells
}
