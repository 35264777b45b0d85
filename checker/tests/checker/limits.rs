//! Inputs that ask too much get no verdict, quickly, and deep ones get the right one.

use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bvass_certificate::{BigInt, Claim, Invariant, Linear, Move, Reason, Step};
use bvass_checker::cli::watch::{Overrun, outlast};
use bvass_checker::{Closure, Failure, Limit, Options};

use crate::support::{Proof, case, closures, golden, options, region, text, zero};

fn limit(proof: &Proof, closure: Closure, change: impl FnOnce(&mut Options)) -> Option<Limit> {
    let mut options = options(closure);
    change(&mut options);
    match proof.check(&options) {
        Ok(_) => None,
        Err(Failure::Inconclusive(limit)) => Some(limit),
        Err(rejected) => panic!("{rejected}"),
    }
}

pub fn counting(steps: impl IntoIterator<Item = Step>, query: &str) -> Proof {
    Proof::new::<1>("-> p (1)\np -> p (1)\np, p -> p (0)", &[], &[&[]]).with(|it| {
        it.steps = [Step::Apply {
            rule: 0,
            inputs: vec![],
            offset: zero(),
        }]
        .into_iter()
        .chain(steps)
        .collect();
        it.claims = vec![Claim::Reachable {
            query: text(query),
            fact: it.steps.len() - 1,
        }];
    })
}

pub fn doubling(times: usize) -> Proof {
    counting(
        (0..times).map(|step| Step::Apply {
            rule: 2,
            inputs: vec![step; 2],
            offset: zero(),
        }),
        "p: true",
    )
}

pub fn a_million_steps() -> Proof {
    counting(
        (0..1_000_000).map(|step| Step::Apply {
            rule: 1,
            inputs: vec![step],
            offset: zero(),
        }),
        "p(1000001)",
    )
}

#[test]
fn a_proof_a_million_steps_deep_needs_no_stack() {
    let deep = a_million_steps();
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    assert_eq!(
        small_stack
            .spawn(move || deep.verdict(Closure::Witness))
            .unwrap()
            .join()
            .unwrap(),
        "verified"
    );
}

#[test]
fn formulas_nest_as_deep_as_the_limit_says() {
    let nested = |depth: usize| {
        counting(
            [],
            &format!("p: {}true{}", "(".repeat(depth), ")".repeat(depth)),
        )
    };
    assert_eq!(limit(&nested(10_000), Closure::Witness, |_| {}), None);
    let past = Limit::Input("a query is past the limit of 10000 (--max-nesting)".to_owned());
    assert_eq!(
        limit(&nested(1_000_000), Closure::Witness, |_| {}),
        Some(past)
    );
}

#[test]
fn numbers_that_grow_without_end_are_stopped() {
    assert_eq!(
        limit(&doubling(99), Closure::Witness, |it| it
            .limits
            .integer_bits =
            100),
        None
    );
    assert_eq!(
        limit(&doubling(100), Closure::Witness, |it| it
            .limits
            .integer_bits =
            100),
        Some(Limit::IntegerBits)
    );
    let scaled = doubling(99).with(|it| {
        it.claims = vec![Claim::Reachable {
            query: text("p: 2 * x >= 0"),
            fact: 99,
        }]
    });
    assert_eq!(
        limit(&scaled, Closure::Witness, |it| it.limits.integer_bits = 100),
        Some(Limit::IntegerBits)
    );
    // Each step multiplies the run by as much again as it is long, which squares it.
    let squares = (0..20).map(|round| Step::Repeat {
        run: round + 1,
        times: BigInt::ONE << (1 << round),
    });
    let squaring = counting(
        [Step::Edge {
            rule: 1,
            open: 0,
            others: vec![],
        }]
        .into_iter()
        .chain(squares),
        "p: true",
    );
    assert_eq!(
        limit(&squaring, Closure::Witness, |_| {}),
        Some(Limit::IntegerBits)
    );
    let huge = doubling(0).with(|it| it.periods.push(vec![(0, BigInt::ONE << 65_536_u32)].into()));
    assert_eq!(
        limit(&huge, Closure::Witness, |_| {}),
        Some(Limit::IntegerBits)
    );
    let split = Reason::Refute(vec![Move::Split(Linear::from(BigInt::ONE << 65_536_u32))]);
    let refuting = Proof::new::<1>("-> p (-1)", &[], &[&[]])
        .closed(vec![], vec![])
        .with(|it| {
            it.claims = vec![Claim::Unreachable {
                query: text("p: true"),
                invariant: 0,
                cases: vec![case(region(0, [0], 0), split)],
            }];
        });
    assert_eq!(
        limit(&refuting, Closure::Witness, |_| {}),
        Some(Limit::IntegerBits)
    );
}

#[test]
fn a_huge_count_is_refused_before_it_is_multiplied() {
    let idle = Proof::new::<1>("p -> p (0)", &[], &[]).with(|it| {
        it.steps = vec![
            Step::Edge {
                rule: 0,
                open: 0,
                others: vec![],
            },
            Step::Repeat {
                run: 0,
                times: BigInt::ONE << 70_000_u32,
            },
        ];
    });
    assert_eq!(
        limit(&idle, Closure::Witness, |_| {}),
        Some(Limit::IntegerBits)
    );
}

#[test]
fn a_rule_with_very_many_inputs_is_refused_before_any_choice_is_tried() {
    for inputs in [40, 1_000] {
        let model = format!("-> p (0)\n{} -> q (-5000)", vec!["p"; inputs].join(", "));
        let proof = Proof::new::<1>(&model, &[], &[&[]])
            .closed(vec![region(0, [0], 0), region(0, [1], 0)], vec![]);
        closures()
            .into_iter()
            .for_each(|closure| assert_eq!(limit(&proof, closure, |_| {}), Some(Limit::Work)));
    }
}

#[test]
fn time_and_cancellation_give_no_verdict() {
    let proof = golden("coins.exact");
    for closure in closures() {
        assert_eq!(
            limit(&proof, closure, |it| it.timeout = Duration::from_nanos(1)),
            Some(Limit::Time)
        );
        assert_eq!(
            limit(&proof, closure, |it| it.monitor.cancel.store(true, Relaxed)),
            Some(Limit::Cancelled)
        );
    }
}

#[test]
fn work_that_hangs_or_panics_is_left_behind_and_slow_work_is_waited_for() {
    let hang = |_: &dyn Fn(())| loop {
        std::thread::park();
    };
    assert_eq!(outlast(hang, || Err(Overrun::Time)), Err(Overrun::Time));
    let slow = move |deliver: &dyn Fn(u8)| {
        std::thread::sleep(Duration::from_millis(100));
        deliver(7);
        hang(&|()| ());
    };
    assert_eq!(outlast(slow, || Ok(String::new())), Ok(7));
    let broken = outlast::<()>(|_| panic!("on purpose"), || Ok(String::new()));
    assert_eq!(broken, Err(Overrun::BrokeOff));
}

/// Closed, but only because 31 pigeons do not fit 30 holes, which z3 takes far too long to see.
fn pigeonhole() -> Proof {
    let names = Vec::from_iter((0..31).map(|pigeon| format!("x{}", pigeon + 1)));
    let apart = names.iter().flat_map(|a| {
        names
            .iter()
            .filter(move |b| a < *b)
            .map(move |b| format!("{a} != {b}"))
    });
    let crowded =
        Vec::from_iter(names.iter().map(|name| format!("{name} < 30")).chain(apart)).join(" and ");
    Proof::new::<1>(&format!("-> p ({})", vec!["0"; 31].join(", ")), &[], &[]).with(|it| {
        it.invariants = vec![Invariant::Formulas(vec![text("p: true")])];
        it.claims = vec![Claim::Unreachable {
            query: text(&format!("p: {crowded}")),
            invariant: 0,
            cases: vec![],
        }];
    })
}

#[cfg(feature = "z3")]
#[test]
fn z3_is_interrupted_and_that_is_no_verdict() {
    assert_eq!(
        limit(&pigeonhole(), Closure::Z3, |it| it.timeout =
            Duration::from_millis(700)),
        Some(Limit::SolverTime)
    );
    let cancelled = limit(&pigeonhole(), Closure::Z3, |it| {
        let monitor = it.monitor.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(300));
            monitor.cancel.store(true, Relaxed);
        });
    });
    assert_eq!(cancelled, Some(Limit::Cancelled));
}

#[cfg(not(feature = "z3"))]
#[test]
fn a_build_without_z3_says_so() {
    assert_eq!(
        limit(&pigeonhole(), Closure::Z3, |_| {}),
        Some(Limit::NoSolver)
    );
    assert_eq!(
        limit(&golden("paper.exact"), Closure::Both, |_| {}),
        Some(Limit::NoSolver)
    );
    assert_eq!(
        golden("paper.exact")
            .check(&Options::default())
            .unwrap()
            .z3_version,
        None
    );
}
