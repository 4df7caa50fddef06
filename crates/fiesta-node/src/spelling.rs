//! Messages in a node's terms.

use fiesta_map::{Config, Key, Kind, Message};

/// A message as a node shows it: each option is a parameter, such as `max_range` or `deskew:=off`.
/// Text from the network may be in it, so control characters are escaped.
pub fn spelled(message: &Message) -> String {
    let mut text = String::new();
    for letter in message.spelled(parameter).chars() {
        match letter.is_control() {
            true => text.extend(letter.escape_debug()),
            false => text.push(letter),
        }
    }
    text
}

fn parameter(key: Key, value: Option<&str>) -> String {
    let (name, kind) = (key.keyword(), Config::option(key.name()).map(|option| option.kind()));
    match (value, kind) {
        (None, _) => name,
        (Some(numbers), Some(Kind::Numbers(_) | Kind::Pose | Kind::Camera))
            if numbers.contains(',') =>
        {
            format!("{name}:=[{numbers}]")
        }
        (Some(value), _) => format!("{name}:={value}"),
    }
}

#[test]
fn options_become_parameters_and_other_words_stay() {
    let message = Message::from("\u{1b}[2J--max-range\n: use ") + Key::MAX_RANGE + ", ";
    let message = message + Key::DESKEW.with("off") + " or " + Key::MOUNT.with("1,0,0");
    assert_eq!(
        spelled(&message),
        r"\u{1b}[2J--max-range\n: use max_range, deskew:=off or mount:=[1,0,0]"
    );
}
