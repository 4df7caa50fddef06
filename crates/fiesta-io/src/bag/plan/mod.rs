//! Chooses what to read from a bag. Where one thing fits it is used, and a note says so. Where none
//! or several do, the refusal says what is missing or which option decides.

mod chain;
mod poses;
mod refusal;
mod topics;

pub(super) use chain::Chain;
pub(super) use poses::Poses;
pub(super) use refusal::{Choice, Refusal};
pub(super) use topics::Input;

use super::survey::Survey;
use crate::error::{Error, ErrorKind};
use crate::source::RecordingOptions;
use fiesta_core::{Key, Message};

/// With more topics of range data than this, each is not tried to see whether it fits.
const MOST_TRIED: usize = 64;

pub(super) struct Plan {
    /// One for each sensor.
    pub inputs: Vec<Input>,
    pub poses: Poses,
    pub notes: Vec<Message>,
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

    pub fn frame_count(&self, survey: &Survey) -> u64 {
        self.inputs.iter().map(|input| survey.topics[input.topic].count).sum()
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
        Ok(Self { inputs, poses, notes })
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
    text
}
