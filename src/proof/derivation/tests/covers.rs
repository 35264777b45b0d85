//! Covers whose cases lead to different pieces, and certificates that are merged from them.

use std::ops::Range;

use bvass_certificate::{Argument, Invariant, Linear, Move, Piece, Quotient, Region};
use fastrand::Rng;

use super::*;
use crate::proof::merge::append;
use crate::proof::trim::trim;

/// Every residue of this has an initial rule of its own. Five cases nest on both sides of a split.
const MODULUS: i64 = 5;
/// The dividend is lowered by this many times the modulus, so that some quotients are negative.
const LOWERED: i64 = 3;
/// The rule that adds the modulus.
const ADD: usize = 5;
/// The rule that starts the state `zero`.
const ZERO: usize = 6;
const RESIDUES: &str = "counters x
    -> p (0)\n-> p (1)\n-> p (2)\n-> p (3)\n-> p (4)\np -> p (5)\n-> zero (0)";

fn term(constant: i64, coefficients: &[i64]) -> Linear {
    Linear {
        constant: constant.into(),
        coefficients: vector(coefficients),
    }
}

/// For each residue, the set of the numbers that have it.
fn residue_sets(proof: &mut Proof) -> Vec<usize> {
    let mut sets = Vec::new();
    for rule in 0..ADD {
        let start = proof.start(rule);
        let run = proof.edge(ADD);
        sets.push(proof.pump(start, run, vector(&[MODULUS])));
    }
    sets
}

/// Places `x = shift + n0`, which is natural, in the set of its residue.
fn by_residue(shift: i64, rng: &mut Rng) -> Box<Argument> {
    let x = term(shift, &[1]);
    let dividend = term(shift - LOWERED * MODULUS, &[1]);
    let remainder = dividend.plus_times(&(-MODULUS).into(), &Linear::variable(1));
    let below_modulus = term(MODULUS - 1, &[]).plus_times(&BigInt::NEG_ONE, &remainder);
    let sum = |terms: [Linear; 2]| Move::Cut(terms.map(|term| (BigInt::ONE, term)).into());
    let mut moves = vec![
        // An empty case comes first, so that every point skips a `Close`.
        Move::Split(x.complement()),
        sum([x.complement(), x.clone()]),
        Move::Close,
        // The count in the set is at least 0.
        sum([x, below_modulus]),
    ];
    bisect(0..MODULUS, &remainder, rng, &mut moves);
    let modulus = MODULUS.into();
    Box::new(Argument {
        quotients: vec![Quotient { dividend, modulus }],
        moves,
    })
}

fn bisect(residues: Range<i64>, remainder: &Linear, rng: &mut Rng, moves: &mut Vec<Move>) {
    if residues.end == residues.start + 1 {
        return moves.push(Move::Inside {
            piece: residues.start as usize,
            counts: vec![term(LOWERED, &[0, 1])],
        });
    }
    let pivot = rng.i64(residues.start + 1..residues.end);
    moves.push(Move::Split(
        term(-pivot, &[]).plus_times(&BigInt::ONE, remainder),
    ));
    bisect(pivot..residues.end, remainder, rng, moves);
    bisect(residues.start..pivot, remainder, rng, moves);
}

/// The `Set` of all numbers.
fn cover_set(proof: &mut Proof, rng: &mut Rng) -> usize {
    let from = residue_sets(proof);
    let one = proof.builder.period(vector(&[1]));
    let region = Box::new(Region {
        state: 0,
        base: Vector::default(),
        periods: proof.builder.period_set([one]),
    });
    let argument = by_residue(0, rng);
    proof.step(Step::CoverSet {
        region,
        from,
        argument,
    })
}

/// The piece of all numbers, which has `shift` at count 0.
fn cover(proof: &mut Proof, shift: i64, rng: &mut Rng) -> usize {
    let from = residue_sets(proof);
    let piece = Box::new(Piece {
        state: 0,
        base: vector(&[shift]),
        generators: vec![vector(&[1])],
        constraints: Vec::new(),
    });
    let argument = by_residue(shift, rng);
    proof.step(Step::Cover {
        piece,
        from,
        argument,
    })
}

#[test]
fn a_point_follows_the_splits_to_its_own_case() {
    for seed in 0..8 {
        let rng = &mut Rng::with_seed(seed);
        let shift = rng.i64(0..30);
        let mut proof = Proof::new(RESIDUES);
        let piece = cover(&mut proof, shift, rng);
        let set = cover_set(&mut proof, rng);
        for x in (0..25).chain([1_000_000_000_003]) {
            for derivation in [proof.unwind(piece, &[x - shift]), proof.unwind(set, &[x])] {
                assert_eq!(derivation.conclusion().counters, vector(&[x]));
                assert!(derivation.lines().len() <= 2);
            }
        }
    }
}

#[test]
fn a_point_outside_a_cover_is_refused() {
    let mut proof = Proof::new(RESIDUES);
    let piece = cover(&mut proof, 0, &mut Rng::with_seed(0));
    let refusal = proof.try_unwind(piece, vector(&[-1])).unwrap_err();
    assert!(refusal.is_unsupported());
}

/// A certificate with steps that no claim needs, and an invariant in which `zero` meets `formula`.
fn with_invariant(formula: &str, rng: &mut Rng) -> Proof {
    let mut proof = Proof::new(RESIDUES);
    // The tables of two such proofs differ, so a stale number is noticed.
    let unused = proof.builder.period(vector(&[rng.i64(6..100)]));
    proof.builder.period_set([unused]);
    cover(&mut proof, 7, rng);
    let formulas = ["p: true", formula].map(|text| Text(text.to_owned()));
    proof.builder.certificate.invariants = vec![Invariant::ArguedFormulas {
        formulas: formulas.into(),
        arguments: vec![closed(); proof.model.rules().len()],
    }];
    proof
}

fn closed() -> Argument {
    Argument {
        quotients: Vec::new(),
        moves: vec![Move::Close],
    }
}

#[test]
fn merged_and_trimmed_certificates_verify() {
    let rng = &mut Rng::with_seed(0);
    let text = |text: &str| Text(text.to_owned());
    let first = with_invariant("zero: true", rng);
    let mut second = with_invariant("zero: x <= 0", rng);

    // The set rests on a step of every kind in format 2.
    let all = cover_set(&mut second, rng);
    let image = second.step(Step::Image {
        rule: ADD,
        inputs: vec![all],
    });
    let run = second.edge(ADD);
    let iterated = second.iterate(image, run);
    let piece = cover(&mut second, 3, rng);
    let set = cover_set(&mut second, rng);
    if let Step::CoverSet { from, .. } = &mut second.builder.certificate.steps[set] {
        from.extend([iterated, piece]);
    }
    // One half contradicts the second invariant, but not the first. The other contradicts the target.
    let not_positive = Argument {
        quotients: Vec::new(),
        moves: vec![Move::Split(term(-1, &[1])), Move::Close, Move::Close],
    };
    let claims = vec![
        Claim::Unbounded {
            quantity: text("p: x"),
            fact: set,
        },
        Claim::ArguedUnreachable {
            query: text("zero: x >= 1"),
            invariant: 0,
            arguments: vec![not_positive.clone()],
        },
        Claim::ArguedMaximum {
            quantity: text("zero: x"),
            value: BigInt::ZERO,
            fact: second.start(ZERO),
            invariant: 0,
            arguments: vec![not_positive.clone()],
        },
    ];

    let mut merged = Builder::new(&first.model).certificate;
    append(&mut merged, first.builder.certificate);
    let kept = second.builder.certificate.steps.len();
    let offsets = append(&mut merged, second.builder.certificate);
    merged.claims = claims;
    for claim in &mut merged.claims {
        offsets.claim(claim, &[]);
    }
    assert_verifies(&first.model, &merged);
    trim(&mut merged);
    assert!(merged.steps.len() < kept);
    assert_verifies(&first.model, &merged);

    // This model is not finite, so only the number can be looked at.
    let finite = |invariant| Claim::ArguedFinite {
        invariant,
        bound: BigInt::ONE,
        arguments: Vec::new(),
    };
    let mut claim = finite(0);
    offsets.claim(&mut claim, &[]);
    assert_eq!(claim, finite(1));
}

#[test]
fn an_exploration_shows_pieces() {
    let mut proof = Proof::new(RESIDUES);
    let piece = cover(&mut proof, 7, &mut Rng::with_seed(0));
    let image = proof.step(Step::Image {
        rule: ADD,
        inputs: vec![2],
    });
    let mut last = image;
    for _ in 0..7 {
        last = proof.iterate(last, 1);
    }
    proof.assert_sound();
    let picture = crate::output::dot::exploration(&proof.model, &proof.builder.certificate);
    for expected in [
        format!(r#"n{piece} [label="p(7) + n0 (1)\nwith 0 constraints"]"#),
        format!("n2 -> n{piece} [label=cover, style=dotted]"),
        format!(r#"n{image} [label="p(5) + n0 (5)\nwith constraints"]"#),
        format!("n{} -> n{last} [label=iterate, style=dashed]", last - 1),
        "n5 (5) + 2 more".to_owned(),
    ] {
        assert!(
            picture.contains(&expected),
            "{expected} is not in {picture}"
        );
    }
}
