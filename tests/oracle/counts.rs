//! The engine for rule counts, forced on systems whose constants are small enough for brute force.

use std::time::Duration;

use bvass::{Answer, Error, Model, Options, Question};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{Points, System, WINDOW, seeds, values, verified};

fn options() -> Options {
    let mut options = Options::default();
    options.engines = vec!["counts".to_owned()];
    options
}

/// The certificate of the exact set, unless the engine gives up or runs on.
fn by_counts(model: &Model) -> Option<Vec<u8>> {
    let mut options = options();
    options.timeout = Some(Duration::from_secs(2));
    match bvass::describe(model, &options) {
        Ok(description) => Some(description.certificate),
        Err(Error::Time) => None,
        Err(Error::Unsupported(cause)) if cause.contains("rule counts") => None,
        Err(error) => panic!("{error}\n{model}"),
    }
}

/// A random system with a larger start, and a branching rule on a cycle.
fn recursive(seed: u64, dimension: usize) -> System {
    let rng = &mut Rng::with_seed(seed);
    let mut system = System::random(rng, dimension);
    system.rules[0].1.fill_with(|| rng.i64(0..WINDOW));
    let output = rng.usize(..system.states);
    let others = Vec::from_iter((0..rng.usize(1..=2)).map(|_| rng.usize(..system.states)));
    let displacement = Vec::from_iter((0..dimension).map(|_| rng.i64(-4..=1)));
    system
        .rules
        .push(([vec![output], others].concat(), displacement, output));
    system
}

/// Asks about every point of the window. The checker replays each derivation and each refutation.
fn window(model: &Model, exact_set: &[u8]) -> Vec<Points> {
    let dimension = model.counters().len();
    let digit =
        |number: i64, place: usize| (number / WINDOW.pow(place as u32) % WINDOW).to_string();
    let mut questions = Vec::new();
    for state in model.states() {
        for number in 0..WINDOW.pow(dimension as u32) {
            let point = Vec::from_iter((0..dimension).map(|place| digit(number, place)));
            questions.push(Question::Reachable(format!(
                "{state}({})",
                point.join(", ")
            )));
        }
    }
    let mut points = vec![Points::new(); model.states().len()];
    for answer in bvass::ask_from(model, exact_set, &questions, &options())
        .unwrap()
        .answers
    {
        match answer {
            Answer::Reachable(derivation) => {
                let last = derivation.conclusion();
                points[last.state].insert(values(&last.counters, dimension));
            }
            other => assert_eq!(other, Answer::Unreachable, "{model}"),
        }
    }
    points
}

#[test]
fn sets_over_rule_counts_match_brute_force_and_pass_z3() {
    let mut solved = 0;
    for seed in seeds(60) {
        let system = recursive(seed, if seed % 5 == 0 { 1 } else { 2 });
        let model = system.model();
        let Some(certificate) = by_counts(&model) else {
            continue;
        };
        verified(&model, &certificate, Closure::Z3);
        system.assert_window(&window(&model, &certificate), &[20, 40]);
        solved += 1;
    }
    assert!(solved >= seeds(60).end * 3 / 4, "{solved}");
}

/// Each needs one kind of refinement, or a quotient in its induction.
#[test]
fn sets_beyond_the_state_equation_are_found() {
    for (needs, text) in [
        (
            "connectivity",
            "-> f (5, 0)\n-> g (0, 5)\ng -> g (1, 0)\nf, g -> f (0, -1)",
        ),
        (
            "a dead rule",
            "-> f (0, 9)\nf -> g (-1, 0)\ng -> f (5, 0)\nf, f -> f (0, -1)",
        ),
        (
            "a counter's bound",
            "-> g (0, 900)\ng -> g (0, -1)\ng -> f (0, 5)\ng, f -> g (1, 0)",
        ),
        (
            "an integer hull",
            "-> h (1000, 0)\nh -> h (-30, 1)\nh -> f (0, 0)\nf, h -> f (0, 0)",
        ),
        (
            "a drained state",
            "-> p (7000, 0)\np -> q (0, 2)\np, q -> q (0, 1)\nq -> q (-2, 1)\nq -> p (0, 2)\np, q -> p (-1, 0)",
        ),
        (
            "a quotient",
            "-> g (2999, 1)\ng -> h (-1, -1)\ng -> g (-1, 5)\nh -> g (1, -1)\ng, h -> f (-1, -2)",
        ),
    ] {
        let model = bvass::parse(text).unwrap();
        let description =
            bvass::describe(&model, &options()).unwrap_or_else(|error| panic!("{needs}: {error}"));
        verified(&model, &description.certificate, Closure::Both);
    }
}

/// The counts are far too large to follow the induction rule by rule.
#[test]
fn far_points_have_short_derivations() {
    for (text, query) in [
        (
            "-> j (100, 0)\n-> j (0, 100)\nj, j -> j (-1, -1)",
            "j: x = 7 and y > 1000000000000",
        ),
        (
            "-> f (65536, 0)\nf, f -> f (-700, 0)\nf -> f (-200, 1)",
            "f: x < 100 and y > 1000000000000",
        ),
        (
            "-> f (9, 0)\nf -> g (-7, 5)\ng -> f (7, -4)\nf, f -> f (-9, 0)",
            "f(9, 1000000000000)",
        ),
        (
            "-> f (1001, 0)\nf -> f (-1, 1)\nf -> f (1000, -999)",
            "f: x = 0 and y > 1000000000000",
        ),
        (
            "-> f (41203311, 1)\n-> f (67390057, 1)\nf, f -> f (-611953, 0)\nf -> f (-150211, -4)",
            "f(39663289893311, 1)",
        ),
    ] {
        let model = bvass::parse(&format!("counters x, y\n{text}")).unwrap();
        let question = Question::Reachable(query.to_owned());
        let answers = bvass::ask(&model, &[question], &options()).unwrap().answers;
        let [Answer::Reachable(derivation)] = &answers[..] else {
            panic!("{query}: {answers:?}");
        };
        assert!(
            derivation.lines().len() <= 40,
            "{query}: {}",
            derivation.lines().len()
        );
    }
}

#[test]
fn bounds_come_from_the_counts() {
    let model = bvass::parse("counters x, y\n-> h (1000000007, 0)\nh -> h (-30, 1)\nh, h -> f (0, 0)\nf, f -> g (0, 0)\ng, g -> g (-1, 0)").unwrap();
    let questions = ["f: y", "g: y"].map(|quantity| Question::Maximum(quantity.to_owned()));
    let result = bvass::ask(&model, &questions, &options()).unwrap();
    let rounds = 1_000_000_007 / 30;
    assert_eq!(
        result.answers,
        [Answer::Maximum((2 * rounds).into()), Answer::Unbounded]
    );
    verified(&model, &result.certificate.unwrap(), Closure::Both);
}
