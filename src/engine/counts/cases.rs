//! Case splits that cover a polyhedron, found one solution at a time.
//!
//! A solution of the branch in hand shows which ending to try. Each condition of that ending becomes a
//! split, whose other side is covered in the same way. A split that nothing below it uses is left out.

use bvass_certificate::{Argument, Move};
use rustc_hash::FxHashSet;

use super::space::Space;
use crate::math::forms::{self, Form, Values};
use crate::math::polyhedra::Polyhedron;
use crate::proof::inequalities::{Outcome, Refutation, Relaxation};
use crate::proof::moves;
use crate::ticks::Counted;

/// One level of cases counts as this many against the limit on recursion.
const FRAMES_PER_LEVEL: usize = 8;

/// A way to end the branches in which all `conditions` hold.
pub struct Ending<T> {
    /// What defines the quotients in the conditions. The checker gives these terms from the start.
    pub definitions: Vec<Form>,
    pub conditions: Vec<Form>,
    pub reason: T,
}

/// A proof about all points of a branch.
pub enum Cases<T> {
    Empty(Refutation),
    Ended(T),
    /// The cases where the form holds, and those where it does not.
    Split(Form, Box<[Cases<T>; 2]>),
}

/// Gives an ending whose conditions hold at a point, if there is one.
pub type Finder<'a, T> = &'a mut dyn FnMut(&Values) -> Counted<Option<Ending<T>>>;

/// Cases for all points of `subject`, or a point for which `find` has no ending.
pub fn cover<T>(
    space: &Space,
    subject: &Polyhedron,
    find: Finder<T>,
) -> Counted<Result<Cases<T>, Values>> {
    let mut coverer = Coverer {
        space,
        find,
        size: space.size(),
        given: subject.rows().into_iter().collect(),
    };
    let proof = coverer.cover(space.relaxation(subject), 0)?;
    Ok(proof.map(|proof| proof.cases))
}

/// Cases, and the given forms that they rely on.
struct Proof<T> {
    cases: Cases<T>,
    needs: FxHashSet<Form>,
}

struct Coverer<'a, 'f, T> {
    space: &'a Space<'a>,
    find: Finder<'f, T>,
    /// Small solutions are taken first, since they are the easiest to explain.
    size: Form,
    /// What holds in the branch in hand, as the checker has it.
    given: FxHashSet<Form>,
}

impl<T> Coverer<'_, '_, T> {
    fn cover(&mut self, mut branch: Relaxation, depth: usize) -> Counted<Result<Proof<T>, Values>> {
        let ticker = self.space.ticker;
        ticker.descend(FRAMES_PER_LEVEL * depth)?;
        let point = match branch.low_solution(&self.size)? {
            Outcome::Solution(point) => point,
            Outcome::Refuted(refutation) => {
                let needs = FxHashSet::from_iter(refutation.assumptions().into_iter().cloned());
                ticker.tick(8 * needs.len() as u64)?;
                let cases = Cases::Empty(refutation);
                return Ok(Ok(Proof { cases, needs }));
            }
        };
        let Some(ending) = (self.find)(&point)? else {
            return Ok(Err(point));
        };
        let Ending {
            definitions,
            conditions,
            reason,
        } = ending;
        for definition in definitions {
            branch.add(definition);
        }
        ticker.tick((conditions.len() * (4 + point.len())) as u64)?;
        let mut proof = Proof {
            cases: Cases::Ended(reason),
            needs: conditions.iter().cloned().collect(),
        };
        let mut split_off = Vec::new();
        for condition in conditions {
            if forms::is_constant(&condition) || self.given.contains(&condition) {
                continue;
            }
            let failure = forms::complement(&condition);
            self.given.insert(failure.clone());
            let mut otherwise = match self.cover(branch.with(failure.clone()), depth + 1)? {
                Ok(otherwise) => otherwise,
                escaping => return Ok(escaping),
            };
            self.given.remove(&failure);
            if !otherwise.needs.remove(&failure) {
                // That proof does not use the split, so it serves the whole branch (backjumping).
                proof = otherwise;
                break;
            }
            self.given.insert(condition.clone());
            branch.add(condition.clone());
            split_off.push((condition, otherwise));
        }
        for (condition, otherwise) in split_off.into_iter().rev() {
            self.given.remove(&condition);
            if proof.needs.remove(&condition) {
                ticker.tick(otherwise.needs.len() as u64)?;
                proof.needs.extend(otherwise.needs);
                let halves = Box::new([otherwise.cases, proof.cases]);
                proof.cases = Cases::Split(forms::complement(&condition), halves);
            }
        }
        Ok(Ok(proof))
    }
}

impl<T> Cases<T> {
    /// The argument in which `ending` gives the move for each reason.
    pub fn argument(&self, ending: impl Fn(&T) -> Move) -> Argument {
        let mut argument = Argument::default();
        let mut pending = vec![self];
        while let Some(cases) = pending.pop() {
            match cases {
                Cases::Empty(refutation) => {
                    moves::write(refutation, &forms::sparse, &mut argument.moves);
                }
                Cases::Ended(reason) => argument.moves.push(ending(reason)),
                Cases::Split(form, halves) => {
                    argument.moves.push(Move::Split(forms::sparse(form)));
                    pending.extend(halves.iter().rev());
                }
            }
        }
        argument
    }
}
