//! A search for a derivation in any dimension: breadth first and towards the target by turns, with loops as jumps.
//!
//! Each configuration that is reached is a line of one draft. Expanding a line applies the rules to it, and then
//! *jumps*: it repeats a loop that led to the line, as often as the counters allow or the target suggests.

mod ceiling;

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};
use std::time::Duration;

use bvass_certificate::{BigInt, Certificate, Claim, Formula, Model, Node, Query, Text, Vector};
use bvass_checker::Closure;
use ceiling::Ceilings;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

use super::precheck::prechecked;
use super::{Engine, Evidence, Problem, Results};
use crate::Error;
use crate::model::evaluate::{atom_values, dot, value_at};
use crate::model::goal::speaks_of;
use crate::model::system::{Use, Uses, choices_with, uses};
use crate::proof::builder::Builder;
use crate::proof::derivation::{Draft, Justification, Move};
use crate::ticks::{Counted, Ticker};
use crate::tuning::directed::{AIMS, LONGEST_LOOP, LOOPS, TURN};

/// The engine of this module.
pub struct Directed;

impl Engine for Directed {
    fn applies(&self, problem: &Problem) -> Result<(), Error> {
        problem.require_targets()
    }

    fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        let model = problem.model;
        ticker.tick(4 * model.rules().len() as u64)?;
        let inputs = model.rules().iter().map(|rule| &rule.inputs[..]);
        let uses = uses(model.states().len(), inputs);
        let mut searches = VecDeque::from_iter(problem.targets().map(|target| (target, None)));
        let mut ended = Ok(());
        while let Some((target, started)) = searches.pop_front() {
            let mut search = match started {
                None => DirectedSearch::start(model, target.query, ticker)?,
                Some(search) if results.is_open(target.slot)? => search,
                Some(_) => continue,
            };
            let until = ticker.ticks() + TURN.get();
            let mut is_exhausted = false;
            while search.found.is_none() && !is_exhausted && ticker.ticks() < until {
                is_exhausted = !search.expand(&uses)?;
            }
            if let Some(line) = search.found {
                results.post(target.slot, Evidence::Derivation(search.draft.finish(line)));
            } else if !is_exhausted {
                searches.push_back((target, Some(search)));
            } else if !search.ceilings.is_empty() {
                // Without a ceiling the set is finite, and the exact search gives the better invariant.
                let certificate = search.enumeration(target.text)?;
                let checked =
                    prechecked(model, certificate, Closure::Witness, Duration::MAX, results)?;
                match checked {
                    Ok(mut evidence) => results.post(target.slot, evidence.remove(0)),
                    Err(failure) => ended = Err(Error::SelfCheck(failure).into()),
                }
            }
        }
        ended
    }
}

/// The search for one question.
struct DirectedSearch<'a> {
    model: &'a Model,
    query: &'a Query,
    ticker: &'a Ticker<'a>,
    ceilings: Ceilings,
    draft: Draft<'a>,
    /// For each line.
    marks: Vec<Mark>,
    /// The expanded lines, by state.
    expanded: FxHashMap<usize, Vec<usize>>,
    /// The plain lines, in the order in which they were reached.
    oldest: VecDeque<usize>,
    /// All lines, nearest to the target first.
    nearest: BinaryHeap<Reverse<Nearness>>,
    /// Whether it was the turn of `nearest` last.
    is_greedy: bool,
    /// A line in the target.
    found: Option<usize>,
}

struct Mark {
    /// It has been expanded, or has reached a ceiling and need not be.
    is_done: bool,
    /// It was reached without a jump.
    is_plain: bool,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Nearness {
    /// The bits of a float. They are ordered as it is, since it is not negative.
    distance: u64,
    line: usize,
}

impl<'a> DirectedSearch<'a> {
    fn new(model: &'a Model, query: &'a Query, ticker: &'a Ticker) -> Self {
        DirectedSearch {
            model,
            query,
            ticker,
            ceilings: Ceilings::of(model, query),
            draft: Draft::new(model),
            marks: Vec::new(),
            expanded: FxHashMap::default(),
            oldest: VecDeque::new(),
            nearest: BinaryHeap::new(),
            is_greedy: true,
            found: None,
        }
    }

    /// The oldest line and the nearest, by turns.
    fn next_line(&mut self) -> Option<usize> {
        self.is_greedy = !self.is_greedy;
        if !self.is_greedy
            && let Some(line) = self.oldest.pop_front()
        {
            return Some(line);
        }
        self.nearest.pop().map(|Reverse(nearest)| nearest.line)
    }

    /// A search that has what the initial rules give.
    fn start(model: &'a Model, query: &'a Query, ticker: &'a Ticker) -> Counted<Self> {
        ticker.tick(model.rules().len() as u64 / 2)?;
        let mut search = DirectedSearch::new(model, query, ticker);
        for (number, rule) in model.rules().iter().enumerate() {
            if rule.inputs.is_empty() {
                search.fire(number, &[], true)?;
            }
        }
        Ok(search)
    }

    /// That `query` is unreachable, once all that lies below the ceilings has been listed.
    fn enumeration(self, query: &Text) -> Counted<Certificate> {
        let lines = self.draft.lines.into_iter();
        let below = lines.filter(|line| self.ceilings.reached(&line.counters).is_none());
        let points = Vec::from_iter(below.map(|line| (line.state, line.counters)));
        let mut builder = Builder::new(self.model);
        let invariant = self
            .ceilings
            .write(self.model, &points, &mut builder, self.ticker)?;
        let claim = Claim::Unreachable {
            query: query.clone(),
            invariant,
            cases: Vec::new(),
        };
        builder.certificate.claims.push(claim);
        Ok(builder.certificate)
    }

    /// Expands one line. Returns `false` if none is left.
    fn expand(&mut self, uses: &Uses) -> Counted<bool> {
        let Some(line) = self.next_line() else {
            return Ok(false);
        };
        let Mark { is_done, is_plain } = self.marks[line];
        if is_done {
            return Ok(true);
        }
        self.marks[line].is_done = true;
        let rules = self.model.rules();
        let state = self.draft.lines[line].state;
        let mut expanded = std::mem::take(&mut self.expanded);
        expanded.entry(state).or_default().push(line);
        for &Use { rule, position } in &uses[state] {
            let known = |state| expanded.get(&state).map_or(&[][..], Vec::as_slice);
            let fire = |inputs: &[usize]| self.fire(rule, inputs, is_plain);
            choices_with(&rules[rule].inputs, position, line, known, fire)?;
        }
        self.expanded = expanded;
        self.jump(line)?;
        Ok(true)
    }

    /// Applies `rule` to the lines `inputs`, if it is enabled.
    fn fire(&mut self, rule: usize, inputs: &[usize], is_plain: bool) -> Counted {
        self.ticker.tick(2)?;
        let held = |counter: usize| {
            let values = inputs
                .iter()
                .map(|&line| self.draft.lines[line].counters.get(counter));
            values.sum::<BigInt>()
        };
        for (counter, change) in self.model.rules()[rule].displacement.entries() {
            if change.is_negative() && (held(*counter) + change).is_negative() {
                return Ok(());
            }
        }
        let line = self.draft.apply(rule, inputs.to_vec());
        self.visit(line, is_plain)
    }

    /// Tests and queues `line`, if it is new.
    fn visit(&mut self, line: usize, is_plain: bool) -> Counted {
        let reached = &self.draft.lines[line];
        self.ticker
            .tick(30 + 6 * reached.counters.entries().len() as u64)?;
        if line != self.marks.len() {
            return Ok(());
        }
        let formula = &self.query.formula;
        self.ticker
            .tick((10 + 3 * formula.atoms().len() + formula.nodes().len() / 4) as u64)?;
        let distance = distance(formula, self.model.counters().len(), &reached.counters);
        if distance == 0.0 && speaks_of(self.model, self.query.state, reached.state) {
            self.found.get_or_insert(line);
        }
        let is_done = self.ceilings.reached(&reached.counters).is_some();
        self.marks.push(Mark { is_done, is_plain });
        if is_plain {
            self.oldest.push_back(line);
        }
        let distance = distance.to_bits();
        self.nearest.push(Reverse(Nearness { distance, line }));
        Ok(())
    }

    /// Repeats each of the latest loops that led to `line`.
    fn jump(&mut self, line: usize) -> Counted {
        let mut body = Vec::new();
        let mut start = line;
        let mut loops = 0;
        while body.len() < LONGEST_LOOP.get() && loops < LOOPS.get() {
            let Justification::Rule { rule, inputs } = &self.draft.lines[start].justification
            else {
                break;
            };
            let Some(newest) = (0..inputs.len()).max_by_key(|&i| inputs[i]) else {
                break;
            };
            body.insert(0, Move::through(*rule, inputs, newest));
            start = inputs[newest];
            if self.draft.lines[start].state == self.draft.lines[line].state {
                self.repeat(start, line, &body)?;
                loops += 1;
            }
        }
        Ok(())
    }

    /// Goes on with `body`, which led from `start` to `line`: as often as it can, and until an atom changes.
    fn repeat(&mut self, start: usize, line: usize, body: &[Move]) -> Counted {
        let here = &self.draft.lines[line].counters;
        let round = here.plus(&self.draft.lines[start].counters.times(&BigInt::NEG_ONE));
        self.ticker
            .tick((40 + body.len() * (12 + 4 * here.entries().len())) as u64)?;
        let most = self.most_rounds(here, body, &round);
        let mut counts = BTreeSet::from_iter(most.clone());
        for atom in self.query.formula.atoms().take(AIMS.get()) {
            let slope = dot(&atom.coefficients, &round);
            if !slope.is_zero() {
                let missing = -value_at(atom, here);
                counts.insert(missing.div_floor(&slope));
                counts.insert(Integer::div_ceil(&missing, &slope));
            }
        }
        for times in counts {
            if times > BigInt::ONE && most.as_ref().is_none_or(|most| times <= *most) {
                let reached = self.draft.repeat(line, body.to_vec(), times);
                self.visit(reached, false)?;
            }
        }
        Ok(())
    }

    /// How often `body`, which adds `round`, can be made from `here`. `None` if it lowers no counter.
    fn most_rounds(&self, here: &Vector, body: &[Move], round: &Vector) -> Option<BigInt> {
        let mut point = here.clone();
        let mut most = None;
        // A counter that the loop lowers must stay natural after each move of the last round.
        for next in body {
            point = point.plus(&self.draft.sum(next.rule, &next.others));
            for (counter, change) in round.entries() {
                if change.is_negative() {
                    let rounds = point.get(*counter).div_floor(&-change) + BigInt::ONE;
                    if most.as_ref().is_none_or(|most| rounds < *most) {
                        most = Some(rounds);
                    }
                }
            }
        }
        most
    }
}

/// How far a part of a formula is from each truth value.
#[derive(Clone, Copy)]
struct Gap {
    to_true: f64,
    to_false: f64,
}

impl Gap {
    const TRUE: Gap = Gap {
        to_true: 0.0,
        to_false: f64::INFINITY,
    };

    /// For the atom `value >= 0`.
    fn of_atom(value: &BigInt) -> Gap {
        let size = value.to_f64().unwrap_or(f64::INFINITY).abs();
        if value.is_negative() {
            Gap {
                to_true: size,
                to_false: 0.0,
            }
        } else {
            Gap {
                to_true: 0.0,
                to_false: size + 1.0,
            }
        }
    }

    fn negated(self) -> Gap {
        Gap {
            to_true: self.to_false,
            to_false: self.to_true,
        }
    }

    fn and(self, other: Gap) -> Gap {
        Gap {
            to_true: self.to_true + other.to_true,
            to_false: self.to_false.min(other.to_false),
        }
    }

    fn or(self, other: Gap) -> Gap {
        self.negated().and(other.negated()).negated()
    }
}

/// By how much `point` misses `formula`. It is 0 exactly where the formula holds.
fn distance(formula: &Formula, dimension: usize, point: &Vector) -> f64 {
    let atoms = atom_values(formula, dimension, point);
    let mut gaps: Vec<Gap> = Vec::new();
    for node in formula.nodes() {
        gaps.push(match *node {
            Node::Constant(true) => Gap::TRUE,
            Node::Constant(false) => Gap::TRUE.negated(),
            Node::Atom(atom) => Gap::of_atom(&atoms[atom]),
            Node::Not(a) => gaps[a].negated(),
            Node::And(a, b) => gaps[a].and(gaps[b]),
            Node::Or(a, b) => gaps[a].or(gaps[b]),
        });
    }
    gaps.last().map_or(f64::INFINITY, |gap| gap.to_true)
}
