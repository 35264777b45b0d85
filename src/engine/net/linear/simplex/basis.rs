//! The inverse of a simplex basis: its LU factors, and a product-form update for each pivot since.
//!
//! The vectors of a net are mostly 0, so a solve looks only at the factors that can change its vector.

use super::elimination::{Elimination, Pivot};
use super::{NEGLIGIBLE, Sparse};

const WORD_BITS: usize = u64::BITS as usize;

/// A product of elementary matrices, each of which differs from the identity in one column.
#[derive(Default)]
pub struct Inverse {
    etas: Vec<Eta>,
    /// The entries of all their columns but the pivots, one column after the other.
    entries: Sparse,
    /// For each row, the etas that have their pivot there.
    owners: Vec<Vec<usize>>,
    /// For each row, the etas that have any entry there.
    readers: Vec<Vec<usize>>,
    /// The vector in hand. It is 0 between solves.
    vector: Vec<f64>,
    /// The rows in which it may not be 0.
    support: Vec<usize>,
    is_in_support: Vec<bool>,
    /// A bit for each eta that is yet to be applied to it.
    pending: Vec<u64>,
    /// About how many operations it has taken since its owner last took this count.
    pub work: usize,
}

/// Divides entry `row` by `pivot`, and then subtracts that many times its column.
struct Eta {
    row: usize,
    pivot: f64,
    /// Where its column is among the entries.
    column: std::ops::Range<usize>,
}

impl Inverse {
    /// The number of its entries.
    pub fn size(&self) -> usize {
        self.etas.len() + self.entries.len()
    }

    /// Becomes the inverse of the basis that has `columns`, and the unit vector of each row that `is_unit`.
    /// Returns the row whose basic variable each column becomes, unless the basis is singular.
    pub fn factor(&mut self, columns: &[&Sparse], is_unit: &[bool]) -> Option<Vec<usize>> {
        self.etas.clear();
        self.entries.clear();
        for lists in [&mut self.owners, &mut self.readers] {
            lists.iter_mut().for_each(Vec::clear);
            lists.resize(is_unit.len(), Vec::new());
        }
        self.vector.resize(is_unit.len(), 0.0);
        self.is_in_support.resize(is_unit.len(), false);

        let mut elimination = Elimination::new(columns, is_unit);
        let mut pivots = Vec::new();
        while pivots.len() < columns.len() {
            let pivot = elimination.next_pivot()?;
            let multipliers = elimination.eliminate(pivot);
            if !multipliers.is_empty() {
                self.push(pivot.row, 1.0, &multipliers);
            }
            pivots.push(pivot);
        }
        let mut rows = vec![0; columns.len()];
        for Pivot { row, column, value } in pivots.into_iter().rev() {
            self.push(row, value, &elimination.upper[column]);
            rows[column] = row;
        }
        self.work += 3 * elimination.work;
        Some(rows)
    }

    /// Appends the elementary matrix that turns a column with `pivot` in `row`, and `others`, into that unit vector.
    pub fn push(&mut self, row: usize, pivot: f64, others: &[(usize, f64)]) {
        let number = self.etas.len();
        self.owners[row].push(number);
        self.readers[row].push(number);
        for &(other, _) in others {
            self.readers[other].push(number);
        }
        let column = self.entries.len()..self.entries.len() + others.len();
        self.entries.extend(others);
        self.etas.push(Eta { row, pivot, column });
        self.pending.resize(self.etas.len().div_ceil(WORD_BITS), 0);
        self.work += 4 * others.len();
    }

    /// The inverse times `column`.
    pub fn solve_column(&mut self, column: &[(usize, f64)]) -> Sparse {
        for &(row, value) in column {
            self.vector[row] = value;
            self.enter_column(row, 0);
        }
        for word in 0..self.pending.len() {
            while self.pending[word] != 0 {
                let bit = self.pending[word].trailing_zeros();
                self.pending[word] ^= 1 << bit;
                self.apply_to_column(word * WORD_BITS + bit as usize);
            }
        }
        self.take_vector()
    }

    fn apply_to_column(&mut self, number: usize) {
        let Eta { row, pivot, column } = &self.etas[number];
        if self.vector[*row].abs() <= NEGLIGIBLE {
            return;
        }
        let times = self.vector[*row] / pivot;
        self.vector[*row] = times;
        self.work += 8 + 2 * column.len();
        for position in column.clone() {
            let (other, value) = self.entries[position];
            self.vector[other] -= times * value;
            self.enter_column(other, number + 1);
        }
    }

    /// Notes that a column is not 0 in `row`, which concerns the etas from number `first` on.
    fn enter_column(&mut self, row: usize, first: usize) {
        if !std::mem::replace(&mut self.is_in_support[row], true) {
            self.support.push(row);
            for &eta in self.owners[row].iter().filter(|&&eta| eta >= first) {
                self.pending[eta / WORD_BITS] |= 1 << (eta % WORD_BITS);
            }
        }
    }

    /// Row number `row` of the inverse, times `sign`.
    pub fn solve_row(&mut self, row: usize, sign: f64) -> Sparse {
        self.vector[row] = sign;
        self.enter_row(row, self.etas.len());
        for word in (0..self.pending.len()).rev() {
            while self.pending[word] != 0 {
                let bit = self.pending[word].ilog2();
                self.pending[word] ^= 1 << bit;
                self.apply_to_row(word * WORD_BITS + bit as usize);
            }
        }
        self.take_vector()
    }

    fn apply_to_row(&mut self, number: usize) {
        let Eta { row, pivot, column } = &self.etas[number];
        let entries = self.entries[column.clone()].iter();
        let others: f64 = entries.map(|&(other, it)| self.vector[other] * it).sum();
        self.work += 8 + column.len();
        let value = (self.vector[*row] - others) / pivot;
        self.vector[*row] = 0.0;
        if value.abs() > NEGLIGIBLE {
            self.vector[*row] = value;
            self.enter_row(*row, number);
        }
    }

    /// Notes that a row vector is not 0 in `row`, which concerns the etas before number `end`.
    fn enter_row(&mut self, row: usize, end: usize) {
        if !std::mem::replace(&mut self.is_in_support[row], true) {
            self.support.push(row);
            self.work += self.readers[row].len();
            for &eta in self.readers[row].iter().take_while(|&&eta| eta < end) {
                self.pending[eta / WORD_BITS] |= 1 << (eta % WORD_BITS);
            }
        }
    }

    fn take_vector(&mut self) -> Sparse {
        self.work += 8 * self.support.len() + self.pending.len();
        let mut entries = Sparse::with_capacity(self.support.len());
        for row in self.support.drain(..) {
            self.is_in_support[row] = false;
            let value = std::mem::take(&mut self.vector[row]);
            if value.abs() > NEGLIGIBLE {
                entries.push((row, value));
            }
        }
        entries
    }
}
