//! The inequalities that have been found to hold at every reachable marking. Questions share them.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Formula, Linear};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::constant_in;
use super::phases::Phase;
use crate::model::goal::Goal;
use crate::proof::argue::{Inequality, formula};
use crate::transform::flat::{Entry, FlatNet, Term, Transition, narrowed, negated};

/// Each is kept by every transition that is not dead.
pub struct Pool<'a> {
    net: &'a FlatNet<'a>,
    pub terms: IndexSet<Term, FxBuildHasher>,
    /// The factors of the questions' atoms, with either sign. The checker compares terms as they are
    /// written, so an inequality with such factors could change the truth of a target unasked.
    reserved: FxHashSet<Vec<Entry>>,
}

/// Where a term is in the pool, which has it `scale` times.
pub struct Pooled {
    pub number: usize,
    pub scale: i64,
}

impl<'a> Pool<'a> {
    pub fn new(net: &'a FlatNet, goals: &[Goal]) -> Self {
        let mut atoms: Vec<&Linear> = Vec::new();
        for goal in goals {
            match goal {
                Goal::Reach(_, query) => atoms.extend(query.formula.atoms()),
                Goal::Maximum(_, quantity) => atoms.push(&quantity.term),
                Goal::Finite | Goal::Always(..) | Goal::ExactSet(_) => {}
            }
        }
        let factors = atoms.iter().filter_map(|atom| narrowed(&atom.coefficients));
        let reserved = factors.filter(|factors| !factors.is_empty());
        Pool {
            net,
            terms: IndexSet::default(),
            reserved: reserved
                .flat_map(|factors| [negated(&factors), factors])
                .collect(),
        }
    }

    /// Adds a multiple of `term`, unless its factors would be huge.
    pub fn add(&mut self, term: &Term) -> Option<Pooled> {
        for scale in 1.. {
            let scaled = term.times(scale)?;
            let (counters, _) = self.net.split(&scaled.factors);
            if counters
                .iter()
                .any(|factor| i32::try_from(factor.value).is_err())
            {
                break;
            }
            if !self.reserved.contains(counters) {
                let (number, _) = self.terms.insert_full(scaled);
                return Some(Pooled { number, scale });
            }
        }
        None
    }

    /// What `term` says about the counters in `state`, which is no passage.
    pub fn in_state(&self, term: &Term, state: usize) -> Linear {
        Linear {
            constant: constant_in(self.net, term, state).into(),
            coefficients: self.net.counters(&term.factors),
        }
    }

    /// `term` in every state. In a passage it counts the tokens that have been taken too.
    pub fn inequality(&self, term: &Term) -> Inequality {
        let net = self.net;
        let states = 0..net.model.states().len();
        let constant = |state| BigInt::from(constant_in(net, term, state));
        let mut constants = Vec::from_iter(states.map(constant));
        for passage in &net.passages {
            constants[passage.state] = term.at(&passage.taken).into();
        }
        Inequality {
            factors: net.counters(&term.factors),
            constants,
        }
    }

    /// The inequalities `numbers`, in every state.
    pub fn inequalities(&self, numbers: &BTreeSet<usize>) -> Vec<Inequality> {
        let terms = numbers.iter().map(|&number| &self.terms[number]);
        terms.map(|term| self.inequality(term)).collect()
    }

    /// For each state, the formula that has the inequalities `numbers` and `phases`.
    pub fn formulas(&self, numbers: &BTreeSet<usize>, phases: &[Phase]) -> Vec<Formula> {
        let choice =
            |phase: &Phase| [&phase.before, &phase.after].map(|term| self.inequality(term));
        let choices = Vec::from_iter(phases.iter().map(choice));
        let inequalities = self.inequalities(numbers);
        let model = self.net.model;
        let states = 0..model.states().len();
        states
            .map(|state| formula(model, state, &inequalities, &choices))
            .collect()
    }

    /// Makes the inequalities `numbers` an invariant, with `phases`. If a dead transition would break one,
    /// adds that some places stay empty: one that it needs, and one for each transition that gives to those.
    pub fn complete(&mut self, numbers: &mut BTreeSet<usize>, phases: &[Phase]) -> Option<()> {
        let net = self.net;
        let mut givers = vec![Vec::new(); net.places.len()];
        let mut pending = Vec::new();
        for dead in &net.dead {
            for entry in &dead.transition.postset {
                givers[entry.place].push(dead);
            }
            let terms = numbers.iter().map(|&number| &self.terms[number]);
            let mut terms = terms.chain(phases.iter().map(|phase| &phase.before));
            if !terms.all(|term| keeps(&dead.transition, term)) {
                pending.push(dead);
            }
        }
        let mut empty = BTreeSet::new();
        while let Some(dead) = pending.pop() {
            let mut guard = dead.transition.guard.iter();
            if !guard.any(|need| empty.contains(&need.place)) {
                empty.insert(dead.empty_place);
                pending.extend(&givers[dead.empty_place]);
            }
        }
        if !empty.is_empty() {
            numbers.insert(self.add(&Term::no_tokens_in(empty))?.number);
        }
        Some(())
    }
}

/// Whether `term` holds after `transition` if it did before. A term with a constant is a trap.
fn keeps(transition: &Transition, term: &Term) -> bool {
    let is_refilled = || term.constant < 0 && term.at(&transition.postset) >= 0;
    term.slope(&transition.change) >= 0 || is_refilled()
}
