//! z3 answering `unknown`. This changes a setting of the whole process, so it is a test program of its own.
#![cfg(feature = "z3")]

use bvass_checker::{Closure, Failure, Limit, Limits, Model, Options, verify};

#[test]
fn unknown_is_no_verdict() {
    z3::set_global_param("rlimit", "1");
    let model = Model::parse(
        include_str!("../../certificates/golden/v1/paper.bvass"),
        &Limits::default(),
    )
    .unwrap();
    for closure in [Closure::Z3, Closure::Both] {
        let mut options = Options::default();
        options.closure = closure;
        let result = verify(
            &model,
            include_bytes!("../../certificates/golden/v1/paper.exact.cert"),
            &options,
        );
        assert!(
            matches!(result, Err(Failure::Inconclusive(Limit::Solver(_)))),
            "{result:?}"
        );
    }
}
