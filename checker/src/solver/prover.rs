//! Puts the questions about the obligations to z3. Only `unsat` counts.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use bvass_certificate::smt_join;

use super::decide::{Decide, Engine, Outcome, Request};
use super::worker::{Broken, Worker};
use crate::core::context::{Checked, Context, wide};
use crate::core::invariants::ReadInvariant;
use crate::core::obligations::{Aim, Obligation};
use crate::solver::smt::{self, Configuration, Functions, Question};
use crate::{BigInt, Failure, Fault, Limit, Options};

/// How many questions z3 gets at once, as one disjunction. Starting a solver costs more than most
/// questions.
const BATCH: usize = 64;

/// A batch ends early once its questions have this much text, so that long ones do not pile up in memory.
const BATCH_BYTES: usize = 16 << 20;

/// So much text of earlier questions is remembered, so that none of those is asked again.
const REMEMBERED_BYTES: usize = 16 << 20;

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
    /// Proves `obligations`, unless the whole check has taken `timeout` first.
    pub fn check(
        &mut self,
        context: &Context,
        obligations: &[Obligation],
        timeout: Duration,
    ) -> Checked {
        let mut asker = Asker {
            prover: self,
            context,
            timeout,
            waiting: Vec::new(),
            waiting_bytes: 0,
            unsatisfiable: HashSet::new(),
            unsatisfiable_bytes: 0,
        };
        match asker.prove(obligations) {
            Err(Failure::Inconclusive(Limit::Time)) => Err(Limit::SolverTime.into()),
            checked => checked,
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

/// A question, and the obligation that it serves.
struct Posed<'a> {
    obligation: &'a Obligation<'a>,
    question: Question,
}

struct Asker<'a> {
    prover: &'a mut Prover,
    context: &'a Context<'a>,
    timeout: Duration,
    /// The next batch. It may span obligations, since most claims have few questions.
    waiting: Vec<Posed<'a>>,
    waiting_bytes: usize,
    /// Formulas that z3 has found unsatisfiable. Many rules of a large grammar give the same one.
    unsatisfiable: HashSet<String>,
    unsatisfiable_bytes: usize,
}

impl<'a> Asker<'a> {
    fn prove(&mut self, obligations: &'a [Obligation<'a>]) -> Checked {
        let mut functions = Functions::default();
        for obligation in obligations {
            if let Err(failure) = self.pose(obligation, &mut functions) {
                // A fault of an earlier question comes first.
                self.refute_waiting()?;
                return Err(failure);
            }
        }
        self.refute_waiting()?;
        // With no question, z3 would be named in the verdict and never have run.
        if !obligations.is_empty() && self.prover.version.is_none() {
            self.is_any_satisfiable(&[])?;
        }
        Ok(())
    }

    /// Refutes the questions of `obligation`, or leaves them waiting.
    fn pose(&mut self, obligation: &'a Obligation<'a>, functions: &mut Functions) -> Checked {
        let context = self.context;
        let placed = |failure: Failure| failure.at(&obligation.name);
        let shortcut = context.briefly(|| self.proves_by_shortcut(obligation));
        if shortcut.map_err(placed)? {
            return Ok(());
        }
        // The failure of a batch names its own obligation, which may be an earlier one.
        let mut has_batch_failed = false;
        let posed = smt::questions(context, obligation, functions, &mut |question| {
            let added = self.add(Posed {
                obligation,
                question,
            });
            has_batch_failed = added.is_err();
            added
        });
        if has_batch_failed {
            posed
        } else {
            posed.map_err(placed)
        }
    }

    fn add(&mut self, posed: Posed<'a>) -> Checked {
        let formula = posed.question.formula();
        if self.unsatisfiable.contains(&formula) {
            self.count_answered(1);
            return self.within_limits(0).map_err(Failure::from);
        }
        if posed.question.is_intricate {
            return self.refute(&[posed]);
        }
        self.waiting.push(posed);
        self.waiting_bytes += formula.len();
        if self.waiting.len() == BATCH || self.waiting_bytes >= BATCH_BYTES {
            self.refute_waiting()?;
        }
        Ok(())
    }

    fn proves_by_shortcut(&mut self, obligation: &Obligation) -> Checked<bool> {
        let Some(questions) = smt::shortcut(self.context, obligation)? else {
            return Ok(false);
        };
        for batch in questions.chunks(BATCH) {
            if self.is_any_satisfiable(&Vec::from_iter(batch))? {
                return Ok(false);
            }
            self.count_answered(batch.len());
        }
        Ok(true)
    }

    fn is_any_satisfiable(&mut self, batch: &[&Question]) -> Checked<bool> {
        let unknowns = batch
            .iter()
            .map(|question| question.unknowns)
            .max()
            .unwrap_or(0);
        let any = smt_join(
            "or",
            "false",
            batch.iter().map(|question| question.formula()),
        );
        Ok(self.solve(batch, unknowns..unknowns, &any)?.is_some())
    }

    fn count_answered(&self, questions: usize) {
        let answered = &self.context.options.monitor.questions;
        answered.fetch_add(wide(questions), Relaxed);
    }

    fn refute_waiting(&mut self) -> Checked {
        let batch = std::mem::take(&mut self.waiting);
        self.waiting_bytes = 0;
        self.refute(&batch)
    }

    fn refute(&mut self, batch: &[Posed]) -> Checked {
        let questions = Vec::from_iter(batch.iter().map(|posed| &posed.question));
        if !batch.is_empty() && self.is_any_satisfiable(&questions)? {
            for posed in batch {
                let refuted = self.refute_alone(posed);
                refuted.map_err(|failure| failure.at(&posed.obligation.name))?;
            }
        } else {
            // Only these may be remembered. `refute_alone` also accepts a satisfiable text, by asking again with
            // its invariant, and the same text may be about another invariant or state.
            for question in questions {
                self.remember(question.formula());
            }
        }
        self.count_answered(batch.len());
        Ok(())
    }

    fn remember(&mut self, unsatisfiable: String) {
        let bytes = self.unsatisfiable_bytes + unsatisfiable.len();
        if bytes <= REMEMBERED_BYTES && self.unsatisfiable.insert(unsatisfiable) {
            self.unsatisfiable_bytes = bytes;
        }
    }

    /// Where the suggestions fall short, asks again without them, so that a rejection is about the
    /// invariant.
    fn refute_alone(&mut self, posed: &Posed) -> Checked {
        let question = &posed.question;
        if !self.is_any_satisfiable(&[question])? {
            return Ok(());
        }
        // Its solution need not be a configuration, and it stands for all questions that have its text.
        if matches!(posed.obligation.invariant, ReadInvariant::Clauses(_)) {
            return Err(Failure::from(Fault::NotImplied).at(self.place(question)));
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
        conditions.push(self.unsafe_without_suggestions(posed)?);
        let formula = smt::all(conditions);
        match self.solve(&[question], question.unknowns..unknowns, &formula)? {
            None => Ok(()),
            Some(values) => Err(self.rejection(posed, &values)?),
        }
    }

    /// That the question's configuration breaks the obligation, in full.
    fn unsafe_without_suggestions(&self, posed: &Posed) -> Checked<String> {
        let Posed {
            obligation,
            question,
        } = posed;
        if !matches!(obligation.aim, Aim::Closed) {
            // The premise has it meet the target.
            return Ok("true".to_owned());
        }
        match (obligation.invariant, question.configurations.last()) {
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

    /// Names the configurations that `values`, a solution of the question, stand for.
    fn rejection(&self, posed: &Posed, values: &[String]) -> Checked<Failure> {
        let Posed {
            obligation,
            question,
        } = posed;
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
        let fault = match obligation.aim {
            Aim::Closed => Fault::Escapes(found),
            Aim::Misses { .. } => Fault::MeetsTarget(found),
        };
        Ok(Failure::from(fault).at(self.place(question)))
    }

    /// What `question` is about, for a message.
    fn place(&self, question: &Question) -> String {
        let model = self.context.model;
        let mut place = question.name.clone();
        if let Some(rule) = question.rule {
            place += &format!(" `{}`", model.show_rule(&model.rules()[rule]));
        }
        place
    }

    /// `None` if `formula` is unsatisfiable, and otherwise values for its last unknowns, `wanted`.
    /// It is made from `questions`.
    fn solve(
        &mut self,
        questions: &[&Question],
        wanted: Range<usize>,
        formula: &str,
    ) -> Checked<Option<Vec<String>>> {
        let mut defined = HashSet::new();
        let define = |question: &&Question| smt::definitions(question, &mut defined);
        let definitions = String::from_iter(questions.iter().map(define));
        let declarations = smt::declarations(wanted.end);
        let engine = if formula.contains("(exists ") {
            Engine::General
        } else if questions.iter().any(|question| question.is_intricate) {
            Engine::Eager
        } else {
            Engine::Incremental
        };
        let request = Request {
            script: format!("{definitions}{declarations}(assert {formula})"),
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
