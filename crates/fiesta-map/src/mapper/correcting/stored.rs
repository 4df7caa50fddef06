//! The sections of a map file that hold the kept frames.

use super::entry::{Content, Entry};
use crate::mapper::file::{Sink, write};
use crate::{BlockMask, Isometry3, Mapper, State, VoxelSet};
use fiesta_frames::keeping::{Packed, PoseLog, Stamped, stored_pose};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

pub(in crate::mapper) const KEPT: [u8; 4] = *b"kept";
const VERSION: u32 = 1;
/// Keeps a section under a few megabytes.
const ITEMS_PER_SECTION: usize = 1 << 15;

#[derive(Serialize, Deserialize)]
enum Record<'a> {
    Progress {
        number: u64,
        latest: Option<Stamped>,
        new_space: u32,
        covered_since: f64,
    },
    Entry {
        number: u64,
        stamp: f64,
        seconds: f64,
        #[serde(with = "stored_pose")]
        pose: Isometry3<f64>,
        #[serde(with = "stored_pose")]
        fused: Isometry3<f64>,
        content: Stored<'a>,
    },
    Poses {
        sensor: usize,
        log: PoseLog,
    },
    Trial {
        number: u64,
        seconds: f64,
        obstacles: Cow<'a, VoxelSet>,
    },
    Covered(VoxelSet),
    Cleared(Vec<([i32; 3], u64)>),
}

#[derive(Serialize, Deserialize)]
enum Stored<'a> {
    Frame { sensor: usize, packed: Cow<'a, Packed> },
    Edit { state: u8, voxels: Cow<'a, VoxelSet> },
}

impl Mapper {
    pub(in crate::mapper) fn write_kept(&self, file: &mut Sink<'_>) -> std::io::Result<()> {
        let Some((kept, ledger)) = self.kept.as_ref().zip(self.occupancy.ledger.as_ref()) else {
            return Ok(());
        };
        let mut put = |record: Record<'_>| write(file, KEPT, &(VERSION, record));
        for &Entry { number, stamp, seconds, pose, fused, ref content } in &kept.entries {
            let content = match &**content {
                Content::Frame { sensor, packed } => {
                    Stored::Frame { sensor: *sensor, packed: Cow::Borrowed(packed) }
                }
                Content::Edit { state, voxels, .. } => {
                    Stored::Edit { state: *state as u8, voxels: Cow::Borrowed(voxels) }
                }
            };
            put(Record::Entry { number, stamp, seconds, pose, fused, content })?;
        }
        for (&sensor, log) in &kept.logs {
            for poses in log.poses.chunks(ITEMS_PER_SECTION).chain([&[][..]]) {
                put(Record::Poses { sensor, log: PoseLog { poses: poses.into(), ..*log } })?;
            }
        }
        for &(number, seconds, ref obstacles) in &kept.trials {
            put(Record::Trial { number, seconds, obstacles: Cow::Borrowed(obstacles) })?;
        }
        let mut covered =
            Vec::from_iter(ledger.covered.iter().map(|(block, mask)| (*block, *mask)));
        let mut cleared = Vec::from_iter(
            ledger.cleared.iter().map(|(block, number)| (block.to_array(), *number)),
        );
        covered.sort_unstable_by_key(|(block, _): &(_, BlockMask)| *block);
        cleared.sort_unstable();
        covered
            .chunks(ITEMS_PER_SECTION)
            .try_for_each(|it| put(Record::Covered(it.iter().copied().collect())))?;
        cleared.chunks(ITEMS_PER_SECTION).try_for_each(|it| put(Record::Cleared(it.into())))?;
        let (number, latest, covered_since) = (kept.number, kept.latest, kept.covered_since);
        put(Record::Progress { number, latest, new_space: kept.new_space as u32, covered_since })
    }

    pub(in crate::mapper) fn restore_kept(
        &mut self,
        bytes: &[u8],
    ) -> Result<(), Box<dyn std::error::Error>> {
        let Some((kept, ledger)) = self.kept.as_mut().zip(self.occupancy.ledger.as_mut()) else {
            return Ok(());
        };
        match postcard::from_bytes::<u32>(bytes)? {
            VERSION => {}
            other => {
                return Err(format!(
                    "it has version {other}, which needs a newer version of FIESTA"
                )
                .into());
            }
        }
        let sound = |is_sound: bool| is_sound.then_some(()).ok_or("a number in it cannot be used");
        match postcard::from_bytes::<(u32, Record<'_>)>(bytes)?.1 {
            Record::Progress { number, latest, new_space, covered_since } => {
                sound(
                    (kept.number..1 << 62).contains(&number)
                        && latest.is_none_or(|it| it.stamp.is_finite()),
                )?;
                (kept.number, kept.latest) = (number, latest);
                (kept.new_space, kept.covered_since) = (new_space as usize, covered_since);
            }
            Record::Entry { number, stamp, seconds, pose, fused, content } => {
                let content = match content {
                    Stored::Frame { sensor, packed } => sound(packed.is_sound())
                        .map(|()| Content::Frame { sensor, packed: packed.into_owned() })?,
                    Stored::Edit { state, voxels } => Content::Edit {
                        state: *[State::Unknown, State::Free, State::Occupied]
                            .get(usize::from(state))
                            .ok_or("a state is not known")?,
                        bounds: voxels.bounds().ok_or("an edit has no voxel")?,
                        voxels: voxels.into_owned(),
                    },
                };
                let entry = Entry { number, stamp, seconds, pose, fused, content: content.into() };
                let is_in_reach =
                    [pose, fused].iter().all(|pose| entry.area(self.lattice, pose).is_some());
                sound(
                    is_in_reach
                        && (kept.number + 1..1 << 62).contains(&number)
                        && (stamp + seconds).is_finite(),
                )?;
                kept.push(entry);
            }
            Record::Poses { sensor, log } => {
                let own = kept.logs.entry(sensor).or_default();
                own.body_from_sensor = log.body_from_sensor;
                own.poses.extend(log.poses);
                sound(
                    own.poses.is_sorted_by(|a, b| a.stamp < b.stamp)
                        && own.poses.iter().all(|it| it.stamp.is_finite()),
                )?;
            }
            Record::Trial { number, seconds, obstacles } => {
                kept.trials.push((number, seconds, obstacles.into_owned()))
            }
            Record::Covered(voxels) => {
                voxels.blocks().for_each(|(block, it)| ledger.cover(block, it))
            }
            Record::Cleared(all) => {
                ledger.cleared.extend(all.into_iter().map(|(block, number)| (block.into(), number)))
            }
        }
        self.occupancy.budget.reserved = self.kept_bytes() as u64;
        Ok(())
    }
}
