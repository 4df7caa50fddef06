//! The release's Rust tests and examples, compiled against today's libraries.
//!
//! This calls rustc itself. Under cargo they would be another workspace, and every library and
//! dependency would be compiled once more.

use super::outcome::{Finished, Outcome, Verdict};
use super::{Job, Site, markdown};
use crate::workspace::{cargo, root};
use anyhow::{Result, ensure};
use serde::Deserialize;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

#[derive(Deserialize)]
struct Metadata {
    packages: Vec<Package>,
}

#[derive(Clone, Deserialize)]
struct Package {
    name: String,
    version: String,
    edition: String,
    manifest_path: PathBuf,
    features: BTreeMap<String, Vec<String>>,
    dependencies: Vec<Dependency>,
    targets: Vec<Target>,
}

#[derive(Clone, Deserialize)]
struct Dependency {
    name: String,
    req: String,
}

#[derive(Clone, Deserialize)]
struct Target {
    name: String,
    kind: Vec<String>,
    src_path: PathBuf,
}

pub fn tests<'a>(site: &'a Site<'_>) -> Result<Vec<Job<'a>>> {
    let jobs = targets(&packages(site)?, "test").into_iter().map(|(package, target)| {
        let title = format!("{}/{}", package.name, target.name);
        Job::new(&title.clone(), move || {
            let mut outcomes = test(site, &package, &target, &title, &[])?;
            let mut amended = Vec::new();
            for exception in &site.release.exceptions {
                let name = exception.test.strip_prefix(&format!("{title} "));
                if let (Some(name), Some(amendment)) = (name, &exception.amendment) {
                    amendment.apply(&target.src_path.with_file_name(""))?;
                    amended.push(name);
                }
            }
            if !amended.is_empty() {
                let title = format!("{title} (amended)");
                outcomes.extend(test(site, &package, &target, &title, &amended)?);
            }
            Ok(outcomes)
        })
    });
    Ok(jobs.collect())
}

/// Runs the tests of these names, or all if there are none.
fn test(
    site: &Site<'_>,
    package: &Package,
    target: &Target,
    title: &str,
    names: &[&str],
) -> Result<Vec<Outcome>> {
    let program = site.new_folder()?.join(&target.name);
    let compiled = Finished::run(rustc(site, package, target, &program).arg("--test"))?;
    if !compiled.succeeded {
        return Ok(vec![compiled.outcome(title)]);
    }
    let mut command = site.command(program);
    command.current_dir(package.manifest_path.with_file_name("")).arg("--exact").args(names);
    let finished = Finished::run(command.env_remove("RUST_TEST_NOCAPTURE"))?;
    let outcomes = reported(&finished.stdout);
    Ok(finished.reporting(title, outcomes))
}

pub fn examples<'a>(site: &'a Site<'_>) -> Result<Vec<Job<'a>>> {
    let packages = packages(site)?;
    let jobs = targets(&packages, "example").into_iter().map(|(package, target)| {
        let title = format!("{}/examples/{}", package.name, target.name);
        Job::new(&title.clone(), move || {
            let folder = site.folder_with_inputs()?;
            let program = folder.join(&target.name);
            let mut finished = Finished::run(&mut rustc(site, &package, &target, &program))?;
            if finished.succeeded {
                let arguments = site.release.example_arguments.get(&target.name);
                let mut command = site.command(program);
                command.current_dir(folder).args(arguments.into_iter().flatten());
                finished = Finished::run(&mut command)?;
            }
            Ok(vec![finished.outcome(title)])
        })
    });
    let mut jobs = Vec::from_iter(jobs);
    jobs.push(Job::new("doc examples", move || doc_examples(site, &packages)));
    Ok(jobs)
}

/// Gathers the examples of every doc comment and page in one file, so that they compile once.
fn doc_examples(site: &Site<'_>, packages: &[Package]) -> Result<Vec<Outcome>> {
    let mut blocks = site.blocks()?;
    blocks.retain(|block| block.language.starts_with("rust"));
    for file in site.files.iter().filter(|file| is_library_source(file)) {
        let source = std::fs::read_to_string(site.tree.join(file))?;
        blocks.extend(markdown::blocks_in_doc_comments(file, &source));
    }
    let modules = blocks.iter().map(|markdown::Block { place, language, code }| {
        let name = place.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        format!("#[doc = {:?}] pub mod {name} {{}}\n", format!("```{language}\n{code}```"))
    });
    let folder = site.new_folder()?;
    std::fs::write(folder.join("docs.rs"), String::from_iter(modules))?;
    let mut rustdoc = compiler(site, "rustdoc", packages);
    let finished = Finished::run(rustdoc.arg("--test").arg(folder.join("docs.rs")))?;
    let mut outcomes = reported(&finished.stdout);
    for Outcome { name, .. } in &mut outcomes {
        // rustdoc says "FILE - MODULE (line N)", and only the module is the same in every run.
        *name = name.split(" - ").skip(1).flat_map(|rest| rest.split(' ')).take(1).collect();
    }
    Ok(finished.reporting("doc", outcomes))
}

fn is_library_source(file: &str) -> bool {
    file.starts_with("crates/") && file.contains("/src/") && file.ends_with(".rs")
}

/// The release's packages, but not its tools.
fn packages(site: &Site<'_>) -> Result<Vec<Package>> {
    let mut command = cargo();
    command.args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
    let finished = Finished::run(command.current_dir(&site.tree))?;
    ensure!(finished.succeeded, "cannot list the release's crates: {}", finished.transcript);
    let mut packages = serde_json::from_str::<Metadata>(&finished.stdout)?.packages;
    let crates = site.tree.canonicalize()?.join("crates");
    packages.retain(|package| package.manifest_path.starts_with(&crates));
    Ok(packages)
}

fn targets(packages: &[Package], kind: &str) -> Vec<(Package, Target)> {
    let of_package = |package: &Package| {
        let targets = package.targets.iter().filter(|target| target.kind == [kind]);
        Vec::from_iter(targets.map(|target| (package.clone(), target.clone())))
    };
    packages.iter().flat_map(of_package).collect()
}

/// rustc or rustdoc, with today's builds of these packages and of what they depend on.
fn compiler(site: &Site<'_>, tool: &str, packages: &[Package]) -> Command {
    let mut command = site.command(std::env::var_os(tool.to_uppercase()).unwrap_or(tool.into()));
    // There rustup picks the toolchain that built the libraries.
    command.current_dir(root());
    command.args(packages.first().map(|package| format!("--edition={}", package.edition)));
    for folder in site.today.dependencies() {
        command.arg(format!("-Ldependency={}", folder.display()));
    }
    let mut requirements = BTreeMap::new();
    for Package { name, version, dependencies, .. } in packages {
        requirements.insert(name, version);
        requirements.extend(dependencies.iter().map(|Dependency { name, req }| (name, req)));
    }
    for (name, requirement) in requirements {
        // If the code needs a library that is gone, the compiler says so.
        let name = name.replace('-', "_");
        for library in site.today.rust_library(&name, requirement) {
            command.arg(format!("--extern={name}={}", library.display()));
        }
    }
    command
}

fn rustc(site: &Site<'_>, package: &Package, target: &Target, program: &Path) -> Command {
    let mut command = compiler(site, "rustc", std::slice::from_ref(package));
    command.arg(&target.src_path).arg("-o").arg(program).arg("--cap-lints=allow");
    if let Some(level) = site.release.opt_level.get(&target.name) {
        command.arg(format!("-Copt-level={level}")).arg("-Ccodegen-units=1");
    }
    command.args(["--crate-name", &target.name.replace('-', "_")]);
    command.args(package.features.keys().map(|feature| format!("--cfg=feature={feature:?}")));
    command.env("CARGO_MANIFEST_DIR", package.manifest_path.with_file_name(""));
    command.env("CARGO_BIN_EXE_fiesta", &site.today.program);
    command
}

/// What Rust's test runner says of each test.
fn reported(stdout: &str) -> Vec<Outcome> {
    let outcomes = stdout.lines().filter_map(|line| {
        let (name, result) = line.strip_prefix("test ")?.split_once(" ... ")?;
        let name = name.trim_end_matches(" - compile").trim_end_matches(" - should panic");
        let verdict = if result == "ok" {
            Verdict::Passed
        } else if result.starts_with("ignored") {
            Verdict::Skipped
        } else {
            let heading = format!("---- {name} stdout ----\n");
            let rest = stdout.split_once(&heading).map_or(stdout, |(_, rest)| rest);
            let end = rest.find("\n---- ").or(rest.rfind("\nfailures:")).unwrap_or(rest.len());
            Verdict::Failed(rest[..end].trim().into())
        };
        Some(Outcome::new(name, verdict))
    });
    let mut outcomes = Vec::from_iter(outcomes);
    if !stdout.contains("\ntest result: ") {
        outcomes.push(Outcome::new("(the runner died)", Verdict::Failed(stdout.into())));
    }
    outcomes
}

#[cfg(test)]
mod tests {
    use super::*;

    const RUN: &str = "test a ... ok\ntest b ... FAILED\ntest c ... ignored, slow\n\
        test d ... FAILED\n\nfailures:\n\n---- b stdout ----\none\n\n---- d stdout ----\ntwo\n\n\
        failures:\n    b\n    d\n\ntest result: FAILED. 1 passed; 2 failed\n";

    #[test]
    fn each_failure_has_its_own_output() {
        let verdicts = Vec::from_iter(reported(RUN).into_iter().map(|outcome| outcome.verdict));
        let failed = |output: &str| Verdict::Failed(output.into());
        assert_eq!(verdicts, [Verdict::Passed, failed("one"), Verdict::Skipped, failed("two")]);
    }

    #[test]
    fn an_excepted_failure_cannot_hide_a_crash() {
        let outcomes = reported("test b ... FAILED\n");
        assert_eq!(outcomes[1].name, "(the runner died)");
    }
}
