//! ScanNet's `.sens` files, version 4: a calibration, and then each frame's pose, colour and depth.

use crate::depth_file::{Pixels, check_size};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::path::Path;

/// The bytes of a frame before its images.
const FRAME_HEAD: u64 = 96;

pub(super) struct Sens {
    /// fx, fy, cx and cy of the depth images.
    pub camera: [f64; 4],
    pub units_per_metre: f64,
    pub frames: Vec<Entry>,
    size: [usize; 2],
    is_compressed: bool,
}

pub(super) struct Entry {
    /// From the camera to the world, by rows.
    pub pose: [f64; 16],
    pub microseconds: u64,
    /// Where the depth starts, and its bytes.
    place: [u64; 2],
}

struct Reader {
    file: BufReader<File>,
    at: u64,
    length: u64,
}

impl Reader {
    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes)?;
        self.at += N as u64;
        Ok(bytes)
    }

    fn word(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    fn long(&mut self) -> Result<u64> {
        self.array().map(u64::from_le_bytes)
    }

    fn matrix(&mut self) -> Result<[f64; 16]> {
        let bytes = self.array::<64>()?;
        Ok(std::array::from_fn(|at| f32::from_le_bytes(bytes.as_chunks().0[at]).into()))
    }

    fn skip(&mut self, count: u64) -> Result<()> {
        if count > self.length.saturating_sub(self.at) {
            return Err(Error::truncated(format!("it lacks {count} bytes from byte {}", self.at)));
        }
        self.at += count;
        Ok(self.file.seek_relative(count as i64)?)
    }
}

impl Sens {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let mut reader =
            Reader { length: file.metadata()?.len(), file: BufReader::new(file), at: 0 };
        let version = reader.word()?;
        if version != 4 {
            let cause = format!("this .sens file has version {version}, and only 4 is read");
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        let name = reader.long()?;
        reader.skip(name)?;
        let (_colour, _extrinsics, camera, _) =
            (reader.matrix()?, reader.matrix()?, reader.matrix()?, reader.matrix()?);
        let (_colour_coding, coding, _colour_size) =
            (reader.word()?, reader.word()?, reader.long()?);
        if coding > 1 {
            let cause =
                format!("its depth has the compression {coding}, and only raw and zlib are read");
            return Err(Error::new(ErrorKind::Unsupported, cause));
        }
        let size = [reader.word()? as usize, reader.word()? as usize];
        check_size(size[0], size[1])?;
        let (units_per_metre, count) = (f32::from_bits(reader.word()?).into(), reader.long()?);
        limits::check("frames", count, limits::ROWS)?;
        if count > reader.length / FRAME_HEAD {
            return Err(Error::truncated(format!("it is too short for its {count} frames")));
        }
        let mut read = || -> Result<_> {
            let (pose, _colour_time, microseconds) =
                (reader.matrix()?, reader.long()?, reader.long()?);
            let (colour, depth) = (reader.long()?, reader.long()?);
            limits::check("bytes in an image", depth, limits::RECORD_BYTES)?;
            reader.skip(colour)?;
            reader.skip(depth)?;
            Ok(Entry { pose, microseconds, place: [reader.at - depth, depth] })
        };
        let frames =
            (0..count).map(|at| read().map_err(|error| error.at(format_args!("frame {at}"))));
        let (frames, camera) = (frames.collect::<Result<_>>()?, [0, 5, 2, 6].map(|at| camera[at]));
        Ok(Self { camera, units_per_metre, frames, size, is_compressed: coding == 1 })
    }

    pub fn depth(&self, path: &Path, frame: usize) -> Result<Pixels> {
        let ([start, length], [width, height]) = (self.frames[frame].place, self.size);
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.seek(SeekFrom::Start(start))?;
        file.take(length).read_to_end(&mut bytes)?;
        if self.is_compressed {
            let unpacked =
                miniz_oxide::inflate::decompress_to_vec_zlib_with_limit(&bytes, 2 * width * height);
            bytes = unpacked.unwrap_or_default();
        }
        if bytes.len() != 2 * width * height {
            let error =
                Error::new(ErrorKind::Damaged, format!("its depth is not {width}×{height} pixels"));
            return Err(error.at(format_args!("frame {frame}")));
        }
        let values = Vec::from_iter(bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes));
        Ok(Pixels { width, height, values: values.into() })
    }
}
