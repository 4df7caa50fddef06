//! The surface within the voxels: distances to it, and meshes of it.

use crate::field::{fiesta_field, fiesta_sample};
use crate::pointers::{self, array, free, hand_over, output, outputs, shared, unique};
use crate::status::{fiesta_status, guard};
use fiesta_map::{BlockIndex, Mesh, Mesher, Point3};
use std::ffi::c_char;

/// As fiesta_field_sample, but to the true surface, with a unit gradient. It is an estimate, which
/// the voxel field's guarantees do not cover. Fails unless the map was made with "subvoxel".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_sample_surface(
    field: *const fiesta_field,
    points: *const f64,
    count: usize,
    samples: *mut fiesta_sample,
) -> fiesta_status {
    guard(|| unsafe {
        let field = shared("field", field)?;
        let (surface, points) =
            (field.0.surface()?, array("points", points.cast::<Point3<f64>>(), count)?);
        for (sample, point) in outputs("samples", samples, count)?.iter_mut().zip(points) {
            sample.write(field.answer(point, &surface.sample(point)));
        }
        Ok(())
    })
}

/// Triangles that share their vertices.
pub struct fiesta_mesh(Mesh);

/// A mesh's arrays, which last as long as it does.
#[repr(C)]
pub struct fiesta_mesh_arrays {
    /// x, y and z of each vertex.
    vertices: *const f64,
    /// x, y and z of each vertex's unit normal, which points out of the obstacle.
    normals: *const f32,
    vertex_count: usize,
    /// Three vertices for each triangle, anticlockwise as seen from outside.
    triangles: *const u32,
    triangle_count: usize,
}

/// Meshes the obstacles: their true surface with "subvoxel", and else their voxels, smoothed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_field_mesh(
    field: *const fiesta_field,
    mesh: *mut *mut fiesta_mesh,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("mesh", mesh, || Ok(fiesta_mesh(shared("field", field)?.0.mesh()?)))
    })
}

/// Lends a mesh's arrays.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesh_get(
    mesh: *const fiesta_mesh,
    arrays: *mut fiesta_mesh_arrays,
) -> fiesta_status {
    guard(|| unsafe {
        let Mesh { vertices, normals, triangles, .. } = &shared("mesh", mesh)?.0;
        // A point and a vector are `repr(C)`: three numbers.
        output("arrays", arrays)?.write(fiesta_mesh_arrays {
            vertices: vertices.as_ptr().cast(),
            normals: normals.as_ptr().cast(),
            vertex_count: vertices.len(),
            triangles: triangles.as_ptr().cast(),
            triangle_count: triangles.len(),
        });
        Ok(())
    })
}

/// Writes a .ply, .obj or .glb file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesh_save(
    mesh: *const fiesta_mesh,
    path: *const c_char,
) -> fiesta_status {
    guard(|| unsafe {
        Ok(fiesta_map::io::write_mesh(&shared("mesh", mesh)?.0, pointers::path(path)?)?)
    })
}

/// Frees a mesh. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesh_free(mesh: *mut fiesta_mesh) {
    unsafe { free(mesh) }
}

/// Keeps the mesh of a map that changes, in a piece for each block of 8x8x8 voxels.
pub struct fiesta_mesher(Mesher, Vec<[i32; 3]>);

/// Makes a mesher with no piece.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesher_new(mesher: *mut *mut fiesta_mesher) -> fiesta_status {
    guard(|| unsafe {
        hand_over("mesher", mesher, || Ok(fiesta_mesher(Mesher::new(), Vec::new())))
    })
}

/// Meshes again what has changed since the last call. It lends x, y and z of each of the `count`
/// blocks whose pieces now differ, until the next call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesher_update(
    mesher: *mut fiesta_mesher,
    field: *const fiesta_field,
    blocks: *mut *const i32,
    count: *mut usize,
) -> fiesta_status {
    guard(|| unsafe {
        let (blocks, count) = (output("blocks", blocks)?, output("count", count)?);
        let fiesta_mesher(mesher, changed) = unique("mesher", mesher)?;
        *changed = mesher
            .update(&shared("field", field)?.0)
            .into_iter()
            .map(BlockIndex::to_array)
            .collect();
        blocks.write(changed.as_ptr().cast());
        count.write(changed.len());
        Ok(())
    })
}

/// Copies a block's piece, which is empty if it has gone. With a null block, all the pieces as one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesher_mesh(
    mesher: *const fiesta_mesher,
    block: *const i32,
    mesh: *mut *mut fiesta_mesh,
) -> fiesta_status {
    guard(|| unsafe {
        hand_over("mesh", mesh, || {
            let mesher = &shared("mesher", mesher)?.0;
            if block.is_null() {
                return Ok(fiesta_mesh(mesher.mesh()));
            }
            let block = *shared("block", block.cast::<[i32; 3]>())?;
            Ok(fiesta_mesh(mesher.piece(block.into()).cloned().unwrap_or_default()))
        })
    })
}

/// Frees a mesher. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fiesta_mesher_free(mesher: *mut fiesta_mesher) {
    unsafe { free(mesher) }
}
