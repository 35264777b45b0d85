//! Judges claims by brute force, as far as that can see. It shares no arithmetic with the checker.

mod leading;

use std::collections::{BTreeSet, VecDeque};

use bvass_certificate::{BigInt, Formula, Linear, Node, Piece, Rule};
use bvass_checker::{Closure, LinearSet, Model, Proved, Vector};

use crate::examples::{countdown, line, piece, trees};
use crate::support::{Proof, options, term};

/// The example with this `name` verifies, and brute force agrees with each of its claims.
#[track_caller]
pub fn assert_true(name: &str, proof: &Proof) {
    proof.holds();
    let oracle = Oracle::new(&proof.model);
    for claim in proof.check(&options(Closure::Witness)).unwrap().claims {
        assert!(oracle.agrees(&claim), "{name}: {claim:?}");
    }
}

/// The search stays in a box that is `BOX` wider, for each counter, than any rule changes it by.
const BOX: i128 = 30;
/// With small constants, a search that ends has usually found all that is reachable below `WINDOW`.
const WINDOW: i128 = 12;
const SMALL: i128 = 2_000;

/// How many sums a search may form, with small constants and with a large one.
const SUMS: usize = 2_000_000;
const SUMS_IF_LARGE: usize = 20_000;

/// About how many of the configurations found are looked for in pieces.
const SAMPLES: usize = 200;
/// How many boxes of counts may be tried for one configuration and one piece.
const BOXES: usize = 300;
/// No count is larger. Times any `i64`, it leaves room for sums in an `i128`.
const LARGEST_COUNT: i128 = 1 << 56;

type Point = Vec<i128>;
type Configuration = (usize, Point);

/// How much of the reachable set a search has found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sight {
    /// Some of it, which can only show that a claim leaves something out.
    Part,
    /// All that is reachable without leaving the box. That is taken to be all there is in the window.
    Window,
    /// All of it.
    Whole,
}

/// Reachable configurations of a model.
pub struct Oracle {
    model: Model,
    found: BTreeSet<Configuration>,
    pub sight: Sight,
}

fn narrow(value: &BigInt) -> Option<i128> {
    i64::try_from(value).ok().map(i128::from)
}

fn values(model: &Model, vector: &Vector) -> Option<Point> {
    (0..model.counters().len())
        .map(|counter| narrow(vector.get(counter)))
        .collect()
}

fn plus(a: &[i128], b: &[i128]) -> Point {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn near(point: &[i128]) -> bool {
    point.iter().all(|value| (0..WINDOW).contains(value))
}

fn big(point: &[i128]) -> Vec<BigInt> {
    point.iter().copied().map(BigInt::from).collect()
}

/// A breadth-first search in a box.
struct Search {
    bounds: Point,
    found: BTreeSet<Configuration>,
    pending: VecDeque<Configuration>,
    sums: usize,
    left_box: bool,
}

impl Search {
    /// Offers `start` plus a point of `by_state` for each input of `rule` but one that is in `state`.
    fn offer_sums(&mut self, rule: &Rule, state: usize, start: Point, by_state: &[Vec<Point>]) {
        let Some(open) = rule.inputs.iter().position(|&input| input == state) else {
            return;
        };
        let mut sums = BTreeSet::from([start]);
        for &input in rule.inputs[..open].iter().chain(&rule.inputs[open + 1..]) {
            let points = &by_state[input];
            self.sums += sums.len() * points.len();
            let added = sums
                .iter()
                .flat_map(|sum| points.iter().map(|point| plus(sum, point)));
            sums = added.collect();
        }
        for sum in sums {
            self.offer(rule.output, sum);
        }
    }

    fn offer(&mut self, state: usize, point: Point) {
        self.sums += 1;
        if point.iter().any(|&value| value < 0) {
            return;
        }
        if point
            .iter()
            .zip(&self.bounds)
            .any(|(value, bound)| value >= bound)
        {
            self.left_box = true;
        } else if self.found.insert((state, point.clone())) {
            self.pending.push_back((state, point));
        }
    }
}

impl Oracle {
    pub fn new(model: &Model) -> Oracle {
        // A rule that is left out only hides configurations.
        let usable = model.rules().iter();
        let rules = Vec::from_iter(
            usable.filter_map(|rule| Some((rule, values(model, &rule.displacement)?))),
        );
        let largest = |counter: usize| {
            rules
                .iter()
                .map(|(_, change)| change[counter].abs())
                .max()
                .unwrap_or(0)
        };
        let counters = 0..model.counters().len();
        let is_small = counters.clone().all(|counter| largest(counter) <= SMALL);
        let most_sums = if is_small { SUMS } else { SUMS_IF_LARGE };
        let mut search = Search {
            bounds: counters.map(|counter| BOX + largest(counter)).collect(),
            found: BTreeSet::new(),
            pending: VecDeque::new(),
            sums: 0,
            left_box: false,
        };
        for (rule, change) in rules.iter().filter(|(rule, _)| rule.inputs.is_empty()) {
            search.offer(rule.output, change.clone());
        }
        let mut by_state = vec![Vec::<Point>::new(); model.states().len()];
        while search.sums < most_sums
            && let Some((state, point)) = search.pending.pop_front()
        {
            by_state[state].push(point.clone());
            for (rule, change) in &rules {
                let moved = plus(&point, change);
                match rule.inputs[..] {
                    [a] if a == state => search.offer(rule.output, moved),
                    [a, b] if a == state || b == state => {
                        for other in &by_state[a + b - state] {
                            search.offer(rule.output, plus(&moved, other));
                        }
                    }
                    [_, _, _, ..] => search.offer_sums(rule, state, moved, &by_state),
                    _ => {}
                }
            }
        }
        let has_ended = search.pending.is_empty() && rules.len() == model.rules().len();
        let sight = if has_ended && !search.left_box {
            Sight::Whole
        } else if has_ended && is_small {
            Sight::Window
        } else {
            Sight::Part
        };
        Oracle {
            model: model.clone(),
            found: search.found,
            sight,
        }
    }

    /// For a model that may need a detour through large values to reach small ones.
    pub fn distrust_window(&mut self) {
        if self.sight == Sight::Window {
            self.sight = Sight::Part;
        }
    }

    /// Whether nothing that was found speaks against `claim`.
    pub fn agrees(&self, claim: &Proved) -> bool {
        match claim {
            Proved::ExactSet(sets) => self.agrees_with_sets(sets),
            Proved::ExactPieces(pieces) => self.agrees_with_pieces(pieces),
            Proved::Answer {
                query,
                example: Some((state, counters)),
                ..
            } => {
                let is_refuted = values(&self.model, counters)
                    .is_some_and(|point| self.is_unreachable(&(*state, point)));
                let variables =
                    (0..self.model.counters().len()).map(|counter| counters.get(counter).clone());
                !is_refuted
                    && query.state.is_none_or(|wanted| wanted == *state)
                    && meets(&query.formula, variables.collect())
            }
            Proved::Answer { query, .. } => !self
                .points_in(query.state)
                .any(|point| meets(&query.formula, point)),
            Proved::Maximum {
                quantity,
                value: most,
                ..
            } => {
                let largest = self
                    .points_in(quantity.state)
                    .map(|point| value(&quantity.term, &point))
                    .max();
                match (most, self.sight) {
                    (Some(_), Sight::Part) => largest <= *most,
                    (Some(_), _) => largest == *most,
                    (None, Sight::Part) => true,
                    (None, Sight::Window) => largest >= Some(WINDOW.into()),
                    (None, Sight::Whole) => false,
                }
            }
            Proved::Finite(finite) => {
                self.sight == Sight::Part || *finite == (self.sight == Sight::Whole)
            }
            Proved::AlwaysReachable {
                query,
                always,
                counterexample,
                ..
            } => match counterexample {
                None => *always && self.is_always_reachable(query) != Some(false),
                Some((state, counters)) => !always && self.may_never_lead(*state, counters, query),
            },
            _ => false,
        }
    }

    /// Whether the counters of all that was found add up to `bound` at most.
    pub fn stays_within(&self, bound: &BigInt) -> bool {
        self.points_in(None)
            .all(|point| point.iter().sum::<BigInt>() <= *bound)
    }

    /// What was found in the `wanted` state, or in any.
    pub fn points_in(&self, wanted: Option<usize>) -> impl Iterator<Item = Vec<BigInt>> {
        let is_wanted =
            move |(state, _): &&Configuration| wanted.is_none_or(|wanted| wanted == *state);
        self.found
            .iter()
            .filter(is_wanted)
            .map(|(_, point)| big(point))
    }

    /// Whether the search would have found `configuration`, and did not.
    fn is_unreachable(&self, configuration: &Configuration) -> bool {
        let (_, point) = configuration;
        let is_seen = self.sight == Sight::Whole || (self.sight == Sight::Window && near(point));
        is_seen && !self.found.contains(configuration)
    }

    fn samples(&self) -> impl Iterator<Item = &Configuration> {
        self.found.iter().step_by(1 + self.found.len() / SAMPLES)
    }

    fn found_near(&self) -> impl Iterator<Item = &Configuration> {
        self.found.iter().filter(|(_, point)| near(point))
    }

    fn agrees_with_sets(&self, sets: &[LinearSet]) -> bool {
        let listed = BTreeSet::from_iter(sets.iter().flat_map(|set| self.in_window(set)));
        let as_piece = |set: &LinearSet| Piece {
            state: set.state,
            base: set.base.clone(),
            generators: set.periods.clone(),
            constraints: (0..set.periods.len()).map(Linear::variable).collect(),
        };
        let pieces = Vec::from_iter(sets.iter().map(as_piece));
        self.found_near().all(|found| listed.contains(found))
            && !listed.iter().any(|listed| self.is_unreachable(listed))
            && self.samples().all(|found| may_be_in(&pieces, found))
    }

    fn in_window(&self, set: &LinearSet) -> BTreeSet<Configuration> {
        let mut seen = BTreeSet::new();
        let mut pending = vec![set.base.clone()];
        while let Some(next) = pending.pop() {
            if values(&self.model, &next)
                .is_some_and(|point| near(&point) && seen.insert((set.state, point)))
            {
                pending.extend(set.periods.iter().map(|period| next.plus(period)));
            }
        }
        seen
    }

    fn agrees_with_pieces(&self, pieces: &[Piece]) -> bool {
        let is_listed = |configuration: &Configuration| {
            pieces
                .iter()
                .any(|piece| is_in(piece, configuration) == Some(true))
        };
        let mut suspects = self.suspects();
        suspects.retain(|suspect| self.is_unreachable(suspect));
        let mut reached = self.found_near().take(5 * SAMPLES).chain(self.samples());
        reached.all(|found| may_be_in(pieces, found)) && !suspects.iter().any(is_listed)
    }

    /// Where to look for too much: the window in the first two counters, and next to what was found.
    fn suspects(&self) -> BTreeSet<Configuration> {
        let dimension = self.model.counters().len();
        let mut suspects = BTreeSet::new();
        for state in 0..self.model.states().len() {
            for cell in 0..WINDOW * WINDOW {
                let mut point = vec![cell % WINDOW, cell / WINDOW];
                point.resize(dimension, 0);
                suspects.insert((state, point));
            }
        }
        for (state, point) in self.samples() {
            for (counter, change) in
                (0..dimension).flat_map(|counter| [(counter, -1), (counter, 1)])
            {
                let mut next = point.clone();
                next[counter] = (next[counter] + change).max(0);
                suspects.insert((*state, next));
            }
        }
        suspects
    }
}

fn may_be_in(pieces: &[Piece], configuration: &Configuration) -> bool {
    pieces
        .iter()
        .any(|piece| is_in(piece, configuration) != Some(false))
}

/// `constant + factors · counts >= 0`.
struct Row {
    constant: i128,
    factors: Vec<i128>,
}

/// The least and the largest value of each count.
type Ranges = Vec<(i128, i128)>;

/// Whether a natural configuration is in `piece`, or `None` if halving the ranges of its counts takes too long.
fn is_in(piece: &Piece, (state, point): &Configuration) -> Option<bool> {
    if piece.state != *state {
        return Some(false);
    }
    let rows = rows(piece, point)?;
    let mut boxes = vec![vec![
        (-LARGEST_COUNT, LARGEST_COUNT);
        piece.generators.len()
    ]];
    for _ in 0..BOXES {
        let Some(mut ranges) = boxes.pop() else {
            return Some(false);
        };
        if !(0..8).all(|_| rows.iter().all(|row| row.narrows(&mut ranges))) {
            continue;
        }
        let Some(open) = ranges.iter().position(|(low, high)| low < high) else {
            if rows.iter().all(|row| row.narrows(&mut ranges)) {
                return Some(true);
            }
            continue;
        };
        // The value nearest to 0 comes first, and then the two halves without it.
        let (low, high) = ranges[open];
        let first = 0.clamp(low, high);
        let middle = low.midpoint(high);
        let parts = if low < first && first < high {
            [(low, first - 1), (first + 1, high), (first, first)]
        } else if first == low {
            [(middle.max(low) + 1, high), (low + 1, middle), (low, low)]
        } else {
            [(low, middle - 1), (middle, high - 1), (high, high)]
        };
        for part in parts.into_iter().filter(|(low, high)| low <= high) {
            ranges[open] = part;
            boxes.push(ranges.clone());
        }
    }
    None
}

/// What the counts of `point` in `piece` must meet.
fn rows(piece: &Piece, point: &[i128]) -> Option<Vec<Row>> {
    let mut rows = Vec::new();
    for constraint in &piece.constraints {
        let factors =
            (0..piece.generators.len()).map(|count| narrow(constraint.coefficients.get(count)));
        rows.push(Row {
            constant: narrow(&constraint.constant)?,
            factors: factors.collect::<Option<_>>()?,
        });
    }
    for (counter, wanted) in point.iter().enumerate() {
        for sign in [1, -1] {
            let factors = piece
                .generators
                .iter()
                .map(|generator| Some(sign * narrow(generator.get(counter))?));
            rows.push(Row {
                constant: sign * (narrow(piece.base.get(counter))? - wanted),
                factors: factors.collect::<Option<_>>()?,
            });
        }
    }
    Some(rows)
}

impl Row {
    /// Cuts from `ranges` the values at which the row must fail, and says whether any are left.
    fn narrows(&self, ranges: &mut Ranges) -> bool {
        let best =
            |(factor, (low, high)): (&i128, &(i128, i128))| (factor * low).max(factor * high);
        let slack = self.constant
            + self
                .factors
                .iter()
                .zip(ranges.iter())
                .map(best)
                .sum::<i128>();
        if slack < 0 {
            return false;
        }
        for (&factor, (low, high)) in self.factors.iter().zip(ranges) {
            if factor > 0 {
                *low = (*high - slack / factor).max(*low);
            } else if factor < 0 {
                *high = (*low + slack / -factor).min(*high);
            }
        }
        true
    }
}

fn value(term: &Linear, variables: &[BigInt]) -> BigInt {
    term.coefficients
        .entries()
        .iter()
        .map(|(i, factor)| factor * &variables[*i])
        .sum::<BigInt>()
        + &term.constant
}

fn meets(formula: &Formula, mut variables: Vec<BigInt>) -> bool {
    formula.remainders().for_each(|(term, modulus)| {
        variables.push((value(term, &variables) % modulus + modulus) % modulus)
    });
    let (atoms, mut truths) = (Vec::from_iter(formula.atoms()), Vec::<bool>::new());
    for node in formula.nodes() {
        truths.push(match *node {
            Node::Constant(truth) => truth,
            Node::Atom(atom) => value(atoms[atom], &variables) >= BigInt::ZERO,
            Node::Not(a) => !truths[a],
            Node::And(a, b) => truths[a] && truths[b],
            Node::Or(a, b) => truths[a] || truths[b],
        });
    }
    truths.pop().unwrap()
}

#[test]
fn the_oracle_sees_too_much_and_too_little() {
    let small = Oracle::new(&countdown(3).model);
    let large = Oracle::new(&countdown(1_000_000_000).model);
    let endless = Oracle::new(&trees().model);
    assert_eq!(
        [small.sight, large.sight, endless.sight],
        [Sight::Whole, Sight::Part, Sight::Window]
    );
    let exactly = |piece| Proved::ExactPieces(vec![piece]);
    for (oracle, n) in [(&small, 3), (&large, 1_000_000_000)] {
        assert!(oracle.agrees(&exactly(line(n))));
        assert!(!oracle.agrees(&exactly(line(n + 1))));
        assert!(!oracle.agrees(&exactly(piece(0, [2 * n, 0], &[[-2, 1]], &[term(-1, [1])]))));
        assert!(oracle.stays_within(&(2 * n).into()));
        assert!(!oracle.stays_within(&(2 * n - 1).into()));
    }
    assert!(!small.agrees(&exactly(piece(0, [6, 0], &[[-1, 0], [-2, 1]], &[]))));
    assert!(!small.agrees(&Proved::Finite(false)));
    assert!(endless.agrees(&exactly(piece(0, [0, -1], &[[2, 2], [-3, -3]], &[]))));
    assert!(!endless.agrees(&exactly(piece(0, [1, 0], &[[2, 2]], &[]))));
    assert!(!endless.agrees(&exactly(piece(0, [1, 0], &[[1, 1], [5, 0]], &[]))));
    assert!(!endless.agrees(&Proved::Finite(true)));
}
