//! Counters and states that cannot matter change no answer, and the lifted proofs verify.

use bvass::{Answer, Options, Question};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::conditions::condition;
use crate::system::{System, alone, answers, seeds};

/// The engines that answer queries on a simplified model with two counters.
const ENGINES: [&str; 7] = [
    "best-first",
    "bitset",
    "pruned",
    "polyhedral",
    "counts",
    "directed",
    "state-equation",
];

/// `system` with one more state, which no other depends on and whose rules lower any counter.
fn with_idle_state(system: &System, rng: &mut Rng) -> System {
    let idle = system.states;
    let dimension = system.rules[0].1.len();
    let mut rules = system.rules.clone();
    for inputs in [
        vec![0],
        vec![0, idle - 1],
        vec![idle, 0],
        vec![idle, idle],
        vec![],
    ] {
        rules.push((
            inputs,
            (0..dimension).map(|_| rng.i64(-2..=2)).collect(),
            idle,
        ));
    }
    System {
        states: idle + 1,
        rules,
    }
}

/// `system`, in which `y` is never lowered, with `y` shared between `y` and `z`, and an idle `w`.
fn with_more_counters(system: &System, rng: &mut Rng) -> System {
    let mut rules = system.rules.clone();
    for (_, displacement, _) in &mut rules {
        let share = rng.i64(0..=displacement[1]);
        displacement[1] -= share;
        displacement.extend([share, rng.i64(0..3)]);
    }
    System { rules, ..*system }
}

/// The answer without its derivation.
fn kind(answer: &Answer) -> String {
    match answer {
        Answer::Reachable(_) => "reachable".to_owned(),
        other => format!("{other:?}"),
    }
}

/// Each engine must answer as the portfolio does on the small system, and must refute some queries.
/// `pose` gives a system and its questions, first small and then padded.
fn compare(pose: impl Fn(&mut Rng) -> [(System, Vec<Question>); 2]) {
    let mut refuted = [0; ENGINES.len()];
    for seed in seeds(25) {
        let [(small, questions), (padded, padded_questions)] = pose(&mut Rng::with_seed(seed));
        let expected = answers(
            &small.model(),
            &questions,
            &Options::default(),
            Closure::Witness,
        );
        let model = padded.model();
        for (engine, refuted) in ENGINES.iter().zip(&mut refuted) {
            let found = answers(&model, &padded_questions, &alone(engine), Closure::Both);
            for (found, expected) in found
                .iter()
                .zip(&expected)
                .filter(|(found, _)| **found != Answer::Unknown)
            {
                assert_eq!(
                    kind(found),
                    kind(expected),
                    "{engine}\n{model}{padded_questions:?}"
                );
                *refuted += usize::from(*found == Answer::Unreachable);
            }
        }
    }
    assert!(refuted.iter().all(|&count| count > 0), "{refuted:?}");
}

/// Queries about the last state of `system`, one of which bounds `y`. `y` is spelled as given.
fn queries(system: &System, seed: u64, y: &str) -> Vec<Question> {
    let rng = &mut Rng::with_seed(seed);
    let state = system.model().show_state(system.states - 1);
    let conditions = (0..3)
        .map(|depth| condition(rng, depth).0)
        .chain(["y <= 3 and x = 1".to_owned()]);
    conditions
        .map(|text| Question::Reachable(format!("{state}: {}", text.replace('y', y))))
        .collect()
}

#[test]
fn an_idle_state_changes_no_answer() {
    compare(|rng| {
        let small = System::random(rng, 2);
        let mut questions = queries(&small, rng.u64(..), "y");
        questions.push(Question::Maximum("p: x".to_owned()));
        let padded = with_idle_state(&small, rng);
        [(small, questions.clone()), (padded, questions)]
    });
}

#[test]
fn idle_and_added_up_counters_change_no_answer() {
    compare(|rng| {
        let mut small = System::random(rng, 2);
        for (_, displacement, _) in &mut small.rules {
            displacement[1] = displacement[1].abs();
        }
        let mut padded = with_more_counters(&small, rng);
        if rng.bool() {
            padded = with_idle_state(&padded, rng);
        }
        let seed = rng.u64(..);
        let questions = ["y", "(y + z)"].map(|y| queries(&small, seed, y));
        let [plain, summed] = questions;
        [(small, plain), (padded, summed)]
    });
}

#[test]
fn a_state_that_no_rule_makes_is_unreachable_for_every_engine() {
    let model = bvass::parse("counters x, y, z\n-> p (1, 0, 0)\nq, p -> p (0, 1, 1)").unwrap();
    let question = [Question::Reachable("q: true".to_owned())];
    for engine in ENGINES
        .iter()
        .filter(|engine| **engine != "directed")
        .chain(&["parikh"])
    {
        assert_eq!(
            answers(&model, &question, &alone(engine), Closure::Both),
            [Answer::Unreachable],
            "{engine}"
        );
    }
}
