//! What is asked of a model, in its author's words and as questions.

use std::collections::HashSet;
use std::ops::Range;

use bvass_certificate::Query;
use bvass_certificate::text::escaped;
use bvass_checker::{Proved, Requirement, Requirements};

use super::Status;
use super::claims::{Asked, ClaimIndex, Stated};
use super::comments::Comments;
use crate::frontend::Subject;
use crate::frontend::net::{Inquiry, Outcome, Property};
use crate::{Limits, Question, SyntaxError};

/// The line of a requirements file that is short for all conditions of soundness.
const SOUND: &str = "sound";

/// Demands, in the order written.
#[derive(Default)]
pub struct Checklist {
    pub demands: Vec<Demand>,
    /// The comments that open the requirements file, and belong to no line.
    pub preamble: String,
}

/// One requirement, property or query.
pub struct Demand {
    pub origin: Origin,
    /// What it asks: as its author wrote it, or else in the names of the net.
    pub wording: String,
    /// What its author says about it. It may be empty.
    pub comment: String,
    pub(super) questions: Vec<Asked>,
    pub(super) test: Test,
}

/// Where a demand comes from.
#[derive(Clone, PartialEq)]
pub enum Origin {
    /// The line of a requirements file with this number.
    Line(usize),
    /// The property with this id.
    Property(String),
    /// `--query` or `--expect`.
    Query,
    /// The certificate, of which nothing is demanded.
    Certificate,
}

/// How the answers to a demand's questions give its status.
pub(super) enum Test {
    /// Each question must have this answer.
    Expected(Vec<Outcome>),
    Property(Inquiry),
    /// Any answer to its one question will do.
    Open,
    /// It cannot be asked, for this reason.
    Unsupported(String),
}

impl Checklist {
    /// Adds the `requirements` that were read from `text`.
    pub fn require(&mut self, requirements: &Requirements, text: &str) {
        let comments = Comments::of(text);
        for parts in Requirement::by_line(requirements.lines()) {
            let Requirement { line, text, .. } = &parts[0];
            let stated = parts.iter().map(|part| Stated::by(&part.statement));
            let mut demand = Demand::expecting(Origin::Line(*line), text.clone(), stated);
            demand.comment = comments.about(*line);
            self.demands.push(demand);
        }
        self.preamble = comments.preamble;
    }

    /// Adds the `properties` of a net. `located` puts a fault in one of them into words.
    pub fn add_properties(
        &mut self,
        subject: &Subject,
        properties: Vec<Property>,
        limits: &Limits,
        located: impl Fn(&SyntaxError) -> String,
    ) {
        for property in properties {
            let inquiry = property.inquiry.map_err(|error| located(&error));
            let id = property.id;
            let asked = inquiry.and_then(|it| Demand::of_inquiry(id.clone(), it, subject, limits));
            let mut demand = asked.unwrap_or_else(|reason| Demand::unsupported(id, reason));
            demand.comment = property.description;
            demand.wording = property.written.unwrap_or(demand.wording);
            self.demands.push(demand);
        }
    }

    /// Adds a query as it was `written`, which may have to be `reachable` or not.
    pub fn add_query(&mut self, written: &str, query: Query, reachable: Option<bool>) {
        let asked = Asked::reachable(written, query);
        let demand = Demand::of_query(written.trim().to_owned(), asked, reachable);
        self.demands.push(demand);
    }

    /// Demands that each query among `claims` is `reachable`, or that none is.
    pub(super) fn expect_of_all(&mut self, subject: &Subject, claims: &[Proved], reachable: bool) {
        for claim in claims {
            if let Proved::Answer { text, query, .. } = claim {
                let asked = Asked::reachable(text, Query::clone(query));
                let demand = Demand::of_query(subject.in_names(text), asked, Some(reachable));
                self.demands.push(demand);
            }
        }
    }

    /// What a certificate answers. If that is just whether a workflow is sound, it is one demand.
    pub(super) fn of_claims(subject: &Subject, claims: &[Proved], limits: &Limits) -> Checklist {
        let open = |Stated { asked, .. }: Stated| Demand {
            origin: Origin::Certificate,
            wording: match &asked.question {
                Question::Reachable(text)
                | Question::AlwaysReachable(text)
                | Question::Maximum(text) => subject.in_names(text),
                Question::Finite => "the reachable set".to_owned(),
            },
            comment: String::new(),
            questions: vec![asked],
            test: Test::Open,
        };
        let demands = match Demand::soundness(subject, claims, limits) {
            Some(soundness) => vec![soundness],
            None => claims.iter().filter_map(Stated::of).map(open).collect(),
        };
        Checklist {
            demands,
            ..Checklist::default()
        }
    }

    /// The questions of all demands, in order.
    pub fn questions(&self) -> Vec<Question> {
        let asked = self.demands.iter().flat_map(|demand| &demand.questions);
        asked.map(|asked| asked.question.clone()).collect()
    }

    /// For each demand, the positions of its questions.
    pub fn slots(&self) -> Vec<Range<usize>> {
        let mut end = 0;
        let next = |demand: &Demand| {
            let start = end;
            end += demand.questions.len();
            start..end
        };
        self.demands.iter().map(next).collect()
    }
}

impl Demand {
    /// The property `id`, which is not asked for this `reason`.
    pub fn unsupported(id: String, reason: String) -> Demand {
        Demand {
            origin: Origin::Property(id),
            wording: String::new(),
            comment: String::new(),
            questions: Vec::new(),
            test: Test::Unsupported(reason),
        }
    }

    /// The property `id`, or why its questions do not parse.
    fn of_inquiry(
        id: String,
        inquiry: Inquiry,
        subject: &Subject,
        limits: &Limits,
    ) -> Result<Demand, String> {
        let parse = |question| Asked::parse(question, &subject.model, limits);
        let questions: Result<_, _> = inquiry.questions.iter().map(parse).collect();
        Ok(Demand {
            origin: Origin::Property(id),
            questions: questions?,
            wording: inquiry.in_words(|query| subject.in_names(query)),
            comment: String::new(),
            test: Test::Property(inquiry),
        })
    }

    fn expecting(origin: Origin, wording: String, parts: impl Iterator<Item = Stated>) -> Demand {
        let (questions, outcomes) = parts.map(|part| (part.asked, part.outcome)).unzip();
        Demand {
            origin,
            wording,
            comment: String::new(),
            questions,
            test: Test::Expected(outcomes),
        }
    }

    fn of_query(query: String, asked: Asked, reachable: Option<bool>) -> Demand {
        let (wording, test) = match reachable {
            None => (query, Test::Open),
            Some(true) => (
                format!("reachable {query}"),
                Test::Expected(vec![Outcome::Reachable]),
            ),
            Some(false) => (
                format!("unreachable {query}"),
                Test::Expected(vec![Outcome::Unreachable]),
            ),
        };
        Demand {
            origin: Origin::Query,
            wording,
            comment: String::new(),
            questions: vec![asked],
            test,
        }
    }

    /// The demand `sound`, if `claims` are those of `bvass soundness`, and settle it.
    fn soundness(subject: &Subject, claims: &[Proved], limits: &Limits) -> Option<Demand> {
        let conditions = subject.net.as_ref()?.soundness().ok()?;
        let about_runs = [
            &conditions.completion,
            &conditions.improper,
            &conditions.stuck,
        ];
        let queries = HashSet::<_>::from_iter(about_runs.into_iter().chain(&conditions.enablings));
        let is_condition = |claim: &Proved| match claim {
            Proved::Answer { text, .. } => queries.contains(text),
            Proved::AlwaysReachable { text, .. } => *text == conditions.completion,
            _ => false,
        };
        let is_about_runs = |claim: &Proved| match claim {
            Proved::Answer { text, .. } => *text == conditions.improper,
            _ => true,
        };
        if !claims.iter().all(is_condition) || !claims.iter().any(is_about_runs) {
            return None;
        }
        let dialect = subject.dialect(drop);
        let parts = Requirements::parse_with(SOUND, &subject.model, limits, &dialect).ok()?;
        let stated = parts.lines().iter().map(|it| Stated::by(&it.statement));
        let demand = Demand::expecting(Origin::Certificate, SOUND.to_owned(), stated);
        let finding = demand.judge_claims(&ClaimIndex::of(&subject.model, claims));
        (finding.status != Status::Unknown).then_some(demand)
    }

    pub fn is_soundness(&self) -> bool {
        matches!(self.test, Test::Expected(_)) && self.wording == SOUND
    }

    /// Its id, if it is a property.
    pub fn id(&self) -> Option<&str> {
        match &self.origin {
            Origin::Property(id) => Some(id),
            _ => None,
        }
    }

    /// Why it cannot be asked, if it cannot.
    pub fn obstacle(&self) -> Option<&str> {
        match &self.test {
            Test::Unsupported(reason) => Some(reason),
            _ => None,
        }
    }

    /// What a message calls it. The id of a property becomes one word.
    pub fn name(&self) -> String {
        match &self.origin {
            Origin::Line(number) => format!("line {number}"),
            Origin::Property(id) => escaped(id).replace(char::is_whitespace, "_"),
            Origin::Query | Origin::Certificate => escaped(&self.wording),
        }
    }

    /// The line of a property in the contest's form, without techniques.
    pub fn contest_line(&self, verdict: &str) -> String {
        format!("FORMULA {} {verdict}", self.name())
    }
}
