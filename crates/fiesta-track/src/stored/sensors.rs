//! What each sensor has lately seen, and what it has found to be narrow.

use super::are_usable;
use crate::Rule;
use crate::history::History;
use crate::image::{Projection, RangeImage};
use crate::narrow::Widths;
use crate::parameters::{HISTORY, JITTER_FRAMES};
use crate::specks::Specks;
use fiesta_core::nalgebra::{Quaternion, UnitQuaternion};
use fiesta_core::{BlockMask, Isometry3, VoxelSet};
use serde::{Deserialize, Serialize};

/// The part of the rule's state that only further frames need.
#[derive(Debug, Serialize, Deserialize)]
pub struct Sensors {
    /// A block, a sensor, and the low and the high bits of its voxels' widths. They ascend.
    narrow: Vec<([i32; 3], usize, [[u64; 8]; 2])>,
    /// The isolated returns that are held back, by their time.
    waiting: Vec<(f64, VoxelSet)>,
    signs_of_dust: Vec<f64>,
    histories: Vec<HistoryRecord>,
}

#[derive(Debug, Serialize, Deserialize)]
struct HistoryRecord {
    sensor: usize,
    /// A position, and a quaternion's x, y, z and w.
    poses: Vec<([f64; 3], [f64; 4])>,
    images: Vec<ImageRecord>,
    reached: Vec<[i32; 3]>,
}

#[derive(Debug, Serialize, Deserialize)]
struct ImageRecord {
    seconds: f64,
    origin: [f64; 3],
    axes: [[f32; 3]; 3],
    /// Its place in [`PROJECTIONS`].
    projection: u8,
    scale: [f32; 2],
    offset: [f32; 2],
    unit: f32,
    noise: f32,
    columns: usize,
    /// Each less the one before it, wrapping, which is shorter.
    cells: Vec<i16>,
}

const PROJECTIONS: [Projection; 3] = [Projection::Pinhole, Projection::Sphere, Projection::Plane];

impl ImageRecord {
    fn of(&(seconds, ref image): &(f64, RangeImage)) -> Self {
        let RangeImage { origin, axes, scale, offset, unit, noise, columns, .. } = *image;
        let projection = PROJECTIONS.iter().take_while(|it| **it != image.projection).count() as u8;
        let step = |last: &mut u16, &cell: &u16| {
            Some(cell.wrapping_sub(std::mem::replace(last, cell)) as i16)
        };
        let cells = image.cells.iter().scan(0, step).collect();
        Self { seconds, origin, axes, projection, scale, offset, unit, noise, columns, cells }
    }

    fn into_image(self) -> Option<(f64, RangeImage)> {
        let Self { seconds, origin, axes, projection, scale, offset, unit, noise, columns, cells } =
            self;
        let projection = *PROJECTIONS.get(usize::from(projection))?;
        let singles = [axes.as_flattened(), &scale, &offset, &[unit, noise]].concat();
        let is_usable =
            are_usable(singles.into_iter().map(f64::from).chain(origin).chain([seconds]))
                && (1..=1 << 16).contains(&columns)
                && cells.len().is_multiple_of(columns)
                && (projection == Projection::Pinhole || columns.is_power_of_two());
        let sum = |last: &mut u16, step: i16| {
            *last = last.wrapping_add_signed(step);
            Some(*last)
        };
        let cells = cells.into_iter().scan(0, sum).collect();
        is_usable.then_some((
            seconds,
            RangeImage { origin, axes, projection, scale, offset, columns, cells, unit, noise },
        ))
    }
}

impl HistoryRecord {
    fn into_history(self) -> Option<(usize, History)> {
        let pose = |(position, rotation): ([f64; 3], [f64; 4])| {
            let turn = UnitQuaternion::new_unchecked(Quaternion::from(rotation));
            are_usable(position.into_iter().chain(rotation))
                .then(|| Isometry3::from_parts(position.into(), turn))
        };
        let poses = self.poses.into_iter().take(JITTER_FRAMES).map(pose).collect::<Option<_>>()?;
        let images = self.images.into_iter().take(HISTORY.1).map(ImageRecord::into_image);
        Some((
            self.sensor,
            History {
                poses,
                reached: self.reached.into_iter().map(Into::into).collect(),
                images: images.collect::<Option<_>>()?,
            },
        ))
    }
}

impl Sensors {
    /// Those of a rule.
    pub fn of(rule: &Rule) -> Self {
        let mut narrow = Vec::new();
        for (block, sensors) in &rule.narrow.0 {
            narrow.extend(
                sensors
                    .iter()
                    .map(|(by, it)| (block.to_array(), *by, it.0.map(|bits| *bits.planes()))),
            );
        }
        narrow.sort_unstable();
        let pose = |it: &Isometry3<f64>| (it.translation.vector.into(), it.rotation.coords.into());
        let history = |(&sensor, history): (&usize, &History)| HistoryRecord {
            sensor,
            poses: history.poses.iter().map(pose).collect(),
            reached: history.reached.iter().map(|it| it.to_array()).collect(),
            images: history.images.iter().map(ImageRecord::of).collect(),
        };
        let Specks { waiting, signs_of_dust } = rule.specks.clone();
        Self {
            narrow,
            waiting,
            signs_of_dust,
            histories: rule.histories.iter().map(history).collect(),
        }
    }

    /// Puts them in a rule, or says why they cannot be used.
    pub fn restore(self, rule: &mut Rule) -> Result<(), &'static str> {
        let Self { narrow, waiting, signs_of_dust, histories } = self;
        let histories: Option<_> = histories.into_iter().map(HistoryRecord::into_history).collect();
        rule.histories = histories.ok_or("a range image cannot be used")?;
        rule.specks = Specks { waiting, signs_of_dust };
        for (block, sensor, bits) in narrow {
            *rule.narrow.entry(block.into(), sensor) = Widths(bits.map(BlockMask::from_planes));
        }
        Ok(())
    }
}
