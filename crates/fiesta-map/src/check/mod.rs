//! Finds the options that read a recording best.
//!
//! Each round reads an excerpt, tries every suspect on it, and takes the one that makes
//! the frames agree best. The next round reads the excerpt again with that, so whatever is
//! recommended has been through the real reader.

mod bench;
mod poses;
mod report;
mod trials;

pub use poses::PoseError;
pub use report::{Check, Reading, Verdict};

use crate::{Config, Error, Key};
use bench::Bench;
use fiesta_frames::agreement::Evidence;
use fiesta_io::excerpt::Flag;
use report::{arguments, text, with};
use std::path::Path;
use trials::Trial;

/// The most mistakes that are mended one after another.
const ROUNDS: usize = 3;
const MARGIN: f64 = Evidence::TO_ADVISE.margin;
/// Neighbouring frames that agree less than this are not read rightly.
const SOUND: f64 = Evidence::TO_ADVISE.least_score;

impl Trial {
    fn gain(&self) -> f64 {
        self.scores[0].against(&self.scores[1]).map_or(-1.0, |it| it.means()[1] - it.means()[0])
    }

    fn is_better(&self) -> Option<bool> {
        let wins = |loser: usize| {
            self.scores[loser]
                .against(&self.scores[1 - loser])
                .is_some_and(|it| it.is_won(Evidence::TO_ADVISE))
        };
        [(0, true), (1, false)].into_iter().find(|(loser, _)| wins(*loser)).map(|it| it.1)
    }

    /// Two mistakes at once are less likely than one, so each further flag must earn its place.
    fn merit(&self) -> f64 {
        self.gain() - MARGIN * self.flags.len() as f64
    }
}

impl Check {
    /// Tries the usual mistakes on a sample of a recording's frames, read with these options. It
    /// takes a few seconds, however long the recording is.
    ///
    /// ```no_run
    /// use fiesta_map::{Check, Config};
    /// let check = Check::of("flight.mcap", &Config::default())?;
    /// println!("{}; add {:?}", check.summary, check.arguments());
    /// let recording = check.config.open("flight.mcap")?;
    /// # Ok::<(), fiesta_map::Error>(())
    /// ```
    pub fn of(path: impl AsRef<Path>, config: &Config) -> Result<Self, Error> {
        let path = path.as_ref();
        config.check()?;
        let given = Bench::new(path, config)?;
        let trials = trials::on(&given);
        let (mut flags, mut mended) = (Vec::new(), None::<Bench>);
        for round in 0..ROUNDS {
            let bench = mended.as_ref().unwrap_or(&given);
            let later = if round == 0 { Vec::new() } else { trials::on(bench) };
            let Some((change, better)) =
                improve(path, bench, if round == 0 { &trials } else { &later })
            else {
                break;
            };
            flags.retain(|old: &Flag| change.iter().all(|new| new.0 != old.0));
            flags.extend(change);
            mended = Some(better);
        }
        // A gain that still leaves the frames at odds is chance, and could as well make the map worse.
        let mended = mended.filter(|bench| bench.agreement().is_some_and(|it| it >= SOUND));
        let (best, flags) = mended.as_ref().map_or((&given, Vec::new()), |bench| (bench, flags));
        let needed =
            given.excerpt.needed.iter().filter(|old| flags.iter().all(|new| new.0 != old.0));
        let mut flags = Vec::from_iter(needed.cloned().chain(flags.iter().cloned()));
        flags.extend(best.far_limit().map(|range| (Key::MAX_RANGE, range.to_string())));
        flags.retain(|flag| config.texts(flag.0) != [text(flag)]);

        let own = |bench: &Bench| bench.scores(&bench.views, &bench.poses).mean();
        let (mut verdict, mut summary) = judge(&given, &trials, mended.is_some(), &flags);
        let is_read =
            best.agreement().is_some_and(|it| it >= SOUND / 2.0) && !best.excerpt.is_placed;
        let stretches = is_read.then(|| poses::Stretches::of(path, best)).flatten();
        let (drift, jitter) = stretches.map_or((None, None), |it| (it.drift(), it.jitter()));
        if let Some(fault) = about_poses(drift, jitter) {
            (verdict, summary) = match verdict {
                Verdict::Right => (Verdict::PoorPoses, format!("it is read rightly, but {fault}")),
                _ => (verdict, format!("{summary}; besides, {fault}")),
            };
        }
        let warnings = best.excerpt.remarks.iter().filter(|remark| remark.is_warning());
        Ok(Self {
            verdict,
            drift,
            jitter,
            summary,
            config: with(config, &flags)?,
            agreement: own(&given).zip(own(best)).map(Into::into),
            readings: readings(&trials, own(&given).unwrap_or(0.0)),
            frames_compared: given.views.len(),
            frames: given.excerpt.total,
            warnings: warnings.map(|remark| remark.message().clone()).collect(),
            flags,
        })
    }
}

/// The change that helps most, and the excerpt as that reads it.
fn improve(path: &Path, bench: &Bench, trials: &[Trial]) -> Option<(Vec<Flag>, Bench)> {
    let reread = |flags: &[Flag]| Bench::new(path, &with(&bench.config, flags).ok()?).ok();
    let gain = |other: &Bench| other.agreement().unwrap_or(0.0) - bench.agreement().unwrap_or(0.0);
    // Another clock is beyond the offsets that are tried, and moves the frames that have a pose.
    if let Some(clock) = bench.excerpt.advised.iter().find(|flag| flag.0 == Key::TIME_OFFSET)
        && let Some(other) =
            reread(std::slice::from_ref(clock)).filter(|other| gain(other) > MARGIN)
    {
        return Some((vec![clock.clone()], other));
    }
    // A jump spoils only the few pairs that span it, but the reader has seen it.
    let is_advised = |trial: &Trial| {
        bench.excerpt.advised.contains(&trial.flags[0]) && trial.gain() > -MARGIN / 5.0
    };
    let better = trials.iter().filter(|trial| trial.is_better() == Some(true) || is_advised(trial));
    let best = better.max_by(|a, b| a.merit().total_cmp(&b.merit()))?;
    let other = reread(&best.flags).filter(|other| gain(other) > -MARGIN / 5.0)?;
    Some((best.flags.clone(), other))
}

fn readings(trials: &[Trial], own: f64) -> Vec<Reading> {
    let mut best: Vec<&Trial> = Vec::new();
    for trial in trials.iter().filter(|trial| trial.scores[1].mean().is_some()) {
        match best.iter_mut().find(|other| other.suspect == trial.suspect) {
            Some(other) if trial.merit() > other.merit() => *other = trial,
            Some(_) => {}
            None => best.push(trial),
        }
    }
    let reading = |trial: &Trial| Reading {
        suspect: trial.suspect,
        arguments: arguments(&trial.flags),
        agreement: (own + trial.gain()).clamp(0.0, 1.0),
        is_better: trial.is_better(),
    };
    best.into_iter().map(reading).collect()
}

fn about_poses(drift: Option<PoseError>, jitter: Option<PoseError>) -> Option<String> {
    let correct = "use a SLAM system's corrected poses, or map with --keep-frames and give them to `fiesta correct`";
    let drift = drift.map(|error| format!("its poses drift by {error} between two visits to a place, which doubles surfaces: {correct}"));
    let jitter = jitter.map(|error| {
        format!(
            "its poses are off by about {error} from one frame to the next: --refine-poses mends that if it is \
             jitter, and if it adds up to a drift, {correct}"
        )
    });
    drift.into_iter().chain(jitter).reduce(|all, one| all + "; and " + &one)
}

fn judge(given: &Bench, trials: &[Trial], is_mended: bool, flags: &[Flag]) -> (Verdict, String) {
    let is_telling =
        given.excerpt.is_placed || trials.iter().any(|trial| trial.is_better().is_some());
    let (verdict, reason) = match given.agreement().filter(|_| given.pairs.len() >= 3) {
        _ if is_mended => {
            (Verdict::Misread, "it is misread: with other options its frames agree better")
        }
        _ if flags.iter().any(|flag| flag.0 == Key::MAX_RANGE) => {
            (Verdict::Misread, "its sensor reports its far limit where nothing is in range")
        }
        None => (
            Verdict::CannotTell,
            "cannot tell: too few of its frames show surfaces that can be compared",
        ),
        Some(..SOUND) => (
            Verdict::CannotTell,
            "cannot tell: its frames agree poorly, and none of the usual mistakes explains that; check \
             the mounting, the intrinsics, and that the poses belong to these frames",
        ),
        _ if !is_telling => (
            Verdict::CannotTell,
            "cannot tell: the sensor hardly moves, so its frames agree however they are read",
        ),
        _ if !flags.is_empty() => {
            (Verdict::Misread, "it needs more options, and looks right with them")
        }
        _ => (Verdict::Right, "it looks right: its frames agree, and no other reading does better"),
    };
    (verdict, reason.into())
}
