//! The normal form of a Z-polyhedron: no equation among its counts, and no redundant constraint.

use super::systems;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::{self, Interval, Polyhedron, Recount};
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
        let mut recount = Recount::new(polyhedron.clone());
        if !solve_equations(&mut recount, ticker)? {
            return Ok(None);
        }
        drop_redundant_constraints(&mut recount.polyhedron, ticker)?;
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
        polyhedra::index(&self.polyhedron.point, &self.pivots)
    }

    /// Whether it has `point`. It must have one existential variable at most.
    pub fn contains(&self, point: &[Int]) -> bool {
        let Some(counts) = self.visible_counts(point) else {
            return false;
        };
        let constraints = &self.polyhedron.constraints;
        let is_visible = |row: &&Form| row[counts.len()..].iter().all(Int::is_zero);
        let mut visible = constraints.iter().filter(is_visible);
        visible.all(|row| !dot(row, &counts).is_negative())
            && !Interval::after(&counts, constraints).is_empty()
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

/// Removes a count for each row that is 0 at every solution. Returns `false` if there is no solution.
fn solve_equations(recount: &mut Recount, ticker: &Ticker) -> Counted<bool> {
    let polyhedron = &recount.polyhedron;
    let Some(first) = systems::solution(&polyhedron.rows(), polyhedron.counts, ticker)? else {
        return Ok(false);
    };
    recount.samples.push(first);
    while let Some(equation) = find_equation(recount, ticker)? {
        recount.solve(equation);
    }
    Ok(true)
}

/// A row that is 0 at every solution. Each row that is not leaves a sample that shows it.
fn find_equation(recount: &mut Recount, ticker: &Ticker) -> Counted<Option<Form>> {
    let rows = forms::tightest(recount.polyhedron.rows());
    let samples = &mut recount.samples;
    for row in &rows {
        if samples.iter().all(|sample| dot(row, sample).is_zero()) {
            match systems::solution_with(&rows, forms::lowered(row, &Int::ONE), ticker)? {
                Some(sample) => samples.push(sample),
                None => return Ok(Some(row.clone())),
            }
        }
    }
    Ok(None)
}

fn drop_redundant_constraints(polyhedron: &mut Polyhedron, ticker: &Ticker) -> Counted {
    let mut open = forms::tightest(std::mem::take(&mut polyhedron.constraints));
    // Those with large coefficients go first, so that the plainer of two equivalent ones stays.
    open.sort_by_cached_key(|row| row[1..].iter().map(Int::abs).sum::<Int>());
    while let Some(row) = open.pop() {
        let others = polyhedron.rows().into_iter().chain(open.iter().cloned());
        if !systems::implies(&forms::tightest(others), &row, ticker)? {
            polyhedron.constraints.push(row);
        }
    }
    polyhedron.constraints.reverse();
    Ok(())
}
