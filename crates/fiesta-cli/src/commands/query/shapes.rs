//! The planner's questions: spheres, segments and rays.

use super::table::{Cell, Form, Table};
use super::{position, tracks};
use crate::report::tidy;
use crate::{Report, values};
use anyhow::Result;
use fiesta_map::{DistanceField, Point3, Vector3, ahead, clearance};

/// `N` numbers, of which the last is a radius.
pub fn with_radius<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let numbers = values::numbers::<N>(text)?;
    if numbers[N - 1] < 0.0 { Err("the radius must not be negative".into()) } else { Ok(numbers) }
}

#[derive(Clone, Copy)]
pub struct Ray {
    origin: Point3<f64>,
    direction: Vector3<f64>,
    range: f64,
}

pub fn ray(text: &str) -> Result<Ray, String> {
    let numbers = values::list(text)?;
    let [x, y, z, dx, dy, dz, ref rest @ ..] = numbers[..] else {
        return Err(format!("found {} numbers, expected 6 or 7", numbers.len()));
    };
    let range = match *rest {
        _ if [dx, dy, dz] == [0.0; 3] => return Err("the direction must not be zero".into()),
        [] => f64::INFINITY,
        [range] if range >= 0.0 => range,
        [_] => return Err("the range must not be negative".into()),
        _ => return Err(format!("found {} numbers, expected 6 or 7", numbers.len())),
    };
    Ok(Ray { origin: [x, y, z].into(), direction: [dx, dy, dz].into(), range })
}

pub fn spheres(
    field: &dyn DistanceField,
    spheres: &[[f64; 4]],
    seconds: Option<[f64; 2]>,
    form: &Form,
) -> Result<Report> {
    let mut table = table("x,y,z,radius,free", seconds, form);
    for given @ &[x, y, z, radius] in spheres {
        let (centre, mut cells) = (Point3::new(x, y, z), given.map(Cell::Metres).to_vec());
        cells.push(Cell::Truth(match seconds {
            Some(seconds) => ahead::segment_is_free(field, &centre, &centre, radius, seconds),
            None => clearance::sphere_is_free(field, &centre, radius),
        }));
        cells.extend(tracks::nearest(field, [centre; 2], seconds));
        table.row(cells)?;
    }
    table.finish("spheres")
}

pub fn segments(
    field: &dyn DistanceField,
    segments: &[[f64; 7]],
    seconds: Option<[f64; 2]>,
    form: &Form,
) -> Result<Report> {
    let mut table = table("x0,y0,z0,x1,y1,z1,radius,free,clearance,x,y,z", seconds, form);
    for given @ &[x0, y0, z0, x1, y1, z1, radius] in segments {
        let (start, end) = (Point3::new(x0, y0, z0), Point3::new(x1, y1, z1));
        let mut cells = given.map(Cell::Metres).to_vec();
        cells.push(Cell::Truth(match seconds {
            Some(seconds) => ahead::segment_is_free(field, &start, &end, radius, seconds),
            None => clearance::segment_is_free(field, &start, &end, radius),
        }));
        if let Some(least) = clearance::segment_clearance(field, &start, &end, f64::INFINITY) {
            cells.push(Cell::Metres(tidy(least.distance)));
            cells.extend(position(least.point));
        } else {
            cells.extend([Cell::Missing; 4]);
        }
        cells.extend(tracks::nearest(field, [start, end], seconds));
        table.row(cells)?;
    }
    table.finish("segments")
}

/// For a time ahead, it ends with the columns of the nearest track.
fn table(header: &'static str, seconds: Option<[f64; 2]>, form: &Form) -> Table {
    let table = Table::new(header, form);
    if seconds.is_some() { table.and(tracks::NEAREST) } else { table }
}

pub fn rays(field: &dyn DistanceField, rays: &[Ray], form: &Form) -> Result<Report> {
    let mut table = Table::new("x0,y0,z0,dx,dy,dz,hit,distance,x,y,z,state", form);
    for Ray { origin, direction, range } in rays {
        let hit = clearance::cast_ray(field, origin, direction, *range);
        let mut cells: Vec<_> = origin.iter().chain(direction).copied().map(Cell::Metres).collect();
        cells.push(Cell::Truth(hit.is_some()));
        if let Some(hit) = hit {
            cells.push(Cell::Metres(tidy(hit.distance)));
            cells.extend(position(hit.point));
            cells.push(Cell::State(hit.state));
        }
        table.row(cells)?;
    }
    table.finish("rays")
}
