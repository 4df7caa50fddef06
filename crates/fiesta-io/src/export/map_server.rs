//! A band of heights as a 2D map for ROS's map_server: a PGM image and its YAML description.

use super::FloorPlan;
use crate::atomic::Staged;
use crate::error::{Error, Result};
use crate::peek::extension;
use fiesta_core::{DistanceField, State};
use std::io::Write;
use std::path::Path;

const OCCUPIED: u8 = 0;
const UNKNOWN: u8 = 205;
const FREE: u8 = 254;

pub(super) fn write(field: &dyn DistanceField, band: Option<[f64; 2]>, path: &Path) -> Result<()> {
    let heights = band.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    let FloorPlan { band, cells } = FloorPlan::of(field, heights)?;
    let [width, height, _] = band.shape();
    let grey = |state: &State| match state {
        State::Unknown => UNKNOWN,
        State::Free => FREE,
        State::Occupied => OCCUPIED,
    };
    // An image's first row is its top, which is the greatest y.
    let pixels: Vec<u8> = cells.chunks(width as usize).rev().flatten().map(grey).collect();

    let (image, description) = match extension(path).as_str() {
        "pgm" => (path.into(), path.with_extension("yaml")),
        _ => (path.with_extension("pgm"), path.to_path_buf()),
    };
    let name = image.file_name().and_then(|name| name.to_str());
    let name =
        yaml_string(name.ok_or_else(|| Error::invalid("the name is not UTF-8, as YAML needs"))?);
    let (size, origin) = (field.lattice().voxel_size(), field.lattice().corner(band.min()));
    // Both are complete before either replaces an earlier file.
    let (image, ()) = Staged::write(&image, |file| {
        write!(file, "P5\n{width} {height}\n255\n")?;
        file.write_all(&pixels)
    })?;
    let (description, ()) = Staged::write(&description, |file| {
        writeln!(file, "image: {name}\nmode: trinary\nresolution: {size}")?;
        writeln!(file, "origin: [{:.9}, {:.9}, 0.0]", origin.x, origin.y)?;
        writeln!(file, "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.196")
    })?;
    image.commit()?;
    description.commit()
}

fn yaml_string(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        _ if character.is_control()
            || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FFFE}' | '\u{FFFF}') =>
        {
            format!("\\u{:04X}", u32::from(character))
        }
        _ => character.into(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
