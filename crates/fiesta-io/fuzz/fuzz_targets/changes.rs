#![no_main]
//! The input is a stream as it stands, and then the contents of a message with a good checksum.

use fiesta_stream::{Message, Mirror};

fn follow(mut bytes: &[u8]) {
    let mut mirror = Mirror::default();
    while let Ok(message) = Message::decode(&mut bytes, 1 << 16) {
        let again = message.encode().unwrap();
        assert_eq!(Message::decode(&mut &again[..], 1 << 16).unwrap(), message);
        if let Message::Update(update) = message {
            mirror.take(update, &mut Default::default()).ok();
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    follow(bytes);
    if let Some((flags, contents)) = bytes.split_first() {
        follow(&fiesta_stream::seal((*flags).into(), contents).unwrap());
    }
});
