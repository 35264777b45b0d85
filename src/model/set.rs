//! The reachable set of a model, in the forms that users get.

use bvass_certificate::{Model, Piece, Vector};
use bvass_checker::Proved;
use indexmap::IndexMap;

/// Every base plus any sum of the periods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// The bases, in increasing order.
    pub bases: Vec<Vector>,
    /// The periods, in increasing order.
    pub periods: Vec<Vector>,
}

/// The reachable set of a model, in one of two forms.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ReachableSet {
    /// For each state of the model, the families whose union is reachable in it.
    Listed(Vec<Vec<Family>>),
    /// The union of these sets with linear constraints.
    Pieces(Vec<Piece>),
}

/// The exact set that one of `claims` gives. Linear sets are grouped by state and periods.
pub fn reachable_set(model: &Model, claims: Vec<Proved>) -> Option<ReachableSet> {
    claims.into_iter().find_map(|claim| match claim {
        Proved::ExactSet(sets) => {
            let parts = sets
                .into_iter()
                .map(|set| (set.state, set.base, set.periods));
            Some(ReachableSet::Listed(grouped(model, parts)))
        }
        Proved::ExactPieces(pieces) => Some(ReachableSet::Pieces(pieces)),
        _ => None,
    })
}

/// Linear sets, each a state, a base and periods, as families for each state.
pub fn grouped(
    model: &Model,
    sets: impl Iterator<Item = (usize, Vector, Vec<Vector>)>,
) -> Vec<Vec<Family>> {
    let mut groups: IndexMap<(usize, Vec<Vector>), Vec<Vector>, rustc_hash::FxBuildHasher> =
        IndexMap::default();
    for (state, base, periods) in sets {
        groups.entry((state, periods)).or_default().push(base);
    }
    let mut states = vec![Vec::new(); model.states().len()];
    for ((state, mut periods), mut bases) in groups {
        bases.sort_by(lexicographic);
        periods.sort_by(lexicographic);
        states[state].push(Family { bases, periods });
    }
    for families in &mut states {
        families.sort_by(|a, b| lexicographic(&a.bases[0], &b.bases[0]));
    }
    states
}

/// The order of natural vectors by their first counter, then their second, and so on.
fn lexicographic(a: &Vector, b: &Vector) -> std::cmp::Ordering {
    let [a, b] = [a, b].map(|vector| {
        vector
            .entries()
            .iter()
            .map(|(counter, value)| (std::cmp::Reverse(counter), value))
    });
    a.cmp(b)
}
