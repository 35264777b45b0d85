//! How one configuration is reached: rules applied to earlier lines, and loops with their counts.

mod assemble;
mod chain;
mod draft;
pub mod legs;
mod stretch;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use assemble::{RuleCounts, assemble};
use bvass_certificate::{BigInt, Model, Step, Vector};
pub use chain::{Chain, Firing};
pub use draft::Draft;
use num_traits::One;
pub use stretch::Stretch;
pub(crate) use stretch::{leading_rounds, repetitions};

use super::builder::Builder;

/// A rule applied to the configuration in hand.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Move {
    /// The rule.
    pub rule: usize,
    /// Which of its inputs the configuration in hand is.
    pub open: usize,
    /// The lines for its other inputs.
    pub others: Vec<usize>,
}

impl Move {
    /// `rule` applied to the lines `inputs`, as a move from input number `open`.
    pub(crate) fn through(rule: usize, inputs: &[usize], open: usize) -> Move {
        let others = [&inputs[..open], &inputs[open + 1..]].concat();
        Move { rule, open, others }
    }
}

/// Why a line's configuration is reachable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Justification {
    /// A rule, applied to earlier lines.
    Rule {
        /// The rule.
        rule: usize,
        /// A line for each input.
        inputs: Vec<usize>,
    },
    /// Moves that return to their state, repeated.
    Loop {
        /// The line where the loop starts.
        from: usize,
        /// The moves.
        body: Vec<Move>,
        /// How often they are made.
        times: BigInt,
    },
    /// A loop with loops inside it, where both are too long to write out.
    #[non_exhaustive]
    NestedLoop {
        /// The line where the loop starts.
        from: usize,
        /// One round, which returns to its state: each stretch in turn, as often as it says.
        stretches: Vec<Stretch>,
        /// How many rounds are made.
        times: BigInt,
    },
}

impl Justification {
    /// The rules that it applies.
    fn rules(&mut self) -> Vec<&mut usize> {
        match self {
            Justification::Rule { rule, .. } => vec![rule],
            Justification::Loop { body, .. } => {
                body.iter_mut().map(|next| &mut next.rule).collect()
            }
            Justification::NestedLoop { stretches, .. } => {
                let moves = stretches.iter_mut().flat_map(|stretch| &mut stretch.body);
                moves.map(|next| &mut next.rule).collect()
            }
        }
    }

    /// The same, to read.
    pub(crate) fn applied_rules(&self) -> Vec<usize> {
        self.clone().rules().into_iter().map(|rule| *rule).collect()
    }

    /// The lines that it refers to.
    pub(crate) fn premises(&self) -> Vec<usize> {
        match self {
            Justification::Rule { inputs, .. } => inputs.clone(),
            Justification::Loop { from, body, .. } => body
                .iter()
                .flat_map(|next| next.others.iter().copied())
                .chain([*from])
                .collect(),
            Justification::NestedLoop {
                from, stretches, ..
            } => stretches
                .iter()
                .flat_map(|stretch| &stretch.body)
                .flat_map(|next| next.others.iter().copied())
                .chain([*from])
                .collect(),
        }
    }
}

/// One reachable configuration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Its state.
    pub state: usize,
    /// Its counters.
    pub counters: Vector,
    /// How it follows from earlier lines.
    pub justification: Justification,
}

/// A derivation tree in which equal subtrees are one line, and loops are counts.
#[derive(Clone)]
pub struct Derivation(Form);

#[derive(Clone)]
enum Form {
    Lines(Vec<Line>),
    /// Its lines are made when they are first asked for.
    Chain(Arc<Chain>, OnceLock<Box<Derivation>>),
}

impl PartialEq for Derivation {
    fn eq(&self, other: &Self) -> bool {
        self.lines() == other.lines()
    }
}

impl fmt::Debug for Derivation {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Derivation");
        fields.field("lines", &self.lines()).finish()
    }
}

impl Derivation {
    /// The derivation of the last marking of `chain`.
    pub(crate) fn of_chain(chain: Arc<Chain>) -> Derivation {
        Derivation(Form::Chain(chain, OnceLock::new()))
    }

    /// The lines. Each refers only to earlier ones.
    pub fn lines(&self) -> &[Line] {
        match &self.0 {
            Form::Lines(lines) => lines,
            Form::Chain(chain, drafted) => drafted.get_or_init(|| chain.drafted().into()).lines(),
        }
    }

    /// The last line, which is what the derivation shows.
    pub fn conclusion(&self) -> &Line {
        let lines = self.lines();
        &lines[lines.len() - 1]
    }

    /// About how many steps it is written as, if it shares none.
    pub(crate) fn size(&self) -> usize {
        match &self.0 {
            Form::Lines(lines) => lines.len(),
            Form::Chain(chain, _) => chain.length(),
        }
    }

    /// How many rules its text names. A loop counts once, however many rounds it has.
    pub(crate) fn written_rules(&self) -> usize {
        match &self.0 {
            Form::Lines(lines) => {
                let rules = |line: &Line| line.justification.applied_rules().len();
                lines.iter().map(rules).sum()
            }
            Form::Chain(chain, _) => chain.length(),
        }
    }

    /// Whether it has fewer lines than `other`, or its text names fewer rules.
    pub(crate) fn is_shorter_than(&self, other: &Derivation) -> bool {
        self.size() < other.size() || self.written_rules() < other.written_rules()
    }

    /// How many rule applications the full tree has.
    pub fn tree_size(&self) -> BigInt {
        let mut sizes: Vec<BigInt> = Vec::new();
        for line in self.lines() {
            let tree_over =
                |inputs: &[usize]| inputs.iter().map(|&input| &sizes[input]).sum::<BigInt>() + 1;
            let size_of = |moves: &[Move]| {
                moves
                    .iter()
                    .map(|next| tree_over(&next.others))
                    .sum::<BigInt>()
            };
            let size = match &line.justification {
                Justification::Rule { inputs, .. } => tree_over(inputs),
                Justification::Loop { from, body, times } => &sizes[*from] + times * size_of(body),
                Justification::NestedLoop {
                    from,
                    stretches,
                    times,
                } => {
                    let round: BigInt = stretches
                        .iter()
                        .map(|stretch| &stretch.times * size_of(&stretch.body))
                        .sum();
                    &sizes[*from] + times * round
                }
            };
            sizes.push(size);
        }
        sizes.pop().unwrap_or_default()
    }

    /// The same derivation without loops, if its tree has at most `most` nodes.
    pub fn unrolled(&self, model: &Model, most: usize) -> Option<Derivation> {
        (self.tree_size() <= most.into()).then(|| Draft::unroll(model, self.lines()))
    }

    /// The same derivation in another `model`, whose rule `rule_of(r)` is applied in place of rule `r`.
    pub(crate) fn replayed(&self, model: &Model, rule_of: impl Fn(usize) -> usize) -> Derivation {
        let mut lines = self.lines().to_vec();
        for rule in lines.iter_mut().flat_map(|line| line.justification.rules()) {
            *rule = rule_of(*rule);
        }
        Draft::new(model).replay(&lines)
    }

    /// Writes the derivation as steps, and returns the one that proves its conclusion.
    pub(crate) fn write(&self, builder: &mut Builder) -> usize {
        if let Form::Chain(chain, _) = &self.0 {
            return chain.write(builder);
        }
        let steps = self.write_lines(builder, |_| true);
        steps[steps.len() - 1]
    }

    /// Writes the lines that are `wanted`, which rest on no others, and returns the step of each line.
    /// That of any other line is `usize::MAX`.
    pub(crate) fn write_lines(
        &self,
        builder: &mut Builder,
        wanted: impl Fn(&Line) -> bool,
    ) -> Vec<usize> {
        let mut steps: Vec<usize> = Vec::new();
        for line in self.lines() {
            if !wanted(line) {
                steps.push(usize::MAX);
                continue;
            }
            let step = match &line.justification {
                Justification::Rule { rule, inputs } => Step::Apply {
                    rule: *rule,
                    inputs: inputs.iter().map(|&input| steps[input]).collect(),
                    offset: Vector::default(),
                },
                Justification::Loop { from, body, times } => {
                    let round = write_moves(builder, body, &steps);
                    Step::Follow {
                        set: steps[*from],
                        run: write_repeat(builder, round, times),
                    }
                }
                Justification::NestedLoop {
                    from,
                    stretches,
                    times,
                } => {
                    let mut runs = Vec::new();
                    for stretch in stretches {
                        let round = write_moves(builder, &stretch.body, &steps);
                        runs.push(write_repeat(builder, round, &stretch.times));
                    }
                    let round = builder.chain(&runs);
                    Step::Follow {
                        set: steps[*from],
                        run: write_repeat(builder, round, times),
                    }
                }
            };
            steps.push(builder.step(step));
        }
        steps
    }
}

/// Writes the run that makes `moves` once. `steps` has the step of each earlier line.
pub(crate) fn write_moves(builder: &mut Builder, moves: &[Move], steps: &[usize]) -> usize {
    let mut edges = Vec::new();
    for next in moves {
        edges.push(builder.step(Step::Edge {
            rule: next.rule,
            open: next.open,
            others: next.others.iter().map(|&other| steps[other]).collect(),
        }));
    }
    builder.chain(&edges)
}

/// Writes the run that takes `run` this many `times`.
pub(crate) fn write_repeat(builder: &mut Builder, run: usize, times: &BigInt) -> usize {
    // A run that is taken once need not be a cycle, and only a cycle may be repeated.
    if times.is_one() {
        return run;
    }
    builder.step(Step::Repeat {
        run,
        times: times.clone(),
    })
}
