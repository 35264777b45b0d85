//! Taking in what a rule or cycle has made: its existential variables are projected away where that is exact
//! or takes few polyhedra, and what is left joins the live polyhedra.

use super::cover::Chart;
use super::normal_form::{NormalForm, Normalised};
use super::search::{Origin, Search};
use super::systems;
use crate::Error;
use crate::math::Int;
use crate::math::forms::{self, Form, Shadow, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;
use crate::tuning::polyhedral::{MOST_FACES, MOST_SPLINTERS};

/// What removing an existential variable costs. The derived order puts the cheapest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Projection {
    /// How many splinters may lie outside its dark shadow.
    splinters: Int,
    new_rows: usize,
    column: usize,
    /// 1 if the splinters lie along its lower bounds, and -1 for its upper ones.
    side: i64,
}

impl Search<'_> {
    /// Takes in `polyhedron`, which has this `origin`. Returns whether all of it is now known.
    pub fn absorb(&mut self, polyhedron: Polyhedron, origin: Origin) -> Counted<bool> {
        let ticker = self.ticker;
        let absorbed = ticker.attempt(self.allowance, || self.absorb_whole(polyhedron, origin))?;
        Ok(absorbed.is_some())
    }

    fn absorb_whole(&mut self, polyhedron: Polyhedron, origin: Origin) -> Counted {
        if self.escape(&polyhedron)?.is_none() {
            return Ok(());
        }
        let whole = self.add_raw(polyhedron.clone(), origin);
        match self.part(whole, &polyhedron, None)? {
            Some(node) => self.absorb_normal_form(node, 0),
            None => Ok(()),
        }
    }

    /// A node for `part`, which has the counts of `whole`, unless it is empty. The count at `free`
    /// is not mentioned, and has some value that puts the point in `whole`.
    fn part(
        &mut self,
        whole: usize,
        part: &Polyhedron,
        free: Option<usize>,
    ) -> Counted<Option<usize>> {
        let Some(Normalised {
            normal_form,
            old_counts,
        }) = NormalForm::of(part, self.ticker)?
        else {
            return Ok(None);
        };
        let direction = (1..=part.counts)
            .map(|column| i64::from(free == Some(column)).into())
            .collect();
        let chart = Chart {
            counts: old_counts,
            direction,
        };
        Ok(Some(self.add_normal_form(
            normal_form,
            Origin::Part { whole, chart },
        )))
    }

    /// Makes all of a polyhedron known, some of which is new.
    fn absorb_normal_form(&mut self, node: usize, depth: usize) -> Counted {
        self.ticker.descend(4 * depth)?;
        let normal_form = self.normal_form(node).clone();
        let polyhedron = &normal_form.polyhedron;
        let projections = (normal_form.rank() + 1..=polyhedron.counts)
            .map(|column| Projection::of(polyhedron, column));
        let Some(projection) = projections.min() else {
            return self.grow_and_admit(node);
        };
        let column = projection.column;
        let constraints =
            forms::shadow(&polyhedron.constraints, column, Shadow::Dark, self.ticker)?;
        let dark = Polyhedron {
            constraints,
            ..polyhedron.clone()
        };
        if projection.splinters.is_zero() || self.is_whole_shadow(polyhedron, &dark, column)? {
            return match self.part(node, &dark, Some(column))? {
                Some(part) => self.absorb_normal_form(part, depth + 1),
                None => Ok(()),
            };
        }
        if projection.splinters > MOST_SPLINTERS.get().into() {
            if normal_form.hidden() == 1 {
                return self.grow_and_admit(node);
            }
            return self.absorb_faces(node, depth);
        }
        // The dark shadow comes first, and then a splinter for each point that is still missing.
        if self.escape(&dark)?.is_some()
            && let Some(part) = self.part(node, &dark, Some(column))?
        {
            self.absorb_normal_form(part, depth + 1)?;
        }
        while let Some(counts) = self.escape(polyhedron)? {
            if let Some(part) = self.part(node, &projection.splinter(polyhedron, &counts), None)? {
                self.absorb_normal_form(part, depth + 1)?;
            }
        }
        Ok(())
    }

    /// Takes in a polyhedron whose existential variables cannot be projected away, if a few of its faces have all its
    /// points. That is common in a sum, where one input can often stay at its edge.
    fn absorb_faces(&mut self, node: usize, depth: usize) -> Counted {
        let normal_form = self.normal_form(node).clone();
        let polyhedron = &normal_form.polyhedron;
        let is_hidden = |row: &&Form| {
            row[normal_form.rank() + 1..]
                .iter()
                .any(|slope| !slope.is_zero())
        };
        for _ in 0..MOST_FACES.get() {
            let Some(counts) = self.escape(polyhedron)? else {
                return Ok(());
            };
            let nearest = polyhedron
                .constraints
                .iter()
                .filter(is_hidden)
                .min_by_key(|row| dot(row, &counts));
            let Some(row) = nearest else { break };
            let face = polyhedron.on_line(forms::lowered(row, &dot(row, &counts)));
            if let Some(part) = self.part(node, &face, None)? {
                self.absorb_normal_form(part, depth + 1)?;
            }
        }
        self.stuck = Some(node);
        Err(Error::unsupported("a piece needs more than one existential variable").into())
    }

    /// Whether the `dark` shadow has all of the real one, and so all of `polyhedron`.
    fn is_whole_shadow(
        &self,
        polyhedron: &Polyhedron,
        dark: &Polyhedron,
        column: usize,
    ) -> Counted<bool> {
        let real = forms::shadow(&polyhedron.rows(), column, Shadow::Real, self.ticker)?;
        for constraint in &dark.constraints {
            if !systems::implies(&real, constraint, self.ticker)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Projection {
    fn of(polyhedron: &Polyhedron, column: usize) -> Projection {
        let slopes = |side: i64| {
            let slopes = polyhedron
                .constraints
                .iter()
                .map(move |row| &row[column] * &side.into());
            slopes.filter(Int::is_positive)
        };
        let splinters = |side: i64| slopes(side).map(|slope| slope - Int::ONE).sum::<Int>();
        let side = if splinters(1) <= splinters(-1) { 1 } else { -1 };
        Projection {
            splinters: splinters(side),
            new_rows: slopes(1).count() * slopes(-1).count(),
            column,
            side,
        }
    }

    /// The part of `polyhedron` that has the point at `counts`, and where the existential variable is as close
    /// to one of its bounds as it can be there. An equation then fixes that count.
    fn splinter(&self, polyhedron: &Polyhedron, counts: &Values) -> Polyhedron {
        let slope = |row: &Form| &row[self.column] * &self.side.into();
        let bounds = polyhedron
            .constraints
            .iter()
            .filter(|row| slope(row).is_positive());
        let nearest = bounds.min_by_key(|row| dot(row, counts).div_floor(&slope(row)));
        let Some(bound) = nearest else {
            return polyhedron.clone();
        };
        let distance = dot(bound, counts).modulo(&slope(bound));
        polyhedron.on_line(forms::lowered(bound, &distance))
    }
}
