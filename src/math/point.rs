//! Vectors of the plane.

use std::ops::{Add, Index, Neg, Sub};

use super::Int;

/// Two integers. The derived order is lexicographic; [`Point::at_least`] compares counter by counter.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Point {
    pub x: Int,
    pub y: Int,
}

impl Point {
    pub const ZERO: Point = Point {
        x: Int::ZERO,
        y: Int::ZERO,
    };

    pub fn new(x: impl Into<Int>, y: impl Into<Int>) -> Point {
        Point {
            x: x.into(),
            y: y.into(),
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.x.is_zero() && self.y.is_zero()
    }

    #[inline]
    pub fn is_natural(&self) -> bool {
        !self.x.is_negative() && !self.y.is_negative()
    }

    #[inline]
    pub fn at_least(&self, other: &Point) -> bool {
        self.x >= other.x && self.y >= other.y
    }

    /// The larger value of each counter.
    pub fn join(&self, other: &Point) -> Point {
        Point {
            x: (&self.x).max(&other.x).clone(),
            y: (&self.y).max(&other.y).clone(),
        }
    }

    /// The least natural vector whose sum with `self` is natural.
    pub fn deficit(&self) -> Point {
        (-self).join(&Point::ZERO)
    }

    /// `x + y`.
    #[inline]
    pub fn size(&self) -> Int {
        &self.x + &self.y
    }

    /// Each counter multiplied by `factor`.
    pub fn times(&self, factor: &Int) -> Point {
        Point {
            x: &self.x * factor,
            y: &self.y * factor,
        }
    }

    /// Positive if `other` is steeper than `self`.
    #[inline]
    pub fn determinant(&self, other: &Point) -> Int {
        &self.x * &other.y - &self.y * &other.x
    }
}

impl Index<usize> for Point {
    type Output = Int;

    fn index(&self, counter: usize) -> &Int {
        [&self.x, &self.y][counter]
    }
}

impl Add for &Point {
    type Output = Point;

    #[inline]
    fn add(self, other: &Point) -> Point {
        Point {
            x: &self.x + &other.x,
            y: &self.y + &other.y,
        }
    }
}

impl Sub for &Point {
    type Output = Point;

    #[inline]
    fn sub(self, other: &Point) -> Point {
        Point {
            x: &self.x - &other.x,
            y: &self.y - &other.y,
        }
    }
}

impl Neg for &Point {
    type Output = Point;

    fn neg(self) -> Point {
        &Point::ZERO - self
    }
}
