//! The product against itself, with one setting changed.

use super::pipeline::{Run, headline, mean, percentile, run, turns};
use super::table::{Metric, Table, Target};
use crate::bench::sets::Set;
use anyhow::Result;
use fiesta_core::{InstructionSet, UnknownSpace, VoxelBox};
use fiesta_map::{Field, Fusion, Mapper};

pub fn measure(
    table: &mut Table,
    set: &Set,
    ours: &Run,
    bounds: VoxelBox,
    quick: bool,
) -> Result<()> {
    let ratio = |name| Metric::new(name, "×");
    let only_on = |name: &str, target| if set.name == name { target } else { Target::None };
    let against_headline = |mapper| compare(set, mapper, headline(set).build()?);

    let over_plain = |rule| {
        let [this, plain] = [rule, Fusion::Plain].map(|rule| headline(set).fusion(rule).build());
        compare(set, this?, plain?).map(|ratios| ratios.integration)
    };
    table.add(ratio("Integration, `dynamic` over `plain`"), over_plain(Fusion::Dynamic)?);
    table.judge(
        ratio("Integration, `surface` over `plain`"),
        over_plain(Fusion::Surface)?,
        Target::AtMost(1.15),
    );
    let [low, high] =
        [bounds.min(), bounds.max().offset([1; 3])].map(|at| set.lattice().corner(at));
    let hash = compare(set, headline(set).build()?, headline(set).bounds(low, high).build()?)?;
    table.judge(ratio("Frame, hash table over array"), hash.frame, Target::AtMost(1.15));
    let far = against_headline(headline(set).max_distance(255.0 * set.voxel).build()?)?;
    table.judge(
        ratio("Update, maximum distance 255 voxels over 2 m"),
        far.update,
        only_on("kitchen", Target::AtMost(2.5)),
    );
    let later = &ours.frames()[1..];
    table.judge(
        ratio("Frame, p99 over mean"),
        percentile(later, 99) / mean(later),
        Target::AtMost(3.0),
    );
    let two = against_headline(headline(set).threads(2).build()?)?;
    table.judge(
        ratio("Frame, one thread over two"),
        1.0 / two.wall,
        only_on("street", Target::AtLeast(1.5)),
    );
    for (name, copies) in
        [("Frame, with 10× the map elsewhere", 10), ("Frame, with 100× the map elsewhere", 100)]
    {
        if !quick || copies == 10 {
            let crowded = against_headline(holding_copies(set, &ours.field, bounds, copies)?)?;
            table.judge(ratio(name), crowded.frame, Target::AtMost(1.2));
        }
    }
    let bytes = ours.mapper.memory_bytes() as f64 / ours.mapper.allocated_voxels() as f64;
    table.judge(Metric::new("Memory for an allocated voxel", "B"), bytes, Target::AtMost(4.0));
    let statistics = ours.mapper.statistics();
    let observed = statistics.map_bytes as f64 / statistics.observed_voxels as f64;
    table.add(Metric::new("Memory for an observed voxel", "B"), observed);

    table.add(Metric::new("Worst update", "ms"), percentile(&ours.update, 100));
    table.add(Metric::new("Worst frame", "ms"), percentile(&ours.frames(), 100));
    let cautious = run(set, headline(set).unknown_space(UnknownSpace::Obstacle))?;
    table.add(Metric::new("Update with `unknown = obstacle`", "ms"), mean(&cautious.update));
    if InstructionSet::available().contains(&InstructionSet::Avx512) {
        let wide =
            against_headline(headline(set).instruction_set(InstructionSet::Avx512).build()?)?;
        table.add(ratio("Integration, AVX2 over AVX-512"), 1.0 / wide.integration);
        table.add(ratio("Update, AVX2 over AVX-512"), 1.0 / wide.update);
    }
    Ok(())
}

/// One mapper's time over another's.
struct Ratios {
    integration: f64,
    update: f64,
    frame: f64,
    /// The frame by the wall clock.
    wall: f64,
}

fn compare(set: &Set, first: Mapper, second: Mapper) -> Result<Ratios> {
    let (mut sides, mut walls) = ([Run::new(first), Run::new(second)], [0.0; 2]);
    for (turn, frames) in turns(set).enumerate() {
        for side in [turn % 2, 1 - turn % 2] {
            walls[side] += sides[side].take_all(frames)?;
        }
    }
    let [a, b] = sides;
    Ok(Ratios {
        integration: mean(&a.integration) / mean(&b.integration),
        update: mean(&a.update) / mean(&b.update),
        frame: mean(&a.frames()) / mean(&b.frames()),
        wall: walls[0] / walls[1],
    })
}

/// A mapper with copies of the finished map in rows beside the place where the frames will fall.
fn holding_copies(set: &Set, field: &Field, bounds: VoxelBox, copies: i32) -> Result<Mapper> {
    let mut mapper = headline(set).build()?;
    let margin = (2.0 * field.max_distance() / set.voxel) as i32;
    let [across, along, _] = bounds.shape().map(|voxels| (voxels as i32 + margin) / 8 + 2);
    let blocks = field.blocks();
    for copy in 1..=copies {
        let shift = [copy % 10 * across, copy / 10 * along, 0];
        let moved: Vec<_> =
            blocks.iter().map(|&block| (block.offset(shift), field.block_states(block))).collect();
        mapper.set_blocks(&moved)?;
        mapper.update();
    }
    Ok(mapper)
}
