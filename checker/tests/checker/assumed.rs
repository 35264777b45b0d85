//! `close` follows an assumed formula from branch to branch. It must agree with evaluating all of it each time.

use bvass_certificate::Move::{self, Close, Split};
use bvass_certificate::{BigInt, Claim, Formula, Limits, Linear, Query, Reason};
use bvass_checker::Closure;
use fastrand::Rng;
use num_traits::Signed;

use crate::support::{Proof, case, inside, options, region, term, text};

const OPEN: &str = "claim 0: case 0: a branch is closed without a contradiction";

/// The claim that no natural point meets `condition`, by `moves`. Variable `i` is counter `i`.
fn proof(condition: &str, moves: &[Move]) -> Proof {
    let periods = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
    let all = || region(0, [0, 0, 0], 0);
    let origin = case(region(0, [0, 0, 0], 1), inside(0, []));
    let model = "counters x, y, z\n-> p (0, 0, 0)";
    let closed = Proof::new(model, &periods, &[&[0, 1, 2], &[]]).closed(vec![all()], vec![origin]);
    closed.with(|it| {
        it.claims = vec![Claim::Unreachable {
            query: text(&format!("p: {condition}")),
            invariant: 0,
            cases: vec![case(all(), Reason::Refute(moves.to_vec()))],
        }];
    })
}

/// A condition on `x` and `y` with about `size` comparisons, which often repeat.
fn random_condition(rng: &mut Rng, size: usize) -> String {
    if size > 1 {
        let first = rng.usize(1..size);
        let a = random_condition(rng, first);
        let b = random_condition(rng, size - first);
        let negation = rng.choice(["", "", "not "]).unwrap();
        let connective = rng.choice(["and", "or"]).unwrap();
        return format!("{negation}({a} {connective} {b})");
    }
    if rng.usize(..12) == 0 {
        return rng.bool().to_string();
    }
    let sum = rng.choice(["x", "y", "x - y"]).unwrap();
    let comparison = rng.choice(["<", "<=", ">=", ">", "=", "!="]).unwrap();
    format!("{sum} {comparison} {}", rng.i64(0..4))
}

fn is_evident(term: &Linear) -> bool {
    let mut entries = term.coefficients.entries().iter();
    !term.constant.is_negative() && entries.all(|(_, factor)| factor.is_positive())
}

/// Whether the rules allow `close` after the splits that have `given` these terms.
fn may_close(formula: &Formula, given: &[Linear]) -> bool {
    let holds = |term: &Linear| is_evident(term) || given.contains(term);
    let value = |atom: &Linear| {
        if holds(atom) {
            Some(true)
        } else {
            holds(&atom.complement()).then_some(false)
        }
    };
    let values = Vec::from_iter(formula.atoms().map(value));
    let is_empty = given
        .last()
        .is_some_and(|last| is_evident(&last.complement()));
    is_empty || formula.truth(&values) == Some(false)
}

/// Random splits on the atoms of a formula, which may repeat and contradict each other.
struct Splits<'a> {
    rng: &'a mut Rng,
    formula: &'a Formula,
    given: Vec<Linear>,
    moves: Vec<Move>,
    /// Where a branch is open, and is ended by the three moves that refute `z >= 1 and z < 1`.
    open: Vec<usize>,
    /// How many branches are closed at once.
    closed: usize,
}

impl Splits<'_> {
    fn write(&mut self, depth: usize) {
        if depth > 0 && self.rng.usize(..6) > 0 {
            let mut atoms = Vec::from_iter(self.formula.atoms().cloned());
            atoms.retain(|atom| *atom.coefficients.get(2) == BigInt::ZERO);
            atoms.push(term(-9, [1]));
            let atom = self.rng.choice(atoms).unwrap();
            let mut halves = [atom.complement(), atom];
            self.rng.shuffle(&mut halves);
            self.moves.push(Split(halves[0].clone()));
            for half in halves {
                self.given.push(half);
                self.write(depth - 1);
                self.given.pop();
            }
        } else if may_close(self.formula, &self.given) {
            self.closed += 1;
            self.moves.push(Close);
        } else {
            self.open.push(self.moves.len());
            self.moves
                .extend([Split(term(-1, [0, 0, 1])), Close, Close]);
        }
    }
}

#[test]
fn a_branch_closes_exactly_if_the_whole_formula_is_plainly_false_in_it() {
    let rng = &mut Rng::with_seed(0);
    let model = proof("false", &[]).model;
    let verdict = |condition: &str, moves: &[Move]| {
        let checked = proof(condition, moves).check(&options(Closure::Witness));
        checked.map(drop).map_err(|failure| failure.to_string())
    };
    let (mut closed, mut open) = (0, 0);
    for round in 0..600 {
        let condition = random_condition(rng, 1 + round % 24);
        let condition = format!("{condition} and z >= 1 and z < 1");
        let query = Query::parse(&format!("p: {condition}"), &model, &Limits::default()).unwrap();
        let mut splits = Splits {
            rng,
            formula: &query.formula,
            given: Vec::new(),
            moves: Vec::new(),
            open: Vec::new(),
            closed: 0,
        };
        splits.write(6);
        let moves = &splits.moves;
        assert_eq!(verdict(&condition, moves), Ok(()), "{condition}");
        for &at in &splits.open {
            let forged = [&moves[..at], &[Close], &moves[at + 3..]].concat();
            let rejected = Err(format!("rejected: {OPEN}"));
            assert_eq!(verdict(&condition, &forged), rejected, "{condition}");
        }
        closed += splits.closed;
        open += splits.open.len();
    }
    assert!(closed > 3_000 && open > 3_000, "{closed} and {open}");
}

#[test]
fn the_work_for_a_long_chain_follows_its_length() {
    const LENGTH: i64 = 2_000;
    // `x` is none of the numbers below `LENGTH`, so it is at least each of them in turn.
    let mut moves = Vec::from_iter((0..LENGTH).flat_map(|x| [Split(term(x, [-1])), Close]));
    moves.push(Close);
    let chain = |relation: &str, connective: &str| {
        Vec::from_iter((0..LENGTH).map(|x| format!("x {relation} {x}"))).join(connective)
    };
    let mut options = options(Closure::Witness);
    options.limits.work = 500 * LENGTH.unsigned_abs();
    for none in [
        chain("!=", " and "),
        format!("not ({})", chain("=", " or ")),
    ] {
        let proof = proof(&format!("{none} and x < {LENGTH}"), &moves);
        assert_eq!(proof.check(&options).map(drop), Ok(()));
    }
}
