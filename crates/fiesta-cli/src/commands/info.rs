//! `fiesta info`.

use crate::maps::Contents;
use crate::options::{RecordingFlags, map_command};
use crate::report::{self, Lines};
use crate::{Report, console, maps};
use anyhow::{Result, bail};
use fiesta_io::{Description, FileKind, FrameLink, MapReader, Obstacles, RangeKind, Trajectory};
use fiesta_map::Settings;
use fiesta_map::{Config, MapperBuilder};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// A map, a bag, a folder of frames, a cloud, an OctoMap or a pose file
    #[arg(value_name = "FILE")]
    path: PathBuf,

    #[command(flatten)]
    recording: RecordingFlags,
}

pub fn run(Arguments { path, recording }: Arguments) -> Result<Report> {
    if fiesta_map::MapCopy::recognises(&path) {
        return super::merge::describe_stream(&path);
    }
    let kind = FileKind::of(&path)?;
    let given = Config::options()
        .map(|option| option.key())
        .filter(|key| !recording.0.texts(*key).is_empty());
    for key in given.filter(|_| kind != FileKind::Recording) {
        console::warn(format_args!("{key} has no effect: it is for recordings"));
    }
    match kind {
        FileKind::Map => saved_map(&path),
        FileKind::Recording => {
            Ok(described(&path, &recording.0, &recording.0.recording_options()?.describe(&path)?))
        }
        kind @ (FileKind::Cloud | FileKind::OctoMap) => {
            let kind = if kind == FileKind::Cloud { "cloud" } else { "octomap" };
            let (mut json, mut lines) = listed(kind, &Obstacles::open(&path)?.facts());
            suggest(
                map_command(&path, &Config::default(), &["--obstacles".into()]),
                &mut json,
                &mut lines,
            );
            Ok(Report::new(json, lines))
        }
        FileKind::Poses => {
            let (json, lines) = listed("poses", &Trajectory::open(&path)?.facts());
            Ok(Report::new(json, lines))
        }
        _ => bail!("{}: there is no description for this kind of file", path.display()),
    }
}

fn saved_map(path: &Path) -> Result<Report> {
    let version = MapReader::open(path)?.version();
    let (contents, mut settings) = match maps::large(path, &Settings::default())? {
        Some(map) => (Contents::of_saved(&map)?, map.settings().clone()),
        None => MapperBuilder::default()
            .load(path)
            .map(|it| (Contents::of(&it), it.settings().clone()))?,
    };
    // These belong to a run, not to the map.
    (settings.threads, settings.simd, settings.update_every) = (None, None, None);
    let mut lines = Lines::default();
    lines.add("Format", format!("FIESTA map, version {version}"));
    contents.describe(&mut lines);
    lines.add("Settings", settings.to_toml());
    let mut json = contents.json();
    json["kind"] = json!("map");
    json["version"] = json!(version);
    json["map_bytes"] = json!(contents.bytes);
    json["settings"] = json!(settings);
    Ok(Report::new(json, lines))
}

fn listed(kind: &str, facts: &[(String, String)]) -> (Value, Lines) {
    let (mut json, mut lines) = (json!({ "kind": kind, "facts": {} }), Lines::default());
    add_facts(facts, &mut json, &mut lines);
    (json, lines)
}

fn add_facts(facts: &[(String, String)], json: &mut Value, lines: &mut Lines) {
    for (label, value) in facts {
        let (first, rest) = label.split_at_checked(1).unwrap_or(("", label));
        lines.add(format!("{}{rest}", first.to_uppercase()), value);
        json["facts"][label] = json!(value);
    }
}

fn described(path: &Path, own: &Config, found: &Description) -> Report {
    let data = found.kind.map(|kind| if kind == RangeKind::Depth { "depth" } else { "cloud" });
    let topics = found.topics.iter().map(|topic| {
        json!({ "name": topic.name, "type": topic.message_type, "count": topic.count, "time_span": topic.time_span })
    });
    let links = found.links.iter().map(
        |link| json!({ "parent": link.parent, "child": link.child, "static": link.is_static }),
    );
    let mut json = json!({
        "kind": "recording",
        "format": found.format,
        "data": data,
        "frames": found.frames,
        "time_span": found.time_span,
        "facts": {},
        "topics": topics.collect::<Vec<_>>(),
        "links": links.collect::<Vec<_>>(),
        "problem": found.problem,
        "map_command": null,
    });

    let mut lines = Lines::default();
    lines.add("Format", &found.format);
    if let Some(frames) = found.frames {
        let unit = if found.kind == Some(RangeKind::Depth) { "depth images" } else { "scans" };
        lines.add("Frames", format!("{} {unit}", report::count(frames)));
    }
    if let Some([first, last]) = found.time_span {
        lines.add("Time", format!("{first:.3} to {last:.3} s ({:.1} s)", last - first));
    }
    add_facts(&found.facts, &mut json, &mut lines);
    if !found.topics.is_empty() {
        lines.add("Topics", topic_table(found));
    }
    if !found.links.is_empty() {
        lines.add("Frame tree", frame_tree(&found.links));
    }
    if let Some(problem) = &found.problem {
        lines.add("Problem", problem);
    }
    if found.problem.is_none() || !found.map_arguments.is_empty() {
        suggest(map_command(path, own, &found.map_arguments), &mut json, &mut lines);
    }
    Report::new(json, lines)
}

/// Each topic's times count from the recording's start.
fn topic_table(found: &Description) -> String {
    let start = found.time_span.map_or(0.0, |[first, _]| first);
    let widest = |width: fn(&fiesta_io::Topic) -> usize| {
        found.topics.iter().map(width).max().unwrap_or(0).min(80)
    };
    let names = widest(|topic| topic.name.chars().count());
    let types = widest(|topic| topic.message_type.chars().count());
    let rows = found.topics.iter().map(|topic| {
        let span = topic
            .time_span
            .map(|[first, last]| format!("  {:.1} to {:.1} s", first - start, last - start));
        let count = report::count(topic.count);
        format!(
            "{:names$}  {:types$}  {count:>7}{}\n",
            topic.name,
            topic.message_type,
            span.unwrap_or_default()
        )
    });
    rows.collect()
}

/// Children indented under their parents. Links in a loop have no root, and start where they can.
fn frame_tree(links: &[FrameLink]) -> String {
    let children: BTreeSet<_> = links.iter().map(|link| &link.child).collect();
    let (inner, roots): (Vec<_>, Vec<_>) =
        links.iter().map(|link| &link.parent).partition(|parent| children.contains(parent));
    let (mut text, mut expanded) = (String::new(), BTreeSet::new());
    for root in roots.into_iter().chain(inner) {
        let mut pending = Vec::from_iter((!expanded.contains(root)).then_some((root, 0, false)));
        while let Some((name, depth, is_static)) = pending.pop() {
            let mark = if is_static { " (static)" } else { "" };
            text += &format!("{}{name}{mark}\n", "  ".repeat(depth.min(40)));
            if expanded.insert(name) {
                let below = links.iter().rev().filter(|link| link.parent == *name);
                pending.extend(below.map(|link| (&link.child, depth + 1, link.is_static)));
            }
        }
    }
    text
}

fn suggest(command: String, json: &mut Value, lines: &mut Lines) {
    lines.add("To map it", &command);
    json["map_command"] = json!(command);
}
