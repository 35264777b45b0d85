//! The prover against brute force, with every argument put through the checker.

mod wide;

use bvass_certificate::{
    Argument, BigInt, Certificate, Claim, Invariant, Linear, Model, Move, Piece, Query, Text,
    Vector,
};
use bvass_checker::{Closure, Failure, Fault};
use fastrand::Rng;
use num_traits::Signed;

use super::problem::Terms;
use super::{Attempt, Candidate, Meeting, Slope, meet};
use crate::model::evaluate::{dot, holds};
use crate::proof::builder::Builder;
use crate::ticks::testing::with_ticker;
use crate::{Limits, Options};

/// The counts of a random piece are at most this far from 0.
const REACH: i64 = 3;

fn vector(entries: impl IntoIterator<Item = i64>) -> Vector {
    entries.into_iter().map(BigInt::from).enumerate().collect()
}

fn term(constant: i64, coefficients: impl IntoIterator<Item = i64>) -> Linear {
    Linear {
        constant: constant.into(),
        coefficients: vector(coefficients),
    }
}

/// All vectors of `length` entries from `least` to `most`.
fn cube(length: usize, least: i64, most: i64) -> Vec<Vector> {
    let mut points = vec![Vector::default()];
    for axis in 0..length {
        let step = |value: i64| Vector::from(vec![(axis, value.into())]);
        let along = |point: Vector| (least..=most).map(move |value| point.plus(&step(value)));
        points = points.into_iter().flat_map(along).collect();
    }
    points
}

fn is_natural(point: &Vector) -> bool {
    point.entries().iter().all(|(_, value)| value.is_positive())
}

fn random_piece(rng: &mut Rng) -> Piece {
    let counts = rng.usize(0..=3);
    let mut piece = Piece {
        base: vector([rng.i64(-1..8), rng.i64(-1..8)]),
        ..Piece::default()
    };
    for count in 0..counts {
        let generator = vector([rng.i64(-2..=3), rng.i64(-1..=1)]);
        piece.generators.push(generator);
        for sign in [1, -1] {
            let axis = (0..counts).map(|other| sign * i64::from(other == count));
            piece.constraints.push(term(rng.i64(0..=REACH), axis));
        }
    }
    for _ in 0..rng.usize(0..=2) {
        let constraint = term(rng.i64(-1..6), (0..counts).map(|_| rng.i64(-3..=3)));
        piece.constraints.push(constraint);
    }
    piece
}

/// The configuration of `piece` at `counts`, if it has one there.
fn configuration(piece: &Piece, counts: &Vector) -> Option<Vector> {
    let is_met = |term: &Linear| !(&term.constant + dot(&term.coefficients, counts)).is_negative();
    let point = Terms::of(piece).at(counts);
    (piece.constraints.iter().all(is_met) && is_natural(&point)).then_some(point)
}

fn configurations(piece: &Piece) -> Vec<Vector> {
    let counts = cube(piece.generators.len(), -REACH, REACH);
    let points = counts.iter().map(|counts| configuration(piece, counts));
    points.flatten().collect()
}

/// A condition with `2^depth` comparisons. It has two remainders at most, since the integer solver
/// may give up on many.
fn random_condition(rng: &mut Rng, depth: usize) -> String {
    let remainders = [(); 2].map(|()| format!("({}) mod {}", random_sum(rng), rng.i64(1..=4)));
    random_tree(rng, depth, &remainders)
}

fn random_sum(rng: &mut Rng) -> String {
    format!("{} * x + {} * y", rng.i64(-2..=2), rng.i64(-1..=1))
}

fn random_tree(rng: &mut Rng, depth: usize, remainders: &[String]) -> String {
    if depth > 0 {
        let a = random_tree(rng, depth - 1, remainders);
        let b = random_tree(rng, depth - 1, remainders);
        return match rng.usize(0..6) {
            0 => format!("not ({a})"),
            1 | 2 => format!("({a}) or ({b})"),
            _ => format!("({a}) and ({b})"),
        };
    }
    let comparison = rng.choice(["<=", ">=", "=", "!="]).unwrap();
    match remainders.get(rng.usize(0..8)) {
        Some(remainder) => format!("{remainder} {comparison} 1"),
        None => format!("{} {comparison} {}", random_sum(rng), rng.i64(-2..6)),
    }
}

fn query(model: &Model, text: &Text) -> Query {
    Query::parse(&text.0, model, &Limits::default()).unwrap()
}

#[track_caller]
fn verify(model: &Model, certificate: &Certificate) {
    let mut options = bvass_checker::Options::default();
    options.closure = Closure::Witness;
    if let Err(failure) = bvass_checker::verify(model, &certificate.encode(), &options) {
        panic!("{failure}\n{certificate:?}");
    }
}

/// Its one rule changes nothing, so any piece is an invariant.
fn idle_model() -> Model {
    crate::parse("counters x, y\nidle -> idle (0, 0)").unwrap()
}

/// The claim that `piece` of the idle model misses `text`.
fn idle_certificate(model: &Model, piece: &Piece, text: Text, argument: Argument) -> Certificate {
    let mut certificate = Builder::new(model).certificate;
    let stays = Move::Inside {
        piece: 0,
        counts: (0..piece.generators.len()).map(Linear::variable).collect(),
    };
    certificate.invariants.push(Invariant::Pieces {
        pieces: vec![piece.clone()],
        arguments: vec![Argument {
            quotients: Vec::new(),
            moves: vec![stays],
        }],
    });
    certificate.claims.push(Claim::ArguedUnreachable {
        query: text,
        invariant: 0,
        arguments: vec![argument],
    });
    certificate
}

/// Whether the prover finds that `piece` misses `condition`. Brute force must agree, and the checker must accept the argument.
fn misses(model: &Model, piece: &Piece, condition: &str) -> bool {
    let text = Text(format!("idle: {condition}"));
    let formula = query(model, &text).formula;
    let meets = |point: &Vector| holds(&formula, 2, point);
    let mut is_missed = false;
    with_ticker(|ticker| match meet(piece, &formula, 2, ticker).unwrap() {
        Meeting::Met(counts) => assert!(meets(&configuration(piece, &counts).unwrap())),
        Meeting::Missed(argument) => {
            assert!(!configurations(piece).iter().any(meets));
            verify(model, &idle_certificate(model, piece, text, argument));
            is_missed = true;
        }
    });
    is_missed
}

#[test]
fn a_piece_meets_a_formula_or_the_checker_agrees_that_it_does_not() {
    let model = idle_model();
    let rng = &mut Rng::with_seed(1);
    let mut missed = 0;
    for round in 0..2_000 {
        let piece = random_piece(rng);
        let condition = random_condition(rng, round % 5);
        missed += usize::from(misses(&model, &piece, &condition));
    }
    assert!((500..1_500).contains(&missed), "{missed}");
}

#[test]
fn the_summit_of_a_bounded_piece_is_its_highest_configuration() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..500 {
        let piece = random_piece(rng);
        let quantity = term(rng.i64(-5..5), [rng.i64(-9..9), rng.i64(-9..9)]);
        let value = |point: &Vector| &quantity.constant + dot(&quantity.coefficients, point);
        with_ticker(|ticker| {
            let slope = Slope::new(&piece, &quantity, ticker);
            assert_eq!(slope.ray(), Ok(None));
            let start = slope.reaching(None).unwrap();
            let summit = start.map(|start| slope.summit(start).unwrap());
            let found = summit.map(|peak| value(&configuration(&piece, &peak.counts).unwrap()));
            assert_eq!(found, configurations(&piece).iter().map(value).max());
        });
    }
}

/// Argues that `invariant`, of the model's one state, misses `target`.
fn attempt(model: &Model, invariant: &Text, target: &Text) -> Attempt {
    let parsed = query(model, target);
    let texts = vec![invariant.clone()];
    let candidate = Candidate::parse(model, texts, vec![(target, &parsed)], &Default::default());
    let mut attempt = Attempt::Undecided;
    with_ticker(|ticker| attempt = candidate.argue(&Options::default(), ticker).unwrap());
    attempt
}

#[test]
fn an_invariant_is_argued_for_unless_brute_force_breaks_it() {
    let rng = &mut Rng::with_seed(3);
    let nowhere = Text("s: false".to_owned());
    let mut argued = 0;
    let mut undecided = 0;
    for round in 0..600 {
        let inputs = ["s", "s, s"][round % 2];
        let change = [rng.i64(-2..=2), rng.i64(-2..=2)];
        let rule = format!("{inputs} -> s ({}, {})", change[0], change[1]);
        let model = crate::parse(&format!("counters x, y\n{rule}")).unwrap();
        // The box lets brute force see every input.
        let condition = random_condition(rng, round % 4);
        let invariant = Text(format!("s: x <= 4 and y <= 4 and ({condition})"));
        let formula = query(&model, &invariant).formula;

        let mut inside = cube(2, 0, 4);
        inside.retain(|point| holds(&formula, 2, point));
        let mut outputs = vec![vector(change)];
        for _ in &model.rules()[0].inputs {
            let sums = |sum: &Vector| Vec::from_iter(inside.iter().map(|point| point.plus(sum)));
            outputs = outputs.iter().flat_map(sums).collect();
        }
        outputs.retain(|output| is_natural(output) && !inside.contains(output));

        match attempt(&model, &invariant, &nowhere) {
            Attempt::Argued(certificate) => {
                assert_eq!(outputs, []);
                verify(&model, &certificate);
                argued += 1;
            }
            Attempt::Broken(Failure::Rejected(rejection)) => {
                let Fault::Escapes(words) = &rejection.fault else {
                    panic!("{rejection}")
                };
                let is_named = |output| words.starts_with(&model.show_configuration(0, output));
                assert!(outputs.iter().any(is_named), "{rejection}");
            }
            Attempt::Broken(failure) => panic!("{failure}"),
            // Many remainders of two inputs can be too much for the integer solver.
            Attempt::Undecided => undecided += 1,
        }
    }
    assert!((100..500).contains(&argued), "{argued}");
    assert!(undecided < 20, "{undecided}");
}

#[test]
fn an_argument_leaves_out_the_clauses_that_it_does_not_need() {
    let names = Vec::from_iter((0..200).map(|place| format!("p{place}")));
    let model = format!(
        "counters {}\ns -> s ({})",
        names.join(", "),
        ["0"; 200].join(", ")
    );
    let model = crate::parse(&model).unwrap();
    let clause = |pair: &[String]| format!("({} >= 1 or {} >= 1)", pair[0], pair[1]);
    let clauses = Vec::from_iter(names.chunks(2).map(clause)).join(" and ");
    let text = Text(format!("s: {clauses} and p100 + p101 <= 0"));
    let piece = Piece {
        generators: (0..200).map(|i| Linear::variable(i).coefficients).collect(),
        ..Piece::default()
    };
    with_ticker(|ticker| {
        let meeting = meet(&piece, &query(&model, &text).formula, 200, ticker);
        let Ok(Meeting::Missed(argument)) = meeting else {
            panic!("{meeting:?}")
        };
        assert!(argument.moves.len() < 16, "{argument:?}");
        verify(&model, &idle_certificate(&model, &piece, text, argument));
    });
}

#[test]
fn the_prover_heeds_the_memory_limit_while_it_states_a_chain_of_remainders() {
    use crate::ticks::Ticker;
    use crate::ticks::testing::FullAfter;

    let model = crate::parse("-> p (0)").unwrap();
    let moduli = String::from_iter((0..1_000).map(|link| format!(" mod {}", 5_000 - link)));
    let text = format!("p: x{moduli} = 1");
    let query = bvass_certificate::Query::parse(&text, &model, &Default::default()).unwrap();
    let full = Some(crate::Error::Memory.into());

    let supervisor = FullAfter(5.into());
    let mut problem = super::Problem::new(1);
    let point = problem.any_point();
    let stated = problem.formula(&query.formula, &point, true, &Ticker::new(&supervisor));
    assert_eq!(stated.err(), full);
}
