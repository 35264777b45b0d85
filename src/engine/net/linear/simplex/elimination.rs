//! Sparse Gaussian elimination, which gives the LU factors of a basis.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{NEGLIGIBLE, Sparse};

/// A pivot is at least this share of the largest entry in its column.
const STABILITY: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Pivot {
    pub row: usize,
    pub column: usize,
    pub value: f64,
}

/// It takes rows with one entry first, and then the sparsest column.
pub struct Elimination {
    /// The entries of each row that has no pivot yet, by increasing column.
    rows: Vec<Sparse>,
    /// For each column, those of these rows that have an entry in it.
    holders: Vec<Vec<usize>>,
    /// For each column, its entries in the other rows.
    pub upper: Vec<Sparse>,
    /// Columns, each with the number of its holders at some time.
    sparsest: BinaryHeap<Reverse<(usize, usize)>>,
    /// Rows that had one entry at some time.
    singletons: Vec<usize>,
    /// About how many operations it has taken.
    pub work: usize,
}

impl Elimination {
    /// The elimination of `columns`, in the rows that have no unit vector.
    pub fn new(columns: &[&Sparse], is_unit: &[bool]) -> Self {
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
        let (_, value) = entries[entries.partition_point(|&(other, _)| other < column)];
        value
    }

    /// `None` if the columns that are left have no entry.
    pub fn next_pivot(&mut self) -> Option<Pivot> {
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
    pub fn eliminate(&mut self, pivot: Pivot) -> Sparse {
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
                    let (_, entry) = &mut entries[position];
                    *entry -= times * value;
                    if entry.abs() <= NEGLIGIBLE {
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
