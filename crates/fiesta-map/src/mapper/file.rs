//! Saving, loading and going on. `docs/map-file.md` lists the sections.

use super::correcting::stored::KEPT;
use super::moving::{self, OBJECTS, UNVERSIONED_OBJECTS, UNVERSIONED_SENSORS};
use crate::occupancy::{Period, Rule};
use crate::saved::returns::{self, RETURNS};
use crate::saved::{SUMMARY, Summary, WORTH_A_SUMMARY};
use crate::{BlockIndex, BlockMask, EngineKind, Error, Fusion, Mapper, MapperBuilder, Settings};
use fiesta_frames::keeping::Stamped;
use fiesta_grid::Viewpoint;
use fiesta_io::{ErrorKind, MapIndex, MapItem, MapReader, write_map};
use std::path::Path;

const PATH: [u8; 4] = *b"path";
const VIEWPOINT: [u8; 4] = *b"view";
const PREVIOUS_IMAGE: [u8; 4] = *b"dpth";
const CLOCK: [u8; 4] = *b"time";
const SWEEPS: [u8; 4] = *b"skew";
const REFINED: [u8; 4] = *b"fits";
const AGES: [u8; 4] = *b"ages";

/// Keeps a section of ages under a few megabytes.
const MASKS_PER_SECTION: usize = 1 << 15;

/// The settings that the stored log-odds are measured in.
const OCCUPANCY_KEYS: &[&str] = &["voxel", "hit", "miss", "clamp", "occupied-above"];
/// Those that a resumed run may change.
const OPEN_KEYS: &[&str] = &["memory-limit", "on-memory-limit", "declare"];

/// Takes a section's tag and bytes.
pub(super) type Sink<'a> = dyn FnMut([u8; 4], &[u8]) -> std::io::Result<()> + 'a;

type StoredMask = ([i32; 3], [u64; 8]);

impl Settings {
    /// Without those that change no map, so that they change no file either.
    fn stored(&self) -> Self {
        let (update_every, update_period, distances, horizon, threads, simd) = Default::default();
        Self { update_every, update_period, distances, horizon, threads, simd, ..self.clone() }
    }
}

impl MapperBuilder {
    /// Opens a saved map to go on with it. The result is the map of an unbroken run.
    ///
    /// The file's settings apply. A given one that differs is an [`Error::Contradiction`], except
    /// for the memory limit. One that the file lacks, such as a window, applies from now on.
    pub fn resume(&self, path: impl AsRef<Path>) -> Result<Mapper, Error> {
        let mut mapper = self.open(path.as_ref(), |key| !OPEN_KEYS.contains(&key))?;
        mapper.refining.frames_to_check = super::refining::RESUMED_FRAMES;
        Ok(mapper)
    }

    /// Opens a saved map, perhaps with another engine, policy for unknown space or maximum
    /// distance. Only the voxel size and the probabilities must not differ from the file's.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Mapper, Error> {
        self.open(path.as_ref(), |key| OCCUPANCY_KEYS.contains(&key))
    }

    /// A mapper with a file's settings, sightings, tracks and sensor path, but none of its blocks.
    /// Also gives the log-odds above which those are occupied.
    pub(crate) fn outline(&self, path: &Path, index: &MapIndex) -> Result<(Mapper, i8), Error> {
        let reader = MapReader::open(path)?;
        let (mut mapper, ..) = self.empty(path, &reader, |key| OCCUPANCY_KEYS.contains(&key))?;
        // The tracks' time needs the start of this section. The rest grows with the map.
        if let Some(bytes) = index.section(UNVERSIONED_SENSORS, 64)? {
            let time = postcard::from_bytes(&bytes).map_err(|it| it.to_string());
            time.and_then(|time| mapper.restore_stall(time))
                .map_err(|it| bad_section(path, UNVERSIONED_SENSORS, it))?;
        }
        for tag in [PATH, OBJECTS, UNVERSIONED_OBJECTS, CLOCK] {
            if let Some(bytes) = index.section(tag, usize::MAX)? {
                mapper.restore_section(tag, &bytes).map_err(|it| bad_section(path, tag, it))?;
            }
        }
        mapper.flush();
        let threshold = super::sensor_model(&mapper.settings)?.threshold();
        Ok((mapper, threshold))
    }

    /// An empty mapper for a file, with the settings in force and those of the file.
    fn empty(
        &self,
        path: &Path,
        reader: &MapReader,
        must_agree: impl Fn(&str) -> bool,
    ) -> Result<(Mapper, Settings, Settings), Error> {
        let invalid = |place, cause: &dyn std::fmt::Display| invalid(path, place, cause);
        let stored = Settings::from_toml(reader.settings())
            .map_err(|error| invalid("its settings", &error))?;
        let mut stored = Settings { voxel: Some(reader.lattice().voxel_size()), ..stored.stored() };
        let settings = self.over(&stored);
        settings.check_against(&stored, must_agree)?;
        if settings.engine == Some(EngineKind::Exact)
            && stored.engine == Some(EngineKind::Wavefront)
        {
            let within_reach = |metres: &f64| *metres <= 255.0 * reader.lattice().voxel_size();
            stored.max_distance = stored.max_distance.filter(within_reach);
            (stored.connectivity, stored.queue, stored.unsigned) = (None, None, None);
        }
        if settings.bounds != stored.bounds {
            stored.index = None;
        }
        // A file that names no rule is from before there was `dynamic`.
        stored.fusion.get_or_insert(Fusion::Surface);
        let settings = self.over(&stored);
        let mapper = Mapper::new(&settings).map_err(|error| match Mapper::new(&stored) {
            Ok(_) => error,
            Err(error) => invalid("its settings", &error),
        })?;
        Ok((mapper, settings, stored))
    }

    fn open(&self, path: &Path, must_agree: impl Fn(&str) -> bool) -> Result<Mapper, Error> {
        let reader = MapReader::open(path)?;
        let (mut mapper, settings, stored) = self.empty(path, &reader, must_agree)?;
        for item in reader {
            match item? {
                MapItem::Block(block, values) => mapper.occupancy.restore(block, &values),
                MapItem::Section(tag, bytes) => mapper
                    .restore_section(tag, &bytes)
                    .map_err(|error| bad_section(path, tag, error))?,
                _ => {}
            }
        }
        if stored.keep_frames != Some(true) && settings.keep_frames == Some(true) {
            // No frame is left of that map, so a correction can only move it as a whole.
            let states = Vec::from_iter(
                mapper
                    .occupancy
                    .blocks()
                    .into_iter()
                    .map(|it| (it, mapper.occupancy.grid.block_states(it))),
            );
            mapper.keep_edit(
                &Vec::from_iter(states.iter().map(|(block, it)| (*block, it.free()))),
                crate::State::Free,
            );
            mapper.keep_edit(
                &Vec::from_iter(states.iter().map(|(block, it)| (*block, it.occupied()))),
                crate::State::Occupied,
            );
        }
        mapper.start_correcting();
        mapper.finish_correcting();
        if stored.decay.is_none() && settings.decay.is_some() {
            mapper.clock.forget_steps();
            mapper.occupancy.start_ageing(mapper.clock.now());
        }
        for new in settings.declare.iter().filter(|one| !stored.declare.contains(one)) {
            mapper.set_shape(&new.shape, new.state)?;
        }
        mapper.flush();
        // Those changes covered the whole map, and later ones will not need their room.
        mapper.occupancy.changes = Default::default();
        Ok(mapper)
    }
}

impl Mapper {
    /// Opens a saved map with its own settings. Its distances are ready in [`field`](Self::field).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::builder().load(path)
    }

    /// Writes the settings and the occupancy, with every frame so far, updated or not. An earlier
    /// file of that name stays whole until the new one is.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Ok(write_map(path, self.lattice, &self.recorded.stored().to_toml(), |file| {
            file.set_execution(self.execution.clone());
            let grid = &self.occupancy.grid;
            grid.blocks()
                .into_iter()
                .try_for_each(|block| file.block(block, &grid.log_odds(block)))?;
            let blocks = self.occupancy.blocks();
            if blocks.len() >= WORTH_A_SUMMARY {
                let states = blocks.into_iter().map(|it| (it, self.occupancy.block_states(it)));
                write(
                    &mut |tag, bytes| file.section(tag, bytes),
                    SUMMARY,
                    &Summary::of(states).stored(),
                )?;
            }
            self.write_sections(&mut |tag, bytes| file.section(tag, bytes))
        })?)
    }

    pub(super) fn write_sections(&self, file: &mut Sink<'_>) -> std::io::Result<()> {
        write(file, PATH, &self.path)?;
        self.write_kept(file)?;
        if self.settings.refine_poses {
            write(
                file,
                REFINED,
                &Stamped { stamp: self.refining.frames, pose: self.refining.carried },
            )?;
        }
        match &self.occupancy.rule {
            Rule::Plain => {}
            Rule::Surface(rule) => {
                for (sensor, view) in rule.viewpoints() {
                    let [hits, scenery] = [&view.hits, &view.scenery]
                        .map(|masks| stored_masks(masks.iter().map(|(block, mask)| (block, mask))));
                    write(file, VIEWPOINT, &(sensor, view.position, view.rotation, hits, scenery))?;
                }
            }
            Rule::Dynamic(rule) => moving::write_sections(rule, self.clock.stall, file)?,
        }
        for sensor_and_belief in &self.preparing.deskewing.beliefs {
            write(file, SWEEPS, &sensor_and_belief)?;
        }
        for sensor_and_image in self.preparing.filter.iter().flat_map(|filter| &filter.previous) {
            write(file, PREVIOUS_IMAGE, &sensor_and_image)?;
        }
        if self.occupancy.decay.is_some() || self.occupancy.dynamic().is_some() {
            file(CLOCK, &self.clock.to_bytes())?;
        }
        if let Some(all) = &self.occupancy.returns {
            returns::sections(all, &all.blocks()).try_for_each(|bytes| file(RETURNS, &bytes))?;
        }
        if let Some(decay) = &self.occupancy.decay {
            for period in &decay.periods {
                // An empty period is kept too, because the next frame may belong to it.
                write(file, AGES, &(period.span, &[] as &[StoredMask]))?;
                for masks in stored_masks(period.seen.iter()).chunks(MASKS_PER_SECTION) {
                    write(file, AGES, &(period.span, masks))?;
                }
            }
        }
        Ok(())
    }

    /// A section that these settings have no use for, or that a later release added, is skipped.
    pub(super) fn restore_section(&mut self, tag: [u8; 4], bytes: &[u8]) -> Result<(), String> {
        self.restore_other(tag, bytes).map_err(|error| error.to_string())?;
        self.restore_moving(tag, bytes)
    }

    fn restore_other(
        &mut self,
        tag: [u8; 4],
        bytes: &[u8],
    ) -> Result<(), Box<dyn std::error::Error>> {
        match (tag, &mut self.occupancy.rule, &mut self.preparing.filter, &mut self.occupancy.decay)
        {
            (PATH, ..) => self.path = postcard::from_bytes(bytes)?,
            (KEPT, ..) => self.restore_kept(bytes)?,
            (REFINED, ..) => {
                Stamped { stamp: self.refining.frames, pose: self.refining.carried } =
                    postcard::from_bytes(bytes)?
            }
            (RETURNS, ..) => {
                if let Some(all) = &mut self.occupancy.returns {
                    returns::restore(std::sync::Arc::make_mut(all), bytes)?;
                }
            }
            (CLOCK, ..) => self.clock.restore(bytes)?,
            (SWEEPS, ..) => {
                let (sensor, belief) = postcard::from_bytes(bytes)?;
                self.preparing.deskewing.beliefs.insert(sensor, belief);
            }
            (VIEWPOINT, Rule::Surface(surface), ..) => {
                let (sensor, position, rotation, hits, scenery) = postcard::from_bytes(bytes)?;
                let (hits, scenery) = (masks(hits).collect(), masks(scenery).collect());
                surface.restore(sensor, Viewpoint { position, rotation, hits, scenery });
            }
            (PREVIOUS_IMAGE, _, Some(filter), _) => {
                let (sensor, image) = postcard::from_bytes(bytes)?;
                filter.previous.insert(sensor, image);
            }
            (AGES, .., Some(decay)) => {
                let (span, seen) = postcard::from_bytes(bytes)?;
                match decay.periods.back_mut().filter(|period| period.span == span) {
                    Some(period) => period.seen.extend(masks(seen)),
                    None => decay.periods.push_back(Period { span, seen: masks(seen).collect() }),
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn invalid(path: &Path, place: &str, cause: &dyn std::fmt::Display) -> Error {
    fiesta_io::Error::new(ErrorKind::Invalid, cause).in_file(path).at(place).into()
}

fn bad_section(path: &Path, tag: [u8; 4], error: String) -> Error {
    invalid(path, &format!("section {}", tag.escape_ascii()), &error)
}

pub(super) fn write(
    file: &mut Sink<'_>,
    tag: [u8; 4],
    value: &impl serde::Serialize,
) -> std::io::Result<()> {
    file(tag, &postcard::to_vec(value).map_err(std::io::Error::other)?)
}

/// In ascending order, so that the file does not depend on a hash table's.
fn stored_masks<'a>(
    masks: impl Iterator<Item = (&'a BlockIndex, &'a BlockMask)>,
) -> Vec<StoredMask> {
    let mut stored: Vec<_> =
        masks.map(|(block, mask)| (block.to_array(), *mask.planes())).collect();
    stored.sort_unstable();
    stored
}

fn masks(stored: Vec<StoredMask>) -> impl Iterator<Item = (BlockIndex, BlockMask)> {
    stored.into_iter().map(|(block, planes)| (block.into(), BlockMask::from_planes(planes)))
}
