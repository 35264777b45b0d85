//! Queries, quantities and requirements.
#![no_main]

use bvass_certificate::{Limits, Model, Quantity, Query};
use bvass_checker::Requirements;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits::default();
    let model = Model::parse("-> p (0, 0)\np -> t (0, 0)", &limits).unwrap();
    let _ = Quantity::parse(text, &model, &limits);
    let _ = Query::parse(text, &model, &limits).map(|query| query.formula.to_smt());
    let _ = Requirements::parse(text, &model, &limits);
});
