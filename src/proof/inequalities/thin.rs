//! Large coefficients, after Lenstra: a body without an integer point is thin in some direction of
//! the lattice, and a change of variables by short columns finds it.

use super::{
    Omega, Outcome, Refutation, Refuted, Row, Shear, Solution, Strip, extend, narrowest_strip,
    tightest,
};
use crate::math::Int;
use crate::math::forms::{self, Form, Shadow};
use crate::ticks::Counted;
use crate::tuning::omega::MOST_THIN_VARIABLES;

impl Omega<'_> {
    /// Solves `rows` in variables that give them smaller coefficients, if there are any.
    pub(super) fn solve_shortened(&self, rows: &[Row], depth: usize) -> Counted<Option<Outcome>> {
        let mut rows = self.copy(rows, None)?;
        let weights = vec![Int::ONE; rows.len()];
        let changes = self.shorten(&mut rows, &weights)?;
        if changes.is_empty() {
            return Ok(None);
        }
        Ok(Some(undone(self.solve(rows, depth + 1)?, &changes)))
    }

    /// Solves `rows` by a point with room for `variable`, or else by a strip with fewer than `cases` lines.
    pub(super) fn solve_thin(
        &self,
        rows: &[Row],
        variable: usize,
        cases: &Int,
        depth: usize,
    ) -> Counted<Option<Outcome>> {
        let terms = self.collect(rows.iter().map(|row| row.terms.clone()))?;
        // Only a solution is taken from the dark shadow, so its rows need no proof.
        let dark = forms::shadow(&terms, variable, Shadow::Dark, self.ticker)?;
        let dark = self.collect(dark.into_iter().map(Row::given))?;
        if let Solution(values) = self.solve(dark, depth + 1)? {
            return Ok(extend(rows, variable, values).map(Solution));
        }

        let used = Vec::from_iter(
            (1..self.width).filter(|&column| terms.iter().any(|form| !form[column].is_zero())),
        );
        if used.len() > MOST_THIN_VARIABLES.get() {
            return Ok(None);
        }
        let mut rows = self.copy(rows, None)?;
        let changes = self.shorten(&mut rows, &self.weights(&terms)?)?;
        let mut thinnest: Option<Strip> = None;
        for &kept in &used {
            let mut projected = rows.clone();
            for &column in used.iter().filter(|&&column| column != kept) {
                projected = match tightest(self.shadow(&projected, column)?, self.ticker)? {
                    Ok(tightest) => tightest.into_values().collect(),
                    Err(absurd) => return Ok(Some(Refuted(Refutation::Absurd(absurd)))),
                };
            }
            let strip = tightest(projected, self.ticker)?
                .ok()
                .and_then(|bounds| narrowest_strip(&bounds));
            thinnest = thinnest
                .into_iter()
                .chain(strip)
                .min_by(|a, b| a.gap.cmp(&b.gap));
        }
        let Some(strip) = thinnest.filter(|strip| strip.gap < *cases) else {
            return Ok(None);
        };
        rows.extend(strip.sides);
        Ok(Some(undone(self.solve(rows, depth + 1)?, &changes)))
    }

    /// For each row, a weight that is large where the row's value varies little.
    fn weights(&self, rows: &[Form]) -> Counted<Vec<Int>> {
        let mut ranges = Vec::new();
        for row in rows {
            let most = forms::lower_bound(rows, &forms::negated(row), self.ticker)?;
            ranges.push(most.map(|most| most.abs() + Int::ONE));
        }
        // Rows without a bound count for next to nothing, whatever their coefficients.
        let sizes = ranges
            .iter()
            .flatten()
            .cloned()
            .chain(rows.iter().flat_map(|row| &row[1..]).map(Int::abs));
        let largest = sizes.max().unwrap_or(Int::ONE);
        let scale = &largest * &largest * largest;
        let weight = |range: Option<Int>| range.map_or(Int::ONE, |range| scale.div_floor(&range));
        Ok(ranges.into_iter().map(weight).collect())
    }

    /// Takes columns from each other for as long as that makes one shorter, with each row so weighted.
    fn shorten(&self, rows: &mut [Row], weights: &[Int]) -> Counted<Vec<Shear>> {
        let squares = Vec::from_iter(weights.iter().map(|weight| weight * weight));
        let product = |rows: &[Row], a: usize, b: usize| -> Int {
            let weighted = rows.iter().zip(&squares);
            weighted
                .map(|(row, square)| &row.terms[a] * &row.terms[b] * square)
                .sum()
        };
        let used = Vec::from_iter(
            (1..self.width).filter(|&column| rows.iter().any(|row| !row.terms[column].is_zero())),
        );
        let mut changes = Vec::new();
        loop {
            let before = changes.len();
            for &least in &used {
                self.ticker.tick(4 * (rows.len() * used.len()) as u64)?;
                let length = product(rows, least, least);
                for &other in used.iter().filter(|&&other| other != least) {
                    let overlap = product(rows, other, least);
                    if overlap.abs() * Int::from(2) > length {
                        let shear = Shear {
                            least,
                            other,
                            times: overlap.div_nearest(&length),
                        };
                        shear.apply(rows.iter_mut());
                        changes.push(shear);
                    }
                }
            }
            if changes.len() == before {
                return Ok(changes);
            }
        }
    }
}

fn undone(mut outcome: Outcome, changes: &[Shear]) -> Outcome {
    if let Solution(values) = &mut outcome {
        Shear::undo(changes, values);
    }
    outcome
}
