//! Forged closure witnesses, and sets that are not closed.

use bvass_certificate::{Invariant, Member, Reason};
use bvass_checker::Closure;

use crate::support::{Proof, case, inside, region, text, vector};

/// Periods 0 to 4, and the sets {}, {0}, {0, 1}, {2}, {3}, {0, 3}.
fn over(model: &str) -> Proof {
    Proof::new(
        model,
        &[[1, 0], [0, 1], [2, 0], [0, 2], [-1, 0]],
        &[&[], &[0], &[0, 1], &[2], &[3], &[0, 3], &[4]],
    )
}

/// The invariant is `p((0, 0) + {(1, 0)}*)` and `q((0, 0) + {(2, 0)}*)`, and no rule leads anywhere.
fn lemmas(cases: Vec<bvass_certificate::Case>) -> Proof {
    over("-> p (-1, 0)\n-> q (0, -1)")
        .closed(vec![region(0, [0, 0], 1), region(1, [0, 0], 3)], cases)
}

#[test]
fn a_sound_set_that_is_not_closed_is_rejected_by_each_proof_alone() {
    let open = over("-> p (0, 0)\nup: p -> p (1, 0)")
        .closed(vec![region(0, [0, 0], 0), region(0, [1, 0], 0)], vec![]);
    let by_witness =
        "invariant 0: rule 1 `up: p -> p (1, 0)`: p(2, 0) is not shown to be inside the invariant";
    let by_z3 =
        "invariant 0: rule 1 on sets [1] `up: p -> p (1, 0)`: p(2, 0) is outside the invariant";
    open.fails(by_witness);
    open.z3_says(&format!("rejected: {by_z3}"));
    if cfg!(feature = "z3") {
        assert_eq!(
            open.verdict(Closure::Both),
            format!("rejected: {by_witness}\nz3 adds: {by_z3}")
        );
    }
}

#[test]
fn an_empty_invariant_misses_the_initial_rule() {
    let empty = over("-> p (0, 7)").closed(vec![], vec![]);
    empty.fails(
        "invariant 0: rule 0 `-> p (0, 7)`: p(0, 7) is not shown to be inside the invariant",
    );
    empty.z3_says(
        "rejected: invariant 0: rule 0 on sets [] `-> p (0, 7)`: p(0, 7) is outside the invariant",
    );
}

#[test]
fn z3_needs_no_witnesses_and_finds_what_escapes_a_periodic_set() {
    let proof = |model, second| {
        over(model).closed(
            vec![region(0, [0, 0], 3), region(0, [second, 0], 3)],
            vec![],
        )
    };
    let closed = proof("-> p (0, 0)\np -> p (1, 0)", 1);
    closed.fails(
        "invariant 0: rule 0 `-> p (0, 0)`: p(0, 0) is not shown to be inside the invariant",
    );
    closed.z3_says("verified");
    proof("-> p (0, 0)\np -> p (1, 0)", 3)
        .z3_says("rejected: invariant 0: rule 1 on sets [0] `p -> p (1, 0)`: p(1, 0) is outside the invariant");
}

#[test]
fn every_choice_of_inputs_is_an_obligation() {
    // Small pairs are thinned, and larger ones lose their repeats. Huge ones and triples are all visited.
    let kinds = [
        ("p, p", 1),
        ("p, p", 4_096),
        ("p, p", 1 << 30),
        ("p, z, p", 1),
    ];
    for (inputs, scale) in kinds {
        let model = format!("-> z (0, 0)\n-> p (0, 0)\n{inputs} -> q (0, 0)");
        let given = [
            (0, [0, 0]),
            (1, [0, 0]),
            (1, [1, 0]),
            (1, [0, 2]),
            (1, [3, 1]),
        ];
        let sums = [
            [0, 0],
            [1, 0],
            [0, 2],
            [3, 1],
            [2, 0],
            [1, 2],
            [4, 1],
            [0, 4],
            [3, 3],
            [6, 2],
        ];
        let without = |missing| {
            let sets = given.into_iter().chain(
                sums.into_iter()
                    .filter(|sum| *sum != missing)
                    .map(|sum| (2, sum)),
            );
            over(&model).closed(
                sets.map(|(state, [x, y])| region(state, [x * scale, y * scale], 0))
                    .collect(),
                vec![],
            )
        };
        without([9, 9]).holds();
        for [x, y] in sums {
            let rule = format!("rule 2 `{inputs} -> q (0, 0)`");
            without([x, y]).fails(&format!(
                "invariant 0: {rule}: q({}, {}) is not shown to be inside the invariant",
                x * scale,
                y * scale
            ));
        }
    }
}

#[test]
fn only_an_image_one_period_above_another_is_exempt() {
    let model = "-> p (-1, 0)\n-> z (-1, 0)\np, z -> q (0, 0)";
    let proof = |period: [i64; 3], bases: &[[i64; 3]], covered: usize| {
        let sets = |state, count| {
            bases
                .iter()
                .take(count)
                .map(move |&base| region(state, base, 0))
        };
        let sets = sets(0, bases.len())
            .chain([region(1, [0], 0)])
            .chain(sets(2, covered));
        Proof::new(&model.replace(", 0)", ", 0, 0)"), &[period], &[&[0]])
            .closed(sets.collect(), vec![])
    };
    let exempt = |period, bases: &[[i64; 3]]| {
        proof(period, bases, bases.len()).holds();
        proof(period, bases, 1).verdict(Closure::Witness) == "verified"
    };
    for period in [[2, 3, 0], [2, 0, 0], [0, 3, 0], [2, 2, 0], [1, 1, 0]] {
        for (x, y) in (0..6)
            .flat_map(|x| (0..6).map(move |y| (x, y)))
            .filter(|&base| base != (1, 2))
        {
            let only_witness = proof(period, &[[1, 2, 0], [x, y, 0]], 1).verdict(Closure::Witness);
            assert_eq!(
                only_witness == "verified",
                [x - 1, y - 2, 0] == period,
                "{period:?} from ({x}, {y})"
            );
        }
    }
    assert!(exempt([1, 0, 0], &[[4_094, 0, 0], [4_095, 0, 0]]));
    assert!(!exempt([1, 0, 0], &[[4_095, 0, 0], [4_096, 0, 0]]));
    assert!(exempt([0, 1, 0], &[[0, 4_094, 0], [0, 4_095, 0]]));
    assert!(!exempt([0, 1, 0], &[[0, 4_095, 0], [0, 4_096, 0]]));
    assert!(!exempt([1, 0, 1], &[[0, 0, 0], [1, 0, 0]]));
    assert!(!exempt([1, 0, 0], &[[0, 0, 0], [1, 0, 1]]));
    let zero_period = proof([0, 0, 0], &[[1, 1, 0]], 0).verdict(Closure::Witness);
    assert!(
        zero_period.ends_with("q(1, 1, 0) + {(0, 0, 0)}* is not shown to be inside the invariant"),
        "{zero_period}"
    );
}

#[test]
fn a_rule_is_disabled_only_by_a_negative_counter_that_no_period_raises() {
    let proof = |change: &str, periods| {
        over(&format!("-> p (1, 0)\np -> q ({change})")).closed(
            vec![region(0, [1, 0], 0), region(0, [1, 0], periods)],
            vec![],
        )
    };
    proof("-2, 0", 4).holds();
    proof("-2, 0", 6).holds();
    proof("-2, 0", 1)
        .fails("invariant 0: rule 1 `p -> q (-2, 0)`: q(-1, 0) + {(1, 0)}* is not shown to be inside the invariant");
    proof("-1, 0", 4).fails(
        "invariant 0: rule 1 `p -> q (-1, 0)`: q(0, 0) is not shown to be inside the invariant",
    );
}

#[test]
fn z3_is_asked_once_about_each_way_of_being_disabled() {
    let sets = [[1, 0], [1, 5], [1, 6], [0, 0]]
        .map(|base| region(0, base, 0))
        .to_vec();
    let proof = over("-> p (1, 0)\np -> q (-2, 0)").closed(sets, vec![]);
    let script = bvass_checker::smt_script(
        &proof.model,
        &proof.certificate.encode(),
        &Default::default(),
    )
    .unwrap();
    assert_eq!(
        [0, 1, 2, 3].map(|set| script.contains(&format!("rule 1 on sets [{set}]"))),
        [true, false, false, true]
    );
}

#[test]
fn a_set_with_many_periods_is_named_by_its_first_twenty() {
    let verdict = |count: usize| {
        let periods = Vec::from_iter((1..=count as i64).map(|x| [x]));
        let proof = Proof::new(
            "-> q (-1)\np -> q (0)",
            &periods,
            &[&Vec::from_iter(0..count)],
        );
        proof
            .closed(vec![region(1, [0], 0)], vec![])
            .verdict(Closure::Witness)
    };
    assert!(
        verdict(20).contains("(20)}* is not")
            && verdict(21).contains("(20)}* and more periods is not")
    );
}

#[test]
fn the_inputs_of_a_rule_over_formulas_are_independent() {
    // Only two different inputs, each using both counters, lead outside.
    let proof = over("-> t (1, 2, 0)\nt, t -> u (0, 0, 0)")
        .closed(vec![], vec![])
        .with(|it| {
            it.invariants = vec![Invariant::Formulas(vec![
                text("t: z = 0 and (x = 1 and y = 2 or x = 4 and y = 0)"),
                text("u: x != 5"),
            ])];
        });
    if cfg!(feature = "z3") {
        assert!(
            proof
                .verdict(Closure::Z3)
                .contains("`t, t -> u (0, 0, 0)`: u(5, 2, 0), made from t(")
        );
    }
}

#[test]
fn inside_needs_the_state_the_offset_and_the_periods() {
    let proof = |region, reason| lemmas(vec![case(region, reason)]);
    proof(region(0, [3, 0], 1), inside(0, [3])).holds();
    proof(region(0, [3, 0], 3), inside(0, [3]))
        .with(|it| {
            it.members.push(Member {
                set: 1,
                period: 2,
                sum: vector([2]),
            })
        })
        .holds();
    for (region, reason, why) in [
        (
            region(1, [3, 0], 0),
            inside(0, [3]),
            "expected state p, found q",
        ),
        (
            region(0, [3, 0], 0),
            inside(0, [2]),
            "expected (2, 0), found (3, 0)",
        ),
        (
            region(0, [-1, 0], 0),
            inside(0, [-1]),
            "period 0 is taken a negative number of times",
        ),
        (
            region(0, [0, 1], 0),
            inside(0, [0, 1]),
            "period 1 is not in the period set",
        ),
        (
            region(1, [0, 0], 1),
            inside(1, []),
            "period 0 is not shown to be a sum of the larger set's periods",
        ),
        (
            region(0, [0, 1], 0),
            inside(2, []),
            "there is no safe region 2 at this point",
        ),
        (
            region(0, [0, 1], 0),
            Reason::Refute(vec![]),
            "this checker does not know this kind of entry, or not in this place",
        ),
    ] {
        proof(region, reason).fails(&format!("invariant 0: case 0: {why}"));
    }
    // A wrong witness of a true case only costs z3 its suggestion.
    proof(region(0, [3, 0], 0), inside(0, [2])).z3_says("verified");
    proof(region(2, [0, 0], 0), inside(0, []))
        .fails("invariant 0: there is no state 2 at this point");
    proof(region(0, [0, 0, 1], 0), inside(0, []))
        .fails("invariant 0: there is no counter 2 at this point");
    proof(region(1, [3, 0], 0), inside(0, [3]))
        .z3_says("rejected: invariant 0: case 0: expected state p, found q");
    proof(region(1, [3, 0], 0), inside(1, [0, 0, 1]))
        .z3_says("rejected: invariant 0: case 0: q(3, 0) is outside the invariant");
}

#[test]
fn peel_needs_every_part_and_only_earlier_ones() {
    let (point, rest) = (
        case(region(0, [-1, 0], 0), Reason::Peel { keep: 0 }),
        case(region(0, [1, 0], 1), inside(0, [1])),
    );
    let peel = |x| case(region(0, [x, 0], 1), Reason::Peel { keep: 0 });
    lemmas(vec![peel(-1), peel(-2), point]).holds();
    lemmas(vec![peel(-2), peel(-1)])
        .fails("invariant 0: case 0: p(-1, 0) + {(1, 0)}* is not shown to be inside the invariant");
    lemmas(vec![rest, peel(0)])
        .fails("invariant 0: case 1: p(0, 0) is not shown to be inside the invariant");
    let circular = lemmas(vec![case(region(0, [0, 1], 0), Reason::Peel { keep: 0 })]);
    circular.fails("invariant 0: case 0: p(0, 1) is not shown to be inside the invariant");
    circular.z3_says("rejected: invariant 0: case 0: p(0, 1) is outside the invariant");
}

#[test]
fn stride_needs_the_multiple_and_every_remainder() {
    let proof = |odd, period, times, multiple| {
        let stride = case(
            region(0, [0, 0], 1),
            Reason::Stride {
                period,
                times,
                multiple,
            },
        );
        over("-> p (-1, 0)").closed(
            vec![region(0, [0, 0], 3), region(0, [odd, 0], 3)],
            vec![stride],
        )
    };
    proof(1, 0, 2, 2).holds();
    proof(3, 0, 2, 2)
        .fails("invariant 0: case 0: p(1, 0) + {(2, 0)}* is not shown to be inside the invariant");
    proof(3, 0, 2, 2).z3_says("rejected: invariant 0: case 0: p(1, 0) is outside the invariant");
    proof(1, 0, 1, 2).fails("invariant 0: case 0: expected (1, 0), found (2, 0)");
    proof(1, 0, 0, 2).fails("invariant 0: case 0: a count or multiplier is not positive");
    proof(1, 1, 2, 3).fails("invariant 0: case 0: period 1 is not in the period set");
}

#[test]
fn skip_needs_a_counter_that_stays_negative() {
    let proof = |base, periods, period, times: i32| {
        lemmas(vec![case(
            region(0, base, periods),
            Reason::Skip {
                period,
                times: times.into(),
            },
        )])
    };
    let stuck = "invariant 0: case 0: no counter stays negative over the skipped part";
    proof([-9, 0], 1, 0, 9).holds();
    proof([-9, 0], 1, 0, 10).fails(stuck);
    proof([-9, 0], 1, 0, 8)
        .fails("invariant 0: case 0: p(-1, 0) + {(1, 0)}* is not shown to be inside the invariant");
    proof([-9, 0], 2, 1, 5).fails(stuck);
    proof([2, 1], 6, 4, 4).fails(stuck);
    proof([0, 0], 1, 0, 0).fails("invariant 0: case 0: a count or multiplier is not positive");
    proof([-9, 0], 1, 2, 1).fails("invariant 0: case 0: period 2 is not in the period set");
}

#[test]
fn forged_formulas_are_rejected_for_what_they_lack() {
    let proof = |formulas: &[&str], query: &str| {
        over("-> t (1, 0)\njoin: t, t -> u (0, 1)\nu -> t (-1, -1)")
            .closed(vec![], vec![])
            .with(|it| {
                it.invariants = vec![Invariant::Formulas(
                    formulas.iter().map(|formula| text(formula)).collect(),
                )];
                it.claims = vec![bvass_certificate::Claim::Unreachable {
                    query: text(query),
                    invariant: 0,
                    cases: vec![],
                }];
            })
    };
    let sound = ["t(1, 0)", "*: x = 2 and y <= 1"];
    proof(&sound, "*: x > 2").z3_says("verified");
    proof(&sound, "t: x > 1").z3_says("verified");
    proof(&["t(2, 0)", sound[1]], "t: x > 2")
        .z3_says("rejected: invariant 0: rule 0 `-> t (1, 0)`: t(1, 0) is outside the invariant");
    proof(&[sound[0], "u: y = 0"], "t: x > 2")
        .z3_says("rejected: invariant 0: rule 1 `join: t, t -> u (0, 1)`: u(2, 1), made from t(1, 0) and t(1, 0), is outside the invariant");
    proof(&sound, "*: y = 1")
        .z3_says("rejected: claim 0: state 1: u(2, 1) is in the invariant and meets the target");
    proof(&sound[..1], "t: false").fails("invariant 0: expected 2 formulas, found 1");
    proof(&["u: true", "u: true"], "t: false").fails("invariant 0: expected state t, found u");
    proof(&["t: true", "t: true"], "t: false").fails("invariant 0: expected state u, found t");
    let unjudged =
        "inconclusive: an invariant given by formulas has no witnesses, so only z3 can check it";
    assert_eq!(
        proof(&sound, "*: x > 2").verdict(Closure::Witness),
        unjudged
    );
}
