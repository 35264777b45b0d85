//! What the steps of a sound certificate say, for code that reads certificates without checking them.

use bvass_certificate::{BigInt, Certificate, Claim, Model, Step, Vector};

/// For a set, its state, base and periods. For a run, its last state and its displacement.
pub struct Fact {
    pub state: usize,
    pub vector: Vector,
    pub periods: Vec<usize>,
}

/// Extends `facts` to all the steps of `certificate`, which must be sound.
pub fn evaluate(model: &Model, certificate: &Certificate, facts: &mut Vec<Fact>) {
    let moved = |base: &Vector, offset: &Vector| {
        offset
            .entries()
            .iter()
            .fold(base.clone(), |sum, (period, times)| {
                sum.plus(&certificate.periods[*period].times(times))
            })
    };
    for step in &certificate.steps[facts.len()..] {
        let fire = |rule: usize, sets: &[usize]| {
            let rule = &model.rules()[rule];
            (
                rule.output,
                sets.iter().fold(rule.displacement.clone(), |sum, &set| {
                    sum.plus(&facts[set].vector)
                }),
            )
        };
        let ((state, vector), mut periods) = match step {
            Step::Apply {
                rule,
                inputs,
                offset,
            } => {
                let (state, sum) = fire(*rule, inputs);
                (
                    (state, moved(&sum, offset)),
                    inputs
                        .iter()
                        .flat_map(|&set| facts[set].periods.clone())
                        .collect(),
                )
            }
            Step::Edge { rule, others, .. } => (fire(*rule, others), Vec::new()),
            Step::Then { first, second }
            | Step::Follow {
                set: first,
                run: second,
            } => (
                (
                    facts[*second].state,
                    facts[*first].vector.plus(&facts[*second].vector),
                ),
                facts[*first].periods.clone(),
            ),
            Step::Repeat { run, times } => (
                (facts[*run].state, facts[*run].vector.times(times)),
                Vec::new(),
            ),
            Step::Pump { set, period, .. } => (
                (facts[*set].state, facts[*set].vector.clone()),
                [&facts[*set].periods[..], &[*period]].concat(),
            ),
            Step::Subset {
                set,
                offset,
                periods,
            } => (
                (facts[*set].state, moved(&facts[*set].vector, offset)),
                certificate.period_sets[*periods].clone(),
            ),
            _ => ((0, Vector::default()), Vec::new()),
        };
        periods.sort_unstable();
        periods.dedup();
        facts.push(Fact {
            state,
            vector,
            periods,
        });
    }
}

/// The earlier steps that `step` uses.
pub fn premises(step: &mut Step) -> Vec<&mut usize> {
    match step {
        Step::Apply { inputs: steps, .. } | Step::Edge { others: steps, .. } => {
            steps.iter_mut().collect()
        }
        Step::Then {
            first: a,
            second: b,
        }
        | Step::Follow { set: a, run: b }
        | Step::Pump { set: a, run: b, .. } => {
            vec![a, b]
        }
        Step::Repeat { run: step, .. } | Step::Subset { set: step, .. } => vec![step],
        _ => Vec::new(),
    }
}

/// The steps that `claim` uses.
fn cited(claim: &mut Claim) -> &mut [usize] {
    match claim {
        Claim::ExactSet { facts, .. } => facts,
        Claim::Reachable { fact, .. }
        | Claim::Maximum { fact, .. }
        | Claim::Unbounded { fact, .. }
        | Claim::Infinite { fact } => std::slice::from_mut(fact),
        _ => &mut [],
    }
}

/// Removes the steps that no claim rests on, and the invariants if none does.
pub fn trim(certificate: &mut Certificate) {
    let by_steps_alone = |claim: &Claim| {
        matches!(
            claim,
            Claim::Reachable { .. } | Claim::Unbounded { .. } | Claim::Infinite { .. }
        )
    };
    if certificate.claims.iter().all(by_steps_alone) {
        certificate.invariants.clear();
    }
    let mut used = vec![false; certificate.steps.len()];
    certificate
        .claims
        .iter_mut()
        .flat_map(cited)
        .for_each(|fact| used[*fact] = true);
    for (number, step) in certificate.steps.iter_mut().enumerate().rev() {
        if used[number] {
            premises(step)
                .into_iter()
                .for_each(|premise| used[*premise] = true);
        }
    }
    let renumbered = Vec::from_iter(used.iter().scan(0, |next, &used| {
        Some(std::mem::replace(next, *next + usize::from(used)))
    }));
    let mut keep = used.into_iter();
    certificate.steps.retain(|_| keep.next() == Some(true));
    let references = certificate
        .steps
        .iter_mut()
        .flat_map(premises)
        .chain(certificate.claims.iter_mut().flat_map(cited));
    references.for_each(|step| *step = renumbered[*step]);
}

/// `coefficients · vector`.
pub fn dot(coefficients: &Vector, vector: &Vector) -> BigInt {
    coefficients
        .entries()
        .iter()
        .map(|(counter, factor)| factor * vector.get(*counter))
        .sum()
}
