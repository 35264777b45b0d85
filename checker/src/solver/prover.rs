//! Puts the questions about an obligation to z3. Only `unsat` counts.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bvass_certificate::smt_join;

use super::decide::{Decide, Engine, Outcome, Request};
use super::worker::{Broken, Worker};
use crate::core::context::{Checked, Context, wide};
use crate::core::invariants::ReadInvariant;
use crate::core::obligations::{Aim, Obligation};
use crate::solver::smt::{self, Configuration, Question};
use crate::{BigInt, Failure, Fault, Limit, Options};

/// How many questions z3 gets at once, as one disjunction. Starting a solver costs more than most
/// questions.
const BATCH: usize = 64;

/// A batch ends early once its questions have this much text, so that long ones do not pile up in memory.
const BATCH_BYTES: usize = 16 << 20;

/// z3, for the length of one check. It is started by the first question.
#[derive(Default)]
pub(crate) struct Prover {
    worker: Option<Worker<Decide>>,
    version: Option<String>,
}

impl From<Broken> for Limit {
    fn from(broken: Broken) -> Limit {
        Limit::Solver(broken.0)
    }
}

impl Prover {
    /// Proves `obligation`, unless the whole check has taken `timeout` first.
    pub fn check(
        &mut self,
        context: &Context,
        obligation: &Obligation,
        timeout: Duration,
    ) -> Checked {
        let mut asker = Asker {
            prover: self,
            context,
            obligation,
            definitions: smt::definitions(context, obligation),
            timeout,
        };
        match asker.prove() {
            Err(Failure::Inconclusive(Limit::Time)) => Err(Limit::SolverTime.into()),
            checked => checked.map_err(|failure| failure.at(&obligation.name)),
        }
    }

    /// The version of z3. That of another process is known only if it was asked something.
    pub fn version(&self, options: &Options) -> Option<String> {
        match options.solver_program {
            Some(_) => self.version.clone(),
            None => Some(super::decide::version()),
        }
    }
}

struct Asker<'a> {
    prover: &'a mut Prover,
    context: &'a Context<'a>,
    obligation: &'a Obligation<'a>,
    definitions: String,
    timeout: Duration,
}

impl Asker<'_> {
    fn prove(&mut self) -> Checked {
        let context = self.context;
        if context.briefly(|| self.proves_by_shortcut())? {
            return Ok(());
        }
        let mut batch = Vec::new();
        let mut bytes = 0;
        smt::questions(context, self.obligation, &mut |question| {
            if question.is_intricate {
                return self.refute(&[question]);
            }
            bytes += question.premise.len() + question.outside.len();
            batch.push(question);
            if batch.len() == BATCH || bytes >= BATCH_BYTES {
                bytes = 0;
                self.refute(&std::mem::take(&mut batch))?;
            }
            Ok(())
        })?;
        self.refute(&batch)
    }

    fn proves_by_shortcut(&mut self) -> Checked<bool> {
        let Some(questions) = smt::shortcut(self.context, self.obligation)? else {
            return Ok(false);
        };
        for batch in questions.chunks(BATCH) {
            if self.is_any_satisfiable(batch)? {
                return Ok(false);
            }
            self.count_answered(batch);
        }
        // With no question, z3 would be named in the verdict and never have run.
        Ok(!questions.is_empty() || !self.is_any_satisfiable(&[])?)
    }

    fn is_any_satisfiable(&mut self, batch: &[Question]) -> Checked<bool> {
        let unknowns = batch.iter().map(|question| question.unknowns).max();
        let any = smt_join("or", "false", batch.iter().map(Question::formula));
        let is_intricate = batch.iter().any(|question| question.is_intricate);
        self.is_satisfiable(unknowns.unwrap_or(0), &any, is_intricate)
    }

    fn count_answered(&self, batch: &[Question]) {
        let answered = &self.context.options.monitor.questions;
        answered.fetch_add(wide(batch.len()), Relaxed);
    }

    fn refute(&mut self, batch: &[Question]) -> Checked {
        if self.is_any_satisfiable(batch)? {
            for question in batch {
                self.refute_alone(question)?;
            }
        }
        self.count_answered(batch);
        Ok(())
    }

    /// Where the suggestions fall short, asks again without them, so that a rejection is about the
    /// invariant.
    fn refute_alone(&mut self, question: &Question) -> Checked {
        if !self.is_satisfiable(
            question.unknowns,
            &question.formula(),
            question.is_intricate,
        )? {
            return Ok(());
        }
        // The checker itself found this image blocked, and z3 was asked in order to confirm that.
        if question.configurations.is_empty() {
            return Err(Limit::Disagreement(question.name.clone()).into());
        }
        // Further unknowns take the values of the configurations, for the message.
        let mut conditions = Vec::new();
        let mut unknowns = question.unknowns;
        for Configuration { point, .. } in &question.configurations {
            for term in point.values() {
                conditions.push(format!("(= n{unknowns} {term})"));
                unknowns += 1;
            }
        }
        conditions.push(question.premise.clone());
        conditions.push(self.unsafe_without_suggestions(question)?);
        let formula = smt::all(conditions);
        match self.solve(question.unknowns..unknowns, &formula, false)? {
            None => Ok(()),
            Some(values) => Err(self.rejection(question, &values)?),
        }
    }

    /// That the question's configuration breaks the obligation, in full.
    fn unsafe_without_suggestions(&self, question: &Question) -> Checked<String> {
        if !matches!(self.obligation.aim, Aim::Closed) {
            // The premise has it meet the target.
            return Ok("true".to_owned());
        }
        match (self.obligation.invariant, question.configurations.last()) {
            (ReadInvariant::Sets(union), Some(Configuration { state, point })) => {
                smt::outside_all(self.context, point, union.sets_in(*state))
            }
            (ReadInvariant::Pieces(mosaic), Some(Configuration { state, point })) => {
                let context = self.context;
                context.briefly(|| smt::outside_all_pieces(context, point, mosaic, *state))
            }
            _ => Ok(question.outside.clone()),
        }
    }

    /// Names the configurations that `values`, a solution of `question`, stand for.
    fn rejection(&self, question: &Question, values: &[String]) -> Checked<Failure> {
        let model = self.context.model;
        let mut values = values.iter().map(|value| value.parse::<BigInt>().ok());
        let mut shown = Vec::new();
        for Configuration { state, point } in &question.configurations {
            let entry = |&counter| Some((counter, values.next()??));
            let Some(counters) = point.keys().map(entry).collect() else {
                return Err(Limit::Solver("its model cannot be read".to_owned()).into());
            };
            shown.push(model.show_configuration(*state, &counters));
        }
        let mut found = shown.pop().unwrap_or_default();
        if !shown.is_empty() {
            found += &format!(", made from {},", shown.join(" and "));
        }
        let fault = match self.obligation.aim {
            Aim::Closed => Fault::Escapes(found),
            Aim::Misses { .. } => Fault::MeetsTarget(found),
        };
        let mut place = question.name.clone();
        if let Some(rule) = question.rule {
            place += &format!(" `{}`", model.show_rule(&model.rules()[rule]));
        }
        Ok(Failure::from(fault).at(place))
    }

    fn is_satisfiable(
        &mut self,
        unknowns: usize,
        formula: &str,
        is_intricate: bool,
    ) -> Checked<bool> {
        Ok(self
            .solve(unknowns..unknowns, formula, is_intricate)?
            .is_some())
    }

    /// `None` if `formula` is unsatisfiable, and otherwise values for its last unknowns, `wanted`.
    fn solve(
        &mut self,
        wanted: Range<usize>,
        formula: &str,
        is_intricate: bool,
    ) -> Checked<Option<Vec<String>>> {
        let declarations = smt::declarations(wanted.end);
        let engine = if formula.contains("(exists ") {
            Engine::General
        } else if is_intricate {
            Engine::Eager
        } else {
            Engine::Incremental
        };
        let request = Request {
            script: format!("{}{declarations}(assert {formula})", self.definitions),
            engine,
            wanted,
        };
        self.within_limits(0)?;
        // A worker that fails is not put back, so no later question gets a stale reply.
        let mut worker = match self.prover.worker.take() {
            Some(worker) => worker,
            None => Worker::start(self.context.options.solver_program.as_deref())
                .map_err(Limit::from)?,
        };
        let reply = worker.call(request, |memory| self.within_limits(memory))?;
        self.prover.worker = Some(worker);
        self.prover.version = Some(reply.version);
        match reply.outcome {
            Outcome::Unsatisfiable => Ok(None),
            Outcome::Satisfiable(values) => Ok(Some(values)),
            Outcome::Unknown(reason) => Err(Limit::Solver(reason).into()),
        }
    }

    /// `memory` is that of z3's process.
    fn within_limits(&self, memory: u64) -> Result<(), Limit> {
        let options = self.context.options;
        if options.monitor.cancel.load(Relaxed) {
            return Err(Limit::Cancelled);
        }
        if self.context.elapsed() >= self.timeout {
            return Err(Limit::Time);
        }
        if options.solver_memory.is_some_and(|limit| memory > limit) {
            return Err(Limit::SolverMemory);
        }
        Ok(())
    }
}
