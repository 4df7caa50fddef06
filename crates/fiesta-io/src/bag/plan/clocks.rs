//! Whether frames and poses are on one clock. The recorder's own, by which it logged both, tells
//! how far apart they are.

use super::refusal::{Choice, Refusal};
use crate::bag::stamps::Stamps;
use crate::poses::no_overlap;
use crate::ros::CLOCK_JUMP;
use crate::source::RecordingOptions;
use crate::time;
use fiesta_core::Message;

const ROUNDING: i64 = 1_000_000;

fn overlap(frames: [i64; 2], offset: i64, poses: [i64; 2]) -> bool {
    let [first, last] = frames.map(|time| time.saturating_add(offset));
    last.saturating_add(ROUNDING) >= poses[0] && first.saturating_sub(ROUNDING) <= poses[1]
}

fn choice(offset: i64) -> Choice {
    Choice::TimeOffset(format!("{:.6}", time::seconds(offset)))
}

/// Fails if no frame can have a pose. `lead` is that of the poses' stamps, and 0 for a file's.
pub(super) fn check_overlap(
    frames: &Stamps,
    (poses, lead): ([i64; 2], i64),
    options: &RecordingOptions,
) -> Result<(), Refusal> {
    let Some(span) = frames.span.filter(|span| !overlap(*span, options.offset_nanos(), poses))
    else {
        return Ok(());
    };
    let (error, offset) = (no_overlap(span, poses), lead.saturating_sub(frames.lead()));
    if !overlap(span, offset, poses) {
        return Err(error.into());
    }
    let start = Message::from(
        "they are on different clocks, and by the times at which they were logged need ",
    );
    Err(Refusal::from(error.advising(start + choice(offset).mention()))
        .offering(vec![choice(offset)]))
}

/// For clocks that differ by less than the recording lasts: a warning, and the offset that it advises.
pub(super) fn doubt(
    frames: &Stamps,
    poses: &Stamps,
    options: &RecordingOptions,
) -> Option<(Message, Choice)> {
    let offset = poses.lead().saturating_sub(frames.lead());
    let mismatch = |offset: i64| {
        let ends = frames.span?.into_iter().zip(poses.span?);
        Some(ends.map(|(frame, pose)| frame.saturating_add(offset).abs_diff(pose) / 2).sum::<u64>())
    };
    // Messages that are only logged late begin and end with the others, by their stamps.
    let is_shifted = mismatch(offset)? < mismatch(options.offset_nanos())? / 2;
    let is_early = frames.lead().max(poses.lead()) > CLOCK_JUMP;
    (offset.abs_diff(options.offset_nanos()) > CLOCK_JUMP as u64 / 2 && (is_shifted || is_early)).then(|| {
        let finding = format!(
            "frames and poses that were logged together have stamps {:.2} s apart; unless one of them \
             takes that long to arrive, they are on different clocks and need ",
            time::seconds(offset).abs()
        );
        (Message::from(finding) + choice(offset).mention(), choice(offset))
    })
}
