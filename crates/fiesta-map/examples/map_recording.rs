//! Maps a bag or a folder of frames with a settings file, as `fiesta map --config` does.
//!
//! ```sh
//! cargo run --release -p fiesta-map --example map_recording -- room room.toml room.fiesta
//! ```
//!
//! The example `simulate_recording` writes a recording to try it on.

use fiesta_map::io::RangeKind;
use fiesta_map::{Config, Error, MapperBuilder};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

fn map(recording: &Path, settings: &Path, output: &Path) -> Result<(), Error> {
    // One file has both the mapper's settings and the options for reading the recording.
    let config = Config::read(settings)?;
    config.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    let mut recording = config.open(recording)?;

    // If the file gives no voxel size, depth images get a finer one than scans.
    let is_depth = recording.kind() == RangeKind::Depth;
    let mut mapper = MapperBuilder::from(config.settings).defaults_for_depth(is_depth).build()?;

    for frame in &mut recording {
        mapper.integrate(&frame?)?;
    }
    mapper.save(output)?;

    for remark in recording.take_remarks() {
        let kind = if remark.is_warning() { "warning" } else { "note" };
        eprintln!("{kind}: {}", remark.message());
    }
    for (reason, count) in recording.dropped() {
        eprintln!("warning: {count} frames were dropped: {reason}");
    }
    mapper.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let statistics = mapper.statistics();
    let (frames, occupied) = (statistics.frames, statistics.occupied_voxels);
    println!(
        "Mapped {frames} frames, and saved {occupied} occupied voxels to {}",
        output.display()
    );
    Ok(())
}

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [recording, settings, output] = &arguments[..] else {
        eprintln!("usage: map_recording RECORDING SETTINGS OUT.fiesta");
        return ExitCode::from(2);
    };
    if let Err(error) = map(recording, settings, output) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}
