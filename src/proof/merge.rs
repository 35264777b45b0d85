//! One certificate from the proofs of several searches, each of which has numbered its own tables.
//!
//! Pieces and arguments refer to no table: their variables are counts and quotients, by position.
// The certificate's lists may grow, so each match needs a `_` arm. No kind that exists may reach it.
#![deny(clippy::wildcard_enum_match_arm)]

use bvass_certificate::{
    Case, Certificate, Claim, Home, Invariant, Move, Reason, Region, Stage, Step, Vector, Witnesses,
};

use super::facts::{premises, unknown_kind};
use super::moves::terms_of_move;
use super::trim::{steps_of_claim, steps_of_home};

/// Where the tables of one proof start in the merged certificate.
#[derive(Clone, Copy)]
pub struct Offsets {
    periods: usize,
    period_sets: usize,
    steps: usize,
    invariants: usize,
    homes: usize,
}

/// Appends the tables of `proof` to those of `merged`. Its claims are left out.
pub fn append(merged: &mut Certificate, mut proof: Certificate) -> Offsets {
    let offsets = Offsets {
        periods: merged.periods.len(),
        period_sets: merged.period_sets.len(),
        steps: merged.steps.len(),
        invariants: merged.invariants.len(),
        homes: merged.homes.len(),
    };
    if !offsets.are_zero() {
        offsets.tables(&mut proof);
    }
    merged.periods.append(&mut proof.periods);
    merged.period_sets.append(&mut proof.period_sets);
    merged.members.append(&mut proof.members);
    merged.steps.append(&mut proof.steps);
    merged.invariants.append(&mut proof.invariants);
    merged.homes.append(&mut proof.homes);
    offsets
}

impl Offsets {
    fn are_zero(self) -> bool {
        self.periods + self.period_sets + self.steps + self.invariants + self.homes == 0
    }

    /// Renumbers a claim of the appended proof. Its target has so many distinct `mod` terms as `remainders` says.
    /// A claim with stages has a target for each.
    pub fn claim(self, claim: &mut Claim, remainders: &[usize]) {
        for step in steps_of_claim(claim) {
            *step += self.steps;
        }
        let in_target = remainders.first().copied().unwrap_or(0);
        match claim {
            Claim::Reachable { .. } | Claim::Unbounded { .. } | Claim::Infinite { .. } => {}
            Claim::Unreachable {
                invariant, cases, ..
            }
            | Claim::Maximum {
                invariant, cases, ..
            } => {
                *invariant += self.invariants;
                self.cases(cases, in_target);
            }
            Claim::ExactSet { invariant, .. }
            | Claim::Finite { invariant }
            | Claim::ArguedUnreachable { invariant, .. }
            | Claim::ArguedMaximum { invariant, .. }
            | Claim::ArguedFinite { invariant, .. } => *invariant += self.invariants,
            Claim::AlwaysReachable { home, .. } => *home += self.homes,
            Claim::RankedAlwaysReachable { stages, .. } => {
                for (stage, &remainders) in stages.iter_mut().zip(remainders) {
                    self.stage(stage, remainders);
                }
            }
            Claim::NotAlwaysReachable {
                future, witnesses, ..
            } => {
                self.invariant(future);
                self.witnesses(witnesses, in_target);
            }
            _ => unknown_kind("claim"),
        }
    }

    fn home(self, home: &mut Home) {
        for step in steps_of_home(home) {
            *step += self.steps;
        }
        match home {
            Home::Listed { invariant, .. } => *invariant += self.invariants,
            Home::NormalForms(_) => {}
            Home::Ranked { stages, .. } => stages.iter_mut().for_each(|stage| self.stage(stage, 0)),
            _ => unknown_kind("home"),
        }
    }

    /// Renumbers all but the runs of `stage`, whose target has so many `remainders`.
    fn stage(self, stage: &mut Stage, remainders: usize) {
        if let Some(exclusion) = &mut stage.stuck {
            exclusion.invariant += self.invariants;
            self.witnesses(&mut exclusion.witnesses, remainders);
        }
    }

    fn witnesses(self, witnesses: &mut Witnesses, remainders: usize) {
        if let Witnesses::Cases(cases) = witnesses {
            self.cases(cases, remainders);
        }
    }

    fn tables(self, proof: &mut Certificate) {
        for period in proof.period_sets.iter_mut().flatten() {
            *period += self.periods;
        }
        for member in &mut proof.members {
            member.set += self.period_sets;
            member.period += self.periods;
            self.combination(&mut member.sum);
        }
        for step in &mut proof.steps {
            self.step(step);
        }
        for invariant in &mut proof.invariants {
            self.invariant(invariant);
        }
        for home in &mut proof.homes {
            self.home(home);
        }
    }

    fn invariant(self, invariant: &mut Invariant) {
        match invariant {
            Invariant::Sets { sets, cases } => {
                sets.iter_mut().for_each(|set| self.region(set));
                self.cases(cases, 0);
            }
            Invariant::Formulas(_)
            | Invariant::Pieces { .. }
            | Invariant::ArguedFormulas { .. }
            | Invariant::Clauses(_) => {}
            _ => unknown_kind("invariant"),
        }
    }

    fn step(self, step: &mut Step) {
        for premise in premises(step) {
            *premise += self.steps;
        }
        match step {
            Step::Apply { offset, .. } => self.combination(offset),
            Step::Pump { offset, period, .. } => {
                self.combination(offset);
                *period += self.periods;
            }
            Step::Subset {
                offset, periods, ..
            } => {
                self.combination(offset);
                *periods += self.period_sets;
            }
            Step::CoverSet { region, .. } => self.region(region),
            Step::Edge { .. }
            | Step::Then { .. }
            | Step::Repeat { .. }
            | Step::Follow { .. }
            | Step::Image { .. }
            | Step::Iterate { .. }
            | Step::Cover { .. }
            | Step::Induct(_)
            | Step::Select { .. } => {}
            _ => unknown_kind("step"),
        }
    }

    fn region(self, region: &mut Region) {
        region.periods += self.period_sets;
    }

    fn cases(self, cases: &mut [Case], remainders: usize) {
        for Case { region, reason } in cases {
            self.region(region);
            match reason {
                Reason::Inside { offset, .. } => self.combination(offset),
                Reason::Peel { keep } => *keep += self.period_sets,
                Reason::Stride {
                    period, multiple, ..
                } => {
                    *period += self.periods;
                    *multiple += self.periods;
                }
                Reason::Skip { period, .. } => *period += self.periods,
                Reason::Refute(moves) => self.moves(moves, remainders),
                _ => unknown_kind("reason"),
            }
        }
    }

    /// The variables of a refutation are the quotients of the remainders, then the periods' counts.
    fn moves(self, moves: &mut [Move], remainders: usize) {
        for term in moves.iter_mut().flat_map(terms_of_move) {
            self.shift_from(remainders, &mut term.coefficients);
        }
    }

    fn combination(self, combination: &mut Vector) {
        self.shift_from(0, combination);
    }

    /// The indices from `first` on stand for periods.
    fn shift_from(self, first: usize, vector: &mut Vector) {
        let shifted = |index: usize| {
            if index < first {
                index
            } else {
                index + self.periods
            }
        };
        let entries = vector.entries().iter();
        *vector = entries
            .map(|(index, value)| (shifted(*index), value.clone()))
            .collect();
    }
}
