//! ROS 2 bags in SQLite: a table of topics, and one of messages.

use super::entries::{Channel, Container, Entry, encoding, name};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use rusqlite::{Connection, MAIN_DB, OpenFlags, Row};
use std::collections::VecDeque;
use std::fmt::Write;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// Rows are listed this many at a time, because a statement cannot be kept beside its connection.
const BATCH: usize = 512;
/// The first byte of a page of rows.
const TABLE_LEAF: u8 = 0x0d;

pub(super) struct Db3 {
    database: Connection,
    channels: VecDeque<Entry>,
    listed: VecDeque<(i64, Entry)>,
    /// What stopped the listing, to be returned after the rows before it.
    failure: Option<Error>,
    row: i64,
    /// How much of that row's message has been read.
    read: usize,
    unlisted_from: i64,
    /// In a file that is cut short, the last row that is whole.
    last_whole_row: Option<i64>,
}

fn explain(error: rusqlite::Error) -> Error {
    Error::new(ErrorKind::Damaged, format!("SQLite cannot read it ({error})"))
}

impl Db3 {
    pub fn open(path: &Path) -> Result<Self> {
        // An immutable database needs no lock files beside it, so a read-only folder will do. But a
        // recorder that was killed may have left messages in a write-ahead log, which that ignores.
        let mut log = path.as_os_str().to_owned();
        log.push("-wal");
        let has_log = std::fs::metadata(log).is_ok_and(|log| log.len() > 0);
        let mut address = String::from("file:");
        for byte in std::path::absolute(path)?.as_os_str().as_encoded_bytes() {
            write!(address, "%{byte:02x}").ok();
        }
        address += if has_log { "?mode=ro" } else { "?immutable=1" };
        let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
        let database = Connection::open_with_flags(address, flags).map_err(explain)?;
        // With a writable schema SQLite accepts a file that is shorter than its header says.
        let settings = "PRAGMA writable_schema = ON; PRAGMA trusted_schema = OFF; \
                        PRAGMA cell_size_check = ON; PRAGMA cache_size = 64";
        database.execute_batch(settings).map_err(explain)?;

        // A view of the same name could be a query that never ends.
        let tables = "SELECT count(*) FROM pragma_table_list \
                      WHERE type = 'table' AND name IN ('topics', 'messages')";
        if database.query_row(tables, [], |row| row.get::<_, i64>(0)).map_err(explain)? != 2 {
            let cause = "this SQLite database is no ROS 2 bag: it has no `topics` and `messages`";
            return Err(Error::invalid(cause));
        }
        let mut bag = Self {
            channels: channels(&database)?,
            database,
            listed: VecDeque::new(),
            failure: None,
            row: 0,
            read: 0,
            unlisted_from: i64::MIN,
            last_whole_row: None,
        };
        if !has_log && let Some(torn_page) = torn_page(path)? {
            bag.last_whole_row = Some(bag.find_last_whole_row(&torn_page).map_err(explain)?);
        }
        Ok(bag)
    }

    /// SQLite fills a torn page with zeros, so what it reads from that page is partly made up.
    fn find_last_whole_row(&self, torn_page: &[u8]) -> rusqlite::Result<i64> {
        let mut query = self.database.prepare("SELECT rowid, data FROM messages ORDER BY rowid")?;
        let (mut rows, mut last_two) = (query.query([])?, [i64::MIN; 2]);
        while let Ok(Some(row)) = rows.next() {
            match row.get(0) {
                Ok(id) if id > last_two[0] => last_two = [id, last_two[0]],
                _ => break,
            }
        }
        Ok(match torn_page.first() {
            // The end of the last row's message.
            Some(0) => last_two[1],
            Some(&TABLE_LEAF) => first_row(torn_page)
                .map_or(last_two[0], |row| last_two[0].min(row.saturating_sub(1))),
            _ => last_two[0],
        })
    }

    fn list(&mut self) -> Result<()> {
        let query =
            "SELECT rowid, topic_id, timestamp FROM messages WHERE rowid >= ? ORDER BY rowid";
        let mut query = self.database.prepare(query).map_err(explain)?;
        let mut rows = query.query([self.unlisted_from]).map_err(explain)?;
        while self.listed.len() < BATCH
            && let Some(row) = rows.next().map_err(explain)?
        {
            let (id, channel, logged): (i64, _, _) = row.try_into().map_err(explain)?;
            if id < self.unlisted_from || id == i64::MAX {
                return Err(Error::new(ErrorKind::Damaged, "the rows are out of order"));
            }
            self.unlisted_from = id + 1;
            self.listed.push_back((id, Entry::Message { channel, logged }));
        }
        Ok(())
    }
}

fn channels(database: &Connection) -> Result<VecDeque<Entry>> {
    let query = "SELECT id, name, type, serialization_format FROM topics";
    let mut query = database.prepare(query).map_err(explain)?;
    let (mut rows, mut channels) = (query.query([]).map_err(explain)?, VecDeque::new());
    let text = |row: &Row<'_>, column: usize| {
        name(row.get::<_, String>(column).map_err(explain)?.as_bytes())
    };
    while let Some(row) = rows.next().map_err(explain)? {
        limits::check("topics", channels.len() as u64 + 1, limits::BAG_TOPICS)?;
        let (topic, message_type) = (text(row, 1)?, text(row, 2)?);
        let channel = Channel { topic, message_type, encoding: encoding(text(row, 3)?) };
        channels.push_back(Entry::Channel(row.get(0).map_err(explain)?, channel));
    }
    Ok(channels)
}

/// The id of the first row in a page of rows, if enough of the page is left for SQLite to find it.
fn first_row(page: &[u8]) -> Option<i64> {
    let cell = u16::from_be_bytes([*page.get(8)?, *page.get(9)?]);
    // A cell starts with its size and its id, each seven bits a byte.
    let id = page.get(cell.into()..)?.split_inclusive(|byte| *byte < 0x80).nth(1)?;
    (*id.last()? < 0x80).then(|| id.iter().fold(0, |id, byte| id << 7 | i64::from(byte & 0x7f)))
}

/// If the file is shorter than its header says, what follows its last whole page.
fn torn_page(path: &Path) -> Result<Option<Vec<u8>>> {
    let (mut file, mut header) = (File::open(path)?, [0; 32]);
    file.read_exact(&mut header)?;
    let page = match u16::from_be_bytes([header[16], header[17]]) {
        0 | 1 => 1 << 16,
        size => u64::from(size),
    };
    let pages = u64::from(u32::from_be_bytes([header[28], header[29], header[30], header[31]]));
    let length = file.metadata()?.len();
    if length >= page * pages {
        return Ok(None);
    }
    let mut rest = Vec::new();
    file.seek(SeekFrom::Start(length - length % page))?;
    file.take(page).read_to_end(&mut rest)?;
    Ok(Some(rest))
}

impl Container for Db3 {
    fn next_entry(&mut self) -> Result<Option<Entry>> {
        if let Some(channel) = self.channels.pop_front() {
            return Ok(Some(channel));
        }
        if self.listed.is_empty() && self.failure.is_none() {
            self.failure = self.list().err();
        }
        let error = match (self.listed.pop_front(), self.last_whole_row) {
            (Some((row, entry)), last) if last.is_none_or(|last| row <= last) => {
                (self.row, self.read) = (row, 0);
                return Ok(Some(entry));
            }
            (_, Some(_)) => Error::new(ErrorKind::Truncated, "the database is cut short"),
            (_, None) => match self.failure.take() {
                Some(error) => error,
                None => return Ok(None),
            },
        };
        Err(error.at(format_args!("after message {}", self.row)))
    }

    fn message(&mut self, enough: usize) -> Result<Vec<u8>> {
        let mut read = || {
            let blob = self.database.blob_open(MAIN_DB, c"messages", c"data", self.row, true);
            let blob = blob.map_err(explain)?;
            limits::check("bytes in a record", blob.len() as u64, limits::RECORD_BYTES)?;
            let mut bytes = vec![0; blob.len().saturating_sub(self.read).min(enough)];
            blob.read_at_exact(&mut bytes, self.read).map_err(explain)?;
            self.read += bytes.len();
            Ok(bytes)
        };
        read().map_err(|error: Error| error.at(format_args!("message {}", self.row)))
    }

    fn mark(&self) -> i64 {
        self.row
    }

    fn seek(&mut self, mark: i64) -> Result<()> {
        self.listed.clear();
        (self.unlisted_from, self.failure) = (mark, None);
        Ok(())
    }

    /// Nothing in the file says so.
    fn is_finished(&self) -> bool {
        false
    }

    fn format(&self) -> String {
        "ROS 2 bag in SQLite".into()
    }
}
