//! An invariant of formulas with its arguments, or the configurations that break it.

use bvass_certificate::{
    Argument, Certificate, Claim, Formula, Invariant, Limits, Model, Query, Rule, Text, Vector,
};
use bvass_checker::{Failure, Fault};

use super::problem::Terms;
use super::{Meeting, Problem};
use crate::Options;
use crate::model::goal::in_scope;
use crate::model::show::show_query;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Stop, Ticker};
use crate::tuning::omega::INVARIANT_TICKS;

/// An invariant that has not been checked, and the targets that it is to miss.
pub struct Candidate<'a> {
    pub model: &'a Model,
    /// For each state, its formula as the certificate states it.
    texts: Vec<Text>,
    /// The same, as parsed. `None` if a text is malformed, which the checker will report.
    formulas: Option<Vec<Formula>>,
    /// Each as its text and as parsed.
    targets: Vec<(&'a Text, &'a Query)>,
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

impl<'a> Candidate<'a> {
    /// The invariant with one of `formulas` for each state.
    pub fn new(
        model: &'a Model,
        formulas: Vec<Formula>,
        targets: Vec<(&'a Text, &'a Query)>,
    ) -> Self {
        let text = |(state, formula): (usize, &Formula)| {
            show_query(model, &Query::new(Some(state), formula.clone()))
        };
        Candidate {
            model,
            texts: formulas.iter().enumerate().map(text).collect(),
            formulas: Some(formulas),
            targets,
        }
    }

    /// The invariant that a user has written, as a query for each state.
    pub fn parse(
        model: &'a Model,
        texts: Vec<Text>,
        targets: Vec<(&'a Text, &'a Query)>,
        limits: &Limits,
    ) -> Self {
        let formula = |(state, Text(text)): (usize, &Text)| {
            let query = Query::parse(text, model, limits).ok()?;
            in_scope(query.state, state).then_some(query.formula)
        };
        let formulas: Option<Vec<_>> = texts.iter().enumerate().map(formula).collect();
        Candidate {
            model,
            formulas: formulas.filter(|formulas| formulas.len() == model.states().len()),
            texts,
            targets,
        }
    }

    /// Looks for arguments, for as long as `options` make that worth while.
    pub fn argue(&self, options: &Options, ticker: &Ticker) -> Counted<Attempt> {
        if !options.allows_format(2) {
            return Ok(Attempt::Undecided);
        }
        let Some(formulas) = &self.formulas else {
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
        certificate.invariants = vec![Invariant::Formulas(self.texts.clone())];
        for &(text, _) in &self.targets {
            certificate.claims.push(Claim::Unreachable {
                query: text.clone(),
                invariant: 0,
                cases: Vec::new(),
            });
        }
        certificate
    }

    fn attempt(&self, arguer: &Arguer) -> Counted<Attempt> {
        let mut certificate = Builder::new(self.model).certificate;
        match arguer.closed()? {
            Ok(arguments) => certificate.invariants.push(Invariant::ArguedFormulas {
                formulas: self.texts.clone(),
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
    formulas: &'a [Formula],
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
        for state in self.model.scope(target.state) {
            let formula = &self.formulas[state];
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
