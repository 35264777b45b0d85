//! A point that follows the search from case to case, and is moved only where it has to be.
//!
//! The integer solver gets just the variables of the inequalities that the point breaks, and the
//! inequalities among those. So a net of hundreds of places makes problems of a few variables.

use std::collections::BTreeSet;

use bvass_certificate::{Linear, Move, Vector};

use super::atoms::{Atoms, GIVEN, Known, Literal};
use crate::math::Int;
use crate::proof::inequalities::{Form, Outcome, Refutation, complement, solve};
use crate::proof::moves;
use crate::ticks::{Counted, Ticker};

/// Atoms that are looked at in the time of one tick.
const LOOKS_PER_TICK: usize = 16;

/// Literals that cannot all hold beside what is given, and the moves that show it.
pub struct Lemma {
    pub literals: Vec<Literal>,
    pub moves: Vec<Move>,
}

/// An atom's term, in machine integers where they suffice.
struct Row {
    constant: Int,
    entries: Vec<(usize, Int)>,
}

impl Row {
    fn of(term: &Linear) -> Row {
        let entries = term.coefficients.entries().iter();
        Row {
            constant: (&term.constant).into(),
            entries: entries.map(|(i, factor)| (*i, factor.into())).collect(),
        }
    }

    fn variables(&self) -> impl Iterator<Item = usize> {
        self.entries.iter().map(|(variable, _)| *variable)
    }

    fn holds_at(&self, values: &[Int]) -> bool {
        let products = self.entries.iter().map(|(i, factor)| factor * &values[*i]);
        !(products.sum::<Int>() + &self.constant).is_negative()
    }

    /// The row as a form over `variables`, which are in order, if it uses no others.
    fn form(&self, variables: &[usize]) -> Option<Form> {
        let mut form = vec![Int::ZERO; 1 + variables.len()];
        form[0] = self.constant.clone();
        for (variable, factor) in &self.entries {
            form[1 + variables.binary_search(variable).ok()?] = factor.clone();
        }
        Some(form)
    }
}

pub struct Arithmetic<'a> {
    ticker: &'a Ticker<'a>,
    rows: Vec<Row>,
    /// For each variable, the atoms that use it.
    users: Vec<Vec<usize>>,
    /// The point.
    values: Vec<Int>,
    /// For each atom, whether it holds at the point.
    holds: Vec<bool>,
}

/// The known literals that use only some variables, for the integer solver.
struct Part {
    variables: Vec<usize>,
    literals: Vec<Literal>,
    /// One for each literal.
    forms: Vec<Form>,
}

impl<'a> Arithmetic<'a> {
    pub fn new(atoms: &Atoms, variables: usize, ticker: &'a Ticker) -> Counted<Self> {
        let mut rows = Vec::new();
        let mut users = vec![Vec::new(); variables];
        for (atom, term) in atoms.terms.iter().enumerate() {
            ticker.allocate::<(usize, Int)>(term.coefficients.entries().len())?;
            let row = Row::of(term);
            for variable in row.variables() {
                users[variable].push(atom);
            }
            rows.push(row);
        }
        Ok(Arithmetic {
            ticker,
            users,
            values: vec![Int::ZERO; variables],
            holds: rows.iter().map(|row| !row.constant.is_negative()).collect(),
            rows,
        })
    }

    pub fn point(&self) -> Vector {
        self.values.iter().map(Int::big).enumerate().collect()
    }

    /// Whether `atom` holds at the point.
    pub fn holds(&self, atom: usize) -> bool {
        self.holds[atom]
    }

    /// Moves the point to where all that is `known` holds, or shows that there is no such place.
    pub fn repair(&mut self, known: &[Option<Known>]) -> Counted<Option<Lemma>> {
        self.ticker.tick((known.len() / LOOKS_PER_TICK) as u64)?;
        for atom in 0..known.len() {
            if self.is_broken(atom, known)
                && let Some(lemma) = self.mend(atom, known)?
            {
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }

    fn is_broken(&self, atom: usize, known: &[Option<Known>]) -> bool {
        known[atom].is_some_and(|known| !known.is_implied && known.value != self.holds[atom])
    }

    /// Gives `atom` its known value and breaks no other. Each round moves more variables.
    fn mend(&mut self, atom: usize, known: &[Option<Known>]) -> Counted<Option<Lemma>> {
        let mut variables = BTreeSet::from_iter(self.rows[atom].variables());
        loop {
            let users = variables.iter().flat_map(|&variable| &self.users[variable]);
            let mut touched = Vec::from_iter(users.copied());
            self.ticker.tick(8 + touched.len() as u64)?;
            touched.sort_unstable();
            touched.dedup();

            let part = self.part(&variables, &touched, known)?;
            let values = match solve(&part.forms, 1 + variables.len(), self.ticker)? {
                Outcome::Solution(values) => values,
                Outcome::Refuted(refutation) => return Ok(Some(part.lemma(&refutation, known))),
            };
            for (&variable, value) in variables.iter().zip(values.into_iter().skip(1)) {
                self.values[variable] = value;
            }
            for atom in touched {
                self.holds[atom] = self.rows[atom].holds_at(&self.values);
                if self.is_broken(atom, known) {
                    variables.extend(self.rows[atom].variables());
                }
            }
            if variables.len() == part.variables.len() {
                return Ok(None);
            }
        }
    }

    /// The part for `variables`. No atom but those `touched` uses any of them.
    fn part(
        &self,
        variables: &BTreeSet<usize>,
        touched: &[usize],
        known: &[Option<Known>],
    ) -> Counted<Part> {
        let mut part = Part {
            variables: variables.iter().copied().collect(),
            literals: Vec::new(),
            forms: Vec::new(),
        };
        for &atom in touched {
            if let Some(Known {
                value,
                is_implied: false,
                ..
            }) = known[atom]
                && let Some(form) = self.rows[atom].form(&part.variables)
            {
                self.ticker.allocate::<Int>(form.len())?;
                part.literals.push(Literal { atom, value });
                part.forms
                    .push(if value { form } else { complement(&form) });
            }
        }
        Ok(part)
    }
}

impl Part {
    fn lemma(&self, refutation: &Refutation, known: &[Option<Known>]) -> Lemma {
        let used = refutation.assumptions();
        let mut literals = Vec::new();
        for (&literal, form) in self.literals.iter().zip(&self.forms) {
            let is_given = known[literal.atom].is_some_and(|known| known.since == GIVEN);
            if !is_given && used.contains(form) {
                literals.push(literal);
            }
        }
        let mut moves = Vec::new();
        moves::write(refutation, &|form| self.term(form), &mut moves);
        Lemma { literals, moves }
    }

    /// A form as a term in the variables of the whole problem.
    fn term(&self, form: &[Int]) -> Linear {
        let coefficients = form[1..].iter().map(Int::big);
        Linear {
            constant: form[0].big(),
            coefficients: self.variables.iter().copied().zip(coefficients).collect(),
        }
    }
}
