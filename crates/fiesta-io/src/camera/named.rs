//! The named values in a file of YAML, of JSON, or of `name = value` lines, however they are nested.

use crate::error::{Error, Result, quoted};
use std::collections::BTreeMap;
use yaml_rust2::parser::{Event, Parser};

/// By their names' letters and digits, in lower case. A list is flattened.
#[derive(Debug, Default)]
pub(super) struct Named(BTreeMap<String, Vec<Entry>>);

#[derive(Debug, PartialEq)]
struct Entry {
    line: usize,
    /// Whether it is within something that is named for depth.
    is_of_depth: bool,
    items: Vec<String>,
}

fn plain(name: &str) -> String {
    name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl Named {
    /// `fx=5`, `fx: 5`, `fx,5` or `fx 5`, a line each. Other lines are passed over.
    pub fn of_lines(text: &str) -> Self {
        let mut named = Self::default();
        let is_mark = |letter: char| letter.is_whitespace() || "=:;,|\"'".contains(letter);
        for (line, text) in (1..).zip(text.lines()) {
            let text = text.split('#').next().unwrap_or_default().trim_matches(is_mark);
            if let Some((name, value)) = text.split_once(is_mark)
                && let value = value.trim_matches(is_mark)
                && crate::text::number(value).is_some()
            {
                let entry = Entry { line, is_of_depth: false, items: vec![value.into()] };
                named.0.entry(plain(name)).or_default().push(entry);
            }
        }
        named
    }

    /// JSON is YAML too. It takes the parser's events, so that neither nesting nor aliases can
    /// exhaust the stack or the memory.
    pub fn of_yaml(text: &str) -> Result<Self> {
        // OpenCV's first line is no YAML, and JSON may be indented with tabs.
        let text = text.replacen("%YAML:", "#", 1).replace(['\t', '\u{a0}'], " ");
        let (mut parser, mut named) = (Parser::new_from_str(&text), Self::default());
        // For each open mapping, the name that awaits its value. A list has `Err`.
        let mut open: Vec<Result<Option<String>, ()>> = Vec::new();
        let mut is_new = true;
        loop {
            let (event, mark) = parser.next_token().map_err(|error| {
                let cause = format!("this is neither YAML nor JSON: {}", error.info());
                Error::invalid(cause).at_line(error.marker().line())
            })?;
            crate::limits::check("levels of nesting", open.len() as u64, crate::limits::NESTING)?;
            match (event, open.last_mut()) {
                (Event::StreamEnd, _) => return Ok(named),
                (Event::Scalar(name, ..), Some(Ok(slot @ None))) => {
                    (*slot, is_new) = (Some(plain(&name)), true);
                    continue;
                }
                (Event::Scalar(value, ..), _) => {
                    let names = || open.iter().rev().flatten().flatten();
                    // ROS and OpenCV put a matrix's numbers under `data`.
                    if let Some(name) = names().find(|name| *name != "data") {
                        let entries = named.0.entry(name.clone()).or_default();
                        if std::mem::take(&mut is_new) || entries.is_empty() {
                            let is_of_depth = names().any(|name| name.contains("depth"));
                            entries.push(Entry {
                                line: mark.line(),
                                is_of_depth,
                                items: Vec::new(),
                            });
                        }
                        entries.last_mut().into_iter().for_each(|it| it.items.push(value.clone()));
                    }
                }
                (Event::MappingStart(..), _) => {
                    open.push(Ok(None));
                    continue;
                }
                (Event::SequenceStart(..), _) => {
                    open.push(Err(()));
                    continue;
                }
                (Event::MappingEnd | Event::SequenceEnd, _) => drop(open.pop()),
                (Event::Alias(_), _) => {}
                _ => continue,
            }
            if let Some(Ok(slot)) = open.last_mut() {
                *slot = None;
            }
        }
    }

    /// The first of these names that is there. It must not have two values, unless only one of them
    /// is the depth camera's.
    fn entry(&self, names: &[&str]) -> Result<Option<&Entry>> {
        let Some((name, all)) = names.iter().find_map(|name| self.0.get_key_value(*name)) else {
            return Ok(None);
        };
        let any_depth = all.iter().any(|entry| entry.is_of_depth);
        let mut fitting = all.iter().filter(|entry| entry.is_of_depth == any_depth);
        let first = fitting.next();
        match fitting.find(|other| first.is_some_and(|first| first.items != other.items)) {
            Some(other) => Err(Error::invalid(format!("`{name}` has a second value"))
                .at_line(other.line)
                .with_remedy("give a file with the depth camera alone")),
            None => Ok(first),
        }
    }

    pub fn text(&self, names: &[&str]) -> Result<Option<&str>> {
        Ok(self.entry(names)?.and_then(|entry| entry.items.first()).map(String::as_str))
    }

    pub fn numbers(&self, names: &[&str]) -> Result<Option<Vec<f64>>> {
        let Some(Entry { line, items, .. }) = self.entry(names)? else { return Ok(None) };
        let number = |item: &String| {
            crate::text::number(item).ok_or_else(|| {
                Error::invalid(format!("{} is no number", quoted(item))).at_line(*line)
            })
        };
        items.iter().map(number).collect::<Result<_>>().map(Some)
    }

    pub fn number(&self, names: &[&str]) -> Result<Option<f64>> {
        match self.numbers(names)?.as_deref() {
            None => Ok(None),
            Some(&[one]) => Ok(Some(one)),
            Some(_) => Err(Error::invalid(format!("`{}` must be one number", names[0]))),
        }
    }
}
