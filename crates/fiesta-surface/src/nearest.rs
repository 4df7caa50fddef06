//! The distance to a surface. Lengths are in voxels, but for the answer's.

use crate::Surface;
use crate::around::local;
use crate::element::{Element, Form, Vector};
use crate::fit::MOST_CLIMB;
use fiesta_core::{Point3, Sample, State, UnknownSpace, VoxelBox, VoxelIndex};

/// An answer is never more than this above the voxel field's, whatever was fitted.
const MOST_ABOVE: f32 = 5.0;
/// The search reaches this far. Beyond, the answer comes from the voxel field.
const FARTHEST: f32 = 64.0;
/// An element reaches this far out of its voxel.
const OVERHANG: f32 = MOST_CLIMB + Element::RADIUS;
/// The elements that are within this of the least distance share the gradient. One alone would
/// draw it towards every little bump.
const BLEND: f32 = 0.25;
/// The cosine of the angle beyond which another element belongs to another surface.
const SAME_SURFACE: f32 = 0.8;

struct Found {
    distance: f32,
    away: Vector,
    form: Form,
}

impl Surface {
    /// `None` where the voxel field has no sample.
    pub fn sample(&self, point: &Point3<f64>) -> Option<Sample> {
        let (coarse, lattice) = (self.field.sample(point)?, self.field.lattice());
        let (size, Some(voxel)) = (lattice.voxel_size(), lattice.voxel_at(point)) else {
            return Some(coarse);
        };
        let (estimate, limit) = ((coarse.distance / size) as f32, self.field.max_distance());
        let answer = |voxels: f32, gradient: Vector| {
            let distance = (f64::from(voxels) * size).clamp(-limit, limit);
            let gradient =
                if distance.abs() < limit { gradient.cast() } else { Default::default() };
            Some(Sample::new(distance, gradient, coarse.state))
        };
        let by_voxels = coarse.gradient.cast().try_normalize(0.0).unwrap_or_default();
        let is_obstacle =
            self.field.block_states(voxel.block()).obstacles(self.field.unknown_space());
        let is_in_a_cube = is_obstacle.contains(voxel.place())
            && self
                .returns()
                .get(voxel.block())
                .is_none_or(|it| !it.voxels.contains(voxel.place()));
        if is_in_a_cube {
            return answer(estimate.min(0.0), by_voxels);
        } else if estimate > FARTHEST {
            let is_open = coarse.distance >= limit;
            return if is_open { Some(coarse) } else { answer(estimate - OVERHANG, by_voxels) };
        }
        let within = ((point - lattice.centre(voxel)) / size).cast();
        let found = self.search(voxel, within, estimate.max(0.0));
        let Some(best) = found.iter().min_by(|a, b| a.distance.total_cmp(&b.distance)) else {
            return answer(
                if estimate > 0.0 { estimate + MOST_ABOVE } else { estimate },
                by_voxels,
            );
        };
        let mut gradient = Vector::zeros();
        for other in &found {
            let away = match other.form {
                // Beside a disc's rim, the way from it says nothing of the surface.
                Form::Disc { normal }
                    if best.distance < 1.0 && matches!(best.form, Form::Disc { .. }) =>
                {
                    let nearness = 1.0 - best.distance.max(0.0);
                    other.away.lerp(&(normal * normal.dot(&best.away).signum()), nearness)
                }
                _ => other.away,
            };
            let share = (1.0 - (other.distance - best.distance) / BLEND).max(0.0);
            if other.away.dot(&best.away) > SAME_SURFACE {
                gradient += away * (share * share);
            }
        }
        let gradient = gradient.try_normalize(1e-6).unwrap_or(best.away);
        let is_behind = matches!(best.form, Form::Disc { normal } if normal.dot(&best.away) < -0.5);
        match coarse.state {
            State::Occupied if is_behind => answer(-best.distance, -gradient),
            State::Unknown if is_behind && best.distance < 1.0 => answer(-best.distance, -gradient),
            _ => answer(best.distance, gradient),
        }
    }

    /// The elements nearest to a point `within` a voxel, where the voxel field has this `estimate`.
    fn search(&self, voxel: VoxelIndex, within: Vector, estimate: f32) -> Vec<Found> {
        let mut least = estimate + MOST_ABOVE;
        let from = |origin: VoxelIndex| {
            let [own, origin] = [voxel, origin].map(VoxelIndex::to_array);
            Vector::from([0, 1, 2].map(|axis| (own[axis] - origin[axis]) as f32)) + within
        };
        let gap = |point: Vector, [low, high]: [Vector; 2]| {
            let along =
                |at: usize| (low[at] - point[at]).max(point[at] - high[at]).max(0.0).powi(2);
            along(0) + along(1) + along(2)
        };
        let (reach, keys) = (
            least + 0.87 + OVERHANG,
            VoxelBox::new(voxel, voxel).grown((least + OVERHANG) as u16 + 1),
        );
        let [first, last] =
            [keys.min(), keys.max()].map(|it| VoxelIndex::from(it.to_array().map(|at| at >> 5)));
        let groups = Vec::from_iter(VoxelBox::new(first, last).voxels().filter_map(|key| {
            let point = from(key.to_array().map(|at| at << 5).into());
            let is_near = gap(point, [Vector::zeros(), Vector::repeat(31.0)]) < reach * reach;
            is_near.then(|| (point, self.group(key.to_array().into())))
        }));
        let mut blocks = Vec::with_capacity(64);
        for (point, group) in &groups {
            let gaps = group.iter().map(|member| (gap(*point, member.corners), member));
            blocks.extend(gaps.filter(|(square, _)| *square < reach * reach));
        }
        blocks.sort_unstable_by_key(|(square, member)| (square.to_bits(), member.block));
        let (mut found, mut squares) = (Vec::with_capacity(64), [0.0; 512]);
        for (square, member) in blocks {
            // A mean is anywhere in its voxel.
            if square.sqrt() - 0.87 - OVERHANG > least + BLEND {
                break;
            }
            let (block, patch, point) =
                (member.block, self.fitted(member), from(member.block.origin()));
            let ([xs, ys, zs], squares) = (&patch.centres, &mut squares[..patch.elements.len()]);
            for (square, ((x, y), z)) in squares.iter_mut().zip(xs.iter().zip(ys).zip(zs)) {
                *square = (x - point.x).powi(2) + (y - point.y).powi(2) + (z - point.z).powi(2);
            }
            // No element is farther than its centre. Such squares have their bits in order.
            let nearest =
                squares.iter().map(|it| it.to_bits()).min().map_or(f32::MAX, f32::from_bits);
            let limit = (least.min(nearest.sqrt()) + BLEND + Element::RADIUS + 1e-3).powi(2);
            let mut consider = |place: usize, element: &Element| {
                let point = point - Vector::from(local(place).map(|at| at as f32));
                let reach = least + BLEND + Element::RADIUS;
                if (point - element.centre).norm_squared() < reach * reach {
                    let (distance, away) = element.measure(point);
                    if distance < least + BLEND {
                        least = least.min(distance);
                        found.push(Found { distance, away, form: element.form });
                    }
                }
            };
            if nearest < limit {
                for ((place, element), _) in
                    patch.elements.iter().zip(&*squares).filter(|it| *it.1 < limit)
                {
                    consider((*place).into(), element);
                }
            }
            if self.field.unknown_space() == UnknownSpace::Obstacle {
                let unknown = !self.field.block_states(block).observed();
                unknown.places().for_each(|place| consider(place, &Element::CUBE));
            }
        }
        found.retain(|it| it.distance <= (least + BLEND).min(estimate + MOST_ABOVE));
        found
    }
}
