//! The induction: every point of a cell is one rule applied to smaller points of the cells.

use super::cases::{Cases, Ending, cover};
use super::decompose::{Decomposition, search};
use super::projection::{Division, Quotients};
use super::space::{Space, at_terms, evaluated, locate};
use crate::Error;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;
use crate::tuning::counts::{MOST_DECOMPOSITIONS, MOST_QUOTIENTS};

/// The case in which a decomposition leads into these cells, one for each input.
pub struct Descent {
    pub decomposition: Decomposition,
    pub inputs: Vec<usize>,
}

/// The decompositions of one state so far. They stay of use when the cells change.
pub struct Induction<'a> {
    space: &'a Space<'a>,
    state: usize,
    known: Vec<Decomposition>,
    pub quotients: Quotients,
}

impl<'a> Induction<'a> {
    /// A rule with fewer than two inputs decomposes in only one way, which is known from the start.
    pub fn new(space: &'a Space, state: usize) -> Self {
        let rules = space.model.rules().iter().enumerate();
        let simple = rules.filter(|(_, rule)| rule.output == state && rule.inputs.len() < 2);
        let known = simple.map(|(number, _)| Decomposition::general(space, number, 0));
        Induction {
            space,
            state,
            known: known.collect(),
            quotients: Quotients::new(),
        }
    }

    /// Cases for all of `cell`, or counts in it that no rule makes from `cells`.
    pub fn prove(
        &mut self,
        cell: &Polyhedron,
        cells: &[Polyhedron],
    ) -> Counted<Result<Cases<Descent>, Values>> {
        let space = self.space;
        loop {
            let variables = self.variables();
            let mut subject = cell.clone();
            subject.counts = variables;
            for form in subject.constraints.iter_mut().chain(&mut subject.point) {
                form.resize(1 + variables, Int::ZERO);
            }
            // A new quotient is a new variable, with which the cases start again.
            let mut find = |point: &Values| {
                let ending = self.ending(cells, &point[..=space.rules()].to_vec())?;
                Ok(ending.filter(|_| self.variables() == variables))
            };
            let cases = cover(space, &subject, &mut find)?;
            if self.variables() == variables {
                return Ok(cases.map_err(|point| point[..=space.rules()].to_vec()));
            }
        }
    }

    /// The counts, and their quotients.
    fn variables(&self) -> usize {
        self.space.rules() + self.quotients.len()
    }

    /// A case that has `counts`, by a known decomposition or else by a new one.
    fn ending(
        &mut self,
        cells: &[Polyhedron],
        counts: &Values,
    ) -> Counted<Option<Ending<Descent>>> {
        let point = self.with_quotients(counts);
        for decomposition in &self.known {
            if let Some(ending) = self.descent(decomposition, cells, &point)? {
                return Ok(Some(ending));
            }
        }
        let Some(found) = search(self.space, cells, (self.state, counts), &mut self.quotients)?
        else {
            return Ok(None);
        };
        if self.known.len() >= MOST_DECOMPOSITIONS.get()
            || self.quotients.len() > MOST_QUOTIENTS.get()
        {
            let cause = "the induction over rule counts needs too many cases";
            return Err(Error::unsupported(cause).into());
        }
        let ending = self.descent(&found, cells, &self.with_quotients(counts))?;
        assert!(ending.is_some(), "a projection keeps its solution");
        self.known.push(found);
        Ok(ending)
    }

    /// `counts`, followed by the value of each quotient.
    fn with_quotients(&self, counts: &Values) -> Values {
        let mut point = counts.clone();
        for Division { dividend, modulus } in &self.quotients {
            point.push(dot(dividend, &point).div_floor(modulus));
        }
        point
    }

    /// The case of `decomposition` that has `point`, if it takes that into `cells`.
    fn descent(
        &self,
        decomposition: &Decomposition,
        cells: &[Polyhedron],
        point: &Values,
    ) -> Counted<Option<Ending<Descent>>> {
        let space = self.space;
        let Decomposition { rule, shares } = decomposition;
        let states = &space.model.rules()[*rule].inputs;
        let size = space.size();
        if point[rule + 1].is_zero() || (states.is_empty() && dot(&size, point) != Int::ONE) {
            return Ok(None);
        }
        let mut inputs = Vec::new();
        for (&state, share) in states.iter().zip(shares) {
            space
                .ticker
                .tick(((cells.len() + space.rules()) * space.rules()) as u64 / 2)?;
            match locate(cells, state, &evaluated(share, point)) {
                Some(cell) => inputs.push(cell),
                None => return Ok(None),
            }
        }
        let mut conditions = Vec::new();
        if states.is_empty() {
            conditions = is_leaf(space, *rule);
        }
        for (&cell, share) in inputs.iter().zip(shares) {
            conditions.extend(at_terms(&cells[cell].rows(), share, 0));
        }
        for share in shares {
            let smaller = forms::substituted(&size, share, 0);
            let mut fall = forms::lowered(&size, &Int::ONE);
            forms::subtract(&mut fall, &smaller);
            conditions.extend([smaller, fall]);
        }
        for condition in &mut conditions {
            condition.resize(point.len(), Int::ZERO);
        }
        Ok(Some(Ending {
            definitions: self.definitions(shares),
            conditions,
            reason: Descent {
                decomposition: decomposition.clone(),
                inputs,
            },
        }))
    }

    /// The bounds on the remainder of each quotient that `shares` depend on.
    fn definitions(&self, shares: &[Vec<Form>]) -> Vec<Form> {
        let mut definitions: Vec<Form> = Vec::new();
        for (number, Division { dividend, modulus }) in self.quotients.iter().enumerate().rev() {
            let column = 1 + self.space.rules() + number;
            let has_it = |form: &Form| form.get(column).is_some_and(|factor| !factor.is_zero());
            if shares.iter().flatten().chain(&definitions).any(has_it) {
                let mut remainder = dividend.clone();
                forms::add(
                    &mut remainder,
                    &-modulus,
                    &forms::variable(column, self.variables()),
                );
                definitions.push(forms::at_most(&remainder, &(modulus - &Int::ONE)));
                definitions.push(remainder);
            }
        }
        definitions
    }
}

/// That a derivation is `rule` alone, and so has its displacement.
fn is_leaf(space: &Space, rule: usize) -> Vec<Form> {
    let others = space.sum(|other| other != rule);
    let mut conditions = vec![forms::negated(&others)];
    for counter in &space.counters {
        let excess = forms::lowered(counter, &counter[rule + 1]);
        conditions.push(forms::negated(&excess));
        conditions.push(excess);
    }
    conditions
}
