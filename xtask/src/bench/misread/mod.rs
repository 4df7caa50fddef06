//! `cargo xtask bench misread`: whether a misread recording is warned of, and mended by the flags
//! that `fiesta check` gives.

mod copy;

use super::sets::Choice;
use anyhow::{Result, ensure};
use copy::Mistake;
use fiesta_map::{Check, Config, DistanceField, MapperBuilder, VoxelBox, VoxelIndex, WarningKind};
use std::collections::HashSet;
use std::path::Path;
use std::time::Instant;

const SETS: &[&str] =
    &["kitchen", "crowd", "cabinet", "hall", "street", "kitti", "cars", "walkers"];
/// A map that is this much like the right one is restored.
const RESTORED: f64 = 0.9;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    sets: Choice,
    /// Print the warnings and the evidence too.
    #[arg(long)]
    verbose: bool,
}

pub fn run(Arguments { sets, verbose }: Arguments) -> Result<()> {
    println!(
        "| Set | Mistake | Warned | Flags | Like the right map, % | with the flags, % | Check, s |"
    );
    println!("|---|---|---|---|--:|--:|--:|");
    let (mut pairs, mut mended, mut faults) = (0, 0, Vec::new());
    for source in sets.resolve(SETS)? {
        let (set, mut config, mut right) = (source.load()?, Config::default(), HashSet::new());
        let settings = &mut config.settings;
        (settings.voxel, settings.min_range, settings.max_range) =
            (Some(set.voxel), Some(set.min_range), Some(set.max_range));
        for mistake in Mistake::ALL.into_iter().filter(|it| it.applies(set.is_depth())) {
            let folder = tempfile::tempdir()?;
            copy::write(folder.path(), (&source, &set), mistake)?;
            let ((voxels, warning), start) = (map(folder.path(), &config)?, Instant::now());
            let check = Check::of(folder.path(), &config)?;
            let (seconds, flags) = (start.elapsed().as_secs_f64(), check.arguments().join(" "));
            if mistake == Mistake::None {
                right.clone_from(&voxels);
            }
            let before = likeness(&voxels, &right);
            let after = if flags.is_empty() {
                before
            } else {
                likeness(&map(folder.path(), &check.config)?.0, &right)
            };
            let (name, warned) = (&source.name, if warning.is_some() { "yes" } else { "no" });
            println!(
                "| {name} | {mistake:?} | {warned} | {flags} | {:.0} | {:.0} | {seconds:.1} |",
                100.0 * before,
                100.0 * after
            );
            if verbose {
                eprintln!("{warning:?}\n{:?} {}", check.agreement, check.summary);
                check.readings.iter().for_each(|it| {
                    eprintln!("  {:.3} {:?} {:?}", it.agreement, it.is_better, it.arguments)
                });
            }
            pairs += usize::from(mistake != Mistake::None);
            mended +=
                usize::from(mistake != Mistake::None && warning.is_some() && after >= RESTORED);
            let is_false_alarm =
                mistake == Mistake::None && (warning.is_some() || !flags.is_empty());
            if is_false_alarm || after < before - 0.01 {
                faults.push(format!("{name} with {mistake:?}"));
            }
        }
    }
    println!("\n{mended} of {pairs} are warned of and restored.");
    ensure!(
        faults.is_empty(),
        "a false alarm, or flags that make the map worse: {}",
        faults.join(", ")
    );
    Ok(())
}

/// The occupied voxels, and any warning that points to the input.
fn map(path: &Path, config: &Config) -> Result<(HashSet<VoxelIndex>, Option<String>)> {
    let mut mapper = MapperBuilder::from(config.settings.clone()).build()?;
    for frame in config.open(path)? {
        mapper.integrate(&frame?)?;
    }
    let field = mapper.update();
    let voxels = field
        .blocks()
        .into_iter()
        .flat_map(|block| field.block_states(block).occupied().voxels(block));
    let warning = mapper
        .warnings()
        .into_iter()
        .find(|it| matches!(it.kind(), WarningKind::FramesDisagree | WarningKind::DepthScale));
    Ok((voxels.collect(), warning.map(|it| it.to_string())))
}

/// Of each map's voxels, the share that has one of the other's beside it; and of those two, the less.
fn likeness(first: &HashSet<VoxelIndex>, second: &HashSet<VoxelIndex>) -> f64 {
    let share = |these: &HashSet<VoxelIndex>, those: &HashSet<VoxelIndex>| {
        let is_near = |it: &&VoxelIndex| {
            those.contains(it)
                || VoxelBox::new(**it, **it).grown(1).voxels().any(|it| those.contains(&it))
        };
        these.iter().filter(is_near).count() as f64 / these.len().max(1) as f64
    };
    share(first, second).min(share(second, first))
}
