//! Claims that a query is always reachable, or is not.

mod finals;
mod futures;
mod limits;
mod listed;
mod normal_forms;
mod ranks;
pub mod words;

use bvass_certificate::Claim;
use bvass_checker::{Closure, Proved};

use crate::oracle::assert_true;
use crate::support::{Proof, options};

/// True certificates, by name.
pub fn examples() -> Vec<(&'static str, Proof)> {
    vec![
        ("ring", listed::ring()),
        ("pairing", listed::pairing()),
        ("workflow", normal_forms::workflow()),
        ("shop", normal_forms::shop()),
        ("tide", ranks::tide()),
        ("climb", ranks::climb()),
        ("thirds", ranks::thirds()),
        ("evens", finals::evens()),
        ("leak", futures::leak()),
        ("growth", futures::growth()),
        ("merger", futures::merger()),
        ("doubling", futures::doubling()),
    ]
}

#[test]
fn each_example_holds_and_brute_force_agrees() {
    for (name, proof) in examples() {
        assert_eq!(proof.certificate.format_version(), 3, "{name}");
        assert_true(name, &proof);
    }
}

#[test]
fn the_verdict_says_which_way_and_from_where() {
    let said = |proof: Proof| {
        let claims = proof.check(&options(Closure::Witness)).unwrap().claims;
        let Proved::AlwaysReachable { always, .. } = claims[0] else {
            panic!("{claims:?}");
        };
        (always, claims[0].in_words(&proof.model, 0))
    };
    for (proof, always, sentence) in [
        (listed::ring(), true, "`p(1, 1)` is always reachable"),
        (ranks::climb(), true, "`p: x >= 5` is always reachable"),
        (
            futures::leak(),
            false,
            "`p(2)` is not always reachable: not from p(1)",
        ),
    ] {
        assert_eq!(said(proof), (always, sentence.to_owned()));
    }
}

#[test]
fn none_of_these_proofs_may_be_about_the_split_model() {
    for (_, proof) in examples() {
        let has_home = !proof.certificate.homes.is_empty();
        let place = if has_home { "home 0" } else { "claim 0" };
        proof.with(|it| it.split = true).always_fails(&format!(
            "{place}: the split model cannot show whether something is always reachable"
        ));
    }
}

#[test]
fn a_home_is_checked_even_if_no_claim_uses_it() {
    let finite = listed::ring().claiming(Claim::Finite { invariant: 0 });
    finite.holds();
    finite
        .with(|it| it.homes.push(words::listed(&[])))
        .always_fails("home 1: expected 4 paths, found 0");
}
