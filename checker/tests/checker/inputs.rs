//! What `bvass-check` reads, and what it says about an input that is likely a mistake.

use std::fs::File;

use bvass_checker::cli::{bytes, warnings};
use bvass_checker::{Limits, Model};

use crate::command::{PAPER, command, run};
use crate::support::golden_path;

/// Runs the program by witnesses alone, where `FILE` stands for a file with this name and text.
fn run_with_file(name: &str, text: &str, arguments: &[&str]) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, text).unwrap();
    let path = path.to_str().unwrap();
    let arguments = arguments
        .iter()
        .map(|&word| if word == "FILE" { path } else { word });
    let (code, output, errors) = run(&Vec::from_iter(arguments.chain(["--closure", "witness"])));
    (code, output + &errors)
}

#[test]
fn each_line_of_a_requirements_file_must_be_proved() {
    let arguments = [PAPER[0], PAPER[1], "--require", "FILE"];
    let (code, said) = run_with_file("r", "unreachable r: x > y", &arguments);
    assert_eq!(code, 0, "{said}");
    let (code, said) = run_with_file("r", "unreachable r: x > y\nfinite", &arguments);
    assert_eq!(code, 1);
    assert!(said.contains("not proved, line 2: finite"), "{said}");
}

#[test]
fn a_dash_is_standard_input() {
    let certificate = File::open(golden_path(PAPER[1])).unwrap();
    let mut checker = command(&[PAPER[0], "-", "--closure", "witness"]);
    let output = checker.stdin(certificate).output().unwrap();
    assert!(output.stdout.starts_with(b"verified\n"), "{output:?}");
}

#[test]
fn a_certificate_or_a_net_in_place_of_the_model_is_called_so() {
    let (code, _, errors) = run(&[PAPER[1], PAPER[0]]);
    assert_eq!(code, 2);
    assert!(errors.contains("is a certificate, not a model"), "{errors}");

    for (name, text, is_net) in [
        ("m.pnml", "?", true),
        ("m", "# A net.\npl p (1)", true),
        ("m", "<pnml/>", true),
        ("m", "pl -> q (", false),
        ("m", "what is this", false),
    ] {
        let (code, said) = run_with_file(name, text, &["FILE", PAPER[1]]);
        assert_eq!(code, 2, "{said}");
        assert_eq!(said.contains("looks like a Petri net"), is_net, "{text}");
    }
}

#[test]
fn an_output_without_a_folder_is_refused_before_the_check() {
    for output in ["absent/script.smt2", "."] {
        let (code, _, errors) = run(&[PAPER[0], PAPER[1], "--emit-smt", output]);
        assert_eq!(code, 2);
        assert!(
            errors.contains("not a file in an existing folder"),
            "{errors}"
        );
    }
}

#[test]
fn a_size_is_in_mebibytes_unless_it_has_a_unit() {
    let sizes = ["3", "3k", "3 MiB", "3G"].map(bytes);
    assert_eq!(sizes, [3 << 20, 3 << 10, 3 << 20, 3 << 30].map(Ok));
    assert!(bytes("3T").unwrap_err().starts_with("expected a size"));
}

#[test]
fn a_likely_typo_and_names_that_look_alike_get_warnings() {
    let warned = |text: &str| warnings(&Model::parse(text, &Limits::default()).unwrap());
    assert_eq!(warned("counters l1, I1, \u{e9}\n-> p (0, 0, 0)"), [""; 0]);
    assert_eq!(
        warned("-> \u{440} (0)\n-> p (0)"),
        ["the states `p` and `\u{440}` (\"\\u{440}\") look alike, but differ"]
    );

    let unproduced =
        |count| String::from_iter((0..count).map(|state| format!("s{state} -> p (0)\n")));
    assert_eq!(warned(&unproduced(20)).len(), 20);
    assert_eq!(
        warned(&unproduced(23))[19..],
        [
            "no rule produces the state `s19`; is it a typo?",
            "and 3 more like that"
        ]
    );
    let (code, said) = run_with_file("m", &unproduced(1), &["FILE", PAPER[1]]);
    assert_eq!(code, 1);
    assert!(said.contains("warning: "), "{said}");
}

#[test]
fn an_initial_rule_with_a_negative_value_gets_a_warning() {
    let model = Model::parse(
        "-> p (3, -2)\n-> p (0, 1)\np -> p (-1, 0)",
        &Limits::default(),
    );
    assert_eq!(
        warnings(&model.unwrap()),
        ["the initial rule `-> p (3, -2)` can never apply, since it makes `y` negative"]
    );
}

#[test]
fn the_file_behind_standard_input_is_an_input_too() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("copy.cert");
    std::fs::copy(golden_path(PAPER[1]), &copy).unwrap();
    let mut checker = command(&[PAPER[0], "-", "--emit-smt", copy.to_str().unwrap()]);
    let output = checker.stdin(File::open(&copy).unwrap()).output().unwrap();
    let errors = String::from_utf8(output.stderr).unwrap();
    assert!(errors.contains("will not be overwritten"), "{errors}");
}
