//! What is done to a frame before it is cast: the filters, and the decision to de-skew it.

use crate::settings::Checked;
use crate::{BlockIndex, BlockMask, Error, Frame, Lattice, RangeData};
use fiesta_frames::deskew::{Decision, Deskewing, Treatment};
use fiesta_frames::{BlindZone, DepthFilter, Filtered};

#[derive(Debug)]
pub(crate) struct Preparing {
    /// Where missing returns clear.
    blind_zone: Option<BlindZone>,
    pub filter: Option<DepthFilter>,
    pub deskewing: Deskewing,
}

pub(crate) struct Prepared<'a> {
    pub original: &'a Frame<'a>,
    guarded: Option<Frame<'static>>,
    pub filtered: Option<Filtered>,
    pub decision: Decision,
}

impl<'a> Prepared<'a> {
    /// With all that the sensor measured.
    pub fn unfiltered(&self) -> &Frame<'a> {
        self.guarded.as_ref().unwrap_or(self.original)
    }

    /// The one to cast.
    pub fn frame(&self) -> &Frame<'a> {
        self.filtered.as_ref().map_or(self.unfiltered(), |filtered| &filtered.frame)
    }

    pub fn is_deskewed(&self) -> bool {
        self.decision.treatment == Treatment::Deskew
    }

    /// Valid returns that the depth filter dropped.
    pub fn filtered_points(&self) -> usize {
        self.filtered.as_ref().map_or(0, |filtered| filtered.dropped_returns)
    }
}

impl Preparing {
    pub fn new(settings: &Checked, lattice: Lattice) -> Self {
        let blind_zone = BlindZone::new(lattice, settings.ranges(true)[0]);
        Self {
            blind_zone: settings.clear_missing.map(|_| blind_zone),
            filter: DepthFilter::new(settings.depth_margin, settings.depth_tolerance),
            deskewing: Deskewing::new(settings.deskew.mode()),
        }
    }

    /// Leaves no trace until the result is [accepted](Self::accept).
    pub fn prepare<'a>(
        &self,
        original: &'a Frame<'a>,
        obstacles: impl Fn(BlockIndex) -> BlockMask,
    ) -> Result<Prepared<'a>, Error> {
        let guarded = match (original.data(), &self.blind_zone) {
            (RangeData::Depth(image), Some(zone)) => zone.guard(original, image, obstacles)?,
            _ => None,
        };
        let frame = guarded.as_ref().unwrap_or(original);
        let filtered = match (frame.data(), &self.filter) {
            (RangeData::Depth(image), Some(filter)) => Some(filter.apply(frame, image)?),
            _ => None,
        };
        let decision = self.deskewing.decide(filtered.as_ref().map_or(frame, |it| &it.frame));
        Ok(Prepared { original, guarded, filtered, decision })
    }

    pub fn accept(&mut self, Prepared { original, filtered, decision, .. }: Prepared<'_>) {
        self.deskewing.accept(original, decision);
        if let (Some(filter), Some(filtered)) = (&mut self.filter, filtered) {
            filter.remember(original.sensor(), filtered);
        }
    }
}
