//! Properties of nets with capacities and test arcs, in each of their spellings, against the token game.

use std::collections::BTreeSet;

use bvass::net::{Format, Net};
use bvass::{Answer, Limits, Options, Question};
use fastrand::Rng;

use crate::system::seeds;

const PLACES: usize = 3;
const TRANSITIONS: usize = 3;

type Marking = [u32; PLACES];

struct Transition {
    takes: Marking,
    gives: Marking,
    tests: Marking,
}

struct Game {
    start: Marking,
    capacities: Marking,
    transitions: [Transition; TRANSITIONS],
}

impl Game {
    fn random(rng: &mut Rng) -> Game {
        let capacities = [(); PLACES].map(|()| rng.u32(1..=3));
        let start = capacities.map(|capacity| rng.u32(..=capacity));
        let mut weights = || [(); PLACES].map(|()| [0, 0, 0, 0, 0, 1, 1, 2][rng.usize(..8)]);
        let transitions = [(); TRANSITIONS].map(|()| Transition {
            takes: weights(),
            gives: weights(),
            tests: weights(),
        });
        Game {
            start,
            capacities,
            transitions,
        }
    }

    fn fire(&self, transition: usize, mut marking: Marking) -> Option<Marking> {
        let arcs = &self.transitions[transition];
        for (place, tokens) in marking.iter_mut().enumerate() {
            let after = tokens.checked_sub(arcs.takes[place])? + arcs.gives[place];
            if *tokens < arcs.tests[place] || after > self.capacities[place] {
                return None;
            }
            *tokens = after;
        }
        Some(marking)
    }

    fn markings(&self) -> BTreeSet<Marking> {
        let mut seen = BTreeSet::new();
        let mut pending = vec![self.start];
        while let Some(marking) = pending.pop() {
            if seen.insert(marking) {
                pending.extend((0..TRANSITIONS).filter_map(|t| self.fire(t, marking)));
            }
        }
        seen
    }

    /// Place `i` has the id `n{i}` and the name `p{i}`.
    fn to_pnml(&self) -> String {
        let mut text = "<pnml><net>".to_owned();
        for place in 0..PLACES {
            text += &format!(
                "<place id='n{place}' name='p{place}' initialMarking='{}'>\
                 <capacity><value>{}</value></capacity></place>",
                self.start[place], self.capacities[place]
            );
        }
        for (t, arcs) in self.transitions.iter().enumerate() {
            text += &format!("<transition id='t{t}'/>");
            for p in 0..PLACES {
                text += &format!(
                    "<arc source='n{p}' target='t{t}' inscription='{}'/>\
                     <arc source='t{t}' target='n{p}' inscription='{}'/>\
                     <arc source='n{p}' target='t{t}' inscription='{}' type='test'/>",
                    arcs.takes[p], arcs.gives[p], arcs.tests[p]
                );
            }
        }
        text + "</net></pnml>"
    }
}

/// A condition in its three spellings, and the reachable markings that meet it.
struct Condition {
    xml: String,
    lola: String,
    query: String,
    met: BTreeSet<Marking>,
}

fn condition(game: &Game, depth: usize, rng: &mut Rng) -> Condition {
    let such_that = |holds: &dyn Fn(Marking) -> bool| {
        let markings = game.markings().into_iter();
        BTreeSet::from_iter(markings.filter(|&marking| holds(marking)))
    };
    if depth == 0 && rng.u32(..4) == 0 {
        return Condition {
            xml: "<deadlock/>".to_owned(),
            lola: "DEADLOCK".to_owned(),
            query: "deadlock".to_owned(),
            met: such_that(&|marking| (0..TRANSITIONS).all(|t| game.fire(t, marking).is_none())),
        };
    }
    if depth == 0 {
        let place = rng.usize(..PLACES);
        let most = rng.u32(..2);
        return Condition {
            xml: format!(
                "<integer-le><tokens-count><place>p{place}</place></tokens-count>\
                 <integer-constant>{most}</integer-constant></integer-le>"
            ),
            lola: format!("p{place} <= {most}"),
            query: format!("p{place} <= {most}"),
            met: such_that(&|marking| marking[place] <= most),
        };
    }
    // The last of each row is the truth table: for neither operand, the right, the left, and both.
    let (xml, lola, query, table) = [
        ("conjunction", "AND", "and", [false, false, false, true]),
        ("disjunction", "OR", "or", [false, true, true, true]),
        ("implication", "->", "->", [true, true, false, true]),
        ("equivalence", "<->", "<->", [true, false, false, true]),
        (
            "exclusive-disjunction",
            "XOR",
            "xor",
            [false, true, true, false],
        ),
    ][rng.usize(..5)];
    let left = condition(game, rng.usize(..depth), rng);
    let right = condition(game, depth - 1, rng);
    let bit = |operand: &Condition, marking| usize::from(operand.met.contains(&marking));
    Condition {
        xml: format!("<{xml}>{}{}</{xml}>", left.xml, right.xml),
        lola: format!("({} {lola} {})", left.lola, right.lola),
        query: format!("({} {query} {})", left.query, right.query),
        met: such_that(&|marking| table[2 * bit(&left, marking) + bit(&right, marking)]),
    }
}

fn answers(net: &Net, questions: &[Question]) -> Vec<Answer> {
    let model = bvass::parse(&net.to_model_text()).unwrap();
    let result = bvass::ask(&model, questions, &Options::default());
    result.unwrap().answers
}

/// Whether the one property in `file` holds.
fn holds(net: &Net, file: &str) -> bool {
    let properties = net.properties(file.as_bytes(), &Limits::default());
    let inquiry = properties.unwrap().remove(0).inquiry.unwrap();
    inquiry.verdict(&answers(net, &inquiry.questions)).unwrap() == "TRUE"
}

fn contest(formula: &str) -> String {
    format!("<property-set><property><id/><formula>{formula}</formula></property></property-set>")
}

#[test]
fn random_properties_match_the_token_game() {
    let limits = Limits::default();
    let mut seen = BTreeSet::new();
    for seed in seeds(80) {
        let mut rng = Rng::with_seed(seed);
        let game = Game::random(&mut rng);
        let net = Net::parse(game.to_pnml().as_bytes(), Format::Pnml, &limits).unwrap();
        let markings = game.markings();
        let Condition {
            xml,
            lola,
            query,
            met,
        } = condition(&game, 3, &mut rng);
        let fires = |t| {
            markings
                .iter()
                .any(|&marking| game.fire(t, marking).is_some())
        };
        let is_stable = |p: usize| markings.iter().all(|marking| marking[p] == game.start[p]);
        let is_safe = markings.iter().flatten().all(|&tokens| tokens <= 1);
        let rows = [
            (
                contest(&format!("<possibility>{xml}</possibility>")),
                !met.is_empty(),
            ),
            (
                contest(&format!("<invariant>{xml}</invariant>")),
                met == markings,
            ),
            (format!("EF {lola}"), !met.is_empty()),
            (format!("AG {lola}"), met == markings),
            ("AG INITIAL".to_owned(), markings.len() == 1),
            (contest("<one-safe/>"), is_safe),
            (contest("<quasi-liveness/>"), (0..TRANSITIONS).all(fires)),
            (contest("<stable-marking/>"), (0..PLACES).any(is_stable)),
        ];
        for (row, (file, expected)) in rows.into_iter().enumerate() {
            assert_eq!(holds(&net, &file), expected, "seed {seed}: {file}");
            seen.insert((row, expected));
        }

        let [a, b, c] = [(); PLACES].map(|()| rng.u32(..3));
        for (written, is_reachable) in [
            (format!("not {query}"), met != markings),
            (query, !met.is_empty()),
            (
                format!("net(p0: {a}, p1: {b}, n2: {c})"),
                markings.contains(&[a, b, c]),
            ),
        ] {
            let question = Question::Reachable(net.query(&written, &limits).text);
            let is_unreachable = answers(&net, &[question]) == [Answer::Unreachable];
            assert_eq!(is_unreachable, !is_reachable, "seed {seed}: {written}");
        }
    }
    assert_eq!(
        seen.len(),
        16,
        "each row should be true of some net, and false of another"
    );
}
