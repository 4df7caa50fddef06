//! A table with a row for each set, and the means of its ratios.

use crate::bench::sets::Set;
use crate::bench::speed::{percentile, rounded, spread};
use serde::Serialize;

/// Ends the heading of a column of ratios. Only those get means, and show their spread.
const RATIO: &str = "(×)";

#[derive(Serialize)]
pub struct Table {
    pub name: &'static str,
    caption: &'static str,
    columns: &'static [&'static str],
    rows: Vec<Row>,
    summary: Vec<Summary>,
}

#[derive(Serialize)]
struct Row {
    set: String,
    sensor: &'static str,
    /// Each has a value for each column.
    repeats: Vec<Vec<f64>>,
    medians: Vec<f64>,
}

/// Of the medians of one kind of sensor.
#[derive(Serialize)]
struct Summary {
    title: String,
    values: Vec<Option<f64>>,
}

fn column(repeats: &[Vec<f64>], number: usize) -> Vec<f64> {
    repeats.iter().map(|values| values[number]).collect()
}

impl Table {
    pub fn new(
        name: &'static str,
        caption: &'static str,
        columns: &'static [&'static str],
    ) -> Self {
        Self { name, caption, columns, rows: Vec::new(), summary: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn add(&mut self, set: &Set, repeats: Vec<Vec<f64>>) {
        self.add_row(&set.name, if set.is_depth() { "depth" } else { "lidar" }, repeats);
    }

    fn add_row(&mut self, set: &str, sensor: &'static str, repeats: Vec<Vec<f64>>) {
        let medians = (0..self.columns.len()).map(|at| percentile(&column(&repeats, at), 50));
        self.rows.push(Row { set: set.into(), sensor, medians: medians.collect(), repeats });
        self.summary = ["depth", "lidar"].iter().flat_map(|kind| self.summarise(kind)).collect();
    }

    fn summarise(&self, sensor: &str) -> Vec<Summary> {
        let rows = self.rows.iter().filter(|row| row.sensor == sensor);
        let medians = Vec::from_iter(rows.map(|row| row.medians.clone()));
        if medians.len() < 2 || !self.columns.iter().any(|heading| heading.ends_with(RATIO)) {
            return Vec::new();
        }
        let summary = |title: &str, of: fn(&[f64]) -> f64| {
            let headings = self.columns.iter().enumerate();
            let values =
                headings.map(|(at, it)| it.ends_with(RATIO).then(|| of(&column(&medians, at))));
            Summary { title: format!("{sensor}, {title}"), values: values.collect() }
        };
        vec![
            summary("geometric mean", |all| {
                all.iter().product::<f64>().powf(1.0 / all.len() as f64)
            }),
            summary("least", |all| percentile(all, 0)),
            summary("greatest", |all| percentile(all, 100)),
        ]
    }

    pub fn markdown(&self) -> String {
        let Self { name, caption, columns, .. } = self;
        let mut text = format!("\n## {name}\n\n{caption}\n\n| | {} |\n", columns.join(" | "));
        text += &format!("|---|{}\n", "---|".repeat(columns.len()));
        for row in &self.rows {
            let cell = |(at, heading): (usize, &&str)| match heading.ends_with(RATIO) {
                true => spread(&column(&row.repeats, at)),
                false if row.medians[at].fract() == 0.0 => row.medians[at].to_string(),
                false => rounded(row.medians[at]),
            };
            let cells = Vec::from_iter(columns.iter().enumerate().map(cell));
            text += &format!("| {} | {} |\n", row.set, cells.join(" | "));
        }
        for Summary { title, values } in &self.summary {
            let cells = Vec::from_iter(values.iter().map(|it| it.map_or(String::new(), rounded)));
            text += &format!("| **{title}** | {} |\n", cells.join(" | "));
        }
        text
    }
}

#[test]
fn ratios_are_summarised_by_sensor() {
    let mut table = Table::new("t", "", &["Time (ms)", "Gain (×)"]);
    table.add_row("a", "lidar", vec![vec![1.5, 9.0], vec![1.5, 2.0], vec![1.5, 1.0]]);
    table.add_row("b", "depth", vec![vec![1.5, 100.0]]);
    table.add_row("c", "lidar", vec![vec![1.5, 8.0]]);
    let text = table.markdown();
    for row in ["| a | 1.50 | 2.00 (1.00–9.00) |", "mean** |  | 4.00 |", "least** |  | 2.00 |"] {
        assert!(text.contains(row), "{text}");
    }
}
