//! The second pass over a bag: the chosen topics' messages, in the order in which they were logged.

use super::container::{self, Container, Entry};
use super::runs::Run;
use super::survey::{Part, Survey};
use crate::error::{Error, Result};
use crate::ros::Encoding;
use std::collections::BTreeSet;
use std::sync::Arc;

pub(super) struct Message {
    pub topic: usize,
    pub logged: i64,
    pub encoding: Encoding,
    pub bytes: Vec<u8>,
}

/// Merges the runs of all files. Only those that overlap in time are open at once.
pub(super) struct Replay {
    survey: Arc<Survey>,
    wanted: BTreeSet<usize>,
    /// The earliest is last.
    unopened: Vec<Run>,
    open: Vec<Cursor>,
}

struct Cursor {
    run: Run,
    container: Box<dyn Container>,
    /// The next message, which the container is at: when it was logged, its topic and encoding.
    head: (i64, usize, Encoding),
}

impl Replay {
    /// It may leave out what was logged before `from`.
    pub fn new(survey: Arc<Survey>, wanted: BTreeSet<usize>, from: i64) -> Self {
        let runs = survey.runs.iter().filter(|run| !run.topics.is_disjoint(&wanted));
        let mut runs = Vec::from_iter(runs.map(|run| run.from(from)));
        runs.sort_by_key(|run| run.logged[0]);
        runs.reverse();
        Self { survey, wanted, unopened: runs, open: Vec::new() }
    }

    pub fn next_message(&mut self) -> Result<Option<Message>> {
        loop {
            let earliest = self.open.iter().map(|cursor| cursor.head.0).zip(0..).min();
            let is_due = |run: &mut Run| earliest.is_none_or(|(logged, _)| run.logged[0] < logged);
            if let Some(run) = self.unopened.pop_if(is_due) {
                let part = run.part;
                self.begin(run).map_err(|error| error.in_file(&self.survey.parts[part].path))?;
                continue;
            }
            let Some((_, index)) = earliest else { return Ok(None) };
            let cursor = &mut self.open[index];
            let (part, (logged, topic, encoding)) =
                (&self.survey.parts[cursor.run.part], cursor.head);
            let in_file = |error: Error| error.in_file(&part.path);
            let bytes = cursor.container.message(usize::MAX).map_err(in_file)?;
            match advance(&mut cursor.run, &mut *cursor.container, part, &self.wanted)
                .map_err(in_file)?
            {
                Some(head) => cursor.head = head,
                None => drop(self.open.remove(index)),
            }
            return Ok(Some(Message { topic, logged, encoding, bytes }));
        }
    }

    fn begin(&mut self, mut run: Run) -> Result<()> {
        let part = &self.survey.parts[run.part];
        let mut container = container::open(&part.path)?;
        container.seek(run.mark)?;
        if let Some(head) = advance(&mut run, &mut *container, part, &self.wanted)? {
            self.open.push(Cursor { run, container, head });
        }
        Ok(())
    }
}

/// Moves to the run's next wanted message. The survey's count ends it before any damage.
fn advance(
    run: &mut Run,
    container: &mut dyn Container,
    part: &Part,
    wanted: &BTreeSet<usize>,
) -> Result<Option<(i64, usize, Encoding)>> {
    while run.count > 0 {
        let changed = || Error::invalid("the file changed while it was read");
        let Entry::Message { channel, logged } = container.next_entry()?.ok_or_else(changed)?
        else {
            continue;
        };
        if run.skip > 0 {
            run.skip -= 1;
            continue;
        }
        run.count -= 1;
        if let Some(&(topic, Some(encoding))) = part.channels.get(&channel)
            && wanted.contains(&topic)
        {
            return Ok(Some((logged, topic, encoding)));
        }
    }
    Ok(None)
}
