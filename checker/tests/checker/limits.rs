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

fn counting(steps: impl IntoIterator<Item = Step>, query: &str) -> Proof {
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

fn doubling(times: usize) -> Proof {
    counting(
        (0..times).map(|step| Step::Apply {
            rule: 2,
            inputs: vec![step; 2],
            offset: zero(),
        }),
        "p: true",
    )
}

#[test]
fn a_proof_a_million_steps_deep_needs_no_stack() {
    let deep = counting(
        (0..1_000_000).map(|step| Step::Apply {
            rule: 1,
            inputs: vec![step],
            offset: zero(),
        }),
        "p(1000001)",
    );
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

/// The least value of a limit that `proof` passes.
fn least(proof: &Proof, closure: Closure, set: fn(&mut Options, u64), stop: &Limit) -> u64 {
    let (mut low, mut high) = (0, 1 << 24);
    while low < high {
        let middle = (low + high) / 2;
        match limit(proof, closure, |it| set(it, middle)) {
            None => high = middle,
            Some(found) => {
                assert_eq!(found, *stop);
                low = middle + 1;
            }
        }
    }
    low
}

/// The least work and the least memory that `proof` needs.
fn cost(proof: &Proof, closure: Closure) -> (u64, u64) {
    let work = least(
        proof,
        closure,
        |it, value| it.limits.work = value,
        &Limit::Work,
    );
    (
        work,
        least(
            proof,
            closure,
            |it, value| it.limits.fact_bytes = value,
            &Limit::Memory,
        ),
    )
}

/// A certificate that verifies within some limits must do so in every later release, so its cost may not rise unseen.
#[test]
fn work_and_memory_are_counted_as_they_were_in_version_1() {
    let names = [
        "binary-trees.exact",
        "coins.exact",
        "coins.answers",
        "coins.bounds",
        "transfer.bounds",
        "paper.exact",
    ];
    assert_eq!(
        names.map(|name| cost(&golden(name), Closure::Witness)),
        [
            (119, 472),
            (535, 1720),
            (1567, 4016),
            (484, 1064),
            (242, 560),
            (47500, 25384)
        ]
    );
}

#[test]
fn pairs_and_questions_are_counted_as_they_were_in_version_1() {
    // Few sums from many period sets, many sums from one, and a rule that one counter disables.
    let periods = Vec::from_iter((1..=12).map(|x| [x, 0]));
    let lists = Vec::from_iter((0..6).map(|first| Vec::from_iter(first..first + 7)));
    let pairs = |sets| {
        let model = "-> p (-1, 0)\np, p -> q (0, -5000)";
        Proof::new(
            model,
            &periods,
            &Vec::from_iter(lists.iter().map(Vec::as_slice)),
        )
        .closed(sets, vec![])
    };
    let kinds = pairs(
        (0..6)
            .map(|list| region(0, [list as i64, 1], list))
            .collect(),
    );
    let bases = pairs((0..9).map(|i| region(0, [20 * i, i * i], 0)).collect());
    assert_eq!(
        [&kinds, &bases].map(|proof| cost(proof, Closure::Witness)),
        [(1044, 4656), (2709, 1456)]
    );
    if cfg!(feature = "z3") {
        assert_eq!(
            [&kinds, &golden("binary-trees.formulas")].map(|proof| cost(proof, Closure::Z3)),
            [(1594, 4688), (163, 1302)]
        );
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
