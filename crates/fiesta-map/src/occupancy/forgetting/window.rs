//! The cube round the sensor, in whole blocks, outside which nothing is kept.

use crate::{BlockIndex, VoxelBox, VoxelIndex};
use hashbrown::HashSet;

#[derive(Debug)]
pub(crate) struct Window {
    /// Voxels each way from the sensor's.
    reach: i32,
    /// A box that is known to hold every block of the map.
    cleared: Option<VoxelBox>,
}

impl Window {
    pub fn new(voxels: f64) -> Self {
        Self { reach: voxels.ceil().min(1e9) as i32, cleared: None }
    }

    pub fn around(&self, sensor: VoxelIndex) -> VoxelBox {
        let [low, high] = [-self.reach, self.reach].map(|by| sensor.offset([by; 3]).block());
        VoxelBox::new(low.origin(), high.origin().offset([7; 3]))
    }

    pub fn move_to(&mut self, sensor: VoxelIndex) {
        self.cleared = Some(self.around(sensor));
    }

    /// A block has been added by other means than a frame.
    pub fn note_new(&mut self, block: BlockIndex) {
        self.cleared = self.cleared.filter(|cleared| cleared.contains(block.origin()));
    }

    /// The blocks outside the window at this position, ascending.
    pub fn left_behind(&self, sensor: VoxelIndex, held: &HashSet<BlockIndex>) -> Vec<BlockIndex> {
        let window = self.around(sensor);
        let slabs = self.cleared.map(|cleared| outside(cleared, &window));
        let few = |slabs: &Vec<VoxelBox>| {
            slabs.iter().map(VoxelBox::volume).sum::<u128>() / 512 <= held.len() as u128
        };
        let mut blocks: Vec<_> = match slabs.filter(few) {
            Some(slabs) => {
                slabs.iter().flat_map(VoxelBox::blocks).filter(|it| held.contains(it)).collect()
            }
            None => held.iter().copied().filter(|it| !window.contains(it.origin())).collect(),
        };
        blocks.sort_unstable();
        blocks
    }
}

/// Boxes that do not overlap, and together are the part of `rest` outside `window`.
pub(crate) fn outside(mut rest: VoxelBox, window: &VoxelBox) -> Vec<VoxelBox> {
    let Some(shared) = rest.intersection(window) else { return vec![rest] };
    let mut slabs = Vec::new();
    for axis in 0..3 {
        let (min, max) = (rest.min().to_array(), rest.max().to_array());
        let between = |low, high| {
            let (mut min, mut max) = (min, max);
            (min[axis], max[axis]) = (low, high);
            (low <= high).then(|| VoxelBox::new(min.into(), max.into()))
        };
        let (low, high) = (shared.min().to_array()[axis], shared.max().to_array()[axis]);
        slabs.extend(between(min[axis], low - 1).into_iter().chain(between(high + 1, max[axis])));
        rest = between(low, high).unwrap_or(shared);
    }
    slabs
}
