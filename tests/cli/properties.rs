//! The contest's further connectives, and its properties that take several questions.

use crate::support::Folder;

fn property(formula: &str) -> String {
    format!(
        "<property-set><property><id>p</id><formula>{formula}</formula></property></property-set>"
    )
}

#[test]
fn each_verdict_is_right_and_certified() {
    let folder = Folder::new();
    let answered = folder.run("bvass query workers.net --properties global.xml --cert c");
    let checked = folder.run("bvass check workers.net c --properties global.xml");
    for text in [answered.ok(), checked.ok()] {
        let lines = Vec::from_iter(text.lines().filter(|line| line.starts_with("FORMULA")));
        assert_eq!(lines.len(), 7);
        for line in lines {
            let words = Vec::from_iter(line.split(' '));
            assert!(words[1].ends_with(&format!("-{}", words[2])), "{line}");
        }
    }
    let report = folder
        .run("bvass report workers.net c --properties global.xml")
        .ok();
    assert!(
        report.contains("TRUE</span><div><p class=\"title\">live-TRUE<")
            && report.contains("(claims 6, 7, ")
    );
}

#[test]
fn one_dead_transition_or_stable_place_settles_it_and_is_named() {
    let folder = Folder::new();
    folder.write("n.net", "pl a (1) tr t a -> b tr u c -> a");
    for (formula, verdict, remark) in [
        (
            "<quasi-liveness/>",
            "FALSE",
            "the transition `u` never fires",
        ),
        (
            "<negation><quasi-liveness/></negation>",
            "TRUE",
            "the transition `u` never fires",
        ),
        ("<stable-marking/>", "TRUE", "the place `c` never changes"),
    ] {
        folder.write("p.xml", property(formula));
        let result = folder
            .run("bvass query n.net --properties p.xml --json")
            .json();
        assert_eq!(result["properties"][0]["verdict"], verdict);
        assert_eq!(result["properties"][0]["remark"], remark);
        folder
            .run("bvass query n.net 'c >= 1' 'c != 0' --cert c")
            .ok();
        let checked = folder.run("bvass check n.net c --properties p.xml").ok();
        assert!(checked.contains(&format!("FORMULA p {verdict}\n")));
    }
}

#[test]
fn every_dead_transition_and_stable_place_is_named() {
    let folder = Folder::new();
    // `u` and `w` need the same tokens, so one question is about both.
    folder.write(
        "n.net",
        "pl a (1) tr t a -> b tr u c -> a tr v d -> a tr w c -> b",
    );
    for (formula, remark) in [
        (
            "<quasi-liveness/>",
            "the transitions `u`, `v`, `w` never fire",
        ),
        ("<stable-marking/>", "the places `c`, `d` never change"),
    ] {
        folder.write("p.xml", property(formula));
        let output = folder.run("bvass query n.net --properties p.xml");
        assert_eq!(output.err, format!("note: p: {remark}\n"));
    }
}

#[test]
fn a_certificate_for_some_transitions_does_not_prove_quasi_liveness() {
    let folder = Folder::new();
    folder.write("n.net", "pl a (1) tr t a -> b tr u b ->");
    folder.write("p.xml", property("<quasi-liveness/>"));
    let check = "bvass check n.net c --properties p.xml --expect true";
    folder.run("bvass query n.net 'a >= 1' --cert c").ok();
    folder
        .run(check)
        .fails(1, "p: the certificate does not answer");
    folder
        .run("bvass query n.net 'a >= 1' 'b >= 1' --cert c")
        .ok();
    folder.run(check).ok();
}

#[test]
fn what_cannot_be_asked_says_why() {
    let folder = Folder::new();
    let open = "<equivalence><true/>".repeat(40);
    let close = "</equivalence>".repeat(40);
    for (formula, words) in [
        ("<fairness/>".to_owned(), "and not this `fairness`"),
        (
            "<k-safe><true/></k-safe>".into(),
            "expected a number, found a condition",
        ),
        (
            "<invariant><equivalence><true/><true/><true/></equivalence></invariant>".into(),
            "`equivalence` is not supported here, or not with these operands",
        ),
        (
            format!("<invariant>{open}<true/>{close}</invariant>"),
            "grows by over 4 MiB",
        ),
    ] {
        folder.write("p.xml", property(&formula));
        let output = folder.run("bvass query workers.net --properties p.xml");
        assert_eq!(output.out, "FORMULA p CANNOT_COMPUTE\n");
        output.fails(3, words);
    }
}
