//! The state equation of the anchors and some chosen rules, as an integer program.
//!
//! Each state has one anchor rule, and those have no cycle. So the equation determines their counts, and only a
//! chosen rule needs a variable. The variables are those of the case, and then the counts of the chosen rules.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::{BigInt, Linear, Vector};
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::case::Case;
use super::grammar::Grammar;
use crate::math::Int;
use crate::math::forms::{self, Form};
use crate::model::evaluate::value_at;
use crate::model::system::{FoldedRule, components, states_below};
use crate::proof::derivation::RuleCounts;
use crate::proof::inequalities::Relaxation;
use crate::ticks::{Counted, Ticker};
use crate::tuning::parikh::MOST_CUTS;

/// The rules that have a variable, which are the program's columns. None is an anchor's.
pub type Chosen = IndexSet<usize, FxBuildHasher>;

/// An integer solution of the state equation.
pub enum Solution {
    /// Every rule that it uses is reached from the root, through used rules.
    Connected(RuleCounts),
    Disconnected(Disconnected),
}

/// A solution with *islands*: cycles whose states no used rule outside them has as an input.
pub struct Disconnected {
    pub counts: RuleCounts,
    /// The states of each island.
    pub islands: Vec<BTreeSet<usize>>,
}

pub struct Program<'a> {
    grammar: &'a Grammar<'a>,
    root: usize,
    case: &'a Case,
    /// The count of each rule that can be used.
    counts: BTreeMap<usize, Linear>,
    relaxation: Relaxation<'a>,
}

impl<'a> Program<'a> {
    /// That a derivation of `root` lies in `case`.
    pub fn new(
        grammar: &'a Grammar,
        root: usize,
        case: &'a Case,
        chosen: &Chosen,
        ticker: &'a Ticker,
    ) -> Counted<Self> {
        let variables = case.variables + chosen.len();
        let counts = rule_counts(grammar, root, chosen.iter().copied().zip(case.variables..));
        ticker.tick((grammar.order.len() / 4 + counts.len() * (8 + variables / 4)) as u64)?;

        // Counts are natural. That needs a row only for a chosen rule and for the anchor that it replaces, since
        // any other anchor's count is a sum of counts above it.
        let outputs = chosen.iter().map(|&rule| grammar.rule(rule).output);
        let replaced = outputs.filter_map(|state| grammar.anchors[state]);
        let natural = chosen
            .iter()
            .copied()
            .chain(replaced)
            .filter_map(|rule| counts.get(&rule));
        let mut rows = Vec::from_iter(natural.map(|count| forms::dense(count, variables)));
        // Each counter equals what the rules add to it.
        let counters = 0..grammar.model.counters().len();
        let mut surpluses = Vec::from_iter(counters.map(Linear::variable));
        for (&rule, count) in &counts {
            for (counter, change) in grammar.rule(rule).displacement.entries() {
                surpluses[*counter] = surpluses[*counter].plus_times(&-change, count);
            }
        }
        for surplus in surpluses
            .iter()
            .map(|surplus| forms::dense(surplus, variables))
        {
            rows.push(forms::negated(&surplus));
            rows.push(surplus);
        }
        rows.extend(case.rows.iter().map(|row| forms::dense(row, variables)));
        let rows = IndexSet::<_, FxBuildHasher>::from_iter(rows);
        Ok(Program {
            grammar,
            root,
            case,
            counts,
            relaxation: Relaxation::new(rows, variables, ticker),
        })
    }

    fn form(&self, term: &Linear) -> Form {
        forms::dense(term, self.relaxation.variables())
    }

    /// A term over the counters that is natural throughout the case and negative at every rational solution of
    /// the state equation, if there is one. It is the case's part in the combination of Farkas's lemma.
    pub fn separator(&mut self) -> Counted<Option<Linear>> {
        let Some(absurd) = self.relaxation.repair()? else {
            return Ok(None);
        };
        let rows = self
            .case
            .rows
            .iter()
            .map(|row| forms::lowest_terms(self.form(row)));
        let of_case = FxHashSet::from_iter(rows);
        let mut sum = vec![Int::ZERO];
        for (times, row) in absurd
            .cut_from
            .iter()
            .filter(|(_, row)| of_case.contains(&row.form))
        {
            forms::add(&mut sum, times, &row.form);
        }
        Ok(Some(forms::sparse(&forms::lowest_terms(sum))))
    }

    /// A small integer solution, which is connected if a few cuts lead to one.
    pub fn solve(&self, ticker: &Ticker) -> Counted<Option<Solution>> {
        let size = self.total(|_| true);
        let mut first = None;
        let mut branches = vec![self.relaxation.clone()];
        for _ in 0..MOST_CUTS.get() {
            let Some(mut branch) = branches.pop() else {
                break;
            };
            let Some(values) = branch.low_solution(&size)?.solution() else {
                continue;
            };
            ticker.tick(8 * self.counts.len() as u64)?;
            let values = Vector::from_iter(values[1..].iter().map(Int::big).enumerate());
            let counts = self
                .counts
                .iter()
                .map(|(&rule, count)| (rule, value_at(count, &values)));
            let used = RuleCounts::from_iter(counts.filter(|(_, count)| count.is_positive()));
            let islands = self.islands(&used);
            if islands.is_empty() {
                return Ok(Some(Solution::Connected(used)));
            }
            let loose = BTreeSet::from_iter(islands.iter().flatten().copied());
            first.get_or_insert(Disconnected {
                counts: used,
                islands,
            });
            // A derivation has none of the loose states, or a rule that leads out of them.
            let is_inside = |rule: usize| loose.contains(&self.grammar.rule(rule).output);
            let leads_out = |rule: usize| {
                let mut inputs = self.grammar.rule(rule).inputs.iter();
                !is_inside(rule) && inputs.any(|input| loose.contains(input))
            };
            branches.push(branch.with(forms::negated(&self.total(is_inside))));
            branches.push(branch.with(forms::lowered(&self.total(leads_out), &Int::ONE)));
        }
        Ok(first.map(Solution::Disconnected))
    }

    /// The strongly connected components of `used` rules that are below neither the root nor each other.
    fn islands(&self, used: &RuleCounts) -> Vec<BTreeSet<usize>> {
        let rules = || used.keys().map(|&rule| self.grammar.rule(rule));
        let reached = states_below([self.root], rules());
        let loose = rules().filter(|rule| !reached.contains(&rule.output));
        let loose = Vec::from_iter(loose.enumerate().map(FoldedRule::of));
        if loose.is_empty() {
            return Vec::new();
        }
        let (mut components, component_of) = components(self.grammar.anchors.len(), &loose);
        for rule in &loose {
            let is_lower = |input: &&usize| component_of[**input] != component_of[rule.output];
            for &input in rule.inputs.iter().filter(is_lower) {
                components[component_of[input]].rules.clear();
            }
        }
        let topmost = components
            .into_iter()
            .filter(|component| !component.rules.is_empty());
        topmost
            .map(|component| component.states.into_iter().collect())
            .collect()
    }

    /// The sum of the counts of the rules that pass `test`.
    fn total(&self, test: impl Fn(usize) -> bool) -> Form {
        let counts = self.counts.iter().filter(|(rule, _)| test(**rule));
        let add = |sum: Linear, (_, count)| sum.plus_times(&BigInt::ONE, count);
        self.form(&counts.fold(Linear::default(), add))
    }
}

/// The count of each rule in a derivation of `root`, where each `chosen` rule has the variable beside it.
fn rule_counts(
    grammar: &Grammar,
    root: usize,
    chosen: impl Iterator<Item = (usize, usize)>,
) -> BTreeMap<usize, Linear> {
    let mut counts = BTreeMap::new();
    // For each state, how much more often it is used than made.
    let mut demands = BTreeMap::from([(root, Linear::from(BigInt::ONE))]);
    let mut apply = |rule: usize, count: Linear, demands: &mut BTreeMap<usize, Linear>| {
        let inputs = grammar
            .rule(rule)
            .inputs
            .iter()
            .map(|&input| (input, BigInt::ONE));
        for (state, sign) in inputs.chain([(grammar.rule(rule).output, BigInt::NEG_ONE)]) {
            let demand = demands.entry(state).or_default();
            *demand = demand.plus_times(&sign, &count);
        }
        counts.insert(rule, count);
    };
    for (rule, variable) in chosen {
        apply(rule, Linear::variable(variable), &mut demands);
    }
    for rule in grammar.anchor_rules().rev() {
        if let Some(demand) = demands.get(&grammar.rule(rule).output) {
            apply(rule, demand.clone(), &mut demands);
        }
    }
    counts
}
