//! Stages: a proof that a goal is always reachable, by a linear rank for each state.

use bvass_certificate::{Formula, Node, Stage};
use num_traits::Signed;

use crate::core::claims::Grounds;
use crate::core::context::{Checked, ensure, same_count};
use crate::core::obligations::Witnesses;
use crate::core::queries;
use crate::core::steps::{Run, run};
use crate::{Fault, Query};

/// About what a run takes in the formula of its stage, beside its guard.
const RUN_BYTES: u64 = 72;

impl<'a> Grounds<'a, '_> {
    /// Every reachable configuration leads to one that meets `goal`, provided that none is stuck.
    ///
    /// One that is not stuck meets the goal, or has a final run into it, or has a run to an earlier stage, or
    /// has a loop that lowers a natural rank. The last two cannot go on for ever.
    pub(super) fn lead_to(&mut self, goal: &Query, stages: &'a [Stage]) -> Checked {
        let states = self.context.model.states().len();
        same_count("stages", states, stages.len())?;
        let mut is_earlier = vec![false; states];
        for (number, stage) in stages.iter().enumerate() {
            self.stage(goal, stage, &is_earlier)
                .map_err(|failure| failure.at(format!("stage {number}")))?;
            is_earlier[stage.state] = true;
        }
        Ok(())
    }

    fn stage(&mut self, goal: &Query, stage: &'a Stage, is_earlier: &[bool]) -> Checked {
        let context = self.context;
        context.state(stage.state)?;
        ensure(!is_earlier[stage.state], || {
            Fault::Unordered("stage for this state")
        })?;
        context.counters(&stage.rank.coefficients)?;
        context.sized(stage.rank.bits())?;
        context.keep_term(&stage.rank)?;
        let mut runs = Vec::new();
        for &step in &stage.runs {
            let run = run(self.facts, step)?;
            context.same_state(stage.state, run.from)?;
            if run.to == stage.state {
                let change = self.slope(&stage.rank, &run.displacement)?;
                ensure(change.is_negative(), || Fault::LoopKeepsRank(step))?;
            } else {
                ensure(is_earlier[run.to], || {
                    Fault::NotEarlier(context.model.show_state(run.to))
                })?;
            }
            context.keep_bytes(RUN_BYTES)?;
            context.keep(&run.guard)?;
            runs.push(run);
        }
        let mut finals = Vec::new();
        for &step in &stage.finals {
            let run = run(self.facts, step)?;
            context.same_state(stage.state, run.from)?;
            context.same_state(goal.state.unwrap_or(run.to), run.to)?;
            finals.push(run);
        }
        let Some(exclusion) = &stage.stuck else {
            let always_leaves = |run: &&Run| run.to != run.from && run.guard.entries().is_empty();
            return ensure(runs.iter().any(always_leaves), || Fault::MayBeStuck);
        };
        for run in &finals {
            self.keep_final(goal, run)?;
        }
        let stuck = stuck(goal, context.model.counters().len(), stage, &runs, &finals);
        queries::keep_copy(context, &stuck.formula)?;
        self.must_miss(
            exclusion.invariant,
            stuck,
            Witnesses::of(&exclusion.witnesses)?,
        )
    }

    /// Accounts for a shifted copy of the goal before it is made. Each of its constants may grow by the displacement.
    fn keep_final(&self, goal: &Query, run: &Run) -> Checked {
        let context = self.context;
        let formula = &goal.formula;
        queries::keep_copy(context, formula)?;
        context.keep_bytes(RUN_BYTES)?;
        context.keep(&run.guard)?;
        for term in formula
            .atoms()
            .chain(formula.remainders().map(|(dividend, _)| dividend))
        {
            let change = self.slope(term, &run.displacement)?;
            context.sized((&term.constant + &change).bits())?;
            context.keep_term(&change.into())?;
        }
        Ok(())
    }
}

/// The configurations of the stage's state that neither meet `goal` nor have a usable run.
fn stuck(goal: &Query, dimension: usize, stage: &Stage, runs: &[&Run], finals: &[&Run]) -> Query {
    let is_about_state = goal.state.is_none_or(|state| state == stage.state);
    let mut formula = if is_about_state {
        goal.formula.clone()
    } else {
        let mut never = Formula::new(dimension);
        never.push(Node::Constant(false));
        never
    };
    let mut conjunction = formula.push(Node::Not(formula.nodes().len() - 1));
    for run in finals {
        let guard = formula.covers(&run.guard);
        let ends_in_goal = formula.shifted(&goal.formula, &run.displacement);
        let usable = formula.push(Node::And(guard, ends_in_goal));
        let unusable = formula.push(Node::Not(usable));
        conjunction = formula.push(Node::And(conjunction, unusable));
    }
    let mut has_loop = None;
    for run in runs {
        let guard = formula.covers(&run.guard);
        if run.to == run.from {
            has_loop = Some(formula.or(has_loop, guard));
        } else {
            let unusable = formula.push(Node::Not(guard));
            conjunction = formula.push(Node::And(conjunction, unusable));
        }
    }
    // The rank may be long, so it is taken out of all loops at once.
    if let Some(has_loop) = has_loop {
        let natural = formula.at_least_zero(stage.rank.clone());
        let usable = formula.push(Node::And(has_loop, natural));
        let unusable = formula.push(Node::Not(usable));
        formula.push(Node::And(conjunction, unusable));
    }
    Query::new(Some(stage.state), formula)
}
