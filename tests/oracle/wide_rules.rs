//! Rules with many inputs, which the engines see in the split model.

use std::time::Duration;

use bvass::{Answer, Derivation, Justification, Model, Options, Question};
use bvass_certificate::Certificate;
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{Points, System, seeds, values, verified};

/// A random system, and a last rule with five to seven inputs.
///
/// That rule mostly lowers the counters, so its partial sums pass what any state reaches.
fn wide_system(seed: u64, dimension: usize) -> System {
    let mut rng = Rng::with_seed(seed);
    let mut system = System::random(&mut rng, dimension);
    if seed.is_multiple_of(2) {
        // Without cycles it is finite.
        let rises =
            |(inputs, _, output): &(Vec<usize>, _, usize)| inputs.iter().all(|it| it < output);
        system.rules.retain(rises);
    }
    let inputs = (0..rng.usize(5..8))
        .map(|_| rng.usize(..system.states))
        .collect();
    let displacement = (0..dimension).map(|_| rng.i64(-6..=1)).collect();
    let output = if seed % 4 == 1 {
        rng.usize(..system.states)
    } else {
        system.states += 1;
        system.states - 1
    };
    system.rules.push((inputs, displacement, output));
    system
}

fn version(certificate: &[u8]) -> u32 {
    Certificate::decode(certificate).unwrap().format_version()
}

/// Each line follows by a rule of `model`.
fn assert_follows(model: &Model, derivation: &Derivation) {
    let unrolled = derivation.unrolled(model, 1_000_000).unwrap();
    assert_eq!(
        unrolled.conclusion().counters,
        derivation.conclusion().counters
    );
    let lines = unrolled.lines();
    for line in lines {
        let Justification::Rule { rule, inputs } = &line.justification else {
            panic!("a loop is left")
        };
        let rule = &model.rules()[*rule];
        let inputs = inputs.iter().map(|&input| &lines[input]);
        assert!(
            inputs
                .clone()
                .map(|it| it.state)
                .eq(rule.inputs.iter().copied())
        );
        let sum = inputs.fold(rule.displacement.clone(), |sum, it| sum.plus(&it.counters));
        assert_eq!((line.state, &line.counters), (rule.output, &sum));
        assert!(
            values(&sum, model.counters().len())
                .iter()
                .all(|&it| it >= 0)
        );
    }
}

#[test]
fn solved_sets_match_brute_force() {
    for seed in seeds(40) {
        let system = wide_system(seed, 2);
        let model = system.model();
        let solution = bvass::solve(&model, &Options::default())
            .unwrap_or_else(|error| panic!("{error}\n{model}"));
        system.assert_reaches(&solution.states, &[16, 32]);
        assert_eq!(version(&solution.certificate), 3);
        verified(&model, &solution.certificate, Closure::Both);
    }
}

/// Questions about `*`, whose answers would often differ if sum states counted.
struct Quiz {
    model: Model,
    questions: Vec<Question>,
    /// The largest `x` that brute force finds.
    most: i64,
    /// Whether that is all there is, since the system has no cycle.
    is_acyclic: bool,
}

impl Quiz {
    fn new(seed: u64, dimension: usize) -> Quiz {
        let system = wide_system(seed, dimension);
        let is_acyclic = seed.is_multiple_of(2);
        let found = system.brute_force(if is_acyclic { 1_000 } else { 7 });
        let most = found
            .iter()
            .flat_map(Points::iter)
            .map(|point| point[0])
            .max()
            .unwrap();
        let last_state = ["p", "q", "r", "s"][system.states - 1];
        let questions = vec![
            Question::Reachable(format!("*: x = {most}")),
            Question::Reachable(format!("*: x > {most}")),
            Question::Reachable(format!("{last_state}: x + y >= 2")),
            Question::Maximum("*: x".to_owned()),
            Question::Finite,
        ];
        Quiz {
            model: system.model(),
            questions,
            most,
            is_acyclic,
        }
    }

    /// Checks the answers that `ask` gives, and counts them.
    fn mark(&self, result: Result<bvass::Answers, bvass::Error>) -> usize {
        let Quiz { model, most, .. } = self;
        let result = result.unwrap_or_else(|error| panic!("{error}\n{model}"));
        if let Some(certificate) = &result.certificate {
            verified(model, certificate, Closure::Both);
        }
        for (number, answer) in result.answers.iter().enumerate() {
            let is_right = match (number, answer) {
                (_, Answer::Reachable(derivation)) => {
                    assert_follows(model, derivation);
                    number != 1 || !self.is_acyclic
                }
                (0 | 3, Answer::Unreachable) => false,
                (_, Answer::Maximum(value)) if self.is_acyclic => *value == (*most).into(),
                (_, Answer::Maximum(value)) => *value >= (*most).into(),
                (_, Answer::Unbounded | Answer::Finite(false)) => !self.is_acyclic,
                _ => true,
            };
            assert!(is_right, "{model}{:?}: {answer:?}", self.questions[number]);
        }
        result
            .answers
            .iter()
            .filter(|it| **it != Answer::Unknown)
            .count()
    }
}

#[test]
fn no_engine_answers_from_a_sum_state() {
    let in_the_plane = "best-first bitset pruned polyhedral state-equation";
    let beyond = "best-first directed horn walks bounds explicit linear parikh coverability probe";
    for (dimension, engines) in [(2, in_the_plane), (3, beyond)] {
        let quizzes = Vec::from_iter(seeds(16).map(|seed| Quiz::new(seed, dimension)));
        for engine in engines.split(' ') {
            let mut options = Options::default();
            options.engines = vec![engine.to_string()];
            options.timeout = Some(Duration::from_millis(150));
            let ask = |quiz: &Quiz| quiz.mark(bvass::ask(&quiz.model, &quiz.questions, &options));
            assert!(quizzes.iter().map(ask).sum::<usize>() > 0, "{engine}");
        }
    }
}

#[test]
fn a_split_exact_set_answers_every_question() {
    for quiz in seeds(20).map(|seed| Quiz::new(seed, 2)) {
        let options = Options::default();
        let exact = bvass::solve(&quiz.model, &options).unwrap().certificate;
        let result = bvass::ask_from(&quiz.model, &exact, &quiz.questions, &options);
        assert_eq!(quiz.mark(result), quiz.questions.len());
    }
}

fn sum_of_bits(inputs: usize) -> Model {
    let inputs = vec!["bit"; inputs].join(", ");
    bvass::parse(&format!("-> bit (0)\n-> bit (1)\n{inputs} -> sum (0)")).unwrap()
}

#[test]
fn format_3_is_used_only_where_it_is_needed() {
    let solved = |model: &Model, options: &Options| bvass::solve(model, options).unwrap();
    let usual = Options::default();
    let mut oldest = Options::default();
    oldest.format_1 = true;
    assert_eq!(version(&solved(&sum_of_bits(4), &usual).certificate), 1);

    let wide = sum_of_bits(5);
    let split = solved(&wide, &usual);
    let as_written = solved(&wide, &oldest);
    assert_eq!(split.states, as_written.states);
    assert_eq!(
        [&split, &as_written].map(|it| version(&it.certificate)),
        [3, 1]
    );

    let ask = |exact: &[u8], query: &str, options: &Options| {
        let questions = [Question::Reachable(query.to_owned())];
        let result = bvass::ask_from(&wide, exact, &questions, options).unwrap();
        result.certificate.map(|certificate| version(&certificate))
    };
    assert_eq!(ask(&split.certificate, "sum(3)", &usual), Some(1));
    assert_eq!(ask(&split.certificate, "sum(6)", &usual), Some(3));
    assert_eq!(ask(&split.certificate, "sum(6)", &oldest), None);
    assert_eq!(ask(&as_written.certificate, "sum(6)", &usual), Some(1));
}

#[test]
fn a_thousand_inputs_are_solved_and_checked() {
    let each = |line: fn(usize) -> String| String::from_iter((0..1_000).map(line));
    let distinct = each(|i| format!("-> b{i} (0)\n-> b{i} (1)\n")) + &each(|i| format!("b{i}, "));
    let distinct = format!("{} -> sum (0)", distinct.trim_end_matches(", "));
    for model in [sum_of_bits(1_000), bvass::parse(&distinct).unwrap()] {
        let solution = bvass::solve(&model, &Options::default()).unwrap();
        let sums = &solution.states[model.state("sum").unwrap()];
        assert_eq!(sums[0].bases.len(), 1_001);
        verified(&model, &solution.certificate, Closure::Both);
    }
}
