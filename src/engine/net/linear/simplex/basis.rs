//! The inverse of a simplex basis: a sparse LU factorisation, and a product-form update for each pivot since.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{NEGLIGIBLE, Sparse};

/// A pivot of the factorisation is at least this share of the largest entry in its column.
const STABILITY: f64 = 0.1;

/// A product of elementary matrices, each of which differs from the identity in one column.
#[derive(Default)]
pub struct Inverse {
    etas: Vec<Eta>,
    /// The entries of all their columns but the pivots, one column after the other.
    entries: Sparse,
}

/// Divides entry `row` by `pivot`, and then subtracts that many times its column.
struct Eta {
    row: usize,
    pivot: f64,
    /// Where its column ends among the entries.
    end: usize,
}

/// The result of a factorisation.
pub struct Factored {
    pub inverse: Inverse,
    /// For each column, the row whose basic variable it becomes.
    pub rows: Vec<usize>,
    /// How many entries have been looked at.
    pub work: usize,
}

impl Inverse {
    /// The number of its entries, which is what one solve costs.
    pub fn size(&self) -> usize {
        self.etas.len() + self.entries.len()
    }

    /// Replaces `column` by the inverse times it.
    pub fn solve_column(&self, column: &mut [f64]) {
        let mut start = 0;
        for &Eta { row, pivot, end } in &self.etas {
            if column[row].abs() > NEGLIGIBLE {
                let times = column[row] / pivot;
                column[row] = times;
                for &(other, value) in &self.entries[start..end] {
                    column[other] -= times * value;
                }
            }
            start = end;
        }
    }

    /// Replaces `row` by it times the inverse.
    pub fn solve_row(&self, row: &mut [f64]) {
        for (number, eta) in self.etas.iter().enumerate().rev() {
            let start = number.checked_sub(1).map_or(0, |it| self.etas[it].end);
            let entries = self.entries[start..eta.end].iter();
            let others: f64 = entries.map(|&(other, value)| row[other] * value).sum();
            row[eta.row] = (row[eta.row] - others) / eta.pivot;
        }
    }

    /// Appends the elementary matrix that turns a column with `pivot` in `row`, and `others`, into that unit vector.
    pub fn push(&mut self, row: usize, pivot: f64, others: impl Iterator<Item = (usize, f64)>) {
        self.entries.extend(others);
        let end = self.entries.len();
        self.etas.push(Eta { row, pivot, end });
    }

    /// The inverse of the basis that has `columns`, and the unit vector of each row that `is_unit`. `None` if it is singular.
    pub fn of(columns: &[&Sparse], is_unit: &[bool]) -> Option<Factored> {
        let mut elimination = Elimination::new(columns, is_unit);
        let mut inverse = Inverse::default();
        let mut pivots = Vec::new();
        while pivots.len() < columns.len() {
            let pivot = elimination.next_pivot()?;
            let multipliers = elimination.eliminate(pivot);
            if !multipliers.is_empty() {
                inverse.push(pivot.row, 1.0, multipliers.into_iter());
            }
            pivots.push(pivot);
        }
        let mut rows = vec![0; columns.len()];
        for Pivot { row, column, value } in pivots.into_iter().rev() {
            inverse.push(row, value, elimination.upper[column].drain(..));
            rows[column] = row;
        }
        Some(Factored {
            inverse,
            rows,
            work: elimination.work,
        })
    }
}

#[derive(Clone, Copy)]
struct Pivot {
    row: usize,
    column: usize,
    value: f64,
}

/// Gaussian elimination, with singletons first and then the sparsest column.
struct Elimination {
    /// The entries of each row that has no pivot yet, by increasing column.
    rows: Vec<Sparse>,
    /// For each column, those of these rows that have an entry in it.
    holders: Vec<Vec<usize>>,
    /// For each column, its entries in the other rows.
    upper: Vec<Sparse>,
    /// Columns, each with the number of its holders at some time.
    sparsest: BinaryHeap<Reverse<(usize, usize)>>,
    /// Rows that had one entry at some time.
    singletons: Vec<usize>,
    work: usize,
}

impl Elimination {
    fn new(columns: &[&Sparse], is_unit: &[bool]) -> Self {
        let mut rows = vec![Sparse::new(); is_unit.len()];
        let mut holders = vec![Vec::new(); columns.len()];
        let mut upper = vec![Sparse::new(); columns.len()];
        let mut work = rows.len();
        for (column, entries) in columns.iter().enumerate() {
            work += 16 * entries.len();
            for &(row, value) in *entries {
                if is_unit[row] {
                    upper[column].push((row, value));
                } else {
                    rows[row].push((column, value));
                    holders[column].push(row);
                }
            }
        }
        let counted = |column: usize| Reverse((holders[column].len(), column));
        Elimination {
            sparsest: (0..columns.len()).map(counted).collect(),
            singletons: Vec::from_iter((0..rows.len()).filter(|&row| rows[row].len() == 1)),
            rows,
            holders,
            upper,
            work,
        }
    }

    fn entry(&self, row: usize, column: usize) -> f64 {
        let entries = &self.rows[row];
        entries[entries.partition_point(|&(other, _)| other < column)].1
    }

    fn next_pivot(&mut self) -> Option<Pivot> {
        while let Some(row) = self.singletons.pop() {
            if let [(column, value)] = self.rows[row][..] {
                return Some(Pivot { row, column, value });
            }
        }
        loop {
            let Reverse((count, column)) = self.sparsest.pop()?;
            let holders = &self.holders[column];
            if count != holders.len() || count == 0 {
                continue;
            }
            let size = |row: usize| self.entry(row, column).abs();
            let largest = holders.iter().map(|&row| size(row)).fold(0.0, f64::max);
            let stable = holders
                .iter()
                .filter(|&&row| size(row) >= STABILITY * largest);
            let row = *stable.min_by_key(|&&row| self.rows[row].len())?;
            let value = self.entry(row, column);
            return Some(Pivot { row, column, value });
        }
    }

    /// Clears the pivot's column in the other rows, and returns the multiple of its row that each has lost.
    fn eliminate(&mut self, pivot: Pivot) -> Sparse {
        let mut rest = std::mem::take(&mut self.rows[pivot.row]);
        rest.retain(|&(column, _)| column != pivot.column);
        let mut multipliers = Sparse::new();
        for row in std::mem::take(&mut self.holders[pivot.column]) {
            if row != pivot.row {
                let times = self.entry(row, pivot.column) / pivot.value;
                self.rows[row].retain(|&(column, _)| column != pivot.column);
                self.subtract(row, times, &rest);
                multipliers.push((row, times));
            }
        }
        for (column, value) in rest {
            self.upper[column].push((pivot.row, value));
            self.holders[column].retain(|&row| row != pivot.row);
            let count = self.holders[column].len();
            self.sparsest.push(Reverse((count, column)));
            self.work += 32 + count;
        }
        multipliers
    }

    fn subtract(&mut self, row: usize, times: f64, other: &Sparse) {
        let entries = &mut self.rows[row];
        self.work += 16 + entries.len() + 16 * other.len();
        for &(column, value) in other {
            match entries.binary_search_by_key(&column, |&(column, _)| column) {
                Ok(position) => {
                    entries[position].1 -= times * value;
                    if entries[position].1.abs() <= NEGLIGIBLE {
                        entries.remove(position);
                        self.holders[column].retain(|&holder| holder != row);
                    }
                }
                Err(position) => {
                    entries.insert(position, (column, -times * value));
                    self.holders[column].push(row);
                }
            }
        }
        if entries.len() == 1 {
            self.singletons.push(row);
        }
    }
}
