//! A model that parses prints as text that parses to the same model.
#![no_main]

use bvass_certificate::{Limits, Model, text};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let parse = |text: &str| Model::parse(text, &Limits::default());
    if let Ok(model) = text::decode(data).and_then(|text| parse(&text)) {
        assert_eq!(parse(&model.to_string()).unwrap().digest(), model.digest());
    }
});
