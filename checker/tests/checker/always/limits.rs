//! A short proof that asks for much work or memory gets no verdict.

use bvass_certificate::{BigInt, Home, Linear, NormalForms, Residual};
use bvass_checker::{Closure, Failure, Limit, Vector};

use super::finals::finishing;
use super::normal_forms::shop;
use super::ranks::tide;
use super::words::{
    always, apply, listed, marking, no_cases, not_always, passage, points, ranked, stage,
};
use crate::examples::{about, edge, number};
use crate::support::{Proof, options, term};

const MEBIBYTE: u64 = 1 << 20;

/// What stops the check, with a mebibyte of memory and a million units of work.
#[track_caller]
fn limit(proof: &Proof) -> Option<Limit> {
    let mut options = options(Closure::Witness);
    options.limits.fact_bytes = MEBIBYTE;
    options.limits.work = 1_000_000;
    match proof.check(&options) {
        Ok(_) => None,
        Err(Failure::Inconclusive(limit)) => Some(limit),
        Err(rejected) => panic!("{rejected}"),
    }
}

/// The proof is verified at size 1, and stopped by `expected` at size `large`.
#[track_caller]
fn outgrows(expected: Limit, large: usize, proof: impl Fn(usize) -> Proof) {
    assert_eq!(limit(&proof(1)), None);
    assert_eq!(limit(&proof(large)), Some(expected));
}

/// `p(0)` is all that is reachable, beside which `rules` never apply. It never leads to `p(1)`.
fn with_futures(rules: &str, futures: usize) -> Proof {
    let claim = not_always("p(1)", 0, points(&[(0, [0])]), no_cases());
    about(&format!("-> p (0)\n{rules}"))
        .stepping(&[apply(0, &[])])
        .with(|it| it.claims = vec![claim; futures])
}

/// A home of normal forms with an empty strategy.
fn all_markings(proof: &Proof, markings: impl Iterator<Item = i64>) -> Home {
    Home::NormalForms(NormalForms {
        residuals: vec![Residual::default(); proof.model.rules().len()],
        markings: markings.map(|x| marking([x])).collect(),
        ..NormalForms::default()
    })
}

#[test]
fn many_futures_of_a_large_model_are_work_but_share_their_memory() {
    let rules = "q -> q (1)\n".repeat(1_000);
    // Together, these twenty would need two mebibytes.
    assert_eq!(limit(&with_futures(&rules, 20)), None);
    outgrows(Limit::Work, 200, |futures| with_futures(&rules, futures));
}

#[test]
fn a_future_model_has_a_wide_rule_once_for_each_input() {
    outgrows(Limit::Memory, 1_000, |inputs| {
        let states = Vec::from_iter((0..inputs).map(|state| format!("q{state}")));
        with_futures(&format!("{} -> q (0)", states.join(", ")), 1)
    });
}

/// A goal about each of many states, none of which is reachable.
fn goal_in_each_state(condition: &str, states: usize) -> Proof {
    let rules = String::from_iter((0..states).map(|state| format!("-> q{state} (-1)\n")));
    let stages = Vec::from_iter((0..states).map(|state| stage(state, number(0), &[], no_cases())));
    about(&rules)
        .resting_on(points::<1>(&[]))
        .claiming(ranked(&format!("*: {condition}"), &stages))
}

/// Conditions that are each long in another part.
fn long_conditions() -> [String; 5] {
    let joined = |part: fn(usize) -> String, joint| Vec::from_iter((2..502).map(part)).join(joint);
    let atoms = joined(|value| format!("x > {value}"), " or ");
    let nodes = joined(|_| "true".to_owned(), " or ");
    let remainders = joined(|modulus| format!("0 * (x mod {modulus})"), " + ") + " = 0";
    let digits = "9".repeat(19_000);
    let constant = format!("x < {digits}");
    let modulus = format!("x mod {digits} >= 0");
    [atoms, nodes, remainders, constant, modulus]
}

#[test]
fn each_stage_counts_its_copy_of_the_goal() {
    for condition in long_conditions() {
        outgrows(Limit::Memory, 200, |states| {
            goal_in_each_state(&condition, states)
        });
    }
}

/// A stage that names one final run many times. Nothing is reachable.
fn with_finals(condition: &str, displacement: &str, mentions: usize) -> Proof {
    let stages = [finishing(0, &vec![0; mentions], no_cases())];
    about(&format!("p -> p ({displacement})"))
        .stepping(&[edge(0, &[])])
        .resting_on(points::<1>(&[]))
        .claiming(ranked(&format!("p: {condition}"), &stages))
}

#[test]
fn each_final_run_counts_its_copy_of_the_goal() {
    for condition in long_conditions() {
        outgrows(Limit::Memory, 200, |mentions| {
            with_finals(&condition, "1", mentions)
        });
    }
}

#[test]
fn a_long_atom_counts_wherever_a_copy_of_the_goal_has_it() {
    let atom = format!("x < {}", "9".repeat(19_000));
    outgrows(Limit::Memory, 20, |occurrences| {
        with_finals(&vec![&atom[..]; occurrences].join(" or "), "1", 10)
    });
}

#[test]
fn each_final_run_counts_what_its_displacement_adds_to_the_goal() {
    let far = "9".repeat(19_000);
    for condition in ["x > 0", "0 * (x mod 2) = 0"] {
        assert_eq!(limit(&with_finals(condition, "1", 200)), None);
        outgrows(Limit::Memory, 200, |mentions| {
            with_finals(condition, &far, mentions)
        });
    }
}

#[test]
fn a_shifted_constant_past_the_limit_gives_no_verdict() {
    let far = "9".repeat(10_000);
    for condition in [format!("{far} * x > 0"), format!("({far} * x) mod 2 = 0")] {
        assert_eq!(limit(&with_finals(&condition, "1", 1)), None);
        let proof = with_finals(&condition, &far, 1);
        assert_eq!(limit(&proof), Some(Limit::IntegerBits));
    }
}

#[test]
fn each_mention_of_a_run_in_a_stage_counts() {
    outgrows(Limit::Memory, 50_000, |mentions| {
        let rising = stage(0, term(0, [-1]), &vec![0; mentions], no_cases());
        about("p -> p (1)")
            .stepping(&[edge(0, &[])])
            .resting_on(points::<1>(&[]))
            .claiming(ranked("p: true", &[rising]))
    });
}

/// One configuration with a thousand counters, and a loop that keeps it.
fn wide_point() -> Proof {
    about(&format!("-> p ({})\np -> p ()", ["1"; 1_000].join(", ")))
        .stepping(&[edge(1, &[])])
        .resting_on(points(&[(0, [1; 1_000])]))
        .at_home(listed(&[&[]]))
        .claiming(always("p: true", &[&[]]))
}

#[test]
fn each_home_counts_its_configurations() {
    outgrows(Limit::Memory, 100, |homes| {
        wide_point().with(|it| it.homes = vec![listed(&[&[]]); homes])
    });
}

#[test]
fn each_run_of_a_path_and_each_claim_from_a_home_is_work() {
    outgrows(Limit::Work, 1_000, |runs| {
        wide_point().claiming(always("p: true", &[&vec![0; runs]]))
    });
    outgrows(Limit::Work, 1_000, |claims| {
        wide_point().with(|it| it.claims = vec![always("p: true", &[&[]]); claims])
    });
}

#[test]
fn each_guard_at_each_marking_is_work() {
    let proof = about(&format!("-> p (1)\n{}", "p -> p (-5000)\n".repeat(1_000)));
    outgrows(Limit::Work, 1_000, |markings| {
        proof
            .at_home(all_markings(&proof, (1..).take(markings)))
            .claiming(always("p: true", &vec![&[][..]; markings]))
    });
}

#[test]
fn a_long_exit_counts_for_each_transition_into_its_helper() {
    let exit = ["1"; 1_000].join(", ");
    outgrows(Limit::Memory, 100, |transitions| {
        let entries = "p -> h (x1: -1)\n".repeat(transitions);
        let proof = about(&format!("p -> p ({exit})\nh -> p ({exit})\n{entries}"));
        proof
            .at_home(all_markings(&proof, std::iter::empty()))
            .claiming(always("p: true", &[]))
    });
}

#[test]
fn an_integer_past_the_limit_gives_no_verdict_wherever_it_stands() {
    let huge = BigInt::ONE << 65_536_u32;
    let far = Vector::from(vec![(0, huge.clone())]);
    let in_forms = |change: &dyn Fn(&mut NormalForms)| {
        shop().with(|it| {
            if let Home::NormalForms(forms) = &mut it.homes[0] {
                change(forms);
            }
        })
    };
    let in_home = |point: &Vector, rank: Linear| {
        let mut stages = vec![passage(0, &[]); 2];
        stages[0].rank = rank;
        tide().at_home(Home::Ranked {
            state: 0,
            point: point.clone(),
            stages,
        })
    };
    let steep = Linear {
        coefficients: far.clone(),
        ..Linear::default()
    };
    for proof in [
        in_forms(&|it| it.markings[0].marking = far.clone()),
        in_forms(&|it| it.residuals[1].before[0].times = &huge + 1),
        in_home(&far, number(0)),
        in_home(&Vector::default(), huge.clone().into()),
        in_home(&Vector::default(), steep),
    ] {
        assert_eq!(limit(&proof), Some(Limit::IntegerBits));
    }
}
