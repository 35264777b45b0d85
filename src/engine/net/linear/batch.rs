//! From proofs to checked evidence. Proofs that come soon after each other share one invariant.

use bvass_certificate::{
    Argument, BigInt, Bound, Claim, Clauses, Formula, Invariant, Linear, Model, Node, Query, Text,
};

use super::invariant::{Written, write};
use super::prover::{Effort, Outcome, Proof, Prover};
use crate::engine::Results;
use crate::engine::net::post_checked;
use crate::model::evaluate::dot;
use crate::proof::argue::{Attempt, Candidate};
use crate::proof::builder::Builder;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::tuning::linear::{FORMAT_2_TICKS, PATIENCE};

/// About the ticks that any check takes, and those for each rule of the model.
const TICKS_PER_CHECK: u64 = 20_000;
const TICKS_PER_RULE: u64 = 100;

/// What a proof shows.
pub enum Conclusion {
    Unreachable(Text),
    /// The quantity has `value` at the end of `derivation`, and never more.
    Maximum {
        quantity: Text,
        value: BigInt,
        derivation: Derivation,
    },
    /// The counters never add up to more than this.
    Finite(BigInt),
}

/// The answer for `slot`, before it is written out.
pub struct Finding {
    pub slot: usize,
    pub conclusion: Conclusion,
    /// What the proof shows to be unreachable.
    pub target: Query,
    pub proof: Proof,
}

/// The findings of one prover that are not yet posted.
pub struct Batch<'a> {
    ticker: &'a Ticker<'a>,
    results: &'a Results<'a>,
    findings: Vec<Finding>,
    /// The tick at which the first of them was made.
    since: u64,
}

impl<'a> Batch<'a> {
    pub fn new(ticker: &'a Ticker, results: &'a Results) -> Self {
        Batch {
            ticker,
            results,
            findings: Vec::new(),
            since: 0,
        }
    }

    pub fn add(&mut self, finding: Finding) {
        if self.findings.is_empty() {
            self.since = self.ticker.ticks();
        }
        self.findings.push(finding);
    }

    /// How many more ticks the findings may wait for others. That is a multiple of what their check takes.
    fn patience(&self, prover: &Prover) -> u64 {
        if self.findings.is_empty() {
            return u64::MAX;
        }
        let rules = prover.reduced.net.model.rules().len() as u64;
        let check = TICKS_PER_CHECK + TICKS_PER_RULE * rules + 8 * prover.facts().size as u64;
        let waited = self.ticker.ticks() - self.since;
        PATIENCE.get().saturating_mul(check).saturating_sub(waited)
    }

    /// Posts the findings, unless they can wait for so many `ticks`.
    pub fn post_before(&mut self, ticks: u64, prover: &Prover) -> Counted {
        if self.patience(prover) < ticks {
            self.post(prover)?;
        }
        Ok(())
    }

    /// What `prover` makes of `query` within `allowance`. The findings are posted first, unless that takes little time.
    pub fn refute(
        &mut self,
        prover: &mut Prover,
        query: &Query,
        effort: Effort,
        allowance: u64,
    ) -> Counted<Option<Outcome>> {
        let patience = self.patience(prover);
        if 0 < patience && patience < allowance {
            let outcome = self
                .ticker
                .attempt(patience, || prover.refute(query, effort))?;
            if outcome.is_some() {
                return Ok(outcome);
            }
        }
        self.post_before(allowance, prover)?;
        self.ticker
            .attempt(allowance, || prover.refute(query, effort))
    }

    /// Checks and posts the findings that no other engine has answered.
    pub fn post(&mut self, prover: &Prover) -> Counted {
        let (ticker, results) = (self.ticker, self.results);
        let mut findings = Vec::new();
        for finding in std::mem::take(&mut self.findings) {
            if results.was_open(finding.slot)? {
                findings.push(finding);
            }
        }
        if findings.is_empty() {
            return Ok(());
        }
        let model = prover.reduced.net.model;
        let started = ticker.ticks();
        let proofs = Vec::from_iter(findings.iter().map(|finding| &finding.proof));
        let written = || write(prover.reduced, prover.facts(), &proofs, ticker);
        let Some(written) = ticker.unbroken(|| ticker.attempt(u64::MAX, written))? else {
            return Ok(());
        };
        let Written {
            invariant,
            arguments,
        } = written;
        let (invariant, arguments) = if results.budget().options.allows_format(3) {
            (Invariant::Clauses(invariant.into()), arguments)
        } else if let Some(argued) = self.in_format_2(model, &invariant, &findings)? {
            argued
        } else {
            return Ok(());
        };

        let mut builder = Builder::new(model);
        builder.certificate.invariants.push(invariant);
        let slots = Vec::from_iter(findings.iter().map(|finding| finding.slot));
        for (finding, arguments) in findings.into_iter().zip(arguments) {
            let claim = finding.conclusion.claim(arguments, &mut builder);
            builder.certificate.claims.push(claim);
        }
        let ticks = ticker.ticks() - started;
        post_checked(model, builder.certificate, &slots, ticks, results)
    }

    /// The same invariant as formulas, and the arguments for each of `findings`. Those have to be searched for.
    fn in_format_2(
        &self,
        model: &Model,
        invariant: &Clauses,
        findings: &[Finding],
    ) -> Counted<Option<(Invariant, Vec<Vec<Argument>>)>> {
        let argue = || {
            let mut formulas = Vec::new();
            for state in 0..model.states().len() {
                formulas.push(formula(model, invariant, state));
                self.ticker
                    .tick(16 * formulas[state].nodes().len() as u64)?;
            }
            let unnamed = Text(String::new());
            let targets = findings.iter().map(|finding| (&unnamed, &finding.target));
            let candidate = Candidate::new(model, formulas, targets.collect());
            candidate.argue(self.results.budget().options, self.ticker)
        };
        let Some(Attempt::Argued(mut argued)) = self.ticker.attempt(FORMAT_2_TICKS.get(), argue)?
        else {
            return Ok(None);
        };
        let arguments = argued.claims.into_iter().filter_map(|claim| match claim {
            Claim::ArguedUnreachable { arguments, .. } => Some(arguments),
            _ => None,
        });
        Ok(argued.invariants.pop().map(|it| (it, arguments.collect())))
    }
}

/// What the clauses of `invariant` say about the counters in `state`.
fn formula(model: &Model, invariant: &Clauses, state: usize) -> Formula {
    let dimension = model.counters().len();
    let atom = |bound: &Bound| {
        let factors = &invariant.terms[bound.term];
        let of_counters = factors.entries().iter().filter(|(it, _)| *it < dimension);
        let excess = Linear {
            constant: dot(&invariant.offsets[state], factors) - &bound.value,
            coefficients: of_counters.cloned().collect(),
        };
        let sign = if bound.is_upper { -1 } else { 1 };
        Linear::default().plus_times(&sign.into(), &excess)
    };
    let mut formula = Formula::new(dimension);
    let mut conjunction = None;
    for clause in &invariant.clauses {
        let mut disjunction = None;
        for bound in clause {
            let holds = formula.at_least_zero(atom(bound));
            disjunction = Some(formula.or(disjunction, holds));
        }
        let clause = disjunction.unwrap_or_else(|| formula.push(Node::Constant(false)));
        conjunction = Some(formula.and(conjunction, clause));
    }
    if conjunction.is_none() {
        formula.push(Node::Constant(true));
    }
    formula
}

impl Conclusion {
    fn claim(self, arguments: Vec<Argument>, builder: &mut Builder) -> Claim {
        let invariant = 0;
        match self {
            Conclusion::Unreachable(query) => Claim::ArguedUnreachable {
                query,
                invariant,
                arguments,
            },
            Conclusion::Maximum {
                quantity,
                value,
                derivation,
            } => Claim::ArguedMaximum {
                quantity,
                value,
                fact: derivation.write(builder),
                invariant,
                arguments,
            },
            Conclusion::Finite(bound) => Claim::ArguedFinite {
                invariant,
                bound,
                arguments,
            },
        }
    }
}
