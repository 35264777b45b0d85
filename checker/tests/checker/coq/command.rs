//! `bvass-check-coq` as a program: its words, its exit codes and its limits.

use std::process::Command;

use bvass_certificate::{Claim, Step};

use super::programs::{Run, Scratch, coq_program};
use crate::limits::{a_million_steps, counting, doubling};
use crate::support::{Proof, golden, golden_path};

#[track_caller]
fn assert_ends(run: &Run, code: i32, ending: &str) {
    assert!(run.code == code && run.output.ends_with(ending), "{run:?}");
}

fn run_proof(proof: &Proof, flags: &[&str]) -> Run {
    Scratch::new().write_proof(proof, None).run_coq(flags)
}

/// Runs a line of shell in the folder of the golden files, where `$0` is the checker.
fn run_shell(line: &str) -> Run {
    let mut command = Command::new("sh");
    command.current_dir(golden_path(""));
    command.args(["-c", line]).arg(coq_program());
    Run::of(command)
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn a_proof_a_million_steps_deep_needs_no_stack() {
    let scratch = Scratch::new();
    let files = scratch.write_proof(&a_million_steps(), None);
    let mut command = Command::new("sh");
    command.args(["-c", r#"ulimit -s 256 && exec "$0" "$@""#]);
    command.arg(coq_program()).args(files.arguments());
    let run = Run::of(command);
    println!("a million steps: {:.2?}", run.time);
    let claim = "verified\nclaim: `p(1000001)` is reachable, at p(1000001)\n";
    assert_ends(&run, 0, claim);
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn formulas_nest_as_deep_as_in_the_other_checker() {
    let nested = |depth: usize| {
        let query = format!("p: {}true{}", "(".repeat(depth), ")".repeat(depth));
        run_proof(&counting([], &query), &[])
    };
    assert_ends(&nested(10_000), 0, "is reachable, at p(1)\n");
    assert_ends(&nested(10_001), 3, "a formula is nested over 10,000 deep\n");
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn a_limit_is_named_and_gives_no_verdict() {
    let slow = run_proof(&a_million_steps(), &["--timeout", "0"]);
    assert_ends(
        &slow,
        3,
        "inconclusive: the time limit is reached (--timeout)\n",
    );
    let large = run_proof(&doubling(200_000), &["--memory-limit", "100"]);
    assert_ends(&large, 3, "the memory limit is reached (--memory-limit)\n");
    let long = run_shell("head -c 134217729 /dev/zero | $0 paper.bvass -");
    assert_ends(&long, 3, "the file is larger than 128 MiB\n");
    let formulas = run_proof(&golden("binary-trees.formulas"), &[]);
    assert_ends(&formulas, 3, "has no witnesses, so only z3 can check it\n");
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn a_rejection_says_where_and_why() {
    let circular = counting(
        [Step::Then {
            first: 1,
            second: 1,
        }],
        "p(1)",
    );
    let reason = "rejected: step 1: there is no such earlier fact\n";
    assert_ends(&run_proof(&circular, &[]), 1, reason);

    let reason = "rejected: claim 0: the base of the fact does not meet the query\n";
    assert_ends(&run_proof(&counting([], "p(2)"), &[]), 1, reason);

    let infinite = counting([], "p(1)").with(|certificate| {
        certificate.claims.push(Claim::Infinite { fact: 0 });
    });
    let reason = "rejected: claim 1: the fact has no period but zero\n";
    assert_ends(&run_proof(&infinite, &[]), 1, reason);

    let mixed_up = run_shell("$0 coins.bvass paper.exact.cert");
    assert_ends(&mixed_up, 1, "the certificate is for another model\n");

    let lines = r"printf 'unreachable r: y < x\r\n\r\nfinite\r\n'";
    let unmet = run_shell(&format!(
        "{lines} | $0 paper.bvass paper.unreachable.cert --require -"
    ));
    assert_ends(&unmet, 1, "rejected: -: line 3: no claim proves it\n");
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn what_cannot_be_used_is_named() {
    let paper = "$0 paper.bvass paper.exact.cert";
    for (line, message) in [
        ("$0 paper.bvass", "a model and a certificate; see --help"),
        ("$0 absent x", "absent: No such file or directory"),
        ("$0 paper.bvass .", ".: Is a directory"),
        ("$0 - -", "only one input can be `-`, standard input"),
        (&format!("{paper} --help"), "\"--help\"; see --help"),
        (&format!("{paper} --require"), "--require needs a value"),
        (&format!("{paper} --require a --require b"), "given twice"),
        (&format!("{paper} --require -"), "nothing is required"),
        (&format!("{paper} --timeout soon"), "needs a number"),
        (&format!("{paper} >/dev/full"), "No space left on device"),
        (
            r"printf '\n-> p (1' | $0 - paper.exact.cert",
            "error: -: line 2: expected: `)`",
        ),
        (
            r"printf '\r\n# caf\351\n' | $0 - paper.exact.cert",
            "line 2: the text is not UTF-8 or UTF-16 here (Latin-1, perhaps); save it as UTF-8",
        ),
    ] {
        assert_ends(&run_shell(line), 2, &format!("{message}\n"));
    }
}
