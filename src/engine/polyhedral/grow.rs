//! Merging and widening. A new polyhedron is enlarged as far as the known ones cover it, so that it replaces some.
//!
//! Each larger polyhedron is a guess, which counts only if the known polyhedra are found to cover it.

use super::normal_form::NormalForm;
use super::search::{Origin, Search};
use super::systems;
use crate::math::Int;
use crate::math::forms::{self, Form, dot};
use crate::math::polyhedra::{Polyhedron, Span};
use crate::ticks::Counted;
use crate::tuning::polyhedral::{GUESS_TICKS, MOST_LINES};

impl Search<'_> {
    /// Makes `node` live, or a larger polyhedron in its place.
    pub(super) fn grow_and_admit(&mut self, mut node: usize) -> Counted {
        let state = self.polyhedron(node).state;
        if !self.live(state).is_empty() {
            node = self.grown(node)?;
        }
        self.admit(node)?;
        // A splinter along the edge of a broader polyhedron is better taken into that one.
        let normal_form = self.normal_form(node).clone();
        let point = normal_form.polyhedron.at(&normal_form.samples[0]);
        for other in self.live(state) {
            if self.normal_form(other).rank() > normal_form.rank()
                && self.is_live(node)
                && self.is_live(other)
            {
                let widened = self.widened_towards(other, &point)?;
                if widened != other {
                    self.admit(widened)?;
                }
            }
        }
        Ok(())
    }

    /// `node` joined with the live polyhedra that fit it, and with its constraints then moved outwards.
    fn grown(&mut self, mut node: usize) -> Counted<usize> {
        for other in self.live(self.polyhedron(node).state) {
            if let Some(hull) = self.hull(node, other)?
                && let Some(larger) = self.confirmed(&hull, node)?
            {
                node = larger;
            }
        }
        let mut position = 0;
        let mut lines = 0;
        while position < self.polyhedron(node).constraints.len() {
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
        let normal_form = self.normal_form(node).clone();
        let Some(counts) = normal_form
            .visible_counts(point)
            .filter(|_| normal_form.hidden() == 0)
        else {
            return Ok(node);
        };
        let just_outside = |constraint: &Form| dot(constraint, &counts) == (-1).into();
        match normal_form
            .polyhedron
            .constraints
            .iter()
            .position(just_outside)
        {
            Some(position) => Ok(self.loosened(node, position)?.unwrap_or(node)),
            None => Ok(node),
        }
    }

    /// `node` with one constraint moved outwards by a line, or dropped, if all that this adds is known.
    fn loosened(&mut self, node: usize, position: usize) -> Counted<Option<usize>> {
        let mut larger = self.polyhedron(node).clone();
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

    /// On the lattice of both polyhedra, the constraints of each that the other meets.
    fn hull(&self, first: usize, second: usize) -> Counted<Option<Polyhedron>> {
        let first = self.normal_form(first);
        let second = self.normal_form(second);
        let rank = first.rank();
        if first.hidden() + second.hidden() > 0 || second.rank() != rank || rank == 0 {
            return Ok(None);
        }
        self.ticker.tick(60)?;
        // The generators of both span that lattice, with the step from one base to the other.
        let joined =
            |(own, other): (&Form, &Form)| [&own[..], &other[1..], &[&other[0] - &own[0]]].concat();
        let counters = first.polyhedron.point.iter().zip(&second.polyhedron.point);
        let span = Span::of(counters.map(joined).collect(), 2 * rank + 1);
        let counts = span.rank();
        let point = span.point;
        if counts > rank {
            return Ok(None);
        }
        let mut constraints = Vec::new();
        for (own, other) in [(first, second), (second, first)] {
            let rows = other.polyhedron.rows();
            let on_other = own.constraints_on(&other.polyhedron.point, counts);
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
        Ok(Some(Polyhedron {
            state: first.polyhedron.state,
            counts,
            point,
            constraints,
        }))
    }

    /// `node`, and then the other live nodes of its state.
    fn around(&self, node: usize) -> Vec<usize> {
        let mut nodes = self.live(self.polyhedron(node).state);
        nodes.retain(|&other| other != node);
        nodes.insert(0, node);
        nodes
    }

    /// Whether `guess` is quickly found to be inside `node` and the live polyhedra.
    fn is_known(&self, guess: &Polyhedron, node: usize) -> Counted<bool> {
        let escape = self.ticker.attempt(GUESS_TICKS.get(), || {
            self.escape_from(guess, &self.around(node))
        })?;
        Ok(escape == Some(None))
    }

    /// A node for `guess`, if it is known.
    fn confirmed(&mut self, guess: &Polyhedron, node: usize) -> Counted<Option<usize>> {
        if !self.is_known(guess, node)? {
            return Ok(None);
        }
        let normalised = self
            .ticker
            .attempt(GUESS_TICKS.get(), || NormalForm::of(guess, self.ticker))?;
        let origin = Origin::Covered(self.around(node));
        Ok(normalised
            .flatten()
            .map(|normalised| self.add_normal_form(normalised.normal_form, origin)))
    }
}
