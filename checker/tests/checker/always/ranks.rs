//! Stages, as a claim and as a home.

use bvass_certificate::Move::{Close, Split};
use bvass_certificate::{Exclusion, Home, Invariant, Linear, Reason, Stage, Witnesses};
use bvass_checker::{Closure, Vector, smt_script};

use super::words::{always, apply, arguments, no_cases, passage, points, ranked, sets, stage};
use crate::examples::{about, at, by, edge, formulas, number, piece, pieces, v};
use crate::support::{Proof, case, cut, inside, options, region, term, text, vector};

/// Stages for the goal `p(0)` of [`tide`].
fn ebb() -> [Stage; 2] {
    let zero_or_more = by(&[Split(term(-1, [1])), Close, Close]);
    [
        stage(0, v(0), &[1], arguments(&[zero_or_more])),
        passage(1, &[3]),
    ]
}

fn home(state: usize, point: Vector, stages: &[Stage]) -> Home {
    Home::Ranked {
        state,
        point,
        stages: stages.to_vec(),
    }
}

/// A counter that rises and falls, so `p(0)` is a home. The invariant says nothing.
pub fn tide() -> Proof {
    about("-> p (0)\np -> p (1)\np -> p (-1)\np -> q (0)\nq -> p (0)")
        .stepping(&[1, 2, 3, 4].map(|rule| edge(rule, &[])))
        .resting_on(formulas(&["*: true"; 2], &vec![by(&[Close]); 5]))
        .at_home(home(0, vector([0]), &ebb()))
        .with(|it| it.claims = vec![always("q(2)", &[&[0, 0, 2]]), ranked("p(0)", &ebb())])
}

/// The cases that split all numbers at 5.
fn below_5_or_not() -> Witnesses {
    let moves = vec![Split(term(-5, [1])), Close, Close];
    Witnesses::Cases(vec![case(region(0, [0], 1), Reason::Refute(moves))])
}

/// A counter that only rises. The rank is what it lacks, and the witnesses are cases.
pub fn climb() -> Proof {
    let closure = [
        case(region(0, [0], 0), inside(0, [])),
        case(region(0, [1], 1), inside(0, [1])),
    ];
    let rising = stage(0, term(4, [-1]), &[0], below_5_or_not());
    Proof::new("-> p (0)\np -> p (1)", &[[1]], &[&[], &[0]])
        .stepping(&[edge(1, &[])])
        .resting_on(sets(&[region(0, [0], 1)], &closure))
        .claiming(ranked("p: x >= 5", &[rising]))
}

/// A multiple of 3, in any state. The invariant is of pieces, and the stages are not in the order of the states.
pub fn thirds() -> Proof {
    let all = [0, 1].map(|state| piece(state, [0], &[[1]], &[]));
    let closure = [
        (0, number(0)),
        (0, term(1, [1])),
        (1, v(0)),
        (1, term(-1, [1])),
    ];
    // Variable 1 is a third of the counter. Where the loop is not usable, both are 0.
    let zero_or_more = by(&[
        Split(term(-1, [1])),
        Close,
        cut(&[(1, &term(2, [-1, 3])), (1, &v(0))]),
        cut(&[(1, &term(0, [-1])), (3, &v(1))]),
        Close,
    ]);
    let stages = [
        stage(1, v(0), &[1], arguments(&[zero_or_more])),
        passage(0, &[0]),
    ];
    about("-> p (0)\np -> p (1)\np -> q (0)\nq -> q (-1)")
        .stepping(&[edge(2, &[]), edge(3, &[])])
        .resting_on(pieces(
            &all,
            &closure.map(|(piece, count)| by(&[at(piece, &[count])])),
        ))
        .claiming(ranked("*: x mod 3 = 0", &stages))
}

/// A stage of an invariant of points, which needs no cases.
pub fn plain(state: usize, rank: Linear, runs: &[usize]) -> Stage {
    stage(state, rank, runs, no_cases())
}

/// `p` counts down from 3 by twos, and goes to `q` for 2 more. So `p(1)` is a dead end.
pub fn stranded() -> Proof {
    about("-> p (3)\np -> p (-2)\np -> q (-2)")
        .stepping(&[edge(1, &[]), edge(2, &[]), apply(0, &[])])
        .resting_on(points(&[(0, [3]), (0, [1]), (1, [1])]))
}

/// The claim is false, and each way of checking finds that this configuration, of this set, is stuck.
#[track_caller]
pub fn is_stuck(forged: &Proof, place: &str, set: usize, configuration: &str) {
    forged.is_false().fails(&format!(
        "{place}: {configuration} is not shown to miss the target"
    ));
    forged.z3_says(&format!(
        "rejected: {place}: set {set}: {configuration} is in the invariant and meets the target"
    ));
}

#[test]
fn each_state_has_one_stage() {
    let done = plain(1, number(0), &[]);
    let forged = |stages: &[Stage], reason: &str| {
        let proof = stranded().claiming(ranked("q(1)", stages));
        proof.is_false().always_fails(&format!("claim 0: {reason}"));
    };
    forged(&[], "expected 2 stages, found 0");
    forged(std::slice::from_ref(&done), "expected 2 stages, found 1");
    forged(&vec![done.clone(); 3], "expected 2 stages, found 3");
    forged(
        &vec![done.clone(); 2],
        "stage 1: a stage for this state is repeated, out of order or not needed",
    );
    for state in [2, usize::MAX] {
        forged(
            &[done.clone(), plain(state, number(0), &[])],
            &format!("stage 1: there is no state {state} at this point"),
        );
    }
}

#[test]
fn each_run_starts_in_the_state_of_its_stage() {
    let stages = [plain(0, number(0), &[]), passage(1, &[0]), passage(2, &[0])];
    about("-> p (0)\nq -> p (0)\n-> r (0)")
        .stepping(&[edge(1, &[])])
        .resting_on(points(&[(0, [0]), (2, [0])]))
        .claiming(ranked("p(0)", &stages))
        .is_false()
        .always_fails("claim 0: stage 2: expected state r, found q");
    for step in [2, 3, usize::MAX] {
        stranded()
            .claiming(ranked("q(1)", &[passage(0, &[step]), passage(1, &[])]))
            .always_fails(&format!(
                "claim 0: stage 0: there is no run proved by step {step} at this point"
            ));
    }
}

#[test]
fn a_run_to_another_state_goes_to_an_earlier_stage() {
    tide()
        .claiming(ranked("*: false", &[passage(0, &[2]), passage(1, &[3])]))
        .is_false()
        .always_fails("claim 0: stage 0: q does not come earlier in the list");
}

#[test]
fn a_loop_lowers_the_rank() {
    let everywhere = |rank| stage(0, rank, &[0], no_cases());
    for rank in [number(0), number(7), v(0)] {
        climb()
            .claiming(ranked("p: false", &[everywhere(rank)]))
            .is_false()
            .always_fails("claim 0: stage 0: the loop of step 0 does not lower the rank");
    }
    // One loop that does is not enough.
    let mut stages = ebb();
    stages[0].runs.push(0);
    tide()
        .claiming(ranked("p(0)", &stages))
        .always_fails("claim 0: stage 0: the loop of step 0 does not lower the rank");
}

#[test]
fn a_loop_is_usable_only_while_the_rank_is_natural() {
    let for_ever = stage(0, term(4, [-1]), &[0], below_5_or_not());
    let forged = climb().claiming(ranked("p: x > 5 and x < 5", &[for_ever]));
    forged
        .is_false()
        .fails("claim 0: case 0: a branch is closed without a contradiction");

    let down = |rank| {
        let stages = [plain(0, rank, &[0]), plain(1, number(0), &[])];
        stranded().claiming(ranked("*(1)", &stages))
    };
    down(term(-3, [1])).holds();
    down(term(-4, [1])).fails("claim 0: p(3) is not shown to miss the target");
    down(term(-4, [1]))
        .z3_says("rejected: claim 0: set 0: p(3) is in the invariant and meets the target");
}

#[test]
fn a_run_is_usable_only_above_its_guard() {
    for runs in [&[0][..], &[1], &[0, 1], &[1, 0]] {
        let stages = [plain(1, number(0), &[]), plain(0, v(0), runs)];
        is_stuck(
            &stranded().claiming(ranked("q(1)", &stages)),
            "claim 0",
            1,
            "p(1)",
        );
    }
}

#[test]
fn any_one_usable_run_is_enough() {
    // Each of the first three points has another run. The run that leaves needs no natural rank.
    let model = "-> p (1, 0, 0)\n-> p (0, 1, 0)\n-> p (0, 0, 1)\np -> p (-1, 0, 1)\np -> p (0, -1, 1)\np -> q (0, 0, -1)";
    let all = [(0, [1, 0, 0]), (0, [0, 1, 0]), (0, [0, 0, 1]), (1, [0; 3])];
    let using = |runs: &[usize]| {
        let stages = [plain(1, number(0), &[]), plain(0, term(-1, [1, 1]), runs)];
        about(model)
            .stepping(&[3, 4, 5].map(|rule| edge(rule, &[])))
            .resting_on(points(&all))
            .claiming(ranked("q: true", &stages))
    };
    using(&[0, 1, 2]).holds();
    using(&[2, 1, 0]).holds();
    for (runs, stuck) in [
        ([1, 2], "1, 0, 0"),
        ([0, 2], "0, 1, 0"),
        ([0, 1], "0, 0, 1"),
    ] {
        using(&runs).fails(&format!(
            "claim 0: p({stuck}) is not shown to miss the target"
        ));
    }
}

#[test]
fn a_goal_is_met_only_in_its_own_state() {
    let stages = [plain(0, v(0), &[0]), plain(1, number(0), &[])];
    stranded().claiming(ranked("*(1)", &stages)).holds();
    is_stuck(
        &stranded().claiming(ranked("p(1)", &stages)),
        "claim 0",
        2,
        "q(1)",
    );
    let at_home = stranded()
        .at_home(home(0, vector([1]), &stages))
        .claiming(always("p(1)", &[&[]]));
    is_stuck(&at_home, "home 0", 2, "q(1)");
}

#[test]
fn only_a_run_to_an_earlier_stage_without_a_guard_makes_stuck_needless() {
    let may_be_stuck = "nothing shows that no configuration is stuck";
    for runs in [&[][..], &[1]] {
        stranded()
            .claiming(ranked(
                "q(1)",
                &[plain(1, number(0), &[]), passage(0, runs)],
            ))
            .is_false()
            .always_fails(&format!("claim 0: stage 1: {may_be_stuck}"));
    }
    let unguarded_loop = Stage {
        rank: term(0, [-1]),
        ..passage(0, &[0])
    };
    climb()
        .claiming(ranked("p(0)", &[unguarded_loop]))
        .is_false()
        .always_fails(&format!("claim 0: stage 0: {may_be_stuck}"));
}

#[test]
fn the_invariant_of_stuck_exists_is_closed_and_has_its_kind_of_witnesses() {
    let stages = [plain(1, number(0), &[]), plain(0, number(0), &[1])];
    stranded()
        .resting_on(points(&[(0, [3]), (1, [1])]))
        .claiming(ranked("q(1)", &stages))
        .is_false()
        .fails("invariant 0: rule 1 `p -> p (-2)`: p(1) is not shown to be inside the invariant");
    let excluding = |proof: Proof, invariant, witnesses| {
        let mut stages = vec![passage(0, &[]); proof.model.states().len()];
        stages[0].stuck = Some(Exclusion {
            invariant,
            witnesses,
        });
        proof.claiming(ranked("*: true", &stages))
    };
    for invariant in [1, usize::MAX] {
        excluding(climb(), invariant, no_cases()).always_fails(&format!(
            "claim 0: stage 0: there is no invariant {invariant} at this point"
        ));
    }
    for (proof, witnesses) in [
        (climb(), arguments(&[])),
        (tide(), no_cases()),
        (thirds(), no_cases()),
    ] {
        excluding(proof, 0, witnesses).always_fails(
            "claim 0: stage 0: this checker does not know this kind of entry, or not in this place",
        );
    }
}

#[test]
fn a_rank_has_only_counters() {
    // Variable 1 would be the goal's remainder, which no run is checked to lower.
    let rank = term(4, [-1, 1]);
    climb()
        .claiming(ranked("p: x mod 2 = 0", &[plain(0, rank, &[0])]))
        .always_fails("claim 0: stage 0: there is no counter 1 at this point");
}

#[test]
fn a_ranked_home_is_the_goal_of_its_stages() {
    let forged = tide().at_home(home(0, vector([-1]), &ebb()));
    let forged = forged.claiming(always("p: x < 0", &[&[]]));
    forged
        .is_false()
        .fails("home 0: state 0: a branch is closed without a contradiction");
    forged.z3_says("rejected: home 0: state 0: p(0) is in the invariant and meets the target");
    tide()
        .claiming(always("p(1)", &[&[]]))
        .always_fails("claim 0: p(0) does not meet the claim");
    for state in [2, usize::MAX] {
        tide()
            .at_home(home(state, vector([0]), &ebb()))
            .always_fails(&format!("home 0: there is no state {state} at this point"));
    }
    tide()
        .at_home(home(0, vector([0, 1]), &ebb()))
        .always_fails("home 0: there is no counter 1 at this point");
}

#[test]
fn z3_alone_decides_whether_formulas_without_witnesses_can_be_stuck() {
    let by_twos = |invariant: &str| {
        about("-> p (0)\np -> p (2)\np -> p (-2)")
            .stepping(&[edge(2, &[])])
            .resting_on(Invariant::Formulas(vec![text(invariant)]))
            .claiming(ranked("p(0)", &[plain(0, v(0), &[0])]))
    };
    assert_eq!(
        by_twos("p: x mod 2 = 0").verdict(Closure::Witness),
        "inconclusive: an invariant given by formulas has no witnesses, so only z3 can check it"
    );
    by_twos("p: x mod 2 = 0").z3_says("verified");
    by_twos("p: true")
        .z3_says("rejected: claim 0: state 0: p(1) is in the invariant and meets the target");
}

#[test]
fn the_script_asks_whether_each_stage_can_be_stuck() {
    let Proof { model, certificate } = tide();
    let script = smt_script(&model, &certificate.encode(), &options(Closure::Witness)).unwrap();
    let names = Vec::from_iter(script.split('|').skip(1).step_by(2));
    assert_eq!(names[5..], ["home 0: state 0", "claim 1: state 0"]);
}
