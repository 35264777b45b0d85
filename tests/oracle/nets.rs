//! Nets, against the token game.

use bvass::net::{Format, Net};
use bvass::{Answer, Error, Options, Question};
use fastrand::Rng;

use crate::system::{Points, WINDOW, add, seeds, window};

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
