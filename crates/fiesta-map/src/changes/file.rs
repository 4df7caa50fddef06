//! A stream in a file: its messages, end to end.

use super::copy::has_ended;
use super::refusal;
use crate::{Error, MapCopy};
use fiesta_io::ErrorKind;
use fiesta_stream::{HEADER_BYTES, message_bytes};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

impl MapCopy {
    /// Takes in a `.changes` file.
    ///
    /// Fails if it is damaged, lacks a message, or was not [finished](crate::ChangeSender::finish).
    /// What came before the fault stays in the copy.
    pub fn read(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let failed = |error| fiesta_io::Error::io(path, error);
        let (mut file, mut offset) = (BufReader::new(File::open(path).map_err(failed)?), 0);
        let before: Vec<_> = self.mirrors().map(|mirror| mirror.newest().clone()).collect();
        loop {
            let place = |error: fiesta_io::Error| error.in_file(path).at(format!("byte {offset}"));
            let mut message = Vec::new();
            if file.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut message).map_err(failed)?
                == 0
            {
                break;
            }
            let rest = message_bytes(&message).map_err(|it| place(refusal(it)))? - HEADER_BYTES;
            file.by_ref().take(rest as u64).read_to_end(&mut message).map_err(failed)?;
            self.receive(&message).map_err(|error| match error {
                Error::Io(error) => place(error).into(),
                other => other,
            })?;
            offset += message.len();
        }
        let fault =
            |kind, cause: String| Err(fiesta_io::Error::new(kind, cause).in_file(path).into());
        for mirror in self.mirrors().filter(|mirror| !before.contains(mirror.newest())) {
            let (name, had) = (&mirror.newest().sender, mirror.position().sequence);
            if mirror.has_gap() {
                return fault(
                    ErrorKind::Invalid,
                    format!("update {} of {name:?} is missing", had + 1),
                );
            } else if !has_ended(mirror) {
                let cause = format!("the stream of {name:?} is cut short after update {had}");
                return fault(ErrorKind::Truncated, cause);
            }
        }
        if offset == 0 { fault(ErrorKind::Invalid, "the file is empty".into()) } else { Ok(()) }
    }

    /// Whether a path is that of a stream of changes, by its first bytes or else its extension.
    pub fn recognises(path: impl AsRef<Path>) -> bool {
        let (path, mut start) = (path.as_ref(), [0; 4]);
        let is_read =
            path.is_file() && File::open(path).and_then(|mut it| it.read_exact(&mut start)).is_ok();
        is_read && fiesta_stream::is_stream(&start)
            || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("changes"))
    }
}
