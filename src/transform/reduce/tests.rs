//! The reduced net against the original, on nets that need one rule and on random ones.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::Model;
use fastrand::Rng;

use super::Reduced;
use crate::Limits;
use crate::frontend::net::{Format, Net};
use crate::ticks::testing::with_ticker;
use crate::transform::flat::{Entry, FlatNet, Term, Transition, value_in};

/// The tokens in each place.
type Marking = Vec<i64>;

fn tina(text: &str) -> Model {
    let net = Net::parse(text.as_bytes(), Format::Tina, &Limits::default()).unwrap();
    crate::parse(&net.to_model_text()).unwrap()
}

/// Gives `test` the reduction of `model` for its first so many places.
fn with_reduced(model: &Model, observed: usize, test: impl FnOnce(&Reduced)) {
    let net = FlatNet::of(model, |state| state == 0).unwrap();
    with_ticker(|ticker| test(&Reduced::of(&net, 0..observed, ticker).unwrap()));
}

/// The places that are kept if the first is observed, without the state.
fn kept(text: &str) -> Vec<String> {
    let model = tina(text);
    let mut names = Vec::new();
    with_reduced(&model, 1, |reduced| {
        let counters = Vec::from_iter(model.counters());
        let kept = reduced.kept.iter().filter_map(|&place| counters.get(place));
        names.extend(kept.map(ToString::to_string));
    });
    names
}

#[test]
fn what_cannot_change_an_observed_place_is_sliced_away() {
    let text = "pl a (2)\npl b (2)\ntr t b*2 -> a log\ntr u log -> c\ntr v c -> c*2";
    assert_eq!(kept(text), ["a", "b"]);
}

/// One token on a ring of so many `places`.
fn ring(places: usize) -> String {
    let step = |place: usize| format!("tr t{place} p{place} -> p{}\n", (place + 1) % places);
    format!("pl p0 (1)\n{}", String::from_iter((0..places).map(step)))
}

#[test]
fn a_ring_shrinks_to_two_places() {
    assert_eq!(kept(&ring(1_000)).len(), 2);
}

#[test]
fn a_trace_is_not_lifted_if_that_would_fill_the_memory() {
    with_reduced(&tina(&ring(1_000)), 1, |reduced| {
        let lifted_length = |laps: usize| {
            let trace = [vec![0], [1, 2].repeat(laps)].concat();
            reduced.lift_trace(&trace).map(|lifted| lifted.len())
        };
        assert_eq!(lifted_length(10), Some(10_001));
        assert_eq!(lifted_length(20_000), None);
    });
}

#[test]
fn parallel_branches_become_twins() {
    let text = "pl a (1)\ntr fork a -> l r\ntr left l -> l2\ntr right r -> r2\ntr join l2 r2 -> a";
    assert_eq!(kept(text).len(), 2);
}

#[test]
fn a_place_that_is_only_read_goes_unless_it_has_too_few_tokens() {
    assert_eq!(kept("pl a (1)\npl key (2)\ntr t a key?2 ->"), ["a"]);
    assert_eq!(kept("pl a (1)\npl key (1)\ntr t a key?2 ->"), ["a", "key"]);
}

fn random_net(rng: &mut Rng) -> Model {
    let places = rng.usize(4..10);
    let marked =
        (0..places).map(|place| format!("pl p{place} ({})\n", rng.u8(..7) / 3 * rng.u8(..2)));
    let mut text = String::from_iter(marked);
    for number in 0..rng.usize(3..10) {
        let mut side = || {
            let arcs = (0..1 + rng.u8(..4) / 3).map(|_| format!("p{} ", rng.usize(..places)));
            String::from_iter(arcs)
        };
        text += &format!("tr t{number} {} -> {}\n", side(), side());
    }
    tina(&text)
}

fn fired(marking: &Marking, transition: &Transition) -> Option<Marking> {
    let has = |need: &Entry| marking[need.place] >= need.value;
    let after = (marking.iter().zip(0..)).map(|(tokens, place)| tokens + transition.gain_in(place));
    transition.guard.iter().all(has).then(|| after.collect())
}

/// Each reachable marking with a firing sequence to it, unless they are many.
fn reachable(net: &FlatNet) -> Option<BTreeMap<Marking, Vec<usize>>> {
    let mut traces = BTreeMap::new();
    let mut pending = vec![(vec![0; net.places.len()], Vec::new())];
    while let Some((marking, trace)) = pending.pop() {
        for (number, transition) in net.transitions.iter().enumerate() {
            if let Some(next) = fired(&marking, transition)
                && trace.is_empty() == (transition.inputs == 0)
                && !traces.contains_key(&next)
            {
                let trace = [&trace[..], &[number]].concat();
                traces.insert(next.clone(), trace.clone());
                pending.push((next, trace));
            }
        }
        if traces.len() > 300 {
            return None;
        }
    }
    Some(traces)
}

/// Each transition changes the sum that a place stands for as its image changes that place.
fn assert_linear(reduced: &Reduced) {
    for &place in &reduced.kept {
        let factors = reduced.lift_term(&[Entry { place, value: 1 }]).unwrap();
        let sum = Term {
            constant: 0,
            factors,
        };
        for (number, transition) in reduced.original.transitions.iter().enumerate() {
            let image = reduced.image(number).map(|it| &reduced.net.transitions[it]);
            let gain = image.map_or(0, |image| image.gain_in(place));
            assert_eq!(sum.slope(&transition.change), gain.into());
            let need = image.map_or(0, |image| value_in(&image.guard, place));
            assert!(sum.slope(&transition.guard) >= need.into());
        }
    }
}

#[test]
fn random_nets_reach_the_same_in_their_observed_places() {
    let mut agglomerated = 0;
    for seed in 0..1_500 {
        let model = random_net(&mut Rng::with_seed(seed));
        with_reduced(&model, 2, |reduced| {
            assert_linear(reduced);
            let Some(original) = reachable(reduced.original) else {
                return;
            };
            let smaller = reachable(&reduced.net).unwrap();
            let observed = |marking: &Marking| marking[..2].to_vec();
            assert_eq!(
                BTreeSet::from_iter(original.keys().map(observed)),
                BTreeSet::from_iter(smaller.keys().map(observed)),
                "{model}"
            );
            for (marking, trace) in smaller {
                let fire = |marking, it: usize| fired(&marking, &reduced.original.transitions[it]);
                let mut lifted = reduced.lift_trace(&trace).unwrap().into_iter();
                let end = lifted.try_fold(vec![0; marking.len()], fire);
                assert_eq!(
                    end.as_ref().map(observed),
                    Some(observed(&marking)),
                    "{model}"
                );
            }
            agglomerated += usize::from(reduced.sequences.iter().any(|it| it.len() > 1));
        });
    }
    assert!(agglomerated >= 50, "only {agglomerated}");
}
