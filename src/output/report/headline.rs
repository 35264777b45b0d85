//! What a reader sees first: one line that sums up the verdicts.

use maud::{Markup, html};

use super::Report;
use super::blocks::prose;
use crate::audit::{Origin, Status};

pub struct Headline {
    pub text: String,
    status: Status,
}

impl Report<'_> {
    pub(super) fn headline(&self) -> Headline {
        let entries = self.entries();
        let mut status = entries
            .first()
            .map_or(Status::Answered, |it| it.finding.status);
        let total = entries.len();
        let count = self.count(status);
        let (one, many) = self.nouns();
        let is_soundness = matches!(entries[..], [only] if only.demand.is_soundness());
        let text = match status {
            Status::Answered | Status::Holds if self.audit.failure.is_some() => {
                status = Status::Fails;
                "The certificate does not answer what was asked".to_owned()
            }
            Status::Fails if is_soundness => "The process is not sound".to_owned(),
            Status::Holds if is_soundness => "The process is sound".to_owned(),
            _ if total == 0 => "The reachable set is known exactly".to_owned(),
            Status::Fails if total == 1 => format!("The {one} fails"),
            Status::Fails if count == 1 => format!("1 of {total} {many} fails"),
            Status::Fails => format!("{count} of {total} {many} fail"),
            Status::Unknown => format!("Not every {one} is proved"),
            Status::Answered if total == 1 => format!("The {one} is answered"),
            Status::Answered if count == total => format!("{total} {many} are answered"),
            Status::Answered => format!("None of {total} {many} fails"),
            Status::Holds if total == 1 => format!("The {one} holds"),
            Status::Holds => format!("All {total} {many} hold"),
        };
        Headline { text, status }
    }

    /// What one demand and several are called.
    fn nouns(&self) -> (&'static str, &'static str) {
        let all = |test: fn(&Origin) -> bool| {
            let mut demands = self.audit.checklist.demands.iter();
            demands.all(|demand| test(&demand.origin))
        };
        if all(|origin| matches!(origin, Origin::Line(_))) {
            ("requirement", "requirements")
        } else if all(|origin| matches!(origin, Origin::Property(_))) {
            ("property", "properties")
        } else if all(|origin| *origin == Origin::Certificate) {
            ("question", "questions")
        } else {
            ("demand", "demands")
        }
    }

    pub(super) fn opening(&self, headline: &Headline) -> Markup {
        let preamble = &self.audit.checklist.preamble;
        let unknown = self.count(Status::Unknown);
        html! {
            h1 class=(headline.status.word()) { (headline.text) }
            @if headline.status == Status::Fails && unknown > 0 {
                p { "Another " (unknown) @if unknown == 1 { " is" } @else { " are" } " not proved either way." }
            }
            @if !preamble.is_empty() { p { (prose(preamble)) } }
            p.checked {
                "Verified certificate: the checker has confirmed each verdict, good or bad. "
                a href="#proof" { "See how." }
            }
            "\n"
        }
    }
}
