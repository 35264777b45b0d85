//! Theory lemmas: the conflicts that the arithmetic has found. They are kept, since many cases fail for the same reason.

use std::collections::BTreeSet;
use std::ops::Index;

use bvass_certificate::Move;

use super::atoms::{Known, Literal};

/// Literals that cannot all hold beside what is given, and the moves that show it.
pub struct Lemma {
    pub literals: Vec<Literal>,
    pub moves: Vec<Move>,
}

/// Lemmas, and which of them apply to the case at hand.
pub struct Lemmas {
    all: Vec<Lemma>,
    /// For each atom, the lemmas that have it, and the value that it has there.
    occurrences: Vec<Vec<(usize, bool)>>,
    /// For each lemma, the sum of the [`distance`]s of its literals.
    distances: Vec<usize>,
    /// The lemmas of which all literals hold, except perhaps one that is open.
    applicable: BTreeSet<usize>,
    /// The occurrences that were looked at since the last [`take_work`](Self::take_work).
    work: usize,
}

/// How far an atom whose value is `known` is from having `value`.
fn distance(known: Option<Known>, value: bool) -> usize {
    match known {
        Some(known) if known.value == value => 0,
        None => 1,
        Some(_) => 2,
    }
}

impl Lemmas {
    /// None yet, in a problem of so many `atoms`.
    pub fn new(atoms: usize) -> Lemmas {
        Lemmas {
            all: Vec::new(),
            occurrences: vec![Vec::new(); atoms],
            distances: Vec::new(),
            applicable: BTreeSet::new(),
            work: 0,
        }
    }

    /// Adds `lemma`, all of whose literals hold, and returns its number.
    pub fn add(&mut self, lemma: Lemma) -> usize {
        let number = self.all.len();
        for literal in &lemma.literals {
            self.occurrences[literal.atom].push((number, literal.value));
        }
        self.all.push(lemma);
        self.distances.push(0);
        self.applicable.insert(number);
        number
    }

    /// Takes note that what is known of `atom` has changed from `old` to `new`.
    pub fn change(&mut self, atom: usize, old: Option<Known>, new: Option<Known>) {
        self.work += self.occurrences[atom].len();
        for &(number, value) in &self.occurrences[atom] {
            let before = self.distances[number];
            let after = before + distance(new, value) - distance(old, value);
            self.distances[number] = after;
            if after <= 1 {
                self.applicable.insert(number);
            } else if before <= 1 {
                self.applicable.remove(&number);
            }
        }
    }

    /// The first lemma from `first` on of which all literals hold, except perhaps one that is open.
    pub fn next_applicable(&self, first: usize) -> Option<usize> {
        self.applicable.range(first..).next().copied()
    }

    /// How many occurrences were looked at since the last call.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }
}

impl Index<usize> for Lemmas {
    type Output = Lemma;

    fn index(&self, number: usize) -> &Lemma {
        &self.all[number]
    }
}
