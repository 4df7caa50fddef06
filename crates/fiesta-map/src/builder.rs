//! Settings, one call each.

use crate::{
    Declaration, Deskew, Distances, EngineKind, Error, Frame, Fusion, IndexKind, InstructionSet,
    Mapper, OnMemoryLimit, Point3, Preset, Queue, RangeData, Settings, Shape, State, UnknownSpace,
};

/// Settings for a [`Mapper`]. They are checked together, by [`build`](Self::build). Their defaults
/// are listed with [`Settings`], from which a builder can also be made.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MapperBuilder {
    settings: Settings,
    for_depth: bool,
}

impl From<Settings> for MapperBuilder {
    fn from(settings: Settings) -> Self {
        Self { settings, ..Self::default() }
    }
}

macro_rules! setters {
    ($($(#[$doc:meta])* $method:ident($($argument:ident: $type:ty),+) $field:ident = $value:expr;)+) => {$(
        $(#[$doc])*
        pub fn $method(mut self, $($argument: $type),+) -> Self {
            self.settings.$field = Some($value);
            self
        }
    )+};
}

impl MapperBuilder {
    setters! {
        /// Takes other defaults. Settings that are given, before or after, win over them.
        preset(preset: Preset) preset = preset;
        /// A voxel's edge. The default is 0.1 m.
        voxel_size(metres: f64) voxel = metres;
        /// Also keeps where the surface lies in each obstacle voxel, for [`Field::surface`](crate::Field::surface)
        /// and a finer [mesh](crate::Field::mesh).
        subvoxel(on: bool) subvoxel = on;
        /// Nearer returns are dropped. The default is 0.3 m for depth images and 0.5 m for clouds.
        min_range(metres: f64) min_range = metres;
        /// Farther returns only clear, up to here. The default is 5 m for depth images and 30 m
        /// for clouds.
        max_range(metres: f64) max_range = metres;
        /// Distances stop here. The default is 2 m, kept within 1 to 255 voxels. The wavefront
        /// engine also takes infinity.
        max_distance(metres: f64) max_distance = metres;
        /// Whether unknown voxels are obstacles. By default they are not.
        unknown_space(unknown: UnknownSpace) unknown = unknown;
        /// How distances are computed. The default is exact.
        engine(engine: EngineKind) engine = engine;
        /// The wavefront engine's neighbours: 6, 18, 24, 26 or 32.
        connectivity(neighbours: u32) connectivity = neighbours;
        /// The wavefront engine's queue order.
        queue(queue: Queue) queue = queue;
        /// Lets the wavefront engine leave out the distances inside obstacles.
        unsigned(unsigned: bool) unsigned = unsigned;
        /// The index structure. The array needs [`bounds`](Self::bounds).
        index(index: IndexKind) index = index;
        /// The edge of the index's blocks: 1, 2, 4, 8 or 16 voxels.
        block_size(voxels: u32) block_size = voxels;
        /// Stores the map in an array between two corners. Data outside is clipped and counted.
        bounds(a: Point3<f64>, b: Point3<f64>) bounds = corners(a, b);
        /// The probability that a voxel with a return is occupied.
        hit(probability: f64) hit = probability;
        /// The probability that a voxel that a ray passes is occupied.
        miss(probability: f64) miss = probability;
        /// The least and the greatest probability of a voxel.
        clamp(least: f64, greatest: f64) clamp = [least, greatest];
        /// A voxel is occupied above this probability.
        occupied_above(probability: f64) occupied_above = probability;
        /// How hits and misses change the occupancy.
        fusion(rule: Fusion) fusion = rule;
        /// Whether a cloud's points are placed by their own times, where it has a
        /// [`Sweep`](crate::Sweep). By default they are, unless it is de-skewed already.
        deskew(when: Deskew) deskew = when;
        /// Lets missing returns clear, up to this range.
        clear_missing(metres: f64) clear_missing = metres;
        /// Drops this many pixels along each border of a depth image.
        depth_margin(pixels: u32) depth_margin = pixels;
        /// Drops a pixel that the sensor's previous image does not confirm within this depth.
        depth_tolerance(metres: f64) depth_tolerance = metres;
        /// Lets a return whose z in the world is outside `low..=high` only clear.
        height_band(low: f64, high: f64) height_band = [low, high];
        /// Drops the returns between two corners, given in the sensor's frame.
        body(a: Point3<f64>, b: Point3<f64>) body = corners(a, b);
        /// Which distances an update keeps current. By default, those that queries ask for.
        distances(which: Distances) distances = which;
        /// Keeps distances current within this range of the newest frame's sensor. A query farther away computes its answer, which is the same.
        horizon(metres: f64) horizon = metres;
        /// Keeps what the map needs for [`Mapper::correct`], in its file too.
        keep_frames(on: bool) keep_frames = on;
        /// Fits each frame's pose to the map before it is fused.
        refine_poses(on: bool) refine_poses = on;
        /// Keeps only the blocks within this distance of the sensor, along each axis.
        window(metres: f64) window = metres;
        /// Turns a voxel unknown once it has not been seen for this long, by the frames' clock.
        decay(seconds: f64) decay = seconds;
        /// The most that [`Mapper::memory_bytes`] may reach, in units of 10⁶ bytes.
        memory_limit(megabytes: f64) memory_limit = megabytes;
        /// Whether to stop or to forget at the memory limit.
        on_memory_limit(action: OnMemoryLimit) on_memory_limit = action;
        /// Frees the unknown voxels round the first frame's sensor, so that a robot can plan its
        /// first move where unknown space is an obstacle.
        start_free(radius: f64) start_free = radius;
        /// Makes [`Mapper::update_if_due`] update after this many frames.
        update_every(frames: u32) update_every = frames;
        /// Makes [`Mapper::update_if_due`] update after this long, by the frames' clock.
        update_period(seconds: f64) update_period = seconds;
        /// Threads to map with, the caller's among them. The default is 1.
        threads(threads: usize) threads = threads;
        /// The vector instructions. The default is the fastest that the processor has.
        instruction_set(set: InstructionSet) simd = set.into();
    }

    /// Gives a shape a state before the first frame, as [`Mapper::set_shape`] does.
    pub fn declare(mut self, shape: Shape, state: State) -> Self {
        self.settings.declare.push(Declaration { shape, state });
        self
    }

    /// Makes the default voxel suit frames like this one: 0.05 m for a depth image.
    pub fn defaults_for(self, frame: &Frame<'_>) -> Self {
        self.defaults_for_depth(matches!(frame.data(), RangeData::Depth(_)))
    }

    /// [`defaults_for`](Self::defaults_for), before there is a frame.
    pub fn defaults_for_depth(mut self, depth_camera: bool) -> Self {
        self.for_depth = depth_camera;
        self
    }

    /// An empty map. Fails on the first setting that cannot be used.
    pub fn build(&self) -> Result<Mapper, Error> {
        let settings = self.over(&Settings::default());
        let mut mapper = Mapper::new(&settings)?;
        for Declaration { shape, state } in &settings.declare {
            mapper.set_shape(shape, *state)?;
        }
        Ok(mapper)
    }

    /// The settings that were given, with those of a saved map where there are none.
    pub(crate) fn over(&self, stored: &Settings) -> Settings {
        let mut settings = self.settings.expanded().or(stored);
        if self.for_depth {
            settings.voxel.get_or_insert(0.05);
        }
        settings
    }
}

fn corners(a: Point3<f64>, b: Point3<f64>) -> [f64; 6] {
    [a.x, a.y, a.z, b.x, b.y, b.z]
}
