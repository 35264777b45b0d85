//! Each engine by itself: on random models against brute force, and on nets that need one of its methods.

use std::collections::BTreeSet;
use std::mem::discriminant;

use bvass_certificate::{BigInt, Bound, Certificate, Claim, Invariant, Model, Query, Text};
use bvass_checker::{Closure, LinearSet, Proved, Verified};
use fastrand::Rng;

use super::bulk::{Bulk, fire_in_bulk};
use super::{Bounds, Explicit, Linear, Walks};
use crate::engine::{Engine, Problem};
use crate::frontend::net::{Format, Net};
use crate::model::goal::{self, Goal};
use crate::portfolio::run_briefly;
use crate::proof::builder::Builder;
use crate::ticks::testing::with_ticker;
use crate::transform::flat::{FlatNet, value_in};
use crate::{Answer, Justification, Limits, Options, Question, Wanted};

struct Answered {
    answers: Vec<Answer>,
    certificate: Certificate,
}

/// What `engine` finds within `ticks`, once the checker has accepted it. A question is a query,
/// `max` and a quantity, or `finite`.
fn answered(engine: &dyn Engine, model: &Model, questions: &[&str], ticks: u64) -> Answered {
    let options = Options::default();
    let question = |&text: &&str| match text.strip_prefix("max ") {
        Some(quantity) => Question::Maximum(quantity.to_owned()),
        None if text == "finite" => Question::Finite,
        None => Question::Reachable(text.to_owned()),
    };
    let asked = Vec::from_iter(questions.iter().map(question));
    let goals = goal::parse(model, &asked, &options).unwrap().goals;
    let conclusion = run_briefly(engine, &Problem::new(model, &goals, &options), ticks);
    assert_eq!(conclusion.obstacle, None, "{questions:?}\n{model}");
    let decoded = |bytes: Vec<u8>| {
        verify_by_witness(model, &bytes);
        Certificate::decode(&bytes).unwrap()
    };
    Answered {
        answers: conclusion.answers.answers,
        certificate: conclusion
            .answers
            .certificate
            .map(decoded)
            .unwrap_or_default(),
    }
}

fn verify_by_witness(model: &Model, certificate: &[u8]) -> Verified {
    let mut check = bvass_checker::Options::default();
    check.closure = Closure::Witness;
    bvass_checker::verify(model, certificate, &check).unwrap()
}

fn answers(engine: &dyn Engine, model: &Model, questions: &[&str]) -> Vec<Answer> {
    answered(engine, model, questions, 50_000_000).answers
}

fn tina(text: &str) -> Model {
    let net = Net::parse(text.as_bytes(), Format::Tina, &Limits::default()).unwrap();
    crate::parse(&net.to_model_text()).unwrap()
}

/// A state and the counters.
type Configuration = (usize, [i64; 3]);

/// Three counters and two states. Some rules are passages, and with `branches` some have two inputs.
fn random_model(rng: &mut Rng, branches: bool) -> Model {
    let vector = |rng: &mut Rng, values: &[i64]| {
        let [x, y, z] = [(); 3].map(|()| rng.choice(values).unwrap());
        format!("({x}, {y}, {z})")
    };
    let mut text = format!("-> p {}\n", vector(rng, &[0, 0, 1, 2, 3]));
    text += &format!("p -> q {}\n", vector(rng, &[-1, 0, 0]));
    for number in 0..rng.usize(2..7) {
        let [from, other, to] = [(); 3].map(|()| rng.choice(["p", "p", "q"]).unwrap());
        let change = vector(rng, &[-2, -1, -1, 0, 1]);
        text += &match rng.u8(..8) {
            0 => format!("-> {to} {change}\n"),
            1 | 2 if branches => format!("{from}, {other} -> {to} {change}\n"),
            1..=4 => {
                let taken = vector(rng, &[-2, -1, -1, 0]);
                let given = vector(rng, &[0, 0, 1, 2]);
                format!("{from} -> m{number} {taken}\nm{number} -> {to} {given}\n")
            }
            _ => format!("{from} -> {to} {change}\n"),
        };
    }
    crate::parse(&text).unwrap()
}

fn random_query(rng: &mut Rng) -> String {
    let mut atom = || {
        let term = rng.choice(["x", "y", "z", "x + y", "y - z", "2 * x - z"]);
        let relation = rng.choice([">=", ">", "<=", "=", "!="]);
        format!("{} {} {}", term.unwrap(), relation.unwrap(), rng.u8(..4))
    };
    let [a, b, c, d] = [(); 4].map(|()| atom());
    let state = rng.choice(["p", "p", "q", "q", "q", "*"]).unwrap();
    format!("{state}: {a} and not ({b} and not ({c} and {d}))")
}

/// All that `model` reaches, unless that is much.
fn brute_force(model: &Model) -> Option<BTreeSet<Configuration>> {
    let mut reached = BTreeSet::new();
    loop {
        let before = reached.len();
        for rule in model.rules() {
            let change = |counter| i64::try_from(rule.displacement.get(counter)).unwrap();
            let mut sums = vec![[0, 1, 2].map(change)];
            for &input in &rule.inputs {
                let points = reached.iter().filter(|(state, _)| *state == input);
                let added = points.flat_map(|(_, point): &Configuration| {
                    let plus_point = move |sum: &[i64; 3]| [0, 1, 2].map(|i| sum[i] + point[i]);
                    sums.iter().map(plus_point)
                });
                sums = added.collect();
            }
            sums.retain(|sum| sum.iter().all(|&value| value >= 0));
            reached.extend(sums.into_iter().map(|sum| (rule.output, sum)));
            if reached.len() > 100 {
                return None;
            }
        }
        if reached.len() == before {
            return Some(reached);
        }
    }
}

/// The answer for the maximum of `q: x - y`.
fn highest_in_q(reached: &BTreeSet<Configuration>) -> Answer {
    let in_q = reached.iter().filter(|(state, _)| *state == 1);
    let highest = in_q.map(|(_, [x, y, _])| x - y).max();
    highest.map_or(Answer::Unreachable, |value| Answer::Maximum(value.into()))
}

/// Random models with a small reachable set, and that set. Half of them may branch.
fn finite_models() -> Vec<(Model, BTreeSet<Configuration>)> {
    let with_set = |seed: u64| {
        let model = random_model(&mut Rng::with_seed(seed), seed.is_multiple_of(2));
        brute_force(&model).map(|reached| (model, reached))
    };
    (0..).filter_map(with_set).take(150).collect()
}

fn meets(model: &Model, text: &str, &(state, counters): &Configuration) -> bool {
    let query = Query::parse(text, model, &Limits::default()).unwrap();
    let point = counters.into_iter().map(Into::into).enumerate().collect();
    crate::model::goal::in_scope(query.state, state)
        && crate::model::evaluate::holds(&query.formula, 3, &point)
}

#[test]
fn on_finite_models_explicit_search_decides_all() {
    let rng = &mut Rng::with_seed(0);
    for (model, reached) in finite_models() {
        let query = random_query(rng);
        let listed = answers(&Explicit, &model, &[&query, "max q: x - y", "finite"]);
        assert_eq!(
            listed[1..],
            [highest_in_q(&reached), Answer::Finite(true)],
            "{model}"
        );
        if reached.iter().any(|point| meets(&model, &query, point)) {
            assert!(
                matches!(listed[0], Answer::Reachable(_)),
                "{query}\n{model}"
            );
        } else {
            assert_eq!(listed[0], Answer::Unreachable, "{query}\n{model}");
        }
    }
}

#[test]
fn explicit_search_gives_the_exact_set() {
    let options = Options::default();
    let goals = [Goal::ExactSet(Wanted::ListOnly)];
    for (model, reached) in finite_models() {
        let conclusion = run_briefly(&Explicit, &Problem::new(&model, &goals, &options), u64::MAX);
        let verified = verify_by_witness(&model, &conclusion.answers.certificate.unwrap());
        let [Proved::ExactSet(sets)] = &verified.claims[..] else {
            panic!("no exact set for {model}");
        };
        let point = |set: &LinearSet| {
            let value = |counter| i64::try_from(set.base.get(counter)).unwrap();
            (set.state, [0, 1, 2].map(value))
        };
        assert_eq!(
            BTreeSet::from_iter(sets.iter().map(point)),
            reached,
            "{model}"
        );
        assert_eq!(sets.len(), reached.len(), "{model}");
    }
}

#[test]
fn on_finite_models_the_other_engines_agree_with_brute_force_and_leave_little_open() {
    let rng = &mut Rng::with_seed(0);
    let models = finite_models();
    let mut open_queries = 0;
    let mut open_maxima = 0;
    for (model, reached) in &models {
        let query = random_query(rng);
        let is_reachable = reached.iter().any(|point| meets(model, &query, point));
        let engine: &dyn Engine = if is_reachable { &Walks } else { &Linear };
        match answered(engine, model, &[&query], 300_000).answers[0] {
            Answer::Unknown => open_queries += 1,
            ref found => assert_eq!(
                *found != Answer::Unreachable,
                is_reachable,
                "{query}\n{model}"
            ),
        }
        match answered(&Bounds, model, &["max q: x - y"], 300_000).answers[0] {
            Answer::Unknown => open_maxima += 1,
            ref found => assert_eq!(*found, highest_in_q(reached), "{model}"),
        }
    }
    assert!(open_queries <= models.len() / 10, "{open_queries} queries");
    assert!(open_maxima <= models.len() / 4, "{open_maxima} maxima");
}

#[test]
fn the_checker_accepts_the_inequalities_for_random_branching_models() {
    let mut unreachable = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_model(rng, true);
        let queries = [(); 3].map(|()| random_query(rng));
        let queries = queries.each_ref().map(String::as_str);
        let found = answered(&Linear, &model, &queries, 1_000_000).answers;
        unreachable += found
            .iter()
            .filter(|&answer| *answer == Answer::Unreachable)
            .count();
    }
    assert!(unreachable >= 400, "only {unreachable}");
}

#[test]
fn the_checker_accepts_the_bounds_of_random_branching_models() {
    let mut known = 0;
    for seed in 0..100 {
        let model = random_model(&mut Rng::with_seed(seed), true);
        let questions = ["max p: x", "max q: y - z", "finite"];
        let found = answered(&Bounds, &model, &questions, 300_000).answers;
        known += found
            .iter()
            .filter(|&answer| *answer != Answer::Unknown)
            .count();
    }
    assert!(known >= 200, "only {known}");
}

/// The clauses of the invariant that refutes `query`, without those about the state alone. A state is called `state`.
fn invariant(model: &Model, query: &str) -> Vec<String> {
    let answered = answered(&Linear, model, &[query], 50_000_000);
    assert_eq!(answered.answers, [Answer::Unreachable]);
    let [Invariant::Clauses(invariant)] = &answered.certificate.invariants[..] else {
        panic!("no invariant of clauses");
    };
    let names = Vec::from_iter(model.counters().map(ToString::to_string));
    let show_factor = |(variable, factor): &(usize, BigInt)| {
        let name = names.get(*variable).map_or("state", String::as_str);
        format!("{factor:+} {name}").replace("1 ", "")
    };
    let show_bound = |bound: &Bound| {
        let factors = invariant.terms[bound.term].entries().iter();
        let term = String::from_iter(factors.map(show_factor));
        let relation = if bound.is_upper { "<=" } else { ">=" };
        format!(
            "{} {relation} {}",
            term.trim_start_matches('+'),
            bound.value
        )
    };
    let show_clause = |it: &Vec<Bound>| Vec::from_iter(it.iter().map(show_bound)).join(" or ");
    let clauses = invariant.clauses.iter().map(show_clause);
    clauses.filter(|it| !it.starts_with("state")).collect()
}

#[test]
fn an_invariant_mentions_only_the_places_that_matter() {
    let model = tina("pl a (1)\ntr t a -> b log\ntr u b -> a\ntr v -> c\ntr w c log -> d");
    let clauses = invariant(&model, "net: a >= 1 and b >= 1");
    assert_eq!(clauses, ["a+b <= 1"]);
}

#[test]
fn a_place_of_the_reduced_net_is_written_as_a_sum() {
    let model = tina("pl a (1)\ntr t a -> b\ntr u b -> c\ntr v c -> d\ntr w d -> a");
    assert_eq!(invariant(&model, "net: a = 2"), ["a+b+c+d <= 1"]);
}

#[test]
fn a_trap_stays_marked() {
    let model =
        tina("pl a (1)\ntr t a b -> b\ntr u a -> b\ntr v b a -> a\ntr w c -> a\ntr s b -> b c");
    assert_eq!(invariant(&model, "net: a = 0 and b = 0"), ["a+b >= 1"]);
}

/// Either token can use up the other, so one is always left.
const DUEL: &str = "counters a, b
    -> s (1, 1)
    s -> by_a (-1, -1)
    by_a -> s (1, 0)
    s -> by_b (-1, -1)
    by_b -> s (0, 1)
";

#[test]
fn a_trap_stays_marked_under_a_branching_rule() {
    let model = crate::parse(&format!("{DUEL}s, s -> s (0, 0)")).unwrap();
    assert_eq!(invariant(&model, "s: a = 0 and b = 0"), ["a+b-state >= 0"]);
}

#[test]
fn a_branching_rule_may_move_the_tokens_of_a_trap_but_not_drain_it() {
    let answer = |change: &str| {
        let model = crate::parse(&format!("{DUEL}s, s -> s {change}")).unwrap();
        answers(&Linear, &model, &["s: a = 0 and b = 0"]).remove(0)
    };
    assert_ne!(answer("(-1, -1)"), Answer::Unreachable);
    assert_eq!(answer("(-1, 1)"), Answer::Unreachable);
}

#[test]
fn a_dead_transition_is_shown_dead() {
    let model = tina("pl a (1)\ntr t a -> b\ntr u key -> key a\ntr v -> c");
    let clauses = invariant(&model, "net: b >= 2");
    assert_eq!(clauses, ["a+b <= 1", "key <= 0"]);
}

#[test]
fn a_transition_that_needs_two_exclusive_places_is_left_out_of_the_state_equation() {
    let model = tina("pl a (1)\npl c (5)\ntr t a -> b\ntr u b -> a\ntr v a?1 b?1 -> c");
    let clauses = invariant(&model, "net: c >= 6");
    assert_eq!(clauses, ["a+b <= 1", "c <= 5"]);
}

#[test]
fn half_a_token_is_no_solution() {
    let model = tina("pl a (1)\ntr t a*2 -> b*2\ntr u a -> c\ntr v -> d\ntr w b -> a");
    let found = answers(&Linear, &model, &["net: a = b and c = 0"]);
    assert_eq!(found, [Answer::Unreachable]);
}

#[test]
fn a_place_that_is_only_read_gives_a_mutex() {
    let model = tina("pl shut (1)\ntr open shut -> key\ntr use key -> key coin receipt");
    let clauses = invariant(&model, "net: shut = 1 and coin >= 5");
    assert_eq!(clauses, ["shut+key <= 1", "shut <= 0 or coin <= 0"]);
}

/// Each debt can be repaid only with cash, which comes with the debt before it.
#[test]
fn the_backward_search_finds_clauses_of_many_literals() {
    let mut text = "pl debt4 (1)\ntr repay4 debt4 cash3?1 ->\n".to_owned();
    for (level, earlier) in [(1, 0), (2, 1), (3, 2)] {
        text += &format!(
            "tr borrow{level} -> debt{level} cash{level}\ntr spend{level} cash{level} ->\n"
        );
        text += &format!("tr repay{level} debt{level} cash{earlier}?1 -> cash{level}\n");
    }
    let clauses = invariant(&tina(&text), "net()");
    let has_all_debts = |clause: &String| clause.matches("debt").count() == 4;
    assert!(clauses.iter().any(has_all_debts), "{clauses:?}");
}

#[test]
fn many_independent_conjunctions_need_a_lemma_each() {
    let mut text = String::new();
    let mut alternatives = Vec::new();
    for pair in 0..200 {
        text += &format!("pl a{pair} (1)\ntr t{pair} a{pair} -> b{pair}\n");
        alternatives.push(format!("(a{pair} >= 1 and b{pair} >= 1)"));
    }
    let query = format!("net: {}", alternatives.join(" or "));
    assert_eq!(invariant(&tina(&text), &query).len(), 200);
}

#[test]
fn the_bounds_of_a_ring_share_one_invariant() {
    let steps = (0..50).map(|place| format!("tr t{place} p{place} -> p{}\n", (place + 1) % 50));
    let model = tina(&format!("pl p0 (1)\n{}", String::from_iter(steps)));
    let questions = Vec::from_iter((0..50).map(|place| format!("max net: p{place}")));
    let questions = Vec::from_iter(questions.iter().map(String::as_str));
    let answered = answered(&Bounds, &model, &questions, 50_000_000);
    assert_eq!(answered.answers, vec![Answer::Maximum(1.into()); 50]);
    assert_eq!(answered.certificate.invariants.len(), 1);
}

/// A net with few markings and many read arcs, which the state equation cannot see.
fn random_protocol(rng: &mut Rng) -> Model {
    let mut text = String::from_iter((0..4).map(|process| format!("pl s{process}_0 (1)\n")));
    for process in 0..4 {
        for number in 0..6 {
            let [from, to] = [number % 4, rng.u8(..4)].map(|state| format!("s{process}_{state}"));
            let other = (process + rng.u8(1..4)) % 4;
            let read = format!("s{other}_{}?1", rng.u8(..4));
            let read = if rng.u8(..4) == 0 { "" } else { &read };
            text += &format!("tr t{process}_{number} {from} {read} -> {to}\n");
        }
    }
    tina(&text)
}

#[test]
fn clauses_decide_all_that_explicit_search_does_on_random_protocols() {
    let mut with_clauses = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let model = random_protocol(rng);
        let queries = [(); 6].map(|()| {
            let atoms =
                [0, 1, 2].map(|it| format!("s{it}_{} = {}", rng.u8(..4), rng.u8(..4).min(1)));
            format!("net: {}", atoms.join(" and "))
        });
        let queries = queries.each_ref().map(String::as_str);
        let found = answered(&Linear, &model, &queries, 200_000_000);
        for (found, listed) in found
            .answers
            .iter()
            .zip(answers(&Explicit, &model, &queries))
        {
            assert_eq!(discriminant(found), discriminant(&listed), "{model}");
        }
        let has_long_clause = |invariant: &Invariant| match invariant {
            Invariant::Clauses(it) => it.clauses.iter().any(|clause| clause.len() > 1),
            _ => false,
        };
        with_clauses += usize::from(found.certificate.invariants.iter().any(has_long_clause));
    }
    assert!(with_clauses >= 10, "only {with_clauses}");
}

#[test]
fn a_solution_of_the_state_equation_is_fired() {
    let model = tina("pl a (900)\ntr t a -> b\ntr u a -> c\ntr v a -> d");
    let found = answers(&Linear, &model, &["net: b = 100 and c = 700 and d = 3"]);
    let [Answer::Reachable(derivation)] = &found[..] else {
        panic!("{found:?}");
    };
    assert_eq!(derivation.lines().len(), 4);
}

#[test]
fn a_walk_loses_what_the_target_does_not_need() {
    let model = tina("pl a (1)\ntr noise -> n\ntr t a -> b\ntr back b -> a\ntr u b -> c");
    let found = answers(&Walks, &model, &["net: c = 1"]);
    let [Answer::Reachable(derivation)] = &found[..] else {
        panic!("{found:?}");
    };
    assert_eq!(derivation.tree_size(), 3.into());
}

#[test]
fn nested_loops_become_counts() {
    let text = "counters a, b, t, out\n-> p (20, 30, 0, 0)\np -> q (-1, 0, 0, 0)\nq -> q (0, -1, 1, 1)\n\
                q -> r (0, 0, 0, 0)\nr -> r (0, 1, -1, 0)\nr -> p (0, 0, 0, 0)";
    let found = answers(&Walks, &crate::parse(text).unwrap(), &["p: out = 600"]);
    let [Answer::Reachable(derivation)] = &found[..] else {
        panic!("{found:?}");
    };
    let mut lines = derivation.lines().iter();
    assert!(lines.any(|line| matches!(line.justification, Justification::NestedLoop { .. })));
    assert!(derivation.lines().len() < 10);
}

#[test]
fn bounds_need_no_exact_set() {
    let text = "pl idle (500)\ntr order -> queue log\ntr enter queue idle -> busy\ntr ok busy -> idle done";
    let questions = ["max net: busy", "max net: done", "finite"];
    let expected = [
        Answer::Maximum(500.into()),
        Answer::Unbounded,
        Answer::Finite(false),
    ];
    assert_eq!(answers(&Bounds, &tina(text), &questions), expected);

    let huge = tina("pl a (1000000)\ntr t a -> b*3\ntr u b c -> c d\ntr v a -> c");
    assert_eq!(answers(&Bounds, &huge, &["finite"]), [Answer::Finite(true)]);
}

#[test]
fn a_billion_tokens_are_fired_in_bulk() {
    let model = tina(
        "pl jobs (1000000000)\npl idle (3)\ntr start jobs idle -> busy\ntr end busy -> idle done\ntr pack done*2 -> pairs",
    );
    let found = answers(&Linear, &model, &["net: pairs = 400000000 and busy = 2"]);
    assert!(matches!(&found[0], Answer::Reachable(derivation) if derivation.lines().len() < 20));
    let found = answers(&Bounds, &model, &["max net: pairs"]);
    assert_eq!(found, [Answer::Maximum(500_000_000.into())]);
}

#[test]
fn walks_leave_a_target_whose_lifted_firing_sequence_would_fill_the_memory() {
    let steps =
        (1..3_000).map(|place| format!("tr t{place} p{place} -> p{}\n", (place + 1) % 3_000));
    let steps = String::from_iter(steps);
    let model = tina(&format!("pl p0 (1)\ntr t0 p0 -> p1 laps\n{steps}"));
    let query = ["net: laps >= 6000"];
    assert_eq!(answers(&Walks, &model, &query), [Answer::Unknown]);
    let found = answers(&Linear, &model, &query);
    assert!(matches!(found[..], [Answer::Reachable(_)]));
}

#[test]
fn what_is_fired_in_bulk_can_be_fired() {
    let mut reached = 0;
    for seed in 0..100 {
        let rng = &mut Rng::with_seed(seed);
        let model = format!("{}\n-> p (90000, 7000, 3)", random_model(rng, false));
        let model = crate::parse(&model).unwrap();
        let net = FlatNet::of(&model, |_| false).unwrap();
        let mut firings = Vec::from_iter(net.transitions.iter().map(|_| rng.u64(2_000..50_000)));
        firings[net.transitions.len() - 1] = 50_000;
        with_ticker(|ticker| {
            let verify = |bulk: &Bulk| {
                let marking = bulk.marking().unwrap();
                let [x, y, z] = [0, 1, 2].map(|counter| value_in(&marking, counter));
                let state = model.show_state(net.state(&marking));
                let mut builder = Builder::new(&model);
                let derivation = bulk.derivation(ticker)?;
                reached += usize::from(derivation.tree_size() > 1_000.into());
                let fact = derivation.write(&mut builder);
                let query = Text(format!("{state}({x}, {y}, {z})"));
                builder.certificate.claims = vec![Claim::Reachable { query, fact }];
                verify_by_witness(&model, &builder.certificate.encode());
                Ok(false)
            };
            fire_in_bulk(&net, &firings, ticker, verify).unwrap();
        });
    }
    assert!(reached >= 100, "only {reached}");
}

#[test]
fn walks_and_pumps_go_through_branching_rules() {
    let text = "counters a, b, fuel, used\n-> t (0, 0, 500, 0)\n-> leaf (1, 0, 0, 0)\n\
                t, leaf -> t (0, 1, 0, 0)\nleaf, t -> t (-1, 0, -1, 1)";
    let model = crate::parse(text).unwrap();
    let found = answers(&Walks, &model, &["t: used = 500 and b >= 40"]);
    assert!(matches!(found[0], Answer::Reachable(_)));
    let found = answers(&Bounds, &model, &["max t: b", "max t: used"]);
    assert_eq!(found, [Answer::Unbounded, Answer::Maximum(500.into())]);
}

#[test]
fn a_list_that_leaves_out_a_huge_sum_proves_nothing_unreachable() {
    let levels = (0..50).map(|level| format!("s{level}, s{level} -> s{} (0, 0, 0)\n", level + 1));
    let model = crate::parse(&format!("-> s0 (1, 0, 0)\n{}", String::from_iter(levels))).unwrap();
    let found = answers(&Explicit, &model, &["s30: x > 0", "s50: x > 0"]);
    assert!(matches!(found[..], [Answer::Reachable(_), Answer::Unknown]));
}

#[test]
fn constants_beyond_32_bits_are_left_to_other_engines() {
    let model = crate::parse("-> p (1, 0, 0)\np -> p (0, 4294967296, 1)").unwrap();
    assert!(FlatNet::of(&model, |_| false).is_none());

    let model = crate::parse("-> p (1, 0, 0)\np -> p (-1, 2, 1)").unwrap();
    let questions = ["p: 4294967296 * y >= 1", "p: y mod 3 = 2"];
    assert_eq!(
        answers(&Explicit, &model, &questions),
        [const { Answer::Unknown }; 2]
    );
}
