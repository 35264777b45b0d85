//! Claims that a query is not always reachable, by an invariant of the future model.

use bvass_certificate::Move::{Close, Split};
use bvass_certificate::{Argument, Claim, Invariant, Step};
use bvass_checker::{Closure, smt_script};

use super::words::{apply, arguments, no_cases, not_always, points, sets};
use crate::examples::{about, at, by, edge, formulas, image, number, piece, pieces, v};
use crate::support::{Proof, case, closures, cut, inside, options, region, term, text, zero};

/// The claim, from step 1, by these configurations of one counter.
fn never(query: &str, future: &[(usize, i64)]) -> Claim {
    let future = Vec::from_iter(future.iter().map(|&(state, x)| (state, [x])));
    not_always(query, 1, points(&future), no_cases())
}

/// A counter that only falls, so `p(1)` does not lead back.
pub fn leak() -> Proof {
    about("-> p (2)\np -> p (-1)")
        .stepping(&[apply(0, &[]), apply(1, &[0])])
        .claiming(never("p(2)", &[(0, 1), (0, 0)]))
}

/// A counter that only rises. The same claim is proved by sets, by pieces and by formulas.
pub fn growth() -> Proof {
    let by_sets = sets(
        &[region(0, [1], 1)],
        &[
            case(region(0, [1], 0), inside(0, [])),
            case(region(0, [2], 1), inside(0, [1])),
        ],
    );
    let by_pieces = pieces(
        &[piece(0, [1], &[[1]], &[v(0)])],
        &[by(&[at(0, &[number(0)])]), by(&[at(0, &[term(1, [1])])])],
    );
    let by_formulas = formulas(&["p: x >= 1"], &[by(&[Close]), by(&[Close])]);
    let zero_or_more = by(&[Split(term(-1, [1])), Close, Close]);
    Proof::new("-> p (0)\np -> p (1)", &[[1]], &[&[], &[0]])
        .stepping(&[apply(0, &[]), apply(1, &[0])])
        .with(|it| {
            it.claims = vec![
                not_always("p(0)", 1, by_sets, no_cases()),
                not_always("p(0)", 1, by_pieces, arguments(&[by(&[Close])])),
                not_always("p(0)", 1, by_formulas, arguments(&[zero_or_more])),
            ];
        })
}

/// What `b(2)` of [`merger`] leads to, and the copies of `a`, `b` and `c`.
const MERGED: [(usize, i64); 5] = [(1, 2), (2, 3), (3, 1), (4, 2), (5, 3)];

/// `b(2)` takes in `a(1)`, but never becomes it. Only a copy meets the query.
pub fn merger() -> Proof {
    about("-> a (1)\n-> b (2)\na, b -> c (0)")
        .stepping(&[apply(0, &[]), apply(1, &[])])
        .claiming(never("*: x = 1", &MERGED))
}

/// Variable 0 or 1, whichever is `large`, is at least 2, and so is their sum.
fn sum_is_large(large: usize) -> Argument {
    let enough = v(large).plus_times(&1.into(), &number(-2));
    let sum = cut(&[(1, &enough), (1, &v(1 - large))]);
    by(&[Split(enough), sum, Close, Close])
}

/// Two inputs of one state give one rule of the future model.
pub fn doubling() -> Proof {
    let closure = [by(&[Close]), sum_is_large(0), by(&[Close]), by(&[Close])];
    let future = formulas(&["p: x >= 2", "*: true"], &closure);
    let large_or_not = by(&[Split(term(-2, [1])), Close, Close]);
    about("-> p (1)\np, p -> p (0)")
        .stepping(&[apply(0, &[]), apply(1, &[0, 0])])
        .claiming(not_always(
            "*: x <= 1",
            1,
            future,
            arguments(&[large_or_not]),
        ))
}

/// Each way of checking finds that `rule` of the future model makes `escape` from these `sets`.
#[track_caller]
fn is_open(forged: &Proof, (number, rule): (usize, &str), sets: &[usize], escape: &str) {
    let place = format!("claim 0: its future: rule {number}");
    forged.fails(&format!(
        "{place} `{rule}`: {escape} is not shown to be inside the invariant"
    ));
    forged.z3_says(&format!(
        "rejected: {place} on sets {sets:?} `{rule}`: {escape} is outside the invariant"
    ));
}

#[test]
fn the_future_has_its_start_and_all_that_follows() {
    let forged = |future| leak().claiming(never("p(0)", future));
    is_open(forged(&[]).is_false(), (0, "-> p (1)"), &[], "p(1)");
    is_open(
        forged(&[(0, 1)]).is_false(),
        (1, "p -> p (-1)"),
        &[0],
        "p(0)",
    );
}

#[test]
fn the_future_misses_the_query() {
    for (query, set, met) in [("p(0)", 1, "p(0)"), ("*: x >= 1", 0, "p(1)")] {
        let forged = leak().claiming(never(query, &[(0, 1), (0, 0)]));
        forged.fails(&format!("claim 0: {met} is not shown to miss the target"));
        forged.z3_says(&format!(
            "rejected: claim 0: set {set}: {met} is in the invariant and meets the target"
        ));
    }
    merger()
        .claiming(never("*(3)", &MERGED))
        .is_false()
        .fails("claim 0: c(3) is not shown to miss the target");
}

#[test]
fn the_future_goes_on_through_each_input_of_a_rule() {
    let copies = &MERGED[2..];
    let from_b = merger().claiming(never("c: true", &[&[(1, 2)], copies].concat()));
    is_open(
        from_b.is_false(),
        (2, "<sum state 3>, b -> c (0)"),
        &[1, 0],
        "c(3)",
    );
    let from_a = merger()
        .stepping(&[apply(1, &[]), apply(0, &[])])
        .claiming(never("c: true", &[&[(0, 1)], copies].concat()));
    is_open(
        from_a.is_false(),
        (1, "a, <sum state 4> -> c (0)"),
        &[0, 2],
        "c(3)",
    );
}

#[test]
fn the_copies_hold_all_that_is_reachable() {
    // Without a partner, `b(2)` would lead nowhere.
    let alone = merger().claiming(never("c: true", &[(1, 2)]));
    let copy = "<sum state 3>";
    is_open(
        alone.is_false(),
        (3, &format!("-> {copy} (1)")),
        &[],
        &format!("{copy}(1)"),
    );
    is_open(
        &merger().claiming(never("a: true", &MERGED[..4])),
        (5, "<sum state 3>, <sum state 4> -> <sum state 5> (0)"),
        &[2, 3],
        "<sum state 5>(3)",
    );
}

#[test]
fn there_are_copies_only_if_a_rule_branches() {
    leak()
        .claiming(never("p(2)", &[(0, 1), (0, 0), (1, 2)]))
        .always_fails("claim 0: there is no state 1 at this point");
    for state in [6, usize::MAX] {
        merger()
            .claiming(never("a: true", &[(state, 0)]))
            .always_fails(&format!("claim 0: there is no state {state} at this point"));
    }
    // The certificate's other invariants are still about the model.
    merger()
        .resting_on(points(&[(3, [1])]))
        .always_fails("invariant 0: there is no state 3 at this point");
}

#[test]
fn a_copy_has_a_formula_but_no_name() {
    let mut closure = vec![by(&[Close]); 6];
    closure[2] = sum_is_large(1);
    let with = |copies: &[&str]| {
        let texts = [&["a: false", "b: x >= 2", "c: x >= 2"], copies].concat();
        let future = formulas(&texts, &closure);
        merger().claiming(not_always("a: true", 1, future, arguments(&[by(&[Close])])))
    };
    with(&["*: true"; 3]).holds();
    with(&[]).always_fails("claim 0: expected 6 formulas, found 3");
    with(&["a: true", "b: true", "c: true"])
        .always_fails("claim 0: expected state <sum state 3>, found a");
}

#[test]
fn the_start_is_the_base_of_a_reachable_set() {
    let pump = Step::Pump {
        set: 0,
        run: 2,
        offset: zero(),
        period: 0,
    };
    let starting = |start| {
        growth().with(|it| {
            it.steps.extend([edge(1, &[]), pump.clone(), image(0, &[])]);
            if let Claim::NotAlwaysReachable { fact, .. } = &mut it.claims[0] {
                *fact = start;
            }
        })
    };
    // The set has `p(1)`, but its base is `p(0)`.
    is_open(&starting(3), (0, "-> p (0)"), &[], "p(0)");
    for fact in [2, 4, 5, usize::MAX] {
        starting(fact).always_fails(&format!(
            "claim 0: there is no set proved by step {fact} at this point"
        ));
    }
}

#[test]
fn the_witnesses_are_of_the_kind_of_the_future() {
    for (future, witnesses) in [
        (points(&[(0, [1]), (0, [0])]), arguments(&[])),
        (Invariant::Formulas(vec![text("p: x <= 1")]), arguments(&[])),
        (pieces(&[], &[]), no_cases()),
        (formulas(&["p: x <= 1"], &[]), no_cases()),
    ] {
        leak()
            .claiming(not_always("p(2)", 1, future, witnesses))
            .always_fails(
                "claim 0: this checker does not know this kind of entry, or not in this place",
            );
    }
}

#[test]
fn the_arguments_of_a_future_are_checked() {
    let by_pieces = |query, closure: &[Argument]| {
        let future = pieces(&[piece(0, [1], &[], &[])], closure);
        leak().claiming(not_always(query, 1, future, arguments(&[by(&[Close])])))
    };
    let open = by_pieces("p(0)", &vec![by(&[at(0, &[])]); 2]);
    open.is_false().fails(
        "claim 0: its future: rule 1 `p -> p (-1)` on pieces [0]: \
         the counter x is not shown to be that of the safe piece",
    );
    open.z3_says(
        "rejected: claim 0: its future: rule 1 on pieces [0] `p -> p (-1)`: \
         p(0), made from p(1), is outside the invariant",
    );
    let anything = formulas(&["p: true"], &vec![by(&[Close]); 2]);
    leak()
        .claiming(not_always("p(0)", 1, anything, arguments(&[by(&[Close])])))
        .is_false()
        .fails("claim 0: state 0: a branch is closed without a contradiction");
}

#[test]
fn z3_alone_decides_a_future_of_formulas_without_witnesses() {
    let by_z3 = |query, formula| {
        let future = Invariant::Formulas(vec![text(formula)]);
        leak().claiming(not_always(query, 1, future, no_cases()))
    };
    assert_eq!(
        by_z3("p(2)", "p: x <= 1").verdict(Closure::Witness),
        "inconclusive: an invariant given by formulas has no witnesses, so only z3 can check it"
    );
    for closure in closures().into_iter().skip(1) {
        assert_eq!(by_z3("p(2)", "p: x <= 1").verdict(closure), "verified");
        assert_eq!(
            by_z3("p(0)", "p: x = 1").verdict(closure),
            "rejected: claim 0: its future: rule 1 `p -> p (-1)`: \
             p(0), made from p(1), is outside the invariant"
        );
        assert_eq!(
            by_z3("p(0)", "p: x <= 1").verdict(closure),
            "rejected: claim 0: state 0: p(0) is in the invariant and meets the target"
        );
    }
}

#[test]
fn each_future_is_checked_from_its_own_start() {
    let from_2 = not_always("p(2)", 0, points(&[(0, [1]), (0, [0])]), no_cases());
    let second_is_forged = leak().with(|it| it.claims.push(from_2));
    second_is_forged.fails(
        "claim 1: its future: rule 0 `-> p (2)`: p(2) is not shown to be inside the invariant",
    );
    second_is_forged.z3_says(
        "rejected: claim 1: its future: rule 0 on sets [] `-> p (2)`: p(2) is outside the invariant",
    );
}

#[test]
fn each_future_has_two_obligations_which_the_script_has_too() {
    for closure in closures() {
        let verified = growth().check(&options(closure)).unwrap();
        let unless = |other| if closure == other { 0 } else { 6 };
        assert_eq!(
            (verified.obligations, verified.by_witness, verified.by_z3),
            (6, unless(Closure::Z3), unless(Closure::Witness))
        );
    }
    let Proof { model, certificate } = doubling();
    let script = smt_script(&model, &certificate.encode(), &options(Closure::Witness)).unwrap();
    let mut expected =
        Vec::from_iter((0..4).map(|rule| format!("claim 0: its future: rule {rule}")));
    expected.push("claim 0: state 0".to_owned());
    assert_eq!(
        Vec::from_iter(script.split('|').skip(1).step_by(2)),
        expected
    );
}
