//! What a run comes to: the certified answers, and how each engine ended.

use bvass_certificate::Invariant;

use super::certify::{Certified, Finding, certify};
use crate::budget::Budget;
use crate::engine::{Evidence, Problem};
use crate::options::Statistics;
use crate::scheduler::{Outcome, Posted, Report};
use crate::{Answers, Error, ReachableSet, Technique};

/// The certified results of a run.
pub struct Conclusion {
    pub answers: Answers,
    /// The exact set, if it was a goal and has been found.
    pub set: Option<ReachableSet>,
    /// About the length of the shortest certificate of pieces that has lost to that set.
    pub bytes_as_pieces: Option<usize>,
    /// What has stopped the engines, if a goal is left open. A limit comes first, since more time
    /// might have helped. Then come too many unbounded counters, and then the earliest engine's obstacle.
    pub obstacle: Option<Error>,
}

/// Certifies the results in `outcome`. `techniques` has one entry for each of its tasks.
pub fn conclude<R>(
    problem: &Problem,
    outcome: Outcome<Evidence>,
    techniques: &[Technique],
    budget: &Budget,
    then: impl FnOnce(Result<Conclusion, Error>) -> R,
) -> R {
    let mut reports = outcome.reports;
    let mut winners = vec![None; problem.goals.len()];
    let mut findings = Vec::new();
    for (slot, mut results) in outcome.results.into_iter().enumerate() {
        let is_waived = |posted: &Posted<Evidence>| matches!(posted.result, Evidence::Waived);
        results.truncate(results.iter().position(is_waived).unwrap_or(usize::MAX));
        winners[slot] = results.first().map(|winner| winner.task());
        for (rank, posted) in results.into_iter().enumerate() {
            findings.push(Finding {
                slot,
                task: posted.task(),
                is_winner: rank == 0,
                evidence: posted.result,
            });
        }
    }

    let losers = findings
        .iter()
        .filter(|finding| !finding.is_winner && problem.wanted_set().is_some());
    let bytes_as_pieces = losers.filter_map(bytes_of_pieces).min();

    let conclusion = |certified: Certified| {
        let mut answers = Answers::unknown(problem.goals.len(), Vec::new());
        let mut won = vec![0; reports.len()];
        for entry in certified.entries {
            answers.answers[entry.slot] = entry.answer;
            answers.techniques[entry.slot] = Some(techniques[entry.task]);
            won[entry.task] += 1;
            winners[entry.slot] = None;
        }
        answers.certificate = certified.bytes;
        answers.needs_solver = certified.needs_solver;
        let control = &problem.options.control;
        *control.statistics() = reports.iter().zip(won).map(statistics).collect();
        if control.is_cancelled() {
            return Err(Error::Cancelled);
        }

        // The winners that are left were not checked, because a limit struck first.
        let mut limit = outcome.limit;
        for &task in winners.iter().flatten() {
            limit = budget.check().err();
            reports[task].failure.clone_from(&limit);
        }
        answers.tried = tried(techniques, &reports, limit.as_ref());
        Ok(Conclusion {
            answers,
            set: certified.set,
            bytes_as_pieces,
            obstacle: obstacle(&reports, limit),
        })
    };
    certify(problem, findings, budget, |certified| {
        then(certified.and_then(conclusion))
    })
}

/// The length of a finding's proof, if its invariant is made of pieces.
fn bytes_of_pieces(finding: &Finding) -> Option<usize> {
    let Evidence::Claim { proof, .. } = &finding.evidence else {
        return None;
    };
    let has_pieces = matches!(proof.invariants.first()?, Invariant::Pieces { .. });
    has_pieces.then(|| proof.encode().len())
}

fn statistics((report, answers): (&Report, usize)) -> Statistics {
    Statistics {
        engine: report.name,
        busy: report.busy,
        ticks: report.ticks,
        answers,
    }
}

/// Each technique once, with the first failure among its engines. If that would hide the `limit`
/// that ended the run, the first technique that the limit stopped reports the limit instead.
fn tried(
    techniques: &[Technique],
    reports: &[Report],
    limit: Option<&Error>,
) -> Vec<(Technique, Option<Error>)> {
    let failures = reports.iter().map(|report| report.failure.as_ref());
    let engines = Vec::from_iter(techniques.iter().copied().zip(failures));
    let mut tried: Vec<(Technique, Option<&Error>)> = Vec::new();
    for &(technique, failure) in &engines {
        match tried.iter_mut().find(|(known, _)| *known == technique) {
            Some((_, first)) => *first = first.or(failure),
            None => tried.push((technique, failure)),
        }
    }
    let is_at_limit = |(_, failure): &&(_, Option<&Error>)| limit.is_some() && *failure == limit;
    let is_limit_shown = tried.iter().any(|entry| is_at_limit(&entry));
    let stopped = engines.iter().find(is_at_limit);
    let shown = |(technique, failure): (Technique, Option<&Error>)| match stopped {
        Some(&(first, _)) if first == technique && !is_limit_shown => (technique, limit.cloned()),
        _ => (technique, failure.cloned()),
    };
    tried.iter().copied().map(shown).collect()
}

fn obstacle(reports: &[Report], limit: Option<Error>) -> Option<Error> {
    let failures = || reports.iter().filter_map(|report| report.failure.clone());
    let unbounded = failures().find(|failure| matches!(failure, Error::Unbounded(_)));
    limit.or(unbounded).or_else(|| failures().next())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn reports<const N: usize>(failures: [Option<Error>; N]) -> [Report; N] {
        failures.map(|failure| Report {
            name: "an engine",
            ticks: 0,
            busy: Duration::ZERO,
            failure,
        })
    }

    #[test]
    fn a_limit_is_reported_whatever_an_earlier_engine_ended_with() {
        for earlier in [None, Some(Error::Unsupported("too wide".to_owned()))] {
            let reports = reports([earlier, Some(Error::Time)]);
            let tried = tried(&[Technique::Walks; 2], &reports, Some(&Error::Time));
            assert_eq!(tried, [(Technique::Walks, Some(Error::Time))]);
            assert_eq!(obstacle(&reports, Some(Error::Time)), Some(Error::Time));
        }
    }

    #[test]
    fn unbounded_counters_outrank_all_but_a_limit() {
        let unbounded = Some(Error::Unbounded(vec!["z".to_owned()]));
        let reports = reports([Some(Error::unsupported("too wide")), unbounded.clone()]);
        assert_eq!(obstacle(&reports, None), unbounded);
        assert_eq!(obstacle(&reports, Some(Error::Time)), Some(Error::Time));
    }
}
