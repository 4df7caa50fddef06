//! The list of releases, and their files.

use super::Part;
use crate::workspace::{git, root, unpack};
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::Path;

pub const LIST: &str = "xtask/src/compat/releases.toml";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct List {
    release: Vec<Release>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Release {
    pub version: String,
    commit: String,
    #[serde(default)]
    pub opt_level: BTreeMap<String, u8>,
    #[serde(default)]
    pub example_arguments: BTreeMap<String, Vec<String>>,
    #[serde(default, rename = "exception")]
    pub exceptions: Vec<Exception>,
}

/// A test of a release that today's code is right to fail.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Exception {
    pub part: Part,
    pub test: String,
    /// Text in the test's output, so that the exception excuses no other failure.
    pub fails_with: String,
    pub reason: String,
    pub amendment: Option<Amendment>,
}

/// A change to a Rust test with which it must pass, so that the rest of it is still checked.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Amendment {
    /// From the folder of the test's main file.
    file: String,
    from: String,
    to: String,
}

impl Amendment {
    pub fn apply(&self, folder: &Path) -> Result<()> {
        let Self { file, from, to } = self;
        let path = folder.join(file);
        let text = std::fs::read_to_string(&path).with_context(|| format!("{LIST}: {file}"))?;
        let count = text.matches(from).count();
        ensure!(count == 1, "{LIST}: {file} has `{from}` {count} times, and not once");
        Ok(std::fs::write(path, text.replace(from, to))?)
    }
}

/// The releases, each of which is in this clone.
pub fn list() -> Result<Vec<Release>> {
    let text = std::fs::read_to_string(root().join(LIST)).context(LIST)?;
    let releases = toml::from_str::<List>(&text).context(LIST)?.release;
    ensure!(!releases.is_empty(), "{LIST} names no release");
    for Release { version, commit, exceptions, .. } in &releases {
        git(&["cat-file", "-e", &format!("{commit}^{{commit}}")]).with_context(|| {
            format!(
                "release {version} is commit {commit}, which is not here. This needs a clone \
                 with its history: in a shallow one, run `git fetch --unshallow`"
            )
        })?;
        for Exception { test, fails_with, reason, .. } in exceptions {
            let is_filled = !fails_with.trim().is_empty() && !reason.trim().is_empty();
            ensure!(is_filled, "{LIST}: {test} has an empty `fails-with` or `reason`");
        }
    }
    Ok(releases)
}

impl Release {
    /// Writes the release's files into `folder`, and lists them.
    pub fn unpack(&self, folder: &Path) -> Result<Vec<String>> {
        unpack(&self.commit, folder)?;
        let names = git(&["ls-tree", "-r", "-z", "--name-only", &self.commit])?;
        Ok(String::from_utf8(names)?.split_terminator('\0').map(String::from).collect())
    }
}
