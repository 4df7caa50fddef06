//! Keeps a depth pixel of 0 from clearing where it may mean "too close".
//!
//! Many cameras write 0 both where nothing is in range and where something is nearer than they can
//! measure. The pixel does not say which, but the map may: it has seen the thing come closer.

use fiesta_core::{
    BlockIndex, BlockMask, DepthImage, Frame, FrameError, Lattice, Point3, VoxelBox,
};

/// Few depth cameras measure nearer than so many metres.
const BLIND_RANGE: f64 = 0.6;
/// The most voxels that are searched, each way.
const REACH: f64 = 64.0;
/// Directions are compared in a grid of so many cells each way.
const CELLS: usize = 64;

/// The space before a depth camera that is too near for it to measure.
#[derive(Clone, Copy, Debug)]
pub struct BlindZone {
    lattice: Lattice,
    /// In metres.
    depth: f64,
}

impl BlindZone {
    /// It reaches to `min_range`, and at least 0.6 m.
    pub fn new(lattice: Lattice, min_range: f64) -> Self {
        Self { lattice, depth: BLIND_RANGE.max(min_range) }
    }

    /// The frame, with the pixels of 0 that look at an obstacle in the zone made invalid. `None` if no
    /// obstacle is that near. `occupied` gives the obstacles of a block.
    pub fn guard(
        &self,
        frame: &Frame<'_>,
        image: &DepthImage<'_>,
        occupied: impl Fn(BlockIndex) -> BlockMask,
    ) -> Result<Option<Frame<'static>>, FrameError> {
        let Self { lattice, depth } = *self;
        let (pose, size) = (frame.world_from_sensor(), lattice.voxel_size());
        let Some(sensor) = lattice.voxel_at(&pose.translation.vector.into()) else {
            return Ok(None);
        };
        let radius = size * 0.87;
        let near =
            VoxelBox::new(sensor, sensor).grown((2.0 * depth / size).ceil().min(REACH) as u16);
        // The cell of a slope, on a scale that holds any.
        let cell =
            |slope: f64| ((slope / (1.0 + slope.abs()) + 1.0) / 2.0 * (CELLS - 1) as f64) as usize;
        let mut hidden = [0u64; CELLS];
        for voxel in near.blocks().flat_map(|block| occupied(block).voxels(block)) {
            let point: Point3<f64> = pose.inverse_transform_point(&lattice.centre(voxel));
            if point.z > -radius && point.z < depth + radius {
                let z = point.z.max(radius / 2.0);
                let span = |at: f64| [cell((at - radius) / z), cell((at + radius) / z)];
                let ([left, right], [top, bottom]) = (span(point.x), span(point.y));
                let columns = u64::MAX << left & u64::MAX >> (CELLS - 1 - right);
                hidden[top..=bottom].iter_mut().for_each(|row| *row |= columns);
            }
        }
        if hidden == [0; CELLS] {
            return Ok(None);
        }
        let (mut pixels, width) = (image.to_floats(), image.width());
        for (at, pixel) in pixels.iter_mut().enumerate().filter(|(_, pixel)| **pixel == 0.0) {
            let ray = image.ray(at % width, at / width);
            if ray.is_some_and(|[x, y]| hidden[cell(y)] >> cell(x) & 1 != 0) {
                *pixel = f32::NAN;
            }
        }
        frame.with_contents(*pose, image.with_pixels(pixels)?).map(Some)
    }
}
