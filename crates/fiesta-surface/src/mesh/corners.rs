//! Where the corners of the voxels go in a mesh. Lengths are in voxels.

use super::unit;
use crate::around::{Around, Local, plus, slot};
use crate::element::{Form, Vector};
use crate::fit::Patch;
use std::sync::Arc;

/// Times that a corner with no fitted surface moves to the middle of its neighbours.
const SMOOTHINGS: usize = 2;
/// It stays this near along each axis, so that what is one voxel thick keeps some thickness.
const LEASH: f32 = 0.36;

/// Corners are wanted from 0 to 8, and smoothing looks at their neighbours.
const MARGIN: i32 = SMOOTHINGS as i32 + 1;
const SIDE: usize = 9 + 2 * MARGIN as usize;

#[derive(Clone, Copy)]
pub(super) struct Corner {
    /// From its place in the lattice.
    pub shift: Vector,
    pub normal: Vector,
    /// Whether it is on discs. Those have two sides, which share it.
    pub is_flat: bool,
}

/// The corners in and round a block, each worked out once.
pub(super) struct Corners<'a> {
    patches: &'a [Arc<Patch>],
    solid: Around,
    /// After each smoothing. They are allocated when the first is needed.
    shifts: Vec<[Option<Vector>; SMOOTHINGS + 1]>,
    done: Vec<Option<Corner>>,
}

fn index(corner: Local) -> usize {
    corner.iter().fold(0, |index, at| index * SIDE + (at + MARGIN) as usize)
}

/// From a corner to one of its eight voxels.
fn step(number: usize) -> [i32; 3] {
    [0, 1, 2].map(|axis| (number >> axis & 1) as i32 - 1)
}

/// From a corner to that voxel's centre.
fn centre(number: usize) -> Vector {
    Vector::from(step(number).map(|at| at as f32 + 0.5))
}

impl<'a> Corners<'a> {
    pub fn new(patches: &'a [Arc<Patch>]) -> Self {
        let solid = Around::new(|slot| patches[slot].voxels);
        Self { patches, solid, shifts: Vec::new(), done: vec![None; 9 * 9 * 9] }
    }

    pub fn get(&mut self, corner @ [x, y, z]: Local) -> Corner {
        let at = (x + 9 * y + 81 * z) as usize;
        let found = self.done[at].or_else(|| self.fitted(corner));
        let found = found.unwrap_or_else(|| self.smoothed(corner));
        *self.done[at].insert(found)
    }

    /// A bit for each of the eight voxels that is solid.
    fn pattern(&self, corner: Local) -> u32 {
        let row =
            |at: i32| self.solid.row(plus(corner, [-1, (at & 1) - 1, at / 2 - 1]), 2) << (2 * at);
        row(0) | row(1) | row(2) | row(3)
    }

    fn outward(&self, corner: Local) -> Vector {
        let pattern = self.pattern(corner);
        -(0..8).filter(|at| pattern >> at & 1 != 0).map(centre).sum::<Vector>()
    }

    /// The mean of its places on the elements of its voxels, unless one of those is a cube.
    fn fitted(&self, corner: Local) -> Option<Corner> {
        let (pattern, outward) = (self.pattern(corner), self.outward(corner));
        let (mut shift, mut normal, mut total, mut flat) =
            (Vector::zeros(), Vector::zeros(), 0.0, 0.0);
        for number in (0..8).filter(|at| pattern >> at & 1 != 0) {
            let (slot, place) = slot(plus(corner, step(number)));
            let element = self.patches[slot].element(place)?;
            // The square root keeps a sparse neighbour's say.
            let (point, weight) = (-centre(number), element.weight.sqrt());
            let (onto, away) = match element.form {
                Form::Cube => return None,
                Form::Disc { normal } => {
                    flat += weight;
                    (-normal * (point - element.centre).dot(&normal), normal)
                }
                Form::Rod { .. } => {
                    // Going by the side that the corner is on keeps the tube open, wherever the rod lies.
                    let probe = element.centre + outward.try_normalize(0.0).unwrap_or(point) * 1.5;
                    let (distance, away) = element.measure(probe);
                    (probe - away * distance - point, away)
                }
            };
            (shift, normal, total) =
                (shift + onto * weight, normal + away * weight, total + weight);
        }
        let normal = normal.try_normalize(1e-3 * total).or(outward.try_normalize(0.0));
        Some(Corner {
            shift: shift / total,
            normal: normal.unwrap_or_else(Vector::z),
            is_flat: flat > 0.0,
        })
    }

    fn smoothed(&mut self, corner: Local) -> Corner {
        self.shifts.resize(SIDE.pow(3), Default::default());
        let mut normal = 2.0 * self.outward(corner);
        for way in self.ways(corner) {
            normal += self.outward(plus(corner, way)) * 0.9;
        }
        let normal = normal.try_normalize(1e-3).unwrap_or_else(Vector::z);
        Corner { shift: self.shift(corner, SMOOTHINGS), normal, is_flat: false }
    }

    /// The steps to the corners that share an edge of the mesh with this one.
    fn ways(&self, corner: Local) -> impl Iterator<Item = [i32; 3]> + use<> {
        let pattern = self.pattern(corner);
        let halves = [(0, 0x55), (1, 0x33), (2, 0x0f)].into_iter();
        let halves =
            halves.flat_map(|(axis, low)| [(unit(axis, -1), low), (unit(axis, 1), 0xff ^ low)]);
        halves.filter(move |(_, half)| ![0, *half].contains(&(pattern & half))).map(|(way, _)| way)
    }

    fn shift(&mut self, corner: Local, smoothings: usize) -> Vector {
        if let Some(shift) = self.shifts[index(corner)][smoothings] {
            return shift;
        }
        let (mut sum, mut count) = (Vector::zeros(), 0.0);
        if let Some(fewer) = smoothings.checked_sub(1) {
            (sum, count) = (2.0 * self.shift(corner, fewer), 2.0);
            for way in self.ways(corner) {
                sum += self.shift(plus(corner, way), fewer) + Vector::from(way.map(|it| it as f32));
                count += 1.0;
            }
        } else {
            // The middle of the faces that meet here.
            let pattern = self.pattern(corner);
            for (one, other) in (0..8).flat_map(|one| [1, 2, 4].map(|axis| (one, one ^ axis))) {
                if pattern >> one & 1 > pattern >> other & 1 {
                    (sum, count) = (sum + (centre(one) + centre(other)) / 2.0, count + 1.0);
                }
            }
        }
        let shift = (sum / f32::max(count, 1.0)).map(|at| at.clamp(-LEASH, LEASH));
        *self.shifts[index(corner)][smoothings].insert(shift)
    }
}
