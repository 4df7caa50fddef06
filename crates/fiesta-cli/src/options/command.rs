//! Commands for the user to paste.

use crate::console;
use fiesta_map::Config;
use std::path::Path;

/// `fiesta map` with the user's own options and then `more`, quoted for a shell.
pub fn map_command(path: &Path, own: &Config, more: &[String]) -> String {
    let path = path.to_string_lossy();
    let mut words =
        vec![if path.starts_with('-') { format!("./{path}") } else { path.into_owned() }];
    for option in Config::options() {
        words.extend(own.texts(option.key()).iter().flat_map(|text| option.arguments(text)));
    }
    let words = words.iter().chain(more).map(|word| console::shell_word(word));
    format!("fiesta map {} -o map.fiesta", Vec::from_iter(words).join(" "))
}
