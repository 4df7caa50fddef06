//! From a frame to its marks, through the filters.

use crate::depth_filter::{DepthFilter, Filtered, LEAST_MIN_RANGE};
use crate::deskew::{Decision, Deskewing, Treatment};
use crate::settings::Checked;
use crate::{CastError, CastReport, Error, Frame, Key, Lattice, RangeData, SettingError};
use fiesta_core::{Execution, Marks};
use fiesta_raycast::{Centroids, RayRules, Raycaster};

#[derive(Debug)]
pub(crate) struct Casting {
    raycaster: Raycaster,
    depth_rules: RayRules,
    cloud_rules: RayRules,
    pub filter: Option<DepthFilter>,
    pub deskewing: Deskewing,
    /// Of the last cast, with `subvoxel`.
    pub centroids: Option<Centroids>,
}

/// What a cast found, apart from its marks.
pub(crate) struct Cast {
    pub report: CastReport,
    filtered: Option<Filtered>,
    decision: Decision,
}

impl Cast {
    pub fn is_deskewed(&self) -> bool {
        self.decision.treatment == Treatment::Deskew
    }

    /// Valid returns that the depth filter dropped.
    pub fn filtered_points(&self) -> usize {
        self.filtered.as_ref().map_or(0, |filtered| filtered.dropped_returns)
    }
}

impl Casting {
    pub fn new(
        settings: &Checked,
        lattice: Lattice,
        execution: Execution,
        block_limit: u64,
    ) -> Result<Self, SettingError> {
        let filter = DepthFilter::new(settings.depth_margin, settings.depth_tolerance);
        let mut depth_ranges = settings.ranges(true);
        if filter.is_some() && (0.0..LEAST_MIN_RANGE).contains(&depth_ranges[0]) {
            depth_ranges[0] = LEAST_MIN_RANGE;
        }
        Ok(Self {
            raycaster: Raycaster::new(lattice)
                .with_execution(execution)
                .with_block_limit(block_limit),
            depth_rules: rules(settings, depth_ranges)?,
            cloud_rules: rules(settings, settings.ranges(false))?,
            filter,
            deskewing: Deskewing::new(settings.deskew),
            centroids: settings.subvoxel.then(Centroids::default),
        })
    }

    /// Leaves no trace until the cast is [accepted](Self::accept).
    pub fn cast(&mut self, frame: &Frame<'_>, marks: &mut Marks) -> Result<Cast, Error> {
        let (rules, filtered) = match (frame.data(), &self.filter) {
            (RangeData::Depth(image), Some(filter)) => {
                (&self.depth_rules, Some(filter.apply(frame, image)?))
            }
            (RangeData::Depth(_), None) => (&self.depth_rules, None),
            _ => (&self.cloud_rules, None),
        };
        let frame = filtered.as_ref().map_or(frame, |filtered| &filtered.frame);
        let mut decision = self.deskewing.decide(frame);
        let mut report = match decision.treatment {
            Treatment::Deskew => match self.raycaster.cast_sweep(frame, rules, marks) {
                Err(CastError::PoseJumps) => {
                    decision.treatment = Treatment::Jumped;
                    self.raycaster.cast(frame, rules, marks)
                }
                outcome => outcome,
            },
            _ => self.raycaster.cast(frame, rules, marks),
        }?;
        if let Some(centroids) = &mut self.centroids {
            self.raycaster.find_centroids((frame, rules), (marks, &report), centroids);
        }
        if let Some(Filtered { dropped_returns, dropped_missing, .. }) = filtered {
            // The caster took the dropped pixels for returns that are too near.
            report.points = report.points.saturating_sub(dropped_missing);
            report.too_near = report.too_near.saturating_sub(dropped_returns + dropped_missing);
        }
        Ok(Cast { report, filtered, decision })
    }

    pub fn accept(&mut self, frame: &Frame<'_>, cast: Cast) -> CastReport {
        self.deskewing.accept(frame, cast.decision);
        if let (Some(filter), Some(filtered)) = (&mut self.filter, cast.filtered) {
            filter.remember(frame.sensor(), filtered);
        }
        cast.report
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
