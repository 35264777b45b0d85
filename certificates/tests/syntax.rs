//! Models, queries and text: what is read, and what each fault is called.

use bvass_certificate::text::{decode, escaped, read, spelled, statements};
use bvass_certificate::{
    BigInt, Limits, Linear, Model, Node, Quantity, Query, SyntaxError, Vector, smt_join,
};

fn model(text: &str) -> Model {
    Model::parse(text, &Limits::default()).unwrap()
}

fn fault(text: &str) -> String {
    Model::parse(text, &Limits::default())
        .unwrap_err()
        .to_string()
}

fn query(text: &str) -> Result<Query, SyntaxError> {
    Query::parse(
        text,
        &model("-> p (0, 0)\np -> q (0, 0)"),
        &Limits::default(),
    )
}

fn smt(condition: &str) -> String {
    query(&format!("p: {condition}")).unwrap().formula.to_smt()
}

#[test]
fn a_model_prints_as_it_was_read() {
    let text = "# c\ncounters n, \"a b\"  # c\n\n-> p (+4, -0)\nm: p, p, \"q\\\"\\\\\" -> и' (b: 1)\n\"i\\u{202e}\": -> p.1 ()";
    let parsed = model(&text.replace("(b: 1)", "(\"a b\": -123456789012345678901234567890)"));
    let expected = "counters n, \"a b\"\n-> p (4, 0)\nm: p, p, \"q\\\"\\\\\" -> и' (0, -123456789012345678901234567890)\n\
                    \"i\\u{202e}\": -> p.1 (0, 0)\n";
    assert_eq!(parsed.to_string(), expected);
    assert_eq!(model(expected).digest(), parsed.digest());
    assert_eq!(Vec::from_iter(parsed.states()), ["p", "q\"\\", "и'", "p.1"]);
    assert_eq!(
        (
            parsed.state("p.1"),
            parsed.counter("a b"),
            parsed.state_name(4)
        ),
        (Some(3), Some(1), None)
    );
    assert_eq!(parsed.rules()[1].inputs, [0, 0, 1]);
}

#[test]
fn counters_have_default_names_and_long_vectors_are_named() {
    assert_eq!(model("-> p (1)").to_string(), "counters x\n-> p (1)\n");
    assert_eq!(
        model("-> p (1, 0, 3)").to_string(),
        "counters x, y, z\n-> p (1, 0, 3)\n"
    );
    assert_eq!(
        model("-> p (1, 0, 0, 4)").to_string(),
        "counters x1, x2, x3, x4\n-> p (x1: 1, x4: 4)\n"
    );
    assert_eq!(model("counters -> counters (1)").rules()[0].inputs, [0]);
    let (plain, one) = (model("-> p (1)"), Vector::from(vec![(0, BigInt::ONE)]));
    assert_eq!(
        [
            plain.show_set(0, &one, []),
            plain.show_set(0, &one, [&one, &one])
        ],
        ["p(1)", "p(1) + {(1), (1)}*"]
    );
}

#[test]
fn the_digest_ignores_layout_and_nothing_else() {
    let clean = model("-> p (4, 4)\na: p -> q (-1, 0)\n").digest();
    for same in [
        "\u{FEFF}->\tp(4,4)\r\n\r\n  a : p->q (-1,0) # note",
        "counters x, y\r-> \"p\" (x: 4, y: 4) # hidden?\ra: p → q (−1, 0)",
        "-> \"\\u{+70}\" (4, 4)\na: p -> q (-1, 0)",
        "->\u{A0}p (004, 4)\na: p −> q (x: -1)",
    ] {
        assert_eq!(model(same).digest(), clean, "{same}");
    }
    for other in [
        "-> p (4, 4)\np -> q (-1, 0)",
        "-> p (4, 4)\na: p -> r (-1, 0)",
        "counters y, x\n-> p (4, 4)\na: p -> q (-1, 0)",
    ] {
        assert_ne!(model(other).digest(), clean, "{other}");
    }
}

#[test]
fn each_fault_in_a_model_has_a_place_and_a_cause() {
    for (text, expected) in [
        ("", "1:1: the model has no rules"),
        (
            "-> p (1, 2)\r\np -> q (1)",
            "2:8: expected one value per counter (2), found 1",
        ),
        ("-> p (1)\rp q (1)", "2:3: expected `->`, found `q`"),
        (
            "-> p (1) x",
            "1:10: expected the end of the line, found `x`",
        ),
        ("-> p\n(1)", "1:5: expected `(`, found the end of the line"),
        ("-> p ()", "1:7: expected an integer, found `)`"),
        (
            "-> p (1.5)",
            "1:8: the character `.` (U+002E) is not expected here",
        ),
        ("-> p (+-1)", "1:8: expected an integer, found `-`"),
        ("-> 7 (1)", "1:4: expected the output state, found `7`"),
        ("l: , p -> q (1)", "1:4: expected `->`, found `,`"),
        ("counters a, a", "1:13: this counter is named twice"),
        (
            "counters a\n-> p (a: 1, a: 2)",
            "2:13: this counter is named twice; a guard takes two rules: one subtracts and leads \
             to a new state, and the next adds back",
        ),
        ("counters a\n-> é (b: 1)", "2:7: unknown counter `b`"),
        (
            "-> p (1)\ncounters a",
            "2:1: `counters` comes once, before the first rule",
        ),
        ("-> \"p (1)\n\"", "1:4: this quote is not closed"),
        (
            "-> \"p\\n\" (1)",
            "1:6: unknown escape; there are \\\", \\\\ and \\u{HEX}",
        ),
        (
            "-> p (1) # \u{202E}",
            "1:12: the character `\\u{202e}` (U+202E) can change how the text is displayed",
        ),
        (
            "# \u{1B}[2K",
            "1:3: the character `\\u{1b}` (U+001B) can change how the text is displayed",
        ),
        (
            "-> p\u{200D}q (1)",
            "1:5: the character `\\u{200d}` (U+200D) is invisible; escape it in quotes",
        ),
        (
            "-> \"p\u{200B}\" (1)",
            "1:6: the character `\\u{200b}` (U+200B) is invisible; escape it in quotes",
        ),
    ] {
        assert_eq!(fault(text), expected);
    }
}

#[test]
fn limits_are_exact_and_named() {
    let mut limits = Limits::default();
    (limits.integer_bits, limits.rule_inputs, limits.nesting) = (8, 2, 2);
    let small = Model::parse("-> p (000000000255)\np, p -> p (0)", &limits).unwrap();
    let cause = |error: SyntaxError| error.past_limit.then_some(error.cause);
    for (text, limit) in [
        ("-> p (256)", "8 (--max-integer-bits)"),
        ("p, p, p -> p (0)", "2 (--max-rule-inputs)"),
    ] {
        assert_eq!(
            cause(Model::parse(text, &limits).unwrap_err()),
            Some(format!("past the limit of {limit}"))
        );
    }
    assert!(Query::parse("p: ((x)) = 15 * 17", &small, &limits).is_ok());
    let bits = "8 (--max-integer-bits)";
    for (text, limit) in [
        ("p: (((x))) = 1", "2 (--max-nesting)"),
        ("p: x = 16 * 16", bits),
        ("p: 16 * x * 16 = 0", bits),
        ("p: 255 * x + x - x = 0", bits),
    ] {
        assert_eq!(
            cause(Query::parse(text, &small, &limits).unwrap_err()),
            Some(format!("past the limit of {limit}"))
        );
    }
    assert_eq!(cause(Model::parse("?", &limits).unwrap_err()), None);
}

#[test]
fn a_sum_is_the_same_in_any_order_and_grouping() {
    for text in [
        "x + x - y + 3 >= 0",
        "3 + (x + (x - y)) >= 0",
        "1 - (y - 2 * (x + 1)) >= 0",
        "(y - y + 2) * x + 0 * (x + y) * y - y + 3 >= 0",
    ] {
        assert_eq!(smt(text), smt("2 * x - y + 3 >= 0"), "{text}");
    }
}

#[test]
fn operators_bind_as_documented() {
    for (text, grouped) in [
        ("x = 1 or y = 2 and x = 3", "x = 1 or (y = 2 and x = 3)"),
        ("not x = 1 and y = 2", "(not (x = 1)) and y = 2"),
        ("not x mod 3 = 1", "not ((x mod 3) = 1)"),
        ("x - y - 1 + 2 * y >= 0", "x + y >= 1"),
        ("-x mod 3 == y * 2", "(0 - x) mod 3 = y + y"),
        ("2 * x mod 3 + y <= - -1", "((2 * x) mod -3) + y ≤ 1"),
        ("x\n>\r\n1", "x ≥ 2"),
        ("x < y", "y - x - 1 >= 0"),
        ("x ≠ y", "not x = y"),
    ] {
        assert_eq!(
            query(&format!("*: {text}")).unwrap(),
            query(&format!("*: {grouped}")).unwrap(),
            "{text}"
        );
    }
    assert_eq!(
        query("q(7, -8)").unwrap(),
        query("q: x = 7 and y = -8").unwrap()
    );
    assert_eq!(
        [
            query("q: true").unwrap().state,
            query("*(y: 1)").unwrap().state
        ],
        [Some(1), None]
    );
}

#[test]
fn each_comparison_has_its_atoms() {
    let [above, below] = ["(>= (+ (* 1 x0) (- 3)) 0)", "(>= (+ (* (- 1) x0) 3) 0)"];
    let equal = format!("(and {above} {below})");
    assert_eq!(
        ["x >= 3", "x <= 3", "x = 3", "x != 3"].map(smt),
        [above, below, &equal, &format!("(not {equal})")]
    );
    let nodes = [Node::Atom(0), Node::Atom(1), Node::And(0, 1), Node::Not(2)];
    assert_eq!(query("p: x != 3").unwrap().formula.nodes(), nodes);
}

#[test]
fn queries_that_differ_are_not_equal() {
    let texts = [
        "p: x >= 1 and not y >= 1",
        "p: y >= 1 and not x >= 1",
        "p: x >= 1 or not y >= 1",
        "q: x >= 1 and not y >= 1",
        "p: x mod 2 >= y mod 3",
        "p: y mod 3 >= x mod 2",
        "p: true",
        "p: false",
    ];
    for (a, b) in texts.iter().flat_map(|a| texts.iter().map(move |b| (a, b))) {
        assert_eq!(
            query(a).unwrap() == query(b).unwrap(),
            a == b,
            "{a} and {b}"
        );
    }
}

#[test]
fn formulas_become_flat_smtlib() {
    assert_eq!(
        smt("x >= 1 and true and (false or y < 0 or not not true)"),
        "(and (>= (+ (* 1 x0) (- 1)) 0) true (or false (>= (+ (* (- 1) x1) (- 1)) 0) (not (not true))))"
    );
    assert_eq!(
        smt("(x mod 5) mod 2 >= 0"),
        "(let ((x2 (mod (* 1 x0) 5))) (let ((x3 (mod (* 1 x2) 2))) (>= (* 1 x3) 0)))"
    );
    assert_eq!(smt_join("+", "0", ["0".to_owned()]), "0");
}

#[test]
fn each_fault_in_a_query_has_a_place_and_a_cause() {
    for (text, expected) in [
        ("z: true", "1:1: unknown state `z`"),
        ("p: w > 1", "1:4: unknown counter `w`"),
        ("p(1)", "1:2: expected one value per counter (2), found 1"),
        (
            "p",
            "1:2: expected `:` and a condition, or `(` and values, found the end of the line",
        ),
        (
            "p: x * y = 1",
            "1:6: non-linear term: one side of `*` must be a constant",
        ),
        (
            "p: 5 mod y = 1",
            "1:6: non-linear term: the modulus must be a constant",
        ),
        ("p: x mod 0 = 1", "1:6: the modulus is 0"),
        (
            "p: (x + 1)",
            "1:4: expected a condition such as `x >= 1`, found a term",
        ),
        ("p: (0 < x) < 5", "1:4: expected a term, found a condition"),
        ("p: (x = 1", "1:10: expected `)`, found the end of the line"),
        ("p: x = 1)", "1:9: expected the end of the query, found `)`"),
        (
            "p: x = 1 not y = 1",
            "1:10: expected the end of the query, found `not`",
        ),
        (
            "p: x neg 1",
            "1:4: expected a condition such as `x >= 1`, found a term",
        ),
        (
            "p: x =",
            "1:7: expected a counter, a number or `(`, found the end of the line",
        ),
        (
            "p: true # or false",
            "1:9: the character `#` (U+0023) is not expected here",
        ),
    ] {
        assert_eq!(query(text).unwrap_err().to_string(), expected);
    }
}

#[test]
fn a_chain_of_comparisons_is_told_to_use_and() {
    let cause = "comparisons do not chain; write `a <= b and b <= c`";
    for (text, place) in [
        ("p: 1 <= x <= 5", "1:11"),
        ("p: x = y = 0", "1:10"),
        ("p: true and not 0 < x + 1 < 5", "1:27"),
    ] {
        let error = query(text).unwrap_err();
        assert_eq!(error.to_string(), format!("{place}: {cause}"));
    }
    assert!(query("p: 1 <= x and x <= 5").is_ok());
}

#[test]
fn a_missing_state_is_told_from_a_misspelt_one() {
    let model = model("-> p (0, 0)");
    let quantity = |text| Quantity::parse(text, &model, &Limits::default());
    let missing = "1:1: a query starts with its state, or `*` for any, as in";
    for text in [
        "x > 3",
        "x",
        "3 < x",
        "(1, 2)",
        "not x = 1",
        "not (x = 1)",
        "",
    ] {
        let error = query(text).unwrap_err();
        assert_eq!(error.to_string(), format!("{missing} `*: x > 3`"), "{text}");
    }
    for text in ["x", "x + y", "2 * x", "-x"] {
        let error = quantity(text).unwrap_err();
        assert_eq!(error.to_string(), format!("{missing} `*: x`"), "{text}");
    }
    for error in [
        query("z: x > 3").unwrap_err(),
        query("z(1, 2)").unwrap_err(),
        quantity("z: x").unwrap_err(),
    ] {
        assert_eq!(error.to_string(), "1:1: unknown state `z`");
    }
}

#[test]
fn a_quantity_is_a_linear_term() {
    let (model, limits) = (model("-> p (0, 0)"), Limits::default());
    let quantity = Quantity::parse("p: 2 * y + 3", &model, &limits).unwrap();
    assert_eq!(
        quantity.term,
        Linear::from(BigInt::from(3)).plus_times(&2.into(), &Linear::variable(1))
    );
    assert_eq!(
        quantity.above(&7.into(), &model),
        Query::parse("p: 2 * y + 3 > 7", &model, &limits).unwrap()
    );
    assert_eq!(
        Quantity::parse("*: x mod 2", &model, &limits)
            .unwrap_err()
            .cause,
        "a quantity cannot use `mod`"
    );
    assert_eq!(
        Quantity::parse("*: x y", &model, &limits)
            .unwrap_err()
            .cause,
        "expected the end of the query, found `y`"
    );
}

#[test]
fn vectors_are_kept_sorted_and_sparse() {
    let vector = |entries: &[(usize, i32)]| {
        Vector::from_iter(entries.iter().map(|&(index, value)| (index, value.into())))
    };
    let sum = vector(&[(5, 1), (2, 3), (5, 2), (1, 0)]).plus(&vector(&[(2, -3), (0, 4)]));
    assert_eq!(
        sum.times(&(-2).into()).entries(),
        [(0, (-8).into()), (5, (-6).into())]
    );
    assert_eq!([sum.get(5), sum.get(2)], [&3.into(), &0.into()]);
}

#[test]
fn every_unicode_encoding_reads_alike_and_others_are_named() {
    let text = "-> é (1)\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(bytes));
    for marked in [text.to_owned(), format!("\u{FEFF}{text}")] {
        for bytes in [
            marked.as_bytes().to_vec(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), text);
        }
    }
    let cause = "the file is not UTF-8 or UTF-16 here (Latin-1, perhaps); save it as UTF-8";
    for (bytes, place) in [
        (&b"#\n-> \xE9 (1)"[..], "2:4"),
        (b"a\0b", "1:2"),
        (b"a\0\0\xD8", "1:2"),
    ] {
        assert_eq!(
            decode(bytes).unwrap_err().to_string(),
            format!("{place}: {cause}")
        );
    }
}

#[test]
fn names_are_shown_so_that_they_read_back() {
    assert_eq!(
        ["é_1", "_", "and", "", "1a", "a\u{200D}", "a\n"].map(spelled),
        [
            "é_1",
            "_",
            "\"and\"",
            "\"\"",
            "\"1a\"",
            "\"a\\u{200d}\"",
            "\"a\\u{a}\""
        ]
    );
    assert_eq!(
        escaped("a\t\u{2066}\u{FEFF}é"),
        "a\\u{9}\\u{2066}\\u{feff}é"
    );
}

#[test]
fn a_file_is_read_up_to_the_limit_exactly() {
    let path = std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
    let bytes = std::fs::read(path).unwrap();
    assert_eq!(read(path, bytes.len() as u64).unwrap(), bytes);
    assert_eq!(
        read(path, bytes.len() as u64 - 1).unwrap_err().kind(),
        std::io::ErrorKind::FileTooLarge
    );
}

#[test]
fn statements_are_numbered_lines_without_their_comments() {
    let text = "\u{FEFF}a # b\r\n\r\n  # c\r\"d#\" # e\n\"f\\\"#\" # g\n\"h\\\\\" # i";
    assert_eq!(
        Vec::from_iter(statements(text)),
        [
            (1, "a"),
            (4, r##""d#""##),
            (5, r##""f\"#""##),
            (6, r#""h\\""#)
        ]
    );
}

#[test]
fn a_fault_in_a_completed_query_is_placed_in_what_was_written() {
    let place = |written: &str| {
        let parsed = format!("p: {written}");
        let fault = query(&parsed).unwrap_err().moved(&parsed, written);
        (fault.line, fault.column)
    };
    assert_eq!(place("x > 0 and z > 0"), (1, 11));
    assert_eq!(place("x > 0 and\n      z > 0"), (2, 7));
}

#[test]
fn a_term_where_a_condition_is_due_is_placed_at_its_start() {
    let fault = query("p: x + 1 and true").unwrap_err();
    assert_eq!(fault.column, 4, "{fault}");
}

/// It is added to a formula that is not empty, so its nodes, atoms and remainders get new numbers.
#[test]
fn a_shifted_condition_is_that_of_the_shifted_counters() {
    let formula = |condition: &str| query(&format!("p: {condition}")).unwrap().formula;
    let earlier = "y mod 5 = 1 or x > 9";
    let condition = |x: &str, y: &str| {
        format!("{x} > 9 and (true or not {y} < 4) or ({x} mod 3 + 2 * {y}) mod 7 = 2")
    };
    let shift = Vector::from_iter([(0, BigInt::from(2)), (1, BigInt::from(-3))]);

    let mut both = formula(earlier);
    let first = both.nodes().len() - 1;
    let second = both.shifted(&formula(&condition("x", "y")), &shift);
    both.and(Some(first), second);
    let written = condition("(x + 2)", "(y - 3)");
    assert_eq!(both, formula(&format!("({earlier}) and ({written})")));
}

#[test]
fn a_sum_is_copied_only_as_far_as_the_limit_on_facts_allows() {
    let plane = model("-> p (0, 0)");
    let parse = |term: &str, bytes| {
        let mut limits = Limits::default();
        limits.fact_bytes = bytes;
        Query::parse(&format!("p: {term} >= 0"), &plane, &limits)
    };
    // A copy of two small coefficients counts as 64 bytes.
    for (term, bytes) in [
        ("(x + y) * 1 * 1 * 1", 192),
        ("-(-(x + y))", 128),
        ("0 - (0 - (x + y))", 128),
        ("(256 * x + y) * 65536", 69),
    ] {
        assert!(parse(term, bytes).is_ok(), "{term}");
        let error = parse(term, bytes - 1).unwrap_err();
        assert!(error.past_limit);
        let cause = format!("past the limit of {} (--max-fact-bytes)", bytes - 1);
        assert_eq!(error.cause, cause);
    }
    // The shorter of two summands is the one that is copied.
    for term in ["2 * x + 3 * y - y * 4 * 5", "x + (x + y)", "x + y + x"] {
        assert!(parse(term, 0).is_ok(), "{term}");
    }
}

#[test]
fn the_default_sizes_are_those_of_the_manual() {
    let limits = Limits::default();
    assert_eq!((limits.file_bytes, limits.fact_bytes), (128 << 20, 1 << 30));
}
