//! Whether a formula can be met in a linear set: a point of it that does, or the moves that refute it.

use std::rc::Rc;

use bvass_certificate::{BigInt, Formula, Linear, Move, Node, Vector};
use num_integer::Integer;
use num_traits::Signed;
use rustc_hash::FxHashSet;

use super::inequalities::{Fact, Form, Outcome, Refutation, adjusted, complement, dot, solve};
use crate::math::Int;
use crate::meter::{Counted, Meter};

/// The value of each atom of `formula` at a point.
pub fn atom_values(formula: &Formula, dimension: usize, point: &Vector) -> Vec<BigInt> {
    let value = |term: &Linear, remainders: &[BigInt]| {
        let variable = |i: usize| {
            i.checked_sub(dimension)
                .map_or_else(|| point.get(i), |j| &remainders[j])
        };
        term.coefficients
            .entries()
            .iter()
            .fold(term.constant.clone(), |sum, (i, factor)| {
                sum + factor * variable(*i)
            })
    };
    let mut remainders = Vec::new();
    formula
        .remainders()
        .for_each(|(term, modulus)| remainders.push(value(term, &remainders).mod_floor(modulus)));
    formula
        .atoms()
        .map(|atom| value(atom, &remainders))
        .collect()
}

pub fn holds(formula: &Formula, dimension: usize, point: &Vector) -> bool {
    let atoms = atom_values(formula, dimension, point);
    truths(formula, |atom| Some(!atoms[atom].is_negative())).pop() == Some(Some(true))
}

/// The value of each node, where the values of the atoms settle it.
fn truths(formula: &Formula, atom: impl Fn(usize) -> Option<bool>) -> Vec<Option<bool>> {
    let mut values: Vec<Option<bool>> = Vec::with_capacity(formula.nodes().len());
    for node in formula.nodes() {
        values.push(match *node {
            Node::Constant(value) => Some(value),
            Node::Atom(number) => atom(number),
            Node::Not(a) => values[a].map(|value| !value),
            Node::And(a, b) if values[a] == Some(false) || values[b] == Some(false) => Some(false),
            Node::Or(a, b) if values[a] == Some(true) || values[b] == Some(true) => Some(true),
            Node::And(a, b) | Node::Or(a, b) => values[a].and(values[b]),
        });
    }
    values
}

/// Integer variables that describe sums of periods. Every choice of the variables comes from some integer counts.
pub struct Space {
    /// What each variable adds to the counters.
    pub units: Vec<Vector>,
    /// Each period's number in the certificate, and what it adds to the variables.
    pub periods: Vec<(usize, Vec<Int>)>,
    /// Coefficients whose product with the variables is at least 0 for every sum of periods.
    pub cone: Vec<Vec<Int>>,
}

impl Space {
    /// One variable for the count of each period.
    pub fn of_counts(periods: impl IntoIterator<Item = (usize, Vector)>) -> Space {
        let (numbers, units): (Vec<usize>, Vec<Vector>) = periods.into_iter().unzip();
        let cone = Vec::from_iter(
            (0..units.len())
                .map(|i| Vec::from_iter((0..units.len()).map(|j| i64::from(i == j).into()))),
        );
        Space {
            periods: numbers.into_iter().zip(cone.clone()).collect(),
            units,
            cone,
        }
    }
}

pub enum Verdict {
    /// The checker sees that the set misses the formula without being shown.
    Plain,
    Refuted(Vec<Move>),
    /// These values of the variables meet the formula.
    Met(Vec<Int>),
}

/// A formula over `base` plus a space. Forms have a constant, the quotients of the remainders, then the variables.
pub struct View<'a> {
    formula: &'a Formula,
    space: &'a Space,
    meter: &'a Meter<'a>,
    atoms: Vec<Form>,
    /// The truth of the atoms that the signs of their coefficients settle.
    evident: Vec<Option<bool>>,
    assumed: Vec<Form>,
    /// Some counter could be negative, and is assumed not to be.
    clipped: bool,
}

impl<'a> View<'a> {
    pub fn new(
        formula: &'a Formula,
        dimension: usize,
        base: &Vector,
        space: &'a Space,
        meter: &'a Meter,
    ) -> Counted<Self> {
        let mut view = View {
            formula,
            space,
            meter,
            atoms: Vec::new(),
            evident: Vec::new(),
            assumed: Vec::new(),
            clipped: false,
        };
        let (first, width) = (view.first_variable(), view.width());
        meter.tick((4 + formula.atoms().len() * (2 + width)) as u64)?;
        let counter = |i: usize| {
            let quotients = (1..first).map(|_| Int::ZERO);
            Form::from_iter(
                [base.get(i).into()]
                    .into_iter()
                    .chain(quotients)
                    .chain(space.units.iter().map(|unit| unit.get(i).into())),
            )
        };
        let substitute = |term: &Linear, remainders: &[Form]| {
            let mut form = adjusted(&vec![Int::ZERO; width], 1, &(&term.constant).into());
            for (i, factor) in term.coefficients.entries() {
                let (factor, value) = (
                    Int::from(factor),
                    i.checked_sub(dimension)
                        .map_or_else(|| counter(*i), |j| remainders[j].clone()),
                );
                form.iter_mut()
                    .zip(value)
                    .for_each(|(sum, value)| *sum = &*sum + &(value * &factor));
            }
            form
        };
        let mut remainders = Vec::new();
        for (quotient, (term, modulus)) in formula.remainders().enumerate() {
            let (mut form, modulus) = (substitute(term, &remainders), Int::from(modulus));
            if form[1..]
                .iter()
                .all(|value| value.modulo(&modulus).is_zero())
            {
                form.iter_mut()
                    .for_each(|value| *value = value.modulo(&modulus));
            } else {
                form[1 + quotient] = -&modulus;
                view.assumed
                    .extend([adjusted(&form, -1, &(modulus - Int::ONE)), form.clone()]);
            }
            remainders.push(form);
        }
        view.atoms = formula
            .atoms()
            .map(|atom| substitute(atom, &remainders))
            .collect();
        view.evident = view.atoms.iter().map(|atom| view.settles(atom)).collect();
        let touched = space
            .units
            .iter()
            .chain([base])
            .flat_map(Vector::entries)
            .map(|entry| entry.0);
        for form in std::collections::BTreeSet::from_iter(touched)
            .into_iter()
            .map(counter)
        {
            if view.settles(&form) != Some(true) {
                view.clipped = true;
                view.assumed.push(form);
            }
        }
        view.assumed.extend(
            space
                .cone
                .iter()
                .map(|side| [vec![Int::ZERO; first], side.clone()].concat()),
        );
        Ok(view)
    }

    pub fn decide(mut self) -> Counted<Verdict> {
        Ok(match self.branch(0)? {
            Outcome::Solution(values) => Verdict::Met(values[self.first_variable()..].to_vec()),
            Outcome::Refuted(Refutation::Settled) if !self.clipped => Verdict::Plain,
            Outcome::Refuted(refutation) => {
                let mut moves = Vec::new();
                self.write(&refutation, &mut moves);
                Verdict::Refuted(moves)
            }
        })
    }

    fn first_variable(&self) -> usize {
        1 + self.formula.remainders().len()
    }

    fn width(&self) -> usize {
        self.first_variable() + self.space.units.len()
    }

    fn slopes(&self, form: &[Int]) -> impl Iterator<Item = (usize, Int)> {
        self.space
            .periods
            .iter()
            .map(|(period, column)| (*period, dot(&form[self.first_variable()..], column)))
    }

    /// The truth of `form >= 0`, if no period can change it.
    fn settles(&self, form: &[Int]) -> Option<bool> {
        let truth = !form[0].is_negative();
        let steady = |(_, slope): (usize, Int)| slope.is_zero() || slope.is_positive() == truth;
        (form[1..self.first_variable()].iter().all(Int::is_zero) && self.slopes(form).all(steady))
            .then_some(truth)
    }

    /// Decides the formula under the assumptions, splitting on its atoms.
    fn branch(&mut self, depth: usize) -> Counted<Outcome> {
        self.meter.descend(4 * depth)?;
        self.meter
            .tick((self.formula.nodes().len() / 8 + self.assumed.len()) as u64)?;
        let assumed = FxHashSet::from_iter(&self.assumed);
        let known = |atom: &Form| {
            if assumed.contains(atom) {
                Some(true)
            } else {
                assumed.contains(&complement(atom)).then_some(false)
            }
        };
        let atoms = Vec::from_iter(
            self.atoms
                .iter()
                .zip(&self.evident)
                .map(|(atom, evident)| evident.or_else(|| known(atom))),
        );
        let settled = truths(self.formula, |atom| atoms[atom]);
        if settled.last() == Some(&Some(false)) {
            return Ok(Outcome::Refuted(Refutation::Settled));
        }
        let (atom, wanted) = match self.forced(&settled) {
            Some(forced) => forced,
            None => match solve(&self.assumed, self.width(), self.meter)? {
                Outcome::Solution(values) => match self.culprit(&settled, &values) {
                    Some(culprit) => culprit,
                    None => return Ok(Outcome::Solution(values)),
                },
                refuted => return Ok(refuted),
            },
        };
        let form = if wanted {
            self.atoms[atom].clone()
        } else {
            complement(&self.atoms[atom])
        };
        let mut both = [Refutation::Settled, Refutation::Settled];
        for (refutation, assumption) in both.iter_mut().zip([form.clone(), complement(&form)]) {
            self.assumed.push(assumption);
            match self.branch(depth + 1)? {
                Outcome::Refuted(found) => *refutation = found,
                solution => return Ok(solution),
            }
            self.assumed.pop();
        }
        Ok(Outcome::Refuted(Refutation::Split(form, Box::new(both))))
    }

    /// An open atom that the formula needs to have a certain value.
    fn forced(&self, settled: &[Option<bool>]) -> Option<(usize, bool)> {
        let mut pending = vec![(settled.len() - 1, true)];
        while let Some((node, wanted)) = pending.pop() {
            match self.formula.nodes()[node] {
                _ if settled[node].is_some() => {}
                Node::Atom(atom) => return Some((atom, wanted)),
                Node::Not(a) => pending.push((a, !wanted)),
                connective @ (Node::And(a, b) | Node::Or(a, b)) => {
                    if matches!(connective, Node::And(..)) == wanted
                        || settled[a].or(settled[b]).is_some()
                    {
                        pending.extend([(b, wanted), (a, wanted)]);
                    }
                }
                Node::Constant(_) => {}
            }
        }
        None
    }

    /// An open atom whose value at `values` keeps the formula false, and the value that would help.
    fn culprit(&self, settled: &[Option<bool>], values: &[Int]) -> Option<(usize, bool)> {
        let actual = truths(self.formula, |atom| {
            Some(!dot(&self.atoms[atom], values).is_negative())
        });
        let (mut node, mut wanted) = (settled.len() - 1, true);
        while actual[node] != Some(wanted) {
            (node, wanted) = match self.formula.nodes()[node] {
                Node::Atom(atom) => return Some((atom, wanted)),
                Node::Not(a) => (a, !wanted),
                Node::And(a, b) | Node::Or(a, b) => (
                    if settled[a].is_none() && actual[a] != Some(wanted) {
                        a
                    } else {
                        b
                    },
                    wanted,
                ),
                Node::Constant(_) => break,
            };
        }
        None
    }

    fn write(&self, refutation: &Refutation, moves: &mut Vec<Move>) {
        match refutation {
            Refutation::Split(form, both) => {
                moves.push(Move::Split(self.linear(form)));
                return both.iter().for_each(|branch| self.write(branch, moves));
            }
            Refutation::Absurd(fact) if fact.cut_from.is_empty() => {
                moves.push(Move::Cut(vec![(BigInt::ONE, self.linear(&fact.form))]))
            }
            Refutation::Absurd(fact) => self.write_cuts(fact, &mut FxHashSet::default(), moves),
            Refutation::Settled => {}
        }
        moves.push(Move::Close);
    }

    fn write_cuts(
        &self,
        fact: &Rc<Fact>,
        written: &mut FxHashSet<*const Fact>,
        moves: &mut Vec<Move>,
    ) {
        if !fact.cut_from.is_empty() && written.insert(Rc::as_ptr(fact)) {
            fact.cut_from
                .iter()
                .for_each(|(_, premise)| self.write_cuts(premise, written, moves));
            moves.push(Move::Cut(
                fact.cut_from
                    .iter()
                    .map(|(times, premise)| (times.big(), self.linear(&premise.form)))
                    .collect(),
            ));
        }
    }

    /// A form in the checker's variables: the quotients, then the count of each period.
    fn linear(&self, form: &[Int]) -> Linear {
        let quotients = &form[1..self.first_variable()];
        let counts = self
            .slopes(form)
            .map(|(period, slope)| (quotients.len() + period, slope.big()));
        Linear {
            constant: form[0].big(),
            coefficients: quotients
                .iter()
                .map(Int::big)
                .enumerate()
                .chain(counts)
                .collect(),
        }
    }
}
