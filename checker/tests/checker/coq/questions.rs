//! Both checkers on random queries, and on requirements that spell a claim another way.

use bvass_certificate::{Claim, Step};
use fastrand::Rng;

use super::mutants::{encoded, misspelled};
use super::programs::{EACH_VERDICT, Scratch, Tally};
use crate::mutation::wanted_mutants;
use crate::require::running_down;
use crate::support::{Proof, golden, text, zero};

/// Writes queries. Two with the same `meaning` write much the same, in different words.
struct Writer {
    meaning: Rng,
    wording: Rng,
    /// Whether it may use the extended language.
    extended: bool,
}

impl Writer {
    fn one_of(&mut self, wordings: &[String]) -> String {
        // The first is the commonest, so that two long texts often differ in one place.
        let usual = self.wording.u8(..4) != 0;
        let any = self.wording.usize(..wordings.len());
        wordings[if usual { 0 } else { any }].clone()
    }

    fn term(&mut self, depth: u8) -> String {
        let number = self.meaning.i8(-3..8);
        if depth == 0 {
            let names = ["x", "y", "\"x\"", "mod", &number.to_string()];
            return self.meaning.choice(names).unwrap().to_owned();
        }
        let a = self.term(depth - 1);
        let b = self.term(0);
        let wordings = match self.meaning.u8(..6) {
            0 => [format!("{a} + {b}"), format!("{b}+{a}")],
            1 => [format!("{a} - {b}"), format!("−{b} + ({a})")],
            2 => [format!("{number} * ({a})"), format!("({a}) * {number}")],
            3 => [format!("{a} mod {number}"), format!("{a} mod -{number}")],
            4 => [format!("-({a})"), format!("0 * ({b} mod 2) - ({a})")],
            _ => [a.clone(), format!("({a})")],
        };
        self.one_of(&wordings)
    }

    fn comparison(&mut self) -> String {
        let depth = self.meaning.u8(..3);
        let a = self.term(depth);
        let b = self.term(0);
        let wordings = match self.meaning.u8(..5) {
            0 => ["A = B", "A == B", "B = A", "(A >= B and A <= B)"],
            1 => ["A != B", "A ≠ B", "B != A", "not A = B"],
            2 => ["A < B", "B > A", "A + 1 <= B", "not A >= B"],
            3 => ["A >= B", "B ≤ A", "A - B ≥ 0", "2 * (A) >= 2 * B"],
            _ => ["A > B", "B < A", "A >= B + 1", "not not A > B"],
        };
        self.one_of(&wordings.map(|wording| wording.replace('A', &a).replace('B', &b)))
    }

    /// An abbreviation about the rules of [`MODEL`], or what it is short for, or nearly that.
    fn abbreviation(&mut self) -> String {
        let wordings = match self.meaning.u8(..12) {
            0..3 => [
                "enabled(t)",
                "enabled (\"t\")",
                "(x >= 5 or x >= 1 and y >= 7)",
                "(x >= 1 and y >= 7 or x >= 5)",
            ],
            3 | 4 => ["enabled(not)", "(mod >= 1)", "enabled(u)", "enabled(\"\")"],
            5..8 => [
                "deadlock",
                "deadlock ( )",
                "(not (enabled(t) or enabled(not)))",
                "(not enabled(t) and not enabled(not))",
            ],
            8 => ["enabled(u)", "true", "enabled(wide)", "enabled(start)"],
            _ => [
                "exactly(4, 7, 0)",
                "exactly (y: 7, x: +4)",
                "(x = 4 and y = 7 and mod = 0)",
                "exactly()",
            ],
        };
        self.one_of(&wordings.map(str::to_owned))
    }

    fn condition(&mut self, depth: u8) -> String {
        if depth == 0 && self.extended && self.meaning.bool() {
            return self.abbreviation();
        }
        if depth == 0 {
            return self.comparison();
        }
        let p = self.condition(depth - 1);
        let other_depth = self.meaning.u8(..depth);
        let q = self.condition(other_depth);
        let wordings = match self.meaning.u8(..if self.extended { 9 } else { 6 }) {
            0 | 1 => ["P and Q", "(P) and (Q)", "Q and P"],
            2 | 3 => ["P or Q", "P or (Q)", "Q or P"],
            4 => ["not (P)", "not P", "not((P))"],
            5 => ["P or false", "P", "true and P"],
            6 => ["P -> Q", "P→Q", "not (P) or (Q)"],
            _ => ["(P -> Q)", "((P) -> (Q))", "(not P or Q)"],
        };
        self.one_of(&wordings.map(|wording| wording.replace('P', &p).replace('Q', &q)))
    }

    fn query(&mut self) -> String {
        if self.meaning.u8(..10) == 0 {
            let wordings = [
                "p(4, 7, 0)",
                "p(y: 7, x: +4)",
                "\"p\"(x: 4, y: 7, mod: 0)",
                "*(4, 7, 0)",
                "p: x = 4 and y = 7 and mod = 0",
                "p: x = 4 and (y = 7 and mod = 0)",
            ];
            return self.wording.choice(wordings).unwrap().to_owned();
        }
        let state = self.meaning.choice(["p", "p", "*", "q", "r", "s"]).unwrap();
        let depth = self.meaning.u8(..3);
        format!("{state}: {}", self.condition(depth))
    }
}

/// Several rules leave `p`, one that always applies and one with two inputs leave `q`, and none leaves `s`.
const MODEL: &str = "counters x, y, mod
    start: -> p (4, 7, 0)
    -> q (4, 7, 0)
    -> r (4, 7, 0)
    -> s (4, 7, 0)
    t: p -> p (-5, 1, 0)
    t: p -> q (-1, -7, 2)
    not: p -> r (0, 0, -1)
    u: q -> p (1, 0, 0)
    wide: q, q -> s (0, 0, 0)
    t: r -> r (-5, 0, 0)";

/// Claims that `query` is met by `(4, 7, 0)`, in the state that it starts with or else in `p`.
fn reaching(query: &str, extended: bool) -> Proof {
    let state = ['p', 'q', 'r', 's']
        .iter()
        .position(|&name| query.starts_with(name));
    Proof::new::<1>(MODEL, &[], &[]).with(|certificate| {
        certificate.extended = extended;
        certificate.steps = vec![Step::Apply {
            rule: state.unwrap_or(0),
            inputs: vec![],
            offset: zero(),
        }];
        certificate.claims = vec![Claim::Reachable {
            query: text(query),
            fact: 0,
        }];
    })
}

/// A claim of a random query, and half the time a requirement that it is reachable.
fn random_question(rng: &mut Rng) -> (Proof, Option<String>) {
    let meaning = rng.fork();
    let extended = rng.bool();
    // Now and then the flag is missing, or is not needed.
    let flag = extended != (rng.u8(..10) == 0);
    let mut write = || {
        let mut writer = Writer {
            meaning: meaning.clone(),
            wording: rng.fork(),
            extended,
        };
        let query = writer.query();
        if rng.u8(..5) == 0 {
            return misspelled(&query, rng);
        }
        query
    };
    let proof = reaching(&write(), flag);
    let requirement = format!("reachable {}\n", write());
    (proof, rng.bool().then_some(requirement))
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_random_queries() {
    let scratch = Scratch::new();
    let mut rng = Rng::with_seed(4);
    let mut tally = Tally::default();
    while tally.total() < wanted_mutants() * 2 / 5 {
        let (proof, requirement) = random_question(&mut rng);
        tally.compare(&scratch.write_proof(&proof, requirement.as_deref()));
    }
    tally.finish("random queries", &EACH_VERDICT);
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_misspelled_requirements() {
    let seeds = [
        (
            golden("coins.answers"),
            "unreachable s(7, 1) # a\n\nreachable t: x = 7",
        ),
        (
            golden("coins.bounds"),
            "maximum s: y = 1\nunbounded t: x\ninfinite\n",
        ),
        (golden("transfer.bounds"), "finite\nmaximum p: to = 1 + 2"),
        (
            running_down(),
            "always-reachable p: deadlock\nnot always-reachable p(1)",
        ),
        (running_down(), "not  always-reachable p: exactly(1) # a\n"),
        (running_down(), "always-reachable p: not enabled(tick)"),
    ];
    let scratch = Scratch::new();
    let mut rng = Rng::with_seed(5);
    let mut tally = Tally::default();
    while tally.total() < wanted_mutants() / 5 {
        let (proof, lines) = rng.choice(&seeds).unwrap();
        let requirements = encoded(&misspelled(lines, &mut rng), &mut rng);
        let model = proof.model.to_string();
        let certificate = proof.certificate.encode();
        tally.compare(&scratch.write(model.as_bytes(), &certificate, Some(&requirements)));
    }
    tally.finish("requirement files", &EACH_VERDICT);
}
