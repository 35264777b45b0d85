//! Bound propagation on *parallel* atoms, which differ only in their constants. A *ladder* is a long
//! sorted list of them, as in a target that lists many values of one counter.
//!
//! Guessing them one after the other would take a case for every pair. Guessing the middle one
//! settles half of the others in either case, so the search bisects.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::atoms::{Atoms, Known, Literal};
use super::valuation::Valuation;
use crate::tuning::omega::LONG_LADDER;

/// The long lists of parallel atoms.
#[derive(Default)]
pub struct Ladders {
    ladders: Vec<Ladder>,
    rung_of: FxHashMap<usize, Rung>,
}

struct Ladder {
    /// They are sorted by the constants, so an atom implies all later ones.
    rungs: Vec<usize>,
    /// For false and for true, the positions that have been the strongest with that value. The last is the *bound*.
    bounds: [Vec<usize>; 2],
}

impl Ladder {
    /// The positions between the bounds.
    fn open(&self) -> Range<usize> {
        let [below, above] = &self.bounds;
        let start = below.last().map_or(0, |position| position + 1);
        start..above.last().copied().unwrap_or(self.rungs.len())
    }

    /// The strongest atom that has `value`.
    fn bound(&self, value: bool) -> Option<usize> {
        Some(self.rungs[*self.bounds[usize::from(value)].last()?])
    }
}

/// What a new literal does to its ladder.
#[derive(Default)]
pub struct Narrowing {
    /// The atom that the arithmetic no longer needs: the former bound, or the literal's own if it is no stronger.
    pub superseded: Option<usize>,
    /// Open atoms that must have its value too.
    pub implied: Vec<usize>,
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
            let bounds = Default::default();
            all.ladders.push(Ladder { rungs, bounds });
        }
        all
    }

    /// The atoms of each ladder, from the strongest on.
    pub fn all(&self) -> impl Iterator<Item = &[usize]> {
        self.ladders.iter().map(|ladder| &ladder.rungs[..])
    }

    /// The atoms of one ladder.
    pub fn rungs(&self, ladder: usize) -> &[usize] {
        &self.ladders[ladder].rungs
    }

    /// Whether `atom` is in a ladder.
    pub fn contains(&self, atom: usize) -> bool {
        self.rung_of.contains_key(&atom)
    }

    /// The atoms of `ladder` that imply all else that is known of it.
    pub fn bounds(&self, ladder: usize) -> impl Iterator<Item = usize> {
        let bound = move |value| self.ladders[ladder].bound(value);
        [false, true].into_iter().filter_map(bound)
    }

    /// The middle one of the open atoms that are parallel to `atom`, if there are many.
    pub fn middle(&self, atom: usize, in_case: &Valuation) -> Option<usize> {
        let ladder = self.rung_of.get(&atom)?.ladder;
        let open = self.among(ladder, self.ladders[ladder].open(), in_case);
        (open.len() >= LONG_LADDER.get()).then(|| open[open.len() / 2])
    }

    /// Takes note of `literal`, which has just been assigned `in_case`.
    pub fn narrow(&mut self, literal: Literal, in_case: &Valuation) -> Narrowing {
        let Some(&Rung { ladder, position }) = self.rung_of.get(&literal.atom) else {
            return Narrowing::default();
        };
        let open = self.ladders[ladder].open();
        let (is_stronger, implied) = if literal.value {
            (position < open.end, open.start.max(position + 1)..open.end)
        } else {
            (position >= open.start, open.start..open.end.min(position))
        };
        if !is_stronger {
            return Narrowing {
                superseded: Some(literal.atom),
                implied: Vec::new(),
            };
        }
        let superseded = self.ladders[ladder].bound(literal.value);
        self.ladders[ladder].bounds[usize::from(literal.value)].push(position);
        let mut implied = self.among(ladder, implied, in_case);
        if !literal.value {
            implied.reverse();
        }
        Narrowing {
            superseded,
            implied,
        }
    }

    /// Takes back the latest `literal`. Returns the atom that is a bound again in its place, if any.
    pub fn widen(&mut self, literal: Literal) -> Option<usize> {
        let rung = self.rung_of.get(&literal.atom)?;
        let ladder = &mut self.ladders[rung.ladder];
        ladder.bounds[usize::from(literal.value)].pop_if(|bound| *bound == rung.position)?;
        ladder.bound(literal.value)
    }

    /// The atoms at some open `positions` of `ladder`, in order.
    ///
    /// Once few alternatives of a target are left, it is faster to go through those. The atoms of the
    /// others are then left out, since they can no longer matter `in_case`.
    fn among(&self, ladder: usize, positions: Range<usize>, in_case: &Valuation) -> Vec<usize> {
        let rungs = self.rungs(ladder);
        let Some(relevant) = in_case.relevant(positions.len()) else {
            return positions.map(|position| rungs[position]).collect();
        };
        let places = relevant.iter().filter_map(|atom| self.rung_of.get(atom));
        let own = places.filter(|rung| rung.ladder == ladder && positions.contains(&rung.position));
        let mut found = Vec::from_iter(own.map(|rung| rung.position));
        found.sort_unstable();
        found.dedup();
        found.into_iter().map(|position| rungs[position]).collect()
    }
}
