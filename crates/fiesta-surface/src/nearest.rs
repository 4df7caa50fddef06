//! The distance to a surface. Lengths are in voxels, but for the answer's.

use crate::Surface;
use crate::around::local;
use crate::element::{Element, Form, Vector};
use crate::fit::MOST_CLIMB;
use fiesta_core::{BlockIndex, Point3, Sample, State, UnknownSpace, VoxelBox, VoxelIndex};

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
        let from = |block: BlockIndex| {
            let [own, origin] = [voxel, block.origin()].map(VoxelIndex::to_array);
            Vector::from([0, 1, 2].map(|axis| (own[axis] - origin[axis]) as f32)) + within
        };
        let mut blocks = Vec::new();
        for block in VoxelBox::new(voxel, voxel).grown((least + OVERHANG) as u16 + 1).blocks() {
            let apart = from(block).map(|at| (at - 3.5).abs());
            let (nearest, farthest) = (apart.map(|it| (it - 4.0).max(0.0)), apart.add_scalar(4.0));
            // The voxel field shows that there is nothing in a block that is wholly nearer.
            if nearest.norm() - OVERHANG < least && farthest.norm() > estimate - MOST_ABOVE {
                blocks.push((nearest.norm() - OVERHANG, block));
            }
        }
        blocks.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let mut found = Vec::new();
        for (nearest, block) in blocks {
            if nearest > least + BLEND {
                break;
            }
            let (patch, point) = (self.patch(block), from(block));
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
            patch.elements.iter().for_each(|(place, element)| consider((*place).into(), element));
            if self.field.unknown_space() == UnknownSpace::Obstacle {
                let unknown = !self.field.block_states(block).observed();
                unknown.places().for_each(|place| consider(place, &Element::CUBE));
            }
        }
        found.retain(|it| it.distance <= (least + BLEND).min(estimate + MOST_ABOVE));
        found
    }
}
