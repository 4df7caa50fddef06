//! The crates.

use super::Site;
use crate::bench::program::output_of;
use crate::workspace::{VERSION, run};
use anyhow::{Result, ensure};
use flate2::read::GzDecoder;
use std::collections::BTreeSet;
use std::fs::{self, File};

const PUBLISHED: [&str; 18] = [
    "cli", "core", "esdf", "frames", "grid", "index", "io", "map", "node", "plan", "query",
    "raycast", "ros2", "sim", "stream", "surface", "track", "view",
];

/// Crates in the tree of a program that takes only the engine and an index, the two among them.
const MOST_DEPENDENCIES: usize = 35;

pub fn build_and_check(site: &Site) -> Result<()> {
    let install = ["install", "--locked", "--root", "installed", "--git", &site.url, "fiesta-cli"];
    run(site.command("cargo").args(install))?;
    run(site.command(site.scratch.join("installed/bin/fiesta")).arg("demo"))?;
    packaged(site)?;
    engine_alone(site)
}

/// The packages need one another from a registry, so a patch points at their unpacked copies.
fn packaged(site: &Site) -> Result<()> {
    let names = PUBLISHED.map(|name| format!("fiesta-{name}"));
    let mut package = site.command("cargo");
    package.current_dir(&site.clone).args(["package", "--no-verify", "--exclude-lockfile"]);
    run(package.args(names.iter().flat_map(|name| ["--package", name])))?;

    let unpacked = site.scratch.join("unpacked");
    let mut manifest = String::from(
        "[workspace]\nresolver = \"3\"\nmembers = [\"fiesta-*\"]\n[patch.crates-io]\n",
    );
    for name in &names {
        let file = format!("{name}-{VERSION}.crate");
        fs::copy(site.builds.join("package").join(&file), site.output.join(&file))?;
        tar::Archive::new(GzDecoder::new(File::open(site.output.join(&file))?))
            .unpack(&unpacked)?;
        manifest += &format!("{name}.path = \"{name}-{VERSION}\"\n");
    }
    fs::write(
        unpacked.join("Cargo.toml"),
        manifest + "[profile.release.package]\nlibsqlite3-sys.opt-level = 1\n",
    )?;
    fs::copy(site.clone.join("Cargo.lock"), unpacked.join("Cargo.lock"))?;
    let demo = ["run", "--release", "--package", "fiesta-cli", "--", "demo"];
    run(site.command("cargo").current_dir(&unpacked).args(demo))?;
    run(site.command("cargo").current_dir(&unpacked).args(["check", "--package", "fiesta-ros2"]))
}

fn engine_alone(site: &Site) -> Result<()> {
    let (folder, url) = (site.scratch.join("outside"), &site.url);
    fs::create_dir_all(folder.join("src"))?;
    fs::copy(
        site.clone.join("crates/fiesta-esdf/examples/own_occupancy.rs"),
        folder.join("src/main.rs"),
    )?;
    let manifest = format!(
        "[package]\nname = \"outside\"\nedition = \"2024\"\n[dependencies]\n\
         fiesta-esdf.git = {url:?}\nfiesta-index.git = {url:?}\n"
    );
    fs::write(folder.join("Cargo.toml"), manifest)?;
    run(site.command("cargo").current_dir(&folder).args(["run", "--release"]))?;
    let tree = ["tree", "--edges", "normal", "--prefix", "none"];
    let tree = output_of(site.command("cargo").current_dir(&folder).args(tree))?;
    let crates: BTreeSet<_> =
        tree.lines().skip(1).filter_map(|line| line.split(' ').next()).collect();
    println!("the engine and an index need {} crates: {crates:?}", crates.len());
    ensure!(crates.len() <= MOST_DEPENDENCIES, "that is more than {MOST_DEPENDENCIES}");
    Ok(())
}
