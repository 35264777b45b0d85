//! Both checkers on random queries, and on requirements that spell a claim another way.

use bvass_certificate::{Claim, Step};
use fastrand::Rng;

use super::mutants::{encoded, misspelled};
use super::programs::{EACH_VERDICT, Scratch, Tally};
use crate::mutation::wanted_mutants;
use crate::support::{Proof, golden, text, zero};

/// Writes queries. Two with the same `meaning` write much the same, in different words.
struct Writer {
    meaning: Rng,
    wording: Rng,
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

    fn condition(&mut self, depth: u8) -> String {
        if depth == 0 {
            return self.comparison();
        }
        let p = self.condition(depth - 1);
        let other_depth = self.meaning.u8(..depth);
        let q = self.condition(other_depth);
        let wordings = match self.meaning.u8(..6) {
            0 | 1 => ["P and Q", "(P) and (Q)", "Q and P"],
            2 | 3 => ["P or Q", "P or (Q)", "Q or P"],
            4 => ["not (P)", "not P", "not((P))"],
            _ => ["P or false", "P", "true and P"],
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
        let state = self.meaning.choice(["p", "*"]).unwrap();
        let depth = self.meaning.u8(..3);
        format!("{state}: {}", self.condition(depth))
    }
}

/// Claims that `query` is met by the one configuration of its model.
fn reaching(query: &str) -> Proof {
    Proof::new::<1>("counters x, y, mod\n-> p (4, 7, 0)", &[], &[]).with(|certificate| {
        certificate.steps = vec![Step::Apply {
            rule: 0,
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
    let mut write = || {
        let mut writer = Writer {
            meaning: meaning.clone(),
            wording: rng.fork(),
        };
        let query = writer.query();
        if rng.u8(..5) == 0 {
            return misspelled(&query, rng);
        }
        query
    };
    let proof = reaching(&write());
    let requirement = format!("reachable {}\n", write());
    (proof, rng.bool().then_some(requirement))
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_random_queries() {
    let scratch = Scratch::new();
    let mut rng = Rng::with_seed(4);
    let mut tally = Tally::default();
    while tally.total() < wanted_mutants() / 5 {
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
    ];
    let scratch = Scratch::new();
    let mut rng = Rng::with_seed(5);
    let mut tally = Tally::default();
    while tally.total() < wanted_mutants() / 10 {
        let (proof, lines) = rng.choice(&seeds).unwrap();
        let requirements = encoded(&misspelled(lines, &mut rng), &mut rng);
        let model = proof.model.to_string();
        let certificate = proof.certificate.encode();
        tally.compare(&scratch.write(model.as_bytes(), &certificate, Some(&requirements)));
    }
    tally.finish("requirement files", &EACH_VERDICT);
}
