//! Signs that a run is going wrong although no call has failed.

use super::{Returns, Tally};
use crate::settings::Checked;
use crate::{Deskew, Key, Message};
use fiesta_frames::WildStamps;
use fiesta_frames::agreement::Watch;
use fiesta_frames::deskew::{Counts, Deskewing, Skew};
use fiesta_frames::keeping::{Jump, Jumps};

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// The frames hold no valid return.
    NoReturns,
    /// Nine returns in ten are out of range.
    OutOfRange,
    /// So are those of the depth images, or they are all at the camera: their scale may be wrong.
    DepthScale,
    /// The depth filter drops nine returns in ten.
    MostlyFiltered,
    /// More frames were dropped than used.
    MostFramesDropped,
    /// Most frames hit nothing within the array's bounds.
    OutOfBounds,
    /// The memory limit has made the map forget.
    Evicted,
    /// Clouds have no times, though de-skewing is on, or the lidar moves far during a sweep.
    NotDeskewed,
    /// Clouds that have times were left alone, because they are de-skewed already.
    DeskewedAlready,
    /// The pose jumps during a sweep, which is then cast from its frame's pose.
    PoseJumps,
    /// Most sweeps last far longer than the time between frames: their times may be wrong.
    SweepsOverlap,
    /// A frame's time is far from those of its neighbours.
    WildStamp,
    /// Things are tracked in frames that have no time, so their speeds are guesses.
    UntimedTracks,
    /// The frames contradict one another, so they or their poses are likely misread.
    FramesDisagree,
    /// A sensor seems to report its far limit where nothing is in range.
    FarLimit,
    /// A setting can have no effect on these frames.
    NoEffect,
    /// Pixels of 0 clear space, though a camera may write them for surfaces that it cannot measure.
    ZerosClear,
    /// The pose jumps from one frame to the next, so surfaces may be doubled.
    PosesJump,
    /// The frames do not fit the map that they go on with.
    MapDisagrees,
}

/// A likely mistake. Its text says what was seen, and which setting to look at.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Warning {
    kind: WarningKind,
    text: Message,
}

impl Warning {
    /// What it is about. The text changes as counts grow, so use this to tell a new warning.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }

    /// What it prints as, with each option by its identity.
    pub fn message(&self) -> &Message {
        &self.text
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.text.fmt(formatter)
    }
}

pub(crate) fn warnings(tally: &Tally, settings: &Checked, evicted_blocks: u64) -> Vec<Warning> {
    let mut found = Vec::new();
    found.extend(about_returns(&tally.depth, settings, true));
    found.extend(about_returns(&tally.clouds, settings, false));
    let (used, dropped) = (tally.total(|it| it.frames), tally.dropped.values().sum::<u64>());
    if dropped > used {
        let reasons: Vec<_> =
            tally.dropped.iter().map(|(why, count)| format!("{why}: {count}")).collect();
        let remedy = ": if poses are lacking, check them, and that their clock is the frames'";
        let text = format!(
            "{dropped} of {} frames were dropped ({}){remedy}",
            dropped + used,
            reasons.join("; ")
        );
        found.push((WarningKind::MostFramesDropped, text.into()));
    }
    if tally.frames_outside > used / 2 {
        let text = format!(
            "{} of {used} frames hit nothing within the array: check ",
            tally.frames_outside
        );
        found.push((WarningKind::OutOfBounds, Message::from(text) + Key::BOUNDS));
    }
    // A few short tracks that have ended again harm nobody.
    if tally.has_untimed_tracks || tally.untimed_with_tracks * 10 > tally.total(|it| it.frames) {
        let text = format!(
            "{} frames with moving things have no time of their own, and are taken to come 15 a second: at \
             another rate the tracks' speeds are wrong, so give each frame its time",
            tally.untimed_with_tracks
        );
        found.push((WarningKind::UntimedTracks, text.into()));
    }
    if tally.empty_beams.any_zero {
        let text = " lets pixels of 0 clear space, except where the map has something too close to measure: \
                    if the camera writes 0 for dark or shiny surfaces too, those are erased";
        found.push((WarningKind::ZerosClear, Message::from(Key::CLEAR_MISSING) + text));
    }
    if evicted_blocks + tally.evicted_frames > 0 {
        let frames = match tally.evicted_frames {
            0 => String::new(),
            count => format!(" and {count} kept frames, whose obstacles a correction will lose,"),
        };
        let text = format!(
            "{evicted_blocks} blocks far from the sensor were forgotten, with their obstacles,{frames} to stay within "
        );
        found.push((WarningKind::Evicted, Message::from(text) + Key::MEMORY_LIMIT));
    }
    found.into_iter().map(|(kind, text)| Warning { kind, text }).collect()
}

pub(crate) fn about_sweeps(deskewing: &Deskewing, settings: &Checked) -> Vec<Warning> {
    let Counts { deskewed, left_alone, without_times, jumped, overlapping } = deskewing.counts;
    let (clouds, mut found) = (deskewed + left_alone + without_times + jumped, Vec::new());
    if settings.deskew == Deskew::On && without_times > 0 {
        let text = format!(
            " is on, but {without_times} of {clouds} clouds lack a time for each point, \
             or poses through those times, and are placed by one pose each"
        );
        found.push((WarningKind::NotDeskewed, Message::from(Key::DESKEW) + text));
    } else if let Some((count, Skew { degrees, metres })) = deskewing.untimed.large_skews() {
        let text = format!(
            "in {count} sweeps the lidar turns by up to {degrees:.1} degrees and moves by up to \
             {metres:.2} m, and its points have no usable times: if the clouds are raw, surfaces \
             are misplaced, so record the driver's time field; if they are de-skewed already, \
             say so with "
        );
        found.push((WarningKind::NotDeskewed, Message::from(text) + Key::DESKEW.with("off")));
    }
    if left_alone > 0 {
        let text = format!(
            "{left_alone} of {clouds} clouds have times but seem to be de-skewed already, and are \
             not moved again: say so with "
        );
        let text = Message::from(text)
            + Key::DESKEW.with("off")
            + ", or use "
            + Key::DESKEW.with("on")
            + " if they are raw";
        found.push((WarningKind::DeskewedAlready, text));
    }
    if overlapping > deskewed / 2 {
        let text = format!(
            "the points' times in {overlapping} of {clouds} clouds span over twice the time \
             between frames: check their unit, or ignore them with "
        );
        found.push((WarningKind::SweepsOverlap, Message::from(text) + Key::DESKEW.with("off")));
    }
    if jumped > 0 {
        let text = format!(
            "the pose jumps during {jumped} sweeps, which are placed by one pose each: check the \
             poses, or map in a frame that does not jump, such as odom"
        );
        found.push((WarningKind::PoseJumps, text.into()));
    }
    found.into_iter().map(|(kind, text)| Warning { kind, text }).collect()
}

pub(crate) fn about_agreement(watch: &Watch) -> Option<Warning> {
    // Such a shell moves with the sensor, so it explains any disagreement too.
    let Some(((range, share), shorter)) =
        watch.far_limits().find_map(|it| it.found.zip(it.advice()))
    else {
        return watch.warning().map(|text| Warning { kind: WarningKind::FramesDisagree, text });
    };
    let text = format!(
        "{:.0}% of a frame's returns share the greatest range, {range:.2} m, wherever the sensor is: if \
         that is its far limit, they make a false shell, so use ",
        100.0 * share
    );
    Some(Warning {
        kind: WarningKind::FarLimit,
        text: Message::from(text) + Key::MAX_RANGE.with(shorter),
    })
}

pub(crate) fn about_idle_settings(tally: &Tally, settings: &Checked) -> Option<Warning> {
    let [no_images, no_clouds] = [tally.depth.frames == 0, tally.clouds.frames == 0];
    let (for_images, beams) =
        ("it is for depth images, and the frames are clouds", tally.empty_beams);
    let rules = [
        (settings.depth_margin > 0 && no_images, Key::DEPTH_MARGIN, for_images),
        (settings.depth_tolerance.is_some() && no_images, Key::DEPTH_TOLERANCE, for_images),
        (
            settings.deskew == Deskew::On && no_clouds,
            Key::DESKEW,
            "it is for clouds, and the frames are depth images",
        ),
        (
            settings.clear_missing.is_some() && beams.any_unusable && !beams.any,
            Key::CLEAR_MISSING,
            "no frame has a beam that says \"nothing in range\" and has a direction; NaN, -inf and a scan's 0 never clear",
        ),
    ];
    let idle = rules.into_iter().filter(|(is_idle, ..)| *is_idle && no_images != no_clouds);
    let texts = idle.map(|(_, key, why)| Message::from(key) + " has no effect: " + why);
    texts
        .reduce(|all, text| all + "; " + text)
        .map(|text| Warning { kind: WarningKind::NoEffect, text })
}

pub(crate) fn about_jumps(jumps: &Jumps) -> Option<Warning> {
    let Jump { metres, radians, stamp } = jumps.largest?;
    let how =
        if jumps.count == 1 { "by".into() } else { format!("{} times, by up to", jumps.count) };
    let text = format!(
        "the pose jumps {how} {metres:.2} m and {:.1} degrees at {stamp:.3} s, so surfaces may be doubled; use \
         poses that do not jump, or map with ",
        radians.to_degrees()
    );
    let text = Message::from(text) + Key::new("keep-frames") + " and correct the earlier ones";
    Some(Warning { kind: WarningKind::PosesJump, text })
}

pub(crate) fn about_misfit(change: &crate::Isometry3<f64>) -> Warning {
    let text = format!(
        "the new frames disagree with the resumed map, and would fit it {:.2} m and {:.1} degrees from their poses, \
         so surfaces are doubled: map them by themselves, and join the maps with `fiesta merge --align`",
        change.translation.vector.norm(),
        change.rotation.angle().to_degrees()
    );
    Warning { kind: WarningKind::MapDisagrees, text: text.into() }
}

pub(crate) fn about_stamps(wild: WildStamps) -> Warning {
    let WildStamps { count, sensor, step: [before, stamp], .. } = wild;
    let more = if count > 1 { format!(", the first of {count} such jumps") } else { String::new() };
    let text = format!(
        "the time of sensor {sensor} jumps from {before:.3} to {stamp:.3} s{more}; the map is not \
         aged by it: check the frames' stamps"
    );
    Warning { kind: WarningKind::WildStamp, text: text.into() }
}

fn about_returns(
    returns: &Returns,
    settings: &Checked,
    depth: bool,
) -> Option<(WarningKind, Message)> {
    let Returns { frames, points, too_near, too_far, filtered, collapsed_frames } = *returns;
    let ([min, max], source) =
        (settings.ranges(depth), if depth { "depth images" } else { "clouds" });
    let percent = |count: u64| count * 100 / points.max(1);
    let (kind, units) = match depth {
        true => (
            WarningKind::DepthScale,
            Message::from("check ") + Key::DEPTH_SCALE + " (units per metre)",
        ),
        false => (
            WarningKind::OutOfRange,
            "check that the points are in metres and in the sensor's frame".into(),
        ),
    };
    if frames > 0 && points == 0 {
        Some((
            WarningKind::NoReturns,
            format!("none of the {frames} {source} holds a valid return").into(),
        ))
    } else if percent(filtered) >= 90 {
        let text =
            format!("the depth filter dropped {}% of the returns: check ", percent(filtered));
        let text = Message::from(text)
            + Key::DEPTH_MARGIN
            + ", "
            + Key::DEPTH_TOLERANCE
            + " and the poses";
        Some((WarningKind::MostlyFiltered, text))
    } else if percent(too_near + too_far + filtered) >= 90 {
        let (count, place, verb, key) = match too_near > too_far {
            true => (too_near, format!("nearer than {min} m"), ", or lower ", Key::MIN_RANGE),
            false => (too_far, format!("beyond {max} m"), ", or raise ", Key::MAX_RANGE),
        };
        let text = format!(
            "{}% of the returns in the {source} are {place}, and mark no obstacle: ",
            percent(count)
        );
        Some((kind, Message::from(text) + units + verb + key))
    } else if collapsed_frames > frames / 2 {
        let text =
            format!("the returns in the {source} are all within a voxel or two of the sensor: ");
        Some((kind, Message::from(text) + units + ", and " + Key::VOXEL))
    } else {
        None
    }
}
