//! One field from the maps of several senders.

use crate::engine::{self, AnyEngine, Origin};
use crate::field::Ages;
use crate::field::Movers;
use crate::occupancy::Budget;
use crate::{DistanceField, Error, Field, Lattice, Settings, Track, UnknownSpace};
use fiesta_core::{BlockChange, BlockIndex, ChangeSet};
use fiesta_stream::{Head, Layers, Mirror};
use hashbrown::HashSet;
use std::sync::Arc;

/// Senders whose times are further apart than this, in seconds, are on different clocks.
const SAME_CLOCK: f64 = 10.0;

#[derive(Debug)]
pub(super) struct Merged {
    given: Settings,
    budget: Budget,
    /// With the settings that it was made for.
    engine: Option<(AnyEngine, Settings)>,
    movers: Movers,
    /// The blocks that have changed for some sender since the last update.
    pub touched: HashSet<BlockIndex>,
}

impl Merged {
    pub fn new(settings: &Settings) -> Result<Self, Error> {
        let Settings { max_distance, unknown, distances, memory_limit, threads, simd, .. } =
            settings.expanded();
        let given = Settings {
            max_distance,
            unknown,
            distances,
            memory_limit,
            threads,
            simd,
            ..Settings::default()
        };
        given.check_limits()?;
        let (checked, _) = Settings { max_distance: None, ..given.clone() }.checked()?;
        engine::execution(&checked)?;
        let (budget, movers) = (Budget::new(&checked, 0)?, Movers::default());
        Ok(Self { given, budget, engine: None, movers, touched: HashSet::new() })
    }

    pub fn most_blocks(&self) -> usize {
        self.budget.blocks() as usize
    }

    /// Fails unless a field can be made for this sender, with so many blocks in all.
    pub fn admit(&self, head: &Head, blocks: usize) -> Result<(), Error> {
        let settings = self.settings_for(head.lattice, &[head]);
        if self.engine.as_ref().is_none_or(|(_, current)| *current != settings) {
            build(&Settings { threads: None, ..settings })?;
        }
        self.budget.check("the copy", blocks as u64)
    }

    /// Those of the last update.
    pub fn settings(&self) -> &Settings {
        self.engine.as_ref().map_or(&self.given, |(_, settings)| settings)
    }

    fn settings_for(&self, lattice: Lattice, heads: &[&Head]) -> Settings {
        let farthest = heads.iter().map(|head| head.max_distance).fold(0.0, f64::max);
        let fears = heads.iter().map(|head| head.unknown).find(|it| *it == UnknownSpace::Obstacle);
        let size = lattice.voxel_size();
        Settings {
            voxel: Some(size),
            // A sender with the wavefront engine can reach further than the exact one.
            max_distance: self.given.max_distance.or(Some(farthest.min(255.0 * size))),
            unknown: self.given.unknown.or(fears),
            ..self.given.clone()
        }
    }

    pub fn update(&mut self, mirrors: &[&Mirror], ages: Ages) -> Option<Field> {
        let heads: Vec<_> = mirrors.iter().filter_map(|mirror| mirror.head()).collect();
        let settings = self.settings_for(heads.first()?.lattice, &heads);
        if self.engine.as_ref().is_none_or(|(_, current)| *current != settings) {
            self.engine = Some((build(&settings).ok()?, settings));
            self.touched.extend(mirrors.iter().flat_map(|mirror| mirror.blocks()));
        }
        let (engine, _) = self.engine.as_ref()?;
        let mut touched: Vec<_> = std::mem::take(&mut self.touched).into_iter().collect();
        touched.sort_unstable();
        let (before, mut changes) = (engine.field(Movers::default()), ChangeSet::new());
        for block in touched {
            let layers =
                mirrors.iter().fold(Layers::default(), |all, it| all.merged(&it.layers(block)));
            changes.record(
                block,
                &BlockChange::between(&before.block_states(block), &layers.states()),
            );
            if self.movers.sightings.mask(block) != layers.sightings() {
                let sightings = Arc::make_mut(&mut self.movers.sightings);
                sightings.remove(block, !layers.sightings());
                sightings.add(block, layers.sightings());
            }
        }
        // While it lives, the engine must copy each tile that it changes.
        drop(before);
        engine.take_in(&changes, Origin::Stream);
        (self.movers.tracks, self.movers.ages) = (tracks(&heads).into(), ages);
        Some(engine.field(self.movers.clone()))
    }
}

fn build(settings: &Settings) -> Result<AnyEngine, Error> {
    let (checked, _) = settings.checked()?;
    let (lattice, execution) = (Lattice::new(checked.voxel)?, engine::execution(&checked)?);
    Ok(engine::engine(&checked, engine::index(&checked, lattice)?, lattice, execution)?)
}

/// Everyone's, moved on to the latest time. With several senders, an id's upper half follows from
/// its sender's name.
fn tracks(heads: &[&Head]) -> Vec<Track> {
    let latest = heads.iter().map(|head| head.time).fold(f64::MIN, f64::max);
    let mut all = Vec::new();
    for head in heads {
        let lag = Some(latest - head.time).filter(|lag| *lag <= SAME_CLOCK).unwrap_or(0.0);
        let hash = |hash: u32, byte: u8| (hash ^ u32::from(byte)).wrapping_mul(16_777_619);
        let mark = u64::from(head.position.sender.bytes().fold(2_166_136_261, hash)) << 32;
        for mut track in head.tracks.iter().copied() {
            if heads.len() > 1 {
                (track.id, track.position) = (track.id ^ mark, track.position_in(lag));
                track.unseen_for += lag;
            }
            all.push(track);
        }
    }
    all.sort_by_key(|track| track.id);
    all
}
