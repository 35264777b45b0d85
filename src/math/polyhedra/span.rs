//! Lattices in any dimension.

use super::{Polyhedron, Recount};
use crate::math::Int;
use crate::math::forms::Form;

/// The points that some forms run through, over counts that are independent and in Hermite's form.
#[derive(Clone)]
pub struct Span {
    /// A form for each coordinate.
    pub point: Vec<Form>,
    /// For each count, the first coordinate that it changes.
    pivots: Vec<usize>,
}

impl Span {
    /// What `point` runs through, with any values of its `counts`.
    pub fn of(point: Vec<Form>, counts: usize) -> Span {
        let mut recount = Recount::new(Polyhedron {
            state: 0,
            counts,
            point,
            constraints: Vec::new(),
        });
        let pivots = recount.echelon();
        let mut point = recount.polyhedron.point;
        for form in &mut point {
            form.truncate(pivots.len() + 1);
        }
        Span { point, pivots }
    }

    /// The origin alone.
    pub fn origin(dimension: usize) -> Span {
        Span::of(vec![vec![Int::ZERO]; dimension], 0)
    }

    /// The same with one more generator. Entries past the dimension are ignored.
    pub fn with(mut self, generator: &[Int]) -> Span {
        let counts = self.rank() + 1;
        for (form, entry) in self.point.iter_mut().zip(generator) {
            form.push(entry.clone());
        }
        Span::of(self.point, counts)
    }

    pub fn rank(&self) -> usize {
        self.pivots.len()
    }

    /// Its index among all integer points, if it has full rank.
    pub fn index(&self) -> Int {
        index(&self.point, &self.pivots)
    }
}

/// The index of the lattice of `point`, along the coordinates that determine its counts. A dense one has 1.
pub fn index(point: &[Form], pivots: &[usize]) -> Int {
    let steps = (1..).zip(pivots);
    steps.fold(Int::ONE, |product, (column, &pivot)| {
        product * &point[pivot][column]
    })
}
