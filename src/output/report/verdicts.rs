//! The head of a report: what fails and what holds, and for each finding what a reader can do about it.

use std::collections::BTreeSet;

use bvass_certificate::Linear;
use bvass_checker::Proved;
use maud::{Markup, PreEscaped, html};

use super::Report;
use super::blocks::{SECTION_BYTES, claim_numbers, inline, on_demand, within};
use super::figure::{Figures, Marks};
use crate::Derivation;
use crate::audit::{Demand, Evidence, Finding, Origin, Status};
use crate::frontend::net::Outcome;
use crate::output::diagram::Mark;
use crate::output::soundness::headline;
use crate::soundness::{Run, Verdict};

/// A longer formula opens on demand.
const LONGEST_FORMULA: usize = 200;
/// Findings are left out once their runs and pictures take this many bytes.
const CARD_BYTES: usize = 2_000_000;
/// Up to so many plain answers show their runs at once, unless something fails.
const FEW_ANSWERS: usize = 3;
/// A question about more places than this marks none of them.
const MOST_ASKED: usize = 12;
/// A marking with up to so many marked places is given whole.
const FEW_MARKED: usize = 5;

pub struct Headline {
    pub text: String,
    status: Status,
}

/// A demand, with all that is known of it.
#[derive(Clone, Copy)]
struct Entry<'a> {
    /// Its position among the demands, from 1.
    number: usize,
    demand: &'a Demand,
    finding: &'a Finding,
    evidence: &'a Evidence,
}

impl Report<'_> {
    fn entries(&self) -> Vec<Entry<'_>> {
        let entry = |position: usize| Entry {
            number: position + 1,
            demand: &self.audit.checklist.demands[position],
            finding: &self.audit.findings[position],
            evidence: &self.evidence[position],
        };
        self.audit.by_urgency().into_iter().map(entry).collect()
    }

    fn count(&self, status: Status) -> usize {
        let findings = self.audit.findings.iter();
        findings.filter(|finding| finding.status == status).count()
    }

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
            @if !preamble.is_empty() { p { (inline(preamble)) } }
            p.checked {
                "Verified certificate: the checker has confirmed each verdict, good or bad. "
                a href="#proof" { "See how." }
            }
            "\n"
        }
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
                (badge(entry))
                div {
                    p.title { (title(entry.demand)) }
                    (subtitle(entry.demand))
                    p {
                        (self.sentence(entry, figures)) " "
                        @if has_card { a.unprinted href={ "#finding-" (entry.number) } { "Show it." } " " }
                        (source(entry))
                    }
                }
            }
            "\n"
        }
    }

    fn card(&self, entry: Entry, figures: &Figures, is_open: bool) -> Markup {
        let heading = html! { (badge(entry)) " " span.title { (title(entry.demand)) } };
        let body = html! {
            (subtitle(entry.demand))
            p.lead { (self.sentence(entry, figures)) " " (source(entry)) }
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
                (None, Some(_)) => self.meaning(entry),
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
    fn meaning(&self, Entry { finding, .. }: Entry) -> String {
        let noun = if self.subject.net.is_some() {
            "marking"
        } else {
            "configuration"
        };
        match (&finding.grounds[0].outcome, finding.status) {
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

    fn illustration(&self, entry: Entry, figures: &Figures) -> Markup {
        match entry.evidence {
            Evidence::Derivation(derivation) => {
                let asked = self.asked(entry, figures);
                html! {
                    p { (self.ending(derivation, &asked, figures)) }
                    (figures.run(derivation, &asked))
                }
            }
            Evidence::Deadlock(run) => self.bad_run(run, figures),
            Evidence::Flaw(Verdict::BadRun(run)) => self.bad_run(run, figures),
            Evidence::Flaw(Verdict::DeadTransitions(dead)) => {
                let mark = |&number: &usize| (figures.diagram.transition(number), Mark::Dead);
                figures.still(&dead.iter().map(mark).collect())
            }
            _ if entry.finding.status == Status::Unknown => html! {},
            _ => figures.still(&self.asked(entry, figures)),
        }
    }

    fn bad_run(&self, run: &Run, figures: &Figures) -> Markup {
        let narrator = figures.narrator.iter();
        html! {
            ul.reasons {
                li { (self.ending(&run.derivation, &Marks::new(), figures)) }
                @for sentence in narrator.flat_map(|it| it.names().causes(run)) { li { (PreEscaped(sentence)) } }
            }
            (figures.run(&run.derivation, &figures.marks_of(run)))
        }
    }

    /// Where `derivation` ends. Of a marking with many tokens, only the places that are `asked` about matter.
    fn ending(&self, derivation: &Derivation, asked: &Marks, figures: &Figures) -> Markup {
        let last = derivation.conclusion();
        html! {
            @if let Some(narrator) = &figures.narrator {
                "The run below ends with "
                @if asked.is_empty() || last.counters.entries().len() <= FEW_MARKED {
                    (narrator.marking(figures.diagram, &last.counters)) "."
                } @else {
                    @let counts = asked.keys().map(|&place| (place, last.counters.get(place).clone()));
                    (PreEscaped(narrator.names().counts(&Vec::from_iter(counts))))
                    ". The other places do not matter to the question."
                }
            } @else {
                "The steps below derive "
                code { (inline(&self.subject.named.show_configuration(last.state, &last.counters))) }
                ". The counters are " code { (inline(&Vec::from_iter(self.subject.model.counters()).join(", "))) } "."
            }
        }
    }

    /// The places that the decisive question is about, if they are few and not all.
    fn asked(&self, entry: Entry, figures: &Figures) -> Marks {
        let claim = entry
            .finding
            .decisive
            .map(|claim| &self.audit.verified.claims[claim]);
        let terms: Vec<&Linear> = match claim.filter(|_| self.subject.net.is_some()) {
            Some(Proved::Answer { query, .. } | Proved::AlwaysReachable { query, .. }) => {
                query.formula.atoms().collect()
            }
            Some(Proved::Maximum { quantity, .. }) => vec![&quantity.term],
            _ => Vec::new(),
        };
        let places = figures.diagram.places();
        let variables = terms.iter().flat_map(|term| term.coefficients.entries());
        let asked = variables
            .map(|(place, _)| *place)
            .filter(|&place| place < places);
        let marks = Marks::from_iter(asked.map(|place| (place, Mark::Asked)));
        if marks.len() > MOST_ASKED || marks.len() == places {
            return Marks::new();
        }
        marks
    }
}

/// The verdict. Its sign tells it apart without colour.
fn badge(
    Entry {
        demand, finding, ..
    }: Entry,
) -> Markup {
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
            (inline(&demand.comment))
        } @else if is_long(&demand.wording) {
            code { (inline(&format!("{:.60} …", demand.wording))) }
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
        @if is_property && has_comment { p { (inline(&demand.comment)) } }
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
fn source(
    Entry {
        demand, finding, ..
    }: Entry,
) -> Markup {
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
