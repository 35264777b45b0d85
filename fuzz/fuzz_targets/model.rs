//! A model that parses prints as text that parses to the same model.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(Ok(model)) = bvass_certificate::text::decode(data).map(|text| bvass::parse(&text)) {
        assert_eq!(
            bvass::parse(&model.to_string()).unwrap().digest(),
            model.digest()
        );
    }
});
