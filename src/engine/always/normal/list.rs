//! The normal forms that the external transitions reach, breadth first, and their proof.

use bvass_certificate::{
    BigInt, Firing, Home, NormalForm, NormalForms, Path, Residual, Step, Successor,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Batch, Strategy, Tokens};
use crate::engine::always::Configuration;
use crate::engine::always::graph::{Descent, Edge};
use crate::proof::builder::Builder;
use crate::proof::derivation::{Derivation, Draft, write_repeat};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, widened};

/// Why the exploration has stopped.
#[derive(Clone, Copy)]
pub enum End {
    Complete,
    /// Its turn is over.
    Paused,
    /// No edge leads from this node to another.
    Sink(usize),
}

/// How a node was first reached.
#[derive(Clone, Copy)]
enum Arrival {
    Initial(usize),
    Edge(usize),
}

pub struct List<'a> {
    pub strategy: Strategy<'a>,
    ticker: &'a Ticker<'a>,
    /// For each place, the external transitions that are tried where it is marked. A last entry has those that need no token.
    triggered: Vec<Vec<usize>>,
    tokens: Tokens,
    nodes: IndexSet<Box<[Entry]>, FxBuildHasher>,
    arrivals: Vec<Arrival>,
    /// So many nodes have their edges.
    expanded: usize,
    /// By increasing source, and within that by increasing rule.
    pub edges: Vec<Edge>,
    /// For each edge, its external transition and then the firings of the strategy.
    firings: Vec<Vec<Batch>>,
    /// For each initial marking, the firings to its normal form.
    initial_firings: Vec<Vec<Batch>>,
    /// What all that takes in a certificate, counted in non-zero counters.
    pub entries: usize,
}

impl<'a> List<'a> {
    /// The normal forms of the initial markings.
    pub fn new(strategy: Strategy<'a>, ticker: &'a Ticker) -> Counted<Self> {
        let net = strategy.net;
        let mut triggered = vec![Vec::new(); net.places() + 1];
        for (number, transition) in net.transitions.iter().enumerate() {
            let is_external = !strategy.contains(number) && strategy.joins[number].is_none();
            if is_external && !transition.effect.is_empty() {
                let rarest = transition
                    .needed()
                    .min_by_key(|&place| net.consumers[place].len());
                triggered[rarest.unwrap_or(net.places())].push(number);
            }
        }
        let mut list = List {
            strategy,
            ticker,
            triggered,
            tokens: Tokens::new(net.places()),
            nodes: IndexSet::default(),
            arrivals: Vec::new(),
            expanded: 0,
            edges: Vec::new(),
            firings: Vec::new(),
            initial_firings: Vec::new(),
            entries: 0,
        };
        for (number, initial) in net.initial.iter().enumerate() {
            list.tokens.start(&initial.effect, &list.strategy);
            list.initial_firings
                .push(list.tokens.normalise(&list.strategy, ticker)?);
            list.add_current(Arrival::Initial(number))?;
        }
        Ok(list)
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The node of the marking in hand, which is added if it is new.
    fn add_current(&mut self, arrival: Arrival) -> Counted<usize> {
        let marking = self.tokens.marking();
        let size = marking.len();
        let (node, is_new) = self.nodes.insert_full(marking.into());
        if is_new {
            self.arrivals.push(arrival);
            self.entries += 3 + size;
        }
        self.ticker.tick(6 + size as u64 / 2)?;
        Ok(node)
    }

    /// Goes on until the list is closed, or has a new sink, or the ticker has passed `until`.
    pub fn explore(&mut self, until: u64) -> Counted<End> {
        let net = self.strategy.net;
        while let Some(marking) = self.nodes.get_index(self.expanded).cloned() {
            if self.ticker.ticks() > until {
                return Ok(End::Paused);
            }
            let from = self.expanded;
            let places = marking
                .iter()
                .map(|entry| entry.place)
                .chain([net.places()]);
            let mut enabled =
                Vec::from_iter(places.flat_map(|place| &self.triggered[place]).copied());
            self.ticker.tick(1 + enabled.len() as u64 / 2)?;
            self.tokens.start_at_rest(&marking);
            enabled.retain(|&number| self.tokens.enables(&net.transitions[number]));
            enabled.sort_unstable();
            let mut is_sink = true;
            for transition in enabled {
                is_sink &= self.add_edge(from, &marking, transition)? == from;
            }
            self.expanded += 1;
            if is_sink && self.expanded < self.len() {
                return Ok(End::Sink(from));
            }
        }
        Ok(End::Complete)
    }

    /// Fires `transition` at the node `from`, which is `marking`, and returns the normal form of the result.
    fn add_edge(&mut self, from: usize, marking: &[Entry], transition: usize) -> Counted<usize> {
        let external = Batch {
            transition,
            times: 1,
        };
        self.tokens.start_at_rest(marking);
        self.tokens.fire(external, &self.strategy, self.ticker)?;
        let mut firings = self.tokens.normalise(&self.strategy, self.ticker)?;
        firings.insert(0, external);
        let to = self.add_current(Arrival::Edge(self.edges.len()))?;
        self.entries += firings.len();
        self.edges.push(Edge { from, to });
        self.firings.push(firings);
        Ok(to)
    }

    pub fn configuration(&self, node: usize) -> Configuration {
        Configuration {
            state: self.strategy.net.state,
            counters: widened(&self.nodes[node]),
        }
    }

    /// The firings by which `node` was first reached.
    pub fn derivation(&self, mut node: usize) -> Counted<Derivation> {
        let net = self.strategy.net;
        let mut backwards = Vec::new();
        let initial = loop {
            match self.arrivals[node] {
                Arrival::Initial(number) => break number,
                Arrival::Edge(edge) => {
                    backwards.push(&self.firings[edge]);
                    node = self.edges[edge].from;
                }
            }
        };
        backwards.push(&self.initial_firings[initial]);
        let mut draft = Draft::new(net.model);
        let mut line = net.draft_initial(&mut draft, initial);
        for batch in backwards.into_iter().rev().flatten() {
            line = net.transitions[batch.transition].draft(&mut draft, line, batch.times);
            self.ticker
                .tick(8 + draft.lines[line].counters.entries().len() as u64)?;
        }
        Ok(draft.finish(line))
    }

    /// A proof whose only home is that of `descent`.
    pub fn write(&self, descent: &Descent) -> Builder {
        let net = self.strategy.net;
        let mut markings = Vec::from_iter(self.nodes.iter().map(|marking| NormalForm {
            marking: widened(marking),
            ..NormalForm::default()
        }));
        for (edge, batches) in self
            .edges
            .iter()
            .zip(&self.firings)
            .filter(|(_, batches)| batches.len() > 1)
        {
            markings[edge.from].successors.push(Successor {
                rule: net.transitions[batches[0].transition].rule,
                firings: self.written(&batches[1..]),
            });
        }
        let mut builder = Builder::new(net.model);
        let mut runs = FxHashMap::default();
        for &edge in &descent.edges {
            let batches = self.firings[edge].iter();
            let path: Path = batches
                .map(|batch| self.run(*batch, &mut runs, &mut builder))
                .collect();
            markings[self.edges[edge].from].path = path;
        }
        let others = descent.edges.iter().map(|&edge| self.edges[edge].from);
        let order = descent.home.iter().copied().chain(others);
        let strategy = self
            .strategy
            .members()
            .map(|transition| net.transitions[transition].rule);
        builder.certificate.homes = vec![Home::NormalForms(NormalForms {
            state: net.state,
            strategy: strategy.collect(),
            residuals: self.residuals(),
            markings: order
                .map(|node| std::mem::take(&mut markings[node]))
                .collect(),
        })];
        builder
    }

    /// For each rule, the firings of the strategy before and after it that the proof rule needs.
    fn residuals(&self) -> Vec<Residual> {
        let net = self.strategy.net;
        let mut residuals = vec![Residual::default(); net.model.rules().len()];
        for (initial, firings) in net.initial.iter().zip(&self.initial_firings) {
            residuals[initial.rule].after = self.written(firings);
        }
        for (number, transition) in net.transitions.iter().enumerate() {
            let residual = &mut residuals[transition.rule];
            if self.strategy.contains(number) {
                residual.before = self.written(&[Batch {
                    transition: number,
                    times: 1,
                }]);
            } else if let Some(join) = &self.strategy.joins[number] {
                residual.before = self.written(&join.before);
                residual.after = self.written(&join.after);
            }
        }
        residuals
    }

    /// `batches`, as a certificate has them.
    fn written(&self, batches: &[Batch]) -> Vec<Firing> {
        let firing = |batch: &Batch| Firing {
            rule: self.strategy.net.transitions[batch.transition].rule,
            times: batch.times.into(),
        };
        batches.iter().map(firing).collect()
    }

    /// The step that proves `batch` as a run. `runs` has that of each transition so far.
    fn run(
        &self,
        batch: Batch,
        runs: &mut FxHashMap<usize, usize>,
        builder: &mut Builder,
    ) -> usize {
        let once = *runs.entry(batch.transition).or_insert_with(|| {
            let rules = self.strategy.net.transitions[batch.transition].rules();
            let edge = |rule| {
                builder.step(Step::Edge {
                    rule,
                    open: 0,
                    others: Vec::new(),
                })
            };
            let edges = Vec::from_iter(rules.map(edge));
            builder.chain(&edges)
        });
        write_repeat(builder, once, &BigInt::from(batch.times))
    }
}
