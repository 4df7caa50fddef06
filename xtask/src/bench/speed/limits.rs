//! Each stage against one plain pass over the data that it must read and write.
//!
//! | Stage | Reads | Writes |
//! |---|---|---|
//! | cast | the pixels or points | two masks for each block that a ray touched |
//! | fuse | those masks, and those blocks' log-odds | the log-odds |
//! | update | the squares and two masks of each block that changed | the same |
//!
//! A pass finds its blocks without a look-up, in a store as large as the map, and is timed the
//! second time that it runs. So it has whatever the caches can hold.

use super::pipeline::{headline, timed};
use super::table::{Metric, Table};
use crate::bench::machine::onboard_instructions;
use crate::bench::sets::Set;
use anyhow::Result;
use fiesta_core::{BLOCK_VOXELS, BlockIndex, DepthPixels, Execution, Marks, RangeData};
use fiesta_raycast::Raycaster;
use std::collections::HashMap;
use std::hint::black_box;

/// Comparing two snapshots is slow, so about this many frames are measured.
const SAMPLES: usize = 20;
/// The bytes of a block's two masks.
const MASKS: usize = 2 * BLOCK_VOXELS / 8;

const NAMES: [[&str; 3]; 3] = [
    ["Cast", "Cast: a plain pass over its data", "Cast, over that pass"],
    ["Fuse, with tracks", "Fuse: a plain pass over its data", "Fuse, over that pass"],
    ["Update", "Update: a plain pass over its data", "Update, over that pass"],
];

pub fn measure(table: &mut Table, set: &Set) -> Result<()> {
    let execution = Execution::default().with_instruction_set(onboard_instructions())?;
    let mut caster = Raycaster::new(set.lattice()).with_execution(execution);
    let (mut mapper, mut marks) = (headline(set).build()?, Marks::new());
    let (mut field, rules) = (mapper.update(), set.rules().with_fan());
    let mut log_odds = Store::<BLOCK_VOXELS>::default();
    let mut squares = Store::<{ 2 * BLOCK_VOXELS + MASKS }>::default();
    let (every, mut samples) = (set.frames.len().div_ceil(SAMPLES), Vec::new());
    for (number, frame) in set.frames.iter().enumerate() {
        let (report, cast) = timed(|| caster.cast(frame, &rules, &mut marks));
        let (outcome, integration) = timed(|| mapper.integrate(frame));
        report?;
        outcome?;
        let (after, update) = timed(|| mapper.update());
        if number % every == every / 2 {
            let marked = log_odds.places(marks.blocks().iter().map(|marks| marks.block));
            let changed = squares.places(after.blocks().into_iter().filter(|&block| {
                field.block_states(block) != after.block_states(block)
                    || field.block_distances(block) != after.block_distances(block)
            }));
            let mut masks = vec![0; marked.len() * MASKS];
            let passes = [
                second_time(|| black_box(&mut masks).fill(read(input(frame.data())))),
                second_time(|| log_odds.rewrite(&marked, read(&masks))),
                second_time(|| squares.rewrite(&changed, 1)),
            ];
            // A mapper casts for itself, so fusing is what its integration takes beyond a cast.
            samples.push([[cast, integration - cast, update], passes]);
        }
        field = after;
    }
    for (stage, [name, pass_name, ratio_name]) in NAMES.into_iter().enumerate() {
        let sum = |side: usize| samples.iter().map(|it| it[side][stage]).sum::<f64>();
        table.add(Metric::new(name, "ms"), sum(0) / samples.len() as f64);
        table.add(Metric::new(pass_name, "µs"), 1e3 * sum(1) / samples.len() as f64);
        table.add(Metric::new(ratio_name, "×"), sum(0) / sum(1));
    }
    Ok(())
}

fn second_time(mut pass: impl FnMut()) -> f64 {
    pass();
    timed(pass).1
}

fn read(bytes: &[u8]) -> u8 {
    black_box(bytes).iter().fold(0, |all, byte| all ^ byte)
}

/// `N` bytes for each block, in the order in which the blocks first came.
#[derive(Default)]
struct Store<const N: usize> {
    places: HashMap<BlockIndex, usize>,
    blocks: Vec<[u8; N]>,
}

impl<const N: usize> Store<N> {
    fn places(&mut self, blocks: impl Iterator<Item = BlockIndex>) -> Vec<usize> {
        let place = |block| {
            *self.places.entry(block).or_insert_with(|| {
                self.blocks.push([0; N]);
                self.blocks.len() - 1
            })
        };
        blocks.map(place).collect()
    }

    fn rewrite(&mut self, places: &[usize], step: u8) {
        let (blocks, step) = black_box((&mut self.blocks, step));
        for &place in places {
            blocks[place].iter_mut().for_each(|byte| *byte = byte.wrapping_add(step));
        }
    }
}

fn input<'a>(data: &'a RangeData<'_>) -> &'a [u8] {
    match data {
        RangeData::Depth(image) => match image.pixels() {
            DepthPixels::U16(pixels) => bytemuck::cast_slice(pixels),
            DepthPixels::F32(pixels) => bytemuck::cast_slice(pixels),
            _ => &[],
        },
        RangeData::Cloud(cloud) => cloud.bytes(),
        _ => &[],
    }
}
