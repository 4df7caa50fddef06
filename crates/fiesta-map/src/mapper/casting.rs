//! From a prepared frame to its marks.

use super::preparing::Prepared;
use crate::settings::Checked;
use crate::{CastError, CastReport, Key, Lattice, RangeData, SettingError};
use fiesta_core::{Execution, Marks};
use fiesta_frames::deskew::Treatment;
use fiesta_frames::{DepthFilter, Filtered};
use fiesta_raycast::{Centroids, RayRules, Raycaster};

#[derive(Debug)]
pub(crate) struct Casting {
    raycaster: Raycaster,
    depth_rules: RayRules,
    cloud_rules: RayRules,
    /// Of the last cast, with `subvoxel`.
    pub centroids: Option<Centroids>,
}

impl Casting {
    pub fn new(
        settings: &Checked,
        lattice: Lattice,
        execution: Execution,
        block_limit: u64,
    ) -> Result<Self, SettingError> {
        let filters = DepthFilter::new(settings.depth_margin, settings.depth_tolerance).is_some();
        let mut depth_ranges = settings.ranges(true);
        if filters && (0.0..DepthFilter::LEAST_MIN_RANGE).contains(&depth_ranges[0]) {
            depth_ranges[0] = DepthFilter::LEAST_MIN_RANGE;
        }
        Ok(Self {
            raycaster: Raycaster::new(lattice)
                .with_execution(execution)
                .with_block_limit(block_limit),
            depth_rules: rules(settings, depth_ranges)?,
            cloud_rules: rules(settings, settings.ranges(false))?,
            centroids: settings.subvoxel.then(Centroids::default),
        })
    }

    /// A sweep whose pose jumps is cast from one pose, and its decision is changed to say so.
    pub fn cast(
        &mut self,
        prepared: &mut Prepared<'_>,
        marks: &mut Marks,
    ) -> Result<CastReport, CastError> {
        let is_depth = matches!(prepared.frame().data(), RangeData::Depth(_));
        let rules = if is_depth { &self.depth_rules } else { &self.cloud_rules };
        let mut report = match prepared.is_deskewed() {
            true => match self.raycaster.cast_sweep(prepared.frame(), rules, marks) {
                Err(CastError::PoseJumps) => {
                    prepared.decision.treatment = Treatment::Jumped;
                    self.raycaster.cast(prepared.frame(), rules, marks)
                }
                outcome => outcome,
            },
            false => self.raycaster.cast(prepared.frame(), rules, marks),
        }?;
        if let Some(centroids) = &mut self.centroids {
            self.raycaster.find_centroids(prepared.frame(), rules, marks, &report, centroids);
        }
        if let Some(Filtered { dropped_returns, dropped_missing, .. }) = prepared.filtered {
            // The caster took the dropped pixels for returns that are too near.
            report.points = report.points.saturating_sub(dropped_missing);
            report.too_near = report.too_near.saturating_sub(dropped_returns + dropped_missing);
        }
        Ok(report)
    }
}

fn rules(settings: &Checked, [min, max]: [f64; 2]) -> Result<RayRules, SettingError> {
    let of = |key| move |error: SettingError| error.with_key(key);
    RayRules::new(min, f64::MAX).map_err(of(Key::MIN_RANGE))?;
    let mut rules = RayRules::new(min, max).map_err(of(Key::MAX_RANGE))?;
    if settings.fusion == crate::Fusion::Dynamic {
        rules = rules.with_fan();
    }
    if let Some(range) = settings.clear_missing {
        rules =
            rules.with_missing_returns_clearing(range).map_err(of(Key::new("clear-missing")))?;
    }
    if let Some([low, high]) = settings.height_band {
        rules = rules.with_height_band(low, high).map_err(of(Key::new("height-band")))?;
    }
    if let Some([a, b, c, x, y, z]) = settings.body {
        rules = rules.with_body([a, b, c].into(), [x, y, z].into())?;
    }
    Ok(rules)
}
