//! Golden certificates of every format verify for good, and prove what they did when they were written.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use bvass_certificate::{Digest, FORMAT_VERSION};
use bvass_checker::cli::claim_text;
use bvass_checker::{Closure, smt_script, verify};

use crate::examples::{countdown, examples};
use crate::support::{Golden, closures, golden, golden_folder, options};

#[test]
fn every_golden_certificate_proves_its_recorded_claims() {
    assert!(Golden::all().len() >= 10);
    for golden in Golden::all() {
        let name = &golden.name;
        let proof = golden.proof();
        assert_eq!(proof.certificate.format_version(), golden.version, "{name}");
        let bytes = std::fs::read(golden.path("cert")).unwrap();
        let recorded = std::fs::read_to_string(golden.path("claims")).unwrap();
        for closure in closures()
            .into_iter()
            .filter(|closure| *closure != Closure::Witness || proof.has_witnesses())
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

/// For each released format, the SHA-256 of its folder's files in the order of their names.
const SEALS: [&str; FORMAT_VERSION as usize] = [
    "83be20184df234b43182d764cbe443b11f5cc5d8594ccd411fdd61acf7c6a91b",
    "7ee9e8ad44e3662975e6df6f056e8d479c4c94604bc213b64235448fdc089039",
    "1eeb3e1f068ff9ca5a8a5485b4e1505e0cffcb02af33e3c36ad1e1d513f31c01",
];

#[test]
fn the_golden_files_are_never_written_again() {
    for (version, seal) in (1..).zip(SEALS) {
        let entries = golden_folder(version).read_dir().unwrap();
        let files = BTreeSet::from_iter(entries.map(|entry| entry.unwrap().path()));
        let contents = Vec::from_iter(files.iter().flat_map(|file| std::fs::read(file).unwrap()));
        assert_eq!(Digest::of(&contents).to_string(), seal, "format {version}");
    }
}

/// Each kind of entry, as `Debug` spells it, is in a golden certificate of this format.
/// So none can change its bytes or its meaning unnoticed.
#[track_caller]
fn assert_frozen(version: u32, kinds: &[&str]) {
    let mut goldens = Golden::all();
    goldens.retain(|golden| golden.version == version);
    let spell = |golden: &Golden| format!("{:?}", golden.proof().certificate);
    let spelled = String::from_iter(goldens.iter().map(spell));
    for kind in kinds {
        assert!(spelled.contains(kind), "{kind}");
    }
}

#[test]
fn each_kind_of_entry_that_format_2_adds_is_in_a_golden_certificate() {
    let kinds = [
        "ArguedUnreachable {",
        "ArguedMaximum {",
        "ArguedFinite {",
        "Image {",
        "Iterate {",
        "Cover {",
        "CoverSet {",
        "Pieces {",
        "ArguedFormulas {",
        "Inside { piece",
        "Quotient {",
    ];
    assert_frozen(2, &kinds);
}

#[test]
fn each_kind_of_entry_that_format_3_adds_is_in_a_golden_certificate() {
    let kinds = [
        "split: true",
        "extended: true",
        "[AlwaysReachable {",
        "RankedAlwaysReachable {",
        "NotAlwaysReachable {",
        "Induct(",
        "Select {",
        "Derive {",
        "Clauses(",
        "Lemma(",
        "inference: Sum(",
        "inference: Propagation(",
        "inference: Target(",
        "Listed {",
        "NormalForms(",
        "Ranked {",
        "Firing {",
        "Successor {",
        "stuck: None",
        "stuck: Some(",
        "witnesses: Cases(",
        "witnesses: Arguments(",
    ];
    assert_frozen(3, &kinds);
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

#[test]
fn arguments_are_witnesses_and_z3_is_asked_as_well() {
    for closure in closures() {
        let verified = countdown(3).check(&options(closure)).unwrap();
        let by_witness = if closure == Closure::Z3 { 0 } else { 4 };
        let by_z3 = if closure == Closure::Witness { 0 } else { 4 };
        assert_eq!(
            (
                verified.steps,
                verified.obligations,
                verified.by_witness,
                verified.by_z3
            ),
            (5, 4, by_witness, by_z3)
        );
    }
}

/// With sound witnesses the suggestions suffice, so every question is unsatisfiable as it stands, and has no quantifier.
#[test]
fn exported_questions_are_each_unsatisfiable() {
    let goldens = Golden::all()
        .into_iter()
        .map(|golden| (golden.name.clone(), golden.proof()));
    let examples = examples()
        .into_iter()
        .map(|(name, proof)| (name.to_owned(), proof));
    for (name, proof) in goldens.chain(examples) {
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
            proof.invariants().next().is_some(),
            "{name}"
        );
        assert!(!script.contains("exists"), "{name}");
        #[cfg(feature = "z3")]
        for task in script.split("\n; ") {
            let is_definition = |line: &&str| line.starts_with("(define-fun");
            let definitions = String::from_iter(script.lines().filter(is_definition));
            for question in task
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
