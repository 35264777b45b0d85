//! Forged proofs that a set misses a target.

use bvass_certificate::Move::{self, Close, Split};
use bvass_certificate::{Claim, Reason};

use crate::support::{Proof, case, cut, inside, region, term, text};

/// `p((1, 9) + Per(period))` misses `condition`, plainly or by `moves`.
fn proof(period: [i64; 2], condition: &str, moves: Option<&[Move]>) -> Proof {
    Proof::new("-> p (1, 9)", &[period], &[&[0], &[]])
        .closed(
            vec![region(0, [1, 9], 0)],
            vec![case(region(0, [1, 9], 1), inside(0, []))],
        )
        .with(|it| {
            let cases = Vec::from_iter(
                moves.map(|moves| case(region(0, [1, 9], 0), Reason::Refute(moves.to_vec()))),
            );
            it.claims = vec![Claim::Unreachable {
                query: text(&format!("p: {condition}")),
                invariant: 0,
                cases,
            }];
        })
}

#[test]
fn signs_and_divisors_settle_a_formula_plainly() {
    let unclear = "claim 0: p(1, 9) + {(2, 0)}* is not shown to miss the target";
    for missed in [
        "x < 1",
        "not x >= 1",
        "y = 8",
        "x mod 2 = 0",
        "-x mod 2 = 0",
        "x = 4 and false",
        "x < 1 or y > 9",
        "not (x = 3 or true)",
    ] {
        proof([2, 0], missed, None).holds();
    }
    for open in [
        "x = 4",
        "x > 1",
        "x <= 1",
        "x mod 4 = 0",
        "x mod 4 > 1",
        "x < 1 or x = 3",
        "x = 3 and true",
        "not x = 3",
        "y = 9",
    ] {
        proof([2, 0], open, None).fails(unclear);
    }
    proof([2, 0], "x = 4", None).z3_says("verified");
    proof([2, 0], "x = 5", None)
        .z3_says("rejected: claim 0: set 0: p(5, 9) is in the invariant and meets the target");
}

#[test]
fn each_move_is_checked() {
    // x = 1 + 2n, so x >= 4 is 2n - 3 >= 0 and x <= 4 is 3 - 2n >= 0.
    let (low, high, rounded) = (term(-3, [2]), term(3, [-2]), term(-2, [1]));
    let sound = [
        Split(low.clone()),
        Split(high.clone()),
        cut(&[(1, &low)]),
        cut(&[(2, &rounded), (1, &high)]),
        Close,
        Close,
        Close,
    ];
    let forged = |at: usize, moves: &[Move]| {
        proof(
            [2, 0],
            "x = 4",
            Some(&[&sound[..at], moves, &sound[at + 1..]].concat()),
        )
    };
    proof([2, 0], "x = 4", Some(&sound)).holds();
    let (unknown, open, unbalanced) = (
        "a cut uses a term that is not known",
        "a branch is closed without a contradiction",
        "the moves do not end with the last branch",
    );
    for (at, moves, why) in [
        (2, &[][..], unknown),
        (3, &[cut(&[(1, &term(-1, []))])], unknown),
        (
            3,
            &[cut(&[(-1, &term(1, []))])],
            "a count or multiplier is not positive",
        ),
        (
            3,
            &[cut(&[(0, &low)])],
            "a count or multiplier is not positive",
        ),
        (3, &[cut(&[(1, &low), (1, &high)])], open),
        (3, &[], open),
        (6, &[], unbalanced),
        (6, &[Close, Close], unbalanced),
        // What one branch knew is gone in the next.
        (5, &[cut(&[(1, &rounded)]), Close], unknown),
    ] {
        forged(at, moves).fails(&format!("claim 0: case 0: {why}"));
    }
    proof([2, 0], "x = 4", Some(&[])).fails(&format!("claim 0: case 0: {unbalanced}"));
    proof([2, 0], "x = 4", Some(&[Close])).fails(&format!("claim 0: case 0: {open}"));
    // Both branches of a split count: x = 5 is met.
    let met = proof(
        [2, 0],
        "x = 5",
        Some(&[
            Split(term(3, [-2])),
            Split(term(-4, [2])),
            cut(&[(1, &high), (1, &term(-4, [2]))]),
            Close,
            Close,
            Close,
        ]),
    );
    met.fails(&format!("claim 0: case 0: {open}"));
    met.z3_says("rejected: claim 0: case 0: p(5, 9) is in the invariant and meets the target");
}

#[test]
fn a_remainder_is_bounded_and_its_quotient_has_no_sign() {
    // The remainder of x by 4 is 1 - 4q + 2n, and the target says that it is at least 4.
    let (remainder, room, large) = (term(1, [-4, 2]), term(2, [4, -2]), term(-3, [-4, 2]));
    proof(
        [2, 0],
        "x mod 4 >= 4",
        Some(&[
            Split(large.clone()),
            cut(&[(1, &large), (1, &room)]),
            Close,
            Close,
        ]),
    )
    .holds();
    proof(
        [2, 0],
        "x mod 4 < 0",
        Some(&[cut(&[(1, &remainder)]), Close]),
    )
    .holds();
    for unknown in [term(0, [1]), term(1, [4, -2]), term(0, [0, -1])] {
        proof([2, 0], "x mod 4 < 0", Some(&[cut(&[(1, &unknown)]), Close]))
            .fails("claim 0: case 0: a cut uses a term that is not known");
    }
}

#[test]
fn counters_are_natural_even_where_a_period_or_the_base_is_not() {
    let (y, far) = (term(9, [-1]), term(-10, [1]));
    let moves = [Split(far.clone()), cut(&[(1, &far), (1, &y)]), Close, Close];
    proof([1, -1], "x > 10", Some(&moves)).holds();
    proof([1, 0], "x > 10", Some(&moves))
        .fails("claim 0: case 0: a cut uses a term that is not known");
    let below = Proof::new("-> p (-1)", &[[1]], &[&[0]]).closed(vec![region(0, [-3], 0)], vec![]);
    let cases = vec![case(region(0, [-3], 0), Reason::Refute(vec![Close]))];
    below
        .with(|it| {
            it.claims = vec![Claim::Unreachable {
                query: text("p: x < 0"),
                invariant: 0,
                cases,
            }]
        })
        .holds();
}
