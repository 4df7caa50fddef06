//! The largest sizes that are read or written. Each is far above real use. Past one, the input is
//! refused at once with an error of kind [`Limit`](ErrorKind::Limit) that names it.

use crate::error::{Error, ErrorKind, Result};

/// Points in one frame.
pub const FRAME_POINTS: u64 = 50_000_000;
/// Points in a cloud that is a finished map.
pub const CLOUD_POINTS: u64 = 2_000_000_000;
/// Pixels in a depth image.
pub const IMAGE_PIXELS: u64 = 8192 * 8192;
/// Bytes of anything that is held whole: a record, a chunk, an image file, a compressed cloud.
pub const RECORD_BYTES: u64 = 1 << 30;
/// Bytes of one point's fields in a PCD or PLY file.
pub const POINT_BYTES: u64 = 1 << 20;
/// Bytes in a line of text, and in the header of a PCD, PLY or OctoMap file.
pub const LINE_BYTES: u64 = 1 << 20;
/// Bytes in a settings file.
pub const SETTINGS_BYTES: u64 = 16 << 20;
/// Bytes in a file that holds a camera's calibration.
pub const CAMERA_BYTES: u64 = 1 << 20;
/// Levels of lists and objects in such a file.
pub const NESTING: u64 = 64;
/// Changes of calibration on one topic of a bag.
pub const CALIBRATIONS: u64 = 1 << 18;
/// Rows in a pose file or a list of frames.
pub const ROWS: u64 = 50_000_000;
/// Bytes in the name of a bag's topic, type or coordinate frame.
pub const NAME_BYTES: u64 = 1024;
/// Topics in a bag, and connections or channels in one of its files.
pub const BAG_TOPICS: u64 = 100_000;
/// Coordinate frames above any one in a bag's tree.
pub const FRAME_DEPTH: u64 = 256;
/// Links between coordinate frames in a bag.
pub const FRAME_LINKS: u64 = 4096;
/// How many times its own size a bag that is compressed whole may unpack to, beyond 64 MiB.
pub const UNPACK_RATIO: u64 = 5000;
/// Blocks of 8³ voxels that an imported cloud or OctoMap may fill.
pub const IMPORT_BLOCKS: u64 = 1 << 22;
/// Voxels in a dense export.
pub const EXPORT_VOXELS: u64 = 1_000_000_000;
/// Voxels in one plane of a dense export, in a slice, or in a 2D map.
pub const EXPORT_PLANE: u64 = 100_000_000;

/// Refuses `found` of `what`, such as "points in a frame", if that is above `limit`.
pub(crate) fn check(what: &str, found: u64, limit: u64) -> Result<()> {
    if found > limit {
        let cause = format!("{found} {what} is past the limit of {limit}");
        return Err(Error::new(ErrorKind::Limit, cause));
    }
    Ok(())
}
