//! `cargo xtask generate`: the files that follow from the options' descriptions.

use anyhow::Result;
use fiesta_map::{Config, Description, Kind, Part};

/// Each file's place in the workspace, and its text.
fn files() -> [(&'static str, String); 2] {
    [("docs/options.md", reference()), ("crates/fiesta-py/python/fiesta_esdf/_options.py", stubs())]
}

pub fn run() -> Result<()> {
    for (path, text) in files() {
        std::fs::write(crate::workspace::root().join(path), text)?;
        println!("wrote {path}");
    }
    Ok(())
}

const INTRODUCTION: &str = r#"<!-- Written by `cargo xtask generate`, from crates/fiesta-map/src/settings. -->
# Options

Every interface has the same options, each in its own spelling, and one settings file serves them all.

```toml
voxel = 0.2
max-range = 25      # or max_range
mount = [0.1, 0, 0.05]
```

| Interface | One option | The file |
|---|---|---|
| [Program](command-line.md) | `--max-range 25` | `--config drone.toml` |
| Rust | `builder.max_range(25.0)`, or `config.set("max-range", "25")` | `Config::read("drone.toml")` |
| [Python](python.md) | `Mapper(max_range=25)` | `Mapper(config=…)`, `Recording(path, config=…)` |
| [C++](c.md) | `settings.set("max-range", 25)` | `settings.read("drone.toml")` |
| [ROS 2](ros2.md) | `-p max_range:=25` | `-p config:=drone.toml` |

An option that is given wins over the file, and both win over a preset. Each interface takes its own part of the file: a mapper has
no use for `mount`, which belongs to the recording. An unknown key is an error. [What a map means](map.md) explains the terms.
"#;

fn reference() -> String {
    let (mut text, mut groups) = (INTRODUCTION.to_owned(), Vec::new());
    for option in Config::options() {
        groups.extend(Some(option.group()).filter(|group| !groups.contains(group)));
    }
    for group in groups {
        text +=
            &format!("\n## {group}\n\n| Option | Value | Default | Meaning |\n|---|---|---|---|\n");
        for option in Config::options().filter(|option| option.group() == group) {
            let value = match option.kind() {
                Kind::Switch => "`true` or `false`".into(),
                Kind::Number => "number".into(),
                Kind::Whole => "whole number".into(),
                _ => format!("`{}`", option.placeholder().replace('|', "`, `")),
            };
            let unit = if option.unit().is_empty() {
                String::new()
            } else {
                format!(" ({})", option.unit())
            };
            let repeatable = if option.is_repeatable() { "repeatable" } else { "" };
            let value =
                [&(value + &unit), option.limits_text().as_str(), repeatable].map(String::from);
            let value =
                Vec::from_iter(value.into_iter().filter(|part| !part.is_empty())).join("; ");
            let default =
                Some(option.default_text()).filter(|it| !it.is_empty()).unwrap_or("–".into());
            text += &format!(
                "| `{}` | {value} | {default} | {} |\n",
                option.key().name(),
                option.help()
            );
        }
    }
    text
}

const PREAMBLE: &str = r#""""The keywords, for editors and type checkers. Written by `cargo xtask generate`."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypedDict

from numpy.typing import ArrayLike
"#;

fn stubs() -> String {
    let mut text = PREAMBLE.to_owned();
    for (class, part) in [("MapOptions", Part::Map), ("RecordingOptions", Part::Input)] {
        text += &format!("\n\nclass {class}(TypedDict, total=False):\n");
        for option in Config::options().filter(|it| it.part() == part) {
            text += &format!("    {}: {} | None\n", option.key().keyword(), python_type(option));
            text += &format!("    \"\"\"{}\"\"\"\n", wrapped(&docstring(option)));
        }
    }
    text
}

fn python_type(option: &Description) -> String {
    match option.kind() {
        Kind::Choice(words) => format!("Literal{words:?}"),
        Kind::Number => "float".into(),
        Kind::Whole => "int".into(),
        Kind::Switch => "bool".into(),
        Kind::Text if option.is_repeatable() => "str | Sequence[str]".into(),
        Kind::Text => "str".into(),
        Kind::Path => "str | PathLike[str]".into(),
        Kind::Camera => "ArrayLike | PathLike[str]".into(),
        _ => "ArrayLike".into(),
    }
}

fn docstring(option: &Description) -> String {
    let facts = [
        ("Unit", option.unit().into()),
        ("Limits", option.limits_text()),
        ("Default", option.default_text()),
    ];
    let given = facts.into_iter().filter(|(_, fact)| !fact.is_empty());
    given.fold(option.help().into(), |text, (name, fact)| format!("{text} {name}: {fact}."))
}

fn wrapped(text: &str) -> String {
    let mut lines = Vec::<String>::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < 96) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines.join("\n    ")
}

#[test]
fn the_generated_files_are_current() {
    for (path, text) in files() {
        let stored = std::fs::read_to_string(crate::workspace::root().join(path)).unwrap();
        assert!(stored == text, "{path} is out of date: run `cargo xtask generate`");
    }
}
