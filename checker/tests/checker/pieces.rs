//! The steps that prove pieces reachable, and a forgery for each of their conditions.

use bvass_certificate::Move::{Close, Split};
use bvass_certificate::{Claim, Linear, Piece, Step};
use bvass_checker::{Closure, smt_script};

use crate::examples::{
    about, absurd, at, by, countdown, cover, cover_set, edge, exact, image, line, number, piece,
    pieces, point, start, trees, v,
};
use crate::support::{Proof, options, region, term, text};

/// The last step gives just this piece. Writing a script checks steps and claims, but no closure.
#[track_caller]
fn gives(proof: &Proof, expected: Piece) {
    let last = proof.certificate.steps.len() - 1;
    let proof = proof
        .resting_on(pieces(&[expected], &[]))
        .claiming(exact(&[last]));
    let script = smt_script(
        &proof.model,
        &proof.certificate.encode(),
        &options(Closure::Witness),
    );
    assert_eq!(script.err(), None);
}

/// With a further step that finds `state(x)` in the last piece at `counts`, and the claim that it is reachable.
fn reaching(proof: &Proof, state: usize, x: i64, counts: &[Linear]) -> Proof {
    let last = proof.certificate.steps.len() - 1;
    let query = text(&format!("{}({x})", proof.model.show_state(state)));
    proof
        .with(|it| {
            it.steps.push(cover_set(
                region(state, [x], 0),
                &[last],
                by(&[at(0, counts)]),
            ))
        })
        .claiming(Claim::Reachable {
            query,
            fact: last + 1,
        })
}

fn stepping(model: &str, steps: &[Step]) -> Proof {
    about(model).with(|it| it.steps = steps.to_vec())
}

const LOWERING: &str = "-> p (3)\np -> p (-2)\np -> q (5)\nq -> r (0)";

#[test]
fn an_image_needs_a_piece_in_the_state_of_each_input() {
    let second = |step| stepping(LOWERING, &[image(0, &[]), edge(1, &[]), step]);
    reaching(&second(image(2, &[0])), 1, 8, &[]).holds();
    for (step, state, x, why) in [
        (image(4, &[0]), 1, 8, "there is no rule 4 at this point"),
        (image(2, &[]), 1, 5, "expected 1 inputs, found 0"),
        (image(2, &[0, 0]), 1, 11, "expected 1 inputs, found 2"),
        (image(3, &[0]), 2, 3, "expected state q, found p"),
        (
            image(2, &[1]),
            1,
            3,
            "there is no piece proved by step 1 at this point",
        ),
        (
            image(2, &[2]),
            1,
            5,
            "there is no piece proved by step 2 at this point",
        ),
    ] {
        reaching(&second(step), state, x, &[]).always_fails(&format!("step 2 (image): {why}"));
    }
}

#[test]
fn an_image_takes_only_natural_inputs() {
    let steps = [start(), image(1, &[0]), image(1, &[1])];
    let from = |input| stepping(LOWERING, &steps).with(|it| it.steps.push(image(2, &[input])));
    gives(&from(1), point(1, [6]));
    reaching(&from(1), 1, 6, &[]).holds();
    gives(&from(2), piece(1, [4], &[], &[number(-1)]));
    reaching(&from(2), 1, 4, &[])
        .always_fails("step 4 (cover-set): constraint 0 of the safe piece is not shown to hold");
}

#[test]
fn each_input_of_an_image_has_its_own_counts_and_constraints() {
    let constraints = [v(0), term(1, [1]), v(0), v(1), term(1, [0, 1]), v(1)];
    let twice = trees().with(|it| it.steps.push(image(1, &[3, 3])));
    gives(&twice, piece(0, [2, 1], &[[1, 1], [1, 1]], &constraints));
    // The constraint 4 >= 0 of the iterated piece is left out.
    let constraints = [v(0), term(4, [-2]), v(0), term(4, [-2]), term(1, [1])];
    let once = countdown(3).with(|it| it.steps.push(image(1, &[2])));
    gives(&once, piece(0, [2, 2], &[[-2, 1]], &constraints));
}

/// From `p(first)`, step 4 iterates the cycle that takes `down` and then gives `up`.
fn cycling(first: i64, down: i64, up: i64) -> Proof {
    let model = format!("-> p ({first})\np -> q (-{down})\nq -> p ({up})");
    let cycle = Step::Then {
        first: 1,
        second: 2,
    };
    stepping(
        &model,
        &[
            start(),
            edge(1, &[]),
            edge(2, &[]),
            cycle,
            Step::Iterate { piece: 0, run: 3 },
        ],
    )
}

#[test]
fn iterating_needs_the_guard_in_the_first_round_and_in_the_last() {
    let not_shown = |constraint| {
        format!(
            "step 5 (cover-set): constraint {constraint} of the safe piece is not shown to hold"
        )
    };
    let falling = cycling(3, 2, 1);
    gives(
        &falling,
        piece(0, [2], &[[-1]], &[v(0), number(1), term(1, [-1])]),
    );
    reaching(&falling, 0, 1, &[number(1)]).holds();
    reaching(&falling, 0, 4, &[number(-2)]).always_fails(&not_shown(0));
    reaching(&falling, 0, 0, &[number(2)]).always_fails(&not_shown(2));
    reaching(
        &cycling(1, 1, 2),
        0,
        1_000_000_002,
        &[number(1_000_000_000)],
    )
    .holds();
    reaching(&cycling(0, 1, 2), 0, 2, &[number(1)]).always_fails(&not_shown(1));
}

#[test]
fn iterating_keeps_the_old_counts_and_adds_the_last() {
    let again = countdown(3).with(|it| it.steps.push(Step::Iterate { piece: 3, run: 1 }));
    let constraints = [
        v(0),
        v(1),
        term(4, [-2]),
        v(0),
        term(4, [-2, -2]),
        term(0, [1, 1]),
    ];
    gives(&again, piece(0, [4, 1], &[[-2, 1], [-2, 1]], &constraints));
}

#[test]
fn only_a_cycle_on_the_state_of_the_piece_is_iterated() {
    for (piece, run, x, why) in [
        (0, 1, 0, "expected state p, found q"),
        (0, 2, 10, "expected state p, found q"),
        (0, 0, 6, "there is no run proved by step 0 at this point"),
        (3, 3, 6, "there is no piece proved by step 3 at this point"),
        (4, 3, 6, "there is no piece proved by step 4 at this point"),
    ] {
        let forged = cycling(3, 3, 7).with(|it| it.steps[4] = Step::Iterate { piece, run });
        reaching(&forged, 0, x, &[number(0)]).always_fails(&format!("step 4 (iterate): {why}"));
    }
}

#[test]
fn a_cover_places_every_point_in_an_earlier_piece() {
    let covering = |piece, from: &[usize], moves: &[_]| {
        countdown(3).with(|it| it.steps.push(cover(piece, from, by(moves))))
    };
    let same = [at(0, &[v(0)])];
    covering(line(3), &[3], &same).holds();
    covering(point(0, [-1, 0]), &[], &absurd()).holds();
    let endless = piece(0, [6, 0], &[[2, -1]], &[]);
    covering(endless, &[3], &[at(0, &[term(0, [-1])])]).holds();
    let higher = piece(0, [6, 1], &[[-2, 1]], &[v(0)]);
    for (from, moves, why) in [
        (
            &[3][..],
            &same[..],
            "the counter y is not shown to be that of the safe piece",
        ),
        (
            &[5],
            &same,
            "there is no piece proved by step 5 at this point",
        ),
        (
            &[3, 1],
            &same,
            "there is no piece proved by step 1 at this point",
        ),
        (&[], &same, "there is no safe piece 0 at this point"),
        (&[3], &[Close], "a branch is closed without a contradiction"),
        (&[3], &[], "the moves do not end with the last branch"),
        (
            &[3],
            &[Split(number(-1)), Close],
            "the moves do not end with the last branch",
        ),
    ] {
        covering(higher.clone(), from, moves).always_fails(&format!("step 5 (cover): {why}"));
    }
    covering(line(3), &[3], &[at(0, &[v(0)]), Close])
        .always_fails("step 5 (cover): the moves do not end with the last branch");
}

#[test]
fn a_piece_that_is_spelled_out_is_well_formed() {
    let empty = [number(-1)];
    for (forged, what) in [
        (piece(1, [0], &[], &empty), "state 1"),
        (piece(0, [0, 0, 1], &[], &empty), "counter 2"),
        (piece(0, [0, 0, 0], &[[0, 0, 1]], &empty), "counter 2"),
        (piece(0, [0], &[[1]], &[number(-1), v(1)]), "variable 1"),
    ] {
        let why = format!("there is no {what} at this point");
        countdown(3)
            .with(|it| it.steps.push(cover(forged.clone(), &[], by(&absurd()))))
            .always_fails(&format!("step 5 (cover): {why}"));
        countdown(3)
            .resting_on(pieces(&[forged], &[]))
            .always_fails(&format!("invariant 0: {why}"));
    }
}

#[test]
fn a_covered_set_has_a_natural_base_and_natural_periods() {
    let proof = Proof::new("-> p (0)", &[[-1]], &[&[], &[0]]);
    let covering = |step| proof.with(|it| it.steps = vec![image(0, &[]), step]);
    let reachable = |query| Claim::Reachable {
        query: text(query),
        fact: 1,
    };
    covering(cover_set(region(0, [0], 0), &[0], by(&[at(0, &[])])))
        .claiming(reachable("p(0)"))
        .holds();
    // As pieces, the first is empty and the second has only p(0), so both arguments are right.
    covering(cover_set(region(0, [-1], 0), &[], by(&absurd())))
        .claiming(reachable("p: x < 0"))
        .always_fails("step 1 (cover-set): (-1) is not at least (0)");
    covering(cover_set(region(0, [0], 1), &[0], by(&[at(0, &[])])))
        .claiming(Claim::Infinite { fact: 1 })
        .always_fails("step 1 (cover-set): (-1) is not at least (0)");
    for (region, why) in [
        (
            region(0, [1], 0),
            "the counter x is not shown to be that of the safe piece",
        ),
        (region(1, [0], 0), "there is no state 1 at this point"),
        (region(0, [0, 1], 0), "there is no counter 1 at this point"),
        (region(0, [0], 2), "there is no period set 2 at this point"),
    ] {
        covering(cover_set(region, &[0], by(&[at(0, &[])])))
            .claiming(reachable("p(1)"))
            .always_fails(&format!("step 1 (cover-set): {why}"));
    }
}

/// The base of a piece need not be in it, and its generators need not be periods.
#[test]
fn a_piece_does_not_serve_as_a_set() {
    let no_set = "there is no set proved by step 2 at this point";
    let lowered = stepping(LOWERING, &[start(), image(1, &[0]), image(1, &[1])]);
    lowered
        .claiming(Claim::Reachable {
            query: text("p: x < 0"),
            fact: 2,
        })
        .always_fails(&format!("claim 0: {no_set}"));
    for claim in [
        Claim::Infinite { fact: 2 },
        Claim::Unbounded {
            quantity: text("p: y"),
            fact: 2,
        },
    ] {
        countdown(3)
            .claiming(claim)
            .always_fails(&format!("claim 0: {no_set}"));
    }
    countdown(3)
        .with(|it| it.steps.push(Step::Follow { set: 2, run: 1 }))
        .always_fails(&format!("step 5 (follow): {no_set}"));
}
