//! A point that follows the search from case to case, and is moved only where it has to be.
//!
//! The integer solver gets just the variables of the inequalities that the point breaks, and the
//! inequalities among those. So a net of hundreds of places makes problems of a few variables.

use std::collections::BTreeSet;

use bvass_certificate::{Linear, Vector};

use super::atoms::{Atoms, GIVEN, Known, Literal};
use super::ladders::Ladders;
use super::lemmas::Lemma;
use crate::math::Int;
use crate::proof::inequalities::{Form, Outcome, Refutation, complement, solve};
use crate::proof::moves;
use crate::ticks::{Counted, Ticker};
use crate::tuning::omega::{CROWDED, RECENT_ATOMS};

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
    /// For each variable, what uses it.
    users: Vec<Vec<User>>,
    /// The point.
    values: Vec<Int>,
    /// The atoms that the point may break. It meets all others that are known.
    suspects: BTreeSet<usize>,
    /// The variables that have changed since the last [`changes`](Self::changes).
    moved: Vec<usize>,
    /// For each ladder, how many of its atoms failed at the point then.
    failing: Vec<usize>,
    /// The atoms that the latest refutations have used, the latest last.
    recent: Vec<usize>,
}

/// A ladder stands for all its atoms, of which only the two bounds constrain the point.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum User {
    Atom(usize),
    Ladder(usize),
}

/// The known literals that use only some variables, for the integer solver.
struct Part {
    variables: Vec<usize>,
    literals: Vec<Literal>,
    /// One for each literal.
    forms: Vec<Form>,
}

impl<'a> Arithmetic<'a> {
    /// The origin, in a problem that has the atoms that are `given`.
    pub fn new(
        atoms: &Atoms,
        ladders: &Ladders,
        given: &[Option<Known>],
        variables: usize,
        ticker: &'a Ticker,
    ) -> Counted<Self> {
        let mut arithmetic = Arithmetic {
            ticker,
            rows: Vec::new(),
            users: vec![Vec::new(); variables],
            values: vec![Int::ZERO; variables],
            suspects: BTreeSet::new(),
            moved: Vec::new(),
            failing: Vec::new(),
            recent: Vec::new(),
        };
        for (atom, term) in atoms.terms.iter().enumerate() {
            ticker.allocate::<(usize, Int)>(term.coefficients.entries().len())?;
            arithmetic.rows.push(Row::of(term));
            if !ladders.contains(atom) {
                arithmetic.add_user(User::Atom(atom), atom);
            }
            if arithmetic.is_broken(atom, given) {
                arithmetic.suspect(atom);
            }
        }
        for (ladder, rungs) in ladders.all().enumerate() {
            arithmetic.add_user(User::Ladder(ladder), rungs[0]);
            arithmetic.failing.push(arithmetic.failing_among(rungs));
        }
        Ok(arithmetic)
    }

    /// Lists `user` under the variables of `atom`.
    fn add_user(&mut self, user: User, atom: usize) {
        for variable in self.rows[atom].variables() {
            self.users[variable].push(user);
        }
    }

    pub fn point(&self) -> Vector {
        self.values.iter().map(Int::big).enumerate().collect()
    }

    /// Whether `atom` holds at the point.
    pub fn holds(&self, atom: usize) -> bool {
        self.rows[atom].holds_at(&self.values)
    }

    /// How many of the `rungs` of a ladder fail at the point. They come first.
    fn failing_among(&self, rungs: &[usize]) -> usize {
        rungs.partition_point(|&atom| !self.holds(atom))
    }

    /// All atoms whose truth at the point has changed since the last call, and perhaps others.
    pub fn changes(&mut self, ladders: &Ladders) -> Counted<Vec<usize>> {
        let mut moved = std::mem::take(&mut self.moved);
        moved.sort_unstable();
        moved.dedup();
        let mut atoms = Vec::new();
        for user in self.users_of(&moved)? {
            match user {
                User::Atom(atom) => atoms.push(atom),
                User::Ladder(ladder) => {
                    let rungs = ladders.rungs(ladder);
                    let now = self.failing_among(rungs);
                    let before = std::mem::replace(&mut self.failing[ladder], now);
                    self.ticker.tick(now.abs_diff(before) as u64)?;
                    atoms.extend(&rungs[now.min(before)..now.max(before)]);
                }
            }
        }
        Ok(atoms)
    }

    /// What uses any of `variables`, each once.
    fn users_of<'v>(&self, variables: impl IntoIterator<Item = &'v usize>) -> Counted<Vec<User>> {
        let lists = variables.into_iter().map(|&variable| &self.users[variable]);
        let mut users = Vec::from_iter(lists.flatten().copied());
        self.ticker.tick(users.len() as u64)?;
        users.sort_unstable();
        users.dedup();
        Ok(users)
    }

    /// Takes note that the point must now meet what is known of `atom`.
    pub fn suspect(&mut self, atom: usize) {
        self.suspects.insert(atom);
    }

    /// Moves the point to where all that is `known` holds, or shows that there is no such place.
    pub fn repair(&mut self, known: &[Option<Known>], ladders: &Ladders) -> Counted<Option<Lemma>> {
        while let Some(atom) = self.suspects.pop_first() {
            self.ticker.tick(1)?;
            if self.is_broken(atom, known)
                && let Some(lemma) = self.mend(atom, known, ladders)?
            {
                self.suspect(atom);
                return Ok(Some(lemma));
            }
        }
        Ok(None)
    }

    fn is_broken(&self, atom: usize, known: &[Option<Known>]) -> bool {
        known[atom].is_some_and(|known| !known.is_implied && known.value != self.holds(atom))
    }

    /// Gives `atom` its known value and breaks no other. Each round moves more variables.
    fn mend(
        &mut self,
        atom: usize,
        known: &[Option<Known>],
        ladders: &Ladders,
    ) -> Counted<Option<Lemma>> {
        let mut variables = BTreeSet::from_iter(self.rows[atom].variables());
        let is_crowded = |&variable: &usize| self.users[variable].len() >= CROWDED.get();
        if variables.iter().all(is_crowded)
            && let Some(lemma) = self.refute_by_recent(atom, known)?
        {
            return Ok(Some(lemma));
        }
        loop {
            self.ticker.tick(8)?;
            let mut touched = Vec::new();
            for user in self.users_of(&variables)? {
                match user {
                    User::Atom(atom) => touched.push(atom),
                    User::Ladder(ladder) => touched.extend(ladders.bounds(ladder)),
                }
            }
            touched.sort_unstable();

            let part = self.part(&variables, &touched, known)?;
            let values = match solve(&part.forms, 1 + variables.len(), self.ticker)? {
                Outcome::Solution(values) => values,
                Outcome::Refuted(refutation) => {
                    return Ok(Some(self.lemma(&part, &refutation, known)));
                }
            };
            for (&variable, value) in variables.iter().zip(values.into_iter().skip(1)) {
                if self.values[variable] != value {
                    self.values[variable] = value;
                    self.moved.push(variable);
                }
            }
            for atom in touched {
                if self.is_broken(atom, known) {
                    self.suspect(atom);
                    variables.extend(self.rows[atom].variables());
                }
            }
            if variables.len() == part.variables.len() {
                return Ok(None);
            }
        }
    }

    /// Tries to refute `atom` with the recent atoms alone. The alternatives of a long target often fail
    /// for the same reason, and the opposites of all earlier ones would only weigh the solver down.
    fn refute_by_recent(&mut self, atom: usize, known: &[Option<Known>]) -> Counted<Option<Lemma>> {
        let mut atoms = Vec::from_iter(self.recent.iter().copied().chain([atom]));
        atoms.retain(|&atom| known[atom].is_some());
        atoms.sort_unstable();
        atoms.dedup();
        let variables = atoms.iter().flat_map(|&atom| self.rows[atom].variables());
        let part = self.part(&variables.collect(), &atoms, known)?;
        Ok(
            match solve(&part.forms, 1 + part.variables.len(), self.ticker)? {
                Outcome::Solution(_) => None,
                Outcome::Refuted(refutation) => Some(self.lemma(&part, &refutation, known)),
            },
        )
    }

    /// The lemma that a `refutation` of `part` proves. The atoms that it uses become the most recent.
    fn lemma(&mut self, part: &Part, refutation: &Refutation, known: &[Option<Known>]) -> Lemma {
        let used = refutation.assumptions();
        let mut literals = Vec::new();
        for (&literal, form) in part.literals.iter().zip(&part.forms) {
            if !used.contains(form) {
                continue;
            }
            self.recent.retain(|&atom| atom != literal.atom);
            self.recent.push(literal.atom);
            if self.recent.len() > RECENT_ATOMS.get() {
                self.recent.remove(0);
            }
            if known[literal.atom].is_some_and(|known| known.since != GIVEN) {
                literals.push(literal);
            }
        }
        let mut moves = Vec::new();
        moves::write(refutation, &|form| part.term(form), &mut moves);
        Lemma { literals, moves }
    }

    /// The part for `variables`, of the atoms that are `touched`.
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
    /// A form as a term in the variables of the whole problem.
    fn term(&self, form: &[Int]) -> Linear {
        let coefficients = form[1..].iter().map(Int::big);
        Linear {
            constant: form[0].big(),
            coefficients: self.variables.iter().copied().zip(coefficients).collect(),
        }
    }
}
