//! What the steps of a sound certificate say, for code that reads certificates without checking them.

use bvass_certificate::{BigInt, Certificate, Model, Step, Vector};

/// For a set, its state, base and periods. For a run, its last state and its displacement.
#[derive(Default)]
pub struct Fact {
    pub state: usize,
    pub vector: Vector,
    /// In increasing order.
    pub periods: Vec<usize>,
}

/// Extends `facts` to all the steps of `certificate`, which must be sound.
pub fn evaluate(model: &Model, certificate: &Certificate, facts: &mut Vec<Fact>) {
    for step in &certificate.steps[facts.len()..] {
        let mut fact = conclusion(model, certificate, facts, step);
        fact.periods.sort_unstable();
        fact.periods.dedup();
        facts.push(fact);
    }
}

/// What `step` gives from the earlier `facts`. Its periods may be out of order, and repeat.
fn conclusion(model: &Model, certificate: &Certificate, facts: &[Fact], step: &Step) -> Fact {
    let with_bases = |rule: usize, sets: &[usize]| {
        let displacement = model.rules()[rule].displacement.clone();
        sets.iter()
            .fold(displacement, |sum, &set| sum.plus(&facts[set].vector))
    };
    let with_offset = |mut base: Vector, offset: &Vector| {
        for (period, times) in offset.entries() {
            base = base.plus(&certificate.periods[*period].times(times));
        }
        base
    };
    match step {
        Step::Apply {
            rule,
            inputs,
            offset,
        } => Fact {
            state: model.rules()[*rule].output,
            vector: with_offset(with_bases(*rule, inputs), offset),
            periods: inputs
                .iter()
                .flat_map(|&set| &facts[set].periods)
                .copied()
                .collect(),
        },
        Step::Edge { rule, others, .. } => Fact {
            state: model.rules()[*rule].output,
            vector: with_bases(*rule, others),
            periods: Vec::new(),
        },
        Step::Then { first, second }
        | Step::Follow {
            set: first,
            run: second,
        } => Fact {
            state: facts[*second].state,
            vector: facts[*first].vector.plus(&facts[*second].vector),
            periods: facts[*first].periods.clone(),
        },
        Step::Repeat { run, times } => Fact {
            state: facts[*run].state,
            vector: facts[*run].vector.times(times),
            periods: Vec::new(),
        },
        Step::Pump { set, period, .. } => Fact {
            state: facts[*set].state,
            vector: facts[*set].vector.clone(),
            periods: [&facts[*set].periods[..], &[*period]].concat(),
        },
        Step::Subset {
            set,
            offset,
            periods,
        } => Fact {
            state: facts[*set].state,
            vector: with_offset(facts[*set].vector.clone(), offset),
            periods: certificate.period_sets[*periods].clone(),
        },
        _ => Fact::default(),
    }
}

/// The earlier steps that `step` uses.
pub fn premises(step: &mut Step) -> Vec<&mut usize> {
    match step {
        Step::Apply { inputs, .. } => inputs.iter_mut().collect(),
        Step::Edge { others, .. } => others.iter_mut().collect(),
        Step::Then { first, second } => vec![first, second],
        Step::Follow { set, run } | Step::Pump { set, run, .. } => vec![set, run],
        Step::Repeat { run, .. } => vec![run],
        Step::Subset { set, .. } => vec![set],
        _ => Vec::new(),
    }
}

/// `coefficients · vector`.
pub fn dot(coefficients: &Vector, vector: &Vector) -> BigInt {
    coefficients
        .entries()
        .iter()
        .map(|(counter, factor)| factor * vector.get(*counter))
        .sum()
}
