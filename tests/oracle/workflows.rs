//! Soundness, liveness and home states of random nets, against the token game.

use std::collections::BTreeSet;

use bvass::frontend::Subject;
use bvass::net::Format;
use bvass::soundness::{Cause, Verdict, Workflow, decide};
use bvass::{Answer, Options, Question};
use bvass_checker::{Closure, Requirements};
use fastrand::Rng;

use crate::always::{Graph, leading_to};
use crate::system::seeds;

/// A net with more markings than this is taken for unbounded.
const MOST_MARKINGS: usize = 300;

/// The places that a transition takes from and gives to. One may be there twice.
type Transition = (Vec<usize>, Vec<usize>);

/// Place 0 has the only initial token, and place 1 the final one.
struct Net {
    places: usize,
    transitions: Vec<Transition>,
}

impl Net {
    /// Nested blocks, which are sound, and then a few stray arcs and transitions, which mostly are not.
    fn random(rng: &mut Rng) -> Net {
        let mut net = Net {
            places: 2,
            transitions: Vec::new(),
        };
        net.block(rng.usize(2..8), 0, 1, rng);
        for _ in 0..rng.usize(..3) {
            let [a, b] = [(); 2].map(|()| rng.usize(..net.places));
            let changed = rng.usize(..net.transitions.len());
            let (preset, postset) = &mut net.transitions[changed];
            match rng.u8(..5) {
                0 => preset.push(a),
                1 => postset.push(a),
                2 => [preset, postset].into_iter().for_each(|side| side.push(a)),
                3 => *postset = vec![a],
                _ => net
                    .transitions
                    .push((vec![a], Vec::from_iter(rng.bool().then_some(b)))),
            }
        }
        rng.shuffle(&mut net.transitions);
        net
    }

    fn block(&mut self, size: usize, start: usize, end: usize, rng: &mut Rng) {
        if size == 1 {
            return self.transitions.push((vec![start], vec![end]));
        }
        let [a, b, c, d] = [0, 1, 2, 3].map(|offset| self.places + offset);
        let (used, own, parts): (_, &[(&[usize], &[usize])], _) = match rng.u8(..5) {
            0 => (1, &[], [(start, a), (a, end)]),
            1 => (0, &[], [(start, end), (start, end)]),
            2 => (
                4,
                &[(&[start], &[a, b]), (&[c, d], &[end])],
                [(a, c), (b, d)],
            ),
            3 => (2, &[(&[start], &[a]), (&[b], &[end])], [(a, b), (b, a)]),
            // The choice is not free, since both joins need `d`.
            _ => (
                4,
                &[(&[start], &[a, d]), (&[b, d], &[end]), (&[c, d], &[end])],
                [(a, b), (a, c)],
            ),
        };
        self.places += used;
        self.transitions.extend(
            own.iter()
                .map(|(preset, postset)| (preset.to_vec(), postset.to_vec())),
        );
        let first = rng.usize(1..size);
        for (size, (start, end)) in [first, size - first].into_iter().zip(parts) {
            self.block(size, start, end, rng);
        }
    }

    fn subject(&self) -> Subject {
        let names =
            |places: &[usize]| String::from_iter(places.iter().map(|place| format!("p{place} ")));
        let mut text = String::from_iter(
            (0..self.places).map(|place| format!("pl p{place} ({})\n", u8::from(place == 0))),
        );
        for (number, (preset, postset)) in self.transitions.iter().enumerate() {
            text += &format!("tr t{number} {}-> {}\n", names(preset), names(postset));
        }
        let mut subject =
            Subject::parse(text.as_bytes(), Some(Format::Tina), &Default::default()).unwrap();
        subject.set_final_marking("p1").unwrap();
        subject
    }

    fn one_token(&self, place: usize) -> Vec<i64> {
        Vec::from_iter((0..self.places).map(|other| i64::from(other == place)))
    }

    fn fire(&self, marking: &[i64], transition: usize) -> Option<Vec<i64>> {
        let (preset, postset) = &self.transitions[transition];
        let mut next = marking.to_vec();
        preset.iter().for_each(|&place| next[place] -= 1);
        let is_enabled = next.iter().all(|&tokens| tokens >= 0);
        postset.iter().for_each(|&place| next[place] += 1);
        is_enabled.then_some(next)
    }

    fn graph(&self) -> Option<Graph> {
        let mut graph = Graph::new();
        let mut pending = vec![(0, self.one_token(0))];
        while let Some(node) = pending.pop() {
            if graph.contains_key(&node) {
                continue;
            }
            let fired =
                (0..self.transitions.len()).filter_map(|transition| self.fire(&node.1, transition));
            let next = BTreeSet::from_iter(fired.map(|marking| (0, marking)));
            pending.extend(next.iter().cloned());
            graph.insert(node, next);
            if graph.len() > MOST_MARKINGS {
                return None;
            }
        }
        Some(graph)
    }
}

#[test]
fn soundness_matches_the_token_game() {
    let mut flaws = BTreeSet::new();
    for seed in seeds(400) {
        let net = Net::random(&mut Rng::with_seed(seed));
        let Some(graph) = net.graph() else { continue };
        let end = net.one_token(1);
        let completing = leading_to(&graph, |(_, marking)| *marking == end);
        let is_improper = |marking: &[i64]| marking[1] > 0 && marking != end;
        let is_dead = |&transition: &usize| {
            graph
                .keys()
                .all(|(_, marking)| net.fire(marking, transition).is_none())
        };
        let dead = Vec::from_iter((0..net.transitions.len()).filter(is_dead));
        let is_sound = completing.len() == graph.len()
            && dead.is_empty()
            && !graph.keys().any(|(_, marking)| is_improper(marking));

        let subject = net.subject();
        let model = &subject.model;
        let workflow = Workflow::of(subject.net.as_ref().unwrap()).unwrap();
        let result = decide(model, &workflow, &Options::default(), Result::unwrap);
        match &result.verdict {
            Verdict::Sound => assert!(is_sound, "{model}"),
            Verdict::DeadTransitions(found) => assert_eq!(*found, dead, "{model}"),
            Verdict::BadRun(run) => {
                let counters = &run.derivation.conclusion().counters;
                let marking = Vec::from_iter(
                    (0..net.places).map(|place| i64::try_from(counters.get(place)).unwrap()),
                );
                let node = (0, marking.clone());
                let is_shown = match &run.cause {
                    Cause::LeftOver(_) => is_improper(&marking),
                    Cause::Deadlock => graph[&node].is_empty() && marking != end,
                    Cause::Livelock(looping) => {
                        let mut enabled = (0..net.transitions.len())
                            .filter(|&transition| net.fire(&marking, transition).is_some());
                        !completing.contains(&node)
                            && enabled.all(|transition| looping.contains(&transition))
                    }
                    Cause::CannotComplete => false,
                };
                assert!(is_shown && graph.contains_key(&node), "{model}");
            }
            Verdict::Unknown => panic!("no verdict on {model}"),
        }
        flaws.insert(bvass::output::soundness::flaw(&result.verdict));

        let mut check = bvass_checker::Options::default();
        check.closure = Closure::Witness;
        let certificate = result.answers.certificate.unwrap();
        bvass_checker::verify(model, &certificate, &check).unwrap();
        check.require = Some(
            Requirements::parse_with("sound", model, &check.limits, &subject.dialect(drop))
                .unwrap(),
        );
        assert_eq!(
            bvass_checker::verify(model, &certificate, &check).is_ok(),
            is_sound,
            "{model}"
        );
    }
    assert_eq!(flaws.len(), 5, "{flaws:?}");
}

#[test]
fn liveness_and_home_states_match_the_token_game() {
    let mut verdicts = BTreeSet::new();
    for seed in seeds(200) {
        let mut net = Net::random(&mut Rng::with_seed(seed));
        net.transitions.push((vec![1], vec![0]));
        let Some(graph) = net.graph() else { continue };
        let is_always = |wanted: &dyn Fn(&[i64]) -> bool| {
            leading_to(&graph, |(_, marking)| wanted(marking)).len() == graph.len()
        };
        let transitions = 0..net.transitions.len();
        let mut expected = Vec::from_iter(
            transitions
                .clone()
                .map(|transition| is_always(&|marking| net.fire(marking, transition).is_some())),
        );
        expected.push(is_always(&|marking| marking == net.one_token(0)));

        let subject = net.subject();
        let queries = transitions
            .map(|transition| format!("enabled(t{transition})"))
            .chain(["initial".to_owned()]);
        let questions = Vec::from_iter(
            queries.map(|query| Question::AlwaysReachable(subject.query(&query).text)),
        );
        let answers = bvass::ask(&subject.model, &questions, &Options::default())
            .unwrap()
            .answers;
        assert!(!answers.contains(&Answer::Unknown), "{}", subject.model);
        let found = Vec::from_iter(
            answers
                .iter()
                .map(|answer| *answer == Answer::AlwaysReachable),
        );
        assert_eq!(found, expected, "{}", subject.model);
        verdicts.insert((expected.pop(), !expected.contains(&false)));
    }
    assert!(verdicts.len() >= 3, "{verdicts:?}");
}
