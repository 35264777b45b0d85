//! An invariant of formulas with its arguments, or the configurations that break it.

use bvass_certificate::{
    Argument, Certificate, Claim, Formula, Invariant, Limits, Model, Query, Rule, Text, Vector,
};
use bvass_checker::{Failure, Fault};

use super::problem::Terms;
use super::{Meeting, Problem};
use crate::Options;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Stop, Ticker};
use crate::tuning::omega::INVARIANT_TICKS;

/// An invariant that has not been checked, and the targets that it is to miss.
pub struct Candidate<'a> {
    pub model: &'a Model,
    /// A query for each state, in order.
    pub formulas: Vec<Text>,
    /// Each as its text and as parsed.
    pub targets: Vec<(&'a Text, &'a Query)>,
}

/// What comes of arguing for a [`Candidate`].
pub enum Attempt {
    /// It claims each target unreachable, and needs no solver.
    Argued(Certificate),
    /// The candidate fails. This says how, in the words of the checker.
    Broken(Failure),
    /// Only the checker can tell, from [`Candidate::unargued`].
    Undecided,
}

/// Arguments, or why there are none.
type Argued = Result<Vec<Argument>, Failure>;

impl Candidate<'_> {
    /// Looks for arguments, for as long as `options` make that worth while.
    pub fn argue(&self, options: &Options, ticker: &Ticker) -> Counted<Attempt> {
        if options.format_1 {
            return Ok(Attempt::Undecided);
        }
        let Some(formulas) = self.read(&options.limits) else {
            return Ok(Attempt::Undecided);
        };
        let arguer = Arguer {
            model: self.model,
            formulas,
            ticker,
        };
        if options.solver_free {
            return self.attempt(&arguer);
        }
        match ticker.at_most(INVARIANT_TICKS.get(), || self.attempt(&arguer)) {
            Err(stop) if stop == Stop::Spent || stop.is_unsupported() => Ok(Attempt::Undecided),
            attempt => attempt,
        }
    }

    /// The certificate of format 1, which only a solver can check.
    pub fn unargued(&self) -> Certificate {
        let mut certificate = Builder::new(self.model).certificate;
        certificate.invariants = vec![Invariant::Formulas(self.formulas.clone())];
        for &(text, _) in &self.targets {
            certificate.claims.push(Claim::Unreachable {
                query: text.clone(),
                invariant: 0,
                cases: Vec::new(),
            });
        }
        certificate
    }

    /// The formula of each state, if the texts are well formed.
    fn read(&self, limits: &Limits) -> Option<Vec<Formula>> {
        let mut formulas = Vec::new();
        for (state, Text(text)) in self.formulas.iter().enumerate() {
            let query = Query::parse(text, self.model, limits).ok()?;
            if query.state.is_some_and(|named| named != state) {
                return None;
            }
            formulas.push(query.formula);
        }
        (formulas.len() == self.model.states().len()).then_some(formulas)
    }

    fn attempt(&self, arguer: &Arguer) -> Counted<Attempt> {
        let mut certificate = Builder::new(self.model).certificate;
        match arguer.closed()? {
            Ok(arguments) => certificate.invariants.push(Invariant::ArguedFormulas {
                formulas: self.formulas.clone(),
                arguments,
            }),
            Err(failure) => return Ok(Attempt::Broken(failure.at("invariant 0"))),
        }
        for (number, &(text, query)) in self.targets.iter().enumerate() {
            match arguer.misses(query)? {
                Ok(arguments) => certificate.claims.push(Claim::ArguedUnreachable {
                    query: text.clone(),
                    invariant: 0,
                    arguments,
                }),
                Err(failure) => return Ok(Attempt::Broken(failure.at(format!("claim {number}")))),
            }
        }
        Ok(Attempt::Argued(certificate))
    }
}

struct Arguer<'a> {
    model: &'a Model,
    /// One for each state.
    formulas: Vec<Formula>,
    ticker: &'a Ticker<'a>,
}

impl Arguer<'_> {
    /// For each rule: the inputs cannot meet their formulas while the natural output fails its own.
    fn closed(&self) -> Counted<Argued> {
        let mut arguments = Vec::new();
        for (number, rule) in self.model.rules().iter().enumerate() {
            let mut problem = Problem::new(self.model.counters().len());
            let mut inputs = Vec::new();
            let mut output = Terms::constant(&rule.displacement);
            for &state in &rule.inputs {
                let input = problem.any_point();
                problem.formula(&self.formulas[state], &input, true, self.ticker)?;
                output.add(&input);
                inputs.push(input);
            }
            problem.natural(&output);
            problem.formula(&self.formulas[rule.output], &output, false, self.ticker)?;
            match problem.decide(self.ticker)? {
                Meeting::Missed(argument) => arguments.push(argument),
                Meeting::Met(values) => {
                    let escape = self.escape(rule, &inputs, &output, &values);
                    let place = format!("rule {number} `{}`", self.model.show_rule(rule));
                    return Ok(Err(Failure::from(escape).at(place)));
                }
            }
        }
        Ok(Ok(arguments))
    }

    /// That `rule` leads out of the invariant where the variables have `values`.
    fn escape(&self, rule: &Rule, inputs: &[Terms], output: &Terms, values: &Vector) -> Fault {
        let show = |(&state, point): (&usize, &Terms)| {
            self.model.show_configuration(state, &point.at(values))
        };
        let made = show((&rule.output, output));
        let sources = Vec::from_iter(rule.inputs.iter().zip(inputs).map(show));
        Fault::Escapes(if sources.is_empty() {
            made
        } else {
            format!("{made}, made from {},", sources.join(" and "))
        })
    }

    /// For each state of `target`: no natural point meets both that state's formula and the target.
    fn misses(&self, target: &Query) -> Counted<Argued> {
        let mut arguments = Vec::new();
        for (state, formula) in self.formulas.iter().enumerate() {
            if target.state.is_some_and(|only| only != state) {
                continue;
            }
            let mut problem = Problem::new(self.model.counters().len());
            let point = problem.any_point();
            problem.formula(formula, &point, true, self.ticker)?;
            problem.formula(&target.formula, &point, true, self.ticker)?;
            match problem.decide(self.ticker)? {
                Meeting::Missed(argument) => arguments.push(argument),
                Meeting::Met(values) => {
                    let found = self.model.show_configuration(state, &point.at(&values));
                    let failure = Failure::from(Fault::MeetsTarget(found));
                    return Ok(Err(failure.at(format!("state {state}"))));
                }
            }
        }
        Ok(Ok(arguments))
    }
}
