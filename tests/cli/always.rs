//! What is always reachable, as a query, a requirement and a property; and the extended query language.

use bvass_certificate::Certificate;

use crate::support::Folder;

/// `a` and `b` take turns for ever, unless `quit` ends it all. Then `idle` still fires.
const TURNS: &str = "pl p (1)\ntr a p -> q\ntr b q -> p";
const QUITTING: &str = "pl p (1)\ntr a p -> q\ntr b q -> p\ntr quit q -> r\ntr idle r -> r";

fn format_of(folder: &Folder, name: &str) -> u32 {
    Certificate::decode(&std::fs::read(folder.path(name)).unwrap())
        .unwrap()
        .format_version()
}

#[test]
fn an_infinite_system_is_certified_both_ways() {
    let folder = Folder::new();
    folder.write("r", "unreachable run: deadlock\nalways-reachable run: critical = 1\nnot always-reachable setup: true\n");
    folder.write(
        "m.bvass",
        folder
            .read("clients.bvass")
            .replace("run ()", "run (idle: 1)"),
    );
    assert_eq!(
        folder
            .run("bvass query m.bvass --require r --cert c")
            .ok()
            .matches("holds")
            .count(),
        3
    );
    let verdict = folder.run("bvass-check m.bvass c --require r").ok();
    assert!(verdict.contains("claim: `run: deadlock` is unreachable\nclaim: `run: critical = 1` is always reachable\n"), "{verdict}");
    // With no client at all, the lock is never taken.
    let answer = folder
        .run("bvass query clients.bvass --always 'run: critical = 1' --cert d")
        .ok();
    assert!(
        answer.starts_with("not-always-reachable\nrun(lock: 1)\n"),
        "{answer}"
    );
    let claim = &folder.run("bvass-check clients.bvass d --json").json()["claims"][0];
    assert_eq!(
        (&claim["kind"], &claim["always"]),
        (&"always-reachable".into(), &false.into())
    );
    for command in ["inspect c", "report m.bvass c", "report clients.bvass d"] {
        assert!(
            folder
                .run(&format!("bvass {command}"))
                .ok()
                .to_lowercase()
                .contains("always"),
            "{command}"
        );
    }
}

/// The verdicts of `properties` on `net`, which its certificate proves too.
fn verdicts(net: &str, properties: &str) -> Vec<String> {
    let folder = Folder::new();
    folder.write("n.net", net);
    folder.write("p", properties);
    let words = |output: String| {
        let lines = output.lines().filter(|line| line.starts_with("FORMULA"));
        Vec::from_iter(lines.map(|line| line.split(' ').nth(2).unwrap().to_owned()))
    };
    let found = words(folder.run("bvass query n.net --properties p --cert c").ok());
    assert_eq!(
        words(folder.run("bvass check n.net c --properties p").ok()),
        found
    );
    found
}

fn xml(formulas: &[&str]) -> String {
    let property =
        |formula: &&str| format!("<property><id>x</id><formula>{formula}</formula></property>");
    format!(
        "<property-set>{}</property-set>",
        String::from_iter(formulas.iter().map(property))
    )
}

#[test]
fn liveness_and_nested_operators_are_properties() {
    let fires = "<is-fireable><transition>a</transition></is-fireable>";
    let ag = |inner: &str| format!("<all-paths><globally>{inner}</globally></all-paths>");
    let ef = |inner: &str| format!("<exists-path><finally>{inner}</finally></exists-path>");
    let not = |inner: &str| format!("<negation>{inner}</negation>");
    let properties = xml(&[
        "<liveness/>",
        &not("<liveness/>"),
        &ag(&ef(fires)),
        &ef(&ag(&not(fires))),
        &ag(&not(&ag(&not(fires)))),
    ]);
    assert_eq!(
        verdicts(TURNS, &properties),
        ["TRUE", "FALSE", "TRUE", "FALSE", "TRUE"]
    );
    assert_eq!(
        verdicts(QUITTING, &properties),
        ["FALSE", "TRUE", "FALSE", "TRUE", "FALSE"]
    );

    let formulas =
        "AGEF INITIAL : AG EF FIREABLE(a) : EFAG p = 0 : NOT AG EF (p + q = 0) : AG NOT AG q = 0";
    assert_eq!(
        verdicts(TURNS, formulas),
        ["TRUE", "TRUE", "FALSE", "TRUE", "TRUE"]
    );
    assert_eq!(
        verdicts(QUITTING, formulas),
        ["FALSE", "FALSE", "TRUE", "FALSE", "FALSE"]
    );

    let folder = Folder::new();
    assert_eq!(
        verdicts(&folder.read("workers.net"), &xml(&["<liveness/>"])),
        ["TRUE"]
    );
    folder.write("n.net", QUITTING);
    for other in [
        xml(&[&ag(&ag(fires))]),
        xml(&[&ag(&ef(&ag(fires)))]),
        "AG AG p = 0".into(),
        "EG EF p = 0".into(),
        "AF AG p = 0".into(),
    ] {
        folder.write("p", &other);
        folder
            .run("bvass query n.net --properties p")
            .fails(3, "CANNOT_COMPUTE");
    }
    folder.write("p", xml(&["<liveness/>"]));
    folder
        .run("bvass query n.net --properties p --expect true")
        .fails(1, "never fires again");
}

#[test]
fn a_claim_about_a_helper_state_says_nothing_of_the_net() {
    let folder = Folder::new();
    // Only half way through `idle` is `r` empty.
    folder.write("n.net", "pl r (1)\ntr idle r -> r");
    folder.run("bvass convert n.net -o m.bvass").ok();
    assert!(
        folder
            .run("bvass query m.bvass --always '*: r = 0' --cert c")
            .ok()
            .starts_with("always-reachable")
    );
    folder
        .run("bvass check n.net c")
        .fails(1, "it is about the helper state");
}

#[test]
fn an_older_format_has_the_same_query_written_out() {
    let folder = Folder::new();
    folder.write("r", "unreachable deadlock and not final\nreachable enabled(pay) -> exactly(closed: 1) or initial\n");
    folder.run("bvass convert claims.net -o m.bvass").ok();
    for (flag, is_extended) in [
        ("", true),
        ("--format 3", true),
        ("--format 2", false),
        ("--format 1", false),
    ] {
        folder
            .run(&format!(
                "bvass query claims.net --require r --cert c {flag}"
            ))
            .ok();
        assert_eq!(format_of(&folder, "c") == 3, is_extended, "{flag}");
        let verdict = folder.run("bvass check claims.net c --require r").ok();
        assert_eq!(
            verdict.contains("`net: deadlock and not exactly(closed: 1)`"),
            is_extended,
            "{verdict}"
        );
        folder
            .run(&format!(
                "bvass convert claims.net --require r -o m.require {flag}"
            ))
            .ok();
        assert_eq!(
            folder.read("m.require").contains("net: deadlock"),
            is_extended
        );
        folder.run("bvass-check m.bvass c --require m.require").ok();
    }
    folder
        .run("bvass query claims.net --always final --format 2")
        .fails(3, "only certificate format 3");
    folder
        .run("bvass convert claims.net --require sound.require --format 2")
        .fails(2, "line 1: only format 3");
    folder
        .run("bvass query claims.net final --format 4")
        .fails(2, "1..=3");
}

#[test]
fn format_2_leaves_out_the_split_model() {
    let folder = Folder::new();
    folder.write(
        "m.bvass",
        "-> bit (0, 1)\n-> bit (1, 0)\nbit, bit, bit, bit, bit -> sum (-4, 0)",
    );
    for (command, flags) in [
        ("solve", "--format smtlib"),
        ("bounds", ""),
        ("query", "'sum: x > 1'"),
    ] {
        folder
            .run(&format!("bvass {command} m.bvass {flags} --cert new"))
            .ok();
        folder
            .run(&format!(
                "bvass {command} m.bvass {flags} --cert old --format 2"
            ))
            .ok();
        assert!(
            format_of(&folder, "new") == 3 && format_of(&folder, "old") <= 2,
            "{command}"
        );
    }
    // Nor can the split model say what is always reachable.
    assert!(
        folder
            .run("bvass query m.bvass --always 'sum: true'")
            .ok()
            .starts_with("always-reachable")
    );
}

#[test]
fn a_given_invariant_may_use_the_extended_language() {
    let folder = Folder::new();
    folder.write("n.net", TURNS);
    folder.write("i", "p + q = 1\nnot enabled(a) -> enabled(b)");
    folder
        .run("bvass query n.net deadlock --invariant i --cert c")
        .ok();
    assert!(
        folder
            .run("bvass check n.net c --query deadlock")
            .ok()
            .contains("`net: deadlock` is unreachable")
    );
}
