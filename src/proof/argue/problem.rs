//! What an argument starts from. Variables and terms are exactly the checker's, which compares
//! terms as they are written.

use std::collections::BTreeMap;

use bvass_certificate::{Argument, BigInt, Formula, Linear, Move, Piece, Vector};
use num_integer::Integer;
use num_traits::Signed;

use super::Meeting;
use super::atoms::{Atoms, GIVEN, Known};
use super::balanced::Balanced;
use super::cases::Cases;
use super::circuit::{Circuit, Gate};
use crate::model::evaluate::value_at;
use crate::ticks::{Counted, Ticker};

/// Ticks for stating one term, beside one for each coefficient. It is copied and hashed a few times.
const TICKS_PER_TERM: usize = 4;

/// A point whose counters are terms. A counter without one is 0.
#[derive(Default)]
pub struct Terms {
    by_counter: BTreeMap<usize, Linear>,
}

impl Terms {
    /// The point `vector`.
    pub fn constant(vector: &Vector) -> Terms {
        let term = |(counter, value): &(usize, BigInt)| (*counter, value.clone().into());
        let by_counter = vector.entries().iter().map(term).collect();
        Terms { by_counter }
    }

    /// The point of `piece`, where variable `i` is count `i`.
    pub fn of(piece: &Piece) -> Terms {
        let mut rows: BTreeMap<usize, Vec<(usize, BigInt)>> = BTreeMap::new();
        for (count, generator) in piece.generators.iter().enumerate() {
            for (counter, factor) in generator.entries() {
                let row = rows.entry(*counter).or_default();
                row.push((count, factor.clone()));
            }
        }
        let mut point = Terms::constant(&piece.base);
        for (counter, row) in rows {
            point.by_counter.entry(counter).or_default().coefficients = row.into();
        }
        point
    }

    /// The term of each counter that is not always 0.
    pub fn terms(&self) -> impl Iterator<Item = &Linear> {
        self.by_counter.values()
    }

    pub fn add(&mut self, other: &Terms) {
        for (counter, term) in &other.by_counter {
            let sum = self.by_counter.entry(*counter).or_default();
            *sum = sum.plus_times(&BigInt::ONE, term);
        }
    }

    /// The counters where the variables have `values`.
    pub fn at(&self, values: &Vector) -> Vector {
        let terms = self.by_counter.iter();
        terms
            .map(|(counter, term)| (*counter, value_at(term, values)))
            .collect()
    }
}

/// Inequalities over integer variables, and formulas with the values that they are assumed to have.
pub struct Problem {
    /// How many counters the formulas are about.
    dimension: usize,
    /// How many variables are in use.
    variables: usize,
    atoms: Atoms,
    /// For each atom up to the last that is given, its value if it is.
    given: Vec<Option<Known>>,
    /// Given terms that add up to a negative constant, if any have been noticed.
    clash: Option<Vec<Linear>>,
    circuit: Circuit,
    /// The ticks that stating all this has taken. They are charged when it is decided.
    ticks: usize,
}

impl Problem {
    /// No assumptions, in a model of `dimension` counters.
    pub fn new(dimension: usize) -> Problem {
        Problem {
            dimension,
            variables: 0,
            atoms: Atoms::default(),
            given: Vec::new(),
            clash: None,
            circuit: Circuit::new(),
            ticks: 0,
        }
    }

    /// Assumes any configuration of `piece`, and returns its counters. The variables are its counts.
    pub fn of_piece(piece: &Piece, dimension: usize) -> (Problem, Terms) {
        let mut problem = Problem::new(dimension);
        problem.variables = piece.generators.len();
        for constraint in &piece.constraints {
            problem.give(constraint);
        }
        let point = Terms::of(piece);
        problem.natural(&point);
        (problem, point)
    }

    /// Assumes any natural point, with a new variable for each counter.
    pub fn any_point(&mut self) -> Terms {
        let point = self.integer_point();
        self.natural(&point);
        point
    }

    /// The same, where the counters may be negative.
    pub fn integer_point(&mut self) -> Terms {
        let term = |counter| (counter, Linear::variable(self.variables + counter));
        let by_counter = (0..self.dimension).map(term).collect();
        self.variables += self.dimension;
        Terms { by_counter }
    }

    /// Assumes that no counter of `point` is negative.
    pub fn natural(&mut self, point: &Terms) {
        self.natural_in(point, |_| true);
    }

    /// The same for the counters that pass `test`.
    pub fn natural_in(&mut self, point: &Terms, test: impl Fn(usize) -> bool) {
        for (_, term) in point
            .by_counter
            .iter()
            .filter(|(counter, _)| test(**counter))
        {
            self.give(term);
        }
    }

    /// Assumes `term >= 0`.
    pub fn give(&mut self, term: &Linear) {
        self.ticks += TICKS_PER_TERM + term.coefficients.entries().len();
        let Some(literal) = self.atoms.literal(term) else {
            if term.constant.is_negative() {
                self.clash = Some(vec![term.clone()]);
            }
            return;
        };
        self.given.resize(self.atoms.terms.len(), None);
        let earlier = self.given[literal.atom].replace(Known::at(GIVEN, literal.value));
        if earlier.is_some_and(|earlier| earlier.value != literal.value) {
            self.clash = Some(vec![term.clone(), term.complement()]);
        }
    }

    /// Assumes that `formula` has `value` at `point`. Each of its remainders takes a new variable.
    pub fn formula(
        &mut self,
        formula: &Formula,
        point: &Terms,
        value: bool,
        ticker: &Ticker,
    ) -> Counted {
        self.formula_given(formula, point, value, |_| None, ticker)
    }

    /// The same, where the checker takes an atom to have the truth that `evident` gives it, if any.
    pub fn formula_given(
        &mut self,
        formula: &Formula,
        point: &Terms,
        value: bool,
        evident: impl Fn(&Linear) -> Option<bool>,
        ticker: &Ticker,
    ) -> Counted {
        let mut remainders = Vec::new();
        for (dividend, modulus) in formula.remainders() {
            let dividend = self.substitute(dividend, point, &remainders);
            // In a chain of `mod`s each term has the quotients of all before it.
            ticker.allocate::<(usize, BigInt)>(dividend.coefficients.entries().len())?;
            remainders.push(self.remainder(&dividend, modulus));
        }
        let mut atoms = Vec::with_capacity(formula.atoms().len());
        for atom in formula.atoms() {
            let term = self.substitute(atom, point, &remainders);
            ticker.allocate::<(usize, BigInt)>(term.coefficients.entries().len())?;
            if let Some(truth) = evident(&term) {
                atoms.push(Gate::Constant(truth));
                continue;
            }
            atoms.push(match self.atoms.literal(&term) {
                Some(literal) => Gate::Literal(literal),
                None => Gate::Constant(!term.constant.is_negative()),
            });
        }
        self.circuit.require(formula, &atoms, value);
        Ok(())
    }

    /// A term of a formula, with terms put in for its counters and remainders.
    fn substitute(&mut self, term: &Linear, point: &Terms, remainders: &[Linear]) -> Linear {
        let mut constant = term.constant.clone();
        let mut entries = Vec::new();
        for (variable, factor) in term.coefficients.entries() {
            let value = match variable.checked_sub(self.dimension) {
                None => point.by_counter.get(variable),
                Some(remainder) => remainders.get(remainder),
            };
            let Some(value) = value else { continue };
            constant += factor * &value.constant;
            for (variable, coefficient) in value.coefficients.entries() {
                entries.push((*variable, factor * coefficient));
            }
        }
        self.ticks += TICKS_PER_TERM + entries.len();
        Linear {
            constant,
            coefficients: entries.into(),
        }
    }

    /// `dividend mod modulus` as a term. The next variable is the quotient, even if it is not needed.
    fn remainder(&mut self, dividend: &Linear, modulus: &BigInt) -> Linear {
        let quotient = Linear::variable(self.variables);
        self.variables += 1;
        let mut coefficients = dividend.coefficients.entries().iter();
        if coefficients.all(|(_, coefficient)| coefficient.is_multiple_of(modulus)) {
            return dividend.constant.mod_floor(modulus).into();
        }
        let remainder = dividend.plus_times(&-modulus, &quotient);
        let largest = Linear::from(modulus - 1);
        self.give(&largest.plus_times(&BigInt::NEG_ONE, &remainder));
        self.give(&remainder);
        remainder
    }

    /// Finds values of the variables that meet all that is assumed, or argues that there are none.
    pub fn decide(mut self, ticker: &Ticker) -> Counted<Meeting> {
        ticker.tick(self.ticks as u64)?;
        // A clash comes first, since a false term that is given would count as true in the formulas.
        let moves = if let Some(terms) = self.clash {
            let summands = terms.into_iter().map(|term| (BigInt::ONE, term));
            vec![Move::Cut(summands.collect()), Move::Close]
        } else if self.circuit.is_absurd() {
            vec![Move::Close]
        } else {
            self.given.resize(self.atoms.terms.len(), None);
            let circuit = Balanced::of(&self.circuit, self.given.len());
            let cases = Cases::new(&self.atoms, &circuit, self.given, self.variables, ticker)?;
            return cases.decide();
        };
        Ok(Meeting::Missed(Argument {
            quotients: Vec::new(),
            moves,
        }))
    }
}
