//! Every parameter of the rule for moving things, each with its unit and its reason.

/// How much room a question about a place leaves for error.
#[derive(Clone, Copy, Debug)]
pub struct Tolerance {
    /// Across the line of sight and along it, on top of the voxel's own size.
    pub voxels: f32,
    /// Across it.
    pub radians: f32,
    /// Along it, in standard deviations of the range.
    pub sigmas: f32,
}

impl Tolerance {
    /// In voxels, across the line of sight at a range: the voxel's inner ball, and the room.
    #[inline(always)]
    pub fn radius(&self, range: f32) -> f32 {
        0.5 + self.voxels + self.radians * range
    }
}

// The model of the sensor.

/// Radians: 0.7°. Finer cells would cost time, and poses are seldom better than this.
pub const FINEST_CELL: f32 = std::f32::consts::TAU / 512.0;
/// Radians: 4.3°. A wider gap is not one between beams, but a place with no returns.
pub const COARSEST_CELL: f32 = 0.075;
/// Cells grow until this share of them holds a beam.
pub const FILLED: f32 = 0.95;
/// A place is wholly in view when this share of the cells round it has a return. At a straight edge
/// of the view, it is at most two thirds.
pub const IN_VIEW: f32 = 0.7;
/// Voxels by which beams must go beyond a place at the edge of the view, where no beam on the other
/// side can show that they graze a surface. It is enough for surfaces that they meet at 10°.
pub const EDGE_MARGIN: f32 = 6.0;
/// A share of the range. What looks noisier than this is foliage or clutter.
pub const MOST_NOISE: f32 = 0.03;
/// Returns that are this near to a hit along the line of sight are of the same thing.
pub const SAME_THING: Tolerance = Tolerance { voxels: 1.0, ..CLEARING };
/// Voxels. A thing that is narrower is slender: another sensor may get no return from it.
pub const SLENDER: f32 = 1.2;
/// Voxels. A thing that is narrower is thin: a beam through its voxel may well miss it.
pub const THIN: f32 = 0.6;
/// Hits among the 27 voxels round one that show a surface there. What seemed thin was its edge.
pub const SURFACE: usize = 7;

// Clearing.

/// For a miss. It can be tight, since it takes several to clear, and every hit counts against them.
pub const CLEARING: Tolerance = Tolerance { voxels: 0.0, radians: 0.0, sigmas: 1.0 };
/// For the one frame that clears a sighting with no track: out to the voxel's corners.
pub const WHOLE_VOXEL: Tolerance = Tolerance { voxels: 0.4, ..CLEARING };
/// For a trail with no beam of its own, at the edge of the view: those right beside it count.
pub const TRAIL: Tolerance = Tolerance { voxels: 0.7, ..CLEARING };
/// Misses a second that count against a thin thing, each for the least step of belief. Frames in a
/// row miss it for the same reason, so more of them say no more. By default it then lasts 14 s.
pub const THIN_MISS_RATE: f64 = 5.0;
/// With so many cells through a voxel, even a wire would have had many returns. So one miss clears a
/// speck there, and in dusty air it is not shown.
pub const DENSE: f32 = 10.0;
/// What a miss counts against a speck, in ordinary misses: with few cells, and with `DENSE`.
pub const SPECK_MISS: [f32; 2] = [0.6, 3.0];

/// Seconds that a wake reaches back: about as long as it takes to find that a thing moves.
pub const WAKE: f64 = 1.5;

// Isolated returns.

/// Radians round a return, and at most so many voxels, within which it must be the only one.
pub const ISOLATION: (f32, u16) = (0.04, 16);
/// Seconds for which an isolated return waits for a second one.
pub const SECOND_RETURN: f64 = 0.5;
/// Metres from the sensor within which nothing real keeps appearing out of empty air.
pub const DUST_RANGE: f64 = 0.5;
/// The air is dusty when specks have appeared there in so many frames within so many seconds.
pub const DUSTY: (usize, f64) = (3, 6.0);

// Detecting motion.

/// Metres and radians by which the poses of frames a second apart may disagree, though they are smooth.
pub const POSE_ERROR: (f64, f64) = (0.025, 0.01);
/// The latest poses, whose jitter is added to that.
pub const JITTER_FRAMES: usize = 11;
/// The share of their median third difference that is added. For white noise it is three standard
/// deviations of the disagreement between two frames.
pub const JITTER_MARGIN: f64 = 0.6;
/// Radians of that difference, which 3° of noise would give. A sensor that turns more roughly is
/// pointed so on purpose.
pub const MOST_JITTER: f64 = 0.4;
/// Standard deviations of the range that a sign of motion must exceed.
pub const MOTION_SIGMAS: f32 = 3.0;
/// A sensor's images are kept this many seconds apart, and this many, with the newest. The oldest
/// is then about a second old: enough for a slow walker to have moved, and too little for drift.
pub const HISTORY: (f64, usize) = (0.4, 4);
/// Seconds of silence after which they are dropped.
pub const SILENT_FOR: f64 = 10.0;
/// Voxels that must show motion to start an object. One or two are noise.
pub const LEAST_SIGNS: usize = 3;
/// And one in so many of its voxels must. A large surface always has a few.
pub const SIGNS_ONE_IN: usize = 20;
/// Metres. What is flatter looks like the noise of the ground.
pub const LEAST_HEIGHT: f64 = 0.25;
/// Metres round those voxels in which the rest of the object is sought: a person's width.
pub const BODY: f64 = 0.6;
/// Metres a second. Nothing that is tracked is faster.
pub const TOP_SPEED: f64 = 25.0;

/// Voxels. What has a larger box is no object, but a wall after a jump of the pose.
pub const MOST_VOLUME: u128 = 1 << 21;

// Tracking.

/// Metres between voxels of one object: at least, and at most where the beams are farther apart.
pub const CLUSTER_GAP: [f64; 2] = [0.2, 1.0];
/// Metres, measured level, between the parts of one object. People come no nearer to each other.
pub const FRAGMENT_GAP: f64 = 0.25;
/// Metres by which an object may be off its predicted place, beside the doubt in its velocity.
pub const GATE: f64 = 0.2;
/// Metres of a centroid's standard deviation, and the share of a voxel that adds to it.
pub const CENTROID_SIGMA: (f64, f64) = (0.02, 0.2);
/// Metres a second: the standard deviation of a new object's velocity.
pub const FIRST_SIGMA: f64 = 8.0;
/// The variance that a velocity gains in a second, in m²/s³, and the share of its square that adds
/// to that: a walker's turns, and a car's.
pub const PROCESS_NOISE: (f64, f64) = (0.5, 0.01);
/// Standard deviations beyond which a centroid's shift is no motion, but a merge or a split.
pub const MOST_SURPRISE: f64 = 3.0;
/// The share of an object's size under which a part of it says nothing of where the whole is.
pub const CRUMB: f64 = 0.25;
/// Metres, and at least a voxel, that make a step.
pub const STEP: f64 = 0.1;
/// The share of an object's voxels that it must have left, or have found empty, to show motion.
pub const MOVED_SHARE: f64 = 0.2;
/// Frames in a row that must show motion to start a track: the fewest that can confirm a velocity.
pub const CONFIRMING_FRAMES: u8 = 3;
/// A velocity is credible at so many times its standard deviation, if that is under so many m/s.
pub const CREDIBLE: (f64, f64) = (1.25, 1.0);
/// Metres a second at which a track's box can shrink.
pub const SHRINKS_AT: f64 = 1.0;
/// Seconds with no step after which an object has stopped.
pub const STOPS_AFTER: f64 = 1.0;
/// Seconds for which it is then still followed, because people pause and walk on.
pub const PAUSES_FOR: f64 = 4.5;
/// Seconds for which a track is predicted: where its place is seen to be empty, and out of view.
pub const COASTS_FOR: [f64; 2] = [1.0, 2.0];
/// Seconds for which one sensor's sight of an object stands: a few frames of a slow one.
pub const STANDS_FOR: f64 = 0.25;
/// Seconds after which a sighting that is neither hit nor seen through joins the lasting map: if its
/// object has not been found to move by then, and if it has.
pub const SETTLES_AFTER: [f64; 2] = [1.5, 2.5];
/// More objects than this are not followed, and their returns join the lasting map.
pub const MOST_OBJECTS: usize = 1024;

// Among moving things.

/// Seconds after a track's last step for which the rule is alert: other things may move too.
pub const ALERT_FOR: f64 = 10.0;
/// Voxels less that a sign of motion must then exceed. A false one costs only some caution.
pub const ALERT_RELIEF: f32 = 0.5;
/// Metres from the sensor within which an object with no velocity is then reported. From farther
/// away it cannot arrive before it has one.
pub const SUSPECT_RANGE: f64 = 4.0;
/// Metres a second: the standard deviation that it is reported with. Its margin then grows at a
/// walking pace.
pub const SUSPECT_SIGMA: f64 = 0.5;
