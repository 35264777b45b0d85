//! Integer solutions by branch and bound, in the directions of a reduced basis.
//!
//! This is Lenstra's idea: a polyhedron without an integer point is thin in some direction of the lattice,
//! and basis reduction finds that direction. So a knapsack with large coefficients takes few splits.

use super::simplex::{Least, Relaxation};
use super::{Outcome, Refutation, Refuted, Solution};
use crate::math::forms::{self, Form, Values};
use crate::math::{Int, reduction};
use crate::ticks::Counted;
use crate::tuning::branching::{MARGIN, PLAIN_SPLITS, REDUCED_SLICES};

/// The least range that a row is taken to have, so that an equation has a finite weight.
const LEAST_RANGE: f64 = 1e-3;
/// A factor that makes a distance far larger than any that the rows give.
const FAR: i64 = 1 << 20;

impl Relaxation<'_> {
    /// An integer solution, which is usually near the vertex, or a refutation.
    pub fn solve(&mut self) -> Counted<Outcome> {
        self.solve_at(0)
    }

    /// An integer solution, if there is one.
    pub fn solution(&mut self) -> Counted<Option<Values>> {
        Ok(self.solve()?.solution())
    }

    /// [`solve`](Self::solve), where the search keeps to the vertices at which `form` is least.
    pub fn low_solution(&mut self, form: &[Int]) -> Counted<Outcome> {
        self.objective = Some(form.into());
        self.solve()
    }

    /// An integer solution at which `form` is least, given the solution `best`.
    pub fn integer_minimum(&mut self, form: &[Int], mut best: Values) -> Counted<Least<Values>> {
        let mut least = match self.minimise(form)? {
            Least::At(value) => value.ceiling(),
            Least::Unbounded(ray) => return Ok(Least::Unbounded(ray)),
        };
        // Asking for any better solution mostly ends at once. Halving the gap by turns bounds the rounds.
        for is_halving in [false, false, true].into_iter().cycle() {
            let value = forms::dot(form, &best);
            if value <= least {
                break;
            }
            let bound = match is_halving {
                true => (&least + &value).div_floor(&2.into()),
                false => value - Int::ONE,
            };
            match self.with(forms::at_most(form, &bound)).low_solution(form)? {
                Solution(better) => best = better,
                Refuted(_) => least = bound + Int::ONE,
            }
        }
        Ok(Least::At(best))
    }

    fn solve_at(&mut self, depth: usize) -> Counted<Outcome> {
        self.ticker.descend(8 * depth)?;
        if let Some(outcome) = self.branch(&mut PLAIN_SPLITS.get())? {
            return Ok(outcome);
        }
        let directions = self.thin_directions()?;
        if let Some(outcome) = self.enumerate(&directions, &mut REDUCED_SLICES.get())? {
            return Ok(outcome);
        }
        // The basis does not suit the slices, so each gets its own.
        let outcome = self.slice(&directions, |part, _| part.solve_at(depth + 1).map(Some))?;
        Ok(outcome.expect("each part has an outcome"))
    }

    /// The outcome, if it takes no split.
    fn settle(&mut self) -> Counted<Option<Outcome>> {
        if let Some(absurd) = self.repair()? {
            return Ok(Some(Refuted(Refutation::Absurd(absurd))));
        }
        if let Some(objective) = self.objective.clone() {
            self.minimise(&objective)?;
        }
        Ok(self.integer_vertex().map(Solution))
    }

    /// Splits on a variable that is fractional at the vertex, for as long as `splits` are left.
    fn branch(&mut self, splits: &mut usize) -> Counted<Option<Outcome>> {
        if let Some(outcome) = self.settle()? {
            return Ok(Some(outcome));
        }
        let Some(left) = splits.checked_sub(1) else {
            return Ok(None);
        };
        *splits = left;
        let variables = self.variables();
        let mut axes = (1..=variables).map(|axis| forms::variable(axis, variables));
        let axis = axes.find(|axis| !self.value(axis).is_integer());
        let axis = axis.expect("the vertex is no integer point");
        let above = forms::lowered(&axis, &self.value(&axis).ceiling());
        self.split(above, |half, _| half.branch(splits))
    }

    /// Fixes each of `directions` in turn, for as long as `slices` are left.
    fn enumerate(&mut self, directions: &[Form], slices: &mut usize) -> Counted<Option<Outcome>> {
        if let Some(outcome) = self.settle()? {
            return Ok(Some(outcome));
        }
        let Some(left) = slices.checked_sub(1) else {
            return Ok(None);
        };
        *slices = left;
        self.slice(directions, |part, open| part.enumerate(open, slices))
    }

    /// Takes one value of the first of `directions` that is not fixed, and then the values on either side.
    /// `solve` gets each of the three parts, with the directions that may still vary in it.
    fn slice(
        &self,
        directions: &[Form],
        mut solve: impl FnMut(&mut Self, &[Form]) -> Counted<Option<Outcome>>,
    ) -> Counted<Option<Outcome>> {
        for (position, direction) in directions.iter().enumerate() {
            let Some(value) = self.inner_value(direction)? else {
                continue;
            };
            let at_least = forms::lowered(direction, &value);
            let at_most = forms::negated(&at_least);
            let open = &directions[position..];
            return self.split(at_least, |part, is_at_least| {
                if !is_at_least {
                    return solve(part, open);
                }
                part.split(at_most.clone(), |part, is_equal| {
                    solve(part, &open[usize::from(is_equal)..])
                })
            });
        }
        unreachable!("the directions are a basis, so one is fractional at the vertex")
    }

    /// An integer for `form` that is near its value at the vertex, and yet some way inside its range.
    /// `None` if it has one integer value throughout.
    fn inner_value(&self, form: &[Int]) -> Counted<Option<Int>> {
        let mut probe = self.clone();
        let least = probe.minimise(form)?.finite();
        let negated_most = probe.minimise(&forms::negated(form))?.finite();
        let margin = Int::from(MARGIN.get());
        let mut value = self.value(form).floor();
        if let (Some(least), Some(negated_most)) = (&least, &negated_most) {
            let [below, above] = [least.floor(), -&negated_most.floor()];
            if below == above {
                return Ok(None);
            }
            if &above - &below <= &margin + &margin {
                return Ok(Some((below + above).div_floor(&2.into())));
            }
        }
        if let Some(least) = least {
            value = value.max(least.floor() + &margin);
        }
        if let Some(negated_most) = negated_most {
            value = value.min(-&negated_most.floor() - &margin);
        }
        Ok(Some(value))
    }

    /// The outcome of a split on `form`, if `solve` gives one for each half. It is told whether `form` holds.
    fn split(
        &self,
        form: Form,
        mut solve: impl FnMut(&mut Self, bool) -> Counted<Option<Outcome>>,
    ) -> Counted<Option<Outcome>> {
        let first = match solve(&mut self.with(form.clone()), true)? {
            Some(Refuted(first)) => first,
            other => return Ok(other),
        };
        Ok(
            match solve(&mut self.with(forms::complement(&form)), false)? {
                Some(Refuted(second)) => {
                    Some(Refuted(Refutation::Split(form, Box::new([first, second]))))
                }
                other => other,
            },
        )
    }

    /// A basis of the integer forms, with the one that varies least on the polyhedron first.
    fn thin_directions(&self) -> Counted<Vec<Form>> {
        let variables = self.variables();
        let rows = forms::tightest(self.forms().cloned());
        let mut sum = forms::constant(Int::ZERO, variables);
        let mut largest = Int::ONE;
        for row in &rows {
            forms::add(&mut sum, &Int::ONE, row);
            largest = row.iter().map(Int::abs).fold(largest, Int::max);
        }
        // An unbounded polyhedron is cut off so far away that its bounded directions are the thin ones.
        let mut probe = self.clone();
        let far = match probe.minimise(&forms::negated(&sum))? {
            Least::At(negated_most) => -&negated_most.floor(),
            Least::Unbounded(_) => {
                let far = self.value(&sum).ceiling() + &largest * &largest * Int::from(FAR);
                probe = self.with(forms::at_most(&sum, &far));
                probe.repair()?;
                far
            }
        };
        let mut weighted = Vec::new();
        for row in &rows {
            let negated = forms::negated(row);
            let most = match rows.iter().find(|other| other[1..] == negated[1..]) {
                Some(opposite) if opposite[0] == negated[0] => 0.0,
                _ => probe
                    .minimise(&negated)?
                    .finite()
                    .map_or(0.0, |least| -least.approximate()),
            };
            weighted.push(reduction::Row {
                coefficients: row[1..].to_vec(),
                range: most.max(LEAST_RANGE),
            });
        }
        // With these no direction has length 0.
        for axis in 1..=variables {
            weighted.push(reduction::Row {
                coefficients: forms::variable(axis, variables).split_off(1),
                range: ((&far + &Int::ONE) * &largest * Int::from(FAR)).approximate(),
            });
        }
        let coordinates = reduction::coordinates(&weighted, variables, self.ticker)?;
        Ok(coordinates.into_iter().rev().collect())
    }
}
