//! True certificates, written by hand, and the words to write them in.

use bvass_certificate::Move::{self, Close, Split};
use bvass_certificate::{
    Argument, Certificate, Claim, Invariant, Linear, Piece, Quotient, Region, Step,
};

use crate::induction::{alternation, two_resources};
use crate::splitting::{five_bits, three_ones};
use crate::support::{Proof, cut, region, term, text, vector, zero};

pub fn piece<const N: usize>(
    state: usize,
    base: [i64; N],
    generators: &[[i64; N]],
    constraints: &[Linear],
) -> Piece {
    Piece {
        state,
        base: vector(base),
        generators: generators.iter().copied().map(vector).collect(),
        constraints: constraints.to_vec(),
    }
}

pub fn point<const N: usize>(state: usize, base: [i64; N]) -> Piece {
    piece(state, base, &[], &[])
}

pub fn number(value: i64) -> Linear {
    term(value, [])
}

/// Variable `index`.
pub fn v(index: usize) -> Linear {
    Linear::variable(index)
}

/// The move `inside`.
pub fn at(piece: usize, counts: &[Linear]) -> Move {
    Move::Inside {
        piece,
        counts: counts.to_vec(),
    }
}

pub fn by(moves: &[Move]) -> Argument {
    Argument {
        quotients: vec![],
        moves: moves.to_vec(),
    }
}

/// An argument with these dividends and moduli.
pub fn dividing(quotients: &[(Linear, i64)], moves: &[Move]) -> Argument {
    let quotient = |(dividend, modulus): &(Linear, i64)| Quotient {
        dividend: dividend.clone(),
        modulus: (*modulus).into(),
    };
    Argument {
        quotients: quotients.iter().map(quotient).collect(),
        moves: moves.to_vec(),
    }
}

/// Ends a branch in which -1 is given.
pub fn absurd() -> [Move; 2] {
    [cut(&[(1, &number(-1))]), Close]
}

/// Gives `wanted`, which is `times * known`. A cut alone would divide that again.
fn scaled(wanted: Linear, times: i64, known: &Linear) -> Vec<Move> {
    let opposite = wanted.complement();
    vec![
        Split(opposite.clone()),
        cut(&[(1, &opposite), (times, known)]),
        Close,
    ]
}

pub fn image(rule: usize, inputs: &[usize]) -> Step {
    Step::Image {
        rule,
        inputs: inputs.to_vec(),
    }
}

pub fn edge(rule: usize, others: &[usize]) -> Step {
    Step::Edge {
        rule,
        open: 0,
        others: others.to_vec(),
    }
}

pub fn start() -> Step {
    Step::Apply {
        rule: 0,
        inputs: vec![],
        offset: zero(),
    }
}

pub fn cover(piece: Piece, from: &[usize], argument: Argument) -> Step {
    Step::Cover {
        piece: piece.into(),
        from: from.to_vec(),
        argument: argument.into(),
    }
}

pub fn cover_set(region: Region, from: &[usize], argument: Argument) -> Step {
    Step::CoverSet {
        region: region.into(),
        from: from.to_vec(),
        argument: argument.into(),
    }
}

pub fn exact(facts: &[usize]) -> Claim {
    Claim::ExactSet {
        invariant: 0,
        facts: facts.to_vec(),
    }
}

pub fn unreachable(query: &str, arguments: &[Argument]) -> Claim {
    Claim::ArguedUnreachable {
        query: text(query),
        invariant: 0,
        arguments: arguments.to_vec(),
    }
}

pub fn maximum(quantity: &str, value: i64, fact: usize, arguments: &[Argument]) -> Claim {
    Claim::ArguedMaximum {
        quantity: text(quantity),
        value: value.into(),
        fact,
        invariant: 0,
        arguments: arguments.to_vec(),
    }
}

pub fn finite(bound: i64, arguments: &[Argument]) -> Claim {
    Claim::ArguedFinite {
        invariant: 0,
        bound: bound.into(),
        arguments: arguments.to_vec(),
    }
}

pub fn pieces(pieces: &[Piece], arguments: &[Argument]) -> Invariant {
    Invariant::Pieces {
        pieces: pieces.to_vec(),
        arguments: arguments.to_vec(),
    }
}

pub fn formulas(formulas: &[&str], arguments: &[Argument]) -> Invariant {
    Invariant::ArguedFormulas {
        formulas: formulas.iter().copied().map(text).collect(),
        arguments: arguments.to_vec(),
    }
}

/// The arguments that show invariant 0 closed.
pub fn arguments_of(certificate: &mut Certificate) -> &mut Vec<Argument> {
    match &mut certificate.invariants[0] {
        Invariant::Pieces { arguments, .. } | Invariant::ArguedFormulas { arguments, .. } => {
            arguments
        }
        other => panic!("{other:?} has no arguments"),
    }
}

pub fn pieces_of(certificate: &mut Certificate) -> &mut Vec<Piece> {
    match &mut certificate.invariants[0] {
        Invariant::Pieces { pieces, .. } => pieces,
        other => panic!("{other:?} has no pieces"),
    }
}

/// A proof about `model` with nothing in it but the empty period set.
pub fn about(model: &str) -> Proof {
    Proof::new::<1>(model, &[], &[&[]])
}

impl Proof {
    pub fn claiming(&self, claim: Claim) -> Proof {
        self.with(|it| it.claims = vec![claim])
    }

    pub fn resting_on(&self, invariant: Invariant) -> Proof {
        self.with(|it| it.invariants = vec![invariant])
    }

    /// With another argument in one place of the closure.
    pub fn arguing(&self, place: usize, argument: Argument) -> Proof {
        self.with(|it| arguments_of(it)[place] = argument)
    }
}

/// `p(2 n, 0) + k (-2, 1)`, for `k` from 0 to `n`.
pub fn line(n: i64) -> Piece {
    piece(0, [2 * n, 0], &[[-2, 1]], &[v(0)])
}

/// The reachable set is [`line`]. Step 3 proves that piece, and step 4 the set `p(0, n)`.
pub fn countdown(n: i64) -> Proof {
    let later = term(-1, [1]);
    let never = term(0, [-1]);
    let whole = [
        vec![Split(later.clone()), at(1, &[later])],
        scaled(term(0, [-2]), 2, &never),
        scaled(term(0, [2]), 2, &v(0)),
        vec![at(0, &[])],
    ];
    let next = by(&[cut(&[(1, &v(0)), (1, &number(1))]), at(0, &[term(1, [1])])]);
    about(&format!("-> p ({}, 0)\np -> p (-2, 1)", 2 * n))
        .resting_on(pieces(&[line(n)], &[by(&[at(0, &[number(0)])]), next]))
        .with(|it| {
            it.steps = vec![
                image(0, &[]),
                edge(1, &[]),
                Step::Iterate { piece: 0, run: 1 },
                cover(line(n), &[0, 2], by(&whole.concat())),
                cover_set(region(0, [0, n], 0), &[3], by(&[at(0, &[number(n)])])),
            ];
            it.claims = vec![
                exact(&[3]),
                unreachable("p: x mod 2 = 1", &[by(&[Close])]),
                maximum(
                    "p: y",
                    n,
                    4,
                    &[by(&[cut(&[(1, &term(2 * n, [-2]))]), Close])],
                ),
                finite(2 * n, &[by(&[Close])]),
            ];
        })
}

/// Binary trees, by leaves and inner nodes. Step 3 proves the set `t(1, 0) + {(1, 1)}*`.
pub fn trees() -> Proof {
    let later = term(-1, [1]);
    let whole = by(&[Split(later.clone()), at(1, &[later]), at(0, &[])]);
    let joined = by(&[
        cut(&[(1, &v(0)), (1, &v(1)), (1, &number(1))]),
        at(0, &[term(1, [1, 1])]),
    ]);
    Proof::new("-> t (1, 0)\nt, t -> t (0, 1)", &[[1, 1]], &[&[], &[0]])
        .resting_on(pieces(
            &[piece(0, [1, 0], &[[1, 1]], &[v(0)])],
            &[by(&[at(0, &[number(0)])]), joined],
        ))
        .with(|it| {
            it.steps = vec![
                start(),
                edge(1, &[0]),
                Step::Iterate { piece: 0, run: 1 },
                cover_set(region(0, [1, 0], 1), &[0, 2], whole),
            ];
            it.claims = vec![
                exact(&[3]),
                Claim::Unbounded {
                    quantity: text("t: y"),
                    fact: 3,
                },
                Claim::Infinite { fact: 3 },
            ];
        })
}

/// A tree has an odd number of nodes, by a formula.
pub fn odd_trees() -> Proof {
    // Each input has two counters and a quotient. Variable 6 is the output's quotient.
    let first_odd = term(-1, [1, 1, -2]);
    let second_odd = term(-1, [0, 0, 0, 1, 1, -2]);
    let remainder = term(1, [1, 1, 0, 1, 1, 0, -2]);
    let odd = term(0, [1, 1, 0, 1, 1, 0, -2]);
    let joined = by(&[
        Split(first_odd.clone()),
        Split(second_odd.clone()),
        Split(odd.clone()),
        Close,
        cut(&[(1, &odd.complement()), (1, &first_odd), (1, &second_odd)]),
        cut(&[
            (1, &remainder),
            (1, &term(1, [-1, -1, 2])),
            (1, &term(1, [0, 0, 0, -1, -1, 2])),
        ]),
        cut(&[
            (1, &term(-2, [0, 0, -1, 0, 0, -1, 1])),
            (1, &term(1, [0, 0, 1, 0, 0, 1, -1])),
        ]),
        Close,
        Close,
        Close,
    ]);
    // The counters, the invariant's quotient, and the target's.
    let even = term(0, [-1, -1, 0, 2]);
    let never_even = by(&[
        Split(first_odd.clone()),
        Split(even.clone()),
        cut(&[(1, &first_odd), (1, &even)]),
        cut(&[(1, &term(1, [-1, -1, 2])), (1, &term(0, [1, 1, 0, -2]))]),
        cut(&[(1, &term(-1, [0, 0, -1, 1])), (1, &term(0, [0, 0, 1, -1]))]),
        Close,
        Close,
        Close,
    ]);
    about("-> t (1, 0)\nt, t -> t (0, 1)")
        .resting_on(formulas(&["t: (x + y) mod 2 = 1"], &[by(&[Close]), joined]))
        .claiming(unreachable("t: (x + y) mod 2 = 0", &[never_even]))
}

/// Neither state has more than 3, by formulas.
pub fn capped() -> Proof {
    let small = term(3, [-1]);
    let lowered = by(&[
        Split(small.clone()),
        cut(&[(1, &small), (1, &number(1))]),
        Close,
        Close,
    ]);
    let at_most_3 = by(&[Split(small), Close, Close]);
    let both = [at_most_3.clone(), at_most_3.clone()];
    about("-> p (3)\np -> q (-1)")
        .resting_on(formulas(
            &["p: x <= 3", "*: x <= 3"],
            &[by(&[Close]), lowered],
        ))
        .with(|it| {
            it.steps = vec![start()];
            it.claims = vec![
                unreachable("q: x > 3", &[at_most_3]),
                maximum("*: x", 3, 0, &both),
                finite(3, &both),
            ];
        })
}

/// Every number reaches `q`, where the invariant has the even ones as piece 1 and the odd ones as piece 2.
pub fn halves() -> Proof {
    let all = [
        piece(0, [0], &[[1]], &[v(0)]),
        piece(1, [0], &[[2]], &[]),
        piece(1, [1], &[[2]], &[]),
    ];
    let arguments = [
        by(&[at(0, &[number(0)])]),
        by(&[at(0, &[term(1, [1])])]),
        dividing(&[(v(0), 2)], &by_parity()),
    ];
    about("-> p (0)\np -> p (1)\np -> q (0)")
        .resting_on(pieces(&all, &arguments))
        .claiming(unreachable("*: x < 0", &vec![by(&[Close]); 3]))
}

/// Places variable 0 among the [`halves`], where variable 1 is half of it.
pub fn by_parity() -> [Move; 3] {
    [Split(term(-1, [1, -2])), at(2, &[v(1)]), at(1, &[v(1)])]
}

/// `p` has `(1, y)` for every `y`. Rule 1 is `to_q`, which has no argument, so `q` is unreachable if that is blocked.
pub fn column(to_q: &str) -> Proof {
    let arguments = [by(&[at(0, &[number(0)])]), by(&[at(0, &[term(1, [1])])])];
    about(&format!("-> p (1, 0)\n{to_q}\np -> p (0, 1)"))
        .resting_on(pieces(&[piece(0, [1, 0], &[[0, 1]], &[v(0)])], &arguments))
        .claiming(unreachable("q: true", &[]))
}

/// Two points in each input, whose four sums are `r(0)` to `r(3)`.
pub fn sums() -> Proof {
    let points = [
        (0, 0),
        (0, 1),
        (1, 0),
        (1, 2),
        (2, 0),
        (2, 1),
        (2, 2),
        (2, 3),
    ]
    .map(|(state, x)| point(state, [x]));
    let arguments = Vec::from_iter((0..8).map(|piece| by(&[at(piece, &[])])));
    about("-> p (0)\n-> p (1)\n-> q (0)\n-> q (2)\np, q -> r (0)")
        .resting_on(pieces(&points, &arguments))
        .claiming(exact(&[0, 1, 2, 3, 4, 5, 6, 7]))
        .with(|it| {
            it.steps.extend([0, 1, 2, 3].map(|rule| image(rule, &[])));
            it.steps
                .extend([[0, 2], [1, 2], [0, 3], [1, 3]].map(|inputs| image(4, &inputs)));
        })
}

/// All the examples, by name.
pub fn examples() -> Vec<(&'static str, Proof)> {
    [examples_of_format_2(), examples_of_format_3()].concat()
}

fn examples_of_format_3() -> Vec<(&'static str, Proof)> {
    let mut examples = vec![
        ("two resources", two_resources()),
        ("alternation", alternation()),
        ("five bits", five_bits()),
        ("three ones", three_ones()),
    ];
    examples.extend(crate::always::examples());
    examples.extend(crate::clauses::examples());
    examples
}

pub fn examples_of_format_2() -> Vec<(&'static str, Proof)> {
    vec![
        ("countdown", countdown(3)),
        ("long countdown", countdown(1_000_000_000)),
        ("trees", trees()),
        ("odd trees", odd_trees()),
        ("capped", capped()),
        ("halves", halves()),
        ("column", column("p -> q (-2, 0)")),
        ("sums", sums()),
    ]
}
