//! Requirements and properties as a checklist, and what answers or a certificate say about each entry.
//!
//! This is for the command line and the Python package, and is not part of the library interface.

mod checklist;
mod claims;
mod comments;
mod evidence;
mod finding;

use bvass_checker::{Failure, Fault, Limit, Verified};
pub use checklist::{Checklist, Demand, Origin};
pub use evidence::{Evidence, evidence};
pub use finding::{CANNOT_COMPUTE, Finding, Ground, Status};

use crate::frontend::Subject;

/// A valid certificate, held to a checklist.
pub struct Audit {
    pub verified: Verified,
    pub checklist: Checklist,
    /// One for each demand of the checklist. Their evidence is among the claims.
    pub findings: Vec<Finding>,
    /// Why the demands are not met, if they are not.
    pub failure: Option<Failure>,
}

/// A certificate, and what is demanded of it.
pub struct Submission<'a> {
    pub subject: &'a Subject,
    pub certificate: &'a [u8],
    /// The checker decides on the requirements and the query in these.
    pub options: &'a bvass_checker::Options,
    /// The same requirements, and the properties.
    pub checklist: Checklist,
    /// A property that is FALSE rejects the certificate.
    pub wants_true: bool,
    /// A valid certificate gives an audit even if it does not meet the demands.
    pub keeps_findings: bool,
}

impl Audit {
    /// Checks the certificate with `verify`. Where nothing is demanded, its own claims are the checklist.
    pub fn of(
        submission: Submission,
        verify: impl Fn(&bvass_checker::Options) -> Result<Verified, Failure>,
    ) -> Result<Audit, Failure> {
        let Submission {
            subject,
            options,
            mut checklist,
            keeps_findings,
            ..
        } = submission;
        let (verified, unmet) = match verify(options) {
            Ok(verified) => (verified, None),
            Err(unmet) if keeps_findings && is_about_demands(&unmet) => {
                match verify(&without_demands(options)) {
                    Ok(verified) => (verified, Some(unmet)),
                    Err(Failure::Inconclusive(_)) => return Err(unmet),
                    Err(rejection) => return Err(rejection),
                }
            }
            Err(failure) => return Err(failure),
        };
        subject.check_scope(&verified, submission.certificate)?;

        if let (Some(reachable), None) = (options.expect, &options.query) {
            checklist.expect_of_all(subject, &verified.claims, reachable);
        }
        if checklist.demands.is_empty() {
            checklist = Checklist::of_claims(subject, &verified.claims, &options.limits);
        }
        let findings = checklist.judge_claims(&subject.model, &verified.claims);
        match unmet.or_else(|| checklist.shortfall(&findings, submission.wants_true)) {
            Some(rejection @ Failure::Rejected(_)) if !keeps_findings => Err(rejection),
            failure => Ok(Audit {
                verified: subject.hide_helpers(verified),
                checklist,
                findings,
                failure,
            }),
        }
    }

    /// The positions of the findings, with those that fail first and those that hold last.
    pub fn by_urgency(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.findings.len());
        order.sort_by_key(|&position| self.findings[position].status);
        order
    }
}

impl Checklist {
    /// Why a certificate with these `findings` does not settle the properties, if it does not.
    pub fn shortfall(&self, findings: &[Finding], wants_true: bool) -> Option<Failure> {
        let all = self.demands.iter().zip(findings);
        let properties = Vec::from_iter(all.filter(|(demand, _)| demand.id().is_some()));
        let first_with = |status: Status| {
            let mut asked = properties.iter().filter(|(it, _)| it.obstacle().is_none());
            let (demand, _) = asked.find(|(_, finding)| finding.status == status)?;
            Some(demand.name())
        };
        if let Some(name) = first_with(Status::Fails).filter(|_| wants_true) {
            return Some(Failure::from(Fault::OppositeAnswer).at(name));
        }
        if let Some(name) = first_with(Status::Unknown) {
            return Some(Failure::from(Fault::OtherQuestion).at(name));
        }
        let line = |demand: &Demand| Some(format!("\n{}: {}", demand.name(), demand.obstacle()?));
        let lines = String::from_iter(self.demands.iter().filter_map(line));
        (!lines.is_empty())
            .then(|| Limit::Input(format!("not every property is proved{lines}")).into())
    }
}

/// Whether the certificate may be valid, and prove something else than was demanded.
fn is_about_demands(failure: &Failure) -> bool {
    let Failure::Rejected(rejection) = failure else {
        return false;
    };
    matches!(
        rejection.fault,
        Fault::Unmet(_) | Fault::OppositeAnswer | Fault::OtherQuestion
    )
}

fn without_demands(options: &bvass_checker::Options) -> bvass_checker::Options {
    let mut options = options.clone();
    options.require = None;
    options.query = None;
    options.expect = None;
    options
}
