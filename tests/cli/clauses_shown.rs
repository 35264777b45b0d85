//! Invariants of clauses in every command that shows a certificate.

use bvass_certificate::{
    Argument, Bound, Certificate, Claim, Clauses, Inference, Invariant, Lemma, Move, Text, Vector,
};
use serde_json::json;

use crate::documents::assert_says;
use crate::support::Folder;

/// One token, which `half` holds for a while. The first counter's name must stay text.
const MODEL: &str =
    "counters \"<a>\", b\n-> idle (1, 0)\nidle -> half (-1, 0)\nhalf -> idle (0, 1)";

fn vector(entries: &[(usize, i64)]) -> Vector {
    entries
        .iter()
        .map(|&(index, value)| (index, value.into()))
        .collect()
}

fn bound(term: usize, is_upper: bool, value: i64) -> Bound {
    Bound {
        term,
        is_upper,
        value: value.into(),
    }
}

/// Variable 2 is 1 just in `half`, and variable 3 is 2 in both states.
fn invariant() -> Clauses {
    Clauses {
        offsets: vec![vector(&[(3, 2)]), vector(&[(0, 1), (2, 1), (3, 2)])],
        terms: vec![
            vector(&[(0, 1), (1, 1)]),
            vector(&[(2, 1)]),
            vector(&[(0, -2), (1, -2), (3, 1)]),
        ],
        clauses: vec![
            vec![bound(0, true, 1)],
            vec![bound(1, false, 0), bound(2, false, 0)],
        ],
        lemmas: vec![Lemma {
            bounds: vec![bound(0, false, 0)],
            inference: Inference::Sum(vec![3.into()]),
        }],
        closure: vec![vec![vec![], vec![]], vec![], vec![vec![]]],
    }
}

/// A folder with `model` as `m`, and as `c` a proof by `invariant` that `query` fails. That is the complement of clause 0.
fn folder_with(model: &str, invariant: Clauses, query: &str) -> Folder {
    let first = invariant.clauses.len() + invariant.lemmas.len();
    let lemma = |bounds, inference| Move::Lemma(Lemma { bounds, inference }.into());
    let moves = vec![
        lemma(
            vec![invariant.clauses[0][0].complement()],
            Inference::Target(0),
        ),
        lemma(vec![], Inference::Propagation(vec![first, 0])),
    ];
    let mut certificate = Certificate::default();
    certificate.model = bvass::parse(model).unwrap().digest();
    certificate
        .invariants
        .push(Invariant::Clauses(invariant.into()));
    certificate.claims.push(Claim::ArguedUnreachable {
        query: Text(query.to_owned()),
        invariant: 0,
        arguments: vec![Argument {
            quotients: vec![],
            moves,
        }],
    });
    let folder = Folder::new();
    folder.write("m", model);
    folder.write("c", certificate.encode());
    folder
}

fn small() -> Folder {
    folder_with(MODEL, invariant(), "idle: \"<a>\" + b >= 2")
}

#[test]
fn inspect_lists_clauses_and_lemmas() {
    let folder = small();
    let listed = folder.run("bvass inspect c --json").json();
    let lower = |term: usize, value: &str| json!({"term": term, "upper": false, "value": value});
    let expected = json!({
        "kind": "clauses",
        "offsets": [{"3": "2"}, {"0": "1", "2": "1", "3": "2"}],
        "terms": [{"0": "1", "1": "1"}, {"2": "1"}, {"0": "-2", "1": "-2", "3": "1"}],
        "clauses": [[{"term": 0, "upper": true, "value": "1"}], [lower(1, "0"), lower(2, "0")]],
        "lemmas": [{"bounds": [lower(0, "0")], "inference": {"kind": "sum", "multiples": ["3"]}}],
        "closure": [[[], []], [], [[]]],
    });
    assert_eq!(listed["invariants"][0], expected);
    let expected = json!([
        {"kind": "lemma", "lemma": {"bounds": [lower(0, "2")], "inference": {"kind": "target", "clause": 0}}},
        {"kind": "lemma", "lemma": {"bounds": [], "inference": {"kind": "propagation", "hints": [3, 0]}}},
    ]);
    assert_eq!(listed["claims"][0]["arguments"][0]["moves"], expected);

    let text = folder.run("bvass inspect c").ok();
    let phrases = [
        "format_version: 3\n",
        "offsets: 2\n       0. (3: 2)\n",
        "clauses: 2\n       0. [(term: 0, upper: true, value: 1)]\n",
        "inference: sum multiples: [3])\n",
        "closure: 3\n       0. [[], []]\n",
        "inference: propagation hints: [3, 0]",
    ];
    assert_says(&text, &phrases);
    assert!(!text.contains("unknown"));
}

#[test]
fn a_report_has_the_clauses_in_the_names_of_the_model() {
    let html = small().run("bvass report m c").ok();
    let phrases = [
        "<pre>\"<a>\" + b <= 1\n[in half] >= 0 or 2*\"<a>\" + 2*b <= [s1]\n</pre>",
        "A name in brackets stands for states.",
        "<pre>idle: 2 to [s1]\nhalf: 1 to \"<a>\", 1 to [in half], 2 to [s1]\n</pre>",
    ];
    assert_says(&html, &phrases);
    assert!(!html.contains("<a>"));
}

#[test]
fn a_report_cuts_long_terms_and_clauses_and_lists_short() {
    let names = Vec::from_iter((0..100).map(|place| format!("p{place}")));
    let model = format!("counters {}\n-> n (p0: 1)", names.join(", "));
    let mut clauses = vec![vec![bound(0, true, 1)]];
    clauses.extend((1..1_000).map(|most| vec![bound(1, true, most); 40]));
    let invariant = Clauses {
        offsets: vec![Vector::default()],
        terms: vec![
            (0..100).map(|place| (place, 1.into())).collect(),
            vector(&[(7, 1)]),
        ],
        clauses,
        lemmas: vec![],
        closure: vec![vec![vec![]; 1_000]],
    };
    let query = format!("n: {} >= 2", names.join(" + "));
    let html = folder_with(&model, invariant, &query)
        .run("bvass report m c")
        .ok();
    let phrases = [
        "p29 + … (70 more) <= 1\n",
        "p7 <= 1 or … (10 more)\n",
        "… and 600 more lines\n",
    ];
    assert_says(&html, &phrases);
    assert!(!html.contains("brackets") && !html.contains("In these states"));
}

#[test]
fn the_questions_about_clauses_are_emitted_and_unsatisfiable() {
    let folder = small();
    folder.run("bvass check m c --emit-smt s.smt2").ok();
    let script = folder.read("s.smt2");
    assert_says(
        &script,
        &[
            "|invariant 0: rule 2 on clause 1|",
            "|claim 0: state 0: lemma 3|",
        ],
    );
    if folder.has("z3 --version") {
        let questions = script.matches("(check-sat)").count();
        assert_eq!(folder.run("z3 s.smt2").ok(), "unsat\n".repeat(questions));
    }
}
