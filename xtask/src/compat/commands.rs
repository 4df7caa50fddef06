//! Today's program, on the release's documented commands, settings files and saved maps.

use super::markdown::Block;
use super::outcome::{Finished, Outcome, Verdict};
use super::{Job, Site, inputs};
use anyhow::Result;
use std::path::Path;

#[derive(Debug, PartialEq)]
struct Step {
    line: String,
    /// Its standard output, where the page shows that.
    prints: Option<String>,
}

impl Step {
    fn new(line: impl Into<String>) -> Self {
        Self { line: line.into(), prints: None }
    }
}

/// Each block has a folder of its own, in which its commands run in order.
pub fn documented<'a>(site: &'a Site<'_>) -> Result<Vec<Job<'a>>> {
    let mut jobs = Vec::new();
    for Block { place, language, code } in site.blocks()? {
        let (steps, settings) = match language.as_str() {
            "sh" | "console" => (steps(&code), None),
            "toml" => {
                let line = "fiesta map data.bag --config settings.toml -o map.fiesta --topic";
                (vec![Step::new(format!("{line} {}", inputs::CLOUD_TOPIC))], Some(code))
            }
            _ => continue,
        };
        if !steps.is_empty() {
            jobs.push(Job::new(&place.clone(), move || {
                let folder = site.folder_with_inputs()?;
                if steps.iter().any(|step| step.line.contains(" room")) {
                    inputs::write_room(&folder, site.today)?;
                }
                if let Some(settings) = settings {
                    std::fs::write(folder.join("settings.toml"), settings)?;
                }
                steps.iter().map(|step| take(site, &folder, &place, step)).collect()
            }));
        }
    }
    Ok(jobs)
}

/// What a map holds is for the release's Rust tests to say.
pub fn on_saved_maps<'a>(site: &'a Site<'_>) -> Vec<Job<'a>> {
    let lines = [
        "fiesta info old.fiesta",
        "fiesta verify old.fiesta",
        "fiesta query old.fiesta --at 0,0,0",
        "fiesta export old.fiesta -o old.npz -o old.ply",
        "fiesta view old.fiesta -o old.html",
        "fiesta map data.bag --resume old.fiesta -o new.fiesta",
        "fiesta verify new.fiesta",
    ];
    let jobs = site.files.iter().filter_map(|map| {
        let (copy, lines) = match map.rsplit_once('.')?.1 {
            "fiesta" => ("old.fiesta", lines.to_vec()),
            "changes" => {
                ("old.changes", [&["fiesta export old.changes -o old.fiesta"], &lines[..]].concat())
            }
            _ => return None,
        };
        Some(Job::new(map, move || {
            let folder = site.folder_with_inputs()?;
            std::fs::copy(site.tree.join(map), folder.join(copy))?;
            lines.iter().map(|line| take(site, &folder, map, &Step::new(*line))).collect()
        }))
    });
    jobs.collect()
}

/// The commands of a shell block that run the program.
fn steps(code: &str) -> Vec<Step> {
    let code = code.replace("\\\n", " ").replace("cargo run --release -- ", "fiesta ");
    let mut steps = Vec::new();
    for line in code.lines() {
        if let Some(line) = line.strip_prefix("$ ") {
            steps.push(Step { line: line.into(), prints: Some(String::new()) });
        } else if let Some(Step { prints: Some(prints), .. }) = steps.last_mut() {
            prints.extend([line, "\n"]);
        } else {
            steps.push(Step::new(line.split_once(" #").map_or(line, |(line, _)| line).trim()));
        }
    }
    steps.retain(|step| step.line.split('|').any(|stage| stage.trim().starts_with("fiesta ")));
    steps
}

/// The command must succeed, write each of its outputs, and print what the page shows.
fn take(site: &Site<'_>, folder: &Path, place: &str, step: &Step) -> Result<Outcome> {
    let words = Vec::from_iter(step.line.split_whitespace());
    let name = format!("{place} {}", words.join(" "));
    if site.today.data.is_none() && words.iter().any(|word| inputs::is_real_data(word)) {
        println!("skipped, as FIESTA_DATA is not set: {name}");
        return Ok(Outcome::new(name, Verdict::Skipped));
    }
    // An output may be among the inputs too, so it is not enough that it exists.
    let outputs = words.windows(2).filter(|pair| pair[0] == "-o").map(|pair| pair[1]);
    let written = |output| std::fs::metadata(folder.join(output)).and_then(|it| it.modified()).ok();
    let before = Vec::from_iter(outputs.map(|output| (output, written(output))));

    let mut shell = site.command("bash");
    shell.current_dir(folder).args(["-o", "pipefail", "-c", &step.line]);
    let finished = Finished::run(&mut shell)?;
    let unwritten = before.into_iter().find(|(output, then)| written(output) == *then);
    let verdict = match (unwritten, &step.prints) {
        _ if !finished.succeeded => Verdict::Failed(finished.transcript),
        (Some((output, _)), _) => Verdict::Failed(format!("it did not write {output}")),
        (_, Some(shown)) if !reads_the_same(shown, &finished.stdout) => {
            Verdict::Failed(format!("it printed\n{}and not\n{shown}", finished.stdout))
        }
        _ => Verdict::Passed,
    };
    Ok(Outcome::new(name, verdict))
}

/// Pages round their numbers. What they cut short is a report, of which only the first word is kept to.
fn reads_the_same(shown: &str, printed: &str) -> bool {
    if shown.ends_with("…\n") {
        return shown.split(' ').next() == printed.split(' ').next();
    }
    let [shown, printed] = [shown, printed].map(|text| text.split([',', ' ', '\n']));
    shown.clone().count() == printed.clone().count()
        && shown.zip(printed).all(|(a, b)| {
            a == b
                || matches!([a, b].map(str::parse::<f64>), [Ok(a), Ok(b)] if (a - b).abs() < 1e-5)
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_commands_that_run_the_program_are_taken() {
        let code = "cargo install fiesta\nfiesta-ros2 --ros-args\nssh drone 'bin/fiesta demo'\n\
                    cargo run --release -- demo # a | fiesta b\necho 1 | fiesta query \\\nmap\n";
        assert_eq!(steps(code), ["fiesta demo", "echo 1 | fiesta query  map"].map(Step::new));
    }

    #[test]
    fn printed_text_may_differ_only_by_rounding() {
        assert!(reads_the_same("free,-1\n", "free,-1.0000002\n"));
        for other in ["free,-1.01\n", "unknown,-1\n", "free,-1,0\n", "free"] {
            assert!(!reads_the_same("free,-1\n", other), "{other}");
        }
    }

    #[test]
    fn a_console_block_gives_what_each_command_prints() {
        let found = steps("$ fiesta query map\nx,y\n1,2\n$ ls\nmap\n");
        assert_eq!(
            found,
            [Step { line: "fiesta query map".into(), prints: Some("x,y\n1,2\n".into()) }]
        );
    }
}
