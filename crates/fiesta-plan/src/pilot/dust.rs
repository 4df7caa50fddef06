//! Specks of dust or rain, which a map must show and a pilot must not flee from.
//!
//! A speck is a few obstacle voxels that have just appeared, with nothing beside them. So is the
//! first sign of a wire, and in clear air it counts at once. But nothing real keeps appearing out
//! of empty space right beside the vehicle. Where specks do, each is overlooked until it has lasted.

use crate::Point;
use fiesta_core::{BlockIndex, BlockMask, BlockStates, DistanceField, VoxelBox, VoxelIndex};
use hashbrown::HashMap;

/// Specks are looked for within this many metres along each axis, and at most so many voxels.
const REACH: (f64, f64) = (4.0, 40.0);
/// The most voxels in a speck.
const SIZE: usize = 10;
/// Metres from the vehicle within which a real thing would have been seen before.
const BESIDE: f64 = 1.0;
/// The seconds after which a speck is an obstacle like any other: one that appeared farther away,
/// and one that appeared beside the vehicle.
const LASTED: [f64; 2] = [0.7, 3.0];
/// The air is dusty when specks have appeared beside it in so many snapshots within so many seconds.
const DUSTY: (usize, f64) = (3, 6.0);

#[derive(Clone, Debug, Default)]
pub(super) struct Dust {
    /// The voxels round the vehicle at the last look.
    before: HashMap<BlockIndex, BlockStates>,
    /// The voxels of specks, each with the time at which it will have lasted.
    specks: HashMap<VoxelIndex, f64>,
    /// The same for voxels that appeared on the vehicle's hull, where dust is so dense that its
    /// specks run together.
    touching: HashMap<VoxelIndex, f64>,
    /// When specks appeared beside the vehicle.
    signs: Vec<f64>,
}

impl Dust {
    /// Takes in a snapshot, and gives the voxels that are to be overlooked.
    pub fn specks(
        &mut self,
        field: &dyn DistanceField,
        here: &Point,
        radius: f64,
        time: f64,
    ) -> HashMap<BlockIndex, BlockMask> {
        let reach = (REACH.0 / field.lattice().voxel_size()).min(REACH.1) as u16;
        let middle = field.lattice().voxel_at(here).unwrap_or_default();
        let now: HashMap<_, _> = (VoxelBox::new(middle, middle).grown(reach).blocks())
            .map(|block| (block, field.block_states(block)))
            .collect();
        // What is out of reach may be anything.
        let is_occupied = |voxel: VoxelIndex| {
            now.get(&voxel.block()).is_none_or(|states| states.occupied().contains(voxel.place()))
        };

        let first =
            self.before.is_empty().then(|| BlockStates::new(BlockMask::EMPTY, BlockMask::EMPTY));
        self.touching.retain(|voxel, lasted| time < *lasted && is_occupied(*voxel));
        let mut fresh = Vec::new();
        for (block, states) in &now {
            let Some(old) = self.before.get(block).copied().or(first) else { continue };
            for voxel in (states.occupied() & !old.occupied()).voxels(*block) {
                let metres = (field.lattice().centre(voxel) - here).norm();
                if metres < radius + field.lattice().voxel_size() {
                    self.touching.insert(voxel, time + LASTED[1]);
                }
                // In clear air, only the signs of dust are worth the work.
                if metres < BESIDE || !self.signs.is_empty() {
                    fresh.push((voxel, metres < BESIDE, old.free().contains(voxel.place())));
                }
            }
        }
        let is_solid = |voxel| is_occupied(voxel) && !self.touching.contains_key(&voxel);
        let is_speck = |voxel| is_occupied(voxel) && is_apart(voxel, is_solid);
        self.specks.retain(|voxel, lasted| time < *lasted && is_speck(*voxel));
        let mut is_a_sign = false;
        for (voxel, is_beside, was_free) in fresh.into_iter().filter(|(voxel, ..)| is_speck(*voxel))
        {
            is_a_sign |= is_beside && was_free;
            self.specks.insert(voxel, time + LASTED[usize::from(is_beside)]);
        }
        self.signs.retain(|when| time - when < DUSTY.1);
        self.signs.extend(is_a_sign.then_some(time));
        self.before = now;

        let mut hidden: HashMap<BlockIndex, BlockMask> = HashMap::new();
        if self.signs.len() >= DUSTY.0 {
            for voxel in self.specks.keys().chain(self.touching.keys()) {
                hidden.entry(voxel.block()).or_default().insert(voxel.place());
            }
        }
        hidden
    }
}

/// Whether a voxel is joined to few obstacles by faces, edges or corners.
fn is_apart(voxel: VoxelIndex, is_occupied: impl Fn(VoxelIndex) -> bool) -> bool {
    let (mut joined, mut done) = (vec![voxel], 0);
    while let Some(&next) = joined.get(done) {
        for neighbour in VoxelBox::new(next, next).grown(1).voxels() {
            if !joined.contains(&neighbour) && is_occupied(neighbour) {
                joined.push(neighbour);
            }
            if joined.len() > SIZE {
                return false;
            }
        }
        done += 1;
    }
    true
}
