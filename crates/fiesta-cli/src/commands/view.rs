//! `fiesta view`.

use crate::maps::MapArgument;
use crate::options::{DrawingFlags, Format, Outputs, PartFlags};
use crate::report::Lines;
use crate::{Report, console, usage};
use serde_json::json;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(mut_arg("band", |band| band.hide(true)))]
pub struct Arguments {
    /// A page (.html) or a slice (.png) to write, and not open [default: the map's name with .html]
    #[arg(short, long, value_name = "OUT")]
    output: Vec<PathBuf>,

    /// Open the files given with -o
    #[arg(long, conflicts_with = "no_open")]
    open: bool,

    /// Only write the page
    #[arg(long)]
    no_open: bool,

    #[command(flatten)]
    map: MapArgument,

    #[command(flatten)]
    drawing: DrawingFlags,

    #[command(flatten)]
    part: PartFlags,
}

pub fn run(
    Arguments { mut output, open, no_open, map, drawing, part }: Arguments,
) -> anyhow::Result<Report> {
    let open = open || (output.is_empty() && !no_open);
    if output.is_empty() {
        output.push(map.path.with_extension("html"));
    }
    let drawn = |path: &&PathBuf| matches!(Format::of(path), Ok(Format::Page | Format::Picture));
    if let Some(path) = output.iter().find(|path| !drawn(path)) {
        let remedy = "view writes .html and .png, and `fiesta export` the other formats";
        return Err(usage(format!("{}: {remedy}", path.display())));
    }
    let outputs = Outputs::new(&output, drawing.0.output, Some(&map.path))?;
    let written = outputs.convert(&map, &part)?;
    for path in written.paths.iter().filter(|_| open) {
        if let Err(error) = show(path) {
            console::note(format!("open {} in a browser yourself ({error})", path.display()));
        }
    }
    let mut lines = Lines::default();
    written.describe(&mut lines);
    Ok(Report::new(json!({ "outputs": written.names() }), lines).failing(written.failure))
}

fn show(path: &Path) -> std::io::Result<()> {
    let desktops = ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"];
    if cfg!(target_os = "linux") && desktops.iter().all(|name| std::env::var_os(name).is_none()) {
        return Err(std::io::Error::other("there is no display"));
    }
    // An absolute path cannot be taken for a flag or for an address.
    open::that_detached(std::path::absolute(path)?)
}
