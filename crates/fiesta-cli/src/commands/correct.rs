//! `fiesta correct`.

use crate::options::{DrawingFlags, LoadingFlags, Outputs};
use crate::report::Lines;
use crate::{Report, mapping, maps, values};
use anyhow::{Context, Result, bail};
use fiesta_io::Trajectory;
use fiesta_map::{Correction, Isometry3, MapperBuilder};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A map that was made with --keep-frames
    #[arg(value_name = "MAP")]
    path: PathBuf,

    /// Corrected poses with their times, as TUM or EuRoC; those of key frames are enough
    #[arg(long, value_name = "FILE")]
    poses: PathBuf,

    /// Where the sensor is on the body that the poses are of [default: as when the map was made, or none]
    #[arg(long, value_name = "X,Y,Z,QX,QY,QZ,QW", value_parser = values::pose, allow_hyphen_values = true)]
    mount: Option<Isometry3<f64>>,

    /// A file to write, in any format that `map` writes; repeatable
    #[arg(short, long, value_name = "OUT", required = true)]
    output: Vec<PathBuf>,

    #[command(flatten)]
    settings: LoadingFlags,

    #[command(flatten)]
    drawing: DrawingFlags,
}

pub fn run(
    Arguments { path, poses, mount, output, settings, drawing }: Arguments,
) -> Result<Report> {
    if output.iter().any(|it| {
        it.canonicalize().is_ok_and(|it| poses.canonicalize().is_ok_and(|poses| poses == it))
    }) {
        return Err(crate::usage(format!(
            "{}: this is an input; choose another name",
            poses.display()
        )));
    }
    let mut outputs = Outputs::with_poses(&output, drawing.0.output, Some(&path))?;
    let mut stamped = Vec::new();
    for row in Trajectory::open(&poses)?.poses() {
        let (Some(time), pose) = row? else {
            bail!(
                "{}: its poses have no stamps, so none can be matched with a frame; save them as TUM",
                poses.display()
            )
        };
        stamped.push((time, pose));
    }
    let correction = mount.into_iter().fold(Correction::new(stamped), Correction::body_from_sensor);
    let mut settings = settings.0.settings;
    settings.threads.get_or_insert_with(mapping::cores);
    let mut mapper = MapperBuilder::from(settings).load(&path)?;
    let corrected = mapper
        .correct(&correction)
        .with_context(|| format!("{} with {}", path.display(), poses.display()))?;
    mapper.finish_correcting();
    mapper.update();

    let (contents, mut lines) = (maps::Contents::of(&mapper), Lines::default());
    let mut json = contents.json();
    json["corrected"] = mapping::describe_correction(&corrected, &mut lines);
    contents.describe(&mut lines);
    outputs.poses = mapper.kept_poses();
    let written = outputs.write(&mapper);
    written.describe(&mut lines);
    (json["outputs"], json["warnings"]) = (json!(written.names()), json!([]));
    Ok(Report::new(json, lines).failing(written.failure))
}
