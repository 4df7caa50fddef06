//! The questions of explorers, and of planners that work on voxels.

use super::position;
use super::table::{Cell, Form, Table};
use crate::report::tidy;
use crate::{Report, maps, usage, values};
use anyhow::Result;
use fiesta_map::query::{self, Census, Sight};
use fiesta_map::{Field, Frontiers, Isometry3, Settings, State, VoxelBox, nalgebra};
use std::path::PathBuf;

#[derive(clap::Args)]
#[group(id = "exploring", multiple = true, conflicts_with_all = ["closest", "surface", "ahead"])]
pub struct Questions {
    /// List the clusters of free voxels that have an unknown face neighbour, the largest first
    #[arg(long, group = "question")]
    frontiers: bool,

    /// Leave out the frontiers with fewer voxels
    #[arg(long, value_name = "N", requires = "frontiers")]
    min_voxels: Option<u64>,

    /// Count this box's unknown, free and occupied voxels; repeatable
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1", group = "question", value_parser = values::numbers::<6>, allow_hyphen_values = true)]
    box_state: Vec<[f64; 6]>,

    /// List the voxels of this box that are within R of an obstacle
    #[arg(long, value_name = "X0,Y0,Z0,X1,Y1,Z1,R", group = "question", value_parser = super::shapes::with_radius::<7>, allow_hyphen_values = true)]
    inflated: Option<[f64; 7]>,

    /// Where is the nearest seen place that is free for this radius? Repeatable
    #[arg(long, value_name = "X,Y,Z,R", group = "question", value_parser = super::shapes::with_radius::<4>, allow_hyphen_values = true)]
    nearest_free: Vec<[f64; 4]>,

    /// What would a level sensor see from here? YAW and its field of view, WIDE by HIGH, are in
    /// degrees; repeatable
    #[arg(long, value_name = "X,Y,Z,YAW,WIDE,HIGH,RANGE", group = "question", value_parser = values::numbers::<7>, allow_hyphen_values = true)]
    seen_from: Vec<[f64; 7]>,

    /// List the distances in the plane to what stands between these heights, as wide as the map
    #[arg(long, value_name = "LOW,HIGH", group = "question", value_parser = values::numbers::<2>, allow_hyphen_values = true)]
    band: Option<[f64; 2]>,

    /// List the voxels whose states differ from those in this earlier map
    #[arg(long, value_name = "MAP", group = "question")]
    changed_since: Option<PathBuf>,
}

impl Questions {
    /// `None` if none of these was asked.
    pub fn answer(&self, field: &Field, form: &Form) -> Option<Result<Report>> {
        Some(match self {
            Self { frontiers: true, .. } => frontiers(field, self.min_voxels.unwrap_or(0), form),
            Self { inflated: Some(numbers), .. } => inflated(field, numbers, form),
            Self { band: Some(heights), .. } => band(field, *heights, form),
            Self { changed_since: Some(path), .. } => changed(field, path, form),
            _ if !self.box_state.is_empty() => boxes(field, &self.box_state, form),
            _ if !self.nearest_free.is_empty() => nearest(field, &self.nearest_free, form),
            _ if !self.seen_from.is_empty() => views(field, &self.seen_from, form),
            _ => return None,
        })
    }
}

fn area(field: &Field, corners: &[f64]) -> Result<VoxelBox> {
    let [a, b] = [0, 3].map(|at| fiesta_map::Point3::from_slice(&corners[at..at + 3]));
    Ok(query::voxels_between(field.lattice(), &a, &b)?)
}

fn counts(census: Census) -> [Cell; 3] {
    [census.unknown, census.free, census.occupied].map(Cell::Id)
}

fn frontiers(field: &Field, least: u64, form: &Form) -> Result<Report> {
    let mut table = Table::new("x,y,z,voxels,goal_x,goal_y,goal_z,x0,y0,z0,x1,y1,z1", form);
    let mut frontiers = Frontiers::new();
    frontiers.update(field);
    for it in frontiers.clusters().into_iter().filter(|it| it.voxels >= least) {
        let [low, high] =
            [it.bounds.min(), it.bounds.max().offset([1; 3])].map(|it| field.lattice().corner(it));
        let more = [it.goal, low, high].into_iter().flat_map(position);
        table.row(position(it.centroid).into_iter().chain([Cell::Id(it.voxels)]).chain(more))?;
    }
    table.finish("frontiers")
}

fn boxes(field: &Field, boxes: &[[f64; 6]], form: &Form) -> Result<Report> {
    let mut table = Table::new("x0,y0,z0,x1,y1,z1,state,unknown,free,occupied", form);
    for corners in boxes {
        let census = query::box_state(field, &area(field, corners)?);
        let given = corners.map(Cell::Metres).into_iter();
        table.row(given.chain([Cell::State(census.state())]).chain(counts(census)))?;
    }
    table.finish("boxes")
}

fn inflated(field: &Field, numbers: &[f64; 7], form: &Form) -> Result<Report> {
    let mut table = Table::new("x,y,z", form);
    for voxel in query::inflated(field, &area(field, numbers)?, numbers[6])?.voxels() {
        table.row(position(field.lattice().centre(voxel)))?;
    }
    table.finish("voxels")
}

fn nearest(field: &Field, spheres: &[[f64; 4]], form: &Form) -> Result<Report> {
    let mut table = Table::new("x,y,z,radius,free_x,free_y,free_z", form);
    for given @ &[x, y, z, radius] in spheres {
        let found = query::nearest_free(field, &[x, y, z].into(), radius, f64::INFINITY)?;
        table
            .row(given.map(Cell::Metres).into_iter().chain(found.into_iter().flat_map(position)))?;
    }
    table.finish("spheres")
}

fn views(field: &Field, views: &[[f64; 7]], form: &Form) -> Result<Report> {
    let mut table = Table::new("x,y,z,yaw,unknown_volume,unknown,free,occupied", form);
    for &[x, y, z, yaw, wide, high, range] in views {
        let sight = Sight::new(wide, [-high / 2.0, high / 2.0], range)
            .map_err(|it| usage(it.to_string()))?;
        let pose = Isometry3::new([x, y, z].into(), nalgebra::Vector3::z() * yaw.to_radians());
        let census = query::seen_from(field, &pose, &sight)?;
        let volume = tidy(census.unknown as f64 * field.lattice().voxel_size().powi(3));
        table.row([x, y, z, yaw, volume].map(Cell::Metres).into_iter().chain(counts(census)))?;
    }
    table.finish("views")
}

fn band(field: &Field, [low, high]: [f64; 2], form: &Form) -> Result<Report> {
    if low > high {
        return Err(usage("--band takes the lower height first"));
    }
    let (mut table, lattice) = (Table::new("x,y,state,distance", form), field.lattice());
    let Some(all) = field.observed_bounds() else { return table.finish("cells") };
    // A height on a face between two layers takes only the inner one, as in a 2D export.
    let ([a, b], slack) =
        ([all.min(), all.max()].map(|it| lattice.centre(it)), 1e-6 * lattice.voxel_size());
    let area = area(field, &[a.x, a.y, low + slack, b.x, b.y, (high - slack).max(low + slack)])?;
    let band = query::band_distance(field, &area)?;
    for (at, (distance, state)) in band.distance.into_iter().zip(band.state).enumerate() {
        let step = [at / band.shape[1], at % band.shape[1], 0].map(|it| it as i32);
        let [x, y, _] = position(lattice.centre(area.min().offset(step)));
        table.row([x, y, Cell::State(state), Cell::Single(distance)])?;
    }
    table.finish("cells")
}

fn changed(field: &Field, earlier: &std::path::Path, form: &Form) -> Result<Report> {
    let earlier = maps::open(earlier, &Settings::default())?.field();
    let mut table = Table::new("x,y,z,state,earlier", form);
    for voxel in field.changed_since(&earlier)?.voxels() {
        let states: [State; 2] = [field.state(voxel), earlier.state(voxel)];
        table.row(
            position(field.lattice().centre(voxel)).into_iter().chain(states.map(Cell::State)),
        )?;
    }
    table.finish("voxels")
}
