//! One self-contained HTML page about a verified certificate: the verdicts, the run behind each, and the proof.

mod appendix;
mod blocks;
mod clauses;
mod comparisons;
mod figure;
mod formulas;
mod headline;
mod illustration;
mod recheck;
mod sets;
mod trace;
mod verdicts;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bvass_certificate::Certificate;
use maud::{DOCTYPE, PreEscaped, html};
pub use recheck::Invocation;
use sha2::{Digest, Sha256};

use super::diagram::{self, Diagram};
use crate::audit::{Audit, Evidence};
use crate::frontend::Subject;

const STYLE: &str = include_str!("page.css");
/// It adds the buttons that step through a run. The page is complete without it.
const SCRIPT: &str = include_str!("stepper.js");

/// What the page shows.
pub struct Report<'a> {
    pub subject: &'a Subject,
    pub certificate: &'a Certificate,
    pub audit: &'a Audit,
    /// One for each finding.
    pub evidence: &'a [Evidence],
    pub invocation: &'a Invocation,
}

impl Report<'_> {
    pub fn to_html(&self) -> String {
        let name = self.invocation.model_name();
        let headline = self.headline();
        let diagram = Diagram::of(self.subject);
        let figures = figure::Figures::new(self.subject, &diagram);
        let exact_set = super::exact_set(&self.subject.model, &self.audit.verified);
        // A browser runs no script but this one, and fetches nothing.
        let policy = format!(
            "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{}'",
            STANDARD.encode(Sha256::digest(SCRIPT))
        );
        let page = html! {
            (DOCTYPE) "\n"
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(policy);
                    title { (headline.text) " — " (name) }
                    style { (PreEscaped(STYLE)) (PreEscaped(diagram::STYLE)) }
                }
                "\n"
                body {
                    p.subject { "Report on " strong { (name) } }
                    (self.opening(&headline))
                    (self.verdicts(&figures))
                    @if let Some(set) = &exact_set { (self.exact_set(set)) }
                    (self.appendix(&figures, exact_set.is_some()))
                    script { (PreEscaped(SCRIPT)) }
                }
            }
        };
        page.into_string() + "\n"
    }
}
