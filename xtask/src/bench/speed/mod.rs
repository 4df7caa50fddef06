//! The speed benchmark: the product beside OctoMap and dynamicEDT3D, on the same frames in one run.
//!
//! Every repeat takes each measurement once, ours and the peer's in turn, and a ratio is formed
//! within its repeat. Unless a row says otherwise: one thread, AVX2, signed, a maximum distance of
//! 2 m, and an update and a snapshot after every frame, with the previous snapshot still held.

mod limits;
mod peer;
mod pipeline;
mod plot;
mod processes;
pub mod queries;
mod recompute;
mod table;
mod variants;

pub use pipeline::{headline, mean, percentile, timed, turn_length};
pub use processes::resident;
pub use queries::trajectory;
pub use table::{rounded, spread};

use super::machine::{onboard_instructions, processor};
use super::sets::{BENCHMARK, Choice, Set, Source};
use anyhow::{Context, Result, ensure};
use fiesta_core::{Frame, VoxelIndex};
use fiesta_map::{EngineKind, Fusion};
use peer::Peer;
use pipeline::{Run, run};
use std::collections::HashSet;
use std::path::PathBuf;
use table::{Metric, Table, Target};

#[derive(clap::Args)]
pub struct SpeedArguments {
    #[command(flatten)]
    pub sets: Choice,
    /// How often to take each measurement.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    pub repeats: u32,
    /// One repeat on three frames, to see that the benchmark works. Its times mean nothing.
    #[arg(long)]
    pub quick: bool,
    /// Leave out OctoMap, which takes most of the time.
    #[arg(long)]
    no_peer: bool,
    /// Compare with OctoMap on only this many frames, on both sides. The other rows take all.
    #[arg(long, value_name = "N", conflicts_with = "no_peer")]
    peer_frames: Option<std::num::NonZeroUsize>,
    /// Where to write speed.md, speed.json and speed.svg.
    #[arg(short, long, default_value = "target/bench")]
    pub output: PathBuf,
}

impl SpeedArguments {
    /// With what `--quick` implies, and with the output's folder made.
    pub fn settled(mut self) -> Result<Self> {
        if self.quick {
            (self.repeats, self.sets.frames) = (1, self.sets.frames.or(Some(3)));
        }
        std::fs::create_dir_all(&self.output).with_context(|| self.output.display().to_string())?;
        Ok(self)
    }
}

const INTEGRATION: Metric = Metric::new("Integration", "ms");
const UPDATE: Metric = Metric::new("`exact` update", "ms");
const WAVEFRONT: Metric = Metric::new("`wavefront` update, unsigned", "ms");
const PEER_INTEGRATION: Metric = Metric::new("OctoMap integration", "ms");
const PEER_UPDATE: Metric = Metric::new("dynamicEDT3D update", "ms");
const INTEGRATION_GAIN: Metric = Metric::new("Integration, against OctoMap", "×");
const UPDATE_GAIN: Metric = Metric::new("`exact` update, against dynamicEDT3D", "×");
const WAVEFRONT_GAIN: Metric = Metric::new("`wavefront` update, against dynamicEDT3D", "×");
const OVERLAP: Metric = Metric::new("Occupied voxels shared with OctoMap, plain fusion", "%");
const WRONG: Metric = Metric::new("Wrong voxels", "");

pub fn run_all(arguments: SpeedArguments) -> Result<()> {
    let arguments = arguments.settled()?;
    let sources = arguments.sets.resolve(&[BENCHMARK, &["forest"]].concat())?;
    let peer = if arguments.no_peer { None } else { Peer::build(&arguments.output) };
    let mut table = Table::new(format!(
        "{}, {}, repeats: {}",
        processor(),
        onboard_instructions(),
        arguments.repeats
    ));
    if let Some(count) = arguments.peer_frames {
        table.conditions += &format!(
            ". OctoMap's rows, and integration and the two updates beside them, are of the first \
             {count} frames"
        );
    }
    for source in &sources {
        let set = source.load()?;
        let head = arguments.peer_frames.map(|count| set.first(count.get()));
        // Simulated sets are reported beside the real ones, and kept out of their means.
        table.start_set(
            &set.name,
            source.path.is_some() || sources.iter().all(|source| source.path.is_none()),
        );
        for repeat in 0..arguments.repeats {
            eprintln!("{}: repeat {} of {}", set.name, repeat + 1, arguments.repeats);
            let is_named = !arguments.sets.inputs.is_empty();
            let peer = peer.as_ref().filter(|_| is_named || table.counts_set());
            let (mut ours, plain) = beside_peer(&mut table, head.as_ref().unwrap_or(&set), peer)?;
            ours.take_all(&set.frames[ours.update.len()..])?;
            if repeat == 0 {
                let wrong = [&ours, &plain].map(|run| fiesta_map::verify(&run.field).wrong_voxels);
                table.judge(WRONG, (wrong[0] + wrong[1]) as f64, Target::AtMost(0.0));
            }
            drop(plain);
            alone(&mut table, source, &set, &ours, arguments.quick)?;
            // A long run that is cut short keeps what it has.
            std::fs::write(arguments.output.join("speed.md"), table.markdown())?;
        }
    }
    table.geometric_mean(UPDATE_GAIN, Target::AtLeast(100.0));
    table.geometric_mean(WAVEFRONT_GAIN, Target::AtLeast(6.0));

    let text = table.markdown();
    println!("{text}");
    std::fs::write(arguments.output.join("speed.md"), text)?;
    std::fs::write(arguments.output.join("speed.json"), serde_json::to_string_pretty(&table)?)?;
    let panels = [
        ("Integration", [("FIESTA", INTEGRATION), ("OctoMap", PEER_INTEGRATION)]),
        ("Distance update", [("FIESTA, exact", UPDATE), ("dynamicEDT3D", PEER_UPDATE)]),
    ];
    plot::draw(&table, &panels, &arguments.output.join("speed.svg"))?;
    eprintln!("wrote speed.md, speed.json and speed.svg in {}", arguments.output.display());
    ensure!(
        table.meets(WRONG) && table.meets(OVERLAP),
        "the maps are not right, so the times do not count"
    );
    Ok(())
}

/// Gives our runs with the default rule and with `plain`.
fn beside_peer(table: &mut Table, set: &Set, peer: Option<&Peer>) -> Result<(Run, Run)> {
    let plain = run(set, headline(set).fusion(Fusion::Plain))?;
    let bounds = plain.field.observed_bounds().context("no return is in range")?;
    let mut ours = Run::new(headline(set).build()?);
    let mut wavefront =
        Run::new(headline(set).engine(EngineKind::Wavefront).unsigned(true).build()?);
    let mut our_turn =
        |frames: &[Frame<'_>]| ours.take_all(frames).and(wavefront.take_all(frames)).map(drop);
    let theirs = match peer {
        Some(peer) => Some(peer.run(set, bounds, plain.field.max_distance(), our_turn)?),
        None => our_turn(&set.frames).map(|()| None)?,
    };
    table.add(INTEGRATION, mean(&ours.integration));
    table.add(UPDATE, mean(&ours.update));
    table.add(WAVEFRONT, mean(&wavefront.update));
    if let Some(theirs) = theirs {
        table.add(PEER_INTEGRATION, mean(&theirs.integration));
        table.add(PEER_UPDATE, mean(&theirs.update));
        let target = Target::AtLeast(if set.is_depth() { 30.0 } else { 120.0 });
        table.judge(INTEGRATION_GAIN, mean(&theirs.integration) / mean(&ours.integration), target);
        table.judge(UPDATE_GAIN, mean(&theirs.update) / mean(&ours.update), Target::AtLeast(50.0));
        table.add(WAVEFRONT_GAIN, mean(&theirs.update) / mean(&wavefront.update));
        table.judge(OVERLAP, overlap(&plain, &theirs.occupied), Target::AtLeast(99.0));
    }
    Ok((ours, plain))
}

fn alone(table: &mut Table, source: &Source, set: &Set, ours: &Run, quick: bool) -> Result<()> {
    let bounds = ours.field.observed_bounds().context("no return is in range")?;
    variants::measure(table, set, ours, bounds, quick)?;
    queries::measure(table, set, &ours.mapper, bounds, quick);
    processes::measure(table, source, set)?;
    recompute::measure(table, set, ours, bounds)?;
    limits::measure(table, set)
}

/// Intersection over union, in percent.
fn overlap(ours: &Run, theirs: &HashSet<VoxelIndex>) -> f64 {
    let ours: HashSet<_> = ours.field.occupied_voxels().collect();
    100.0 * ours.intersection(theirs).count() as f64 / ours.union(theirs).count() as f64
}
