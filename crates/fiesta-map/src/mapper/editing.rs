//! Setting voxels without rays: the paper's deterministic grid.

use crate::{
    BlockIndex, BlockMask, BlockStates, Error, Frame, Mapper, Point3, RangeData, Shape, State,
    VoxelIndex,
};
use fiesta_frames::deskew::Treatment;
use hashbrown::HashMap;

/// A voxel that is set is as sure as the clamps allow, and later frames can change it. Distances
/// follow at the next [`update`](Self::update).
impl Mapper {
    /// Gives a voxel a state. It cannot fail, so it does not heed the memory limit.
    pub fn set_voxel(&mut self, voxel: VoxelIndex, state: State) {
        let mask = BlockMask::from_iter([voxel.place()]);
        self.occupancy.set(voxel.block(), mask, state);
        self.keep_edit(
            &[(voxel.block(), mask & self.occupancy.grid.bounds().mask_in(voxel.block()))],
            state,
        );
    }

    /// Gives a state to every voxel that a shape reaches into.
    pub fn set_shape(&mut self, shape: &Shape, state: State) -> Result<(), Error> {
        let voxels = self.voxels_of(shape, state)?;
        self.set_masks(&voxels, state)
    }

    /// Gives a state to the voxels that hold these points of the world. Points that are not finite,
    /// or not [addressable](crate::VoxelBox::ADDRESSABLE), are skipped. Returns the number of the
    /// others.
    pub fn set_points(
        &mut self,
        points: impl IntoIterator<Item = Point3<f64>>,
        state: State,
    ) -> Result<usize, Error> {
        let (mut masks, mut count) = (HashMap::<BlockIndex, BlockMask>::new(), 0);
        for voxel in points.into_iter().filter_map(|point| self.lattice.voxel_at(&point)) {
            masks.entry(voxel.block()).or_default().insert(voxel.place());
            count += 1;
        }
        let mut masks: Vec<_> = masks.into_iter().collect();
        masks.sort_unstable_by_key(|(block, _)| *block);
        self.set_masks(&masks, state)?;
        Ok(count)
    }

    /// Takes a frame as a finished map: every return is an obstacle, whatever its range, and no
    /// ray is cast. Returns the number of points.
    pub fn insert_obstacles(&mut self, frame: &Frame<'_>) -> Result<usize, Error> {
        let place = |point: [f64; 3]| frame.world_from_sensor() * Point3::from(point);
        let decision = self.preparing.deskewing.decide(frame);
        let sweep = frame.sweep().filter(|_| decision.treatment == Treatment::Deskew);
        let points = match frame.data() {
            RangeData::Depth(image) => self.set_points(image.points().map(place), State::Occupied),
            RangeData::Cloud(cloud) => {
                let placed = cloud.points().enumerate().map(|(at, point)| match sweep {
                    Some(sweep) if sweep.times()[at].is_finite() => {
                        sweep.pose_at(sweep.times()[at]) * Point3::from(point)
                    }
                    _ => place(point),
                });
                self.set_points(placed, State::Occupied)
            }
            _ => Err(crate::CastError::Unsupported.into()),
        }?;
        self.preparing.deskewing.accept(frame, decision);
        self.tally.clouds.frames += 1;
        self.tally.clouds.points += points as u64;
        Ok(points)
    }

    /// Takes in the free and the occupied voxels of another map with the same voxel size. Its
    /// unknown voxels change nothing.
    pub fn set_blocks(&mut self, blocks: &[(BlockIndex, BlockStates)]) -> Result<(), Error> {
        let masks = |of: fn(&BlockStates) -> BlockMask| -> Vec<_> {
            blocks.iter().map(|(block, states)| (*block, of(states))).collect()
        };
        // Freeing them all first lets one check of the memory decide for both states.
        self.set_masks(&masks(BlockStates::observed), State::Free)?;
        self.set_masks(&masks(BlockStates::occupied), State::Occupied)
    }

    /// A mapper with a snapshot's states, sightings and tracks. What lies behind a sighting is unknown.
    #[cfg(feature = "io")]
    pub(crate) fn holding(field: &crate::Field, settings: &crate::Settings) -> Result<Self, Error> {
        let lasting = |block| {
            let (states, still) = (field.block_states(block), !field.sightings(block));
            (block, BlockStates::new(states.observed() & still, states.occupied() & still))
        };
        let lasting = Vec::from_iter(field.blocks().into_iter().map(lasting));
        let sightings = field.sighted_voxels().collect();
        let mut mapper = Self::with_states(settings, &lasting, sightings, field.tracks())?;
        if let Some((all, own)) = field.returns().zip(mapper.occupancy.returns.as_mut()) {
            let own = std::sync::Arc::make_mut(own);
            for (block, _) in lasting {
                all.get(block).into_iter().for_each(|returns| own.put(block, returns));
            }
            mapper.flush();
        }
        Ok(mapper)
    }

    #[cfg(feature = "io")]
    pub(crate) fn with_states(
        settings: &crate::Settings,
        lasting: &[(BlockIndex, BlockStates)],
        sightings: crate::VoxelSet,
        tracks: &[crate::Track],
    ) -> Result<Self, Error> {
        let mut mapper = Self::new(settings)?;
        mapper.set_blocks(lasting)?;
        mapper.occupancy.replace_objects(tracks, sightings, mapper.clock.now());
        mapper.flush();
        Ok(mapper)
    }

    /// Leaves only the lasting map: drops the sightings and the tracks, until frames bring them back.
    /// A map to fly by needs them.
    pub fn drop_sightings(&mut self) {
        self.occupancy.replace_objects(&[], Default::default(), self.clock.now());
    }

    fn set_masks(&mut self, voxels: &[(BlockIndex, BlockMask)], state: State) -> Result<(), Error> {
        if state != State::Unknown {
            self.occupancy.budget.check("the set of voxels", voxels.len() as u64)?;
        }
        let robot = self.path.latest().and_then(|position| self.lattice.voxel_at(&position));
        self.occupancy.set_all(voxels, state, robot.unwrap_or_default())?;
        self.keep_edit(voxels, state);
        Ok(())
    }

    fn voxels_of(
        &self,
        shape: &Shape,
        state: State,
    ) -> Result<Vec<(BlockIndex, BlockMask)>, Error> {
        let (grid, bounds) = (&self.occupancy.grid, shape.bounds(self.lattice, "a shape")?);
        let Some(area) = bounds.intersection(&grid.bounds()) else { return Ok(Vec::new()) };
        let blocks =
            area.shape().into_iter().fold(1u64, |all, side| all.saturating_mul(side.div_ceil(8)));
        let blocks = if state == State::Unknown && blocks > grid.allocated_voxels() as u64 / 512 {
            self.occupancy.blocks()
        } else {
            self.occupancy.budget.check("the shape", blocks)?;
            area.blocks().collect()
        };
        let masks =
            blocks.into_iter().map(|block| (block, shape.mask_in(self.lattice, &area, block)));
        Ok(masks.filter(|(_, mask)| !mask.is_empty()).collect())
    }

    /// The sphere round the sensor, if the settings ask for one and this is the map's first frame.
    pub(super) fn free_at_start(
        &self,
        sensor: &Point3<f64>,
    ) -> Result<Vec<(BlockIndex, BlockMask)>, Error> {
        match self.settings.start_free.filter(|_| self.path.latest().is_none()) {
            Some(radius) => self.voxels_of(&Shape::sphere(*sensor, radius), State::Free),
            None => Ok(Vec::new()),
        }
    }
}
