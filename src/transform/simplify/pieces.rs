//! Lifting an invariant of pieces. Every piece gains a last count for each counter that is left free.
//!
//! The old arguments stay as they are, with their variables moved past the new counts.

use bvass_certificate::{Argument, BigInt, Invariant, Linear, Move, Piece, Query, Rule, Vector};
use num_traits::{Signed, Zero};

use super::{Simplified, giving_sum, substituted};
use crate::model::system::choices;
use crate::proof::moves::terms_of_argument;
use crate::ticks::{Counted, Ticker};

/// The lifted form of the invariant that has `pieces` and `arguments`.
pub fn lift(
    simplified: &Simplified,
    pieces: &[Piece],
    arguments: &[Argument],
    ticker: &Ticker,
) -> Counted<Invariant> {
    let lifter = Lifter::new(simplified);
    let mut lifted = Vec::new();
    let mut positions = Vec::new();
    for piece in pieces {
        positions.push(lifted.len());
        if simplified.is_relevant[piece.state] {
            lifted.push(lifter.piece(piece));
        }
    }
    let states = 0..simplified.is_relevant.len();
    let ignored = states.filter(|&state| !simplified.is_relevant[state]);
    lifted.extend(ignored.map(|state| lifter.everything(state)));

    let old_arguments = by_rule(simplified, pieces, arguments, ticker)?;
    let by_state = by_state(simplified, &lifted);
    let mut arguments = Vec::new();
    for (number, rule) in simplified.original.rules().iter().enumerate() {
        let kept = simplified
            .kept_rule(number)
            .filter(|_| simplified.is_relevant[rule.output]);
        let mut old = kept.map_or(&[][..], |kept| old_arguments[kept]).iter();
        each_image(rule, &lifted, &by_state, ticker, |inputs| {
            let argument = match old.next() {
                Some(old) => lifter.closure_argument(old, rule, inputs, &positions),
                None => lifter.absorption(rule, inputs, by_state[rule.output][0]),
            };
            let ticks = (4 + lifter.free.len()) * argument.moves.len();
            arguments.push(argument);
            ticker.tick(ticks as u64)
        })?;
    }
    Ok(Invariant::Pieces {
        pieces: lifted,
        arguments,
    })
}

/// Lifts `arguments`, which show that the unlifted `pieces` miss `target`.
pub fn lift_misses(
    simplified: &Simplified,
    pieces: &[Piece],
    target: &Query,
    arguments: &mut [Argument],
) {
    let lifter = Lifter::new(simplified);
    let by_state = by_state(simplified, pieces);
    let numbers = by_state[simplified.model.scope(target.state)].concat();
    for (number, argument) in numbers.into_iter().zip(arguments) {
        let piece = lifter.piece(&pieces[number]);
        lifter.move_variables(argument, &[&piece]);
        let point = Point::of(&piece, 0);
        argument.moves.splice(..0, lifter.natural_sums(&point));
    }
}

/// For each state, the positions of its pieces.
fn by_state(simplified: &Simplified, pieces: &[Piece]) -> Vec<Vec<usize>> {
    let mut by_state = vec![Vec::new(); simplified.is_relevant.len()];
    for (position, piece) in pieces.iter().enumerate() {
        by_state[piece.state].push(position);
    }
    by_state
}

/// The closure `arguments` of each rule of the simplified model.
fn by_rule<'a>(
    simplified: &Simplified,
    pieces: &[Piece],
    mut arguments: &'a [Argument],
    ticker: &Ticker,
) -> Counted<Vec<&'a [Argument]>> {
    let by_state = by_state(simplified, pieces);
    let mut by_rule = Vec::new();
    for rule in simplified.model.rules() {
        let mut images = 0;
        each_image(rule, pieces, &by_state, ticker, |_| {
            images += 1;
            Ok(())
        })?;
        let (own, later) = arguments.split_at(images);
        by_rule.push(own);
        arguments = later;
    }
    Ok(by_rule)
}

/// Visits the inputs of each image of `rule` that takes an argument, in the checker's order.
fn each_image(
    rule: &Rule,
    pieces: &[Piece],
    by_state: &[Vec<usize>],
    ticker: &Ticker,
    mut visit: impl FnMut(&[&Piece]) -> Counted,
) -> Counted {
    let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &by_state[state][..]));
    choices(&lists, |choice| {
        ticker.tick(4)?;
        let inputs = Vec::from_iter(choice.iter().map(|&number| &pieces[number]));
        let blocks = |(counter, change): &(usize, BigInt)| {
            let mut generators = inputs.iter().flat_map(|input| &input.generators);
            let held: BigInt = inputs.iter().map(|input| input.base.get(*counter)).sum();
            change.is_negative()
                && (held + change).is_negative()
                && generators.all(|generator| generator.get(*counter).is_zero())
        };
        if rule.displacement.entries().iter().any(blocks) {
            return Ok(());
        }
        visit(&inputs)
    })
}

/// A base, and generators whose counts are the variables from `first` on.
struct Point<'a> {
    base: Vector,
    generators: Vec<&'a Vector>,
    first: usize,
}

impl<'a> Point<'a> {
    fn of(piece: &'a Piece, first: usize) -> Self {
        Point {
            base: piece.base.clone(),
            generators: piece.generators.iter().collect(),
            first,
        }
    }

    fn of_image(rule: &Rule, inputs: &[&'a Piece]) -> Self {
        let add = |sum: Vector, input: &&Piece| sum.plus(&input.base);
        Point {
            base: inputs.iter().fold(rule.displacement.clone(), add),
            generators: inputs.iter().flat_map(|input| &input.generators).collect(),
            first: 0,
        }
    }

    fn term(&self, counter: usize) -> Linear {
        let factors = self
            .generators
            .iter()
            .map(|generator| generator.get(counter).clone());
        Linear {
            constant: self.base.get(counter).clone(),
            coefficients: (self.first..).zip(factors).collect(),
        }
    }
}

struct Lifter<'a> {
    simplified: &'a Simplified<'a>,
    /// The counters that are left free.
    free: &'a [usize],
}

impl<'a> Lifter<'a> {
    fn new(simplified: &'a Simplified) -> Self {
        let free = &simplified.free_counters;
        Lifter { simplified, free }
    }

    fn piece(&self, piece: &Piece) -> Piece {
        let classes = &self.simplified.classes;
        let old = piece
            .generators
            .iter()
            .map(|generator| classes.embed(generator));
        let new = self
            .free
            .iter()
            .map(|&counter| classes.free_direction(counter));
        Piece {
            state: piece.state,
            base: classes.embed(&piece.base),
            generators: old.chain(new).collect(),
            constraints: piece.constraints.clone(),
        }
    }

    /// All of `state`, with a count for each counter.
    fn everything(&self, state: usize) -> Piece {
        let counters = 0..self.simplified.original.counters().len();
        Piece {
            state,
            base: Vector::default(),
            generators: counters
                .map(|counter| Linear::variable(counter).coefficients)
                .collect(),
            constraints: Vec::new(),
        }
    }

    /// That an image lies in `piece`, which is [everything](Self::everything).
    fn absorption(&self, rule: &Rule, inputs: &[&Piece], piece: usize) -> Argument {
        let image = Point::of_image(rule, inputs);
        let counters = 0..self.simplified.original.counters().len();
        let counts = counters.map(|counter| image.term(counter)).collect();
        Argument {
            quotients: Vec::new(),
            moves: vec![Move::Inside { piece, counts }],
        }
    }

    /// The `old` argument, for the image of the lifted `inputs`. The old pieces now have `positions`.
    fn closure_argument(
        &self,
        old: &Argument,
        rule: &Rule,
        inputs: &[&Piece],
        positions: &[usize],
    ) -> Argument {
        let mut argument = old.clone();
        self.move_variables(&mut argument, inputs);
        let image = Point::of_image(rule, inputs);
        for next in &mut argument.moves {
            if let Move::Inside { piece, counts } = next {
                *piece = positions[*piece];
                counts.extend(self.free.iter().map(|&counter| image.term(counter)));
            }
        }
        let mut opening = self.natural_sums(&image);
        let mut first = 0;
        for input in inputs {
            opening.extend(self.natural_sums(&Point::of(input, first)));
            first += input.generators.len();
        }
        argument.moves.splice(..0, opening);
        argument
    }

    /// Makes room in `argument` for the new counts of the lifted `pieces`, whose counts are its first variables.
    fn move_variables(&self, argument: &mut Argument, pieces: &[&Piece]) {
        let mut old_ends = Vec::new();
        for piece in pieces {
            let start = old_ends.last().unwrap_or(&0);
            old_ends.push(start + piece.generators.len() - self.free.len());
        }
        let moved = |variable: usize| {
            let earlier_pieces = old_ends.partition_point(|&end| end <= variable);
            vec![variable + earlier_pieces * self.free.len()]
        };
        for term in terms_of_argument(argument) {
            *term = substituted(term, moved);
        }
    }

    /// Moves that give the sum of each class at `point`, of which the checker gives only the members.
    fn natural_sums(&self, point: &Point) -> Vec<Move> {
        let classes = self.simplified.classes.members().iter();
        let terms =
            |members: &Vec<usize>| members.iter().map(|&counter| point.term(counter)).collect();
        let merged = classes.filter(|members| members.len() > 1);
        merged.map(terms).flat_map(giving_sum).collect()
    }
}
