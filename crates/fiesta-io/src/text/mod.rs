//! Text as people save it. Every text format is read through here.

mod cells;
mod encoding;
mod header;
mod lines;
mod table;

pub(crate) use cells::number;
pub(crate) use header::Header;
pub(crate) use lines::Lines;
pub(crate) use table::Table;

use crate::error::{Error, Result};
use crate::limits;
use std::path::Path;

/// A small file's text, in which only numbers and ASCII names matter.
pub(crate) fn read_lossy(path: &Path) -> Result<String> {
    let (mut lines, mut text) = (Lines::open(path)?, String::new());
    while lines.advance()? {
        text.extend([lines.line(), "\n"]);
    }
    Ok(text)
}

/// Reads a small text file, such as settings, as UTF-8 with `\n` for line ends.
///
/// The file may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and have any line
/// ends. Letters of a legacy code page are accepted in `#` and XML comments; elsewhere they are an
/// error, since the file does not say which page it is. So is a file of more than
/// [`SETTINGS_BYTES`](limits::SETTINGS_BYTES).
pub fn read_text(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    let read = || {
        let (mut lines, mut text) = (Lines::open(path)?, String::new());
        let mut in_xml_comment = false;
        while lines.advance()? {
            let line = lines.line();
            let commented = |start: &str| match (start.rfind("<!--"), start.rfind("-->")) {
                (None, None) => in_xml_comment,
                (opened, closed) => opened > closed,
            };
            if let Some((start, _)) = line.split_once(char::REPLACEMENT_CHARACTER)
                && !start.contains('#')
                && !commented(start)
            {
                let error = Error::invalid("the text is neither UTF-8 nor UTF-16");
                return Err(error.at_line(lines.number()).with_remedy("save it as UTF-8"));
            }
            in_xml_comment = commented(line);
            text.push_str(line);
            text.push('\n');
            limits::check("bytes of settings", text.len() as u64, limits::SETTINGS_BYTES)?;
        }
        Ok(text)
    };
    read().map_err(|error| error.in_file(path))
}
