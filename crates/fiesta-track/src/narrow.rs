//! The obstacles that beams can miss, by the sensor that has hit them.

use crate::image::Width;
use fiesta_core::{BlockIndex, BlockMask, VoxelIndex};
use hashbrown::HashMap;

/// Two bits for each voxel of a block, which are the number of its [`Width`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Widths(pub [BlockMask; 2]);

impl Widths {
    #[inline(always)]
    pub fn narrow(&self) -> BlockMask {
        self.0[0] | self.0[1]
    }

    /// With the specks.
    pub fn thin(&self) -> BlockMask {
        self.0[1]
    }

    #[inline(always)]
    pub fn specks(&self) -> BlockMask {
        self.0[0] & self.0[1]
    }

    #[inline(always)]
    pub fn get(&self, place: usize) -> Width {
        match [self.0[1].contains(place), self.0[0].contains(place)] {
            [false, false] => Width::Broad,
            [false, true] => Width::Slender,
            [true, false] => Width::Thin,
            [true, true] => Width::Speck,
        }
    }
}

/// The narrow obstacles of a block, for one sensor.
#[derive(Default)]
pub(crate) struct InBlock {
    /// As it has found them.
    pub own: Widths,
    /// Those that only other sensors have hit.
    pub foreign: BlockMask,
}

/// For each block, by sensor.
#[derive(Clone, Debug, Default)]
pub(crate) struct Narrow(pub HashMap<BlockIndex, Vec<(usize, Widths)>>);

impl Narrow {
    #[inline(always)]
    pub fn has_any_in(&self, block: BlockIndex) -> bool {
        self.0.contains_key(&block)
    }

    #[inline(always)]
    pub fn in_block(&self, block: BlockIndex, sensor: usize) -> InBlock {
        let mut found = InBlock::default();
        for (by, widths) in self.0.get(&block).into_iter().flatten() {
            if *by == sensor { found.own = *widths } else { found.foreign |= widths.narrow() }
        }
        found.foreign &= !found.own.narrow();
        found
    }

    pub fn entry(&mut self, block: BlockIndex, sensor: usize) -> &mut Widths {
        let sensors = self.0.entry(block).or_insert_with(|| Vec::with_capacity(1));
        let at = sensors.binary_search_by_key(&sensor, |(by, _)| *by).unwrap_or_else(|at| {
            sensors.insert(at, (sensor, Widths::default()));
            at
        });
        &mut sensors[at].1
    }

    pub fn set(&mut self, voxel: VoxelIndex, sensor: usize, width: Width) {
        let Widths(bits) = self.entry(voxel.block(), sensor);
        let own = BlockMask::from_iter([voxel.place()]);
        for (bit, mask) in bits.iter_mut().enumerate() {
            *mask = if width as usize >> bit & 1 != 0 { *mask | own } else { *mask & !own };
        }
    }

    pub fn forget(&mut self, block: BlockIndex, voxels: BlockMask) {
        let Some(sensors) = self.0.get_mut(&block) else { return };
        sensors.retain_mut(|(_, widths)| {
            widths.0 = widths.0.map(|mask| mask & !voxels);
            !widths.narrow().is_empty()
        });
        if sensors.is_empty() {
            self.0.remove(&block);
        }
    }

    pub fn memory_bytes(&self) -> usize {
        self.0.len() * (2 * size_of::<(BlockIndex, Vec<u8>)>() + size_of::<(usize, Widths)>())
    }
}
