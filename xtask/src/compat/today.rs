//! Today's debug build, as cargo describes it.

use crate::workspace::{cargo, root};
use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Stdio;

pub struct Today {
    pub program: PathBuf,
    /// `PATH`, with the program's folder first.
    pub search_path: OsString,
    /// The folder of real recordings.
    pub data: Option<PathBuf>,
    artifacts: Vec<Artifact>,
}

#[derive(Deserialize)]
#[serde(tag = "reason")]
enum Line {
    #[serde(rename = "compiler-artifact")]
    Artifact(Artifact),
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
struct Artifact {
    package_id: String,
    target: Target,
    profile: Profile,
    filenames: Vec<PathBuf>,
    executable: Option<PathBuf>,
}

#[derive(Deserialize)]
struct Target {
    name: String,
}

#[derive(Deserialize)]
struct Profile {
    opt_level: String,
}

impl Today {
    /// Compiles nothing after `cargo build --workspace --all-targets`.
    pub fn build() -> Result<Self> {
        // The examples bring in the development dependencies and their features, as the tests
        // would, at a fraction of the cost.
        let output = cargo()
            .current_dir(root())
            .args(["build", "--locked", "--workspace", "--lib", "--bin", "fiesta", "--examples"])
            .arg("--message-format=json-render-diagnostics")
            .stderr(Stdio::inherit())
            .output()?;
        ensure!(output.status.success(), "today's code does not build");
        let mut artifacts = Vec::new();
        for line in serde_json::Deserializer::from_slice(&output.stdout).into_iter() {
            if let Line::Artifact(artifact) = line? {
                artifacts.push(artifact);
            }
        }
        let named = artifacts.iter().filter(|artifact| artifact.target.name == "fiesta");
        let program = named.into_iter().find_map(|artifact| artifact.executable.clone());
        let program = program.context("cargo built no program named fiesta")?;
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders = program.parent().map(PathBuf::from).into_iter();
        let search_path = std::env::join_paths(folders.chain(std::env::split_paths(&inherited)))?;
        let data = std::env::var_os("FIESTA_DATA").map(std::path::absolute).transpose()?;
        if data.is_none() {
            println!("FIESTA_DATA is not set: whatever needs real data is skipped");
        }
        Ok(Self { program, search_path, data, artifacts })
    }

    /// The folders of the compiled dependencies. Cargo gives each its own.
    pub fn dependencies(&self) -> BTreeSet<&Path> {
        let files = self.artifacts.iter().flat_map(|artifact| &artifact.filenames);
        files.filter_map(|file| file.parent()).collect()
    }

    /// The code and the metadata of the Rust library of this name. Of several, it is one that meets
    /// the version requirement, and then not the unoptimised copy that build scripts use.
    pub fn rust_library(&self, name: &str, requirement: &str) -> &[PathBuf] {
        let series = series(requirement.trim_start_matches(['^', '=', '~']));
        let rank = |artifact: &Artifact| {
            let version = artifact.package_id.rsplit(['@', '#']).next().unwrap_or_default();
            (self::series(version) == series, artifact.profile.opt_level != "0")
        };
        let best = self.files(name, "rlib").max_by_key(|(artifact, _)| rank(artifact));
        best.map_or(&[], |(artifact, _)| &artifact.filenames)
    }

    /// An example of this name.
    pub fn executable(&self, name: &str) -> Result<&Path> {
        let mut named = self.artifacts.iter().filter(|artifact| artifact.target.name == name);
        let found = named.find_map(|artifact| artifact.executable.as_deref());
        found.with_context(|| format!("cargo built no program named {name}"))
    }

    pub fn shared_library(&self, name: &str) -> Result<&Path> {
        let found = self.files(name, std::env::consts::DLL_EXTENSION).next();
        Ok(found.with_context(|| format!("cargo built no shared library named {name}"))?.1)
    }

    fn files(&self, name: &str, extension: &str) -> impl Iterator<Item = (&Artifact, &Path)> {
        self.artifacts
            .iter()
            .filter(move |artifact| artifact.target.name == name)
            .flat_map(|artifact| artifact.filenames.iter().map(move |file| (artifact, &**file)))
            .filter(move |(_, file)| file.extension().is_some_and(|found| found == extension))
    }
}

/// The first number that is not 0, and its place, which compatible versions share.
fn series(version: &str) -> Option<(usize, &str)> {
    version.split('.').enumerate().find(|(_, number)| *number != "0")
}
