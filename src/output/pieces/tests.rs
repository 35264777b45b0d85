//! Conditions read as a person would write them, and mean just their piece.

use bvass_certificate::{Formula, Limits, Model, Node, Piece, Query};
use serde_json::{Value, json};

use super::testing::{
    RuleSample, Sample, large_state_equations, meets, piece, state_equation, subject, tuples, value,
};
use super::{Names, Shown, query_condition};

const BILLION: i128 = 1_000_000_000;
const PLANE: &[&[i128]] = &[&[1, 0], &[0, 1]];

fn line(model: &Model, piece: &Piece) -> Option<String> {
    let names = Names::new(model);
    Some(Shown::of(&names, piece)?.lines(&names).trim().to_owned())
}

#[track_caller]
fn reads(counters: &str, piece: Piece, expected: &str) {
    let shown = line(&subject(counters).model, &piece);
    assert_eq!(shown.as_deref().unwrap_or("false"), expected);
}

#[test]
fn polygons_say_only_what_naturalness_does_not() {
    let plane = |constraints| piece(&[0, 0], PLANE, constraints);
    reads("x, y", plane(&[]), "true");
    reads("x, y", plane(&[&[0, 1, 0], &[3, 1, 2]]), "true");
    reads("x, y", plane(&[&[1000000, -1, -1]]), "x + y <= 1000000");
    reads(
        "x, y",
        plane(&[&[4, 0, -1], &[9, -2, 0]]),
        "x <= 4 and y <= 4",
    );
    reads("x, y", plane(&[&[5, 1, -2]]), "2*y <= x + 5");
    reads("x, y", plane(&[&[0, -1, -1]]), "(0, 0)");
    reads("x, y", plane(&[&[-1, -1, -1]]), "false");
    reads(
        "n",
        piece(&[BILLION], &[&[1]], &[&[0, -1]]),
        "n <= 1000000000",
    );
}

#[test]
fn a_bound_is_on_one_counter_and_at_a_value_that_occurs() {
    let segment = |constraints| piece(&[0, BILLION], &[&[1, -1]], constraints);
    reads("x, y", segment(&[]), "x + y = 1000000000");
    reads(
        "x, y",
        segment(&[&[-5, 1]]),
        "x + y = 1000000000 and x >= 5",
    );
    reads(
        "x, y",
        segment(&[&[BILLION - 7, -1]]),
        "x + y = 1000000000 and y >= 7",
    );
    reads(
        "x",
        piece(&[1], &[&[10]], &[&[7, -2]]),
        "x <= 31 and x mod 10 = 1",
    );
    // Between these two lines no point has `x = 11`.
    reads(
        "x, y",
        piece(&[0, 0], PLANE, &[&[0, 1, -3], &[1, -1, 3], &[11, -1, 0]]),
        "x <= 10 and x >= 3*y and x <= 3*y + 1",
    );
}

#[test]
fn lattices_have_few_congruences_with_small_coefficients() {
    let lattice = |base, generators| piece(base, generators, &[]);
    reads(
        "x, y",
        lattice(&[1, 0], &[&[1, 2], &[0, 5]]),
        "(x + 2*y) mod 5 = 1",
    );
    reads("x, y", lattice(&[1, 0], &[&[2, 0], &[0, 1]]), "x mod 2 = 1");
    reads("x, y", lattice(&[5, 0], &[&[3, -2]]), "2*x + 3*y = 10");
    reads(
        "x, y",
        lattice(&[1, 0], &[&[2, 2]]),
        "x = y + 1 and x mod 2 = 1",
    );
    reads("x", lattice(&[1], &[&[6], &[-10]]), "x mod 2 = 1");
    reads(
        "x, y",
        lattice(
            &[0, 0],
            &[&[1001, -1000], &[BILLION + 7, 0], &[0, BILLION + 7]],
        ),
        "(1000*x + 1001*y) mod 1000000007 = 0",
    );
}

#[test]
fn constant_counters_come_last_among_many() {
    reads(
        "a, b, c, \"d e\"",
        piece(&[0, 9, 0, 2], &[&[0, -1, 1, 0]], &[]),
        "b + c = 9 and a = 0 and \"d e\" = 2",
    );
    reads("a, b, c, d", piece(&[0, 9, 0, 2], &[], &[]), "(b: 9, d: 2)");
}

#[test]
fn a_repeated_strip_is_a_bound_on_a_remainder() {
    let strip =
        |from: i128, to: i128| piece(&[0], &[&[1], &[0]], &[&[-from, 1, -100], &[to, -1, 100]]);
    reads("x", strip(700, 705), "x mod 100 <= 5");
    reads("x", strip(3, 5), "(x - 3) mod 100 <= 2");
}

#[test]
fn hidden_counts_get_names_that_no_counter_has() {
    let repeated = || piece(&[0], &[&[1], &[0]], &[&[-3, 1, -100], &[5, -1, 101]]);
    reads(
        "x",
        repeated(),
        "x >= 100*k + 3 and x <= 101*k + 5 for some integer k",
    );
    reads(
        "k",
        repeated(),
        "k >= 100*k1 + 3 and k <= 101*k1 + 5 for some integer k1",
    );
}

#[test]
fn a_piece_past_the_caps_is_shown_as_it_is_defined() {
    let shown = line(
        &subject("x").model,
        &piece(&[1], &[&[2][..]; 5_000], &[&[0, 1]]),
    )
    .unwrap();
    assert!(shown.starts_with("x = 2*k1 + 2*k2 + "));
    assert!(shown.contains(" + 2*k5000 + 1 and k1 >= 0 for some integers k1, k2, "));
}

#[test]
fn a_listing_has_the_header_of_the_listed_form_and_can_be_cut_short() {
    let pieces = [[3, 4], [-1, 0], [5, 6]].map(|point| piece(&point, &[], &[]));
    let text = |most| super::text(&subject("x, y").model, &pieces, &[0, 1], most);
    assert_eq!(
        text(9),
        "counters x, y\np:\n  (3, 4)\n  (5, 6)\nq: nothing\n"
    );
    assert!(text(1).contains("  (3, 4)\n  and 1 more piece\n"));
}

#[test]
fn json_has_pieces_and_no_states() {
    let pieces = [
        piece(&[7], &[], &[]),
        piece(&[0], &[&[1], &[0]], &[&[0, 1, -9], &[1, -1, 10]]),
    ];
    let parsed: Value = serde_json::from_str(&super::json(
        &subject("x").model,
        &pieces,
        &[0, 1],
        Default::default(),
    ))
    .unwrap();
    let constraints = json!([
        {"constant": "0", "coefficients": ["1", "-9"]},
        {"constant": "1", "coefficients": ["-1", "10"]},
    ]);
    let objects = json!([
        {"condition": "x = 7", "base": ["7"], "generators": [], "constraints": []},
        {"condition": null, "base": ["0"], "generators": [["1"], ["0"]], "constraints": constraints},
    ]);
    assert_eq!(
        parsed,
        json!({"version": 1, "counters": ["x"], "pieces": {"p": objects, "q": []}})
    );
}

fn holds(formula: &Formula, point: &[i128]) -> bool {
    let mut variables = point.to_vec();
    for (dividend, modulus) in formula.remainders() {
        let modulus = i128::try_from(modulus).unwrap();
        variables.push(value(dividend, &variables).rem_euclid(modulus));
    }
    let atoms = Vec::from_iter(formula.atoms().map(|atom| value(atom, &variables) >= 0));
    let mut truths: Vec<bool> = Vec::new();
    for node in formula.nodes() {
        truths.push(match *node {
            Node::Constant(truth) => truth,
            Node::Atom(atom) => atoms[atom],
            Node::Not(a) => !truths[a],
            Node::And(a, b) => truths[a] && truths[b],
            Node::Or(a, b) => truths[a] || truths[b],
        });
    }
    truths[truths.len() - 1]
}

#[test]
fn a_line_parses_as_a_query_for_just_its_piece() {
    let mut with_hidden = 0;
    for seed in 0..3_000 {
        let sample = Sample::new(seed);
        let model = sample.subject().model;
        let shown = line(&model, &sample.piece).unwrap_or_else(|| "false".to_owned());

        // Existential variables are read as further counters, and then given values of either sign.
        let (body, names) = match shown.split_once(" for some integer") {
            Some((body, names)) => (body, names.trim_start_matches('s').split(',').collect()),
            None => (shown.as_str(), Vec::new()),
        };
        let counters = Vec::from_iter(model.counters().chain(names.iter().copied()));
        let wider = subject(&counters.join(",")).model;
        let is_point = !body.contains(['=', 'e']);
        let mut queries = vec![format!("p{}{body}", if is_point { "" } else { ": " })];
        queries.extend(
            query_condition(&Names::new(&model), &sample.piece)
                .map(|condition| format!("p: {condition}")),
        );
        assert_eq!(queries.len() == 1, !names.is_empty(), "seed {seed}");
        with_hidden += usize::from(!names.is_empty());

        let reach = [0, 400, 60][names.len()];
        let hidden = tuples(names.len(), -reach..=reach);
        for query in queries {
            let formula = Query::parse(&query, &wider, &Limits::default())
                .unwrap_or_else(|error| panic!("seed {seed}: {query}: {error}"))
                .formula;
            // Two existential variables take long to rule out, so that is done in one dimension only.
            let is_cheap = |point: &Vec<i128>| {
                names.len() < 2 || sample.dimension == 1 || sample.points.contains(point)
            };
            for point in tuples(sample.dimension, 0..=Sample::LARGEST)
                .into_iter()
                .filter(is_cheap)
            {
                let meets = |counts: &Vec<i128>| holds(&formula, &[&point[..], counts].concat());
                assert_eq!(
                    hidden.iter().any(meets),
                    sample.points.contains(&point),
                    "seed {seed}: {shown} at {point:?}: {:?}",
                    sample.piece
                );
            }
        }
    }
    assert!(with_hidden > 50, "{with_hidden}");
}

/// What is printed for the first state of a model, with one piece for each list of further constraints.
fn state_text(model: &str, pieces: &[&[&[i128]]]) -> String {
    let model = crate::parse(model).unwrap();
    let pieces = Vec::from_iter(
        pieces
            .iter()
            .map(|further| state_equation(&model, 0, further)),
    );
    let text = super::text(&model, &pieces, &[0], usize::MAX);
    text.splitn(3, '\n').last().unwrap().to_owned()
}

#[test]
fn rule_counts_are_eliminated_where_that_is_short() {
    assert_eq!(
        state_text("-> j (100, 0)\n-> j (0, 100)\nj, j -> j (-1, -1)", &[&[]]),
        "  x + y >= 100 and (99*x + y) mod 9800 = 100\n"
    );
    assert_eq!(
        state_text(
            "-> f (65536, 0)\nf, f -> f (-700, 0)\nf -> f (-200, 1)",
            &[&[]]
        ),
        "  x + 200*y >= 65536 and (x + 200*y) mod 64836 = 700\n"
    );
    let both_ways = "-> p (1, 0)\np -> p (6, 0)\np -> p (-10, 0)\np -> p (0, 7)\np -> p (0, -5)";
    assert_eq!(state_text(both_ways, &[&[]]), "  x mod 2 = 1\n");
}

const COINS: &str = "small: -> f (59, 1)\n-> f (0, 36)\njoin: f, f -> f (1, -9)\nf, f, f -> f (-1, 0)\n\
    f -> f (1000, 1000)\nf -> g (0, 0)";

#[test]
fn other_rule_counts_are_named_after_their_rules() {
    let without_fifth: &[&[i128]] = &[&[0, 0, 0, 0, 0, -1]];
    assert_eq!(
        state_text(COINS, &[without_fifth]),
        "  x = 59*small + join - n4 and y = small + 36*n2 - 9*join and small + n2 = join + 2*n4 + 1\n    \
         for some rule counts small, n2, join, n4\n\
         # n2 counts the rule -> f (0, 36)\n\
         # n4 counts the rule f, f, f -> f (-1, 0)\n"
    );
}

#[test]
fn the_counts_of_sum_states_are_not_shown() {
    let wide = "-> f (59, 1)\n-> f (0, 36)\nf, f -> f (1, -9)\nf, f, f, f, f, f, f -> f (-1, 0)";
    let model = crate::parse(wide).unwrap();
    let [written, split] = [&model, &model.split()].map(|counted| state_equation(counted, 0, &[]));
    assert!(split.generators.len() > written.generators.len());
    let shown = line(&model, &split).unwrap();
    assert!(shown.contains("n1 + n2 = n3 + 6*n4 + 1"), "{shown}");
    assert_eq!(Some(shown), line(&model, &written));
}

#[test]
fn a_piece_that_others_cover_is_not_printed() {
    let without_joins: &[&[i128]] = &[&[0, 0, 0, -1]];
    let one_leaf: &[&[i128]] = &[&[1, -1, -1], &[0, 0, 0, 0, 0, -1], &[0, -1]];
    assert_eq!(
        state_text(COINS, &[without_joins, &[], one_leaf]),
        state_text(COINS, &[&[]])
    );

    let interval = |least: i128, most| piece(&[0], &[&[1]], &[&[-least, 1], &[most, -1]]);
    let pieces = [
        interval(0, 5),
        interval(4, 8),
        interval(6, 9),
        interval(2, 2),
    ];
    assert_eq!(
        super::text(&subject("x").model, &pieces, &[0], 9),
        "counters x\np:\n  x <= 5\n  x >= 6 and x <= 9\n"
    );
}

/// Whether a printed point or condition holds at `point`. The prover looks for its existential variables.
fn entry_holds(entry: &str, point: &[i128]) -> bool {
    if !entry.contains(['=', 'e']) {
        return entry == format!("({}, {})", point[0], point[1]);
    }
    let (body, quantifier) = entry.split_once(" for some ").unwrap_or((entry, ""));
    let mut body = body.to_owned();
    let mut counters = vec!["x", "y"];
    let names = quantifier.split([' ', ',']).filter(|word| !word.is_empty());
    if quantifier.starts_with("rule count") {
        counters.extend(names.skip(2));
    } else {
        // Counters are natural, so an integer is the difference of two.
        for (name, minus) in names.skip(1).zip(["minus_a", "minus_b"]) {
            body = body.replace(name, &format!("({name} - {minus})"));
            counters.extend([name, minus]);
        }
    }
    let unit = |counter| [(counter, 1.into())].into_iter().collect();
    let everything = Piece {
        generators: (0..counters.len()).map(unit).collect(),
        ..Piece::default()
    };
    let condition = format!("x = {} and y = {} and {body}", point[0], point[1]);
    meets(&subject(&counters.join(",")).model, &everything, &condition)
}

#[test]
fn the_text_of_pieces_over_rule_counts_has_just_their_points() {
    let [mut named, mut eliminated] = [0; 2];
    for seed in 0..250 {
        let sample = RuleSample::new(seed);
        let text = super::text(&sample.model, &sample.pieces, &[0], usize::MAX);
        let unwrapped = text.replace("\n    ", " ");
        let entries = Vec::from_iter(unwrapped.lines().filter_map(|line| line.strip_prefix("  ")));
        for point in tuples(2, 0..=Sample::LARGEST) {
            assert_eq!(
                entries.iter().any(|entry| entry_holds(entry, &point)),
                sample.points.contains(&point),
                "seed {seed} at {point:?}\n{}{text}",
                sample.model
            );
        }
        named += usize::from(text.contains("rule count"));
        eliminated += usize::from(!entries.is_empty() && !text.contains("for some"));
    }
    assert!(named > 30 && eliminated > 30, "{named}, {eliminated}");
}

#[test]
fn a_dozen_counts_with_large_constants_keep_their_meaning() {
    for seed in 0..10 {
        let (model, pieces) = large_state_equations(seed);
        let text = super::text(&model, &pieces, &[0], usize::MAX).replace("\n    ", " ");
        let entry = text.lines().nth(2).unwrap().trim();
        assert!(entry.contains("rule counts") && entry.len() < 600, "{text}");
        let leaf = model.rules()[0].displacement.get(0);
        assert!(entry.starts_with(&format!("x = {leaf}*n1 ")), "{text}");
    }
}
