//! How each test ended, and whether that is acceptable.

use super::release::Exception;
use anyhow::{Context, Result};
use std::fmt;
use std::process::Command;

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Passed,
    Skipped,
    /// With the test's output.
    Failed(String),
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub name: String,
    pub verdict: Verdict,
}

impl Outcome {
    pub fn new(name: impl Into<String>, verdict: Verdict) -> Self {
        Self { name: name.into(), verdict }
    }
}

/// A program that has ended.
pub struct Finished {
    pub succeeded: bool,
    pub stdout: String,
    /// Both streams, and the exit status.
    pub transcript: String,
}

impl Finished {
    pub fn run(command: &mut Command) -> Result<Self> {
        let output = command.output();
        let output = output.with_context(|| format!("cannot start {:?}", command.get_program()))?;
        let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let transcript = format!("{stdout}{stderr}{}", output.status);
        Ok(Self { succeeded: output.status.success(), stdout, transcript })
    }

    pub fn outcome(self, name: impl Into<String>) -> Outcome {
        let verdict =
            if self.succeeded { Verdict::Passed } else { Verdict::Failed(self.transcript) };
        Outcome::new(name, verdict)
    }

    /// The outcomes that this test runner reported, under `title`. It is one more failure if there
    /// are none, or if the runner failed and they do not say why.
    pub fn reporting(self, title: &str, mut outcomes: Vec<Outcome>) -> Vec<Outcome> {
        for outcome in &mut outcomes {
            outcome.name = format!("{title} {}", outcome.name);
        }
        let any_failed = outcomes.iter().any(|found| matches!(found.verdict, Verdict::Failed(_)));
        if outcomes.is_empty() || !(self.succeeded || any_failed) {
            outcomes.push(Outcome::new(title, Verdict::Failed(self.transcript)));
        }
        outcomes
    }
}

#[derive(Default)]
pub struct Tally {
    passed: usize,
    skipped: usize,
    excepted: usize,
    pub problems: Vec<String>,
}

impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { passed, skipped, excepted, problems } = self;
        let failed = problems.len();
        write!(f, "{passed} passed, {skipped} skipped, {excepted} excepted, {failed} failed")
    }
}

pub fn judge<'a>(
    outcomes: impl IntoIterator<Item = &'a Outcome>,
    exceptions: impl IntoIterator<Item = &'a Exception>,
) -> Tally {
    let (mut tally, mut unused) = (Tally::default(), Vec::from_iter(exceptions));
    for Outcome { name, verdict } in outcomes {
        let place = unused.iter().position(|exception| exception.test == *name);
        match (verdict, place.map(|place| unused.remove(place))) {
            (Verdict::Skipped, _) => tally.skipped += 1,
            (Verdict::Passed, None) => tally.passed += 1,
            (Verdict::Passed, Some(_)) => {
                tally.problems.push(format!("PASSES, so remove its exception: {name}"));
            }
            (Verdict::Failed(output), None) => {
                tally.problems.push(format!("FAILED: {name}\n{output}"));
            }
            (Verdict::Failed(output), Some(Exception { fails_with, .. })) => {
                if output.contains(fails_with) {
                    tally.excepted += 1;
                } else {
                    let how = format!("without its exception's `{fails_with}`");
                    tally.problems.push(format!("FAILED {how}: {name}\n{output}"));
                }
            }
        }
    }
    for Exception { test, .. } in unused {
        tally.problems.push(format!("NOT FOUND, but listed as an exception: {test}"));
    }
    if tally.passed + tally.skipped + tally.excepted + tally.problems.len() == 0 {
        tally.problems.push("NOTHING was found to run".into());
    }
    tally
}

#[cfg(test)]
mod tests {
    use super::*;

    fn problems(outcomes: &[(&str, Option<&str>)], excepted: &[&str]) -> Vec<String> {
        let outcomes = Vec::from_iter(outcomes.iter().map(|(name, output)| {
            Outcome::new(*name, output.map_or(Verdict::Passed, |text| Verdict::Failed(text.into())))
        }));
        let exceptions = Vec::from_iter(excepted.iter().map(|test| Exception {
            part: crate::compat::Part::Rust,
            test: test.to_string(),
            fails_with: "found 12".into(),
            reason: "it pinned 10".into(),
            amendment: None,
        }));
        let first_word = |problem: &String| problem.split([' ', ':', ',']).take(1).collect();
        judge(&outcomes, &exceptions).problems.iter().map(first_word).collect()
    }

    #[test]
    fn an_exception_excuses_only_its_own_failure() {
        assert!(problems(&[("a", Some("but found 12")), ("b", None)], &["a"]).is_empty());
        assert_eq!(problems(&[("a", Some("but found 13"))], &["a"]), ["FAILED"]);
        assert_eq!(
            problems(&[("a", Some("found 12")), ("b", Some("found 12"))], &["a"]),
            ["FAILED"]
        );
    }

    #[test]
    fn stale_exceptions_and_empty_runs_are_problems() {
        assert_eq!(problems(&[("a", None)], &["a", "gone"]), ["PASSES", "NOT"]);
        assert_eq!(problems(&[], &[]), ["NOTHING"]);
    }

    #[test]
    fn a_runner_that_dies_after_some_passes_has_failed() {
        let died = Finished { succeeded: false, stdout: String::new(), transcript: "abort".into() };
        let outcomes = died.reporting("suite", vec![Outcome::new("a", Verdict::Passed)]);
        assert_eq!(outcomes[1], Outcome::new("suite", Verdict::Failed("abort".into())));
    }
}
