//! A derivation in a future model, as runs of the model itself.

use bvass_certificate::{BigInt, Model, Step};
use num_traits::One;

use crate::Error;
use crate::proof::builder::Builder;
use crate::proof::derivation::{Derivation, Justification, Move, write_repeat};
use crate::proof::runs::Run;
use crate::ticks::Counted;

/// A run that is in the certificate.
#[derive(Clone)]
pub struct Leg {
    /// The step that proves it.
    pub step: usize,
    pub run: Run,
    /// The state that it ends in.
    pub to: usize,
}

impl Leg {
    /// `legs` in turn, as one. There is at least one.
    pub fn chain(legs: &[Leg], builder: &mut Builder) -> Leg {
        Leg {
            step: builder.chain(&Vec::from_iter(legs.iter().map(|leg| leg.step))),
            run: legs
                .iter()
                .fold(Run::default(), |run, leg| run.then(&leg.run)),
            to: legs[legs.len() - 1].to,
        }
    }
}

/// The way from the start of a future model of `model` to the conclusion of `onward`.
///
/// The first round of each loop is written rule by rule, so that the shortest useful run is a prefix.
pub fn legs(
    model: &Model,
    origins: &[usize],
    onward: &Derivation,
    builder: &mut Builder,
) -> Counted<Vec<Leg>> {
    let first_step = builder.certificate.steps.len();
    let side_steps = onward.write_lines(builder, |line| !model.is_written(line.state));
    for step in &mut builder.certificate.steps[first_step..] {
        if let Step::Apply { rule, .. } | Step::Edge { rule, .. } = step {
            *rule = origins[*rule];
        }
    }
    let mut writer = Writer {
        model,
        onward,
        origins,
        side_steps,
        builder,
    };
    let lines = onward.lines();
    let mut backwards = Vec::new();
    let mut line = onward.conclusion();
    loop {
        let (from, legs) = match &line.justification {
            Justification::Rule { inputs, .. } if inputs.is_empty() => break,
            Justification::Rule { rule, inputs } => {
                let open = inputs
                    .iter()
                    .position(|&input| model.is_written(lines[input].state));
                let open = open.expect("a rule into the future has an input from it");
                (
                    inputs[open],
                    vec![writer.edge(&Move::through(*rule, inputs, open))],
                )
            }
            Justification::Loop { from, body, times } => (*from, writer.moves(body, times)),
            Justification::NestedLoop {
                from,
                stretches,
                times,
            } => {
                let round = stretches
                    .iter()
                    .flat_map(|stretch| writer.moves(&stretch.body, &stretch.times));
                let round = round.collect();
                (*from, writer.repeated(round, times))
            }
        };
        line = &lines[from];
        if !model.is_written(line.state) {
            return Err(Error::unsupported("a loop starts outside the future").into());
        }
        backwards.push(legs);
    }
    Ok(backwards.into_iter().rev().flatten().collect())
}

/// For each rule of a future model, the rule of `model` that it comes from. The initial one has none, and gets 0.
pub fn origins(model: &Model) -> Vec<usize> {
    let mut origins = vec![0];
    for (number, rule) in model.rules().iter().enumerate() {
        let inputs = &rule.inputs;
        let firsts =
            (0..inputs.len()).filter(|&position| !inputs[..position].contains(&inputs[position]));
        origins.extend(firsts.map(|_| number));
    }
    origins.extend(0..model.rules().len());
    origins
}

/// Writes the moves of `onward`, which are by rules of the future model, as runs of `model`.
struct Writer<'a> {
    model: &'a Model,
    onward: &'a Derivation,
    origins: &'a [usize],
    /// For each line in the copy of a state, the step that proves it in the state itself.
    side_steps: Vec<usize>,
    builder: &'a mut Builder,
}

impl Writer<'_> {
    fn edge(&mut self, next: &Move) -> Leg {
        let number = self.origins[next.rule];
        let rule = &self.model.rules()[number];
        let others = next
            .others
            .iter()
            .map(|&line| &self.onward.lines()[line].counters);
        let displacement = others.fold(rule.displacement.clone(), |sum, other| sum.plus(other));
        let step = Step::Edge {
            rule: number,
            open: next.open,
            others: next
                .others
                .iter()
                .map(|&line| self.side_steps[line])
                .collect(),
        };
        Leg {
            step: self.builder.step(step),
            run: Run::edge(displacement),
            to: rule.output,
        }
    }

    fn moves(&mut self, body: &[Move], times: &BigInt) -> Vec<Leg> {
        let round = body.iter().map(|next| self.edge(next)).collect();
        self.repeated(round, times)
    }

    /// `round`, and one more leg for the rounds after the first.
    fn repeated(&mut self, mut round: Vec<Leg>, times: &BigInt) -> Vec<Leg> {
        if !times.is_one() {
            let once = Leg::chain(&round, self.builder);
            let others = times - 1;
            round.push(Leg {
                step: write_repeat(self.builder, once.step, &others),
                run: once.run.repeated(&others),
                to: once.to,
            });
        }
        round
    }
}
