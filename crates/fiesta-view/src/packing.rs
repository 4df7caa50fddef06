//! The binary part of a page. `web/scene.js` reads it.
//!
//! One zlib stream of little-endian arrays, in this order:
//!
//! | Array | Type | Count |
//! |---|---|---|
//! | each block's lowest voxel, from the page's origin | `i32` | 3 a block |
//! | each code's distance, NaN for no answer | `f32` | 1 a code |
//! | each span's voxel, from the page's origin | `i32` | 3 a span |
//! | each span's start and end, from the flight's start | `f32` | 2 a span |
//! | each code's state, plus 4 for a sighting | `u8` | 1 a code |
//! | each voxel's code: the low bytes, then the high bytes | `u8` | 2 × 512 a block |
//! | 1 if the span is a sighting's, or else 0 | `u8` | 1 a span |
//! | the mesh's vertices, in 64ths of a voxel: every x, then every y, then every z | steps | 3 a vertex |
//! | their normals, in 127ths, in the same order | steps | 3 a vertex |
//! | each triangle's vertices | steps | 3 a triangle |
//!
//! *Steps* are the differences between `i32`s in turn, as zigzag LEB128.
//!
//! A field has few distinct distances, so a code for each is both exact and small. Code 0 is an
//! unknown voxel.

use crate::Flight;
use fiesta_core::{BlockIndex, DistanceField, Mesh, State, VoxelIndex};
use flate2::{Compression, write::ZlibEncoder};
use hashbrown::HashMap;
use std::io::{self, Write};

const SIGHTED: u8 = 4;

pub(crate) struct Packed {
    pub codes: usize,
    pub bytes: Vec<u8>,
}

pub(crate) fn pack(
    field: &dyn DistanceField,
    blocks: &[BlockIndex],
    origin: VoxelIndex,
    (flight, mesh): (Option<&Flight>, Option<&Mesh>),
) -> io::Result<Packed> {
    // Only an unlimited field can have more distances than codes. It then gives up low bits.
    let coded = (0..=23).find_map(|lost_bits| Coded::new(field, blocks, lost_bits));
    let coded = coded.expect("with no mantissa left, 2¹⁰ values remain");
    let spans = flight.map_or(&[][..], |flight| &flight.spans);
    let start = flight.and_then(|flight| flight.period).map_or(0.0, |[first, _]| first);
    let place = |voxel: VoxelIndex| {
        voxel.offset(origin.to_array().map(|value| -value)).to_array().map(i32::to_le_bytes)
    };
    let moment = |time: Option<f64>| time.map_or(f32::MAX, |time| (time - start) as f32);
    let times = spans.iter().flat_map(|span| [moment(Some(span.from)), moment(span.until)]);

    let mut head = Vec::new();
    head.extend(blocks.iter().flat_map(|block| place(block.origin())).flatten());
    head.extend(coded.table.iter().flat_map(|(_, bits)| bits.to_le_bytes()));
    head.extend(spans.iter().flat_map(|span| place(span.voxel)).flatten());
    head.extend(times.flat_map(f32::to_le_bytes));
    head.extend(coded.table.iter().map(|(state, _)| *state));
    let sighted: Vec<u8> = spans.iter().map(|span| span.sighted.into()).collect();
    let mesh = mesh.map_or(Vec::new(), |mesh| packed_mesh(mesh, field, origin));
    let mut stream = ZlibEncoder::new(Vec::new(), Compression::new(5));
    for part in [&head, &coded.low_bytes, &coded.high_bytes, &sighted, &mesh] {
        stream.write_all(part)?;
    }
    Ok(Packed { codes: coded.table.len(), bytes: stream.finish()? })
}

fn packed_mesh(mesh: &Mesh, field: &dyn DistanceField, origin: VoxelIndex) -> Vec<u8> {
    let (corner, scale) = (field.lattice().corner(origin), 64.0 / field.lattice().voxel_size());
    let places = (0..3)
        .flat_map(|axis| mesh.vertices.iter().map(move |it| (it[axis] - corner[axis]) * scale));
    let normal =
        |at: usize, axis: usize| mesh.normals.get(at).map_or(0.0, |it| f64::from(it[axis]) * 127.0);
    let normals = (0..3).flat_map(|axis| (0..mesh.vertices.len()).map(move |at| normal(at, axis)));
    let corners = mesh.triangles.as_flattened().iter().map(|at| *at as i32);
    let (mut bytes, mut last) = (Vec::new(), 0i32);
    for value in places.chain(normals).map(|it| it.round() as i32).chain(corners) {
        let step = value.wrapping_sub(std::mem::replace(&mut last, value));
        let mut rest = (step << 1 ^ step >> 31) as u32;
        while rest >= 0x80 {
            bytes.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        bytes.push(rest as u8);
    }
    bytes
}

struct Coded {
    /// The state, and the bits of the distance, that each code stands for.
    table: Vec<(u8, u32)>,
    low_bytes: Vec<u8>,
    high_bytes: Vec<u8>,
}

impl Coded {
    /// `None` if the codes run out. Distances lose `lost_bits`, which rounds them towards zero.
    fn new(field: &dyn DistanceField, blocks: &[BlockIndex], lost_bits: u32) -> Option<Self> {
        let no_answer = f32::NAN.to_bits();
        let mut table = vec![(State::Unknown as u8, no_answer)];
        let mut codes: HashMap<_, _> = HashMap::from([(table[0], 0u16)]);
        let (mut low_bytes, mut high_bytes) = (Vec::new(), Vec::new());
        for &block in blocks {
            let (states, sightings) = (field.block_states(block), field.sightings(block));
            for (place, distance) in field.block_distances(block).into_iter().enumerate() {
                let state = states.state(place);
                let distance = distance.filter(|_| state != State::Unknown);
                let bits = distance.map(|value| value.to_bits() >> lost_bits << lost_bits);
                let sighted = if sightings.contains(place) { SIGHTED } else { 0 };
                let entry = (state as u8 + sighted, bits.unwrap_or(no_answer));
                let code = match codes.get(&entry) {
                    Some(&code) => code,
                    None => {
                        let code = u16::try_from(table.len()).ok()?;
                        table.push(entry);
                        *codes.entry(entry).or_insert(code)
                    }
                };
                low_bytes.push(code as u8);
                high_bytes.push((code >> 8) as u8);
            }
        }
        Some(Self { table, low_bytes, high_bytes })
    }
}
