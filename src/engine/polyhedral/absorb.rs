//! Taking in what a rule or cycle has made: its hidden counts are projected away where that is exact
//! or takes few tiles, and what is left joins the live tiles.

use super::atlas::{Atlas, Origin};
use super::cover::Chart;
use super::polytope::Polytope;
use super::systems;
use super::tile::{Tidied, Tile};
use crate::Error;
use crate::math::Int;
use crate::math::forms::{self, Form, Shadow, Values, dot};
use crate::ticks::Counted;
use crate::tuning::polyhedral::{MOST_FACES, MOST_SPLINTERS};

/// What removing a hidden count costs. The derived order puts the cheapest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Projection {
    /// How many slivers may lie outside its dark shadow.
    slivers: Int,
    new_rows: usize,
    column: usize,
    /// 1 if the slivers lie along its lower bounds, and -1 for its upper ones.
    side: i64,
}

impl Atlas<'_> {
    /// Takes in `polytope`, which has this `origin`. Returns whether all of it is now known.
    pub fn absorb(&mut self, polytope: Polytope, origin: Origin) -> Counted<bool> {
        let ticker = self.ticker;
        let absorbed = ticker.attempt(self.allowance, || self.absorb_whole(polytope, origin))?;
        Ok(absorbed.is_some())
    }

    fn absorb_whole(&mut self, polytope: Polytope, origin: Origin) -> Counted {
        if self.escape(&polytope)?.is_none() {
            return Ok(());
        }
        let whole = self.add_raw(polytope.clone(), origin);
        match self.part(whole, &polytope, None)? {
            Some(node) => self.absorb_tile(node, 0),
            None => Ok(()),
        }
    }

    /// A node for `part`, which has the counts of `whole`, unless it is empty. The count at `free`
    /// is not mentioned, and has some value that puts the point in `whole`.
    fn part(
        &mut self,
        whole: usize,
        part: &Polytope,
        free: Option<usize>,
    ) -> Counted<Option<usize>> {
        let Some(Tidied { tile, old_counts }) = Tile::tidy(part, self.ticker)? else {
            return Ok(None);
        };
        let direction = (1..=part.counts)
            .map(|column| i64::from(free == Some(column)).into())
            .collect();
        let chart = Chart {
            counts: old_counts,
            direction,
        };
        Ok(Some(self.add_tile(tile, Origin::Part { whole, chart })))
    }

    /// Makes all of a tile known, some of which is new.
    fn absorb_tile(&mut self, node: usize, depth: usize) -> Counted {
        self.ticker.descend(4 * depth)?;
        let tile = self.tile(node).clone();
        let polytope = &tile.polytope;
        let projections =
            (tile.rank() + 1..=polytope.counts).map(|column| Projection::of(polytope, column));
        let Some(projection) = projections.min() else {
            return self.grow_and_admit(node);
        };
        let column = projection.column;
        let constraints = forms::shadow(&polytope.constraints, column, Shadow::Dark, self.ticker)?;
        let dark = Polytope {
            constraints,
            ..polytope.clone()
        };
        if projection.slivers.is_zero() || self.is_whole_shadow(polytope, &dark, column)? {
            return match self.part(node, &dark, Some(column))? {
                Some(part) => self.absorb_tile(part, depth + 1),
                None => Ok(()),
            };
        }
        if projection.slivers > MOST_SPLINTERS.get().into() {
            if tile.hidden() == 1 {
                return self.grow_and_admit(node);
            }
            return self.absorb_faces(node, depth);
        }
        // The dark shadow comes first, and then a sliver for each point that is still missing.
        if self.escape(&dark)?.is_some()
            && let Some(part) = self.part(node, &dark, Some(column))?
        {
            self.absorb_tile(part, depth + 1)?;
        }
        while let Some(counts) = self.escape(polytope)? {
            if let Some(part) = self.part(node, &projection.sliver(polytope, &counts), None)? {
                self.absorb_tile(part, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Takes in a tile whose hidden counts cannot be projected away, if a few of its faces have all its
    /// points. That is common in a sum, where one input can often stay at its edge.
    fn absorb_faces(&mut self, node: usize, depth: usize) -> Counted {
        let tile = self.tile(node).clone();
        let polytope = &tile.polytope;
        let is_hidden = |row: &&Form| row[tile.rank() + 1..].iter().any(|slope| !slope.is_zero());
        for _ in 0..MOST_FACES.get() {
            let Some(counts) = self.escape(polytope)? else {
                return Ok(());
            };
            let nearest = polytope
                .constraints
                .iter()
                .filter(is_hidden)
                .min_by_key(|row| dot(row, &counts));
            let Some(row) = nearest else { break };
            let face = polytope.on_line(forms::lowered(row, &dot(row, &counts)));
            if let Some(part) = self.part(node, &face, None)? {
                self.absorb_tile(part, depth + 1)?;
            }
        }
        self.stuck = Some(node);
        Err(Error::unsupported("a piece needs more than one hidden count").into())
    }

    /// Whether the `dark` shadow has all of the real one, and so all of `polytope`.
    fn is_whole_shadow(
        &self,
        polytope: &Polytope,
        dark: &Polytope,
        column: usize,
    ) -> Counted<bool> {
        let real = forms::shadow(&polytope.rows(), column, Shadow::Real, self.ticker)?;
        for constraint in &dark.constraints {
            if !systems::implies(&real, constraint, self.ticker)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Projection {
    fn of(polytope: &Polytope, column: usize) -> Projection {
        let slopes = |side: i64| {
            let slopes = polytope
                .constraints
                .iter()
                .map(move |row| &row[column] * &side.into());
            slopes.filter(Int::is_positive)
        };
        let slivers = |side: i64| slopes(side).map(|slope| slope - Int::ONE).sum::<Int>();
        let side = if slivers(1) <= slivers(-1) { 1 } else { -1 };
        Projection {
            slivers: slivers(side),
            new_rows: slopes(1).count() * slopes(-1).count(),
            column,
            side,
        }
    }

    /// The part of `polytope` that has the point at `counts`, and where the hidden count is as close
    /// to one of its bounds as it can be there. An equation then fixes that count.
    fn sliver(&self, polytope: &Polytope, counts: &Values) -> Polytope {
        let slope = |row: &Form| &row[self.column] * &self.side.into();
        let bounds = polytope
            .constraints
            .iter()
            .filter(|row| slope(row).is_positive());
        let nearest = bounds.min_by_key(|row| dot(row, counts).div_floor(&slope(row)));
        let Some(bound) = nearest else {
            return polytope.clone();
        };
        let distance = dot(bound, counts).modulo(&slope(bound));
        polytope.on_line(forms::lowered(bound, &distance))
    }
}
