//! Homes that an invariant lists, their descent, and the paths from a home to a query.

use bvass_certificate::{Claim, Home, Invariant, Step};

use super::ranks::{climb, tide};
use super::words::{always, apply, listed, points};
use crate::examples::{about, edge};
use crate::support::{Proof, text};

/// Four configurations in a cycle. The home is `q(0, 0)`.
pub fn ring() -> Proof {
    about("-> p (2, 0)\nmove: p -> p (-1, 1)\np -> q (0, -2)\nq -> p (2, 0)")
        .stepping(&[edge(1, &[]), edge(2, &[]), edge(3, &[])])
        .resting_on(points(&[
            (1, [0, 0]),
            (0, [0, 2]),
            (0, [1, 1]),
            (0, [2, 0]),
        ]))
        .at_home(listed(&[&[], &[1], &[0], &[0, 0]]))
        .with(|it| {
            it.claims = vec![
                always("p(1, 1)", &[&[2, 0]]),
                always("q: true", &[&[]]),
                always("*: (y + 1) mod 4 = 3", &[&[2, 0, 0]]),
            ];
        })
}

/// Each step has a partner. The home is `d(0)` and `d(1)`.
pub fn pairing() -> Proof {
    let as_second = Step::Edge {
        rule: 3,
        open: 1,
        others: vec![0],
    };
    let all = [(3, 0), (3, 1), (2, 1), (2, 2), (0, 1), (0, 2), (1, 0)];
    about("-> a (1)\n-> a (2)\n-> b (0)\na, b -> c (0)\nc, a -> d (-3)")
        .stepping(&[
            apply(0, &[]),
            apply(1, &[]),
            apply(2, &[]),
            edge(3, &[2]),
            as_second,
            edge(4, &[1]),
        ])
        .resting_on(points(&all.map(|(state, x)| (state, [x]))))
        .at_home(listed(&[&[], &[], &[5], &[5], &[3], &[3, 5], &[4]]))
        .claiming(always("d: x <= 1", &[&[], &[]]))
}

/// `p(1)` ends in `a(1)` or in `b(0)`, which are the home.
fn fork() -> Proof {
    about("-> p (1)\np -> a (0)\np -> b (-1)")
        .stepping(&[edge(1, &[]), edge(2, &[])])
        .resting_on(points(&[(1, [1]), (2, [0]), (0, [1])]))
        .at_home(listed(&[&[], &[], &[0]]))
}

#[test]
fn each_configuration_of_the_home_has_a_path_to_the_query() {
    fork().claiming(always("*: x <= 1", &[&[], &[]])).holds();
    let forged = |query, paths, reason| {
        let proof = fork().claiming(always(query, paths));
        proof.is_false().always_fails(&format!("claim 0: {reason}"));
    };
    forged("a: true", &[&[]], "expected 2 paths, found 1");
    forged("a: true", &[&[], &[], &[0]], "expected 2 paths, found 3");
    forged("a: true", &[&[], &[]], "expected state a, found b");
    forged("*: x = 1", &[&[], &[]], "b(0) does not meet the claim");
    forged("*: x = 0", &[&[], &[]], "a(1) does not meet the claim");
}

#[test]
fn only_the_end_of_a_path_has_to_meet_the_query() {
    ring()
        .claiming(always("p(1, 1)", &[&[2, 0, 0]]))
        .always_fails("claim 0: p(0, 2) does not meet the claim");
}

#[test]
fn a_path_takes_each_run_from_its_state_and_above_its_guard() {
    fork()
        .claiming(always("b: true", &[&[1], &[]]))
        .is_false()
        .always_fails("claim 0: expected state p, found a");
    ring()
        .claiming(always("p: y = 3", &[&[2, 0, 0, 0]]))
        .is_false()
        .always_fails("claim 0: (0, 2) is not at least (1, 0)");
    ring()
        .at_home(listed(&[&[], &[1], &[1], &[0]]))
        .always_fails("home 0: path 2: (1, 1) is not at least (0, 2)");
    // Step 3 has the other input of the rule open.
    pairing()
        .at_home(listed(&[&[], &[], &[5], &[5], &[3], &[3], &[3]]))
        .always_fails("home 0: path 6: expected state a, found b");
}

#[test]
fn a_path_has_only_steps_that_prove_a_run() {
    for step in [0, 6, usize::MAX] {
        pairing()
            .claiming(always("d: true", &[&[], &[step]]))
            .always_fails(&format!(
                "claim 0: there is no run proved by step {step} at this point"
            ));
    }
}

#[test]
fn a_path_of_the_descent_ends_earlier_in_the_list() {
    // With a cycle of paths the home would be empty, and anything would be always reachable.
    let anything = always("*: false", &[]);
    ring()
        .at_home(listed(&[&[2], &[1], &[0], &[0]]))
        .claiming(anything.clone())
        .is_false()
        .always_fails("home 0: path 0: p(2, 0) does not come earlier in the list");
    ring()
        .at_home(listed(&[&[2, 0, 0, 1], &[1], &[0], &[0]]))
        .claiming(anything)
        .is_false()
        .always_fails("home 0: path 0: q(0, 0) does not come earlier in the list");
    ring()
        .at_home(listed(&[&[], &[1, 2], &[0], &[0]]))
        .always_fails("home 0: path 1: p(2, 0) does not come earlier in the list");
}

#[test]
fn an_earlier_configuration_has_the_same_state_too() {
    about("-> p (0)\n-> a (0)\np -> b (0)\nb -> p (0)")
        .stepping(&[edge(2, &[]), edge(3, &[])])
        .resting_on(points(&[(1, [0]), (0, [0]), (2, [0])]))
        .at_home(listed(&[&[], &[0], &[1]]))
        .claiming(always("a(0)", &[&[]]))
        .is_false()
        .always_fails("home 0: path 1: b(0) does not come earlier in the list");
}

#[test]
fn each_set_of_the_invariant_has_a_path() {
    fork()
        .at_home(listed(&[&[]]))
        .claiming(always("a(1)", &[&[]]))
        .is_false()
        .always_fails("home 0: expected 3 paths, found 1");
    ring()
        .at_home(listed(&[&[], &[1], &[0], &[0], &[]]))
        .always_fails("home 0: expected 4 paths, found 5");
}

#[test]
fn the_invariant_is_a_closed_list_of_points() {
    climb()
        .at_home(listed(&[&[]]))
        .claiming(always("p(0)", &[&[]]))
        .is_false()
        .always_fails("home 0: the invariant has periods");
    tide().at_home(listed(&[])).always_fails(
        "home 0: this checker does not know this kind of entry, or not in this place",
    );
    let without_b = fork()
        .resting_on(points(&[(1, [1]), (0, [1])]))
        .at_home(listed(&[&[], &[0]]))
        .claiming(always("a(1)", &[&[]]));
    without_b
        .is_false()
        .fails("invariant 0: rule 2 `p -> b (-1)`: b(0) is not shown to be inside the invariant");
    without_b.z3_says(
        "rejected: invariant 0: rule 2 on sets [1] `p -> b (-1)`: b(0) is outside the invariant",
    );
}

#[test]
fn each_claim_names_its_home_and_each_home_its_invariant() {
    let from = |home, paths| Claim::AlwaysReachable {
        query: text("*: x <= 1"),
        home,
        paths: vec![vec![]; paths],
    };
    let two = fork().with(|it| it.homes.push(listed(&[&[], &[], &[]])));
    two.with(|it| it.claims = vec![from(1, 3), from(0, 2)])
        .holds();
    for index in [2, usize::MAX] {
        two.claiming(from(index, 0))
            .always_fails(&format!("claim 0: there is no home {index} at this point"));
        let elsewhere = Home::Listed {
            invariant: index,
            paths: vec![],
        };
        ring().at_home(elsewhere).always_fails(&format!(
            "home 0: there is no invariant {index} at this point"
        ));
    }
}

#[test]
fn where_nothing_is_reachable_everything_always_is() {
    let nothing = Invariant::Sets {
        sets: vec![],
        cases: vec![],
    };
    about("-> p (-1)")
        .resting_on(nothing)
        .at_home(listed(&[]))
        .claiming(always("p: false", &[]))
        .holds();
}
