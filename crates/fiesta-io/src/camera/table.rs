//! A camera's intrinsics as a table of numbers.

use crate::error::{Error, Result};
use crate::text::{Header, Lines, Table};
use std::path::Path;

/// fx, fy, cx and cy.
pub(super) fn read(path: &Path) -> Result<[f64; 4]> {
    let (mut table, mut values) = (Table::new(Lines::open(path)?, 3), Vec::new());
    let mut is_one_row = false;
    while values.len() <= 16 && table.advance()? {
        is_one_row = values.is_empty();
        for column in 0..table.len() {
            values.push(table.number(column)?);
        }
    }
    let named = |header: &Header| {
        let column = |wanted| header.find(|name| name == wanted);
        Some([column("fx")?, column("fy")?, column("cx")?, column("cy")?])
    };
    if is_one_row
        && let Some(mut header) = table.header(|header| named(header).is_some())
        && let Some(columns) = header.fit(values.len(), named)?
    {
        values = columns.iter().filter_map(|column| values.get(*column).copied()).collect();
    }
    pinhole(&values)
}

/// From the four numbers, or from a camera matrix by rows, which may be padded to 3×4 or 4×4.
pub(super) fn pinhole(values: &[f64]) -> Result<[f64; 4]> {
    match *values {
        [fx, fy, cx, cy]
        | [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]
        | [fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0]
        | [fx, 0.0, cx, 0.0, 0.0, fy, cy, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0] => {
            Ok([fx, fy, cx, cy])
        }
        _ => {
            let cause = format!("its {} numbers are no pinhole camera", values.len());
            let remedy = "give fx fy cx cy, or the rows `fx 0 cx`, `0 fy cy` and `0 0 1`";
            Err(Error::invalid(cause).with_remedy(remedy))
        }
    }
}
