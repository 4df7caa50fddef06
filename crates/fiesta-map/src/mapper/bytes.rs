//! A mapper as bytes, for another process: what a map file holds, and the state of the run.

use super::cadence::Cadence;
use crate::field::bytes::{Contents, damaged, decode, encode};
use crate::report::Tally;
use crate::{BlockIndex, Error, Mapper, Settings};
use fiesta_core::{BLOCK_VOXELS, BlockChange, ChangeSet, VoxelBox};
use fiesta_frames::WildStamps;
use fiesta_frames::deskew::Counts;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
struct Stored {
    settings: String,
    blocks: Vec<([i32; 3], Vec<i8>)>,
    sections: Vec<([u8; 4], Vec<u8>)>,
    /// As of the last update.
    snapshot: Contents,
    clock: Vec<u8>,
    wild_stamps: Option<WildStamps>,
    cadence: Cadence,
    tally: Tally,
    sweeps: Counts,
    evicted_blocks: u64,
}

impl Mapper {
    /// The whole mapper, to copy it or to send it to another process. Only the same version of this
    /// crate reads these bytes: a map to keep belongs in [a file](Self::save).
    pub fn to_bytes(&self) -> Vec<u8> {
        let (grid, mut sections) = (&self.occupancy.grid, Vec::new());
        let written = self.write_sections(&mut |tag, bytes| {
            sections.push((tag, bytes.to_vec()));
            Ok(())
        });
        written.expect("memory takes any section");
        let block = |block: BlockIndex| (block.to_array(), grid.log_odds(block).to_vec());
        encode(&Stored {
            settings: self.recorded.to_toml(),
            blocks: grid.blocks().into_iter().map(block).collect(),
            sections,
            snapshot: Contents::of(&self.field()),
            clock: self.clock.to_bytes(),
            wild_stamps: *self.clock.clone().confirmed_wild_stamps(),
            cadence: self.cadence,
            tally: self.tally.clone(),
            sweeps: self.preparing.deskewing.counts,
            evicted_blocks: self.occupancy.evicted_blocks,
        })
    }

    /// A mapper that goes on to the same map as the one that gave [these bytes](Self::to_bytes),
    /// with threads of its own. Changes that were waiting for an update still wait.
    ///
    /// The distances are computed anew. Those of the wavefront engine depend on the order of the
    /// changes, so they can differ from the original's, as they can after loading a file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let stored: Stored = decode(bytes)?;
        let mut mapper = Self::new(&Settings::from_toml(&stored.settings)?)?;
        let [low, high] = [VoxelBox::ADDRESSABLE.min(), VoxelBox::ADDRESSABLE.max()];
        for (block, values) in &stored.blocks {
            let is_addressable =
                block.iter().all(|at| (low.block().x..=high.block().x).contains(at));
            match <&[i8; BLOCK_VOXELS]>::try_from(&values[..]) {
                Ok(values) if is_addressable => mapper.occupancy.restore((*block).into(), values),
                _ => return Err(damaged(format!("the block {block:?} is not valid"))),
            }
        }
        for (tag, bytes) in &stored.sections {
            mapper.restore_section(*tag, bytes).map_err(damaged)?;
        }
        mapper.clock.restore(&stored.clock).map_err(damaged)?;
        *mapper.clock.confirmed_wild_stamps() = stored.wild_stamps;
        (mapper.cadence, mapper.tally) = (stored.cadence, stored.tally);
        mapper.preparing.deskewing.counts = stored.sweeps;
        mapper.occupancy.evicted_blocks = stored.evicted_blocks;
        mapper.return_to(stored.snapshot)?;
        mapper.start_correcting();
        Ok(mapper)
    }

    /// Gives an empty engine the states of a snapshot, and leaves the rest for the next update.
    fn return_to(&mut self, snapshot: Contents) -> Result<(), Error> {
        self.engine.take_in(&snapshot.changes(), self.origin);
        let mut waiting = ChangeSet::new();
        for block in snapshot.blocks().chain(self.occupancy.blocks()) {
            let now = self.occupancy.block_states(block);
            waiting.record(block, &BlockChange::between(&snapshot.states(block), &now));
        }
        (self.occupancy.changes, self.movers) = (waiting, snapshot.into_movers()?);
        Ok(())
    }
}
