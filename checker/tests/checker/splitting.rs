//! Certificates about the split model: its rules come from the user's, and no claim speaks of its sum states.

use bvass_certificate::Move::{Close, Split};
use bvass_certificate::{Claim, Invariant, Region, Step};
use bvass_checker::{Closure, Proved};

use crate::always::words::apply;
use crate::examples::{
    about, arguments_of, at, by, edge, exact, formulas, image, pieces, point, unreachable,
};
use crate::support::{Proof, cut, options, region, term, text, zero};

const IN_SUM_STATE: &str = "claim 0: the fact is in a sum state, which only the split model has";

fn split(model: &str) -> Proof {
    about(model).with(|it| it.split = true)
}

/// Five inputs of 0 or 1. Sum state 2 adds two of them by rule 3, and sum state 3 adds four by rule 4.
///
/// Step `i` proves set `i`. No written state has more than 1, while the sum states have up to 4.
pub fn five_bits() -> Proof {
    let points = [
        ((0, 0), apply(0, &[])),
        ((0, 1), apply(1, &[])),
        ((2, 0), apply(3, &[0, 0])),
        ((2, 1), apply(3, &[0, 1])),
        ((2, 2), apply(3, &[1, 1])),
        ((3, 0), apply(4, &[2, 2])),
        ((3, 1), apply(4, &[2, 3])),
        ((3, 2), apply(4, &[2, 4])),
        ((3, 3), apply(4, &[3, 4])),
        ((3, 4), apply(4, &[4, 4])),
        ((1, 0), apply(2, &[9, 0])),
        ((1, 1), apply(2, &[9, 1])),
    ];
    let sets = points.iter().map(|&((state, x), _)| region(state, [x], 0));
    split("-> p (0)\n-> p (1)\np, p, p, p, p -> q (-4)")
        .closed(sets.collect(), vec![])
        .with(|it| {
            it.steps = points.into_iter().map(|(_, step)| step).collect();
            it.claims = vec![
                exact(&Vec::from_iter(0..12)),
                Claim::Unreachable {
                    query: text("*: x > 1"),
                    invariant: 0,
                    cases: vec![],
                },
                maximum(1, 11),
                Claim::Finite { invariant: 0 },
            ];
        })
}

fn maximum(value: i64, fact: usize) -> Claim {
    Claim::Maximum {
        quantity: text("*: x"),
        value: value.into(),
        fact,
        invariant: 0,
        cases: vec![],
    }
}

/// Three inputs of 1, by pieces. Sum state 2 adds two of them by rule 2.
pub fn three_ones() -> Proof {
    let all = [point(0, [1]), point(2, [2]), point(1, [0])];
    let closure = [0, 2, 1].map(|piece| by(&[at(piece, &[])]));
    split("-> p (1)\np, p, p -> q (-3)")
        .resting_on(pieces(&all, &closure))
        .with(|it| {
            it.steps = vec![image(0, &[]), image(2, &[0, 0]), image(1, &[1, 0])];
            let one_for_each_written_state = vec![by(&[Close]); 2];
            it.claims = vec![
                exact(&[0, 1, 2]),
                unreachable("*(2)", &one_for_each_written_state),
            ];
        })
}

fn proved(proof: &Proof) -> String {
    let claims = proof.check(&options(Closure::Witness)).unwrap().claims;
    let in_words = |claim: &Proved| claim.in_words(&proof.model, usize::MAX);
    in_words(&claims[0])
        .split_once(':')
        .unwrap()
        .1
        .replace("\n ", "")
}

fn sets_of(invariant: &mut Invariant) -> &mut Vec<Region> {
    match invariant {
        Invariant::Sets { sets, .. } => sets,
        other => panic!("{other:?} has no sets"),
    }
}

#[test]
fn an_exact_set_lists_only_the_written_states() {
    for proof in [five_bits(), three_ones()] {
        assert_eq!(proof.certificate.format_version(), 3);
        proof.holds();
    }
    assert_eq!(proved(&five_bits()), " p(0) p(1) q(0) q(1)");
    assert_eq!(proved(&three_ones()), " p(1) q(0)");
    // Where each piece is proved as a set, the verdict lists sets.
    let as_sets = three_ones()
        .with(|it| it.steps = vec![apply(0, &[]), apply(2, &[0, 0]), apply(1, &[1, 0])]);
    as_sets.holds();
    assert_eq!(proved(&as_sets), " p(1) q(0)");
}

#[test]
fn a_fact_in_a_sum_state_proves_no_claim() {
    let query = text("*(4)");
    five_bits()
        .claiming(Claim::Reachable { query, fact: 9 })
        .always_fails(IN_SUM_STATE);
    five_bits()
        .claiming(maximum(4, 9))
        .always_fails(IN_SUM_STATE);

    // Step 3 is a set with a period, in the sum state.
    let mut growing = Proof::new("-> p (0)\np -> p (1)\np, p, p -> q (0)", &[[1]], &[]);
    let pump = Step::Pump {
        set: 0,
        run: 1,
        offset: zero(),
        period: 0,
    };
    growing.certificate.split = true;
    growing.certificate.steps = vec![apply(0, &[]), edge(1, &[]), pump, apply(3, &[2, 2])];
    let unbounded = |fact| Claim::Unbounded {
        quantity: text("*: x"),
        fact,
    };
    for claim in [unbounded, |fact| Claim::Infinite { fact }] {
        growing.claiming(claim(2)).holds();
        growing.claiming(claim(3)).always_fails(IN_SUM_STATE);
    }
}

#[test]
fn a_target_in_any_state_is_missed_in_every_written_one() {
    let in_last_state = Claim::Unreachable {
        query: text("*(0)"),
        invariant: 0,
        cases: vec![],
    };
    let sets = [(0, 1), (2, 2), (1, 0)].map(|(state, x)| region(state, [x], 0));
    three_ones()
        .closed(sets.to_vec(), vec![])
        .claiming(in_last_state)
        .fails("claim 0: q(0) is not shown to miss the target");
    three_ones()
        .claiming(unreachable("*(2)", &vec![by(&[Close]); 3]))
        .fails("claim 0: expected 2 arguments, found 3");
}

#[test]
fn the_invariant_is_closed_under_the_rules_of_the_sum_states_too() {
    // Without the sum 4 and what follows from it, `q(1)` would be unreachable.
    let never_one = Claim::Unreachable {
        query: text("q(1)"),
        invariant: 0,
        cases: vec![],
    };
    let forged = five_bits().claiming(never_one).with(|it| {
        let sets = sets_of(&mut it.invariants[0]);
        sets.remove(11);
        sets.remove(9);
    });
    let rule = "rule 4 `<sum state 2>, <sum state 2> -> <sum state 3> (0)`";
    let verdict = forged.verdict(Closure::Witness);
    assert!(
        verdict.starts_with(&format!("rejected: invariant 0: {rule}")),
        "{verdict}"
    );
    assert!(verdict.ends_with("<sum state 3>(4) is not shown to be inside the invariant"));
    if cfg!(feature = "z3") {
        let verdict = forged.verdict(Closure::Z3);
        assert!(
            verdict.ends_with("<sum state 3>(4) is outside the invariant"),
            "{verdict}"
        );
    }
    three_ones()
        .with(|it| drop(arguments_of(it).pop()))
        .fails("invariant 0: rule 2 `p, p -> <sum state 2> (0)` on pieces [0, 0]: there is no argument 2 at this point");
}

#[test]
fn the_steps_are_about_the_model_that_the_certificate_names() {
    three_ones()
        .with(|it| it.split = false)
        .always_fails("step 1 (image): there is no rule 2 at this point");
    three_ones()
        .with(|it| it.steps[2] = image(1, &[0, 0, 0]))
        .always_fails("step 2 (image): expected 2 inputs, found 3");
    three_ones()
        .with(|it| it.steps[2] = image(1, &[0, 0]))
        .always_fails("step 2 (image): expected state <sum state 2>, found p");
    // The hash is that of the written model.
    let forged = three_ones();
    let other = forged.model.split().digest();
    forged.with(|it| it.model = other).always_fails(&format!(
        "the certificate is for the model with hash {other}, not for this one"
    ));
}

#[test]
fn a_sum_state_has_a_formula_but_no_name() {
    let a = term(-1, [1]);
    let sum_is_positive = by(&[
        Split(a.clone()),
        cut(&[(1, &a), (1, &term(0, [0, 1]))]),
        Close,
        Close,
    ]);
    let closure = [by(&[Close]), sum_is_positive.clone(), sum_is_positive];
    let positive = |texts: &[&str]| {
        split("-> p (1)\np, p, p -> q (0)")
            .resting_on(formulas(texts, &closure))
            .claiming(unreachable(
                "q: x < 1",
                &[by(&[Split(a.clone()), Close, Close])],
            ))
    };
    positive(&["p: x >= 1", "q: x >= 1", "*: x >= 1"]).holds();
    positive(&["p: x >= 1", "q: x >= 1"]).always_fails("invariant 0: expected 3 formulas, found 2");
    positive(&["p: x >= 1", "q: x >= 1", "q: x >= 1"])
        .always_fails("invariant 0: expected state <sum state 2>, found q");
    let verdict = positive(&["p: x >= 1", "q: x >= 1", "\"\": x >= 1"]).verdict(Closure::Witness);
    assert!(verdict.contains("the query does not parse"), "{verdict}");
}

#[test]
fn inputs_are_paired_in_the_documented_order_and_equal_pairs_share_a_state() {
    let written =
        "-> a (1)\n-> b (10)\na, b, b, a, a, b, a -> c (100)\nb, a -> c (0)\nb, a, c -> c (0)";
    let steps = vec![
        apply(0, &[]),
        apply(1, &[]),
        // The first round makes states 3 and 4, and uses 3 again. The second makes 5 and 6.
        apply(5, &[0, 1]),
        apply(6, &[1, 0]),
        apply(7, &[2, 3]),
        apply(8, &[2, 0]),
        apply(2, &[4, 5]),
        // A rule with two inputs stays, and a later rule shares state 4.
        apply(3, &[1, 0]),
        apply(4, &[3, 6]),
    ];
    let query = text("c(145)");
    let proof = split(written)
        .claiming(Claim::Reachable { query, fact: 8 })
        .with(|it| it.steps = steps);
    proof.holds();
    proof
        .with(|it| it.steps.push(apply(9, &[0, 0])))
        .always_fails("step 9 (apply): there is no rule 9 at this point");
}

#[test]
fn a_thousand_equal_inputs_need_thirteen_sum_states() {
    let wide = about(&format!("-> p (1)\n{} -> q (0)", ["p"; 1_000].join(", ")));
    let model = wide.model.split();
    assert_eq!(model.states().len(), 2 + 13);
    assert!(model.rules().iter().all(|rule| rule.inputs.len() <= 2));
}
