//! From the facts that some proofs rest on to an invariant of clauses about the model, and an argument for each.

use std::collections::BTreeSet;

use bvass_certificate::{Argument, Bound, Clauses, Hints, Inference, Lemma, Move, Vector};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::facts::{Basis, Facts, Literal, Variable, side_of};
use super::prover::Proof;
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Transition, widened};
use crate::transform::reduce::Reduced;

/// Ticks for writing and checking one bound or hint.
const TICKS_PER_ENTRY: usize = 12;

/// An invariant, and for each proof its arguments.
pub struct Written {
    pub invariant: Clauses,
    pub arguments: Vec<Vec<Argument>>,
}

/// The terms and clauses of the invariant, over the places of the original net.
#[derive(Default)]
struct Lifted {
    terms: IndexSet<Vec<Entry>, FxBuildHasher>,
    /// The term of each variable of the facts.
    term_of: FxHashMap<usize, usize>,
    /// For each place, the terms of clauses that have it, with its factor.
    columns: FxHashMap<usize, Vec<(usize, i64)>>,
    /// For each side of those terms, the clauses that fail if it falls too low.
    users: FxHashMap<usize, Vec<usize>>,
    /// The clauses that do not just compare one term with 0.
    not_additive: Vec<usize>,
    /// Their literals are about `terms`.
    clauses: Vec<Vec<Literal>>,
}

struct Writer<'a> {
    reduced: &'a Reduced<'a>,
    net: &'a FlatNet<'a>,
    facts: &'a Facts,
    ticker: &'a Ticker<'a>,
    lifted: Lifted,
    /// The number in the certificate of each fact that has one so far.
    numbers: FxHashMap<usize, usize>,
    /// For each place that stays empty, the number of the clause that says so.
    empty: FxHashMap<usize, usize>,
}

pub fn write(
    reduced: &Reduced,
    facts: &Facts,
    proofs: &[&Proof],
    ticker: &Ticker,
) -> Counted<Written> {
    let mut writer = Writer {
        reduced,
        net: reduced.original,
        facts,
        ticker,
        lifted: Lifted::default(),
        numbers: FxHashMap::default(),
        empty: FxHashMap::default(),
    };
    let used = cone(facts, proofs.iter().copied().flatten().copied(), |_| true);
    for &fact in &used {
        writer.lift_terms(fact)?;
    }
    let is_inductive = |&fact: &usize| matches!(facts[fact].basis, Basis::Inductive(_));
    let (clauses, mut lemmas): (Vec<_>, Vec<_>) = used.into_iter().partition(is_inductive);
    lemmas.retain(|&fact| !facts.is_about_target(fact));
    for &fact in &clauses {
        writer.add_clause(fact);
    }
    writer.add_siphon();
    let first_lemma = writer.lifted.clauses.len();
    writer
        .numbers
        .extend(lemmas.iter().copied().zip(first_lemma..));

    let as_bounds = |clause: &Vec<Literal>| clause.iter().copied().map(bound).collect();
    let invariant = Clauses {
        offsets: writer.offsets(),
        terms: writer.lifted.terms.iter().map(|it| widened(it)).collect(),
        clauses: writer.lifted.clauses.iter().map(as_bounds).collect(),
        lemmas: lemmas.iter().map(|&fact| writer.lemma(fact)).collect(),
        closure: writer.closure(&clauses)?,
    };
    let first_own = first_lemma + lemmas.len();
    let mut argue = |proof: &&Proof| {
        let of_state = proof.iter().map(|&last| writer.argument(last, first_own));
        of_state.collect()
    };
    let arguments = proofs.iter().map(&mut argue).collect();
    Ok(Written {
        invariant,
        arguments,
    })
}

/// The facts that `roots` rest on through facts that are `wanted`, in order. They are all wanted.
fn cone(
    facts: &Facts,
    roots: impl IntoIterator<Item = usize>,
    is_wanted: impl Fn(usize) -> bool,
) -> BTreeSet<usize> {
    let mut cone = BTreeSet::new();
    let mut pending = Vec::from_iter(roots);
    while let Some(fact) = pending.pop() {
        if is_wanted(fact) && cone.insert(fact) {
            pending.extend(facts[fact].premises());
        }
    }
    cone
}

fn bound(literal: Literal) -> Bound {
    Bound {
        term: literal.variable(),
        is_upper: literal.is_upper(),
        value: literal.signed(literal.least).into(),
    }
}

/// `literal`, about another `variable`.
fn renamed(literal: Literal, variable: usize) -> Literal {
    let side = side_of(variable, literal.is_upper());
    Literal { side, ..literal }
}

impl Writer<'_> {
    /// Adds the terms of `fact`, with the sums that the reduced places stand for.
    fn lift_terms(&mut self, fact: usize) -> Counted {
        let fact = &self.facts[fact];
        let mut entries = fact.literals.len() + fact.premises().count();
        for variable in fact.literals.iter().map(|literal| literal.variable()) {
            if let Some(factors) = self.facts.factors(variable)
                && !self.lifted.term_of.contains_key(&variable)
            {
                let factors = self.reduced.lift_term(factors);
                let factors = factors.ok_or_else(|| Error::unsupported("a weight is too large"))?;
                entries += factors.len();
                let (term, _) = self.lifted.terms.insert_full(factors);
                self.lifted.term_of.insert(variable, term);
            }
        }
        self.ticker.tick((TICKS_PER_ENTRY * entries) as u64)
    }

    fn add_clause(&mut self, fact: usize) {
        let lift = |&literal: &Literal| renamed(literal, self.lifted.term_of[&literal.variable()]);
        let clause = self.facts[fact].literals.iter().map(lift).collect();
        self.numbers.insert(fact, self.lifted.add(clause));
    }

    /// If a dead transition puts a clause at risk, adds that some places stay empty: one that it needs, and one for each
    /// transition that gives to those.
    fn add_siphon(&mut self) {
        let net = self.net;
        let mut producers: FxHashMap<usize, Vec<_>> = FxHashMap::default();
        let mut pending = Vec::new();
        for dead in &net.dead {
            for token in &dead.transition.postset {
                producers.entry(token.place).or_default().push(dead);
            }
            if !self.lifted.at_risk(&dead.transition).is_empty() {
                pending.push(dead);
            }
        }
        while let Some(dead) = pending.pop() {
            if self.barring(&dead.transition).is_none() {
                let place = dead.empty_place;
                let (term, _) = self
                    .lifted
                    .terms
                    .insert_full(vec![Entry { place, value: 1 }]);
                let clause = self.lifted.add(vec![Literal::at_most(term, 0)]);
                self.empty.insert(place, clause);
                pending.extend(producers.remove(&place).unwrap_or_default());
            }
        }
    }

    /// A clause by which a place that `transition` needs is empty.
    fn barring(&self, transition: &Transition) -> Option<usize> {
        let mut needs = transition.guard.iter();
        needs.find_map(|need| self.empty.get(&need.place).copied())
    }

    /// For each state, what its markings have beside the counters, in the places that a term has.
    fn offsets(&self) -> Vec<Vector> {
        let mut is_mentioned = vec![false; self.net.places.len()];
        for factor in self.lifted.terms.iter().flatten() {
            is_mentioned[factor.place] = true;
        }
        let offset = |state: usize| {
            let mut offset = self.net.offset(state);
            offset.retain(|token| is_mentioned[token.place]);
            widened(&offset)
        };
        (0..self.net.model.states().len()).map(offset).collect()
    }

    /// For each rule, the hints for the clauses that it puts at risk. The first of those are the facts `clauses`.
    fn closure(&self, clauses: &[usize]) -> Counted<Vec<Vec<Hints>>> {
        let net = self.net;
        let mut hinted = FxHashMap::default();
        for (clause, &fact) in clauses.iter().enumerate() {
            if let Basis::Inductive(hints) = &self.facts[fact].basis {
                let entries = hints.iter();
                hinted.extend(entries.map(|it| ((clause, it.transition), self.numbers[&it.fact])));
            }
        }
        let mut closure = vec![Vec::new(); net.model.rules().len()];
        let mut write = |transition: &Transition, hint: &dyn Fn(usize) -> Option<usize>| {
            let at_risk = self.lifted.at_risk(transition);
            let entries = transition.guard.len() + transition.postset.len() + 4 * at_risk.len();
            let witnesses = at_risk
                .into_iter()
                .map(|clause| Vec::from_iter(hint(clause)));
            // In a passage the point is still the marking before, so only the second rule moves it.
            closure[transition.second_rule.unwrap_or(transition.rule)] = witnesses.collect();
            self.ticker.tick((TICKS_PER_ENTRY * entries) as u64)
        };
        for (number, transition) in net.transitions.iter().enumerate() {
            let image = self.reduced.image(number);
            if transition.graft.is_none() {
                write(transition, &|clause| hinted.get(&(clause, image?)).copied())?;
            }
        }
        for dead in &net.dead {
            let barring = self.barring(&dead.transition);
            write(&dead.transition, &|_| barring)?;
        }
        Ok(closure)
    }

    /// `fact`, without saying that the target is not assumed. An argument does assume it.
    fn lemma(&self, fact: usize) -> Lemma {
        let fact = &self.facts[fact];
        let lift = |&literal: &Literal| {
            let term = match self.facts.variables[literal.variable()] {
                Variable::Term(_) => self.lifted.term_of[&literal.variable()],
                Variable::Gate { number, .. } => self.lifted.terms.len() + number,
                Variable::Root { .. } => return None,
            };
            Some(bound(renamed(literal, term)))
        };
        let inference = match &fact.basis {
            Basis::Sum(multiples) => {
                Inference::Sum(multiples.iter().map(|&it| it.into()).collect())
            }
            Basis::Target(clause) => Inference::Target(*clause),
            Basis::Propagation(_) | Basis::Inductive(_) => {
                Inference::Propagation(fact.premises().map(|it| self.numbers[&it]).collect())
            }
        };
        Lemma {
            bounds: fact.literals.iter().filter_map(lift).collect(),
            inference,
        }
    }

    /// The lemmas about a target that `last` rests on, numbered from `first`, and then the empty clause.
    fn argument(&mut self, last: usize, first: usize) -> Argument {
        let own = cone(self.facts, [last], |fact| self.facts.is_about_target(fact));
        self.numbers.extend(own.iter().copied().zip(first..));
        let mut lemmas = Vec::from_iter(own.iter().map(|&fact| self.lemma(fact)));
        // If nothing at all is reachable, the empty clause is a lemma of the invariant.
        if lemmas.is_empty() {
            lemmas.push(Lemma {
                bounds: Vec::new(),
                inference: Inference::Propagation(vec![self.numbers[&last]]),
            });
        }
        let moves = lemmas.into_iter().map(|lemma| Move::Lemma(lemma.into()));
        Argument {
            quotients: Vec::new(),
            moves: moves.collect(),
        }
    }
}

impl Lifted {
    /// Adds a clause, and returns its number.
    fn add(&mut self, clause: Vec<Literal>) -> usize {
        let number = self.clauses.len();
        for literal in &clause {
            let sides = [literal.side, literal.side ^ 1];
            if !sides.iter().any(|side| self.users.contains_key(side)) {
                for factor in &self.terms[literal.variable()] {
                    let column = self.columns.entry(factor.place).or_default();
                    column.push((literal.variable(), factor.value));
                }
            }
            self.users.entry(literal.side).or_default().push(number);
        }
        if !matches!(clause[..], [Literal { least: 0, .. }]) {
            self.not_additive.push(number);
        }
        self.clauses.push(clause);
        number
    }

    /// The clauses for which the checker wants hints, in order.
    fn at_risk(&self, transition: &Transition) -> Vec<usize> {
        let mut moves: FxHashMap<usize, i128> = FxHashMap::default();
        for entry in &transition.change {
            for &(term, factor) in self.columns.get(&entry.place).into_iter().flatten() {
                *moves.entry(term).or_default() += i128::from(factor) * i128::from(entry.value);
            }
        }
        let mut at_risk = Vec::new();
        if transition.inputs != 1 {
            at_risk.extend(&self.not_additive);
        }
        for (term, distance) in moves.into_iter().filter(|&(_, distance)| distance != 0) {
            let falling = side_of(term, distance > 0);
            at_risk.extend(self.users.get(&falling).into_iter().flatten());
        }
        at_risk.sort_unstable();
        at_risk.dedup();
        at_risk
    }
}
