//! The release's C and C++ tests, examples and snippets, on today's library.

use super::outcome::{Finished, Outcome};
use super::{Job, Site, junit};
use crate::workspace::root;
use anyhow::Result;
use std::path::Path;

pub fn tests<'a>(site: &'a Site<'_>) -> Vec<Job<'a>> {
    let job = |title: &'static str, package: &'a Path, only| {
        Job::new(title, move || build_and_test(site, title, package, only))
    };
    // The release's own header stands for a program that is not compiled again, and so shows a
    // changed layout or constant. The C++ header is a shell round the C one.
    vec![
        job("C and C++", root(), None),
        job("C with the release's header", &site.tree, Some("from_c")),
    ]
}

/// Installs today's library with the headers and CMake files of the tree `package`.
fn build_and_test(
    site: &Site<'_>,
    title: &str,
    package: &Path,
    only: Option<&str>,
) -> Result<Vec<Outcome>> {
    let folder = site.new_folder()?;
    let prefix = folder.join("prefix").display().to_string();
    let library = site.today.shared_library("fiesta_c")?.display();
    let package = package.join("crates/fiesta-c").display().to_string();
    let tests = site.tree.join("crates/fiesta-c/tests").display().to_string();
    let steps: [&[&str]; 4] = [
        &["-S", &package, "-B", "package", &format!("-DFIESTA_LIBRARY={library}")],
        &["--install", "package", "--prefix", &prefix],
        &["-S", &tests, "-B", "tests", &format!("-DCMAKE_PREFIX_PATH={prefix}")],
        &["--build", "tests", "--target", only.unwrap_or("all")],
    ];
    for step in steps {
        let finished = Finished::run(site.command("cmake").current_dir(&folder).args(step))?;
        if !finished.succeeded {
            return Ok(vec![finished.outcome(title)]);
        }
    }
    let report = folder.join("report.xml");
    let mut ctest = site.command("ctest");
    ctest.current_dir(folder.join("tests")).arg("--output-junit").arg(&report);
    ctest.args(["--tests-regex", &format!("^{}$", only.unwrap_or(".*"))]);
    Ok(Finished::run(&mut ctest)?.reporting(title, junit::read(&report)?))
}
