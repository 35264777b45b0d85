//! A tree of firings that enables as many transitions as it can, with about one firing for each.
//!
//! It follows a strategy to the end, and then goes back to each choice that it has passed.

use bvass_certificate::{Step, Vector};

use crate::engine::always::normal::{PlainNet, Recipe, Strategy, Transition};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, sum};
use crate::tuning::always::{COVERAGE_TICKS, FIRST_ALLOWANCE};

/// That tree. Each node holds its whole marking, so a wide fork costs the square of its width.
pub struct Coverage<'a> {
    net: &'a PlainNet<'a>,
    nodes: Vec<Node<'a>>,
    /// For each transition, the first node that enables it.
    enabled_at: Vec<Option<usize>>,
    /// For each place, its consumers that no node enables.
    waiting: Vec<Vec<usize>>,
    /// The transitions outside the strategy, in the order in which they were enabled.
    choices: Vec<usize>,
}

struct Node<'a> {
    marking: Vec<Entry>,
    /// What was fired to get here, and at which node. An initial marking has no such node.
    transition: &'a Transition,
    parent: Option<usize>,
}

/// How far the strategy is followed after a choice.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    /// While it fires transitions for the first time. That is enough where blocks are nested.
    WhileNew,
    ToRest,
}

impl<'a> Coverage<'a> {
    pub fn of(net: &'a PlainNet, ticker: &Ticker) -> Counted<Self> {
        let mut coverage = Coverage {
            net,
            nodes: Vec::new(),
            enabled_at: vec![None; net.transitions.len()],
            waiting: net.consumers.clone(),
            choices: Vec::new(),
        };
        let strategy = Strategy::towards_roots(net, Recipe::default(), ticker)?;
        coverage.explore(&strategy, Depth::WhileNew, ticker)?;
        let ticks = FIRST_ALLOWANCE.get() + COVERAGE_TICKS.get() * net.transitions.len() as u64;
        ticker.attempt(ticks, || coverage.explore(&strategy, Depth::ToRest, ticker))?;
        Ok(coverage)
    }

    pub fn enables(&self, transition: usize) -> bool {
        self.enabled_at[transition].is_some()
    }

    fn explore(&mut self, strategy: &Strategy, depth: Depth, ticker: &Ticker) -> Counted {
        if !self.enabled_at.contains(&None) {
            return Ok(());
        }
        let net = self.net;
        for initial in &net.initial {
            self.follow(initial, None, strategy, depth, ticker)?;
        }
        let mut next = 0;
        while let Some(&choice) = self.choices.get(next) {
            self.follow(
                &net.transitions[choice],
                self.enabled_at[choice],
                strategy,
                depth,
                ticker,
            )?;
            next += 1;
        }
        Ok(())
    }

    /// Fires `first` at the node `start`, and then the strategy. The latest transition to be enabled goes first,
    /// so that few branches are open at once and the markings stay small.
    fn follow(
        &mut self,
        first: &'a Transition,
        start: Option<usize>,
        strategy: &Strategy,
        depth: Depth,
        ticker: &Ticker,
    ) -> Counted {
        let net = self.net;
        let mut agenda = Vec::new();
        let mut node = self.fire(first, start, strategy, &mut agenda, ticker)?;
        let mut woken = self.nodes[node].marking.clone();
        loop {
            if depth == Depth::ToRest {
                agenda.extend(woken.iter().flat_map(|entry| strategy.needing(entry.place)));
            }
            let marking = &self.nodes[node].marking;
            let mut latest =
                std::iter::from_fn(|| agenda.pop()).map(|number| &net.transitions[number]);
            let Some(transition) = latest.find(|transition| transition.is_enabled_at(marking))
            else {
                return Ok(());
            };
            node = self.fire(transition, Some(node), strategy, &mut agenda, ticker)?;
            woken.clone_from(&transition.effect);
        }
    }

    /// Adds the node after `transition`. What it is the first to enable goes on the `agenda`, or among the choices.
    fn fire(
        &mut self,
        transition: &'a Transition,
        parent: Option<usize>,
        strategy: &Strategy,
        agenda: &mut Vec<usize>,
        ticker: &Ticker,
    ) -> Counted<usize> {
        let net = self.net;
        let before = parent.map_or(&[][..], |parent| &self.nodes[parent].marking);
        let marking = sum(before, &transition.effect);
        let node = self.nodes.len();
        let mut candidates: Vec<usize> = Vec::new();
        for place in transition.raised() {
            self.waiting[place].retain(|&number| self.enabled_at[number].is_none());
            candidates.extend(&self.waiting[place]);
        }
        if parent.is_none() {
            candidates.extend(&net.unguarded);
        }
        ticker.tick(4 + (marking.len() + candidates.len()) as u64)?;
        for number in candidates {
            if self.enabled_at[number].is_none() && net.transitions[number].is_enabled_at(&marking)
            {
                self.enabled_at[number] = Some(node);
                let list = if strategy.contains(number) {
                    &mut *agenda
                } else {
                    &mut self.choices
                };
                list.push(number);
            }
        }
        self.nodes.push(Node {
            marking,
            transition,
            parent,
        });
        Ok(node)
    }

    /// Writes the tree. Returns for each transition the step that proves a marking which enables it, if there is one.
    pub fn write(&self, builder: &mut Builder) -> Vec<Option<usize>> {
        let mut facts: Vec<Option<usize>> = Vec::new();
        for node in &self.nodes {
            let mut fact = node.parent.and_then(|parent| facts[parent]);
            for rule in node.transition.rules() {
                let inputs = Vec::from_iter(fact);
                let offset = Vector::default();
                fact = Some(builder.step(Step::Apply {
                    rule,
                    inputs,
                    offset,
                }));
            }
            facts.push(fact);
        }
        self.enabled_at.iter().map(|node| facts[(*node)?]).collect()
    }
}
