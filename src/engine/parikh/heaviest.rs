//! The heaviest derivation of each state, where each counter has a weight of any sign. Guards play no part.
//!
//! The method is Bellman and Ford's. A state's tree is replaced only by a heavier one, so a tree that has a state
//! twice on one path has a *pump* between the two, a context whose repetition gains weight for ever.

use std::collections::VecDeque;

use bvass_certificate::{BigInt, Vector};
use rustc_hash::FxHashSet;

use super::grammar::Grammar;
use crate::math::Int;
use crate::model::evaluate::dot;
use crate::model::system::{Inputs, Use};
use crate::ticks::{Counted, Ticker};
use crate::tuning::fold::NEAR_ANCESTORS;

/// A rule applied to earlier trees.
pub struct Tree {
    pub rule: usize,
    pub inputs: Inputs,
    pub weight: Int,
    /// The most rules on a path from its top to an anchor.
    height: usize,
    /// The position of an input with the greatest height, if it has inputs. Those inputs make its *spine*.
    pub tallest: usize,
}

/// Two trees of one state, of which `bottom` is on the spine of `top`.
#[derive(Clone, Copy)]
pub struct Pump {
    pub state: usize,
    pub top: usize,
    pub bottom: usize,
}

/// Why a state has no heaviest derivation.
#[derive(Clone, Copy)]
pub enum Growth {
    Pump(Pump),
    /// This input of one of its rules has none.
    Through(Use),
}

/// That a state was met on the spine of a tree.
#[derive(Clone, Copy)]
struct Visit {
    spine_of: usize,
    /// The state's own tree there.
    tree: usize,
}

pub struct Heaviest<'a> {
    grammar: &'a Grammar<'a>,
    ticker: &'a Ticker<'a>,
    /// The weight of each rule's displacement.
    gains: Vec<Int>,
    pub trees: Vec<Tree>,
    /// For each productive state, its heaviest tree so far.
    pub best: Vec<Option<usize>>,
    pub growth: Vec<Option<Growth>>,
    /// The states that grow, each after the input through which it does.
    pub growing: Vec<usize>,
    /// For each state, the latest one.
    visits: Vec<Option<Visit>>,
}

impl<'a> Heaviest<'a> {
    /// Starts from the anchors.
    pub fn new(grammar: &'a Grammar, weights: &Vector, ticker: &'a Ticker) -> Counted<Self> {
        let rules = grammar.model.rules();
        ticker.tick(2 * rules.len() as u64)?;
        let states = grammar.anchors.len();
        let mut search = Heaviest {
            grammar,
            ticker,
            gains: rules
                .iter()
                .map(|rule| dot(&rule.displacement, weights).into())
                .collect(),
            trees: Vec::new(),
            best: vec![None; states],
            growth: vec![None; states],
            growing: Vec::new(),
            visits: vec![None; states],
        };
        for rule in grammar.anchor_rules() {
            let anchor = Tree {
                height: 0,
                ..search.tree(rule)
            };
            search.keep(anchor);
        }
        Ok(search)
    }

    /// Improves the trees until none can be, or until `is_enough`. It tries `rules` first, in that order.
    pub fn improve(
        &mut self,
        rules: impl Iterator<Item = usize>,
        is_enough: impl Fn(&Self) -> bool,
    ) -> Counted {
        let mut queue = VecDeque::from_iter(rules);
        let mut is_queued = vec![false; self.gains.len()];
        for &rule in &queue {
            is_queued[rule] = true;
        }
        while let Some(rule) = queue.pop_front() {
            self.ticker.tick(2)?;
            is_queued[rule] = false;
            let state = self.grammar.rule(rule).output;
            let tree = self.tree(rule);
            if self.growth[state].is_some() || self.weight(state) >= Some(&tree.weight) {
                continue;
            }
            self.keep(tree);
            self.look_for_pump()?;
            if is_enough(self) {
                break;
            }
            for &Use { rule, .. } in &self.grammar.uses[state] {
                if self.grammar.is_usable(rule) && !std::mem::replace(&mut is_queued[rule], true) {
                    queue.push_back(rule);
                }
            }
        }
        Ok(())
    }

    /// The weight of the best tree of `state`.
    pub fn weight(&self, state: usize) -> Option<&Int> {
        self.best[state].map(|tree| &self.trees[tree].weight)
    }

    /// For each state, the weight of its heaviest derivation, once no tree can be improved.
    pub fn maxima(&self) -> Vec<Option<BigInt>> {
        let maximum = |state: usize| self.weight(state).filter(|_| self.growth[state].is_none());
        (0..self.best.len())
            .map(|state| maximum(state).map(Int::big))
            .collect()
    }

    /// `rule` on the best trees of its inputs, which are productive.
    fn tree(&self, rule: usize) -> Tree {
        let states = &self.grammar.rule(rule).inputs;
        let inputs = Inputs::from_iter(states.iter().filter_map(|&state| self.best[state]));
        let below: Int = inputs
            .iter()
            .map(|&input| self.trees[input].weight.clone())
            .sum();
        // Among equals, a state that the rule also makes shows a pump at once.
        let output = self.grammar.rule(rule).output;
        let rank = |&position: &usize| {
            (
                self.trees[inputs[position]].height,
                states[position] == output,
            )
        };
        let tallest = (0..inputs.len()).max_by_key(rank).unwrap_or(0);
        Tree {
            rule,
            weight: below + &self.gains[rule],
            height: 1 + inputs
                .get(tallest)
                .map_or(0, |&input| self.trees[input].height),
            tallest,
            inputs,
        }
    }

    fn keep(&mut self, tree: Tree) {
        self.best[self.grammar.rule(tree.rule).output] = Some(self.trees.len());
        self.trees.push(tree);
    }

    /// `top`, and the trees on its spine.
    pub fn spine(&self, top: usize) -> impl Iterator<Item = usize> + use<'_> {
        let below = |&tree: &usize| {
            self.trees[tree]
                .inputs
                .get(self.trees[tree].tallest)
                .copied()
        };
        std::iter::successors(Some(top), below)
    }

    /// Looks down the spine of the newest tree for a state that repeats.
    ///
    /// Most calls follow only the top of the spine. At a height that is a power of two they follow it down to the
    /// anchors, so no pump is missed.
    fn look_for_pump(&mut self) -> Counted {
        let newest = self.trees.len() - 1;
        let reach = NEAR_ANCESTORS.get() << self.trees[newest].height.trailing_zeros();
        let spine = Vec::from_iter(self.spine(newest).take(reach));
        self.ticker.tick(4 + spine.len() as u64 / 4)?;
        for bottom in spine {
            let state = self.grammar.rule(self.trees[bottom].rule).output;
            let visit = Visit {
                spine_of: newest,
                tree: bottom,
            };
            if let Some(earlier) = self.visits[state].replace(visit)
                && earlier.spine_of == newest
            {
                let top = earlier.tree;
                return self.grow(state, Growth::Pump(Pump { state, top, bottom }));
            }
        }
        Ok(())
    }

    /// Notes that `state` has no heaviest derivation, and so neither has any state above it.
    fn grow(&mut self, state: usize, growth: Growth) -> Counted {
        let mut pending = VecDeque::from([(state, growth)]);
        while let Some((state, growth)) = pending.pop_front() {
            self.ticker.tick(1)?;
            if self.growth[state].is_some() {
                continue;
            }
            self.growth[state] = Some(growth);
            self.growing.push(state);
            for &user in &self.grammar.uses[state] {
                if self.grammar.is_usable(user.rule) {
                    pending.push_back((self.grammar.rule(user.rule).output, Growth::Through(user)));
                }
            }
        }
        Ok(())
    }

    /// The pump that makes `state` grow, if it does.
    pub fn pump_below(&self, mut state: usize) -> Option<Pump> {
        loop {
            match self.growth[state]? {
                Growth::Pump(pump) => return Some(pump),
                Growth::Through(Use { rule, position }) => {
                    state = self.grammar.rule(rule).inputs[position]
                }
            }
        }
    }

    /// The rules of the tree `top`, down to its anchors and to the tree `bottom` on its spine.
    pub fn rules_of(&self, top: usize, bottom: Option<usize>) -> Vec<usize> {
        let mut pending = Vec::new();
        let mut rules = Vec::new();
        for tree in self.spine(top).take_while(|&tree| Some(tree) != bottom) {
            let Tree {
                rule,
                inputs,
                tallest,
                ..
            } = &self.trees[tree];
            rules.push(*rule);
            let beside = inputs
                .iter()
                .enumerate()
                .filter(|(position, _)| position != tallest);
            pending.extend(beside.map(|(_, &input)| input));
        }
        let mut seen = FxHashSet::default();
        while let Some(tree) = pending.pop() {
            if self.trees[tree].height > 0 && seen.insert(tree) {
                rules.push(self.trees[tree].rule);
                pending.extend(&self.trees[tree].inputs);
            }
        }
        rules
    }
}
