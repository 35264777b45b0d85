//! Nets, against the token game.

use bvass::net::{Format, Net};
use bvass::{Answer, Error, Limits, Options, Question};
use fastrand::Rng;

use crate::system::{Points, WINDOW, add, seeds, window};

const PLACES: usize = 4;
const TRANSITIONS: usize = 3;
/// The token game is played only while each place has fewer tokens.
const TOO_MANY: i64 = 40;

type Marking = Vec<i64>;

struct Transition {
    takes: Marking,
    gives: Marking,
}

struct Game {
    start: Marking,
    transitions: [Transition; TRANSITIONS],
}

impl Game {
    fn random(rng: &mut Rng) -> Game {
        let mut tokens = || Vec::from([(); PLACES].map(|()| [0, 0, 0, 1, 1, 2][rng.usize(..6)]));
        let start = add(&tokens(), &tokens());
        let transitions = [(); TRANSITIONS].map(|()| Transition {
            takes: tokens(),
            gives: tokens(),
        });
        Game { start, transitions }
    }

    fn fire(&self, transition: usize, marking: &[i64]) -> Option<Marking> {
        let Transition { takes, gives } = &self.transitions[transition];
        let after = |p: usize| (marking[p] >= takes[p]).then(|| marking[p] - takes[p] + gives[p]);
        (0..PLACES).map(after).collect()
    }

    fn markings_in_window(&self) -> Points {
        let mut seen = Points::new();
        let mut pending = vec![self.start.clone()];
        while let Some(marking) = pending.pop() {
            if marking.iter().all(|&count| count < TOO_MANY) && seen.insert(marking.clone()) {
                pending.extend((0..TRANSITIONS).filter_map(|t| self.fire(t, &marking)));
            }
        }
        seen.retain(|marking| marking.iter().all(|&count| count < WINDOW));
        seen
    }

    fn to_tina(&self) -> String {
        let arcs = |weights: &[i64]| {
            String::from_iter((0..PLACES).map(|p| format!("p{p}*{} ", weights[p])))
        };
        let mut text = String::new();
        for (place, count) in self.start.iter().enumerate() {
            text += &format!("pl p{place} ({count})\n");
        }
        for (t, Transition { takes, gives }) in self.transitions.iter().enumerate() {
            text += &format!("tr t{t} {}-> {}\n", arcs(takes), arcs(gives));
        }
        text
    }
}

#[test]
fn random_nets_match_the_token_game() {
    let options = Options::default();
    let mut solved = 0;
    for seed in seeds(150) {
        let game = Game::random(&mut Rng::with_seed(seed));
        let text = game.to_tina();
        let net = Net::parse(text.as_bytes(), Format::Tina, &Limits::default()).unwrap();
        let model = bvass::parse(&net.to_model_text()).unwrap();
        let seen = game.markings_in_window();
        match bvass::solve(&model, &options) {
            Ok(solution) => assert_eq!(window(&solution.states[0], PLACES), seen, "{text}"),
            Err(error) => assert!(matches!(error, Error::Unbounded(_)), "{error}\n{text}"),
        }

        // The firing sequence of a marking leads there in the token game.
        let target = seen.last().unwrap();
        let counts = Vec::from_iter(target.iter().map(i64::to_string)).join(", ");
        let question = Question::Reachable(format!("net({counts})"));
        let answers = bvass::ask(&model, &[question], &options).unwrap().answers;
        let [Answer::Reachable(derivation)] = &answers[..] else {
            panic!("{text}")
        };
        let mut marking = game.start.clone();
        let (_, sequence) = Net::firing_sequence(&model, derivation);
        for (names, times) in &sequence {
            let firings = names.len() * usize::try_from(times).unwrap();
            for name in names.iter().cycle().take(firings) {
                marking = game.fire(name[1..].parse().unwrap(), &marking).unwrap();
            }
        }
        assert_eq!(marking, *target, "{text}");
        solved += usize::from(seen.len() > 1);
    }
    assert!(solved >= 50, "only {solved}");
}
