//! The words in which these proofs are written.

use bvass_certificate::{
    Argument, Bound, Certificate, Clauses, Hints, Inference, Invariant, Lemma, Move,
};
use bvass_checker::Vector;

use crate::examples::{about, by, unreachable};
use crate::support::Proof;

pub fn at_least(term: usize, value: i64) -> Bound {
    Bound {
        term,
        is_upper: false,
        value: value.into(),
    }
}

pub fn at_most(term: usize, value: i64) -> Bound {
    Bound {
        is_upper: true,
        ..at_least(term, value)
    }
}

fn lemma(bounds: &[Bound], inference: Inference) -> Lemma {
    Lemma {
        bounds: bounds.to_vec(),
        inference,
    }
}

pub fn by_sum(bounds: &[Bound], multiples: &[i64]) -> Lemma {
    let multiples = multiples.iter().map(|&multiple| multiple.into());
    lemma(bounds, Inference::Sum(multiples.collect()))
}

pub fn by_hints(bounds: &[Bound], hints: &[usize]) -> Lemma {
    lemma(bounds, Inference::Propagation(hints.to_vec()))
}

pub fn of_target(bounds: &[Bound], clause: usize) -> Lemma {
    lemma(bounds, Inference::Target(clause))
}

pub fn lemmas(lemmas: &[Lemma]) -> Argument {
    let moves = lemmas.iter().map(|lemma| Move::Lemma(lemma.clone().into()));
    by(&Vec::from_iter(moves))
}

/// The target is `bound`, which is lemma `first`, and it conflicts with `clause`.
pub fn against(bound: Bound, first: usize, clause: usize) -> Argument {
    lemmas(&[of_target(&[bound], 0), by_hints(&[], &[first, clause])])
}

/// The hints of one rule.
pub fn hints(for_each_clause: &[&[usize]]) -> Vec<Hints> {
    for_each_clause.iter().map(|it| it.to_vec()).collect()
}

/// The term that adds up these variables.
pub fn total(variables: impl IntoIterator<Item = usize>) -> Vector {
    variables.into_iter().map(|it| (it, 1.into())).collect()
}

/// A proof with this invariant, and a claim that rests on nothing but its closure.
pub fn closed(model: &str, mut invariant: Clauses) -> Proof {
    // The target `false` is the atom -1, which a term without factors spells.
    let absurd = at_least(invariant.terms.len(), 1);
    invariant.terms.push(Vector::default());
    let first = invariant.clauses.len() + invariant.lemmas.len();
    let argument = lemmas(&[of_target(&[absurd], 0), by_hints(&[], &[first])]);
    let proof = about(model);
    let states = proof.model.states().len();
    proof
        .resting_on(Invariant::Clauses(invariant.into()))
        .claiming(unreachable("*: false", &vec![argument; states]))
}

/// Invariant 0.
pub fn clauses_of(certificate: &mut Certificate) -> &mut Clauses {
    match &mut certificate.invariants[0] {
        Invariant::Clauses(clauses) => clauses,
        other => panic!("{other:?} has no clauses"),
    }
}

impl Proof {
    pub fn with_clauses(&self, change: impl FnOnce(&mut Clauses)) -> Proof {
        self.with(|it| change(clauses_of(it)))
    }

    /// With only the claim that `query`, which has one state, is unreachable by `argued`.
    pub fn refuting(&self, query: &str, argued: &[Lemma]) -> Proof {
        self.claiming(unreachable(query, &[lemmas(argued)]))
    }

    /// z3 alone finds the question about `place` satisfiable.
    #[track_caller]
    pub fn z3_rejects(&self, place: &str) {
        self.z3_says(&format!(
            "rejected: {place}: z3 finds that it does not follow from what its witness names"
        ));
    }
}
