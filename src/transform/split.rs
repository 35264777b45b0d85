//! The split model, in which no rule has more than two inputs, and the lifting of its derivations.
//!
//! An exact set needs an image for every choice of a part in each input, and there are exponentially many
//! in the number of inputs. The checker derives the split model itself, so other proofs need no lifting.

use bvass_certificate::{BigInt, Model};
use num_traits::One;

use crate::Options;
use crate::model::goal::{Goal, aims};
use crate::proof::derivation::{Derivation, Draft, Justification, Move, Stretch};
use crate::tuning::fold::MOST_UNSPLIT_INPUTS;

/// Whether the engines are to run on the split form of `model`. It cannot show what is always reachable.
pub fn is_wanted(model: &Model, goals: &[Goal], options: &Options) -> bool {
    let mut rules = model.rules().iter();
    options.allows_format(3)
        && aims(goals).next().is_none()
        && rules.any(|rule| rule.inputs.len() > MOST_UNSPLIT_INPUTS.get())
}

/// The derivation in `written` that `derivation` stands for. That one is in `split`, and ends in a written state.
pub fn lift(written: &Model, split: &Model, derivation: &Derivation) -> Derivation {
    let mut lifter = Lifter {
        split,
        draft: Draft::new(written),
        summands: Vec::new(),
    };
    for line in derivation.lines() {
        let summands = lifter.line(&line.justification);
        lifter.summands.push(summands);
    }
    let conclusion = lifter.summands.last().expect("a derivation has a line");
    lifter.draft.finish(conclusion[0])
}

struct Lifter<'a> {
    split: &'a Model,
    draft: Draft<'a>,
    /// For each line so far, the lines of the draft that add up to it. In a written state there is one.
    summands: Vec<Vec<usize>>,
}

/// What has been added to the configuration in hand since it was last in a written state.
#[derive(Default)]
struct Pending {
    before: Vec<usize>,
    after: Vec<usize>,
}

impl Lifter<'_> {
    /// The summands of a line with this `justification`.
    fn line(&mut self, justification: &Justification) -> Vec<usize> {
        match justification {
            Justification::Rule { rule, inputs } => {
                let inputs = self.summands_of(inputs);
                if self.is_written(*rule) {
                    vec![self.draft.apply(*rule, inputs)]
                } else {
                    inputs
                }
            }
            Justification::Loop { from, body, times } => {
                let stretch = Stretch {
                    body: body.clone(),
                    times: times.clone(),
                };
                self.after_loop(*from, &[stretch], &BigInt::ONE)
            }
            Justification::NestedLoop {
                from,
                stretches,
                times,
            } => self.after_loop(*from, stretches, times),
        }
    }

    /// The summands of the line that `round`, made `times` times, leads to from the line `from`.
    ///
    /// Every cycle passes a written state. So what is pending after a round does not depend on what was
    /// pending before it, and all rounds but the first are alike.
    fn after_loop(&mut self, from: usize, round: &[Stretch], times: &BigInt) -> Vec<usize> {
        let summands = &self.summands[from];
        let mut in_hand = summands[0];
        let mut pending = Pending {
            before: Vec::new(),
            after: summands[1..].to_vec(),
        };
        for Stretch { body, times } in self.stretches(round, &mut pending) {
            in_hand = self.draft.repeat(in_hand, body, times);
        }
        if !times.is_one() {
            let later = self.stretches(round, &mut pending);
            in_hand = self.draft.nest(in_hand, later, times - 1);
        }
        [pending.before, vec![in_hand], pending.after].concat()
    }

    /// The stretches of written rules that make `stretches` once.
    fn stretches(&self, stretches: &[Stretch], pending: &mut Pending) -> Vec<Stretch> {
        let mut lifted = Vec::new();
        for Stretch { body, times } in stretches {
            for times in [BigInt::ONE, times - 1] {
                if times == BigInt::ZERO {
                    continue;
                }
                let body = self.moves(body, pending);
                if !body.is_empty() {
                    Stretch { body, times }.append_to(&mut lifted);
                }
            }
        }
        lifted
    }

    /// The moves by written rules that `moves` complete.
    fn moves(&self, moves: &[Move], pending: &mut Pending) -> Vec<Move> {
        let mut lifted = Vec::new();
        for next in moves {
            let (before, after) = next.others.split_at(next.open);
            pending.before.splice(..0, self.summands_of(before));
            pending.after.extend(self.summands_of(after));
            if self.is_written(next.rule) {
                let Pending { before, after } = std::mem::take(pending);
                lifted.push(Move {
                    rule: next.rule,
                    open: before.len(),
                    others: [before, after].concat(),
                });
            }
        }
        lifted
    }

    fn summands_of(&self, lines: &[usize]) -> Vec<usize> {
        let summands = lines.iter().flat_map(|&line| &self.summands[line]);
        summands.copied().collect()
    }

    /// Whether the written model has `rule` too, which is so unless it leads to a sum state.
    fn is_written(&self, rule: usize) -> bool {
        self.split.is_written(self.split.rules()[rule].output)
    }
}

#[cfg(test)]
mod tests {
    use bvass_certificate::{Claim, Text};
    use fastrand::Rng;

    use super::*;
    use crate::proof::builder::Builder;

    /// Every state is on a cycle, and no rule lowers a counter, so any walk is a derivation.
    const MODEL: &str = "-> t (1, 0)\n-> u (0, 1)\nt, u, t, u, u, t, t -> t (0, 1)\nt -> u (5, 0)";

    /// Random walks through the rules of a split model.
    struct Walker<'a> {
        split: &'a Model,
        /// A line in each state, for the other inputs.
        lines: Vec<usize>,
        rng: Rng,
    }

    impl<'a> Walker<'a> {
        fn new(split: &'a Model, draft: &mut Draft, seed: u64) -> Self {
            let mut lines = vec![draft.apply(0, Vec::new()), draft.apply(1, Vec::new())];
            for (number, rule) in split.rules().iter().enumerate().skip(4) {
                let inputs = rule.inputs.iter().map(|&state| lines[state]).collect();
                lines.push(draft.apply(number, inputs));
            }
            let rng = Rng::with_seed(seed);
            Walker { split, lines, rng }
        }

        /// At least one move, from the state `from` until it is in `to`.
        fn walk(&mut self, from: usize, to: usize) -> Vec<Move> {
            let mut moves = Vec::new();
            let mut state = from;
            while moves.is_empty() || state != to {
                let number = self.rng.usize(..self.split.rules().len());
                let rule = &self.split.rules()[number];
                let open = self.rng.usize(..2);
                if rule.inputs.get(open) == Some(&state) {
                    let inputs = Vec::from_iter(rule.inputs.iter().map(|&it| self.lines[it]));
                    moves.push(Move::through(number, &inputs, open));
                    state = rule.output;
                }
            }
            moves
        }

        fn stretch(&mut self, from: usize, to: usize, times: u32) -> Stretch {
            Stretch {
                body: self.walk(from, to),
                times: times.into(),
            }
        }
    }

    #[test]
    fn loops_and_nested_loops_lift_from_any_state() {
        let written = crate::parse(MODEL).unwrap();
        let split = written.split();
        let states = split.states().len();
        for (seed, (outer, inner)) in
            (0..).zip((0..states).flat_map(|a| (0..states).map(move |b| (a, b))))
        {
            let mut draft = Draft::new(&split);
            let mut walker = Walker::new(&split, &mut draft, seed);
            let cycle = walker.walk(outer, outer);
            let looped = draft.repeat(walker.lines[outer], cycle, 1_000_000.into());
            let round = vec![
                walker.stretch(outer, inner, 1),
                walker.stretch(inner, inner, 1_000),
                walker.stretch(inner, outer, 1),
            ];
            let nested = draft.nest(looped, round, 1_000_000.into());
            let root = draft.repeat(nested, walker.walk(outer, 0), BigInt::ONE);
            let found = draft.finish(root);

            let lifted = lift(&written, &split, &found);
            assert_eq!(lifted.conclusion().counters, found.conclusion().counters);
            assert!(lifted.lines().len() < 1_000, "{}", lifted.lines().len());
            let mut builder = Builder::new(&written);
            let fact = lifted.write(&mut builder);
            let query = Text(written.show_configuration(0, &found.conclusion().counters));
            builder.certificate.claims = vec![Claim::Reachable { query, fact }];
            let bytes = builder.certificate.encode();
            bvass_checker::verify(&written, &bytes, &Default::default()).unwrap();
        }
    }
}
