//! From a point of a reachable set to its derivation: each pump becomes a loop with a count.

use bvass_certificate::{self as certificate, BigInt, Certificate, Model, Vector};
use rustc_hash::FxHashMap;

use super::derivation::{Derivation, Draft, Move};
use super::facts::Fact;
use crate::Error;
use crate::meter::{Counted, Meter};

/// A step that proves a set, and a combination of that set's periods.
type Point = (usize, Vector);

/// How a point follows from other points.
enum Plan {
    Rule(usize, Vec<Point>),
    /// A point, moved along these edges some number of times. Their other inputs are steps.
    Loop(Point, Vec<Move>, BigInt),
}

struct Unwinder<'a> {
    certificate: &'a Certificate,
    facts: &'a [Fact],
    meter: &'a Meter<'a>,
    /// Each period's sum, by the period set that it is a sum of.
    members: FxHashMap<(&'a [usize], usize), &'a Vector>,
}

/// The derivation of `point`. `facts` are those of `certificate`, which must be sound.
pub fn unwind(
    model: &Model,
    certificate: &Certificate,
    facts: &[Fact],
    point: Point,
    meter: &Meter,
) -> Counted<Derivation> {
    let members = certificate
        .members
        .iter()
        .map(|it| ((&certificate.period_sets[it.set][..], it.period), &it.sum))
        .collect();
    let unwinder = Unwinder {
        certificate,
        facts,
        meter,
        members,
    };
    let (mut draft, mut lines) = (Draft::new(model), FxHashMap::<Point, usize>::default());
    let mut pending = vec![(point.clone(), None)];
    while let Some((next, plan)) = pending.pop() {
        meter.tick(8)?;
        let line = match plan {
            _ if lines.contains_key(&next) => continue,
            None => {
                let plan = unwinder.plan(&next)?;
                let needed = match &plan {
                    Plan::Rule(_, inputs) => inputs.clone(),
                    Plan::Loop(from, body, _) => body
                        .iter()
                        .flat_map(|it| &it.others)
                        .map(|&set| (set, Vector::default()))
                        .chain([from.clone()])
                        .collect(),
                };
                pending.push((next, Some(plan)));
                pending.extend(needed.into_iter().map(|point| (point, None)));
                continue;
            }
            Some(Plan::Rule(rule, inputs)) => {
                draft.apply(rule, inputs.iter().map(|input| lines[input]).collect())
            }
            Some(Plan::Loop(from, mut body, times)) => {
                body.iter_mut()
                    .flat_map(|it| &mut it.others)
                    .for_each(|set| *set = lines[&(*set, Vector::default())]);
                draft.repeat(lines[&from], body, times)
            }
        };
        lines.insert(next, line);
    }
    Ok(draft.finish(lines[&point]))
}

impl Unwinder<'_> {
    fn plan(&self, (step, counts): &Point) -> Counted<Plan> {
        let stay = |from: Point| Ok(Plan::Loop(from, Vec::new(), BigInt::ZERO));
        match &self.certificate.steps[*step] {
            certificate::Step::Apply {
                rule,
                inputs,
                offset,
            } => {
                let mut rest = counts.plus(offset).entries().to_vec();
                let mut share = |&input: &usize| {
                    (
                        input,
                        rest.extract_if(.., |count| self.has(input, count.0))
                            .collect(),
                    )
                };
                Ok(Plan::Rule(*rule, inputs.iter().map(&mut share).collect()))
            }
            certificate::Step::Subset { set, offset, .. } => {
                let rewrite = |sum: Vector, (period, times): &(usize, BigInt)| match self
                    .members
                    .get(&(&self.facts[*set].periods[..], *period))
                {
                    Some(member) if !self.has(*set, *period) => sum.plus(&member.times(times)),
                    _ => sum.plus(&vec![(*period, times.clone())].into()),
                };
                stay((*set, counts.entries().iter().fold(offset.clone(), rewrite)))
            }
            certificate::Step::Pump { set, period, .. }
                if self.has(*set, *period) || *counts.get(*period) == BigInt::ZERO =>
            {
                stay((*set, counts.clone()))
            }
            certificate::Step::Pump {
                set,
                run,
                offset,
                period,
            } => {
                let (times, (body, rounds)) = (counts.get(*period), self.moves(*run)?);
                let before = counts
                    .plus(&vec![(*period, -times)].into())
                    .plus(&offset.times(times));
                Ok(Plan::Loop((*set, before), body, rounds * times))
            }
            certificate::Step::Follow { set, run } => self
                .moves(*run)
                .map(|(body, times)| Plan::Loop((*set, counts.clone()), body, times)),
            _ => Err(unreadable()),
        }
    }

    fn has(&self, set: usize, period: usize) -> bool {
        self.facts[set].periods.binary_search(&period).is_ok()
    }

    /// The edges of a run, and how often they are taken.
    fn moves(&self, mut run: usize) -> Counted<(Vec<Move>, BigInt)> {
        let (mut body, mut rounds) = (Vec::new(), BigInt::ONE);
        while let certificate::Step::Repeat { run: inner, times } = &self.certificate.steps[run] {
            (run, rounds) = (*inner, rounds * times);
        }
        let mut pending = vec![run];
        while let Some(next) = pending.pop() {
            self.meter.tick(2)?;
            match &self.certificate.steps[next] {
                certificate::Step::Then { first, second } => pending.extend([*second, *first]),
                certificate::Step::Edge { rule, open, others } => body.push(Move {
                    rule: *rule,
                    open: *open,
                    others: others.clone(),
                }),
                _ => return Err(unreadable()),
            }
        }
        Ok((body, rounds))
    }
}

fn unreadable() -> crate::meter::Stop {
    Error::Unsupported(
        "the certificate has loops inside loops, which cannot be shown as a derivation".to_owned(),
    )
    .into()
}
