//! A few stretches of a bag, with all the poses that were logged round them.

use super::feed::Feed;
use super::plan::{Choice, Plan, Poses as Planned};
use super::replay::Message;
use super::settle::{Settled, settle};
use super::source::{BagSource, Window};
use super::survey::Survey;
use crate::error::{ErrorKind, Result};
use crate::excerpt::{Excerpt, Flag, Poses, Posing, Stretches, is_full};
use crate::ros::{CLOCK_JUMP, Timing, TransformBuffer};
use crate::source::{Log, Pairing, RecordingOptions, Source};
use crate::time;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// Of a bag that takes longer than this to look through, the rest is left out.
const PATIENCE: Duration = Duration::from_secs(4);
/// Poses are kept for so many nanoseconds round a stretch, beyond the time that they take to come.
const MARGIN: i64 = 1_500_000_000;

struct Kept {
    survey: Arc<Survey>,
    topics: Vec<String>,
    /// Each stretch's start, and its messages.
    stretches: Vec<(i64, Vec<Message>)>,
    frames: Vec<Place>,
}

struct Place {
    stretch: usize,
    sensor: usize,
    /// Among the sensor's messages.
    index: usize,
    stamp: i64,
}

pub(crate) fn excerpt(path: &Path, options: &RecordingOptions) -> Result<Excerpt> {
    let mut survey = Survey::until(path, Some(Instant::now() + PATIENCE))?;
    if survey.is_partial && settle(&survey, options).is_err() {
        survey = Survey::of(path)?;
    }
    let Settled { plan, options, choices, .. } =
        settle(&survey, options).map_err(|it| it.after(&survey))?;
    let (survey, mut log) = (Arc::new(survey), Log::default());
    plan.tell(&survey, &mut log);
    let (first, is_in_order) =
        (&survey.topics[plan.inputs[0].topic], plan.pairing() == Pairing::InOrder);
    let [begin, end] = first.logged.unwrap_or_default();
    let mut stretches = Stretches::of(
        first.count as usize,
        Some(time::seconds(end.saturating_sub(begin))),
        &options,
    );
    if is_in_order {
        // Only a reading from the start knows which pose is whose.
        (stretches.frames, stretches.starts) = (stretches.frames * stretches.starts.len(), vec![0]);
    }
    let delay = match &plan.poses {
        Planned::Bag(chain) => {
            chain.all().filter(|it| !it.1.is_static).map(|it| it.1.stamps.lead()).min()
        }
        Planned::File(_) => None,
    };
    let delay = delay.map_or(0, |lead| {
        lead.abs_diff(first.stamps.lead().saturating_add(options.offset_nanos()))
    });
    let margin = MARGIN + delay.min(10 * CLOCK_JUMP as u64) as i64;
    let topics = plan.inputs.iter().map(|input| survey.topics[input.topic].name.clone()).collect();
    let mut kept =
        Kept { survey: Arc::clone(&survey), topics, stretches: Vec::new(), frames: Vec::new() };
    let mut frames = Vec::new();
    for (stretch, start) in stretches.starts.iter().enumerate() {
        let share = *start as f64 / first.count.max(1) as f64;
        let start = begin.saturating_add((end.saturating_sub(begin) as f64 * share) as i64);
        let (stride, count, mut taken) =
            (stretches.stride, stretches.frames, vec![0; plan.inputs.len()]);
        let window = Window {
            start,
            margin,
            stride,
            frames: count,
            seen: taken.clone(),
            last: start,
            poses: Vec::new(),
        };
        let plan = kept.plan(&options)?;
        let mut source = BagSource::new(Arc::clone(&survey), plan, &options, Some(window))?;
        while !is_full(&frames) {
            let frame = match source.next_frame(&mut log) {
                Err(error) if error.kind() == ErrorKind::Pose => continue,
                outcome => outcome?,
            };
            let Some(frame) = frame else { break };
            let (sensor, stamp) = (frame.sensor(), time::nanos(frame.time().unwrap_or_default()));
            let (index, stamp) =
                (taken[sensor] * stride, stamp.saturating_sub(options.offset_nanos()));
            taken[sensor] += 1;
            kept.frames.push(Place { stretch, sensor, index, stamp });
            frames.push((stretch, frame));
        }
        kept.stretches
            .push((start.saturating_sub(margin), source.window.map_or(Vec::new(), |it| it.poses)));
    }
    let flags = |choices: &[Choice]| -> Vec<Flag> {
        choices.iter().map(Choice::parts).map(|(key, value)| (key, value.into())).collect()
    };
    Ok(Excerpt {
        frames,
        total: plan.frame_count(&survey),
        is_partial: survey.is_partial,
        needed: flags(&choices),
        sources: flags(&plan.sources(&survey)),
        advised: flags(&plan.advice),
        remarks: log.take_remarks(),
        is_in_order,
        is_placed: plan
            .inputs
            .iter()
            .all(|it| it.placement.points_are_placed && !it.placement.points_are_in_world),
        posing: Box::new(kept),
    })
}

impl Kept {
    /// For the same topics.
    fn plan(&self, options: &RecordingOptions) -> Result<Plan> {
        let mut options = options.clone();
        options.topics.clone_from(&self.topics);
        Plan::new(&self.survey, &options).map_err(|refusal| refusal.error)
    }
}

impl Posing for Kept {
    fn poses(&self, options: &RecordingOptions) -> Result<Poses<'_>> {
        let (Plan { inputs, poses, .. }, timing) = (self.plan(options)?, Timing::new(options));
        let time = move |place: &Place, shift: f64| {
            place.stamp.saturating_add(timing.offset).saturating_add(time::nanos(shift))
        };
        let chain = match poses {
            Planned::Bag(chain) => chain,
            Planned::File(trajectory) => {
                return Ok(Box::new(move |frame, shift| {
                    let place = &self.frames[frame];
                    let pose = trajectory.shifted(
                        (place.index, shift),
                        Some(time(place, shift)),
                        timing.max_gap,
                    );
                    Some(pose.ok()?.ok()? * inputs[place.sensor].placement.mount)
                }));
            }
        };
        let (feed, mut buffers) = (Feed { chain, mending: options.mending }, Vec::new());
        for (from, messages) in &self.stretches {
            let mut buffer = TransformBuffer::new(timing);
            feed.prepare(&mut buffer, *from)?;
            for message in messages {
                for (transform, is_static) in
                    feed.transforms(&self.survey, message).unwrap_or_default()
                {
                    buffer.insert(&transform, is_static)?;
                }
            }
            buffers.push(buffer);
        }
        Ok(Box::new(move |frame, shift| {
            let place = &self.frames[frame];
            let input = &inputs[place.sensor];
            let carrier = input
                .placement
                .carrier
                .as_ref()
                .or(self.survey.topics[input.topic].frames.first())?;
            let found =
                buffers[place.stretch].look_up(&feed.chain.world, carrier, time(place, shift));
            Some(found.pose.ok()? * input.placement.mount)
        }))
    }
}
