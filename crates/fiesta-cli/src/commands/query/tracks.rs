//! The questions about moving objects.

use super::table::{Cell, Form, Table};
use crate::report::tidy;
use crate::{Report, console, values};
use anyhow::Result;
use fiesta_map::{DistanceField, Fusion, Point3, Settings, ahead};

/// The columns of [`nearest`].
pub const NEAREST: &str = "track,track_clearance,track_time";

/// `UNTIL`, or `FROM,UNTIL`.
pub fn span(text: &str) -> Result<[f64; 2], String> {
    match values::list(text)?[..] {
        [until] if until >= 0.0 => Ok([0.0, until]),
        [from, until] if 0.0 <= from && from <= until => Ok([from, until]),
        [_] | [_, _] => Err("the times must not be negative, and the earlier comes first".into()),
        ref more => Err(format!("found {} numbers, expected 1 or 2", more.len())),
    }
}

/// In such a map, no tracks does not mean that nothing moves.
pub fn warn_if_untracked(settings: &Settings) {
    if settings.fusion != Some(Fusion::Dynamic) {
        console::warn("this map has no tracks, because it was not made with --fusion dynamic");
    }
}

pub fn list(field: &dyn DistanceField, form: &Form) -> Result<Report> {
    let header = "id,x,y,z,vx,vy,vz,size_x,size_y,size_z,velocity_sigma,unseen_for";
    let mut table = Table::new(header, form);
    for track in field.tracks() {
        let vectors = track.position.iter().chain(&track.velocity).chain(&track.size);
        let numbers = vectors.chain([&track.velocity_sigma, &track.unseen_for]);
        table.row([Cell::Id(track.id)].into_iter().chain(numbers.copied().map(number)))?;
    }
    table.finish("tracks")
}

/// The track that a flight between two points comes nearest to in those seconds, if there is one.
pub fn nearest(
    field: &dyn DistanceField,
    [start, end]: [Point3<f64>; 2],
    seconds: Option<[f64; 2]>,
) -> impl Iterator<Item = Cell> {
    let found = seconds.and_then(|seconds| ahead::nearest_track(field, &start, &end, seconds));
    found.into_iter().flat_map(|it| [Cell::Id(it.id), number(it.distance), number(it.seconds)])
}

fn number(value: f64) -> Cell {
    // Adding zero turns −0 into 0.
    Cell::Metres(tidy(value) + 0.0)
}
