//! The runs and the rank of one state, as they grow.

use std::collections::BTreeSet;

use bvass_certificate::{
    BigInt, Exclusion, Formula, Linear, Model, Node, Query, Stage, Step, Vector,
};
use num_traits::Signed;

use crate::engine::always::legs::Leg;
use crate::math::Int;
use crate::model::evaluate::{dot, is_natural, value_at};
use crate::model::goal::in_scope;
use crate::proof::builder::Builder;
use crate::proof::inequalities::{Form, solve};
use crate::proof::runs::Run;
use crate::ticks::{Counted, Ticker};
use crate::tuning::always::MOST_FINAL_RUNS;

/// The kinds of rank, in the order in which they are tried.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// How far one comparison of the goal is from changing its truth.
    OfGoal,
    /// It has no negative factor, so it is natural everywhere.
    Natural,
}

/// A stage in the making.
pub struct Draft<'a> {
    model: &'a Model,
    pub goal: &'a Query,
    state: usize,
    /// Each goes to an earlier state, or is a loop that lowers the rank.
    runs: Vec<Leg>,
    /// Each is usable where it ends in the goal.
    finals: Vec<Leg>,
    /// Every loop among the runs lowers it.
    rank: Linear,
    /// Points that need a loop, so the rank is natural at each.
    samples: Vec<Vector>,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a Model, goal: &'a Query, state: usize) -> Self {
        Draft {
            model,
            goal,
            state,
            runs: Vec::new(),
            finals: Vec::new(),
            rank: Linear::default(),
            samples: Vec::new(),
        }
    }

    /// Takes the first of `rules` that goes to an earlier state and has no guard. Returns whether there is one.
    pub fn leave_freely(
        &mut self,
        rules: &[usize],
        is_earlier: &[bool],
        builder: &mut Builder,
    ) -> bool {
        for &number in rules {
            let rule = &self.model.rules()[number];
            if is_earlier[rule.output] && is_natural(&rule.displacement) {
                let edge = Step::Edge {
                    rule: number,
                    open: 0,
                    others: Vec::new(),
                };
                self.runs.push(Leg {
                    step: builder.step(edge),
                    run: Run::edge(rule.displacement.clone()),
                    to: rule.output,
                });
                return true;
            }
        }
        false
    }

    /// The configurations of this state that neither meet the goal nor have a usable run.
    pub fn stuck(&self) -> Query {
        let mut formula = Formula::new(self.model.counters().len());
        let mut helped = None;
        if in_scope(self.goal.state, self.state) {
            formula.clone_from(&self.goal.formula);
            helped = Some(formula.nodes().len() - 1);
        }
        for leg in &self.finals {
            let guard = formula.covers(&leg.run.guard);
            let ends_in_goal = formula.shifted(&self.goal.formula, &leg.run.displacement);
            let usable = formula.and(Some(guard), ends_in_goal);
            helped = Some(formula.or(helped, usable));
        }
        let mut has_loop = None;
        for leg in &self.runs {
            let guard = formula.covers(&leg.run.guard);
            let disjunction = if leg.to == self.state {
                &mut has_loop
            } else {
                &mut helped
            };
            *disjunction = Some(formula.or(*disjunction, guard));
        }
        if has_loop.is_some() {
            let natural = formula.at_least_zero(self.rank.clone());
            let usable = formula.and(has_loop, natural);
            helped = Some(formula.or(helped, usable));
        }
        formula.push(helped.map_or(Node::Constant(true), Node::Not));
        Query::new(Some(self.state), formula)
    }

    /// Gives the stuck point `start` a usable run: the shortest prefix of `way` that a rank allows. Returns whether there is one.
    ///
    /// A rank that also falls along the whole way is preferred, since a first step may lead anywhere.
    pub fn add_run(
        &mut self,
        start: &Vector,
        way: &[Leg],
        is_earlier: &[bool],
        builder: &mut Builder,
        ticker: &Ticker,
    ) -> Counted<bool> {
        if let Some(last) = way.iter().position(|leg| is_earlier[leg.to]) {
            self.runs.push(Leg::chain(&way[..=last], builder));
            return Ok(true);
        }
        self.samples.push(start.clone());
        // The prefixes that come back to this state: the last leg of each, and its displacement.
        let mut loops = Vec::new();
        let mut displacement = Vector::default();
        for (last, leg) in way.iter().enumerate() {
            displacement = displacement.plus(&leg.run.displacement);
            if leg.to == self.state {
                loops.push((last, displacement.clone()));
            }
        }
        let whole = loops.last().map(|(_, displacement)| displacement);
        for direction in [whole, None] {
            for kind in [Kind::OfGoal, Kind::Natural] {
                for (last, displacement) in &loops {
                    let own = self.runs.iter().filter(|leg| leg.to == self.state);
                    let known = own.map(|leg| &leg.run.displacement);
                    let falling = Vec::from_iter(known.chain([displacement]).chain(direction));
                    if let Some(rank) = self.rank_for(&falling, kind, ticker)? {
                        self.rank = rank;
                        self.runs.push(Leg::chain(&way[..=*last], builder));
                        return Ok(true);
                    }
                }
            }
        }
        self.samples.pop();
        Ok(false)
    }

    /// A term of this `kind` that falls along each of `falling`, and is natural at the samples.
    fn rank_for(
        &self,
        falling: &[&Vector],
        kind: Kind,
        ticker: &Ticker,
    ) -> Counted<Option<Linear>> {
        if kind == Kind::OfGoal {
            ticker.tick((self.goal.formula.atoms().len() + falling.len()) as u64)?;
            let atoms = self.goal.formula.atoms();
            let mut distances = atoms.flat_map(|atom| [atom.complement(), atom.clone()]);
            return Ok(distances.find(|rank| self.serves(rank, falling)));
        }
        let entries = falling.iter().flat_map(|vector| vector.entries());
        let counters = BTreeSet::from_iter(entries.map(|(counter, _)| *counter));
        // Over the factors of those counters: `constant - vector · factors >= 0`.
        let form = |constant: i64, vector: &Vector| {
            let factors = counters
                .iter()
                .map(|&counter| Int::from(-vector.get(counter)));
            Form::from_iter([Int::from(constant)].into_iter().chain(factors))
        };
        let falls = falling.iter().map(|vector| form(-1, vector));
        let is_natural =
            |&counter: &usize| form(0, &Vector::from_iter([(counter, BigInt::NEG_ONE)]));
        let forms = Vec::from_iter(falls.chain(counters.iter().map(is_natural)));
        let solution = solve(&forms, 1 + counters.len(), ticker)?.solution();
        Ok(solution.map(|values| Linear {
            constant: BigInt::ZERO,
            coefficients: counters
                .iter()
                .copied()
                .zip(values[1..].iter().map(Int::big))
                .collect(),
        }))
    }

    /// Whether `rank` is about counters alone, falls along each of `falling`, and is natural at the samples.
    fn serves(&self, rank: &Linear, falling: &[&Vector]) -> bool {
        let dimension = self.model.counters().len();
        rank.coefficients
            .entries()
            .iter()
            .all(|(variable, _)| *variable < dimension)
            && falling
                .iter()
                .all(|vector| dot(&rank.coefficients, vector).is_negative())
            && self
                .samples
                .iter()
                .all(|sample| !value_at(rank, sample).is_negative())
    }

    /// Makes `way`, which ends in the goal, a final run. Returns false if there are too many of those.
    pub fn add_final(&mut self, way: &[Leg], builder: &mut Builder) -> bool {
        self.finals.push(Leg::chain(way, builder));
        self.finals.len() <= MOST_FINAL_RUNS.get()
    }

    pub fn finish(self, stuck: Option<Exclusion>) -> Stage {
        Stage {
            state: self.state,
            rank: self.rank,
            runs: self.runs.iter().map(|leg| leg.step).collect(),
            finals: self.finals.iter().map(|leg| leg.step).collect(),
            stuck,
        }
    }
}
