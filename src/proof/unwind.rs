//! From a point of a reachable set to its derivation: each pump becomes a loop with a count.

use bvass_certificate::{BigInt, Certificate, Model, Step, Vector};
use rustc_hash::FxHashMap;

use super::derivation::{Derivation, Draft, Move};
use super::facts::Fact;
use crate::Error;
use crate::meter::{Counted, Meter, Stop};

/// A point of a set: its base plus a combination of its periods.
#[derive(Clone, PartialEq, Eq, Hash)]
struct SetPoint {
    /// The step that proves the set.
    set: usize,
    counts: Vector,
}

impl SetPoint {
    fn base_of(set: usize) -> SetPoint {
        SetPoint {
            set,
            counts: Vector::default(),
        }
    }
}

/// How a point follows from other points.
enum Plan {
    Rule {
        rule: usize,
        inputs: Vec<SetPoint>,
    },
    /// The other inputs in `body` are steps, not yet lines.
    Loop {
        from: SetPoint,
        body: Vec<Move>,
        times: BigInt,
    },
}

impl Plan {
    /// The point is the same configuration as `from`.
    fn same_as(from: SetPoint) -> Plan {
        Plan::Loop {
            from,
            body: Vec::new(),
            times: BigInt::ZERO,
        }
    }

    fn premises(&self) -> Vec<SetPoint> {
        match self {
            Plan::Rule { inputs, .. } => inputs.clone(),
            Plan::Loop { from, body, .. } => {
                let others = body.iter().flat_map(|edge| &edge.others);
                let bases = others.map(|&set| SetPoint::base_of(set));
                bases.chain([from.clone()]).collect()
            }
        }
    }

    /// Adds the line for this plan. `lines` has one for each premise.
    fn write(self, draft: &mut Draft, lines: &FxHashMap<SetPoint, usize>) -> usize {
        match self {
            Plan::Rule { rule, inputs } => {
                draft.apply(rule, inputs.iter().map(|input| lines[input]).collect())
            }
            Plan::Loop {
                from,
                mut body,
                times,
            } => {
                for other in body.iter_mut().flat_map(|edge| &mut edge.others) {
                    *other = lines[&SetPoint::base_of(*other)];
                }
                draft.repeat(lines[&from], body, times)
            }
        }
    }
}

/// The derivation of the point that `counts` of its periods give in the set of step `set`.
/// `facts` are those of `certificate`, which must be sound.
pub fn unwind(
    model: &Model,
    certificate: &Certificate,
    facts: &[Fact],
    (set, counts): (usize, Vector),
    meter: &Meter,
) -> Counted<Derivation> {
    let unwinder = Unwinder::new(certificate, facts, meter);
    let root = SetPoint { set, counts };
    let mut draft = Draft::new(model);
    let mut lines = FxHashMap::default();
    // A point is met twice: first to be planned, then with its plan once its premises have lines.
    let mut pending = vec![(root.clone(), None::<Plan>)];
    while let Some((point, plan)) = pending.pop() {
        meter.tick(8)?;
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
    meter: &'a Meter<'a>,
    /// For a period set and a period, the combination of the set that equals the period.
    members: FxHashMap<(&'a [usize], usize), &'a Vector>,
}

impl<'a> Unwinder<'a> {
    fn new(certificate: &'a Certificate, facts: &'a [Fact], meter: &'a Meter) -> Self {
        let mut members = FxHashMap::default();
        for member in &certificate.members {
            let set = &certificate.period_sets[member.set][..];
            members.insert((set, member.period), &member.sum);
        }
        Unwinder {
            certificate,
            facts,
            meter,
            members,
        }
    }

    fn plan(&self, point: &SetPoint) -> Counted<Plan> {
        let counts = &point.counts;
        let same_counts_in = |set: usize| SetPoint {
            set,
            counts: counts.clone(),
        };
        Ok(match self.certificate.steps[point.set] {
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
                Plan::same_as(SetPoint { set, counts })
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
                let (body, rounds) = self.moves(run)?;
                let counts = counts
                    .plus(&vec![(period, -uses)].into())
                    .plus(&offset.times(uses));
                Plan::Loop {
                    from: SetPoint { set, counts },
                    body,
                    times: rounds * uses,
                }
            }
            Step::Follow { set, run } => {
                let (body, times) = self.moves(run)?;
                Plan::Loop {
                    from: same_counts_in(set),
                    body,
                    times,
                }
            }
            _ => return Err(unreadable()),
        })
    }

    /// Gives each count to the first of `sets` that has its period.
    fn share_out(&self, counts: &Vector, sets: &[usize]) -> Vec<SetPoint> {
        let mut rest = counts.entries().to_vec();
        let mut points = Vec::with_capacity(sets.len());
        for &set in sets {
            let counts = rest
                .extract_if(.., |(period, _)| self.has(set, *period))
                .collect();
            points.push(SetPoint { set, counts });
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

    /// The edges of a run, and how often they are taken.
    fn moves(&self, mut run: usize) -> Counted<(Vec<Move>, BigInt)> {
        let mut rounds = BigInt::ONE;
        while let Step::Repeat { run: inner, times } = &self.certificate.steps[run] {
            run = *inner;
            rounds *= times;
        }
        let mut body = Vec::new();
        let mut pending = vec![run];
        while let Some(next) = pending.pop() {
            self.meter.tick(2)?;
            match &self.certificate.steps[next] {
                Step::Then { first, second } => pending.extend([*second, *first]),
                Step::Edge { rule, open, others } => body.push(Move {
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

fn unreadable() -> Stop {
    Error::Unsupported(
        "the certificate has loops inside loops, which cannot be shown as a derivation".to_owned(),
    )
    .into()
}
