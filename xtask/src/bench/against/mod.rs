//! `cargo xtask bench --against REV`: today's code beside an earlier commit's, in turns.

mod measures;
mod mission;
mod sides;
mod table;
mod tables;

use super::driver::{Tree, Workload};
use super::machine::{onboard_instructions, processor};
use super::sets::{Choice, Source, data_folder};
use super::simulated;
use super::speed::SpeedArguments;
use anyhow::{Context, Result, ensure};
use clap::builder::PossibleValuesParser;
use sides::Sides;
use std::path::{Path, PathBuf};
use std::time::Instant;
use table::Table;
use tables::{Definition, TABLES};

#[derive(clap::Args)]
#[group(id = "comparison")]
pub struct Arguments {
    /// Compare with this commit in place of OctoMap, each at its own defaults and ranges. Writes
    /// against.md and against.json.
    #[arg(long, value_name = "REV", conflicts_with_all = ["no_peer", "peer_frames"])]
    against: Option<String>,
    /// Make only these tables of the comparison.
    #[arg(long, value_name = "TABLE", requires = "against", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(TABLES.iter().map(|table| table.name)))]
    only: Vec<String>,
}

impl Arguments {
    pub fn is_chosen(&self) -> bool {
        self.against.is_some()
    }
}

pub fn run(arguments: Arguments, common: SpeedArguments) -> Result<()> {
    let SpeedArguments { sets, repeats, quick, output, .. } = common.settled()?;
    let earlier = Tree::at(&arguments.against.unwrap_or_default())?;
    let is_wanted = |name| arguments.only.is_empty() || arguments.only.iter().any(|it| it == name);
    let chosen = Vec::from_iter(TABLES.iter().filter(|table| is_wanted(table.name)));
    let sources = sources(&sets, &chosen)?;
    for source in &sources {
        source.load_first()?;
    }
    // Where times mean nothing, a build of the example `driver` will do for both.
    let built = std::env::var_os("FIESTA_DRIVER").filter(|_| quick).map(PathBuf::from);
    let build = |tree: &Tree| built.clone().map_or_else(|| tree.build(None, quick), Ok);
    let (then, today) = (build(&earlier)?, build(&Tree::today())?);

    let conditions = format!(
        "Today against {} (then). {}, {}. One thread's CPU time unless a table says otherwise. A \
         cell is the median of {repeats} repeats, and a ratio's has the least and the greatest.",
        earlier.name,
        processor(),
        onboard_instructions()
    );
    let mut tables =
        Vec::from_iter(chosen.iter().map(|it| Table::new(it.name, it.caption, it.columns)));
    let mut text = String::new();
    for source in &sources {
        let work = workload(source)?;
        let (repeats, at_defaults) = (repeats as usize, Default::default());
        let sides = Sides { work: &work, then: &then, today: &today, repeats, quick, at_defaults };
        for (definition, table) in chosen.iter().zip(&mut tables) {
            if sets.inputs.is_empty() && !definition.sets.concat().contains(&&*source.name) {
                continue;
            }
            let (title, start) = (format!("{}: {}", source.name, table.name), Instant::now());
            let values = (definition.measure)(&sides).context(title.clone())?;
            if !values.is_empty() {
                eprintln!("{title}, {:.1} s", start.elapsed().as_secs_f64());
                table.add(&work.set, values);
            }
        }
        // A long run that is cut short keeps what it has.
        text = write(&output, &conditions, &tables)?;
    }
    ensure!(!tables.iter().all(Table::is_empty), "no chosen table applies to these inputs");
    println!("{text}");
    eprintln!("wrote against.md and against.json in {}", output.display());
    Ok(())
}

/// The inputs that are named, or else each table's own that are at hand.
fn sources(choice: &Choice, tables: &[&Definition]) -> Result<Vec<Source>> {
    let mut choice = choice.clone();
    if choice.inputs.is_empty() {
        let has_data = data_folder().is_some();
        for name in tables.iter().flat_map(|table| table.sets.concat()) {
            let is_new = !choice.inputs.contains(&name.into());
            if is_new && (has_data || simulated::NAMES.contains(&name)) {
                choice.inputs.push(name.into());
            }
        }
        ensure!(!choice.inputs.is_empty(), "these tables need FIESTA_DATA, or an input");
    }
    choice.resolve(&[])
}

fn workload(source: &Source) -> Result<Workload> {
    let mut set = source.load()?;
    if let [scan] = &set.frames[..]
        && scan.sweep().is_some()
    {
        let later = |number| scan.time().unwrap_or_default() + 0.1 * number as f64;
        let count = source.choice.frames.unwrap_or(10).min(10);
        set.frames = (0..count).map(|number| scan.clone().with_time(later(number))).collect();
        set.voxel = source.choice.voxel.unwrap_or(0.1);
    }
    Workload::new(source, set)
}

/// Gives the Markdown.
fn write(folder: &Path, conditions: &str, tables: &[Table]) -> Result<String> {
    let tables = Vec::from_iter(tables.iter().filter(|table| !table.is_empty()));
    let text =
        format!("{conditions}\n{}", String::from_iter(tables.iter().map(|it| it.markdown())));
    let json = serde_json::json!({ "conditions": conditions, "tables": tables });
    std::fs::write(folder.join("against.md"), &text)?;
    std::fs::write(folder.join("against.json"), serde_json::to_string_pretty(&json)?)?;
    Ok(text)
}
