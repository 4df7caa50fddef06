//! Rows of numbers, under an optional title and header.

use super::cells::{self, Separator};
use super::{Header, Lines};
use crate::error::{Error, Result, quoted};
use std::collections::VecDeque;
use std::ops::Range;

/// Lines of words, comments aside, that may stand above the first row.
const MOST_TITLES: usize = 100;
/// The header is looked for in this many lines above the first row.
const HEADER_REACH: usize = 20;

pub(crate) struct Table {
    lines: Lines,
    /// How many numbers a row has at least. That tells a row from a title.
    numbers: usize,
    above: VecDeque<(usize, String)>,
    titles: usize,
    started: bool,
    separator: Separator,
    cells: Vec<Range<usize>>,
    /// The first line with a decimal point, and with a decimal comma.
    decimal_marks: [Option<usize>; 2],
    /// The same, for a mark that could group thousands.
    possible_groups: [Option<usize>; 2],
    lone_numbers: bool,
}

impl Table {
    pub(crate) fn new(lines: Lines, numbers: usize) -> Self {
        Self {
            lines,
            numbers,
            above: VecDeque::new(),
            titles: 0,
            started: false,
            separator: Separator::Blanks,
            cells: Vec::new(),
            decimal_marks: [None; 2],
            possible_groups: [None; 2],
            lone_numbers: false,
        }
    }

    /// A table with one number a row, in which `1,5` is therefore one number.
    pub(crate) fn single_column(lines: Lines) -> Self {
        Self { lone_numbers: true, ..Self::new(lines, 1) }
    }

    /// Moves to the next row; false at the end.
    pub(crate) fn advance(&mut self) -> Result<bool> {
        let mut title_like_a_row = None;
        while self.lines.advance_to_content()? {
            let line = cells::content(self.lines.line());
            self.separator = match cells::separator_of(line) {
                Separator::Mark(b',') if self.lone_numbers && !line.trim().ends_with(',') => {
                    Separator::Blanks
                }
                separator => separator,
            };
            cells::split(line, self.separator, &mut self.cells);
            if !self.cells.is_empty() && (self.started || self.looks_like_a_row()) {
                self.started = true;
                // A mistyped first row must not pass for a title.
                if let Some((width, error)) = title_like_a_row
                    && width == self.len()
                {
                    return Err(error);
                }
                return Ok(true);
            }
            if self.started {
                continue;
            }
            if !self.cells.is_empty() {
                self.titles += 1;
                if self.titles > MOST_TITLES {
                    return Err(Error::invalid(format!(
                        "no row of numbers in the first {MOST_TITLES} lines"
                    )));
                }
                let word = (0..self.len()).find(|column| !self.is_number(*column));
                title_like_a_row = word
                    .filter(|word| *word > 0)
                    .map(|word| (self.len(), self.not_a_number(word)))
                    .or(title_like_a_row);
            }
            if self.above.len() == HEADER_REACH {
                self.above.pop_front();
            }
            self.above.push_back((self.lines.number(), self.lines.line().into()));
        }
        title_like_a_row.map_or(Ok(false), |(_, error)| Err(error))
    }

    fn looks_like_a_row(&self) -> bool {
        if self.numbers == 1 {
            return self.is_number(0);
        }
        let numbers = (0..self.len()).filter(|column| self.is_number(*column)).count();
        numbers >= self.numbers || 2 * numbers > self.len()
    }

    /// The nearest line above the first row that is `wanted` as a header.
    pub(crate) fn header(&self, wanted: impl Fn(&Header) -> bool) -> Option<Header> {
        self.above.iter().rev().map(|(line, text)| Header::new(*line, text)).find(wanted)
    }

    pub(crate) fn header_right_above(&self) -> Option<Header> {
        self.above.back().map(|(line, text)| Header::new(*line, text))
    }

    /// Whether there were words, outside comments, above the first row.
    pub(crate) fn has_titles(&self) -> bool {
        self.titles > 0
    }

    /// Cells in this row.
    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    /// Empty past the row's end.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |place| &self.lines.line()[place.clone()])
    }

    /// The row from this cell on, as written.
    pub(crate) fn rest(&self, column: usize) -> &str {
        match (self.cells.get(column), self.cells.last()) {
            (Some(first), Some(last)) => &self.lines.line()[first.start..last.end],
            _ => "",
        }
    }

    pub(crate) fn is_comma_separated(&self) -> bool {
        self.separator == Separator::Mark(b',')
    }

    pub(crate) fn is_number(&self, column: usize) -> bool {
        cells::number(self.cell(column)).is_some()
    }

    /// It may be NaN or infinite.
    pub(crate) fn number(&mut self, column: usize) -> Result<f64> {
        let cell = self.cell(column);
        let value = cells::number(cell).ok_or_else(|| self.not_a_number(column))?;
        let Some(mark) = cell.bytes().find(|byte| matches!(byte, b'.' | b',')) else {
            return Ok(value);
        };
        let (mark, line) = (usize::from(mark == b','), self.lines.number());
        if cells::could_be_grouped(cell) {
            self.possible_groups[mark].get_or_insert(line);
        }
        self.decimal_marks[mark].get_or_insert(line);
        for (mark, name, other) in [(0, "point", "comma"), (1, "comma", "point")] {
            if let (Some(grouped), Some(decimal)) =
                (self.possible_groups[mark], self.decimal_marks[1 - mark])
            {
                let cause = format!(
                    "the numbers are ambiguous: the {name} in line {grouped} could group \
                     thousands, since line {decimal} has a decimal {other}"
                );
                return Err(self.error(cause).with_remedy("use one decimal mark and no grouping"));
            }
        }
        Ok(value)
    }

    pub(crate) fn numbers<const N: usize>(&mut self, columns: [usize; N]) -> Result<[f64; N]> {
        let mut values = [0.0; N];
        for (value, column) in values.iter_mut().zip(columns) {
            *value = self.number(column)?;
        }
        Ok(values)
    }

    /// A time in nanoseconds, from a cell in the unit that its size suggests.
    pub(crate) fn time(&mut self, column: usize) -> Result<i64> {
        crate::time::from_stamp(self.number(column)?)
            .ok_or_else(|| self.error(format!("{} is no time", quoted(self.cell(column)))))
    }

    fn not_a_number(&self, column: usize) -> Error {
        let cell = self.cell(column);
        if cell.is_empty() {
            return self.error(format!("column {} is empty, and needs a number", column + 1));
        }
        let error = self.error(format!("{} in column {} is no number", quoted(cell), column + 1));
        if cell.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || "-.,'’".contains(c)) {
            return error.with_remedy("write numbers without grouping their digits");
        }
        error
    }

    pub(crate) fn line_number(&self) -> usize {
        self.lines.number()
    }

    /// An error at this row.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::invalid(cause).at_line(self.line_number())
    }
}
