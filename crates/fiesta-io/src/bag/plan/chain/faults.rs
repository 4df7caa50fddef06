//! What is amiss with the links that will be used.

use super::frames::Frames;
use super::links::Chain;
use crate::bag::plan::refusal::Choice;
use crate::bag::survey::Survey;
use crate::ros::is_world_name;
use fiesta_core::Message;

impl Frames {
    pub(super) fn warn_of_links(&self, survey: &Survey, chain: &mut Chain) {
        let (mut warnings, mut advice) = (Vec::new(), Vec::new());
        for ([parent, child], link) in chain.all() {
            let (topic, start) =
                (&survey.topics[link.topic].name, link.stamps.logged.map(|it| it[0]));
            warnings.extend(link.steps.warning(parent, child).filter(|_| !link.is_static));
            if link.steps.jumps() && !link.steps.has_two_publishers() && is_world_name(child) {
                advice.push(Choice::WorldFrame(child.into()));
            }
            let step = link.first.inv_mul(&link.last);
            let (metres, degrees) =
                (step.translation.vector.norm(), step.rotation.angle().to_degrees());
            if let Some((start, [_, end])) =
                start.zip(link.stamps.logged).filter(|_| link.is_static)
                && (metres > 0.05 || degrees > 2.0 || link.steps.has_two_publishers())
            {
                let [start, end] = [start, end].map(crate::time::seconds);
                warnings.push(Message::from(format!(
                    "the static link `{parent}` → `{child}` changes by {metres:.2} m and {degrees:.1} degrees between \
                     {start:.3} and {end:.3} s; the later one holds from then on, so check that it has one publisher"
                )));
            }
            if link.stamps.frozen.is_some() && link.changes {
                warnings.push(Message::from(format!(
                    "the stamps of `{parent}` → `{child}` on {topic} do not advance, so the times at which they were logged are used"
                )));
            }
            let rival = self
                .tree
                .above(child)
                .find(|other| other.parent != parent && !other.value.is_static);
            if let Some(rival) = rival.filter(|_| chain.links.get(parent, child).is_some()) {
                let (other, span) = (
                    rival.parent,
                    crate::time::span_text(rival.value.stamps.span.unwrap_or_default()),
                );
                warnings.push(Message::from(format!(
                    "`{child}` has two publishers: from {span} it is posed in `{other}` too; only `{parent}` is used"
                )));
            }
        }
        let matters = |topic, child: &str| {
            chain
                .all()
                .any(|([_, own], link)| own == child || (link.topic == topic && child.is_empty()))
        };
        warnings.extend(survey.ignored(matters).into_iter().map(Message::from));
        let harmless = survey.ignored(|topic, child| self.reads(topic) && !matters(topic, child));
        chain.notes.extend(harmless.into_iter().map(Message::from));
        chain.warnings.extend(warnings);
        chain.advice.extend(advice);
    }
}
