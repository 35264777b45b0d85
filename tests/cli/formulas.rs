//! Invariants of formulas: z3's and the user's, with arguments and without.

use serde_json::json;

use crate::support::Folder;

/// Three tested, unbounded counters, and a lock that the state equation cannot see.
pub const GUARDED: &str = "counters a, b, c, key\n-> p (0, 0, 0, 1)\np -> p (1, 0, 0, 0)\np -> p (-1, 1, 0, 0)\np -> p (0, -1, 1, 0)\np -> p (0, 0, -1, 0)\n\
                           p -> test (0, 0, 0, -2)\ntest -> p (0, 0, 0, 3)\np -> out (0, 0, 0, -1)\nout -> p (0, 0, 0, 1)";

const TREES: &str = "bvass query binary-trees.bvass 't(5, 5)' --invariant i --cert c";
const NO_WITNESSES: &str = "inconclusive: an invariant given by formulas has no witnesses";

#[test]
fn z3s_invariant_is_accepted_where_no_solver_may_be_needed() {
    let folder = Folder::new();
    folder.write("m", GUARDED);
    let json = folder
        .run("bvass query m 'p: key = 2' --engines horn --solver-free --cert c --json")
        .json();
    assert_eq!(json["answers"][0]["technique"], "horn-clauses");
    assert_eq!(json["needs_solver"], json!(false));
    for closure in ["witness", "z3"] {
        let demand = "--query 'p: key = 2' --expect unreachable";
        folder
            .run(&format!("bvass-check m c --closure {closure} {demand}"))
            .ok();
    }
}

#[test]
fn in_format_1_z3s_invariant_needs_a_solver() {
    let folder = Folder::new();
    folder.write("m", GUARDED);
    let query = "bvass query m 'p: key = 2' --format-1";
    let json = folder.run(&format!("{query} --cert c --json")).json();
    assert_eq!(json["needs_solver"], json!(true));
    folder.run("bvass-check m c").ok();
    folder
        .run("bvass-check m c --closure witness")
        .fails(3, NO_WITNESSES);

    let insisting = folder.run(&format!("{query} --solver-free --timeout 0.5 --cert none"));
    assert!(insisting.out == "unknown\n" && !folder.path("none").exists());
    insisting.fails(3, "tried:\n  exploration: gave up on the exact set");
}

#[test]
fn a_users_invariant_is_certified_and_broken_without_libz3() {
    let folder = Folder::new();
    let with = |invariant: &str| {
        folder.write("i", invariant);
        let output = folder.run(&format!("env LD_DEBUG=files {TREES} --json"));
        assert!(output.err.contains("libc.so") && !output.err.contains("libz3"));
        output
    };
    let json = with("t: leaves > inner and (leaves - inner) mod 2 = 1").json();
    assert_eq!(json["needs_solver"], json!(false));
    folder
        .run("bvass-check binary-trees.bvass c --closure witness --expect unreachable")
        .ok();
    with("t: inner > 0").fails(1, "t(1, 0) is outside the invariant");
    with("t: true").fails(1, "t(5, 5) is in the invariant and meets the target");
}

#[test]
fn a_broken_invariant_is_explained_in_z3s_words() {
    let folder = Folder::new();
    for (invariant, words) in [
        ("t: inner > 0", "rule 0 `-> t (1, 0)`: t(1, 0) is outside"),
        ("t(1, 0)", "t(2, 1), made from t(1, 0) and t(1, 0), is"),
        ("t: leaves >= 1", "too weak to rule out `t(5, 5)`"),
    ] {
        folder.write("i", invariant);
        let argued = folder.run(TREES);
        assert_eq!(argued.err, folder.run(&format!("{TREES} --format-1")).err);
        argued.fails(1, words);
    }
}

#[test]
fn in_format_1_a_users_invariant_needs_a_solver() {
    let folder = Folder::new();
    folder.write("i", "t: leaves > inner");
    let json = folder.run(&format!("{TREES} --format-1 --json")).json();
    assert_eq!(json["needs_solver"], json!(true));
    folder
        .run("bvass-check binary-trees.bvass c --closure witness")
        .fails(3, NO_WITNESSES);
}

#[test]
fn an_invariant_with_no_short_argument_is_left_to_z3() {
    // Each way of meeting the clauses is a case of its own, and there are 2^30.
    let folder = Folder::new();
    let names = Vec::from_iter((0..60).map(|counter| format!("c{counter}")));
    let ones = ["1"; 60].join(", ");
    let zeros = ["0"; 60].join(", ");
    let counters = names.join(", ");
    folder.write(
        "m",
        format!("counters {counters}\n-> s ({ones})\ns -> s ({zeros})"),
    );
    let clause = |pair: &[String]| format!("({} >= 1 or {} >= 1)", pair[0], pair[1]);
    let clauses = Vec::from_iter(names.chunks(2).map(clause));
    folder.write("i", format!("s: {}", clauses.join(" and ")));
    let json = folder
        .run("bvass query m 's: c0 + c1 = 0' --invariant i --json")
        .json();
    assert_eq!(json["answer"], "unreachable");
    assert_eq!(json["needs_solver"], json!(true));
}
