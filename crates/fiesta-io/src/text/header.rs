//! The names of a table's columns.

use super::cells::{self, Separator};
use crate::error::{Error, Result, quoted};

pub(crate) struct Header {
    line: usize,
    commented: bool,
    /// By a mark, and not by blanks as the words of a title are.
    is_separated: bool,
    columns: Vec<Column>,
}

struct Column {
    /// Only its letters and digits, in lower case.
    name: String,
    /// What stood in brackets after the name.
    unit: String,
}

impl Header {
    pub(super) fn new(line: usize, text: &str) -> Self {
        let commented = cells::content(text).is_empty();
        let text = text.trim_start_matches([' ', '#', '%', '/']).to_lowercase();
        let mark = b";|,\t".iter().copied().find(|mark| text.as_bytes().contains(mark));
        let mut places = Vec::new();
        cells::split(&text, mark.map_or(Separator::Blanks, Separator::Mark), &mut places);
        let plain = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
        let mut columns: Vec<Column> = Vec::new();
        for cell in places.into_iter().map(|place| &text[place]) {
            let (name, unit) = cell.split_once(['[', '(']).unwrap_or((cell, ""));
            match columns.last_mut() {
                Some(last) if mark.is_none() && name.is_empty() => last.unit = plain(unit),
                _ => columns.push(Column { name: plain(name), unit: plain(unit) }),
            }
        }
        Self { line, commented, is_separated: mark.is_some(), columns }
    }

    /// Lines the names up with `width` columns. A comment may have other words round them, and
    /// `columns` says which names matter.
    pub(crate) fn fit<const N: usize>(
        &mut self,
        width: usize,
        columns: impl Fn(&Self) -> Option<[usize; N]>,
    ) -> Result<Option<[usize; N]>> {
        let Some(found) = columns(self) else { return Ok(None) };
        if self.commented && self.len() > width {
            let [first, last] =
                [found.iter().min(), found.iter().max()].map(|at| *at.unwrap_or(&0));
            let starts = (last + 1).saturating_sub(width)..=first.min(self.len() - width);
            let leads = |start: &usize| *start == first || is_time(&self.columns[*start].name);
            let only = (starts.start() == starts.end()).then_some(*starts.start());
            let Some(start) = only.or_else(|| starts.clone().find(leads)) else {
                let cause =
                    format!("this comment names columns, but not the {width} that the rows have");
                return Err(Error::invalid(cause)
                    .at_line(self.line)
                    .with_remedy("give each column one name"));
            };
            self.columns.drain(..start);
            self.columns.truncate(width);
        }
        if self.columns.len() < width {
            let cause = format!(
                "the header names {} columns, but the first row has {width}",
                self.columns.len()
            );
            let remedy = "name every column; with decimal commas, separate cells by semicolons";
            return Err(Error::invalid(cause).at_line(self.line).with_remedy(remedy));
        }
        Ok(columns(self))
    }

    /// The first column whose name, in lower case and with only letters and digits, is wanted.
    pub(crate) fn find(&self, wanted: impl Fn(&str) -> bool) -> Option<usize> {
        self.columns.iter().position(|column| wanted(&column.name))
    }

    pub(crate) fn time(&self) -> Option<usize> {
        self.find(is_time)
    }

    /// The columns of a position's x, y and z.
    pub(crate) fn position(&self) -> Option<[usize; 3]> {
        let is_position = |stem: &str| {
            matches!(stem, "" | "t" | "p" | "pos" | "point" | "prsr")
                || stem.ends_with("position")
                || stem.ends_with("translation")
        };
        let column = |axis| {
            self.find(|name| {
                let name = name.strip_suffix('m').unwrap_or(name);
                name.strip_suffix(axis).is_some_and(is_position)
            })
        };
        let any = |names: &[&str]| self.find(|name| names.contains(&name));
        let by_letter = || Some([column('x')?, column('y')?, column('z')?]);
        let heights = ["up", "height", "elevation", "altitude", "z"];
        by_letter().or_else(|| {
            Some([any(&["east", "easting"])?, any(&["north", "northing"])?, any(&heights)?])
        })
    }

    /// Whether the first three columns are named as something else than a position.
    pub(crate) fn names_other_columns(&self) -> bool {
        let counts = [
            "", "id", "index", "idx", "n", "no", "nr", "num", "number", "point", "pointid",
            "frame", "name", "label",
        ];
        let is_other = |name: &str| {
            is_time(name)
                || counts.contains(&name)
                || name.starts_with("lat")
                || name.starts_with("lon")
        };
        let first = self.columns.first().is_some_and(|column| is_other(&column.name));
        first
            || (self.is_separated
                && !self.commented
                && self
                    .columns
                    .iter()
                    .take(3)
                    .any(|it| it.name.len() > 1 && !it.name.ends_with(char::is_numeric)))
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.len()
    }

    pub(crate) fn unit(&self, column: usize) -> &str {
        &self.columns[column].unit
    }

    /// Fails if one of these columns says that it is in another unit of length.
    pub(crate) fn check_metres(&self, columns: [usize; 3]) -> Result<()> {
        let other =
            |unit: &&str| matches!(*unit, "mm" | "cm" | "km" | "ft" | "feet" | "in" | "deg");
        let Some(unit) = columns.into_iter().map(|column| self.unit(column)).find(other) else {
            return Ok(());
        };
        let error = Error::invalid(format!("the positions are in {}", quoted(unit)));
        Err(error.at_line(self.line).with_remedy("convert them to metres"))
    }
}

fn is_time(name: &str) -> bool {
    matches!(name, "t" | "ts" | "stamp" | "sec" | "seconds") || name.starts_with("time")
}
