//! What is wrong with a recording.

use crate::errors::{raise, spelled};
use crate::options::Config;
use fiesta_map::{Check, Verdict};
use pyo3::prelude::*;
use std::path::PathBuf;

/// The verdict, its reason, the agreement before and after, the options to change, and the warnings.
type Found = (&'static str, String, Option<[f64; 2]>, Vec<(String, String)>, Vec<String>);

#[pyfunction]
pub fn check(py: Python<'_>, path: PathBuf, config: &Config) -> PyResult<Found> {
    let check = py.detach(|| Check::of(path, &config.0)).map_err(raise)?;
    let verdict = match check.verdict {
        Verdict::Right => "right",
        Verdict::Misread => "misread",
        Verdict::PoorPoses => "poor poses",
        _ => "cannot tell",
    };
    let changes = check.changes().map(|(key, text)| (key.keyword(), text.into())).collect();
    Ok((
        verdict,
        check.summary,
        check.agreement,
        changes,
        check.warnings.iter().map(spelled).collect(),
    ))
}
