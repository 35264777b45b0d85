//! Queries, quantities, requirements and invariant files. An invariant that parses is rewritten as queries that parse.
#![no_main]

use bvass::view::{Subject, invariant};
use bvass_certificate::{Limits, Quantity, Query};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (subject, mut limits) = (
        Subject::of_model(bvass::parse("-> p (0, 0)\np -> t (0, 0)").unwrap()),
        Limits::default(),
    );
    let _ = Quantity::parse(text, &subject.model, &limits);
    let _ = Query::parse(text, &subject.model, &limits).map(|query| query.formula.to_smt());
    let _ = bvass_checker::Requirements::parse(text, &subject.model, &limits);
    let written = invariant::parse(&subject, text, &limits).unwrap_or_default();
    (limits.nesting, limits.integer_bits) = (usize::MAX, u64::MAX);
    written
        .iter()
        .for_each(|query| drop(Query::parse(query, &subject.model, &limits).unwrap()));
});
