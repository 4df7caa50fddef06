//! The picture: milliseconds a frame, ours beside the peer's.

use super::table::{Metric, Table, rounded};
use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use std::path::Path;

/// A title, and each side's name and metric.
pub type Panel = (&'static str, [(&'static str, Metric); 2]);

const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(170, 170, 170)];
const FLOOR: f64 = 0.05;

pub fn draw(table: &Table, panels: &[Panel], path: &Path) -> Result<()> {
    let has_both =
        |set: &&String| panels[0].1.iter().all(|(_, metric)| table.median(*metric, set).is_some());
    let mut sets: Vec<_> = table.sets.iter().filter(has_both).collect();
    if sets.is_empty() {
        sets = table.sets.iter().collect();
    }
    let metrics = panels.iter().flat_map(|(_, sides)| sides).map(|side| side.1);
    let times = metrics.flat_map(|it| sets.iter().filter_map(move |set| table.median(it, set)));
    let ceiling = 2.0 * times.fold(2500.0, f64::max);
    let page = SVGBackend::new(path, (960, 380)).into_drawing_area();
    page.fill(&WHITE)?;
    for (area, (title, sides)) in page.split_evenly((1, panels.len())).iter().zip(panels) {
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 22))
            .margin(12)
            .x_label_area_size(28)
            .y_label_area_size(60)
            .build_cartesian_2d(-0.5..sets.len() as f64 - 0.5, (FLOOR..ceiling).log_scale())?;
        let name = |at: &f64| {
            sets.get(*at as usize)
                .filter(|_| at.fract() == 0.0)
                .map_or(String::new(), |set| set.to_string())
        };
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh().max_light_lines(0).x_labels(sets.len() + 1).x_label_formatter(&name);
        mesh.y_desc("milliseconds a frame")
            .y_label_formatter(&|value| format!("{}", *value as f32))
            .label_style(("sans-serif", 15))
            .draw()?;
        for ((&(label, metric), colour), left) in sides.iter().zip(COLOURS).zip([-0.4, 0.0]) {
            let bar =
                |(at, set): (usize, &&String)| Some((at as f64 + left, table.median(metric, set)?));
            let bars: Vec<_> = sets.iter().enumerate().filter_map(bar).collect();
            chart
                .draw_series(bars.iter().map(|&(x, time)| {
                    Rectangle::new([(x, FLOOR), (x + 0.4, time.max(FLOOR))], colour.filled())
                }))?
                .label(label)
                .legend(move |(x, y)| {
                    Rectangle::new([(x, y - 6), (x + 14, y + 6)], colour.filled())
                });
            let style =
                TextStyle::from(("sans-serif", 14)).pos(Pos::new(HPos::Center, VPos::Bottom));
            chart.draw_series(bars.iter().map(|&(x, time)| {
                Text::new(rounded(time), (x + 0.2, time.max(FLOOR) * 1.05), style.clone())
            }))?;
        }
        chart
            .configure_series_labels()
            .position(SeriesLabelPosition::UpperLeft)
            .label_font(("sans-serif", 15))
            .draw()?;
    }
    Ok(page.present()?)
}
