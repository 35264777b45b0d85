//! The verdicts of a report: a row for each demand, and a card for each that has something to show.

use std::collections::BTreeSet;

use maud::{Markup, PreEscaped, html};

use super::Report;
use super::blocks::{SECTION_BYTES, claim_numbers, inline, on_demand, prose, within};
use super::figure::Figures;
use crate::audit::{Demand, Evidence, Finding, Origin, Status};
use crate::frontend::net::Outcome;
use crate::output::soundness::headline;
use crate::soundness::Verdict;

/// A longer formula opens on demand.
const LONGEST_FORMULA: usize = 200;
/// The characters of such a formula that serve as its title.
const TITLE_LENGTH: usize = 60;
/// Findings are left out once their runs and pictures take this many bytes.
const CARD_BYTES: usize = 2_000_000;
/// Up to so many plain answers show their runs at once, unless something fails.
const FEW_ANSWERS: usize = 3;

/// A demand, with all that is known of it.
#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    /// Its position among the demands, from 1.
    number: usize,
    pub demand: &'a Demand,
    pub finding: &'a Finding,
    pub evidence: &'a Evidence,
}

impl Report<'_> {
    /// With those that fail first.
    pub(super) fn entries(&self) -> Vec<Entry<'_>> {
        let entry = |position: usize| Entry {
            number: position + 1,
            demand: &self.audit.checklist.demands[position],
            finding: &self.audit.findings[position],
            evidence: &self.evidence[position],
        };
        self.audit.by_urgency().into_iter().map(entry).collect()
    }

    pub(super) fn count(&self, status: Status) -> usize {
        let findings = self.audit.findings.iter();
        findings.filter(|finding| finding.status == status).count()
    }

    pub(super) fn verdicts(&self, figures: &Figures) -> Markup {
        let entries = self.entries();
        if let [only] = entries[..] {
            return self.card(only, figures, true);
        }
        let has_card = |entry: &Entry| match entry.evidence {
            Evidence::None | Evidence::LeftOut => {
                entry.finding.status == Status::Fails && !self.asked(*entry, figures).is_empty()
            }
            _ => true,
        };
        let with_cards = Vec::from_iter(entries.iter().copied().filter(has_card));
        let are_answers_open = self.count(Status::Fails) == 0 && with_cards.len() <= FEW_ANSWERS;
        let mut linked = BTreeSet::new();
        let cards = with_cards.into_iter().map(|entry| {
            linked.insert(entry.number);
            let is_open = match entry.finding.status {
                Status::Fails => true,
                Status::Answered => are_answers_open,
                Status::Unknown | Status::Holds => false,
            };
            self.card(entry, figures, is_open)
        });
        let cards = within(CARD_BYTES, "runs and pictures", cards);
        let row = |entry: &Entry| self.row(*entry, figures, linked.contains(&entry.number));
        html! {
            @if !entries.is_empty() {
                div.verdicts { (within(2 * SECTION_BYTES, "verdicts", entries.iter().map(row))) }
            }
            (cards)
        }
    }

    fn row(&self, entry: Entry, figures: &Figures, has_card: bool) -> Markup {
        html! {
            div class={ "row " (entry.finding.status.word()) } {
                (badge(entry.demand, entry.finding))
                div {
                    p.title { (title(entry.demand)) }
                    (subtitle(entry.demand))
                    p {
                        (self.sentence(entry, figures)) " "
                        @if has_card { a.unprinted href={ "#finding-" (entry.number) } { "Show it." } " " }
                        (source(entry.demand, entry.finding))
                    }
                }
            }
            "\n"
        }
    }

    fn card(&self, entry: Entry, figures: &Figures, is_open: bool) -> Markup {
        let heading =
            html! { (badge(entry.demand, entry.finding)) " " span.title { (title(entry.demand)) } };
        let body = html! {
            (subtitle(entry.demand))
            p.lead { (self.sentence(entry, figures)) " " (source(entry.demand, entry.finding)) }
            (self.illustration(entry, figures))
        };
        let class = format!("card {}", entry.finding.status.word());
        let id = format!("finding-{}", entry.number);
        html! {
            @if is_open {
                section class=(class) id=(id) { h2 { (heading) } (body) }
            } @else {
                details class={ (class) " unprinted" } { summary { (heading) } div id=(id) { (body) } }
            }
            "\n"
        }
    }

    /// What the answer means, in one sentence.
    fn sentence(&self, entry: Entry, figures: &Figures) -> Markup {
        let Entry {
            demand, finding, ..
        } = entry;
        let names = figures.narrator.as_ref().map(|narrator| narrator.names());
        let plain = match (entry.evidence, names, finding.status) {
            (Evidence::Flaw(Verdict::DeadTransitions(dead)), Some(names), _) => {
                return PreEscaped(names.dead_transitions(dead));
            }
            (Evidence::Flaw(Verdict::BadRun(run)), ..) => headline(run).to_owned(),
            (.., Status::Unknown) => match demand.obstacle() {
                Some(reason) => format!("It cannot be asked: {reason}"),
                None => "The certificate does not settle it.".to_owned(),
            },
            (.., Status::Holds) if demand.is_soundness() => {
                "It can always finish, leaves no work behind, and has no task that never runs."
                    .to_owned()
            }
            _ => match (&finding.remark, finding.decisive) {
                (Some(remark), _) => format!("Reason: {remark}."),
                (None, Some(_)) => self.meaning(demand, finding),
                (None, None) => {
                    "The certificate has a claim for each place or transition.".to_owned()
                }
            },
        };
        html! {
            (inline(&plain))
            @if matches!(entry.evidence, Evidence::LeftOut) { " Its run is left out, since the report has many." }
        }
    }

    /// What the answer to the decisive question means for the demand.
    fn meaning(&self, demand: &Demand, finding: &Finding) -> String {
        let noun = if self.subject.net.is_some() {
            "marking"
        } else {
            "configuration"
        };
        // The question of a property may be about the negation of its condition, as for `EF AG C`.
        // So its sentence must not speak of "such a marking".
        let is_property = demand.id().is_some();
        match (&finding.grounds[0].outcome, finding.status) {
            (Outcome::Reachable | Outcome::NotAlwaysReachable, status) if is_property => {
                let verb = if status == Status::Holds {
                    "shows"
                } else {
                    "breaks"
                };
                format!("There is a run that {verb} it.")
            }
            (Outcome::Unreachable | Outcome::AlwaysReachable, status) if is_property => {
                let verb = if status == Status::Holds {
                    "breaks"
                } else {
                    "shows"
                };
                format!("No run {verb} it.")
            }
            (Outcome::Reachable, Status::Fails) => "There is a run that breaks it.".to_owned(),
            (Outcome::Reachable, _) => format!("There is a run to such a {noun}."),
            (Outcome::Unreachable, Status::Holds) => "No run breaks it.".to_owned(),
            (Outcome::Unreachable, _) => format!("No run leads to such a {noun}."),
            (Outcome::AlwaysReachable, _) => format!("Every run can go on to such a {noun}."),
            (Outcome::NotAlwaysReachable, _) => {
                format!("There is a run after which no such {noun} can be reached.")
            }
            (Outcome::Maximum(value), _) => format!("The largest value is {value}."),
            (Outcome::Unbounded, _) => "It grows without bound.".to_owned(),
            _ => format!("The reachable set is {}.", finding.answer),
        }
    }
}

/// The verdict. Its sign tells it apart without colour.
fn badge(demand: &Demand, finding: &Finding) -> Markup {
    let is_property = demand.id().is_some();
    let text = match finding.status {
        Status::Fails if is_property => "✗ FALSE".to_owned(),
        Status::Holds if is_property => "✓ TRUE".to_owned(),
        Status::Fails => "✗ Fails".to_owned(),
        Status::Holds => "✓ Holds".to_owned(),
        Status::Unknown => "? Not proved".to_owned(),
        Status::Answered => inline(
            &finding
                .answer
                .replace("-reachable", " reachable")
                .replace("not-", "not "),
        ),
    };
    html! { span.badge { (text) } }
}

/// What its author calls a demand: by its id, or else by its comment, or else as it is written.
fn title(demand: &Demand) -> Markup {
    html! {
        @if let Some(id) = demand.id() {
            (inline(id))
        } @else if demand.is_soundness() && demand.origin == Origin::Certificate {
            "Soundness"
        } @else if !demand.comment.is_empty() {
            (prose(&demand.comment))
        } @else if is_long(&demand.wording) {
            code { (inline(&format!("{:.TITLE_LENGTH$} …", demand.wording))) }
        } @else {
            code { (inline(&demand.wording)) }
        }
    }
}

/// All of a demand that its title does not say.
fn subtitle(demand: &Demand) -> Markup {
    let is_property = demand.id().is_some();
    let has_comment = !demand.comment.is_empty();
    let formula = html! { p.formula { code { (inline(&demand.wording)) } } };
    html! {
        @if is_property && has_comment { p { (prose(&demand.comment)) } }
        @if is_long(&demand.wording) {
            (on_demand("The formula", formula))
        } @else if (is_property || has_comment) && !demand.wording.is_empty() {
            (formula)
        }
    }
}

fn is_long(formula: &str) -> bool {
    formula.chars().nth(LONGEST_FORMULA).is_some()
}

/// Where a demand is written, and which claims settle it.
fn source(demand: &Demand, finding: &Finding) -> Markup {
    let grounds = finding.grounds.iter().filter_map(|ground| ground.evidence);
    let claims = finding
        .decisive
        .map_or_else(|| grounds.collect(), |claim| BTreeSet::from([claim]));
    let mut parts = Vec::new();
    if let Origin::Line(number) = demand.origin {
        parts.push(format!("line {number}"));
    }
    if !claims.is_empty() {
        parts.push(claim_numbers(&Vec::from_iter(claims)));
    }
    html! { @if !parts.is_empty() { span.source { "(" (parts.join("; ")) ")" } } }
}
