//! One self-contained HTML page about a verified certificate.

mod clauses;
mod sets;

use bvass_certificate::text::escaped;
use bvass_certificate::{Certificate, Invariant};
use bvass_checker::cli::{checks_text, claim_text};
use bvass_checker::{Proved, Requirement, Verified};
use html_escape::encode_safe;

use super::text;
use crate::Derivation;
use crate::frontend::Subject;

/// The most lines of one code block, characters of one line, and bytes of one section's blocks.
const LINES: usize = 400;
const LINE_LENGTH: usize = 1_500;
const SECTION_BYTES: usize = 400_000;
/// The most claims that are spelled out.
const CLAIMS: usize = 200;

const STYLE: &str = "
body { font: 15px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white; max-width: 66em; margin: 2em auto; padding: 0 1.5em }
h1 { font-size: 1.6em } h2 { font-size: 1.2em; border-bottom: 1px solid #ccc; margin-top: 1.8em } h2, h3 { break-after: avoid } h3 { font-size: 1em }
pre, code { font: 12.5px/1.45 ui-monospace, monospace } pre { background: #f5f5f5; padding: .7em; white-space: pre-wrap }
pre, li, td, h1 { overflow-wrap: anywhere } th { text-align: left; vertical-align: top; padding: .15em 1.5em .15em 0; white-space: nowrap }
.verdict { border-left: 5px solid #228833; background: #eef7ef; padding: .6em 1em }
.gap { border-color: #cc6600; background: #fdf3e7 } td { padding-right: 1.5em } table { margin-bottom: 1em }
.plots svg { width: 32%; min-width: 200px; height: auto; break-inside: avoid }
@media print { body { margin: 0; max-width: none; font-size: 11pt } pre { background: none; border: 1px solid #ccc } }";

/// What the page shows.
pub struct Report<'a> {
    pub subject: &'a Subject,
    /// The model's file, as the reader should know it.
    pub model_name: &'a str,
    pub certificate: &'a Certificate,
    pub verified: &'a Verified,
    /// One for each claim.
    pub derivations: &'a [Option<Derivation>],
    /// Those that were demanded. Each is one of the claims.
    pub requirements: &'a [Requirement],
    pub properties: &'a [PropertyRow],
    /// The shell command that checks the certificate again.
    pub recheck: &'a str,
    /// The shell commands that do so with the checker that is proved sound in Coq.
    pub recheck_in_coq: &'a [String],
}

/// A contest property, and what the certificate says of it.
pub struct PropertyRow {
    pub id: String,
    pub verdict: String,
    /// The positions of the claims that prove the verdict, or why there are none.
    pub evidence: Result<Vec<usize>, String>,
}

/// `line`, cut to [`LINE_LENGTH`].
fn shortened(line: &str) -> String {
    let more = line.chars().count().saturating_sub(LINE_LENGTH);
    if more == 0 {
        line.to_owned()
    } else {
        format!("{line:.LINE_LENGTH$} … and {more} more characters")
    }
}

/// Any text of the user's as HTML, on one line of a readable length.
fn inline(text: &str) -> String {
    encode_safe(&shortened(&escaped(text))).into_owned()
}

/// Lines as a block, cut to a readable size.
fn code_block(mut lines: impl Iterator<Item = impl AsRef<str>>) -> String {
    let mut text = String::new();
    for _ in 0..LINES {
        if text.len() < SECTION_BYTES / 2 {
            text.extend(lines.next().map(|line| shortened(line.as_ref()) + "\n"));
        }
    }
    let more = lines.count();
    if more > 0 {
        text += &format!("… and {more} more lines\n");
    }
    format!("<pre>{}</pre>\n", encode_safe(&text))
}

/// The `parts` that fit `bytes`, and a note about the others.
fn within(bytes: usize, what: &str, mut parts: impl ExactSizeIterator<Item = String>) -> String {
    let mut html = String::new();
    while html.len() < bytes
        && let Some(part) = parts.next()
    {
        html += &part;
    }
    if parts.len() == 0 {
        html
    } else {
        html + &format!("<p>{} more {what} are left out.</p>\n", parts.len())
    }
}

impl Report<'_> {
    pub fn to_html(&self) -> String {
        let title = encode_safe(&escaped(self.model_name)).into_owned();
        let is_complete = self.properties.iter().all(|row| row.evidence.is_ok());
        let status = if is_complete {
            "Verified"
        } else {
            "Incomplete"
        };
        let mut html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
             <title>{status}: {title}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>Reachability report for {title}</h1>\n"
        );
        if !is_complete {
            html += "<p class=\"verdict gap\"><strong>Not every property is proved.</strong></p>\n";
        }
        html += &self.properties();
        html += &self.requirements();
        html += &format!(
            "<div class=\"verdict\"><strong>Verified.</strong> The certificate proves the following about the model below.\n{}</div>\n",
            self.claims()
        );
        html += &format!("<h2>Checks</h2>\n{}", self.checks());
        html += &format!("<h2>To check it again</h2>\n{}", self.rechecks());
        match super::exact_set(&self.subject.model, self.verified) {
            Some(set) => {
                html += &self.exact_set(&set);
                html += &self.derivations();
            }
            None => {
                html += &self.derivations();
                html += &self.invariants();
            }
        }
        html + &self.model() + "</body>\n</html>\n"
    }

    fn properties(&self) -> String {
        if self.properties.is_empty() {
            return String::new();
        }
        let mut html =
            "<table>\n<tr><th>Property</th><th>Verdict</th><th>Evidence</th></tr>\n".to_owned();
        for row in self.properties {
            let evidence = match &row.evidence {
                Ok(claims) => {
                    let noun = if claims.len() == 1 { "claim" } else { "claims" };
                    format!("{noun} {}", text::numbers(claims))
                }
                Err(reason) => format!("none: {reason}"),
            };
            let id = inline(&row.id);
            let verdict = inline(&row.verdict);
            let evidence = inline(&evidence);
            html += &format!(
                "<tr><td>{id}</td><td><strong>{verdict}</strong></td><td>{evidence}</td></tr>\n"
            );
        }
        html + "</table>\n"
    }

    fn requirements(&self) -> String {
        if self.requirements.is_empty() {
            return String::new();
        }
        let lines = Requirement::by_line(self.requirements).map(|parts| escaped(&parts[0].text));
        format!(
            "<p>The certificate proves every one of these requirements.</p>\n{}",
            code_block(lines)
        )
    }

    fn claims(&self) -> String {
        let claims = &self.verified.claims;
        let mut html = "<ol>\n".to_owned();
        for claim in claims.iter().take(CLAIMS) {
            html += &format!("<li>{}</li>\n", self.claim(claim));
        }
        html += "</ol>";
        if claims.len() > CLAIMS {
            let more = claims.len() - CLAIMS;
            html += &format!("<p>And {more} more claims, which the command below lists.</p>");
        }
        html
    }

    /// The answer comes first, so that shortening a long question cannot hide it.
    fn claim(&self, claim: &Proved) -> String {
        let model = &self.subject.model;
        let code = |text: &str| format!("<code>{}</code>", inline(text));
        let exactly = "The reachable configurations are <strong>exactly</strong>";
        match claim {
            Proved::ExactSet(sets) if !sets.is_empty() => {
                format!("{exactly} the {} linear sets below.", sets.len())
            }
            Proved::ExactPieces(pieces) if !pieces.is_empty() => match pieces.len() {
                1 => format!("{exactly} those of the piece below."),
                several => format!("{exactly} those of the {several} pieces below."),
            },
            Proved::Answer {
                text,
                example: Some((state, counters)),
                ..
            } => {
                let example = code(&model.show_configuration(*state, counters));
                format!("<strong>Reachable:</strong> {example} meets {}", code(text))
            }
            Proved::Answer { text, .. } => format!(
                "<strong>Unreachable:</strong> no reachable configuration meets {}",
                code(text)
            ),
            Proved::Maximum {
                text,
                value: Some(value),
                ..
            } => format!("<strong>The maximum is {value}</strong> for {}", code(text)),
            Proved::Maximum { text, .. } => format!("<strong>Unbounded:</strong> {}", code(text)),
            Proved::AlwaysReachable {
                text,
                counterexample: Some((state, counters)),
                ..
            } => {
                let start = code(&model.show_configuration(*state, counters));
                format!(
                    "<strong>Not always reachable:</strong> {start} is reachable, and leads to nothing that meets {}",
                    code(text)
                )
            }
            Proved::AlwaysReachable { text, .. } => format!(
                "<strong>Always reachable:</strong> every reachable configuration leads to one that meets {}",
                code(text)
            ),
            _ => format!("It holds that {}.", encode_safe(&claim_text(model, claim))),
        }
    }

    fn checks(&self) -> String {
        let verified = self.verified;
        let solver = match (verified.by_z3, verified.by_witness == verified.obligations) {
            (0, _) => "No solver was used.",
            (_, true) => "z3 proved again what the witnesses prove.",
            (_, false) => "z3 is trusted, for the obligations that the witnesses did not prove.",
        };
        let importer = if self.subject.net.is_some() {
            ", and the translation of the net"
        } else {
            ""
        };
        let rows = [
            ("What ran", checks_text(verified)),
            (
                "What is trusted",
                format!(
                    "The crates bvass-checker and bvass-certificate with their dependencies{importer}. {solver} The program that made the certificate is not trusted, and the plots and listings here are illustrations."
                ),
            ),
            (
                "Model SHA-256",
                format!("{} (of its canonical form)", verified.model),
            ),
            ("Certificate SHA-256", verified.certificate.to_string()),
            (
                "Versions",
                format!(
                    "bvass {}, certificate format {}, z3 {}",
                    env!("CARGO_PKG_VERSION"),
                    self.certificate.format_version(),
                    verified.z3_version.as_deref().unwrap_or("absent")
                ),
            ),
        ];
        let mut html = "<table>\n".to_owned();
        for (name, value) in rows {
            let value = encode_safe(&value);
            html += &format!("<tr><th>{name}</th><td>{value}</td></tr>\n");
        }
        html + "</table>\n"
    }

    fn rechecks(&self) -> String {
        let usual = code_block([self.recheck].into_iter());
        let needs_z3 = |invariant: &Invariant| matches!(invariant, Invariant::Formulas(_));
        if self.certificate.invariants.iter().any(needs_z3) {
            return usual
                + "<p>The checker that is proved sound in Coq cannot check it, since an invariant has no witnesses.</p>\n";
        }
        format!(
            "{usual}<p>The checker that is proved sound in Coq checks the same claims. \
             <code>checker/coq/build</code> makes it.</p>\n{}",
            code_block(self.recheck_in_coq.iter())
        )
    }

    fn derivations(&self) -> String {
        let numbered = self.derivations.iter().zip(1_usize..);
        let found = numbered.filter_map(|(derivation, claim)| Some((derivation.as_ref()?, claim)));
        let found = Vec::from_iter(found);
        if found.is_empty() {
            return String::new();
        }
        let parts = found.into_iter().map(|(derivation, claim)| {
            let lines = code_block(text::derivation(self.subject, derivation).lines());
            format!("<h3>For claim {claim}</h3>\n{lines}")
        });
        let parts = within(SECTION_BYTES, "derivations", parts);
        format!("<h2>Derivations</h2>\n{parts}")
    }

    fn model(&self) -> String {
        let model = &self.subject.model;
        let translated = if self.subject.net.is_some() {
            "The net was translated to this model; <code>bvass convert</code> shows how. "
        } else {
            ""
        };
        format!(
            "<h2>The model, as parsed</h2>\n<p>{translated}Counters: {}. States: {}. Rules: {}.</p>\n{}",
            model.counters().len(),
            model.states().len(),
            model.rules().len(),
            code_block(model.to_string().lines()),
        )
    }
}
