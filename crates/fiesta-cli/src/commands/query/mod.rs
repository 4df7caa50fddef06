//! `fiesta query`.

mod exploring;
mod shapes;
mod table;
mod tracks;

use crate::maps::MapArgument;
use crate::report::tidy;
use crate::values;
use crate::{Report, console, usage};
use anyhow::{Result, bail};
use fiesta_io::PointList;
use fiesta_map::Slice;
use fiesta_map::clearance::{self, Axis, Dense};
use fiesta_map::{DistanceField, Field, Point3, State, Surface, VoxelBox};
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use table::{Cell, Form, Table};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("question")))]
pub struct Arguments {
    #[command(flatten)]
    map: MapArgument,

    /// A file of x,y,z rows, or - for standard input [default: -]
    #[arg(value_name = "POINTS", group = "question")]
    points: Option<PathBuf>,

    /// Sample this point; repeatable
    #[arg(long, value_name = "X,Y,Z", group = "question", value_parser = values::point, allow_hyphen_values = true)]
    at: Vec<Point3<f64>>,

    /// Add the centre of each point's closest obstacle, as ox,oy,oz
    #[arg(long, conflicts_with_all = ["sphere", "segment", "ray", "cuboid", "slice", "tracks"])]
    closest: bool,

    /// Measure each point's distance and gradient to the true surface. The map needs --subvoxel
    #[arg(long, conflicts_with_all = ["sphere", "segment", "ray", "cuboid", "slice", "tracks", "ahead"])]
    surface: bool,

    /// Is this sphere free? Repeatable
    #[arg(long, value_name = "X,Y,Z,R", group = "question", value_parser = shapes::with_radius::<4>, allow_hyphen_values = true)]
    sphere: Vec<[f64; 4]>,

    /// Is this segment free for this radius, and what is its least clearance? Repeatable
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1,R", group = "question", value_parser = shapes::with_radius::<7>, allow_hyphen_values = true)]
    segment: Vec<[f64; 7]>,

    /// Count where the tracks will be, in seconds after the map's last frame: a sphere hovers from
    /// FROM to UNTIL, and a segment is flown in that time [default FROM: 0]
    #[arg(long, value_name = "[FROM,]UNTIL", value_parser = tracks::span, allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["points", "at", "closest", "ray", "cuboid", "slice", "tracks", "lasting"])]
    ahead: Option<[f64; 2]>,

    /// Where does this ray first hit? Repeatable
    #[arg(long, value_name = "X,Y,Z,DX,DY,DZ[,RANGE]", group = "question", value_parser = shapes::ray, allow_hyphen_values = true)]
    ray: Vec<shapes::Ray>,

    /// List every voxel of this box, with z running fastest
    #[arg(long = "box", value_name = "X0,Y0,Z0,X1,Y1,Z1", group = "question", value_parser = values::numbers::<6>, allow_hyphen_values = true)]
    cuboid: Option<[f64; 6]>,

    /// List every voxel of this layer, such as z=1.5, as wide as the map
    #[arg(long, value_name = "AXIS=M", group = "question", allow_hyphen_values = true)]
    slice: Option<Slice>,

    /// List the moving objects, with their positions, velocities and sizes
    #[arg(long, group = "question")]
    tracks: bool,

    #[command(flatten)]
    exploring: exploring::Questions,
}

pub fn run(arguments: Arguments, json: bool) -> Result<Report> {
    let ahead = arguments.ahead;
    if ahead.is_some() && arguments.sphere.is_empty() && arguments.segment.is_empty() {
        return Err(usage("--ahead needs --sphere or --segment"));
    }
    let map = std::rc::Rc::new(arguments.map.open(true)?);
    if ahead.is_some() || arguments.tracks {
        tracks::warn_if_untracked(map.settings());
    }
    answer(arguments, map.field.clone(), &Form { json, map })
}

fn answer(arguments: Arguments, field: Field, form: &Form) -> Result<Report> {
    let ahead = arguments.ahead;
    if let Some(report) = arguments.exploring.answer(&field, form) {
        return report;
    }
    match arguments {
        Arguments { tracks: true, .. } => tracks::list(&field, form),
        Arguments { sphere, .. } if !sphere.is_empty() => {
            shapes::spheres(&field, &sphere, ahead, form)
        }
        Arguments { segment, .. } if !segment.is_empty() => {
            shapes::segments(&field, &segment, ahead, form)
        }
        Arguments { ray, .. } if !ray.is_empty() => shapes::rays(&field, &ray, form),
        Arguments { cuboid: Some([x0, y0, z0, x1, y1, z1]), .. } => {
            let voxel = |corner: [f64; 3]| field.lattice().voxel_at(&corner.into());
            let (Some(low), Some(high)) = (voxel([x0, y0, z0]), voxel([x1, y1, z1])) else {
                bail!("--box must lie within 10⁹ voxels of the origin");
            };
            voxels(&field, Some(clearance::dense_box(&field, VoxelBox::new(low, high))?), form)
        }
        Arguments { slice: Some(Slice { axis, at, .. }), .. } => {
            let at = at.ok_or_else(|| usage("--slice needs metres here, as in z=1.5"))?;
            voxels(&field, clearance::dense_slice(&field, axis.unwrap_or(Axis::Z), at)?, form)
        }
        Arguments { at, points, closest, surface, .. } => samples(
            (&field, surface.then(|| field.surface()).transpose()?),
            at,
            points.as_deref(),
            closest,
            form,
        ),
    }
}

fn samples(
    (field, surface): (&dyn DistanceField, Option<&Surface>),
    given: Vec<Point3<f64>>,
    file: Option<&Path>,
    closest: bool,
    form: &Form,
) -> Result<Report> {
    let header = match closest {
        true => "x,y,z,state,distance,gx,gy,gz,ox,oy,oz",
        false => "x,y,z,state,distance,gx,gy,gz",
    };
    let mut table = Table::new(header, form);
    let points: Box<dyn Iterator<Item = _>> = match file {
        _ if !given.is_empty() => Box::new(given.into_iter().map(Ok)),
        Some(path) if path != Path::new("-") => Box::new(PointList::open(path)?),
        _ => {
            if std::io::stdin().is_terminal() {
                console::note("type a point a line, as x,y,z, and end with Ctrl-D");
            }
            Box::new(PointList::from_reader("standard input", table.standard_input())?)
        }
    };
    for point in points {
        let point = point?;
        let mut cells = [Cell::Missing; 11];
        cells[..3].copy_from_slice(&[point.x, point.y, point.z].map(Cell::Metres));
        let voxel = field.lattice().voxel_at(&point);
        cells[3] = Cell::State(voxel.map_or(State::Unknown, |voxel| field.state(voxel)));
        if let Some(sample) = surface.map_or_else(|| field.sample(&point), |it| it.sample(&point)) {
            let numbers =
                [sample.distance, sample.gradient.x, sample.gradient.y, sample.gradient.z];
            cells[4..8].copy_from_slice(&numbers.map(|number| Cell::Single(number as f32)));
        }
        if let Some(obstacle) = closest.then(|| field.closest_obstacle(&point)).flatten() {
            cells[8..].copy_from_slice(&position(obstacle.centre));
        }
        table.row(cells)?;
    }
    table.finish("points")
}

fn voxels(field: &dyn DistanceField, dense: Option<Dense>, form: &Form) -> Result<Report> {
    let mut table = Table::new("x,y,z,state,distance", form);
    if let Some(Dense { bounds, shape: [_, ys, zs], distance, state, .. }) = dense {
        for (at, (distance, state)) in distance.into_iter().zip(state).enumerate() {
            let steps = [at / (ys * zs), at / zs % ys, at % zs].map(|step| step as i32);
            let centre = position(field.lattice().centre(bounds.min().offset(steps)));
            let distance = (!distance.is_nan()).then_some(Cell::Single(distance));
            table.row(centre.into_iter().chain([Cell::State(state)]).chain(distance))?;
        }
    }
    table.finish("voxels")
}

/// A point that was computed, and not given.
fn position(point: Point3<f64>) -> [Cell; 3] {
    [point.x, point.y, point.z].map(|metres| Cell::Metres(tidy(metres)))
}
