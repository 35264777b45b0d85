//! What is always reachable, against the graph of all configurations.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use bvass::{Answer, Derivation, Model, Options, Question};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{System, add, seeds};

/// A state and its counters.
pub type Configuration = (usize, Vec<i64>);

/// For each reachable configuration, those that it steps to.
pub type Graph = BTreeMap<Configuration, BTreeSet<Configuration>>;

/// The names that a random system gives its states.
const STATES: [&str; 3] = ["p", "q", "r"];

/// No counter of a finite system below gets this far.
const BOUND: i64 = 12;

/// The configurations of `graph` that lead to one that is `wanted`.
pub fn leading_to(
    graph: &Graph,
    wanted: impl Fn(&Configuration) -> bool,
) -> BTreeSet<Configuration> {
    let mut found = BTreeSet::from_iter(graph.keys().filter(|&node| wanted(node)).cloned());
    loop {
        let before = found.len();
        for (node, next) in graph {
            if !next.is_disjoint(&found) {
                found.insert(node.clone());
            }
        }
        if found.len() == before {
            return found;
        }
    }
}

/// `None` if a counter reaches [`BOUND`].
fn graph_of(system: &System) -> Option<Graph> {
    let reached = system.brute_force(BOUND);
    let mut graph = Graph::new();
    for (state, points) in reached.iter().enumerate() {
        graph.extend(
            points
                .iter()
                .map(|point| ((state, point.clone()), BTreeSet::new())),
        );
    }
    for (inputs, displacement, output) in &system.rules {
        let mut choices = vec![Vec::new()];
        for &state in inputs {
            let longer = |choice: &Vec<Configuration>| {
                Vec::from_iter(
                    reached[state]
                        .iter()
                        .map(|point| [choice.clone(), vec![(state, point.clone())]].concat()),
                )
            };
            choices = choices.iter().flat_map(longer).collect();
        }
        for choice in choices {
            let sum = choice
                .iter()
                .fold(displacement.clone(), |sum, (_, point)| add(&sum, point));
            if sum.iter().any(|&value| value < 0) {
                continue;
            }
            if sum.iter().any(|&value| value >= BOUND) {
                return None;
            }
            for input in choice {
                graph.get_mut(&input)?.insert((*output, sum.clone()));
            }
        }
    }
    Some(graph)
}

/// A query, and its meaning.
fn random_query(
    rng: &mut Rng,
    system: &System,
) -> (String, impl Fn(&Configuration) -> bool + use<>) {
    let scope = (rng.u8(..3) > 0).then(|| rng.usize(..system.states));
    let (kind, k) = (rng.usize(..5), rng.i64(0..3));
    let condition = [
        format!("x = {k}"),
        format!("x + y >= {k}"),
        format!("y <= {k}"),
        format!("(x + y) mod 3 = {k}"),
        format!("x = {k} -> y = 0"),
    ];
    let text = format!(
        "{}: {}",
        scope.map_or("*", |state| STATES[state]),
        condition[kind]
    );
    let meets = move |(state, point): &Configuration| {
        let (x, y) = (point[0], point[1]);
        let truths = [
            x == k,
            x + y >= k,
            y <= k,
            (x + y) % 3 == k,
            x != k || y == 0,
        ];
        scope.is_none_or(|only| only == *state) && truths[kind]
    };
    (text, meets)
}

/// The configuration that `derivation` ends in, unless a counter is too large.
fn end_of(model: &Model, derivation: &Derivation) -> Option<Configuration> {
    let end = derivation.conclusion();
    let is_its_name = |&name: &&str| model.state_name(end.state) == Some(name);
    let state = STATES.iter().position(is_its_name).unwrap();
    let counters = (0..model.counters().len()).map(|counter| end.counters.get(counter));
    let counters = counters.map(|value| i64::try_from(value).ok());
    Some((state, counters.collect::<Option<_>>()?))
}

/// The answer of `engines`, or of all, once both ways of checking have accepted it.
fn answer(model: &Model, query: &str, engines: &[&str], timeout: Duration) -> Answer {
    let mut options = Options::default();
    options.timeout = Some(timeout);
    options.engines = engines.iter().map(ToString::to_string).collect();
    let question = Question::AlwaysReachable(query.to_owned());
    let mut result = bvass::ask(model, &[question], &options)
        .unwrap_or_else(|error| panic!("{error}\n{model}{query}"));
    if let Some(certificate) = &result.certificate {
        let mut check = bvass_checker::Options::default();
        check.closure = Closure::Both;
        bvass_checker::verify(model, certificate, &check)
            .unwrap_or_else(|error| panic!("{error}\n{model}{query}"));
    }
    result.answers.remove(0)
}

#[test]
fn finite_systems_match_their_graph() {
    let mut counts = BTreeMap::new();
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, 2 + seed as usize % 2);
        let Some(graph) = graph_of(&system).filter(|graph| graph.len() > 1) else {
            continue;
        };
        let model = system.model();
        let (query, meets) = random_query(rng, &system);
        let leading = leading_to(&graph, meets);
        let is_always = leading.len() == graph.len();
        let branches = system.rules.iter().any(|rule| rule.0.len() > 1);
        // Alone, `ranks` may find no rank, and `dead-ends` can only refute.
        let alone: [&[&str]; 3] = [&[], &["ranks"], &["dead-ends"]];
        for engines in &alone[..if is_always { 2 } else { 3 }] {
            let timeout = Duration::from_millis(if engines.is_empty() { 60_000 } else { 300 });
            match answer(&model, &query, engines, timeout) {
                Answer::AlwaysReachable => assert!(is_always, "{model}{query}"),
                Answer::NotAlwaysReachable(derivation) => {
                    let end = end_of(&model, &derivation).unwrap();
                    assert!(
                        graph.contains_key(&end) && !leading.contains(&end),
                        "{model}{query}"
                    );
                }
                _ => {
                    assert!(!engines.is_empty(), "no answer\n{model}{query}");
                    continue;
                }
            }
            *counts
                .entry((engines.concat(), branches, is_always))
                .or_insert(0) += 1;
        }
    }
    assert_eq!(counts.len(), 10, "{counts:?}");
}

/// No oracle knows these. Each answer must pass the checker, and a counterexample must not meet the query.
#[test]
fn infinite_systems_get_certified_answers_both_ways() {
    let mut counts = BTreeMap::new();
    for seed in seeds(80) {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng, 2 + seed as usize % 2);
        if graph_of(&system).is_some() {
            continue;
        }
        let (query, meets) = random_query(rng, &system);
        let model = system.model();
        let kind = match answer(&model, &query, &[], Duration::from_millis(300)) {
            Answer::AlwaysReachable => "always",
            Answer::NotAlwaysReachable(derivation) => {
                let end = end_of(&model, &derivation);
                assert!(!end.as_ref().is_some_and(meets), "{model}{query}");
                "not always"
            }
            _ => "unknown",
        };
        *counts.entry(kind).or_insert(0) += 1;
    }
    println!("{counts:?}");
    assert!(
        counts.contains_key("always") && counts.contains_key("not always"),
        "{counts:?}"
    );
}

#[test]
fn ranks_serve_each_kind_of_infinite_system() {
    let both_ways = "-> p (0)\np -> p (1)\np -> p (-1)";
    let rows = [
        (both_ways, "p: x = 0", true),
        // The first step of the shortest way raises a counter.
        (
            "-> p (0, 2)\np -> p (1, 0)\np -> p (0, 2)\np -> p (-1, -1)",
            "*: y <= 2",
            true,
        ),
        // The rank has a negative factor.
        (both_ways, "p: x >= 1000000000000", true),
        // No rank is linear, but 0 is a home.
        (both_ways, "p: x = 5", true),
        // Nothing falls, and there is no home, but a few final runs serve all.
        ("-> p (0)\np -> p (1)", "p: x mod 7 = 3", true),
        (
            "-> p (0, 0)\np -> p (1, 0)\np -> q (0, 1)\nq -> p (1, 1)",
            "q: (x + y mod 3) mod 2 = 0",
            true,
        ),
        (
            "-> p (0)\np -> p (2)\np -> p (-2)\np -> p (1)\np -> q (-1000000000000)",
            "p: x = 0",
            false,
        ),
        // Each round of the outer loop gives the inner one more to do.
        (
            "-> p (0, 0)\np -> p (1, 0)\np -> p (-1, 5)\np -> p (0, -1)",
            "p(0, 0)",
            true,
        ),
        // The loop passes through another state.
        (
            "-> p (0, 0)\np -> p (1, 0)\np -> q (-1, 0)\nq -> p (0, 1)",
            "*: x = 0",
            true,
        ),
        // Only a branching rule lowers the counter.
        (
            "-> p (0)\n-> q (1)\np -> p (3)\np, q -> p (-2)",
            "p(0)",
            true,
        ),
        (
            "-> p (0)\n-> q (0)\nq -> q (2)\np -> p (1)\np, q -> p (-2)",
            "p: x mod 2 = 0",
            true,
        ),
        (
            "-> p (0)\n-> q (2)\nq, q -> q (0)\np, q -> p (0)",
            "p: x <= 3",
            false,
        ),
    ];
    for (text, query, is_always) in rows {
        let found = answer(
            &bvass::parse(text).unwrap(),
            query,
            &["ranks"],
            Duration::from_secs(60),
        );
        assert_eq!(
            found == Answer::AlwaysReachable,
            is_always,
            "{text}\n{query}: {found:?}"
        );
        assert_ne!(found, Answer::Unknown, "{text}\n{query}");
    }
}

/// The proofs of several engines refer to tables of their own, which the certificate renumbers.
#[test]
fn answers_of_every_kind_share_one_certificate() {
    let model = bvass::parse(
        "-> p (0, 0)\np -> p (2, 0)\np -> p (-2, 0)\np -> q (0, 1)\nq -> q (-2, 0)\nq -> q (0, 3)",
    )
    .unwrap();
    let always = |query: &str| Question::AlwaysReachable(query.to_owned());
    let questions = [
        Question::Reachable("q: y mod 3 = 2".to_owned()),
        always("q: (x + y) mod 2 = 0"),
        always("q: y mod 3 = 0"),
        Question::Maximum("p: y".to_owned()),
        always("q: x = 0 and y mod 3 = 1"),
        always("p: true"),
    ];
    let answers = bvass::ask(&model, &questions, &Options::default())
        .unwrap()
        .answers;
    assert!(
        matches!(
            answers[..],
            [
                Answer::Unreachable,
                Answer::AlwaysReachable,
                Answer::NotAlwaysReachable(_),
                Answer::Maximum(_),
                Answer::AlwaysReachable,
                Answer::NotAlwaysReachable(_)
            ]
        ),
        "{answers:?}"
    );
}
