//! Rows of answers: CSV as they come, or JSON at the end.

use crate::maps::OpenMap;
use crate::{Report, console};
use anyhow::Result;
use fiesta_map::State;
use serde_json::{Map, Value, json};
use std::io::{self, BufWriter, Read, Stdout, Write};
use std::rc::Rc;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// One answer. `Missing` is an empty field in CSV, and null in JSON.
#[derive(Clone, Copy)]
pub enum Cell {
    /// A position, a length, a speed or a time, in full.
    Metres(f64),
    /// A value that the field holds in single precision, and so has no more digits.
    Single(f32),
    /// An id or a count.
    Id(u64),
    State(State),
    Truth(bool),
    Missing,
}

#[derive(Clone)]
struct Output(Arc<Mutex<BufWriter<Stdout>>>);

impl Output {
    fn lock(&self) -> MutexGuard<'_, BufWriter<Stdout>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// How answers are given, and the map that they come from.
pub struct Form {
    pub json: bool,
    pub map: Rc<OpenMap>,
}

pub struct Table {
    /// A large one is read as it is asked, and no answer from a damaged part may be given.
    map: Rc<OpenMap>,
    columns: Vec<&'static str>,
    /// The rows so far, if they are for JSON.
    kept: Option<Vec<Value>>,
    output: Output,
    begun: bool,
}

impl Table {
    /// `header` is the columns' names, with commas between them.
    pub fn new(header: &'static str, form: &Form) -> Self {
        let output = Output(Arc::new(Mutex::new(BufWriter::with_capacity(1 << 16, io::stdout()))));
        Self {
            columns: header.split(',').collect(),
            map: Rc::clone(&form.map),
            kept: form.json.then(Vec::new),
            output,
            begun: false,
        }
    }

    /// With more columns at the end.
    pub fn and(mut self, header: &'static str) -> Self {
        self.columns.extend(header.split(','));
        self
    }

    /// Standard input that sends the rows so far before it waits, so that a program at the other
    /// end of both pipes gets each answer before it must ask again.
    pub fn standard_input(&self) -> impl Read + Send + 'static {
        struct Input(Output);
        impl Read for Input {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                // A failure here comes again at a later write, which reports it.
                let _ = self.0.lock().flush();
                io::stdin().read(buffer)
            }
        }
        Input(self.output.clone())
    }

    /// Adds a row. Columns past the last cell are missing.
    pub fn row(&mut self, cells: impl IntoIterator<Item = Cell>) -> Result<()> {
        self.map.check()?;
        let cells =
            cells.into_iter().chain(std::iter::repeat(Cell::Missing)).take(self.columns.len());
        if let Some(rows) = &mut self.kept {
            let fields =
                self.columns.iter().zip(cells).map(|(name, cell)| (name.to_string(), value(cell)));
            rows.push(Map::from_iter(fields).into());
            return Ok(());
        }
        self.begin()
            .and_then(|()| write_row(&mut *self.output.lock(), cells))
            .map_err(console::output_error)
    }

    /// The JSON has the rows under `key`.
    pub fn finish(mut self, key: &str) -> Result<Report> {
        self.map.check()?;
        if self.kept.is_none() {
            self.begin()
                .and_then(|()| self.output.lock().flush())
                .map_err(console::output_error)?;
        }
        Ok(Report::new(Map::from_iter([(key.to_owned(), self.kept.into())]).into(), ""))
    }

    /// The header waits for the first row, so that input that is bad from the start prints nothing.
    fn begin(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.begun, true) {
            return Ok(());
        }
        writeln!(self.output.lock(), "{}", self.columns.join(","))
    }
}

fn write_row(output: &mut impl Write, cells: impl Iterator<Item = Cell>) -> io::Result<()> {
    for (column, cell) in cells.enumerate() {
        let comma = if column > 0 { "," } else { "" };
        match cell {
            Cell::Metres(metres) => write!(output, "{comma}{metres}"),
            // Adding zero turns −0 into 0.
            Cell::Single(value) => write!(output, "{comma}{}", value + 0.0),
            Cell::Id(id) => write!(output, "{comma}{id}"),
            Cell::State(state) => write!(output, "{comma}{state}"),
            Cell::Truth(truth) => write!(output, "{comma}{truth}"),
            Cell::Missing => write!(output, "{comma}"),
        }?;
    }
    writeln!(output)
}

fn value(cell: Cell) -> Value {
    match cell {
        Cell::Metres(metres) => json!(metres),
        // By way of its shortest text, so that 0.1 does not become 0.10000000149011612.
        Cell::Single(value) => json!((value + 0.0).to_string().parse::<f64>().ok()),
        Cell::Id(id) => json!(id),
        Cell::State(state) => json!(state.to_string()),
        Cell::Truth(truth) => json!(truth),
        Cell::Missing => Value::Null,
    }
}
