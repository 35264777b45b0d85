//! All that lies below the nodes of a finished construction, as an invariant of pieces.
//!
//! A node's piece has a count for each counter: how far it is below the base. That is natural, but for ω-counters.

use bvass_certificate::{Argument, BigInt, Invariant, Linear, Move, Piece, Vector};
use num_traits::Signed;

use super::nodes::Nodes;
use super::search::Search;
use crate::Error;
use crate::model::system::choices;
use crate::ticks::{Counted, Ticker};

/// The points that are below one of `node`.
pub fn ideal(nodes: &Nodes, node: usize) -> Piece {
    let node = &nodes.list[node];
    let counters = 0..nodes.model.counters().len();
    let limited = counters.clone().filter(|&counter| !node.is_omega(counter));
    Piece {
        state: node.state,
        base: node.base.clone(),
        generators: counters
            .map(|counter| vec![(counter, BigInt::NEG_ONE)].into())
            .collect(),
        constraints: limited.map(Linear::variable).collect(),
    }
}

/// The ideals of the maximal nodes, state by state.
pub fn invariant(search: &Search, ticker: &Ticker) -> Counted<Invariant> {
    let nodes = &search.nodes;
    let listed = search.maximal.concat();
    let mut positions = vec![0; nodes.list.len()];
    for (position, &node) in listed.iter().enumerate() {
        positions[node] = position;
    }
    let mut arguments = Vec::new();
    for (number, rule) in nodes.model.rules().iter().enumerate() {
        let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &search.maximal[state][..]));
        choices(&lists, |inputs| {
            ticker.tick(32 * (nodes.model.counters().len() * (1 + inputs.len())) as u64)?;
            let image = Image {
                nodes,
                inputs,
                top: nodes.sum(number, inputs),
            };
            let moves = match nodes.applied(number, inputs) {
                // The checker takes no argument for it.
                None if inputs.is_empty() => return Ok(()),
                None => image.emptiness(),
                Some(made) => {
                    let uncovered = || Error::Internal("the nodes are not closed".to_owned());
                    let cover = search.cover_of(&made)?.ok_or_else(uncovered)?;
                    image.inclusion(cover, positions[cover])
                }
            };
            arguments.push(Argument {
                quotients: Vec::new(),
                moves,
            });
            Ok(())
        })?;
    }
    Ok(Invariant::Pieces {
        pieces: listed.iter().map(|&node| ideal(nodes, node)).collect(),
        arguments,
    })
}

/// What a rule makes from the ideals of `inputs`.
struct Image<'a> {
    nodes: &'a Nodes<'a>,
    inputs: &'a [usize],
    /// Its point where all counts are 0.
    top: Vector,
}

impl Image<'_> {
    /// The count of `counter` in each input.
    fn counts(&self, counter: usize) -> impl Iterator<Item = usize> {
        let dimension = self.nodes.model.counters().len();
        (0..self.inputs.len()).map(move |input| input * dimension + counter)
    }

    /// `constant`, plus `sign` times each of those counts.
    fn term(&self, constant: BigInt, sign: BigInt, counter: usize) -> Linear {
        let coefficients = self
            .counts(counter)
            .map(|count| (count, sign.clone()))
            .collect();
        Linear {
            constant,
            coefficients,
        }
    }

    /// The cut that adds the counts of `counter`, which is no ω-counter, to `term`.
    fn with_counts(&self, term: Linear, counter: usize) -> Move {
        let summands = self.counts(counter).map(Linear::variable).chain([term]);
        Move::Cut(summands.map(|summand| (BigInt::ONE, summand)).collect())
    }

    /// A counter is negative at the top, and no input has ω there.
    fn emptiness(&self) -> Vec<Move> {
        let is_limited = |counter: usize| {
            self.inputs
                .iter()
                .all(|&input| !self.nodes.list[input].is_omega(counter))
        };
        let mut entries = self.top.entries().iter();
        let blocking = entries.find(|(counter, value)| value.is_negative() && is_limited(*counter));
        let (counter, value) = blocking.expect("the rule is not enabled");
        let at_output = self.term(value.clone(), BigInt::NEG_ONE, *counter);
        vec![self.with_counts(at_output, *counter), Move::Close]
    }

    /// It lies in the ideal of `cover`, which is number `piece` of the invariant.
    fn inclusion(&self, cover: usize, piece: usize) -> Vec<Move> {
        let cover = &self.nodes.list[cover];
        let mut moves = Vec::new();
        let mut counts = Vec::new();
        for counter in 0..self.nodes.model.counters().len() {
            let gap = cover.base.get(counter) - self.top.get(counter);
            if !cover.is_omega(counter) && !self.inputs.is_empty() {
                moves.push(self.with_counts(gap.clone().into(), counter));
            }
            counts.push(self.term(gap, BigInt::ONE, counter));
        }
        moves.push(Move::Inside { piece, counts });
        moves
    }
}
