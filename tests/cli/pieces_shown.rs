//! Pieces in every command that shows a set.

use bvass_certificate::{
    Argument, BigInt, Certificate, Claim, Invariant, Linear, Move, Piece, Quotient, Region, Step,
    Text, Vector,
};
use serde_json::{Value, json};

use crate::documents::assert_says;
use crate::support::Folder;

const BILLION: i64 = 1_000_000_000;
/// Every value up to a billion, of a counter whose name must stay text.
const COUNTDOWN: &str = "counters \"<n>\"\n-> p (1000000000)\np -> p (-1)";

/// `constant + factor * n`, for the first variable `n`.
fn term(constant: i64, factor: i64) -> Linear {
    Linear {
        constant: constant.into(),
        coefficients: vec![(0, BigInt::from(factor))].into(),
    }
}

fn argument(moves: Vec<Move>) -> Argument {
    Argument {
        quotients: Vec::new(),
        moves,
    }
}

fn inside(piece: usize, counts: Vec<Linear>) -> Move {
    Move::Inside { piece, counts }
}

/// From `n <= bound`, that `n - 1 <= bound`.
fn one_less(bound: i64) -> Move {
    let summands = [term(bound, -1), term(1, 0)];
    Move::Cut(summands.map(|it| (BigInt::ONE, it)).into())
}

/// The reachable set of the countdown.
fn up_to_a_billion() -> Piece {
    Piece {
        state: 0,
        base: Vector::default(),
        generators: vec![term(0, 1).coefficients],
        constraints: vec![term(BILLION, -1)],
    }
}

/// A certificate for the countdown without claims. It has the initial configuration as fact 0, and
/// the reachable set as invariant 0.
fn groundwork() -> Certificate {
    let mut certificate = Certificate::default();
    certificate.model = bvass::parse(COUNTDOWN).unwrap().digest();
    certificate.steps.push(Step::Apply {
        rule: 0,
        inputs: Vec::new(),
        offset: Vector::default(),
    });
    let initial = argument(vec![inside(0, vec![term(BILLION, 0)])]);
    let lowered = argument(vec![one_less(BILLION), inside(0, vec![term(-1, 1)])]);
    certificate.invariants.push(Invariant::Pieces {
        pieces: vec![up_to_a_billion()],
        arguments: vec![initial, lowered],
    });
    certificate
}

fn exact_set() -> Certificate {
    let mut certificate = groundwork();
    let cases = vec![
        Move::Split(term(-BILLION, 1)),
        inside(0, Vec::new()),
        inside(1, vec![term(BILLION - 1, -1)]),
    ];
    certificate.steps.extend([
        Step::Edge {
            rule: 1,
            open: 0,
            others: Vec::new(),
        },
        Step::Iterate { piece: 0, run: 1 },
        Step::Cover {
            piece: up_to_a_billion().into(),
            from: vec![0, 2],
            argument: argument(cases).into(),
        },
    ]);
    certificate.claims.push(Claim::ExactSet {
        invariant: 0,
        facts: vec![3],
    });
    certificate
}

/// Two claims that rest on the pieces, and between them one that rests on a formula.
fn argued_claims() -> Certificate {
    let mut certificate = groundwork();
    let evident = || argument(vec![Move::Close]);
    let split = || Move::Split(term(2 * BILLION, -1));
    let lowered = vec![split(), one_less(2 * BILLION), Move::Close, Move::Close];
    certificate.invariants.push(Invariant::ArguedFormulas {
        formulas: vec![Text("p: \"<n>\" <= 2000000000".to_owned())],
        arguments: vec![evident(), argument(lowered)],
    });
    certificate.claims.extend([
        Claim::ArguedMaximum {
            quantity: Text("p: \"<n>\"".to_owned()),
            value: BILLION.into(),
            fact: 0,
            invariant: 0,
            arguments: vec![evident()],
        },
        Claim::ArguedUnreachable {
            query: Text("p: \"<n>\" > 2000000000".to_owned()),
            invariant: 1,
            arguments: vec![argument(vec![split(), Move::Close, Move::Close])],
        },
        Claim::ArguedFinite {
            invariant: 0,
            bound: BILLION.into(),
            arguments: vec![evident()],
        },
    ]);
    certificate
}

/// A folder with the countdown as `m`, and `certificate` as `c`.
fn countdown_with(certificate: &Certificate) -> Folder {
    let folder = Folder::new();
    folder.write("m", COUNTDOWN);
    folder.write("c", certificate.encode());
    folder
}

#[test]
fn a_certificate_of_pieces_is_plotted_to_scale_or_point_by_point() {
    let folder = countdown_with(&exact_set());
    let scaled = folder.run("bvass plot m --from c").ok();
    assert_says(&scaled, &["\"<n>\" (in 10⁹)"]);
    assert!(!scaled.contains("<n>"));
    let exact = folder.run("bvass plot m --from c --window 30").ok();
    assert_says(&exact, &["d=\"M0 0.5h30\""]);
}

#[test]
fn a_report_lists_and_plots_exact_pieces() {
    let html = countdown_with(&exact_set()).run("bvass report m c").ok();
    let phrases = [
        "exactly</strong> those of the piece above",
        "p:\n  \"<n>\" <= 1000000000\n",
        "<svg",
        "certificate format 2",
    ];
    assert_says(&html, &phrases);
    assert!(!html.contains("<n>"));
}

#[test]
fn a_report_shows_what_argued_claims_rest_on() {
    let html = countdown_with(&argued_claims())
        .run("bvass report m c")
        .ok();
    let phrases = [
        "The steps below derive <code>p(1000000000)<",
        "<h3>For claims 1, 3</h3><div class=\"plots\">",
        "p:\n  \"<n>\" <= 1000000000\n",
        "<h3>For claim 2</h3>",
        "<pre>p:\n  \"<n>\" <= 2000000000\n",
    ];
    assert_says(&html, &phrases);
    assert!(!html.contains("<n>"));
}

#[test]
fn a_certificate_of_format_1_is_still_called_so() {
    let folder = Folder::new();
    folder.run("bvass solve nuggets.bvass --cert c").ok();
    assert_says(
        &folder.run("bvass inspect c").ok(),
        &["format_version: 1\n"],
    );
    let html = folder.run("bvass report nuggets.bvass c").ok();
    assert_says(&html, &["certificate format 1"]);
}

#[test]
fn inspect_lists_every_entry_of_format_2() {
    // Nothing is checked, so the steps need not make sense.
    let mut certificate = argued_claims();
    let halving = Argument {
        quotients: vec![Quotient {
            dividend: term(1, 1),
            modulus: 2.into(),
        }],
        moves: vec![inside(4, vec![term(7, 0)])],
    };
    certificate.steps = exact_set().steps;
    certificate.steps.extend([
        Step::Image {
            rule: 1,
            inputs: vec![3],
        },
        Step::CoverSet {
            region: Box::new(Region {
                state: 0,
                base: Vector::default(),
                periods: 0,
            }),
            from: vec![4],
            argument: halving.into(),
        },
    ]);
    let folder = countdown_with(&certificate);
    let listed = folder.run("bvass inspect c --json").json();
    let kinds = |table: &str| {
        let entries = listed[table].as_array().unwrap().iter();
        Value::from_iter(entries.map(|entry| entry["kind"].clone()))
    };
    assert_eq!(listed["format_version"], 2);
    assert_eq!(
        kinds("claims"),
        json!(["argued-maximum", "argued-unreachable", "argued-finite"])
    );
    assert_eq!(
        kinds("steps"),
        json!(["apply", "edge", "iterate", "cover", "image", "cover-set"])
    );
    assert_eq!(kinds("invariants"), json!(["pieces", "argued-formulas"]));
    let dividend = json!({"constant": "1", "coefficients": {"0": "1"}});
    let count = json!({"constant": "7", "coefficients": {}});
    let expected = json!({
        "quotients": [{"dividend": dividend, "modulus": "2"}],
        "moves": [{"kind": "inside", "piece": 4, "counts": [count]}],
    });
    assert_eq!(listed["steps"][5]["argument"], expected);

    let text = folder.run("bvass inspect c").ok();
    let phrases = [
        "2. iterate piece: 0, run: 1\n",
        "pieces: 1\n       0. (state: 0, base: (), generators: [(0: 1)], constraints: [(constant: 1000000000, ",
        "arguments: 1\n       0. (quotients: [], moves: [close",
    ];
    assert_says(&text, &phrases);
    assert!(!text.contains("unknown"));
}

// The tests below run the search. They do not depend on how it divides a set into pieces.

/// The triangle `x + y <= 10^6`.
const BUFFER: &str = "-> p (1000000, 0)\np -> p (-1, 1)\np -> p (1, -1)\np -> p (0, -1)";
/// Segments in `p` and `q`, a parallelogram on a lattice of index 5 in `r`, and nothing in `s`.
const TWO_SLOPES: &str = "-> p (1000000000, 0)\np -> p (-1, 2)\n-> q (0, 900000000)\n\
    q -> q (3, -1)\np, q -> r (0, 0)\ns -> s (0, 0)";

fn folder_with(model: &str) -> Folder {
    let folder = Folder::new();
    folder.write("m", model);
    folder
}

#[test]
fn solve_prints_conditions_under_each_state() {
    let text = folder_with(TWO_SLOPES)
        .run("bvass solve m --strategy pieces")
        .ok();
    assert!(text.starts_with("counters x, y\np:\n  "), "{text}");
    assert_says(
        &text,
        &["2*x + y = 2000000000", ") mod 5 = ", "s: nothing\n"],
    );
}

#[test]
fn the_conditions_in_json_are_queries_that_cover_the_set() {
    let folder = folder_with(BUFFER);
    let solved = folder.run("bvass solve m --strategy pieces --json").json();
    assert!(solved.get("states").is_none());
    let pieces = solved["pieces"]["p"].as_array().unwrap();
    let condition = |piece: &Value| format!("({})", piece["condition"].as_str().unwrap());
    let union = Vec::from_iter(pieces.iter().map(condition)).join(" or ");
    let triangle = "x + y <= 1000000";
    let difference = format!("({union}) and not {triangle} or {triangle} and not ({union})");
    // Every point is reachable here, so the query asks whether the two differ anywhere.
    folder.write("all", "-> p (0, 0)\np -> p (1, 0)\np -> p (0, 1)");
    folder
        .run(&format!(
            "bvass query all 'p: {difference}' --expect unreachable"
        ))
        .ok();
}

#[test]
fn z3_finds_the_definitions_of_pieces_to_be_the_set() {
    let parallelogram = "(and (>= (+ a (* 3 b)) 3700000000) (<= (+ a (* 3 b)) 8700000000) \
        (>= (+ (* 2 a) b) 2900000000) (<= (+ (* 2 a) b) 7400000000) (= (mod (+ (* 2 a) b) 5) 0))";
    for (model, state, set) in [
        (BUFFER, "p", "(and (>= a 0) (>= b 0) (<= (+ a b) 1000000))"),
        (TWO_SLOPES, "r", parallelogram),
    ] {
        let folder = folder_with(model);
        let definitions = folder
            .run("bvass solve m --strategy pieces --format smtlib")
            .ok();
        let question = format!(
            "(declare-const a Int)(declare-const b Int)\
             (assert (distinct (reach_{state} a b) {set}))(check-sat)"
        );
        folder.write("s.smt2", format!("(set-logic ALL){definitions}{question}"));
        if folder.has("z3 --version") {
            assert_eq!(folder.run("z3 s.smt2").ok(), "unsat\n", "{definitions}");
        }
    }
}

#[test]
fn found_pieces_are_plotted_reported_and_inspected() {
    let folder = folder_with(TWO_SLOPES);
    let svg = folder.run("bvass plot m --strategy pieces").ok();
    assert_says(
        &svg,
        &[
            "<polygon",
            "x (in 10⁹)",
            "on a sublattice",
            "nothing is reachable",
        ],
    );
    folder.run("bvass solve m --strategy pieces --cert c").ok();
    assert_eq!(folder.run("bvass plot m --from c").ok(), svg);
    let html = folder.run("bvass report m c").ok();
    assert_says(
        &html,
        &[
            "pieces above",
            "<polygon",
            ") mod 5 = ",
            "certificate format 2",
        ],
    );
    let listed = folder.run("bvass inspect c").ok();
    assert!(listed.contains("format_version: 2\n") && !listed.contains("unknown"));
}

#[test]
fn the_pieces_of_a_net_are_those_of_its_markings() {
    let folder = Folder::new();
    // The transition tests `a`, so its translation has a helper state.
    let net = "pl a (1000000000)\npl b\ntr move a*2 -> a b";
    folder.write("n.net", net);
    let solved = folder
        .run("bvass solve n.net --strategy pieces --json")
        .json();
    let states = solved["pieces"].as_object().unwrap().keys();
    assert_eq!(Vec::from_iter(states), ["net"]);
    let text = folder.run("bvass solve n.net --strategy pieces").ok();
    assert_says(&text, &["a + b = 1000000000"]);
    assert_eq!(
        text.lines().filter(|line| !line.starts_with(' ')).count(),
        2
    );
}

/// Its set has holes like those of a coin problem. The first rule's name must stay text.
const COINS: &str =
    "\"<a>\": -> f (5900000, 1)\n-> f (0, 3600000)\nf, f -> f (1, -9)\nf, f, f -> f (-1, 0)";

#[test]
fn pieces_over_rule_counts_are_shown_by_every_command() {
    let folder = folder_with(COINS);
    let solve = "bvass solve m --engines counts";
    let phrases = [
        "x = 5900000*\"<a>\" + ",
        "for some rule counts \"<a>\", ",
        "# n2 counts the rule -> f (0, 3600000)\n",
    ];
    assert_says(&folder.run(&format!("{solve} --cert c")).ok(), &phrases);
    let html = folder.run("bvass report m c").ok();
    assert_says(&html, &phrases);
    assert!(html.contains("<svg") && !html.contains("not drawn") && !html.contains("<a>"));

    let solved = folder.run(&format!("{solve} --json")).json();
    let pieces = solved["pieces"]["f"].as_array().unwrap();
    assert!(pieces.iter().any(|piece| piece["condition"].is_null()));
    assert_eq!(pieces[0]["generators"][2], json!(["1", "-9"]));

    let definitions = folder.run(&format!("{solve} --format smtlib")).ok();
    let ask = |point| format!("(push)(assert (reach_f {point}))(check-sat)(pop)");
    let questions = ["5900001 3599992", "5900001 3599993"].map(ask).concat();
    folder.write("s.smt2", definitions + &questions);
    if folder.has("z3 --version") {
        assert_eq!(folder.run("z3 s.smt2").ok(), "sat\nunsat\n");
    }
}
