//! Many and long firing sequences. `ask` has the checker verify each answer.

use bvass_certificate::{Certificate, Limits, Model, Query, Step};

use crate::model::evaluate::holds;
use crate::{Answer, Answers, Options, Question};

/// So many `rings` of `length` places, each with one token. Every other transition reads a shared place.
fn rings(rings: usize, length: usize) -> (Model, Vec<String>) {
    let places = (0..rings * length).map(|place| format!("c{place}"));
    let places = Vec::from_iter(places);
    let marked = places.iter().step_by(length);
    let marked = String::from_iter(marked.map(|place| format!(", {place}: 1")));
    let mut text = format!(
        "counters key, {}\n-> p (key: 1{marked})\n",
        places.join(", ")
    );
    for from in 0..places.len() {
        let to = from - from % length + (from + 1) % length;
        text += &if from % 2 == 0 {
            format!("p -> p (c{from}: -1, c{to}: 1)\n")
        } else {
            format!("p -> m{from} (key: -1, c{from}: -1)\nm{from} -> p (key: 1, c{to}: 1)\n")
        };
    }
    (crate::parse(&text).unwrap(), places)
}

/// The answers of `engine` to `queries`, of which the first `together` are a conjunction. All are reachable.
fn reached(engine: &str, model: &Model, queries: &[String], together: usize) -> Answers {
    let conjunction = 0..together;
    let options = Options {
        engines: vec![engine.to_owned()],
        conjunctions: vec![conjunction],
        ..Options::default()
    };
    let questions = Vec::from_iter(queries.iter().cloned().map(Question::Reachable));
    let found = crate::ask(model, &questions, &options).unwrap();
    for (query, answer) in queries.iter().zip(&found.answers) {
        let Answer::Reachable(derivation) = answer else {
            panic!("{query}: {answer:?}");
        };
        let query = Query::parse(query, model, &Limits::default()).unwrap();
        let last = derivation.conclusion();
        assert_eq!(Some(last.state), query.state);
        assert!(holds(
            &query.formula,
            model.counters().len(),
            &last.counters
        ));
    }
    found
}

fn each_marked(places: &[String]) -> Vec<String> {
    Vec::from_iter(places.iter().map(|place| format!("p: {place} >= 1")))
}

/// How many steps the certificate has, and how many of them are markings.
fn steps(found: &Answers) -> (usize, usize) {
    let certificate = Certificate::decode(found.certificate.as_ref().unwrap()).unwrap();
    let is_marking = |step: &&Step| matches!(step, Step::Apply { .. } | Step::Follow { .. });
    let markings = certificate.steps.iter().filter(is_marking).count();
    (certificate.steps.len(), markings)
}

#[test]
fn the_firing_sequences_of_a_conjunction_share_their_prefixes() {
    let (model, places) = rings(1, 200);
    for engine in ["walks", "explicit", "linear"] {
        let found = reached(engine, &model, &each_marked(&places), places.len());
        let (steps, _) = steps(&found);
        assert!(steps < 8 * places.len(), "{engine}: {steps}");
    }
}

#[test]
fn targets_that_hold_together_share_a_marking() {
    let (model, places) = rings(100, 2);
    let found = reached("walks", &model, &each_marked(&places), places.len());
    let (_, markings) = steps(&found);
    assert!(markings < places.len() / 4, "{markings}");
    let again = reached("walks", &model, &each_marked(&places), places.len());
    assert_eq!(found.certificate, again.certificate);
}

#[test]
fn a_tour_meets_targets_that_lie_far_apart() {
    let (model, _) = rings(3, 60);
    let query = |n: usize| {
        format!(
            "p: c{} + c{} + c{} = 3",
            n % 60,
            60 + 7 * n % 59,
            120 + 11 * n % 53
        )
    };
    let queries = Vec::from_iter((0..100).map(query));
    reached("walks", &model, &queries, queries.len());
}

#[test]
fn a_query_beside_a_conjunction_gets_a_short_firing_sequence() {
    let (model, places) = rings(20, 4);
    let mut queries = each_marked(&places);
    queries.push("p: c2 >= 1".to_owned());
    let found = reached("walks", &model, &queries, places.len());
    let last = &found.answers[places.len()];
    assert!(matches!(last, Answer::Reachable(derivation) if derivation.lines().len() == 4));
}

#[test]
fn a_long_firing_sequence_is_written_without_its_markings() {
    let (model, places) = rings(200, 4);
    let ends = Vec::from_iter(places.iter().skip(3).step_by(4).cloned());
    let query = format!("p: {} = 200", ends.join(" + "));
    let (_, markings) = steps(&reached("walks", &model, &[query], 0));
    assert_eq!(markings, 2);
}

#[test]
fn a_relaxed_plan_avoids_the_choices_that_lose_the_target() {
    // In each stage, `near` is one firing closer to the next stage, but then needs a token that is spent.
    let stages = 40;
    let names = |n: usize| format!("at{n}, near{n}, far{n}, further{n}");
    let names = Vec::from_iter((0..=stages).map(names)).join(", ");
    let mut text = format!("counters key, start, {names}\n-> p (start: 1)\n");
    text += "p -> p (start: -1, at0: 1)\np -> p (start: -1, key: 1)\n";
    for (n, next) in (0..stages).zip(1..) {
        text += &format!(
            "p -> p (at{n}: -1, near{n}: 1)\np -> p (near{n}: -1, key: -1, at{next}: 1)\n\
             p -> p (at{n}: -1, far{n}: 1)\np -> p (far{n}: -1, further{n}: 1)\n\
             p -> p (further{n}: -1, at{next}: 1)\n"
        );
    }
    let model = crate::parse(&text).unwrap();
    reached("walks", &model, &[format!("p: at{stages} = 1")], 0);
}
