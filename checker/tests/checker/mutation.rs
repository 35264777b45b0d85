//! Golden certificates and their models, changed at random. Whatever still verifies must be true by brute force.
//!
//! `BVASS_MUTANTS` sets how many are tried.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::{BigInt, Certificate, Formula, Invariant, Linear, Node};
use bvass_checker::{Closure, Failure, Limits, LinearSet, Model, Proved, Vector};
use serde_json::{Value, json};

use crate::support::{Proof, closures, golden, golden_names, options};

/// Brute force explores below `BOX`. What it finds is complete, for these models, below `WINDOW`.
const BOX: i64 = 30;
const WINDOW: i64 = 12;

type Configurations = BTreeSet<(usize, Vec<i64>)>;

fn values(model: &Model, vector: &Vector) -> Option<Vec<i64>> {
    (0..model.counters().len())
        .map(|i| i64::try_from(vector.get(i)).ok())
        .collect()
}

/// What is reachable inside a box that is `BOX` wider, for each counter, than any rule changes it by.
fn brute_force(model: &Model) -> Configurations {
    let rules = Vec::from_iter(
        model
            .rules()
            .iter()
            .map(|rule| (rule, values(model, &rule.displacement).unwrap())),
    );
    let bounds = Vec::from_iter((0..model.counters().len()).map(|i| {
        BOX + rules
            .iter()
            .map(|rule| rule.1[i].abs().min(2_000))
            .max()
            .unwrap()
    }));
    let (mut found, mut by_state) = (
        Configurations::new(),
        vec![Vec::<Vec<i64>>::new(); model.states().len()],
    );
    let mut pending = Vec::from_iter(
        rules
            .iter()
            .filter(|rule| rule.0.inputs.is_empty())
            .map(|rule| (rule.0.output, rule.1.clone())),
    );
    let add = |a: &[i64], b: &[i64]| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + b));
    while let Some((state, point)) = pending.pop() {
        if point
            .iter()
            .zip(&bounds)
            .all(|(value, bound)| (0..*bound).contains(value))
            && found.insert((state, point.clone()))
        {
            by_state[state].push(point.clone());
            for (rule, change) in &rules {
                match rule.inputs[..] {
                    [a] if a == state => pending.push((rule.output, add(&point, change))),
                    [a, b] if a == state || b == state => {
                        pending.extend(
                            by_state[a + b - state]
                                .iter()
                                .map(|other| (rule.output, add(&add(&point, change), other))),
                        );
                    }
                    _ => {}
                }
            }
        }
    }
    found
}

fn value(term: &Linear, variables: &[BigInt]) -> BigInt {
    term.coefficients
        .entries()
        .iter()
        .map(|(i, factor)| factor * &variables[*i])
        .sum::<BigInt>()
        + &term.constant
}

fn meets(formula: &Formula, mut variables: Vec<BigInt>) -> bool {
    formula.remainders().for_each(|(term, modulus)| {
        variables.push((value(term, &variables) % modulus + modulus) % modulus)
    });
    let (atoms, mut truths) = (Vec::from_iter(formula.atoms()), Vec::<bool>::new());
    for node in formula.nodes() {
        truths.push(match *node {
            Node::Constant(truth) => truth,
            Node::Atom(atom) => value(atoms[atom], &variables) >= BigInt::ZERO,
            Node::Not(a) => !truths[a],
            Node::And(a, b) => truths[a] && truths[b],
            Node::Or(a, b) => truths[a] || truths[b],
        });
    }
    truths.pop().unwrap()
}

fn near(point: &[i64]) -> bool {
    point.iter().all(|&value| value < WINDOW)
}

fn listed(model: &Model, sets: &[LinearSet]) -> Configurations {
    let mut all = Configurations::new();
    for set in sets {
        let (mut seen, mut pending) = (Configurations::new(), vec![set.base.clone()]);
        while let Some(next) = pending.pop() {
            if values(model, &next)
                .is_some_and(|point| near(&point) && seen.insert((set.state, point)))
            {
                pending.extend(set.periods.iter().map(|period| next.plus(period)));
            }
        }
        all.extend(seen);
    }
    all
}

/// Whether brute force agrees with `claim`, as far as it can see.
fn agrees(model: &Model, reachable: &Configurations, claim: &Proved) -> bool {
    let big = |point: &[i64]| Vec::from_iter(point.iter().copied().map(BigInt::from));
    let of = |state: Option<usize>| {
        reachable
            .iter()
            .filter(move |it| state.is_none_or(|state| state == it.0))
            .map(|it| big(&it.1))
    };
    let leaves_window = reachable.iter().any(|it| !near(&it.1));
    match claim {
        Proved::ExactSet(sets) => {
            listed(model, sets) == reachable.iter().filter(|it| near(&it.1)).cloned().collect()
        }
        Proved::Answer {
            query,
            example: Some((state, counters)),
            ..
        } => {
            let found = values(model, counters)
                .filter(|point| near(point))
                .is_none_or(|point| reachable.contains(&(*state, point)));
            let variables = (0..model.counters().len())
                .map(|i| counters.get(i).clone())
                .collect();
            found
                && query.state.is_none_or(|wanted| wanted == *state)
                && meets(&query.formula, variables)
        }
        Proved::Answer { query, .. } => !of(query.state).any(|point| meets(&query.formula, point)),
        Proved::Maximum {
            quantity,
            value: most,
            ..
        } => {
            let largest = of(quantity.state)
                .map(|point| value(&quantity.term, &point))
                .max();
            if most.is_some() {
                largest == *most
            } else {
                largest >= Some(WINDOW.into())
            }
        }
        Proved::Finite(finite) => *finite != leaves_window,
        _ => false,
    }
}

/// The JSON pointer of every part of `value`.
fn parts(value: &Value, path: String, found: &mut Vec<String>) {
    match value {
        Value::Array(entries) => entries
            .iter()
            .enumerate()
            .for_each(|(i, entry)| parts(entry, format!("{path}/{i}"), found)),
        Value::Object(fields) => fields
            .iter()
            .filter(|it| it.0 != "model")
            .for_each(|(key, field)| parts(field, format!("{path}/{key}"), found)),
        _ => {}
    }
    found.push(path);
}

fn changed_text(text: &str, rng: &mut fastrand::Rng) -> String {
    let swaps = [
        ("1", "2"),
        ("0", "1"),
        ("7", "8"),
        ("3", "2"),
        ("5", "4"),
        ("-", ""),
        (", ", ", -"),
        (">", ">="),
        (" = ", " != "),
        ("<", ">"),
        ("and", "or"),
    ];
    let names = [
        ("x", "y"),
        ("y", "x"),
        ("p", "q"),
        ("q", "p"),
        ("r", "q"),
        ("s", "t"),
        ("t", "s"),
        ("s:", "*:"),
        ("from", "to"),
        ("leaves", "inner"),
    ];
    let places = Vec::from_iter(
        swaps
            .iter()
            .chain(&names)
            .flat_map(|(old, new)| text.match_indices(old).map(move |(at, _)| (at, old, new))),
    );
    rng.choice(places)
        .map_or_else(String::new, |(at, old, new)| {
            [&text[..at], new, &text[at + old.len()..]].concat()
        })
}

/// Changes one field, or drops, repeats or reorders the entries of one list.
fn mutate(value: &mut Value, rng: &mut fastrand::Rng) {
    match value {
        Value::Number(number) => {
            let old = number.as_i64().unwrap_or(0);
            *value =
                json!([old + 1, old - 1, -old, 0, rng.i64(0..12), old + (1 << 32)][rng.usize(..6)]);
        }
        Value::String(text) => *text = changed_text(text, rng),
        Value::Array(entries) if !entries.is_empty() => {
            match (
                rng.usize(..entries.len()),
                rng.usize(..entries.len()),
                rng.u8(..4),
            ) {
                (a, _, 0) => drop(entries.remove(a)),
                (a, b, 1) => entries.insert(b, entries[a].clone()),
                (a, b, 2) => entries.swap(a, b),
                (a, b, _) => entries[b] = entries[a].clone(),
            }
        }
        // An empty list may be a vector, a list of indices or a number's digits.
        Value::Array(entries) => entries.push(if rng.bool() {
            json!([rng.usize(..3), [1, [1]]])
        } else {
            json!(rng.usize(..3))
        }),
        _ => {}
    }
}

struct Original {
    proof: Proof,
    tree: Value,
    parts: Vec<String>,
}

#[test]
fn every_mutant_is_rejected_or_still_true() {
    let wanted = std::env::var("BVASS_MUTANTS").map_or(2_000, |count| count.parse().unwrap());
    let originals = Vec::from_iter(golden_names().iter().map(|name| {
        let (proof, mut found) = (golden(name), Vec::new());
        let tree = serde_json::to_value(&proof.certificate).unwrap();
        parts(&tree, String::new(), &mut found);
        Original {
            proof,
            tree,
            parts: found,
        }
    }));
    let (mut rng, mut tried, mut models, mut verified, mut inconclusive) =
        (fastrand::Rng::with_seed(1), 0, 0, 0, 0);
    let mut explored = BTreeMap::new();
    while tried < wanted {
        let original = rng.choice(&originals).unwrap();
        let (mut mutant, of_model) = (original.proof.clone(), rng.u8(..4) == 0);
        if of_model {
            let Ok(model) = Model::parse(
                &changed_text(&mutant.model.to_string(), &mut rng),
                &Limits::default(),
            ) else {
                continue;
            };
            (mutant.certificate.model, mutant.model) = (model.digest(), model);
        } else {
            let mut tree = original.tree.clone();
            for _ in 0..rng.usize(1..=2) {
                tree.pointer_mut(rng.choice(&original.parts).unwrap())
                    .into_iter()
                    .for_each(|part| mutate(part, &mut rng));
            }
            let Ok(certificate) = serde_json::from_value::<Certificate>(tree) else {
                continue;
            };
            mutant.certificate = certificate;
        }
        if mutant.certificate == original.proof.certificate {
            continue;
        }
        // z3 alone takes its turn on the small certificates, and on all that have no witnesses.
        let formulas = matches!(
            original.proof.certificate.invariants[..],
            [Invariant::Formulas(_)]
        );
        let by_z3 = closures().len() > 1
            && (formulas || (original.parts.len() < 2_000 && rng.u8(..5) == 0));
        let mut options = options(if by_z3 { Closure::Z3 } else { Closure::Witness });
        options.timeout = std::time::Duration::from_secs(2);
        (tried, models) = (tried + 1, models + usize::from(of_model));
        match mutant.check(&options) {
            Ok(result) => {
                let reachable = explored
                    .entry(mutant.model.to_string())
                    .or_insert_with(|| brute_force(&mutant.model));
                assert!(
                    result
                        .claims
                        .iter()
                        .all(|claim| agrees(&mutant.model, reachable, claim)),
                    "{}{:?}",
                    mutant.model,
                    mutant.certificate
                );
                verified += 1;
            }
            Err(Failure::Inconclusive(_)) => inconclusive += 1,
            Err(Failure::Rejected(_)) => {}
        }
    }
    println!(
        "{tried} mutants, {models} of models: {} rejected, {verified} still true, {inconclusive} inconclusive",
        tried - verified - inconclusive
    );
    assert!(verified > 0 && verified < tried / 3);
}
