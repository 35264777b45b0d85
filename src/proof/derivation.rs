//! How one configuration is reached: rules applied to earlier lines, and loops with their counts.

use bvass_certificate::{BigInt, Model, Step, Vector};
use rustc_hash::FxHashMap;

use super::builder::{Builder, push};

/// The longest body that is looked for in a run of single rules.
const LONGEST_BODY: usize = 12;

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
}

impl Justification {
    pub(crate) fn premises(&self) -> Vec<usize> {
        match self {
            Justification::Rule { inputs, .. } => inputs.clone(),
            Justification::Loop { from, body, .. } => body
                .iter()
                .flat_map(|it| it.others.clone())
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
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    lines: Vec<Line>,
}

impl Derivation {
    /// The lines. Each refers only to earlier ones.
    pub fn lines(&self) -> &[Line] {
        &self.lines
    }

    /// The last line, which is what the derivation shows.
    pub fn conclusion(&self) -> &Line {
        &self.lines[self.lines.len() - 1]
    }

    /// How many rule applications the full tree has.
    pub fn tree_size(&self) -> BigInt {
        let mut sizes: Vec<BigInt> = Vec::new();
        for line in &self.lines {
            let node =
                |inputs: &[usize]| inputs.iter().map(|&input| &sizes[input]).sum::<BigInt>() + 1;
            sizes.push(match &line.justification {
                Justification::Rule { inputs, .. } => node(inputs),
                Justification::Loop { from, body, times } => {
                    &sizes[*from] + times * body.iter().map(|it| node(&it.others)).sum::<BigInt>()
                }
            });
        }
        sizes.pop().unwrap_or_default()
    }

    /// The same derivation without loops, if its tree has at most `most` nodes.
    pub fn unrolled(&self, model: &Model, most: usize) -> Option<Derivation> {
        (self.tree_size() <= most.into()).then(|| {
            let mut draft = Draft {
                unroll: true,
                ..Draft::new(model)
            };
            let root = draft.copy(&self.lines, |_| None);
            Derivation {
                lines: draft.reached_from(root),
            }
        })
    }

    /// Writes the derivation as steps, and returns the one that proves its conclusion.
    pub(crate) fn write(&self, builder: &mut Builder) -> usize {
        let mut steps: Vec<usize> = Vec::new();
        for line in &self.lines {
            let of = |lines: &[usize]| Vec::from_iter(lines.iter().map(|&line| steps[line]));
            let step = match &line.justification {
                Justification::Rule { rule, inputs } => Step::Apply {
                    rule: *rule,
                    inputs: of(inputs),
                    offset: Vector::default(),
                },
                Justification::Loop { from, body, times } => {
                    let edge = |it: &Move| {
                        builder.step(Step::Edge {
                            rule: it.rule,
                            open: it.open,
                            others: of(&it.others),
                        })
                    };
                    let edges = Vec::from_iter(body.iter().map(edge));
                    let run = builder.chain(&edges);
                    Step::Follow {
                        set: steps[*from],
                        run: builder.step(Step::Repeat {
                            run,
                            times: times.clone(),
                        }),
                    }
                }
            };
            steps.push(builder.step(step));
        }
        steps[steps.len() - 1]
    }
}

/// Lines in the making. A configuration that is derived twice keeps its first line.
pub struct Draft<'a> {
    model: &'a Model,
    pub lines: Vec<Line>,
    by_configuration: FxHashMap<(usize, Vector), usize>,
    unroll: bool,
}

impl<'a> Draft<'a> {
    pub fn new(model: &'a Model) -> Self {
        Draft {
            model,
            lines: Vec::new(),
            by_configuration: FxHashMap::default(),
            unroll: false,
        }
    }

    /// The displacement of `rule` plus the counters of `lines`.
    pub fn sum(&self, rule: usize, lines: &[usize]) -> Vector {
        lines.iter().fold(
            self.model.rules()[rule].displacement.clone(),
            |sum, &line| sum.plus(&self.lines[line].counters),
        )
    }

    pub fn apply(&mut self, rule: usize, inputs: Vec<usize>) -> usize {
        self.add(
            self.model.rules()[rule].output,
            self.sum(rule, &inputs),
            Justification::Rule { rule, inputs },
        )
    }

    pub fn repeat(&mut self, mut from: usize, body: Vec<Move>, mut times: BigInt) -> usize {
        if let Some(times) = usize::try_from(&times)
            .ok()
            .filter(|&times| times <= 1 || self.unroll)
        {
            return (0..times).flat_map(|_| &body).fold(from, |line, it| {
                let mut inputs = it.others.clone();
                inputs.insert(it.open, line);
                self.apply(it.rule, inputs)
            });
        }
        while let Some((earlier, rounds)) = self.rounds_before(from, &body) {
            (from, times) = (earlier, times + rounds);
        }
        let round = body.iter().fold(Vector::default(), |sum, it| {
            sum.plus(&self.sum(it.rule, &it.others))
        });
        let counters = self.lines[from].counters.plus(&round.times(&times));
        self.add(
            self.lines[from].state,
            counters,
            Justification::Loop { from, body, times },
        )
    }

    /// If `line` was itself reached by `body`: from where, and in how many rounds.
    fn rounds_before(&self, line: usize, body: &[Move]) -> Option<(usize, BigInt)> {
        if let Justification::Loop {
            from,
            body: earlier,
            times,
        } = &self.lines[line].justification
        {
            return (earlier == body).then(|| (*from, times.clone()));
        }
        let back = |line: usize, it: &Move| match &self.lines[line].justification {
            Justification::Rule { rule, inputs } if *rule == it.rule => {
                ([&inputs[..it.open], &inputs[it.open + 1..]].concat() == it.others)
                    .then(|| inputs[it.open])
            }
            _ => None,
        };
        Some((body.iter().rev().try_fold(line, back)?, BigInt::ONE)).filter(|_| !body.is_empty())
    }

    fn add(&mut self, state: usize, counters: Vector, justification: Justification) -> usize {
        let entry = self.by_configuration.entry((state, counters.clone()));
        *entry.or_insert_with(|| {
            push(
                &mut self.lines,
                Line {
                    state,
                    counters,
                    justification,
                },
            )
        })
    }

    /// The derivation of line `root` alone, with repeated stretches as loops.
    pub fn finish(&self, root: usize) -> Derivation {
        let lines = self.reached_from(root);
        let mut uses = vec![0; lines.len()];
        lines
            .iter()
            .flat_map(|line| line.justification.premises())
            .for_each(|premise| uses[premise] += 1);
        // A line that is the only user of the line before it is a move, and only stretches of those can be loops.
        let moves = Vec::from_iter(lines.iter().enumerate().map(|(number, line)| {
            let Justification::Rule { rule, inputs } = &line.justification else {
                return None;
            };
            let open = inputs
                .iter()
                .position(|&input| input + 1 == number && uses[input] == 1)?;
            Some(Move {
                rule: *rule,
                open,
                others: [&inputs[..open], &inputs[open + 1..]].concat(),
            })
        }));
        let repeated = |start: usize| {
            (1..=LONGEST_BODY).find_map(|length| {
                let body = moves
                    .get(start..start + length)
                    .filter(|body| body.iter().all(Option::is_some))?;
                let times = moves[start..]
                    .chunks(length)
                    .take_while(|chunk| *chunk == body)
                    .count();
                (times > 1 && times * length > 2)
                    .then(|| (body.iter().flatten().cloned().collect(), times))
            })
        };
        let mut draft = Draft::new(self.model);
        let root = draft.copy(&lines, repeated);
        Derivation {
            lines: draft.reached_from(root),
        }
    }

    /// Adds `lines`, and returns where the last one went. `repeated` may name a loop that starts at a line.
    fn copy(
        &mut self,
        lines: &[Line],
        repeated: impl Fn(usize) -> Option<(Vec<Move>, usize)>,
    ) -> usize {
        let mut copies: Vec<usize> = Vec::new();
        while let Some(line) = lines.get(copies.len()) {
            let (mut covered, mut justification) = (1, line.justification.clone());
            if let Some((body, times)) = repeated(copies.len()) {
                covered = body.len() * times;
                justification = Justification::Loop {
                    from: copies.len() - 1,
                    body,
                    times: times.into(),
                };
            }
            renumber(&mut justification, |line| copies[line]);
            let copy = match justification {
                Justification::Rule { rule, inputs } => self.apply(rule, inputs),
                Justification::Loop { from, body, times } => self.repeat(from, body, times),
            };
            copies.resize(copies.len() + covered, copy);
        }
        copies[copies.len() - 1]
    }

    /// The lines that `root` rests on, each right after its premises where it can be.
    fn reached_from(&self, root: usize) -> Vec<Line> {
        let (mut lines, mut numbers, mut pending) = (Vec::new(), FxHashMap::default(), vec![root]);
        while let Some(&next) = pending.last() {
            let mut missing = self.lines[next].justification.premises();
            missing.retain(|premise| !numbers.contains_key(premise));
            missing.sort_unstable_by(|a, b| b.cmp(a));
            if missing.is_empty() {
                pending.pop();
                if !numbers.contains_key(&next) {
                    let mut line = self.lines[next].clone();
                    renumber(&mut line.justification, |premise| numbers[&premise]);
                    numbers.insert(next, push(&mut lines, line));
                }
            }
            pending.extend(missing);
        }
        lines
    }
}

fn renumber(justification: &mut Justification, new: impl Fn(usize) -> usize) {
    let lines: Vec<&mut usize> = match justification {
        Justification::Rule { inputs, .. } => inputs.iter_mut().collect(),
        Justification::Loop { from, body, .. } => body
            .iter_mut()
            .flat_map(|it| &mut it.others)
            .chain([from])
            .collect(),
    };
    lines.into_iter().for_each(|line| *line = new(*line));
}
