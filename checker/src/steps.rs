//! Every claimed configuration is reachable: the rules of the exploration DAG.

use bvass_certificate::{Rule, Step};
use num_traits::Signed;

use crate::context::{Checked, Context, Set, ensure, entry, union, wide};
use crate::{BigInt, Fault, Vector};

/// If `from(x)` is reachable and `x >= guard`, so is `to(x + displacement)`.
pub struct Run {
    from: usize,
    to: usize,
    guard: Vector,
    displacement: Vector,
}

pub enum Fact {
    /// The whole set is reachable. Its base and periods have no negative entry.
    Set(Set),
    Run(Run),
}

/// The fact that each step proves.
pub fn derive(context: &Context) -> Checked<Vec<Fact>> {
    let mut facts = Vec::new();
    for (number, step) in context.certificate.steps.iter().enumerate() {
        let earlier = Earlier {
            context,
            facts: &facts,
        };
        let (name, fact) = match step {
            Step::Apply {
                rule,
                inputs,
                offset,
            } => ("apply", earlier.apply(*rule, inputs, offset)),
            Step::Edge { rule, open, others } => ("edge", earlier.edge(*rule, *open, others)),
            Step::Then { first, second } => ("then", earlier.then(*first, *second)),
            Step::Repeat { run, times } => ("repeat", earlier.repeat(*run, times)),
            Step::Follow { set, run } => ("follow", earlier.follow(*set, *run)),
            Step::Pump {
                set,
                run,
                offset,
                period,
            } => ("pump", earlier.pump(*set, *run, offset, *period)),
            Step::Subset {
                set,
                offset,
                periods,
            } => ("subset", earlier.subset(*set, offset, *periods)),
            _ => ("unknown", Err(Fault::UnknownKind.into())),
        };
        let fact = fact.map_err(|failure| failure.at(format!("step {number} ({name})")))?;
        match &fact {
            Fact::Set(set) => context
                .keep(&set.base)
                .and(context.keep_bytes(8 * wide(set.periods.len())))?,
            Fact::Run(run) => context
                .keep(&run.guard)
                .and(context.keep(&run.displacement))?,
        }
        facts.push(fact);
    }
    Ok(facts)
}

pub fn reachable(facts: &[Fact], index: usize) -> Checked<&Set> {
    match facts.get(index) {
        Some(Fact::Set(set)) => Ok(set),
        _ => Err(Fault::Missing("set proved by step", index).into()),
    }
}

/// The facts before the step in hand.
struct Earlier<'a> {
    context: &'a Context<'a>,
    facts: &'a [Fact],
}

impl Earlier<'_> {
    /// `b = a + sum of bases + u >= 0` gives `Set(output, b, all the inputs' periods)`.
    fn apply(&self, rule: usize, inputs: &[usize], offset: &Vector) -> Checked<Fact> {
        let rule = entry(self.context.model.rules(), "rule", rule)?;
        let (sum, periods) = self.instantiate(rule, &rule.inputs, inputs)?;
        let periods = union(periods);
        let base = self.context.offset(&sum, &periods, offset)?;
        self.context.at_least(&Vector::default(), &base)?;
        Ok(Fact::Set(Set {
            state: rule.output,
            base,
            periods,
        }))
    }

    /// `e = a + the other inputs' bases` gives `Run(open input, output, max(0, -e), e)`.
    fn edge(&self, rule: usize, open: usize, others: &[usize]) -> Checked<Fact> {
        let rule = entry(self.context.model.rules(), "rule", rule)?;
        let from = *entry(&rule.inputs, "input", open)?;
        let mut states = rule.inputs.clone();
        states.remove(open);
        let (displacement, _) = self.instantiate(rule, &states, others)?;
        let guard = self.max(&Vector::default(), &displacement.times(&BigInt::NEG_ONE))?;
        Ok(Fact::Run(Run {
            from,
            to: rule.output,
            guard,
            displacement,
        }))
    }

    /// Two runs that meet give `g = max(g1, g2 - d1)` and `d = d1 + d2`.
    fn then(&self, first: usize, second: usize) -> Checked<Fact> {
        let (first, second) = (self.run(first)?, self.run(second)?);
        self.context.same_state(first.to, second.from)?;
        let guard = self.max(
            &first.guard,
            &self
                .context
                .add(&second.guard, &BigInt::NEG_ONE, &first.displacement)?,
        )?;
        let displacement =
            self.context
                .add(&first.displacement, &BigInt::ONE, &second.displacement)?;
        Ok(Fact::Run(Run {
            from: first.from,
            to: second.to,
            guard,
            displacement,
        }))
    }

    /// A cycle taken `k >= 1` times gives `g = max(g, g - (k - 1) d)` and `k d`.
    fn repeat(&self, run: usize, times: &BigInt) -> Checked<Fact> {
        let run = self.run(run)?;
        self.context.same_state(run.from, run.to)?;
        ensure(times.is_positive(), || Fault::NotPositive)?;
        let guard = self.max(
            &run.guard,
            &self
                .context
                .add(&run.guard, &(1 - times), &run.displacement)?,
        )?;
        let displacement = self
            .context
            .add(&Vector::default(), times, &run.displacement)?;
        Ok(Fact::Run(Run {
            guard,
            displacement,
            ..*run
        }))
    }

    /// `Set(p, b, P)`, `Run(p, q, g, d)` and `b >= g` give `Set(q, b + d, P)`.
    fn follow(&self, set: usize, run: usize) -> Checked<Fact> {
        let (set, run) = (reachable(self.facts, set)?, self.run(run)?);
        self.context.same_state(set.state, run.from)?;
        self.context.at_least(&run.guard, &set.base)?;
        let base = self
            .context
            .add(&set.base, &BigInt::ONE, &run.displacement)?;
        Ok(Fact::Set(Set {
            state: run.to,
            base,
            periods: set.periods.clone(),
        }))
    }

    /// `Set(q, b, P)`, `Run(q, q, g, d)`, `b + u >= g` and `w = u + d >= 0` give `Set(q, b, P and w)`.
    fn pump(&self, set: usize, run: usize, offset: &Vector, period: usize) -> Checked<Fact> {
        let (set, run, w) = (
            reachable(self.facts, set)?,
            self.run(run)?,
            self.context.period(period)?,
        );
        self.context.same_state(set.state, run.from)?;
        self.context.same_state(set.state, run.to)?;
        self.context.at_least(
            &run.guard,
            &self.context.offset(&set.base, &set.periods, offset)?,
        )?;
        self.context.equal(
            &self
                .context
                .offset(&run.displacement, &set.periods, offset)?,
            w,
        )?;
        self.context.at_least(&Vector::default(), w)?;
        Ok(Fact::Set(Set {
            periods: union(set.periods.iter().copied().chain([period])),
            ..set.clone()
        }))
    }

    /// `Set(q, b, P)`, with `u` and all of `P'` in `Per(P)`, gives `Set(q, b + u, P')`.
    fn subset(&self, set: usize, offset: &Vector, periods: usize) -> Checked<Fact> {
        let (set, periods) = (
            reachable(self.facts, set)?,
            self.context.period_set(periods)?,
        );
        self.context.embeds(&periods, &set.periods)?;
        Ok(Fact::Set(Set {
            state: set.state,
            base: self.context.offset(&set.base, &set.periods, offset)?,
            periods,
        }))
    }

    /// The displacement plus the bases of one set for each of `states`, and those sets' periods.
    fn instantiate(
        &self,
        rule: &Rule,
        states: &[usize],
        sets: &[usize],
    ) -> Checked<(Vector, Vec<usize>)> {
        let (expected, found) = (states.len(), sets.len());
        ensure(expected == found, || Fault::Count {
            what: "inputs",
            expected,
            found,
        })?;
        let (mut sum, mut periods) = (rule.displacement.clone(), Vec::new());
        for (&state, &set) in states.iter().zip(sets) {
            let set = reachable(self.facts, set)?;
            self.context.same_state(state, set.state)?;
            sum = self.context.add(&sum, &BigInt::ONE, &set.base)?;
            self.context.spend(wide(set.periods.len()))?;
            periods.extend(set.periods.iter());
        }
        Ok((sum, periods))
    }

    fn run(&self, index: usize) -> Checked<&Run> {
        match self.facts.get(index) {
            Some(Fact::Run(run)) => Ok(run),
            _ => Err(Fault::Missing("run proved by step", index).into()),
        }
    }

    /// The larger entry, counter by counter.
    fn max(&self, a: &Vector, b: &Vector) -> Checked<Vector> {
        let excess = self.context.add(b, &BigInt::NEG_ONE, a)?;
        Ok(a.plus(
            &excess
                .entries()
                .iter()
                .filter(|entry| entry.1.is_positive())
                .cloned()
                .collect(),
        ))
    }
}
