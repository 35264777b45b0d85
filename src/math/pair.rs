//! Vectors of the plane in machine integers.

use std::ops::{Add, Index, Mul, Neg, Sub};

use super::Point;

/// Two small integers. A search that uses them gives up long before a sum could overflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Pair {
    pub x: i32,
    pub y: i32,
}

impl Pair {
    pub const ZERO: Pair = Pair { x: 0, y: 0 };

    /// `point`, if neither counter is beyond `limit` in absolute value.
    pub fn within(point: &Point, limit: i32) -> Option<Pair> {
        let value = |counter: usize| {
            let value = i32::try_from(point[counter].big()).ok()?;
            (-limit..=limit).contains(&value).then_some(value)
        };
        Some(Pair {
            x: value(0)?,
            y: value(1)?,
        })
    }

    /// `length` in `counter`, and 0 in the other.
    pub fn on_axis(counter: usize, length: i32) -> Pair {
        match counter {
            0 => Pair { x: length, y: 0 },
            _ => Pair { x: 0, y: length },
        }
    }

    pub fn is_natural(self) -> bool {
        self.x | self.y >= 0
    }

    pub fn at_least(self, other: Pair) -> bool {
        (self - other).is_natural()
    }

    /// The larger value of each counter.
    pub fn join(self, other: Pair) -> Pair {
        Pair {
            x: self.x.max(other.x),
            y: self.y.max(other.y),
        }
    }

    /// The first counter that is negative.
    pub fn negative_counter(self) -> Option<usize> {
        (0..2).find(|&counter| self[counter] < 0)
    }

    /// Positive if `other` is nearer to the axis of `counter` than `self` is.
    pub fn turn(self, other: Pair, counter: usize) -> i64 {
        let product = |a: Pair, b: Pair| i64::from(a[counter]) * i64::from(b[1 - counter]);
        product(other, self) - product(self, other)
    }

    /// The larger counter.
    pub fn height(self) -> i32 {
        self.x.max(self.y)
    }

    /// `x + y`.
    pub fn size(self) -> i32 {
        self.x + self.y
    }
}

impl From<Pair> for Point {
    fn from(pair: Pair) -> Point {
        Point {
            x: i64::from(pair.x).into(),
            y: i64::from(pair.y).into(),
        }
    }
}

impl Index<usize> for Pair {
    type Output = i32;

    fn index(&self, counter: usize) -> &i32 {
        [&self.x, &self.y][counter]
    }
}

impl Add for Pair {
    type Output = Pair;

    fn add(self, other: Pair) -> Pair {
        Pair {
            x: self.x + other.x,
            y: self.y + other.y,
        }
    }
}

impl Sub for Pair {
    type Output = Pair;

    fn sub(self, other: Pair) -> Pair {
        Pair {
            x: self.x - other.x,
            y: self.y - other.y,
        }
    }
}

impl Neg for Pair {
    type Output = Pair;

    fn neg(self) -> Pair {
        self * -1
    }
}

impl Mul<i32> for Pair {
    type Output = Pair;

    fn mul(self, factor: i32) -> Pair {
        Pair {
            x: self.x * factor,
            y: self.y * factor,
        }
    }
}
