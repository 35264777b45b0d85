//! Certificates of format version 1 verify for good, and prove what they did when they were written.

use std::sync::atomic::Ordering::Relaxed;

use bvass_checker::cli::claim_text;
use bvass_checker::{Closure, smt_script, verify};

use crate::support::{closures, golden, golden_names, golden_path, options};

#[test]
fn every_golden_certificate_proves_its_recorded_claims() {
    assert!(golden_names().len() >= 10);
    for name in golden_names() {
        let (proof, bytes) = (
            golden(&name),
            std::fs::read(golden_path(&format!("{name}.cert"))).unwrap(),
        );
        let recorded = std::fs::read_to_string(golden_path(&format!("{name}.claims"))).unwrap();
        for closure in closures()
            .into_iter()
            .filter(|closure| *closure != Closure::Witness || !name.ends_with("formulas"))
        {
            let verified = verify(&proof.model, &bytes, &options(closure))
                .unwrap_or_else(|failure| panic!("{name}: {failure}"));
            let claims = String::from_iter(
                verified
                    .claims
                    .iter()
                    .map(|claim| claim_text(&proof.model, claim) + "\n"),
            );
            assert_eq!(claims, recorded, "{name}");
        }
    }
}

#[test]
fn the_verdict_says_what_ran() {
    let ran = |name, closure| {
        let options = options(closure);
        let verified = golden(name).check(&options).unwrap();
        (
            verified.steps,
            verified.obligations,
            verified.by_witness,
            verified.by_z3,
            options.monitor.questions.load(Relaxed),
        )
    };
    assert_eq!(ran("coins.answers", Closure::Witness), (6, 3, 3, 0, 0));
    if cfg!(feature = "z3") {
        assert_eq!(ran("coins.answers", Closure::Z3), (6, 3, 0, 3, 33));
        assert_eq!(ran("coins.answers", Closure::Both), (6, 3, 3, 3, 33));
        assert_eq!(ran("binary-trees.formulas", Closure::Both), (0, 2, 0, 2, 3));
    }
}

/// With sound witnesses the suggestions suffice, so every question is unsatisfiable as it stands, and has no quantifier.
#[test]
fn exported_questions_are_each_unsatisfiable() {
    for name in golden_names() {
        let proof = golden(&name);
        let script = smt_script(
            &proof.model,
            &proof.certificate.encode(),
            &options(Closure::Witness),
        )
        .unwrap();
        assert_eq!(
            script.matches(":named").count(),
            script.matches("(check-sat)").count()
        );
        assert_eq!(
            script.contains("(check-sat)"),
            !name.ends_with(".reachable"),
            "{name}"
        );
        assert!(!script.contains("exists"), "{name}");
        #[cfg(feature = "z3")]
        for task in script
            .split("\n; ")
            .filter_map(|task| Some(task.split_once("(push 1)")?.1))
        {
            let (definitions, questions) = task.split_once("(push 1)").unwrap_or((task, ""));
            for question in questions
                .split("(push 1)")
                .filter_map(|question| question.split_once("(check-sat)"))
                .take(60)
            {
                let solver = z3::Solver::new();
                solver.push();
                solver.from_string(format!("{definitions}{}", question.0));
                assert_eq!(
                    solver.check(),
                    z3::SatResult::Unsat,
                    "{name}: {}",
                    question.0
                );
            }
        }
    }
}
