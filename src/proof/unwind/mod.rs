//! From a point of a reachable set or piece to its derivation: each pump or iteration becomes a loop with a count.

mod descent;

use bvass_certificate::{Argument, BigInt, Certificate, Linear, Model, Move, Step, Vector};
use descent::Descent;
use num_integer::Integer;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::builder::push;
use super::derivation::legs::{self, Leg, unsupported};
use super::derivation::{Derivation, Draft};
use super::facts::Fact;
use crate::model::evaluate::value_at;
use crate::ticks::{Counted, Ticker};

/// A point of a set or of a piece.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Point {
    /// The step that proves the set or piece.
    step: usize,
    /// If that is an induction, which of its pieces. Otherwise 0.
    member: usize,
    /// For a set, a combination of its periods. For a piece, its counts by position.
    counts: Vector,
}

impl Point {
    fn of(step: usize, counts: Vector) -> Point {
        Point {
            step,
            member: 0,
            counts,
        }
    }

    fn base_of(set: usize) -> Point {
        Point::of(set, Vector::default())
    }
}

/// How a point follows from other points.
enum Plan {
    Rule {
        rule: usize,
        inputs: Vec<Point>,
    },
    Run {
        from: Point,
        legs: Vec<Leg>,
        /// The points that the other inputs of the moves stand for, by position.
        others: Vec<Point>,
        /// Whether a single round joins a loop before it. An iteration is a loop whatever its count.
        is_iteration: bool,
    },
}

impl Plan {
    /// The point is where `legs`, whose other inputs are the bases of sets, lead from `from`.
    fn run(from: Point, mut legs: Vec<Leg>, is_iteration: bool) -> Plan {
        let mut others = Vec::new();
        for other in other_inputs(&mut legs) {
            *other = push(&mut others, Point::base_of(*other));
        }
        Plan::Run {
            from,
            legs,
            others,
            is_iteration,
        }
    }

    fn along(from: Point, legs: Vec<Leg>) -> Plan {
        Plan::run(from, legs, false)
    }

    /// The point is the same configuration as `from`.
    fn same_as(from: Point) -> Plan {
        Plan::along(from, Vec::new())
    }

    fn premises(&self) -> Vec<Point> {
        match self {
            Plan::Rule { inputs, .. } => inputs.clone(),
            Plan::Run { from, others, .. } => others.iter().chain([from]).cloned().collect(),
        }
    }

    /// Adds the lines for this plan, and returns that of its point. `lines` has one for each premise.
    fn write(self, draft: &mut Draft, lines: &FxHashMap<Point, usize>) -> usize {
        match self {
            Plan::Rule { rule, inputs } => {
                draft.apply(rule, inputs.iter().map(|input| lines[input]).collect())
            }
            Plan::Run {
                from,
                mut legs,
                others,
                is_iteration,
            } => {
                for other in other_inputs(&mut legs) {
                    *other = lines[&others[*other]];
                }
                let mut line = lines[&from];
                for leg in legs {
                    line = match leg.plain_body() {
                        Some(body) if is_iteration => draft.prolong(line, body.to_vec(), leg.times),
                        Some(body) => draft.repeat(line, body.to_vec(), leg.times),
                        None => draft.nest(line, leg.body, leg.times),
                    };
                }
                line
            }
        }
    }
}

fn other_inputs(legs: &mut [Leg]) -> impl Iterator<Item = &mut usize> {
    let stretches = legs.iter_mut().flat_map(|leg| &mut leg.body);
    let moves = stretches.flat_map(|stretch| &mut stretch.body);
    moves.flat_map(|edge| &mut edge.others)
}

/// The derivation of the point at `counts` in what `step` proves, which must contain it.
///
/// For a set, `counts` is a combination of its periods. For a piece it is indexed by count, and may be
/// negative. [`Fact::point_at`] gives the right form for either.
/// `facts` are those of `certificate`, which must be sound.
pub fn unwind(
    model: &Model,
    certificate: &Certificate,
    facts: &[Fact],
    (step, counts): (usize, Vector),
    ticker: &Ticker,
) -> Counted<Derivation> {
    let unwinder = Unwinder::new(certificate, facts, ticker);
    let root = Point::of(step, counts);
    let mut draft = Draft::new(model);
    let mut lines = FxHashMap::default();
    // A point is met twice: first to be planned, then with its plan once its premises have lines.
    let mut pending = vec![(root.clone(), None::<Plan>)];
    while let Some((point, plan)) = pending.pop() {
        ticker.tick(8)?;
        if lines.contains_key(&point) {
            continue;
        }
        if let Some(plan) = plan {
            let line = plan.write(&mut draft, &lines);
            lines.insert(point, line);
        } else {
            let plan = unwinder.plan(&point)?;
            let premises = plan.premises();
            pending.push((point, Some(plan)));
            pending.extend(premises.into_iter().map(|premise| (premise, None)));
        }
    }
    Ok(draft.finish(lines[&root]))
}

struct Unwinder<'a> {
    certificate: &'a Certificate,
    facts: &'a [Fact],
    ticker: &'a Ticker<'a>,
    /// For a period set and a period, the combination of the set that equals the period.
    members: FxHashMap<(&'a [usize], usize), &'a Vector>,
}

impl<'a> Unwinder<'a> {
    fn new(certificate: &'a Certificate, facts: &'a [Fact], ticker: &'a Ticker) -> Self {
        let mut members = FxHashMap::default();
        for member in &certificate.members {
            let set = &certificate.period_sets[member.set][..];
            members.insert((set, member.period), &member.sum);
        }
        Unwinder {
            certificate,
            facts,
            ticker,
            members,
        }
    }

    fn plan(&self, point: &Point) -> Counted<Plan> {
        let counts = &point.counts;
        let same_counts_in = |set: usize| Point::of(set, counts.clone());
        Ok(match self.certificate.steps[point.step] {
            Step::Apply {
                rule,
                ref inputs,
                ref offset,
            } => Plan::Rule {
                rule,
                inputs: self.share_out(&counts.plus(offset), inputs),
            },
            Step::Subset {
                set, ref offset, ..
            } => {
                let counts = offset.plus(&self.in_periods_of(set, counts));
                Plan::same_as(Point::of(set, counts))
            }
            Step::Pump { set, period, .. }
                if self.has(set, period) || *counts.get(period) == BigInt::ZERO =>
            {
                Plan::same_as(same_counts_in(set))
            }
            Step::Pump {
                set,
                run,
                ref offset,
                period,
            } => {
                // Each use of the new period is `offset` taken before the loop, and one round of the run.
                let uses = counts.get(period);
                let counts = counts
                    .plus(&vec![(period, -uses)].into())
                    .plus(&offset.times(uses));
                Plan::along(Point::of(set, counts), self.rounds(run, uses)?)
            }
            Step::Follow { set, run } => Plan::along(same_counts_in(set), self.legs(run)?),
            Step::Image { rule, ref inputs } => Plan::Rule {
                rule,
                inputs: self.split_up(counts, inputs),
            },
            Step::Iterate { piece, run } => {
                // The last count is the number of rounds after the first.
                let last = self.facts[piece].counts();
                let legs = self.rounds(run, &(counts.get(last) + 1))?;
                Plan::run(self.point_of_piece(piece, counts, 0), legs, true)
            }
            Step::Cover {
                ref piece,
                ref from,
                ref argument,
            } => {
                let variables =
                    self.with_quotients(counts.clone(), piece.generators.len(), argument)?;
                Plan::same_as(self.covering_point(&variables, argument, from)?)
            }
            Step::CoverSet {
                ref from,
                ref argument,
                ..
            } => {
                let periods = &self.facts[point.step].periods;
                let by_position = periods.iter().map(|&period| counts.get(period).clone());
                let variables = self.with_quotients(
                    by_position.enumerate().collect(),
                    periods.len(),
                    argument,
                )?;
                Plan::same_as(self.covering_point(&variables, argument, from)?)
            }
            Step::Select { induction, piece } => Plan::same_as(Point {
                step: induction,
                member: piece,
                counts: counts.clone(),
            }),
            Step::Induct(ref induction) => Descent::new(self, point.step, induction).plan(point)?,
            _ => return Err(unsupported("a step of an unknown kind").into()),
        })
    }

    /// The point of `step`, as a piece whose counts are those of `counts` from number `first` on.
    fn point_of_piece(&self, step: usize, counts: &Vector, first: usize) -> Point {
        let fact = &self.facts[step];
        let entries = counts.entries();
        let start = entries.partition_point(|(count, _)| *count < first);
        let end = entries.partition_point(|(count, _)| *count < first + fact.counts());
        let own = entries[start..end]
            .iter()
            .map(|(count, value)| (count - first, value.clone()));
        Point::of(step, fact.point_at(own.collect()))
    }

    /// The counts of an image are those of its `inputs`, one after the other.
    fn split_up(&self, counts: &Vector, inputs: &[usize]) -> Vec<Point> {
        let mut points = Vec::with_capacity(inputs.len());
        let mut first = 0;
        for &input in inputs {
            points.push(self.point_of_piece(input, counts, first));
            first += self.facts[input].counts();
        }
        points
    }

    /// Where among the pieces `from` the case of `argument` that `variables` fall in places the point.
    fn covering_point(
        &self,
        variables: &Vector,
        argument: &Argument,
        from: &[usize],
    ) -> Counted<Point> {
        let Move::Inside { piece, counts } = self.ending(variables, argument)? else {
            return Err(unsupported("a move of an unknown kind").into());
        };
        Ok(self.point_of_piece(from[*piece], &values_at(counts, variables), 0))
    }

    /// The move that ends the case of `argument` that `variables` fall in.
    fn ending<'m>(&self, variables: &Vector, argument: &'m Argument) -> Counted<&'m Move> {
        // How many branches must end before the one that the variables are in goes on.
        let mut to_skip = 0_usize;
        self.ticker.tick(argument.moves.len() as u64)?;
        for next in &argument.moves {
            match next {
                Move::Cut(_) => {}
                Move::Split(term) => {
                    if to_skip > 0 || value_at(term, variables).is_negative() {
                        to_skip += 1;
                    }
                }
                _ if to_skip > 0 => to_skip -= 1,
                // No point of the piece is in a case that closes.
                Move::Close => break,
                ending => return Ok(ending),
            }
        }
        Err(unsupported("no case for a point that it needs").into())
    }

    /// Gives each count to the first of `sets` that has its period.
    fn share_out(&self, counts: &Vector, sets: &[usize]) -> Vec<Point> {
        let mut rest = counts.entries().to_vec();
        let mut points = Vec::with_capacity(sets.len());
        for &set in sets {
            let counts = rest
                .extract_if(.., |(period, _)| self.has(set, *period))
                .collect();
            points.push(Point::of(set, counts));
        }
        points
    }

    /// The same sum as `counts`, whose periods embed in those of `set`, as a combination of the latter.
    fn in_periods_of(&self, set: usize, counts: &Vector) -> Vector {
        let mut sum = Vector::default();
        for (period, times) in counts.entries() {
            let term = match self.members.get(&(&self.facts[set].periods[..], *period)) {
                Some(member) if !self.has(set, *period) => member.times(times),
                _ => vec![(*period, times.clone())].into(),
            };
            sum = sum.plus(&term);
        }
        sum
    }

    fn has(&self, set: usize, period: usize) -> bool {
        self.facts[set].periods.binary_search(&period).is_ok()
    }

    fn legs(&self, run: usize) -> Counted<Vec<Leg>> {
        legs::of_run(&self.certificate.steps, run, self.ticker)
    }

    /// The legs of the cycle `run`, taken this many `times`.
    fn rounds(&self, run: usize, times: &BigInt) -> Counted<Vec<Leg>> {
        legs::repeated(self.legs(run)?, times, self.ticker)
    }

    /// The variables of `argument`: `counts`, and its quotients from number `first_quotient` on.
    fn with_quotients(
        &self,
        counts: Vector,
        first_quotient: usize,
        argument: &Argument,
    ) -> Counted<Vector> {
        let mut variables = counts;
        for (variable, quotient) in (first_quotient..).zip(&argument.quotients) {
            self.ticker.tick(1 + variables.entries().len() as u64)?;
            let rounded = value_at(&quotient.dividend, &variables).div_floor(&quotient.modulus);
            variables = variables.plus(&vec![(variable, rounded)].into());
        }
        Ok(variables)
    }
}

/// The value of each of `terms`.
fn values_at(terms: &[Linear], variables: &Vector) -> Vector {
    let values = terms.iter().map(|term| value_at(term, variables));
    values.enumerate().collect()
}
