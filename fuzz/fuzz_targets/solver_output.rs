//! The reader of z3's invariants.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| drop(bvass::to_formula(
    text,
    &[0, 1].map(bvass::Linear::variable)
)));
