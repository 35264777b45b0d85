//! Keeping tiles few: a new one is made as large as what is known allows, and then covers others.
//!
//! Each larger tile is a guess, which counts only if the known tiles are found to cover it.

use super::atlas::{Atlas, Origin};
use super::polytope::Polytope;
use super::systems;
use super::tile::Tile;
use crate::math::Int;
use crate::math::forms::{self, Form, dot};
use crate::ticks::Counted;
use crate::tuning::polyhedral::{GUESS_TICKS, MOST_LINES};

impl Atlas<'_> {
    /// Makes `node` live, or a larger tile in its place.
    pub(super) fn grow_and_admit(&mut self, mut node: usize) -> Counted {
        let state = self.polytope(node).state;
        if !self.live(state).is_empty() {
            node = self.grown(node)?;
        }
        self.admit(node)?;
        // A sliver along the edge of a broader tile is better taken into that one.
        let tile = self.tile(node).clone();
        let point = tile.polytope.at(&tile.samples[0]);
        for other in self.live(state) {
            if self.tile(other).rank() > tile.rank() && self.is_live(node) && self.is_live(other) {
                let widened = self.widened_towards(other, &point)?;
                if widened != other {
                    self.admit(widened)?;
                }
            }
        }
        Ok(())
    }

    /// `node` joined with the live tiles that fit it, and with its constraints then moved outwards.
    fn grown(&mut self, mut node: usize) -> Counted<usize> {
        for other in self.live(self.polytope(node).state) {
            if let Some(hull) = self.hull(node, other)?
                && let Some(larger) = self.confirmed(&hull, node)?
            {
                node = larger;
            }
        }
        let mut position = 0;
        let mut lines = 0;
        while position < self.polytope(node).constraints.len() {
            match self.loosened(node, position)? {
                Some(larger) if lines < MOST_LINES.get() => {
                    node = larger;
                    lines += 1;
                }
                _ => position += 1,
            }
        }
        Ok(node)
    }

    /// `node` with one more line of its lattice, if `point` lies on that line and all of it is known.
    fn widened_towards(&mut self, node: usize, point: &[Int]) -> Counted<usize> {
        let tile = self.tile(node).clone();
        let Some(counts) = tile.visible_counts(point).filter(|_| tile.hidden() == 0) else {
            return Ok(node);
        };
        let just_outside = |constraint: &Form| dot(constraint, &counts) == (-1).into();
        match tile.polytope.constraints.iter().position(just_outside) {
            Some(position) => Ok(self.loosened(node, position)?.unwrap_or(node)),
            None => Ok(node),
        }
    }

    /// `node` with one constraint moved outwards by a line, or dropped, if all that this adds is known.
    fn loosened(&mut self, node: usize, position: usize) -> Counted<Option<usize>> {
        let mut larger = self.polytope(node).clone();
        let constraint = larger.constraints.remove(position);
        let moved = forms::raised(&constraint, &Int::ONE);
        let mut beyond = larger.clone();
        beyond.constraints.push(forms::complement(&constraint));
        let mut line = beyond.clone();
        line.constraints.push(moved.clone());
        if !self.is_known(&line, node)? {
            return Ok(None);
        }
        if !self.is_known(&beyond, node)? {
            // An empty line is no gain, and the next may be empty too.
            if systems::solution(&line.rows(), line.counts, self.ticker)?.is_none() {
                return Ok(None);
            }
            larger.constraints.insert(position, moved);
        }
        self.confirmed(&larger, node)
    }

    /// On the lattice of both tiles, the constraints of each that the other meets.
    fn hull(&self, first: usize, second: usize) -> Counted<Option<Polytope>> {
        let first = self.tile(first);
        let second = self.tile(second);
        let rank = first.rank();
        if first.hidden() + second.hidden() > 0 || second.rank() != rank || rank == 0 {
            return Ok(None);
        }
        self.ticker.tick(60)?;
        // The generators of both span that lattice, with the step from one base to the other.
        let joined =
            |(own, other): (&Form, &Form)| [&own[..], &other[1..], &[&other[0] - &own[0]]].concat();
        let counters = first.polytope.point.iter().zip(&second.polytope.point);
        let (point, counts) = Tile::lattice(counters.map(joined).collect(), 2 * rank + 1);
        if counts > rank {
            return Ok(None);
        }
        let mut constraints = Vec::new();
        for (own, other) in [(first, second), (second, first)] {
            let rows = other.polytope.rows();
            let on_other = own.constraints_on(&other.polytope.point, counts);
            for (test, constraint) in on_other.iter().zip(own.constraints_on(&point, counts)) {
                let is_plausible = other
                    .samples
                    .iter()
                    .all(|sample| !dot(test, sample).is_negative());
                if is_plausible && systems::implies(&rows, test, self.ticker)? {
                    constraints.push(constraint);
                }
            }
        }
        Ok(Some(Polytope {
            state: first.polytope.state,
            counts,
            point,
            constraints,
        }))
    }

    /// The live tiles of the state of `node`, after that node.
    fn around(&self, node: usize) -> Vec<usize> {
        let mut tiles = self.live(self.polytope(node).state);
        tiles.retain(|&other| other != node);
        tiles.insert(0, node);
        tiles
    }

    /// Whether `guess` is quickly found to be inside `node` and the live tiles.
    fn is_known(&self, guess: &Polytope, node: usize) -> Counted<bool> {
        let escape = self.ticker.attempt(GUESS_TICKS.get(), || {
            self.escape_from(guess, &self.around(node))
        })?;
        Ok(escape == Some(None))
    }

    /// A node for `guess`, if it is known.
    fn confirmed(&mut self, guess: &Polytope, node: usize) -> Counted<Option<usize>> {
        if !self.is_known(guess, node)? {
            return Ok(None);
        }
        let tidied = self
            .ticker
            .attempt(GUESS_TICKS.get(), || Tile::tidy(guess, self.ticker))?;
        let origin = Origin::Covered(self.around(node));
        Ok(tidied
            .flatten()
            .map(|tidied| self.add_tile(tidied.tile, origin)))
    }
}
