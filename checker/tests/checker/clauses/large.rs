//! Large nets, whose check must cost only the entries that their rules touch.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use bvass_certificate::Clauses;
use bvass_checker::Vector;
use fastrand::Rng;

use super::script;
use super::words::{at_least, at_most, by_hints, by_sum, closed, hints, of_target, total};
use crate::support::{Proof, closures, options, zero};

fn counters(places: usize) -> String {
    let names = Vec::from_iter((0..places).map(|place| format!("p{place}")));
    format!("counters {}\n", names.join(", "))
}

/// One token goes round, so no place has two.
fn ring(places: usize) -> Proof {
    let mut model = counters(places) + "-> n (p0: 1)\n";
    for place in 0..places {
        model += &format!("n -> n (p{place}: -1, p{}: 1)\n", (place + 1) % places);
    }
    let mut closure = vec![vec![]; places + 1];
    closure[0] = hints(&[&[]]);
    let invariant = Clauses {
        offsets: vec![zero()],
        terms: vec![total(0..places), total([1])],
        clauses: vec![vec![at_most(0, 1)]],
        lemmas: vec![],
        closure,
    };
    let argued = [
        of_target(&[at_least(1, 2)], 1),
        by_sum(&[at_least(0, 2), at_most(1, 1)], &[1, 1]),
        by_hints(&[], &[0, 1, 2]),
    ];
    closed(&model, invariant).refuting("n: p1 = 2", &argued)
}

/// The same ring, with a target that has every second place.
fn half_ring(places: usize) -> Proof {
    let even = || (0..places).step_by(2);
    let names = Vec::from_iter(even().map(|place| format!("p{place}")));
    let argued = [
        of_target(&[at_least(1, 2)], 0),
        by_sum(&[at_least(0, 2), at_most(1, 1)], &[1, 1]),
        by_hints(&[], &[0, 1, 2]),
    ];
    ring(places)
        .with_clauses(|it| it.terms[1] = total(even()))
        .refuting(&format!("n: {} >= 2", names.join(" + ")), &argued)
}

/// The ring has no deadlock, which takes a lemma for each rule and one sum of all places.
fn live_ring(places: usize) -> Proof {
    let is_marked = (1..=places).map(|term| at_least(term, 1));
    let some_is_marked = Vec::from_iter(is_marked.chain([at_most(0, 0)]));
    let is_empty = |place| of_target(&[at_most(1 + place, 0)], places - 1 - place);
    let mut argued = Vec::from_iter((0..places).map(is_empty));
    argued.push(by_sum(&some_is_marked, &vec![1; places + 1]));
    argued.push(by_hints(&[], &Vec::from_iter(0..places + 2)));
    ring(places)
        .with_clauses(|it| {
            it.terms.truncate(1);
            it.terms.extend((0..places).map(|place| total([place])));
            it.clauses = vec![vec![at_least(0, 1)]];
        })
        .refuting("n: deadlock", &argued)
        .with(|it| it.extended = true)
}

/// One lemma adds up `count` random terms, each of which has about a third of the places.
fn long_sum(places: usize, count: usize) -> Proof {
    let mut rng = Rng::with_seed(6);
    let mut terms = Vec::new();
    let mut multiples = Vec::new();
    let mut sum = zero();
    for _ in 0..count {
        let factors = (0..places).map(|place| (place, rng.i64(-3..3).max(0).into()));
        let term = Vector::from_iter(factors);
        let multiple = rng.i64(1..10);
        sum = sum.plus_times(&multiple.into(), &term);
        terms.push(term);
        multiples.push(multiple);
    }
    let mut bounds = Vec::from_iter((0..count).map(|term| at_least(term, 101)));
    bounds.push(at_most(count, 100 * multiples.iter().sum::<i64>()));
    terms.push(sum);
    multiples.push(1);
    let invariant = Clauses {
        offsets: vec![zero()],
        terms,
        clauses: vec![],
        lemmas: vec![by_sum(&bounds, &multiples)],
        closure: vec![vec![]],
    };
    closed(&(counters(places) + "-> n (p0: 1)"), invariant)
}

/// State machines of `size` places each, of which each rule moves two. The places of one exclude each other,
/// and each of the place invariants gives a random weight to each machine.
fn machines(count: usize, size: usize, rules: usize, place_invariants: usize) -> Proof {
    let mut rng = Rng::with_seed(5);
    let places = count * size;
    let machine = |place: usize| place / size * size..(place / size + 1) * size;
    let mut invariant = Clauses {
        offsets: vec![zero()],
        terms: (0..places).map(|place| total([place])).collect(),
        ..Clauses::default()
    };
    // A place excludes itself by having at most one token.
    let mut numbers = BTreeMap::new();
    for a in 0..places {
        for b in a..machine(a).end {
            numbers.insert((a, b), invariant.clauses.len());
            let clause = if a == b {
                vec![at_most(a, 1)]
            } else {
                vec![at_most(a, 0), at_most(b, 0)]
            };
            invariant.clauses.push(clause);
        }
    }
    let exclusion = |a: usize, b: usize| numbers[&(a.min(b), a.max(b))];
    for term in places..places + place_invariants {
        let weights = Vec::from_iter((0..count).map(|_| rng.i64(0..4)));
        let factors = (0..places).map(|place| (place, weights[place / size].into()));
        invariant.terms.push(factors.collect());
        let tokens = weights.iter().sum();
        invariant
            .clauses
            .extend([vec![at_most(term, tokens)], vec![at_least(term, tokens)]]);
    }
    let marked = Vec::from_iter(
        (0..places)
            .step_by(size)
            .map(|place| format!("p{place}: 1")),
    );
    let mut model = counters(places) + &format!("-> n ({})\n", marked.join(", "));
    invariant
        .closure
        .push(vec![vec![]; invariant.clauses.len()]);
    for _ in 0..rules {
        let first = rng.usize(..count);
        let mut changes = Vec::new();
        let mut hinted = BTreeMap::new();
        for moved in [first, (first + rng.usize(1..count)) % count] {
            let from = moved * size + rng.usize(..size);
            let to = moved * size + (from + rng.usize(1..size)) % size;
            changes.push(format!("p{from}: -1, p{to}: 1"));
            for other in machine(to) {
                hinted.insert(exclusion(to, other), vec![exclusion(from, other)]);
            }
        }
        model += &format!("n -> n ({})\n", changes.join(", "));
        invariant.closure.push(hinted.into_values().collect());
    }
    closed(&model, invariant)
}

#[test]
fn the_work_on_a_ring_follows_its_length() {
    for closure in closures() {
        let mut options = options(closure);
        options.limits.work = 2_000 * 500;
        ring(2_000).check(&options).unwrap();
    }
}

#[test]
fn z3_gets_each_question_once() {
    let questions = |proof: &Proof| script(proof).matches("(check-sat)").count();
    assert_eq!(questions(&ring(1_000)), questions(&ring(10)));
    let small = machines(3, 5, 200, 0);
    assert_eq!(questions(&machines(6, 10, 200, 0)), questions(&small));
}

/// `BVASS_LARGE_NETS` gives them the sizes that the documentation has times for.
#[test]
fn each_kind_of_large_net_verifies() {
    let is_large = std::env::var_os("BVASS_LARGE_NETS").is_some();
    let size = |small, large| if is_large { large } else { small };
    let net =
        |place_invariants| machines(size(3, 30), size(5, 80), size(20, 3_000), place_invariants);
    for (name, proof) in [
        ("ring", ring(size(10, 10_000))),
        ("half ring", half_ring(size(400, 10_000))),
        ("sum", long_sum(size(20, 2_400), size(5, 100))),
        ("deadlock", live_ring(size(20, 3_000))),
        ("exclusions", net(0)),
        ("exclusions and place invariants", net(size(4, 300))),
    ] {
        for closure in closures().into_iter().take(2) {
            let options = options(closure);
            let started = Instant::now();
            proof.check(&options).unwrap();
            let time = started.elapsed();
            let questions = options.monitor.questions.load(Relaxed);
            println!("{name}, {closure:?}: {time:.2?}, {questions} questions");
        }
    }
}
