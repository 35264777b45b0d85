//! A formula that a refutation assumes, evaluated incrementally.
//!
//! Each `close` evaluates only the atoms whose terms were given or forgotten since the last one.

use std::collections::HashMap;

use foldhash::fast::RandomState;

use crate::core::circuit::Circuit;
use crate::core::condition::Condition;
use crate::core::context::{Checked, Context, wide};
use crate::core::refutation::Branch;

/// A condition, and the value that it is assumed to have throughout one refutation.
pub struct Assumed<'a> {
    context: &'a Context<'a>,
    condition: Condition<'a>,
    value: bool,
    /// It is made by the first evaluation, which is charged for the whole condition.
    seen: Option<Seen>,
}

/// The condition as it was at the latest evaluation.
struct Seen {
    circuit: Circuit,
    /// How many [changes](Branch::changes) the branch had had.
    changes: usize,
    /// The atoms whose term or complement has some hash.
    atoms_by_hash: HashMap<u64, Vec<usize>, RandomState>,
}

impl<'a> Assumed<'a> {
    pub fn new(context: &'a Context<'a>, condition: Condition<'a>, value: bool) -> Self {
        Assumed {
            context,
            condition,
            value,
            seen: None,
        }
    }

    /// The condition plainly has the other value throughout `branch`, which is the one that it was made in.
    ///
    /// The value of an atom changes only when its term or its complement is given or forgotten.
    pub fn is_contradicted(&mut self, branch: &Branch) -> Checked<bool> {
        let condition = &self.condition;
        let atoms = condition.atoms();
        let changes = branch.changes();
        let (stale, mut work) = match &self.seen {
            Some(seen) if changes.len() - seen.changes < atoms.len() => {
                let changes = &changes[seen.changes..];
                (seen.atoms_among(changes), 1 + wide(changes.len()))
            }
            _ => (Vec::from_iter(0..atoms.len()), condition.work()),
        };
        let mut values = Vec::with_capacity(stale.len());
        for atom in stale {
            work += atoms[atom].words();
            values.push((atom, atoms[atom].value(branch)));
        }
        let new = || Seen::new(condition, self.value);
        let seen = self.seen.get_or_insert_with(new);
        seen.changes = changes.len();
        work += wide(seen.circuit.update(&values));
        // Formats 1 and 2 charge one pass over the condition for each `close`, and their costs must not rise.
        // The true work is a few passes at most.
        self.context.spend(work.min(condition.work()))?;
        Ok(seen.circuit.is_false())
    }
}

impl Seen {
    /// Nothing is seen yet, so all atoms are open.
    fn new(condition: &Condition, value: bool) -> Seen {
        let mut atoms_by_hash = HashMap::<_, Vec<usize>, _>::default();
        for (number, atom) in condition.atoms().iter().enumerate() {
            for hash in atom.hashes() {
                atoms_by_hash.entry(hash).or_default().push(number);
            }
        }
        Seen {
            circuit: Circuit::new(condition.formula(), value),
            changes: 0,
            atoms_by_hash,
        }
    }

    /// The atoms whose term or complement has one of `hashes`. Each comes twice at most.
    fn atoms_among(&self, hashes: &[u64]) -> Vec<usize> {
        let mut hashes = hashes.to_vec();
        hashes.sort_unstable();
        hashes.dedup();
        let lists = hashes
            .iter()
            .filter_map(|hash| self.atoms_by_hash.get(hash));
        lists.flatten().copied().collect()
    }
}
