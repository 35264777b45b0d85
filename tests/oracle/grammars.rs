//! Models in which no rule lowers a counter. Brute force is exact for them, as far as it goes.

use bvass::{Answer, Model, Question};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::conditions::Condition;
use crate::system::{System, alone, answers, seeds, values};

const COUNTERS: [&str; 4] = ["x", "y", "z", "w"];
const BOX: i64 = 7;

/// A random system with four counters, of which a rule raises few.
fn grammar(rng: &mut Rng) -> System {
    let mut system = System::random(rng, COUNTERS.len());
    for (_, displacement, _) in &mut system.rules {
        for change in displacement {
            *change = (*change).max(0);
        }
    }
    system
}

/// A comparison or congruence of a random term.
fn atom(rng: &mut Rng) -> (String, Condition) {
    let factors = COUNTERS.map(|_| [0, 0, 1, 1, -1, 2][rng.usize(..6)]);
    let summands = factors.iter().zip(COUNTERS);
    let term =
        Vec::from_iter(summands.map(|(factor, name)| format!("{factor} * {name}"))).join(" + ");
    let value = move |point: &[i64]| factors.iter().zip(point).map(|(a, b)| a * b).sum::<i64>();
    let constant = rng.i64(0..9);
    match rng.usize(..4) {
        0 => (
            format!("{term} > {constant}"),
            Box::new(move |point| value(point) > constant),
        ),
        1 => (
            format!("({term}) mod 3 = {}", constant % 3),
            Box::new(move |point| (value(point) - constant) % 3 == 0),
        ),
        _ => (
            format!("{term} = {constant}"),
            Box::new(move |point| value(point) == constant),
        ),
    }
}

/// `a and b`, or `a and (b or not c)`.
fn condition(rng: &mut Rng) -> (String, Condition) {
    let [(a, holds_a), (b, holds_b), (c, holds_c)] = [(); 3].map(|()| atom(rng));
    if rng.bool() {
        return (
            format!("{a} and {b}"),
            Box::new(move |point| holds_a(point) && holds_b(point)),
        );
    }
    let holds = move |point: &[i64]| holds_a(point) && (holds_b(point) || !holds_c(point));
    (format!("{a} and ({b} or not {c})"), Box::new(holds))
}

/// How many queries have had each answer.
#[derive(Debug, Default)]
struct Tally {
    reachable: usize,
    unreachable: usize,
    unknown: usize,
}

/// Puts random queries to `engine`, and compares its answers with brute force.
fn tally(engine: &str) -> Tally {
    let mut tally = Tally::default();
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let system = grammar(rng);
        let model = system.model();
        let reachable = system.brute_force(BOX);
        let asked = [(); 4].map(|()| (rng.usize(..=system.states), condition(rng)));
        let name = |state: usize| model.state_name(state).unwrap_or("*");
        let questions = asked
            .each_ref()
            .map(|(state, (text, _))| Question::Reachable(format!("{}: {text}", name(*state))));
        let found = answers(&model, &questions, &alone(engine), Closure::Both);
        for ((state, (text, holds)), answer) in asked.iter().zip(found) {
            let is_meant = |other: usize| *state == system.states || other == *state;
            let is_right = match &answer {
                Answer::Reachable(found) => {
                    tally.reachable += 1;
                    let last = found.conclusion();
                    is_meant(last.state) && holds(&values(&last.counters, COUNTERS.len()))
                }
                Answer::Unreachable => {
                    tally.unreachable += 1;
                    let mut points = (0..system.states)
                        .filter(|&other| is_meant(other))
                        .flat_map(|other| &reachable[other]);
                    !points.any(|point| holds(point))
                }
                other => {
                    tally.unknown += 1;
                    *other == Answer::Unknown
                }
            };
            assert!(is_right, "{model}{state}: {text}: {answer:?}");
        }
    }
    tally
}

#[test]
fn saturation_decides_every_query() {
    let tally = tally("semilinear");
    assert!(tally.reachable > 40 && tally.unreachable > 40, "{tally:?}");
    assert_eq!(tally.unknown, 0);
}

#[test]
fn column_generation_decides_most_queries() {
    let tally = tally("parikh");
    let decided = tally.reachable + tally.unreachable;
    assert!(10 * tally.unknown < decided, "{tally:?}");
}

#[test]
fn maxima_of_terms_with_either_sign_match_brute_force() {
    for seed in seeds(60) {
        let system = grammar(&mut Rng::with_seed(seed));
        let model = system.model();
        let found = system.brute_force(BOX);
        let mut questions = Vec::from_iter(
            model
                .states()
                .map(|state| Question::Maximum(format!("{state}: x - 2 * y + z"))),
        );
        questions.push(Question::Finite);
        let [first, second] = ["parikh", "semilinear"]
            .map(|engine| answers(&model, &questions, &alone(engine), Closure::Both));
        assert_eq!(first, second, "{model}");
        for (points, answer) in found.iter().zip(first) {
            let most = points
                .iter()
                .map(|point| point[0] - 2 * point[1] + point[2])
                .max();
            let is_right = match &answer {
                Answer::Maximum(value) => most.is_none_or(|most| *value >= most.into()),
                other => *other == Answer::Unbounded,
            };
            assert!(is_right, "{model}{answer:?}");
        }
    }
}

/// The lines of the derivation that column generation finds for `query`, or `None` if it refutes that.
fn lines(model: &Model, query: &str) -> Option<usize> {
    let question = [Question::Reachable(query.to_owned())];
    match &answers(model, &question, &alone("parikh"), Closure::Both)[0] {
        Answer::Reachable(derivation) => Some(derivation.lines().len()),
        Answer::Unreachable => None,
        other => panic!("{query}: {other:?}"),
    }
}

#[test]
fn a_derivation_stays_short_whatever_the_constants() {
    let json = bvass::parse(include_str!("../../examples/json.bvass")).unwrap();
    for zeros in [3, 20, 100] {
        let [tokens, commas] = ["1000", "17"].map(|digits| digits.to_owned() + &"0".repeat(zeros));
        let found = lines(
            &json,
            &format!("value: tokens = {tokens} and commas = {commas} and braces = {commas}"),
        );
        assert!(found.is_some_and(|lines| lines < 30), "{found:?}");
        assert_eq!(
            lines(
                &json,
                &format!("value: tokens = {commas} and commas = {tokens}")
            ),
            None
        );
    }
}

#[test]
fn pumps_that_exclude_each_other_are_not_combined() {
    // The pumps nearest to the root lie in different alternatives. Only the farthest alternative has both.
    let mut text = "counters x, y, z\n".to_owned();
    for alternative in 0..6 {
        let pump = ["x", "y"][alternative % 2];
        text += &format!(
            "-> a{alternative} ()\na{alternative} -> a{alternative} ({pump}: 1)\na{alternative} -> s ()\n"
        );
    }
    text += "-> b ()\nb -> b (x: 1)\nb -> c ()\nc -> c (y: 1)\nc -> d (z: 1)\nd -> s ()\n";
    let model = bvass::parse(&text).unwrap();
    assert!(lines(&model, "s: x = 1000 and y = 17").is_some());
    let without_it = [Question::Reachable(
        "s: x = 1000 and y = 17 and z = 0".to_owned(),
    )];
    assert_eq!(
        answers(&model, &without_it, &Default::default(), Closure::Both),
        [Answer::Unreachable]
    );
}

#[test]
fn with_decrements_a_solution_is_only_a_guide() {
    let mut tally = Tally::default();
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, COUNTERS.len());
        let model = system.model();
        let (text, holds) = condition(rng);
        let question = [Question::Reachable(format!("p: {text}"))];
        match &answers(&model, &question, &alone("parikh"), Closure::Both)[0] {
            Answer::Reachable(_) => tally.reachable += 1,
            Answer::Unreachable => {
                assert!(
                    !system.brute_force(BOX)[0].iter().any(|point| holds(point)),
                    "{model}{text}"
                );
                tally.unreachable += 1;
            }
            _ => tally.unknown += 1,
        }
    }
    assert!(tally.reachable > 8 && tally.unreachable > 8, "{tally:?}");
}
