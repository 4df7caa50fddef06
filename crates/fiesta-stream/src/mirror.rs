//! One sender's map, from its updates in any order.

use crate::{Error, Head, Layers, Position, Update};
use fiesta_core::BlockIndex;
use hashbrown::{HashMap, HashSet};
use std::collections::BTreeMap;

/// Updates that came early wait, up to these numbers. A request brings back any that are let go.
const MOST_WAITING: usize = 256;
const MOST_WAITING_BYTES: usize = 16 << 20;

#[derive(Clone, Debug, Default)]
pub struct Mirror {
    /// Of the last update that was applied, which may be of an earlier run.
    head: Option<Head>,
    blocks: HashMap<BlockIndex, Layers>,
    /// The furthest that the sender is known to have got.
    newest: Position,
    waiting: BTreeMap<u64, Update>,
    has_diverged: bool,
}

impl Mirror {
    pub fn head(&self) -> Option<&Head> {
        self.head.as_ref()
    }

    pub fn layers(&self, block: BlockIndex) -> Layers {
        self.blocks.get(&block).copied().unwrap_or_default()
    }

    pub fn blocks(&self) -> impl ExactSizeIterator<Item = BlockIndex> {
        self.blocks.keys().copied()
    }

    pub fn newest(&self) -> &Position {
        &self.newest
    }

    /// How far the newest run has been applied.
    pub fn position(&self) -> Position {
        let head =
            self.head().filter(|it| it.position.run == self.newest.run && !self.has_diverged);
        Position { sequence: head.map_or(0, |it| it.position.sequence), ..self.newest.clone() }
    }

    /// Whether an update is known to be missing.
    pub fn has_gap(&self) -> bool {
        self.position().sequence < self.newest.sequence.max(1)
    }

    /// Takes an update, and adds the blocks that change to `touched`. One of another run than the
    /// last starts that run; the old map stands until the new one's whole has come.
    pub fn take(&mut self, update: Update, touched: &mut HashSet<BlockIndex>) -> Result<(), Error> {
        let position = update.head.position.clone();
        if position.run != self.newest.run {
            self.waiting.clear();
        }
        if position.run != self.newest.run || position.sequence >= self.newest.sequence {
            self.newest = position.clone();
        }
        let applied = self.position().sequence;
        if position.sequence > applied && update.is_whole {
            self.apply(update, touched)?;
        } else if position.sequence > applied {
            self.waiting.insert(position.sequence, update);
        }
        let outcome = self.catch_up(touched);
        let held = |waiting: &BTreeMap<_, Update>| {
            waiting
                .values()
                .map(|it| {
                    size_of_val(&it.blocks[..])
                        + size_of_val(&it.head.tracks[..])
                        + size_of_val(&it.head.ages[..])
                        + it.coded.len()
                })
                .sum()
        };
        while self.waiting.len() > MOST_WAITING || MOST_WAITING_BYTES < held(&self.waiting) {
            self.waiting.pop_first();
        }
        outcome
    }

    fn catch_up(&mut self, touched: &mut HashSet<BlockIndex>) -> Result<(), Error> {
        loop {
            let applied = self.position().sequence;
            self.waiting.retain(|sequence, _| *sequence > applied);
            let next = applied.checked_add(1).filter(|_| applied > 0);
            match next.and_then(|next| self.waiting.remove(&next)) {
                Some(update) => self.apply(update, touched)?,
                None => return Ok(()),
            }
        }
    }

    fn apply(&mut self, update: Update, touched: &mut HashSet<BlockIndex>) -> Result<(), Error> {
        let start = self.head().filter(|_| !update.is_whole).map_or(0, |head| head.digest);
        let before = |block| if update.is_whole { Layers::default() } else { self.layers(block) };
        let Some(after) = update.applied(start, before) else {
            self.has_diverged = true;
            return Err(Error::Damaged("it does not give the map that its sender has"));
        };
        let Update { head, is_whole, blocks, .. } = update;
        if is_whole {
            touched.extend(self.blocks.drain().map(|(block, _)| block));
        }
        for (block, layers) in blocks.into_iter().zip(after) {
            touched.insert(block);
            match layers.is_empty() {
                true => self.blocks.remove(&block),
                false => self.blocks.insert(block, layers),
            };
        }
        (self.head, self.has_diverged) = (Some(head), false);
        Ok(())
    }
}
