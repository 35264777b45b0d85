//! The steps `induct` and `select` and the move `derive`: true proofs, and a forgery for each condition.

use bvass_certificate::Move::{self, Split};
use bvass_certificate::{
    Argument, Claim, Induction, Linear, Piece, Placement, RankedPiece, Reason, Step,
};

use crate::examples::{
    about, absurd, at, by, cover, dividing, edge, exact, image, number, piece, pieces, point,
    start, unreachable, v,
};
use crate::support::{Proof, case, cut, region, term, text};

const FIRST: &str = "step 1 (induct): piece 0";
const MISPLACED: &str = "this checker does not know this kind of entry, or not in this place";
const NOT_NATURAL: &str = "the rank of the placed point is not shown to be natural";
const NOT_LOWER: &str = "the rank of the placed point is not shown to be lower";

pub fn ranked(piece: Piece, rank: Linear, argument: Argument) -> RankedPiece {
    RankedPiece {
        piece,
        rank,
        argument,
    }
}

pub fn induct(from: &[usize], pieces: &[RankedPiece]) -> Step {
    Step::Induct(Box::new(Induction {
        from: from.to_vec(),
        pieces: pieces.to_vec(),
    }))
}

pub fn select(induction: usize, piece: usize) -> Step {
    Step::Select { induction, piece }
}

/// The move `derive`, with a safe piece and its counts for each input.
pub fn derive(rule: usize, inputs: &[(usize, &[Linear])]) -> Move {
    let placement = |&(piece, counts): &(usize, &[Linear])| Placement {
        piece,
        counts: counts.to_vec(),
    };
    Move::Derive {
        rule,
        inputs: inputs.iter().map(placement).collect(),
    }
}

/// Trees with `a` leaves `(3, 0)` and `b` leaves `(0, 3)`, by induction on the number of joins.
pub fn two_resources() -> Proof {
    let x = term(1, [2, -1]);
    let y = term(1, [-1, 2]);
    let joins = term(-1, [1, 1]);
    let trees = piece(0, [1, 1], &[[2, -1], [-1, 2]], std::slice::from_ref(&joins));
    let has_join = term(-2, [1, 1]);
    let is_leaf = has_join.complement();
    let has_spare_x = term(-1, [2, -1]);
    let has_a = term(-1, [1]);
    let one = number(1);
    let cases = by(&[
        Split(has_join.clone()),
        Split(has_spare_x.clone()),
        cut(&[(1, &y), (1, &one)]),
        derive(2, &[(2, &[has_a.clone(), v(1)]), (0, &[])]),
        cut(&[(1, &has_join), (1, &has_spare_x.complement()), (1, &one)]),
        cut(&[(1, &x), (1, &one)]),
        derive(2, &[(1, &[]), (2, &[v(0), term(-1, [0, 1])])]),
        Split(has_a.clone()),
        cut(&[(3, &has_a), (1, &is_leaf)]),
        cut(&[(1, &y), (1, &is_leaf)]),
        cut(&[(3, &has_a), (2, &is_leaf)]),
        derive(0, &[]),
        cut(&[(3, &has_a.complement()), (1, &joins)]),
        cut(&[(3, &has_a.complement()), (2, &joins)]),
        cut(&[(1, &x), (1, &is_leaf)]),
        at(1, &[]),
    ]);
    let closure = [
        by(&[at(0, &[number(1), number(0)])]),
        by(&[at(0, &[number(0), number(1)])]),
        by(&[
            cut(&[(1, &joins), (1, &term(-1, [0, 0, 1, 1])), (1, &one)]),
            at(0, &[term(0, [1, 0, 1]), term(0, [0, 1, 0, 1])]),
        ]),
    ];
    about("-> j (3, 0)\n-> j (0, 3)\nj, j -> j (-1, -1)")
        .resting_on(pieces(std::slice::from_ref(&trees), &closure))
        .claiming(exact(&[3]))
        .with(|it| {
            let induction = induct(&[0, 1], &[ranked(trees, joins, cases)]);
            it.steps = vec![start(), image(1, &[]), induction, select(2, 0)];
        })
}

/// Every number in `p` and in `q`, by an induction in which each state's piece rests on the other's.
pub fn alternation() -> Proof {
    let all = |state| piece(state, [0], &[[1]], &[v(0)]);
    let earlier = term(-1, [1]);
    let in_p = by(&[
        Split(earlier.clone()),
        derive(2, &[(1, std::slice::from_ref(&earlier))]),
        derive(0, &[]),
    ]);
    // Each rank is the count, and the rule into `q` adds 1 too.
    let in_q = by(&[
        Split(earlier.clone()),
        derive(1, &[(0, &[earlier])]),
        derive(3, &[]),
    ]);
    let next = |piece| {
        by(&[
            cut(&[(1, &v(0)), (1, &number(1))]),
            at(piece, &[term(1, [1])]),
        ])
    };
    let first = |piece| by(&[at(piece, &[number(0)])]);
    let closure = [first(0), next(1), next(0), first(1)];
    about("-> p (0)\np -> q (1)\nq -> p (1)\n-> q (0)")
        .resting_on(pieces(&[all(0), all(1)], &closure))
        .claiming(exact(&[1, 2]))
        .with(|it| {
            let both = [ranked(all(0), v(0), in_p), ranked(all(1), v(0), in_q)];
            it.steps = vec![induct(&[], &both), select(0, 0), select(0, 1)];
        })
}

/// A model with `-> p (0)` and `rules`. Step 0 proves `p(0)`, and then come `steps`.
fn stepping(rules: &str, steps: &[Step]) -> Proof {
    let query = text("p(0)");
    about(&format!("-> p (0)\n{rules}"))
        .claiming(Claim::Reachable { query, fact: 0 })
        .with(|it| it.steps = [&[start()], steps].concat())
}

/// Step 1 is an induction on `pieces`, so safe piece 0 is `p(0)` and they follow.
fn inducting(rules: &str, pieces: &[RankedPiece]) -> Proof {
    stepping(rules, &[induct(&[0], pieces)])
}

/// The point `x` of `state`, with the rank 0, which `last` is to prove.
fn single(state: usize, x: i64, last: Move) -> RankedPiece {
    ranked(point(state, [x]), number(0), by(&[last]))
}

/// All of `p`, whose count is its counter.
fn line(constraints: &[Linear]) -> Piece {
    piece(0, [0], &[[1]], constraints)
}

/// Every number, by one more than the last, with this `rank`.
fn counting(rank: Linear) -> Proof {
    let earlier = term(-1, [1]);
    let cases = by(&[
        Split(earlier.clone()),
        derive(1, &[(1, &[earlier])]),
        at(0, &[]),
    ]);
    inducting("p -> p (1)", &[ranked(line(&[]), rank, cases)])
}

#[test]
fn the_true_inductions_are_in_format_3() {
    for proof in [two_resources(), alternation(), counting(v(0))] {
        assert_eq!(proof.certificate.format_version(), 3);
        proof.holds();
    }
}

#[test]
fn the_rank_falls_in_each_derivation() {
    for rank in [number(0), number(7)] {
        counting(rank).always_fails(&format!("{FIRST}: input 0: {NOT_LOWER}"));
    }
    // Nothing but 0 is reachable: each number would come from itself, or from the next.
    let next = term(1, [1]);
    for (rule, source) in [("p -> p (0)", v(0)), ("p -> p (-1)", next)] {
        let cases = by(&[
            cut(&[(1, &v(0)), (1, &number(1))]),
            derive(1, &[(1, &[source])]),
        ]);
        inducting(rule, &[ranked(line(&[]), v(0), cases)])
            .always_fails(&format!("{FIRST}: input 0: {NOT_LOWER}"));
    }
}

#[test]
fn the_rank_is_bounded_below() {
    let cases = by(&[
        cut(&[(1, &v(0)), (1, &number(1))]),
        derive(1, &[(1, &[term(1, [1])])]),
    ]);
    inducting("p -> p (-1)", &[ranked(line(&[]), term(0, [-1]), cases)])
        .always_fails(&format!("{FIRST}: input 0: {NOT_NATURAL}"));
}

#[test]
fn inside_a_ranked_piece_the_rank_falls_and_is_bounded_too() {
    let two = |rank, last| ranked(point(0, [2]), number(rank), by(&[last]));
    let made = derive(1, &[(0, &[])]);
    inducting("p -> p (2)", &[two(1, at(2, &[])), two(0, made.clone())]).holds();
    inducting("", &[two(0, at(1, &[]))]).always_fails(&format!("{FIRST}: {NOT_LOWER}"));
    // The rank that counts is that of the placed piece.
    inducting("", &[two(1, at(2, &[])), two(0, at(1, &[]))])
        .always_fails(&format!("step 1 (induct): piece 1: {NOT_LOWER}"));
    // A count that moves no counter could fall for ever.
    let idle = piece(0, [2], &[[0]], &[]);
    let lower = by(&[at(1, &[term(-1, [1])])]);
    inducting("", &[ranked(idle, v(0), lower)]).always_fails(&format!("{FIRST}: {NOT_NATURAL}"));
}

#[test]
fn only_the_pieces_of_from_need_no_rank() {
    let itself = single(0, 2, at(0, &[]));
    stepping("", &[induct(&[], &[itself])]).always_fails(&format!("{FIRST}: {NOT_LOWER}"));
    let start_again = ranked(point(0, [0]), number(-5), by(&[at(0, &[])]));
    inducting("", &[start_again]).holds();
}

#[test]
fn every_ranked_piece_has_its_argument_checked() {
    let made = single(0, 2, derive(1, &[(0, &[])]));
    let false_one = single(0, 3, at(0, &[]));
    inducting("p -> p (2)", &[made, false_one]).always_fails(
        "step 1 (induct): piece 1: the counter x is not shown to be that of the safe piece",
    );
}

#[test]
fn a_ranked_piece_is_well_formed_and_its_rank_has_only_its_own_counts() {
    let empty = line(&[number(-1)]);
    let vacuous = |piece, rank| inducting("", &[ranked(piece, rank, by(&absurd()))]);
    vacuous(empty.clone(), v(0)).holds();
    for (piece, rank, missing) in [
        (empty.clone(), v(1), "variable 1"),
        (line(&[number(-1), v(1)]), v(0), "variable 1"),
        (Piece { state: 1, ..empty }, v(0), "state 1"),
        (piece(0, [0, 1], &[], &[number(-1)]), number(0), "counter 1"),
    ] {
        vacuous(piece, rank).always_fails(&format!("{FIRST}: there is no {missing} at this point"));
    }
    // The first piece would put counts into the second one's rank.
    let second = ranked(point(0, [2]), v(0), by(&absurd()));
    inducting("", &[single(0, 2, at(2, &[])), second])
        .always_fails("step 1 (induct): piece 1: there is no variable 0 at this point");
}

#[test]
fn derive_names_a_rule_into_the_state_and_a_placement_for_each_input() {
    let rules = "p, p -> q (1)\nq -> q (1)\np -> p (1)";
    let start: (usize, &[Linear]) = (0, &[]);
    let in_q = |last| inducting(rules, &[single(1, 1, last)]);
    in_q(derive(1, &[start, start])).holds();
    for (last, why) in [
        (derive(4, &[]), "there is no rule 4 at this point"),
        (derive(3, &[start]), "expected state q, found p"),
        (derive(1, &[start]), "expected 2 inputs, found 1"),
        (derive(1, &[start; 3]), "expected 2 inputs, found 3"),
        (derive(2, &[start]), "input 0: expected state p, found q"),
        (
            derive(1, &[start, (2, &[])]),
            "input 1: there is no safe piece 2 at this point",
        ),
        (
            derive(1, &[start, (0, &[number(0)])]),
            "input 1: expected 0 counts, found 1",
        ),
    ] {
        in_q(last).always_fails(&format!("{FIRST}: {why}"));
    }
}

/// Step 1 proves the `inputs`, which lie in `p(0)`. Step 2 derives `q(x)` from their point at `count`.
fn from_piece(inputs: Piece, rule: &str, x: i64, count: Linear) -> Proof {
    let made = single(1, x, derive(1, &[(0, &[count])]));
    let inputs = cover(inputs, &[0], by(&[at(0, &[])]));
    stepping(rule, &[inputs, induct(&[1], &[made])])
}

#[test]
fn a_placed_point_meets_its_constraints_and_is_natural() {
    let place = "step 2 (induct): piece 0: input 0";
    let at_most_0 = || line(&[term(0, [-1])]);
    let placed = |x: i64| from_piece(at_most_0(), "p -> q (1)", x + 1, number(x));
    placed(0).holds();
    placed(1).always_fails(&format!(
        "{place}: constraint 0 of the safe piece is not shown to hold"
    ));
    placed(-1).always_fails(&format!(
        "{place}: the counter x of the placed point is not shown to be natural"
    ));
    from_piece(at_most_0(), "p -> q (1)", 1, v(0))
        .always_fails(&format!("{place}: there is no variable 0 at this point"));
}

#[test]
fn the_subject_is_the_sum_in_both_directions_and_in_each_counter() {
    let differs = |counter: &str| {
        format!(
            "{FIRST}: the counter {counter} is not shown to be what the rule makes from its inputs"
        )
    };
    let made = |sum: [i64; 2], subject: [i64; 2]| {
        let model = format!("-> p (1, 0)\np, p -> p ({}, {})", sum[0] - 2, sum[1]);
        let cases = by(&[derive(1, &[(0, &[]), (0, &[])])]);
        let induction = induct(&[0], &[ranked(point(0, subject), number(0), cases)]);
        let query = text("p(1, 0)");
        about(&model)
            .claiming(Claim::Reachable { query, fact: 0 })
            .with(|it| it.steps = vec![start(), induction])
    };
    made([5, 1], [5, 1]).holds();
    made([5, 1], [4, 1]).always_fails(&differs("x"));
    made([5, 1], [6, 1]).always_fails(&differs("x"));
    // Either side may be the one that does not mention the counter.
    made([5, 1], [5, 0]).always_fails(&differs("y"));
    made([5, 0], [5, 1]).always_fails(&differs("y"));
}

#[test]
fn a_placement_may_use_the_quotients() {
    // The even numbers, where variable 1 is the count divided by 1.
    let evens = piece(0, [0], &[[2]], &[]);
    let earlier = term(-1, [0, 1]);
    let same = |moves: &[Move]| dividing(&[(v(0), 1)], moves);
    let is_0 = [Split(term(0, [-2])), at(0, &[])];
    let twice = |count: i64| term(2 * count, [0, 2]);
    let gap = term(0, [2, -2]);
    let mut moves = vec![Split(earlier.clone())];
    for (wanted, summand) in [
        (twice(-1), earlier.clone()),
        (gap.clone(), term(0, [1, -1])),
        (term(0, [-2, 2]), term(0, [-1, 1])),
    ] {
        let opposite = wanted.complement();
        moves.extend([
            Split(opposite.clone()),
            cut(&[(1, &opposite), (2, &summand)]),
            Move::Close,
        ]);
    }
    moves.push(derive(1, &[(1, std::slice::from_ref(&earlier))]));
    moves.extend(is_0);
    moves.extend([
        cut(&[
            (1, &term(-1, [2])),
            (2, &term(0, [-1, 1])),
            (2, &earlier.complement()),
        ]),
        Move::Close,
    ]);
    inducting("p -> p (2)", &[ranked(evens, v(0), same(&moves))]).holds();
}

#[test]
fn derive_is_only_for_an_induction() {
    let made = by(&[derive(0, &[])]);
    stepping("", &[cover(point(0, [0]), &[0], made.clone())])
        .always_fails(&format!("step 1 (cover): {MISPLACED}"));
    // In an invariant it would make every rule keep every set.
    let origin = [point(0, [0])];
    let closure = [by(&[at(0, &[])]), by(&[derive(1, &[(0, &[])])])];
    about("-> p (0)\np -> p (1)")
        .resting_on(pieces(&origin, &closure))
        .claiming(unreachable("p(1)", &[by(&[Move::Close])]))
        .fails(&format!(
            "invariant 0: rule 1 `p -> p (1)` on pieces [0]: {MISPLACED}"
        ));
    about("-> p (0)")
        .resting_on(pieces(&origin, &closure[..1]))
        .claiming(unreachable("p(0)", &[made]))
        .fails(&format!("claim 0: piece 0: {MISPLACED}"));
    let refuted = case(region(0, [0], 0), Reason::Refute(vec![derive(0, &[])]));
    about("-> p (0)")
        .closed(vec![region(0, [0], 0)], vec![])
        .claiming(Claim::Unreachable {
            query: text("p(0)"),
            invariant: 0,
            cases: vec![refuted],
        })
        .fails(&format!("claim 0: case 0: {MISPLACED}"));
}

#[test]
fn an_induction_rests_on_earlier_pieces() {
    let again = [single(0, 0, at(0, &[]))];
    let run = edge(1, &[]);
    for (earlier, from) in [(run.clone(), 1), (induct(&[], &[]), 1), (run, 2)] {
        stepping("p -> p (1)", &[earlier, induct(&[from], &again)]).always_fails(&format!(
            "step 2 (induct): there is no piece proved by step {from} at this point"
        ));
    }
}

#[test]
fn select_takes_one_of_the_ranked_pieces_of_an_earlier_induction() {
    let induction = induct(&[0], &[single(0, 0, at(0, &[]))]);
    let selecting = |step| stepping("", &[induction.clone(), step]);
    selecting(select(1, 0)).holds();
    for (step, missing) in [
        (select(1, 1), "ranked piece 1"),
        (select(0, 0), "induction proved by step 0"),
        (select(2, 0), "induction proved by step 2"),
    ] {
        selecting(step).always_fails(&format!(
            "step 2 (select): there is no {missing} at this point"
        ));
    }
    alternation().claiming(exact(&[2, 1])).always_fails(
        "claim 0: set 0 of the invariant is not the set that its fact proves reachable",
    );
    // A piece is no set, even if it is one point.
    let query = text("p(0)");
    selecting(select(1, 0))
        .claiming(Claim::Reachable { query, fact: 2 })
        .always_fails("claim 0: there is no set proved by step 2 at this point");
}
