//! How a frame changes the returns. Each voxel's result depends on that voxel alone.

use crate::returns::{BlockReturns, Mean, Ranks, Returns};
use fiesta_core::{BlockIndex, BlockMask, ChangeSet, Lattice, Marks, Point3};
use std::sync::Arc;

/// What is left of a voxel's weight at its next hit, so that a surface can follow a small move.
const FADE: f32 = 31.0 / 32.0;
/// The same for a sighting, which may be moving.
const SIGHTING_FADE: f32 = 0.25;
/// What a hit counts as if thinning left it no return.
const NO_RETURN: f32 = 1e-3;
/// It is then at its voxel's centre, with this much more noise, in voxels.
const NO_PLACE: f32 = 0.15;

/// Where a frame was taken from, and by what.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    /// The map's.
    pub lattice: Lattice,
    /// In the world.
    pub sensor: Point3<f64>,
    /// Whether it is a depth image, and no cloud.
    pub is_depth: bool,
}

impl Look {
    /// The standard deviation along a ray, as the terms of a polynomial in the range, in metres. It is
    /// that of an ordinary stereo camera, or of an ordinary lidar with the error of its pose.
    fn noise(&self) -> [f32; 3] {
        if self.is_depth { [0.005, 0.0, 0.004] } else { [0.015, 0.001, 0.0] }
    }
}

const LANES: usize = 8;

/// Some hit voxels of one block, laid out so that the compiler blends them at once.
#[derive(Default)]
struct Lanes {
    /// Each one's place in the block, and among its means.
    places: [i32; LANES],
    ranks: [usize; LANES],
    sums: [[i32; LANES]; 4],
    fades: [f32; LANES],
    means: ([u32; LANES], [f32; LANES], [u32; LANES]),
}

impl Lanes {
    /// `sensor` is in voxels from the block's corner.
    #[inline(never)]
    fn blend(&mut self, sensor: [f32; 3], size: f32, [a, b, c]: [f32; 3]) {
        let (places, weights, views) = &mut self.means;
        for lane in 0..LANES {
            let old = Mean { place: places[lane], weight: weights[lane], view: views[lane] };
            let count = self.sums[3][lane] as f32;
            let (count, empty) = if count > 0.0 { (count, 0.0) } else { (NO_RETURN, 1.0) };
            let (mut place, mut ray, share) = ([0.0; 3], [0.0; 3], 1.0 / (256.0 * count));
            for axis in 0..3 {
                place[axis] = self.sums[axis][lane] as f32 * share + (0.5 / 256.0 + 0.5 * empty);
                ray[axis] =
                    sensor[axis] - (self.places[lane] >> (3 * axis) & 7) as f32 - place[axis];
            }
            let range = (ray[0] * ray[0] + ray[1] * ray[1] + ray[2] * ray[2] + 1e-6).sqrt();
            let noise = a + range * size * (b + range * size * c);
            let weight = count / (noise * noise) + 1e-12;
            let total = old.weight * self.fades[lane] + weight;
            let (share, mut side, before) = (weight / total, old.side(), old.place());
            let along = share / range;
            for axis in 0..3 {
                place[axis] = before[axis] * (1.0 - share) + place[axis] * share;
                side[axis] = side[axis] * (1.0 - share) + ray[axis] * along;
            }
            let noise =
                old.noise() * (1.0 - share) + (noise * (1.0 / size) + NO_PLACE * empty) * share;
            let new = Mean::new(place, total, side, noise);
            (places[lane], weights[lane], views[lane]) = (new.place, new.weight, new.view);
        }
    }
}

impl Returns {
    /// Drops the returns of obstacles that have gone, and of other voxels that eight frames have
    /// passed since their last hit. `changes` are the frame's own.
    pub fn clear(
        &mut self,
        (marks, changes): (&Marks, &ChangeSet),
        occupied: impl Fn(BlockIndex) -> BlockMask,
    ) {
        for (block, change) in changes.blocks() {
            let gone = change.deleted | change.forgotten;
            if !gone.is_empty() {
                self.forget(block, gone & !occupied(block));
            }
        }
        for marks in marks.blocks() {
            let Some(old) = self.held(marks.block) else { continue };
            let mut carry = old.voxels & marks.passed & !marks.hit;
            if !carry.is_empty() {
                carry &= !occupied(marks.block);
            }
            if carry.is_empty() {
                continue;
            }
            let mut new = BlockReturns::clone(old);
            for bits in &mut new.misses {
                (*bits, carry) = (*bits ^ carry, *bits & carry);
            }
            self.put(
                marks.block,
                Arc::new(if carry.is_empty() { new } else { new.without(carry) }),
            );
        }
    }

    /// Takes in the returns of a block's `hits`: for each in turn, the sums of their places from 0 to
    /// 255, and their number. Only the voxels in `kept` keep any.
    pub fn add(
        &mut self,
        look: &Look,
        (block, hits, sums): (BlockIndex, BlockMask, &[[u32; 4]]),
        [kept, sightings]: [BlockMask; 2],
    ) {
        if (hits & kept).is_empty() {
            return;
        }
        let size = look.lattice.voxel_size();
        let sensor = ((look.sensor - look.lattice.corner(block.origin())) / size).cast().into();
        let mut new = match self.held(block) {
            Some(old) => old.with(hits),
            None => BlockReturns::default().with(hits),
        };
        new.misses = new.misses.map(|bits| bits & !hits);
        let (ranks, means) = (Ranks::of(new.voxels), Arc::make_mut(&mut new.means));
        let (mut places, mut lanes) = (hits.sparse_places(), Lanes::default());
        for sums in sums.chunks(LANES) {
            for (lane, (sums, place)) in sums.iter().zip(&mut places).enumerate() {
                (lanes.places[lane], lanes.ranks[lane]) = (place as i32, ranks.before(place));
                (0..4).for_each(|part| lanes.sums[part][lane] = sums[part] as i32);
                lanes.fades[lane] = if sightings.contains(place) { SIGHTING_FADE } else { FADE };
                let Mean { place, weight, view } = means[lanes.ranks[lane]];
                (lanes.means.0[lane], lanes.means.1[lane], lanes.means.2[lane]) =
                    (place, weight, view);
            }
            lanes.blend(sensor, size as f32, look.noise());
            for (lane, rank) in lanes.ranks[..sums.len()].iter().enumerate() {
                let (places, weights, views) = &lanes.means;
                means[*rank] =
                    Mean { place: places[lane], weight: weights[lane], view: views[lane] };
            }
        }
        let unwanted = hits & !kept;
        self.put(block, Arc::new(if unwanted.is_empty() { new } else { new.without(unwanted) }));
    }
}
