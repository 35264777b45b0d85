//! Random systems, and what brute force finds that they reach.

use std::collections::BTreeSet;
use std::time::Duration;

use bvass::{Answer, Family, Model, ModelBuilder, Options, Question, Vector};
use bvass_checker::Closure;
use fastrand::Rng;

pub type Points = BTreeSet<Vec<i64>>;

/// Inputs, displacement and output.
pub type Rule = (Vec<usize>, Vec<i64>, usize);

/// Points are compared below `WINDOW`, and searched for below a few times that.
pub const WINDOW: i64 = 8;

pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("BVASS_SEEDS").map_or(quick, |count| count.parse().unwrap())
}

pub struct System {
    pub states: usize,
    pub rules: Vec<Rule>,
}

impl System {
    pub fn random(rng: &mut Rng, dimension: usize) -> System {
        let (states, mut rules) = (
            rng.usize(1..=3),
            vec![(vec![], (0..dimension).map(|_| rng.i64(0..3)).collect(), 0)],
        );
        for number in 1..states + rng.usize(1..4) {
            let arity = if number < states {
                1
            } else {
                [0, 1, 1, 1, 2, 2][rng.usize(..6)]
            };
            let inputs = (0..arity)
                .map(|_| rng.usize(..states.min(number)))
                .collect();
            rules.push((
                inputs,
                (0..dimension).map(|_| rng.i64(-2..=2)).collect(),
                if number < states {
                    number
                } else {
                    rng.usize(..states)
                },
            ));
        }
        System { states, rules }
    }

    pub fn model(&self) -> Model {
        let mut builder = ModelBuilder::new(&["x", "y", "z", "w"][..self.rules[0].1.len()]);
        for (inputs, displacement, output) in &self.rules {
            let name = |state: &usize| ["p", "q", "r", "s"][*state];
            builder.rule(
                None,
                &Vec::from_iter(inputs.iter().map(name)),
                name(output),
                displacement.iter().copied(),
            );
        }
        builder.build().unwrap()
    }

    /// What is reachable without a counter ever reaching `bound`.
    pub fn brute_force(&self, bound: i64) -> Vec<Points> {
        let mut found = vec![Points::new(); self.states];
        let mut pending = Vec::from_iter(
            self.rules
                .iter()
                .filter(|rule| rule.0.is_empty())
                .map(|rule| (rule.2, rule.1.clone())),
        );
        while let Some((state, point)) = pending.pop() {
            if !point.iter().all(|value| (0..bound).contains(value))
                || !found[state].insert(point.clone())
            {
                continue;
            }
            for (inputs, displacement, output) in
                self.rules.iter().filter(|rule| rule.0.contains(&state))
            {
                let moved = add(&point, displacement);
                match inputs[..] {
                    [a, b] => {
                        let sums = found[a + b - state].iter().map(|other| add(&moved, other));
                        pending.extend(
                            sums.filter(|sum| {
                                sum.iter().all(|&it| it < bound) && !found[*output].contains(sum)
                            })
                            .map(|sum| (*output, sum)),
                        );
                    }
                    [_] => pending.push((*output, moved)),
                    _ => {
                        let mut others = inputs.clone();
                        others.remove(others.iter().position(|&it| it == state).unwrap());
                        let summands = others.iter().map(|&other| &found[other]);
                        let sums = sums_below(bound, moved, summands).into_iter();
                        let new = sums.filter(|sum| !found[*output].contains(sum));
                        pending.extend(new.map(|sum| (*output, sum)));
                    }
                }
            }
        }
        found
    }

    /// Fails unless `states` is what brute force finds in the window, given a box that is large enough.
    pub fn assert_reaches(&self, states: &[Vec<Family>], bounds: &[i64]) {
        let dimension = self.rules[0].1.len();
        let listed = Vec::from_iter(states.iter().map(|families| window(families, dimension)));
        self.assert_window(&listed, bounds);
    }

    /// The same for the points of each state in the window.
    pub fn assert_window(&self, listed: &[Points], bounds: &[i64]) {
        let near = |points: Points| {
            Points::from_iter(
                points
                    .into_iter()
                    .filter(|point| point.iter().all(|&value| value < WINDOW)),
            )
        };

        let agrees = |&bound: &i64| {
            self.brute_force(bound)
                .into_iter()
                .map(near)
                .eq(listed.iter().cloned())
        };
        assert!(bounds.iter().any(agrees), "{}", self.model());
    }
}

/// `start` plus a point of each of `summands`, where no counter reaches `bound`.
fn sums_below<'a>(
    bound: i64,
    start: Vec<i64>,
    summands: impl Iterator<Item = &'a Points>,
) -> Points {
    let mut sums = Points::from([start]);
    for points in summands {
        let added = sums
            .iter()
            .flat_map(|sum| points.iter().map(|point| add(sum, point)));
        sums = added
            .filter(|sum| sum.iter().all(|&it| it < bound))
            .collect();
    }
    sums
}

pub fn add(a: &[i64], b: &[i64]) -> Vec<i64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

pub fn values(vector: &Vector, dimension: usize) -> Vec<i64> {
    (0..dimension)
        .map(|counter| i64::try_from(vector.get(counter)).unwrap())
        .collect()
}

pub fn window(families: &[Family], dimension: usize) -> Points {
    let mut all = Points::new();
    for family in families {
        let (mut seen, mut pending) = (
            Points::new(),
            Vec::from_iter(family.bases.iter().map(|base| values(base, dimension))),
        );
        while let Some(point) = pending.pop() {
            if point.iter().all(|&value| value < WINDOW) && seen.insert(point.clone()) {
                pending.extend(
                    family
                        .periods
                        .iter()
                        .map(|period| add(&point, &values(period, dimension))),
                );
            }
        }
        all.extend(seen);
    }
    all
}

pub fn verified(model: &Model, certificate: &[u8], closure: Closure) {
    let mut options = bvass_checker::Options::default();
    options.closure = closure;
    bvass_checker::verify(model, certificate, &options)
        .unwrap_or_else(|failure| panic!("{failure}\n{model}"));
}

/// Options that run only `engine`. The limit is for one that never ends on a question that it cannot answer.
pub fn alone(engine: &str) -> Options {
    let mut options = Options::default();
    options.engines = vec![engine.to_owned()];
    options.timeout = Some(match engine {
        "parikh" | "semilinear" | "coverability" | "probe" => Duration::from_secs(60),
        _ => Duration::from_millis(100),
    });
    options
}

/// The answers to `questions`, whose certificate has been verified.
pub fn answers(
    model: &Model,
    questions: &[Question],
    options: &Options,
    closure: Closure,
) -> Vec<Answer> {
    let result = bvass::ask(model, questions, options)
        .unwrap_or_else(|error| panic!("{error}\n{model}{questions:?}"));
    if let Some(certificate) = &result.certificate {
        verified(model, certificate, closure);
    }
    result.answers
}
