//! Vectors in any dimension that two of their counters determine.

use std::collections::BTreeSet;

use bvass_certificate::Vector;
use num_traits::Zero;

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
        let mut needed = BTreeSet::from_iter(needed.iter().copied());
        if needed.len() > 2 {
            return None;
        }
        // Any two independent counters determine a plane, so only one pair has to be tried.
        let x = needed.pop_first().or(counters.first().copied())?;
        let y = needed
            .pop_first()
            .or_else(|| first_independent(vectors, x))
            .or_else(|| counters.iter().copied().find(|&counter| counter != x))?;
        Plane::keeping([x.min(y), x.max(y)], &counters, vectors)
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

/// The first counter whose values in `vectors` are no multiple of those of `counter`, unless those are all 0.
fn first_independent(vectors: &[Vector], counter: usize) -> Option<usize> {
    let users = vectors
        .iter()
        .filter(|vector| !vector.get(counter).is_zero());
    let pivot = users.min_by_key(|vector| vector.entries().len())?;
    let first_left = |vector: &Vector| {
        let scaled = vector.times(pivot.get(counter));
        let rest = match vector.get(counter) {
            value if value.is_zero() => scaled,
            value => scaled.plus_times(&-value, pivot),
        };
        rest.entries().first().map(|&(other, _)| other)
    };
    vectors.iter().filter_map(first_left).min()
}

fn dot(a: &Point, b: &Point) -> Int {
    &a.x * &b.x + &a.y * &b.y
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNTERS: usize = 5;

    /// Four sums of up to three random vectors.
    fn random_vectors(rng: &mut fastrand::Rng) -> Vec<Vector> {
        let mut vectors = vec![Vector::default(); 4];
        for _ in 0..rng.usize(1..=3) {
            let entries = (0..COUNTERS).map(|counter| (counter, rng.i32(-1..=2).into()));
            let generator = Vector::from_iter(entries);
            for vector in &mut vectors {
                *vector = vector.plus_times(&rng.i32(-1..=2).into(), &generator);
            }
        }
        vectors
    }

    #[test]
    fn a_plane_keeps_the_first_pair_of_counters_that_determines_the_rest() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut planes = 0;
        for _ in 0..2_000 {
            let vectors = random_vectors(&mut rng);
            let needed = Vec::from_iter((0..rng.usize(..4)).map(|_| rng.usize(..COUNTERS)));
            let is_used = |counter| vectors.iter().any(|vector| !vector.get(counter).is_zero());
            let matters = |&counter: &usize| needed.contains(&counter) || is_used(counter);
            let counters = BTreeSet::from_iter((0..COUNTERS).filter(matters));
            if counters.len() <= 2 {
                continue;
            }
            let pairs_from = |&x: &usize| counters.range(x + 1..).map(move |&y| [x, y]);
            let expected = counters.iter().flat_map(pairs_from).find(|pair| {
                needed.iter().all(|counter| pair.contains(counter))
                    && Plane::keeping(*pair, &counters, &vectors).is_some()
            });
            let kept = Plane::through(&vectors, &needed).map(|plane| plane.kept);
            assert_eq!(kept, expected.map(Vec::from), "{vectors:?} {needed:?}");
            planes += usize::from(kept.is_some());
        }
        assert!((500..1_500).contains(&planes), "{planes}");
    }
}
