//! A search for a derivation in any dimension: breadth first and towards the target by turns, with loops as jumps.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};

use bvass_certificate::{BigInt, Model, Node, Query, Vector};
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::ceiling::Ceilings;
use super::{Evidence, Goal, in_scope, queries};
use crate::meter::{Counted, Meter};
use crate::model::system::choices_with;
use crate::proof::derivation::{Draft, Justification, Move};
use crate::proof::facts::dot;
use crate::proof::target::atom_values;
use crate::search::race::Post;

/// Steps for one question before the next has its turn.
const TURN: u64 = 20_000;
/// The longest loop that is repeated, how many loops are from one line, and the atoms that they are aimed at.
const LONGEST_LOOP: usize = 16;
const LOOPS: usize = 4;
const AIMS: usize = 8;

pub fn search(model: &Model, goals: &[Goal], meter: &Meter, post: Post<Evidence>) -> Counted {
    meter.tick(4 * model.rules().len() as u64)?;
    let mut uses = vec![Vec::new(); model.states().len()];
    for (number, rule) in model.rules().iter().enumerate() {
        rule.inputs
            .iter()
            .enumerate()
            .for_each(|(position, &state)| uses[state].push((number, position)));
    }
    let mut searches = VecDeque::from_iter(
        queries(goals).map(|(slot, query)| (slot, Search::new(model, query, meter))),
    );
    while let Some((slot, mut search)) = searches.pop_front() {
        if search.draft.lines.is_empty() {
            (0..model.rules().len())
                .filter(|&rule| model.rules()[rule].inputs.is_empty())
                .try_for_each(|rule| search.fire(rule, &[], true))?;
        } else if !meter.is_open(slot)? {
            continue;
        }
        let (until, mut exhausted) = (meter.steps() + TURN, false);
        while search.found.is_none() && !exhausted && meter.steps() < until {
            exhausted = !search.expand(&uses)?;
        }
        match search.found {
            Some(line) => post(slot, Evidence::Derivation(search.draft.finish(line))),
            // Without a ceiling the set is finite, and the exact search gives the better invariant.
            None if exhausted && search.ceilings.is_empty() => {}
            None if exhausted => {
                let below = search
                    .draft
                    .lines
                    .into_iter()
                    .filter(|line| search.ceilings.reached(&line.counters).is_none());
                let points = below.map(|line| (line.state, line.counters)).collect();
                post(slot, Evidence::Below(search.ceilings, points));
            }
            None => searches.push_back((slot, search)),
        }
    }
    Ok(())
}

struct Search<'a> {
    model: &'a Model,
    query: &'a Query,
    meter: &'a Meter<'a>,
    ceilings: Ceilings,
    draft: Draft<'a>,
    /// For each line, whether it is done with, and whether it was reached without a jump.
    flags: Vec<(bool, bool)>,
    expanded: rustc_hash::FxHashMap<usize, Vec<usize>>,
    oldest: VecDeque<usize>,
    nearest: BinaryHeap<Reverse<(u64, usize)>>,
    greedy: bool,
    found: Option<usize>,
}

impl<'a> Search<'a> {
    fn new(model: &'a Model, query: &'a Query, meter: &'a Meter) -> Self {
        let (draft, flags, expanded, oldest, nearest) = (
            Draft::new(model),
            Vec::new(),
            Default::default(),
            VecDeque::new(),
            BinaryHeap::new(),
        );
        Search {
            model,
            query,
            meter,
            ceilings: Ceilings::of(model, query),
            draft,
            flags,
            expanded,
            oldest,
            nearest,
            greedy: true,
            found: None,
        }
    }

    /// Expands one line. Returns `false` if none is left.
    fn expand(&mut self, uses: &[Vec<(usize, usize)>]) -> Counted<bool> {
        self.greedy = !self.greedy;
        let oldest = if self.greedy {
            None
        } else {
            self.oldest.pop_front()
        };
        let Some(line) = oldest.or_else(|| self.nearest.pop().map(|next| next.0.1)) else {
            return Ok(false);
        };
        if std::mem::replace(&mut self.flags[line].0, true) {
            return Ok(true);
        }
        let (model, state, plain) = (self.model, self.draft.lines[line].state, self.flags[line].1);
        let mut expanded = std::mem::take(&mut self.expanded);
        expanded.entry(state).or_default().push(line);
        for &(rule, position) in &uses[state] {
            let known = |state| expanded.get(&state).map_or(&[][..], Vec::as_slice);
            choices_with(
                &model.rules()[rule].inputs,
                position,
                line,
                known,
                |inputs| self.fire(rule, inputs, plain),
            )?;
        }
        self.expanded = expanded;
        self.jump(line)?;
        Ok(true)
    }

    fn fire(&mut self, rule: usize, inputs: &[usize], plain: bool) -> Counted {
        self.meter.tick(2)?;
        let held = |counter: usize| {
            inputs
                .iter()
                .map(|&line| self.draft.lines[line].counters.get(counter))
                .sum::<BigInt>()
        };
        let lacking = |(counter, change): &(usize, BigInt)| {
            change.is_negative() && (held(*counter) + change).is_negative()
        };
        if self.model.rules()[rule]
            .displacement
            .entries()
            .iter()
            .any(lacking)
        {
            return Ok(());
        }
        let line = self.draft.apply(rule, inputs.to_vec());
        self.visit(line, plain)
    }

    fn visit(&mut self, line: usize, plain: bool) -> Counted {
        let (reached, formula) = (&self.draft.lines[line], &self.query.formula);
        self.meter
            .tick(30 + 6 * reached.counters.entries().len() as u64)?;
        if line == self.flags.len() {
            self.meter
                .tick((10 + 3 * formula.atoms().len() + formula.nodes().len() / 4) as u64)?;
            let distance = self.distance(&reached.counters);
            if distance == 0.0 && in_scope(self.query.state, reached.state) {
                self.found.get_or_insert(line);
            }
            self.flags
                .push((self.ceilings.reached(&reached.counters).is_some(), plain));
            self.oldest.extend(plain.then_some(line));
            self.nearest.push(Reverse((distance.to_bits(), line)));
        }
        Ok(())
    }

    /// By how much `point` misses the formula. It is 0 exactly where the formula holds.
    fn distance(&self, point: &Vector) -> f64 {
        let atoms = atom_values(&self.query.formula, self.model.counters().len(), point);
        // How far each node is from being true, and from being false.
        let mut gaps: Vec<(f64, f64)> = Vec::new();
        for node in self.query.formula.nodes() {
            gaps.push(match *node {
                Node::Constant(true) => (0.0, f64::INFINITY),
                Node::Constant(false) => (f64::INFINITY, 0.0),
                Node::Atom(atom) => match atoms[atom].to_f64().unwrap_or(f64::INFINITY) {
                    value if atoms[atom].is_negative() => (value.abs(), 0.0),
                    value => (0.0, value + 1.0),
                },
                Node::Not(a) => (gaps[a].1, gaps[a].0),
                Node::And(a, b) => (gaps[a].0 + gaps[b].0, gaps[a].1.min(gaps[b].1)),
                Node::Or(a, b) => (gaps[a].0.min(gaps[b].0), gaps[a].1 + gaps[b].1),
            });
        }
        gaps.pop().map_or(f64::INFINITY, |gap| gap.0)
    }

    /// Repeats each of the latest loops that led to `line`.
    fn jump(&mut self, line: usize) -> Counted {
        let (mut body, mut at, mut loops) = (Vec::new(), line, 0);
        while body.len() < LONGEST_LOOP && loops < LOOPS {
            let Justification::Rule { rule, inputs } = &self.draft.lines[at].justification else {
                break;
            };
            let Some(open) = (0..inputs.len()).max_by_key(|&i| inputs[i]) else {
                break;
            };
            body.insert(
                0,
                Move {
                    rule: *rule,
                    open,
                    others: [&inputs[..open], &inputs[open + 1..]].concat(),
                },
            );
            at = inputs[open];
            if self.draft.lines[at].state == self.draft.lines[line].state {
                self.repeat(at, line, &body)?;
                loops += 1;
            }
        }
        Ok(())
    }

    /// Goes on with `body`, which led from `at` to `line`: as often as it can, and until an atom changes.
    fn repeat(&mut self, at: usize, line: usize, body: &[Move]) -> Counted {
        let lines = &self.draft.lines;
        let (here, round) = (
            &lines[line].counters,
            lines[line]
                .counters
                .plus(&lines[at].counters.times(&BigInt::NEG_ONE)),
        );
        self.meter
            .tick((40 + body.len() * (12 + 4 * here.entries().len())) as u64)?;
        // A counter that the loop lowers must stay natural after each move of the last round.
        let (mut point, mut most) = (here.clone(), None::<BigInt>);
        for it in body {
            point = point.plus(&self.draft.sum(it.rule, &it.others));
            let rounds = round
                .entries()
                .iter()
                .filter(|entry| entry.1.is_negative())
                .map(|(i, loss)| point.get(*i).div_floor(&-loss) + 1);
            most = rounds.chain(most).min();
        }
        let mut counts = BTreeSet::from_iter(most.clone());
        for atom in self.query.formula.atoms().take(AIMS) {
            let slope = dot(&atom.coefficients, &round);
            if !slope.is_zero() {
                let value = -(&atom.constant + dot(&atom.coefficients, here));
                counts.extend([value.div_floor(&slope), Integer::div_ceil(&value, &slope)]);
            }
        }
        for times in counts
            .into_iter()
            .filter(|times| *times > BigInt::ONE && most.as_ref().is_none_or(|most| times <= most))
        {
            let reached = self.draft.repeat(line, body.to_vec(), times);
            self.visit(reached, false)?;
        }
        Ok(())
    }
}
