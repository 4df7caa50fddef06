//! What is said before and after a run.

use crate::report::{self, Lines};
use crate::{console, maps};
use fiesta_map::{DistanceField, Frame, Mapper, Timing};
use serde_json::{Value, json};
use std::time::Duration;

/// Prints the settings whose defaults follow the input.
pub fn announce(mapper: &Mapper, first: &Frame<'_>) {
    let field = mapper.field();
    let (voxel, [near, far]) = (field.lattice().voxel_size(), mapper.ranges_for(first));
    let limit = match report::tidy(field.max_distance()) {
        f64::INFINITY => "no limit on distances".into(),
        metres => format!("distances up to {metres} m"),
    };
    console::say(format_args!("mapping with {voxel} m voxels, ranges {near} to {far} m, {limit}"));
}

/// The closing report, as JSON and as lines.
pub fn summarise(mapper: &Mapper, elapsed: Duration) -> (Value, Lines) {
    let statistics = mapper.statistics();
    let mut lines = Lines::default();
    let dropped = statistics.frames_dropped.iter();
    let dropped =
        dropped.map(|(reason, count)| format!("\n{} dropped: {reason}", report::count(count)));
    if statistics.frames > 0 {
        let (frames, seconds) = (report::count(statistics.frames), elapsed.as_secs_f64());
        let deskewed = match statistics.frames_deskewed {
            0 => String::new(),
            count => format!("\n{} de-skewed", report::count(count)),
        };
        lines.add(
            "Frames",
            format!("{frames} used, in {seconds:.2} s{deskewed}{}", dropped.collect::<String>()),
        );
        let parts = [
            (statistics.points_too_near, "too near"),
            (statistics.points_too_far, "too far"),
            (statistics.points_filtered, "filtered out"),
        ];
        let parts = parts.into_iter().filter(|(count, _)| *count > 0);
        let parts: String =
            parts.map(|(count, why)| format!(", {} {why}", report::count(count))).collect();
        lines.add("Points", format!("{} read{parts}", report::count(statistics.points)));
    }
    maps::describe(mapper, &mut lines);
    if statistics.clipped_voxels > 0 {
        lines.add(
            "Clipped",
            format!(
                "{} voxel updates outside the bounds",
                report::count(statistics.clipped_voxels)
            ),
        );
    }
    if statistics.evicted_blocks > 0 {
        lines.add(
            "Evicted",
            format!("{} blocks, for the memory limit", report::count(statistics.evicted_blocks)),
        );
    }
    let times =
        |Timing { mean, p99, max, .. }| format!("{mean:.2} ms mean, {p99:.2} p99, {max:.2} max");
    if statistics.frames > 0 {
        lines.add("Integrate", times(statistics.integrate_ms));
    }
    lines.add("Update", times(statistics.update_ms));
    let plural = if statistics.threads == 1 { "" } else { "s" };
    lines.add(
        "Processor",
        format!("{}, {} mapping thread{plural}", statistics.simd, statistics.threads),
    );

    let mut json = json!(statistics);
    json["seconds"] = json!(elapsed.as_secs_f64());
    json["voxel_size"] = json!(mapper.field().lattice().voxel_size());
    json["bounds"] = json!(maps::extent(&mapper.field()));
    json["settings"] = json!(mapper.settings());
    (json, lines)
}

pub fn describe_correction(corrected: &fiesta_map::Corrected, lines: &mut Lines) -> Value {
    let &fiesta_map::Corrected { key_poses, kept_frames, moved_frames, largest_shift, .. } =
        corrected;
    lines.add("Corrected", format!("{moved_frames} of {kept_frames} kept frames moved, by up to {largest_shift:.2} m, to follow {key_poses} poses"));
    json!({ "key_poses": key_poses, "kept_frames": kept_frames, "moved_frames": moved_frames, "largest_shift": largest_shift })
}
