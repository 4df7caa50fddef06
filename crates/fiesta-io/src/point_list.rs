//! Lists of points as text.

use crate::error::{Error, Result};
use crate::text::{Header, Lines, Table};
use fiesta_core::Point3;
use std::io::Read;
use std::path::{Path, PathBuf};

/// Rows of x, y and z, read one at a time.
///
/// A header may name the three columns among others; with none, they are the first three. NaN and
/// infinity are passed on. An error is the last item.
///
/// ```
/// let text = "Survey\nname;X;Y;Z\ndoor;1,5;2;-0,25\n";
/// let points: Vec<_> = fiesta_io::PointList::from_reader("survey", text.as_bytes())?
///     .collect::<Result<_, _>>()?;
/// assert_eq!(points, [[1.5, 2.0, -0.25].into()]);
/// # Ok::<(), fiesta_io::Error>(())
/// ```
pub struct PointList {
    name: PathBuf,
    table: Table,
    layout: Option<Layout>,
    /// The line that last counted the points, as in PTS files, and how many of those are to come.
    counted: Option<(usize, u64)>,
    ended: bool,
}

#[derive(Clone, Copy)]
struct Layout {
    columns: [usize; 3],
    /// The fewest and the most cells in a row.
    widths: [usize; 2],
}

impl PointList {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_reader(path, std::fs::File::open(path).map_err(|error| Error::io(path, error))?)
    }

    /// Reads any stream, such as standard input, which errors call `name`. It waits for no more
    /// than one row at a time.
    pub fn from_reader(name: impl AsRef<Path>, input: impl Read + Send + 'static) -> Result<Self> {
        let lines = Lines::new(input).map_err(|error| error.in_file(&name))?;
        Ok(Self {
            name: name.as_ref().into(),
            table: Table::new(lines, 3),
            layout: None,
            counted: None,
            ended: false,
        })
    }

    /// The line of the last point, counted from 1.
    pub fn line(&self) -> usize {
        self.table.line_number()
    }

    fn read(&mut self) -> Result<Option<Point3<f64>>> {
        let table = &mut self.table;
        let mut has_row = table.advance()?;
        while has_row
            && table.len() == 1
            && self.counted.map_or(self.layout.is_none(), |(_, left)| left == 0)
            && let Ok(count) = table.cell(0).parse()
        {
            self.counted = Some((table.line_number(), count));
            has_row = table.advance()?;
        }
        if let Some((line, left)) = &mut self.counted {
            if has_row == (*left == 0) {
                let cause = format!(
                    "found 1 value, which is no point (x y z), and {} points follow than it counts",
                    if has_row { "more" } else { "fewer" }
                );
                return Err(Error::invalid(cause).at_line(*line));
            }
            *left = left.saturating_sub(1);
        }
        if !has_row {
            let only_words = self.layout.is_none() && table.has_titles();
            if only_words && table.header(|header| header.position().is_some()).is_none() {
                return Err(Error::invalid("there is no row of numbers")
                    .with_remedy("give x y z on each line"));
            }
            return Ok(None);
        }
        let Layout { columns, widths: [fewest, most] } = match self.layout {
            Some(layout) => layout,
            // pandas heads its columns with their numbers, and its index with nothing.
            None if table.len() > 3
                && table.cell(0).is_empty()
                && (1..table.len()).all(|at| table.cell(at) == (at - 1).to_string()) =>
            {
                self.layout = Some(Layout { columns: [1, 2, 3], widths: [table.len(); 2] });
                return self.read();
            }
            None => *self.layout.insert(Layout::of(table)?),
        };
        if !(fewest..=most).contains(&table.len()) {
            let expected = if table.len() < fewest { fewest } else { most };
            let like = if expected == 3 { "(x y z)" } else { "as in the lines above" };
            return Err(
                table.error(format!("found {} values, expected {expected} {like}", table.len()))
            );
        }
        Ok(Some(table.numbers(columns)?.into()))
    }
}

impl Layout {
    /// From the first row, and what stands above it.
    fn of(table: &Table) -> Result<Self> {
        let width = table.len();
        if let Some(mut header) = table.header(|header| header.position().is_some())
            && let Some(columns) = header.fit(width.max(3), Header::position)?
        {
            header.check_metres(columns)?;
            let fewest = columns.into_iter().fold(0, usize::max) + 1;
            return Ok(Self { columns, widths: [fewest, header.len()] });
        }
        if table.header_right_above().is_some_and(|header| {
            width > 3 && header.len() == width && header.names_other_columns()
        }) {
            let cause =
                format!("the header does not say which of the {width} columns are x, y and z");
            return Err(table.error(cause).with_remedy("call those three x, y and z"));
        }
        let digits = |column| table.cell(column).bytes().all(|byte| byte.is_ascii_digit());
        let whole = |column| table.cell(column).parse::<i64>().is_ok();
        if table.is_comma_separated()
            && width == 6
            && [0, 2, 4].into_iter().all(|at| whole(at) && digits(at + 1))
        {
            let cause =
                "the row is ambiguous: it could be six numbers, or three with decimal commas";
            return Err(table
                .error(cause)
                .with_remedy("add a header, or separate cells by semicolons"));
        }
        Ok(Self { columns: [0, 1, 2], widths: [width.max(3); 2] })
    }
}

impl Iterator for PointList {
    type Item = Result<Point3<f64>>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let item = self.read().map_err(|error| error.in_file(&self.name)).transpose();
        self.ended = !matches!(item, Some(Ok(_)));
        item
    }
}

impl std::fmt::Debug for PointList {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("PointList").field("name", &self.name).finish_non_exhaustive()
    }
}
