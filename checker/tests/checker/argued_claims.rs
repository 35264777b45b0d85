//! Claims about invariants of format 2, and how the two formats mix.

use bvass_certificate::Move::Close;
use bvass_certificate::{Claim, Invariant, Reason};
use bvass_checker::cli::claim_text;
use bvass_checker::{Closure, Proved};

use crate::examples::{
    about, absurd, at, by, capped, countdown, exact, finite, halves, image, line, maximum, number,
    piece, pieces, pieces_of, point, start, sums, trees, unreachable, v,
};
use crate::support::{Proof, case, cut, inside, options, region, term, text};

const OPEN: &str = "a branch is closed without a contradiction";
const MISPLACED: &str = "this checker does not know this kind of entry, or not in this place";

fn proved(proof: &Proof) -> Vec<Proved> {
    proof.check(&options(Closure::Witness)).unwrap().claims
}

fn words(proof: &Proof) -> Vec<String> {
    proved(proof)
        .iter()
        .map(|claim| claim_text(&proof.model, claim))
        .collect()
}

#[test]
fn the_verdict_lists_pieces_unless_every_fact_is_a_set() {
    assert_eq!(proved(&countdown(3))[0], Proved::ExactPieces(vec![line(3)]));
    assert_eq!(
        words(&countdown(3)),
        [
            "the reachable configurations are exactly these, where n0, n1, ... are any integers that leave no counter negative:\n  p(6, 0) + n0 (-2, 1) with 0 <= n0",
            "`p: x mod 2 = 1` is unreachable",
            "the maximum of `p: y` is 3",
            "the reachable set is finite",
        ]
    );
    assert_eq!(
        words(&trees())[0],
        "the reachable configurations are exactly these, where {...}* is any sum of those vectors:\n  t(1, 0) + {(1, 1)}*"
    );
    let one_set = sums().with(|it| it.steps[0] = start());
    assert_eq!(proved(&one_set), proved(&sums()));
    let nothing = about("p -> p (1)")
        .resting_on(pieces(&[], &[]))
        .claiming(exact(&[]));
    nothing.holds();
    assert_eq!(words(&nothing), ["no configuration is reachable"]);
}

#[test]
fn a_constraint_is_written_without_minus_signs() {
    let constraints = [term(-3, [1, -2]), term(7, [-1]), number(0), term(0, [5, 1])];
    let claim = Proved::ExactPieces(vec![piece(0, [1], &[[-4], [0]], &constraints)]);
    assert_eq!(
        claim_text(&about("-> p (0)").model, &claim).lines().last(),
        Some(
            "  p(1) + n0 (-4) + n1 (0) with 2 n1 + 3 <= n0 and n0 <= 7 and 0 <= 0 and 0 <= 5 n0 + n1"
        )
    );
}

#[test]
fn an_exact_set_has_a_fact_that_equals_each_piece() {
    let differs = "claim 0: set 0 of the invariant is not the set that its fact proves reachable";
    // The invariant stays closed with p(1), which is not reachable.
    let padded = about("-> p (0)")
        .with(|it| it.steps = vec![image(0, &[])])
        .resting_on(pieces(
            &[point(0, [0]), point(0, [1])],
            &[by(&[at(0, &[])])],
        ));
    padded
        .claiming(exact(&[0]))
        .always_fails("claim 0: expected 2 facts, found 1");
    padded
        .claiming(exact(&[0, 0]))
        .always_fails(&differs.replace("set 0", "set 1"));
    countdown(3)
        .claiming(exact(&[3, 3]))
        .always_fails("claim 0: expected 1 facts, found 2");
    countdown(3)
        .claiming(exact(&[1]))
        .always_fails("claim 0: there is no piece proved by step 1 at this point");
    countdown(3).claiming(exact(&[2])).always_fails(differs);
    trees()
        .with(|it| pieces_of(it)[0].constraints.clear())
        .always_fails(differs);
    trees()
        .with(|it| pieces_of(it)[0].generators.push(Default::default()))
        .always_fails(differs);
    sums()
        .with(|it| pieces_of(it)[0].state = 1)
        .always_fails(differs);
}

#[test]
fn an_unreachable_query_misses_each_piece_or_formula_of_its_states() {
    let closed = by(&[Close]);
    let met = countdown(3).claiming(unreachable("p(2, 2)", &[by(&[Close])]));
    met.fails(&format!("claim 0: piece 0: {OPEN}"));
    met.z3_says("rejected: claim 0: piece 0: p(2, 2) is in the invariant and meets the target");
    let met = capped().claiming(unreachable("q(2)", &[by(&[Close])]));
    met.fails(&format!("claim 0: state 1: {OPEN}"));
    met.z3_says("rejected: claim 0: state 1: q(2) is in the invariant and meets the target");
    sums()
        .claiming(unreachable("q: x = 1", &vec![closed.clone(); 2]))
        .holds();
    sums()
        .claiming(unreachable("*: x = 3", &vec![closed.clone(); 8]))
        .fails(&format!("claim 0: piece 7: {OPEN}"));
    for (proof, count, last) in [(halves(), 3, "piece 2"), (capped(), 2, "state 1")] {
        let claim = |count| proof.claiming(unreachable("*: false", &vec![closed.clone(); count]));
        claim(count).holds();
        claim(count - 1).fails(&format!(
            "claim 0: {last}: there is no argument {} at this point",
            count - 1
        ));
        claim(count + 1).fails(&format!(
            "claim 0: expected {count} arguments, found {}",
            count + 1
        ));
    }
}

#[test]
fn the_arguments_of_a_claim_go_by_state_and_then_by_piece() {
    let listed = [point(1, [-1]), point(0, [0])];
    let proof = about("-> p (0)\nq -> q (-1)").resting_on(pieces(&listed, &[by(&[at(1, &[])])]));
    proof
        .claiming(unreachable("*: x != 0", &[by(&[Close]), by(&absurd())]))
        .holds();
    proof
        .claiming(unreachable("*: x != 0", &[by(&absurd()), by(&[Close])]))
        .fails("claim 0: piece 1: a cut uses a term that is not known");
}

#[test]
fn no_piece_is_safe_in_a_claim() {
    countdown(3)
        .claiming(unreachable("p: true", &[by(&[at(0, &[v(0)])])]))
        .fails(&format!("claim 0: piece 0: {MISPLACED}"));
    capped()
        .claiming(unreachable("p: true", &[by(&[at(0, &[])])]))
        .fails(&format!("claim 0: state 0: {MISPLACED}"));
}

#[test]
fn a_maximum_is_attained_and_never_passed() {
    let closed = [by(&[Close])];
    countdown(3)
        .claiming(maximum("p: y", 4, 4, &closed))
        .always_fails("claim 0: p(0, 3) does not meet the claim");
    countdown(3)
        .claiming(maximum("p: x", 6, 3, &closed))
        .always_fails("claim 0: there is no set proved by step 3 at this point");
    capped()
        .claiming(maximum("q: x", 3, 0, &closed))
        .always_fails("claim 0: expected state q, found p");
    let passed = countdown(1).claiming(maximum("p: x", 0, 4, &closed));
    passed.fails(&format!("claim 0: piece 0: {OPEN}"));
    passed.z3_says("rejected: claim 0: piece 0: p(2, 0) is in the invariant and meets the target");
}

#[test]
fn a_finite_set_has_a_bound_on_the_sum_of_all_counters_in_all_states() {
    let low = countdown(3).claiming(finite(5, &[by(&[Close])]));
    low.fails(&format!("claim 0: piece 0: {OPEN}"));
    low.z3_says("rejected: claim 0: piece 0: p(6, 0) is in the invariant and meets the target");
    // Only the second counter of the second state grows.
    let all = [point(0, [0, 0]), piece(1, [0, 0], &[[0, 1]], &[])];
    let arguments = [
        by(&[at(0, &[])]),
        by(&[at(1, &[number(0)])]),
        by(&[at(1, &[term(1, [1])])]),
    ];
    let growing =
        about("-> p (0, 0)\np -> q (0, 0)\nq -> q (0, 1)").resting_on(pieces(&all, &arguments));
    growing
        .claiming(finite(9, &[by(&[Close]), by(&[Close])]))
        .fails(&format!("claim 0: piece 1: {OPEN}"));
    growing
        .claiming(finite(9, &[by(&[Close])]))
        .fails("claim 0: piece 1: there is no argument 1 at this point");
    countdown(3)
        .claiming(finite(
            7,
            &[by(&[cut(&[(1, &v(0)), (1, &number(1))]), Close])],
        ))
        .holds();
}

#[test]
fn a_claim_and_its_invariant_have_the_same_kind_of_witness() {
    let misplaced = format!("claim 0: {MISPLACED}");
    let of_format_1 = [
        Claim::Unreachable {
            query: text("p: false"),
            invariant: 0,
            cases: vec![],
        },
        Claim::Maximum {
            quantity: text("p: 0"),
            value: 0.into(),
            fact: 0,
            invariant: 0,
            cases: vec![],
        },
        Claim::Finite { invariant: 0 },
    ];
    for proof in [sums().with(|it| it.steps[0] = start()), capped()] {
        for claim in &of_format_1 {
            proof.claiming(claim.clone()).always_fails(&misplaced);
        }
    }
    capped().claiming(exact(&[0])).always_fails(&misplaced);
    let sets = Invariant::Sets {
        sets: vec![region(0, [3], 0), region(1, [2], 0)],
        cases: vec![],
    };
    for invariant in [
        sets,
        Invariant::Formulas(vec![text("p: true"), text("q: true")]),
    ] {
        for claim in [
            unreachable("p: false", &[]),
            maximum("p: 0", 0, 0, &[]),
            finite(3, &[]),
        ] {
            capped()
                .resting_on(invariant.clone())
                .claiming(claim)
                .always_fails(&misplaced);
        }
    }
    capped()
        .with(|it| it.invariants.clear())
        .always_fails("claim 0: there is no invariant 0 at this point");
}

#[test]
fn sets_and_pieces_can_stand_in_one_certificate() {
    let sets = Invariant::Sets {
        sets: vec![region(0, [1, 0], 1)],
        cases: vec![
            case(region(0, [1, 0], 0), inside(0, [])),
            case(region(0, [2, 1], 1), inside(0, [1])),
        ],
    };
    let both = trees().with(|it| it.invariants.push(sets));
    let exact_sets = |fact| Claim::ExactSet {
        invariant: 1,
        facts: vec![fact],
    };
    both.with(|it| it.claims.push(exact_sets(3))).holds();
    both.claiming(exact_sets(2))
        .always_fails("claim 0: there is no set proved by step 2 at this point");
    // An invariant must be closed even if no claim names it.
    both.resting_on(pieces(&[], &[]))
        .claiming(Claim::Infinite { fact: 3 })
        .fails(
            "invariant 0: rule 0 `-> t (1, 0)` on pieces []: there is no argument 0 at this point",
        );
}

#[test]
fn inside_does_not_close_a_refutation_of_format_1() {
    let cases = vec![case(region(0, [3], 0), Reason::Refute(vec![at(0, &[])]))];
    let forged = about("-> p (3)")
        .closed(vec![region(0, [3], 0)], vec![])
        .claiming(Claim::Unreachable {
            query: text("p(3)"),
            invariant: 0,
            cases,
        });
    forged.fails(&format!("claim 0: case 0: {MISPLACED}"));
    forged.z3_says("rejected: claim 0: case 0: p(3) is in the invariant and meets the target");
}
