//! Small files to read, and a field to write.

use fiesta_core::*;
use fiesta_io::{Error, ErrorKind};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// One level down, so that no stranger's file is beside it.
    pub fn root(&self) -> PathBuf {
        let root = self.0.path().join("взлёт 飞行 1");
        std::fs::create_dir_all(&root).unwrap();
        root
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.root().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        let _ = std::fs::remove_file(&path);
        std::fs::write(&path, bytes).unwrap();
        path
    }
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T, Error>, kind: ErrorKind, words: &[&str]) {
    let Err(error) = outcome else { panic!("accepted, where {words:?} was expected") };
    assert_eq!(error.kind(), kind, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "{word:?} is not in: {error}");
    }
}

pub fn points_of(path: &Path) -> Result<Vec<[f64; 3]>, Error> {
    Ok(fiesta_io::read_cloud(path)?.points().collect())
}

pub fn png(width: u32, pixels: &[u16]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, pixels.len() as u32 / width);
    encoder.set_depth(png::BitDepth::Sixteen);
    let data: Vec<u8> = pixels.iter().flat_map(|pixel| pixel.to_be_bytes()).collect();
    encoder.write_header().unwrap().write_image_data(&data).unwrap();
    bytes
}

/// What each of the sample clouds holds.
pub const POINTS: [[f64; 3]; 2] = [[1.5, -2.0, 3.0], [1.5, 5.0, -6.0]];

fn pcd(encoding: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "# .PCD\nVERSION 0.7\nFIELDS ring x _ Y z\nSIZE 1 4 1 8 2\nTYPE U F U F I\nCOUNT 2 1 3 1 1\n\
         WIDTH 1\nHEIGHT 2\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS 2\nDATA {encoding}\n"
    );
    [header.as_bytes(), data].concat()
}

pub fn pcd_files() -> Vec<Vec<u8>> {
    let record = |[x, y, z]: [f64; 3]| {
        [
            &[7, 7][..],
            &(x as f32).to_le_bytes(),
            &[0; 3],
            &y.to_le_bytes(),
            &(z as i16).to_le_bytes(),
        ]
        .concat()
    };
    // Four rings as one byte and an overlapping copy, x as a literal and a copy, and no padding.
    let lzf = [
        &[0, 7, 1 << 5, 0, 3][..],
        &1.5f32.to_le_bytes(),
        &[2 << 5, 3, 19],
        &(-2f64).to_le_bytes(),
        &5f64.to_le_bytes(),
        &3i16.to_le_bytes(),
        &(-6i16).to_le_bytes(),
    ]
    .concat();
    let sizes = [lzf.len() as u32, 32].map(u32::to_le_bytes).concat();
    vec![
        pcd("ascii", b"7 7 1.5 0 0 0 -2 3\n7 7 1.5 0 0 0 5 -6\n"),
        pcd("binary", &POINTS.map(record).concat()),
        pcd("binary_compressed", &[sizes, lzf].concat()),
    ]
}

/// Each has an element before the vertices; the first two have a list among those too.
pub fn ply_files() -> Vec<Vec<u8>> {
    let header = |format: &str, list: &str| {
        format!(
            "ply\nformat {format} 1.0\ncomment hello\nelement face 1\nproperty list uchar short corners\n\
             element vertex 2\nproperty short z\n{list}property float x\nproperty double y\nend_header\n"
        )
        .into_bytes()
    };
    let list = "property list uchar uchar views\n";
    let little = |[x, y, z]: [f64; 3]| {
        [&(z as i16).to_le_bytes()[..], &[1, 9], &(x as f32).to_le_bytes(), &y.to_le_bytes()]
            .concat()
    };
    let big = |[x, y, z]: [f64; 3]| {
        [&(z as i16).to_be_bytes()[..], &(x as f32).to_be_bytes(), &y.to_be_bytes()].concat()
    };
    vec![
        [header("ascii", list), b"2 0 1\n3 2 9 9 1.5 -2\n-6 0 1.5 5\n".to_vec()].concat(),
        [header("binary_little_endian", list), vec![1, 0, 0], POINTS.map(little).concat()].concat(),
        [header("binary_big_endian", ""), vec![2, 0, 0, 0, 1], POINTS.map(big).concat()].concat(),
    ]
}

/// At 0.5 m: the voxel (0, 0, 0) is occupied, and (1, 0, 0) is free.
pub fn octomap_files() -> Vec<Vec<u8>> {
    let header = |kind: &str, id: &str| {
        format!("# Octomap OcTree {kind}\nid {id}\nsize 18\nres 0.5\ndata\n").into_bytes()
    };
    let binary = [vec![0, 0xC0], [3, 0].repeat(14), vec![0b0110, 0]].concat();
    let full = |colour: &[u8]| {
        let node =
            |log_odds: f32, children: u8| [&log_odds.to_le_bytes(), colour, &[children]].concat();
        [node(1.0, 0x80), node(1.0, 1).repeat(14), node(1.0, 3), node(1.0, 0), node(-1.0, 0)]
            .concat()
    };
    vec![
        [header("binary file", "OcTree"), binary].concat(),
        [header("file", "OcTree"), full(&[])].concat(),
        [header("file", "ColorOcTree"), full(&[255, 0, 9])].concat(),
    ]
}

/// Any states, with a distance that tells the voxel.
pub struct Field {
    pub size: f64,
    pub voxels: BTreeMap<VoxelIndex, State>,
}

impl Field {
    pub fn new(size: f64, voxels: impl IntoIterator<Item = ([i32; 3], State)>) -> Self {
        Self {
            size,
            voxels: voxels.into_iter().map(|(voxel, state)| (voxel.into(), state)).collect(),
        }
    }

    pub fn distance(voxel: VoxelIndex) -> Option<f32> {
        (voxel.x != 1).then(|| (voxel.x % 100 * 10000 + voxel.y % 100 * 100 + voxel.z) as f32)
    }
}

impl DistanceField for Field {
    fn lattice(&self) -> Lattice {
        Lattice::new(self.size).unwrap()
    }

    fn max_distance(&self) -> f64 {
        f64::INFINITY
    }

    fn unknown_space(&self) -> UnknownSpace {
        UnknownSpace::Free
    }

    fn blocks(&self) -> Vec<BlockIndex> {
        let blocks: std::collections::BTreeSet<_> =
            self.voxels.keys().map(|voxel| voxel.block()).collect();
        blocks.into_iter().collect()
    }

    fn block_states(&self, block: BlockIndex) -> BlockStates {
        let mask = |state| {
            (0..BLOCK_VOXELS).filter(|place| self.state(block.voxel(*place)) == state).collect()
        };
        BlockStates::new(mask(State::Free), mask(State::Occupied))
    }

    fn state(&self, voxel: VoxelIndex) -> State {
        self.voxels.get(&voxel).copied().unwrap_or_default()
    }

    fn voxel(&self, voxel: VoxelIndex) -> Voxel {
        Voxel::new(self.state(voxel), Self::distance(voxel))
    }

    fn closest_obstacle(&self, _: &Point3<f64>) -> Option<ClosestObstacle> {
        None
    }
}

/// The observed voxels of imported blocks.
pub fn voxels_of(blocks: Vec<(BlockIndex, BlockStates)>) -> BTreeMap<VoxelIndex, State> {
    let voxels = |(block, states): (BlockIndex, BlockStates)| {
        states.observed().voxels(block).map(move |voxel| (voxel, states.state(voxel.place())))
    };
    blocks.into_iter().flat_map(voxels).collect()
}

/// Uncompressed, with 16 bits a pixel.
pub fn tiff(width: u32, pixels: &[u16]) -> Vec<u8> {
    let (height, bytes) = (pixels.len() as u32 / width, 2 * pixels.len() as u32);
    let tags = [
        (256u16, width),
        (257, height),
        (258, 16),
        (259, 1),
        (262, 1),
        (273, 8),
        (278, height),
        (279, bytes),
    ];
    let mut file = [&b"II*\0"[..], &(8 + bytes).to_le_bytes()].concat();
    file.extend(pixels.iter().chain(&[tags.len() as u16]).flat_map(|word| word.to_le_bytes()));
    for (tag, value) in tags {
        let kind = if matches!(tag, 258 | 259 | 262) { 3 } else { 4 };
        file.extend(
            [&tag.to_le_bytes()[..], &[kind, 0, 1, 0, 0, 0], &value.to_le_bytes()].concat(),
        );
    }
    [file, vec![0; 4]].concat()
}

pub fn npy([width, height]: [usize; 2], pixels: &[f32]) -> Vec<u8> {
    let header =
        format!("{{'descr': '<f4', 'fortran_order': False, 'shape': ({height}, {width}), }}\n");
    let start =
        [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat();
    start.into_iter().chain(pixels.iter().flat_map(|pixel| pixel.to_le_bytes())).collect()
}

/// Two frames of 2 × 2 pixels, all 1.5 m deep. Tracking is lost in the first, and the second is 7 m along x.
pub fn sens() -> Vec<u8> {
    let floats =
        |values: &[f32]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let matrix = |f: f32, x: f32, c: f32| {
        floats(&[f, 0., c, x, 0., f, c, 0., 0., 0., 1., 0., 0., 0., 0., 1.])
    };
    let longs =
        |values: &[u64]| Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes()));
    let mut file = [&4u32.to_le_bytes()[..], &longs(&[3]), b"cam"].concat();
    file.extend(
        [matrix(9., 0., 5.), matrix(1., 0., 0.), matrix(2., 0., 1.), matrix(1., 0., 0.)].concat(),
    );
    file.extend([2u32, 1, 10, 10, 2, 2].iter().flat_map(|word| word.to_le_bytes()));
    file.extend([floats(&[1000.0]), longs(&[2])].concat());
    let depth = miniz_oxide::deflate::compress_to_vec_zlib(&1500u16.to_le_bytes().repeat(4), 1);
    for pose in [floats(&[f32::NEG_INFINITY; 16]), matrix(1., 7., 0.)] {
        file.extend(
            [pose, longs(&[0, 0, 4, depth.len() as u64]), b"jpeg".into(), depth.clone()].concat(),
        );
    }
    file
}

/// Files that each say 5.85, 5.86, 4, 3.
pub const CAMERAS: [&str; 6] = [
    "image_width: 8\nimage_height: 6\ncamera_matrix:\n  rows: 3\n  cols: 3\n  data: [5.85, 0, 4, 0, 5.86, 3, 0, 0, 1]\n",
    "%YAML:1.0\n---\ncamera_matrix: !!opencv-matrix\n  dt: d\n  data: [ 5.85, 0., 4., 0.,\n    5.86, 3., 0., 0., 1. ]\n",
    "height: 6\nwidth: 8\nk:\n- 5.85\n- 0\n- 4\n- 0\n- 5.86\n- 3\n- 0\n- 0\n- 1\nroi:\n  height: 0\n  width: 0\n---\n",
    "{\n\t\"width\": 8,\n\t\"intrinsic_matrix\": [5.85, 0, 0, 0, 5.86, 0, 4, 3, 1]\n}",
    r#"{"colour":{"fx":9,"fy":9,"cx":4,"cy":3},"depth":{"fx":5.85,"fy":5.86,"cx":4,"cy":3}}"#,
    "My camera\ncy = 3\nFX=5,85\nfy: 5.86 # pixels\ncx\t4\n",
];

pub const LOG: &str = "0 0 1\n1 0 0 7\n0 1 0 0\n0 0 1 0\n0 0 0 1\n";
