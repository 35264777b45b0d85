//! The search through cases. It guesses atoms that would help the point in hand, and infers what
//! they force.
//!
//! A contradiction is traced back to the latest guess that it uses, whose opposite is then a proved
//! fact. Guesses and inferences that no contradiction uses are left out of the argument.

use std::collections::BTreeSet;

use bvass_certificate::{Argument, BigInt, Linear, Move};
use rustc_hash::FxHashSet;

use super::Meeting;
use super::arithmetic::{Arithmetic, Lemma};
use super::atoms::{Atoms, GIVEN, Known, Literal};
use super::circuit::{Circuit, Falsity};
use super::ladders::Ladders;
use crate::ticks::{Counted, Ticker};

/// Gates that are evaluated, or entries of an outline that are copied, in the time of one tick.
const ENTRIES_PER_TICK: usize = 12;
/// Ticks for writing one move, whose terms are big integers.
const TICKS_PER_MOVE: usize = 6;

/// Knows more about the variables than the problem says.
pub trait Oracle {
    /// Why `terms` cannot all hold, if it finds that they cannot.
    fn object(&mut self, terms: &[Linear]) -> Counted<Option<Objection>>;
}

#[derive(Default)]
pub struct Objection {
    /// The positions of the terms that it needs.
    pub used: BTreeSet<usize>,
    /// They end a branch in which those are given, with whatever the oracle's owner will give first.
    pub moves: Vec<Move>,
}

/// One or more moves. They are spelled out only if they end up in the argument.
#[derive(Clone, Copy)]
enum Outline {
    Split(Literal),
    /// A formula has the wrong value.
    Close,
    /// The moves of this lemma.
    Lemma(usize),
    /// The terms of these literals add up to a negative constant.
    Clash([Literal; 2]),
}

/// A proof that some atoms cannot all have the values that they have now.
struct Contradiction {
    atoms: FxHashSet<usize>,
    /// Last move first, since a proof grows at its start.
    outline: Vec<Outline>,
}

/// Why a literal holds. Each reason but a guess is a contradiction with its opposite.
enum Reason {
    Guess,
    /// This one is worked out only if it is needed.
    Formulas,
    Lemma(usize),
    /// This parallel literal is stronger.
    Implied(Literal),
    Refuted(Contradiction),
}

struct Assignment {
    literal: Literal,
    reason: Reason,
}

/// Where a case stands after one move of the search.
enum Progress {
    Narrowed,
    Closed(Contradiction),
    Solved,
}

pub struct Cases<'a> {
    atoms: &'a Atoms,
    circuit: &'a Circuit,
    ticker: &'a Ticker<'a>,
    arithmetic: Arithmetic<'a>,
    ladders: Ladders,
    /// For each atom, its value in the case at hand.
    known: Vec<Option<Known>>,
    /// The literals that make that case, in order.
    trail: Vec<Assignment>,
    /// All that the arithmetic has shown. Many cases fail for the same reason.
    lemmas: Vec<Lemma>,
}

impl<'a> Cases<'a> {
    pub fn new(
        atoms: &'a Atoms,
        circuit: &'a Circuit,
        given: Vec<Option<Known>>,
        variables: usize,
        ticker: &'a Ticker,
    ) -> Counted<Self> {
        Ok(Cases {
            atoms,
            circuit,
            ticker,
            arithmetic: Arithmetic::new(atoms, variables, ticker)?,
            ladders: Ladders::of(atoms, &given),
            known: given,
            trail: Vec::new(),
            lemmas: Vec::new(),
        })
    }

    pub fn decide(mut self, mut oracle: Option<&mut dyn Oracle>) -> Counted<Meeting> {
        loop {
            let progress = match (self.advance()?, &mut oracle) {
                (Progress::Solved, Some(oracle)) => self.consult(*oracle)?,
                (progress, _) => progress,
            };
            match progress {
                Progress::Narrowed => {}
                Progress::Solved => return Ok(Meeting::Met(self.arithmetic.point())),
                Progress::Closed(contradiction) => {
                    if let Some(outline) = self.jump_back(contradiction)? {
                        return self.spell_out(&outline).map(Meeting::Missed);
                    }
                }
            }
        }
    }

    /// Takes the cheapest way forward: by the formulas, by lemmas, by arithmetic, or by a guess.
    fn advance(&mut self) -> Counted<Progress> {
        let in_case = self.falsity()?;
        if self.circuit.is_false(&in_case) {
            return Ok(Progress::Closed(self.by_formulas(&in_case)));
        }
        let before = self.trail.len();
        for literal in self.circuit.forced(&in_case) {
            if self.known[literal.atom].is_none() {
                self.assign(literal, Reason::Formulas);
            }
        }
        if let Some(lemma) = self.apply_lemmas()? {
            return Ok(Progress::Closed(self.by_lemma(lemma)));
        }
        if self.trail.len() > before {
            return Ok(Progress::Narrowed);
        }
        if let Some(lemma) = self.arithmetic.repair(&self.known)? {
            return self.learn(lemma);
        }
        let Some(culprit) = self.circuit.culprit(&in_case, &self.at_point()?) else {
            return Ok(Progress::Solved);
        };
        let middle = self.ladders.middle(culprit.atom, &self.known);
        let guess = middle.map_or(culprit, |atom| Literal {
            atom,
            value: self.arithmetic.holds(atom),
        });
        self.assign(guess, Reason::Guess);
        Ok(Progress::Narrowed)
    }

    /// Asks `oracle` about the literals that make the formulas true at the point.
    fn consult(&mut self, oracle: &mut dyn Oracle) -> Counted<Progress> {
        let reasons = self.circuit.reasons(&self.at_point()?);
        let terms = Vec::from_iter(reasons.iter().map(|&literal| self.atoms.term(literal)));
        self.ticker.tick((TICKS_PER_MOVE * terms.len()) as u64)?;
        let Some(Objection { used, moves }) = oracle.object(&terms)? else {
            return Ok(Progress::Solved);
        };
        let mut literals = Vec::new();
        for literal in used.into_iter().map(|position| reasons[position]) {
            match self.known[literal.atom] {
                Some(Known { since: GIVEN, .. }) => continue,
                Some(_) => {}
                None => self.assign(literal, Reason::Guess),
            }
            literals.push(literal);
        }
        self.learn(Lemma { literals, moves })
    }

    /// Keeps `lemma`, which closes the case at hand.
    fn learn(&mut self, lemma: Lemma) -> Counted<Progress> {
        self.ticker
            .tick((TICKS_PER_MOVE * lemma.moves.len()) as u64)?;
        self.lemmas.push(lemma);
        Ok(Progress::Closed(self.by_lemma(self.lemmas.len() - 1)))
    }

    /// Which gates are false at the point.
    fn at_point(&self) -> Counted<Falsity> {
        self.falsity_if(|atom| Some(Known::at(GIVEN, self.arithmetic.holds(atom))))
    }

    /// Which gates are false in this case.
    fn falsity(&self) -> Counted<Falsity> {
        self.falsity_if(|atom| self.known[atom])
    }

    /// The charge includes a second pass over the gates.
    fn falsity_if(&self, known: impl Fn(usize) -> Option<Known>) -> Counted<Falsity> {
        let passes = 2 * self.circuit.size() / ENTRIES_PER_TICK;
        self.ticker.tick(4 + passes as u64)?;
        Ok(self.circuit.falsity(known))
    }

    /// Adds `literal` to the case, with the parallel literals that it implies.
    fn assign(&mut self, literal: Literal, reason: Reason) {
        self.push(literal, reason);
        for atom in self.ladders.implied(literal, &self.known) {
            self.push(Literal { atom, ..literal }, Reason::Implied(literal));
        }
    }

    fn push(&mut self, literal: Literal, reason: Reason) {
        let is_implied = matches!(reason, Reason::Implied(_));
        self.trail.push(Assignment { literal, reason });
        self.known[literal.atom] = Some(Known {
            value: literal.value,
            since: self.trail.len(),
            is_implied,
        });
    }

    /// Infers the opposite of each literal that a lemma alone lacks. Returns a lemma that lacks none.
    fn apply_lemmas(&mut self) -> Counted<Option<usize>> {
        self.ticker.tick(self.lemmas.len() as u64 / 4)?;
        for number in 0..self.lemmas.len() {
            let value = |literal: &Literal| self.known[literal.atom].map(|known| known.value);
            let literals = self.lemmas[number].literals.iter();
            let mut lacking = literals.filter(|literal| value(literal) != Some(literal.value));
            match (lacking.next(), lacking.next()) {
                (None, _) => return Ok(Some(number)),
                (Some(&only), None) if value(&only).is_none() => {
                    self.assign(!only, Reason::Lemma(number));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    fn by_formulas(&self, falsity: &Falsity) -> Contradiction {
        Contradiction {
            atoms: self.circuit.blame(falsity).into_iter().collect(),
            outline: vec![Outline::Close],
        }
    }

    fn by_lemma(&self, number: usize) -> Contradiction {
        let literals = self.lemmas[number].literals.iter();
        Contradiction {
            atoms: literals.map(|literal| literal.atom).collect(),
            outline: vec![Outline::Lemma(number)],
        }
    }

    /// Goes back to the latest guess that `contradiction` uses, and takes its opposite.
    /// If it uses none, returns the whole proof.
    fn jump_back(&mut self, mut contradiction: Contradiction) -> Counted<Option<Vec<Outline>>> {
        while let Some(Assignment { literal, reason }) = self.trail.pop() {
            self.known[literal.atom] = None;
            if !contradiction.atoms.contains(&literal.atom) {
                continue;
            }
            let opposite = match reason {
                Reason::Guess => {
                    self.assign(!literal, Reason::Refuted(contradiction));
                    return Ok(None);
                }
                Reason::Formulas => self.against(!literal)?,
                Reason::Lemma(number) => self.by_lemma(number),
                Reason::Implied(stronger) => Contradiction {
                    atoms: FxHashSet::from_iter([stronger.atom, literal.atom]),
                    outline: vec![Outline::Clash([stronger, !literal])],
                },
                Reason::Refuted(opposite) => opposite,
            };
            let entries = opposite.outline.len() + 4 * opposite.atoms.len();
            self.ticker.tick(2 + (entries / ENTRIES_PER_TICK) as u64)?;
            contradiction = contradiction.after(literal, opposite);
        }
        Ok(Some(contradiction.outline))
    }

    /// Why the formulas rule out `literal`, whose atom is open.
    fn against(&mut self, literal: Literal) -> Counted<Contradiction> {
        self.known[literal.atom] = Some(Known::at(self.trail.len() + 1, literal.value));
        let falsity = self.falsity()?;
        self.known[literal.atom] = None;
        Ok(self.by_formulas(&falsity))
    }

    fn spell_out(&self, outline: &[Outline]) -> Counted<Argument> {
        let mut moves = Vec::new();
        for entry in outline.iter().rev() {
            let before = moves.len();
            match *entry {
                Outline::Split(literal) => moves.push(Move::Split(self.atoms.term(literal))),
                Outline::Close => moves.push(Move::Close),
                Outline::Clash(literals) => {
                    let summands = literals.map(|literal| (BigInt::ONE, self.atoms.term(literal)));
                    moves.extend([Move::Cut(summands.into()), Move::Close]);
                }
                Outline::Lemma(number) => moves.extend_from_slice(&self.lemmas[number].moves),
            }
            let size: usize = moves[before..].iter().map(terms_of).sum();
            self.ticker.tick((TICKS_PER_MOVE * size) as u64)?;
        }
        Ok(Argument {
            quotients: Vec::new(),
            moves,
        })
    }
}

/// About how many short terms it takes to write `next`.
fn terms_of(next: &Move) -> usize {
    match next {
        Move::Cut(summands) => summands.len().div_ceil(2),
        _ => 1,
    }
}

impl Contradiction {
    /// This proof without the need for `literal`, whose opposite is ruled out first by `opposite`.
    fn after(mut self, literal: Literal, opposite: Contradiction) -> Contradiction {
        if !opposite.atoms.contains(&literal.atom) {
            return opposite;
        }
        self.atoms.extend(opposite.atoms);
        self.atoms.remove(&literal.atom);
        self.outline.extend(opposite.outline);
        self.outline.push(Outline::Split(!literal));
        self
    }
}
