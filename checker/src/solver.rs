//! Puts the questions to z3. Only `unsat` counts.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use bvass_certificate::smt_join;
use z3::ast::Int;
use z3::{Params, SatResult, Solver};

use crate::context::{Checked, Context, wide};
use crate::invariants::ReadInvariant;
use crate::obligations::{Obligation, Requirement};
use crate::smt::{self, Question};
use crate::{BigInt, Fault, Limit};

/// How many questions z3 gets at once, as one disjunction. Starting a solver costs more than most questions.
const BATCH: usize = 64;

pub fn version() -> Option<String> {
    Some(z3::full_version().trim_start_matches("Z3 ").to_owned())
}

/// Proves `task`, unless the whole check has taken `timeout` first.
pub fn check(context: &Context, task: &Obligation, timeout: Duration) -> Checked {
    let (started, left, monitor) = (
        Instant::now(),
        timeout.saturating_sub(context.elapsed()),
        &context.options.monitor,
    );
    let over = &|| started.elapsed() >= left || monitor.cancel.load(Relaxed);
    let z3 = z3::Context::thread_local();
    let (handle, (running, finished)) = (z3.handle(), channel::<()>());
    let checked = std::thread::scope(|scope| {
        // z3's own timeout can deadlock in old versions; an interrupt cannot.
        scope.spawn(move || {
            while finished.recv_timeout(Duration::from_millis(20)) == Err(RecvTimeoutError::Timeout)
            {
                if over() {
                    handle.interrupt();
                }
            }
        });
        let _running = running;
        let asker = Asker {
            context,
            task,
            definitions: smt::definitions(context, task),
            over,
        };
        let mut batch = Vec::new();
        smt::questions(context, task, &mut |question| {
            batch.push(question);
            if batch.len() < BATCH {
                Ok(())
            } else {
                asker.refute(&std::mem::take(&mut batch))
            }
        })?;
        asker.refute(&batch)
    });
    checked.map_err(|failure| match failure {
        crate::Failure::Inconclusive(Limit::Time) => Limit::SolverTime.into(),
        other => other.at(&task.name),
    })
}

struct Asker<'a> {
    context: &'a Context<'a>,
    task: &'a Obligation<'a>,
    definitions: String,
    over: &'a dyn Fn() -> bool,
}

impl Asker<'_> {
    fn refute(&self, batch: &[Question]) -> Checked {
        let unknowns = batch
            .iter()
            .map(|question| question.unknowns)
            .max()
            .unwrap_or(0);
        if self
            .solve(
                unknowns,
                &smt_join("or", "false", batch.iter().map(Question::formula)),
            )?
            .is_some()
        {
            batch
                .iter()
                .try_for_each(|question| self.refute_alone(question))?;
        }
        self.context
            .options
            .monitor
            .questions
            .fetch_add(wide(batch.len()), Relaxed);
        Ok(())
    }

    /// Where the suggestions fall short, asks again without them, so that a rejection is about the invariant.
    fn refute_alone(&self, question: &Question) -> Checked {
        if self
            .solve(question.unknowns, &question.formula())?
            .is_none()
        {
            return Ok(());
        }
        let outside = match (
            self.task.invariant,
            &self.task.requirement,
            question.configurations.last(),
        ) {
            (ReadInvariant::Sets(union), Requirement::Closed, Some(last)) => {
                smt::outside_all(self.context, &last.point, union.sets_in(last.state))?
            }
            (_, Requirement::Closed, _) => question.outside.clone(),
            _ => "true".to_owned(),
        };
        // Further unknowns take the values of the configurations, for the message.
        let terms = question
            .configurations
            .iter()
            .flat_map(|configuration| configuration.point.values());
        let named = Vec::from_iter(
            terms
                .zip(question.unknowns..)
                .map(|(term, i)| format!("(= n{i} {term})")),
        );
        let unknowns = question.unknowns + named.len();
        let formula = smt::all(named.into_iter().chain([question.premise.clone(), outside]));
        let Some(solver) = self.solve(unknowns, &formula)? else {
            return Ok(());
        };

        let model = solver.get_model();
        let mut values = (question.unknowns..).map(|i| {
            model
                .as_ref()?
                .eval(&Int::new_const(format!("n{i}")), true)?
                .to_string()
                .parse::<BigInt>()
                .ok()
        });
        let mut shown = Vec::new();
        for smt::Configuration { state, point } in &question.configurations {
            let counters: Option<_> = point
                .keys()
                .map(|&counter| Some((counter, values.next()??)))
                .collect();
            let counters =
                counters.ok_or_else(|| Limit::Solver("its model cannot be read".to_owned()))?;
            shown.push(self.context.model.show_configuration(*state, &counters));
        }
        let last = shown.pop().unwrap_or_default();
        let found = if shown.is_empty() {
            last
        } else {
            format!("{last}, made from {},", shown.join(" and "))
        };
        let fault = if matches!(self.task.requirement, Requirement::Closed) {
            Fault::Escapes(found)
        } else {
            Fault::MeetsTarget(found)
        };
        let model = self.context.model;
        let rule = question.rule.map_or_else(String::new, |rule| {
            format!(" `{}`", model.show_rule(&model.rules()[rule]))
        });
        Err(crate::Failure::from(fault).at(format!("{}{rule}", question.name)))
    }

    /// `None` if `formula` is unsatisfiable, and the solver that satisfied it otherwise.
    fn solve(&self, unknowns: usize, formula: &str) -> Checked<Option<Solver>> {
        let solver = Solver::new();
        let mut params = Params::new();
        params.set_bool("ctrl_c", false);
        solver.set_params(&params);
        if !formula.contains("(exists ") {
            // This selects the incremental engine, which starts faster but is weak on quantifiers.
            solver.push();
        }
        solver.from_string(format!(
            "{}{}(assert {formula})",
            self.definitions,
            smt::declarations(unknowns)
        ));
        let read = !solver.get_assertions().is_empty();
        match solver.check() {
            _ if self.context.options.monitor.cancel.load(Relaxed) => Err(Limit::Cancelled.into()),
            _ if (self.over)() => Err(Limit::Time.into()),
            SatResult::Unsat => Ok(None),
            SatResult::Sat if read => Ok(Some(solver)),
            _ => Err(Limit::Solver(solver.get_reason_unknown().unwrap_or_default()).into()),
        }
    }
}
