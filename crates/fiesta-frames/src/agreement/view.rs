//! The surfaces that one frame saw, by direction.
//!
//! Directions are the cells of a cube round the sensor. A cell keeps one return, and the plane
//! through its neighbours' if it lies on that. Errors are shares of the range, so no reading gains
//! by shrinking the scene.

use super::sample::Sample;
use fiesta_core::{Isometry3, Vector3};

type Point = Vector3<f32>;

/// A point that is this share of its range from a surface scores a half.
const TOLERANCE: f32 = 0.01;
/// A cell whose return is more than this share of its range off its neighbours' plane is no surface.
const ROUGHNESS: f32 = 0.012;
/// What a point that the other frame could not see counts for, against one that it contradicts.
const UNSEEN: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
enum Cell {
    #[default]
    Empty,
    /// It has a return, on an edge or in foliage.
    Rough,
    /// Its normal, and its offset along that.
    Plane(Point, f32),
}

#[derive(Clone, Debug)]
pub struct View {
    /// Cells along a face's edge.
    side: usize,
    /// Whether all of it lies in the sensor's own plane, z = 0.
    is_planar: bool,
    /// Those with no return are left empty.
    faces: [Vec<Cell>; 6],
    /// Points on its surfaces, to try on other views.
    probes: Vec<Point>,
    /// The median of their ranges.
    pub range: f64,
}

impl View {
    pub fn new(sample: &Sample, probes: usize) -> Self {
        let is_planar =
            sample.points.iter().all(|it| it.z.abs() <= 1e-3 * (it.x.abs() + it.y.abs()));
        let mut view = Self {
            side: side(sample, is_planar),
            is_planar,
            faces: Default::default(),
            probes: Vec::new(),
            range: 0.0,
        };
        let (side, rows, mut returns) = (view.side, view.rows(), <[Vec<Point>; 6]>::default());
        for point in &sample.points {
            let Some((face, cell)) = view.cell(point) else { continue };
            returns[face].resize(side * rows, Point::zeros());
            returns[face][cell] = *point;
        }
        // By the axis that their surface faces. A road has far more returns than what stands on it.
        let mut facing = <[Vec<Point>; 3]>::default();
        for (cells, returns) in view.faces.iter_mut().zip(&returns) {
            cells.resize(returns.len(), Cell::Empty);
            for (at, point) in
                returns.iter().enumerate().filter(|(_, point)| **point != Point::zeros())
            {
                let (column, row) = (at % side, at / side);
                let beside = |across: isize, down: isize| {
                    let (column, row) =
                        (column.checked_add_signed(across)?, row.checked_add_signed(down)?);
                    let found = (column < side && row < rows).then(|| returns[row * side + column]);
                    found.filter(|other| *other != Point::zeros())
                };
                let line = |across: isize, down: isize| {
                    let end = |way: isize| {
                        beside(way * across, way * down)
                            .or_else(|| beside(2 * way * across, 2 * way * down))
                    };
                    Some([end(-1)?, end(1)?])
                };
                let upright = Some([point - Point::z(), point + Point::z()]);
                let normal = line(1, 0).zip(if is_planar { upright } else { line(0, 1) }).and_then(
                    |([a, b], [c, d])| {
                        let normal = (b - a).cross(&(d - c)).try_normalize(1e-12)?;
                        let bump =
                            normal.dot(&(a - point)).abs().max(normal.dot(&(c - point)).abs());
                        // The step from a near thing to a far one lies along the ray, and is no surface.
                        let range = point.norm();
                        (bump < ROUGHNESS * range && normal.dot(point).abs() > 0.06 * range)
                            .then_some(normal)
                    },
                );
                cells[at] =
                    normal.map_or(Cell::Rough, |normal| Cell::Plane(normal, normal.dot(point)));
                normal.inspect(|normal| facing[normal.iamax()].push(*point));
            }
        }
        facing.sort_by_key(Vec::len);
        for (done, points) in facing.iter().enumerate() {
            let count = points.len().min((probes - view.probes.len()) / (3 - done));
            view.probes
                .extend((0..count).map(|at| points[(2 * at + 1) * points.len() / (2 * count)]));
        }
        let mut ranges = Vec::from_iter(view.probes.iter().step_by(4).map(Point::norm));
        ranges.sort_unstable_by(f32::total_cmp);
        view.range = ranges.get(ranges.len() / 2).copied().unwrap_or_default().into();
        view
    }

    fn rows(&self) -> usize {
        if self.is_planar { 1 } else { self.side }
    }

    #[inline]
    fn cell(&self, point: &Point) -> Option<(usize, usize)> {
        let [x, y, z] = [point.x, point.y, point.z];
        let (face, along, across, down) = match (x.abs(), y.abs(), z.abs()) {
            (a, b, c) if c >= a && c >= b => (4, z, x, y),
            (a, b, _) if a >= b => (0, x, y, z),
            _ => (2, y, x, z),
        };
        let half = self.side as f32 / 2.0;
        let scale = half / along.abs();
        let place = |offset: f32| ((offset * scale + half) as usize).min(self.side - 1);
        let row = match self.is_planar {
            true if face == 4 || z.abs() > 0.05 * along.abs() => return None,
            true => 0,
            false => place(down),
        };
        Some((face + usize::from(along < 0.0), row * self.side + place(across)))
    }

    /// Whether it shows enough surface to judge by.
    pub fn is_usable(&self) -> bool {
        self.probes.len() >= 24
    }

    /// How well another view's surfaces lie on this one's, from 0 to 1.
    pub fn score(&self, other: &Self, this_from_other: &Isometry3<f64>) -> f64 {
        let pose = this_from_other.cast::<f32>();
        let (rotation, mut sum, mut weight) = (pose.rotation.to_rotation_matrix(), 0.0, 1e-6);
        for probe in &other.probes {
            let point = rotation * probe + pose.translation.vector;
            match self.cell(&point).and_then(|(face, cell)| self.faces[face].get(cell)) {
                Some(Cell::Plane(normal, offset)) => {
                    let error = normal.dot(&point) - offset;
                    let allowed = TOLERANCE * TOLERANCE * probe.norm_squared();
                    (sum, weight) = (sum + allowed / (allowed + error * error), weight + 1.0);
                }
                _ => weight += UNSEEN,
            }
        }
        Some(f64::from(sum / weight)).filter(|score| score.is_finite()).unwrap_or(0.0)
    }
}

/// So that most cells within the field of view get a return.
fn side(sample: &Sample, is_planar: bool) -> usize {
    let count = sample.points.len() as f32;
    if is_planar {
        return (count / 8.0).clamp(8.0, 128.0) as usize;
    }
    // A camera sees a part of one face, and a lidar a belt round four.
    let (mut low, mut high, mut is_camera) = ([f32::MAX; 2], [f32::MIN; 2], true);
    for point in sample.points.iter().step_by(7) {
        is_camera &= point.z > 0.0;
        for (axis, slope) in [point.x / point.z, point.y / point.z].into_iter().enumerate() {
            (low[axis], high[axis]) = (low[axis].min(slope), high[axis].max(slope));
        }
    }
    let faces = if is_camera {
        ((high[0] - low[0]) * (high[1] - low[1]) / 4.0).clamp(0.02, 1.5)
    } else {
        1.5
    };
    ((count / faces / 1.5).sqrt() as usize).clamp(8, if is_camera { 128 } else { 48 })
}
