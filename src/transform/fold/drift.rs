//! The state equation of a system, which ignores that counters must stay natural.

use bvass_certificate::{BigInt, Vector};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Every reachable configuration is its state's anchor plus a sum of the periods.
pub struct Drift {
    /// `None` for a state that no rule reaches.
    pub anchors: Vec<Option<Vector>>,
    pub periods: IndexSet<Vector, FxBuildHasher>,
}

impl Drift {
    /// `rules` are inputs, output and displacement. Each comes after one that gives each of its inputs.
    pub fn of<'a>(
        states: usize,
        rules: impl Iterator<Item = (&'a [usize], usize, &'a Vector)>,
    ) -> Drift {
        let mut drift = Drift {
            anchors: vec![None; states],
            periods: IndexSet::default(),
        };
        for (inputs, output, displacement) in rules {
            let sum = drift.image(inputs, displacement);
            let anchor = drift.anchors[output].get_or_insert_with(|| sum.clone());
            let period = sum.plus(&anchor.times(&BigInt::NEG_ONE));
            if !period.entries().is_empty() {
                drift.periods.insert(period);
            }
        }
        drift
    }

    /// `displacement` plus the anchors of `inputs`.
    pub fn image(&self, inputs: &[usize], displacement: &Vector) -> Vector {
        inputs
            .iter()
            .filter_map(|&input| self.anchors[input].as_ref())
            .fold(displacement.clone(), |sum, anchor| sum.plus(anchor))
    }
}
