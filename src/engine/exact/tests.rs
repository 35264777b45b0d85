//! Answers from exact sets of pieces that are built here, for chains of states with one loop each.

use std::collections::BTreeSet;

use bvass_certificate::{
    Argument, BigInt, Certificate, Claim, Invariant, Linear, Model, Move, Piece, Step, Vector,
};
use fastrand::Rng;
use num_traits::{Signed, Zero};

use crate::proof::argue::{Meeting, Problem};
use crate::proof::builder::Builder;
use crate::ticks::testing::with_ticker;
use crate::{Answer, Answers, Error, Options, Question, ask_from};

/// Brute force stays below this in both counters. No finite set of a random chain comes near it.
const WINDOW: i64 = 100;

/// Rule `2 i` leads into state `i`, and rule `2 i + 1` is its loop.
fn chain<T: std::fmt::Display>(displacements: &[[T; 2]]) -> Model {
    let mut text = "counters x, y\n".to_owned();
    for (rule, [x, y]) in displacements.iter().enumerate() {
        if rule > 0 {
            text += &format!("s{} ", (rule - 1) / 2);
        }
        text += &format!("-> s{} ({x}, {y})\n", rule / 2);
    }
    crate::parse(&text).unwrap()
}

/// The counters of `piece` less `guard`, as far as they are mentioned.
fn counters(piece: &Piece, guard: &Vector) -> Vec<Linear> {
    let vectors = piece.generators.iter().chain([&piece.base, guard]);
    let entries = vectors.flat_map(Vector::entries);
    let mentioned = BTreeSet::from_iter(entries.map(|(counter, _)| *counter));
    let term = |counter: usize| {
        let factors = piece
            .generators
            .iter()
            .map(|generator| generator.get(counter));
        Linear {
            constant: piece.base.get(counter) - guard.get(counter),
            coefficients: factors.cloned().enumerate().collect(),
        }
    };
    mentioned.into_iter().map(term).collect()
}

/// What the checker makes of `Step::Image`.
fn image(model: &Model, rule: usize, input: &Piece) -> Piece {
    let rule = &model.rules()[rule];
    let mut image = input.clone();
    image.state = rule.output;
    image.base = input.base.plus(&rule.displacement);
    image
        .constraints
        .extend(counters(input, &Vector::default()));
    let says_something =
        |term: &Linear| !term.coefficients.entries().is_empty() || term.constant.is_negative();
    image.constraints.retain(says_something);
    image
}

/// What the checker makes of `Step::Iterate`.
fn iterated(piece: &Piece, displacement: &Vector) -> Piece {
    let needs = |(counter, change): &(usize, BigInt)| (*counter, (-change).max(BigInt::ZERO));
    let guard = displacement.entries().iter().map(needs).collect();
    let mut iterated = piece.clone();
    iterated.generators.push(displacement.clone());
    let last_round = counters(&iterated, &guard);
    iterated.base = piece.base.plus(displacement);
    let rounds = Linear::variable(piece.generators.len());
    iterated.constraints.push(rounds);
    iterated.constraints.extend(counters(piece, &guard));
    iterated.constraints.extend(last_round);
    iterated
}

fn is_blocked(displacement: &Vector, piece: &Piece) -> bool {
    displacement.entries().iter().any(|(counter, change)| {
        let mut factors = piece
            .generators
            .iter()
            .map(|generator| generator.get(*counter));
        let result = change + piece.base.get(*counter);
        change.is_negative() && result.is_negative() && factors.all(BigInt::is_zero)
    })
}

/// An exact set in the making.
struct Exact<'a> {
    model: &'a Model,
    builder: Builder,
    pieces: Vec<Piece>,
    facts: Vec<usize>,
    arguments: Vec<Argument>,
}

impl Exact<'_> {
    /// The bytes of a certificate for the exact set of a chain.
    fn of(model: &Model) -> Vec<u8> {
        let mut exact = Exact {
            model,
            builder: Builder::new(model),
            pieces: Vec::new(),
            facts: Vec::new(),
            arguments: Vec::new(),
        };
        exact.start();
        for rule in 1..model.rules().len() {
            match rule % 2 {
                0 => exact.pass_on(rule),
                _ => exact.go_round(rule),
            }
        }
        let mut certificate = exact.builder.certificate;
        certificate.invariants.push(Invariant::Pieces {
            pieces: exact.pieces,
            arguments: exact.arguments,
        });
        certificate.claims.push(Claim::ExactSet {
            invariant: 0,
            facts: exact.facts,
        });
        certificate.encode()
    }

    fn add(&mut self, piece: Piece, step: Step) -> usize {
        self.facts.push(self.builder.step(step));
        self.pieces.push(piece);
        self.pieces.len() - 1
    }

    fn inputs(&self, rule: usize) -> Vec<usize> {
        let state = self.model.rules()[rule].inputs[0];
        let numbers = 0..self.pieces.len();
        numbers
            .filter(|&piece| self.pieces[piece].state == state)
            .collect()
    }

    fn start(&mut self) {
        let piece = Piece {
            base: self.model.rules()[0].displacement.clone(),
            ..Piece::default()
        };
        let step = Step::Apply {
            rule: 0,
            inputs: Vec::new(),
            offset: Vector::default(),
        };
        self.add(piece.clone(), step);
        self.arguments.push(self.inside(&piece, 0, Vec::new()));
    }

    fn pass_on(&mut self, rule: usize) {
        for input in self.inputs(rule) {
            let made = image(self.model, rule, &self.pieces[input]);
            let inputs = vec![self.facts[input]];
            let target = self.add(made, Step::Image { rule, inputs });
            self.close(rule, input, target, self.counts(input));
        }
    }

    fn go_round(&mut self, rule: usize) {
        let run = self.builder.step(Step::Edge {
            rule,
            open: 0,
            others: Vec::new(),
        });
        let mut loops = Vec::new();
        for input in self.inputs(rule) {
            let made = iterated(&self.pieces[input], &self.model.rules()[rule].displacement);
            let piece = self.facts[input];
            let target = self.add(made, Step::Iterate { piece, run });
            let first_round = [self.counts(input), vec![Linear::default()]].concat();
            self.close(rule, input, target, first_round);
            loops.push(target);
        }
        for piece in loops {
            let mut next_round = self.counts(piece);
            next_round.last_mut().unwrap().constant += 1;
            self.close(rule, piece, piece, next_round);
        }
    }

    fn counts(&self, piece: usize) -> Vec<Linear> {
        let counts = 0..self.pieces[piece].generators.len();
        counts.map(Linear::variable).collect()
    }

    /// Argues that what `rule` makes from `input` is the piece `target` at `counts`.
    fn close(&mut self, rule: usize, input: usize, target: usize, counts: Vec<Linear>) {
        let input = &self.pieces[input];
        if !is_blocked(&self.model.rules()[rule].displacement, input) {
            let argument = self.inside(&image(self.model, rule, input), target, counts);
            self.arguments.push(argument);
        }
    }

    fn inside(&self, image: &Piece, piece: usize, counts: Vec<Linear>) -> Argument {
        let mut argument = Argument::default();
        for constraint in &self.pieces[piece].constraints {
            let mut value = Linear::from(constraint.constant.clone());
            for (count, factor) in constraint.coefficients.entries() {
                value = value.plus_times(factor, &counts[*count]);
            }
            let (mut problem, _) = Problem::of_piece(image, 2);
            problem.give(&value.complement());
            argument.moves.push(Move::Split(value.complement()));
            with_ticker(|ticker| match problem.decide(ticker).unwrap() {
                Meeting::Missed(refutation) => argument.moves.extend(refutation.moves),
                Meeting::Met(counts) => panic!("{image:?} escapes at {counts:?}"),
            });
        }
        argument.moves.push(Move::Inside { piece, counts });
        argument
    }
}

/// Every answer has passed the checker.
fn answers(model: &Model, questions: &[Question]) -> Answers {
    ask_from(model, &Exact::of(model), questions, &Options::default()).unwrap()
}

/// For each state of a chain, its reachable points inside the window.
fn brute_force(displacements: &[[i64; 2]]) -> Vec<BTreeSet<[i64; 2]>> {
    let moved = |[x, y]: [i64; 2], [dx, dy]: [i64; 2]| {
        Some([x + dx, y + dy]).filter(|point| point.iter().all(|value| (0..WINDOW).contains(value)))
    };
    let mut states = Vec::new();
    let mut earlier = BTreeSet::from([[0, 0]]);
    for rules in displacements.chunks(2) {
        let mut reached = BTreeSet::new();
        for point in earlier {
            let mut next = moved(point, rules[0]);
            while let Some(point) = next.filter(|&point| reached.insert(point)) {
                next = moved(point, rules[1]);
            }
        }
        earlier = reached.clone();
        states.push(reached);
    }
    states
}

#[test]
fn answers_from_pieces_agree_with_brute_force() {
    let rng = &mut Rng::with_seed(1);
    let mut seen = BTreeSet::new();
    for _ in 0..120 {
        let mut displacements = vec![[rng.i64(0..6), rng.i64(0..6)]];
        displacements.extend((0..5).map(|_| [rng.i64(-2..=2), rng.i64(-2..=1)]));
        let states = brute_force(&displacements);
        let state = rng.usize(0..3);
        let point = [rng.i64(0..5), rng.i64(0..4)];
        let [a, b] = [rng.i64(-3..=3), rng.i64(-3..=3)];
        let questions = [
            Question::Reachable(format!("s{state}({}, {})", point[0], point[1])),
            Question::Reachable("*: x mod 3 = 1 and y = x + 1 and x < 9".to_owned()),
            Question::Maximum(format!("s{state}: {a} * x + {b} * y + 1")),
            Question::Finite,
        ];
        let answers = answers(&chain(&displacements), &questions).answers;

        let is_reachable = |answer: &Answer| match answer {
            Answer::Reachable(_) => true,
            Answer::Unreachable => false,
            other => panic!("{other:?}"),
        };
        assert_eq!(is_reachable(&answers[0]), states[state].contains(&point));
        let everywhere = || states.iter().flatten();
        let is_met = everywhere().any(|&[x, y]| x % 3 == 1 && y == x + 1 && x < 9);
        assert_eq!(is_reachable(&answers[1]), is_met);
        let is_far = |point: &[i64; 2]| point.iter().any(|&value| value >= WINDOW - 2);
        assert_eq!(answers[3], Answer::Finite(!everywhere().any(is_far)));
        let most = states[state].iter().map(|[x, y]| a * x + b * y + 1).max();
        seen.insert(match (&answers[2], most) {
            (Answer::Unreachable, None) => "empty",
            (Answer::Maximum(value), Some(most)) if *value == most.into() => "maximum",
            (Answer::Unbounded, Some(_)) if everywhere().any(is_far) => "unbounded",
            other => panic!("{displacements:?} {questions:?}: {other:?}"),
        });
    }
    assert_eq!(seen.len(), 3);
}

#[test]
fn a_maximum_is_exact_with_large_constants_and_coefficients() {
    let start = 10_i128.pow(30);
    let price = 1_000_000_007;
    let model = chain(&[[start, 0], [-price, 3], [0, 0], [0, 0], [0, 0], [1, -2]]);
    let bought = start / price * 3;
    let questions = [
        Question::Maximum("s1: y".to_owned()),
        Question::Maximum(format!("s2: {price} * y + 2 * x")),
        Question::Maximum("s0: 0 - x".to_owned()),
        Question::Reachable(format!("s2: y = {bought}")),
        Question::Finite,
    ];
    let answers = answers(&model, &questions).answers;
    let change = start % price;
    let maxima = [bought, price * bought + 2 * change, -change];
    assert_eq!(
        answers[..3],
        maxima.map(|value| Answer::Maximum(value.into()))
    );
    assert!(matches!(answers[3], Answer::Reachable(_)));
    assert_eq!(answers[4], Answer::Finite(true));
}

#[test]
fn growth_is_certified_without_the_invariant() {
    let model = chain(&[[5, 0], [-1, 1], [0, -3], [2, 0]]);
    let questions = [Question::Maximum("s1: x - y".to_owned()), Question::Finite];
    let result = answers(&model, &questions);
    assert_eq!(result.answers, [Answer::Unbounded, Answer::Finite(false)]);
    let certificate = Certificate::decode(&result.certificate.unwrap()).unwrap();
    assert_eq!(certificate.invariants, []);
}

#[test]
fn pieces_give_no_answers_in_format_1() {
    let model = chain(&[[5, 0], [-1, 1]]);
    let options = Options {
        format_1: true,
        ..Options::default()
    };
    let result = ask_from(&model, &Exact::of(&model), &[Question::Finite], &options).unwrap();
    assert_eq!(result.answers, [Answer::Unknown]);
    let [(_, Some(Error::Unsupported(cause)))] = &result.tried[..] else {
        panic!("{result:?}")
    };
    assert!(cause.contains("the exact set is in format 2"));
}
