//! `bvass-check` as a program: its words, its JSON, its exit codes and its files.

use std::process::{Command, Stdio};

use bvass_certificate::{Claim, Digest, Step};
use serde_json::{Value, json};

use crate::examples::{column, countdown, trees};
use crate::support::{Proof, golden, golden_path, region, zero};

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_bvass-check"));
    command.current_dir(golden_path("")).args(arguments);
    command
}

/// The exit code, standard output and standard error.
pub fn run(arguments: &[&str]) -> (i32, String, String) {
    let output = command(arguments).output().unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run_json(arguments: &[&str]) -> Value {
    serde_json::from_str(&run(&[arguments, &["--json"]].concat()).1).unwrap()
}

pub const PAPER: [&str; 2] = ["paper.bvass", "paper.unreachable.cert"];

#[test]
fn a_success_states_the_claim_the_hashes_and_what_ran() {
    let (proof, (code, output, errors)) = (golden("paper.unreachable"), run(&PAPER));
    let (by_z3, version) = (
        if cfg!(feature = "z3") { 2 } else { 0 },
        run_json(&PAPER)["z3"].clone(),
    );
    assert_eq!(
        version
            .as_str()
            .is_some_and(|version| version.starts_with(['4', '5'])),
        cfg!(feature = "z3")
    );
    let expected = format!(
        "verified\nclaim: `r: x > y` is unreachable\nmodel:       sha256 {}\ncertificate: sha256 {}\n\
         checked:     0 reachability steps; of 2 invariant obligations, 2 by witness and {by_z3} by z3\nz3:          {}\n",
        proof.model.digest(),
        Digest::of(&proof.certificate.encode()),
        version
            .as_str()
            .unwrap_or("none: this checker was built without z3"),
    );
    assert_eq!((code, output, errors), (0, expected, String::new()));
}

#[test]
fn json_has_each_kind_of_claim_and_verdict() {
    let claims = |model, certificate| {
        run_json(&[model, certificate, "--closure", "witness"])["claims"].clone()
    };
    let exact = json!([{"kind": "exact-set", "sets": [{"state": "t", "base": ["1", "0"], "periods": [["1", "1"]]}]}]);
    assert_eq!(
        claims("binary-trees.bvass", "binary-trees.exact.cert"),
        exact
    );
    let (answers, bounds) = (
        claims("coins.bvass", "coins.answers.cert"),
        claims("coins.bvass", "coins.bounds.cert"),
    );
    assert_eq!(
        answers[0],
        json!({"kind": "answer", "query": "s(7, 1)", "answer": "unreachable"})
    );
    assert_eq!(
        answers[2]["configuration"],
        json!({"state": "t", "counters": ["7", "1"]})
    );
    assert_eq!(
        [
            &bounds[0]["value"],
            &bounds[1]["value"],
            &bounds[8]["finite"]
        ],
        [&json!("unbounded"), &json!("1"), &json!(false)]
    );
    let verdict = |flags: &[&str]| run_json(&[&PAPER, flags].concat());
    assert_eq!(
        [&verdict(&[])["version"], &verdict(&[])["verdict"]],
        [&json!(1), &json!("verified")]
    );
    assert_eq!(
        verdict(&["--expect", "reachable"])["reason"],
        "the certificate gives the opposite answer"
    );
    assert_eq!(
        verdict(&["--closure", "witness"])["checked"],
        json!({"steps": 0, "obligations": 2, "by_witness": 2, "by_z3": 0})
    );
    assert_eq!(verdict(&["--timeout", "0"])["verdict"], "inconclusive");
}

#[test]
fn each_outcome_has_its_exit_code() {
    for (flags, code, words) in [
        (
            &["--query", "r: x > y", "--expect", "unreachable"][..],
            0,
            "verified\n",
        ),
        (
            &["--expect", "reachable"],
            1,
            "rejected: the certificate gives the opposite answer\n",
        ),
        (
            &["--query", "r: x >= y"],
            1,
            "rejected: the certificate does not answer the question asked\n",
        ),
        (
            &["--query", "r: z > y"],
            2,
            "error: query:1:4: unknown counter `z`\n",
        ),
        (
            &["--timeout=-1"],
            2,
            "error: invalid value '-1' for '--timeout <SECONDS>': expected a number of seconds",
        ),
        (
            &["--timeout", "0"],
            3,
            "inconclusive: the time limit was reached (--timeout)\n",
        ),
        (
            &["--max-work", "9"],
            3,
            "inconclusive: the check needs more work than allowed (--max-work)\n",
        ),
        (
            &["--max-fact-bytes", "9"],
            3,
            "inconclusive: the facts need more memory than allowed (--max-fact-bytes)\n",
        ),
        (
            &["--max-file-bytes", "999"],
            3,
            "inconclusive: paper.unreachable.cert: the file is larger than 999 bytes (--max-file-bytes)\n",
        ),
        (
            &["--max-rule-inputs", "1"],
            3,
            "inconclusive: paper.bvass:6:6: past the limit of 1 (--max-rule-inputs)\n",
        ),
        (
            &["--max-integer-bits", "2"],
            3,
            "inconclusive: paper.bvass:2:7: past the limit of 2 (--max-integer-bits)\n",
        ),
        (
            &["--max-nesting", "0"],
            3,
            "inconclusive: a query is past the limit of 0 (--max-nesting)\n",
        ),
    ] {
        let (found, output, errors) = run(&[&PAPER, flags].concat());
        assert_eq!(found, code, "{flags:?}");
        assert!(
            if code == 2 { &errors } else { &output }.starts_with(words),
            "{flags:?}: {output}{errors}"
        );
    }
    assert_eq!(
        run(&["paper.bvass", "paper.bvass"]),
        (
            1,
            "rejected: the file is not a bvass certificate\n".to_owned(),
            String::new()
        )
    );
    let (code, _, errors) = run(&["paper.bvass", "absent\x1b.cert"]);
    assert_eq!(
        (code, errors.split(": No such").next()),
        (2, Some("error: absent\\u{1b}.cert"))
    );
}

#[test]
fn the_model_is_shown_as_it_was_read() {
    let shown = "counters leaves, inner\n-> t (1, 0)\nt, t -> t (0, 1)\n";
    assert_eq!(
        run(&["binary-trees.bvass", "--print-model"]),
        (0, shown.to_owned(), String::new())
    );
    assert_eq!(
        run_json(&["binary-trees.bvass", "--print-model"])["model"],
        shown
    );
    let (code, output, _) = run(&[
        "binary-trees.bvass",
        "binary-trees.exact.cert",
        "--print-model",
    ]);
    assert!(
        code == 0 && output.starts_with("verified\n") && output.ends_with(shown),
        "{output}"
    );
}

#[test]
fn a_long_exact_set_is_cut_short_and_an_empty_one_is_named() {
    let text = |count: usize| {
        let model =
            String::from_iter((0..count).map(|value| format!("-> p ({value})\n"))) + "-> p (-1)";
        let proof = Proof::new::<1>(&model, &[], &[&[]])
            .closed(
                (0..count)
                    .map(|value| region(0, [value as i64], 0))
                    .collect(),
                vec![],
            )
            .with(|it| {
                it.steps = (0..count)
                    .map(|rule| Step::Apply {
                        rule,
                        inputs: vec![],
                        offset: zero(),
                    })
                    .collect();
                it.claims = vec![Claim::ExactSet {
                    invariant: 0,
                    facts: (0..count).collect(),
                }];
            });
        bvass_checker::cli::claim_text(
            &proof.model,
            &proof.check(&Default::default()).unwrap().claims[0],
        )
    };
    assert_eq!(text(0), "no configuration is reachable");
    assert!(
        text(40).ends_with("\n  p(39)")
            && text(42).ends_with("\n  p(39)\n  and 2 more, which --json lists")
    );
}

#[test]
fn a_script_is_written_whole_and_never_over_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    std::fs::copy(golden_path(PAPER[1]), path("copy.cert")).unwrap();
    std::fs::hard_link(path("copy.cert"), path("link")).unwrap();
    std::fs::write(path("old.smt2"), "old").unwrap();
    std::fs::hard_link(path("old.smt2"), path("kept.smt2")).unwrap();
    let emit = |to: &str, flags: &[&str]| {
        run(&[
            &[
                PAPER[0],
                &path("copy.cert"),
                "--closure",
                "witness",
                "--emit-smt",
                to,
            ],
            flags,
        ]
        .concat())
    };
    assert_eq!(
        emit(&path("link"), &[]),
        (
            2,
            String::new(),
            format!(
                "error: {} is an input, and will not be overwritten\n",
                path("link")
            )
        )
    );
    assert_eq!(
        [
            emit(&path("old.smt2"), &[]).0,
            emit(&path("new.smt2"), &["--expect", "reachable"]).0
        ],
        [0, 1]
    );
    assert!(["old.smt2", "new.smt2"].iter().all(|name| {
        std::fs::read_to_string(path(name))
            .unwrap()
            .contains("(check-sat)")
    }));
    assert_eq!(
        std::fs::read_to_string(path("kept.smt2")).unwrap(),
        "old",
        "the file was replaced, not written into"
    );
    // The check fits this limit and the script does not.
    let (code, _, errors) = emit(&path("none.smt2"), &["--max-fact-bytes", "100000"]);
    assert_eq!(
        (code, errors.split(": ").next()),
        (3, Some("no SMT-LIB script was written"))
    );
    assert_eq!(
        emit(
            &path("none.smt2"),
            &["--max-fact-bytes", "100000", "--expect", "reachable"]
        )
        .0,
        1
    );
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 5);
}

/// The pipe is the test's own, since a faulty program would replace it, as it would a real device.
#[cfg(target_os = "linux")]
#[test]
fn a_named_pipe_is_written_to_and_its_failure_is_an_orderly_error() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(
        Command::new("mkfifo")
            .arg(&pipe)
            .status()
            .unwrap()
            .success()
    );
    // The script is longer than a pipe holds, and its reader leaves at once.
    let opened = pipe.clone();
    std::thread::spawn(move || drop(std::fs::File::open(opened)));
    let path = pipe.to_str().unwrap();
    let (code, _, errors) =
        run(&[&PAPER[..], &["--closure", "witness", "--emit-smt", path]].concat());
    assert_eq!(code, 2);
    assert_eq!(
        errors,
        format!("error: {path}: Broken pipe (os error 32)\n")
    );
    assert!(!pipe.is_file());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_and_a_closed_pipe_are_orderly_errors() {
    let closed = std::io::pipe().unwrap().1;
    for (output, cause) in [
        (
            Stdio::from(std::fs::File::create("/dev/full").unwrap()),
            "No space left",
        ),
        (closed.into(), "Broken pipe"),
    ] {
        let result = command(&PAPER).stdout(output).output().unwrap();
        assert_eq!(result.status.code(), Some(2));
        assert!(
            String::from_utf8_lossy(&result.stderr)
                .starts_with(&format!("error: standard output: {cause}"))
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_half_way_leaves_the_old_file() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("s.smt2");
    std::fs::write(&script, "old").unwrap();
    let limited = [
        "-c",
        r#"ulimit -f 1; exec env --default-signal "$@""#,
        "sh",
        env!("CARGO_BIN_EXE_bvass-check"),
    ];
    let mut shell = Command::new("sh");
    let output = shell
        .current_dir(golden_path(""))
        .args(limited)
        .args(PAPER)
        .arg("--emit-smt")
        .arg(&script)
        .output()
        .unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("File too large"),
        "{output:?}"
    );
    assert_eq!(
        (
            std::fs::read_to_string(&script).unwrap().as_str(),
            folder.path().read_dir().unwrap().count()
        ),
        ("old", 1)
    );
}

/// Runs the program on `proof`, by its witnesses.
fn run_on(proof: &Proof, flags: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    let model = folder.path().join("model.bvass");
    let certificate = folder.path().join("proof.cert");
    std::fs::write(&model, proof.model.to_string()).unwrap();
    std::fs::write(&certificate, proof.certificate.encode()).unwrap();
    let files = [model.to_str().unwrap(), certificate.to_str().unwrap()];
    run(&[&files[..], &["--closure", "witness"], flags].concat())
}

#[test]
fn json_lists_pieces_or_sets_for_an_invariant_of_pieces() {
    let claims = |proof: Proof| {
        let (code, output, _) = run_on(&proof, &["--json"]);
        assert_eq!(code, 0);
        serde_json::from_str::<Value>(&output).unwrap()["claims"].clone()
    };
    let constraints = json!([{"constant": "0", "coefficients": ["1"]}]);
    let line = json!({"state": "p", "base": ["6", "0"], "generators": [["-2", "1"]], "constraints": constraints});
    assert_eq!(
        claims(countdown(3)),
        json!([
            {"kind": "exact-pieces", "pieces": [line]},
            {"kind": "answer", "query": "p: x mod 2 = 1", "answer": "unreachable"},
            {"kind": "maximum", "quantity": "p: y", "value": "3"},
            {"kind": "finite", "finite": true},
        ])
    );
    let set = json!({"state": "t", "base": ["1", "0"], "periods": [["1", "1"]]});
    assert_eq!(
        claims(trees())[0],
        json!({"kind": "exact-set", "sets": [set]})
    );
}

#[test]
fn the_script_for_pieces_asks_about_every_image_even_a_blocked_one() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("questions.smt2");
    let (code, _, _) = run_on(
        &column("p -> q (-2, 0)"),
        &["--emit-smt", path.to_str().unwrap()],
    );
    let script = std::fs::read_to_string(path).unwrap();
    let names = Vec::from_iter(script.split('|').skip(1).step_by(2));
    assert_eq!(code, 0);
    assert_eq!(
        names,
        [
            "invariant 0: rule 0 on pieces []",
            "invariant 0: rule 1 on pieces [0]",
            "invariant 0: rule 2 on pieces [0]"
        ]
    );
}
