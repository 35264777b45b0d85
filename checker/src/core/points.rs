//! An invariant that lists single configurations with small counters, as that of a bounded net does.
//!
//! On machine integers most of its obligations are seen to hold at once. Nothing here rejects: each
//! function says how many sets, from the first on, are done with, and the general rules take the rest.

use bvass_certificate::{Formula, Linear, Node, Vector};
use foldhash::{HashMap, HashSet};

use crate::core::context::{Checked, Context, Set, wide};

/// A counter that is not 0. Its value is a sum of at most two `i32`, so nothing here overflows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Entry {
    counter: usize,
    value: i64,
}

/// The bases of an invariant's sets, in order. All are natural, and no set has a period.
pub struct Points {
    /// One base after the other, each by increasing counter.
    entries: Vec<Entry>,
    /// Where each base starts, and where the last ends.
    starts: Vec<usize>,
}

/// A rule with one input and a small displacement.
struct SmallRule {
    number: usize,
    output: usize,
    displacement: Vec<Entry>,
}

/// What a point must have for a rule to apply: the state of its input, and a counter that it lowers if there is one.
#[derive(PartialEq, Eq, Hash)]
struct Trigger {
    state: usize,
    counter: Option<usize>,
}

/// An atom with small factors.
struct SmallAtom {
    constant: i64,
    factors: Vec<Entry>,
}

impl Points {
    /// `None` if a set has a period, or a counter that is negative or large.
    pub fn of(sets: &[Set]) -> Option<Points> {
        if sets.iter().any(|set| !set.periods.is_empty()) {
            return None;
        }
        let mut entries = Vec::new();
        let mut starts = vec![0];
        for set in sets {
            entries.extend(narrowed(&set.base)?);
            starts.push(entries.len());
        }
        let is_natural = entries.iter().all(|entry| entry.value > 0);
        is_natural.then_some(Points { entries, starts })
    }

    fn point(&self, number: usize) -> &[Entry] {
        &self.entries[self.starts[number]..self.starts[number + 1]]
    }

    /// For each rule with one input: so many sets of that state, in the order of `by_state`, have an image
    /// that is blocked or is a set of the invariant. Any other rule gets 0.
    pub fn closed(&self, context: &Context, by_state: &[Vec<usize>]) -> Checked<Vec<usize>> {
        let mut known = HashSet::default();
        known.reserve(self.starts.len());
        for (state, numbers) in by_state.iter().enumerate() {
            known.extend(numbers.iter().map(|&number| (state, self.point(number))));
        }
        let rules = self.rules_by_trigger(context)?;
        let mut done = vec![0; context.model.rules().len()];
        for (trigger, triggered) in &rules {
            for rule in triggered {
                done[rule.number] = by_state[trigger.state].len();
            }
        }
        let mut image = Vec::new();
        for (state, numbers) in by_state.iter().enumerate() {
            for (position, &number) in numbers.iter().enumerate() {
                let point = self.point(number);
                // Any other rule lowers a counter that is 0 here, so its image is blocked.
                let counters = point.iter().map(|entry| Some(entry.counter)).chain([None]);
                let triggered =
                    counters.filter_map(|counter| rules.get(&Trigger { state, counter }));
                for rule in triggered.flatten() {
                    if rule.is_blocked(context, point)? {
                        continue;
                    }
                    context.spend(wide(point.len()))?;
                    add(&mut image, point, &rule.displacement);
                    if !known.contains(&(rule.output, &image[..])) {
                        done[rule.number] = done[rule.number].min(position);
                    }
                }
            }
        }
        Ok(done)
    }

    /// Of the counters that a rule lowers, its trigger has the one that is 0 in most points.
    fn rules_by_trigger(&self, context: &Context) -> Checked<HashMap<Trigger, Vec<SmallRule>>> {
        let mut holders: HashMap<usize, usize> = HashMap::default();
        for entry in &self.entries {
            *holders.entry(entry.counter).or_default() += 1;
        }
        let mut rules: HashMap<Trigger, Vec<SmallRule>> = HashMap::default();
        for (number, rule) in context.model.rules().iter().enumerate() {
            let (&[state], Some(displacement)) = (&rule.inputs[..], narrowed(&rule.displacement))
            else {
                continue;
            };
            context.spend(1)?;
            let lowered = displacement.iter().filter(|change| change.value < 0);
            let counters = lowered.map(|change| change.counter);
            let counter = counters.min_by_key(|counter| holders.get(counter));
            let triggered = rules.entry(Trigger { state, counter }).or_default();
            triggered.push(SmallRule {
                number,
                output: rule.output,
                displacement,
            });
        }
        Ok(rules)
    }

    /// So many of the sets `numbers` fail `target`.
    pub fn failing(
        &self,
        context: &Context,
        target: &SmallTarget,
        numbers: &[usize],
    ) -> Checked<usize> {
        let mut waiting = Vec::new();
        for (position, &number) in numbers.iter().enumerate() {
            if target.holds(context, self.point(number), &mut waiting)? {
                return Ok(position);
            }
        }
        Ok(numbers.len())
    }
}

impl SmallRule {
    /// Whether it makes a counter of `point` negative.
    fn is_blocked(&self, context: &Context, point: &[Entry]) -> Checked<bool> {
        let is_short =
            |change: &Entry| change.value < 0 && value(point, change.counter) < -change.value;
        let short = self.displacement.iter().position(is_short);
        context.spend(1 + wide(short.unwrap_or(self.displacement.len())) / 4)?;
        Ok(short.is_some())
    }
}

/// A formula without remainders, whose atoms have small factors.
pub struct SmallTarget<'a> {
    nodes: &'a [Node],
    atoms: Vec<SmallAtom>,
}

impl<'a> SmallTarget<'a> {
    pub fn of(formula: &'a Formula) -> Option<Self> {
        if formula.remainders().len() > 0 {
            return None;
        }
        let narrow = |atom: &Linear| {
            Some(SmallAtom {
                constant: i64::try_from(&atom.constant).ok()?,
                factors: narrowed(&atom.coefficients)?,
            })
        };
        Some(SmallTarget {
            nodes: formula.nodes(),
            atoms: formula.atoms().map(narrow).collect::<Option<_>>()?,
        })
    }

    /// Its value at `point`. Second operands go first, and a first operand only if the second leaves it to.
    ///
    /// `waiting` is room for the connectives that wait for a value. It is empty before and after.
    fn holds(&self, context: &Context, point: &[Entry], waiting: &mut Vec<Node>) -> Checked<bool> {
        let mut next = self.nodes.len() - 1;
        let mut work = 0;
        loop {
            work += 1;
            let mut truth = match self.nodes[next] {
                Node::Constant(truth) => truth,
                Node::Atom(atom) => {
                    work += wide(self.atoms[atom].factors.len());
                    self.atoms[atom].holds(point)
                }
                connective
                @ (Node::Not(operand) | Node::And(_, operand) | Node::Or(_, operand)) => {
                    waiting.push(connective);
                    next = operand;
                    continue;
                }
            };
            next = loop {
                match waiting.pop() {
                    None => return context.spend(work).map(|()| truth),
                    Some(Node::Not(_)) => truth = !truth,
                    // `a and true` and `a or false` are `a`.
                    Some(Node::And(first, _)) if truth => break first,
                    Some(Node::Or(first, _)) if !truth => break first,
                    Some(_) => {}
                }
            };
        }
    }
}

impl SmallAtom {
    fn holds(&self, point: &[Entry]) -> bool {
        let product = |factor: &Entry| i128::from(factor.value * value(point, factor.counter));
        i128::from(self.constant) + self.factors.iter().map(product).sum::<i128>() >= 0
    }
}

/// `vector`, if each of its values is an `i32`.
fn narrowed(vector: &Vector) -> Option<Vec<Entry>> {
    let mut entries = Vec::with_capacity(vector.entries().len());
    for (counter, value) in vector.entries() {
        entries.push(Entry {
            counter: *counter,
            value: i32::try_from(value).ok()?.into(),
        });
    }
    Some(entries)
}

/// The value of `counter` in `point`.
fn value(point: &[Entry], counter: usize) -> i64 {
    let position = point.binary_search_by_key(&counter, |entry| entry.counter);
    position.map_or(0, |position| point[position].value)
}

/// Sets `sum` to `point + displacement`.
fn add(sum: &mut Vec<Entry>, point: &[Entry], displacement: &[Entry]) {
    sum.clear();
    let mut own = point.iter().copied().peekable();
    for &Entry { counter, mut value } in displacement {
        while let Some(earlier) = own.next_if(|entry| entry.counter < counter) {
            sum.push(earlier);
        }
        if let Some(same) = own.next_if(|entry| entry.counter == counter) {
            value += same.value;
        }
        if value != 0 {
            sum.push(Entry { counter, value });
        }
    }
    sum.extend(own);
}
