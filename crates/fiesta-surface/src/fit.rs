//! From the means of the returns to discs and rods. Lengths are in voxels.
//!
//! Noise spreads one wall over several layers of voxels, and each layer's mean is off the wall. So
//! a mean climbs along the normal to where the weight is, as far as its own noise explains.

use crate::around::{Around, Local, local, plus, slot, steps};
use crate::element::{Element, Form, Vector};
use crate::returns::{Mean, Returns};
use fiesta_core::nalgebra::Matrix3;
use fiesta_core::{BlockIndex, BlockMask, DistanceField};

/// A mean's neighbours are in the cube that reaches this far from its voxel.
const REACH: i32 = 2;
/// It looks this far along its ray for a surface whose noise it may be.
const RAY_REACH: i32 = 4;
/// The radius within which neighbours give the normal.
const WIDE: f32 = 2.7;
/// The smaller one within which they give the position, so that a curved surface does not shrink.
const NARROW: f32 = 1.0;
/// A mean that climbs farther than this is only noise from a surface that has means of its own.
pub(crate) const MOST_CLIMB: f32 = 1.0;
/// Means with less variance than this along a direction have no extent along it.
const THIN: f32 = 0.07;

/// The elements of one block.
#[derive(Debug, Default)]
pub(crate) struct Patch {
    /// The voxels that have one.
    pub voxels: BlockMask,
    /// For each of those in turn, with its place.
    pub elements: Vec<(u16, Element)>,
    /// Their centres, from that of the block's first voxel, an axis at a time.
    pub centres: [Vec<f32>; 3],
}

impl Patch {
    pub fn element(&self, place: usize) -> Option<&Element> {
        let at = self.elements.binary_search_by_key(&(place as u16), |it| it.0).ok()?;
        Some(&self.elements[at].1)
    }

    /// Returns count in an obstacle and beside one, where the rule leaves a surface's skin free.
    pub fn fit(
        field: &dyn DistanceField,
        returns: &Returns,
        block: BlockIndex,
        is_lasting: bool,
    ) -> Self {
        let shown = |block| if is_lasting { !field.sightings(block) } else { BlockMask::FULL };
        let occupied = |block| field.block_states(block).occupied() & shown(block);
        let own = returns.get(block).map_or(BlockMask::EMPTY, |it| it.voxels & shown(block));
        let bare = occupied(block) & !own;
        let mut elements = Vec::from_iter(bare.places().map(|place| (place as u16, Element::CUBE)));
        if !own.is_empty() {
            let (means, mut near) = (Means::round(occupied, returns, block), Vec::new());
            for place in own
                .places()
                .filter(|it| means.live.contains(local(*it)) && !means.is_stray(local(*it)))
            {
                let own = means.near(local(place), &mut near);
                elements.extend(fit_one(&own, &near).map(|element| (place as u16, element)));
            }
            elements.sort_unstable_by_key(|(place, _)| *place);
        }
        let centres = [0, 1, 2].map(|axis| {
            elements
                .iter()
                .map(|(place, it)| local((*place).into())[axis] as f32 + it.centre[axis])
                .collect()
        });
        Self { voxels: elements.iter().map(|it| usize::from(it.0)).collect(), elements, centres }
    }
}

const SIDE: usize = 8 + 2 * RAY_REACH as usize;

/// The means in and round a block.
struct Means {
    live: Around,
    all: Vec<Mean>,
}

/// A mean, from the centre of the voxel that is being fitted.
struct Near {
    at: Vector,
    weight: f32,
    side: Vector,
    noise: f32,
}

impl Means {
    fn index([x, y, z]: Local) -> usize {
        (x + RAY_REACH) as usize
            + SIDE * ((y + RAY_REACH) as usize + SIDE * (z + RAY_REACH) as usize)
    }

    fn round(
        occupied: impl Fn(BlockIndex) -> BlockMask,
        returns: &Returns,
        block: BlockIndex,
    ) -> Self {
        let blocks = Vec::from_iter(steps().map(|step| block.offset(step)));
        let occupied = Around::new(|slot| occupied(blocks[slot]));
        let (mut all, mut live) = (vec![Mean::default(); SIDE.pow(3)], [BlockMask::EMPTY; 27]);
        for step in steps() {
            let Some(held) = returns.get(block.offset(step)) else { continue };
            for (place, mean) in held.each() {
                let voxel = plus(local(place), step.map(|it| 8 * it));
                let is_within =
                    |reach: i32| voxel.iter().all(|at| (-reach..8 + reach).contains(at));
                if is_within(RAY_REACH) {
                    all[Self::index(voxel)] = *mean;
                }
                if is_within(REACH) && occupied.touches(voxel) {
                    live[slot(voxel).0].insert(place);
                }
            }
        }
        Self { live: Around::new(|slot| live[slot]), all }
    }

    /// Whether a voxel has only the few returns that noise would throw there, from a far heavier
    /// one along their rays.
    fn is_stray(&self, voxel: Local) -> bool {
        let own = &self.all[Self::index(voxel)];
        let (noise, Some(ray)) = (own.noise(), Vector::from(own.side()).try_normalize(0.5)) else {
            return false;
        };
        let explains = |steps: i32| {
            let step = (Vector::from(own.place()) + ray * steps as f32).map(|at| at.floor() as i32);
            let step = step.map(|at| at.clamp(-RAY_REACH, RAY_REACH));
            let other = &self.all[Self::index(plus(voxel, step.into()))];
            let apart = step.cast() + Vector::from(other.place()) - Vector::from(own.place());
            let sigmas = apart.norm() / noise;
            sigmas < 4.5 && other.weight > own.weight * (3.0 + 2.0 * sigmas * sigmas)
        };
        (-RAY_REACH..=RAY_REACH).any(explains)
    }

    /// Lists a voxel's neighbours, itself among them, and gives its own.
    fn near(&self, voxel: Local, list: &mut Vec<Near>) -> Near {
        let own = self.all[Self::index(voxel)].weight;
        let at = |step: [i32; 3]| {
            let mean = &self.all[Self::index(plus(voxel, step))];
            let at = Vector::from(mean.place()) + Vector::from(step.map(|it| it as f32 - 0.5));
            Near {
                at,
                weight: (mean.weight / own).min(1e9),
                side: mean.side().into(),
                noise: mean.noise(),
            }
        };
        list.clear();
        for (y, z) in (-REACH..=REACH).flat_map(|z| (-REACH..=REACH).map(move |y| (y, z))) {
            let mut row = self.live.row(plus(voxel, [-REACH, y, z]), 2 * REACH + 1);
            while row != 0 {
                list.push(at([row.trailing_zeros() as i32 - REACH, y, z]));
                row &= row - 1;
            }
        }
        Near { weight: own, ..at([0; 3]) }
    }
}

/// Falls from 1 to 0 as a squared distance goes from 0 to 1.
#[inline]
fn kernel(squared: f32) -> f32 {
    let rest = (1.0 - squared).max(0.0);
    rest * rest
}

/// The principal axes of some points, from the thinnest to the longest, with their variances.
struct Spread([(f32, Vector); 3]);

impl Spread {
    fn of(points: impl Iterator<Item = (Vector, f32)>) -> Self {
        let (mut total, mut sum, mut squares) = (1e-20, Vector::zeros(), Matrix3::zeros());
        for (point, weight) in points {
            (total, sum) = (total + weight, sum + point * weight);
            squares += (point * weight) * point.transpose();
        }
        let covariance = squares / total - (sum / total) * (sum / total).transpose();
        let mut axes = match covariance.try_symmetric_eigen(1e-5, 50) {
            Some(it) => [0, 1, 2].map(|at| (it.eigenvalues[at], it.eigenvectors.column(at).into())),
            None => [0, 1, 2].map(|at| (0.0, Vector::ith(at, 1.0))),
        };
        axes.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self(axes)
    }

    fn normal(&self) -> Vector {
        self.0[0].1
    }

    /// Whether the points lie along a line, but for noise along their rays.
    fn is_thin(&self, own: &Near) -> bool {
        let [(least, _), (middle, across), (most, _)] = self.0;
        let blur = (own.noise * own.side.dot(&across)).powi(2);
        middle < THIN + blur.min(0.3) || (middle < 2.0 * least && middle < 0.3 * most)
    }
}

fn fit_one(own: &Near, near: &[Near]) -> Option<Element> {
    let depth = (0.4 + 3.5 * own.noise).min(WIDE);
    let narrow = NARROW + 0.5 * own.noise.min(1.0);
    // The neighbours in a slab round a centre, without those of a board's other face.
    let slab = |centre: Vector, normal: Vector, radius: f32| {
        let (facing, scales) = (own.side.dot(&normal), [radius, depth].map(|it| 1.0 / (it * it)));
        near.iter().filter(move |it| it.side.dot(&normal) * facing > -0.05).map(move |it| {
            let step = it.at - centre;
            let height = step.dot(&normal).powi(2);
            let share =
                kernel((step.norm_squared() - height) * scales[0]) * kernel(height * scales[1]);
            (step, it.weight * share)
        })
    };
    let mean = |points: &mut dyn Iterator<Item = (Vector, f32)>| {
        let (sum, total) = points.fold((Vector::zeros(), 1e-20), |(sum, total), (step, weight)| {
            (sum + step * weight, total + weight)
        });
        sum / total
    };
    let ball = |it: &Near| {
        (it.at - own.at, it.weight * kernel((it.at - own.at).norm_squared() / (WIDE * WIDE)))
    };
    let (mut centre, mut spread) = (own.at, Spread::of(near.iter().map(ball)));
    for _ in 0..2 {
        let normal = spread.normal();
        centre += normal * mean(&mut slab(centre, normal, narrow)).dot(&normal);
        spread = Spread::of(slab(centre, normal, WIDE));
        // A line has no normal, and a slab across it could take in a wall behind.
        if spread.is_thin(own) {
            break;
        }
    }
    let form = if spread.is_thin(own) {
        let (variance, axis) = spread.0[2];
        let across = |step: Vector| step - axis * step.dot(&axis);
        for _ in 0..2 {
            let weigh = |it: &Near| {
                let (step, along) = (across(it.at - centre), (it.at - centre).dot(&axis) / WIDE);
                (
                    step,
                    it.weight
                        * kernel(step.norm_squared() / (depth * depth))
                        * kernel(along * along),
                )
            };
            centre += mean(&mut near.iter().map(weigh));
        }
        Form::Rod { half: axis * (3.0 * variance.max(0.0)).sqrt().min(0.65) }
    } else {
        let normal = spread.normal();
        centre += normal * mean(&mut slab(centre, normal, narrow)).dot(&normal);
        Form::Disc { normal: if normal.dot(&own.side) < 0.0 { -normal } else { normal } }
    };
    ((centre - own.at).norm() <= MOST_CLIMB).then_some(Element { centre, form, weight: own.weight })
}
