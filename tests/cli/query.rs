//! `query` and `bounds`.

use serde_json::json;

use crate::formulas::GUARDED;
use crate::support::Folder;

#[test]
fn every_known_question_gets_its_answer_and_a_certificate_for_it_alone() {
    let folder = Folder::new();
    for row in folder.read("queries.tsv").lines().skip(1) {
        let [model, query, answer, _] = Vec::from_iter(row.split('\t'))[..] else {
            panic!("{row}")
        };
        let output = folder
            .run(&format!(
                "bvass query {model} '{query}' --cert c --expect {answer}"
            ))
            .ok();
        assert!(
            output.lines().next() == Some(answer) && output.lines().count() < 300,
            "{row}"
        );
        let check = |flags: &str| folder.run(&format!("bvass-check {model} c {flags}"));
        for closure in ["witness", "z3"]
            .into_iter()
            .take(if model.starts_with("subset") { 1 } else { 2 })
        {
            check(&format!(
                "--closure {closure} --query '{query}' --expect {answer}"
            ))
            .ok();
        }
        check(&format!(
            "--expect {}",
            if answer == "reachable" {
                "unreachable"
            } else {
                "reachable"
            }
        ))
        .fails(1, "the opposite answer");
        check("--query '*: true'").fails(1, "does not answer the question asked");
    }
}

#[test]
fn a_certificate_holds_only_what_its_claim_uses() {
    let folder = Folder::new();
    folder.run("bvass solve paper.bvass --cert exact").ok();
    for from in ["", "--from exact"] {
        for (query, absent, present) in [
            ("r(7, 8)", "invariants", "steps"),
            ("r(8, 8)", "steps", "invariants"),
        ] {
            folder
                .run(&format!(
                    "bvass query paper.bvass '{query}' --cert c {from}"
                ))
                .ok();
            let contents = folder.run("bvass inspect c --json").json();
            assert!(
                contents[absent] == json!([]) && contents[present] != json!([]),
                "{query} {from}"
            );
        }
    }
}

#[test]
fn a_derivation_has_labels_shared_lines_and_counts() {
    let folder = Folder::new();
    folder.write(
        "m",
        "leaf: -> t (1, 0)\njoin: t, t -> u (0, 1)\ngrow: u -> u (0, 2)",
    );
    let lines = "  1. t(1, 0)  by leaf\n  2. u(2, 1)  from 1, 1 by join\n";
    let far = "u(2, 200000000000000000001)";
    let expected = format!(
        "reachable\n{far}\n{lines}  3. {far}  from 2 by 100000000000000000000 times: grow\n"
    );
    assert_eq!(folder.run(&format!("bvass query m '{far}'")).ok(), expected);
    let tree = "reachable\nu(2, 5)  by grow\n  u(2, 3)  by grow\n    u(2, 1)  by join\n      t(1, 0)  by leaf\n      t(1, 0)  by leaf\n";
    assert_eq!(folder.run("bvass query m 'u(2, 5)' --tree").ok(), tree);
    folder
        .run(&format!("bvass query m '{far}' --tree"))
        .fails(3, "the tree has 100000000000000000003 nodes");

    let json = folder.run("bvass query m 'u(2, 21)' --json").json();
    let repeated = json!({"from": 1, "loop": [{"rule": 2, "label": "grow", "open": 0, "others": []}], "times": "10", "state": "u", "counters": ["2", "21"]});
    assert_eq!(
        (&json["answer"], &json["answers"][0]["derivation"][2]),
        (&json!("reachable"), &repeated)
    );
}

#[test]
fn several_questions_share_one_certificate() {
    let folder = Folder::new();
    let json = folder
        .run("bvass query nuggets.bvass 's(43)' 's(44)' '*: n mod 2 = 1 and n < 9' --cert c --json")
        .json();
    assert_eq!(
        [0, 1, 2].map(|i| json["answers"][i]["answer"].clone()),
        ["unreachable", "reachable", "unreachable"]
    );
    assert_eq!(
        folder
            .run("bvass-check nuggets.bvass c")
            .ok()
            .matches("claim: ")
            .count(),
        3
    );
    folder
        .run("bvass query nuggets.bvass 's(43)' 's(44)' --expect unreachable")
        .fails(1, "not as expected");
}

#[test]
fn a_faulty_query_is_named() {
    let folder = Folder::new();
    for (query, cause) in [
        ("z(1, 1)", "1:1: unknown state `z`"),
        ("p: w = 1", "1:4: unknown counter `w`"),
        ("p(1)", "found 1"),
        ("p: x * y = 1", "non-linear term"),
    ] {
        folder
            .run(&format!("bvass query paper.bvass '{query}'"))
            .fails(2, cause);
    }
    folder
        .run("bvass query paper.bvass")
        .fails(2, "a query is needed");
}

#[test]
fn reuse_verifies_first_and_needs_the_exact_set() {
    let folder = Folder::new();
    folder.run("bvass solve nuggets.bvass --cert exact").ok();
    assert_eq!(
        folder
            .run("bvass query nuggets.bvass 's(43)' --from exact --cert c --json")
            .json()["answers"][0]["technique"],
        "given"
    );
    folder
        .run("bvass query paper.bvass 'r(7, 8)' --from exact")
        .fails(1, "rejected: the certificate is for the model with hash");
    folder
        .run("bvass query nuggets.bvass 's(44)' --from c")
        .fails(2, "does not claim the exact set");
    folder
        .run("bvass query nuggets.bvass 's(44)' --from exact --cert exact")
        .fails(2, "is an input");
}

#[test]
fn bounds_are_exact_and_certified() {
    let folder = Folder::new();
    folder.write(
        "m",
        "-> p (3, 0)\np -> p (-1, 2)\np -> q (-3, 1)\nq -> q (5, 0)\np -> r (-4, 0)",
    );
    let expected = "p: x <= 3, y <= 6\nq: x unbounded, y <= 1\nr: unreachable\nthe reachable set is infinite\n";
    assert_eq!(folder.run("bvass bounds m --cert c").ok(), expected);
    for closure in ["witness", "z3"] {
        assert!(
            folder
                .run(&format!("bvass-check m c --closure {closure}"))
                .ok()
                .contains("claim: the maximum of `p: y` is 6\nclaim: `q: x` is unbounded")
        );
    }
    assert_eq!(
        folder.run("bvass bounds m --json").json()["states"],
        json!({"p": ["3", "6"], "q": ["unbounded", "1"], "r": null})
    );
    assert!(
        folder
            .run("bvass bounds weak-doubling.bvass")
            .ok()
            .ends_with("q7: x <= 128, y <= 64\nthe reachable set is finite\n")
    );
    let without_exact_set = folder.run("bvass bounds exponential.bvass").ok();
    assert!(without_exact_set.starts_with("p: x unbounded, y unbounded, z unbounded\n"));
}

#[test]
fn a_formula_invariant_is_found_where_the_set_cannot_be_listed() {
    let folder = Folder::new();
    folder.write("m", GUARDED);
    let json = folder
        .run("bvass query m 'p: key = 2' --engines horn --cert c --json")
        .json();
    assert_eq!(
        [
            &json["answer"],
            &json["answers"][0]["technique"],
            &json["needs_solver"]
        ],
        [&json!("unreachable"), &json!("horn-clauses"), &json!(false)]
    );
    folder
        .run("bvass query m 'p: key = 2' --engines horn --cert again")
        .ok();
    assert_eq!(
        std::fs::read(folder.path("c")).unwrap(),
        std::fs::read(folder.path("again")).unwrap()
    );
    folder
        .run("bvass-check m c --query 'p: key = 2' --expect unreachable")
        .ok();
    folder.run("bvass-check m c --closure witness").ok();
    assert_eq!(
        folder.run("bvass query m 'p: key = 0' --json").json()["answers"][0]["technique"],
        "state-equation"
    );
    assert!(
        folder
            .run("bvass query m 'p(1000000000000, 7, 5000000, 1)' --timeout 60")
            .ok()
            .starts_with("reachable\n")
    );
}

#[test]
fn a_users_invariant_is_certified_or_broken_by_example() {
    let folder = Folder::new();
    let with = |invariant: &str| {
        folder.write("i", invariant);
        folder.run("bvass query binary-trees.bvass 't(5, 5)' --invariant i --cert c")
    };
    assert_eq!(
        with("# trees\r\n\r\nt: leaves > inner  # strictly\r\n*: (leaves - inner) mod 2 = 1 or not true").ok(),
        "unreachable\n"
    );
    folder
        .run("bvass-check binary-trees.bvass c --query 't(5, 5)' --expect unreachable")
        .ok();
    with("t: inner > 0").fails(1, "rule 0 `-> t (1, 0)`: t(1, 0) is outside the invariant");
    with("t(1, 0)")
        .fails(1, "rule 1 `t, t -> t (0, 1)`: t(2, 1), made from t(1, 0) and t(1, 0), is outside the invariant");
    with("t: leaves >= 1").fails(1, "t(5, 5) is in the invariant and meets the target");
    with("t: true\nt: leafs > 0").fails(2, "i:2:4: unknown counter `leafs`");
}

#[test]
fn a_derivation_is_as_short_in_a_batch_as_alone() {
    let folder = Folder::new();
    // A rule with five inputs makes the engines work on the split model.
    let wide = folder.read("paper.bvass") + "r, r, r, r, r -> r (0, -9)";
    folder.write("wide.bvass", wide);
    let bounds = [(8, 36), (4, 16), (7, 31), (28, 30), (24, 50), (13, 6)];
    let queries = bounds.map(|(x, y)| format!("'*: x = {x} and y >= {y}'"));
    let batch = queries.join(" ") + " 'p: y < 4'";
    for model in ["paper.bvass", "wide.bvass"] {
        let lengths = |arguments: &str| {
            let command = format!("bvass query {model} {arguments} --json");
            let answers = folder.run(&command).json()["answers"].clone();
            let derivations = answers.as_array().unwrap().iter();
            let derivations = derivations.filter_map(|answer| answer["derivation"].as_array());
            Vec::from_iter(derivations.map(Vec::len))
        };
        let alone = Vec::from_iter(queries.iter().flat_map(|query| lengths(query)));
        let is_as_short = |lengths: Vec<usize>| {
            assert_eq!(lengths.len(), alone.len());
            lengths
                .iter()
                .zip(&alone)
                .all(|(batch, alone)| batch <= alone)
        };
        assert!(!is_as_short(lengths(&format!(
            "{batch} --tune alone.allowance=0"
        ))));
        assert!(is_as_short(lengths(&format!("{batch} --cert c"))));
        let checked = folder.run(&format!("bvass-check {model} c --json")).json();
        assert_eq!(checked["claims"].as_array().unwrap().len(), 7);
    }
}
