//! End voxels as rays of the fan, sorted by face and length.

use super::pixels::FINEST_LEVEL;
use crate::ends::Ends;
use crate::sensor::{MAX_RAY_VOXELS, SUBDIVISIONS, Sensor};
use fiesta_core::VoxelIndex;

/// Face 2·a looks along axis a, and the next one against it.
pub(super) const FACES: usize = 6;

/// A voxel that holds a return in range can have its centre 0.87 voxel beyond the range, and a ray
/// is a little off its line. So rays that only clear go on for this many voxels more.
const BEYOND_RANGE: f64 = 1.5;

/// A pixel of the finest level: its column and its row.
pub(super) type Direction = [u16; 2];

/// The axes of a face: the one that it looks along, that of its columns, and that of its rows.
#[inline(always)]
pub(super) fn axes(face: usize) -> [usize; 3] {
    [[0, 1, 2], [1, 0, 2], [2, 0, 1]][face / 2]
}

#[derive(Debug, Default)]
pub(super) struct Rays {
    /// Whether any ray leaves the sensor's voxel.
    pub any_leaves: bool,
    /// With their keys: `length · FACES + face`.
    unsorted: Vec<(u32, Direction)>,
    sorted: Vec<Direction>,
    /// For each key, where its rays start in `sorted`.
    starts: Vec<u32>,
}

/// The rays of one face.
pub(super) struct FaceRays<'a> {
    pub face: usize,
    rays: &'a Rays,
}

impl Rays {
    pub fn len(&self) -> usize {
        self.sorted.len()
    }

    pub fn list(&mut self, sensor: &Sensor, ends: &Ends, range: f64) {
        let within = sensor.fraction.map(|it| it as f32 / SUBDIVISIONS as f32);
        let reach = (range + BEYOND_RANGE) as f32;
        self.unsorted.clear();
        self.any_leaves = false;
        for end in &ends.blocks {
            let corner = end.block.origin().offset(sensor.voxel.map(|at| -at));
            let [clearing, hit] = end.masks;
            hit.places().for_each(|place| self.add(corner, place, within, None));
            if !clearing.is_empty() {
                let places = (clearing & !hit).places();
                places.for_each(|place| self.add(corner, place, within, Some(reach)));
            }
        }
        self.sort();
    }

    /// `corner` is that of the end's block, from the sensor's voxel.
    #[inline(always)]
    fn add(&mut self, corner: VoxelIndex, place: usize, within: [f32; 3], reach: Option<f32>) {
        let place = place as i32;
        let steps = [corner.x + (place & 7), corner.y + (place >> 3 & 7), corner.z + (place >> 6)];
        let [x, y, z] = [0, 1, 2].map(|axis| steps[axis] as f32 + 0.5 - within[axis]);
        let (axis, along, across, steps, within) = if x.abs() >= y.abs() && x.abs() >= z.abs() {
            (0, x, [y, z], steps[0], within[0])
        } else if y.abs() >= z.abs() {
            (1, y, [x, z], steps[1], within[1])
        } else {
            (2, z, [x, y], steps[2], within[2])
        };
        self.any_leaves |= steps != 0;
        // The slices between the sensor's and the end's.
        let mut length = steps.abs() - 1;
        if let Some(reach) = reach {
            let first = if along < 0.0 { 0.5 + within } else { 1.5 - within };
            let last = reach * along.abs() / (x * x + y * y + z * z).sqrt();
            length = length.min((last - first + 1.0) as i32);
        }
        if length > 0 {
            const HALF: f32 = (1 << FINEST_LEVEL) as f32;
            let scale = HALF / along.abs();
            let face = 2 * axis + u32::from(along < 0.0);
            let key = length.min(i32::from(MAX_RAY_VOXELS) + 2) as u32 * FACES as u32 + face;
            self.unsorted.push((key, across.map(|across| (across * scale + HALF) as u16)));
        }
    }

    fn sort(&mut self) {
        let most = self.unsorted.iter().map(|(key, _)| *key as usize).max().unwrap_or(0);
        self.starts.clear();
        self.starts.resize((most / FACES + 1) * FACES + 1, 0);
        self.unsorted.iter().for_each(|(key, _)| self.starts[*key as usize] += 1);
        let mut total = 0;
        for start in &mut self.starts {
            total += *start;
            *start = total;
        }
        self.sorted.resize(self.unsorted.len(), [0; 2]);
        for &(key, direction) in &self.unsorted {
            let start = &mut self.starts[key as usize];
            *start -= 1;
            self.sorted[*start as usize] = direction;
        }
    }

    pub fn of_face(&self, face: usize) -> FaceRays<'_> {
        FaceRays { face, rays: self }
    }
}

impl FaceRays<'_> {
    /// The rays whose last slice is this one. The sensor's is slice 0.
    #[inline]
    pub fn ending_in(&self, slice: usize) -> &[Direction] {
        let (key, starts) = (slice * FACES + self.face, &self.rays.starts);
        &self.rays.sorted[starts[key] as usize..starts[key + 1] as usize]
    }

    /// The last slice that a ray passes; 0 if there is none.
    pub fn longest(&self) -> usize {
        let slices = 1..self.rays.starts.len() / FACES;
        slices.rev().find(|&slice| !self.ending_in(slice).is_empty()).unwrap_or(0)
    }
}
