//! The graph of all reachable configurations. Each leads to a bottom component, so one of each is a home.

use bvass_certificate::{Home, Invariant, Model, Path, Region, Step, Vector};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Configuration;
use super::graph::{Descent, Edge};
use super::normal::PlainNet;
use super::search::Search;
use crate::Error;
use crate::engine::net::most_entries;
use crate::engine::{Delegate, Engine, Problem, Results};
use crate::model::evaluate::is_natural;
use crate::model::system::{choices_with, uses};
use crate::proof::builder::Builder;
use crate::proof::derivation::{Derivation, Draft, Move};
use crate::ticks::{Counted, Ticker};

/// The ticks for applying a rule, beside those for its counters.
const TICKS_PER_APPLICATION: u64 = 8;

/// The engine of this module.
pub struct Listed(pub Delegate);

impl Engine for Listed {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_aims()?;
        if PlainNet::of(problem.model).is_some() && !problem.has_one_engine() {
            return Err(Error::unsupported(
                "the normal forms of a net are a shorter list",
            ));
        }
        Ok(())
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let mut search = Search::new(problem, self.0, ticker, results);
        let graph = Graph::of(problem.model, most_entries(problem.options), ticker)?;
        ticker.tick(16 * (graph.nodes.len() + graph.edges.len()) as u64)?;
        let descent = Descent::of(graph.nodes.len(), &graph.edges);
        let home = Vec::from_iter(descent.home.iter().map(|&node| graph.nodes[node].clone()));
        let derive = |position: usize| Ok(graph.derivation(descent.home[position]));
        search.conclude_from(graph.write(&descent), &home, derive)
    }
}

/// A rule, and the node for each of its inputs.
#[derive(Clone)]
struct Application {
    rule: usize,
    inputs: Vec<usize>,
}

struct Graph<'a> {
    model: &'a Model,
    nodes: IndexSet<Configuration, FxBuildHasher>,
    /// For each node, how it was first reached.
    arrivals: Vec<Application>,
    edges: Vec<Edge>,
    /// For each edge, how it is made. Its other inputs are nodes.
    moves: Vec<Move>,
    /// What the graph takes in memory, counted in non-zero counters.
    entries: usize,
}

impl<'a> Graph<'a> {
    /// The whole graph, breadth first. Fails once its size is over `most_entries`.
    fn of(model: &'a Model, most_entries: usize, ticker: &Ticker) -> Counted<Self> {
        let mut graph = Graph {
            model,
            nodes: IndexSet::default(),
            arrivals: Vec::new(),
            edges: Vec::new(),
            moves: Vec::new(),
            entries: 0,
        };
        let rules = model.rules();
        for rule in (0..rules.len()).filter(|&rule| rules[rule].inputs.is_empty()) {
            graph.apply(rule, &[], ticker)?;
        }
        let uses = uses(
            model.states().len(),
            rules.iter().map(|rule| &rule.inputs[..]),
        );
        let mut expanded = vec![Vec::new(); model.states().len()];
        let mut next = 0;
        while let Some(state) = graph.nodes.get_index(next).map(|node| node.state) {
            expanded[state].push(next);
            for used in &uses[state] {
                let known = |state: usize| &expanded[state][..];
                choices_with(
                    &rules[used.rule].inputs,
                    used.position,
                    next,
                    known,
                    |inputs| {
                        if graph.entries > most_entries {
                            return Err(Error::unsupported(
                                "there are too many configurations to list",
                            )
                            .into());
                        }
                        graph.apply(used.rule, inputs, ticker)
                    },
                )?;
            }
            next += 1;
        }
        Ok(graph)
    }

    /// Adds what `rule` makes of the nodes `inputs`, if that is natural, with an edge from each.
    fn apply(&mut self, rule: usize, inputs: &[usize], ticker: &Ticker) -> Counted {
        let applied = &self.model.rules()[rule];
        let add = |sum: Vector, &input: &usize| sum.plus(&self.nodes[input].counters);
        let counters = inputs.iter().fold(applied.displacement.clone(), add);
        let words: u64 = counters
            .entries()
            .iter()
            .map(|(_, value)| 1 + value.bits() / 64)
            .sum();
        ticker.tick(TICKS_PER_APPLICATION + words * (1 + inputs.len() as u64))?;
        if !is_natural(&counters) {
            return Ok(());
        }
        let state = applied.output;
        let (to, is_new) = self.nodes.insert_full(Configuration { state, counters });
        if is_new {
            self.entries += 3 + words as usize;
            let inputs = inputs.to_vec();
            self.arrivals.push(Application { rule, inputs });
        }
        for (open, &from) in inputs.iter().enumerate().filter(|&(_, &from)| from != to) {
            self.entries += 1;
            self.edges.push(Edge { from, to });
            self.moves.push(Move::through(rule, inputs, open));
        }
        Ok(())
    }

    /// A proof whose only home is that of `descent`.
    fn write(&self, descent: &Descent) -> Builder {
        let mut builder = Builder::new(self.model);
        // Step `n` proves node `n`. Those that no run uses are trimmed later.
        for Application { rule, inputs } in self.arrivals.iter().cloned() {
            let offset = Vector::default();
            builder.step(Step::Apply {
                rule,
                inputs,
                offset,
            });
        }
        let periods = builder.period_set([]);
        let point = |node: usize| Region {
            state: self.nodes[node].state,
            base: self.nodes[node].counters.clone(),
            periods,
        };
        let mut sets = Vec::from_iter(descent.home.iter().map(|&node| point(node)));
        let mut paths = vec![Path::new(); sets.len()];
        for &edge in &descent.edges {
            let Move { rule, open, others } = self.moves[edge].clone();
            sets.push(point(self.edges[edge].from));
            paths.push(vec![builder.step(Step::Edge { rule, open, others })]);
        }
        let cases = Vec::new();
        builder.certificate.invariants = vec![Invariant::Sets { sets, cases }];
        builder.certificate.homes = vec![Home::Listed {
            invariant: 0,
            paths,
        }];
        builder
    }

    /// The derivation by which `node` was first reached.
    fn derivation(&self, node: usize) -> Derivation {
        let mut draft = Draft::new(self.model);
        // The nodes are distinct, so each gets the line of its own number.
        for Application { rule, inputs } in &self.arrivals[..=node] {
            draft.apply(*rule, inputs.clone());
        }
        draft.finish(node)
    }
}
