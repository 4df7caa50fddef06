//! Standard output and standard error, either of which may be a pipe that has closed.

use crate::progress;
use std::fmt::Display;
use std::io::{self, Write};

/// Whoever read standard output has all that they want, as `head` does. That is no failure.
#[derive(Debug)]
pub struct ReaderLeft;

impl Display for ReaderLeft {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("standard output was closed")
    }
}

impl std::error::Error for ReaderLeft {}

/// What a failed write to standard output means.
pub fn output_error(error: io::Error) -> anyhow::Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => ReaderLeft.into(),
        _ => anyhow::anyhow!("standard output: {error}"),
    }
}

/// Writes a result.
pub fn print(text: &str) -> anyhow::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(output_error)
}

/// Writes a line to standard error, above any progress bar.
pub fn say(line: impl Display) {
    // With standard error gone, there is nowhere left to report that.
    let _ = progress::suspend(|| writeln!(io::stderr(), "{}", inert(&line.to_string())));
}

/// Tells of a choice that was made for the user.
pub fn note(text: impl Display) {
    say(format_args!("note: {text}"));
}

/// Tells of something that may make the result wrong.
pub fn warn(text: impl Display) {
    say(format_args!("warning: {text}"));
}

/// Writes the error and its causes as one message.
pub fn error(error: &anyhow::Error) {
    let mut message = error.to_string();
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !message.contains(&cause) {
            message = format!("{message}: {cause}");
        }
    }
    say(format_args!("error: {}", message.trim_end()));
}

/// With control characters spelled out, so that a name from a file cannot drive the terminal.
pub fn inert(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter.is_control() && !matches!(letter, '\n' | '\t') {
            plain.extend(letter.escape_default());
        } else {
            plain.push(letter);
        }
    }
    plain
}

/// As one word of a POSIX shell's command line.
pub fn shell_word(text: &str) -> String {
    let plain = |letter: char| letter.is_alphanumeric() || "-_./,:=+@".contains(letter);
    if !text.is_empty() && text.chars().all(plain) {
        return text.into();
    }
    // Printed as they are, control characters would be spelled out, and name another file.
    if text.contains(char::is_control) {
        let escape = |letter: char| match letter {
            '\'' | '\\' => format!("\\{letter}"),
            _ if letter.is_control() => {
                letter.to_string().bytes().map(|byte| format!("\\{byte:03o}")).collect()
            }
            _ => letter.into(),
        };
        return format!("$'{}'", String::from_iter(text.chars().map(escape)));
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}
