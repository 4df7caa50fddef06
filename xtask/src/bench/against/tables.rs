//! The tables: what each says, and the sets that it runs on unless others are named.

use super::measures::{self, with_setting};
use super::mission;
use super::sides::{Repeats, Sides};
use crate::bench::sets::SWEEPS;

pub struct Definition {
    pub name: &'static str,
    pub caption: &'static str,
    pub columns: &'static [&'static str],
    pub sets: &'static [&'static [&'static str]],
    /// No repeats means that the table does not apply to the set.
    pub measure: fn(&Sides<'_>) -> anyhow::Result<Repeats>,
}

const DEPTH: &[&str] = &["kitchen", "crowd", "cabinet", "kitchen@0.02", "outdoor", "handheld"];
const COARSE: &[&str] = &["hall@0.2", "street@0.2", "kitti@0.2", "cars@0.2"];
const FINE: &[&str] = &["hall@0.1", "street@0.1", "kitti@0.1", "cars@0.1", "lidar128", "mid360"];
const ALL: &[&[&str]] = &[DEPTH, COARSE, FINE];
const ROADS: &[&str] = &["street@0.1", "kitti@0.1"];
const FEW: &[&str] = &["kitchen", "cabinet", "hall@0.2", "street@0.2"];

const MISSIONS: &[&str] =
    &["kitchen", "crowd", "cabinet", "handheld", "street@0.1", "kitti@0.1", "cars@0.1"];

const MISSION: &[&str] = &[
    "Then (ms)",
    "Today (ms)",
    "Gain (×)",
    "99th percentile over the mean (×)",
    "Queries (ms)",
    "their slowest (ms)",
];
const GAINS: &[&str] = &[
    "Then: integration (ms)",
    "update (ms)",
    "frame (ms)",
    "Today: integration (ms)",
    "update (ms)",
    "frame (ms)",
    "Gain: integration (×)",
    "update (×)",
    "frame (×)",
];

pub const TABLES: &[Definition] = &[
    Definition {
        name: "frame",
        caption: "A whole frame with `distances = everywhere`, as in the next six tables: \
                  integration, the update, and a snapshot while the last is held.",
        columns: GAINS,
        sets: ALL,
        measure: measures::frame,
    },
    Definition {
        name: "tail",
        caption: "The 99th percentile of the whole frames after the first, and over their mean.",
        columns: &["Then (ms)", "over the mean (×)", "Today (ms)", "over the mean (×)"],
        sets: ALL,
        measure: measures::tail,
    },
    Definition {
        name: "memory",
        caption: "The map's bytes at the end, and the peak of a process that holds one frame.",
        columns: &[
            "Map: then (MB)",
            "today (MB)",
            "today over then (×)",
            "Resident: then (MB)",
            "today (MB)",
            "today over then (×)",
        ],
        sets: ALL,
        measure: measures::memory,
    },
    Definition {
        name: "obstacle",
        caption: "A whole frame with `unknown = obstacle`.",
        columns: GAINS,
        sets: &[ROADS],
        measure: |sides| with_setting(sides, "unknown=obstacle", usize::MAX),
    },
    Definition {
        name: "plain",
        caption: "A whole frame with `fusion = plain`, on at most 100 frames.",
        columns: GAINS,
        sets: &[FEW, ROADS],
        measure: |sides| with_setting(sides, "fusion=plain", 100),
    },
    Definition {
        name: "surface",
        caption: "A whole frame with `fusion = surface`, on at most 100 frames.",
        columns: GAINS,
        sets: &[FEW, ROADS],
        measure: |sides| with_setting(sides, "fusion=surface", 100),
    },
    Definition {
        name: "wavefront",
        caption: "A whole frame with `engine = wavefront`, on at most 30 images or 4 scans.",
        columns: GAINS,
        sets: &[FEW],
        measure: |sides| {
            with_setting(sides, "engine=wavefront", if sides.work.set.is_depth() { 30 } else { 4 })
        },
    },
    Definition {
        name: "mission",
        caption: "A frame at the default settings, and then 2,000 samples along trajectories to 8 m \
                  ahead, on another thread. The planner turns by 90° in every tenth frame.",
        columns: MISSION,
        sets: &[MISSIONS],
        measure: |sides| mission::measure(sides, "unknown=free"),
    },
    Definition {
        name: "cautious",
        caption: "The same mission with `unknown = obstacle`.",
        columns: MISSION,
        sets: &[ROADS, &["cars@0.1"]],
        measure: |sides| mission::measure(sides, "unknown=obstacle"),
    },
    Definition {
        name: "copy",
        caption: "From a frame to a copy's field: mapping, encoding and applying.",
        columns: &["Today (ms)", "Gain (×)"],
        sets: &[ROADS],
        measure: |sides| measures::after_frames(sides, &["copy"]),
    },
    Definition {
        name: "exploring",
        caption: "After each frame: inflating 100³ voxels by 0.3 m, a camera's gain to 5 m, the \
                  frontiers, and 2,000 samples of the finer surface.",
        columns: &[
            "Inflating (ms)",
            "gain (×)",
            "View (ms)",
            "gain (×)",
            "Frontiers (ms)",
            "gain (×)",
            "Surface (ms)",
            "gain (×)",
        ],
        sets: &[&["kitchen", "street@0.1"]],
        measure: |sides| {
            measures::after_frames(sides, &["inflate", "view", "frontiers", "surface"])
        },
    },
    Definition {
        name: "threads",
        caption: "Today, by the wall clock, on at most 60 frames: frames a second through \
                  `update_while_integrating`, and the wait for `integrate` and `update`.",
        columns: &[
            "Frames a second: one thread",
            "two",
            "two over one (×)",
            "Wait: one thread (ms)",
            "two (ms)",
            "two over one (×)",
        ],
        sets: &[COARSE, FINE],
        measure: measures::threads,
    },
    Definition {
        name: "deskew",
        caption: "Today's whole frame on scans with times. A single scan is given ten times.",
        columns: &[
            "Off (ms)",
            "On (ms)",
            "On over off (×)",
            "`auto` over off (×)",
            "First frame, on over off (×)",
        ],
        sets: &[SWEEPS],
        measure: measures::deskew,
    },
    Definition {
        name: "scattered",
        caption: "Today's samples at random points of observed blocks, against a dense array's.",
        columns: &["Today (ns)", "Dense array (ns)", "Over the array (×)"],
        sets: ALL,
        measure: measures::scattered,
    },
    Definition {
        name: "unobserved",
        caption: "The first sample in each block beside the map, after at most 100 images or 6 \
                  scans.",
        columns: &["Then (ns)", "Today (ns)", "Gain (×)"],
        sets: &[FEW, ROADS],
        measure: measures::unobserved,
    },
    Definition {
        name: "verify",
        caption: "Today's distances against a k-d tree's.",
        columns: &["Voxels", "Wrong", "Wrong on demand"],
        sets: &[&["kitchen", "cabinet", "street@0.2", "kitti@0.1"]],
        measure: measures::verify,
    },
];
