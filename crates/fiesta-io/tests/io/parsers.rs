//! Drives each parser with arbitrary bytes. The fuzz targets and the mutation test share this.

use fiesta_core::{Intrinsics, Lattice};
use fiesta_io::{Error, MapReader, Obstacles, RecordingOptions, Trajectory};
use std::fs;
use std::path::{Path, PathBuf};

/// Takes an empty folder, or one that it has used before, and the input.
pub type Parser = fn(&Path, &[u8]) -> Result<(), Error>;

fn put(folder: &Path, name: &str, bytes: &[u8]) -> PathBuf {
    let path = folder.join(name);
    // Some file systems wait for the disk when a file is overwritten in place.
    let _ = fs::remove_file(&path);
    fs::write(&path, bytes).unwrap();
    path
}

pub fn pcd(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    fiesta_io::read_cloud(put(folder, "a.pcd", bytes)).map(drop)
}

pub fn ply(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    fiesta_io::read_cloud(put(folder, "a.ply", bytes)).map(drop)
}

/// KITTI scans and XYZ text, as far as their voxels.
pub fn points(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    let import =
        |name| Obstacles::open(put(folder, name, bytes))?.blocks(Lattice::new(0.1).unwrap());
    import("a.xyz").or(import("a.bin")).map(drop)
}

pub fn poses(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    Trajectory::open(put(folder, "a.txt", bytes)).map(|trajectory| drop(trajectory.facts()))
}

pub fn camera(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    fiesta_io::read_intrinsics(put(folder, "camera.yaml", bytes)).map(drop)
}

pub fn sens(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    RecordingOptions::new()
        .open(put(folder, "a.sens", bytes))?
        .try_for_each(|frame| frame.map(drop))
}

pub fn npy(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    let folder = &folder.join("arrays");
    let _ = fs::create_dir(folder);
    put(folder, "poses.txt", b"1 0 0 0 0 1 0 0 0 0 1 0\n");
    put(folder, "depth0.npy", bytes);
    let options = RecordingOptions::new().intrinsics(Intrinsics::new(2.0, 2.0, 1.0, 1.0).unwrap());
    options.open(folder)?.try_for_each(|frame| frame.map(drop))
}

pub fn octomap(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    let map = Obstacles::open(put(folder, "a.bt", bytes))?;
    // A few valid bytes can fill gigabytes, which is slow but no fault: those get coarse voxels.
    let voxels =
        map.facts().into_iter().filter_map(|(_, value)| value.parse::<f64>().ok()).sum::<f64>();
    let size = map.voxel_size().unwrap_or(1.0) * (voxels / 1e4).cbrt().max(1.0);
    Lattice::new(size).map_or(Ok(()), |lattice| map.blocks(lattice).map(drop))
}

/// As it is, and with its checksums mended, so that the checks behind those are reached.
pub fn map_file(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    let read = |bytes: &[u8]| {
        MapReader::open(put(folder, "a.fiesta", bytes))?.try_for_each(|item| item.map(drop))
    };
    read(bytes).and(read(&with_checksums_mended(bytes)))
}

pub fn with_checksums_mended(bytes: &[u8]) -> Vec<u8> {
    let (mut bytes, mut checksum) = (bytes.to_vec(), crc32fast::Hasher::new());
    let (mut start, mut length, mut is_head) = (0, 12, false);
    while let Some(end) = Some(start + length).filter(|end| end + 4 <= bytes.len()) {
        checksum.update(&bytes[start..end]);
        bytes[end..end + 4].copy_from_slice(&checksum.clone().finalize().to_le_bytes());
        let stored =
            || u32::from_le_bytes(bytes[start + 8..start + 12].try_into().unwrap()) as usize;
        (start, length, is_head) = (end + 4, if is_head { stored() } else { 16 }, !is_head);
    }
    bytes
}

/// The first byte chooses which file of a folder, or which file of settings, the rest is.
pub fn folder(folder: &Path, bytes: &[u8]) -> Result<(), Error> {
    let Some((choice, bytes)) = bytes.split_first() else { return Ok(()) };
    let names = ["times.txt", "calib.txt", "poses.txt", "1.pose.txt", "depth.txt", "1.png"];
    let Some(name) = names.get(usize::from(choice % 8)) else {
        let path = put(folder, "a.toml", bytes);
        return fiesta_io::read_intrinsics(&path)
            .map(drop)
            .or(fiesta_io::read_text(&path).map(drop));
    };
    let folder = &folder.join(name);
    if fs::create_dir(folder).is_ok() {
        put(folder, "poses.txt", b"0 0 0 0 0 0 0 1\n0.4 1 0 0 0 0 1 0\n");
        put(folder, "times.txt", b"0.1\n");
        if !name.ends_with(".png") {
            put(folder, "1.xyz", b"1 2 3\n");
        }
    }
    put(folder, name, bytes);
    let options = RecordingOptions::new().intrinsics(Intrinsics::new(2.0, 2.0, 1.0, 1.0).unwrap());
    options.open(folder)?.try_for_each(|frame| frame.map(drop))
}
