//! Less of a map: a box of it, or the same with larger voxels.

use crate::field::Movers;
use crate::{Error, Field, Mapper, SettingError, Settings, query};
use fiesta_core::{
    BlockIndex, BlockMask, BlockStates, DistanceField, Lattice, Track, UnknownSpace, VoxelBox,
    VoxelSet,
};
use hashbrown::HashMap;
use std::sync::Arc;

impl Field {
    /// The same with only a box's voxels listed, for an export or a picture: all others are unknown.
    /// Distances stay those of the whole map, so obstacles just outside the box still count.
    pub fn cropped(&self, area: VoxelBox) -> Self {
        let sightings = self.sighted_within(&area);
        let [low, high] =
            [area.min(), area.max().offset([1; 3])].map(|it| self.lattice().corner(it));
        let reaches =
            |it: &&Track| low <= it.position + it.size / 2.0 && it.position - it.size / 2.0 <= high;
        let tracks = self.tracks().iter().filter(reaches).copied().collect();
        let movers = Movers { sightings: Arc::new(sightings), tracks, ..Movers::default() };
        Self::new(query::Restricted::new(self.clone()).within(area), movers).with_surface_of(self)
    }

    /// The same map with larger voxels, which need not be a multiple of its own. Such a voxel is an
    /// obstacle if any part of it is, and else free if any part is. It has no [surface](Self::surface).
    pub fn coarsened(&self, voxel_size: f64) -> Result<Self, Error> {
        let ratio = Lattice::new(voxel_size)?.voxel_size() / self.lattice().voxel_size();
        if !(1.0 - 1e-9..=4096.0).contains(&ratio) {
            let expected =
                format!("from 1 to 4096 times the map's own, {} m", self.lattice().voxel_size());
            return Err(SettingError::new("the voxel size", voxel_size, expected).into());
        }
        // Voxels whose faces only meet, as far as rounding lets them, do not overlap.
        let scaled = |area: VoxelBox, by: f64| {
            let low = area.min().to_array().map(|at| (f64::from(at) * by + 1e-6).floor() as i32);
            let high =
                area.max().to_array().map(|at| (f64::from(at + 1) * by - 1e-6).floor() as i32);
            VoxelBox::new(low.into(), high.into())
        };
        let parts = |voxel| scaled(VoxelBox::new(voxel, voxel), ratio);
        // Those with a part that is observed, occupied, and a lasting obstacle.
        let mut coarse = HashMap::<BlockIndex, [BlockMask; 3]>::new();
        for block in self.blocks() {
            let states = self.block_states(block);
            let layers =
                [states.observed(), states.occupied(), states.occupied() & !self.sightings(block)];
            let Some(area) = layers[0].bounds(block).map(|it| scaled(it, ratio.recip())) else {
                continue;
            };
            for into in area.blocks() {
                let masks = coarse.entry(into).or_default();
                for voxel in area.mask_in(into).voxels(into) {
                    let inside = parts(voxel).mask_in(block);
                    for (mask, _) in
                        masks.iter_mut().zip(layers).filter(|it| !(it.1 & inside).is_empty())
                    {
                        mask.insert(voxel.place());
                    }
                }
            }
        }
        let (mut lasting, mut sightings) = (Vec::new(), VoxelSet::new());
        for (block, [observed, occupied, still]) in coarse {
            let mut free = observed & !occupied;
            if self.unknown_space() == UnknownSpace::Obstacle {
                free = free
                    .places()
                    .filter(|at| query::box_state(self, &parts(block.voxel(*at))).unknown == 0)
                    .collect();
            }
            lasting.push((block, BlockStates::new(free, still)));
            sightings.add(block, occupied & !still);
        }
        lasting.sort_unstable_by_key(|(block, _)| *block);
        Ok(Mapper::with_states(&self.own_settings(voxel_size), &lasting, sightings, self.tracks())?
            .field())
    }

    /// The same map in another frame, with the nearest voxels there. It has no tracks and no
    /// [surface](Self::surface). Fails unless `new_from_old` is a rigid transform.
    pub fn moved(&self, new_from_old: &crate::Isometry3<f64>) -> Result<Self, Error> {
        let by = crate::pose_from_quaternion(
            new_from_old.translation.vector.into(),
            new_from_old.rotation.coords.into(),
        )?;
        let (lattice, back) = (self.lattice(), by.inverse());
        let carry =
            |by: &crate::Isometry3<f64>, voxel| lattice.voxel_at(&(by * lattice.centre(voxel)));
        let centres =
            self.blocks().into_iter().filter_map(|block| carry(&by, block.origin().offset([4; 3])));
        let blocks = std::collections::BTreeSet::from_iter(
            centres.flat_map(|it| VoxelBox::new(it, it).grown(8).blocks()),
        );
        // Each new voxel looks back, so that a surface gets no hole; and each obstacle lands in one.
        let landed =
            VoxelSet::from_iter(self.occupied_voxels().filter_map(|voxel| carry(&by, voxel)));
        let mut last = None;
        let states = blocks.into_iter().map(|block| {
            let (mut observed, mut occupied) = (BlockMask::EMPTY, landed.mask(block));
            for (place, from) in
                (0..512).filter_map(|place| Some((place, carry(&back, block.voxel(place))?)))
            {
                last.take_if(|(known, _)| *known != from.block());
                match last
                    .get_or_insert_with(|| (from.block(), self.block_states(from.block())))
                    .1
                    .state(from.place())
                {
                    crate::State::Occupied => occupied.insert(place),
                    crate::State::Free => observed.insert(place),
                    crate::State::Unknown => {}
                }
            }
            (block, BlockStates::new(observed, occupied))
        });
        let states = Vec::from_iter(states.filter(|it| !it.1.observed().is_empty()));
        Ok(Mapper::with_states(
            &self.own_settings(lattice.voxel_size()),
            &states,
            VoxelSet::new(),
            &[],
        )?
        .field())
    }

    /// A mapper with this snapshot's states, surface and tracks, to save or to go on with. Each voxel is as
    /// sure as the clamps allow, what lies behind a sighting is unknown, and the engine is the exact one.
    pub fn to_mapper(&self) -> Result<Mapper, Error> {
        let subvoxel = self.returns().map(|_| true);
        Mapper::holding(
            self,
            &Settings { subvoxel, ..self.own_settings(self.lattice().voxel_size()) },
        )
    }

    fn own_settings(&self, voxel_size: f64) -> Settings {
        let max_distance = Some(self.max_distance().clamp(voxel_size, 255.0 * voxel_size));
        Settings {
            voxel: Some(voxel_size),
            max_distance,
            unknown: Some(self.unknown_space()),
            ..Settings::default()
        }
    }
}
