//! Long chains of `and` and `or`, which the prover follows incrementally.

use bvass_certificate::{Formula, Node, Piece, Text};
use fastrand::Rng;

use super::{
    configurations, idle_certificate, idle_model, misses, query, random_piece, term, vector, verify,
};
use crate::model::evaluate::holds;
use crate::proof::argue::atoms::{Known, Literal};
use crate::proof::argue::balanced::Balanced;
use crate::proof::argue::circuit::{Circuit, Gate};
use crate::proof::argue::valuation::Valuation;
use crate::proof::argue::{Meeting, meet};
use crate::ticks::testing::with_ticker;

const ATOMS: usize = 6;

/// A formula over so many [`ATOMS`]. A node may have several users.
fn random_formula(rng: &mut Rng) -> Formula {
    let mut formula = Formula::new(1);
    for atom in 0..ATOMS {
        formula.at_least_zero(term(atom as i64, [1]));
    }
    formula.push(Node::Constant(rng.bool()));
    for _ in 0..rng.usize(1..24) {
        let nodes = formula.nodes().len();
        let (a, b) = (rng.usize(nodes - 2..nodes), rng.usize(..nodes));
        let node = rng.choice([Node::Not(a), Node::And(a, b), Node::Or(b, a)]);
        formula.push(node.unwrap());
    }
    formula
}

#[test]
fn a_valuation_follows_its_atoms_as_if_it_were_made_anew() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..500 {
        let (formula, value) = (random_formula(rng), rng.bool());
        let literals = (0..ATOMS).map(|atom| Gate::Literal(Literal { atom, value: true }));
        let mut circuit = Circuit::new();
        circuit.require(&formula, &Vec::from_iter(literals), value);
        let circuit = Balanced::of(&circuit, ATOMS);
        let mut known = [None; ATOMS];
        let mut followed = Valuation::new(&circuit, |_| None);
        for time in 1..40 {
            let atom = rng.usize(..ATOMS);
            known[atom] = (rng.usize(..3) > 0).then(|| Known::at(time, rng.bool()));
            followed.set(atom, known[atom]);

            let is_false = |values: &[Option<bool>]| formula.truth(values) == Some(!value);
            let values = known.map(|known| known.map(|known| known.value));
            assert_eq!(followed.false_root().is_some(), is_false(&values));
            for literal in followed.forced() {
                let mut opposite = values;
                assert_eq!(opposite[literal.atom].replace(!literal.value), None);
                assert!(is_false(&opposite));
            }
            let anew = Valuation::new(&circuit, |atom| known[atom]);
            assert_eq!(followed.forced(), anew.forced());
            assert_eq!(followed.relevant(usize::MAX), anew.relevant(usize::MAX));
            for gate in 0..circuit.gates.len() {
                assert_eq!(followed.false_since(gate), anew.false_since(gate));
            }
        }
    }
}

/// An alternative whose atoms are parallel to those of many others.
fn random_alternative(rng: &mut Rng) -> String {
    let [a, b, c] = [(); 3].map(|()| rng.i64(-4..24));
    match rng.usize(..8) {
        0 => format!("x + y = {a} and x >= {b} and y > {c}"),
        1 => format!("x = {a} and (y = {b} or y = {c})"),
        2 => format!("{} * x - {} * y = {c}", 5 + a, 5 + b),
        3 => format!("not (2 * y != {a} or x < {b} or x > {c})"),
        _ => format!("x = {a} and y = {b}"),
    }
}

#[test]
fn a_piece_meets_one_of_many_alternatives_or_the_checker_agrees_that_it_does_not() {
    let model = idle_model();
    let rng = &mut Rng::with_seed(5);
    let mut missed = 0;
    for round in 0..300 {
        let piece = random_piece(rng);
        let points = configurations(&piece);
        let parsed = |condition: &str| query(&model, &Text(format!("idle: {condition}"))).formula;
        let is_met = |formula: &Formula| points.iter().any(|point| holds(formula, 2, point));
        // Among so many, some would nearly always be met.
        let mut alternatives = Vec::from_iter((0..round).map(|_| random_alternative(rng)));
        alternatives.retain(|alternative| !is_met(&parsed(alternative)));
        alternatives.push(random_alternative(rng));
        if round % 3 == 0
            && let Some(point) = rng.choice(&points)
        {
            alternatives.push(format!("x = {} and y = {}", point.get(0), point.get(1)));
        }
        rng.shuffle(&mut alternatives);
        missed += usize::from(misses(&model, &piece, &alternatives.join(" or ")));
    }
    assert!((100..250).contains(&missed), "{missed}");
}

/// The ticks for showing that the natural points with `x > y` miss `condition`.
fn ticks_to_miss(condition: &str) -> u64 {
    let model = idle_model();
    let piece = Piece {
        generators: vec![vector([1, 0]), vector([0, 1])],
        constraints: vec![term(-1, [1, -1])],
        ..Piece::default()
    };
    let text = Text(format!("idle: {condition}"));
    let formula = query(&model, &text).formula;
    let mut ticks = 0;
    with_ticker(|ticker| {
        let Ok(Meeting::Missed(argument)) = meet(&piece, &formula, 2, ticker) else {
            panic!("{condition}")
        };
        verify(&model, &idle_certificate(&model, &piece, text, argument));
        ticks = ticker.ticks();
    });
    ticks
}

#[test]
fn ten_times_the_alternatives_take_less_than_twenty_times_the_ticks() {
    fn chain(length: usize, connective: &str, link: fn(usize) -> String) -> String {
        Vec::from_iter((0..length).map(link)).join(connective)
    }
    let families: [fn(usize) -> String; 4] = [
        |n| chain(n, " or ", |i| format!("x = {i} and y = {i}")),
        |n| chain(n, " or ", |i| format!("{} * y >= {} * x", i + 1, i + 2)),
        |n| {
            format!("not ({})", chain(n, " or ", |i| format!("x = {i}"))) + &format!(" and x < {n}")
        },
        |n| {
            format!(
                "not ({})",
                chain(n, " and ", |i| format!("2 * x != {}", 2 * i + 1))
            )
        },
    ];
    for family in families {
        let [short, long] = [200, 2_000].map(|length| ticks_to_miss(&family(length)));
        assert!(long < 20 * short, "{}: {short} and {long}", family(2));
    }
}
