//! A gate exits with 0 only on what is proved.

use serde_json::json;

use crate::support::Folder;

const CHECKERS: [&str; 2] = ["bvass-check", "bvass check"];

/// A property file about `workers.net`, from ids and formulas.
pub fn properties(formulas: &[(&str, &str)]) -> String {
    let property = |(id, formula): &(&str, &str)| {
        format!("<property><id>{id}</id><formula>{formula}</formula></property>\n")
    };
    format!(
        "<property-set>\n{}</property-set>",
        String::from_iter(formulas.iter().map(property))
    )
}

pub fn can_fire(transition: &str) -> String {
    format!(
        "<exists-path><finally><is-fireable><transition>{transition}</transition></is-fireable></finally></exists-path>"
    )
}

#[test]
fn no_flag_that_asks_for_a_proof_passes_without_a_certificate() {
    let folder = Folder::new();
    folder.write("r", "finite");
    let flags = [
        "--query 'r(7, 8)'",
        "--expect unreachable",
        "--require r",
        "--closure witness",
        "--emit-smt s",
    ];
    for checker in CHECKERS {
        for chosen in 1..1 << flags.len() {
            let given = (0..flags.len()).filter(|flag| chosen >> flag & 1 == 1);
            let given = Vec::from_iter(given.map(|flag| flags[flag])).join(" ");
            folder
                .run(&format!("{checker} paper.bvass --print-model {given}"))
                .fails(2, "<CERT>");
        }
        folder
            .run(&format!("{checker} paper.bvass --print-model --json"))
            .ok();
    }
    folder
        .run("bvass check workers.net --print-model --properties workers.xml")
        .fails(2, "<CERT>");
}

#[test]
fn no_other_flag_makes_up_for_one_unmet_demand() {
    let folder = Folder::new();
    folder
        .run("bvass query nuggets.bvass 's(43)' --cert c")
        .ok();
    folder.write("met", "unreachable s(43)");
    folder.write("unmet", "unreachable s(44)");
    let demands = [
        ["--query 's(43)'", "--query 's(44)'"],
        ["--expect unreachable", "--expect reachable"],
        ["--require met", "--require unmet"],
    ];
    for (program, extras) in [
        ("bvass-check", "--print-model --json --emit-smt s"),
        ("bvass check", "--print-model --emit-smt s"),
        ("bvass report", "--json"),
    ] {
        for extras in ["", extras] {
            for unmet in 0..1 << demands.len() {
                let flags = Vec::from_iter((0..demands.len()).map(|i| demands[i][unmet >> i & 1]))
                    .join(" ");
                let output = folder.run(&format!(
                    "{program} nuggets.bvass c --closure witness {flags} {extras}"
                ));
                if unmet == 0 {
                    output.ok();
                } else {
                    output.fails(1, "the certificate ");
                }
            }
        }
    }
}

#[test]
fn a_requirements_file_is_answered_certified_and_checked() {
    let folder = Folder::new();
    folder.write(
        "m",
        "-> p (3, 0)\np -> p (-1, 2)\np -> q (-3, 1)\nq -> q (5, 0)\np -> r (-4, 0)",
    );
    let text = "# audit\nreachable p(1, 4)\nunreachable *: y = 7\nmaximum p: x - y = 3\nunbounded q: x\ninfinite\n";
    folder.write("r", text);
    let listed = folder.run("bvass query m --require r --cert c").ok();
    assert!(
        listed.starts_with("holds, line 2: reachable p(1, 4)\n")
            && listed.matches("holds").count() == 5
    );
    for program in ["bvass-check", "bvass check", "bvass report"] {
        folder.run(&format!("{program} m c --require r")).ok();
    }
    let report = folder.run("bvass report m c --require r").ok();
    assert!(report.contains("All 5 requirements hold") && report.contains("--require r"));

    for (line, answer) in [
        ("unreachable p(1, 4)", "reachable"),
        ("reachable *: y = 7", "unreachable"),
        ("maximum p: x - y = 4", "3"),
        ("maximum q: x = 5", "unbounded"),
        ("maximum r: x = 0", "unreachable"),
        ("unbounded p: x", "3"),
        ("finite", "infinite"),
    ] {
        folder.write("more", format!("{text}{line}"));
        let failing = format!("fails, line 7: {line}\n  the answer is {answer}\n");
        folder
            .run("bvass query m --require more --cert again")
            .fails(1, &failing);
        for program in ["bvass-check", "bvass check", "bvass report"] {
            folder
                .run(&format!("{program} m again --require more"))
                .fails(1, &format!("not proved, line 7: {line}\n"));
        }
    }
    let entry = &folder.run("bvass query m --require more --json").json()["requirements"][5];
    let expected = json!({"line": 7, "requirement": "finite", "verdict": "fails", "answer": "infinite", "technique": "exploration"});
    assert_eq!(*entry, expected);

    folder.write("empty", "# nothing\n");
    for command in [
        "bvass query m",
        "bvass-check m c",
        "bvass check m c",
        "bvass report m c",
    ] {
        folder
            .run(&format!("{command} --require empty"))
            .fails(2, "empty:1:1: nothing is required");
    }
    for command in [
        "bvass query m --cert r",
        "bvass-check m c --emit-smt r",
        "bvass report m c -o r",
    ] {
        folder
            .run(&format!("{command} --require r"))
            .fails(2, "r is an input");
    }
}

#[test]
fn requirements_on_a_net_leave_out_the_state() {
    let folder = Folder::new();
    folder.write(
        "r",
        "unreachable critical > 1\nmaximum *: waiting = 2\nunbounded queue",
    );
    folder
        .run("bvass query workers.net --require r --cert c")
        .ok();
    folder.run("bvass check workers.net c --require r").ok();
    folder.write("r", "finite\nreachable  lokc = 1");
    folder
        .run("bvass check workers.net c --require r")
        .fails(2, "r:2:12: unknown counter `lokc`");
}

#[test]
fn properties_pass_only_if_each_is_proved() {
    let folder = Folder::new();
    let audit = can_fire("audit");
    let never = format!("<negation>{audit}</negation>");
    folder.write("true.xml", properties(&[("can", &audit)]));
    folder.write(
        "false.xml",
        properties(&[("can", &audit), ("never", &never)]),
    );
    folder.write(
        "typo.xml",
        properties(&[("can", &audit), ("typo", &can_fire("adit"))]),
    );
    folder
        .run("bvass query workers.net --properties workers.xml --expect true --cert c")
        .ok();
    for command in [
        "bvass query workers.net",
        "bvass check workers.net c",
        "bvass report workers.net c",
    ] {
        let run = |flags: &str| folder.run(&format!("{command} {flags}"));
        run("--properties true.xml --expect true").ok();
        run("--properties false.xml").ok();
        run("--properties false.xml --expect true").fails(1, "never");
        for expect in ["", "--expect true"] {
            run(&format!("--properties typo.xml {expect}"))
                .fails(3, "the net has no transition `adit`");
        }
        run("--expect true").fails(2, "needs --properties");
    }
    let partial = folder
        .run("bvass check workers.net c --properties typo.xml --json")
        .json();
    assert_eq!(partial["verdict"], "inconclusive");
    assert_eq!(
        partial["properties"],
        json!(["FORMULA can TRUE", "FORMULA typo CANNOT_COMPUTE"])
    );
    let report = folder
        .run("bvass report workers.net c --properties typo.xml")
        .out;
    for words in [
        "Not every property is proved",
        "TRUE</span><div><p class=\"title\">can<",
        "(claim 2)",
        "Not proved</span><div><p class=\"title\">typo<",
    ] {
        assert!(report.contains(words), "{words}");
    }
    folder
        .run("bvass-check paper.bvass c --expect true")
        .fails(2, "which `bvass check` has");
    folder
        .run("bvass query workers.net --properties true.xml --expect reachable")
        .fails(2, "takes only `true`");
}

#[test]
fn a_claim_about_a_helper_state_proves_nothing_about_a_net() {
    let folder = Folder::new();
    // The place `a` is never empty, except half way through `t`.
    folder.write("n.net", "pl a (1)\ntr t a -> a b");
    folder.run("bvass convert n.net -o m").ok();
    for (line, is_about_markings) in [
        ("reachable *: a = 0", false),
        ("reachable during.t: true", false),
        ("unreachable during.t: a = 1", false),
        ("maximum *: -a = 0", false),
        ("maximum during.t: a = 0", false),
        ("unbounded during.t: b", false),
        ("reachable *: a = 1", true),
        ("unreachable *: a = 2", true),
        ("maximum *: a = 1", true),
        ("infinite", true),
    ] {
        folder.write("r", line);
        folder.run("bvass query m --require r --cert c").ok();
        for command in ["check", "report"] {
            let output = folder.run(&format!("bvass {command} n.net c"));
            if is_about_markings {
                output.ok();
            } else {
                output.fails(
                    1,
                    "rejected: claim 0: it is about the helper state during.t",
                );
            }
        }
    }
}

#[test]
fn the_checkers_warn_of_what_makes_a_true_claim_misleading() {
    let folder = Folder::new();
    for (model, warning) in [
        (
            "-> bad (0)\nbda -> bad (0)",
            "no rule produces the state `bda`",
        ),
        (
            "-> bad (0)\n-> b\u{430}d (1)",
            "the states `bad` and `b\u{430}d` (\"b\\u{430}d\") look alike",
        ),
        ("-> bad (0)\n-> \u{FF42}ad (1)", "look alike"),
        (
            "counters caf\u{E9}, cafe\u{301}\n-> bad (0, 0)",
            "the counters `caf\u{E9}`",
        ),
        ("counters l1, I1, \u{3B1}, \u{3B2}\n-> bad (0, 0, 0, 0)", ""),
    ] {
        folder.write("m", model);
        folder.run("bvass query m 'bad: false' --cert c").ok();
        for checker in CHECKERS {
            let output = folder.run(&format!("{checker} m c --closure witness"));
            assert!(
                output.err.contains(warning) && output.err.is_empty() == warning.is_empty(),
                "{output:?}"
            );
            output.ok();
        }
    }
    for checker in CHECKERS {
        folder
            .run(&format!("{checker} m c --expect unreachable"))
            .fails(0, "warning: without --query");
        let named = folder.run(&format!(
            "{checker} m c --expect unreachable --query 'bad: false'"
        ));
        assert_eq!((named.code, named.err.as_str()), (0, ""));
    }
}
