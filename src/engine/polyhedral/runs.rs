//! Runs: rules taken one after the other, with their guard and displacement.

use std::rc::Rc;

use crate::math::Int;
use crate::math::forms::Values;
use crate::math::polyhedra::Offset;

/// A point of a node.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Spot {
    pub node: usize,
    pub counts: Values,
}

/// From any point of `from` that is at least `guard`, it leads to `to`.
pub struct Run {
    pub from: usize,
    pub to: usize,
    pub guard: Offset,
    pub displacement: Offset,
    pub course: Course,
}

pub enum Course {
    /// A rule with its input `open` left open, and fixed points for the others.
    Edge {
        rule: usize,
        open: usize,
        others: Vec<Spot>,
    },
    /// There is at least one.
    Sequence(Vec<Rc<Run>>),
    Repeat(Rc<Run>, Int),
}

/// The guard and displacement of some runs, one after the other.
#[derive(Clone)]
pub struct Effect {
    pub guard: Offset,
    pub displacement: Offset,
}

impl Effect {
    pub fn nothing(dimension: usize) -> Effect {
        Effect {
            guard: vec![Int::ZERO; dimension],
            displacement: vec![Int::ZERO; dimension],
        }
    }

    pub fn then(mut self, run: &Run) -> Effect {
        for counter in 0..self.guard.len() {
            let so_far = &self.displacement[counter];
            self.guard[counter] = (&run.guard[counter] - so_far).max(self.guard[counter].clone());
            self.displacement[counter] = so_far + &run.displacement[counter];
        }
        self
    }
}

/// How far a vector is from 0.
pub fn size(offset: &[Int]) -> Int {
    offset.iter().map(Int::abs).sum()
}

pub fn is_at_most(a: &[Int], b: &[Int]) -> bool {
    a.iter().zip(b).all(|(a, b)| a <= b)
}

impl Run {
    pub fn edge(from: usize, to: usize, displacement: Offset, course: Course) -> Rc<Run> {
        let guard = displacement
            .iter()
            .map(|change| (-change).max(Int::ZERO))
            .collect();
        Rc::new(Run {
            from,
            to,
            guard,
            displacement,
            course,
        })
    }

    pub fn sequence(runs: Vec<Rc<Run>>) -> Rc<Run> {
        let start = Effect::nothing(runs[0].guard.len());
        let Effect {
            guard,
            displacement,
        } = runs.iter().fold(start, |effect, run| effect.then(run));
        let from = runs[0].from;
        let to = runs[runs.len() - 1].to;
        Rc::new(Run {
            from,
            to,
            guard,
            displacement,
            course: Course::Sequence(runs),
        })
    }

    /// A cycle, a positive number of times.
    pub fn repeated(cycle: &Rc<Run>, times: &Int) -> Rc<Run> {
        if *times == Int::ONE {
            return cycle.clone();
        }
        let earlier_rounds = times - &Int::ONE;
        let needed = |(guard, change): (&Int, &Int)| {
            (guard - &(&earlier_rounds * change)).max(guard.clone())
        };
        Rc::new(Run {
            from: cycle.from,
            to: cycle.to,
            guard: cycle
                .guard
                .iter()
                .zip(&cycle.displacement)
                .map(needed)
                .collect(),
            displacement: cycle
                .displacement
                .iter()
                .map(|change| change * times)
                .collect(),
            course: Course::Repeat(cycle.clone(), times.clone()),
        })
    }

    /// Whether it does what `other` does, wherever that can be taken.
    pub fn replaces(&self, other: &Run) -> bool {
        self.displacement == other.displacement && is_at_most(&self.guard, &other.guard)
    }
}
