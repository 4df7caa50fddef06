//! `cargo xtask compat`: what was written against a release still works on today's code.
//!
//! Each release's tree is read from git into a temporary folder. Its libraries are never built.
//! Instead its Rust tests, examples and doc examples are compiled against today's debug build, its
//! Python tests import today's package, and its C and C++ tests link today's library, with today's
//! headers and with its own. Today's program runs the commands and settings files of its docs, and
//! opens its saved maps. Whatever needs a real recording is skipped unless `FIESTA_DATA` is set.
//! Not covered: the ROS 2 node, the web page in a browser, and the scripts that compare the
//! program with other readers.
//!
//! Everything must pass but the exceptions in `releases.toml`, beside this file. Each of those must
//! exist, fail in the way that it states, and pass with its amendment if it has one. To add a
//! release, add its commit there. If its commands or examples name files that are new, make them
//! in `inputs.rs`.

mod c;
mod commands;
mod inputs;
mod junit;
mod markdown;
mod outcome;
mod python;
mod release;
mod rust;
mod today;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use outcome::Outcome;
use release::Release;
use std::ffi::OsStr;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;
use today::Today;

#[derive(clap::Args)]
pub struct Arguments {
    /// Only these parts.
    parts: Vec<Part>,

    /// How many programs to compile or run at once. [default: one for each core]
    #[arg(long, short)]
    jobs: Option<NonZero<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
enum Part {
    /// The tests in each crate's `tests` folder, the program's among them.
    Rust,
    /// The Rust examples, and those in doc comments and pages.
    Examples,
    /// The Python tests and snippets.
    Python,
    /// The C and C++ tests, examples and snippets.
    C,
    /// The commands and settings files of the README and the docs.
    Commands,
    /// The saved maps and streams of changes.
    Maps,
}

/// One release beside today's build.
struct Site<'a> {
    release: &'a Release,
    today: &'a Today,
    /// The release's files.
    tree: PathBuf,
    /// Their paths within `tree`.
    files: Vec<String>,
    /// The files that the release's commands and examples name.
    inputs: PathBuf,
    scratch: PathBuf,
}

impl Site<'_> {
    /// A command that finds today's program, and no display on which to open a browser.
    fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.tree).env("FIESTA", &self.today.program);
        command.env("PATH", &self.today.search_path).env("RUST_BACKTRACE", "0");
        command.envs(self.today.data.iter().map(|data| ("FIESTA_DATA", data)));
        for name in ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"] {
            command.env_remove(name);
        }
        command
    }

    fn new_folder(&self) -> Result<PathBuf> {
        Ok(tempfile::tempdir_in(&self.scratch)?.keep())
    }

    /// A new folder with a copy of the inputs.
    fn folder_with_inputs(&self) -> Result<PathBuf> {
        let folder = self.new_folder()?;
        crate::workspace::run(
            Command::new("cp").arg("-R").arg(self.inputs.join(".")).arg(&folder),
        )?;
        Ok(folder)
    }

    /// The code blocks of the README and the docs.
    fn blocks(&self) -> Result<Vec<markdown::Block>> {
        let mut blocks = Vec::new();
        for page in self.files.iter().filter(|file| file.ends_with(".md")) {
            blocks.extend(markdown::blocks(page, &std::fs::read_to_string(self.tree.join(page))?));
        }
        Ok(blocks)
    }
}

/// Work that can run beside other work. An error means that the check itself could not be made.
struct Job<'a> {
    title: String,
    work: Box<dyn FnOnce() -> Result<Vec<Outcome>> + Send + 'a>,
}

impl<'a> Job<'a> {
    fn new(title: &str, work: impl FnOnce() -> Result<Vec<Outcome>> + Send + 'a) -> Self {
        Self { title: title.into(), work: Box::new(work) }
    }
}

pub fn run(Arguments { parts, jobs }: Arguments) -> Result<()> {
    let chosen = |part: &&Part| parts.is_empty() || parts.contains(part);
    let parts: Vec<_> = Part::value_variants().iter().filter(chosen).copied().collect();
    let workers = jobs.map_or_else(std::thread::available_parallelism, Ok)?.get();
    let releases = release::list()?;
    let today = Today::build()?;
    let mut problems = 0;
    for release in &releases {
        println!("release {}", release.version);
        let scratch = tempfile::tempdir()?;
        let [tree, inputs] = ["tree", "inputs"].map(|name| scratch.path().join(name));
        let files = release.unpack(&tree)?;
        inputs::write(&inputs, &today)?;
        let scratch = scratch.path().into();
        let site = Site { release, today: &today, tree, files, inputs, scratch };
        let outcomes = run_parts(&site, &parts, workers)?;
        for &part in &parts {
            let found = outcomes.iter().filter(|(of, _)| *of == part).map(|(_, outcome)| outcome);
            let excepted = release.exceptions.iter().filter(|exception| exception.part == part);
            let tally = outcome::judge(found, excepted);
            tally.problems.iter().for_each(|problem| println!("\n{problem}\n"));
            println!("{part:?}: {tally}");
            problems += tally.problems.len();
        }
    }
    ensure!(
        problems == 0,
        "today's code does not keep to the releases: see the problems above, {problems} in all. \
         Mend the code, unless {} allows an exception",
        release::LIST
    );
    Ok(())
}

fn run_parts(site: &Site<'_>, parts: &[Part], workers: usize) -> Result<Vec<(Part, Outcome)>> {
    let mut queue = Vec::new();
    for &part in parts {
        let jobs = match part {
            Part::Rust => rust::tests(site)?,
            Part::Examples => rust::examples(site)?,
            Part::Python => python::tests(site),
            Part::C => c::tests(site),
            Part::Commands => commands::documented(site)?,
            Part::Maps => commands::on_saved_maps(site),
        };
        queue.extend(jobs.into_iter().map(|job| (part, job)));
    }
    let queue = Mutex::new(queue.into_iter());
    let next = || queue.lock().expect("nothing panics under the lock").next();
    let work = || -> Result<Vec<_>> {
        let mut outcomes = Vec::new();
        while let Some((part, Job { title, work })) = next() {
            let start = Instant::now();
            let found = work().map_err(|error| error.context(title.clone()))?;
            println!("{:5.0} s  {title}", start.elapsed().as_secs_f64());
            outcomes.extend(found.into_iter().map(|outcome| (part, outcome)));
        }
        Ok(outcomes)
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..workers).map(|_| scope.spawn(work)).collect();
        let mut outcomes = Vec::new();
        for thread in threads {
            outcomes.extend(thread.join().expect("jobs return their errors")?);
        }
        Ok(outcomes)
    })
}
