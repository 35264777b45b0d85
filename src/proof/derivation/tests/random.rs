//! Random proofs about pieces, unwound at random points.

use bvass_certificate::{Argument, Linear, Move, Piece};
use fastrand::Rng;

use super::*;
use crate::model::evaluate::dot;

const COUNTERS: usize = 2;
/// The first rule with a random displacement. Before it are two initial ones, and one that makes a period.
const FIRST_RANDOM: usize = 3;
/// The last rule, which has two inputs.
const BINARY: usize = 5;
/// Counts on both sides of each bound at which a loop is written out.
const TIMES: [i64; 6] = [1, 2, 3, 7, 40, 1_000_000_000];
/// Binary images double the counts, and the checker's work with them.
const MOST_COUNTS: usize = 10;

/// A step, the piece that the checker makes of it, and the counts of one of its points.
#[derive(Clone)]
struct Sample {
    step: usize,
    piece: Piece,
    counts: Vec<i64>,
}

impl Sample {
    fn point(&self) -> Vector {
        let counters = counter_terms(&self.piece).into_iter();
        counters.map(|term| self.value(&term)).enumerate().collect()
    }

    fn value(&self, term: &Linear) -> BigInt {
        &term.constant + dot(&term.coefficients, &vector(&self.counts))
    }

    fn is_inside(&self) -> bool {
        let mut constraints = self.piece.constraints.iter();
        is_natural(&self.point()) && constraints.all(|term| !self.value(term).is_negative())
    }
}

struct Run {
    step: usize,
    guard: Vector,
    displacement: Vector,
}

fn counter_terms(piece: &Piece) -> Vec<Linear> {
    let term = |counter| {
        let factors = piece
            .generators
            .iter()
            .map(|generator| generator.get(counter));
        Linear {
            constant: piece.base.get(counter).clone(),
            coefficients: factors.cloned().enumerate().collect(),
        }
    };
    (0..COUNTERS).map(term).collect()
}

/// `term` with `values` put in for its variables.
fn substituted(term: &Linear, values: &[Linear]) -> Linear {
    let mut sum = Linear::from(term.constant.clone());
    for (variable, factor) in term.coefficients.entries() {
        sum = sum.plus_times(factor, &values[*variable]);
    }
    sum
}

fn variables(first: usize, count: usize) -> Vec<Linear> {
    (first..first + count).map(Linear::variable).collect()
}

/// The least guard that implies `guard`, and `later` after a displacement of `moved`.
fn both_guards(guard: &Vector, later: &Vector, moved: &Vector) -> Vector {
    let needed =
        |counter| (later.get(counter) - moved.get(counter)).max(guard.get(counter).clone());
    (0..COUNTERS).map(needed).enumerate().collect()
}

struct Generator {
    rng: Rng,
    proof: Proof,
    samples: Vec<Sample>,
}

impl Generator {
    /// A random model, with a small set that has two periods and a point far from 0.
    fn new(seed: u64) -> Generator {
        let mut rng = Rng::with_seed(seed);
        let mut change = || format!("({}, {})", rng.i64(-2..4), rng.i64(-2..4));
        let mut proof = Proof::new(&format!(
            "-> p (3, 2)\n-> p ({0}, {0})\np -> p (1, 2)\np -> p {1}\np -> p {2}\np, p -> p {3}",
            10_u128.pow(30),
            change(),
            change(),
            change(),
        ));
        // The set's periods are not the first of the table, so a count is not its period's number.
        proof.builder.period(vector(&[9, 9]));
        let near = proof.start(0);
        let once = proof.edge(2);
        let twice = proof.repeat(once, 2);
        let pumped = proof.pump(near, once, vector(&[1, 2]));
        let set = Sample {
            step: proof.pump(pumped, twice, vector(&[2, 4])),
            piece: Piece {
                state: 0,
                base: vector(&[3, 2]),
                generators: vec![vector(&[1, 2]), vector(&[2, 4])],
                constraints: variables(0, 2),
            },
            counts: vec![rng.i64(0..9), rng.i64(0..9)],
        };
        let far = Sample {
            step: proof.start(1),
            piece: Piece {
                base: proof.model.rules()[1].displacement.clone(),
                ..Piece::default()
            },
            counts: Vec::new(),
        };
        let samples = vec![set, far];
        Generator {
            rng,
            proof,
            samples,
        }
    }

    fn sample(&mut self) -> Sample {
        self.rng.choice(&self.samples).unwrap().clone()
    }

    fn grow(&mut self) {
        let sample = match self.rng.usize(0..3) {
            0 => self.image(),
            1 => self.iterate(),
            _ => self.cover(),
        };
        if sample.is_inside() && sample.counts.len() <= MOST_COUNTS {
            self.samples.push(sample);
        }
    }

    fn image(&mut self) -> Sample {
        let rule = self.rng.usize(FIRST_RANDOM..=BINARY);
        let mut piece = Piece {
            base: self.proof.model.rules()[rule].displacement.clone(),
            ..Piece::default()
        };
        let mut counts = Vec::new();
        let mut inputs = Vec::new();
        for _ in 0..self.proof.model.rules()[rule].inputs.len() {
            let input = self.sample();
            let own = variables(counts.len(), input.counts.len());
            for term in input
                .piece
                .constraints
                .iter()
                .chain(&counter_terms(&input.piece))
            {
                piece.constraints.push(substituted(term, &own));
            }
            piece.base = piece.base.plus(&input.piece.base);
            piece.generators.extend(input.piece.generators);
            counts.extend(input.counts);
            inputs.push(input.step);
        }
        let step = self.proof.step(Step::Image { rule, inputs });
        Sample {
            step,
            piece,
            counts,
        }
    }

    fn iterate(&mut self) -> Sample {
        let mut sample = self.sample();
        let run = self.run(2);
        let rounds = Linear::variable(sample.counts.len());
        for (counter, term) in counter_terms(&sample.piece).iter().enumerate() {
            let first = term.plus_times(run.guard.get(counter), &BigInt::NEG_ONE.into());
            let last = first.plus_times(run.displacement.get(counter), &rounds);
            sample.piece.constraints.extend([first, last]);
        }
        sample.piece.constraints.push(rounds);
        sample.piece.base = sample.piece.base.plus(&run.displacement);
        sample.piece.generators.push(run.displacement);
        sample.counts.push(self.rng.choice(TIMES).unwrap() - 1);
        sample.step = self.proof.iterate(sample.step, run.step);
        sample
    }

    /// The same piece with each count negated and shifted, which many points have negative.
    fn cover(&mut self) -> Sample {
        let old = self.sample();
        let mut piece = Piece {
            base: old.piece.base.clone(),
            ..Piece::default()
        };
        let mut counts = Vec::new();
        let mut old_counts = Vec::new();
        for (number, generator) in old.piece.generators.iter().enumerate() {
            let shift = self.rng.i64(-3..4);
            piece.base = piece.base.plus(&generator.times(&shift.into()));
            piece.generators.push(generator.times(&BigInt::NEG_ONE));
            counts.push(shift - old.counts[number]);
            let shift = Linear::from(BigInt::from(shift));
            old_counts.push(shift.plus_times(&BigInt::NEG_ONE, &Linear::variable(number)));
        }
        for term in &old.piece.constraints {
            piece.constraints.push(substituted(term, &old_counts));
        }
        let inside = Move::Inside {
            piece: 1,
            counts: old_counts,
        };
        let from = vec![self.sample().step, old.step];
        let step = self.proof.step(Step::Cover {
            piece: Box::new(piece.clone()),
            from,
            argument: Box::new(Argument {
                quotients: Vec::new(),
                moves: vec![Move::Split(Linear::variable(0)), inside.clone(), inside],
            }),
        });
        Sample {
            step,
            piece,
            counts,
        }
    }

    /// A cycle that is at most `depth` steps above its edges. Up to 2, its iteration has only two levels of loops.
    fn run(&mut self, depth: usize) -> Run {
        if depth == 0 || self.rng.usize(0..5) == 0 {
            return self.edge();
        }
        let first = self.run(depth - 1);
        if self.rng.bool() {
            let times = self.rng.choice(TIMES).unwrap();
            let before_last = first.displacement.times(&(times - 1).into());
            return Run {
                step: self.proof.repeat(first.step, times),
                guard: both_guards(&first.guard, &first.guard, &before_last),
                displacement: first.displacement.times(&times.into()),
            };
        }
        let second = self.run(depth - 1);
        Run {
            step: self.proof.then(first.step, second.step),
            guard: both_guards(&first.guard, &second.guard, &first.displacement),
            displacement: first.displacement.plus(&second.displacement),
        }
    }

    fn edge(&mut self) -> Run {
        let rule = self.rng.usize(FIRST_RANDOM..=BINARY);
        let mut displacement = self.proof.model.rules()[rule].displacement.clone();
        let step = if rule == BINARY {
            let set = &self.samples[0];
            displacement = displacement.plus(&set.piece.base);
            self.proof.step(Step::Edge {
                rule,
                open: self.rng.usize(0..2),
                others: vec![set.step],
            })
        } else {
            self.proof.edge(rule)
        };
        let zero = Vector::default();
        Run {
            step,
            guard: both_guards(&zero, &zero, &displacement),
            displacement,
        }
    }
}

#[test]
fn every_point_of_a_piece_has_a_derivation() {
    let mut nested = 0;
    for seed in 0..100 {
        let mut generator = Generator::new(seed);
        for _ in 0..20 {
            generator.grow();
        }
        let Generator { proof, samples, .. } = generator;
        proof.assert_sound();
        for sample in samples {
            let derivation = proof
                .try_unwind(sample.step, vector(&sample.counts))
                .unwrap();
            assert_eq!(
                derivation.conclusion().counters,
                sample.point(),
                "seed {seed}"
            );
            assert_valid(&proof.model, &derivation);
            let last = &derivation.conclusion().justification;
            nested += usize::from(matches!(last, Justification::NestedLoop { .. }));
        }
    }
    assert!(
        nested > 10,
        "only {nested} derivations end in a nested loop"
    );
}
