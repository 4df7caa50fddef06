//! Options keep their identity in lists of choices, and in one message inside another.

use super::*;
use crate::options::assert_names;
use fiesta_core::{Key, Message};

fn refusal(bag: &mut Bag) -> Message {
    bag.sort().with_file(|path| read(path, options())).unwrap_err().message()
}

#[test]
fn a_list_of_choices_has_each_value_unquoted() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/a", "lidar", 2).scans("/b c", "lidar", 2).drive(["odom", "lidar"], 4);
    let message = refusal(&mut bag);
    assert_names(&message, &[Key::TOPIC; 3]);
    let spelled = message.spelled(|key, value| format!("{}={value:?}", key.keyword()));
    assert_says(&spelled, &[r#"topic=Some("/a") or topic=Some("/b c"), or repeat topic=None"#]);
}

#[test]
fn a_refusal_inside_another_message_keeps_its_options() {
    let mut bag = Bag::new(Wire::Cdr);
    bag.scans("/a", "front", 2).scans("/b", "rear", 2);
    let each = [Key::TOPIC, Key::POSES, Key::WORLD_FRAME];
    assert_names(&refusal(&mut bag), &[each, each].concat());

    bag.drive(["odom", "front"], 4).sort();
    let remarks = bag.with_file(|path| options().open(path).unwrap().take_remarks());
    let left_out = remarks.last().unwrap().message();
    assert_says(left_out.as_str(), &["/b is left out"]);
    assert_names(left_out, &[Key::MOUNT]);
}
