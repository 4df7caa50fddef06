//! Measurements by metric and set, with their targets.

use super::pipeline::percentile;
use serde::Serialize;

const MEAN: &str = "geometric mean";

#[derive(Clone, Copy, PartialEq, Serialize)]
pub struct Metric {
    name: &'static str,
    unit: &'static str,
}

impl Metric {
    pub const fn new(name: &'static str, unit: &'static str) -> Self {
        Self { name, unit }
    }
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    None,
    AtLeast(f64),
    AtMost(f64),
}

/// One metric on one set. The median is judged.
#[derive(Serialize)]
struct Entry {
    #[serde(flatten)]
    metric: Metric,
    set: String,
    repeats: Vec<f64>,
    median: f64,
    target: Target,
    met: Option<bool>,
    /// Whether targets and means apply to the set.
    #[serde(skip)]
    counts: bool,
}

impl Entry {
    fn cell(&self) -> String {
        let verdict = self.met.map_or("", |met| if met { " met" } else { " **missed**" });
        spread(&self.repeats) + verdict
    }
}

#[derive(Serialize)]
pub struct Table {
    pub conditions: String,
    pub sets: Vec<String>,
    entries: Vec<Entry>,
    #[serde(skip)]
    counts: bool,
}

impl Table {
    pub fn new(conditions: String) -> Self {
        Self { conditions, sets: Vec::new(), entries: Vec::new(), counts: true }
    }

    /// Later values belong to this set. Targets and means apply to it only if it `counts`.
    pub fn start_set(&mut self, name: &str, counts: bool) {
        let namesakes = self.sets.iter().filter(|set| set.starts_with(name)).count();
        self.sets.push(if self.sets.iter().any(|set| set == name) {
            format!("{name} {}", namesakes + 1)
        } else {
            name.into()
        });
        self.counts = counts;
    }

    pub fn counts_set(&self) -> bool {
        self.counts
    }

    pub fn add(&mut self, metric: Metric, value: f64) {
        self.judge(metric, value, Target::None);
    }

    pub fn judge(&mut self, metric: Metric, value: f64, target: Target) {
        let (set, counts) = (self.sets.last().cloned().unwrap_or_default(), self.counts);
        let position =
            self.entries.iter().position(|entry| entry.metric == metric && entry.set == set);
        let position = position.unwrap_or_else(|| {
            self.entries.push(Entry {
                metric,
                set,
                repeats: Vec::new(),
                median: 0.0,
                target,
                met: None,
                counts,
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[position];
        entry.repeats.push(value);
        entry.median = percentile(&entry.repeats, 50);
        entry.met = match target {
            Target::AtLeast(least) => Some(entry.median >= least),
            Target::AtMost(most) => Some(entry.median <= most),
            Target::None => None,
        };
    }

    /// Adds, for each repeat, the geometric mean of a metric over the sets.
    pub fn geometric_mean(&mut self, metric: Metric, target: Target) {
        let entries = self.entries.iter().filter(|entry| entry.metric == metric && entry.counts);
        let sets: Vec<_> = entries.map(|entry| entry.repeats.clone()).collect();
        let Some(repeats) = sets.first().map(Vec::len) else { return };
        if self.sets.last().is_none_or(|last| last != MEAN) {
            self.start_set(MEAN, false);
        }
        for repeat in 0..repeats {
            let logarithms = sets.iter().map(|repeats| repeats[repeat].ln());
            self.judge(metric, (logarithms.sum::<f64>() / sets.len() as f64).exp(), target);
        }
    }

    /// Whether no set misses the metric's target.
    pub fn meets(&self, metric: Metric) -> bool {
        self.entries.iter().all(|entry| entry.metric != metric || entry.met != Some(false))
    }

    pub fn median(&self, metric: Metric, set: &str) -> Option<f64> {
        self.entry(metric, set).map(|entry| entry.median)
    }

    fn entry(&self, metric: Metric, set: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.metric == metric && entry.set == set)
    }

    /// The metrics with a target, then the others. A cell is the median, then the least and the most.
    pub fn markdown(&self) -> String {
        let mut metrics: Vec<(Metric, Vec<String>)> = Vec::new();
        for entry in &self.entries {
            let position = metrics
                .iter()
                .position(|(metric, _)| *metric == entry.metric)
                .unwrap_or(metrics.len());
            metrics.extend((position == metrics.len()).then(|| (entry.metric, Vec::new())));
            let target = match entry.target {
                Target::AtLeast(least) => format!("≥ {least}"),
                Target::AtMost(most) => format!("≤ {most}"),
                Target::None => continue,
            };
            if !metrics[position].1.contains(&target) {
                metrics[position].1.push(target);
            }
        }
        let mut text = format!("{}\n", self.conditions);
        for judged in [true, false] {
            let sets: Vec<_> =
                self.sets.iter().filter(|set| judged || *set != MEAN).cloned().collect();
            let header = sets.join(" | ") + if judged { " | Target" } else { "" };
            text += &format!(
                "\n| | {header} |\n|---|{}\n",
                "---|".repeat(sets.len() + usize::from(judged))
            );
            for (metric, targets) in
                metrics.iter().filter(|(_, targets)| targets.is_empty() != judged)
            {
                let mut cells: Vec<_> = sets
                    .iter()
                    .map(|set| self.entry(*metric, set).map_or(String::new(), Entry::cell))
                    .collect();
                cells.extend(judged.then(|| targets.join("; ")));
                let unit = if metric.unit.is_empty() {
                    String::new()
                } else {
                    format!(" ({})", metric.unit)
                };
                text += &format!("| {}{unit} | {} |\n", metric.name, cells.join(" | "));
            }
        }
        text
    }
}

/// The median, then the least and the most if they differ.
pub fn spread(repeats: &[f64]) -> String {
    let [least, median, most] = [0, 50, 100].map(|percent| rounded(percentile(repeats, percent)));
    if least == most { median } else { format!("{median} ({least}–{most})") }
}

/// To three figures, or two decimals.
pub fn rounded(value: f64) -> String {
    let decimals = match value {
        0.0 | 100.0.. => 0,
        10.0.. => 1,
        _ => 2,
    };
    format!("{value:.decimals$}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medians_and_means_are_judged_against_their_targets() {
        let (gain, mut table) = (Metric::new("Gain", "×"), Table::new(String::new()));
        for (set, values) in [("a", [2.0, 9.0, 4.0]), ("b", [8.0, 1.0, 16.0])] {
            table.start_set(set, true);
            values.into_iter().for_each(|value| table.judge(gain, value, Target::AtLeast(5.0)));
        }
        table.geometric_mean(gain, Target::AtMost(4.5));
        let row = "| Gain (×) | 4.00 (2.00–9.00) **missed** | 8.00 (1.00–16.0) met | 4.00 (3.00–8.00) met |";
        assert!(table.markdown().contains(row), "{}", table.markdown());
        assert!(!table.meets(gain));
    }
}
