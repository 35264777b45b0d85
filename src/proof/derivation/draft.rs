//! Writing a derivation line by line, and finding the loops in it.

use std::cmp::Reverse;

use bvass_certificate::{BigInt, Model, Vector};
use num_traits::One;
use rustc_hash::FxHashMap;

use super::{Derivation, Form, Justification, Line, Move, Stretch, leading_rounds};
use crate::proof::builder::push;
use crate::tuning::derivation::{FEW_ROUNDS, LONGEST_RULE_LOOP, SHORTEST_REPETITION};

/// Lines in the making. A configuration that is derived twice keeps its first line.
pub struct Draft<'a> {
    model: &'a Model,
    pub lines: Vec<Line>,
    /// By state and counters.
    by_configuration: FxHashMap<(usize, Vector), usize>,
    /// Whether loops are written out rule by rule.
    unroll: bool,
}

/// Consecutive lines that make the same moves several times.
struct Repetition {
    body: Vec<Move>,
    times: usize,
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

    /// A draft that starts with `derivation`, and the line of its conclusion.
    pub fn after(model: &'a Model, derivation: &Derivation) -> (Self, usize) {
        let mut draft = Draft::new(model);
        let line = draft.copy(derivation.lines(), |_| None);
        (draft, line)
    }

    /// The derivation `lines`, with its loops written out.
    pub(super) fn unroll(model: &Model, lines: &[Line]) -> Derivation {
        let mut draft = Draft::new(model);
        draft.unroll = true;
        draft.replay(lines)
    }

    /// The derivation that has the justifications of `lines`. Their counters are worked out anew.
    pub(super) fn replay(mut self, lines: &[Line]) -> Derivation {
        let root = self.copy(lines, |_| None);
        self.derivation_of(root)
    }

    /// The displacement of `rule` plus the counters of `lines`.
    pub fn sum(&self, rule: usize, lines: &[usize]) -> Vector {
        let displacement = self.model.rules()[rule].displacement.clone();
        lines.iter().fold(displacement, |sum, &line| {
            sum.plus(&self.lines[line].counters)
        })
    }

    /// The line for `rule` applied to the lines `inputs`.
    pub fn apply(&mut self, rule: usize, inputs: Vec<usize>) -> usize {
        self.add(Line {
            state: self.model.rules()[rule].output,
            counters: self.sum(rule, &inputs),
            justification: Justification::Rule { rule, inputs },
        })
    }

    /// The line that `body`, made `times` times, leads to from the line `from`.
    pub fn repeat(&mut self, mut from: usize, body: Vec<Move>, mut times: BigInt) -> usize {
        if let Ok(times) = usize::try_from(&times)
            && (times <= 1 || self.unroll)
        {
            let mut line = from;
            for next in (0..times).flat_map(|_| &body) {
                let mut inputs = next.others.clone();
                inputs.insert(next.open, line);
                line = self.apply(next.rule, inputs);
            }
            return line;
        }
        while let Some((earlier, rounds)) = self.rounds_before(from, &body) {
            from = earlier;
            times += rounds;
        }
        let round = self.displacement(&body);
        self.add(Line {
            state: self.lines[from].state,
            counters: self.lines[from].counters.plus(&round.times(&times)),
            justification: Justification::Loop { from, body, times },
        })
    }

    /// Like [`repeat`](Self::repeat), but even a single round joins a loop with this body that led to `from`.
    pub fn prolong(&mut self, from: usize, body: Vec<Move>, times: BigInt) -> usize {
        match &self.lines[from].justification {
            Justification::Loop {
                from: start,
                body: earlier,
                times: rounds,
            } if *earlier == body => self.repeat(*start, body, times + rounds),
            _ => self.repeat(from, body, times),
        }
    }

    /// The line that `stretches`, all made in turn `times` times, lead to from the line `from`.
    pub fn nest(&mut self, mut from: usize, stretches: Vec<Stretch>, mut times: BigInt) -> usize {
        while let Some((earlier, rounds)) = self.nested_rounds_before(from, &stretches) {
            from = earlier;
            times += rounds;
        }
        if let Ok(times) = usize::try_from(&times)
            && (times <= FEW_ROUNDS.get() || self.unroll)
        {
            let mut line = from;
            for stretch in (0..times).flat_map(|_| &stretches) {
                line = self.repeat(line, stretch.body.clone(), stretch.times.clone());
            }
            return line;
        }
        let mut round = Vector::default();
        for stretch in &stretches {
            round = round.plus(&self.displacement(&stretch.body).times(&stretch.times));
        }
        self.add(Line {
            state: self.lines[from].state,
            counters: self.lines[from].counters.plus(&round.times(&times)),
            justification: Justification::NestedLoop {
                from,
                stretches,
                times,
            },
        })
    }

    /// Like [`nest`](Self::nest), but a single round joins no earlier ones.
    pub fn rounds(&mut self, from: usize, stretches: Vec<Stretch>, times: BigInt) -> usize {
        if !times.is_one() {
            return self.nest(from, stretches, times);
        }
        let repeat = |line, stretch: Stretch| self.repeat(line, stretch.body, stretch.times);
        stretches.into_iter().fold(from, repeat)
    }

    /// What `moves` add to the configuration in hand.
    fn displacement(&self, moves: &[Move]) -> Vector {
        let mut sum = Vector::default();
        for next in moves {
            sum = sum.plus(&self.sum(next.rule, &next.others));
        }
        sum
    }

    /// If `line` was itself reached by `stretches`: from where, and in how many rounds.
    fn nested_rounds_before(
        &self,
        mut line: usize,
        stretches: &[Stretch],
    ) -> Option<(usize, BigInt)> {
        if let Justification::NestedLoop {
            from,
            stretches: earlier,
            times,
        } = &self.lines[line].justification
        {
            return (earlier == stretches).then(|| (*from, times.clone()));
        }
        for stretch in stretches.iter().rev() {
            let (start, rounds) = self.rounds_before(line, &stretch.body)?;
            if rounds != stretch.times {
                return None;
            }
            line = start;
        }
        Some((line, BigInt::ONE))
    }

    /// If `line` was itself reached by `body`: from where, and in how many rounds.
    fn rounds_before(&self, mut line: usize, body: &[Move]) -> Option<(usize, BigInt)> {
        if let Justification::Loop {
            from,
            body: earlier,
            times,
        } = &self.lines[line].justification
        {
            return (earlier == body).then(|| (*from, times.clone()));
        }
        if body.is_empty() {
            return None;
        }
        for wanted in body.iter().rev() {
            let Justification::Rule { rule, inputs } = &self.lines[line].justification else {
                return None;
            };
            if *rule != wanted.rule || Move::through(*rule, inputs, wanted.open) != *wanted {
                return None;
            }
            line = inputs[wanted.open];
        }
        Some((line, BigInt::ONE))
    }

    fn add(&mut self, line: Line) -> usize {
        *self
            .by_configuration
            .entry((line.state, line.counters.clone()))
            .or_insert_with(|| push(&mut self.lines, line))
    }

    /// The derivation of line `root` alone, with repetitions as loops.
    pub fn finish(&self, root: usize) -> Derivation {
        let plain = self.derivation_of(root);
        let moves = as_moves(plain.lines());
        let mut draft = Draft::new(self.model);
        let root = draft.copy(plain.lines(), |start| repetition_at_start(&moves[start..]));
        draft.derivation_of(root)
    }

    /// Adds `lines`, and returns where the last one went. The repetition that `repetition_at` gives for a line becomes a loop.
    fn copy(
        &mut self,
        lines: &[Line],
        repetition_at: impl Fn(usize) -> Option<Repetition>,
    ) -> usize {
        let mut copies: Vec<usize> = Vec::new();
        while let Some(line) = lines.get(copies.len()) {
            let number = copies.len();
            let (length, mut justification) = match repetition_at(number) {
                Some(Repetition { body, times }) => (
                    body.len() * times,
                    Justification::Loop {
                        from: number - 1,
                        body,
                        times: times.into(),
                    },
                ),
                None => (1, line.justification.clone()),
            };
            renumber(&mut justification, |premise| copies[premise]);
            let copy = match justification {
                Justification::Rule { rule, inputs } => self.apply(rule, inputs),
                Justification::Loop { from, body, times } => self.repeat(from, body, times),
                Justification::NestedLoop {
                    from,
                    stretches,
                    times,
                } => self.nest(from, stretches, times),
            };
            copies.resize(number + length, copy);
        }
        copies[copies.len() - 1]
    }

    /// The lines that `root` rests on, each right after its premises where it can be.
    fn derivation_of(&self, root: usize) -> Derivation {
        let mut lines = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut pending = vec![root];
        while let Some(&next) = pending.last() {
            let mut missing = self.lines[next].justification.premises();
            missing.retain(|premise| !numbers.contains_key(premise));
            if !missing.is_empty() {
                missing.sort_unstable_by_key(|&premise| Reverse(premise));
                pending.extend(missing);
                continue;
            }
            pending.pop();
            if !numbers.contains_key(&next) {
                let mut line = self.lines[next].clone();
                renumber(&mut line.justification, |premise| numbers[&premise]);
                numbers.insert(next, push(&mut lines, line));
            }
        }
        Derivation(Form::Lines(lines))
    }
}

/// Each line as a move from the line before it, if it is that line's only user. Only such lines can go into a loop.
fn as_moves(lines: &[Line]) -> Vec<Option<Move>> {
    let mut users = vec![0; lines.len()];
    for premise in lines.iter().flat_map(|line| line.justification.premises()) {
        users[premise] += 1;
    }
    let as_move = |(number, line): (usize, &Line)| {
        let Justification::Rule { rule, inputs } = &line.justification else {
            return None;
        };
        let open = inputs
            .iter()
            .position(|&input| input + 1 == number && users[input] == 1)?;
        Some(Move::through(*rule, inputs, open))
    };
    lines.iter().enumerate().map(as_move).collect()
}

/// The repetition with the shortest body that `moves` begin with.
fn repetition_at_start(moves: &[Option<Move>]) -> Option<Repetition> {
    for length in 1..=LONGEST_RULE_LOOP.get() {
        let body = moves.get(..length)?;
        if body.iter().any(Option::is_none) {
            return None;
        }
        let times = leading_rounds(moves, length);
        if times > 1 && times * length >= SHORTEST_REPETITION.get() {
            let body = body.iter().flatten().cloned().collect();
            return Some(Repetition { body, times });
        }
    }
    None
}

fn renumber(justification: &mut Justification, new: impl Fn(usize) -> usize) {
    let renumber_all = |lines: &mut [usize]| {
        for line in lines {
            *line = new(*line);
        }
    };
    match justification {
        Justification::Rule { inputs, .. } => renumber_all(inputs),
        Justification::Loop { from, body, .. } => {
            *from = new(*from);
            for next in body {
                renumber_all(&mut next.others);
            }
        }
        Justification::NestedLoop {
            from, stretches, ..
        } => {
            *from = new(*from);
            for next in stretches.iter_mut().flat_map(|stretch| &mut stretch.body) {
                renumber_all(&mut next.others);
            }
        }
    }
}
