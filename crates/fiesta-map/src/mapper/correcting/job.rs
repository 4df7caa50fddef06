//! A correction that is under way, and how its results join a map that goes on changing.

use super::entry::Entry;
use super::replay::{Rebuilt, Signals, Step, Task};
use crate::occupancy::{Occupancy, Rule};
use crate::{BlockIndex, BlockMask, Isometry3, State, VoxelIndex};
use fiesta_core::Marks;
use hashbrown::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::sync::{Arc, Mutex, PoisonError};

#[derive(Debug)]
pub(crate) struct Job {
    /// The mutex only lets a mapper be shared among threads.
    results: Mutex<Receiver<Rebuilt>>,
    signals: Arc<Signals>,
    rebuilt: Option<Rebuilt>,
    /// The entries that it moves, with where to.
    pub moves: Vec<(u64, Isometry3<f64>)>,
    /// Since it began: the voxels that were hit or set, which keep their states; and those passed.
    since: HashMap<BlockIndex, [BlockMask; 2]>,
}

impl Job {
    /// Where no thread can be had, it does the mapping at once.
    pub(super) fn start(task: Task) -> Self {
        let ((sender, results), signals) = (channel(), Arc::clone(&task.signals));
        let moving =
            task.entries.iter().filter(|entry: &&Entry| entry.has_moved(task.old.lattice()));
        let moves = moving.map(|entry| (entry.number, entry.pose)).collect();
        let work = Arc::new(Mutex::new(Some((task, sender))));
        let run = move || {
            let taken = work.lock().unwrap_or_else(PoisonError::into_inner).take();
            taken.into_iter().for_each(|(task, sender)| task.run(&sender));
        };
        if std::thread::Builder::new().name("fiesta-correct".into()).spawn(run.clone()).is_err() {
            run();
        }
        Self { results: results.into(), signals, rebuilt: None, moves, since: HashMap::new() }
    }

    pub fn note_frame(&mut self, marks: &Marks) {
        for marks in marks.blocks() {
            let [pinned, passed] = self.since.entry(marks.block).or_default();
            (*pinned, *passed) = (*pinned | marks.hit, *passed | marks.passed);
        }
    }

    pub fn pin(&mut self, masks: &[(BlockIndex, BlockMask)]) {
        masks
            .iter()
            .for_each(|(block, voxels)| self.since.entry(*block).or_default()[0] |= *voxels);
    }

    /// Takes up to so many of the steps that are ready; with `None` it waits for them all. Says whether
    /// it is done.
    pub fn advance(
        &mut self,
        live: &mut Occupancy,
        (sensor, now): (VoxelIndex, f64),
        mut most: Option<usize>,
    ) -> bool {
        self.signals.is_awaited.fetch_or(most.is_none(), Relaxed);
        let results = self.results.get_mut().unwrap_or_else(PoisonError::into_inner);
        let window = live.window_round(sensor);
        while most != Some(0) {
            match self.rebuilt.as_mut().and_then(|it| Some((it.steps.pop()?, &it.occupancy))) {
                Some(((_, _, block), _))
                    if window.is_some_and(|it| !it.contains(block.origin())) =>
                {
                    live.forget_blocks(&[block]);
                }
                Some(((_, step, block), new)) => {
                    take_step(
                        live,
                        new,
                        step,
                        block,
                        self.since.get(&block).copied().unwrap_or_default(),
                        now,
                    );
                    most = most.map(|most| most - 1);
                }
                None => match most
                    .map_or_else(|| results.recv().map_err(Into::into), |_| results.try_recv())
                {
                    Ok(rebuilt) => self.rebuilt.replace(rebuilt).into_iter().for_each(discard),
                    Err(error) => return error == TryRecvError::Disconnected,
                },
            }
        }
        false
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.signals.is_abandoned.store(true, Relaxed);
        discard((self.rebuilt.take(), std::mem::take(&mut self.since)));
    }
}

/// Freeing a map takes as long as many frames, so another thread does it if there can be one.
fn discard(spent: impl Send + 'static) {
    std::thread::Builder::new().spawn(move || drop(spent)).ok();
}

fn take_step(
    live: &mut Occupancy,
    new: &Occupancy,
    step: Step,
    block: BlockIndex,
    [pinned, passed]: [BlockMask; 2],
    now: f64,
) {
    let (before, after) = (live.grid.block_states(block), new.grid.block_states(block));
    let pinned =
        pinned | live.dynamic().map_or(BlockMask::EMPTY, |rule| rule.sightings().mask(block));
    if step == Step::Add {
        live.grid.set_block(
            block,
            after.occupied() & !before.occupied() & !pinned,
            State::Occupied,
            &mut live.changes,
        );
        return live.recount(block);
    }
    let (mut values, own) =
        (new.grid.log_odds(block), pinned | passed & before.free() & !after.observed());
    if !own.is_empty() {
        let old = live.grid.log_odds(block);
        own.places().for_each(|place| values[place] = old[place]);
    }
    live.restore(block, &values);
    if let (Rule::Dynamic(own), Some(other)) = (&mut live.rule, new.dynamic()) {
        own.rule.forget_obstacles(block, !pinned);
        own.rule.adopt_widths(&other.rule, block);
    }
    if let Some((own, other)) = live.returns.as_mut().zip(new.returns.as_ref()) {
        match other.get(block) {
            Some(returns) => Arc::make_mut(own).put(block, returns),
            None => Arc::make_mut(own).forget(block, !pinned),
        }
    }
    if let Some((own, other)) = live.ledger.as_mut().zip(new.ledger.as_ref()) {
        own.forget(block, !pinned);
        own.cover(block, after.occupied() & !pinned);
        own.cleared.extend(other.cleared.get(&block).map(|number| (block, *number)));
    }
    if let Some(decay) = live.decay.as_mut().filter(|_| !after.observed().is_empty()) {
        decay.note([(block, after.observed())].into_iter(), now);
    }
}
