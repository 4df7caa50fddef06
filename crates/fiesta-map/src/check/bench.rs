//! An excerpt's frames, ready to be scored under any reading.

use crate::{Config, Deskew, Error, Frame, Isometry3, RangeData};
use fiesta_frames::agreement::{Contest, FarLimit, Sample, View};
use fiesta_frames::deskew::{Deskewing, Treatment};
use fiesta_io::excerpt::Excerpt;
use std::path::Path;

/// The returns that a view is made of, and its probes.
const RETURNS: usize = 16_000;
const PROBES: usize = 450;
/// A frame is paired with those that are so many places later in its stretch.
const GAPS: [usize; 3] = [1, 2, 4];

pub(super) type Poses = Vec<Option<Isometry3<f64>>>;

/// One for each pair of frames, where both have a pose.
#[derive(Clone, Debug, Default)]
pub(super) struct Scores(Vec<Option<f64>>);

impl Scores {
    pub fn mean(&self) -> Option<f64> {
        let count = self.0.iter().flatten().count();
        (count > 0).then(|| self.0.iter().flatten().sum::<f64>() / count as f64)
    }

    /// On the pairs that both have. `None` if the other has under half of these.
    pub fn against(&self, other: &Self) -> Option<Contest> {
        let both = Vec::from_iter(self.0.iter().zip(&other.0).filter_map(|(a, b)| a.zip(*b)));
        let mut contest = Contest::default();
        both.iter().for_each(|(own, other)| contest.add(*own, *other));
        (!both.is_empty() && 2 * both.len() >= self.0.iter().flatten().count()).then_some(contest)
    }
}

pub(super) struct Bench {
    pub config: Config,
    pub excerpt: Excerpt,
    /// As the frames were read, and not de-skewed.
    pub samples: Vec<Sample>,
    /// Whether the mapper would de-skew most of them.
    pub is_deskewed: bool,
    pub views: Vec<View>,
    pub poses: Poses,
    /// The neighbours come first, and `neighbours` counts them.
    pub pairs: Vec<[usize; 2]>,
    neighbours: usize,
}

impl Bench {
    pub fn new(path: &Path, config: &Config) -> Result<Self, Error> {
        let excerpt = config.options_for_chosen_frames()?.sweeps(true).excerpt(path)?;
        let config = super::report::with(config, &excerpt.needed)?;
        let frames = || excerpt.frames.iter().map(|(_, frame)| frame);
        let min_range = config.settings.min_range.unwrap_or(0.5);
        let (mut deskewing, mut deskewed) =
            (Deskewing::new(config.settings.deskew.unwrap_or(Deskew::Auto).mode()), 0);
        for frame in frames() {
            let decision = deskewing.decide(frame);
            deskewed += usize::from(decision.treatment == Treatment::Deskew);
            deskewing.accept(frame, decision);
        }
        let mut bench = Self {
            samples: frames().map(|frame| Sample::of(frame, RETURNS, min_range)).collect(),
            is_deskewed: 2 * deskewed > excerpt.frames.len(),
            poses: frames().map(|frame| Some(*frame.world_from_sensor())).collect(),
            views: Vec::new(),
            pairs: Vec::new(),
            neighbours: 0,
            config,
            excerpt,
        };
        bench.views = bench.views_of(|at, sample| bench.placed(at, sample, bench.is_deskewed));
        for gap in GAPS {
            let later = |at: usize| {
                (at + 1..bench.views.len()).filter(|other| bench.are_akin(at, *other)).nth(gap - 1)
            };
            let pairs =
                Vec::from_iter((0..bench.views.len()).filter_map(|at| Some([at, later(at)?])));
            bench.neighbours += if gap == 1 { pairs.len() } else { 0 };
            bench.pairs.extend(pairs);
        }
        Ok(bench)
    }

    pub fn frame(&self, at: usize) -> &Frame<'static> {
        &self.excerpt.frames[at].1
    }

    fn are_akin(&self, first: usize, second: usize) -> bool {
        let kind = |at: usize| (self.excerpt.frames[at].0, self.frame(at).sensor());
        kind(first) == kind(second)
            && self.views[first].is_usable()
            && self.views[second].is_usable()
    }

    /// Each frame with the nearest of those from long before it, which shows a drift or a jump.
    pub fn distant_pairs(&self) -> Vec<[usize; 2]> {
        let place = |at: usize| self.frame(at).world_from_sensor().translation.vector;
        let nearest = |at: usize| {
            let away = |other: &usize| (place(*other) - place(at)).norm();
            (0..at.saturating_sub(7)).min_by(|a, b| away(a).total_cmp(&away(b)))
        };
        (0..self.views.len()).filter_map(|at| Some([nearest(at)?, at])).collect()
    }

    pub fn placed(&self, at: usize, sample: &Sample, is_deskewed: bool) -> Sample {
        let pose = self.frame(at).world_from_sensor();
        match self.frame(at).sweep().filter(|_| is_deskewed) {
            Some(sweep) => sample.clone().deskewed(|time| Some(pose.inv_mul(&sweep.pose_at(time)))),
            None => sample.clone(),
        }
    }

    pub fn views_of(&self, change: impl Fn(usize, &Sample) -> Sample) -> Vec<View> {
        self.samples
            .iter()
            .enumerate()
            .map(|(at, sample)| View::new(&change(at, sample), PROBES))
            .collect()
    }

    /// For any shift, the frames' poses as other options read them. `None` if those cannot.
    pub fn reposed(&self, config: &Config) -> Option<impl Fn(f64) -> Poses + use<'_>> {
        let poses = self.excerpt.poses(&config.recording_options().ok()?).ok()?;
        Some(move |shift| (0..self.samples.len()).map(|at| poses(at, shift)).collect())
    }

    pub fn scores_on(&self, pairs: &[[usize; 2]], views: &[View], poses: &Poses) -> Scores {
        let score = |&[first, second]: &[usize; 2]| {
            let step = poses[first]?.inv_mul(&poses[second]?);
            Some(
                (views[first].score(&views[second], &step)
                    + views[second].score(&views[first], &step.inverse()))
                    / 2.0,
            )
        };
        Scores(pairs.iter().map(score).collect())
    }

    pub fn scores(&self, views: &[View], poses: &Poses) -> Scores {
        self.scores_on(&self.pairs, views, poses)
    }

    /// The score of neighbouring frames, as they were read.
    pub fn agreement(&self) -> Option<f64> {
        self.scores_on(&self.pairs[..self.neighbours], &self.views, &self.poses).mean()
    }

    /// The depth images' units in a metre.
    pub fn depth_scale(&self) -> Option<f64> {
        self.excerpt.frames.iter().find_map(|(_, frame)| match frame.data() {
            RangeData::Depth(image) => Some(image.units_per_metre()),
            _ => None,
        })
    }

    /// The range that a sensor reports where nothing is nearer.
    pub fn far_limit(&self) -> Option<f64> {
        let mut limit = FarLimit::default();
        for (at, sample) in
            self.samples.iter().enumerate().filter(|(at, _)| self.frame(*at).sensor() == 0)
        {
            let usual = crate::settings::default_ranges(sample.is_depth)[1];
            limit.note(
                sample,
                self.frame(at).world_from_sensor(),
                self.config.settings.max_range.unwrap_or(usual),
            );
        }
        limit.advice()
    }
}
