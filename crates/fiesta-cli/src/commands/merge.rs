//! `fiesta merge`.

use super::align;
use crate::options::{DrawingFlags, LoadingFlags, Outputs};
use crate::report::Lines;
use crate::{Report, console, maps, usage};
use anyhow::{Context, Result, bail};
use fiesta_map::{ChangeSender, Field, Isometry3, MapCopy, Mapper, Settings};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// Maps or streams of changes, with one world frame and voxel size. Where they disagree,
    /// occupied wins over free, and free over unknown
    #[arg(value_name = "INPUT", required = true)]
    inputs: Vec<PathBuf>,

    /// A file to write, in any format that `map` writes; repeatable
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,

    /// Take a stream that is cut short or damaged, as far as it is whole
    #[arg(long)]
    partial: bool,

    /// Fit each input to the first, from up to about 1 m and 10 degrees away
    #[arg(long)]
    align: bool,

    #[command(flatten)]
    settings: LoadingFlags,

    #[command(flatten)]
    drawing: DrawingFlags,
}

pub fn run(
    Arguments { inputs, output, partial, align, settings, drawing }: Arguments,
) -> Result<Report> {
    let outputs = Outputs::new(&output, drawing.0.output, Some(&inputs[0]))?;
    let first = &inputs[0];
    // In an order and under names that do not depend on the order of the arguments.
    let inputs: BTreeMap<_, _> =
        inputs.iter().map(|path| (path.canonicalize().unwrap_or(path.clone()), path)).collect();
    if let Some(path) =
        output.iter().find(|it| it.canonicalize().is_ok_and(|it| inputs.contains_key(&it)))
    {
        return Err(usage(format!("{}: this is an input; choose another name", path.display())));
    }
    let mut settings = settings.0.settings;
    settings.threads.get_or_insert_with(crate::mapping::cores);
    maps::warn_of_other_engine(&settings);
    let (mut merged, mut warnings) = (MapCopy::with_settings(&settings)?, Vec::new());
    let (reference, own_frame) = open(first, partial.then_some(&mut warnings))?;
    for (number, (whole, path)) in inputs.iter().enumerate() {
        let (mut field, mut frame) = (reference.clone(), own_frame.clone());
        if *whole != first.canonicalize().unwrap_or(first.clone()) {
            (field, frame) = open(path, partial.then_some(&mut warnings))?;
            let both = format!("{} and {}", first.display(), path.display());
            let doubt = if align {
                let found = reference.align_map(&field, &Isometry3::identity())?;
                if let Some(why) = align::failure(&found) {
                    bail!("{both} {why}");
                }
                console::note(format_args!(
                    "{} is moved by {}",
                    path.display(),
                    align::size(&found.pose)
                ));
                (field, frame) = (field.moved(&found.pose)?, own_frame.clone());
                align::looseness(&found).map(|doubt| format!("{both}: {doubt}"))
            } else {
                reference.disagreement_with(&field).map(|found| match found.is_good() {
                    true => format!(
                        "{both} disagree by {}, so surfaces are doubled; fit them with --align",
                        align::size(&found.pose)
                    ),
                    false => format!(
                        "{both} disagree where they overlap, so they may not have one world frame"
                    ),
                })
            };
            warnings.extend(doubt.inspect(|it| console::warn(it)));
        }
        let title: String = maps::title_of(path).chars().take(50).collect();
        let is_taken = merged.senders().any(|name| name == title);
        let mut sender =
            ChangeSender::new(if is_taken { format!("{title} ({number})") } else { title });
        sender.set_frame(frame);
        merged.receive(&sender.finish(&field, 0.0)?).with_context(|| path.display().to_string())?;
    }
    let mapper = merged.to_mapper()?;
    let (mut json, mut lines) = summary(&mapper);
    let written = outputs.write(&mapper);
    written.describe(&mut lines);
    (json["outputs"], json["warnings"]) = (json!(written.names()), json!(warnings));
    Ok(Report::new(json, lines).failing(written.failure))
}

/// With the name of its frame. A fault in a stream is only a warning if there is a list for those.
fn open(path: &Path, warnings: Option<&mut Vec<String>>) -> Result<(Field, String)> {
    if !MapCopy::recognises(path) {
        let field = maps::open(path, &Settings::default())?.field();
        if field.surface().is_ok() {
            console::note(format_args!(
                "{}: a merged map has the voxels, and not the finer surface",
                path.display()
            ));
        }
        return Ok((field, String::new()));
    }
    let mut copy = MapCopy::new();
    match warnings {
        None => maps::read_stream(&mut copy, path)?,
        Some(warnings) => warnings
            .extend(copy.read(path).err().map(|it| it.to_string()).inspect(|it| console::warn(it))),
    }
    let Some(field) = copy.update() else { bail!("{}: it holds no whole map", path.display()) };
    Ok((field, copy.frame().into()))
}

fn summary(mapper: &Mapper) -> (Value, Lines) {
    let (contents, mut lines) = (maps::Contents::of(mapper), Lines::default());
    contents.describe(&mut lines);
    (contents.json(), lines)
}

/// What `fiesta info` says of a stream.
pub fn describe_stream(path: &Path) -> Result<Report> {
    let mut copy = MapCopy::new();
    maps::read_stream(&mut copy, path)?;
    let (mut json, mut lines) = summary(&copy.to_mapper()?);
    let senders: Vec<_> = copy.senders().collect();
    lines.add("Format", format!("a stream of changes, from {}", senders.join(", ")));
    (json["kind"], json["senders"]) = (json!("changes"), json!(senders));
    Ok(Report::new(json, lines))
}
