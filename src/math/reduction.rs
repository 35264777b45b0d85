//! Lattice basis reduction, by the algorithm of Lenstra, Lenstra and Lovász.
//!
//! As in Schnorr and Euchner's version, the basis is exact and only its orthogonalisation is in floating
//! point. Rounding can make the result less reduced, but it is always a basis.

use super::Int;
use super::forms::{self, Form};
use crate::ticks::{Counted, Ticker};

/// Lovász's parameter: two vectors are swapped if that shortens the first by this factor, in squares.
const SWAP_GAIN: f64 = 0.75;
/// A vector is size-reduced if no Gram-Schmidt coefficient is above this. It is a half, with room for rounding.
const MOST_OVERLAP: f64 = 0.51;
/// Rounding errors could make the reduction go on for ever. It stops after this many passes for each pair of vectors.
const PASSES_PER_PAIR: usize = 200;
/// Operations on floats in the time of one tick.
const FLOATS_PER_TICK: usize = 16;

/// A linear function, and how far its value may range. The length of a vector is the Euclidean norm of
/// the rows' values, each as a share of its range.
pub struct Row {
    pub coefficients: Vec<Int>,
    pub range: f64,
}

/// A vector of the basis.
struct Basic {
    /// The value of each row.
    values: Vec<Int>,
    /// The form that gives a point's coordinate along this vector.
    coordinate: Form,
    /// Its part that is orthogonal to the earlier vectors, and the square of that part's length.
    orthogonal: Vec<f64>,
    square: f64,
}

/// The coordinates of integer points in a reduced basis, shortest vector first. So the last coordinate
/// takes the fewest values while the rows stay in their ranges.
pub fn coordinates(rows: &[Row], variables: usize, ticker: &Ticker) -> Counted<Vec<Form>> {
    let axis = |axis: usize| Basic {
        values: rows
            .iter()
            .map(|row| row.coefficients[axis].clone())
            .collect(),
        coordinate: forms::variable(axis + 1, variables),
        orthogonal: Vec::new(),
        square: 0.0,
    };
    let mut basis = Vec::from_iter((0..variables).map(axis));
    let mut next = 0;
    for _ in 0..PASSES_PER_PAIR * variables * variables {
        if next == variables {
            break;
        }
        ticker.tick((8 + rows.len() * (4 + 4 * next) / FLOATS_PER_TICK) as u64)?;
        let (earlier, later) = basis.split_at_mut(next);
        let vector = &mut later[0];
        let overlaps = vector.orthogonalise(earlier, rows);
        let is_large = |overlap: &f64| overlap.abs() > MOST_OVERLAP;
        if let Some(nearest) = overlaps.iter().rposition(is_large) {
            vector.shorten(&mut earlier[nearest], &Int::rounding(overlaps[nearest]));
            ticker.tick(rows.len() as u64 / 4)?;
            continue;
        }
        let is_shorter = |(last, overlap): (&Basic, &f64)| {
            vector.square < (SWAP_GAIN - overlap * overlap) * last.square
        };
        if earlier.last().zip(overlaps.last()).is_some_and(is_shorter) {
            basis.swap(next - 1, next);
            next -= 1;
        } else {
            next += 1;
        }
    }
    Ok(basis.into_iter().map(|vector| vector.coordinate).collect())
}

impl Basic {
    /// Gram and Schmidt's process. It returns how much of each earlier orthogonal part was taken away.
    fn orthogonalise(&mut self, earlier: &[Basic], rows: &[Row]) -> Vec<f64> {
        let share = |(value, row): (&Int, &Row)| value.approximate() / row.range;
        self.orthogonal = self.values.iter().zip(rows).map(share).collect();
        let mut overlaps = Vec::with_capacity(earlier.len());
        for other in earlier {
            let overlap = product(&self.orthogonal, &other.orthogonal) / other.square;
            for (entry, step) in self.orthogonal.iter_mut().zip(&other.orthogonal) {
                *entry -= overlap * step;
            }
            overlaps.push(overlap);
        }
        self.square = product(&self.orthogonal, &self.orthogonal);
        overlaps
    }

    /// Takes `other` from this vector so many `times`.
    fn shorten(&mut self, other: &mut Basic, times: &Int) {
        forms::add(&mut self.values, &-times, &other.values);
        forms::add(&mut other.coordinate, times, &self.coordinate);
    }
}

fn product(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
