//! The parts of a report that open on demand: the checks, the claims, the invariants and the model.

use bvass_checker::Proved;
use bvass_checker::cli::{checks_text, claim_text};
use maud::{Markup, html};

use super::Report;
use super::blocks::{code_block, inline, on_demand};
use super::figure::Figures;
use crate::proof::check::needs_solver;

/// The most claims that are spelled out.
const CLAIMS: usize = 200;

impl Report<'_> {
    /// An exact set is the strongest invariant, and has a section of its own.
    pub(super) fn appendix(&self, figures: &Figures, has_exact_set: bool) -> Markup {
        let invariants = if has_exact_set {
            None
        } else {
            self.invariants()
        };
        let picture = if self.subject.net.is_some() {
            "The whole net"
        } else {
            "The states and rules"
        };
        html! {
            h2 #proof { "The proof" }
            details.printed {
                summary { "How it was checked, and how to check it again" }
                (self.checks())
                (self.rechecks())
            }
            "\n"
            div.unprinted {
                (on_demand("The claims, as the certificate states them", self.claims()))
                @if let Some(invariants) = invariants { (on_demand("Invariants", invariants)) }
                @if let Some(overview) = figures.overview() { (on_demand(picture, overview)) }
                (on_demand("The model, as parsed", self.model()))
            }
        }
    }

    fn claims(&self) -> Markup {
        let claims = &self.audit.verified.claims;
        html! {
            ol { @for claim in claims.iter().take(CLAIMS) { li { (self.claim(claim)) } "\n" } }
            @if claims.len() > CLAIMS {
                p.cut { "And " (claims.len() - CLAIMS) " more claims, which the command above lists." }
            }
        }
    }

    /// The answer comes first, so that shortening a long question cannot hide it.
    fn claim(&self, claim: &Proved) -> Markup {
        let model = &self.subject.model;
        let code = |text: &str| html! { code { (inline(text)) } };
        let exactly = html! { "The reachable configurations are " strong { "exactly" } };
        html! {
            @match claim {
                Proved::ExactSet(sets) if sets.len() == 1 => {
                    (exactly) " the linear set above."
                }
                Proved::ExactSet(sets) if !sets.is_empty() => {
                    (exactly) " the " (sets.len()) " linear sets above."
                }
                Proved::ExactPieces(pieces) if pieces.len() == 1 => {
                    (exactly) " those of the piece above."
                }
                Proved::ExactPieces(pieces) if !pieces.is_empty() => {
                    (exactly) " those of the " (pieces.len()) " pieces above."
                }
                Proved::Answer { text, example: Some((state, counters)), .. } => {
                    strong { "Reachable:" } " " (code(&model.show_configuration(*state, counters)))
                    " meets " (code(text))
                }
                Proved::Answer { text, .. } => {
                    strong { "Unreachable:" } " no reachable configuration meets " (code(text))
                }
                Proved::Maximum { text, value: Some(value), .. } => {
                    strong { "The maximum is " (value) } " for " (code(text))
                }
                Proved::Maximum { text, .. } => { strong { "Unbounded:" } " " (code(text)) }
                Proved::AlwaysReachable { text, counterexample: Some((state, counters)), .. } => {
                    strong { "Not always reachable:" } " " (code(&model.show_configuration(*state, counters)))
                    " is reachable, and leads to nothing that meets " (code(text))
                }
                Proved::AlwaysReachable { text, .. } => {
                    strong { "Always reachable:" }
                    " every reachable configuration leads to one that meets " (code(text))
                }
                _ => { "It holds that " (claim_text(model, claim)) "." }
            }
        }
    }

    fn checks(&self) -> Markup {
        let verified = &self.audit.verified;
        let solver = match (verified.by_z3, verified.by_witness == verified.obligations) {
            (0, _) => "No solver was used.",
            (_, true) => "z3 proved again what the witnesses prove.",
            (_, false) => "z3 is trusted, for the obligations that the witnesses did not prove.",
        };
        html! {
            dl {
                dt { "What ran" }
                dd { (checks_text(verified)) }
                dt { "What is trusted" }
                dd {
                    "The crates bvass-checker and bvass-certificate with their dependencies"
                    @if self.subject.net.is_some() { ", and the translation of the net" }
                    ". " (solver) " The program that made the certificate is not trusted. "
                    "The explanations, runs, pictures and listings here are illustrations."
                }
                dt { "Model SHA-256" }
                dd { code { (verified.model) } " (of its canonical form)" }
                dt { "Certificate SHA-256" }
                dd { code { (verified.certificate) } }
                dt { "Versions" }
                dd {
                    "bvass " (env!("CARGO_PKG_VERSION"))
                    ", certificate format " (self.certificate.format_version())
                    ", z3 " (verified.z3_version.as_deref().unwrap_or("absent"))
                }
            }
        }
    }

    fn rechecks(&self) -> Markup {
        html! {
            p {
                "This command checks the certificate again."
                @if self.audit.failure.is_some() {
                    " Since the demands are not met, it does not exit with 0. "
                    "Without them, it lists what is proved."
                }
            }
            (code_block([self.invocation.check(self.subject)].iter()))
            @if needs_solver(self.certificate) {
                p { "The checker that is proved sound in Coq cannot check it, since an invariant has no witnesses." }
            } @else {
                p {
                    "The checker that is proved sound in Coq checks the same claims. "
                    code { "checker/coq/build" } " makes it."
                }
                (code_block(self.invocation.check_in_coq(self.subject).iter()))
            }
        }
    }

    fn model(&self) -> Markup {
        let model = &self.subject.model;
        html! {
            p {
                @if self.subject.net.is_some() {
                    "The net was translated to this model; " code { "bvass convert" } " shows how. "
                }
                "Counters: " (model.counters().len())
                ". States: " (model.states().len())
                ". Rules: " (model.rules().len()) "."
            }
            (code_block(model.to_string().lines()))
        }
    }
}
