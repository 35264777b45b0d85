//! The search through cases: DPLL(T) with backjumping. It keeps an integer point, guesses an atom for
//! want of which the formulas fail there, and propagates what that forces.
//!
//! A contradiction is traced back to the latest guess that it uses, whose opposite is then a proved
//! fact. Guesses and inferences that no contradiction uses are left out of the argument.

use super::Meeting;
use super::arithmetic::Arithmetic;
use super::atoms::{Atoms, GIVEN, Known, Literal};
use super::balanced::Balanced;
use super::contradiction::Contradiction;
use super::ladders::Ladders;
use super::lemmas::{Lemma, Lemmas};
use super::outline::{Step, TICKS_PER_MOVE, spell_out};
use super::valuation::Valuation;
use crate::ticks::{Counted, Ticker};

/// Gates or lemmas that are updated, or entries of an outline that are copied, in the time of one tick.
const ENTRIES_PER_TICK: usize = 6;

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
    ticker: &'a Ticker<'a>,
    arithmetic: Arithmetic<'a>,
    ladders: Ladders,
    /// For each atom, its value in the case at hand.
    known: Vec<Option<Known>>,
    /// The literals that make that case, in order.
    trail: Vec<Assignment>,
    lemmas: Lemmas,
    /// The formulas throughout that case.
    in_case: Valuation<'a>,
    /// The formulas at the point, as of the latest [`follow_point`](Self::follow_point).
    at_point: Valuation<'a>,
}

impl<'a> Cases<'a> {
    pub fn new(
        atoms: &'a Atoms,
        circuit: &'a Balanced,
        given: Vec<Option<Known>>,
        variables: usize,
        ticker: &'a Ticker,
    ) -> Counted<Self> {
        let ladders = Ladders::of(atoms, &given);
        let arithmetic = Arithmetic::new(atoms, &ladders, &given, variables, ticker)?;
        Ok(Cases {
            atoms,
            ticker,
            in_case: Valuation::new(circuit, |atom| given[atom]),
            at_point: Valuation::new(circuit, |atom| truth_at(&arithmetic, atom)),
            arithmetic,
            ladders,
            lemmas: Lemmas::new(given.len()),
            known: given,
            trail: Vec::new(),
        })
    }

    pub fn decide(mut self) -> Counted<Meeting> {
        loop {
            match self.advance()? {
                Progress::Narrowed => {}
                Progress::Solved => return Ok(Meeting::Met(self.arithmetic.point())),
                Progress::Closed(contradiction) => {
                    if let Some(proof) = self.jump_back(contradiction)? {
                        let argument =
                            spell_out(proof.outline, self.atoms, &self.lemmas, self.ticker)?;
                        return Ok(Meeting::Missed(argument));
                    }
                }
            }
        }
    }

    /// Takes the cheapest way forward: by the formulas, by lemmas, by arithmetic, or by a guess.
    fn advance(&mut self) -> Counted<Progress> {
        self.charge(4)?;
        if let Some(contradiction) = Contradiction::by_formulas(&self.in_case) {
            return Ok(Progress::Closed(contradiction));
        }
        let before = self.trail.len();
        for literal in self.in_case.forced() {
            if self.known[literal.atom].is_none() {
                self.assign(literal, Reason::Formulas);
            }
        }
        if let Some(lemma) = self.apply_lemmas() {
            return Ok(Progress::Closed(self.by_lemma(lemma)));
        }
        if self.trail.len() > before {
            return Ok(Progress::Narrowed);
        }
        if let Some(lemma) = self.arithmetic.repair(&self.known, &self.ladders)? {
            return self.learn(lemma);
        }
        self.follow_point()?;
        let Some(culprit) = self.in_case.culprit(&self.at_point) else {
            return Ok(Progress::Solved);
        };
        let middle = self.ladders.middle(culprit.atom, &self.in_case);
        let guess = middle.map_or(culprit, |atom| Literal {
            atom,
            value: self.arithmetic.holds(atom),
        });
        self.assign(guess, Reason::Guess);
        Ok(Progress::Narrowed)
    }

    /// Keeps `lemma`, which closes the case at hand.
    fn learn(&mut self, lemma: Lemma) -> Counted<Progress> {
        self.ticker
            .tick((TICKS_PER_MOVE * lemma.moves.len()) as u64)?;
        let number = self.lemmas.add(lemma);
        Ok(Progress::Closed(self.by_lemma(number)))
    }

    /// Charges `ticks`, and all updates since the last charge.
    fn charge(&mut self, ticks: usize) -> Counted {
        let work = self.in_case.take_work() + self.at_point.take_work() + self.lemmas.take_work();
        self.ticker.tick((ticks + work / ENTRIES_PER_TICK) as u64)
    }

    /// Brings the formulas at the point up to date.
    fn follow_point(&mut self) -> Counted {
        for atom in self.arithmetic.changes(&self.ladders)? {
            self.at_point.set(atom, truth_at(&self.arithmetic, atom));
        }
        self.charge(4)
    }

    /// Adds `literal` to the case, with the parallel literals that it implies.
    fn assign(&mut self, literal: Literal, reason: Reason) {
        self.push(literal, reason);
        self.arithmetic.suspect(literal.atom);
        let narrowing = self.ladders.narrow(literal, &self.in_case);
        if let Some(atom) = narrowing.superseded {
            self.mark_implied(atom, true);
        }
        for atom in narrowing.implied {
            self.push(Literal { atom, ..literal }, Reason::Implied(literal));
        }
    }

    fn push(&mut self, literal: Literal, reason: Reason) {
        let is_implied = matches!(reason, Reason::Implied(_));
        self.trail.push(Assignment { literal, reason });
        let known = Known {
            value: literal.value,
            since: self.trail.len(),
            is_implied,
        };
        self.set(literal.atom, Some(known));
    }

    /// Takes back `literal`, which was the latest of the trail.
    fn retract(&mut self, literal: Literal) {
        self.set(literal.atom, None);
        if let Some(bound) = self.ladders.widen(literal) {
            self.mark_implied(bound, false);
            self.arithmetic.suspect(bound);
        }
    }

    fn set(&mut self, atom: usize, known: Option<Known>) {
        let old = std::mem::replace(&mut self.known[atom], known);
        self.in_case.set(atom, known);
        self.lemmas.change(atom, old, known);
    }

    fn mark_implied(&mut self, atom: usize, is_implied: bool) {
        if let Some(known) = &mut self.known[atom] {
            known.is_implied = is_implied;
        }
    }

    /// Infers the opposite of each literal that a lemma alone lacks. Returns a lemma that lacks none.
    fn apply_lemmas(&mut self) -> Option<usize> {
        let mut first = 0;
        while let Some(number) = self.lemmas.next_applicable(first) {
            let mut literals = self.lemmas[number].literals.iter();
            let Some(&lacking) = literals.find(|literal| self.known[literal.atom].is_none()) else {
                return Some(number);
            };
            self.assign(!lacking, Reason::Lemma(number));
            first = number + 1;
        }
        None
    }

    /// The contradiction by a lemma, which rests on those of its atoms that are known.
    fn by_lemma(&self, number: usize) -> Contradiction {
        let literals = self.lemmas[number].literals.iter();
        let known = literals.filter_map(|literal| self.known[literal.atom]);
        Contradiction::new(Step::Lemma(number), known.map(|known| known.since))
    }

    /// Goes back to the latest guess that `contradiction` uses, and takes its opposite.
    /// If it uses none, returns the whole proof.
    fn jump_back(&mut self, mut contradiction: Contradiction) -> Counted<Option<Contradiction>> {
        while let Some(Assignment { literal, reason }) = self.trail.pop() {
            let time = self.trail.len() + 1;
            let is_used = contradiction.discharge(time, &self.in_case);
            self.retract(literal);
            if !is_used {
                continue;
            }
            let opposite = match reason {
                Reason::Guess => {
                    self.assign(!literal, Reason::Refuted(contradiction));
                    return Ok(None);
                }
                Reason::Implied(stronger) => {
                    let weaker = literal;
                    let since = self.known[stronger.atom].map_or(GIVEN, |known| known.since);
                    contradiction.begin_with(Step::Weaken { stronger, weaker }, since);
                    self.charge(2)?;
                    continue;
                }
                Reason::Formulas => match self.against(!literal, time) {
                    (opposite, true) => opposite,
                    (earlier, false) => {
                        contradiction = earlier;
                        continue;
                    }
                },
                Reason::Lemma(number) => self.by_lemma(number),
                Reason::Refuted(opposite) => opposite,
            };
            let copied = contradiction.begin_with_case(Step::Split(!literal), opposite);
            self.charge(2 + copied / ENTRIES_PER_TICK)?;
        }
        Ok(Some(contradiction))
    }

    /// Why the formulas rule out `literal`, whose atom is open, at `time`, and whether that needs the literal at all.
    fn against(&mut self, literal: Literal, time: usize) -> (Contradiction, bool) {
        let supposed = Known::at(time, literal.value);
        self.in_case.set(literal.atom, Some(supposed));
        let mut contradiction = Contradiction::by_formulas(&self.in_case)
            .expect("the formulas have forced the opposite literal");
        let is_used = contradiction.discharge(time, &self.in_case);
        self.in_case.set(literal.atom, None);
        (contradiction, is_used)
    }
}

/// The value of `atom` at the point.
fn truth_at(arithmetic: &Arithmetic, atom: usize) -> Option<Known> {
    Some(Known::at(GIVEN, arithmetic.holds(atom)))
}
