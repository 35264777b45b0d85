//! `solve`, `inspect` and the limits.

use serde_json::json;

use crate::support::{Folder, Output};

#[test]
fn every_listable_known_model_solves_and_passes_both_checks() {
    let folder = Folder::new();
    for name in [
        "paper",
        "binary-trees",
        "doubling",
        "frobenius",
        "long-steps",
        "nothing",
        "nuggets",
        "odd-sums",
        "weak-doubling",
        "grammar",
        "fork-join",
    ] {
        folder
            .run(&format!("bvass solve {name}.bvass --cert c"))
            .ok();
        assert!(
            folder
                .run(&format!("bvass-check {name}.bvass c"))
                .ok()
                .contains("1 by witness and 1 by z3"),
            "{name}"
        );
    }
    folder
        .run("bvass-check paper.bvass c")
        .fails(1, "rejected: the certificate is for the model with hash");
}

#[test]
fn every_strategy_gives_a_certificate() {
    let folder = Folder::new();
    for (strategy, model) in [
        ("pruned", "paper"),
        ("pruned", "odd-sums"),
        ("paper", "binary-trees"),
        ("paper", "nuggets"),
    ] {
        folder
            .run(&format!(
                "bvass solve {model}.bvass --strategy {strategy} --cert c"
            ))
            .ok();
        assert!(
            folder
                .run(&format!("bvass-check {model}.bvass c"))
                .ok()
                .starts_with("verified\n")
        );
    }
}

#[test]
fn the_answer_is_short_in_text_and_in_json() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("bvass solve nuggets.bvass").ok(),
        "counters n\ns:\n  (0) + {(6), (9), (20)}*\n"
    );
    folder.write(
        "m",
        "-> \"a b\" (4, 4)\n\"a b\" -> \"a b\" (2, 5)\nqq -> q (0, 0)",
    );
    let output = folder.run("bvass solve m --json");
    assert_eq!(
        output.err,
        "warning: m: no rule produces the state `qq`; is it a typo?\n"
    );
    let states =
        json!({"a b": [{"bases": [["4", "4"]], "periods": [["2", "5"]]}], "qq": [], "q": []});
    assert_eq!(
        output.json(),
        json!({"version": 1, "counters": ["x", "y"], "states": states})
    );
}

/// Its list has a linear set for each of 5,000 budgets.
const BUDGET: &str = "-> w (0, 1)\nw, w -> w (0, 1)\n-> m (5000, 0)\nm, w -> m (-1, 0)";

#[test]
fn a_long_list_comes_with_advice_and_the_shortest_form_is_short() {
    let folder = Folder::new();
    folder.write("m", BUDGET);
    let bytes = || folder.path("c").metadata().unwrap().len();
    let listed = folder.run("bvass solve m --cert c");
    assert!(
        listed.err.contains("with `--form shortest`"),
        "{}",
        listed.err
    );
    assert!(bytes() > 10_000);
    let asked = folder.run("bvass solve m --form list --cert c");
    assert_eq!((asked.err.as_str(), asked.out), ("", listed.out));

    let shortest = folder.run("bvass solve m --form shortest --cert c --json");
    assert_eq!(shortest.err, "");
    assert!(shortest.json()["pieces"].is_object() && bytes() < 2_000);
    folder.run("bvass-check m c").ok();
}

#[test]
fn the_shortest_form_waits_for_pieces_only_beside_a_long_list() {
    let folder = Folder::new();
    folder.write("m", "-> p (120, 120)\np -> p (-1, 0)\np -> p (0, -1)");
    let shortest = |model| {
        folder
            .run(&format!("bvass solve {model} --form shortest"))
            .ok()
    };
    assert_eq!(
        shortest("m"),
        "counters x, y\np:\n  x <= 120 and y <= 120\n"
    );
    assert!(shortest("nuggets.bvass").contains("(0) + {(6), (9), (20)}*"));
}

#[test]
fn only_the_named_states_are_printed_and_all_are_certified() {
    let folder = Folder::new();
    folder.write("m", "-> a (1)\na -> b (1)\nb -> c (1)\n-> big (1000000000)");
    folder.write("pieces", folder.read("m") + "\nbig -> big (-1)");
    for (model, key) in [("m", "states"), ("pieces", "pieces")] {
        let solve = format!("bvass solve {model} --states c,a --state c");
        let text = folder.run(&format!("{solve} --cert c")).ok();
        assert_eq!(text, "counters x\nc:\n  (3)\na:\n  (1)\n");
        let checked = folder.run(&format!("bvass-check {model} c --json")).ok();
        assert!(checked.contains("\"big\""));
        let json = folder.run(&format!("{solve} --json")).json();
        assert_eq!(
            Vec::from_iter(json[key].as_object().unwrap().keys()),
            ["c", "a"]
        );
        let script = folder.run(&format!("{solve} --format smtlib")).ok();
        assert!(script.contains("reach_c ") && !script.contains("reach_b"));
    }
    folder
        .run("bvass solve m --states a,d")
        .fails(2, "error: unknown state `d`");
}

#[test]
fn a_set_is_given_whatever_the_number_of_unbounded_counters() {
    let folder = Folder::new();
    folder.write(
        "m",
        "-> s (0, 0, 5)\ns -> s (1, 0, 0)\ns -> s (0, 2, 0)\ns -> s (0, 0, 1)",
    );
    let text = folder.run("bvass solve m --cert c").ok();
    assert!(text.ends_with("s:\n  z >= 5 and y mod 2 = 0\n"), "{text}");
    folder.run("bvass-check m c").ok();
}

#[test]
fn large_subtractions_cost_no_more_than_small_ones() {
    let folder = Folder::new();
    folder.write("m", "-> s (0, 0)\ns -> s (6, 0)\ns -> s (9, 0)\ns -> s (20, 0)\ns -> s (0, 3)\ns -> t (-100000000000000000000000, -100000000000000000001)");
    assert!(
        folder
            .run("bvass solve m --cert c")
            .ok()
            .contains("t:\n  {(0, 1), (1, 1),")
    );
    folder.run("bvass-check m c").ok();
}

#[test]
fn each_limit_is_named_and_leaves_no_file() {
    let (folder, solve) = (
        Folder::new(),
        "bvass solve transfer.bvass --format-1 --cert c",
    );
    let before = folder.files();
    folder
        .run(&format!("{solve} --timeout 0.2"))
        .fails(3, "error: the time limit was reached (--timeout)");
    folder
        .run(&format!("{solve} --memory-limit 20M"))
        .fails(3, "error: the memory limit was reached (--memory-limit)");
    folder
        .run("bvass solve exponential.bvass --cert c")
        .fails(3, "these are unbounded: x, y, z");
    folder
        .run(&format!("{solve} --memory-limit lots"))
        .fails(2, "expected a size");
    assert_eq!(folder.files(), before);
}

#[test]
fn bad_input_and_bad_output_are_clear_errors() {
    let folder = Folder::new();
    folder.write("bad", "-> p (1, 2)\np -> q (1)");
    folder.run("bvass solve bad").fails(
        2,
        "error: bad:2:8: expected one value per counter (2), found 1",
    );
    folder
        .run("bvass solve absent")
        .fails(2, "error: absent: No such file");
    folder
        .run("bvass solve paper.bvass --cert ./paper.bvass")
        .fails(2, "is an input, and will not be overwritten");
    folder
        .run("bvass solve transfer.bvass --cert no/c")
        .fails(2, "no/c: not a file in an existing folder");
    folder
        .run("bvass inspect paper.bvass")
        .fails(1, "the file is not a bvass certificate");
    let closed = std::io::pipe().unwrap().1;
    Output::from(
        folder
            .command("bvass solve paper.bvass")
            .stdout(closed)
            .output()
            .unwrap(),
    )
    .fails(2, "standard output: Broken pipe");
}

#[test]
fn a_model_saved_in_other_ways_gives_the_same_certificate() {
    let folder = Folder::new();
    let certificate = |bytes: &[u8]| {
        folder.write("M.BVASS", bytes);
        folder.run("bvass solve M.BVASS --cert c").ok();
        std::fs::read(folder.path("c")).unwrap()
    };
    let text = folder.read("paper.bvass");
    let messy = format!(
        "\u{FEFF}{}",
        text.trim_end()
            .replace('\n', "\r\n\r\n")
            .replace(" (", "\t(")
            .replace("->", "→")
            .replace('-', "−")
    );
    assert_eq!(certificate(messy.as_bytes()), certificate(text.as_bytes()));
    assert_eq!(
        certificate(&Vec::from_iter(
            messy.encode_utf16().flat_map(u16::to_le_bytes)
        )),
        certificate(text.as_bytes())
    );
    folder.write("latin", Vec::from_iter(text.chars().map(|c| c as u8)));
    folder.run("bvass solve latin").fails(
        2,
        "latin:1:30: the file is not UTF-8 or UTF-16 here (Latin-1, perhaps)",
    );
}

#[test]
fn inspect_lists_every_table() {
    let folder = Folder::new();
    folder.run("bvass solve binary-trees.bvass --cert c").ok();
    let (text, json) = (
        folder.run("bvass inspect c").ok(),
        folder.run("bvass inspect c --json").json(),
    );
    assert!(
        text.contains("\n  0. apply rule: 0, inputs: [], offset: ()\n")
            && text.contains("pump set:"),
        "{text}"
    );
    assert_eq!(
        (&json["format_version"], &json["periods"]),
        (&json!(1), &json!([{"0": "1", "1": "1"}]))
    );
    assert_eq!(
        [
            &json["claims"][0]["kind"],
            &json["invariants"][0]["cases"][0]["kind"]
        ],
        ["exact-set", "inside"]
    );
}

#[test]
fn every_command_has_examples_and_completions() {
    let folder = Folder::new();
    let script = folder.run("bvass completions bash").ok();
    for command in [
        "solve",
        "query",
        "bounds",
        "check",
        "inspect",
        "convert",
        "export",
        "plot",
        "draw",
        "report",
        "completions",
    ] {
        let help = folder.run(&format!("bvass {command} --help")).ok();
        assert!(
            help.contains(&format!("\n  bvass {command} "))
                && help.contains("--json")
                && script.contains(command),
            "{help}"
        );
    }
    assert!(
        folder
            .run("bvass completions zsh --checker")
            .ok()
            .contains("--emit-smt")
    );
}
