//! Queries and bounds, from lists and from pieces.

use bvass::{Answer, Model, Options, Question, Strategy};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::conditions::condition;
use crate::pieces::by_pieces;
use crate::system::{System, seeds, values, verified};

/// Options for `strategy` and the certificate of the exact set, unless the search for pieces gives up.
fn prepared(model: &Model, strategy: Strategy) -> Option<(Options, Vec<u8>)> {
    let mut options = Options::default();
    options.strategy = strategy;
    let certificate = match strategy {
        Strategy::Pieces => by_pieces(model)?.certificate,
        _ => bvass::solve(model, &options).unwrap().certificate,
    };
    Some((options, certificate))
}

#[test]
fn random_formulas_match_brute_force() {
    formulas_match(Strategy::Auto);
}

#[test]
fn random_formulas_on_pieces_match_brute_force() {
    formulas_match(Strategy::Pieces);
}

#[test]
fn random_formulas_on_sets_from_bitsets_match_brute_force() {
    formulas_match(Strategy::Sieve);
}

#[test]
fn bounds_on_sets_from_bitsets_match_brute_force() {
    bounds_match(Strategy::Sieve);
}

#[test]
fn bounds_match_brute_force() {
    bounds_match(Strategy::Auto);
}

#[test]
fn bounds_on_pieces_match_brute_force() {
    bounds_match(Strategy::Pieces);
}

fn formulas_match(strategy: Strategy) {
    let mut counts = [0, 0];
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        let system = System::random(&mut rng, 2);
        let model = system.model();
        let reachable = system.brute_force(20);
        let Some((options, exact)) = prepared(&model, strategy) else {
            continue;
        };
        let asked = Vec::from_iter(
            (0..6).map(|i| (rng.usize(..system.states), condition(&mut rng, i % 3))),
        );
        let questions = Vec::from_iter(asked.iter().map(|(state, (text, _))| {
            Question::Reachable(format!("{}: {text}", model.show_state(*state)))
        }));

        for result in [
            bvass::ask(&model, &questions, &options),
            bvass::ask_from(&model, &exact, &questions, &options),
        ] {
            let result = result.unwrap_or_else(|error| panic!("{error}\n{model}{questions:?}"));
            verified(&model, result.certificate.as_ref().unwrap(), Closure::Both);
            for ((state, (text, holds)), answer) in asked.iter().zip(&result.answers) {
                let right = match answer {
                    Answer::Reachable(found) => {
                        found.conclusion().state == *state
                            && holds(&values(&found.conclusion().counters, 2))
                    }
                    other => {
                        *other == Answer::Unreachable
                            && !reachable[*state].iter().any(|point| holds(point))
                    }
                };
                assert!(right, "{model}{text}: {answer:?}");
                counts[usize::from(*answer == Answer::Unreachable)] += 1;
            }
        }
    }
    assert!(counts[0] > 100 && counts[1] > 100, "{counts:?}");
}

fn bounds_match(strategy: Strategy) {
    let mut compared = 0;
    for seed in seeds(60) {
        let system = System::random(&mut Rng::with_seed(seed), 2);
        let (model, boxes) = (
            system.model(),
            [10, 32].map(|bound| system.brute_force(bound)),
        );
        let questions = Vec::from_iter(
            model
                .states()
                .map(|state| Question::Maximum(format!("{state}: y"))),
        );
        let Some((options, _)) = prepared(&model, strategy) else {
            continue;
        };
        compared += 1;
        for (state, answer) in bvass::ask(&model, &questions, &options)
            .unwrap()
            .answers
            .into_iter()
            .enumerate()
        {
            let [nearby, most] = boxes
                .each_ref()
                .map(|found| found[state].iter().map(|point| point[1]).max());
            match answer {
                Answer::Unbounded => assert!(most > nearby, "{model}"),
                _ => assert_eq!(
                    answer,
                    most.map_or(Answer::Unreachable, |it| Answer::Maximum(it.into())),
                    "{model}"
                ),
            }
        }
    }
    assert!(compared >= 50, "only {compared}");
}
