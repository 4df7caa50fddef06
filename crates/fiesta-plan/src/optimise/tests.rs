use super::*;
use crate::traffic::Traffic;
use crate::{Point, Vector};
use fiesta_core::nalgebra::{DMatrix, DVector};
use fiesta_core::{State, Track, VoxelIndex};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

fn vector(random: &mut Pcg64Mcg, size: f64) -> Vector {
    [(); 3].map(|()| random.random_range(-size..size)).into()
}

#[test]
fn each_terms_gradient_agrees_with_finite_differences() {
    let mut random = Pcg64Mcg::seed_from_u64(7);
    let mut mapper = fiesta_map::Mapper::builder().voxel_size(0.2).build().unwrap();
    for x in 0..25 {
        let [y, z] = [(); 2].map(|()| random.random_range(-4..4));
        mapper.set_voxel(VoxelIndex::new(2 * x, y, z), State::Occupied);
    }
    let field = mapper.update();
    let mut track = Track::new(1, Point::new(4.0, -1.5, 0.1), Vector::repeat(0.5), Vector::y());
    track.velocity_sigma = 0.2;
    let problem = Problem {
        traffic: Traffic::new(&[track], 0.1, 2.0, Vector::zeros()),
        start: Point::origin().into(),
        goal: Point::new(10.0, 0.0, 0.0),
        radius: 0.3,
        max_speed: 3.0,
        max_acceleration: 2.0,
        voxel_size: 0.2,
        bounds: [Point::new(0.0, -0.2, -0.2), Point::new(10.0, 0.2, 0.2)],
    };
    let points = (0..16).map(|at| Vector::x() * 0.7 * f64::from(at) + vector(&mut random, 0.3));
    let spline = Spline { points: points.collect(), spans: vec![0.25; 19] };
    let mut room = Room::new(&*field, &problem);
    // With no stiffness, the clearance term is the field's part alone.
    for (term, stiffness) in [(0, 1.0), (1, 0.0), (1, 1.0), (2, 1.0), (3, 1.0), (4, 1.0), (5, 1.0)]
    {
        let cost = Cost::new(&spline, &*field, &problem, stiffness);
        let mut evaluate = |points: &[Vector]| {
            let mut equations = Equations::new(points.len());
            match term {
                0 => cost.add_smoothness(points, &mut equations),
                1 => cost.add_clearance(points, &mut room, &mut equations),
                2 => cost.add_feasibility(points, &mut equations),
                3 => cost.add_bounds(points, &mut equations),
                4 => cost.add_traffic(points, &mut equations),
                _ => equations = cost.linearise(points, &mut room),
            }
            equations
        };
        let analytic = evaluate(&spline.points);
        let (mut error, mut size) = (0.0f64, 0.0f64);
        for (point, axis) in (0..48).map(|at| (at / 3, at % 3)) {
            let [behind, ahead] = [-1e-4, 1e-4].map(|shift| {
                let mut points = spline.points.clone();
                points[point][axis] += shift;
                evaluate(&points).cost()
            });
            let numeric = (ahead - behind) / 2e-4;
            error = error.max((numeric - analytic.derivative(point, axis)).abs());
            size = size.max(numeric.abs());
        }
        // The field's distances are single precision.
        assert!(size > 1.0 && error < 1e-3 * size, "term {term}: off by {error} in {size}");
    }
}

#[test]
fn the_banded_solve_agrees_with_a_dense_one() {
    let mut random = Pcg64Mcg::seed_from_u64(8);
    let mut equations = Equations::new(14);
    let (mut jacobian, mut residuals) = (DMatrix::zeros(110, 42), DVector::zeros(110));
    for row in 0..110 {
        let (weights, gradient) = (basis_at(&mut random), vector(&mut random, 1.0));
        residuals[row] = random.random_range(-1.0..1.0);
        equations.add(residuals[row], row % 11, &weights, &gradient);
        for at in 0..12 {
            jacobian[(row, 3 * (row % 11) + at)] = weights[at / 3] * gradient[at % 3];
        }
    }
    let free = jacobian.columns(9, 24);
    let matrix = free.transpose() * free + DMatrix::identity(24, 24) * 0.1;
    let dense = matrix.lu().solve(&-(free.transpose() * residuals)).unwrap();
    let banded = equations.solve(0.1).unwrap();
    assert!(dense.amax() > 0.1);
    assert!((0..24).all(|at| (banded[at / 3][at % 3] - dense[at]).abs() < 1e-9));
}

fn basis_at(random: &mut Pcg64Mcg) -> [f64; 4] {
    crate::spline::basis(random.random())
}
