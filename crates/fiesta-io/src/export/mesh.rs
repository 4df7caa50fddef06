//! A mesh as PLY, OBJ or binary glTF.

use crate::error::{Error, ErrorKind, Result};
use crate::{peek, write_atomically};
use fiesta_core::{Mesh, Point3, Vector3};
use std::io::{self, Write};
use std::path::Path;

/// Up to this many metres from the origin, an `f32` is within a quarter of a millimetre.
const SINGLE_REACH: f64 = 4096.0;

/// Writes a mesh atomically, in the format of the path's extension: `.ply`, `.obj` or `.glb`.
///
/// Each has the map's own axes, in metres. A mesh far from the origin has doubles in a PLY file,
/// and in glTF a node that moves it there.
pub fn write_mesh(mesh: &Mesh, path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    let refuse = |kind, cause: &str| Err(Error::new(kind, cause).in_file(path));
    let is_sound = mesh.normals.len() == mesh.vertices.len()
        && mesh.vertices.iter().all(|vertex| vertex.iter().all(|at| at.is_finite()))
        && mesh.triangles.as_flattened().iter().all(|at| (*at as usize) < mesh.vertices.len());
    if !is_sound {
        return refuse(ErrorKind::Invalid, "the mesh's vertices, normals and triangles do not fit");
    }
    match peek::extension(path).as_str() {
        "ply" => write_atomically(path, |file| ply(mesh, file)),
        "obj" => write_atomically(path, |file| obj(mesh, file)),
        "glb" => write_atomically(path, |file| file.write_all(&glb(mesh)?)),
        _ => refuse(ErrorKind::Unsupported, "a mesh is written as .ply, .obj or .glb"),
    }
}

/// A place in whole metres within the mesh, if it is too far away for `f32`.
fn far_origin(mesh: &Mesh) -> Option<Vector3<f64>> {
    let [low, high] = mesh.bounds()?.map(|corner| corner.coords);
    (low.amax().max(high.amax()) > SINGLE_REACH).then(|| ((low + high) / 2.0).map(f64::round))
}

fn singles(vector: Vector3<f32>) -> [[u8; 4]; 3] {
    [vector.x, vector.y, vector.z].map(f32::to_le_bytes)
}

fn ply(mesh: &Mesh, file: &mut impl Write) -> io::Result<()> {
    let is_far = far_origin(mesh).is_some();
    writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", mesh.vertices.len())?;
    for axis in ["x", "y", "z"] {
        writeln!(file, "property {} {axis}", if is_far { "double" } else { "float" })?;
    }
    writeln!(file, "property float nx\nproperty float ny\nproperty float nz")?;
    writeln!(file, "element face {}", mesh.triangles.len())?;
    writeln!(file, "property list uchar int vertex_indices\nend_header")?;
    for (vertex, normal) in mesh.vertices.iter().zip(&mesh.normals) {
        match is_far {
            true => file.write_all(<[f64; 3]>::from(*vertex).map(f64::to_le_bytes).as_flattened()),
            false => file.write_all(singles(vertex.coords.cast()).as_flattened()),
        }?;
        file.write_all(singles(*normal).as_flattened())?;
    }
    mesh.triangles.iter().try_for_each(|triangle| {
        file.write_all(&[3])?;
        file.write_all(triangle.map(u32::to_le_bytes).as_flattened())
    })
}

fn obj(mesh: &Mesh, file: &mut impl Write) -> io::Result<()> {
    for at in &mesh.vertices {
        writeln!(file, "v {:.6} {:.6} {:.6}", at.x, at.y, at.z)?;
    }
    for normal in &mesh.normals {
        writeln!(file, "vn {:.4} {:.4} {:.4}", normal.x, normal.y, normal.z)?;
    }
    for [a, b, c] in mesh.triangles.iter().map(|triangle| triangle.map(|at| u64::from(at) + 1)) {
        writeln!(file, "f {a}//{a} {b}//{b} {c}//{c}")?;
    }
    Ok(())
}

/// A whole file. glTF allows no mesh without a triangle, so that is an empty scene.
fn glb(mesh: &Mesh) -> io::Result<Vec<u8>> {
    let origin = far_origin(mesh).unwrap_or_default();
    let placed = |vertex: &Point3<f64>| (vertex.coords - origin).cast::<f32>();
    let (mut json, mut data) =
        (String::from(r#"{"asset":{"version":"2.0","generator":"FIESTA"},"scene":0,"#), Vec::new());
    match mesh.bounds().filter(|_| !mesh.triangles.is_empty()) {
        None => json += r#""scenes":[{}]}"#,
        Some(bounds) => {
            data.extend(mesh.vertices.iter().flat_map(|it| singles(placed(it))).flatten());
            data.extend(mesh.normals.iter().flat_map(|it| singles(*it)).flatten());
            data.extend(mesh.triangles.as_flattened().iter().flat_map(|it| it.to_le_bytes()));
            let [min, max] = bounds.map(|corner| <[f64; 3]>::from(placed(&corner).cast()));
            let (count, corners, origin) =
                (mesh.vertices.len(), 3 * mesh.triangles.len(), origin.as_slice());
            let view = |start: usize, length: usize, target: u32| {
                format!(
                    r#"{{"buffer":0,"byteOffset":{start},"byteLength":{length},"target":{target}}}"#
                )
            };
            let views = [
                view(0, 12 * count, 34962),
                view(12 * count, 12 * count, 34962),
                view(24 * count, 4 * corners, 34963),
            ];
            let (views, length) = (views.join(","), data.len());
            json += &format!(
                r#""scenes":[{{"nodes":[0]}}],"nodes":[{{"mesh":0,"translation":{origin:?}}}],
"meshes":[{{"primitives":[{{"attributes":{{"POSITION":0,"NORMAL":1}},"indices":2,"material":0}}]}}],
"materials":[{{"pbrMetallicRoughness":{{"baseColorFactor":[0.7,0.7,0.7,1],"metallicFactor":0}}}}],
"accessors":[{{"bufferView":0,"componentType":5126,"type":"VEC3","count":{count},"min":{min:?},"max":{max:?}}},
{{"bufferView":1,"componentType":5126,"type":"VEC3","count":{count}}},
{{"bufferView":2,"componentType":5125,"type":"SCALAR","count":{corners}}}],
"bufferViews":[{views}],"buffers":[{{"byteLength":{length}}}]}}"#
            );
        }
    }
    json += &" ".repeat(json.len().next_multiple_of(4) - json.len());
    let chunks = [(b"JSON", json.as_bytes()), (b"BIN\0", &data[..])];
    let chunks = chunks.iter().filter(|(_, bytes)| !bytes.is_empty());
    let length = u32::try_from(12 + chunks.clone().map(|it| 8 + it.1.len()).sum::<usize>())
        .map_err(|_| io::Error::other("a .glb file holds at most 4 GiB"))?;
    let mut file = [*b"glTF", 2u32.to_le_bytes(), length.to_le_bytes()].concat();
    for (tag, bytes) in chunks {
        file.extend([(bytes.len() as u32).to_le_bytes(), **tag].as_flattened());
        file.extend(*bytes);
    }
    Ok(file)
}
