//! Every setting, in the one form that flags, settings files and map files share.

mod choices;
mod defaults;
mod text;

pub use choices::{Deskew, EngineKind, Fusion, IndexKind, OnMemoryLimit, Preset, Queue, Simd};

use crate::{Declaration, UnknownSpace};

macro_rules! settings {
    ($($(#[$attribute:meta])* $field:ident = $key:literal: $type:ty,)+) => {
        /// A mapper's settings. What is `None` takes its default. In TOML the keys are the flags
        /// of `fiesta map`, and any other key is an error.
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
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        #[non_exhaustive]
        pub struct Settings {
            $(
                $(#[$attribute])*
                #[serde(rename = $key, skip_serializing_if = "Option::is_none")]
                pub $field: Option<$type>,
            )+
            /// Shapes that are given a state, in this order, before the first frame.
            #[serde(skip_serializing_if = "Vec::is_empty")]
            pub declare: Vec<Declaration>,
        }

        impl Settings {
            /// Every key.
            pub const KEYS: &[&str] = &[$($key,)+ "declare"];

            /// These settings, with `fallback`'s where they have none. The declarations of both
            /// are kept, and these come last.
            #[must_use]
            pub fn or(&self, fallback: &Self) -> Self {
                let earlier = fallback.declare.iter().filter(|one| !self.declare.contains(one));
                Self {
                    $($field: self.$field.or(fallback.$field),)+
                    declare: earlier.chain(&self.declare).copied().collect(),
                }
            }
        }
    };
}

settings! {
    /// Other defaults.
    preset = "preset": Preset,
    /// A voxel's edge. The default is 0.1 m.
    voxel = "voxel": f64,
    /// Nearer returns are dropped. The default is 0.3 m for depth images and 0.5 m for clouds.
    min_range = "min-range": f64,
    /// Farther returns only clear. The default is 5 m for depth images and 30 m for clouds.
    max_range = "max-range": f64,
    /// Distances stop here. The default is 2 m, kept within 1 to 255 voxels. The wavefront engine
    /// also takes infinity.
    max_distance = "max-distance": f64,
    /// Whether unknown voxels are obstacles. By default they are not.
    #[serde(with = "choices::unknown_space")]
    unknown = "unknown": UnknownSpace,
    /// The default is the exact engine.
    engine = "engine": EngineKind,
    /// The wavefront engine's neighbours: 6, 18, 24 (the default), 26 or 32.
    connectivity = "connectivity": u32,
    /// The wavefront engine's queue order.
    queue = "queue": Queue,
    /// Lets the wavefront engine leave out the distances inside obstacles, which then read 0.
    unsigned = "unsigned": bool,
    /// The default is the array if there are bounds, and otherwise the hash table.
    index = "index": IndexKind,
    /// The edge of the index's blocks: 1, 2, 4, 8 (the default) or 16 voxels.
    block_size = "block-size": u32,
    /// Two opposite corners of the array, in metres. Data outside is clipped and counted.
    #[serde(deserialize_with = "text::numbers")]
    bounds = "bounds": [f64; 6],
    /// The probability that a voxel with a return is occupied. The default is 0.7.
    hit = "hit": f64,
    /// The probability that a voxel that a ray passes is occupied. The default is 0.4.
    miss = "miss": f64,
    /// The least and the greatest probability of a voxel. The default is 0.12 and 0.97.
    #[serde(deserialize_with = "text::numbers")]
    clamp = "clamp": [f64; 2],
    /// A voxel is occupied above this probability. The default is 0.5.
    occupied_above = "occupied-above": f64,
    /// The default is the rule that shows moving things at once.
    fusion = "fusion": Fusion,
    /// Whether a cloud's points are placed by their own times. By default they are, unless the
    /// cloud is de-skewed already.
    deskew = "deskew": Deskew,
    /// Missing returns clear up to this many metres. By default they are ignored.
    clear_missing = "clear-missing": f64,
    /// Pixels to drop along each border of a depth image.
    depth_margin = "depth-margin": u32,
    /// Drops a pixel that the sensor's previous image does not confirm within this many metres.
    depth_tolerance = "depth-tolerance": f64,
    /// A return whose z in the world is outside these metres only clears.
    #[serde(deserialize_with = "text::numbers")]
    height_band = "height-band": [f64; 2],
    /// Two opposite corners, in the sensor's frame, of a box in which returns are dropped.
    #[serde(deserialize_with = "text::numbers")]
    body = "body": [f64; 6],
    /// Keeps only the blocks within this many metres of the sensor, along each axis.
    window = "window": f64,
    /// A voxel that has not been seen for this many of the frames' seconds turns unknown.
    decay = "decay": f64,
    /// The most that the map may take, in megabytes of 10⁶ bytes.
    memory_limit = "memory-limit": f64,
    /// The default is to stop.
    on_memory_limit = "on-memory-limit": OnMemoryLimit,
    /// Frees the unknown voxels within this many metres of the first frame's sensor.
    start_free = "start-free": f64,
    /// Frames from one update to the next. The default is 1, unless there is a period.
    update_every = "update-every": u32,
    /// The frames' seconds from one update to the next. Frames with no time come 15 a second.
    update_period = "update-period": f64,
    /// Threads to map with, the caller's among them. The default is 1.
    threads = "threads": usize,
    /// The vector instructions.
    simd = "simd": Simd,
}
