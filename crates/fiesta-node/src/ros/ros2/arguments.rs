//! `--ros-args`, and parameter files.

use super::known::{is_foreign, is_parameter};
use super::names::{Names, for_node};
use crate::Values;
use anyhow::{Context, Result, anyhow, bail, ensure};
use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::{Yaml, YamlLoader};

enum Source<'a> {
    One(String, String),
    File(&'a str),
}

/// Of several values for a parameter, the last counts.
pub fn parse(arguments: &[String], warnings: &mut Vec<String>) -> Result<(Names, Values)> {
    let (mut remaps, mut sources, mut inside) = (Vec::new(), Vec::new(), false);
    let mut arguments = arguments.iter().map(String::as_str);
    while let Some(flag) = arguments.next() {
        let mut value = || arguments.next().with_context(|| format!("{flag} lacks its value"));
        let pair = |text: &str| {
            let pair = text.split_once(":=").map(|(from, to)| (from.to_owned(), to.to_owned()));
            pair.with_context(|| format!("{flag} takes NAME:=VALUE, not {text:?}"))
        };
        match flag {
            "--ros-args" => inside = true,
            _ if !inside => bail!("{flag:?} must come after --ros-args; see --help"),
            "--" => inside = false,
            "-r" | "--remap" => remaps.push(pair(value()?)?),
            "-p" | "--param" => {
                sources.push(pair(value()?).map(|(name, text)| Source::One(name, text))?)
            }
            "--params-file" => sources.push(Source::File(value()?)),
            // These are the shell's business.
            "--log-level" | "--log-config-file" | "--log-file-name" => drop(value()?),
            "-e" | "--enclave" => drop(value()?),
            _ if flag.ends_with("-logs") => {}
            _ => bail!("{flag:?} is no ROS argument that this node takes; see --help"),
        }
    }
    let (names, mut values, mut shared) = (Names::new(&remaps)?, Values::new(), Vec::new());
    for source in sources {
        match source {
            Source::One(key, text) => {
                let Some(name) = for_node(&key, &names.node) else { continue };
                if is_foreign(name) {
                    shared.push(name.into());
                } else {
                    set(&mut values, name.into(), items(&yaml(&text)?).context(key.clone())?);
                }
            }
            Source::File(path) => {
                let file = yaml(&fiesta_map::io::read_text(path)?).context(path.to_owned())?;
                let mut found = Vec::new();
                sections(&file, "", &mut found).context(path.to_owned())?;
                found.retain(|(pattern, _)| matches(&words(pattern), &words(&names.full_name())));
                if found.is_empty() {
                    let note = format!("{path} has no ros__parameters for {}", names.full_name());
                    warnings.push(note);
                }
                for (pattern, section) in found {
                    for (key, value) in section.as_hash().into_iter().flatten() {
                        let name = scalar(key)?;
                        // A section for many nodes may hold what is meant for the others.
                        let is_for_many = pattern.ends_with('*') && !is_parameter(&name);
                        if is_for_many || is_foreign(&name) {
                            shared.push(name);
                            continue;
                        }
                        let value = items(value).with_context(|| format!("{path}, {name}"))?;
                        set(&mut values, name, value);
                    }
                }
            }
        }
    }
    if !shared.is_empty() {
        let names = shared.join(", ");
        warnings
            .push(format!("these are no parameters of this node, and are passed over: {names}"));
    }
    Ok((names, values))
}

/// A launch file leaves blank what its user has not given, and that must not undo a parameter file.
/// A blank list of topics does mean none.
fn set(values: &mut Values, name: String, value: Vec<String>) {
    if value != [""] || name.ends_with("_topics") || !is_parameter(&name) {
        values.insert(name, value);
    }
}

fn yaml(text: &str) -> Result<Yaml> {
    // ROS takes no aliases either, and a few of them can stand for gigabytes.
    let (mut events, mut depth) = (Parser::new_from_str(text), 0);
    loop {
        match events.next_token()?.0 {
            Event::StreamEnd => break,
            Event::Alias(_) => bail!("YAML aliases are not supported"),
            Event::MappingStart(..) | Event::SequenceStart(..) => depth += 1,
            Event::MappingEnd | Event::SequenceEnd => depth -= 1,
            _ => {}
        }
        ensure!(depth <= 32, "the YAML is nested more than 32 deep");
    }
    Ok(YamlLoader::load_from_str(text)?.into_iter().next().unwrap_or(Yaml::Null))
}

fn scalar(value: &Yaml) -> Result<String> {
    Ok(match value {
        Yaml::Real(text) if text.eq_ignore_ascii_case(".inf") => "inf".into(),
        Yaml::String(text) | Yaml::Real(text) => text.clone(),
        Yaml::Integer(number) => number.to_string(),
        Yaml::Boolean(value) => value.to_string(),
        // `-p name:=` is how a launch file leaves one blank.
        Yaml::Null => String::new(),
        _ => bail!("expected a number, a word, or a list of them"),
    })
}

fn items(value: &Yaml) -> Result<Vec<String>> {
    value.as_vec().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(scalar).collect()
}

fn sections<'a>(yaml: &'a Yaml, path: &str, found: &mut Vec<(String, &'a Yaml)>) -> Result<()> {
    let hash =
        yaml.as_hash().ok_or_else(|| anyhow!("expected a node's name, then ros__parameters"))?;
    for (key, value) in hash {
        match scalar(key)?.as_str() {
            "ros__parameters" => found.push((path.into(), value)),
            word => sections(value, &format!("{path}/{word}"), found)?,
        }
    }
    Ok(())
}

fn words(name: &str) -> Vec<&str> {
    name.split('/').filter(|word| !word.is_empty()).collect()
}

/// `*` stands for one word, and `**` for any number.
fn matches(pattern: &[&str], name: &[&str]) -> bool {
    match (pattern, name) {
        (["**", rest @ ..], _) => (0..=name.len()).any(|skip| matches(rest, &name[skip..])),
        ([word, rest @ ..], [first, tail @ ..]) => {
            (*word == "*" || word == first) && matches(rest, tail)
        }
        _ => pattern.is_empty() && name.is_empty(),
    }
}
