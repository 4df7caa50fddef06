//! Whether each rule shows the labelled moving points at once, and keeps them out of the lasting map.

use super::RULES;
use super::labels::{Labelled, Labels};
use crate::bench::program::output_of;
use crate::bench::sets::{Set, Source};
use anyhow::{Result, ensure};
use fiesta_map::{Fusion, State};
use std::process::Command;

/// A moving point is unseen where the field reads more than this many metres.
const UNSEEN: f64 = 0.3;
/// That is counted from the sixth frame on, when there is a map for it to be new in.
const FIRST_COUNTED: usize = 5;

pub fn print_heading() {
    println!(
        "\n| Set | Rule | Moving points unseen, % | Still points kept, % | Moving points removed, % |"
    );
    println!("|---|---|--:|--:|--:|");
}

pub fn score(source: &Source) -> Result<()> {
    let set = source.load()?;
    let labels = Labels::read(source, &set)?;
    let print = |name: &str, unseen: String, kept: &[bool]| {
        let of = |moves: bool| {
            let points = labels.0.iter().flatten().zip(kept);
            percent(points.filter(|(it, _)| it.mover.is_some() == moves).map(|(_, kept)| *kept))
        };
        println!(
            "| {} | {name} | {unseen} | {:.1} | {:.1} |",
            set.name,
            of(false),
            100.0 - of(true)
        );
    };
    for rule in RULES {
        let (unseen, kept) = map(&set, &labels, rule)?;
        print(&rule.to_string(), format!("{unseen:.1}"), &kept);
    }
    match dufomap(&set, &labels)? {
        Some((version, kept)) => print(&format!("DUFOMap {version}"), "–".into(), &kept),
        None => eprintln!("note: DUFOMap is left out; `pip install dufomap` adds it"),
    }
    Ok(())
}

fn percent(answers: impl Iterator<Item = bool>) -> f64 {
    let (yes, all) = answers.fold((0u64, 0u64), |(yes, all), it| (yes + u64::from(it), all + 1));
    100.0 * yes as f64 / all as f64
}

/// The share of moving points that are unseen, and whether each point is in the lasting map.
fn map(set: &Set, labels: &Labels, rule: Fusion) -> Result<(f64, Vec<bool>)> {
    let (mut mapper, mut unseen) = (set.builder().fusion(rule).build()?, Vec::new());
    for (number, (frame, points)) in set.frames.iter().zip(&labels.0).enumerate() {
        mapper.integrate(frame)?;
        let field = mapper.update();
        let moving = points.iter().filter(|it| number >= FIRST_COUNTED && it.mover.is_some());
        unseen
            .extend(moving.map(|it| field.sample(&it.point).is_none_or(|it| it.distance > UNSEEN)));
    }
    mapper.drop_sightings();
    let field = mapper.update();
    let is_kept = |it: &Labelled| {
        set.lattice().voxel_at(&it.point).is_some_and(|voxel| field.state(voxel) == State::Occupied)
    };
    Ok((percent(unseen.into_iter()), labels.0.iter().flatten().map(is_kept).collect()))
}

/// Its version, and whether it keeps each point. `None` if it is not installed.
fn dufomap(set: &Set, labels: &Labels) -> Result<Option<(String, Vec<bool>)>> {
    let python = |script: &str| {
        let mut command = Command::new(crate::workspace::python());
        command.args(["-c", script]);
        command
    };
    let Ok(version) = output_of(&mut python("import dufomap; print(dufomap.__version__)")) else {
        return Ok(None);
    };
    let mut numbers = Vec::new();
    for (frame, points) in set.frames.iter().zip(&labels.0) {
        numbers.extend(frame.world_from_sensor().to_matrix().transpose().as_slice());
        numbers.push(points.len() as f64);
        numbers.extend(points.iter().flat_map(|it| <[f64; 3]>::from(it.point)));
    }
    let folder = tempfile::tempdir()?;
    let [input, output] = ["frames", "moving"].map(|name| folder.path().join(name));
    std::fs::write(&input, bytemuck::cast_slice(&numbers))?;
    let mut peer = python(include_str!("../../../peer/dufomap_peer.py"));
    output_of(peer.arg(set.voxel.to_string()).args([&input, &output]).current_dir(&folder))?;
    let kept: Vec<_> = std::fs::read(output)?.into_iter().map(|moves| moves == 0).collect();
    ensure!(kept.len() == labels.0.iter().flatten().count(), "DUFOMap left out some points");
    Ok(Some((version.trim().into(), kept)))
}
