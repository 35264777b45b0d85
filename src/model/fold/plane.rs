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
            .map(|entry| entry.0);
        let counters = BTreeSet::from_iter(used.chain(needed.iter().copied()));
        if counters.len() <= 2 {
            return Some(Plane::of_counters(counters));
        }
        let pairs = counters
            .iter()
            .flat_map(|&x| counters.range(x + 1..).map(move |&y| [x, y]));
        pairs
            .filter(|pair| needed.iter().all(|counter| pair.contains(counter)))
            .find_map(|pair| {
                let plane = Plane::of_counters(pair);
                let others = counters.iter().filter(|counter| !pair.contains(counter));
                Some(Plane {
                    dropped: others
                        .map(|&counter| plane.fit(vectors, counter))
                        .collect::<Option<_>>()?,
                    ..plane
                })
            })
    }

    pub fn kept(&self) -> &[usize] {
        &self.kept
    }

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
        let dropped = self.dropped.iter().map(|it| {
            (
                it.counter,
                dot(&it.slope, point).div_floor(&it.divisor).big(),
            )
        });
        self.kept
            .iter()
            .enumerate()
            .map(|(i, &counter)| (counter, point[i].big()))
            .chain(dropped)
            .collect()
    }

    /// The linear function of the kept counters that gives `counter` on all `vectors`, if there is one.
    fn fit(&self, vectors: &[Vector], counter: usize) -> Option<Dropped> {
        let samples = Vec::from_iter(
            vectors
                .iter()
                .map(|it| (self.project(it), Int::from(it.get(counter)))),
        );
        let (a, at_a) = samples.iter().find(|sample| !sample.0.is_zero())?;
        let (mut slope, mut divisor) = match samples
            .iter()
            .find(|sample| !a.determinant(&sample.0).is_zero())
        {
            Some((b, at_b)) => (
                Point::new(at_a * &b.y - at_b * &a.y, at_b * &a.x - at_a * &b.x),
                a.determinant(b),
            ),
            None => (a.times(at_a), dot(a, a)),
        };
        if divisor.is_negative() {
            (slope, divisor) = (-&slope, -&divisor);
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
