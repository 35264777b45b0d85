//! Goals that ask how large a quantity gets, and the claims that answer them.

use bvass_certificate::{
    Argument, BigInt, Certificate, Claim, Invariant, Linear, Model, Quantity, Query, Region, Text,
};

use super::goal::{Goal, whole_state};
use super::show::show_query;

/// A maximum, or finiteness. The reachable set is finite if the sum of all counters has a maximum.
pub struct Bound<'a> {
    /// The position of its goal.
    pub slot: usize,
    /// The quantity as it was asked about. `None` for finiteness.
    pub text: Option<&'a Text>,
    pub quantity: Quantity,
}

/// A value of a quantity, and the step that proves a set reachable whose base has it.
pub type Reached = (BigInt, usize);

/// The bounds among `goals`.
pub fn bounds<'a>(model: &Model, goals: &'a [Goal]) -> Vec<Bound<'a>> {
    let bound = |(slot, goal): (usize, &'a Goal)| {
        let (text, quantity) = match goal {
            Goal::Maximum(text, quantity) => (Some(text), quantity.clone()),
            Goal::Finite => (None, sum_of_counters(model)),
            Goal::Reach(..) | Goal::Always(..) | Goal::ExactSet(_) => return None,
        };
        Some(Bound {
            slot,
            text,
            quantity,
        })
    };
    goals.iter().enumerate().filter_map(bound).collect()
}

/// The sum of all counters, in any state.
pub fn sum_of_counters(model: &Model) -> Quantity {
    let counters = 0..model.counters().len();
    Quantity::in_any_state(Linear {
        constant: BigInt::ZERO,
        coefficients: counters.map(|counter| (counter, BigInt::ONE)).collect(),
    })
}

impl Bound<'_> {
    /// The claim that there is no bound, since a period of step `fact` raises the quantity.
    pub fn unbounded(&self, fact: usize) -> Claim {
        match self.text.cloned() {
            Some(quantity) => Claim::Unbounded { quantity, fact },
            None => Claim::Infinite { fact },
        }
    }

    /// What must be unreachable if `record` is the maximum or, without one, if its state is never reached.
    pub fn beyond(&self, model: &Model, record: Option<&BigInt>) -> Query {
        match (record, self.text) {
            (None, Some(_)) => whole_state(model, self.quantity.state),
            (record, _) => self.quantity.above(record.unwrap_or(&BigInt::ZERO), model),
        }
    }

    /// The claim that follows if `arguments` show invariant 0 to miss all [`beyond`](Self::beyond) `record`.
    pub fn argued(
        &self,
        model: &Model,
        record: Option<Reached>,
        arguments: Vec<Argument>,
    ) -> Claim {
        let invariant = 0;
        match (self.text.cloned(), record) {
            (Some(quantity), Some((value, fact))) => Claim::ArguedMaximum {
                quantity,
                value,
                fact,
                invariant,
                arguments,
            },
            (Some(_), None) => Claim::ArguedUnreachable {
                query: show_query(model, &self.beyond(model, None)),
                invariant,
                arguments,
            },
            (None, record) => Claim::ArguedFinite {
                invariant,
                bound: record.map_or(BigInt::ZERO, |(value, _)| value),
                arguments,
            },
        }
    }

    /// Whether a refutation of a greater value, which rests on `proof`, gives a claim.
    ///
    /// Finiteness follows only from an invariant with arguments, or from sets without periods.
    pub fn follows_from(&self, proof: &Certificate) -> bool {
        let is_point = |set: &Region| proof.period_sets[set.periods].is_empty();
        let shows_finiteness = |invariant: &Invariant| match invariant {
            Invariant::Sets { sets, .. } => sets.iter().all(is_point),
            other => !matches!(other, Invariant::Formulas(_)),
        };
        self.text.is_some() || proof.invariants.iter().all(shows_finiteness)
    }

    /// The claim that [follows](Self::follows_from) from a `refutation` of all [`beyond`](Self::beyond) `record`.
    pub fn claim_from(&self, model: &Model, refutation: Claim, record: Option<Reached>) -> Claim {
        match (refutation, self.text.cloned(), record) {
            (Claim::ArguedUnreachable { arguments, .. }, _, record) => {
                self.argued(model, record, arguments)
            }
            (
                Claim::Unreachable {
                    invariant, cases, ..
                },
                Some(quantity),
                Some((value, fact)),
            ) => Claim::Maximum {
                quantity,
                value,
                fact,
                invariant,
                cases,
            },
            (Claim::Unreachable { invariant, .. }, None, _) => Claim::Finite { invariant },
            // The state is never reached.
            (refutation, ..) => refutation,
        }
    }
}
