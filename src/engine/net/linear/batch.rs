//! From proofs to checked evidence. An invariant has an argument for every rule of the model, so
//! proofs share one wherever that makes less to check.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Claim, Invariant, Text};

use super::phases::Phase;
use super::pool::Pool;
use super::prover::Proof;
use crate::engine::Results;
use crate::engine::net::post_checked;
use crate::proof::argue::{Attempt, Candidate, conjunction};
use crate::proof::builder::Builder;
use crate::proof::derivation::Derivation;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::FlatNet;
use crate::tuning::linear::{LARGEST_BATCH, PHASED_TICKS, SMALL_BATCH};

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
    pub proof: Proof,
}

#[derive(Default)]
struct Batch {
    inequalities: BTreeSet<usize>,
    phases: Vec<Phase>,
    findings: Vec<Finding>,
}

/// Checks and posts `findings`, the cheapest first.
pub fn post(
    net: &FlatNet,
    pool: &Pool,
    mut findings: Vec<Finding>,
    ticker: &Ticker,
    results: &Results,
) -> Counted {
    let ticks = |inequalities: &BTreeSet<usize>| ticks(net, pool, inequalities);
    findings.retain(|finding| ticks(&finding.proof.inequalities) <= LARGEST_BATCH.get());
    findings.sort_by_key(|finding| ticks(&finding.proof.inequalities));
    while !findings.is_empty() {
        ticker.tick(findings.len() as u64)?;
        let mut batch = Batch::default();
        // A cheap proof must not wait for the check of a dear one.
        let cheapest = ticks(&findings[0].proof.inequalities);
        let ceiling = SMALL_BATCH.get().max(2 * cheapest);
        for finding in std::mem::take(&mut findings) {
            if !results.was_open(finding.slot)? {
                continue;
            }
            let own = &finding.proof.inequalities;
            let union = &batch.inequalities | own;
            let so_far = ticks(&batch.inequalities);
            let most = (so_far + ticks(own)).min(ceiling);
            let fits = ticks(&union) <= most && finding.proof.phases == batch.phases;
            if batch.findings.is_empty() || fits {
                batch.phases.clone_from(&finding.proof.phases);
                batch.inequalities = union;
                batch.findings.push(finding);
            } else {
                findings.push(finding);
            }
        }
        if !batch.findings.is_empty() {
            batch.post(net, pool, ticker, results)?;
        }
    }
    Ok(())
}

/// About the ticks for writing and checking the invariant of these inequalities.
fn ticks(net: &FlatNet, pool: &Pool, inequalities: &BTreeSet<usize>) -> u64 {
    let sizes = inequalities
        .iter()
        .map(|&number| 4 + pool.terms[number].factors.len());
    let size = sizes.sum::<usize>() as u64;
    // The checker looks at every atom once for each inequality.
    let atoms = inequalities.len() as u64;
    let per_rule = 150 + 20 * size + 2 * atoms * atoms;
    per_rule.saturating_mul(net.model.rules().len() as u64)
}

impl Batch {
    fn post(self, net: &FlatNet, pool: &Pool, ticker: &Ticker, results: &Results) -> Counted {
        let Some(invariant) = self.invariant(net, pool, ticker, results)? else {
            return Ok(());
        };
        let mut builder = Builder::new(net.model);
        builder.certificate.invariants.push(invariant);
        let mut slots = Vec::new();
        for finding in self.findings {
            slots.push(finding.slot);
            let claim = finding.claim(&mut builder);
            builder.certificate.claims.push(claim);
        }
        let ticks = ticks(net, pool, &self.inequalities);
        post_checked(net.model, builder.certificate, &slots, ticks, results)
    }

    /// With phases it is no conjunction, so its arguments have to be searched for.
    fn invariant(
        &self,
        net: &FlatNet,
        pool: &Pool,
        ticker: &Ticker,
        results: &Results,
    ) -> Counted<Option<Invariant>> {
        if self.phases.is_empty() {
            let inequalities = pool.inequalities(&self.inequalities);
            return Ok(Some(conjunction(net.model, &inequalities)));
        }
        let formulas = pool.formulas(&self.inequalities, &self.phases);
        let candidate = Candidate::new(net.model, formulas, Vec::new());
        let argue = || candidate.argue(results.budget().options, ticker);
        Ok(match ticker.attempt(PHASED_TICKS.get(), argue)? {
            Some(Attempt::Argued(mut certificate)) => certificate.invariants.pop(),
            _ => None,
        })
    }
}

impl Finding {
    fn claim(self, builder: &mut Builder) -> Claim {
        let invariant = 0;
        let arguments = self.proof.arguments;
        match self.conclusion {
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
