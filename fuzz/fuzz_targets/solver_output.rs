//! The reader of z3's invariants.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(bvass::to_condition(
    text,
    &["x".to_owned(), "y".to_owned()]
)));
