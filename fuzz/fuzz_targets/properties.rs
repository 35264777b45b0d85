//! A property that is read becomes a query that parses, unless it multiplies two places.
#![no_main]

use bvass::Question;
use bvass::net::{Format, Net};
use bvass_certificate::{Limits, Query};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let limits = Limits::default();
    let net = Net::parse(
        include_bytes!("../../examples/workers.net"),
        Format::Tina,
        &limits,
    )
    .unwrap();
    let model = bvass::parse(&net.to_model_text()).unwrap();
    for reading in net
        .properties(data, &limits)
        .into_iter()
        .flatten()
        .filter_map(|property| property.reading.ok())
    {
        if let Question::Reachable(query) = reading.question
            && let Err(error) = Query::parse(&query, &model, &limits)
        {
            assert!(
                error.past_limit || error.cause.starts_with("non-linear"),
                "{query}: {error}"
            );
        }
    }
});
