//! The mapper's settings.

use super::description::Limits::{Finite, InUse, OneOf, Positive, Within};
use super::table::{Slot, first, table};
use super::value::Value;
use super::{
    Deskew, Distances, EngineKind, Fusion, IndexKind, OnMemoryLimit, Part, Preset, Queue, Simd,
};
use crate::{Declaration, UnknownSpace};

const MAP: &str = "Map";
const DISTANCES: &str = "Distances";
const FUSION: &str = "Fusion";
const FILTERS: &str = "Filters";
const LONG_RUNS: &str = "Long runs";
const POSES: &str = "Poses";
const PROCESSOR: &str = "Processor";

/// As [`table`], and also makes [`Checked`].
macro_rules! settings {
    ($(
        $(#[doc = $help:literal])+
        $key:literal $field:ident: $slot:ident<$type:ty> $(= $default:expr)?, in $group:expr
        $(, as $placeholder:literal $($unit:literal)?)? $(, must $limits:expr)?
        $(, usually $usually:literal)? $(, #[$extra:meta])*;
    )+) => {
        table! {
            /// A mapper's settings. What is `None` takes its default. The keys are the flags of
            /// `fiesta map`.
            ///
            /// ```
            /// use fiesta_map::{MapperBuilder, Settings};
            /// let file = Settings::from_toml("voxel = 0.2\nmax-range = 20")?;
            /// let mut flags = Settings::default();
            /// flags.set("voxel", "0.25")?;
            /// let mapper = MapperBuilder::from(flags.or(&file)).build()?;
            /// assert_eq!((mapper.settings().voxel, mapper.settings().max_range), (Some(0.25), Some(20.0)));
            /// # Ok::<(), fiesta_map::Error>(())
            /// ```
            #[derive(serde::Serialize, serde::Deserialize)]
            #[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
            Settings for Part::Map;
            $(
                $(#[doc = $help])+
                $key $field: $slot<$type> $(= $default)?, in $group
                $(, as $placeholder $($unit)?)? $(, must $limits)? $(, usually $usually)?
                $(, #[$extra])*, #[serde(skip_serializing_if = "is_not_given")];
            )+
        }

        impl Settings {
            /// Every key.
            pub const KEYS: &[&str] = &[$($key),+];
        }

        /// Settings that are known to be within their limits. Each one that has a default has a
        /// value, and `None` only ever means that something is off.
        #[derive(Clone, Debug)]
        #[allow(dead_code, reason = "the preset and the declarations are used up before")]
        pub(crate) struct Checked {
            $(pub $field: checked!($slot<$type> $(, $default)?),)+
        }

        impl Checked {
            pub(super) fn new(given: Settings) -> Result<Self, crate::SettingError> {
                given.check_limits()?;
                Ok(Self { $($field: given.$field $(.unwrap_or($default))?,)+ })
            }
        }
    };
}

macro_rules! checked {
    ($slot:ident<$type:ty>) => { $slot<$type> };
    ($slot:ident<$type:ty>, $default:expr) => { $type };
}

fn is_not_given(slot: &impl Slot) -> bool {
    slot.items().is_empty()
}

settings! {
    /// Other defaults, which options that are given win over. `paper` is the paper's engine, index
    /// and probabilities.
    "preset" preset: Option<Preset>, in MAP;
    /// A voxel's edge.
    "voxel" voxel: Option<f64> = 0.1, in MAP, as "M" "m", must InUse("from 1e-6 to 1e6"),
        usually "0.1; in the program and the node, 0.05 for depth images";
    /// Also keeps where the surface lies in each obstacle voxel, for distances to it and for a finer mesh.
    "subvoxel" subvoxel: Option<bool> = false, in MAP;
    /// Nearer returns are dropped.
    "min-range" min_range: Option<f64>, in MAP, as "M" "m", must InUse("0 or more"),
        usually "0.3 for depth images, 0.5 for clouds";
    /// Farther returns only clear the space up to here.
    "max-range" max_range: Option<f64>, in MAP, as "M" "m", must Positive,
        usually "5 for depth images, 30 for clouds";
    /// Distances stop here.
    "max-distance" max_distance: Option<f64> = 2.0, in DISTANCES, as "M" "m",
        must InUse("1 to 255 voxels; with the wavefront engine also more, or inf"),
        usually "2, kept within 1 to 255 voxels";
    /// What voxels that were never observed count as.
    "unknown" unknown: Option<UnknownSpace> = UnknownSpace::Free, in DISTANCES,
        #[serde(with = "super::choices::unknown_space")];
    /// How distances are computed: exactly, or as in the paper.
    "engine" engine: Option<EngineKind> = EngineKind::Exact, in DISTANCES;
    /// The wavefront engine's neighbours.
    "connectivity" connectivity: Option<u32> = 24, in DISTANCES, as "N",
        must OneOf(&[6.0, 18.0, 24.0, 26.0, 32.0]);
    /// The wavefront engine's order of work.
    "queue" queue: Option<Queue> = Queue::Fifo, in DISTANCES;
    /// The wavefront engine keeps no distances inside obstacles, which then read 0.
    "unsigned" unsigned: Option<bool> = false, in DISTANCES;
    /// How voxels are found: by a hash table that grows, or in an array over fixed bounds.
    "index" index: Option<IndexKind> = IndexKind::Hash, in MAP, usually "hash, or array with bounds";
    /// The edge of the index's blocks. It changes speed and memory, and no distance.
    "block-size" block_size: Option<u32> = 8, in MAP, as "N" "voxels",
        must OneOf(&[1.0, 2.0, 4.0, 8.0, 16.0]);
    /// Two opposite corners of the array. Data outside is clipped and counted.
    "bounds" bounds: Option<[f64; 6]>, in MAP, as "X0,Y0,Z0,X1,Y1,Z1" "m", must Finite,
        #[serde(deserialize_with = "super::value::exactly")];
    /// The probability that a voxel with a return is occupied.
    "hit" hit: Option<f64> = 0.7, in FUSION, as "P", must InUse("from 0.51 to 0.998");
    /// The probability that a voxel that a ray passes is occupied.
    "miss" miss: Option<f64> = 0.4, in FUSION, as "P", must InUse("from 0.002 to 0.49");
    /// The least and the greatest probability of a voxel.
    "clamp" clamp: Option<[f64; 2]> = [0.12, 0.97], in FUSION, as "LOW,HIGH", must Within(0.002, 0.998),
        #[serde(deserialize_with = "super::value::exactly")];
    /// A voxel is occupied above this probability.
    "occupied-above" occupied_above: Option<f64> = 0.5, in FUSION, as "P", must InUse("between the clamps");
    /// How hits and misses change the map. Only `dynamic` shows moving things at once, and tracks them.
    "fusion" fusion: Option<Fusion> = Fusion::Dynamic, in FUSION;
    /// Whether each point of a scan is placed by its own time. `auto` spares clouds that are
    /// de-skewed already.
    "deskew" deskew: Option<Deskew> = Deskew::Auto, in FUSION;
    /// Missing returns clear the space up to this range.
    "clear-missing" clear_missing: Option<f64>, in FUSION, as "M" "m", must InUse("positive");
    /// Drops this border of each depth image.
    "depth-margin" depth_margin: Option<u32> = 0, in FILTERS, as "PIXELS" "pixels";
    /// Drops a pixel that the sensor's previous image does not confirm this closely. The first
    /// image passes, and so does what the previous one could not see.
    "depth-tolerance" depth_tolerance: Option<f64>, in FILTERS, as "M" "m", must Positive;
    /// A return whose z in the world is outside these heights only clears.
    "height-band" height_band: Option<[f64; 2]>, in FILTERS, as "LOW,HIGH" "m", must InUse("in order"),
        #[serde(deserialize_with = "super::value::exactly")];
    /// Drops the returns in this box of the sensor's frame.
    "body" body: Option<[f64; 6]>, in FILTERS, as "X0,Y0,Z0,X1,Y1,Z1" "m", must Finite,
        #[serde(deserialize_with = "super::value::exactly")];
    /// Keeps what the map needs to be corrected when its poses are, in its file too.
    "keep-frames" keep_frames: Option<bool> = false, in POSES;
    /// Fits each frame's pose to the map before it is fused. It mends poses that jitter.
    "refine-poses" refine_poses: Option<bool> = false, in POSES;
    /// Forgets what is farther than this from the sensor, along any axis.
    "window" window: Option<f64>, in LONG_RUNS, as "M" "m", must Positive;
    /// Forgets what has not been seen for this long, by the frames' clock.
    "decay" decay: Option<f64>, in LONG_RUNS, as "S" "s", must Positive;
    /// The most memory that the map may take. A megabyte is 10⁶ bytes.
    "memory-limit" memory_limit: Option<f64>, in LONG_RUNS, as "MB" "MB", must Positive;
    /// At that limit, whether to refuse the frame or to forget the farthest blocks.
    "on-memory-limit" on_memory_limit: Option<OnMemoryLimit> = OnMemoryLimit::Stop, in LONG_RUNS;
    /// Frees the unknown voxels within this radius of the first pose. One hit undoes it.
    "start-free" start_free: Option<f64>, in FILTERS, as "M" "m", must Positive;
    /// Frames from one update of the distances to the next.
    "update-every" update_every: Option<u32>, in MAP, as "N" "frames", must Within(1.0, f64::INFINITY),
        usually "1, unless there is a period";
    /// The time from one update to the next, by the frames' clock. With a count of frames too,
    /// whichever comes first.
    "update-period" update_period: Option<f64>, in MAP, as "S" "s", must Positive;
    /// Which distances an update keeps current. A query computes any other, and its answer is the same.
    "distances" distances: Option<Distances> = Distances::OnDemand, in DISTANCES;
    /// Keeps distances current within this range of the sensor. A query farther away computes its
    /// answer, which is the same, and takes longer.
    "horizon" horizon: Option<f64>, in DISTANCES, as "M" "m", must Positive;
    /// Threads to map with, the caller's among them. They never change the map.
    "threads" threads: Option<usize> = 1, in PROCESSOR, as "N", must Within(1.0, 256.0),
        usually "1; in the program, by the cores";
    /// The vector instructions. They never change the map.
    "simd" simd: Option<Simd> = Simd::Auto, in PROCESSOR;
    /// Gives a state to a sphere, as in `free:X,Y,Z,RADIUS`, or to a box, as in
    /// `occupied:X0,Y0,Z0,X1,Y1,Z1`, before the first frame. The third state is `unknown`.
    "declare" declare: Vec<Declaration>, in FILTERS, as "STATE:SHAPE" "m";
}
