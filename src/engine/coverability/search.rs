//! The Karp-Miller construction, on the nodes that no other covers.
//!
//! A new node is compared with its ancestors in its state. If the cycle between them lowers only ω-counters, what
//! it raises becomes ω. If it uses up a counter, the search *jumps*: it also takes the cycle as often as it can, and
//! half as often. So a pump is found even behind a loop of 2^64 rounds, although the construction will not end then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bvass_certificate::{BigInt, Model, Quantity, Vector};
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::nodes::{Cycle, Leg, Node, Nodes, Origin};
use crate::model::evaluate::value_at;
use crate::model::system::{Use, Uses, choices_with, uses};
use crate::proof::derivation::Move;
use crate::proof::runs::Run;
use crate::ticks::{Counted, Ticker};
use crate::tuning::coverability::SHORTEST_JUMP;
use crate::tuning::fold::NEAR_ANCESTORS;

pub struct Search<'a> {
    pub nodes: Nodes<'a>,
    ticker: &'a Ticker<'a>,
    uses: Uses,
    /// For each node.
    marks: Vec<Mark>,
    /// For each state, the nodes that no other covers.
    pub maximal: Vec<Vec<usize>>,
    /// Those of them that have been expanded.
    expanded: Vec<Vec<usize>>,
    /// Nodes by their number of ω-counters, and then the oldest first.
    broadest: BinaryHeap<(usize, Reverse<usize>)>,
    /// No older node is left to expand. The two orders take turns, so that neither starves the other.
    oldest: usize,
    is_turn_of_oldest: bool,
}

/// What the search keeps about a node.
struct Mark {
    /// It has been expanded, or is covered and need not be.
    is_done: bool,
    /// The most nodes on a path below it.
    depth: usize,
    /// The displacement of a cycle, if this node lies on a chain of its rounds for which a jump has been made.
    /// No further jump starts here.
    jumped: Option<Vector>,
}

impl<'a> Search<'a> {
    /// A search that has what the initial rules give.
    pub fn start(model: &'a Model, ticker: &'a Ticker) -> Counted<Self> {
        let states = model.states().len();
        ticker.tick(2 * model.rules().len() as u64)?;
        let mut search = Search {
            nodes: Nodes {
                model,
                list: Vec::new(),
            },
            ticker,
            uses: uses(states, model.rules().iter().map(|rule| &rule.inputs[..])),
            marks: Vec::new(),
            maximal: vec![Vec::new(); states],
            expanded: vec![Vec::new(); states],
            broadest: BinaryHeap::new(),
            oldest: 0,
            is_turn_of_oldest: false,
        };
        for (number, rule) in model.rules().iter().enumerate() {
            if rule.inputs.is_empty() {
                search.fire(number, &[])?;
            }
        }
        Ok(search)
    }

    /// Expands one node. Returns `false` if none is left.
    pub fn advance(&mut self) -> Counted<bool> {
        let Some(node) = self.next_node() else {
            return Ok(false);
        };
        self.marks[node].is_done = true;
        let state = self.nodes.list[node].state;
        self.expanded[state].push(node);
        for Use { rule, position } in self.uses[state].clone() {
            let states = &self.nodes.model.rules()[rule].inputs;
            // Firing may cover some of these nodes, so it works on a copy.
            let copy = |&state: &usize| (state, self.expanded[state].clone());
            let known = FxHashMap::from_iter(states.iter().map(copy));
            if known[&state].last() != Some(&node) {
                break;
            }
            let fire = |inputs: &[usize]| self.fire(rule, inputs);
            choices_with(states, position, node, |state| &known[&state], fire)?;
        }
        Ok(true)
    }

    /// The node to expand. It is in turn the oldest, and the one with the most ω-counters.
    fn next_node(&mut self) -> Option<usize> {
        self.is_turn_of_oldest = !self.is_turn_of_oldest;
        if self.is_turn_of_oldest {
            self.oldest += self.marks[self.oldest..]
                .iter()
                .position(|mark| !mark.is_done)?;
            return Some(self.oldest);
        }
        let mut nodes = std::iter::from_fn(|| self.broadest.pop()).map(|(_, Reverse(node))| node);
        nodes.find(|&node| !self.marks[node].is_done)
    }

    /// The greatest value of `quantity` at the base of a node, and that node.
    pub fn highest(&self, quantity: &Quantity) -> Counted<Option<(BigInt, usize)>> {
        self.ticker.tick(1 + self.marks.len() as u64 / 4)?;
        let scope = self.nodes.model.scope(quantity.state);
        let nodes = self
            .nodes
            .list
            .iter()
            .zip(0..)
            .filter(|(node, _)| scope.contains(&node.state));
        let values =
            nodes.map(|(node, number)| (value_at(&quantity.term, &node.base), Reverse(number)));
        Ok(values.max().map(|(value, Reverse(node))| (value, node)))
    }

    /// A node that covers `node`, if there is one.
    pub fn cover_of(&self, node: &Node) -> Counted<Option<usize>> {
        let maximal = &self.maximal[node.state];
        let position = maximal
            .iter()
            .rposition(|&other| self.nodes.list[other].covers(node));
        self.ticker
            .tick((maximal.len() - position.unwrap_or(0)) as u64)?;
        Ok(position.map(|position| maximal[position]))
    }

    /// Applies `rule` to the nodes `inputs`, and accelerates the cycles that end in the result.
    fn fire(&mut self, rule: usize, inputs: &[usize]) -> Counted {
        let entries: usize = inputs
            .iter()
            .map(|&input| self.nodes.list[input].base.entries().len())
            .sum();
        self.ticker.tick(12 + 3 * entries as u64)?;
        let Some(node) = self.keep(self.nodes.applied(rule, inputs), None)? else {
            return Ok(());
        };
        let mut latest = node;
        for position in 0..inputs.len() {
            for (ancestor, cycle) in self.cycles(node, position)? {
                latest = self.accelerate(latest, ancestor, cycle)?;
            }
        }
        Ok(())
    }

    /// Adds `node`, unless there is none or another covers it.
    fn keep(&mut self, node: Option<Node>, jumped: Option<Vector>) -> Counted<Option<usize>> {
        let Some(node) = node else { return Ok(None) };
        if self.cover_of(&node)?.is_some() {
            return Ok(None);
        }
        let number = self.marks.len();
        let maximal = &mut self.maximal[node.state];
        self.ticker.tick(16 + maximal.len() as u64)?;
        for covered in maximal.extract_if(.., |other| node.covers(&self.nodes.list[*other])) {
            self.marks[covered].is_done = true;
            self.expanded[node.state].retain(|&other| other != covered);
        }
        maximal.push(number);
        let below = match &node.origin {
            Origin::Rule { inputs, .. } => {
                inputs.iter().map(|&input| self.marks[input].depth).max()
            }
            Origin::Pump { from, .. } | Origin::Jump { from, .. } => Some(self.marks[*from].depth),
        };
        self.marks.push(Mark {
            is_done: false,
            depth: below.map_or(0, |depth| depth + 1),
            jumped,
        });
        self.broadest
            .push((node.period.entries().len(), Reverse(number)));
        self.nodes.list.push(node);
        Ok(Some(number))
    }

    /// The ancestors of `top` in its state, each with the cycle from there. They lie on the path that starts with
    /// input number `position`, and goes on through the deepest inputs.
    ///
    /// To keep deep searches cheap, most calls follow only the start of that path. At a depth that is a power of two
    /// they follow all of it.
    fn cycles(&self, top: usize, position: usize) -> Counted<Vec<(usize, Cycle)>> {
        let list = &self.nodes.list;
        let reach = NEAR_ANCESTORS.get() << self.marks[top].depth.trailing_zeros();
        let mut cycles = Vec::new();
        let mut legs = Vec::new();
        let mut run = Run::default();
        let mut node = top;
        while legs.len() < reach {
            self.ticker
                .tick(12 + 2 * run.displacement.entries().len() as u64)?;
            let (leg, first, below) = match &list[node].origin {
                Origin::Rule { rule, inputs } => {
                    let deepest =
                        (0..inputs.len()).max_by_key(|&input| self.marks[inputs[input]].depth);
                    let Some(open) =
                        deepest.map(|deepest| if node == top { position } else { deepest })
                    else {
                        break;
                    };
                    let edge = Move::through(*rule, inputs, open);
                    let first = Run::edge(self.nodes.sum(*rule, &edge.others));
                    (Leg::Edge(edge), first, inputs[open])
                }
                Origin::Jump {
                    from,
                    cycle,
                    rounds,
                } => (Leg::Jump(node), cycle.run.repeated(rounds), *from),
                Origin::Pump { from, .. } => {
                    node = *from;
                    continue;
                }
            };
            legs.push(leg);
            run = first.then(&run);
            node = below;
            // Beyond the nearest few, only a pump is worth its cycle.
            let is_wanted = || cycles.len() < NEAR_ANCESTORS.get() || list[top].covers(&list[node]);
            if list[node].state == list[top].state && is_wanted() {
                let legs = legs.iter().rev().cloned().collect();
                cycles.push((
                    node,
                    Cycle {
                        legs,
                        run: run.clone(),
                    },
                ));
            }
        }
        Ok(cycles)
    }

    /// Pumps or jumps `cycle`, which starts at `ancestor`, from `node`. Returns the node with the most ω-counters.
    fn accelerate(&mut self, node: usize, ancestor: usize, cycle: Cycle) -> Counted<usize> {
        let start = &self.nodes.list[node];
        let is_limited = |counter: usize| !start.is_omega(counter);
        let gain = cycle.run.displacement.clone();
        let mut changes = gain.entries().iter();
        if !changes.any(|(counter, change)| change.is_positive() && is_limited(*counter)) {
            return Ok(node);
        }
        let Some(rounds) = cycle.run.most_rounds_by(&start.base, is_limited) else {
            return Ok(self
                .keep(self.nodes.pumped(node, cycle), None)?
                .unwrap_or(node));
        };
        if rounds < SHORTEST_JUMP.get().into() || self.marks[node].jumped.is_some() {
            return Ok(node);
        }
        // One jump serves a whole chain of rounds.
        if self.marks[ancestor].jumped.as_ref() != Some(&gain) {
            for rounds in [&rounds / 2, rounds] {
                self.keep(
                    self.nodes.jumped(node, cycle.clone(), rounds),
                    Some(gain.clone()),
                )?;
            }
        }
        self.marks[node].jumped = Some(gain);
        Ok(node)
    }
}
