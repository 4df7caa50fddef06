//! Files that hold one transform.

use super::columns::pose_from_values;
use crate::error::{Error, Result};
use crate::text::{Lines, Table};
use fiesta_core::Isometry3;
use std::path::Path;

/// A 4×4 or 3×4 matrix, such as a frame's `.pose.txt`. ScanNet fills it with −infinity where its
/// tracking was lost, and that is no pose.
pub(crate) fn read_matrix(path: &Path) -> Result<Option<Isometry3<f64>>> {
    let read = || -> Result<_> {
        let (mut table, mut values) = (Table::new(Lines::open(path)?, 4), Vec::new());
        while values.len() <= 16 && table.advance()? {
            for column in 0..table.len() {
                values.push(table.number(column)?);
            }
        }
        matrix_or_lost(&values)
    };
    read().map_err(|error| error.in_file(path))
}

pub(crate) fn matrix_or_lost(values: &[f64]) -> Result<Option<Isometry3<f64>>> {
    let is_lost =
        values.len() == 16 && values[..12].iter().all(|value| *value == f64::NEG_INFINITY);
    Ok(if is_lost { None } else { Some(pose_from_values(values)?) })
}

/// The line `Tr` of a KITTI calibration, if it has one: from the lidar to camera 0.
pub(crate) fn read_kitti_calibration(path: &Path) -> Result<Option<Isometry3<f64>>> {
    let read = || -> Result<_> {
        let mut table = Table::new(Lines::open(path)?, 12);
        while table.advance()? {
            let label = table.cell(0).to_lowercase();
            if matches!(label.trim_end_matches(':'), "tr" | "tr_velo_to_cam" | "tr_velo_cam") {
                let values = (1..table.len()).map(|column| table.number(column));
                let pose = pose_from_values(&values.collect::<Result<Vec<_>>>()?);
                return pose.map(Some).map_err(|error| table.error(error));
            }
            if label.starts_with("tr:") {
                return Err(table.error("`Tr:` must be a cell of its own, before 12 numbers"));
            }
        }
        Ok(None)
    };
    read().map_err(|error: Error| error.in_file(path))
}
