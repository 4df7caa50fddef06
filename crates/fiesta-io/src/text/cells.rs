//! Splits a line into cells, and reads a cell as a number.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Separator {
    Blanks,
    Mark(u8),
}

/// A row that starts with one of these is no comment, and must not vanish as one.
const SPREADSHEET_ERRORS: [&str; 9] =
    ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", "#ERROR!"];

/// The line without its comment.
pub(super) fn content(line: &str) -> &str {
    let start = line.trim_start().trim_start_matches('"');
    if SPREADSHEET_ERRORS.iter().any(|error| start.starts_with(error)) {
        return line;
    }
    if start.starts_with(['#', '%']) || start.starts_with("//") {
        return "";
    }
    let comment = line.match_indices('#').find(|(at, _)| line[..*at].ends_with([' ', '\t']));
    comment.map_or(line, |(at, _)| &line[..at])
}

/// The bytes outside double quotes, with their places.
fn unquoted(line: &str) -> impl Iterator<Item = (usize, u8)> {
    let mut quoted = false;
    line.bytes().enumerate().filter(move |(_, byte)| {
        quoted ^= *byte == b'"';
        !quoted
    })
}

pub(super) fn separator_of(line: &str) -> Separator {
    let mut commas = false;
    for (_, byte) in unquoted(line) {
        match byte {
            b';' | b'|' => return Separator::Mark(byte),
            b',' => commas = true,
            _ => {}
        }
    }
    // In `1,5 2,5 3` the commas are decimal; in `1,5,2` and `1, 5` they separate.
    let decimal = |word: &str| {
        word.trim_matches('"').split_once(',').is_none_or(|(whole, fraction)| {
            whole.ends_with(|c: char| c.is_ascii_digit())
                && fraction.starts_with(|c: char| c.is_ascii_digit())
                && !fraction.contains(',')
        })
    };
    let words = || line.split_ascii_whitespace();
    if !commas || (words().nth(1).is_some() && words().all(decimal)) {
        return Separator::Blanks;
    }
    Separator::Mark(b',')
}

/// Replaces `cells` with the places of the line's cells, trimmed, without empty ones at the end.
pub(super) fn split(line: &str, separator: Separator, cells: &mut Vec<Range<usize>>) {
    cells.clear();
    let ends = unquoted(line).filter(|(_, byte)| match separator {
        Separator::Blanks => byte.is_ascii_whitespace(),
        Separator::Mark(mark) => *byte == mark,
    });
    let padding = |c: char| c.is_whitespace() || matches!(c, '"' | '\'' | '\u{200B}');
    let mut start = 0;
    for end in ends.map(|(at, _)| at).chain([line.len()]) {
        let cell = line[start..end].trim_start_matches(padding);
        let (first, length) = (end - cell.len(), cell.trim_end_matches(padding).len());
        if length > 0 || separator != Separator::Blanks {
            cells.push(first..first + length);
        }
        start = end + 1;
    }
    while cells.last().is_some_and(Range::is_empty) {
        cells.pop();
    }
}

/// With a decimal point or comma, and an ASCII or typographic minus.
pub(crate) fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

/// Whether the mark in a number, as in `1,234`, could also be one that groups thousands.
pub(super) fn could_be_grouped(cell: &str) -> bool {
    let digits = cell.trim_start_matches(['-', '+', '\u{2212}']).as_bytes();
    matches!(digits, [b'1'..=b'9', .., b'.' | b',', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] if digits.len() <= 7)
}
