//! Whether a demand holds, given the answers to its questions.

use std::cell::LazyCell;

use bvass_checker::Proved;

use super::checklist::Test;
use super::claims::ClaimIndex;
use super::{Checklist, Demand};
use crate::frontend::net::{Inquiry, Outcome};
use crate::{Answer, Model};

/// The contest's verdict on a property that has no answer.
pub const CANNOT_COMPUTE: &str = "CANNOT_COMPUTE";

/// What is known of one demand.
pub struct Finding {
    pub status: Status,
    /// Of a property, `TRUE`, `FALSE`, a number, `inf` or [`CANNOT_COMPUTE`]. Otherwise the answer of the first ground.
    pub answer: String,
    /// The questions that settle it. If none does, those of a requirement that are open.
    pub grounds: Vec<Ground>,
    /// The position of the answer or claim that settles it alone, if one does.
    pub decisive: Option<usize>,
    /// What settles it, in the net's terms, if the answer does not say.
    pub remark: Option<String>,
}

/// The verdict on a demand. The variants are ordered worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fails,
    Unknown,
    /// It has an answer that is neither good nor bad, such as a bound.
    Answered,
    Holds,
}

/// One question of a demand, and what is known of it.
#[derive(Clone)]
pub struct Ground {
    /// The position of the question in its demand.
    pub question: usize,
    pub outcome: Outcome,
    /// The position of its answer, or of its claim. An open question has no claim.
    pub evidence: Option<usize>,
}

impl Checklist {
    /// `answers` has one for each of [`questions`](Self::questions).
    pub fn judge(&self, answers: &[Answer]) -> Vec<Finding> {
        let mut findings = Vec::new();
        for (demand, slots) in self.demands.iter().zip(self.slots()) {
            let ground = |(question, slot): (usize, usize)| Ground {
                question,
                outcome: Outcome::from(&answers[slot]),
                evidence: Some(slot),
            };
            findings.push(demand.judge(slots.enumerate().map(ground).collect()));
        }
        findings
    }

    /// Only a claim about the very question counts, as for the checker.
    pub fn judge_claims(&self, model: &Model, claims: &[Proved]) -> Vec<Finding> {
        // Most checks have no demands, and the index copies every query.
        let claims = LazyCell::new(|| ClaimIndex::of(model, claims));
        let judge = |demand: &Demand| demand.judge_claims(&claims);
        self.demands.iter().map(judge).collect()
    }
}

impl Demand {
    pub(super) fn judge_claims(&self, claims: &ClaimIndex) -> Finding {
        let ground = |(question, asked)| {
            let answered = claims.answer_to(asked);
            Ground {
                question,
                outcome: answered.map_or(Outcome::Unknown, |it| it.outcome.clone()),
                evidence: answered.map(|it| it.claim),
            }
        };
        self.judge(self.questions.iter().enumerate().map(ground).collect())
    }

    /// `grounds` has one for each question.
    fn judge(&self, mut grounds: Vec<Ground>) -> Finding {
        let expected = match &self.test {
            Test::Expected(outcomes) => Some(outcomes),
            Test::Open => None,
            Test::Unsupported(_) => return Finding::of_open_property(),
            Test::Property(inquiry) => return Finding::of_property(inquiry, &grounds),
        };
        let status_of = |ground: &Ground| match expected {
            _ if ground.outcome == Outcome::Unknown => Status::Unknown,
            None => Status::Answered,
            Some(outcomes) if outcomes[ground.question] == ground.outcome => Status::Holds,
            Some(_) => Status::Fails,
        };
        // A demand is as bad as its worst part, and statuses are ordered worst first.
        let status = grounds.iter().map(status_of).min();
        let status = status.expect("a requirement has a question");
        grounds.retain(|ground| status_of(ground) == status);
        Finding {
            status,
            answer: in_words(&grounds[0].outcome),
            decisive: grounds[0]
                .evidence
                .filter(|_| grounds.len() == 1 || status == Status::Fails),
            grounds,
            remark: None,
        }
    }
}

impl Finding {
    /// `all` has a ground for each question of `inquiry`.
    fn of_property(inquiry: &Inquiry, all: &[Ground]) -> Finding {
        let outcomes = Vec::from_iter(all.iter().map(|ground| ground.outcome.clone()));
        let Some(decision) = inquiry.decide(&outcomes) else {
            return Finding::of_open_property();
        };
        let grounds = Vec::from_iter(
            decision
                .grounds
                .iter()
                .map(|&question| all[question].clone()),
        );
        Finding {
            status: match decision.verdict.as_str() {
                "TRUE" => Status::Holds,
                "FALSE" => Status::Fails,
                _ => Status::Answered,
            },
            answer: decision.verdict,
            decisive: match &grounds[..] {
                [only] => only.evidence,
                _ => None,
            },
            grounds,
            remark: decision.remark,
        }
    }

    fn of_open_property() -> Finding {
        Finding {
            status: Status::Unknown,
            answer: CANNOT_COMPUTE.to_owned(),
            grounds: Vec::new(),
            decisive: None,
            remark: None,
        }
    }
}

impl Status {
    /// The verdict on a requirement.
    pub fn word(self) -> &'static str {
        match self {
            Status::Fails => "fails",
            Status::Unknown => "unknown",
            Status::Answered => "answered",
            Status::Holds => "holds",
        }
    }
}

fn in_words(outcome: &Outcome) -> String {
    let word = match outcome {
        Outcome::Maximum(value) => return value.to_string(),
        Outcome::Reachable => "reachable",
        Outcome::Unreachable => "unreachable",
        Outcome::Unbounded => "unbounded",
        Outcome::AlwaysReachable => "always-reachable",
        Outcome::NotAlwaysReachable => "not-always-reachable",
        Outcome::Finite(true) => "finite",
        Outcome::Finite(false) => "infinite",
        Outcome::Unknown => "unknown",
    };
    word.to_owned()
}
