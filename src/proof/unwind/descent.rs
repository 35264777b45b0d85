//! The derivation of a point that an induction proves reachable.
//!
//! The cases of the induction lead down from the point one rule at a time, and may do so a billion times.
//! So the way down is followed a little ahead. Where it comes back to its piece, that cycle is repeated
//! for as long as its configurations stay natural and it ends in the piece. The same is then done with
//! cycles of those loops.

use bvass_certificate::{BigInt, Induction, Linear, Move, Placement, RankedPiece, Vector};
use num_integer::Integer;
use num_traits::{One, Signed};

use super::{Plan, Point, Unwinder, values_at};
use crate::model::evaluate::{dot, value_at};
use crate::proof::builder::push;
use crate::proof::derivation::legs::{Leg, unsupported};
use crate::proof::derivation::{self, Stretch};
use crate::ticks::Counted;
use crate::tuning::derivation::{DESCENT_LOOPS, DESCENT_RULES};

/// Ticks for arithmetic on one term of big integers.
const TICKS_PER_TERM: u64 = 12;

/// A rule that leads up from a point of the induction.
#[derive(Clone, PartialEq)]
struct Edge {
    rule: usize,
    open: usize,
    others: Vec<Point>,
}

/// A way down from a point.
#[derive(Clone)]
struct Path<T> {
    /// What leads up again, last first.
    items: Vec<T>,
    end: Point,
    /// For each counter, its least value on the way.
    lowest: Vector,
}

/// Finds a way down from a point, unless that rests on no point of the induction.
type Walk<'w, T> = &'w dyn Fn(&Point) -> Counted<Option<Path<T>>>;

pub struct Descent<'a> {
    unwinder: &'a Unwinder<'a>,
    /// The number of the induction's step.
    step: usize,
    induction: &'a Induction,
}

impl<'a> Descent<'a> {
    pub fn new(unwinder: &'a Unwinder, step: usize, induction: &'a Induction) -> Self {
        Descent {
            unwinder,
            step,
            induction,
        }
    }

    /// How `point` follows from points of lower rank, or of earlier steps.
    pub fn plan(&self, point: &Point) -> Counted<Plan> {
        let Some(first) = self.edge(point)? else {
            return self.case(point);
        };
        let Path { items, end, .. } = self.nested(point, first)?;
        let mut others = Vec::new();
        let mut as_move = |edge: Edge| derivation::Move {
            rule: edge.rule,
            open: edge.open,
            others: Vec::from_iter(
                edge.others
                    .into_iter()
                    .map(|other| push(&mut others, other)),
            ),
        };
        let mut as_stretch = |stretch: Stretch<Edge>| Stretch {
            body: stretch.body.into_iter().map(&mut as_move).collect(),
            times: stretch.times,
        };
        let as_leg = |leg: Stretch<Stretch<Edge>>| Leg {
            body: leg.body.into_iter().map(&mut as_stretch).collect(),
            times: leg.times,
        };
        Ok(Plan::Run {
            from: end,
            legs: items.into_iter().map(as_leg).collect(),
            others,
            is_iteration: false,
        })
    }

    fn ranked(&self, point: &Point) -> &'a RankedPiece {
        &self.induction.pieces[point.member]
    }

    fn rank(&self, point: &Point) -> BigInt {
        value_at(&self.ranked(point).rank, &point.counts)
    }

    fn counters(&self, point: &Point) -> Vector {
        let piece = &self.ranked(point).piece;
        let counts = point.counts.entries().iter();
        counts.fold(piece.base.clone(), |sum, (count, times)| {
            sum.plus(&piece.generators[*count].times(times))
        })
    }

    /// What the induction's own case says of `point`.
    fn case(&self, point: &Point) -> Counted<Plan> {
        let RankedPiece {
            piece, argument, ..
        } = self.ranked(point);
        let unwinder = self.unwinder;
        let counts = piece.generators.len();
        unwinder.ticker.tick(TICKS_PER_TERM * 4 * counts as u64)?;
        let variables = unwinder.with_quotients(point.counts.clone(), counts, argument)?;
        let placed = |safe: usize, counts: &[Linear]| {
            let counts = values_at(counts, &variables);
            match safe.checked_sub(self.induction.from.len()) {
                None => unwinder.point_of_piece(self.induction.from[safe], &counts, 0),
                Some(member) => Point {
                    step: self.step,
                    member,
                    counts,
                },
            }
        };
        let input = |Placement { piece, counts }: &Placement| placed(*piece, counts);
        Ok(match unwinder.ending(&variables, argument)? {
            Move::Inside { piece, counts } => Plan::same_as(placed(*piece, counts)),
            Move::Derive { rule, inputs } => Plan::Rule {
                rule: *rule,
                inputs: inputs.iter().map(input).collect(),
            },
            _ => return Err(unsupported("a move of an unknown kind").into()),
        })
    }

    /// The way down by the last rule of `point`, to its input of highest rank.
    fn edge(&self, point: &Point) -> Counted<Option<Path<Edge>>> {
        let (rule, mut inputs) = match self.case(point)? {
            Plan::Rule { rule, inputs } => (Some(rule), inputs),
            same => (None, same.premises()),
        };
        let ranked = (0..inputs.len()).filter(|&input| inputs[input].step == self.step);
        let Some(open) = ranked.min_by_key(|&input| -self.rank(&inputs[input])) else {
            return Ok(None);
        };
        let end = inputs.remove(open);
        let others = inputs;
        Ok(Some(Path {
            items: Vec::from_iter(rule.map(|rule| Edge { rule, open, others })),
            lowest: least(&self.counters(point), &self.counters(&end)),
            end,
        }))
    }

    /// A loop of loops that leads far down from `start`, whose last rule is `first`.
    fn nested(&self, start: &Point, first: Path<Edge>) -> Counted<Path<Stretch<Stretch<Edge>>>> {
        let edge = |point: &Point| self.edge(point);
        let inner = |point: &Point, first| self.longest(point, first, DESCENT_RULES.get(), &edge);
        let next = |point: &Point| edge(point)?.map(|first| inner(point, first)).transpose();
        let outer = |first| self.longest(start, first, DESCENT_LOOPS.get(), &next);
        // Inner loops that all run to their end swing from axis to axis, and no such round can be repeated.
        // A round that starts with one rule stays near its axis.
        let near_axis = outer(self.repeated(start, &first, BigInt::ONE))?;
        let greedy = outer(inner(start, first)?)?;
        Ok(if self.is_far_longer(start, &near_axis, &greedy) {
            near_axis
        } else {
            greedy
        })
    }

    /// Whether `way` lowers the rank of `start` more than twice as much as `other` does.
    fn is_far_longer<T>(&self, start: &Point, way: &Path<T>, other: &Path<T>) -> bool {
        let gain = |way: &Path<T>| self.rank(start) - self.rank(&way.end);
        gain(way) > 2 * gain(other)
    }

    /// Of the cycles that `path` from `start` and fewer than `most` more ways by `walk` make, the one whose
    /// repetition lowers the rank most. If none can be repeated, it is `path`, taken once.
    fn longest<T: Clone>(
        &self,
        start: &Point,
        mut path: Path<T>,
        most: usize,
        walk: Walk<T>,
    ) -> Counted<Path<Stretch<T>>> {
        let mut best = self.repeated(start, &path, BigInt::ONE);
        for length in 1..=most {
            if path.end.member == start.member {
                let rounds = self.rounds(start, &path)?;
                let repeated = self.repeated(start, &path, rounds.clone());
                let is_first = best.items.iter().all(|stretch| stretch.times.is_one());
                // A longer body makes a longer derivation, so it has to lower the rank far more.
                if rounds > BigInt::ONE && (is_first || self.is_far_longer(start, &repeated, &best))
                {
                    best = repeated;
                }
            }
            if length == most {
                break;
            }
            let Some(next) = walk(&path.end)? else {
                break;
            };
            path.items.extend(next.items);
            path.lowest = least(&path.lowest, &next.lowest);
            path.end = next.end;
        }
        Ok(best)
    }

    /// How often `cycle` can be taken from `start`. Each condition is linear, so it holds in all rounds if
    /// it does in the first and the last.
    fn rounds<T>(&self, start: &Point, cycle: &Path<T>) -> Counted<BigInt> {
        let RankedPiece { piece, rank, .. } = self.ranked(start);
        self.unwinder
            .ticker
            .tick(TICKS_PER_TERM * 2 * piece.constraints.len() as u64)?;
        let step = difference(&start.counts, &cycle.end.counts);
        let mut limits = Vec::new();
        for term in piece.constraints.iter().chain([rank]) {
            let fall = dot(&term.coefficients, &step);
            if fall.is_positive() {
                limits.push(value_at(term, &start.counts).div_floor(&fall));
            }
        }
        let falls = difference(&self.counters(start), &self.counters(&cycle.end));
        for (counter, fall) in falls
            .entries()
            .iter()
            .filter(|(_, fall)| fall.is_positive())
        {
            limits.push(cycle.lowest.get(*counter).div_floor(fall) + 1);
        }
        Ok(limits.into_iter().min().expect("the rank falls"))
    }

    /// `path`, taken so many `times` from `start`. More than once, it is a cycle.
    fn repeated<T: Clone>(&self, start: &Point, path: &Path<T>, times: BigInt) -> Path<Stretch<T>> {
        let mut end = path.end.clone();
        let mut lowest = path.lowest.clone();
        if !times.is_one() {
            let step = difference(&path.end.counts, &start.counts);
            end.counts = start.counts.plus(&step.times(&times));
            let shift = difference(&self.counters(&end), &self.counters(&path.end));
            lowest = least(&lowest, &lowest.plus(&shift));
        }
        let body = Vec::from_iter(path.items.iter().rev().cloned());
        let stretch = (!body.is_empty()).then_some(Stretch { body, times });
        Path {
            items: Vec::from_iter(stretch),
            end,
            lowest,
        }
    }
}

fn difference(a: &Vector, b: &Vector) -> Vector {
    a.plus(&b.times(&BigInt::NEG_ONE))
}

/// The lesser entry of two natural vectors, in each counter.
fn least(a: &Vector, b: &Vector) -> Vector {
    let lesser =
        |(counter, value): &(usize, BigInt)| (*counter, value.min(b.get(*counter)).clone());
    a.entries().iter().map(lesser).collect()
}
