//! The split model, in which no rule has more than two inputs, and the lifting of its derivations.
//!
//! An exact set needs an image for every choice of a part in each input, and there are exponentially many
//! in the number of inputs. The checker derives the split model itself, so other proofs need no lifting.

use bvass_certificate::{BigInt, Model};
use num_traits::One;

use crate::Options;
use crate::proof::derivation::{Derivation, Draft, Justification, Move, Stretch};

/// The most inputs of a rule in a model that is solved as it is written, and so in the older formats.
const MOST_INPUTS: usize = 3;

/// Whether the engines are to run on the split form of `model`.
pub fn is_wanted(model: &Model, options: &Options) -> bool {
    let mut rules = model.rules().iter();
    !options.format_1 && rules.any(|rule| rule.inputs.len() > MOST_INPUTS)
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
