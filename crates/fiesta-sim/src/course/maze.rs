//! A maze with exactly one way between any two cells.

use super::{Course, ground};
use crate::{Shape, World};
use fiesta_core::Point3;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

const CELLS: [i32; 2] = [6, 4];
/// A cell's side and a wall's height, in metres.
const SIDE: f64 = 3.0;
const HALF_THICKNESS: f64 = 0.15;

type Cell = [i32; 2];

pub(super) fn build(random: &mut Pcg64Mcg) -> Course {
    let [columns, rows] = CELLS;
    let bounds = [corner([0, 0], 0.0, 0.0), corner(CELLS, 0.0, SIDE)];
    let doors = carve(random);
    let mut world = World::new([ground(bounds)]);
    for [x, y] in (0..=columns).flat_map(|x| (0..=rows).map(move |y| [x, y])) {
        // The cell's two walls that meet at its lowest corner: the cell behind, and the far end.
        for (behind, end) in [([x - 1, y], [x, y + 1]), ([x, y - 1], [x + 1, y])] {
            if end[0] <= columns && end[1] <= rows && !doors.contains(&[behind, [x, y]]) {
                let low = corner([x, y], -HALF_THICKNESS, 0.0);
                world.push(Shape::cuboid(low, corner(end, HALF_THICKNESS, SIDE)));
            }
        }
    }
    let [start, goal] = [[0, 0], [columns - 1, rows - 1]].map(|at| corner(at, SIDE / 2.0, 1.5));
    Course { world, start, goal, bounds }
}

/// A cell's lowest corner, moved by `shift` along x and y.
fn corner([x, y]: Cell, shift: f64, z: f64) -> Point3<f64> {
    Point3::new(f64::from(x) * SIDE + shift, f64::from(y) * SIDE + shift, z)
}

/// The pairs of cells, lower first, that a random depth-first walk passes between.
fn carve(random: &mut Pcg64Mcg) -> Vec<[Cell; 2]> {
    let (mut visited, mut trail, mut doors) = (vec![[0, 0]], vec![[0, 0]], Vec::new());
    while let Some(&[x, y]) = trail.last() {
        let inside = |[x, y]: Cell| (0..CELLS[0]).contains(&x) && (0..CELLS[1]).contains(&y);
        let mut choices = vec![[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]];
        choices.retain(|cell| inside(*cell) && !visited.contains(cell));
        if choices.is_empty() {
            trail.pop();
            continue;
        }
        let next = choices[random.random_range(0..choices.len() as u32) as usize];
        doors.push([next.min([x, y]), next.max([x, y])]);
        visited.push(next);
        trail.push(next);
    }
    doors
}
