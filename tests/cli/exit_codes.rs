//! Every claim that `docs/commands.md` makes about exit codes.

use std::collections::BTreeSet;
use std::path::Path;

use crate::support::{Folder, ROOT};

/// A cause as the table words it, a command that has it, and words of that command's output.
const EXAMPLES: &[(&str, &str, &str)] = &[
    (
        "answered",
        "bvass query nuggets.bvass 's(43)' 's(44)'",
        "unreachable",
    ),
    ("answered", "bvass solve nuggets.bvass", "{(6), (9), (20)}*"),
    ("answered", "bvass bounds nuggets.bvass", "infinite"),
    (
        "verified",
        "bvass-check nuggets.bvass c --require met",
        "verified",
    ),
    ("verified", "bvass report nuggets.bvass c", "Verified"),
    ("sound", "bvass soundness claims.net", "sound"),
    ("the document is written", "bvass inspect c", "unreachable"),
    (
        "the document is written",
        "bvass-check nuggets.bvass --print-model",
        "counters n",
    ),
    (
        "a certificate is no proof",
        "bvass-check paper.bvass c",
        "rejected: the certificate is for the model",
    ),
    (
        "a certificate is no proof",
        "bvass query paper.bvass 'r(1, 1)' --from c",
        "rejected",
    ),
    (
        "a certificate is no proof",
        "bvass report paper.bvass c",
        "rejected",
    ),
    (
        "a certificate is damaged or of an unknown version",
        "bvass-check nuggets.bvass damaged",
        "damaged",
    ),
    (
        "a certificate is damaged or of an unknown version",
        "bvass inspect future",
        "format version 99",
    ),
    (
        "a certificate is damaged or of an unknown version",
        "bvass check nuggets.bvass future",
        "format version 99",
    ),
    (
        "a demand is not met",
        "bvass-check nuggets.bvass c --require unmet",
        "not proved, line 1",
    ),
    (
        "a demand is not met",
        "bvass-check nuggets.bvass c --query 's(44)'",
        "does not answer",
    ),
    (
        "a demand is not met",
        "bvass query nuggets.bvass 's(44)' --expect unreachable",
        "not as expected",
    ),
    (
        "a demand is not met",
        "bvass query nuggets.bvass --require unmet",
        "fails, line 1",
    ),
    (
        "a demand is not met",
        "bvass check workers.net other --properties workers.xml",
        "does not answer",
    ),
    (
        "a net is unsound",
        "bvass soundness claims-lost.net",
        "cannot be left",
    ),
    (
        "a given invariant fails",
        "bvass query nuggets.bvass 's(43)' --invariant weak",
        "too weak",
    ),
    (
        "a derivation to draw does not exist",
        "bvass draw nuggets.bvass --derivation 's(43)'",
        "no derivation",
    ),
    ("the arguments are wrong", "bvass solve", "Usage"),
    (
        "the arguments are wrong",
        "bvass-check nuggets.bvass --print-model --expect reachable",
        "<CERT>",
    ),
    (
        "the arguments are wrong",
        "bvass query nuggets.bvass 't(1)'",
        "unknown state",
    ),
    (
        "an input cannot be read or parsed",
        "bvass-check nuggets.bvass absent",
        "No such file",
    ),
    (
        "an input cannot be read or parsed",
        "bvass solve met",
        "met:1:",
    ),
    (
        "an output cannot be written",
        "bvass solve nuggets.bvass --cert absent/c",
        "existing folder",
    ),
    (
        "an output cannot be written",
        "bvass convert workers.net -o workers.net",
        "is an input",
    ),
    (
        "a limit is reached",
        "bvass query nuggets.bvass 's(43)' --timeout 0",
        "unknown",
    ),
    (
        "a limit is reached",
        "bvass solve nuggets.bvass --max-file-bytes 5",
        "--max-file-bytes",
    ),
    (
        "a limit is reached",
        "bvass-check nuggets.bvass c --max-work 1",
        "inconclusive",
    ),
    (
        "a limit is reached",
        "bvass query nuggets.bvass 's(60000)' --tree",
        "--tree shows at most",
    ),
    (
        "a signal comes",
        "sh -c 'sleep 3 | timeout --preserve-status -s INT 1 bvass-check - c'",
        "interrupted",
    ),
    (
        "z3 gives no answer",
        "bvass-check nuggets.bvass c --memory-limit 1K",
        "z3 reached",
    ),
    (
        "something is unsupported",
        "bvass solve exponential.bvass",
        "at most two",
    ),
    (
        "something is unsupported",
        "bvass query workers.net --properties operators.xml",
        "CANNOT_COMPUTE",
    ),
];

#[test]
fn each_cause_in_the_manual_has_its_exit_code() {
    let folder = Folder::new();
    folder
        .run("bvass query nuggets.bvass 's(43)' --cert c")
        .ok();
    folder
        .run("bvass query workers.net 'done = 1' --cert other")
        .ok();
    let bytes = std::fs::read(folder.path("c")).unwrap();
    folder.write("damaged", &bytes[..bytes.len() - 1]);
    folder.write("future", [&bytes[..8], &[99], &bytes[9..]].concat());
    folder.write("met", "unreachable s(43)");
    folder.write("unmet", "unreachable s(44)");
    folder.write("weak", "s: true");

    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/commands.md")).unwrap();
    let mut documented = BTreeSet::new();
    for code in 0..=3 {
        let row = page
            .lines()
            .find_map(|line| line.strip_prefix(&format!("| {code} | ")));
        for cause in row.unwrap().trim_end_matches(" |").split("; ") {
            documented.insert(cause);
            for (_, command, words) in EXAMPLES.iter().filter(|(example, ..)| *example == cause) {
                folder.run(command).fails(code, words);
            }
        }
    }
    assert_eq!(
        documented,
        EXAMPLES.iter().map(|(cause, ..)| *cause).collect()
    );
}

#[test]
fn a_refuted_demand_outranks_an_unknown_answer() {
    let folder = Folder::new();
    let queries =
        "exponential.bvass 'p(0, 0, 1)' 'p: x = 99 and z > 1000000000000000000000000000000000000'";
    let expecting = |answer| {
        folder.run(&format!(
            "bvass query {queries} --timeout 1.5 --expect {answer}"
        ))
    };
    expecting("unreachable").fails(1, "not as expected");
    expecting("reachable").fails(3, "unknown");
}
