//! `fiesta plan`.

use crate::maps::MapArgument;
use crate::report::Lines;
use crate::{Report, console, output, usage, values};
use anyhow::{Result, anyhow, ensure};
use fiesta_map::{DistanceField, Point3, State, UnknownSpace, clearance};
use fiesta_plan::{Error, Planner, Trajectory};
use fiesta_view::{Page, Up};
use serde_json::json;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// Seconds between the rows of the table.
const STEP: f64 = 0.01;
/// A day. The table of a longer flight would fill gigabytes.
const MAX_SECONDS: f64 = 86_400.0;

#[derive(clap::Args)]
pub struct Arguments {
    /// Where to start, at rest
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    from: Point3<f64>,

    /// Where to stop
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    to: Point3<f64>,

    /// A table (.csv) of t,x,y,z,vx,vy,vz,ax,ay,az every 0.01 s, or a page (.html); repeatable
    #[arg(short, long, value_name = "OUT")]
    output: Vec<PathBuf>,

    #[command(flatten)]
    limits: Limits,

    /// Keep the vehicle's centre in this box
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = values::numbers::<6>)]
    #[arg(allow_hyphen_values = true)]
    within: Option<[f64; 6]>,

    /// How many nodes the search may expand [default: 1000000]
    #[arg(long, value_name = "N")]
    budget: Option<usize>,

    #[command(flatten)]
    map: MapArgument,
}

/// The vehicle's size and limits.
#[derive(clap::Args, Clone, Copy, Debug)]
pub struct Limits {
    /// The vehicle's radius, in metres
    #[arg(long, value_name = "M", default_value_t = 0.3, allow_negative_numbers = true)]
    pub radius: f64,

    /// On each axis, in m/s
    #[arg(long, value_name = "V", default_value_t = 3.0, allow_negative_numbers = true)]
    pub max_speed: f64,

    /// On each axis, in m/s²
    #[arg(long, value_name = "A", default_value_t = 2.0, allow_negative_numbers = true)]
    pub max_acceleration: f64,
}

impl Limits {
    pub fn planner(&self) -> Planner {
        let planner = Planner::default().radius(self.radius).max_speed(self.max_speed);
        planner.max_acceleration(self.max_acceleration)
    }
}

pub fn run(arguments: Arguments) -> Result<Report> {
    let Arguments { from, to, ref output, ref map, .. } = arguments;
    let input = map.path.canonicalize().ok();
    for path in output {
        is_page(path)?;
        if input.is_some() && path.canonicalize().ok() == input {
            return Err(usage(format!("{}: this is the map; choose another name", path.display())));
        }
        output::check(path)?;
    }
    let mut planner =
        arguments.budget.into_iter().fold(arguments.limits.planner(), Planner::budget);
    if let Some([x0, y0, z0, x1, y1, z1]) = arguments.within {
        planner = planner.bounds(Point3::new(x0, y0, z0), Point3::new(x1, y1, z1));
    }

    let open = map.open(true)?;
    let field = open.field.clone();
    let clock = Instant::now();
    let planned = planner.plan(&field, from, to);
    open.check()?;
    let trajectory = planned.map_err(|error| explain(error, &arguments, &field))?;
    let plan_ms = clock.elapsed().as_secs_f64() * 1e3;
    let seconds = trajectory.duration();
    ensure!(seconds <= MAX_SECONDS, "the flight would take more than a day; raise --max-speed");

    let points = positions(&trajectory, STEP);
    for path in output {
        if is_page(path)? {
            let page = Page::new(&field).title(map.title()).up(Up::nearest(&open.scene().up));
            let page = page.trajectory(&positions(&trajectory, 0.05)).start(from).goal(to);
            output::write(path, |file| page.write(file).map_err(Into::into).and(open.check()))?;
        } else {
            output::write(path, |file| write_table(&trajectory, file))?;
        }
    }

    let (metres, unknown_metres) = lengths(&points, &field);
    let nearest = least_clearance(&points, &field, arguments.limits.radius);
    if unknown_metres > 0.0 {
        console::note(format!(
            "{unknown_metres:.1} m of the way are through unknown space; --unknown obstacle forbids that"
        ));
    }
    let names: Vec<String> = output.iter().map(|path| path.display().to_string()).collect();
    let mut lines = Lines::default();
    lines.add("Trajectory", format!("{metres:.2} m in {seconds:.2} s"));
    lines.add("Clearance", format!("at least {:.2} m", (nearest * 100.0).floor() / 100.0));
    lines.add("Planned in", format!("{plan_ms:.1} ms"));
    lines.add("Wrote", names.join("\n"));
    let json = json!({
        "seconds": seconds,
        "metres": metres,
        "unknown_metres": unknown_metres,
        "min_clearance": nearest,
        "plan_ms": plan_ms,
        "outputs": names,
    });
    Ok(Report::new(json, lines))
}

/// The positions along a trajectory, so many seconds apart.
pub fn positions(trajectory: &Trajectory, step: f64) -> Vec<Point3<f64>> {
    trajectory.samples(step).map(|(_, motion)| motion.position).collect()
}

/// A name with no extension, such as /dev/stdout, gets the table.
fn is_page(path: &Path) -> Result<bool> {
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("html" | "htm") => Ok(true),
        Some("csv" | "") => Ok(false),
        _ => Err(usage(format!("{}: plan writes .csv and .html", path.display()))),
    }
}

fn explain(error: Error, arguments: &Arguments, field: &dyn DistanceField) -> anyhow::Error {
    let unknown = match field.unknown_space() {
        UnknownSpace::Obstacle => ", or allow unknown space with --unknown free",
        UnknownSpace::Free => "",
    };
    let blocked = |flag: &str, end: &Point3<f64>| {
        let radius = arguments.limits.radius;
        match clearance::segment_clearance(field, end, end, radius).map(|found| found.distance) {
            Some(0.0) | None => format!("move {flag}{unknown}"),
            Some(metres) => {
                format!("it has {metres:.3} m of room: move {flag}, or lower --radius{unknown}")
            }
        }
    };
    let remedy = match error {
        Error::Setting(error) => return usage(error.to_string()),
        Error::StartBlocked => blocked("--from", &arguments.from),
        Error::GoalBlocked => blocked("--to", &arguments.to),
        Error::OutOfBudget => "raise --budget, or narrow the search with --within".into(),
        Error::Traffic => "the map was saved while it moved: move --from, or lower --radius".into(),
        _ if arguments.within.is_some() => format!("lower --radius, or widen --within{unknown}"),
        _ => format!("lower --radius{unknown}"),
    };
    anyhow!("{}: {error}; {remedy}", arguments.map.path.display())
}

/// Values have nine decimals, so that differences between rows hold the limits too.
fn write_table(trajectory: &Trajectory, file: &mut dyn Write) -> Result<()> {
    writeln!(file, "t,x,y,z,vx,vy,vz,ax,ay,az")?;
    for (time, motion) in trajectory.samples(STEP) {
        write!(file, "{time:.2}")?;
        for value in motion.position.iter().chain(&motion.velocity).chain(&motion.acceleration) {
            let text = format!("{value:.9}");
            let text = text.trim_end_matches('0').trim_end_matches('.');
            write!(file, ",{}", if text == "-0" { "0" } else { text })?;
        }
        writeln!(file)?;
    }
    Ok(())
}

/// The whole length, and the part of it that is in unknown voxels.
fn lengths(points: &[Point3<f64>], field: &dyn DistanceField) -> (f64, f64) {
    points.windows(2).fold((0.0, 0.0), |(all, unknown), pair| {
        let length = (pair[1] - pair[0]).norm();
        let state = field.lattice().voxel_at(&pair[0]).map(|voxel| field.state(voxel));
        (all + length, unknown + if state == Some(State::Unknown) { length } else { 0.0 })
    })
}

/// From the table's rows to the nearest obstacle's cube, up to ten voxels beyond the radius.
fn least_clearance(points: &[Point3<f64>], field: &dyn DistanceField, radius: f64) -> f64 {
    points.iter().fold(radius + 10.0 * field.lattice().voxel_size(), |least, point| {
        clearance::segment_clearance(field, point, point, least)
            .map_or(least, |found| found.distance.min(least))
    })
}
