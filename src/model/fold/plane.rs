//! Vectors in any dimension that two of their counters determine.

use std::collections::BTreeSet;

use bvass_certificate::Vector;

use crate::math::{Int, Point};

/// A linear space of dimension at most two, seen through the counters that are kept.
#[derive(Default)]
pub struct Plane {
    /// The counters for `x` and `y`. There may be fewer than two.
    kept: Vec<usize>,
    dropped: Vec<Dropped>,
}

/// A counter whose value is `slope · point / divisor`.
struct Dropped {
    counter: usize,
    slope: Point,
    divisor: Int,
}

impl Plane {
    /// The plane of at most two counters.
    pub fn of_counters(kept: impl IntoIterator<Item = usize>) -> Plane {
        Plane {
            kept: kept.into_iter().collect(),
            dropped: Vec::new(),
        }
    }

    /// A plane that holds `vectors` and keeps the counters `needed`, if there is one.
    pub fn through(vectors: &[Vector], needed: &[usize]) -> Option<Plane> {
        let used = vectors
            .iter()
            .flat_map(Vector::entries)
            .map(|(counter, _)| *counter);
        let counters = BTreeSet::from_iter(used.chain(needed.iter().copied()));
        if counters.len() <= 2 {
            return Some(Plane::of_counters(counters));
        }
        for &x in &counters {
            for &y in counters.range(x + 1..) {
                if needed.iter().all(|&counter| counter == x || counter == y)
                    && let Some(plane) = Plane::keeping([x, y], &counters, vectors)
                {
                    return Some(plane);
                }
            }
        }
        None
    }

    /// The plane in which `kept` determine the other `counters` of `vectors`, if they do.
    fn keeping(kept: [usize; 2], counters: &BTreeSet<usize>, vectors: &[Vector]) -> Option<Plane> {
        let mut plane = Plane::of_counters(kept);
        for &counter in counters {
            if !kept.contains(&counter) {
                plane.dropped.push(plane.fit(vectors, counter)?);
            }
        }
        Some(plane)
    }

    /// The counters for `x` and `y`.
    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

    /// The kept counters of `vector`.
    pub fn project(&self, vector: &Vector) -> Point {
        let value = |i: usize| {
            self.kept
                .get(i)
                .map_or(Int::ZERO, |&counter| vector.get(counter).into())
        };
        Point {
            x: value(0),
            y: value(1),
        }
    }

    /// The vector that projects to `point`, which is an integer combination of the plane's projected vectors.
    pub fn lift(&self, point: &Point) -> Vector {
        let kept = self
            .kept
            .iter()
            .enumerate()
            .map(|(i, &counter)| (counter, point[i].big()));
        let dropped = self.dropped.iter().map(|dropped| {
            let value = dot(&dropped.slope, point).div_floor(&dropped.divisor);
            (dropped.counter, value.big())
        });
        kept.chain(dropped).collect()
    }

    /// The linear function of the kept counters that gives `counter` on all `vectors`, if there is one.
    fn fit(&self, vectors: &[Vector], counter: usize) -> Option<Dropped> {
        let sample = |vector: &Vector| (self.project(vector), Int::from(vector.get(counter)));
        let samples = Vec::from_iter(vectors.iter().map(sample));
        // Two independent samples fix the function, by Cramer's rule. On a line, one does.
        let (a, at_a) = samples.iter().find(|(point, _)| !point.is_zero())?;
        let independent = samples
            .iter()
            .find(|(point, _)| !a.determinant(point).is_zero());
        let (mut slope, mut divisor) = match independent {
            Some((b, at_b)) => (
                Point::new(at_a * &b.y - at_b * &a.y, at_b * &a.x - at_a * &b.x),
                a.determinant(b),
            ),
            None => (a.times(at_a), dot(a, a)),
        };
        if divisor.is_negative() {
            slope = -&slope;
            divisor = -&divisor;
        }
        let fits = samples
            .iter()
            .all(|(point, value)| dot(&slope, point) == value * &divisor);
        fits.then_some(Dropped {
            counter,
            slope,
            divisor,
        })
    }
}

fn dot(a: &Point, b: &Point) -> Int {
    &a.x * &b.x + &a.y * &b.y
}
