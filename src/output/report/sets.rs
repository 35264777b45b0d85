//! The sections of a report that show sets: the reachable set, or else the invariants.

use bvass_certificate::text::escaped;
use bvass_certificate::{Claim, Invariant, Region, Text};
use num_traits::Signed;

use super::{Report, SECTION_BYTES, code_block, shortened, within};
use crate::ReachableSet;
use crate::output::{plot, set_text, without_helpers};

/// The most bases or families in one list. A listed set can have millions.
const LISTED: usize = 12;
/// The most pieces of one state. Each is short, and says something new.
const PIECES: usize = 100;
/// Plots are left out once they take this many bytes.
const PLOT_BYTES: usize = 1_500_000;

/// How to read each form of a set.
const ABOUT_LISTS: &str =
    "Each line is every base plus any sum of the periods in <code>{…}*</code>.";
const ABOUT_PIECES: &str = "Each entry is a piece: one point, or all natural values of the counters that meet the condition. \
    A rule count is a natural number.";

impl Report<'_> {
    pub(super) fn exact_set(&self, set: &ReachableSet) -> String {
        let about = match set {
            ReachableSet::Listed(_) => ABOUT_LISTS,
            ReachableSet::Pieces(_) => ABOUT_PIECES,
        };
        format!(
            "<h2>The reachable set</h2>\n{}<p>{about} \
             Long lists are cut short, and entries that others cover may be left out; \
             <code>--json</code> on the command above gives them whole.</p>\n{}",
            self.plots(set, "reachable"),
            self.set_listing(set)
        )
    }

    pub(super) fn invariants(&self) -> String {
        let invariants = &self.certificate.invariants;
        if invariants.is_empty() {
            return String::new();
        }
        let section = |(number, invariant)| {
            let claims = shortened(&self.claims_using(number));
            format!("<h3>For claim {claims}</h3>\n{}", self.invariant(invariant))
        };
        let sections = invariants.iter().enumerate().map(section);
        format!(
            "<h2>Invariants</h2>\n<p>Every rule leads from an invariant into it, so it holds all that is reachable, and maybe more. \
             In a list of sets, <code>{{…}}*</code> is any sum of those vectors.</p>\n{}",
            within(SECTION_BYTES, "invariants", sections)
        )
    }

    /// The numbers, from 1, of the claims that rest on an invariant.
    fn claims_using(&self, invariant: usize) -> String {
        let claims = self.certificate.claims.iter().zip(1_usize..);
        let using = claims.filter(|(claim, _)| invariant_of(claim) == Some(invariant));
        Vec::from_iter(using.map(|(_, number)| number.to_string())).join(", ")
    }

    fn invariant(&self, invariant: &Invariant) -> String {
        match invariant {
            Invariant::Formulas(formulas) | Invariant::ArguedFormulas { formulas, .. } => {
                self.formulas(formulas)
            }
            Invariant::Sets { sets, .. } => self.regions(sets),
            Invariant::Pieces { pieces, .. } => {
                let set = without_helpers(self.subject, ReachableSet::Pieces(pieces.clone()));
                let plots = self.plots(&set, "invariant");
                format!("{plots}<p>{ABOUT_PIECES}</p>\n{}", self.set_listing(&set))
            }
            Invariant::Clauses(clauses) => self.clauses(clauses),
            _ => String::new(),
        }
    }

    fn formulas(&self, formulas: &[Text]) -> String {
        let states = self.subject.shown_states();
        code_block(states.map(|state| escaped(&formulas[state].0)))
    }

    fn regions(&self, regions: &[Region]) -> String {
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
        let plots = is_natural.then(|| self.plots(&set, "invariant"));
        plots.unwrap_or_default() + &self.set_listing(&set)
    }

    fn set_listing(&self, set: &ReachableSet) -> String {
        let most = match set {
            ReachableSet::Listed(_) => LISTED,
            ReachableSet::Pieces(_) => PIECES,
        };
        let states = Vec::from_iter(self.subject.shown_states());
        code_block(set_text(self.subject, set, &states, most).lines())
    }

    /// A picture for each state, so that the page can arrange them.
    fn plots(&self, set: &ReachableSet, legend: &'static str) -> String {
        let model = &self.subject.model;
        let counters = plot::liveliest(model, set);
        let picture = |state: usize| {
            let settings = plot::Settings {
                states: vec![state],
                counters,
                window: None,
                legend,
            };
            plot::svg(model, set, &settings)
        };
        let shown = Vec::from_iter(self.subject.shown_states());
        let pictures = within(PLOT_BYTES, "plots", shown.into_iter().map(picture));
        format!("<div class=\"plots\">\n{pictures}</div>\n")
    }
}

/// The invariant that `claim` rests on, if any.
fn invariant_of(claim: &Claim) -> Option<usize> {
    match claim {
        Claim::ExactSet { invariant, .. }
        | Claim::Unreachable { invariant, .. }
        | Claim::Maximum { invariant, .. }
        | Claim::Finite { invariant }
        | Claim::ArguedUnreachable { invariant, .. }
        | Claim::ArguedMaximum { invariant, .. }
        | Claim::ArguedFinite { invariant, .. } => Some(*invariant),
        _ => None,
    }
}
