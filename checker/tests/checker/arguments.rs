//! Invariants of pieces and of argued formulas: a forgery for each condition of their closure.

use bvass_certificate::Argument;
use bvass_certificate::Move::{self, Close, Split};
use bvass_checker::Closure;

use crate::examples::{
    about, absurd, arguments_of, at, by, by_parity, capped, column, countdown, dividing,
    examples_of_format_2, formulas, halves, number, odd_trees, piece, pieces, pieces_of, point,
    sums, unreachable, v,
};
use crate::support::{Proof, cut, term};

const OPEN: &str = "a branch is closed without a contradiction";
const UNKNOWN: &str = "a cut uses a term that is not known";
const TO_Q: &str = "invariant 0: rule 2 `p -> q (0)` on pieces [0]";

#[test]
fn every_example_verifies_in_every_way() {
    for (name, proof) in examples_of_format_2() {
        assert_eq!(proof.certificate.format_version(), 2, "{name}");
        proof.holds();
    }
}

/// The false claim that `q` has only numbers of this parity, where `argument` is to place them.
fn one_half(parity: i64, argument: Argument) -> Proof {
    halves()
        .with(|it| pieces_of(it).truncate(1))
        .with(|it| pieces_of(it).push(piece(1, [parity], &[[2]], &[])))
        .arguing(2, argument)
        .claiming(unreachable(
            &format!("q: x mod 2 != {parity}"),
            &[by(&[Close])],
        ))
}

#[test]
fn inside_names_a_piece_of_the_same_state_and_each_of_its_counts() {
    for (last, why) in [
        (at(0, &[v(0)]), "expected state p, found q"),
        (at(2, &[v(0)]), "there is no safe piece 2 at this point"),
        (at(1, &[]), "expected 1 counts, found 0"),
        (at(1, &[v(0), v(0)]), "expected 1 counts, found 2"),
        (at(1, &[v(1)]), "there is no variable 1 at this point"),
    ] {
        one_half(0, by(&[last])).fails(&format!("{TO_Q}: {why}"));
    }
    halves()
        .arguing(2, dividing(&[(v(0), 2)], &[at(1, &[v(2)])]))
        .fails(&format!("{TO_Q}: there is no variable 2 at this point"));
}

#[test]
fn inside_needs_both_directions_of_each_counter() {
    // A number is at least twice its half, and at most one more than that.
    for parity in [0, 1] {
        one_half(parity, dividing(&[(v(0), 2)], &[at(1, &[v(1)])])).fails(&format!(
            "{TO_Q}: the counter x is not shown to be that of the safe piece"
        ));
    }
    // Either point may be the one that does not mention the counter.
    for (made, listed) in [(1, 0), (0, 1)] {
        about(&format!("-> p (2, {made})"))
            .resting_on(pieces(&[point(0, [2, listed])], &[by(&[at(0, &[])])]))
            .claiming(unreachable(&format!("p: y = {made}"), &[by(&[Close])]))
            .fails(&format!("invariant 0: rule 0 `-> p (2, {made})` on pieces []: the counter y is not shown to be that of the safe piece"));
    }
}

#[test]
fn inside_needs_each_constraint() {
    let start = |x: i64| {
        let between = piece(0, [0], &[[1]], &[term(-2, [1]), term(4, [-1])]);
        about(&format!("-> p ({x})"))
            .resting_on(pieces(&[between], &[by(&[at(0, &[number(x)])])]))
            .claiming(unreachable("p: x < 2 or x > 4", &[by(&[Close])]))
    };
    start(2).holds();
    start(4).holds();
    for (x, constraint) in [(1, 0), (5, 1)] {
        let place = |rule| format!("invariant 0: rule 0 {rule}");
        start(x).fails(&format!(
            "{}: constraint {constraint} of the safe piece is not shown to hold",
            place(format!("`-> p ({x})` on pieces []"))
        ));
        start(x).z3_says(&format!(
            "rejected: {}: p({x}) is outside the invariant",
            place(format!("on pieces [] `-> p ({x})`"))
        ));
    }
}

#[test]
fn a_quotient_has_a_positive_modulus_and_a_dividend_of_earlier_variables() {
    halves()
        .arguing(2, dividing(&[(v(0), 2), (v(1), 3)], &by_parity()))
        .holds();
    // Each of these would give -1.
    let not_positive = "a count or multiplier is not positive";
    one_half(0, dividing(&[(term(1, [0, 1]), 1)], &absurd()))
        .fails(&format!("{TO_Q}: there is no variable 1 at this point"));
    one_half(0, dividing(&[(number(0), 0)], &absurd())).fails(&format!("{TO_Q}: {not_positive}"));
    let bounds = [
        cut(&[(1, &term(0, [0, 1])), (1, &term(-2, [0, -1]))]),
        Close,
    ];
    one_half(0, dividing(&[(number(0), -1)], &bounds)).fails(&format!("{TO_Q}: {not_positive}"));
    // Two quotients are two variables: as one, they would be both 0 and 1.
    let clash = [
        cut(&[(1, &term(0, [0, -1])), (1, &term(-1, [0, 1]))]),
        Close,
    ];
    one_half(0, dividing(&[(number(0), 1), (number(1), 1)], &clash))
        .fails(&format!("{TO_Q}: {UNKNOWN}"));
}

#[test]
fn a_quotient_comes_after_those_of_the_target() {
    // Variable 1 belongs to the remainder, although that is a constant.
    let claim = |moves: &[Move]| {
        countdown(3).claiming(unreachable(
            "p: x mod 2 = 1",
            &[dividing(&[(number(5), 1)], moves)],
        ))
    };
    claim(&[cut(&[(1, &term(5, [0, 0, -1]))]), Close]).holds();
    claim(&[cut(&[(1, &term(5, [0, -1]))]), Close]).fails(&format!("claim 0: piece 0: {UNKNOWN}"));
}

#[test]
fn no_variable_is_natural_unless_that_is_given() {
    let falling = about("-> p (5)").resting_on(pieces(
        &[piece(0, [6], &[[1]], &[])],
        &[by(&[at(0, &[number(-1)])])],
    ));
    let claim = |query, moves: &[Move]| falling.claiming(unreachable(query, &[by(moves)]));
    claim("p: x < 0", &[Close]).holds();
    claim("p: x < 6", &[Close]).fails(&format!("claim 0: piece 0: {OPEN}"));
    for variable in [0, 1, usize::MAX] {
        claim("p: x < 6", &[cut(&[(1, &v(variable))]), Close])
            .fails(&format!("claim 0: piece 0: {UNKNOWN}"));
    }
}

#[test]
fn what_one_branch_gave_does_not_place_the_next() {
    let [odd, inside_odd, _] = by_parity();
    halves()
        .arguing(
            2,
            dividing(
                &[(v(0), 2)],
                &[odd.clone(), inside_odd.clone(), inside_odd.clone()],
            ),
        )
        .fails(&format!(
            "{TO_Q}: the counter x is not shown to be that of the safe piece"
        ));
    halves()
        .arguing(2, dividing(&[(v(0), 2)], &[odd, inside_odd]))
        .fails(&format!(
            "{TO_Q}: the moves do not end with the last branch"
        ));
}

#[test]
fn only_a_blocked_image_goes_without_an_argument() {
    column("p -> q (-2, 0)").holds();
    column("p, p -> q (-3, 0)").holds();
    let unargued = |proof: Proof| proof.with(|it| arguments_of(it).truncate(1));
    for (rule, choice) in [
        ("p -> q (-1, 0)", "[0]"),
        ("p, p -> q (-2, 0)", "[0, 0]"),
        ("p -> q (0, -2)", "[0]"),
    ] {
        unargued(column(rule)).fails(&format!(
            "invariant 0: rule 1 `{rule}` on pieces {choice}: there is no argument 1 at this point"
        ));
    }
    // A negative generator raises its counter when the count is negative.
    unargued(column("p -> q (0, -2)"))
        .with(|it| pieces_of(it)[0] = piece(0, [1, 0], &[[0, -1]], &[]))
        .fails("invariant 0: rule 1 `p -> q (0, -2)` on pieces [0]: there is no argument 1 at this point");
    // Only a counter that the rule lowers blocks.
    let empty = about("p -> p (1)")
        .resting_on(pieces(&[point(0, [-2])], &[by(&absurd())]))
        .claiming(unreachable(
            "p: true",
            &[by(&[cut(&[(1, &number(-2))]), Close])],
        ));
    empty.holds();
    empty.with(|it| arguments_of(it).clear()).fails(
        "invariant 0: rule 0 `p -> p (1)` on pieces [0]: there is no argument 0 at this point",
    );
}

#[test]
fn arguments_come_in_order_with_none_missing_and_none_left_over() {
    sums()
        .with(|it| arguments_of(it).swap(5, 6))
        .fails("invariant 0: rule 4 `p, q -> r (0)` on pieces [1, 2]: the counter x is not shown to be that of the safe piece");
    for (proof, count, last) in [
        (sums(), 8, "rule 4 `p, q -> r (0)` on pieces [1, 3]"),
        (capped(), 2, "rule 1 `p -> q (-1)`"),
    ] {
        proof
            .with(|it| drop(arguments_of(it).pop()))
            .fails(&format!(
                "invariant 0: {last}: there is no argument {} at this point",
                count - 1
            ));
        proof
            .with(|it| arguments_of(it).push(by(&[Close])))
            .fails(&format!(
                "invariant 0: expected {count} arguments, found {}",
                count + 1
            ));
    }
}

#[test]
fn formulas_are_one_for_each_state() {
    for (texts, why) in [
        (&["*: true"][..], "expected 2 formulas, found 1"),
        (&["q: true", "p: true"], "expected state p, found q"),
    ] {
        capped()
            .resting_on(formulas(texts, &[]))
            .always_fails(&format!("invariant 0: {why}"));
    }
}

#[test]
fn inputs_are_assumed_to_meet_their_formulas_and_the_output_to_fail_its_own() {
    let proof = |p: &str, q: &str, moves: &[Move]| {
        about("-> p (3)\np -> q (-1)")
            .resting_on(formulas(&[p, q], &[by(&[Close]), by(moves)]))
            .claiming(unreachable("q: x < 0", &[by(&[Close])]))
    };
    let at_rule_1 = |why: &str| format!("invariant 0: rule 1 `p -> q (-1)`: {why}");
    // The output is natural, and so is the input.
    proof("p: true", "q: x >= 0", &[Close]).holds();
    proof("p: x < 0 or x = 3", "q: true", &[cut(&[(1, &v(0))]), Close]).holds();
    proof("p: true", "q: false", &[Close]).fails(&at_rule_1(OPEN));
    proof("p: x > 0", "q: x > 0", &[Close]).fails(&at_rule_1(OPEN));
    proof("p: true", "q: false", &[at(0, &[])]).fails(&at_rule_1(
        "this checker does not know this kind of entry, or not in this place",
    ));
    proof("p: x < 3", "q: true", &[Close])
        .fails(&format!("invariant 0: rule 0 `-> p (3)`: {OPEN}"));
    proof("p: x = 3", "q: x = 3", &[Close])
        .z3_says("rejected: invariant 0: rule 1 `p -> q (-1)`: q(2), made from p(3), is outside the invariant");
}

#[test]
fn the_sum_of_several_inputs_is_given_as_natural_where_the_rule_adds_nothing() {
    about("-> p (3)\np, p -> q (0)")
        .resting_on(formulas(&["p: true", "q: x >= 0"], &vec![by(&[Close]); 2]))
        .claiming(unreachable("q: x < 0", &[by(&[Close])]))
        .holds();
}

#[test]
fn each_input_and_each_remainder_has_variables_of_its_own() {
    // The argument for odd sizes does not survive a rule that makes even ones.
    let mut even = about("-> t (1, 0)\nt, t -> t (0, 0)");
    even.certificate.invariants = odd_trees().certificate.invariants;
    even.certificate.claims = odd_trees().certificate.claims;
    even.fails(&format!("invariant 0: rule 1 `t, t -> t (0, 0)`: {OPEN}"));
    // If the inputs were one point, their sum would be even.
    let doubled = about("-> p (0)\n-> p (1)\np, p -> q (0)")
        .resting_on(formulas(
            &["p: true", "q: x mod 2 = 0"],
            &vec![by(&[Close]); 3],
        ))
        .claiming(unreachable("q: false", &[by(&[Close])]));
    doubled.fails(&format!("invariant 0: rule 2 `p, p -> q (0)`: {OPEN}"));
    // If the target shared the invariant's quotient, one split would settle both.
    let shared = by(&[Split(term(-1, [1, 1, -2])), Close, Close]);
    odd_trees()
        .claiming(unreachable("t: (x + y) mod 2 = 0", &[shared]))
        .fails(&format!("claim 0: state 0: {OPEN}"));
}

#[test]
fn z3_needs_no_suggestions_and_is_not_misled_by_any() {
    for (_, proof) in examples_of_format_2() {
        proof
            .with(|it| arguments_of(it).clear())
            .z3_says("verified");
    }
    let forgeries = [
        by(&[]),
        by(&[at(0, &[v(0)])]),
        by(&[at(7, &[v(0)]), at(1, &[]), at(1, &[v(9)])]),
        dividing(&[(v(0), 2)], &[at(1, &[v(1)])]),
        dividing(
            &[(v(0), 0), (v(0), -2), (v(3), 2)],
            &[at(1, &[v(1)]), at(1, &[v(2)]), at(1, &[v(3)])],
        ),
    ];
    for argument in forgeries {
        halves().arguing(2, argument.clone()).z3_says("verified");
        // Only q(1) escapes.
        let escapes =
            one_half(0, argument).with(|it| pieces_of(it).push(piece(1, [3], &[[2]], &[v(0)])));
        escapes.z3_says("rejected: invariant 0: rule 2 on pieces [0] `p -> q (0)`: q(1), made from p(1), is outside the invariant");
    }
}

#[test]
fn a_rejected_argument_comes_with_what_escapes() {
    let short = sums()
        .with(|it| pieces_of(it)[7] = point(2, [4]))
        .claiming(unreachable("p: false", &[]));
    let by_witness = "invariant 0: rule 4 `p, q -> r (0)` on pieces [1, 3]: the counter x is not shown to be that of the safe piece";
    short.fails(by_witness);
    if cfg!(feature = "z3") {
        let by_z3 = "invariant 0: rule 4 on pieces [1, 3] `p, q -> r (0)`: r(3), made from p(1) and q(2), is outside the invariant";
        assert_eq!(
            short.verdict(Closure::Both),
            format!("rejected: {by_witness}\nz3 adds: {by_z3}")
        );
    }
}
