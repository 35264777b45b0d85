//! Homes of normal forms: the net, the strategy, the residuals and the markings.

use bvass_certificate::{Home, NormalForm, NormalForms, Residual, Step, Successor};

use super::words::{always, marking, residual, successor};
use crate::examples::{about, edge};
use crate::support::{Proof, vector};

/// Normal forms in state 0. The rules without an entry in `residuals` get an empty one.
fn net(
    model: &str,
    strategy: &[usize],
    residuals: &[(usize, Residual)],
    markings: &[NormalForm],
) -> Proof {
    let proof = about(model);
    let mut all = vec![Residual::default(); proof.model.rules().len()];
    for (rule, residual) in residuals {
        all[*rule] = residual.clone();
    }
    proof.at_home(Home::NormalForms(NormalForms {
        state: 0,
        strategy: strategy.to_vec(),
        residuals: all,
        markings: markings.to_vec(),
    }))
}

/// The residual of a transition of the strategy. Its change is 0.
fn own(rule: usize) -> (usize, Residual) {
    (rule, residual(&[(rule, 1)], &[]))
}

impl Proof {
    fn with_forms(&self, change: impl FnOnce(&mut NormalForms)) -> Proof {
        self.with(|it| match &mut it.homes[0] {
            Home::NormalForms(forms) => change(forms),
            other => panic!("{other:?} has no normal forms"),
        })
    }

    /// It claims, falsely, that a home of one marking meets `query`, and the home is rejected for `reason`.
    #[track_caller]
    fn cannot_show(&self, query: &str, reason: &str) {
        let forged = self.claiming(always(query, &[&[]]));
        forged.is_false().always_fails(&format!("home 0: {reason}"));
    }
}

/// A sound workflow. Both branches read `key`, and the detour rejoins the fork.
///
/// One initial rule never applies, and another starts in a helper.
pub fn workflow() -> Proof {
    let model = "counters i, a, b, c, d, e, o, key
        -> net (i: 1, key: 1)
        fork: net -> net (i: -1, a: 1, b: 3)
        left: net -> during (a: -1, key: -1)
        during -> net (c: 1, key: 1)
        right: net -> meanwhile (b: -1, key: -1)
        meanwhile -> net (d: 1, key: 1)
        join: net -> net (c: -1, d: -3, o: 1)
        detour: net -> net (i: -1, e: 1)
        back: net -> net (e: -1, a: 1, b: 3)
        -> net (i: -1, o: 5)
        -> during (d: 3)";
    let residuals = [
        (0, residual(&[], &[(1, 1), (2, 1), (4, 3), (6, 1)])),
        own(1),
        own(2),
        own(4),
        own(6),
        (7, residual(&[(1, 1)], &[(8, 1)])),
        own(8),
        (10, residual(&[], &[(6, 1)])),
    ];
    let end = marking([0, 0, 0, 0, 0, 0, 1, 1]);
    net(model, &[1, 2, 4, 6, 8], &residuals, &[end]).claiming(always("net(o: 1, key: 1)", &[&[]]))
}

/// A live net, in which only `work` is in the strategy. Of its three normal forms, the first is the home.
pub fn shop() -> Proof {
    let model = "counters coin, job, done
        -> net (2, 0, 0)
        work: net -> net (0, -1, 1)
        order: net -> net (-1, 2, 0)
        sell: net -> net (1, 0, -2)";
    let ordered = || vec![successor(2, &[(1, 2)])];
    let markings = [
        NormalForm {
            successors: ordered(),
            ..marking([2, 0, 0])
        },
        NormalForm {
            successors: ordered(),
            path: vec![2],
            ..marking([1, 0, 2])
        },
        NormalForm {
            path: vec![2, 2],
            ..marking([0, 0, 4])
        },
    ];
    let work_twice = Step::Repeat {
        run: 0,
        times: 2.into(),
    };
    net(model, &[1], &[own(1)], &markings)
        .stepping(&[edge(1, &[]), edge(2, &[]), edge(3, &[]), work_twice])
        .with(|it| {
            it.extended = true;
            it.claims = vec![
                always("net: enabled(work)", &[&[1]]),
                always("net: enabled(order)", &[&[]]),
                always("net: enabled(sell) and not deadlock", &[&[1, 3]]),
            ];
        })
}

/// The token `x` becomes `y` or `z`.
const CHOICE: &str = "-> p (1, 0, 0)\np -> p (-1, 1, 0)\np -> p (-1, 0, 1)";

/// Rule 1 makes `z` from `y` while there is an `x`, which rule 3 takes away.
const READER: &str = "-> p (1, 1, 0)\np -> h (-1, -1, 0)\nh -> p (1, 0, 1)\np -> p (-1, 0, 0)";

fn contested(counter: &str) -> String {
    format!("the strategy needs the counter {counter}, which something else lowers")
}

fn misplaced(what: &str) -> String {
    format!("{what} has no place in a net with normal forms")
}

#[test]
fn with_an_empty_strategy_the_markings_are_all_that_are_reachable() {
    let all = [[0, 1, 0], [0, 0, 1], [1, 0, 0]].map(marking);
    let ends = always("p: x = 0", &[&[], &[], &[0]]);
    let proof = net(CHOICE, &[], &[], &all).stepping(&[edge(1, &[])]);
    proof.claiming(ends).holds();
    proof
        .with_forms(|it| {
            it.markings.remove(1);
            it.markings[1].path = vec![0];
        })
        .cannot_show(
            "p: y = 1",
            "marking 1: rule 2: (0, 0, 1) is not among the normal forms",
        );
}

#[test]
fn the_state_of_the_markings_need_not_be_the_first() {
    net("-> h (1)\nh -> p (2)", &[], &[], &[marking([3])])
        .with_forms(|it| it.state = 1)
        .claiming(always("p(3)", &[&[]]))
        .holds();
    for state in [3, usize::MAX] {
        workflow()
            .with_forms(|it| it.state = state)
            .always_fails(&format!("home 0: there is no state {state} at this point"));
    }
}

#[test]
fn no_rule_has_two_inputs() {
    net("-> p (1)\np, p -> p (0)", &[], &[], &[marking([1])])
        .cannot_show("p(1)", &misplaced("the rule `p, p -> p (0)`"));
}

#[test]
fn a_helper_has_one_exit_which_always_applies_and_leads_back() {
    for (exits, fault) in [
        ("", "the state h, which no rule leaves,"),
        ("h -> p (1)\nh -> p (0)", "the rule `h -> p (0)`"),
        ("h -> p (-1)", "the rule `h -> p (-1)`"),
        ("h -> h (0)", "the rule `h -> h (0)`"),
        ("h -> k (0)\nk -> p (1)", "the rule `h -> k (0)`"),
    ] {
        let model = format!("-> p (0)\np -> h (0)\n{exits}");
        net(&model, &[], &[], &[marking([0])]).cannot_show("p(0)", &misplaced(fault));
    }
}

#[test]
fn the_exit_of_a_helper_counts_in_an_effect_and_in_an_initial_marking() {
    net(
        "-> p (0)\np -> h (0)\nh -> p (1)",
        &[],
        &[],
        &[marking([0])],
    )
    .cannot_show(
        "p(0)",
        "marking 0: rule 1: (1) is not among the normal forms",
    );
    net("-> p (0)\n-> h (0)\nh -> p (1)", &[], &[], &[marking([0])])
        .cannot_show("p(0)", "residual 1: (1) is not among the normal forms");
}

#[test]
fn an_exit_does_not_make_up_for_what_a_rule_lacks() {
    // Rule 1 never applies, though its displacement and the exit add up to a marking.
    let proof = net("-> p (0)\n-> h (-1)\nh -> p (2)", &[], &[], &[marking([0])]);
    proof.claiming(always("p(0)", &[&[]])).holds();

    // Nor does this transition, though its preset would be met in a second round.
    let idle = net(
        "-> p (0, 2)\np -> h (-1, -1)\nh -> p (2, 0)",
        &[1],
        &[own(1)],
        &[],
    );
    idle.with_forms(|it| {
        it.residuals[0] = residual(&[], &[(1, 2)]);
        it.markings = vec![marking([2, 0])];
    })
    .cannot_show("p(2, 0)", "residual 0: (0, 2) is not at least (1, 1)");
}

#[test]
fn the_strategy_has_only_transitions() {
    // An initial rule, an exit, an initial rule that never applies, and no rule at all.
    for rule in [0, 3, 9, 11, usize::MAX] {
        workflow()
            .with_forms(|it| it.strategy.push(rule))
            .always_fails(&format!(
                "home 0: there is no transition with the rule {rule} at this point"
            ));
    }
}

#[test]
fn no_transition_of_the_strategy_needs_what_another_lowers() {
    let first = (0, residual(&[], &[(1, 1)]));
    net(
        CHOICE,
        &[1, 2],
        &[first, own(1), own(2)],
        &[marking([0, 1, 0])],
    )
    .cannot_show("p: y = 1", &contested("x"));
    for strategy in [[1, 3], [3, 1]] {
        let first = (0, residual(&[], &[(1, 1), (3, 1)]));
        net(
            READER,
            &strategy,
            &[first, own(1), own(3)],
            &[marking([0, 0, 1])],
        )
        .cannot_show("p: z = 1", &contested("x"));
    }
    shop()
        .with_forms(|it| it.strategy.push(1))
        .always_fails(&format!("home 0: {}", contested("job")));
}

#[test]
fn firings_are_of_the_strategy_and_happen_at_least_once() {
    let firing = |rule, times| {
        let residuals = [(0, residual(&[], &[(rule, times)])), own(1)];
        net(
            "-> p (0, 1)\np -> p (-1, 1)",
            &[1],
            &residuals,
            &[marking([0, 1])],
        )
        .claiming(always("p(0, 1)", &[&[]]))
    };
    for times in [0, -1] {
        firing(1, times).always_fails("home 0: residual 0: a count or multiplier is not positive");
    }
    let outside =
        |rule| format!("there is no transition of the strategy with the rule {rule} at this point");
    for rule in [0, 2, usize::MAX] {
        firing(rule, 1).always_fails(&format!("home 0: residual 0: {}", outside(rule)));
    }
    // Each branch of the choice would vouch for itself.
    let residuals = [(0, residual(&[], &[(1, 1)])), own(1), own(2)];
    net(CHOICE, &[1], &residuals, &[marking([0, 1, 0])])
        .cannot_show("p: y = 1", &format!("residual 2: {}", outside(2)));
}

#[test]
fn a_firing_is_enabled_in_its_last_round_too() {
    // The transition needs 2 and uses up 1, so it fires twice.
    let firing = |times, end| {
        let residuals = [(0, residual(&[], &[(1, times)])), own(1)];
        net(
            "-> p (3)\np -> h (-2)\nh -> p (1)",
            &[1],
            &residuals,
            &[marking([end])],
        )
    };
    firing(2, 1).claiming(always("p(1)", &[&[]])).holds();
    firing(3, 0).cannot_show("p(0)", "residual 0: (1) is not at least (2)");
}

#[test]
fn a_firing_costs_the_same_however_often_it_happens() {
    let many = 1_000_000_000_000;
    let residuals = [(0, residual(&[], &[(1, many)])), own(1)];
    let model = format!("-> p ({many}, 0)\np -> p (-1, 2)");
    net(&model, &[1], &residuals, &[marking([0, 2 * many])])
        .claiming(always("p: x = 0", &[&[]]))
        .holds();
}

#[test]
fn each_rule_has_a_residual() {
    let residuals = [(0, residual(&[], &[(1, 1)])), own(1)];
    net(CHOICE, &[1], &residuals, &[marking([0, 1, 0])])
        .with_forms(|it| drop(it.residuals.pop()))
        .cannot_show("p: y = 1", "expected 3 residuals, found 2");
    shop()
        .with_forms(|it| it.residuals.push(Residual::default()))
        .always_fails("home 0: expected 4 residuals, found 5");
}

#[test]
fn the_lists_of_a_residual_that_mean_nothing_are_empty() {
    let (_, before) = own(1);
    let after = residual(&[], &[(1, 1)]);
    for (rule, stray) in [(3, &before), (3, &after), (9, &before), (9, &after)] {
        workflow()
            .with_forms(|it| it.residuals[rule] = stray.clone())
            .always_fails(&format!(
                "home 0: residual {rule}: expected 0 firings, found 1"
            ));
    }
    workflow()
        .with_forms(|it| it.residuals[0].before = before.before)
        .always_fails("home 0: residual 0: expected 0 firings, found 1");
}

#[test]
fn each_initial_marking_is_taken_to_a_listed_one() {
    for (listed, rule, other) in [(0, 1, 1), (1, 0, 0)] {
        net("-> p (0)\n-> p (1)", &[], &[], &[marking([listed])]).cannot_show(
            &format!("p({listed})"),
            &format!("residual {rule}: ({other}) is not among the normal forms"),
        );
    }
    net("-> p (0)", &[], &[], &[])
        .claiming(always("p: false", &[]))
        .is_false()
        .always_fails("home 0: residual 0: (0) is not among the normal forms");
}

#[test]
fn a_change_lowers_nothing_that_the_strategy_needs() {
    let residuals = [(0, residual(&[], &[(1, 1)])), own(1)];
    let with_path_to_first = NormalForm {
        path: vec![0],
        ..marking([1, 0, 1])
    };
    // Rule 3 would seem to come only after the reader.
    net(
        READER,
        &[1],
        &residuals,
        &[marking([0, 0, 1]), with_path_to_first],
    )
    .stepping(&[edge(3, &[])])
    .cannot_show("p: z = 1", &format!("residual 3: {}", contested("x")));
    net(CHOICE, &[1], &residuals, &[marking([0, 1, 0])])
        .cannot_show("p: y = 1", &format!("residual 2: {}", contested("x")));
}

#[test]
fn a_choice_that_does_not_rejoin_changes_the_normal_form() {
    let residuals = [
        (0, residual(&[], &[(1, 1)])),
        own(1),
        (2, residual(&[(1, 1)], &[])),
    ];
    let proof = net(CHOICE, &[1], &residuals, &[marking([0, 1, 0])]);
    proof.cannot_show(
        "p: y = 1",
        "marking 0: rule 2: (0, 0, 1) is not among the normal forms",
    );
    proof
        .with_forms(|it| it.markings.push(marking([0, 0, 1])))
        .claiming(always("p: y + z = 1", &[&[], &[]]))
        .holds();
}

#[test]
fn a_guard_leaves_out_what_the_strategy_lowers() {
    // Rule 2 reads `x`, which is gone from the normal form, but was there before.
    let model = "-> p (1, 0)\np -> p (-1, 0)\np -> h (-1, 0)\nh -> p (1, 1)";
    let residuals = [(0, residual(&[], &[(1, 1)])), own(1)];
    net(model, &[1], &residuals, &[marking([0, 0])]).cannot_show(
        "p(0, 0)",
        "marking 0: rule 2: (0, 1) is not among the normal forms",
    );
}

#[test]
fn a_change_applies_just_where_all_of_its_guard_is_met() {
    let starting = |x, y| {
        let model = format!("-> p ({x}, {y})\np -> p (-2, -3)");
        net(&model, &[], &[], &[marking([x, y])])
    };
    for (x, y) in [(0, 3), (1, 3), (2, 2), (2, 0)] {
        let stays = always(&format!("p({x}, {y})"), &[&[]]);
        starting(x, y).claiming(stays).holds();
    }
    let lost = "marking 0: rule 1: (0, 0) is not among the normal forms";
    starting(2, 3).cannot_show("p(2, 3)", lost);
    // The guard need not start with the marking's first counter.
    net(
        "-> p (1, 1)\np -> p (-1, -1)\np -> p (0, -1)",
        &[],
        &[],
        &[marking([1, 1]), marking([0, 0])],
    )
    .claiming(always("p: true", &[&[], &[]]))
    .always_fails("home 0: marking 0: rule 2: (1, 0) is not among the normal forms");
}

#[test]
fn each_marking_is_a_natural_normal_form() {
    net("-> p (1)\np -> p (-1)", &[1], &[own(1)], &[marking([1])]).cannot_show(
        "p(1)",
        "marking 0: it is no normal form, since it enables rule 1 of the strategy",
    );
    // A transition that needs nothing leaves no normal form at all.
    net("-> p (0)\np -> p (1)", &[1], &[own(1)], &[marking([0])]).cannot_show(
        "p(0)",
        "marking 0: it is no normal form, since it enables rule 1 of the strategy",
    );
    shop()
        .with_forms(|it| it.markings.push(marking([0, 0, -1])))
        .always_fails("home 0: (0, 0, -1) is not at least (0, 0, 0)");
    shop()
        .with_forms(|it| it.markings[0].marking = vector([2, 0, 0, 1]))
        .always_fails("home 0: there is no counter 3 at this point");
}

#[test]
fn successors_are_in_order_and_only_for_changes_that_apply() {
    let with = |successors: &[&Successor]| {
        shop().with_forms(|it| {
            it.markings[1].successors = successors.iter().copied().cloned().collect()
        })
    };
    let (order, sell) = (&successor(2, &[(1, 2)]), &successor(3, &[]));
    with(&[order, sell]).holds();
    for (successors, end) in [
        (&[][..], "(0, 2, 2)"),
        (&[sell, order], "(0, 2, 2)"),
        (&[&successor(2, &[(1, 1)])], "(0, 1, 3)"),
    ] {
        with(successors).always_fails(&format!(
            "home 0: marking 1: rule 2: {end} is not among the normal forms"
        ));
    }
    let stray = "a successor is repeated, out of order or not needed";
    for extra in [order, &successor(1, &[]), &successor(usize::MAX, &[])] {
        with(&[order, extra]).always_fails(&format!("home 0: marking 1: {stray}"));
    }
    shop()
        .with_forms(|it| it.markings[0].successors.push(sell.clone()))
        .always_fails(&format!("home 0: marking 0: {stray}"));
    workflow()
        .with_forms(|it| it.markings[0].successors.push(successor(7, &[])))
        .always_fails(&format!("home 0: marking 0: {stray}"));
}

#[test]
fn the_path_of_a_marking_ends_at_an_earlier_one() {
    shop()
        .with_forms(|it| it.markings[0].path = vec![1, 3])
        .claiming(always("net: false", &[]))
        .is_false()
        .always_fails("home 0: path 0: net(1, 0, 2) does not come earlier in the list");
    shop()
        .with_forms(|it| it.markings[1].path.clear())
        .always_fails("claim 0: expected 2 paths, found 1");
}
