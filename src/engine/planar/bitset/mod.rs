//! Bitset saturation: the reachable set of a planar system with small displacements, on machine integers.
//!
//! The covered points of each state are kept as bitsets, so that membership is one lookup. The difficulty is the
//! choice of periods. Taking all that the cycles give makes too many different lists of periods, or *kinds*. Taking
//! only the two extremal ones needs a base for each residue class. So the search pauses now and then, picks the few
//! periods that make the most bases redundant, and starts the component again.
//!
//! | module | job |
//! |---|---|
//! | [`settle`] | the loop of attempts and pauses for one component |
//! | [`saturate`], [`queue`], [`images`] | one attempt: apply the rules, lowest sets first |
//! | [`offers`], [`choose`], [`rays`], [`library`] | at a pause, find cycles and keep the best |
//! | [`known`], [`kinds`], [`coverage`], [`marks`] | the sets so far, and whether one contains another |
//! | [`close`], [`export`] | the closure witnesses, and the result as an [`Exploration`] |
//!
//! It is not known to terminate, and gives up where the bases grow too large.

mod choose;
mod close;
mod coverage;
mod export;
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

use bvass_certificate::{BigInt, Model, Rule};
pub use export::SmallSums;
use kinds::{Kind, Kinds};
use known::Known;
use library::Rotation;

use super::{Exploration, Fixpoint};
use crate::Error;
use crate::math::{Pair, Point};
use crate::model::system::{FoldedRule, Inputs, System, Uses};
use crate::ticks::{Counted, Stop, Ticker};

/// The largest displacement that this search takes on, in absolute value.
const LARGEST_DISPLACEMENT: i32 = 1023;
/// The most inputs of a rule. With more, a sum of bases could overflow.
const MOST_INPUTS: usize = 16;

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

struct Saturation<'a> {
    ticker: &'a Ticker<'a>,
    rules: Vec<FoldedRule<Pair>>,
    /// Added to the base of any image, it gives a natural point.
    lift: Pair,
    /// The checker has the same plane, so its shortcut for pairs applies.
    is_unfolded: bool,
    uses: &'a Uses,
    /// For each state.
    component_of: Vec<usize>,
    kinds: Kinds<'a>,
    /// Those of all attempts, since a cycle may rest on the nodes of an earlier one.
    nodes: Vec<Node>,
    /// For each state.
    known: Vec<Known>,
}

fn too_large() -> Stop {
    Error::unsupported("the bases grow too large for bitset saturation").into()
}

/// The rules of `system`, on machine integers.
fn small_rules(system: &System) -> Result<Vec<FoldedRule<Pair>>, Error> {
    let small = |rule: &FoldedRule<Point>| {
        let displacement = Pair::within(&rule.displacement, LARGEST_DISPLACEMENT)?;
        (rule.inputs.len() <= MOST_INPUTS).then(|| rule.with(displacement))
    };
    let rules: Option<_> = system.rules.iter().map(small).collect();
    rules.ok_or_else(rules_too_large)
}

/// Fails if a rule of `model`, which needs no folding, is too large for this search.
pub fn check_rules(model: &Model) -> Result<(), Error> {
    let largest = BigInt::from(LARGEST_DISPLACEMENT);
    let is_small = |rule: &Rule| {
        let mut changes = rule.displacement.entries().iter();
        rule.inputs.len() <= MOST_INPUTS
            && changes.all(|(_, it)| it.magnitude() <= largest.magnitude())
    };
    let are_small = model.rules().iter().all(is_small);
    are_small.then_some(()).ok_or_else(rules_too_large)
}

fn rules_too_large() -> Error {
    Error::Unsupported(format!(
        "the search on bitsets needs displacements of at most {LARGEST_DISPLACEMENT}, \
         and rules with at most {MOST_INPUTS} inputs"
    ))
}

/// Saturates one component after the other, and finds the closure witnesses.
pub fn explore(exploration: &mut Exploration) -> Counted<Fixpoint> {
    let Exploration { system, ticker, .. } = *exploration;
    let (components, component_of) = system.components();
    let rules = small_rules(system)?;
    let deficits = rules.iter().map(|rule| -rule.displacement);
    let mut search = Saturation {
        ticker,
        lift: deficits.fold(Pair::ZERO, Pair::join),
        rules,
        is_unfolded: system.is_unfolded,
        uses: &system.uses,
        component_of,
        kinds: Kinds::new(ticker),
        nodes: Vec::new(),
        known: vec![Known::default(); system.states()],
    };
    for component in &components {
        settle::settle(&mut search, component)?;
    }
    let closure = close::close(&mut search)?;
    export::export(search, &closure, exploration)
}
