//! What a run needs and what it adds, as the checker works that out.

use bvass_certificate::{BigInt, Vector};
use num_traits::Signed;

/// Rules that can be applied in turn to any point that is at least `guard`.
#[derive(Clone, Default)]
pub struct Run {
    pub guard: Vector,
    pub displacement: Vector,
}

impl Run {
    /// One rule, which with its other inputs adds `displacement`.
    pub fn edge(displacement: Vector) -> Run {
        Run {
            guard: displacement.negative_part(),
            displacement,
        }
    }

    /// The edges that add `displacements`, in turn.
    pub fn of(displacements: impl Iterator<Item = Vector>) -> Run {
        displacements.fold(Run::default(), |run, next| run.then(&Run::edge(next)))
    }

    pub fn then(&self, next: &Run) -> Run {
        let spare = self
            .guard
            .plus(&self.displacement)
            .plus_times(&BigInt::NEG_ONE, &next.guard);
        Run {
            guard: self.guard.plus(&spare.negative_part()),
            displacement: self.displacement.plus(&next.displacement),
        }
    }

    /// This cycle, taken so many `times`, which is at least once.
    pub fn repeated(&self, times: &BigInt) -> Run {
        Run {
            guard: self
                .guard
                .plus_times(&(times - 1), &self.displacement.negative_part()),
            displacement: self.displacement.times(times),
        }
    }

    /// How often this cycle can be taken from `point`. `None` if there is no end to it.
    pub fn most_rounds(&self, point: &Vector) -> Option<BigInt> {
        self.most_rounds_by(point, |_| true)
    }

    /// The same, where only the counters that are `limited` can run out.
    pub fn most_rounds_by(
        &self,
        point: &Vector,
        limited: impl Fn(usize) -> bool,
    ) -> Option<BigInt> {
        let rounds = |(counter, needed): &(usize, BigInt)| {
            let spare = point.get(*counter) - needed;
            let change = self.displacement.get(*counter);
            if spare.is_negative() {
                return Some(BigInt::ZERO);
            }
            change.is_negative().then(|| 1 + spare / -change)
        };
        let guarded = self
            .guard
            .entries()
            .iter()
            .filter(|(counter, _)| limited(*counter));
        guarded.filter_map(rounds).min()
    }
}
