//! Short certificates of formats 2 and 3 that stand for much work or memory get no verdict.

use bvass_certificate::Move::Close;
use bvass_certificate::{Argument, BigInt, Claim, Linear, Piece, Quotient, Step, Vector};
use bvass_checker::{Closure, Failure, Limit, smt_script};

use crate::examples::{
    about, absurd, at, by, countdown, cover, edge, exact, halves, image, number, piece, pieces,
    pieces_of, point, start, unreachable, v,
};
use crate::induction::{derive, induct, ranked, select};
use crate::support::{Proof, closures, options, region, text};

const MEGABYTE: u64 = 1_000_000;

/// What stops `proof` when it may keep a megabyte.
fn stop(proof: &Proof, closure: Closure) -> Option<Failure> {
    let mut options = options(closure);
    options.limits.fact_bytes = MEGABYTE;
    proof.check(&options).err()
}

/// `proof(size)` verifies in a megabyte at size 2, and at size `large` is a short file that needs more.
#[track_caller]
fn outgrows_memory(closure: Closure, large: usize, proof: impl Fn(usize) -> Proof) {
    assert_eq!(stop(&proof(2), closure), None);
    assert!(proof(large).certificate.encode().len() < 50_000);
    assert_eq!(stop(&proof(large), closure), Some(Limit::Memory.into()));
}

/// A constant of 4,000 bytes.
fn long() -> BigInt {
    BigInt::ONE << 32_000_u32
}

fn ones(count: usize) -> Vector {
    (0..count).map(|index| (index, BigInt::ONE)).collect()
}

/// An empty piece with these generators.
fn empty(generators: Vec<Vector>) -> Piece {
    Piece {
        generators,
        ..piece(0, [0], &[], &[number(-1)])
    }
}

/// A model with `-> p (0)` and these rules, and steps that only have to be right.
fn stepping(rules: &str, steps: impl IntoIterator<Item = Step>) -> Proof {
    about(&format!("-> p (0)\n{rules}"))
        .closed(vec![region(0, [0], 0)], vec![])
        .with(|it| it.steps.extend(steps))
}

#[test]
fn counts_that_double_with_each_step_are_stopped() {
    outgrows_memory(Closure::Witness, 60, |size| {
        let first = cover(empty(vec![Vector::default()]), &[], by(&absurd()));
        let doublings = (0..size).map(|step| image(1, &[step, step]));
        stepping("p, p -> p (0)", [first].into_iter().chain(doublings))
    });
}

#[test]
fn each_mention_of_a_set_counts_its_copy() {
    outgrows_memory(Closure::Witness, 1_000, |size| {
        let steps = [
            edge(1, &[]),
            Step::Repeat {
                run: 0,
                times: long(),
            },
            start(),
            Step::Follow { set: 2, run: 1 },
            cover(empty(vec![]), &vec![3; size], by(&absurd())),
        ];
        about("-> p (0)\np -> p (1)")
            .with(|it| it.steps = steps.to_vec())
            .claiming(Claim::Reachable {
                query: text("p(0)"),
                fact: 2,
            })
    });
}

#[test]
fn a_long_count_in_many_counters_is_stopped() {
    outgrows_memory(Closure::Witness, 1_000, |size| {
        let zeros = vec!["0"; size].join(", ");
        let cancelling = Piece {
            generators: vec![ones(size), ones(size).times(&BigInt::NEG_ONE)],
            ..Piece::default()
        };
        about(&format!("-> p ({zeros})"))
            .resting_on(pieces(
                &[cancelling],
                &[by(&[at(0, &[long().into(), long().into()])])],
            ))
            .claiming(unreachable("p: false", &[by(&[Close])]))
    });
}

#[test]
fn many_atoms_over_many_counts_are_stopped() {
    outgrows_memory(Closure::Witness, 300, |size| {
        let atoms = Vec::from_iter((0..size).map(|bound| format!("x > {bound}")));
        about("p -> q (0)")
            .resting_on(pieces(
                &[Piece {
                    state: 1,
                    ..empty(vec![ones(1); size])
                }],
                &[],
            ))
            .claiming(unreachable(
                &format!("q: {}", atoms.join(" or ")),
                &[by(&absurd())],
            ))
    });
}

#[test]
fn a_long_factor_of_many_variables_is_stopped() {
    outgrows_memory(Closure::Witness, 1_000, |size| {
        let wide = Linear {
            constant: BigInt::ZERO,
            coefficients: ones(size),
        };
        let constraint = Linear::default().plus_times(&long(), &v(0));
        let safe = piece(0, [0], &[[0]], &[constraint]);
        let argument = by(&[at(0, std::slice::from_ref(&wide))]);
        let scaled = Linear::default().plus_times(&long(), &wide);
        // The small case can spell the product out, and so verifies.
        let given = if size == 2 { vec![scaled] } else { vec![] };
        let covered = piece(0, [0], &vec![[0]; size], &given);
        stepping(
            "",
            [
                image(0, &[]),
                cover(safe, &[0], by(&[at(0, &[])])),
                cover(covered, &[1], argument),
            ],
        )
    });
}

#[test]
fn a_verdict_that_is_long_when_written_out_is_stopped() {
    outgrows_memory(Closure::Witness, 300, |size| {
        let sparse = piece(0, [0], &vec![[0]; size], &vec![number(0); size]);
        about("-> p (0)")
            .with(|it| {
                it.steps = vec![
                    image(0, &[]),
                    cover(sparse.clone(), &[0], by(&[at(0, &[])])),
                ]
            })
            .resting_on(pieces(&[sparse], &[by(&[at(0, &vec![number(0); size])])]))
            .claiming(exact(&[1]))
    });
}

#[test]
fn a_long_suggestion_in_many_constraints_is_stopped() {
    let proof = |size| {
        about("-> p (0)")
            .resting_on(pieces(
                &[piece(0, [0], &[[0]], &vec![v(0); size])],
                &[by(&[at(0, &[long().into()])])],
            ))
            .claiming(unreachable("p: false", &[by(&[Close])]))
    };
    if cfg!(feature = "z3") {
        outgrows_memory(Closure::Z3, 1_000, proof);
    }
    let mut options = options(Closure::Witness);
    options.limits.fact_bytes = MEGABYTE;
    let large = proof(1_000);
    assert_eq!(
        smt_script(&large.model, &large.certificate.encode(), &options),
        Err(Limit::Memory.into())
    );
}

#[test]
fn what_one_step_or_argument_needs_is_free_again_for_the_next() {
    let claims = vec![unreachable("p: false", &[by(&[Close])]); 1_000];
    let wide = piece(0, [0], &[[1]; 20], &[]);
    let proof = about("-> p (0)")
        .resting_on(pieces(&[wide], &[by(&[at(0, &vec![number(0); 20])])]))
        .with(|it| it.claims = claims);
    assert_eq!(stop(&proof, Closure::Witness), None);
    let covers = vec![cover(point(0, [0]), &[1; 50], by(&[at(0, &[])])); 1_000];
    let steps = [image(0, &[]), start()].into_iter().chain(covers);
    assert_eq!(stop(&stepping("", steps), Closure::Witness), None);
}

#[test]
fn very_many_choices_are_refused_before_any_is_tried() {
    for inputs in [40, 1_000] {
        let proof = about(&format!("{} -> q (-5000)", vec!["p"; inputs].join(", ")))
            .resting_on(pieces(&[point(0, [0]), point(0, [1])], &[]))
            .claiming(unreachable("q: true", &[]));
        for closure in closures() {
            assert_eq!(stop(&proof, closure), Some(Limit::Work.into()));
        }
    }
}

#[test]
fn long_constants_are_work() {
    let work_for = |constant: BigInt| {
        let proof = about("-> p (0)")
            .resting_on(pieces(
                &[piece(0, [0], &[[0]], &vec![v(0); 100])],
                &[by(&[at(0, &[constant.into()])])],
            ))
            .claiming(unreachable("p: false", &[by(&[Close])]));
        let mut options = options(Closure::Witness);
        options.limits.work = 20_000;
        proof.check(&options).err()
    };
    assert_eq!(work_for(BigInt::ONE), None);
    assert_eq!(work_for(long()), Some(Limit::Work.into()));
}

#[test]
fn an_integer_past_the_limit_gives_no_verdict_wherever_it_stands() {
    let huge = BigInt::ONE << 65_536_u32;
    let dividing = |dividend: Linear, modulus: BigInt| {
        let quotients = vec![Quotient { dividend, modulus }];
        halves().arguing(
            2,
            Argument {
                quotients,
                moves: vec![],
            },
        )
    };
    let vector = Vector::from(vec![(0, huge.clone())]);
    let bounded = Claim::ArguedFinite {
        invariant: 0,
        bound: huge.clone(),
        arguments: vec![],
    };
    for proof in [
        halves().with(|it| pieces_of(it)[0].base = vector.clone()),
        halves().with(|it| pieces_of(it)[0].generators[0] = vector.clone()),
        stepping(
            "",
            [cover(
                piece(0, [0], &[], &[huge.clone().into()]),
                &[9],
                by(&[]),
            )],
        ),
        halves().arguing(0, by(&[at(0, &[huge.clone().into()])])),
        dividing(huge.clone().into(), 2.into()),
        dividing(v(0), huge.clone()),
        countdown(3).claiming(bounded),
    ] {
        for closure in closures() {
            assert_eq!(stop(&proof, closure), Some(Limit::IntegerBits.into()));
        }
    }
}

#[test]
fn each_selection_counts_its_copy() {
    outgrows_memory(Closure::Witness, 1_000, |size| {
        let large = empty(vec![Vector::from(vec![(0, long())])]);
        let induction = induct(&[], &[ranked(large, number(0), by(&absurd()))]);
        let selections = (0..size).map(|_| select(0, 0));
        stepping("", [induction].into_iter().chain(selections))
    });
}

#[test]
fn each_placement_counts_its_point() {
    outgrows_memory(Closure::Witness, 900, |size| {
        let with_base = |x: BigInt| Piece {
            base: vec![(0, x)].into(),
            ..point(0, [0])
        };
        let made = by(&[derive(2, &vec![(0, &[][..]); size])]);
        let sum = ranked(with_base(long() * size), number(0), made);
        let inputs = vec!["p"; size].join(", ");
        let rules = format!("-> p ({})\n{inputs} -> p (0)", long());
        let query = text("p: true");
        stepping(&rules, [image(1, &[]), induct(&[0], &[sum]), start()]).with(|it| {
            it.invariants.clear();
            it.claims = vec![Claim::Reachable { query, fact: 2 }];
        })
    });
}
