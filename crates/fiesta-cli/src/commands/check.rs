//! `fiesta check`.

use crate::options::{EveryFlag, map_command};
use crate::report::{self, Lines};
use crate::{Report, console};
use anyhow::Result;
use fiesta_map::{Check, Config, Reading, Verdict};
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// A ROS bag, or a folder of depth images or scans
    #[arg(value_name = "INPUT")]
    path: PathBuf,

    /// TOML whose keys are these flags, or a launch file of the original FIESTA; flags win
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    #[command(flatten)]
    flags: EveryFlag,
}

pub fn run(Arguments { path, config, flags }: Arguments) -> Result<Report> {
    let given = flags.0.or(&config.as_ref().map(Config::read).transpose()?.unwrap_or_default());
    given.notes().iter().for_each(console::note);
    let check = Check::of(&path, &given)?;
    let warnings =
        Vec::from_iter(given.warnings().iter().chain(&check.warnings).map(ToString::to_string));
    warnings.iter().for_each(console::warn);

    let mut own = flags.0;
    check.changes().try_for_each(|(key, text)| own.set(key.name(), text))?;
    let file = config
        .iter()
        .flat_map(|file| fiesta_map::Key::new("config").arguments(&file.to_string_lossy()));
    let command = map_command(&path, &own, &Vec::from_iter(file));

    let mut lines = Lines::default();
    lines.add(
        "Compared",
        format!("{} of {} frames", check.frames_compared, report::count(check.frames)),
    );
    if let Some([given, best]) = check.agreement {
        lines.add("Agreement", table(given, &check.readings));
        if best != given {
            lines.add("Mended", format!("{}  {}", percent(best), quoted(&check.arguments())));
        }
    }
    lines.add("Verdict", &check.summary);
    lines.add("To map it", &command);

    let readings = check.readings.iter().map(|it| {
        json!({ "suspect": it.suspect, "flags": it.arguments, "agreement": it.agreement, "better": it.is_better })
    });
    let size = |it: fiesta_map::PoseError| json!({ "metres": it.metres, "degrees": it.degrees });
    let json = json!({
        "verdict": match check.verdict {
            Verdict::Right => "right",
            Verdict::Misread => "misread",
            Verdict::PoorPoses => "poor poses",
            _ => "cannot tell",
        },
        "summary": check.summary,
        "flags": check.arguments(),
        "map_command": command,
        "agreement": check.agreement.map(|[given, _]| given),
        "agreement_with_flags": check.agreement.map(|[_, best]| best),
        "readings": Vec::from_iter(readings),
        "drift": check.drift.map(size),
        "jitter": check.jitter.map(size),
        "frames": check.frames,
        "frames_compared": check.frames_compared,
        "warnings": warnings,
    });
    Ok(Report::new(json, lines))
}

fn percent(share: f64) -> String {
    format!("{:3.0}%", 100.0 * share)
}

fn quoted(words: &[String]) -> String {
    Vec::from_iter(words.iter().map(|word| console::shell_word(word))).join(" ")
}

fn table(given: f64, readings: &[Reading]) -> String {
    let rows = readings.iter().map(|reading| {
        let outcome = reading
            .is_better
            .map_or("as good", |is_better| if is_better { "better" } else { "worse" });
        format!(
            "{}  {outcome:7}  {:22}  {}\n",
            percent(reading.agreement),
            reading.suspect,
            quoted(&reading.arguments)
        )
    });
    format!("{}  as given\n{}", percent(given), String::from_iter(rows))
}
