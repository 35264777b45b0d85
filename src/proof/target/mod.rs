//! Whether a formula can be met in a linear set: a point of it that does, or the moves that refute it.

mod known;
mod point;
mod truth;

use std::collections::BTreeSet;

use bvass_certificate::{self as certificate, Formula, Linear, Node, Vector};
use known::Known;
pub use point::only_point;
use truth::truths;
pub use truth::{atom_values, holds};

use super::inequalities::{Form, Outcome, Refutation, adjusted, complement, dot, solve};
use crate::math::Int;
use crate::ticks::{Counted, Ticker};

/// From this many parallel atoms on, the cases are found by bisection.
const LONG_LADDER: usize = 8;

/// Integer variables that describe sums of periods. Every choice of the variables comes from some integer counts.
pub struct Space {
    /// What each variable adds to the counters.
    pub units: Vec<Vector>,
    pub periods: Vec<SpacePeriod>,
    /// Coefficients whose product with the variables is at least 0 for every sum of periods.
    pub cone: Vec<Vec<Int>>,
}

/// A period of the certificate, in the variables of a [`Space`].
pub struct SpacePeriod {
    /// Its number in the certificate.
    pub number: usize,
    /// What it adds to each variable.
    pub coordinates: Vec<Int>,
}

impl Space {
    /// One variable for the count of each period.
    pub fn of_counts(periods: impl IntoIterator<Item = (usize, Vector)>) -> Space {
        let (numbers, units): (Vec<usize>, Vec<Vector>) = periods.into_iter().unzip();
        let axis = |i: usize| Vec::from_iter((0..units.len()).map(|j| i64::from(i == j).into()));
        let period = |(i, number)| SpacePeriod {
            number,
            coordinates: axis(i),
        };
        Space {
            periods: numbers.into_iter().enumerate().map(period).collect(),
            cone: (0..units.len()).map(axis).collect(),
            units,
        }
    }
}

/// Whether a set meets a formula.
pub enum Verdict {
    /// The checker sees that the set misses the formula without being shown.
    Plain,
    Refuted(Vec<certificate::Move>),
    /// These values of the variables meet the formula.
    Met(Vec<Int>),
}

/// The points of a base plus a space that meet a formula.
/// Forms have a constant, the quotients of the remainders, then the variables.
pub struct Intersection<'a> {
    formula: &'a Formula,
    space: &'a Space,
    ticker: &'a Ticker<'a>,
    atoms: Vec<Form>,
    /// Their truth in the current branch.
    known: Known,
    /// What holds there, less what a ladder's other rungs imply.
    assumed: Vec<Form>,
    /// Some counter could be negative, and is assumed not to be.
    clipped: bool,
}

/// An atom of the formula, with a truth value for it.
struct Literal {
    atom: usize,
    wanted: bool,
}

impl<'a> Intersection<'a> {
    pub fn new(
        formula: &'a Formula,
        dimension: usize,
        base: &Vector,
        space: &'a Space,
        ticker: &'a Ticker,
    ) -> Counted<Self> {
        let mut intersection = Intersection {
            formula,
            space,
            ticker,
            atoms: Vec::new(),
            known: Known::default(),
            assumed: Vec::new(),
            clipped: false,
        };
        ticker.tick((4 + formula.atoms().len() * (2 + intersection.width())) as u64)?;
        let remainders = intersection.define_remainders(dimension, base)?;
        for atom in formula.atoms() {
            let form = intersection.substitute(atom, dimension, base, &remainders)?;
            let evident = intersection.settles(&form);
            intersection.known.push(&form, evident);
            intersection.atoms.push(form);
        }
        intersection.assume_natural_counters(base);
        intersection.assume_cone();
        for form in &intersection.assumed {
            intersection.known.learn(form);
        }
        Ok(intersection)
    }

    /// A form in the checker's variables: the quotients, then the count of each period.
    fn linear(&self, form: &[Int]) -> Linear {
        let quotients = &form[1..self.first_variable()];
        let counts = self.space.periods.iter().map(|period| {
            (
                quotients.len() + period.number,
                self.slope(form, period).big(),
            )
        });
        let quotients = quotients.iter().map(Int::big).enumerate();
        Linear {
            constant: form[0].big(),
            coefficients: quotients.chain(counts).collect(),
        }
    }

    /// The value of a counter, as a form.
    fn counter(&self, base: &Vector, counter: usize) -> Form {
        let mut form = Form::with_capacity(self.width());
        form.push(base.get(counter).into());
        form.resize(self.first_variable(), Int::ZERO);
        form.extend(self.space.units.iter().map(|unit| unit.get(counter).into()));
        form
    }

    /// A term over the counters and `remainders`, as a form.
    fn substitute(
        &self,
        term: &Linear,
        dimension: usize,
        base: &Vector,
        remainders: &[Form],
    ) -> Counted<Form> {
        let mut form = vec![Int::ZERO; self.width()];
        form[0] = (&term.constant).into();
        for (variable, factor) in term.coefficients.entries() {
            self.ticker.allocate::<Int>(self.width())?;
            let factor = Int::from(factor);
            let value = match variable.checked_sub(dimension) {
                None => self.counter(base, *variable),
                Some(remainder) => remainders[remainder].clone(),
            };
            for (sum, entry) in form.iter_mut().zip(value) {
                *sum = &*sum + &(entry * &factor);
            }
        }
        Ok(form)
    }

    /// The form of each remainder. One that is not constant is assumed to lie between 0 and its modulus.
    fn define_remainders(&mut self, dimension: usize, base: &Vector) -> Counted<Vec<Form>> {
        let mut remainders = Vec::new();
        for (quotient, (term, modulus)) in self.formula.remainders().enumerate() {
            let modulus = Int::from(modulus);
            let mut form = self.substitute(term, dimension, base, &remainders)?;
            let is_constant = form[1..]
                .iter()
                .all(|entry| entry.modulo(&modulus).is_zero());
            if is_constant {
                for entry in &mut form {
                    *entry = entry.modulo(&modulus);
                }
            } else {
                form[1 + quotient] = -&modulus;
                self.assumed
                    .push(adjusted(&form, -1, &(modulus - Int::ONE)));
                self.assumed.push(form.clone());
            }
            remainders.push(form);
        }
        Ok(remainders)
    }

    fn assume_natural_counters(&mut self, base: &Vector) {
        let vectors = self.space.units.iter().chain([base]);
        let touched = vectors
            .flat_map(Vector::entries)
            .map(|(counter, _)| *counter);
        for counter in BTreeSet::from_iter(touched) {
            let form = self.counter(base, counter);
            if self.settles(&form) != Some(true) {
                self.clipped = true;
                self.assumed.push(form);
            }
        }
    }

    fn assume_cone(&mut self) {
        for side in &self.space.cone {
            let mut form = vec![Int::ZERO; self.first_variable()];
            form.extend_from_slice(side);
            self.assumed.push(form);
        }
    }

    /// Finds a point of the intersection, or refutes that it has one.
    pub fn decide(mut self) -> Counted<Verdict> {
        Ok(match self.branch(0)? {
            Outcome::Solution(values) => Verdict::Met(values[self.first_variable()..].to_vec()),
            Outcome::Refuted(Refutation::Settled) if !self.clipped => Verdict::Plain,
            Outcome::Refuted(refutation) => {
                let mut moves = Vec::new();
                super::moves::write(&refutation, &|form| self.linear(form), &mut moves);
                Verdict::Refuted(moves)
            }
        })
    }

    /// Where the variables of the space start in a form.
    fn first_variable(&self) -> usize {
        1 + self.formula.remainders().len()
    }

    fn width(&self) -> usize {
        self.first_variable() + self.space.units.len()
    }

    /// What `period` adds to `form`.
    fn slope(&self, form: &[Int], period: &SpacePeriod) -> Int {
        dot(&form[self.first_variable()..], &period.coordinates)
    }

    /// The truth of `form >= 0`, if no period can change it.
    fn settles(&self, form: &[Int]) -> Option<bool> {
        let quotients = &form[1..self.first_variable()];
        if !quotients.iter().all(Int::is_zero) {
            return None;
        }
        let truth = !form[0].is_negative();
        let keeps_truth = |period: &SpacePeriod| {
            let slope = self.slope(form, period);
            slope.is_zero() || slope.is_positive() == truth
        };
        self.space.periods.iter().all(keeps_truth).then_some(truth)
    }

    /// Decides the formula under the assumptions, splitting on its atoms.
    fn branch(&mut self, depth: usize) -> Counted<Outcome> {
        self.ticker.descend(4 * depth)?;
        self.ticker
            .tick((self.formula.nodes().len() / 8 + self.assumed.len()) as u64)?;
        let settled = truths(self.formula, |atom| self.known.truth(atom));
        if settled.last() == Some(&Some(false)) {
            return Ok(Outcome::Refuted(Refutation::Settled));
        }
        if let Some(forced) = self.forced(&settled) {
            return self.split_on(forced, depth);
        }
        let values = match solve(&self.assumed, self.width(), self.ticker)? {
            Outcome::Solution(values) => values,
            refuted => return Ok(refuted),
        };
        let Some(culprit) = self.culprit(&settled, &values) else {
            return Ok(Outcome::Solution(values));
        };
        match self.ladder(culprit.atom)? {
            Some(rungs) => self.bisect(&rungs, depth),
            None => self.split_on(culprit, depth),
        }
    }

    /// Decides the formula where the atom has the wanted value, and then where it has not.
    fn split_on(&mut self, Literal { atom, wanted }: Literal, depth: usize) -> Counted<Outcome> {
        let form = if wanted {
            self.atoms[atom].clone()
        } else {
            complement(&self.atoms[atom])
        };
        let mut both = [Refutation::Settled, Refutation::Settled];
        for (refutation, assumption) in both.iter_mut().zip([form.clone(), complement(&form)]) {
            match self.branch_under(&[assumption], depth)? {
                Outcome::Refuted(found) => *refutation = found,
                solution => return Ok(solution),
            }
        }
        Ok(Outcome::Refuted(Refutation::Split(form, Box::new(both))))
    }

    /// Decides the formula with `forms` assumed too. The first implies the others.
    fn branch_under(&mut self, forms: &[Form], depth: usize) -> Counted<Outcome> {
        self.ticker.tick(4 * forms.len() as u64)?;
        let before = self.known.mark();
        for form in forms {
            self.known.learn(form);
        }
        self.assumed.push(forms[0].clone());
        let outcome = self.branch(depth + forms.len());
        self.assumed.pop();
        self.known.forget_since(before);
        outcome
    }

    /// The open atoms that differ from `atom` only in sign and constant, if there are many. They are
    /// all turned its way, and each implies the later ones.
    fn ladder(&self, atom: usize) -> Counted<Option<Vec<Form>>> {
        if self.atoms.len() < LONG_LADDER {
            return Ok(None);
        }
        self.ticker.tick(self.atoms.len() as u64 / 16)?;
        let mut rungs = BTreeSet::new();
        for (number, form) in self.atoms.iter().enumerate() {
            if self.known.truth(number).is_none() {
                self.ticker.tick(2)?;
                let mut sides = [form.clone(), complement(form)].into_iter();
                rungs.extend(sides.find(|side| side[1..] == self.atoms[atom][1..]));
            }
        }
        Ok((rungs.len() >= LONG_LADDER).then(|| Vec::from_iter(rungs)))
    }

    /// Splits on the middle one of `rungs`. That settles half of them in either branch, where
    /// splitting on one after the other would take a case for every pair.
    fn bisect(&mut self, rungs: &[Form], depth: usize) -> Counted<Outcome> {
        let middle = rungs.len() / 2;
        let holding = rungs[middle..].to_vec();
        let failing = Vec::from_iter(rungs[..=middle].iter().rev().map(|rung| complement(rung)));
        let mut both = [Refutation::Settled, Refutation::Settled];
        for (refutation, forms) in both.iter_mut().zip([holding, failing]) {
            *refutation = match self.branch_under(&forms, depth)? {
                Outcome::Refuted(found) => found,
                solution => return Ok(solution),
            };
            for implied in forms[1..].iter().rev() {
                let opposite = complement(implied);
                let absurd = Refutation::of_opposites(&forms[0], &opposite);
                let rest = std::mem::replace(refutation, Refutation::Settled);
                *refutation = Refutation::Split(opposite, Box::new([absurd, rest]));
            }
        }
        let split = Refutation::Split(rungs[middle].clone(), Box::new(both));
        Ok(Outcome::Refuted(split))
    }

    /// An open atom that the formula needs to have a certain value.
    fn forced(&self, settled: &[Option<bool>]) -> Option<Literal> {
        let mut pending = vec![(settled.len() - 1, true)];
        while let Some((node, wanted)) = pending.pop() {
            match self.formula.nodes()[node] {
                _ if settled[node].is_some() => {}
                Node::Atom(atom) => return Some(Literal { atom, wanted }),
                Node::Not(a) => pending.push((a, !wanted)),
                connective @ (Node::And(a, b) | Node::Or(a, b)) => {
                    let needs_both = matches!(connective, Node::And(..)) == wanted;
                    let one_is_left = settled[a].or(settled[b]).is_some();
                    if needs_both || one_is_left {
                        pending.extend([(b, wanted), (a, wanted)]);
                    }
                }
                Node::Constant(_) => {}
            }
        }
        None
    }

    /// An open atom whose value at `values` keeps the formula false, and the value that would help.
    fn culprit(&self, settled: &[Option<bool>], values: &[Int]) -> Option<Literal> {
        let actual = truths(self.formula, |atom| {
            let at_values = || Some(!dot(&self.atoms[atom], values).is_negative());
            self.known.truth(atom).or_else(at_values)
        });
        let mut node = settled.len() - 1;
        let mut wanted = true;
        while actual[node] != Some(wanted) {
            match self.formula.nodes()[node] {
                Node::Atom(atom) => return Some(Literal { atom, wanted }),
                Node::Not(a) => {
                    node = a;
                    wanted = !wanted;
                }
                Node::And(a, b) | Node::Or(a, b) => {
                    let first_is_at_fault = settled[a].is_none() && actual[a] != Some(wanted);
                    node = if first_is_at_fault { a } else { b };
                }
                Node::Constant(_) => break,
            }
        }
        None
    }
}
