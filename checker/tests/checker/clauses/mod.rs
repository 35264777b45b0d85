//! Invariants of clauses.

mod closure;
mod examples;
mod large;
mod lemmas;
mod limits;
mod random;
mod targets;
mod words;

use bvass_checker::{Closure, smt_script};

use crate::oracle::assert_true;
use crate::support::{Proof, options};
use words::{at_least, by_hints};

/// True certificates, by name.
pub fn examples() -> Vec<(&'static str, Proof)> {
    vec![
        ("turnstile", examples::turnstile()),
        ("trap and siphon", examples::trap_and_siphon()),
        ("mutex", examples::mutex()),
        ("balance", examples::balance()),
        ("triple", examples::triple()),
        ("drain", examples::drain()),
    ]
}

fn script(proof: &Proof) -> String {
    let certificate = proof.certificate.encode();
    smt_script(&proof.model, &certificate, &options(Closure::Witness)).unwrap()
}

#[test]
fn each_example_holds_and_brute_force_agrees() {
    for (name, proof) in examples() {
        assert_eq!(proof.certificate.format_version(), 3, "{name}");
        assert_true(name, &proof);
    }
}

#[test]
fn the_script_names_each_question_even_of_a_forgery() {
    let forged = examples::mutex().with_clauses(|it| it.closure.clear());
    let text = script(&forged.refuting("n: a >= 1", &[by_hints(&[at_least(1, 0)], &[])]));
    for question in [
        "(assert (! (and (>= n0 0) (not (>= n0 0))) :named |claim 0: state 0: lemma 5|))",
        ":named |invariant 0: lemma 2|",
        ":named |invariant 0: rule 1 on clause 1|",
        ":named |claim 0: state 0: the empty clause|",
    ] {
        assert!(text.contains(question), "{question}\n{text}");
    }
}
