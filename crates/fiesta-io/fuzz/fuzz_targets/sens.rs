#![no_main]

use fiesta_io_fuzz::{parsers, run};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| run(parsers::sens, bytes));
