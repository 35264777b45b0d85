//! The space of rule counts, and the state equation in it.

use std::collections::BTreeSet;

use bvass_certificate::Model;

use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::model::system::choices;
use crate::proof::inequalities::Relaxation;
use crate::ticks::{Counted, Ticker};

/// Variable `r` is how often a derivation uses rule `r`. A polyhedron of this space is a *cell*.
pub struct Space<'a> {
    pub model: &'a Model,
    pub ticker: &'a Ticker<'a>,
    /// Each counter, at the root of a derivation.
    pub counters: Vec<Form>,
}

impl<'a> Space<'a> {
    pub fn new(model: &'a Model, ticker: &'a Ticker) -> Self {
        let counter = |counter: usize| {
            let rules = model.rules().iter();
            let changes = rules.map(|rule| rule.displacement.get(counter).into());
            std::iter::once(Int::ZERO).chain(changes).collect()
        };
        Space {
            model,
            ticker,
            counters: (0..model.counters().len()).map(counter).collect(),
        }
    }

    pub fn rules(&self) -> usize {
        self.model.rules().len()
    }

    pub fn count(&self, rule: usize) -> Form {
        forms::variable(rule + 1, self.rules())
    }

    pub fn counts(&self) -> Vec<Form> {
        (0..self.rules()).map(|rule| self.count(rule)).collect()
    }

    /// The sum of the counts of the rules that are `chosen`.
    pub fn sum(&self, chosen: impl Fn(usize) -> bool) -> Form {
        let factors = (0..self.rules()).map(|rule| Int::from(i64::from(chosen(rule))));
        std::iter::once(Int::ZERO).chain(factors).collect()
    }

    /// The size of the derivation, which is the rank of the induction.
    pub fn size(&self) -> Form {
        self.sum(|_| true)
    }

    /// The solutions of the state equation: each state is produced as often as it is used, and `root` once more.
    /// Rules that do not lead to `root` are not used.
    pub fn state_equation(&self, root: usize) -> Polyhedron {
        let mut constraints = self.counts();
        for state in 0..self.model.states().len() {
            let mut balance = vec![Int::from(-i64::from(state == root))];
            for rule in self.model.rules() {
                let uses = rule.inputs.iter().filter(|&&input| input == state).count();
                balance.push((i64::from(rule.output == state) - uses as i64).into());
            }
            constraints.push(forms::negated(&balance));
            constraints.push(balance);
        }
        let below = self.rules_below(root, |_| true);
        constraints.push(forms::negated(&self.sum(|rule| !below.contains(&rule))));
        Polyhedron {
            state: root,
            counts: self.rules(),
            point: self.counters.clone(),
            constraints,
        }
    }

    /// The rules that a derivation of `root` can get to, by those that are `allowed`.
    pub fn rules_below(&self, root: usize, allowed: impl Fn(usize) -> bool) -> BTreeSet<usize> {
        let mut below = BTreeSet::new();
        let mut pending = vec![root];
        while let Some(state) = pending.pop() {
            for (number, rule) in self.model.rules().iter().enumerate() {
                if rule.output == state && allowed(number) && below.insert(number) {
                    pending.extend(&rule.inputs);
                }
            }
        }
        below
    }

    pub fn relaxation(&self, polyhedron: &Polyhedron) -> Relaxation<'a> {
        Relaxation::new(polyhedron.rows(), polyhedron.counts, self.ticker)
    }

    /// The part of `cell` where `conditions` hold, unless it has no integer point.
    pub fn part(&self, cell: &Polyhedron, conditions: &[Form]) -> Counted<Option<Polyhedron>> {
        let mut part = cell.clone();
        part.constraints = forms::tightest([&cell.constraints, conditions].concat());
        Ok(self.relaxation(&part).solution()?.map(|_| part))
    }

    /// What `rule` makes from `inputs`, over their counts side by side.
    pub fn image(&self, rule: usize, inputs: &[&Polyhedron]) -> Polyhedron {
        let changes = self.counters.iter().map(|form| form[rule + 1].clone());
        let output = self.model.rules()[rule].output;
        Polyhedron::image(output, &Vec::from_iter(changes), inputs)
    }

    /// The rule counts of an [image](Self::image) under `rule`: those of the inputs, and one more of it.
    /// Each of `inputs` gives its rule counts as terms in its own variables.
    pub fn counts_of_image(&self, rule: usize, inputs: &[&[Form]]) -> Vec<Form> {
        let sum = |counted: usize| {
            let mut sum = vec![Int::from(i64::from(counted == rule))];
            for term in inputs.iter().map(|input| &input[counted]) {
                sum[0] = &sum[0] + &term[0];
                sum.extend_from_slice(&term[1..]);
            }
            sum
        };
        (0..self.rules()).map(sum).collect()
    }

    /// Every choice of one of `cells` for each input of `rule`, by position. The first input changes fastest.
    pub fn choices(&self, rule: usize, cells: &[Polyhedron]) -> Counted<Vec<Vec<usize>>> {
        let states = &self.model.rules()[rule].inputs;
        let lists = Vec::from_iter(states.iter().map(|&state| in_state(cells, state)));
        let mut all = Vec::new();
        choices(&Vec::from_iter(lists.iter().map(Vec::as_slice)), |choice| {
            all.push(choice.to_vec());
            self.ticker.tick(4)
        })?;
        Ok(all)
    }

    /// One of each set of [choices](Self::choices) that differ only in the order of equal states.
    pub fn unordered_choices(&self, rule: usize, cells: &[Polyhedron]) -> Counted<Vec<Vec<usize>>> {
        let mut choices = self.choices(rule, cells)?;
        choices.retain(|choice| {
            let is_after = |&cell: &usize, &earlier: &usize| {
                cells[earlier].state != cells[cell].state || earlier <= cell
            };
            let mut inputs = choice.iter().enumerate();
            inputs.all(|(i, cell)| choice[..i].iter().all(|earlier| is_after(cell, earlier)))
        });
        Ok(choices)
    }
}

/// The positions of the cells of `state`.
pub fn in_state(cells: &[Polyhedron], state: usize) -> Vec<usize> {
    Vec::from_iter((0..cells.len()).filter(|&cell| cells[cell].state == state))
}

pub fn contains(cell: &Polyhedron, counts: &Values) -> bool {
    let mut rows = cell.constraints.iter().chain(&cell.point);
    rows.all(|row| !dot(row, counts).is_negative())
}

/// The position of the first cell of `state` that has `counts`.
pub fn locate(cells: &[Polyhedron], state: usize, counts: &Values) -> Option<usize> {
    let has_them = |cell: &Polyhedron| cell.state == state && contains(cell, counts);
    cells.iter().position(has_them)
}

/// The values of `terms` at `point`.
pub fn evaluated(terms: &[Form], point: &Values) -> Values {
    let values = terms.iter().map(|term| dot(term, point));
    std::iter::once(Int::ONE).chain(values).collect()
}

/// `rows` with `terms`, which are over so many `variables`, put in for the counts.
pub fn at_terms(rows: &[Form], terms: &[Form], variables: usize) -> Vec<Form> {
    let substituted = |row: &Form| forms::substituted(row, terms, variables);
    rows.iter().map(substituted).collect()
}
