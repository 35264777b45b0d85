//! Random systems against a brute-force oracle, which shares no code with the explorer.

use std::collections::BTreeSet;
use std::time::Duration;

use bvass::net::{Format, Net};
use bvass::{Answer, Error, Family, Model, ModelBuilder, Options, Question, Strategy, Vector};
use bvass_checker::Closure;
use fastrand::Rng;

type Points = BTreeSet<Vec<i64>>;

/// Inputs, displacement and output.
type Rule = (Vec<usize>, Vec<i64>, usize);

/// Points are compared below `WINDOW`, and searched for below a few times that.
const WINDOW: i64 = 8;

fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("BVASS_SEEDS").map_or(quick, |count| count.parse().unwrap())
}

struct System {
    states: usize,
    rules: Vec<Rule>,
}

impl System {
    fn random(rng: &mut Rng, dimension: usize) -> System {
        let (states, mut rules) = (
            rng.usize(1..=3),
            vec![(vec![], (0..dimension).map(|_| rng.i64(0..3)).collect(), 0)],
        );
        for number in 1..states + rng.usize(1..4) {
            let arity = if number < states {
                1
            } else {
                [0, 1, 1, 1, 2, 2][rng.usize(..6)]
            };
            let inputs = (0..arity)
                .map(|_| rng.usize(..states.min(number)))
                .collect();
            rules.push((
                inputs,
                (0..dimension).map(|_| rng.i64(-2..=2)).collect(),
                if number < states {
                    number
                } else {
                    rng.usize(..states)
                },
            ));
        }
        System { states, rules }
    }

    fn model(&self) -> Model {
        let mut builder = ModelBuilder::new(&["x", "y", "z", "w"][..self.rules[0].1.len()]);
        for (inputs, displacement, output) in &self.rules {
            let name = |state: &usize| ["p", "q", "r"][*state];
            builder.rule(
                None,
                &Vec::from_iter(inputs.iter().map(name)),
                name(output),
                displacement.iter().copied(),
            );
        }
        builder.build().unwrap()
    }

    /// What is reachable without a counter ever reaching `bound`.
    fn brute_force(&self, bound: i64) -> Vec<Points> {
        let mut found = vec![Points::new(); self.states];
        let mut pending = Vec::from_iter(
            self.rules
                .iter()
                .filter(|rule| rule.0.is_empty())
                .map(|rule| (rule.2, rule.1.clone())),
        );
        while let Some((state, point)) = pending.pop() {
            if !point.iter().all(|value| (0..bound).contains(value))
                || !found[state].insert(point.clone())
            {
                continue;
            }
            for (inputs, displacement, output) in
                self.rules.iter().filter(|rule| rule.0.contains(&state))
            {
                let moved = add(&point, displacement);
                match inputs[..] {
                    [a, b] => {
                        let sums = found[a + b - state].iter().map(|other| add(&moved, other));
                        pending.extend(
                            sums.filter(|sum| {
                                sum.iter().all(|&it| it < bound) && !found[*output].contains(sum)
                            })
                            .map(|sum| (*output, sum)),
                        );
                    }
                    _ => pending.push((*output, moved)),
                }
            }
        }
        found
    }

    /// Fails unless `states` is what brute force finds in the window, given a box that is large enough.
    fn assert_reaches(&self, states: &[Vec<Family>], bounds: &[i64]) {
        let near = |points: Points| {
            Points::from_iter(
                points
                    .into_iter()
                    .filter(|point| point.iter().all(|&value| value < WINDOW)),
            )
        };
        let listed = Vec::from_iter(
            states
                .iter()
                .map(|families| window(families, self.rules[0].1.len())),
        );
        let agrees = |&bound: &i64| {
            self.brute_force(bound)
                .into_iter()
                .map(near)
                .eq(listed.iter().cloned())
        };
        assert!(bounds.iter().any(agrees), "{}", self.model());
    }
}

fn add(a: &[i64], b: &[i64]) -> Vec<i64> {
    a.iter().zip(b).map(|(a, b)| a + b).collect()
}

fn values(vector: &Vector, dimension: usize) -> Vec<i64> {
    (0..dimension)
        .map(|counter| i64::try_from(vector.get(counter)).unwrap())
        .collect()
}

fn window(families: &[Family], dimension: usize) -> Points {
    let mut all = Points::new();
    for family in families {
        let (mut seen, mut pending) = (
            Points::new(),
            Vec::from_iter(family.bases.iter().map(|base| values(base, dimension))),
        );
        while let Some(point) = pending.pop() {
            if point.iter().all(|&value| value < WINDOW) && seen.insert(point.clone()) {
                pending.extend(
                    family
                        .periods
                        .iter()
                        .map(|period| add(&point, &values(period, dimension))),
                );
            }
        }
        all.extend(seen);
    }
    all
}

fn verified(model: &Model, certificate: &[u8], closure: Closure) {
    let mut options = bvass_checker::Options::default();
    options.closure = closure;
    bvass_checker::verify(model, certificate, &options)
        .unwrap_or_else(|failure| panic!("{failure}\n{model}"));
}

#[test]
fn solved_sets_match_brute_force_and_pass_z3() {
    for seed in seeds(150) {
        let system = System::random(&mut Rng::with_seed(seed), if seed % 5 == 0 { 1 } else { 2 });
        let (model, options) = (system.model(), Options::default());
        let solution =
            bvass::solve(&model, &options).unwrap_or_else(|error| panic!("{error}\n{model}"));
        system.assert_reaches(&solution.states, &[20, 40, 80]);
        verified(&model, &solution.certificate, Closure::Z3);
        assert_eq!(
            bvass::solve(&model, &options).unwrap().certificate,
            solution.certificate,
            "{model}"
        );
    }
}

/// The paper's algorithm is too slow for some of these, which must then stop at the time limit.
#[test]
fn the_papers_strategies_match_brute_force() {
    for strategy in [Strategy::Pruned, Strategy::Paper] {
        let mut solved = 0;
        for seed in seeds(60) {
            let (system, mut options) = (
                System::random(&mut Rng::with_seed(seed), 2),
                Options::default(),
            );
            (options.strategy, options.timeout) = (strategy, Some(Duration::from_millis(300)));
            match bvass::solve(&system.model(), &options) {
                Ok(solution) => system.assert_reaches(&solution.states, &[20, 40, 80]),
                Err(Error::Time) => continue,
                Err(error) => panic!("{error}\n{}", system.model()),
            }
            solved += 1;
        }
        assert!(solved >= 20, "{strategy:?} solved only {solved}");
    }
}

#[test]
fn branching_systems_with_more_counters_are_folded_or_refused() {
    let mut solved = 0;
    for seed in seeds(200) {
        let system = System::random(&mut Rng::with_seed(seed), 3 + seed as usize % 2);
        let model = system.model();
        match bvass::solve(&model, &Options::default()) {
            Ok(solution) => system.assert_reaches(&solution.states, &[14, 28, 56]),
            Err(Error::Unbounded(counters)) if counters.len() > 2 => continue,
            Err(error) => panic!("{error}\n{model}"),
        }
        solved += 1;
    }
    assert!(solved >= 100, "only {solved}");
}

type Term = Box<dyn Fn(&[i64]) -> i64>;
type Condition = Box<dyn Fn(&[i64]) -> bool>;

fn term(rng: &mut Rng, depth: u32) -> (String, Term) {
    let (a, b, c) = (rng.i64(-3..=3), rng.i64(-3..=3), rng.i64(-9..=9));
    if depth == 0 || rng.bool() {
        return (
            format!("({a}*x + y*{b} - {c})"),
            Box::new(move |point| a * point[0] + b * point[1] - c),
        );
    }
    let ((text, inner), modulus) = (term(rng, depth - 1), [2, 3, 5, -4, 7][rng.usize(..5)]);
    (
        format!("({text} mod {modulus} + {a})"),
        Box::new(move |point| inner(point).rem_euclid(modulus) + a),
    )
}

fn condition(rng: &mut Rng, depth: u32) -> (String, Condition) {
    if depth == 0 {
        let ((text, left), right, which) = (term(rng, 2), rng.i64(-2..=4), rng.usize(..8));
        let compare: fn(&i64, &i64) -> bool = [
            i64::eq,
            i64::eq,
            i64::eq,
            i64::ne,
            i64::lt,
            i64::le,
            i64::gt,
            i64::ge,
        ][which];
        return (
            format!(
                "{text} {} {right}",
                ["=", "=", "=", "!=", "<", "<=", ">", ">="][which]
            ),
            Box::new(move |it| compare(&left(it), &right)),
        );
    }
    let ((a, first), (b, second)) = (condition(rng, depth - 1), condition(rng, depth / 2));
    match rng.u8(..5) {
        0 => (
            format!("({a} or {b})"),
            Box::new(move |it| first(it) || second(it)),
        ),
        1 => (
            format!("({a} and not {b})"),
            Box::new(move |it| first(it) && !second(it)),
        ),
        _ => (
            format!("({a} and {b})"),
            Box::new(move |it| first(it) && second(it)),
        ),
    }
}

#[test]
fn random_formulas_match_brute_force() {
    let mut counts = [0, 0];
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        let system = System::random(&mut rng, 2);
        let (model, reachable, options) =
            (system.model(), system.brute_force(20), Options::default());
        let asked = Vec::from_iter(
            (0..6).map(|i| (rng.usize(..system.states), condition(&mut rng, i % 3))),
        );
        let questions = Vec::from_iter(asked.iter().map(|(state, (text, _))| {
            Question::Reachable(format!("{}: {text}", model.show_state(*state)))
        }));
        let exact = bvass::solve(&model, &options).unwrap().certificate;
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

#[test]
fn bounds_match_brute_force() {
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
        for (state, answer) in bvass::ask(&model, &questions, &Options::default())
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
}

#[test]
fn random_nets_match_the_token_game() {
    let mut solved = 0;
    for seed in seeds(150) {
        let mut rng = Rng::with_seed(seed);
        let mut tokens = || Vec::from_iter((0..4).map(|_| [0, 0, 0, 1, 1, 2][rng.usize(..6)]));
        let (start, transitions) = (
            add(&tokens(), &tokens()),
            Vec::from_iter((0..3).map(|_| (tokens(), tokens()))),
        );
        let arcs = |weights: &[i64]| {
            String::from_iter(
                weights
                    .iter()
                    .enumerate()
                    .map(|(place, weight)| format!("p{place}*{weight} ")),
            )
        };
        let mut text = String::from_iter(
            start
                .iter()
                .enumerate()
                .map(|(place, count)| format!("pl p{place} ({count})\n")),
        );
        text.extend(
            transitions
                .iter()
                .enumerate()
                .map(|(t, (pre, post))| format!("tr t{t} {}-> {}\n", arcs(pre), arcs(post))),
        );
        let model = bvass::parse(
            &Net::parse(text.as_bytes(), Format::Tina, &Default::default())
                .unwrap()
                .to_model_text(),
        )
        .unwrap();

        let fire = |marking: &[i64], (pre, post): &(Vec<i64>, Vec<i64>)| {
            marking
                .iter()
                .zip(pre)
                .zip(post)
                .map(|((has, pre), post)| (has >= pre).then_some(has - pre + post))
                .collect::<Option<Vec<i64>>>()
        };
        let (mut seen, mut pending) = (Points::new(), vec![start.clone()]);
        while let Some(marking) = pending.pop() {
            if marking.iter().all(|&count| count < 40) && seen.insert(marking.clone()) {
                pending.extend(
                    transitions
                        .iter()
                        .filter_map(|transition| fire(&marking, transition)),
                );
            }
        }
        seen.retain(|marking| marking.iter().all(|&count| count < WINDOW));
        match bvass::solve(&model, &Options::default()) {
            Ok(solution) => assert_eq!(window(&solution.states[0], 4), seen, "{text}"),
            Err(error) => assert!(matches!(error, Error::Unbounded(_)), "{error}\n{text}"),
        }
        // The firing sequence of a marking, played by hand, leads there.
        let target = seen.last().unwrap();
        let question = Question::Reachable(format!(
            "net({})",
            Vec::from_iter(target.iter().map(i64::to_string)).join(", ")
        ));
        let Answer::Reachable(derivation) = bvass::ask(&model, &[question], &Options::default())
            .unwrap()
            .answers
            .remove(0)
        else {
            panic!("{text}")
        };
        let (mut marking, sequence) = (start, Net::firing_sequence(&model, &derivation).1);
        for name in sequence.iter().flat_map(|(names, times)| {
            names
                .iter()
                .cycle()
                .take(names.len() * usize::try_from(times).unwrap())
        }) {
            marking = fire(&marking, &transitions[name[1..].parse::<usize>().unwrap()]).unwrap();
        }
        assert_eq!(marking, *target, "{text}");
        solved += usize::from(seen.len() > 1);
    }
    assert!(solved >= 50, "only {solved}");
}
