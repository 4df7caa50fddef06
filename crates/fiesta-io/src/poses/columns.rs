//! Which columns of a pose file hold what.

use crate::error::{Error, Result};
use crate::text::{Header, Table};
use fiesta_core::{FrameError, Isometry3, pose_from_matrix, pose_from_quaternion};

#[derive(Clone, Copy, Debug)]
enum Shape {
    /// The columns of x, y, z, qx, qy, qz and qw.
    Quaternion([usize; 7]),
    /// Three or four rows of four, from this column on.
    Matrix(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Columns {
    pub(super) format: &'static str,
    /// Whether a header names the columns.
    pub(super) is_named: bool,
    /// The columns in words.
    legend: &'static str,
    width: usize,
    time: Option<usize>,
    /// Nanoseconds in the time's unit, where the file states that.
    tick: Option<f64>,
    shape: Shape,
}

/// A pose that is no rigid transform spoils one row, not the file.
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) time: Option<i64>,
    pub(super) pose: Result<Isometry3<f64>, FrameError>,
}

const W_LAST: Shape = Shape::Quaternion([1, 2, 3, 4, 5, 6, 7]);
const W_FIRST: Shape = Shape::Quaternion([1, 2, 3, 5, 6, 7, 4]);

impl Columns {
    /// From the first row, what stands above it, and the file's name.
    pub(super) fn of(table: &mut Table, name: &str) -> Result<Self> {
        let width = table.len();
        if let Some(mut header) = table.header(|header| named_pose(header).is_some())
            && let Some(columns) = header.fit(width.max(7), named_pose)?
        {
            header.check_metres([columns[0], columns[1], columns[2]])?;
            return Self::named(&header, columns, table);
        }
        let timed = |format, legend, shape| Self {
            format,
            is_named: false,
            legend,
            width,
            time: Some(0),
            tick: None,
            shape,
        };
        let untimed =
            |format, legend| Self { time: None, ..timed(format, legend, Shape::Matrix(0)) };
        Ok(match width {
            8 if table.number(0)? >= 1e17 => {
                let cause = "the rows are ambiguous: the times are nanoseconds, as in EuRoC, where \
                             qw comes first, but there are 8 columns, as in TUM, where it comes last";
                return Err(table
                    .error(cause)
                    .with_remedy("add a header, such as `time x y z qw qx qy qz`"));
            }
            7 if ["pose_left", "pose_right", "pose_lcam", "pose_rcam"]
                .iter()
                .any(|it| name.starts_with(it)) =>
            {
                Self {
                    shape: Shape::Quaternion([0, 1, 2, 3, 4, 5, 6]),
                    ..untimed("TartanAir", "x y z qx qy qz qw")
                }
            }
            7 => {
                let cause = "found 7 numbers, which could have qw at either end of the quaternion";
                let remedy = "add the header `x y z qx qy qz qw`, or `x y z qw qx qy qz`";
                return Err(table.error(cause).with_remedy(remedy));
            }
            // It counts frames, of which there are 30 in a second.
            8 if name.ends_with(".gt.freiburg") => Self {
                tick: Some(1e9 / 30.0),
                ..timed("ICL-NUIM", "frame x y z qx qy qz qw", W_LAST)
            },
            8 => timed("TUM", "time x y z qx qy qz qw", W_LAST),
            12 => untimed("KITTI", "a 3×4 matrix, row by row"),
            13 => timed("timed 3×4 matrices", "time and a 3×4 matrix", Shape::Matrix(1)),
            16 => untimed("4×4 matrices", "a 4×4 matrix, row by row"),
            17 if table.numbers([13, 14, 15, 16])? == [0.0, 0.0, 0.0, 1.0] => {
                timed("timed 4×4 matrices", "time and a 4×4 matrix", Shape::Matrix(1))
            }
            17 => Self {
                tick: is_whole(table.cell(0)).then_some(1.0),
                ..timed("EuRoC", "time x y z qw qx qy qz and 9 more", W_FIRST)
            },
            _ => {
                return Err(table.error(format!(
                    "found {width} numbers, expected 8 (time x y z qx qy qz qw), \
                     12 (a 3×4 matrix) or 17 (EuRoC)"
                )));
            }
        })
    }

    fn named(header: &Header, columns: [usize; 7], table: &Table) -> Result<Self> {
        let stamp = header.find(|name| name.ends_with("headerstamp"));
        let time = stamp.or(header.time());
        // A lone column before the pose is the time in any language, unless it counts rows.
        let counts =
            header.find(|name| matches!(name, "" | "id" | "index" | "frame" | "scan" | "n" | "i"));
        let time = time.or((columns.iter().min() == Some(&1) && counts != Some(0)).then_some(0));
        if header.find(|name| matches!(name, "nsec" | "nsecs" | "nanosec")).is_some() {
            let error = Error::invalid("the time is split into seconds and nanoseconds");
            return Err(error.with_remedy("join them in one column"));
        }
        let is_euroc = header.find(|name| name == "qrsw").is_some();
        let tick = time.and_then(|time| match header.unit(time) {
            "ns" => Some(1.0),
            "us" | "µs" => Some(1e3),
            "ms" => Some(1e6),
            _ => ((is_euroc || stamp.is_some()) && is_whole(table.cell(time))).then_some(1.0),
        });
        let (format, legend) = match columns {
            _ if is_euroc => ("EuRoC", "as in the header"),
            [1, 2, 3, 4, 5, 6, 7] => ("TUM", "time x y z qx qy qz qw"),
            _ => ("named columns", "as in the header"),
        };
        let needed = columns.into_iter().fold(0, usize::max) + 1;
        let width = table.len().max(needed);
        Ok(Self {
            format,
            is_named: true,
            legend,
            width,
            time,
            tick,
            shape: Shape::Quaternion(columns),
        })
    }

    pub(super) fn read(&self, table: &mut Table) -> Result<Row> {
        if table.len() != self.width {
            let Self { width, legend, .. } = self;
            return Err(
                table.error(format!("found {} numbers, expected {width} ({legend})", table.len()))
            );
        }
        let time = match (self.time, self.tick) {
            (None, _) => None,
            (Some(column), None) => Some(table.time(column)?),
            (Some(column), Some(tick)) => {
                let nanos = table.number(column)? * tick;
                if !(-9e18..9e18).contains(&nanos) {
                    return Err(table.error(format!("{nanos:e} ns is no time")));
                }
                Some(nanos.round() as i64)
            }
        };
        let pose = match self.shape {
            Shape::Quaternion(columns) => {
                let [x, y, z, quaternion @ ..] = table.numbers(columns)?;
                pose_from_quaternion([x, y, z], quaternion)
            }
            Shape::Matrix(first) => {
                let values = (first..self.width).map(|column| table.number(column));
                pose_from_values(&values.collect::<Result<Vec<_>>>()?)
            }
        };
        Ok(Row { line: table.line_number(), time, pose })
    }
}

/// From a 3×4 or 4×4 matrix, row by row.
pub(super) fn pose_from_values(values: &[f64]) -> Result<Isometry3<f64>, FrameError> {
    let is_last_row =
        |row: &[f64; 4]| row.iter().zip([0.0, 0.0, 0.0, 1.0]).all(|(a, b)| (a - b).abs() < 1e-3);
    match values.as_chunks::<4>() {
        ([x, y, z], []) => pose_from_matrix(&[*x, *y, *z]),
        ([x, y, z, last], []) if is_last_row(last) => pose_from_matrix(&[*x, *y, *z]),
        ([_, _, _, last], []) => {
            Err(FrameError::Pose(format!("its last row is {last:?}, not 0 0 0 1")))
        }
        _ => Err(FrameError::Shape(format!(
            "found {} numbers, expected 16 (a 4×4 matrix) or 12 (3×4)",
            values.len()
        ))),
    }
}

fn is_whole(cell: &str) -> bool {
    cell.parse::<i64>().is_ok()
}

fn named_pose(header: &Header) -> Option<[usize; 7]> {
    let is_rotation = |stem: &str| {
        stem.starts_with('q') || stem.ends_with("orientation") || stem.ends_with("rotation")
    };
    let part = |axis| header.find(|name| name.strip_suffix(axis).is_some_and(is_rotation));
    let [x, y, z] = header.position()?;
    Some([x, y, z, part('x')?, part('y')?, part('z')?, part('w')?])
}
