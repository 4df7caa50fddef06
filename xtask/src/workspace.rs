//! Where the project is, and running tools in it.

use anyhow::{Context, Result, ensure};
use std::path::{Path, PathBuf};
use std::process::Command;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace")
}

pub fn target_folder() -> Result<PathBuf> {
    let chosen = std::env::var_os("CARGO_TARGET_DIR").map(std::path::absolute).transpose()?;
    Ok(chosen.unwrap_or_else(|| root().join("target")))
}

pub fn cargo() -> Command {
    Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()))
}

pub fn python() -> std::ffi::OsString {
    std::env::var_os("PYTHON").unwrap_or("python3".into())
}

/// Shows the command's output as it comes, and fails if the command does.
pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(status.success(), "{command:?} ended with {status}");
    Ok(())
}

/// What git prints.
pub fn git(arguments: &[&str]) -> Result<Vec<u8>> {
    let output = Command::new("git").current_dir(root()).args(arguments).output();
    let output = output.context("cannot start git")?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(output.stdout)
}

/// Writes a commit's files into `folder`.
pub fn unpack(commit: &str, folder: &Path) -> Result<()> {
    Ok(tar::Archive::new(&git(&["archive", "--format=tar", commit])?[..]).unpack(folder)?)
}
