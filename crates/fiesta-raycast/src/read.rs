//! From a cloud's buffer to rows of floats, in which a missing return is 0.

use fearless_simd::{f32x4, prelude::*};
use fiesta_core::{Coordinate, PointCloud, prefetch};

/// A cloud is taken in runs of this many points, each treated as an image's row.
pub(crate) const RUN: usize = 512;
/// Coordinates beyond this are scaled down, direction kept, so that their squares stay finite.
const HUGE: f32 = 1e15;

/// Asks for some points that will soon be read, so that the waits for memory overlap the arithmetic.
#[inline(always)]
pub(crate) fn fetch_points(cloud: &PointCloud<'_>, first: usize, count: usize) {
    let (bytes, stride) = (cloud.bytes(), cloud.layout().stride);
    if stride <= 64 {
        for at in (first * stride..(first + count) * stride).step_by(64) {
            bytes.get(at).inspect(|byte| prefetch(*byte, 0));
        }
    }
}

/// The points from `first` on, in one array for each axis, padded with missing returns.
#[inline(always)]
pub(crate) fn cloud_run<S: Simd>(
    simd: S,
    cloud: &PointCloud<'_>,
    first: usize,
    run: &mut [[f32; RUN]; 3],
) {
    let (layout, count) = (cloud.layout(), RUN.min(cloud.len() - first));
    let bytes = &cloud.bytes()[first * layout.stride..];
    let single = |at: usize| bytemuck::pod_read_unaligned::<f32>(&bytes[at..at + 4]);
    let double = |at: usize| bytemuck::pod_read_unaligned::<f64>(&bytes[at..at + 8]);
    let is_single = layout.coordinate == Coordinate::F32;
    let [x, y, z] = layout.offsets;
    let mut done = 0;
    if is_single && (y, z) == (x + 4, x + 8) {
        // The usual layout. A vector takes in the four bytes after a point, which the last may lack.
        done =
            if bytes.len() < x + (count - 1) * layout.stride + 16 { count - 1 } else { count } & !3;
        for first in (0..done).step_by(4) {
            let mut points = [f32x4::splat(simd, 0.0); 4];
            for (at, point) in (first..).zip(&mut points) {
                let bytes = &bytes[x + at * layout.stride..][..16];
                *point = f32x4::load_array(simd, bytemuck::pod_read_unaligned(bytes));
            }
            let (even, odd) = (points[0].interleave(points[2]), points[1].interleave(points[3]));
            let axes = [even.0.zip_low(odd.0), even.0.zip_high(odd.0), even.1.zip_low(odd.1)];
            for (values, axis) in run.iter_mut().zip(axes) {
                axis.store_slice(&mut values[first..first + 4]);
            }
        }
    }
    for point in done..count {
        for (values, offset) in run.iter_mut().zip(layout.offsets) {
            let at = offset + point * layout.stride;
            values[point] = if is_single { single(at) } else { double(at) as f32 };
        }
    }
    run.iter_mut().for_each(|values| values[count..].fill(0.0));
    if run.as_flattened().iter().fold(true, |all, value| all & (value.abs() <= HUGE)) {
        return;
    }
    for point in 0..count {
        if run.iter().all(|values| values[point].abs() <= HUGE) {
            continue;
        }
        let places = layout.offsets.map(|offset| offset + point * layout.stride);
        let exact = places.map(|at| if is_single { single(at).into() } else { double(at) });
        let finite = exact.iter().all(|value| value.is_finite());
        let largest = exact.iter().fold(0.0, |largest, value| value.abs().max(largest));
        for (values, value) in run.iter_mut().zip(exact) {
            values[point] = if finite { (value / largest) as f32 * HUGE } else { 0.0 };
        }
    }
}
