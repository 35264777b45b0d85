//! Loops inside loops: when they are written out, and how they are shown.

use serde_json::json;

use super::*;
use crate::frontend::Subject;
use crate::frontend::net::{Format, Net};
use crate::output::{dot, json, text};

const HUGE: i64 = 1_000_000_000;
const COUNTING: &str = "counters x, y, z
    start: -> p (0, 0, 0)\na: p -> p (1, 0, 0)\nb: p -> p (0, 1, 0)\nc: p -> p (0, 0, 1)";

/// The run `a b^inner`, where `a` and `b` are rules 1 and 2.
fn round(proof: &mut Proof, inner: i64) -> usize {
    let a = proof.edge(1);
    let b = proof.edge(2);
    let many = proof.repeat(b, inner);
    proof.then(a, many)
}

/// The derivation of `(a b^inner)^outer` in `model`.
fn nested(model: &str, inner: i64, outer: i64) -> Derivation {
    let mut proof = Proof::new(model);
    let start = proof.start(0);
    let run = round(&mut proof, inner);
    let piece = proof.iterate(start, run);
    proof.unwind(piece, &[outer - 1])
}

fn counting() -> Subject {
    Subject::of_model(Proof::new(COUNTING).model)
}

/// The justification of each line after the first, in words.
fn reasons(derivation: &Derivation) -> Vec<String> {
    let text = text::derivation(&counting(), derivation);
    let reason = |line: &str| line.rsplit("  ").next().unwrap().to_owned();
    text.lines().skip(2).map(reason).collect()
}

#[test]
fn a_short_body_is_written_out() {
    let derivation = nested(COUNTING, 3, HUGE);
    assert_eq!(
        reasons(&derivation),
        ["from 1 by 1000000000 times: a; b; b; b"]
    );
}

#[test]
fn few_rounds_are_written_out() {
    let expected = [
        "from 1 by a",
        "from 2 by 1000000000 times: b",
        "from 3 by a",
        "from 4 by 1000000000 times: b",
    ];
    assert_eq!(reasons(&nested(COUNTING, HUGE, 2)), expected);
}

#[test]
fn long_loops_nest() {
    let derivation = nested(COUNTING, HUGE, 70);
    assert_eq!(
        reasons(&derivation),
        ["from 1 by 70 times: a; (1000000000 times: b)"]
    );
    assert_eq!(derivation.tree_size(), (1 + 70 * (1 + HUGE)).into());

    let step =
        |rule: usize, label| json!([{"rule": rule, "label": label, "open": 0, "others": []}]);
    let line = json!({
        "from": 0,
        "stretches": [
            {"moves": step(1, "a"), "times": "1"},
            {"moves": step(2, "b"), "times": "1000000000"},
        ],
        "times": "70",
        "state": "p",
        "counters": ["70", "70000000000", "0"],
    });
    assert_eq!(
        json::reached(&counting(), &derivation)["derivation"][1],
        line
    );
    let edge = r#"n0 -> n1 [label="70 times:\na\n(1000000000 times: b)", style=bold]"#;
    assert!(dot::derivation(&counting(), &derivation).contains(edge));
}

#[test]
fn a_nested_loop_unrolls() {
    let derivation = nested(COUNTING, 50, 10);
    assert_eq!(
        reasons(&derivation),
        ["from 1 by 10 times: a; (50 times: b)"]
    );
    let unrolled = derivation.unrolled(&counting().model, 511).unwrap();
    assert_eq!(unrolled.lines().len(), 511);
    assert_eq!(derivation.unrolled(&counting().model, 510), None);
}

#[test]
fn consecutive_iterations_are_one_loop() {
    for (inner, body) in [(1, "a; b"), (HUGE, "a; (1000000000 times: b)")] {
        let mut proof = Proof::new(COUNTING);
        let mut piece = proof.start(0);
        for _ in 0..3 {
            let run = round(&mut proof, inner);
            piece = proof.iterate(piece, run);
        }
        for counts in [[97, 0, 0], [0, 97, 0], [0, 0, 97], [1, 95, 1], [30, 30, 37]] {
            let derivation = proof.unwind(piece, &counts);
            assert_eq!(
                reasons(&derivation),
                [format!("from 1 by 100 times: {body}")]
            );
        }
    }
}

#[test]
fn a_third_level_needs_one_loop_to_be_short() {
    let three_deep = |middle: i64, outer: i64| {
        let mut proof = Proof::new(COUNTING);
        let start = proof.start(0);
        let inner = round(&mut proof, HUGE);
        let many = proof.repeat(inner, middle);
        let c = proof.edge(3);
        let run = proof.then(c, many);
        let piece = proof.iterate(start, run);
        proof.assert_sound();
        let derivation = proof.try_unwind(piece, vector(&[outer - 1]))?;
        assert_valid(&proof.model, &derivation);
        let expected = vector(&[middle * outer, middle * outer * HUGE, outer]);
        assert_eq!(derivation.conclusion().counters, expected);
        Counted::Ok(derivation.lines().len())
    };
    assert_eq!(three_deep(6, HUGE), Ok(2));
    assert_eq!(three_deep(HUGE, 6), Ok(13));
    assert_eq!(three_deep(1_000, 2), Ok(5));
    assert!(three_deep(HUGE, HUGE).unwrap_err().is_unsupported());
}

#[test]
fn depth_needs_no_stack() {
    const DEPTH: i64 = 50_000;
    let mut proof = Proof::new(COUNTING);
    let mut piece = proof.start(0);
    let a = proof.edge(1);
    let mut run = a;
    for _ in 0..DEPTH {
        piece = proof.step(Step::Image {
            rule: 2,
            inputs: vec![piece],
        });
        let once = proof.repeat(run, 1);
        run = proof.then(once, a);
    }
    let last = proof.iterate(piece, run);
    let derivation = proof.unwind(last, &[0]);
    assert_eq!(
        derivation.conclusion().counters,
        vector(&[DEPTH + 1, DEPTH])
    );
    assert_eq!(derivation.lines().len(), 3);
}

/// A net in which `a` and `b` each make a token.
fn net() -> Subject {
    let limits = Limits::default();
    let net = Net::parse(b"tr a -> x\ntr b -> y", Format::Tina, &limits).unwrap();
    Subject::of_net(net, &limits).unwrap()
}

#[test]
fn a_nested_firing_sequence_has_a_key_of_its_own() {
    let net = net();
    let derivation = nested(&net.model.to_string(), HUGE, 70);
    assert!(text::derivation(&net, &derivation).ends_with("fire (a b^1000000000)^70\n"));
    assert!(dot::derivation(&net, &derivation).contains("\"(a b^1000000000)^70\""));
    let keys = json::reached(&net, &derivation);
    assert!(!keys.contains_key("firing_sequence"));
    let stretches = json!([
        {"transitions": ["a"], "times": "1"},
        {"transitions": ["b"], "times": "1000000000"},
    ]);
    assert_eq!(
        keys["nested_firing_sequence"],
        json!([{"stretches": stretches, "times": "70"}])
    );

    let plain = json::reached(&net, &nested(&net.model.to_string(), HUGE, 1));
    assert!(!plain.contains_key("nested_firing_sequence"));
    assert_eq!(plain["firing_sequence"], stretches);
}

#[test]
#[should_panic(expected = "use `Net::nested_firing_sequence`")]
fn a_nested_firing_sequence_is_never_given_as_a_plain_one() {
    let model = net().model;
    Net::firing_sequence(&model, &nested(&model.to_string(), HUGE, 70));
}
