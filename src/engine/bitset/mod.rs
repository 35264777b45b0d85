//! The sieve: the reachable set of a two-counter model with small displacements, on machine integers and bitmaps.
//!
//! With every period that cycles give, there are too many kinds of set. With only the two extremal ones, there
//! is a base for each class modulo those. The sieve takes the few that make the most bases needless.
//!
//! | module | job |
//! |---|---|
//! | [`settle`] | tries a component again and again |
//! | [`saturate`], [`queue`], [`images`] | one attempt: apply the rules, lowest sets first |
//! | [`offers`], [`choose`], [`rays`], [`library`] | at a pause, find cycles and keep the best |
//! | [`known`], [`kinds`], [`coverage`], [`marks`] | the sets so far, and whether one contains another |
//! | [`close`], [`write`] | the witnesses, and the certificate |
//!
//! It is not known to terminate, and gives up where the bases grow too large. Other searches run beside it.

mod choose;
mod close;
mod coverage;
mod images;
mod kinds;
mod known;
mod library;
mod marks;
mod offers;
mod queue;
mod rays;
mod saturate;
mod settle;
#[cfg(test)]
mod tests;
mod write;

use bvass_certificate::{Certificate, Model, Rule};
use close::Closure;
use kinds::{Kind, Kinds};
use known::Known;
use library::Rotation;
use write::Writer;

use super::exact::answer_all;
use super::open_goals::OpenGoals;
use super::{Engine, Problem, Results};
use crate::Error;
use crate::math::Pair;
use crate::model::system::{self, Inputs, Uses};
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Stop, Ticker};

/// The largest displacement that the sieve takes on, either way.
const LARGEST_DISPLACEMENT: i32 = 255;
/// The most inputs of a rule. With more, a sum of bases could overflow.
const MOST_INPUTS: usize = 16;

struct SmallRule {
    inputs: Inputs,
    output: usize,
    displacement: Pair,
}

/// The natural points of `state(base + Per(kind))`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Area {
    pub state: usize,
    pub base: Pair,
    pub kind: Kind,
}

/// A set that is reachable in full: part of a rule's image, with more periods.
#[derive(Clone)]
struct Node {
    state: usize,
    base: Pair,
    kind: Kind,
    rule: usize,
    inputs: Inputs,
    pumps: Vec<Rotation>,
}

impl Node {
    fn area(&self) -> Area {
        Area {
            state: self.state,
            base: self.base,
            kind: self.kind,
        }
    }
}

struct Sieve<'a> {
    ticker: &'a Ticker<'a>,
    rules: Vec<SmallRule>,
    uses: Uses,
    /// For each state.
    component_of: Vec<usize>,
    kinds: Kinds<'a>,
    /// Those of all attempts, since a cycle may rest on the nodes of an earlier one.
    nodes: Vec<Node>,
    /// For each state.
    known: Vec<Known>,
}

fn too_large() -> Stop {
    Error::unsupported("the bases grow too large for the sieve").into()
}

/// The rules of `model`, on machine integers.
fn small_rules(model: &Model) -> Result<Vec<SmallRule>, Error> {
    let small = |rule: &Rule| {
        Some(SmallRule {
            inputs: (rule.inputs.len() <= MOST_INPUTS).then(|| rule.inputs[..].into())?,
            output: rule.output,
            displacement: Pair::within(&rule.displacement, LARGEST_DISPLACEMENT)?,
        })
    };
    let is_planar = model.counters().len() <= 2;
    let rules = is_planar.then(|| model.rules().iter().map(small).collect());
    rules.flatten().ok_or_else(|| {
        Error::Unsupported(format!(
            "the sieve needs at most two counters, displacements of at most {LARGEST_DISPLACEMENT}, \
             and rules with at most {MOST_INPUTS} inputs"
        ))
    })
}

/// The engine of this module.
pub struct Bitset;

impl Engine for Bitset {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        small_rules(problem.model).map(drop)
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let (mut sieve, closure) = fixpoint(problem.model, ticker)?;
        let mut builder = Builder::extending(Certificate::default());
        let mut writer = Writer::default();
        writer.invariant(&mut sieve, &mut builder, &closure)?;
        let mut fact_of = |builder: &mut Builder, set: usize| {
            writer.fact(&mut sieve, builder, closure.nodes[set])
        };
        let goals = OpenGoals::new(problem, results);
        answer_all(&goals, builder, &mut fact_of, ticker, 0)
    }
}

/// Settles one component after the other, and closes the result.
fn fixpoint<'a>(model: &Model, ticker: &'a Ticker) -> Counted<(Sieve<'a>, Closure)> {
    let rules = small_rules(model)?;
    let states = model.states().len();
    let shapes = rules.iter().map(|rule| (&rule.inputs[..], rule.output));
    let (components, component_of) = system::components(states, shapes);
    let mut sieve = Sieve {
        ticker,
        uses: system::uses(states, rules.iter().map(|rule| &rule.inputs[..])),
        rules,
        component_of,
        kinds: Kinds::new(ticker),
        nodes: Vec::new(),
        known: vec![Known::default(); states],
    };
    for component in &components {
        settle::settle(&mut sieve, component)?;
    }
    let closure = close::close(&mut sieve)?;
    Ok((sieve, closure))
}
