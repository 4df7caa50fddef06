//! From the settings that are given to a full and checked set.

use super::{EngineKind, Fusion, IndexKind, Preset, Queue, Settings};
use crate::{SettingError, UnknownSpace};
use fiesta_esdf::QueueOrder;

impl Settings {
    /// With the preset replaced by its values.
    pub(crate) fn expanded(&self) -> Self {
        let Some(Preset::Paper) = self.preset else { return self.clone() };
        let wavefront = self.engine != Some(EngineKind::Exact);
        let paper = Self {
            engine: Some(EngineKind::Wavefront),
            connectivity: wavefront.then_some(24),
            max_distance: wavefront.then_some(f64::INFINITY),
            block_size: Some(8),
            hit: Some(0.7),
            miss: Some(0.35),
            clamp: Some([0.12, 0.97]),
            occupied_above: Some(0.8),
            fusion: Some(Fusion::Plain),
            ..Self::default()
        };
        Self { preset: None, ..self.or(&paper) }
    }

    /// With every default that does not depend on the kind of frame. Fails on what no stage of the
    /// pipeline checks for itself.
    pub(crate) fn completed(&self) -> Result<Self, SettingError> {
        let given = self.expanded();
        given.check_numbers()?;
        given.check_combinations()?;
        let voxel = given.voxel.unwrap_or(0.1);
        let wavefront = given.engine == Some(EngineKind::Wavefront);
        let fifo = QueueOrder::default() == QueueOrder::Fifo;
        Ok(given.or(&Self {
            voxel: Some(voxel),
            max_distance: Some(2f64.max(voxel).min(255.0 * voxel)),
            unknown: Some(UnknownSpace::Free),
            engine: Some(EngineKind::Exact),
            connectivity: wavefront.then_some(24),
            queue: wavefront.then_some(if fifo { Queue::Fifo } else { Queue::Priority }),
            unsigned: wavefront.then_some(false),
            index: Some(if given.bounds.is_some() { IndexKind::Array } else { IndexKind::Hash }),
            block_size: Some(8),
            hit: Some(0.7),
            miss: Some(0.4),
            clamp: Some([0.12, 0.97]),
            occupied_above: Some(0.5),
            fusion: Some(Fusion::Dynamic),
            ..Self::default()
        }))
    }

    fn check_numbers(&self) -> Result<(), SettingError> {
        let positive = [
            ("depth tolerance", self.depth_tolerance, "metres"),
            ("window", self.window, "metres"),
            ("decay", self.decay, "seconds"),
            ("memory limit", self.memory_limit, "megabytes"),
            ("the free radius at the start", self.start_free, "metres"),
            ("update period", self.update_period, "seconds"),
            ("update-every", self.update_every.map(f64::from), "frames"),
        ];
        for (name, value, unit) in positive {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                let expected = format!("a positive, finite number of {unit}");
                return Err(SettingError::new(name, value, expected));
            }
        }
        Ok(())
    }

    fn check_combinations(&self) -> Result<(), SettingError> {
        let wavefront_only = [
            ("connectivity", self.connectivity.is_some()),
            ("queue", self.queue.is_some()),
            ("unsigned", self.unsigned == Some(true)),
        ];
        if self.engine != Some(EngineKind::Wavefront)
            && let Some((key, _)) = wavefront_only.into_iter().find(|(_, given)| *given)
        {
            return Err(SettingError::new("engine", "exact", format!("wavefront to use --{key}")));
        }
        match (self.index, self.bounds) {
            (Some(IndexKind::Array), None) => {
                Err(SettingError::new("index", "array", "given its --bounds X0,Y0,Z0,X1,Y1,Z1"))
            }
            (Some(IndexKind::Hash), Some(_)) => {
                Err(SettingError::new("index", "hash", "array to use --bounds"))
            }
            _ => Ok(()),
        }
    }

    /// The minimum and maximum range. A default gives way to a given one that would cross it.
    pub(crate) fn ranges(&self, depth: bool) -> [f64; 2] {
        let (min, max) = if depth { (0.3, 5f64) } else { (0.5, 30.0) };
        match (self.min_range, self.max_range) {
            (Some(min), Some(max)) => [min, max],
            (Some(min), None) => [min, if min < max { max } else { 2.0 * min }],
            (None, Some(max)) => [if min < max { min } else { 0.0 }, max],
            (None, None) => [min, max],
        }
    }
}
