//! The trajectories of Redwood and Open3D: for each frame three whole numbers, and a 4×4 matrix.

use super::columns::{Row, pose_from_values};
use crate::error::{Error, Result};
use crate::limits;
use crate::text::{Lines, Table};
use std::path::Path;

fn is_heading(table: &Table) -> bool {
    table.len() == 3 && (0..3).all(|column| table.cell(column).parse::<i64>().is_ok())
}

pub(super) fn recognises(path: &Path) -> bool {
    let Ok(mut table) = Lines::open(path).map(|lines| Table::new(lines, 3)) else { return false };
    let mut next = |fits: fn(&Table) -> bool| table.advance().unwrap_or(false) && fits(&table);
    next(is_heading) && (0..4).all(|_| next(|table| table.len() == 4))
}

pub(super) fn read(path: &Path) -> Result<Vec<Row>> {
    let (mut table, mut rows) = (Table::new(Lines::open(path)?, 3), Vec::new());
    while table.advance()? {
        if !is_heading(&table) {
            return Err(table.error("expected the three whole numbers that come before a matrix"));
        }
        let (line, mut values) = (table.line_number(), Vec::new());
        for _ in 0..4 {
            if !table.advance()? {
                return Err(Error::truncated("it ends within a matrix").at_line(line));
            }
            if table.len() != 4 {
                return Err(table.error(format!(
                    "found {} numbers, expected a matrix's row of 4",
                    table.len()
                )));
            }
            values.extend(table.numbers([0, 1, 2, 3])?);
        }
        rows.push(Row { line, time: None, pose: pose_from_values(&values) });
        limits::check("poses", rows.len() as u64, limits::ROWS)?;
    }
    Ok(rows)
}
