//! What the card of a finding shows: where its run ends, what is wrong there, and the figure.

use bvass_certificate::Linear;
use bvass_checker::Proved;
use maud::{Markup, PreEscaped, html};

use super::Report;
use super::blocks::inline;
use super::figure::{Figures, Marks};
use super::verdicts::Entry;
use crate::Derivation;
use crate::audit::{Evidence, Status};
use crate::output::diagram::Mark;
use crate::soundness::{Run, Verdict};

/// A question about more places than this marks none of them.
const MOST_ASKED: usize = 12;
/// A marking with up to so many marked places is given whole.
const FEW_MARKED: usize = 5;

impl Report<'_> {
    pub(super) fn illustration(&self, entry: Entry, figures: &Figures) -> Markup {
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

    /// Where `derivation` ends. Of a marking with many tokens, it gives only the places that are `asked` about.
    fn ending(&self, derivation: &Derivation, asked: &Marks, figures: &Figures) -> Markup {
        let last = derivation.conclusion();
        html! {
            @if let Some(narrator) = &figures.narrator {
                @if asked.is_empty() || last.counters.entries().len() <= FEW_MARKED {
                    "The run below ends with " (narrator.marking(&last.counters)) "."
                } @else {
                    @let counts = asked.keys().map(|&place| (place, last.counters.get(place).clone()));
                    "In the places of the question, the run below ends with "
                    (PreEscaped(narrator.names().counts(&Vec::from_iter(counts)))) "."
                }
            } @else {
                "The steps below derive "
                code { (inline(&self.subject.named.show_configuration(last.state, &last.counters))) }
                ". The counters are " code { (inline(&Vec::from_iter(self.subject.model.counters()).join(", "))) } "."
            }
        }
    }

    /// The places that the decisive question is about, if they are few and not all.
    pub(super) fn asked(&self, entry: Entry, figures: &Figures) -> Marks {
        let claim = entry
            .finding
            .decisive
            .map(|claim| &self.audit.verified.claims[claim]);
        let terms: Vec<&Linear> = match claim.filter(|_| self.subject.net.is_some()) {
            Some(Proved::Answer { query, .. } | Proved::AlwaysReachable { query, .. }) => {
                let dividends = query.formula.remainders().map(|(dividend, _)| dividend);
                query.formula.atoms().chain(dividends).collect()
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
