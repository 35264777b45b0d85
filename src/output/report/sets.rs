//! The sections of a report that show sets: the reachable set, or else the invariants.

use bvass_certificate::{Certificate, Claim, Home, Invariant, Region, Stage};
use indexmap::IndexMap;
use maud::{Markup, PreEscaped, html};
use num_traits::Signed;

use super::Report;
use super::blocks::{SECTION_BYTES, claim_numbers, code_block, within};
use crate::ReachableSet;
use crate::output::{plot, set_text, without_helpers};

/// The most bases or families in one list. A listed set can have millions.
const LISTED: usize = 12;
/// The most pieces of one state. Each is short, and says something new.
const PIECES: usize = 100;
/// Plots are left out once they take this many bytes.
const PLOT_BYTES: usize = 1_000_000;

/// How to read each form of a set.
const ABOUT_LISTS: &str = "Each line is every base plus any sum of the periods in {…}*.";
const ABOUT_PIECES: &str = "Each entry is a piece: one point, or all natural values of the counters that meet the condition. \
    A rule count is a natural number.";

impl Report<'_> {
    pub(super) fn exact_set(&self, set: &ReachableSet) -> Markup {
        html! {
            h2 { "The reachable set" }
            (self.plots(set, "reachable"))
            (self.set_listing(set))
            p.cut {
                "Long lists are cut short, and entries that others cover may be left out. "
                "With " code { "--json" } ", the command that checks the certificate gives them whole."
            }
        }
    }

    /// The invariants that the claims rest on, if there are any. Those that read the same are shown once.
    pub(super) fn invariants(&self) -> Option<Markup> {
        let mut users = IndexMap::<usize, Vec<usize>>::new();
        for (position, claim) in self.certificate.claims.iter().enumerate() {
            for invariant in invariants_of(self.certificate, claim) {
                users.entry(invariant).or_default().push(position);
            }
        }
        if users.is_empty() {
            return None;
        }
        let mut users = users.into_iter();
        let mut distinct = IndexMap::<String, Vec<usize>>::new();
        while distinct.keys().map(String::len).sum::<usize>() < SECTION_BYTES
            && let Some((number, claims)) = users.next()
        {
            let shown = self.invariant(&self.certificate.invariants[number]);
            let all = distinct.entry(shown.into_string()).or_default();
            all.extend(claims);
            all.sort_unstable();
            all.dedup();
        }
        Some(html! {
            p { "Every rule leads from an invariant into it, so it holds all that is reachable, and maybe more." }
            @for (shown, claims) in distinct { h3 { "For " (claim_numbers(&claims)) } (PreEscaped(shown)) }
            @if users.len() > 0 { p.cut { (users.len()) " more invariants are left out." } }
        })
    }

    fn invariant(&self, invariant: &Invariant) -> Markup {
        match invariant {
            Invariant::Formulas(formulas) | Invariant::ArguedFormulas { formulas, .. } => {
                self.formulas(formulas)
            }
            Invariant::Sets { sets, .. } => self.regions(sets),
            Invariant::Pieces { pieces, .. } => {
                let set = without_helpers(self.subject, ReachableSet::Pieces(pieces.clone()));
                html! { (self.plots(&set, "invariant")) (self.set_listing(&set)) }
            }
            Invariant::Clauses(clauses) => self.clauses(clauses),
            _ => html! {},
        }
    }

    fn regions(&self, regions: &[Region]) -> Markup {
        let certificate = self.certificate;
        let linear_set = |region: &Region| {
            let numbers = certificate.period_sets[region.periods].iter();
            let periods = numbers.map(|&period| certificate.periods[period].clone());
            (region.state, region.base.clone(), periods.collect())
        };
        let shown = regions
            .iter()
            .filter(|region| self.subject.shows(region.state));
        let states = crate::model::set::grouped(&self.subject.model, shown.map(linear_set));
        // The plot of a list cannot start from a negative counter.
        let is_natural = states
            .iter()
            .flatten()
            .flat_map(|family| family.bases.iter().chain(&family.periods))
            .flat_map(|vector| vector.entries())
            .all(|(_, entry)| entry.is_positive());
        let set = ReachableSet::Listed(states);
        html! {
            @if is_natural { (self.plots(&set, "invariant")) }
            (self.set_listing(&set))
        }
    }

    fn set_listing(&self, set: &ReachableSet) -> Markup {
        let (about, most) = match set {
            ReachableSet::Listed(_) => (ABOUT_LISTS, LISTED),
            ReachableSet::Pieces(_) => (ABOUT_PIECES, PIECES),
        };
        let states = Vec::from_iter(self.subject.shown_states());
        html! {
            p { (about) }
            (code_block(set_text(self.subject, set, &states, most).lines()))
        }
    }

    /// A picture for each state, so that the page can arrange them.
    fn plots(&self, set: &ReachableSet, legend: &'static str) -> Markup {
        let model = &self.subject.named;
        let counters = plot::liveliest(model, set);
        let picture = |state: usize| {
            let settings = plot::Settings {
                states: vec![state],
                counters,
                window: None,
                legend,
            };
            PreEscaped(plot::svg(model, set, &settings))
        };
        let shown = Vec::from_iter(self.subject.shown_states());
        let pictures = within(PLOT_BYTES, "plots", shown.into_iter().map(picture));
        html! { div.plots { (pictures) } }
    }
}

/// The invariants of `certificate` that `claim` rests on.
fn invariants_of(certificate: &Certificate, claim: &Claim) -> Vec<usize> {
    let of_stages = |stages: &[Stage]| {
        let exclusions = stages.iter().filter_map(|stage| stage.stuck.as_ref());
        exclusions.map(|exclusion| exclusion.invariant).collect()
    };
    match claim {
        Claim::ExactSet { invariant, .. }
        | Claim::Unreachable { invariant, .. }
        | Claim::Maximum { invariant, .. }
        | Claim::Finite { invariant }
        | Claim::ArguedUnreachable { invariant, .. }
        | Claim::ArguedMaximum { invariant, .. }
        | Claim::ArguedFinite { invariant, .. } => vec![*invariant],
        Claim::RankedAlwaysReachable { stages, .. } => of_stages(stages),
        Claim::AlwaysReachable { home, .. } => match &certificate.homes[*home] {
            Home::Listed { invariant, .. } => vec![*invariant],
            Home::Ranked { stages, .. } => of_stages(stages),
            _ => Vec::new(),
        },
        _ => Vec::new(),
    }
}
