//! Derivations from certificates that are built by hand. The checker sees both.

mod covers;
mod loops;
mod random;

use bvass_certificate::{BigInt, Certificate, Claim, Limits, Model, Step, Text, Vector};
use bvass_checker::{Closure, Options, verify};
use num_traits::Signed;

use super::{Derivation, Justification};
use crate::proof::builder::Builder;
use crate::proof::facts::evaluate;
use crate::proof::unwind::unwind;
use crate::ticks::Counted;
use crate::ticks::testing::with_ticker;

/// The largest tree that is replayed rule by rule. Each takes a few milliseconds.
const MOST_REPLAYED: usize = 2_000;

/// A model, and steps about it.
struct Proof {
    model: Model,
    builder: Builder,
}

impl Proof {
    fn new(text: &str) -> Proof {
        let model = Model::parse(text, &Limits::default()).unwrap();
        let builder = Builder::new(&model);
        Proof { model, builder }
    }

    fn step(&mut self, step: Step) -> usize {
        self.builder.step(step)
    }

    /// The set that the initial rule `rule` gives.
    fn start(&mut self, rule: usize) -> usize {
        self.step(Step::Apply {
            rule,
            inputs: Vec::new(),
            offset: Vector::default(),
        })
    }

    /// The run of a rule with one input.
    fn edge(&mut self, rule: usize) -> usize {
        self.step(Step::Edge {
            rule,
            open: 0,
            others: Vec::new(),
        })
    }

    fn then(&mut self, first: usize, second: usize) -> usize {
        self.step(Step::Then { first, second })
    }

    fn repeat(&mut self, run: usize, times: i64) -> usize {
        let times = times.into();
        self.step(Step::Repeat { run, times })
    }

    fn iterate(&mut self, piece: usize, run: usize) -> usize {
        self.step(Step::Iterate { piece, run })
    }

    /// `set` with `period`, the displacement of `run`.
    fn pump(&mut self, set: usize, run: usize, period: Vector) -> usize {
        let period = self.builder.period(period);
        self.step(Step::Pump {
            set,
            run,
            offset: Vector::default(),
            period,
        })
    }

    /// The checker accepts the steps, the first of which proves a set.
    fn assert_sound(&self) {
        let mut certificate = self.builder.certificate.clone();
        let query = Text("*: true".to_owned());
        certificate.claims = vec![Claim::Reachable { query, fact: 0 }];
        assert_verifies(&self.model, &certificate);
    }

    /// The derivation of the point of `step`, as a piece, at `counts`.
    fn try_unwind(&self, step: usize, counts: Vector) -> Counted<Derivation> {
        let certificate = &self.builder.certificate;
        let mut facts = Vec::new();
        evaluate(&self.model, certificate, &mut facts);
        let point = (step, facts[step].point_at(counts));
        let mut result = None;
        with_ticker(|ticker| {
            result = Some(unwind(&self.model, certificate, &facts, point, ticker))
        });
        result.unwrap()
    }

    /// The same, once the checker has accepted the steps and the derivation.
    fn unwind(&self, step: usize, counts: &[i64]) -> Derivation {
        self.assert_sound();
        let derivation = self.try_unwind(step, vector(counts)).unwrap();
        assert_valid(&self.model, &derivation);
        derivation
    }
}

fn vector(values: &[i64]) -> Vector {
    values
        .iter()
        .map(|&value| BigInt::from(value))
        .enumerate()
        .collect()
}

fn is_natural(vector: &Vector) -> bool {
    vector
        .entries()
        .iter()
        .all(|(_, value)| value.is_positive())
}

fn assert_verifies(model: &Model, certificate: &Certificate) {
    let mut options = Options::default();
    options.closure = Closure::Witness;
    verify(model, &certificate.encode(), &options).unwrap();
}

/// The derivation proves its conclusion to the checker in format 1, and rule by rule if it is small.
fn assert_valid(model: &Model, derivation: &Derivation) {
    let last = derivation.conclusion();
    let mut builder = Builder::new(model);
    let fact = derivation.write(&mut builder);
    let query = Text(model.show_configuration(last.state, &last.counters));
    builder.certificate.claims = vec![Claim::Reachable { query, fact }];
    assert_eq!(builder.certificate.format_version(), 1);
    assert_verifies(model, &builder.certificate);

    let lines = derivation.lines();
    let configurations = lines.iter().map(|line| (line.state, &line.counters));
    assert_eq!(
        rustc_hash::FxHashSet::from_iter(configurations).len(),
        lines.len()
    );

    if let Some(unrolled) = derivation.unrolled(model, MOST_REPLAYED) {
        assert_eq!(unrolled.conclusion().counters, last.counters);
        replay(model, &unrolled);
    }
}

fn replay(model: &Model, unrolled: &Derivation) {
    let lines = unrolled.lines();
    for line in lines {
        let Justification::Rule { rule, inputs } = &line.justification else {
            panic!("a loop is left: {line:?}");
        };
        let rule = &model.rules()[*rule];
        let states = Vec::from_iter(inputs.iter().map(|&input| lines[input].state));
        assert_eq!(states, rule.inputs);
        assert_eq!(line.state, rule.output);
        let mut sum = rule.displacement.clone();
        for &input in inputs {
            sum = sum.plus(&lines[input].counters);
        }
        assert_eq!(line.counters, sum);
        assert!(is_natural(&sum));
    }
}
