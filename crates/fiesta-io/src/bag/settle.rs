//! The options with which a bag maps, where it does not as it stands.

use super::plan::{Choice, Plan, Poses, Refusal};
use super::survey::Survey;
use crate::ros::is_world_name;
use crate::source::{RangeKind, RecordingOptions, doubts};
use fiesta_core::Vector3;

/// How many sets of options are tried.
const MOST_TRIES: usize = 100;

pub(super) struct Settled {
    pub plan: Plan,
    pub options: RecordingOptions,
    pub choices: Vec<Choice>,
    /// Why there had to be any.
    pub refusal: Option<Refusal>,
}

/// With the fewest choices, and of those the likeliest.
pub(super) fn settle(survey: &Survey, options: &RecordingOptions) -> Result<Settled, Refusal> {
    let refusal = match Plan::new(survey, options) {
        Ok(plan) => {
            return Ok(Settled {
                plan,
                options: options.clone(),
                choices: Vec::new(),
                refusal: None,
            });
        }
        Err(refusal) => refusal,
    };
    let mut queue = Vec::from_iter(refusal.choices.iter().map(|choice| vec![choice.clone()]));
    for next in 0..MOST_TRIES {
        let Some(choices) = queue.get(next).cloned() else { break };
        let applied = choices.iter().try_fold(options.clone(), |options, it| it.apply(&options));
        let Some(options) = applied else { continue };
        let more = match Plan::new(survey, &options) {
            Ok(plan) if looks_up(&plan) && !choices.contains(&Choice::CameraBodyFrame) => {
                queue.insert(next + 1, [&choices[..], &[Choice::CameraBodyFrame]].concat());
                continue;
            }
            Ok(plan) => return Ok(Settled { plan, options, choices, refusal: Some(refusal) }),
            Err(refusal) => refusal.choices,
        };
        queue.extend(more.into_iter().map(|more| [&choices[..], &[more]].concat()));
    }
    Err(refusal)
}

/// Whether a camera has been put on a frame that has z up.
fn looks_up(plan: &Plan) -> bool {
    let (Poses::Bag(chain), input) = (&plan.poses, &plan.inputs[0]) else { return false };
    let Some(carrier) = input.placement.carrier.as_deref() else { return false };
    let is_body = doubts::is_body_name(carrier) || !carrier.to_lowercase().contains("cam");
    let forward = chain.first_pose(carrier).map(|pose| pose * input.placement.mount * Vector3::z());
    input.kind == RangeKind::Depth
        && is_body
        && is_world_name(&chain.world)
        && forward.is_some_and(|it| it.z > 0.7)
}
