//! The extended query language: what each form is short for, and where it is refused.

use bvass_certificate::{Limits, Model, Quantity, Query, SyntaxError};

/// Rules of each kind leave `p`, none leaves `end`, and one with two inputs leaves `q` and `r`.
const MODEL: &str = r#"start: -> p (0, 0)
    t: p -> p (-2, -1)
    "a b": p -> q (5, -3)
    t: p -> end (-1, 4)
    p -> p (0, -7)
    t: q -> p (-9, 0)
    join: q, r -> p (0, 0)
    free: s -> end (1, 0)
    not: s -> s (0, -1)"#;

fn model(text: &str) -> Model {
    Model::parse(text, &Limits::default()).unwrap()
}

fn query(text: &str) -> Result<Query, SyntaxError> {
    Query::parse(text, &model(MODEL), &Limits::default())
}

/// In `model`, `short` is the query that `long` is in the language of formats 1 and 2.
#[track_caller]
fn is_short_for(model: &Model, short: &str, long: &str) {
    let limits = Limits::default();
    assert_eq!(
        Query::parse(short, model, &limits).unwrap(),
        Query::parse_basic(long, model, &limits).unwrap(),
        "{short}"
    );
}

#[test]
fn each_abbreviation_is_the_query_that_it_is_short_for() {
    for (short, long) in [
        ("p: enabled(t)", "p: x >= 2 and y >= 1 or x >= 1"),
        ("p: enabled ( \"t\" )", "p: x >= 2 and y >= 1 or x >= 1"),
        ("p: enabled\n(\"a b\")", "p: y >= 3"),
        ("q: enabled(t)", "q: x >= 9"),
        ("s: enabled(free)", "s: true"),
        ("s: enabled(not)", "s: y >= 1"),
        (
            "p: deadlock",
            "p: not (x >= 2 and y >= 1 or y >= 3 or x >= 1 or y >= 7)",
        ),
        ("s: deadlock ( )", "s: not (true or y >= 1)"),
        ("end: deadlock", "end: true"),
        ("p: exactly(7, 0)", "p: x = 7 and y = 0"),
        ("p: exactly(x: 7)", "p(7, 0)"),
        ("*: exactly(y: -1, x: +2)", "*(2, -1)"),
        ("q: exactly()", "q(0, 0)"),
    ] {
        is_short_for(&model(MODEL), short, long);
    }
}

#[test]
fn an_abbreviation_is_one_operand() {
    for (short, long) in [
        ("p: not enabled(t)", "p: not (x >= 2 and y >= 1 or x >= 1)"),
        (
            "p: y = 0 and enabled(t)",
            "p: y = 0 and (x >= 2 and y >= 1 or x >= 1)",
        ),
        (
            "p: enabled(t) and y = 0",
            "p: (x >= 2 and y >= 1 or x >= 1) and y = 0",
        ),
        ("p: not exactly(1, 2)", "p: not (x = 1 and y = 2)"),
        ("p: true and exactly(1, 2)", "p: true and (x = 1 and y = 2)"),
    ] {
        is_short_for(&model(MODEL), short, long);
    }
}

#[test]
fn an_implication_binds_loosest() {
    for (short, long) in [
        ("A -> B", "not (A) or (B)"),
        ("A→B", "not (A) or (B)"),
        ("A or B -> C", "not (A or B) or C"),
        ("A -> B or C", "not A or (B or C)"),
        ("A and B -> B and C", "not (A and B) or B and C"),
        ("not A -> not B", "not not A or not B"),
        ("not (A -> B)", "not (not A or B)"),
        ("(A -> B) -> C", "not (not A or B) or C"),
        ("A -> (B -> C)", "not A or (not B or C)"),
        ("A and (B -> C)", "A and (not B or C)"),
        ("x > 1->-x < y", "not x > 1 or -x < y"),
    ] {
        let spelled = |condition: &str| {
            let condition = condition.replace('A', "x mod 2 = 1").replace('B', "y > 2");
            format!("*: {}", condition.replace('C', "y mod 3 < x"))
        };
        is_short_for(&model(MODEL), &spelled(short), &spelled(long));
    }
}

#[test]
fn each_refusal_has_its_message_and_its_column() {
    let chain = "`->` does not chain; add parentheses";
    let term = "expected a condition such as `x >= 1`, found a term";
    let condition = "expected a term, found a condition";
    let any = |word| format!("`{word}` depends on the state, so name one in place of `*`");
    let no_rule = |label| format!("no rule with the label `{label}` leaves this state");
    let join = "whether the rule `join: q, r -> p (0, 0)` applies depends on its other inputs, \
                so this condition has no plain meaning";
    for (text, column, cause) in [
        ("p: true -> true -> true", 17, chain),
        ("p: true -> x = 1 or y = 1 -> true", 27, chain),
        ("p: (true -> true -> true)", 18, chain),
        ("p: x -> true", 4, term),
        ("p: true -> x", 12, term),
        (
            "p: -> true",
            4,
            "expected a counter, a number or `(`, found `->`",
        ),
        ("p: (true -> true) = 1", 4, condition),
        ("p: deadlock = 1", 4, condition),
        ("p: 1 + enabled(t) > 0", 8, condition),
        ("*: enabled(t)", 4, &any("enabled")),
        ("*: true or deadlock", 12, &any("deadlock")),
        ("p: enabled(u)", 12, &no_rule("u")),
        ("p: enabled(start)", 12, &no_rule("start")),
        ("end: enabled(\"a b\")", 14, &no_rule("\"a b\"")),
        ("p: enabled(\"\")", 12, &no_rule("\"\"")),
        ("q: not enabled(join)", 8, join),
        ("r: enabled(join)", 4, join),
        ("q: deadlock", 4, join),
        (
            "p: enabled()",
            12,
            "expected the label of a rule, found `)`",
        ),
        (
            "p: enabled(1)",
            12,
            "expected the label of a rule, found `1`",
        ),
        ("p: enabled(t, t)", 13, "expected `)`, found `,`"),
        ("p: deadlock(t)", 13, "expected `)`, found `t`"),
        ("p: enabled", 4, "unknown counter `enabled`"),
        ("p: exactly 1", 4, "unknown counter `exactly`"),
        ("p: \"deadlock\"", 4, "unknown counter `deadlock`"),
        ("p: \"enabled\"(t)", 4, "unknown counter `enabled`"),
        (
            "p: exactly(1)",
            11,
            "expected one value per counter (2), found 1",
        ),
        ("p: exactly(z: 1)", 12, "unknown counter `z`"),
        ("p: exactly(x: 1, x: 1)", 18, "this counter is named twice"),
        ("p: exactly(1 + 1, 0)", 14, "expected `)`, found `+`"),
    ] {
        let error = query(text).unwrap_err();
        assert_eq!(error.to_string(), format!("1:{column}: {cause}"), "{text}");
        assert!(!error.past_limit);
    }
}

#[test]
fn a_counter_may_have_the_name_of_an_abbreviation() {
    let model = model("counters deadlock, enabled, exactly\nenabled: p -> p (-1, 0, 0)");
    let sum = "p: deadlock + enabled > (exactly)";
    for (short, long) in [
        (sum, sum),
        ("p: deadlock()", "p: not deadlock >= 1"),
        ("p: enabled(enabled)", "p: \"deadlock\" >= 1"),
        ("p: exactly(exactly: 1)", "p(0, 0, 1)"),
    ] {
        is_short_for(&model, short, long);
    }
    let alone = Query::parse("p: deadlock", &model, &Limits::default());
    assert_eq!(
        alone.unwrap_err().to_string(),
        "1:4: expected a condition such as `x >= 1`, found a term"
    );
}

#[test]
fn the_basic_language_and_quantities_have_none_of_it() {
    let (model, limits) = (model(MODEL), Limits::default());
    for (text, fault) in [
        (
            "p: true -> true",
            "1:9: expected the end of the query, found `->`",
        ),
        ("p: (true -> true)", "1:10: expected `)`, found `->`"),
        ("p: enabled(t)", "1:4: unknown counter `enabled`"),
        ("p: deadlock", "1:4: unknown counter `deadlock`"),
        ("p: deadlock()", "1:4: unknown counter `deadlock`"),
        ("p: exactly(0, 0)", "1:4: unknown counter `exactly`"),
    ] {
        assert!(query(text).is_ok(), "{text}");
        let error = Query::parse_basic(text, &model, &limits).unwrap_err();
        assert_eq!(error.to_string(), fault);
    }
    let error = Quantity::parse("p: deadlock", &model, &limits).unwrap_err();
    assert_eq!(error.to_string(), "1:4: unknown counter `deadlock`");
}

#[test]
fn abbreviations_are_repeated_only_as_far_as_the_limit_on_memory_allows() {
    let mut limits = Limits::default();
    limits.fact_bytes = 1 << 16;
    for abbreviation in ["deadlock", "enabled(t)", "exactly()"] {
        let repeated = |times| {
            let text = format!("p: {}", vec![abbreviation; times].join(" or "));
            Query::parse(&text, &model(MODEL), &limits)
        };
        assert!(repeated(10).is_ok(), "{abbreviation}");
        let error = repeated(1_000).unwrap_err();
        assert!(error.past_limit);
        assert_eq!(error.cause, "past the limit of 65536 (--max-fact-bytes)");
    }
}
