//! A snapshot of either engine, and what can be made of one.

mod ages;
mod aligning;
#[cfg(feature = "io")]
pub(crate) mod bytes;
mod frontiers;
mod history;
#[cfg(feature = "io")]
mod parts;
#[cfg(feature = "io")]
mod preview;
mod surface;

pub(crate) use ages::Ages;
pub use ages::SensorAge;
pub(crate) use aligning::{MOST_FRAME_LEVEL, is_plainly_better, sampled};
pub use frontiers::Frontiers;
pub(crate) use history::Moment;
#[cfg(feature = "io")]
pub use preview::Preview;
pub use surface::{MOST_MESHED_VOXELS, Mesher, Surface};

use fiesta_core::{
    BLOCK_VOXELS, BlockIndex, BlockMask, BlockStates, ClosestObstacle, DistanceField, Lattice,
    Point3, Sample, SettingError, State, Track, UnknownSpace, Voxel, VoxelBox, VoxelIndex,
    VoxelSet, clearance,
};
use fiesta_surface::Returns;
use std::sync::Arc;

/// The map as it was at one update. It is cheap to clone and to send to another thread, and
/// mapping goes on without waiting for it.
///
/// It is a [`DistanceField`], which has the queries. It also dereferences to one, so they can be
/// called without importing the trait.
#[derive(Clone)]
pub struct Field(Arc<dyn DistanceField>, Origin);

/// What is known of a snapshot beside its answers.
#[derive(Clone, Debug, Default)]
struct Origin {
    moment: Option<Arc<Moment>>,
    sightings: Arc<VoxelSet>,
    ages: Ages,
    is_exact: bool,
    surface: Option<Surface>,
}

/// What a snapshot holds beside its engine's field.
#[derive(Clone, Debug, Default)]
pub(crate) struct Movers {
    pub sightings: Arc<VoxelSet>,
    pub tracks: Arc<[Track]>,
    pub ages: Ages,
    /// With `subvoxel`.
    pub returns: Option<Arc<Returns>>,
}

struct WithMovers<F>(F, Movers);

impl Field {
    pub(crate) fn new(field: impl DistanceField + 'static, movers: Movers) -> Self {
        let (sightings, returns) = (Arc::clone(&movers.sightings), movers.returns.clone());
        let ages = movers.ages.clone();
        let field: Arc<dyn DistanceField> = Arc::new(WithMovers(field, movers));
        let surface =
            |returns| Surface(fiesta_surface::Surface::new(field.clone(), returns).into());
        let origin = Origin { sightings, ages, surface: returns.map(surface), ..Origin::default() };
        Self(field, origin)
    }

    pub(crate) fn own_surface(&self) -> Option<&Surface> {
        self.1.surface.as_ref()
    }

    pub(crate) fn returns(&self) -> Option<&Arc<Returns>> {
        self.own_surface().map(|surface| surface.0.returns())
    }

    #[cfg(feature = "io")]
    pub(crate) fn with_surface_of(self, whole: &Self) -> Self {
        Self(self.0, Origin { surface: whole.1.surface.clone(), ..self.1 })
    }

    /// Whether the two are snapshots of one mapper or copy.
    pub(crate) fn follows(&self, other: &Self) -> bool {
        let moments = self.1.moment.as_ref().zip(other.1.moment.as_ref());
        moments.is_some_and(|(own, other)| own.shares_log_with(other))
    }

    /// Says which engine made it, and when.
    pub(crate) fn made_at(self, moment: &Arc<Moment>, is_exact: bool) -> Self {
        Self(self.0, Origin { moment: Some(Arc::clone(moment)), is_exact, ..self.1 })
    }

    /// How old each sensor's newest data is now, so the ages grow while the snapshot is held. A map
    /// that was loaded has none until its first frame.
    pub fn sensor_ages(&self) -> Vec<SensorAge> {
        self.1.ages.now()
    }

    /// Whether a point is within `radius` of an obstacle's cube: the inflated occupancy. It is the
    /// opposite of [`sphere_is_free`](clearance::sphere_is_free), and mostly needs one look-up.
    pub fn is_inflated(&self, point: &Point3<f64>, radius: f64) -> bool {
        let (size, voxel) = (self.0.lattice().voxel_size(), self.0.lattice().voxel_at(point));
        let stored = voxel.filter(|_| self.1.is_exact && radius >= 0.0).map(|it| self.0.voxel(it));
        match stored.and_then(|voxel| voxel.distance).map(f64::from) {
            // The point and the cube's nearest corner are each within half a diagonal of a centre.
            Some(distance) if distance > radius + 1.74 * size => false,
            Some(distance) if distance < radius.min(self.0.max_distance() - size) - 1e-3 * size => {
                true
            }
            _ => !clearance::sphere_is_free(&*self.0, point, radius),
        }
    }

    /// The voxels whose states differ from those in another snapshot. Distances differ only within
    /// the maximum distance of them. Fails if the two have different voxel sizes.
    ///
    /// For snapshots of one mapper or copy, the cost follows the change. Others are compared whole,
    /// as are two with more than half a million changes to blocks between them.
    pub fn changed_since(&self, earlier: &Self) -> Result<VoxelSet, SettingError> {
        if self.lattice() != earlier.lattice() {
            let [own, other] = [self, earlier].map(|field| field.lattice().voxel_size());
            return Err(SettingError::new("the other voxel size", other, own.to_string()));
        }
        let changed = |block| {
            let [a, b] = [self, earlier].map(|field| field.block_states(block));
            (block, (a.observed() ^ b.observed()) | (a.occupied() ^ b.occupied()))
        };
        Ok(self.blocks_touched_since(earlier).into_iter().map(changed).collect())
    }

    #[cfg(feature = "io")]
    pub(crate) fn sighted_within(&self, area: &VoxelBox) -> VoxelSet {
        self.1.sightings.blocks().map(|(block, it)| (block, it & area.mask_in(block))).collect()
    }

    /// In ascending order, blocks among which are all whose states or sightings differ.
    pub(crate) fn blocks_touched_since(&self, earlier: &Self) -> Vec<BlockIndex> {
        let moments = self.1.moment.as_ref().zip(earlier.1.moment.as_ref());
        let logged = moments.and_then(|(own, other)| own.blocks_between(other));
        let mut blocks = logged.unwrap_or_else(|| [self.blocks(), earlier.blocks()].concat());
        let sighted = self.1.sightings.blocks().chain(earlier.1.sightings.blocks());
        blocks.extend(sighted.map(|(block, _)| block));
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// The state of the voxel at a point, also where there is no sample. Unknown if no voxel holds it.
    pub fn state_at(&self, point: &Point3<f64>) -> State {
        self.0.lattice().voxel_at(point).map(|voxel| self.0.state(voxel)).unwrap_or_default()
    }

    /// The occupied voxels, block by block.
    pub fn occupied_voxels(&self) -> impl Iterator<Item = VoxelIndex> {
        let occupied = |block| self.0.block_states(block).occupied().voxels(block);
        self.0.blocks().into_iter().flat_map(occupied)
    }

    /// Those of the occupied voxels that are [sightings](DistanceField::sightings), block by block.
    pub fn sighted_voxels(&self) -> impl Iterator<Item = VoxelIndex> {
        self.1.sightings.voxels()
    }
}

impl std::ops::Deref for Field {
    type Target = dyn DistanceField;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)+) => {$(
        #[inline]
        fn $method(&self, $($argument: $type),*) $(-> $result)? {
            self.0.$method($($argument),*)
        }
    )+};
}

macro_rules! forward_to_engine {
    () => {
        forward! {
            lattice() -> Lattice;
            max_distance() -> f64;
            unknown_space() -> UnknownSpace;
            blocks() -> Vec<BlockIndex>;
            block_states(block: BlockIndex) -> BlockStates;
            voxel(voxel: VoxelIndex) -> Voxel;
            closest_obstacle(point: &Point3<f64>) -> Option<ClosestObstacle>;
            state(voxel: VoxelIndex) -> State;
            block_distances(block: BlockIndex) -> [Option<f32>; BLOCK_VOXELS];
            sample(point: &Point3<f64>) -> Option<Sample>;
            sample_batch(points: &[Point3<f64>], samples: &mut Vec<Option<Sample>>);
            observed_bounds() -> Option<VoxelBox>;
        }
    };
}

impl DistanceField for Field {
    forward_to_engine!();
    forward! {
        sightings(block: BlockIndex) -> BlockMask;
        tracks() -> &[Track];
    }
}

impl<F: DistanceField> DistanceField for WithMovers<F> {
    forward_to_engine!();

    fn sightings(&self, block: BlockIndex) -> BlockMask {
        self.1.sightings.mask(block)
    }

    fn tracks(&self) -> &[Track] {
        &self.1.tracks
    }
}

impl std::fmt::Debug for Field {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Field").field("lattice", &self.lattice()).finish_non_exhaustive()
    }
}
