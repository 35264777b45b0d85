//! One forgery for each side condition of each reachability step, and the exact fact that each step gives.

use bvass_certificate::Step::{self, Apply, Edge, Follow, Pump, Repeat, Subset, Then};
use bvass_certificate::{Claim, Member};

use crate::support::{Proof, text, vector, zero};

const MODEL: &str = "-> p (3, 0)\np -> q (-2, 1)\nq -> p (3, 0)\nq, p -> r (0, -1)\n-> n (-1, 0)\np -> p (-1, 2)\nq -> q (-2, 0)";

/// Steps 0 to 6, which are sound, and then `more`. The claim is about the base of the last step.
fn proof(more: &[Step], claim: &str) -> Proof {
    let sound = [
        Apply {
            rule: 0,
            inputs: vec![],
            offset: zero(),
        }, // p(3, 0)
        Apply {
            rule: 1,
            inputs: vec![0],
            offset: zero(),
        }, // q(1, 1)
        Edge {
            rule: 1,
            open: 0,
            others: vec![],
        }, // p to q, from (2, 0), by (-2, 1)
        Edge {
            rule: 2,
            open: 0,
            others: vec![],
        }, // q to p, from (0, 0), by (3, 0)
        Then {
            first: 2,
            second: 3,
        }, // p to p, from (2, 0), by (1, 1)
        Pump {
            set: 0,
            run: 4,
            offset: zero(),
            period: 0,
        }, // p(3, 0) + {(1, 1)}*
        Edge {
            rule: 5,
            open: 0,
            others: vec![],
        }, // p to p, from (1, 0), by (-1, 2)
    ];
    Proof::new(
        MODEL,
        &[[1, 1], [0, 3], [2, 2], [-1, 2]],
        &[&[], &[0], &[1], &[2], &[0, 1]],
    )
    .with(|it| {
        it.steps = [&sound, more].concat();
        it.claims = vec![Claim::Reachable {
            query: text(claim),
            fact: it.steps.len() - 1,
        }];
    })
}

#[track_caller]
fn fails(more: &[Step], name: &str, reason: &str) {
    proof(more, "*: true").fails(&format!("step {} ({name}): {reason}", 6 + more.len()));
}

#[test]
fn apply() {
    let apply = |rule, inputs: &[usize], offset| {
        [Apply {
            rule,
            inputs: inputs.to_vec(),
            offset,
        }]
    };
    proof(&apply(3, &[1, 5], vector([2])), "r(6, 2)").holds();
    fails(
        &apply(7, &[], zero()),
        "apply",
        "there is no rule 7 at this point",
    );
    fails(
        &apply(3, &[1], zero()),
        "apply",
        "expected 2 inputs, found 1",
    );
    fails(
        &apply(0, &[1], zero()),
        "apply",
        "expected 0 inputs, found 1",
    );
    fails(
        &apply(3, &[0, 1], zero()),
        "apply",
        "expected state q, found p",
    );
    fails(
        &apply(1, &[7], zero()),
        "apply",
        "there is no set proved by step 7 at this point",
    );
    fails(
        &apply(1, &[4], zero()),
        "apply",
        "there is no set proved by step 4 at this point",
    );
    fails(
        &apply(4, &[], zero()),
        "apply",
        "(-1, 0) is not at least (0, 0)",
    );
    fails(
        &apply(1, &[0], vector([1])),
        "apply",
        "period 0 is not in the period set",
    );
    fails(
        &apply(1, &[5], vector([-1])),
        "apply",
        "period 0 is taken a negative number of times",
    );
}

#[test]
fn edge() {
    let edge = |rule, open, others: &[usize]| Edge {
        rule,
        open,
        others: others.to_vec(),
    };
    proof(&[edge(3, 1, &[1]), Follow { set: 0, run: 7 }], "r(4, 0)").holds();
    proof(&[edge(3, 0, &[0]), Follow { set: 1, run: 7 }], "r(4, 0)").holds();
    fails(
        &[edge(7, 0, &[])],
        "edge",
        "there is no rule 7 at this point",
    );
    fails(
        &[edge(0, 0, &[])],
        "edge",
        "there is no input 0 at this point",
    );
    fails(&[edge(3, 0, &[])], "edge", "expected 1 inputs, found 0");
    fails(&[edge(3, 0, &[1])], "edge", "expected state p, found q");
    fails(
        &[edge(3, 0, &[8])],
        "edge",
        "there is no set proved by step 8 at this point",
    );
    fails(
        &[edge(6, 0, &[]), Follow { set: 1, run: 7 }],
        "follow",
        "(1, 1) is not at least (2, 0)",
    );
}

#[test]
fn then() {
    proof(
        &[
            Then {
                first: 6,
                second: 2,
            },
            Follow { set: 0, run: 7 },
        ],
        "q(0, 3)",
    )
    .holds();
    fails(
        &[Then {
            first: 2,
            second: 2,
        }],
        "then",
        "expected state q, found p",
    );
    fails(
        &[Then {
            first: 0,
            second: 2,
        }],
        "then",
        "there is no run proved by step 0 at this point",
    );
    fails(
        &[Then {
            first: 2,
            second: 7,
        }],
        "then",
        "there is no run proved by step 7 at this point",
    );
    // The guard is the larger of the first run's, and the second's less the first displacement.
    let twice = [
        Then {
            first: 6,
            second: 6,
        },
        Then {
            first: 7,
            second: 2,
        },
        Follow { set: 0, run: 8 },
    ];
    fails(&twice, "follow", "(3, 0) is not at least (4, 0)");
    let low = [
        Repeat {
            run: 6,
            times: 2.into(),
        },
        Follow { set: 0, run: 7 },
        Follow { set: 8, run: 4 },
    ];
    fails(&low, "follow", "(1, 4) is not at least (2, 0)");
}

#[test]
fn repeat() {
    let repeat = |run, times: i32| Repeat {
        run,
        times: times.into(),
    };
    proof(&[repeat(6, 3), Follow { set: 0, run: 7 }], "p(0, 6)").holds();
    proof(&[repeat(4, 100), Follow { set: 0, run: 7 }], "p(103, 100)").holds();
    fails(
        &[repeat(6, 4), Follow { set: 0, run: 7 }],
        "follow",
        "(3, 0) is not at least (4, 0)",
    );
    fails(&[repeat(2, 2)], "repeat", "expected state p, found q");
    fails(
        &[repeat(4, 0)],
        "repeat",
        "a count or multiplier is not positive",
    );
    fails(
        &[repeat(4, -1)],
        "repeat",
        "a count or multiplier is not positive",
    );
    fails(
        &[repeat(0, 1)],
        "repeat",
        "there is no run proved by step 0 at this point",
    );
}

#[test]
fn follow() {
    proof(
        &[
            Follow { set: 5, run: 2 },
            Subset {
                set: 7,
                offset: vector([4]),
                periods: 0,
            },
        ],
        "q(5, 5)",
    )
    .holds();
    fails(
        &[Follow { set: 1, run: 2 }],
        "follow",
        "expected state q, found p",
    );
    fails(
        &[Follow { set: 2, run: 2 }],
        "follow",
        "there is no set proved by step 2 at this point",
    );
    fails(
        &[Follow { set: 0, run: 0 }],
        "follow",
        "there is no run proved by step 0 at this point",
    );
}

#[test]
fn pump() {
    let pump = |set, run, offset, period| Pump {
        set,
        run,
        offset,
        period,
    };
    proof(
        &[
            pump(5, 6, vector([1]), 1),
            Subset {
                set: 7,
                offset: vector([1, 2]),
                periods: 4,
            },
        ],
        "p(4, 7)",
    )
    .holds();
    fails(
        &[pump(0, 3, zero(), 0)],
        "pump",
        "expected state p, found q",
    );
    fails(
        &[pump(0, 2, zero(), 0)],
        "pump",
        "expected state p, found q",
    );
    fails(
        &[pump(0, 4, zero(), 2)],
        "pump",
        "expected (1, 1), found (2, 2)",
    );
    fails(
        &[pump(0, 4, zero(), 4)],
        "pump",
        "there is no period 4 at this point",
    );
    fails(
        &[pump(0, 6, zero(), 3)],
        "pump",
        "(-1, 2) is not at least (0, 0)",
    );
    fails(
        &[pump(0, 6, vector([1]), 1)],
        "pump",
        "period 0 is not in the period set",
    );
    fails(
        &[pump(5, 4, vector([-1]), 0)],
        "pump",
        "period 0 is taken a negative number of times",
    );
    let low = [
        Repeat {
            run: 6,
            times: 2.into(),
        },
        Follow { set: 0, run: 7 },
        pump(8, 4, zero(), 0),
    ];
    fails(&low, "pump", "(1, 4) is not at least (2, 0)");
}

#[test]
fn subset() {
    let subset = |set, offset, periods| {
        [Subset {
            set,
            offset,
            periods,
        }]
    };
    let member = |set, period, sum| {
        proof(&subset(5, vector([1]), 3), "p(4, 1)")
            .with(|it| it.members.push(Member { set, period, sum }))
    };
    member(1, 2, vector([2])).holds();
    member(1, 2, vector([3])).fails("member 0: expected (2, 2), found (3, 3)");
    member(2, 2, vector([2])).fails("member 0: period 0 is not in the period set");
    member(4, 2, vector([2]))
        .fails("step 7 (subset): period 2 is not shown to be a sum of the larger set's periods");
    member(5, 2, vector([2])).fails("member 0: there is no period set 5 at this point");
    fails(
        &subset(5, vector([0, 1]), 0),
        "subset",
        "period 1 is not in the period set",
    );
    fails(
        &subset(5, zero(), 5),
        "subset",
        "there is no period set 5 at this point",
    );
    // Step 0 and step 5 have the same base, and still do not share periods.
    fails(
        &subset(0, zero(), 1),
        "subset",
        "period 0 is not shown to be a sum of the larger set's periods",
    );
}

#[test]
fn the_tables_are_well_formed() {
    let sound = proof(&[Follow { set: 0, run: 2 }], "*: true");
    sound
        .with(|it| it.period_sets.push(vec![1, 0]))
        .fails("a period set is not in increasing order");
    sound
        .with(|it| it.period_sets.push(vec![1, 1]))
        .fails("a period set is not in increasing order");
    sound
        .with(|it| it.period_sets.push(vec![4]))
        .fails("there is no period 4 at this point");
    sound
        .with(|it| it.periods.push(vector([0, 0, 1])))
        .fails("there is no counter 2 at this point");
}

#[test]
fn indices_are_not_cut_to_a_narrower_word() {
    for index in [1 << 31, (1 << 32) - 1, 1 << 32, 1 << 63, usize::MAX] {
        fails(
            &[Follow { set: index, run: 2 }],
            "follow",
            &format!("there is no set proved by step {index} at this point"),
        );
        fails(
            &[Apply {
                rule: index,
                inputs: vec![],
                offset: zero(),
            }],
            "apply",
            &format!("there is no rule {index} at this point"),
        );
    }
}

#[test]
fn counts_are_exact_around_word_boundaries() {
    for times in [31, 32, 63, 64]
        .into_iter()
        .flat_map(|bits| [(1_i128 << bits) - 1, 1 << bits, (1 << bits) + 1])
    {
        let far = |run| {
            [
                Repeat {
                    run,
                    times: times.into(),
                },
                Follow { set: 0, run: 7 },
            ]
        };
        proof(&far(4), &format!("p({}, {times})", times + 3)).holds();
        fails(
            &far(6),
            "follow",
            &format!("(3, 0) is not at least ({times}, 0)"),
        );
    }
}
