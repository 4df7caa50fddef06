//! From the settings that are given to a full and checked set.

use super::{Checked, EngineKind, Fusion, IndexKind, Preset, Settings};
use crate::{Key, Message, SettingError};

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

    /// Checks them, and fills in the defaults. Also gives them as a map records them: with each
    /// default that its contents depend on, so that a later release cannot change those.
    pub(crate) fn checked(&self) -> Result<(Checked, Self), SettingError> {
        let given = self.expanded();
        let mut all = Checked::new(given.clone())?;
        given.check_combinations()?;
        if given.max_distance.is_none() {
            all.max_distance = all.max_distance.max(all.voxel).min(255.0 * all.voxel);
        }
        if all.bounds.is_some() {
            all.index = IndexKind::Array;
        }
        let wavefront = all.engine == EngineKind::Wavefront;
        let recorded = given.or(&Self {
            voxel: Some(all.voxel),
            max_distance: Some(all.max_distance),
            unknown: Some(all.unknown),
            engine: Some(all.engine),
            connectivity: wavefront.then_some(all.connectivity),
            queue: wavefront.then_some(all.queue),
            unsigned: wavefront.then_some(all.unsigned),
            index: Some(all.index),
            block_size: Some(all.block_size),
            hit: Some(all.hit),
            miss: Some(all.miss),
            clamp: Some(all.clamp),
            occupied_above: Some(all.occupied_above),
            fusion: Some(all.fusion),
            ..Self::default()
        });
        Ok((all, recorded))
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
            return Err(SettingError::of(
                Key::ENGINE,
                "exact",
                Message::from("wavefront to use ") + Key::new(key),
            ));
        }
        if self.engine == Some(EngineKind::Wavefront) && self.horizon.is_some() {
            let expected = Message::from("exact to use ") + Key::new("horizon");
            return Err(SettingError::of(Key::ENGINE, "wavefront", expected));
        }
        match (self.index, self.bounds) {
            (Some(IndexKind::Array), None) => Err(SettingError::of(
                Key::INDEX,
                "array",
                Message::from("given its ") + Key::BOUNDS.with("X0,Y0,Z0,X1,Y1,Z1"),
            )),
            (Some(IndexKind::Hash), Some(_)) => Err(SettingError::of(
                Key::INDEX,
                "hash",
                Message::from("array to use ") + Key::BOUNDS,
            )),
            _ => Ok(()),
        }
    }
}

pub(crate) fn default_ranges(depth: bool) -> [f64; 2] {
    if depth { [0.3, 5.0] } else { [0.5, 30.0] }
}

impl Checked {
    /// The minimum and maximum range. A default gives way to a given one that would cross it.
    pub(crate) fn ranges(&self, depth: bool) -> [f64; 2] {
        let [min, max] = default_ranges(depth);
        match (self.min_range, self.max_range) {
            (Some(min), Some(max)) => [min, max],
            (Some(min), None) => [min, if min < max { max } else { 2.0 * min }],
            (None, Some(max)) => [if min < max { min } else { 0.0 }, max],
            (None, None) => [min, max],
        }
    }
}
