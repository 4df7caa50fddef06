//! Fitting points to a map's obstacles, from a guess.
//!
//! Gauss-Newton steps bring each point onto the plane of the obstacles round it, from coarse voxels
//! to the map's own. A direction that those planes do not fix keeps the guess.

mod planes;

use fiesta_core::nalgebra::{Matrix6, Quaternion, UnitQuaternion, Vector6};
use fiesta_core::{BlockIndex, BlockStates, Isometry3, Lattice, Point3, State, Vector3, VoxelBox};
use planes::Planes;

const MOST_STEPS: usize = 12;
/// A direction is fixed by this share of what all the points could give it.
const FIXED: f64 = 0.01;
/// With fewer points on planes than this, nothing is.
const LEAST_POINTS: f64 = 12.0;
/// A good alignment has these shares, at least.
const GOOD_OVERLAP: f64 = 0.05;
const GOOD_FIT: f64 = 0.6;

/// How a frame or another map lies in a map.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// Takes the frame's points, or the other map's, into the map.
    pub pose: Isometry3<f64>,
    /// The share of those points that then lie where the map has been observed.
    pub overlap: f64,
    /// The share of these that lie at an obstacle or right beside one.
    pub fit: f64,
    /// The motions that the scene does not fix, such as that along a corridor. They keep the guess.
    pub unfixed: Vec<Freedom>,
}

impl Alignment {
    /// Whether the two overlap and fit well enough to believe it.
    pub fn is_good(&self) -> bool {
        self.overlap >= GOOD_OVERLAP && self.fit >= GOOD_FIT && self.unfixed.len() < 6
    }
}

/// A motion that changes no fit, with a unit vector in the map's frame.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Freedom {
    /// A slide along it.
    Along(Vector3<f64>),
    /// A turn about it.
    About(Vector3<f64>),
}

/// Fits one set of points. It is hidden because the map's own methods choose its points and levels.
pub struct Aligner<'a> {
    lattice: Lattice,
    planes: Planes<'a>,
    points: &'a [Point3<f64>],
    centroid: Point3<f64>,
    /// Of the points about that, as a root mean square.
    radius: f64,
}

impl<'a> Aligner<'a> {
    /// `guess` only says which way a planar scan's plane lies.
    pub fn new(
        lattice: Lattice,
        states: &'a dyn Fn(BlockIndex) -> BlockStates,
        points: &'a [Point3<f64>],
        guess: &Isometry3<f64>,
    ) -> Self {
        let count = points.len().max(1) as f64;
        let centroid =
            Point3::from(points.iter().map(|it| it.coords).sum::<Vector3<f64>>() / count);
        let radius =
            (points.iter().map(|it| (it - centroid).norm_squared()).sum::<f64>() / count).sqrt();
        let mut planes = Planes::new(states);
        let is_planar = points.iter().all(|it| (it.z - centroid.z).abs() <= lattice.voxel_size());
        planes.axis = is_planar.then(|| guess.rotation * Vector3::z());
        Self { lattice, planes, points, centroid, radius: radius.max(lattice.voxel_size()) }
    }

    /// Starts at each level up to `coarsest`, and keeps the best end. A level finds what is about
    /// two of its voxels away, and those of level n are 2ⁿ of the map's long.
    pub fn search(&mut self, guess: &Isometry3<f64>, coarsest: u8) -> Alignment {
        let (mut best, size) = ((self.score(guess), *guess), self.lattice.voxel_size());
        for level in (0..=coarsest)
            .filter(|level| *level == 0 || f64::from(2 << level) * size < self.radius)
            .collect::<Vec<_>>()
        {
            let pose = self.descend(guess, level);
            let score = self.score(&pose);
            // A longer way must earn its place, since many scenes repeat themselves.
            if level == 0 || score > 1.02 * best.0 {
                best = (score, pose);
            }
        }
        self.judge(&best.1)
    }

    /// From one level down to the map's own.
    pub fn descend(&mut self, guess: &Isometry3<f64>, coarsest: u8) -> Isometry3<f64> {
        let mut pose = *guess;
        for level in (0..=coarsest).rev() {
            for _ in 0..MOST_STEPS {
                let (step, _) = self.step(&pose, level);
                let size = self.size(level);
                let (pivot, turn) =
                    ((pose * self.centroid).coords, step.fixed_rows::<3>(3) * size / self.radius);
                let turn = UnitQuaternion::new_normalize(Quaternion::from_parts(1.0, turn / 2.0));
                let position = pivot
                    + turn * (pose.translation.vector - pivot)
                    + step.fixed_rows::<3>(0) * size;
                pose = Isometry3::from_parts(
                    position.into(),
                    UnitQuaternion::new_normalize(*(turn * pose.rotation)),
                );
                if step.norm() < if level == 0 { 0.01 } else { 0.05 } {
                    break;
                }
            }
        }
        pose
    }

    /// From 0, to 1 if every point lies on a plane.
    pub fn score(&mut self, pose: &Isometry3<f64>) -> f64 {
        let mut sum = 0.0;
        self.each_residual(pose, 0, |_, _, off| sum += 1.0 / (1.0 + 4.0 * off * off));
        sum / self.points.len().max(1) as f64
    }

    /// The metres by which the points lie apart under two poses, as a root mean square.
    pub fn apart(&self, one: &Isometry3<f64>, other: &Isometry3<f64>) -> f64 {
        let squares = self.points.iter().map(|point| (one * point - other * point).norm_squared());
        (squares.sum::<f64>() / self.points.len().max(1) as f64).sqrt()
    }

    /// How the points lie under a pose, as it stands.
    pub fn judge(&mut self, pose: &Isometry3<f64>) -> Alignment {
        let (mut fitting, mut contradicted, states) = (0.0, 0.0, self.planes.states);
        for voxel in self.points.iter().filter_map(|point| self.lattice.voxel_at(&(pose * point))) {
            let near = VoxelBox::new(voxel, voxel).grown(1);
            match near
                .blocks()
                .any(|block| !(states(block).occupied() & near.mask_in(block)).is_empty())
            {
                true => fitting += 1.0,
                false => {
                    contradicted +=
                        f64::from(states(voxel.block()).state(voxel.place()) == State::Free)
                }
            }
        }
        let seen: f64 = fitting + contradicted;
        let (overlap, fit) = (seen / self.points.len().max(1) as f64, fitting / seen.max(1.0));
        Alignment { pose: *pose, overlap, fit, unfixed: self.step(pose, 0).1 }
    }

    fn size(&self, level: u8) -> f64 {
        self.lattice.voxel_size() * f64::from(1 << level)
    }

    /// Gives each point that has a plane: its place in the world, the normal, and the voxels between.
    fn each_residual(
        &mut self,
        pose: &Isometry3<f64>,
        level: u8,
        mut take: impl FnMut(Point3<f64>, Vector3<f64>, f64),
    ) {
        let size = self.size(level);
        for point in self.points.iter().map(|point| pose * point) {
            let voxel = self.lattice.voxel_at(&point).map(|it| it.to_array().map(|at| at >> level));
            if let Some(plane) = voxel.and_then(|voxel| self.planes.near(level, voxel.into())) {
                take(point, plane.normal, plane.normal.dot(&(point.coords / size - plane.centre)));
            }
        }
    }

    /// A slide, and a turn by how far it moves the points, both in the level's voxels.
    fn step(&mut self, pose: &Isometry3<f64>, level: u8) -> (Vector6<f64>, Vec<Freedom>) {
        let (pivot, radius) = (pose * self.centroid, self.radius);
        let (mut normal_matrix, mut gradient, mut total) =
            (Matrix6::zeros(), Vector6::zeros(), 0.0);
        self.each_residual(pose, level, |point, normal, off| {
            let (lever, weight) =
                ((point - pivot).cross(&normal) / radius, (1.0 + off * off).powi(-2));
            let row = Vector6::new(normal.x, normal.y, normal.z, lever.x, lever.y, lever.z);
            normal_matrix += row * weight * row.transpose();
            (gradient, total) = (gradient + row * (weight * off), total + weight);
        });
        let eigen = normal_matrix.try_symmetric_eigen(1e-9, 200).filter(|_| total >= LEAST_POINTS);
        let (values, vectors) = eigen.map_or((Vector6::zeros(), Matrix6::identity()), |it| {
            (it.eigenvalues, it.eigenvectors)
        });
        let (mut step, mut unfixed) = (Vector6::zeros(), Vec::new());
        for (&value, vector) in values.iter().zip(vectors.column_iter()) {
            let (slide, turn) = (vector.fixed_rows::<3>(0), vector.fixed_rows::<3>(3));
            match value > FIXED * total {
                true => step -= vector * (vector.dot(&gradient) / value),
                false if slide.norm() >= turn.norm() => {
                    unfixed.push(Freedom::Along(slide.normalize()))
                }
                false => unfixed.push(Freedom::About(turn.normalize())),
            }
        }
        (step, unfixed)
    }
}
