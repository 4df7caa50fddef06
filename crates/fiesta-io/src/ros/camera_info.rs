//! CameraInfo messages, and which of them holds for an image.

use super::Encoding;
use super::wire::Wire;
use crate::camera::CameraInfo;
use crate::error::Result;
use std::collections::VecDeque;

/// A live stream keeps so many changes of calibration, for the images that still wait.
const MOST_LIVE: usize = 1024;

pub(crate) fn camera_info(encoding: Encoding, message: &[u8]) -> Result<CameraInfo> {
    let mut wire = Wire::new(encoding, message)?;
    wire.header()?;
    let (height, width) = (wire.u32()? as usize, wire.u32()? as usize);
    let model = wire.name()?.to_lowercase();
    let coefficients = (0..wire.length(8)?).map(|_| wire.f64()).collect::<Result<_>>()?;
    let (k, _r, p) = (wire.doubles::<9>()?, wire.doubles::<9>()?, wire.doubles::<12>()?);
    let binning = [wire.u32()?.max(1), wire.u32()?.max(1)];
    let region_corner = [wire.u32()?, wire.u32()?];
    let (region_height, region_width) = (wire.u32()? as usize, wire.u32()? as usize);
    Ok(CameraInfo {
        size: [width, height],
        model,
        coefficients,
        raw: [k[0], k[4], k[2], k[5]],
        rectified: [p[0], p[5], p[2], p[6]],
        baseline: [p[3], p[7]],
        binning,
        region_corner,
        region_size: [region_width, region_height],
    })
}

/// A camera's calibrations, each with the stamp from which it holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calibrations {
    changes: VecDeque<(i64, CameraInfo)>,
    /// The stamp of the last message of a live stream.
    pub newest: Option<i64>,
}

impl Calibrations {
    /// Drivers often start with a message of zeros, which counts only if there is no other.
    pub fn new(all: impl IntoIterator<Item = (i64, CameraInfo)>) -> Self {
        let mut changes = Vec::from_iter(all);
        if changes.iter().any(|(_, info)| info.is_calibrated()) {
            changes.retain(|(_, info)| info.is_calibrated());
        }
        changes.sort_by_key(|(stamp, _)| *stamp);
        Self { changes: changes.into(), newest: None }
    }

    /// Takes the next message of a live stream.
    pub fn push(&mut self, stamp: i64, info: CameraInfo) {
        self.newest = Some(stamp);
        match self.changes.back() {
            Some((_, last)) if *last == info || !info.is_calibrated() => return,
            Some((since, last)) if !last.is_calibrated() || *since >= stamp => self.changes.clear(),
            _ if self.changes.len() == MOST_LIVE => drop(self.changes.pop_front()),
            _ => {}
        }
        self.changes.push_back((stamp, info));
    }

    /// The last one up to this stamp, or else the first.
    pub fn at(&self, stamp: i64) -> Option<&CameraInfo> {
        let later = self.changes.partition_point(|(since, _)| *since <= stamp);
        self.changes.get(later.saturating_sub(1)).map(|(_, info)| info)
    }
}
