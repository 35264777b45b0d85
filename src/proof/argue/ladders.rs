//! Atoms that differ only in their constants, as in a target that lists many values of one counter.
//!
//! Guessing them one after the other would take a case for every pair. Guessing the middle one
//! settles half of the others in either case, so the search bisects.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::{Atoms, Known, Literal};
use crate::tuning::omega::LONG_LADDER;

/// The long lists of parallel atoms.
#[derive(Default)]
pub struct Ladders {
    /// Each is sorted by the constants, so an atom implies all later ones.
    ladders: Vec<Vec<usize>>,
    rung_of: FxHashMap<usize, Rung>,
}

/// Where an atom is.
#[derive(Clone, Copy)]
struct Rung {
    ladder: usize,
    position: usize,
}

impl Ladders {
    /// Those among the atoms that are not `given`.
    pub fn of(atoms: &Atoms, given: &[Option<Known>]) -> Ladders {
        let open = Vec::from_iter((0..given.len()).filter(|&atom| given[atom].is_none()));
        let mut all = Ladders::default();
        if open.len() < LONG_LADDER.get() {
            return all;
        }
        let mut parallel = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
        for atom in open {
            let direction = &atoms.terms[atom].coefficients;
            parallel.entry(direction).or_default().push(atom);
        }
        parallel.retain(|_, rungs| rungs.len() >= LONG_LADDER.get());
        for (ladder, mut rungs) in parallel.into_values().enumerate() {
            rungs.sort_by_key(|&atom| &atoms.terms[atom].constant);
            for (position, &atom) in rungs.iter().enumerate() {
                all.rung_of.insert(atom, Rung { ladder, position });
            }
            all.ladders.push(rungs);
        }
        all
    }

    /// The middle one of the open atoms that are parallel to `atom`, if there are many.
    pub fn middle(&self, atom: usize, known: &[Option<Known>]) -> Option<usize> {
        let rungs = self.ladders[self.rung_of.get(&atom)?.ladder].iter();
        let open = Vec::from_iter(rungs.filter(|&&rung| known[rung].is_none()));
        (open.len() >= LONG_LADDER.get()).then(|| *open[open.len() / 2])
    }

    /// The open atoms that must have the value of `literal` too.
    pub fn implied(&self, literal: Literal, known: &[Option<Known>]) -> Vec<usize> {
        let Some(&Rung { ladder, position }) = self.rung_of.get(&literal.atom) else {
            return Vec::new();
        };
        let rungs = &self.ladders[ladder];
        let is_open = |&atom: &usize| known[atom].is_none();
        if literal.value {
            rungs[position + 1..]
                .iter()
                .copied()
                .take_while(is_open)
                .collect()
        } else {
            rungs[..position]
                .iter()
                .rev()
                .copied()
                .take_while(is_open)
                .collect()
        }
    }
}
