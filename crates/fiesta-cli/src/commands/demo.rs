//! `fiesta demo`.

use crate::options::{DrawingFlags, Outputs, SettingFlags};
use crate::{Report, console, mapping, progress, report};
use fiesta_map::{Mapper, MapperBuilder};
use fiesta_sim::Tour;
use serde_json::json;
use std::path::PathBuf;
use std::time::Instant;

#[derive(clap::Args)]
pub struct Arguments {
    /// A file to write, in any format that `map` writes; repeatable
    #[arg(short, long, value_name = "OUT", default_values = ["demo.fiesta", "demo.html"])]
    output: Vec<PathBuf>,

    #[command(flatten)]
    settings: SettingFlags,

    #[command(flatten)]
    drawing: DrawingFlags,
}

pub fn run(Arguments { output, settings, drawing }: Arguments) -> anyhow::Result<Report> {
    let mut outputs = Outputs::new(&output, drawing.0.output, None)?;
    let tour = Tour::room().with_walker();
    let first = tour.frame(0);
    let mut mapper = MapperBuilder::from(settings.0.settings).defaults_for(&first).build()?;
    console::say(
        "a simulated depth camera circles a room: a visitor appears and leaves, and then someone \
         walks through",
    );
    mapping::announce(&mapper, &first);

    let started = Instant::now();
    let (mut before, mut during) = (None, None);
    let bar = progress::bar(Some(tour.frames().len() as u64), "frames");
    for frame in tour.frames() {
        mapper.integrate(&frame)?;
        outputs.note(&mapper, None, Some(&frame));
        let update = mapper.update_if_due();
        outputs.note(&mapper, update, None);
        match frame.time() {
            Some(time) if time < Tour::VISIT.start => before = at_visitor(&mapper),
            Some(time) if time < Tour::VISIT.end => during = at_visitor(&mapper),
            _ => {}
        }
        bar.inc(1);
    }
    drop(bar);
    mapper.update();
    let after = at_visitor(&mapper);
    mapper.warnings().iter().for_each(console::warn);

    let (mut json, mut lines) = mapping::summarise(&mapper, started.elapsed());
    let [first, second, third] = [before, during, after]
        .map(|distance| distance.map_or("unknown".into(), |metres| format!("{metres:.2} m")));
    lines.add(
        "Visitor",
        format!("the distance there is {first} before, {second} during, {third} after"),
    );
    let found = mapper.verify();
    let (wrong, all) = (report::count(found.wrong_voxels), report::count(found.voxels));
    lines.add("Verified", format!("{wrong} of {all} voxels differ from a k-d tree"));
    let written = outputs.write(&mapper);
    written.describe(&mut lines);
    if let Some(page) = written.names().iter().find(|name| name.ends_with(".html")) {
        lines.add("Next", format!("open {page} in a browser"));
    }
    json["visitor_distance"] = json!({ "before": before, "during": during, "after": after });
    json["verification"] = json!(found);
    json["outputs"] = json!(written.names());
    Ok(Report::new(json, lines).failing(written.failure.or(super::verify::judge(&mapper, &found))))
}

/// The distance in the middle of the visitor's place.
fn at_visitor(mapper: &Mapper) -> Option<f64> {
    mapper.field().sample(&Tour::VISITOR).map(|sample| sample.distance)
}
