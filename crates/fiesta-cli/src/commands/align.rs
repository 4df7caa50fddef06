//! `fiesta align`.

use crate::report::Lines;
use crate::{Report, console, maps, values};
use anyhow::{Result, bail};
use fiesta_map::query::{Alignment, Freedom};
use fiesta_map::{Isometry3, Settings};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The map that stays where it is
    #[arg(value_name = "MAP")]
    path: PathBuf,

    /// The map to find in it
    #[arg(value_name = "OTHER")]
    other: PathBuf,

    /// OTHER's pose in MAP, to about 1 m and 10 degrees: X,Y,Z,QX,QY,QZ,QW, or a 4x4 matrix by rows [default: the same frame]
    #[arg(long, value_name = "POSE", value_parser = values::pose, allow_hyphen_values = true)]
    guess: Option<Isometry3<f64>>,
}

pub fn run(Arguments { path, other, guess }: Arguments) -> Result<Report> {
    let open = |path| anyhow::Ok(maps::open(path, &Settings::default())?.field());
    let found = open(&path)?.align_map(&open(&other)?, &guess.unwrap_or_default())?;
    if let Some(why) = failure(&found) {
        bail!("{} and {} {why}; give a nearer --guess", path.display(), other.display());
    }
    let warnings = Vec::from_iter(looseness(&found));
    warnings.iter().for_each(console::warn);

    let (position, turn) = (found.pose.translation.vector, found.pose.rotation.coords);
    let pose = Vec::from_iter(position.iter().chain(&turn).map(|it| format!("{it:.6}"))).join(",");
    let mut lines = Lines::default();
    lines.add("Pose", format!("{pose} ({})", size(&found.pose)));
    lines.add(
        "Overlap",
        format!(
            "{:.0}% of its obstacles lie where the map has been observed",
            100.0 * found.overlap
        ),
    );
    lines.add("Fit", format!("{:.0}% of those lie at one of the map's", 100.0 * found.fit));
    let unfixed = found.unfixed.iter().filter_map(motion).map(|(kind, axis)| json!({ kind: axis }));
    let json = json!({
        "map_from_other": <[[f64; 4]; 4]>::from(found.pose.to_matrix().transpose()),
        "overlap": found.overlap,
        "fit": found.fit,
        "unfixed": Vec::from_iter(unfixed),
        "warnings": warnings,
    });
    Ok(Report::new(json, lines))
}

pub fn size(pose: &Isometry3<f64>) -> String {
    format!(
        "{:.2} m and {:.1} degrees",
        pose.translation.vector.norm(),
        pose.rotation.angle().to_degrees()
    )
}

/// What is wrong with two maps, if their alignment is not to be believed.
pub fn failure(found: &Alignment) -> Option<String> {
    let [overlap, fit] = [found.overlap, found.fit].map(|share| 100.0 * share);
    (!found.is_good()).then(|| match overlap < 10.0 {
        true => format!("do not overlap: only {overlap:.0}% of the second's obstacles lie where the first has been observed"),
        false => format!("do not fit: where they overlap, only {fit:.0}% of the obstacles agree at best"),
    })
}

pub fn looseness(found: &Alignment) -> Option<String> {
    let motions = found.unfixed.iter().filter_map(motion);
    let motions =
        Vec::from_iter(motions.map(|(kind, [x, y, z])| format!("{kind} ({x:.2}, {y:.2}, {z:.2})")));
    (!motions.is_empty()).then(|| {
        format!("the scene does not fix a motion {}, so that is as guessed", motions.join(" or "))
    })
}

fn motion(freedom: &Freedom) -> Option<(&'static str, [f64; 3])> {
    match *freedom {
        Freedom::Along(axis) => Some(("along", axis.into())),
        Freedom::About(axis) => Some(("about", axis.into())),
        _ => None,
    }
}
