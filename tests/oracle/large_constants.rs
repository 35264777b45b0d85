//! Constants at the edges of machine integers. No search may panic on them, or answer wrongly.
//!
//! Many of these models are too hard for the time that they get, so an answer may be missing.

use std::collections::BTreeSet;
use std::time::Duration;

use bvass::{Answer, Answers, BigInt, Error, Model, Options, Question, Strategy, Vector};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{seeds, verified};

const COUNTERS: [&str; 4] = ["x", "y", "z", "w"];
const STRATEGIES: [Strategy; 5] = [
    Strategy::Auto,
    Strategy::Paper,
    Strategy::Pruned,
    Strategy::Sieve,
    Strategy::Pieces,
];

/// The oracle stops once it has this many configurations.
const ENOUGH: usize = 40;

type Configuration = (usize, Vec<BigInt>);

/// A random model, with some of what it reaches.
struct Case {
    rng: Rng,
    /// The power of two that most of its large constants are near.
    bits: u32,
    model: Model,
    reached: BTreeSet<Configuration>,
}

/// A small integer, or one within 2 of a power of two. Most share `bits`, so that they cancel.
fn constant(rng: &mut Rng, bits: u32) -> BigInt {
    let small = BigInt::from(rng.i32(-2..=2));
    match rng.u8(..10) {
        0..5 => small,
        5..9 => (BigInt::ONE << bits) + small,
        _ => (BigInt::ONE << rng.choice([31, 32, 63, 64]).unwrap()) + small,
    }
}

fn signed(rng: &mut Rng, bits: u32) -> BigInt {
    constant(rng, bits) * rng.choice([-1, 1]).unwrap()
}

fn random_model(rng: &mut Rng, bits: u32, dimension: usize) -> Model {
    let states = &["p", "q"][..rng.usize(1..=2)];
    let mut text = format!("counters {}\n", COUNTERS[..dimension].join(", "));
    for _ in 0..rng.usize(1..=3) {
        let values = (0..dimension).map(|_| constant(rng, bits).magnitude().to_string());
        text += &format!("-> p ({})\n", Vec::from_iter(values).join(", "));
    }
    for _ in 0..rng.usize(1..=3) {
        let inputs = (0..rng.usize(1..=2)).map(|_| *rng.choice(states).unwrap());
        let inputs = Vec::from_iter(inputs).join(", ");
        let output = rng.choice(states).unwrap();
        let values = Vec::from_iter((0..dimension).map(|_| signed(rng, bits).to_string()));
        text += &format!("{inputs} -> {output} ({})\n", values.join(", "));
    }
    bvass::parse(&text).unwrap()
}

fn values(model: &Model, vector: &Vector) -> Vec<BigInt> {
    let counters = 0..model.counters().len();
    counters
        .map(|counter| vector.get(counter).clone())
        .collect()
}

/// What `model` makes from `known` by one rule.
fn successors(model: &Model, known: &BTreeSet<Configuration>) -> Vec<Configuration> {
    let mut found = Vec::new();
    for rule in model.rules() {
        let mut sums = vec![values(model, &rule.displacement)];
        for input in &rule.inputs {
            let points = known.iter().filter(|(state, _)| state == input);
            let plus = |sum: &[BigInt], point: &[BigInt]| {
                Vec::from_iter(sum.iter().zip(point).map(|(a, b)| a + b))
            };
            sums = points
                .flat_map(|(_, point)| sums.iter().map(move |sum| plus(sum, point)))
                .collect();
        }
        sums.retain(|sum| sum.iter().all(|value| *value >= BigInt::ZERO));
        found.extend(sums.into_iter().map(|sum| (rule.output, sum)));
    }
    found
}

impl Case {
    fn new(seed: u64) -> Case {
        let mut rng = Rng::with_seed(seed);
        let bits = [31, 32, 63, 64][seed as usize % 4];
        let dimension = rng.choice([1, 2, 2, 2, 3, 4]).unwrap();
        let model = random_model(&mut rng, bits, dimension);
        let mut reached = BTreeSet::new();
        for _ in 0..5 {
            if reached.len() < ENOUGH {
                reached.extend(successors(&model, &reached));
            }
        }
        Case {
            rng,
            bits,
            model,
            reached,
        }
    }

    /// A query for one of the configurations that are known to be reachable.
    fn known_point(&mut self) -> Question {
        let (state, point) = self.rng.choice(&self.reached).unwrap();
        let point = Vec::from_iter(point.iter().map(BigInt::to_string)).join(", ");
        Question::Reachable(format!("{}({point})", self.model.show_state(*state)))
    }

    /// A query with large factors, bounds or moduli, and whether a known configuration meets it.
    fn condition(&mut self) -> (Question, bool) {
        let counter = self.rng.usize(..self.model.counters().len());
        let name = COUNTERS[counter];
        let [a, b, bound] = [(); 3].map(|()| signed(&mut self.rng, self.bits));
        let mut points = self.reached.iter().map(|(_, point)| point);
        let (text, is_met) = if self.rng.bool() {
            let is_met = points.any(|point| &a * &point[0] + &b * &point[counter] >= bound);
            (format!("{a} * x + {b} * {name} >= {bound}"), is_met)
        } else {
            let modulus = BigInt::from(a.magnitude() + 1u8);
            let is_met = points.any(|point| &point[counter] % &modulus == b);
            (format!("{name} mod {modulus} = {b}"), is_met)
        };
        (Question::Reachable(format!("*: {text}")), is_met)
    }

    /// The answers, whose certificate has been verified.
    fn ask(&self, questions: &[Question], options: &Options) -> Vec<Answer> {
        self.checked(bvass::ask(&self.model, questions, options))
    }

    fn checked(&self, result: Result<Answers, Error>) -> Vec<Answer> {
        let result = result.unwrap_or_else(|error| panic!("{error}\n{}", self.model));
        for failure in result
            .tried
            .iter()
            .filter_map(|(_, failure)| failure.as_ref())
        {
            self.assert_is_no_bug(failure);
        }
        if let Some(certificate) = result.certificate.filter(|_| !result.needs_solver) {
            verified(&self.model, &certificate, Closure::Witness);
        }
        result.answers
    }

    fn assert_is_no_bug(&self, error: &Error) {
        let is_bug = error.to_string().starts_with("internal error");
        assert!(!is_bug, "{error}\n{}", self.model);
    }
}

/// Each seed's case, with `auto` and with one other strategy.
fn for_each_case(mut test: impl FnMut(&mut Case, &Options)) {
    for seed in seeds(120) {
        let mut case = Case::new(seed);
        // A failing test shows this, even if the panic is in a search.
        println!("seed {seed}:\n{}", case.model);
        let other = STRATEGIES[case.rng.usize(1..STRATEGIES.len())];
        for (strategy, millis) in [(Strategy::Auto, 300), (other, 100)] {
            let mut options = Options::default();
            options.strategy = strategy;
            options.timeout = Some(Duration::from_millis(millis));
            test(&mut case, &options);
        }
    }
}

#[test]
fn an_exact_set_has_what_is_reachable() {
    let mut solved = 0;
    for_each_case(
        |case, options| match bvass::describe(&case.model, options) {
            Err(error) => case.assert_is_no_bug(&error),
            Ok(description) => {
                solved += 1;
                let points = [(); 3].map(|()| case.known_point());
                let result =
                    bvass::ask_from(&case.model, &description.certificate, &points, options);
                if result.as_ref().err() != Some(&Error::Time) {
                    assert!(!case.checked(result).contains(&Answer::Unreachable));
                }
            }
        },
    );
    assert!(solved > 0);
}

#[test]
fn no_query_that_is_met_is_called_unreachable() {
    let mut answered = 0;
    for_each_case(|case, options| {
        let asked = [
            (case.known_point(), true),
            case.condition(),
            case.condition(),
        ];
        let questions = asked.clone().map(|(question, _)| question);
        for ((question, is_met), answer) in asked.iter().zip(case.ask(&questions, options)) {
            assert!(!is_met || answer != Answer::Unreachable, "{question:?}");
            answered += usize::from(answer != Answer::Unknown);
        }
    });
    assert!(answered > 0);
}

#[test]
fn no_bound_is_below_what_is_reachable() {
    let mut answered = 0;
    for_each_case(|case, options| {
        let maxima = case.model.counters().map(|name| format!("p: {name}"));
        let questions = Vec::from_iter(maxima.map(Question::Maximum).chain([Question::Finite]));
        for (counter, answer) in case.ask(&questions, options).into_iter().enumerate() {
            assert_ne!(answer, Answer::Unreachable);
            if let Answer::Maximum(most) = answer {
                let mut in_p = case.reached.iter().filter(|(state, _)| *state == 0);
                assert!(in_p.all(|(_, point)| point[counter] <= most));
                answered += 1;
            }
        }
    });
    assert!(answered > 0);
}

#[test]
fn many_pairs_of_large_bases_are_summed_without_overflow() {
    let model = bvass::parse(
        "-> s (1, 1000000000000000001)\n-> s (1, 999999999999999999)\n\
         -> s (1000000000000000002, 1)\ns, s -> s (0, -1000000000000000001)",
    );
    let model = model.unwrap();
    // Format 1 has no pieces, so their search cannot answer before the exploration adds the bases.
    let mut options = Options::default();
    options.format_1 = true;
    let result = std::thread::scope(|scope| {
        let search = scope.spawn(|| bvass::describe(&model, &options));
        while options.control.steps() < 2_000_000 && !search.is_finished() {
            std::thread::sleep(Duration::from_millis(1));
        }
        options.control.cancel();
        search.join().unwrap()
    });
    assert_eq!(result.unwrap_err(), Error::Cancelled);
}

/// Sums of `k` of these periods fill the range from `k * LEAST` to `k * (LEAST + 2)`, and a long hole follows.
#[test]
fn a_list_with_large_periods_answers_at_the_edge_of_a_hole() {
    const LEAST: u64 = 1_000_000_000;
    const SUMMANDS: u64 = 100_000_000;
    let loops = (0..3).map(|more| format!("p -> p ({})\n", LEAST + more));
    let model = bvass::parse(&format!("-> p (0)\n{}", String::from_iter(loops))).unwrap();
    let mut options = Options::default();
    options.format_1 = true;
    let list = bvass::solve(&model, &options).unwrap().certificate;

    let edge = SUMMANDS * (LEAST + 2);
    let questions = [edge - 1, edge + 1].map(|value| Question::Reachable(format!("p({value})")));
    let result = bvass::ask_from(&model, &list, &questions, &options).unwrap();
    assert!(matches!(
        result.answers[..],
        [Answer::Reachable(_), Answer::Unreachable]
    ));
    verified(&model, &result.certificate.unwrap(), Closure::Both);
}
