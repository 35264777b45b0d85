//! The cheapest derivation of each state, and the cheapest path down to it. Guards play no part.
//!
//! Both are Dijkstra's algorithm, the first in Knuth's form for grammars.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bvass_certificate::{BigInt, Model, Rule, Vector};
use num_traits::ToPrimitive;

use crate::model::evaluate::is_natural;
use crate::model::system::{Use, Uses, uses};
use crate::ticks::{Counted, Ticker};

/// A model, with the cheapest tree of each state. That tree is the state's *anchor*.
pub struct Grammar<'a> {
    pub model: &'a Model,
    pub uses: Uses,
    /// For each state, the rule at the top of its anchor. A state without one is not *productive*.
    pub anchors: Vec<Option<usize>>,
    /// The productive states, each after the inputs of that rule.
    pub order: Vec<usize>,
    /// For each state, what its anchor costs.
    state_costs: Vec<f64>,
    /// For each rule, what it costs with anchors for inputs. `None` if it is in no derivation.
    rule_costs: Vec<Option<f64>>,
}

/// The cheapest way from one state, the root, down to each of the others.
pub struct Paths {
    /// For each state below the root, the rule that has it as an input.
    parents: Vec<Option<usize>>,
    /// The rules that a derivation of the root can use. Those of the cheapest derivations come first.
    pub rules: Vec<usize>,
}

/// A queue of numbers, of which the cheapest comes first.
#[derive(Default)]
struct Cheapest {
    heap: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Cheapest {
    /// The bits of a float that is not negative are ordered as it is.
    fn push(&mut self, cost: f64, number: usize) {
        self.heap.push(Reverse((cost.to_bits(), number)));
    }

    fn pop(&mut self) -> Option<(f64, usize)> {
        let Reverse((bits, number)) = self.heap.pop()?;
        Some((f64::from_bits(bits), number))
    }
}

impl<'a> Grammar<'a> {
    /// A rule costs 1, and the price of each token that it adds. Counters past the end of `prices` are free.
    pub fn new(model: &'a Model, prices: &[f64], ticker: &Ticker) -> Counted<Self> {
        let rules = model.rules();
        let states = model.states().len();
        ticker.tick(6 * rules.len() as u64)?;
        let mut grammar = Grammar {
            model,
            uses: uses(states, rules.iter().map(|rule| &rule.inputs[..])),
            anchors: vec![None; states],
            order: Vec::new(),
            state_costs: vec![0.0; states],
            rule_costs: vec![None; rules.len()],
        };
        let mut missing_inputs = Vec::from_iter(rules.iter().map(|rule| rule.inputs.len()));
        let mut queue = Cheapest::default();
        for (number, rule) in rules.iter().enumerate() {
            if rule.inputs.is_empty() && is_natural(&rule.displacement) {
                grammar.offer(number, prices, &mut queue);
            }
        }
        while let Some((cost, rule)) = queue.pop() {
            let state = rules[rule].output;
            if grammar.anchors[state].is_some() {
                continue;
            }
            grammar.anchors[state] = Some(rule);
            grammar.state_costs[state] = cost;
            grammar.order.push(state);
            for Use { rule, .. } in grammar.uses[state].clone() {
                missing_inputs[rule] -= 1;
                if missing_inputs[rule] == 0 {
                    grammar.offer(rule, prices, &mut queue);
                }
            }
        }
        Ok(grammar)
    }

    /// Notes the cost of a rule whose inputs all have their anchors.
    fn offer(&mut self, number: usize, prices: &[f64], queue: &mut Cheapest) {
        let rule = self.rule(number);
        let price = |(counter, change): &(usize, BigInt)| {
            let tokens = change.to_f64()?.clamp(0.0, f64::MAX);
            Some(prices.get(*counter)? * tokens)
        };
        let tokens: f64 = rule.displacement.entries().iter().filter_map(price).sum();
        let inputs: f64 = rule
            .inputs
            .iter()
            .map(|&input| self.state_costs[input])
            .sum();
        let cost = 1.0 + tokens + inputs;
        self.rule_costs[number] = Some(cost);
        if self.anchors[rule.output].is_none() {
            queue.push(cost, number);
        }
    }

    pub fn rule(&self, number: usize) -> &'a Rule {
        &self.model.rules()[number]
    }

    /// Whether some derivation has `rule`, if guards are ignored.
    pub fn is_usable(&self, rule: usize) -> bool {
        self.rule_costs[rule].is_some()
    }

    pub fn usable_rules(&self) -> impl Iterator<Item = usize> {
        (0..self.rule_costs.len()).filter(|&rule| self.is_usable(rule))
    }

    pub fn is_anchor(&self, rule: usize) -> bool {
        self.anchors[self.rule(rule).output] == Some(rule)
    }

    /// The rule of each anchor, after those of its inputs.
    pub fn anchor_rules(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.order.iter().filter_map(|&state| self.anchors[state])
    }

    /// For each state, the counters of its anchor.
    pub fn anchor_points(&self) -> Vec<Vector> {
        let mut points = vec![Vector::default(); self.anchors.len()];
        for rule in self.anchor_rules().map(|rule| self.rule(rule)) {
            points[rule.output] = image(rule, &points);
        }
        points
    }

    /// What a derivation gains if `rule`, on anchors, takes the place of an anchor.
    pub fn detour(&self, rule: usize, anchor_points: &[Vector]) -> Vector {
        let rule = self.rule(rule);
        image(rule, anchor_points).plus_times(&BigInt::NEG_ONE, &anchor_points[rule.output])
    }

    pub fn paths(&self, root: usize, ticker: &Ticker) -> Counted<Paths> {
        ticker.tick(6 * self.rule_costs.len() as u64)?;
        let mut producers = vec![Vec::new(); self.anchors.len()];
        for (number, cost) in self.rule_costs.iter().enumerate() {
            let output = self.rule(number).output;
            producers[output].extend(cost.map(|cost| (number, cost - self.state_costs[output])));
        }
        let mut paths = Paths {
            parents: vec![None; self.anchors.len()],
            rules: Vec::new(),
        };
        // A rule is queued at what the cheapest derivation with it costs beyond the root's anchor.
        let mut queue = Cheapest::default();
        let mut reach = |state: usize, cost: f64, queue: &mut Cheapest| {
            for (rule, surcharge) in std::mem::take(&mut producers[state]) {
                queue.push(cost + surcharge.max(0.0), rule);
            }
        };
        reach(root, 0.0, &mut queue);
        while let Some((cost, rule)) = queue.pop() {
            paths.rules.push(rule);
            for &input in &self.rule(rule).inputs {
                if input != root && paths.parents[input].is_none() {
                    paths.parents[input] = Some(rule);
                    reach(input, cost, &mut queue);
                }
            }
        }
        Ok(paths)
    }
}

impl Paths {
    /// The rules between `state` and the root.
    pub fn up_from(&self, state: usize, grammar: &Grammar) -> impl Iterator<Item = usize> {
        let above = |&rule: &usize| self.parents[grammar.rule(rule).output];
        std::iter::successors(self.parents[state], above)
    }
}

/// What `rule` makes from one of `points` for each state.
fn image(rule: &Rule, points: &[Vector]) -> Vector {
    let add = |sum: Vector, &input: &usize| sum.plus(&points[input]);
    rule.inputs.iter().fold(rule.displacement.clone(), add)
}
