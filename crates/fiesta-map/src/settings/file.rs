//! The settings file: TOML whose keys are the options. Each value is read as its flag's would be.

use super::{Config, Kind};
use std::collections::HashSet;
use toml::de::{DeTable, DeValue};

/// The error gives the line.
pub(super) fn read(text: &str) -> Result<Config, String> {
    let mut config = Config::default();
    let text = as_toml(text.strip_prefix('\u{feff}').unwrap_or(text), &mut config);
    let line = |offset: usize| {
        format!("line {}", text.bytes().take(offset).filter(|byte| *byte == b'\n').count() + 1)
    };
    let table = DeTable::parse(&text).map_err(|error| {
        let place = line(error.span().map_or(0, |span| span.start));
        format!(
            "{place}: {}; write each setting as in `voxel = 0.05` or `engine = \"exact\"`",
            error.message().trim()
        )
    })?;

    // A [section] only groups settings for the reader's eye.
    let mut entries: Vec<_> = table.get_ref().iter().collect();
    let mut seen = HashSet::new();
    while let Some((name, value)) = entries.pop() {
        let (place, name) = (|| line(name.span().start), name.get_ref());
        if let DeValue::Table(section) = value.get_ref() {
            entries.extend(section.iter());
        } else if Config::option(name).is_some_and(|option| !seen.insert(option.key)) {
            return Err(format!("{}: {name} is set twice", place()));
        } else {
            set(&mut config, name, value.get_ref())
                .map_err(|cause| format!("{}: {cause}", place()))?;
        }
    }
    Ok(config)
}

/// Takes out a title above the settings and turns decimal commas into points. Lines keep their
/// numbers.
fn as_toml(text: &str, config: &mut Config) -> String {
    let mut begun = false;
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mend = |line: &str| {
        let line = &with_plain_blanks(line);
        let content = line.split('#').next().unwrap_or_default().trim();
        let first_word = content.split([' ', '\t', ':', ',', ';']).next().unwrap_or_default();
        begun |= content.contains(['=', '[', '{']) || Config::option(first_word).is_some();
        // As in YAML. No title has a single word and a number, and the parser says what is wrong.
        begun |= content.split_once(':').is_some_and(|(key, value)| {
            let is_value = |text: &str| text.parse::<f64>().is_ok() || text.parse::<bool>().is_ok();
            !key.trim().contains(' ') && (key.contains('_') || is_value(value.trim()))
        });
        if !begun && !content.is_empty() {
            config.notes.push(format!("taking {content:?} as the title of the settings").into());
            return String::new();
        }
        let value =
            content.split_once('=').map(|(_, value)| value.trim().trim_start_matches(['-', '+']));
        let name = content.split('=').next().unwrap_or_default().trim();
        let is_list = Config::option(name)
            .is_some_and(|it| matches!(it.kind(), Kind::Numbers(_) | Kind::Pose | Kind::Camera));
        match value.and_then(|value| value.split_once(',')) {
            Some((first, _)) if is_list && first.trim().parse::<f64>().is_ok() => {
                format!("{name} = {:?}", content.split_once('=').unwrap_or_default().1.trim())
            }
            Some((whole, fraction)) if digits(whole) && digits(fraction) => {
                line.replacen(',', ".", 1)
            }
            _ => line.to_owned(),
        }
    };
    let lines: Vec<_> = text.lines().map(mend).collect();
    // With no setting at all, it is some other kind of file, and the parser should say so.
    if begun { lines.join("\n") } else { text.to_owned() }
}

/// Outside quotes, a blank of any kind is a space. Text that is pasted from a web page has others.
fn with_plain_blanks(line: &str) -> String {
    let mut quote = None;
    let plain = |letter: char| {
        if matches!(letter, '"' | '\'') && quote.is_none_or(|open| open == letter) {
            quote = quote.xor(Some(letter));
        }
        if quote.is_none() && (letter.is_whitespace() || letter == '\u{200b}') {
            ' '
        } else {
            letter
        }
    };
    line.chars().map(plain).collect()
}

fn set(config: &mut Config, name: &str, value: &DeValue<'_>) -> Result<(), String> {
    let mut set = |value| config.set(name, &flag_text(value)?).map_err(|error| error.to_string());
    match value {
        DeValue::Array(items)
            if Config::option(name).is_some_and(|option| option.is_repeatable) =>
        {
            items.iter().try_for_each(|item| set(item.get_ref()))
        }
        _ => set(value),
    }
}

/// As it would follow its flag. An array, nested or not, is its items with commas between them.
fn flag_text(value: &DeValue<'_>) -> Result<String, String> {
    Ok(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Integer(number) => i128::from_str_radix(number.as_str(), number.radix())
            .map_or_else(|_| number.to_string(), |whole| whole.to_string()),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(truth) => truth.to_string(),
        DeValue::Array(items) => items
            .iter()
            .map(|item| flag_text(item.get_ref()))
            .collect::<Result<Vec<_>, _>>()?
            .join(","),
        DeValue::Datetime(_) | DeValue::Table(_) => {
            return Err("expected a number, text or an array".into());
        }
    })
}
