//! An invariant file that parses is rewritten as queries that parse.
#![no_main]

use bvass::frontend::{Subject, invariant};
use bvass_certificate::{Limits, Query};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let subject = Subject::of_model(bvass::parse("-> p (0, 0)\np -> t (0, 0)").unwrap());
    let mut limits = Limits::default();
    let written = invariant::parse(&subject, text, &limits).unwrap_or_default();
    limits.nesting = usize::MAX;
    limits.integer_bits = u64::MAX;
    for query in written {
        Query::parse(&query, &subject.model, &limits).unwrap();
    }
});
