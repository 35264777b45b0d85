//! The integer combinations of some vectors of the plane.

use super::{Int, Point};

/// A lattice in Hermite form: spanned by `slanted`, which is zero or has `x > 0`, and `(0, height)`.
#[derive(Clone, Debug, Default)]
pub struct Lattice {
    pub slanted: Point,
    pub height: Int,
}

impl Lattice {
    /// The lattice spanned by natural vectors.
    pub fn spanned_by(vectors: &[Point]) -> Lattice {
        let mut lattice = Lattice::default();
        for vector in vectors {
            // Euclid's algorithm on the first counter leaves one vertical vector.
            let mut other = vector.clone();
            while !other.x.is_zero() {
                let rest = &lattice.slanted - &other.times(&lattice.slanted.x.div_floor(&other.x));
                lattice.slanted = std::mem::replace(&mut other, rest);
            }
            lattice.height = lattice.height.gcd(&other.y);
            if !lattice.height.is_zero() {
                lattice.slanted.y = lattice.slanted.y.modulo(&lattice.height);
            }
        }
        lattice
    }

    /// How often `slanted` and `(0, height)` go into `vector`, and what remains.
    pub fn divide(&self, vector: &Point) -> (Point, Point) {
        let mut counts = Point::ZERO;
        let mut rest = vector.clone();
        if !self.slanted.x.is_zero() {
            (counts.x, rest.x) = vector.x.div_rem(&self.slanted.x);
            rest.y = &rest.y - &(&counts.x * &self.slanted.y);
        }
        if !self.height.is_zero() {
            (counts.y, rest.y) = rest.y.div_rem(&self.height);
        }
        (counts, rest)
    }

    /// The same point for any two vectors whose difference is in the lattice.
    #[inline]
    pub fn coset(&self, vector: &Point) -> Point {
        if self.slanted.x == Int::ONE && self.height == Int::ONE {
            Point::ZERO
        } else {
            self.divide(vector).1
        }
    }
}
