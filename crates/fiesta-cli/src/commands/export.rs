//! `fiesta export`.

use crate::Report;
use crate::maps::MapArgument;
use crate::options::{DrawingFlags, Outputs, PartFlags};
use crate::report::Lines;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file to write: .npz, .ply, .pcd, .bt, .pgm or .yaml, .obj, .glb, .mcap, .html, .png, .fiesta or .changes; repeatable
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,

    #[command(flatten)]
    map: MapArgument,

    #[command(flatten)]
    drawing: DrawingFlags,

    #[command(flatten)]
    part: PartFlags,
}

pub fn run(Arguments { output, map, drawing, part }: Arguments) -> anyhow::Result<Report> {
    let outputs = Outputs::new(&output, drawing.0.output, Some(&map.path))?;
    let written = outputs.convert(&map, &part)?;
    let mut lines = Lines::default();
    written.describe(&mut lines);
    Ok(Report::new(json!({ "outputs": written.names() }), lines).failing(written.failure))
}
