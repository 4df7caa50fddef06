//! Meshes, a block at a time.
//!
//! Each face between a solid voxel and another gives two triangles, so nothing thin is lost. Their
//! corners then move onto the fitted surface, or are smoothed where there is none. A block's mesh
//! depends only on the 27 blocks round it, and meets its neighbours' bit for bit.

mod corners;

use crate::Surface;
use crate::around::{Around, Local, local, plus, slot, steps};
use crate::element::{Form, Vector};
use corners::{Corner, Corners};
use fiesta_core::{BlockIndex, Mesh};
use hashbrown::HashMap;

impl Surface {
    /// The part of the mesh that belongs to a block's voxels.
    pub fn mesh(&self, block: BlockIndex) -> Mesh {
        let (own, mut mesh) = (self.patch(block), Mesh::default());
        if own.elements.is_empty() {
            return mesh;
        }
        let patches = Vec::from_iter(steps().map(|step| self.patch(block.offset(step))));
        let mut corners = Corners::new(&patches);
        let states =
            Vec::from_iter(steps().map(|step| self.field.block_states(block.offset(step))));
        let (free, lattice) = (Around::new(|slot| states[slot].free()), self.field.lattice());
        let mut numbers = HashMap::<(Local, bool), u32>::new();
        let mut vertex = |at: Local, corner: &Corner, is_turned: bool, mesh: &mut Mesh| {
            *numbers.entry((at, is_turned)).or_insert_with(|| {
                let moved = corner.shift.cast() * lattice.voxel_size();
                mesh.vertices.push(lattice.corner(block.origin().offset(at)) + moved);
                mesh.normals.push(if is_turned { -corner.normal } else { corner.normal });
                mesh.vertices.len() as u32 - 1
            })
        };
        for (place, element) in &own.elements {
            let voxel = local((*place).into());
            for (axis, sign) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
                let beyond = plus(voxel, unit(axis, sign));
                if patches[slot(beyond).0].voxels.contains(slot(beyond).1) {
                    continue;
                }
                let places = face(voxel, axis, sign);
                let quad = places.map(|at| corners.get(at));
                let point =
                    |at: usize| Vector::from(places[at].map(|it| it as f32)) + quad[at].shift;
                let first =
                    usize::from((point(0) - point(2)).norm() > (point(1) - point(3)).norm());
                for three in [[0, 1, 2], [0, 2, 3]].map(|it| it.map(|at| (at + first) % 4)) {
                    let [a, b, c] = three.map(point);
                    let facing = (b - a).cross(&(c - a));
                    // A disc's far side falls onto its near one. It is kept only if it has been seen.
                    let is_hidden = matches!(element.form, Form::Disc { normal }
                        if facing.dot(&normal) < 0.0
                            && three.iter().all(|at| quad[*at].is_flat && quad[*at].normal.dot(&facing) < 0.0)
                            && !(free.contains(beyond) && normal[axis] * (sign as f32) < -0.3));
                    if !is_hidden && facing.norm_squared() > 1e-9 {
                        let triangle = three.map(|at| {
                            let is_turned = quad[at].is_flat && quad[at].normal.dot(&facing) < 0.0;
                            vertex(places[at], &quad[at], is_turned, &mut mesh)
                        });
                        mesh.triangles.push(triangle);
                    }
                }
            }
        }
        mesh
    }
}

fn unit(axis: usize, length: i32) -> [i32; 3] {
    std::array::from_fn(|at| if at % 3 == axis % 3 { length } else { 0 })
}

/// The corners of a voxel's face, anticlockwise from outside. Each is the lowest of some voxel.
fn face(voxel: Local, axis: usize, sign: i32) -> [Local; 4] {
    let first = plus(voxel, unit(axis, sign.max(0)));
    let [u, v] = if sign > 0 { [1, 2] } else { [2, 1] }.map(|turn| unit(axis + turn, 1));
    [first, plus(first, u), plus(plus(first, u), v), plus(first, v)]
}

/// One mesh of many, in which equal vertices are one.
pub fn weld(pieces: impl IntoIterator<Item = impl std::borrow::Borrow<Mesh>>) -> Mesh {
    let (mut whole, mut numbers) = (Mesh::default(), HashMap::new());
    for piece in pieces {
        let piece = piece.borrow();
        let mut places = Vec::with_capacity(piece.vertices.len());
        for (vertex, normal) in piece.vertices.iter().zip(&piece.normals) {
            let key = (vertex.coords.map(f64::to_bits).data.0, normal.map(f32::to_bits).data.0);
            places.push(*numbers.entry(key).or_insert_with(|| {
                whole.vertices.push(*vertex);
                whole.normals.push(*normal);
                whole.vertices.len() as u32 - 1
            }));
        }
        whole.triangles.extend(piece.triangles.iter().map(|it| it.map(|at| places[at as usize])));
    }
    whole
}
