//! What a branch knows of the atoms of a target, kept up to date as forms are assumed and taken back.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::proof::inequalities::{Form, complement};

/// As for the checker, an atom is true if it is evident or assumed, and else false if its complement is.
#[derive(Default)]
pub struct Known {
    /// For each atom.
    truths: Vec<Option<bool>>,
    /// The atoms that are not evident, under the forms that settle them.
    settled_by: FxHashMap<Form, SmallVec<[Setting; 1]>>,
    /// What each change has overwritten.
    trail: Vec<Setting>,
}

#[derive(Clone, Copy)]
struct Setting {
    atom: usize,
    truth: Option<bool>,
}

/// A moment to go back to.
pub struct Mark(usize);

impl Known {
    /// Adds the next atom, with its truth if that is `evident`.
    pub fn push(&mut self, form: &Form, evident: Option<bool>) {
        let atom = self.truths.len();
        self.truths.push(evident);
        if evident.is_none() {
            for (form, truth) in [(form.clone(), true), (complement(form), false)] {
                let truth = Some(truth);
                self.settled_by
                    .entry(form)
                    .or_default()
                    .push(Setting { atom, truth });
            }
        }
    }

    pub fn truth(&self, atom: usize) -> Option<bool> {
        self.truths[atom]
    }

    /// Takes note that `form` is assumed.
    pub fn learn(&mut self, form: &Form) {
        for &Setting { atom, truth } in self.settled_by.get(form).into_iter().flatten() {
            if self.truths[atom] != Some(true) {
                let truth = std::mem::replace(&mut self.truths[atom], truth);
                self.trail.push(Setting { atom, truth });
            }
        }
    }

    pub fn mark(&self) -> Mark {
        Mark(self.trail.len())
    }

    pub fn forget_since(&mut self, Mark(length): Mark) {
        for Setting { atom, truth } in self.trail.drain(length..).rev() {
            self.truths[atom] = truth;
        }
    }
}
