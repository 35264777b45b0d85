//! The normal form of a Z-polyhedron: no equation among its counts, and no redundant constraint.

use super::polyhedron::Polyhedron;
use super::recount::Recount;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::ticks::{Counted, Ticker};

/// A polyhedron that is not empty, with its generators in column echelon form.
///
/// The first counts are *visible*: the point determines them. The others are *hidden*, or existential
/// variables: they do not move the point, and only need some value that meets the constraints.
#[derive(Clone)]
pub struct NormalForm {
    pub polyhedron: Polyhedron,
    /// For each visible count, the first counter that it changes. It raises that one.
    pub pivots: Vec<usize>,
    /// The counts of some of its points. There is at least one.
    pub samples: Vec<Values>,
}

/// A normal form, and the counts of the polyhedron that it was made from as forms in its own.
pub struct Normalised {
    pub normal_form: NormalForm,
    pub old_counts: Vec<Form>,
}

impl NormalForm {
    /// The same points as `polyhedron`, unless there are none.
    pub fn of(polyhedron: &Polyhedron, ticker: &Ticker) -> Counted<Option<Normalised>> {
        let mut recount = Recount::new(polyhedron);
        if !recount.solve_equations(ticker)? {
            return Ok(None);
        }
        recount.drop_redundant_constraints(ticker)?;
        let pivots = recount.echelon();
        recount.shorten_hidden(pivots.len(), ticker)?;
        let normal_form = NormalForm {
            polyhedron: recount.polyhedron,
            pivots,
            samples: recount.samples,
        };
        let old_counts = recount.old_counts;
        Ok(Some(Normalised {
            normal_form,
            old_counts,
        }))
    }

    /// The lattice that `point` runs through, as forms in independent counts, and how many those are.
    pub fn lattice(point: Vec<Form>, counts: usize) -> (Vec<Form>, usize) {
        let mut recount = Recount::new(&Polyhedron {
            state: 0,
            counts,
            point,
            constraints: Vec::new(),
        });
        let rank = recount.echelon().len();
        let mut point = recount.polyhedron.point;
        for form in &mut point {
            form.truncate(rank + 1);
        }
        (point, rank)
    }

    /// How many visible counts it has.
    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// How many existential variables it has.
    pub fn hidden(&self) -> usize {
        self.polyhedron.counts - self.rank()
    }

    /// The index of its lattice, along the counters that determine its counts. A dense one has 1.
    pub fn spacing(&self) -> Int {
        let steps = (1..)
            .zip(&self.pivots)
            .map(|(column, &pivot)| &self.polyhedron.point[pivot][column]);
        steps.fold(Int::ONE, |product, step| product * step)
    }

    /// Whether it has `point`. It must have one existential variable at most.
    pub fn contains(&self, point: &[Int]) -> bool {
        let Some(counts) = self.visible_counts(point) else {
            return false;
        };
        // The range that the constraints leave for the existential variable.
        let mut least = None;
        let mut most: Option<Int> = None;
        for constraint in &self.polyhedron.constraints {
            let room = dot(constraint, &counts);
            let of_hidden = constraint.get(counts.len());
            match of_hidden.filter(|factor| !factor.is_zero()) {
                None if room.is_negative() => return false,
                None => {}
                Some(factor) if factor.is_positive() => {
                    least = least.max(Some(-&room.div_floor(factor)))
                }
                Some(factor) => {
                    let bound = room.div_floor(&-factor);
                    most = Some(most.map_or(bound.clone(), |most| most.min(bound)));
                }
            }
        }
        least.zip(most).is_none_or(|(least, most)| least <= most)
    }

    /// The visible counts that give `point`, if it is on the lattice.
    pub fn visible_counts(&self, point: &[Int]) -> Option<Values> {
        let mut counts = vec![Int::ONE];
        for (form, value) in self.polyhedron.point.iter().zip(point) {
            let mut rest = value - &dot(form, &counts);
            if let Some(step) = form.get(counts.len()).filter(|step| !step.is_zero()) {
                let count;
                (count, rest) = rest.div_rem(step);
                counts.push(count);
            }
            if !rest.is_zero() {
                return None;
            }
        }
        Some(counts)
    }

    /// Its constraints as conditions on `point`, which may lie between the points of its lattice.
    /// It must have no existential variable.
    pub fn constraints_on(&self, point: &[Form], variables: usize) -> Vec<Form> {
        let own = &self.polyhedron.point;
        let scale = self.spacing();
        // Each count times `scale` is a form with integer coefficients.
        let mut scaled = vec![forms::constant(scale.clone(), variables)];
        for &pivot in &self.pivots {
            let mut rest = Form::new();
            forms::add(&mut rest, &scale, &point[pivot]);
            for (factor, count) in own[pivot].iter().zip(&scaled) {
                forms::add(&mut rest, &-factor, count);
            }
            let step = &own[pivot][scaled.len()];
            scaled.push(rest.iter().map(|value| value.div_floor(step)).collect());
        }
        let condition = |constraint: &Form| {
            let mut condition = Form::new();
            for (factor, count) in constraint.iter().zip(&scaled) {
                forms::add(&mut condition, factor, count);
            }
            condition
        };
        self.polyhedron.constraints.iter().map(condition).collect()
    }
}
