//! The final runs of a stage, which are taken where they end in the goal.

use bvass_certificate::Move::{self, Close, Split};
use bvass_certificate::{BigInt, Home, Invariant, Linear, Reason, Stage, Witnesses};
use bvass_checker::Closure;

use super::ranks::{is_stuck, plain, stranded};
use super::words::{always, arguments, no_cases, passage, points, ranked, sets, stage};
use crate::examples::{about, by, edge, formulas, number, v};
use crate::support::{Proof, case, cut, inside, region, text, vector};

/// A stage that has only final runs.
pub fn finishing(state: usize, finals: &[usize], witnesses: Witnesses) -> Stage {
    Stage {
        finals: finals.to_vec(),
        ..stage(state, number(0), &[], witnesses)
    }
}

/// `a + factor * b`.
fn sum(a: &Linear, factor: i64, b: &Linear) -> Linear {
    a.plus_times(&factor.into(), b)
}

/// What the counters are in a refutation, and where the variables of its remainders start.
struct Variables {
    x: Linear,
    y: Linear,
    first: usize,
}

impl Variables {
    /// The term of remainder `position`. Only the counter `y` can be a constant, and that is 0.
    fn remainder(&self, position: usize, dividend: &Linear, modulus: i64) -> Linear {
        if *dividend == number(0) {
            return number(0);
        }
        sum(dividend, -modulus, &v(self.first + position))
    }

    /// `(x + shift) mod 2`, as remainder `position`.
    fn parity(&self, position: usize, shift: i64) -> Linear {
        self.remainder(position, &sum(&self.x, shift, &number(1)), 2)
    }
}

/// Two remainders modulo 2, whose dividends differ by an odd number.
type Pair = fn(&Variables) -> [Linear; 2];

/// Refutes a formula that is plainly false where `a` or `b` is 0.
fn one_is_even([a, b]: [Linear; 2]) -> Vec<Move> {
    let is_even = |it| sum(&number(0), -1, it);
    let is_odd = |it| sum(&number(-1), 1, it);
    let at_most_1 = |it| sum(&number(1), -1, it);
    let gap = sum(&a, -1, &b);
    let halved = |(variable, factor): &(usize, BigInt)| (*variable, factor >> 1);
    let half = Linear {
        constant: &gap.constant >> 1,
        coefficients: gap.coefficients.entries().iter().map(halved).collect(),
    };
    vec![
        Split(is_even(&a)),
        Close,
        Split(is_even(&b)),
        Close,
        cut(&[(1, &is_odd(&a)), (1, &at_most_1(&b))]),
        cut(&[(1, &is_odd(&b)), (1, &at_most_1(&a))]),
        cut(&[(1, &half), (1, &half.complement())]),
        Close,
    ]
}

/// Steps 0 and 1 add 1 and 2 to `x` in `p`. Steps 2 and 3 do so on the way to `q`, and step 4 goes back.
fn rising(goal: &str, finals: &[usize], witnesses: Witnesses) -> Proof {
    let model =
        "-> p (0, 0)\np -> p (1, 0)\np -> p (2, 0)\np -> q (1, 0)\np -> q (2, 0)\nq -> p (1, 0)";
    let stages = [finishing(0, finals, witnesses), passage(1, &[4])];
    Proof::new(model, &[[1, 0]], &[&[], &[0]])
        .stepping(&[1, 2, 3, 4, 5].map(|rule| edge(rule, &[])))
        .claiming(ranked(goal, &stages))
}

fn by_arguments(goal: &str, finals: &[usize], pair: Pair) -> Proof {
    let moves = one_is_even(pair(&Variables {
        x: v(0),
        y: v(1),
        first: 2,
    }));
    rising(goal, finals, arguments(&[by(&moves)]))
        .resting_on(formulas(&["*: true"; 2], &vec![by(&[Close]); 6]))
}

/// The count of the period comes after the remainders, so these cases depend on how many there are.
fn by_cases(goal: &str, finals: &[usize], remainders: usize, pair: Pair) -> Proof {
    let moves = one_is_even(pair(&Variables {
        x: v(remainders),
        y: number(0),
        first: 0,
    }));
    let all = [0, 1].map(|state| region(state, [0, 0], 1));
    let refuted = case(all[0].clone(), Reason::Refute(moves));
    let closure = [(0, 0, 0), (0, 1, 1), (0, 2, 1), (1, 1, 1), (1, 2, 1)]
        .map(|(state, x, periods)| case(region(state, [x, 0], periods), inside(state, [x])));
    rising(goal, finals, Witnesses::Cases(vec![refuted])).resting_on(sets(&all, &closure))
}

/// It holds with both kinds of witnesses, and the stuck formula has exactly so many remainders.
#[track_caller]
fn holds(goal: &str, finals: &[usize], remainders: usize, pair: Pair) {
    by_arguments(goal, finals, pair).holds();
    by_cases(goal, finals, remainders, pair).holds();
    let miscounted = by_cases(goal, finals, remainders + 1, pair).verdict(Closure::Witness);
    assert!(miscounted.starts_with("rejected: claim 0: case 0: "));
}

/// `(x mod 4) mod 2`, before and after 1 is added.
fn nested(it: &Variables) -> [Linear; 2] {
    [(0, 0), (2, 1)].map(|(position, shift)| {
        let inner = it.remainder(position, &sum(&it.x, shift, &number(1)), 4);
        it.remainder(position + 1, &inner, 2)
    })
}

/// An even number in any state, which is at most one step away.
pub fn evens() -> Proof {
    by_arguments("*: (x mod 4) mod 2 = 0", &[2], nested)
}

#[test]
fn the_remainders_of_the_goal_come_first_and_then_those_of_each_final_run() {
    let goal = "p: x mod 2 = 0";
    let second: Pair = |it| [it.parity(0, 0), it.parity(1, 1)];
    let third: Pair = |it| [it.parity(0, 0), it.parity(2, 1)];
    holds(goal, &[0], 2, second);
    holds(goal, &[0, 1], 3, second);
    holds(goal, &[1, 0], 3, third);
    for (finals, misplaced) in [([0, 1], third), ([1, 0], second)] {
        by_arguments(goal, &finals, misplaced)
            .fails("claim 0: state 0: a branch is closed without a contradiction");
    }
}

#[test]
fn a_nested_remainder_is_of_the_shifted_one_inside_it() {
    holds("p: (x mod 4) mod 2 = 0", &[0], 4, nested);
}

#[test]
fn remainders_that_coincide_under_a_shift_are_one() {
    holds("p: (x + 1) mod 2 = 2 or x mod 2 = 0", &[0], 3, |it| {
        [it.parity(1, 0), it.parity(0, 1)]
    });
    holds("p: x mod 2 = 0", &[1, 1, 0, 0], 3, |it| {
        [it.parity(0, 0), it.parity(2, 1)]
    });
    // The shift takes the second inner remainder to the first, and the first to a later one.
    let goal = "p: ((x + 1) mod 3 + 2 * (x mod 3)) mod 5 = 5 or x mod 2 = 0";
    holds(goal, &[0], 7, |it| [it.parity(3, 0), it.parity(6, 1)]);
    // Outer remainders coincide because the inner ones do.
    let goal = "p: ((x + 1) mod 4) mod 2 = 2 or (x mod 4) mod 2 = 0";
    holds(goal, &[0], 6, |it| {
        [(2, 0), (0, 1)].map(|(position, shift)| {
            let inner = it.remainder(position, &sum(&it.x, shift, &number(1)), 4);
            it.remainder(position + 1, &inner, 2)
        })
    });
}

#[test]
fn a_remainder_that_the_shift_leaves_unchanged_keeps_its_variable() {
    holds("p: y mod 3 >= 0 and x mod 2 = 0", &[0], 3, |it| {
        [it.parity(1, 0), it.parity(2, 1)]
    });
    holds("p: (x + y mod 3) mod 2 = 0", &[0], 3, |it| {
        let dividend = sum(&it.x, 1, &it.remainder(0, &it.y, 3));
        let next = sum(&dividend, 1, &number(1));
        [it.remainder(1, &dividend, 2), it.remainder(2, &next, 2)]
    });
}

#[test]
fn a_final_run_may_end_anywhere_if_the_goal_is_about_all_states() {
    for step in [0, 2] {
        holds("*: x mod 2 = 0", &[step], 2, |it| {
            [it.parity(0, 0), it.parity(1, 1)]
        });
    }
}

#[test]
fn a_goal_in_another_state_has_only_its_shifted_remainders() {
    holds("q: x mod 2 = 0", &[2, 3], 2, |it| {
        [it.parity(0, 1), it.parity(1, 2)]
    });
}

/// `p(1)` and `q(2)` lead to each other, by steps 0 and 1.
fn seesaw() -> Proof {
    about("-> p (1)\np -> q (1)\nq -> p (-1)")
        .stepping(&[edge(1, &[]), edge(2, &[])])
        .resting_on(points(&[(0, [1]), (1, [2])]))
}

/// Stages of [`seesaw`], in which `p` finishes by going to `q`.
fn across() -> [Stage; 2] {
    [finishing(0, &[0], no_cases()), plain(1, number(0), &[1])]
}

#[test]
fn a_final_run_starts_in_the_state_of_its_stage() {
    let last = finishing(2, &[0], no_cases());
    let stages = [plain(0, number(0), &[]), passage(1, &[0]), last];
    about("-> p (0)\nq -> p (0)\n-> r (0)")
        .stepping(&[edge(1, &[])])
        .resting_on(points(&[(0, [0]), (2, [0])]))
        .claiming(ranked("p(0)", &stages))
        .is_false()
        .always_fails("claim 0: stage 2: expected state r, found q");
}

#[test]
fn a_final_run_is_a_run() {
    for step in [2, 3, usize::MAX] {
        let stages = [finishing(0, &[step], no_cases()), plain(1, number(0), &[])];
        stranded()
            .claiming(ranked("q(1)", &stages))
            .is_false()
            .always_fails(&format!(
                "claim 0: stage 0: there is no run proved by step {step} at this point"
            ));
    }
}

#[test]
fn a_final_run_ends_in_a_state_that_the_goal_is_about() {
    seesaw().claiming(ranked("*(2)", &across())).holds();
    seesaw()
        .claiming(ranked("p(2)", &across()))
        .is_false()
        .always_fails("claim 0: stage 0: expected state p, found q");
}

#[test]
fn a_final_run_is_usable_only_where_it_ends_in_the_goal() {
    seesaw().claiming(ranked("q(2)", &across())).holds();
    for goal in ["q(0)", "q(1)", "q(3)", "q: x mod 2 = 1"] {
        let forged = seesaw().claiming(ranked(goal, &across()));
        is_stuck(&forged, "claim 0", 0, "p(1)");
    }
}

#[test]
fn a_final_run_is_usable_only_above_its_guard() {
    let stages = [finishing(0, &[1], no_cases()), plain(1, number(0), &[])];
    let forged = stranded().claiming(ranked("q: x < 2", &stages));
    is_stuck(&forged, "claim 0", 1, "p(1)");
}

#[test]
fn a_final_run_needs_no_rank_and_may_follow_a_loop() {
    // The loop takes `p(5)` to `p(1)`, where the rank is negative.
    let using = |runs: &[usize], finals: &[usize]| {
        let first = Stage {
            finals: finals.to_vec(),
            ..plain(0, sum(&v(0), -2, &number(1)), runs)
        };
        about("-> p (5)\np -> p (-2)\np -> q (-1)\nq -> p (1)")
            .stepping(&[1, 2, 3].map(|rule| edge(rule, &[])))
            .resting_on(points(&[
                (0, [5]),
                (0, [3]),
                (0, [1]),
                (1, [4]),
                (1, [2]),
                (1, [0]),
            ]))
            .claiming(ranked("q(0)", &[first, passage(1, &[2])]))
    };
    using(&[0], &[1]).holds();
    using(&[0], &[]).fails("claim 0: p(1) is not shown to miss the target");
    using(&[], &[1]).fails("claim 0: p(5) is not shown to miss the target");
}

#[test]
fn a_ranked_home_may_have_final_runs() {
    let at = |x| {
        let home = Home::Ranked {
            state: 1,
            point: vector([x]),
            stages: across().to_vec(),
        };
        let claim = always(&format!("q({x})"), &[&[]]);
        seesaw().at_home(home).claiming(claim)
    };
    at(2).holds();
    is_stuck(&at(1), "home 0", 0, "p(1)");
}

#[test]
fn final_runs_do_not_make_stuck_needless() {
    let mut stages = across();
    stages[0].stuck = None;
    let reason = "claim 0: stage 0: nothing shows that no configuration is stuck";
    seesaw()
        .claiming(ranked("q(3)", &stages))
        .is_false()
        .always_fails(reason);
    seesaw()
        .claiming(ranked("q: true", &stages))
        .always_fails(reason);
}

#[test]
fn final_runs_are_checked_even_without_stuck() {
    let with = |finals: &[usize]| {
        let leaving = Stage {
            finals: finals.to_vec(),
            ..passage(0, &[0])
        };
        about("-> p (0)\np -> q (0)\nq -> q (0)\np -> p (0)")
            .stepping(&[1, 2, 3].map(|rule| edge(rule, &[])))
            .resting_on(points(&[(0, [0]), (1, [0])]))
            .claiming(ranked("q(0)", &[plain(1, number(0), &[]), leaving]))
    };
    with(&[0]).holds();
    for (step, reason) in [
        (1, "expected state p, found q"),
        (2, "expected state q, found p"),
        (3, "there is no run proved by step 3 at this point"),
    ] {
        with(&[0, step]).always_fails(&format!("claim 0: stage 1: {reason}"));
    }
}

#[test]
fn z3_alone_decides_whether_the_final_runs_are_enough() {
    let using = |finals: &[usize]| {
        let stages = [finishing(0, finals, no_cases())];
        about("-> p (2)\np -> p (-1)\np -> p (-2)")
            .stepping(&[edge(1, &[]), edge(2, &[])])
            .resting_on(Invariant::Formulas(vec![text("p: x <= 2")]))
            .claiming(ranked("p: x mod 3 = 0", &stages))
    };
    using(&[0, 1]).z3_says("verified");
    for (step, stuck) in [(0, 2), (1, 1)] {
        using(&[step]).z3_says(&format!(
            "rejected: claim 0: state 0: p({stuck}) is in the invariant and meets the target"
        ));
    }
}

#[test]
fn neither_a_long_goal_nor_many_final_runs_need_a_deep_stack() {
    for (atoms, finals) in [(200_000, 1), (1, 200_000)] {
        let mut stages = across();
        stages[0].finals = vec![0; finals];
        let goal = format!("q: {}", vec!["x>1"; atoms].join(" or "));
        let proof = seesaw().claiming(ranked(&goal, &stages));
        assert_eq!(proof.verdict(Closure::Witness), "verified");
    }
}
