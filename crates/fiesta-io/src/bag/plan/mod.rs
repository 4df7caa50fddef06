//! Chooses what to read from a bag. Where one thing fits it is used, and a note says so. Where none
//! or several do, the refusal says what is missing or which option decides.

mod calibration;
mod chain;
mod clocks;
mod poses;
mod refusal;
mod topics;

pub(super) use chain::Chain;
pub(super) use poses::Poses;
pub(super) use refusal::{Choice, Refusal};
pub(super) use topics::Input;

use super::survey::Survey;
use crate::error::{Error, ErrorKind};
use crate::source::{Log, Pairing, RangeKind, RecordingOptions, Traits};
use fiesta_core::{Key, Message};

/// With more topics of range data than this, each is not tried to see whether it fits.
const MOST_TRIED: usize = 64;

pub(super) struct Plan {
    /// One for each sensor.
    pub inputs: Vec<Input>,
    pub poses: Poses,
    pub notes: Vec<Message>,
    pub warnings: Vec<Message>,
    /// What those advise.
    pub advice: Vec<Choice>,
}

impl Plan {
    pub fn new(survey: &Survey, options: &RecordingOptions) -> Result<Self, Refusal> {
        if options.topics.is_empty() {
            return Self::for_the_one_that_fits(survey, options);
        }
        let mut chosen = Vec::new();
        for name in &options.topics {
            let topic = topics::named(survey, name)?;
            if !chosen.contains(&topic) {
                chosen.push(topic);
            }
        }
        Self::for_topics(survey, &chosen, options)
    }

    pub fn tell(&self, survey: &Survey, log: &mut Log) {
        survey.warnings.iter().for_each(|warning| log.warn(warning.as_str()));
        self.notes.iter().for_each(|note| log.note(note.clone()));
        self.warnings.iter().for_each(|warning| log.warn(warning.clone()));
    }

    pub fn frame_count(&self, survey: &Survey) -> u64 {
        self.inputs.iter().map(|input| survey.topics[input.topic].count).sum()
    }

    /// Every choice of poses or of a world that might place the same frames.
    pub fn sources(&self, survey: &Survey) -> Vec<Choice> {
        match self.poses {
            Poses::Bag(_) => poses::sources(survey, &self.inputs),
            Poses::File(_) => Vec::new(),
        }
    }

    pub fn pairing(&self) -> Pairing {
        match &self.poses {
            Poses::Bag(chain) if !chain.moves() => Pairing::Fixed,
            Poses::File(trajectory) if trajectory.span().is_none() => Pairing::InOrder,
            _ => Pairing::ByTime,
        }
    }

    fn warn(&mut self, survey: &Survey, options: &RecordingOptions) {
        let has = |kind| self.inputs.iter().any(|input| input.kind == kind);
        let traits = Traits {
            has_images: has(RangeKind::Depth),
            has_clouds: has(RangeKind::Cloud),
            pairing: self.pairing(),
        };
        self.warnings = options.idle(traits);
        for input in &self.inputs {
            let topic = &survey.topics[input.topic];
            self.warnings.extend(input.doubt.clone());
            if let Some(stamp) = topic.stamps.frozen.filter(|_| traits.pairing == Pairing::ByTime) {
                self.warnings.push(Message::from(format!(
                    "the stamps of {} do not advance from {:.3} s, so the times at which its messages were \
                     logged are used; `fiesta check` finds their delay",
                    topic.name,
                    crate::time::seconds(stamp)
                )));
            }
        }
        match &mut self.poses {
            Poses::Bag(chain) => {
                self.warnings.append(&mut chain.warnings);
                self.advice.append(&mut chain.advice);
            }
            Poses::File(_) if options.sensor_frame.is_some() => {
                self.warnings
                    .push(Message::from(Key::SENSOR_FRAME) + " has no effect on poses from a file");
            }
            Poses::File(_) => {}
        }
    }

    fn for_the_one_that_fits(survey: &Survey, options: &RecordingOptions) -> Result<Self, Refusal> {
        let candidates = topics::candidates(survey);
        match candidates[..] {
            [] => return Err(topics::no_range_data(survey).into()),
            [_] => return Self::for_topics(survey, &candidates, options),
            _ => {}
        }
        let choice = |topic: usize| Choice::Topic(survey.topics[topic].name.clone());
        if candidates.len() > MOST_TRIED {
            let cause = format!("the bag has {} topics of range data", candidates.len());
            return Err(Refusal::choose(cause, candidates.into_iter().map(choice).collect()));
        }
        let (mut fitting, mut unfit) = (Vec::new(), Vec::new());
        for topic in candidates {
            match Self::for_topics(survey, &[topic], options) {
                Ok(plan) => fitting.push((choice(topic), plan)),
                Err(refusal) => unfit.push((choice(topic), refusal.error)),
            }
        }
        if fitting.len() > 1 {
            let choices: Vec<_> = fitting.into_iter().map(|(choice, _)| choice).collect();
            let cause = format!("{} topics of range data fit", choices.len());
            let remedy = Message::from("choose with ")
                + refusal::one_of(&choices)
                + ", or repeat "
                + Key::TOPIC
                + " to map several sensors";
            return Err(Refusal::new(cause, remedy).offering(choices));
        }
        if let Some((_, mut plan)) = fitting.pop() {
            let left_out = |(choice, why): &(Choice, Error)| {
                Message::from(choice.value()) + " is left out: " + why.message()
            };
            plan.notes.extend(unfit.iter().map(left_out));
            return Ok(plan);
        }
        let start = Message::from("no topic of range data can be mapped as it stands:");
        let cause = unfit.iter().fold(start, |cause, (choice, why)| {
            cause + "\n  " + choice.mention() + ": " + why.message()
        });
        let error = Error::saying(ErrorKind::Options, cause);
        Err(Refusal { error, choices: unfit.into_iter().map(|(choice, _)| choice).collect() })
    }

    fn for_topics(
        survey: &Survey,
        chosen: &[usize],
        options: &RecordingOptions,
    ) -> Result<Self, Refusal> {
        let inputs = chosen.iter().map(|&topic| Input::new(survey, topic, options));
        let mut inputs = inputs.collect::<Result<Vec<_>, _>>()?;
        let mut notes: Vec<_> = inputs.iter().map(|input| describe(survey, input).into()).collect();
        let poses = poses::choose(survey, &mut inputs, options, &mut notes)?;
        let mut plan = Self { inputs, poses, notes, warnings: Vec::new(), advice: Vec::new() };
        plan.warn(survey, options);
        Ok(plan)
    }
}

fn describe(survey: &Survey, input: &Input) -> String {
    let topic = &survey.topics[input.topic];
    let mut text = format!("reading {} ({} × {})", topic.name, topic.count, topic.type_name);
    if let Some(info) = input.camera_info {
        text += &format!(" with {}", survey.topics[info].name);
        if input.decoder.camera().is_ok_and(|camera| camera.lens.is_some()) {
            text += ", undoing its distortion";
        }
    }
    if input.kind == RangeKind::Depth && input.decoder.developer.is_along_ray {
        text += ", as lengths of rays";
    }
    text
}
