//! Stamps that do not advance.

/// Nanoseconds within which two messages may be parts of one measurement.
pub(crate) const ONE_MEASUREMENT: i64 = 20_000_000;

/// Tells a stamp that has stuck from a message that is merely sent again.
#[derive(Debug, Default)]
pub(crate) struct StuckStamps {
    /// The last stamp that was new, and when it came.
    fresh: Option<[i64; 2]>,
    /// A checksum of the last message's end, and the stamp that it was given.
    last: (u32, i64),
}

impl StuckStamps {
    /// The stamp that a message should have had, if that is another. `arrival` is on any clock.
    pub fn mend(&mut self, stamp: i64, arrival: i64, message: &[u8]) -> Option<i64> {
        let content = crc32fast::hash(&message[message.len().saturating_sub(4096)..]);
        let mended = match self.fresh {
            Some([fresh, _]) if stamp == fresh && content == self.last.0 => self.last.1,
            Some([fresh, came]) if stamp == fresh || stamp == 0 => {
                match arrival.saturating_sub(came) {
                    later @ ONE_MEASUREMENT.. => fresh.saturating_add(later),
                    _ => fresh,
                }
            }
            _ => self.fresh.insert([stamp, arrival])[0],
        };
        self.last = (content, mended);
        (mended != stamp).then_some(mended)
    }
}
