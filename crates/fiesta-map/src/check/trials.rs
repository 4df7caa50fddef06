//! The usual mistakes, each tried on a bench.

use super::bench::{Bench, Poses, Scores};
use crate::settings::Value;
use crate::{Isometry3, Key, PoseAxes, QuaternionOrder};
use fiesta_frames::agreement::{SUSPECTS, Suspect};
use fiesta_io::excerpt::Flag;

/// The units in a metre that cameras and data sets use. The first three are by far the most common.
const SCALES: [f64; 9] = [1.0, 1000.0, 5000.0, 100.0, 256.0, 512.0, 4000.0, 6553.5, 10_000.0];

/// Another way to read the same frames.
pub(super) struct Trial {
    /// What it suspects, in words.
    pub suspect: &'static str,
    pub flags: Vec<Flag>,
    /// As the frames were read, and in this way, on the same pairs.
    pub scores: [Scores; 2],
}

fn switch(key: Key, is_on: bool) -> Flag {
    (key, if is_on { "" } else { "false" }.into())
}

pub(super) fn on(bench: &Bench) -> Vec<Trial> {
    let mut trying =
        Trying { bench, own: bench.scores(&bench.views, &bench.poses), trials: Vec::new() };
    if !bench.excerpt.is_placed {
        trying.conventions();
        trying.sources();
        trying.offsets();
        trying.scales();
        trying.points();
    }
    trying.trials
}

struct Trying<'a> {
    bench: &'a Bench,
    own: Scores,
    trials: Vec<Trial>,
}

impl Trying<'_> {
    fn add(&mut self, suspect: &'static str, flags: Vec<Flag>, scores: Scores) {
        self.trials.push(Trial { suspect, flags, scores: [self.own.clone(), scores] });
    }

    fn poses_with(&self, flags: &[Flag]) -> Option<Poses> {
        Some(self.bench.reposed(&super::report::with(&self.bench.config, flags).ok()?)?(0.0))
    }

    /// Axes, direction and order, alone and together.
    fn conventions(&mut self) {
        let (input, is_depth) =
            (&self.bench.config.input, self.bench.samples.iter().all(|it| it.is_depth));
        let (axes_now, order_now) =
            (input.pose_axes.unwrap_or_default(), input.quaternion_order.unwrap_or_default());
        let is_turned = input.camera_body_frame == Some(true);
        // The options may already ask for what is wrong, so the defaults are suspects too.
        let (mut axes, mut orders) = (vec![PoseAxes::Data], vec![QuaternionOrder::Xyzw]);
        for suspect in SUSPECTS {
            match suspect {
                Suspect::Axes(other) => axes.push(other),
                Suspect::Order(other) => orders.push(other),
                // The first is tried below, the next two by a search, and the rest on the points.
                Suspect::Inverse | Suspect::Stretch(_) | Suspect::Shift(_) => {}
                Suspect::AlongRay | Suspect::Unmoved => {}
            }
        }
        let axes = axes.into_iter().filter(|axes| *axes != axes_now).map(|axes| match axes {
            PoseAxes::Body if is_depth && !is_turned && axes_now == PoseAxes::Data => {
                switch(Key::CAMERA_BODY_FRAME, true)
            }
            PoseAxes::Optical if is_depth && is_turned => switch(Key::CAMERA_BODY_FRAME, false),
            _ => (Key::POSE_AXES, axes.text()),
        });
        let orders = orders
            .into_iter()
            .filter(|order| *order != order_now)
            .map(|order| (Key::QUATERNION_ORDER, order.text()));
        let kinds = [
            ("other axes", Vec::from_iter(axes)),
            ("inverse poses", vec![switch(Key::INVERT_POSES, input.invert_poses != Some(true))]),
            ("the quaternion's order", orders.collect()),
        ];
        let mut all: Vec<(&str, Vec<Flag>)> = vec![("", Vec::new())];
        for (suspect, flags) in kinds {
            for (_, earlier) in all.clone() {
                let suspect = if earlier.is_empty() { suspect } else { "several of those" };
                all.extend(
                    flags
                        .iter()
                        .map(|flag| (suspect, [&earlier[..], std::slice::from_ref(flag)].concat())),
                );
            }
        }
        for (suspect, flags) in all.into_iter().skip(1) {
            if let Some(poses) = self.poses_with(&flags) {
                self.add(suspect, flags, self.bench.scores(&self.bench.views, &poses));
            }
        }
    }

    fn sources(&mut self) {
        let bench = self.bench;
        let pairs = [bench.pairs.clone(), bench.distant_pairs()].concat();
        let score = |poses: &Poses| bench.scores_on(&pairs, &bench.views, poses);
        for flag in bench.excerpt.sources.iter().take(32) {
            let flags = vec![flag.clone()];
            let Some(poses) = self.poses_with(&flags) else { continue };
            let is_same = |(a, b): (&Option<Isometry3<f64>>, &Option<Isometry3<f64>>)| {
                a.zip(*b).is_none_or(|(a, b)| (a.to_matrix() - b.to_matrix()).amax() < 1e-4)
            };
            if !poses.iter().zip(&bench.poses).all(is_same) {
                let suspect =
                    if flag.0 == Key::WORLD_FRAME { "another world frame" } else { "other poses" };
                self.trials.push(Trial {
                    suspect,
                    flags,
                    scores: [score(&bench.poses), score(&poses)],
                });
            }
        }
    }

    /// The value that gains most over the reading as it is.
    fn best(
        &self,
        values: impl Iterator<Item = f64>,
        score: &impl Fn(f64) -> Scores,
    ) -> Option<(f64, f64)> {
        let gain = |value| {
            self.own
                .against(&score(value))
                .map(|it| it.means())
                .map(|[own, other]| (value, other - own))
        };
        values.filter_map(gain).max_by(|a, b| a.1.total_cmp(&b.1))
    }

    fn offsets(&mut self) {
        let (bench, input) = (self.bench, &self.bench.config.input);
        let Some(poses) = bench.reposed(&bench.config) else { return };
        let score = |shift| bench.scores(&bench.views, &poses(shift));
        let steps = |centre: f64, step: f64, count: i32| {
            (-count..=count).map(move |at| centre + step * f64::from(at))
        };
        if bench.excerpt.is_in_order {
            if let Some((shift, _)) = self.best(steps(0.0, 1.0, 5).filter(|it| *it != 0.0), &score)
            {
                let total = input.pose_offset.unwrap_or(0.0) + shift;
                self.add(
                    "a time offset",
                    vec![(Key::POSE_OFFSET, total.to_string())],
                    score(shift),
                );
            }
        } else if let Some((coarse, _)) = self.best(steps(0.0, 0.05, 20), &score) {
            let finer =
                |centre, step| self.best(steps(centre, step, 4), &score).map_or(centre, |it| it.0);
            // The best may be none at all, and then a typical one shows whether any could be told.
            let shift = Some(finer(finer(coarse, 0.01), 0.002))
                .filter(|it| it.abs() > 0.003)
                .unwrap_or(0.1);
            let total = ((input.time_offset.unwrap_or(0.0) + shift) * 1e3).round() / 1e3;
            self.add("a time offset", vec![(Key::TIME_OFFSET, total.to_string())], score(shift));
        }
    }

    /// More units in a metre shrink the depths, which is the same as stretching the path.
    fn scales(&mut self) {
        let (bench, is_depth) = (self.bench, self.bench.samples.iter().all(|it| it.is_depth));
        let Some(now) = bench.depth_scale().filter(|_| is_depth) else { return };
        let score = |scale: f64| {
            let stretch = |it: Isometry3<f64>| {
                Isometry3::from_parts((it.translation.vector * scale / now).into(), it.rotation)
            };
            bench.scores(&bench.views, &bench.poses.iter().map(|pose| pose.map(stretch)).collect())
        };
        // Calibrations differ by a few percent, and that is no mistake of reading.
        let is_other = |scale: &f64| (scale / now).ln().abs() > 0.15 && (1e-6..1e8).contains(scale);
        let ladder = |centre: f64, step: f64, count: i32| {
            (-count..=count).map(move |at| centre * step.powi(at))
        };
        let Some(usual) = self.best(SCALES.into_iter().filter(is_other), &score) else { return };
        // Where the sensor hardly moves, the scales near the best do almost as well.
        let common = self.best(SCALES[..3].iter().copied().filter(is_other), &score);
        let usual = common.filter(|it| it.1 > usual.1 - 0.02).map_or(usual, |it| (it.0, usual.1));
        let rough = self.best(ladder(now, 1.26, 15).filter(is_other), &score).unwrap_or(usual);
        let fine = self.best(ladder(rough.0, 1.02, 6).filter(is_other), &score).unwrap_or(usual);
        let round = |digits: i32| {
            let unit = 10f64.powi(fine.0.log10().floor() as i32 + 1 - digits);
            format!("{:.9}", (fine.0 / unit).round() * unit).parse().unwrap_or(fine.0)
        };
        let is_near = |scale: f64| {
            (scale / fine.0).ln().abs() < 0.1
                && self.best([scale].into_iter(), &score).is_some_and(|it| it.1 > fine.1 - 0.03)
        };
        let scale = if usual.1 > fine.1 - 0.01 {
            Some(usual.0)
        } else {
            [usual.0, round(1), round(2)].into_iter().find(|it| is_near(*it))
        };
        let scale = scale.unwrap_or_else(|| round(3));
        self.add("the depth scale", vec![(Key::DEPTH_SCALE, scale.to_string())], score(scale));
    }

    /// Those that change the points themselves.
    fn points(&mut self) {
        let (bench, input) = (self.bench, &self.bench.config.input);
        let mut add = |suspect, flag, views: Vec<_>| {
            self.add(suspect, vec![flag], bench.scores(&views, &bench.poses))
        };
        if bench.samples.iter().all(|it| it.is_depth) {
            let is_on = input.depth_along_ray == Some(true);
            let back = |point: crate::Vector3<f32>| point * (point.norm() / point.z);
            let views = bench
                .views_of(|_, sample| if is_on { sample.map(back) } else { sample.along_rays() });
            add("depth along the ray", switch(Key::DEPTH_ALONG_RAY, !is_on), views);
        } else if bench.samples.iter().all(|it| !it.is_depth) {
            let is_on = input.points_in_world == Some(true);
            let views = bench.views_of(|at, sample| {
                let pose = bench.frame(at).world_from_sensor();
                let change = if is_on { *pose } else { pose.inverse() };
                sample
                    .map(|point| (change * crate::Point3::from(point.cast::<f64>())).coords.cast())
            });
            add("points in the world", switch(Key::POINTS_IN_WORLD, !is_on), views);
        }
        if bench.excerpt.frames.iter().any(|(_, frame)| frame.sweep().is_some()) {
            let views = bench.views_of(|at, sample| bench.placed(at, sample, !bench.is_deskewed));
            add(
                "de-skewing",
                (Key::DESKEW, if bench.is_deskewed { "off" } else { "on" }.into()),
                views,
            );
        }
    }
}
