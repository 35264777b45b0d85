//! Changes of a polyhedron's counts that keep its points.

use super::Polyhedron;
use crate::math::Int;
use crate::math::forms::{self, Form, Values};
use crate::ticks::{Counted, Ticker};

/// A polyhedron whose counts are being changed. Every change keeps its points.
pub struct Recount {
    pub polyhedron: Polyhedron,
    /// The first counts, as forms in the present ones.
    pub old_counts: Vec<Form>,
    /// The counts of some of its points.
    pub samples: Vec<Values>,
}

impl Recount {
    pub fn new(polyhedron: Polyhedron) -> Recount {
        let counts = polyhedron.counts;
        let old_counts = (1..=counts)
            .map(|column| forms::variable(column, counts))
            .collect();
        Recount {
            polyhedron,
            old_counts,
            samples: Vec::new(),
        }
    }

    fn forms(&mut self) -> impl Iterator<Item = &mut Form> {
        let Polyhedron {
            point, constraints, ..
        } = &mut self.polyhedron;
        point
            .iter_mut()
            .chain(constraints)
            .chain(&mut self.old_counts)
    }

    /// Makes a change of columns that is the same for forms and for values.
    fn change_columns(&mut self, change: impl Fn(&mut Vec<Int>)) {
        self.forms().for_each(&change);
        self.samples.iter_mut().for_each(change);
    }

    /// Takes `times` the column `source` from the column `target`, which may be that of the constants.
    fn shear(&mut self, target: usize, source: usize, times: &Int) {
        for form in self.forms() {
            form[target] = &form[target] - &(times * &form[source]);
        }
        for sample in &mut self.samples {
            sample[source] = &sample[source] + &(times * &sample[target]);
        }
    }

    /// Sets a count to 0, and drops it.
    pub fn remove(&mut self, column: usize) {
        self.change_columns(|row| drop(row.remove(column)));
        self.polyhedron.counts -= 1;
    }

    /// Euclid's algorithm on the columns from `first` on, until only that one occurs in `form`, with
    /// a positive coefficient. Returns `false` if none occurs.
    fn gather(&mut self, form: impl Fn(&Polyhedron) -> &Form, first: usize) -> bool {
        loop {
            let entries = form(&self.polyhedron).clone();
            let used =
                Vec::from_iter((first..entries.len()).filter(|&column| !entries[column].is_zero()));
            let Some(&least) = used.iter().min_by_key(|&&column| entries[column].abs()) else {
                return false;
            };
            if entries[least].is_negative() {
                self.change_columns(|row| row[least] = -&row[least]);
            }
            if used.len() == 1 {
                self.change_columns(|row| row.swap(first, least));
                return true;
            }
            for other in used.into_iter().filter(|&other| other != least) {
                let times = entries[other].div_nearest(&entries[least].abs());
                self.shear(other, least, &times);
            }
        }
    }

    /// Removes a count by `equation`, which mentions one. Returns `false` if it has no integer solution.
    pub fn solve(&mut self, equation: Form) -> bool {
        let position = self.polyhedron.constraints.len();
        self.polyhedron.constraints.push(equation);
        self.gather(|polyhedron| &polyhedron.constraints[position], 1);
        // It now reads `constant + step * count = 0`.
        let equation = self.polyhedron.constraints.remove(position);
        let (steps, remainder) = equation[0].div_rem(&equation[1]);
        self.shear(0, 1, &steps);
        self.remove(1);
        remainder.is_zero()
    }

    /// Puts the generators and the base in Hermite's form, and returns the pivots.
    pub fn echelon(&mut self) -> Vec<usize> {
        let mut pivots = Vec::new();
        for counter in 0..self.polyhedron.point.len() {
            let column = pivots.len() + 1;
            if self.gather(|polyhedron| &polyhedron.point[counter], column) {
                pivots.push(counter);
                for earlier in 0..column {
                    let form = &self.polyhedron.point[counter];
                    self.shear(earlier, column, &form[earlier].div_nearest(&form[column]));
                }
            }
        }
        pivots
    }

    /// Drops each combination of the counts after `rank` that no constraint depends on.
    pub fn drop_unseen_hidden(&mut self, rank: usize) {
        let mut seen = rank;
        for row in 0..self.polyhedron.constraints.len() {
            if self.gather(|polyhedron| &polyhedron.constraints[row], seen + 1) {
                seen += 1;
            }
        }
        while self.polyhedron.counts > seen {
            self.remove(self.polyhedron.counts);
        }
    }

    /// Makes the constraints' coefficients small, by taking hidden columns from each other and from
    /// the visible ones. An existential variable with small coefficients can be projected away.
    pub fn shorten_hidden(&mut self, rank: usize, ticker: &Ticker) -> Counted {
        let product = |polyhedron: &Polyhedron, a: usize, b: usize| -> Int {
            polyhedron
                .constraints
                .iter()
                .map(|row| &row[a] * &row[b])
                .sum()
        };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for source in (rank + 1..=self.polyhedron.counts).rev() {
                ticker.tick(
                    4 * (self.polyhedron.counts * self.polyhedron.constraints.len()) as u64,
                )?;
                let length = product(&self.polyhedron, source, source);
                if length.is_zero() {
                    self.remove(source);
                    continue;
                }
                for target in (0..=self.polyhedron.counts).filter(|&target| target != source) {
                    let overlap = product(&self.polyhedron, target, source);
                    if overlap.abs() * Int::from(2) > length {
                        self.shear(target, source, &overlap.div_nearest(&length));
                        has_changed |= target > rank;
                    }
                }
            }
        }
        Ok(())
    }
}
