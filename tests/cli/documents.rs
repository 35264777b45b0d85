//! Pictures, reports and SMT-LIB, read back by other programs.

use bvass_certificate::{Certificate, Claim, Invariant};
use quick_xml::events::Event;

use crate::support::Folder;

/// The solvers that are installed.
fn solvers(folder: &Folder) -> Vec<&'static str> {
    [
        ("z3 --version", "z3"),
        ("cvc5 --version", "cvc5 --incremental"),
    ]
    .into_iter()
    .filter(|(probe, _)| folder.has(probe))
    .map(|(_, command)| command)
    .collect()
}

/// `document` has each of `phrases`, once its HTML entities are decoded.
#[track_caller]
pub fn assert_says(document: &str, phrases: &[&str]) {
    let text = html_escape::decode_html_entities(document);
    for phrase in phrases {
        assert!(text.contains(phrase), "{phrase}: {text}");
    }
}

/// The names of the elements of well-formed XML, and its text.
pub fn read_xml(xml: &str) -> (Vec<String>, String) {
    let (mut reader, mut names, mut text) =
        (quick_xml::Reader::from_str(xml), Vec::new(), String::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) | Event::Empty(tag) => {
                names.push(String::from_utf8_lossy(tag.name().as_ref()).into_owned())
            }
            Event::Text(piece) => text += &piece.decode().unwrap(),
            Event::GeneralRef(name) => {
                text +=
                    &quick_xml::escape::unescape(&format!("&{};", name.decode().unwrap())).unwrap()
            }
            Event::Eof => return (names, text),
            _ => {}
        }
    }
}

#[test]
fn other_solvers_confirm_the_exported_obligations() {
    let folder = Folder::new();
    let examples = [
        "paper.bvass",
        "binary-trees.bvass",
        "nuggets.bvass",
        "fork-join.bvass",
        "grammar.bvass",
        "workers.net",
    ]
    .map(|it| ("solve", it, ""));
    let answers = [
        ("query", "nuggets.bvass", "'s(43)'"),
        (
            "query",
            "binary-trees.bvass",
            "'t(5, 5)' --invariant binary-trees.invariant",
        ),
    ];
    for (command, model, rest) in examples.into_iter().chain(answers) {
        folder
            .run(&format!("bvass {command} {model} {rest} --cert c"))
            .ok();
        folder
            .run(&format!("bvass check {model} c --emit-smt s.smt2"))
            .ok();
        let questions = folder.read("s.smt2").matches("(check-sat)").count();
        assert!(questions > 0);
        solvers(&folder).iter().for_each(|solver| {
            assert_eq!(
                folder.run(&format!("{solver} s.smt2")).ok(),
                "unsat\n".repeat(questions),
                "{model}"
            )
        });
    }
}

#[test]
fn other_solvers_find_where_a_set_is_not_closed() {
    let folder = Folder::new();
    folder.run("bvass solve grammar.bvass --cert c").ok();
    let mut certificate = Certificate::decode(&std::fs::read(folder.path("c")).unwrap()).unwrap();
    let (Invariant::Sets { sets, cases }, Claim::ExactSet { facts, .. }) =
        (&mut certificate.invariants[0], &mut certificate.claims[0])
    else {
        panic!()
    };
    sets.pop();
    facts.pop();
    cases.clear();
    folder.write("c", certificate.encode());
    folder
        .run("bvass-check grammar.bvass c --emit-smt s.smt2")
        .fails(1, "is outside the invariant");
    solvers(&folder).iter().for_each(|solver| {
        assert!(
            folder
                .run(&format!("{solver} s.smt2"))
                .ok()
                .lines()
                .any(|line| line == "sat")
        )
    });
}

#[test]
fn the_exact_set_and_horn_clauses_mean_the_same_to_a_solver() {
    let folder = Folder::new();
    let unbuyable = [
        1, 2, 3, 4, 5, 7, 8, 10, 11, 13, 14, 16, 17, 19, 22, 23, 25, 28, 31, 34, 37, 43,
    ];
    let nuggets = format!(
        "(= (reach_s a) (and (>= a 0) (distinct a {})))",
        Vec::from_iter(unbuyable.map(|n| n.to_string())).join(" ")
    );
    let paper = "(and (reach_r 7 8) (not (reach_r 8 8)) (reach_q 200000000000000000002 500000000000000000004) (not (reach_p 0 5)))";
    let workers = "(= (reach_net a 1 0 0 1 b) (and (>= a 0) (>= b 0)))";
    for (model, fact) in [
        ("nuggets.bvass", nuggets.as_str()),
        (
            "binary-trees.bvass",
            "(= (reach_t a b) (and (>= b 0) (= a (+ b 1))))",
        ),
        ("paper.bvass", paper),
        ("workers.net", workers),
    ] {
        let definitions = folder
            .run(&format!("bvass solve {model} --format smtlib"))
            .ok();
        folder.write(
            "s.smt2",
            format!(
                "(set-logic ALL){definitions}(declare-const a Int)(declare-const b Int)(assert (not {fact}))(check-sat)"
            ),
        );
        solvers(&folder).iter().for_each(|solver| {
            assert_eq!(
                folder.run(&format!("{solver} s.smt2")).ok(),
                "unsat\n",
                "{model}"
            )
        });
    }
    for (question, answer) in [
        ("paper.bvass 'r(7, 8)'", "unsat\n"),
        ("paper.bvass '*: y < 4'", "sat\n"),
        ("pages.pnml 'a = 1'", "unsat\n"),
        ("pages.pnml 'key = 0'", "sat\n"),
    ] {
        folder
            .run(&format!("bvass export {question} -o h.smt2"))
            .ok();
        assert!(
            !folder.has("z3 --version") || folder.run("z3 h.smt2").ok() == answer,
            "{question}"
        );
    }
}

#[test]
fn a_plot_has_the_points_of_its_window_and_named_axes() {
    let folder = Folder::new();
    let svg = folder
        .run("bvass plot binary-trees.bvass --window 4,3")
        .ok();
    assert!(
        svg.contains(r#"d="M1 0.5h1M2 1.5h1M3 2.5h1""#) && svg.matches("<circle").count() == 2,
        "{svg}"
    );
    assert!(
        ["leaves", "inner"]
            .iter()
            .all(|name| read_xml(&svg).1.contains(name))
    );
    assert!(
        folder
            .run("bvass plot binary-trees.bvass --window 3 --counters inner,leaves")
            .ok()
            .contains(r#"d="M0 1.5h1M1 2.5h1""#)
    );
    assert!(
        folder
            .run("bvass plot nuggets.bvass --window 22")
            .ok()
            .contains(r#"d="M0 0.5h1M6 0.5h1M9 0.5h1M12 0.5h1M15 0.5h1M18 0.5h1M20 0.5h2""#)
    );
    assert_eq!(
        folder
            .run("bvass plot paper.bvass --states r,p")
            .ok()
            .matches("font-weight")
            .count(),
        2
    );
    assert!(
        folder
            .run("bvass plot doubling.bvass --states d200")
            .ok()
            .contains("1 base outside")
    );
    folder
        .run("bvass plot paper.bvass --states z")
        .fails(2, "unknown state `z`");
    folder
        .run("bvass plot paper.bvass --window 0")
        .fails(2, "from 1 to 2048");
    folder
        .run("bvass plot paper.bvass -o paper.bvass")
        .fails(2, "is an input");
}

#[test]
fn a_branching_rule_is_drawn_as_a_join() {
    let folder = Folder::new();
    let system = folder.run("bvass draw binary-trees.bvass").ok();
    assert!(
        system.matches("s0 -> r1 [arrowhead=none]").count() == 2
            && system.contains(r#"r1 -> s0 [label="(0, 1)"]"#),
        "{system}"
    );
    assert!(
        folder
            .run("bvass draw binary-trees.bvass --exploration")
            .ok()
            .contains(r#"label="t(1, 0) + {(1, 1)}*""#)
    );
    assert!(
        folder
            .run("bvass draw binary-trees.bvass --derivation 't(100, 99)'")
            .ok()
            .contains("99 times:")
    );
    folder
        .run("bvass draw binary-trees.bvass --derivation 't(5, 5)'")
        .fails(1, "unreachable, so it has no derivation");
}

#[test]
fn a_report_says_what_was_proved_and_only_if_it_was() {
    let folder = Folder::new();
    folder
        .run("bvass query nuggets.bvass 's(43)' 's(44)' --cert 'my c'")
        .ok();
    let (html, hashes) = (
        folder.run("bvass report nuggets.bvass 'my c'").ok(),
        folder.run("bvass-check nuggets.bvass 'my c' --json").json(),
    );
    let text = html_escape::decode_html_entities(&html);
    let recheck = "bvass-check nuggets.bvass 'my c' --closure both";
    for words in [
        "Unreachable:</strong> no reachable configuration meets <code>s(43)",
        "The steps below derive <code>s(44)",
        "Invariants",
        "<svg",
        "s -> s (20)",
        recheck,
        "bvass-check-coq nuggets.bvass 'my c'\n",
        hashes["certificate_sha256"].as_str().unwrap(),
    ] {
        assert!(text.contains(words), "{words}");
    }
    assert!(
        !html.contains("src=") && html.matches("href=").count() == html.matches("href=\"#").count()
    );
    folder.run(recheck).ok();
    folder
        .run("bvass report paper.bvass 'my c' -o r.html")
        .fails(1, "rejected: the certificate is for the model with hash");
    assert!(!folder.path("r.html").exists());

    folder.run("bvass solve subset-sum.bvass --cert c").ok();
    let large = folder
        .run("bvass report subset-sum.bvass c --closure witness")
        .ok();
    assert!(large.len() < 500_000 && large.contains("and 16372 more"));
}

#[test]
fn a_report_gives_the_coq_checker_only_what_it_reads() {
    let folder = Folder::new();
    let report = |arguments: &str| {
        let html = folder.run(&format!("bvass report {arguments}")).ok();
        html_escape::decode_html_entities(&html).into_owned()
    };
    folder.write("r", "reachable s(44)");
    folder
        .run("bvass query nuggets.bvass --require r --cert c")
        .ok();
    let gate = "bvass-check-coq nuggets.bvass c --require r\n";
    assert!(report("nuggets.bvass c --require r").contains(gate));

    folder.run("bvass solve workers.net --cert c").ok();
    let convert = "bvass convert workers.net -o converted.bvass --input-format tina";
    let commands = format!("{convert}\nbvass-check-coq converted.bvass c\n");
    assert!(report("workers.net c --input-format tina").contains(&commands));
    folder.run(convert).ok();
    folder.run("bvass-check converted.bvass c").ok();

    let given = "--invariant binary-trees.invariant --format-1 --cert c";
    folder
        .run(&format!("bvass query binary-trees.bvass 't(5, 5)' {given}"))
        .ok();
    let for_z3 = report("binary-trees.bvass c");
    assert!(for_z3.contains("an invariant has no witnesses") && !for_z3.contains("check-coq"));
}

#[test]
fn hostile_names_stay_text() {
    let folder = Folder::new();
    let name = r#""<script>alert('|')</script> \" \\N &amp; ]]> -->""#;
    folder.write(
        "m",
        format!(
            "counters {name}, \"\\u{{a}}(exit)\"\n{name}: -> {name} (1, 0)\n{name}: {name}, {name} -> {name} (0, 1)"
        ),
    );
    let query = shlex::try_quote(&format!("{name}: {name} = 3"))
        .unwrap()
        .into_owned();
    let never = shlex::try_quote(&format!("{name}: {name} = 0"))
        .unwrap()
        .into_owned();
    folder
        .run(&format!("bvass query m {query} {never} --cert c"))
        .ok();

    let (elements, text) = read_xml(&folder.run("bvass plot m").ok());
    assert!(text.matches(name).count() == 2 && !elements.contains(&"script".to_owned()));
    let html = folder.run("bvass report m c").ok();
    assert!(
        html.matches("<script").count() == 1
            && !html.contains("-->")
            && html_escape::decode_html_entities(&html).contains(name)
    );
    assert_eq!(
        folder.run("bvass solve m --json").json()["counters"][1],
        "\n(exit)"
    );
    for what in [
        String::new(),
        "--exploration".to_owned(),
        format!("--derivation {query}"),
    ]
    .iter()
    .filter(|_| folder.has("dot -V"))
    {
        folder.run(&format!("bvass draw m {what} -o g.dot")).ok();
        let (elements, text) = read_xml(&folder.run("dot -Tsvg g.dot").ok());
        assert!(
            text.contains(name) && !elements.contains(&"script".to_owned()),
            "{what}: {text}"
        );
    }
    folder
        .run("bvass-check m c --emit-smt obligations.smt2")
        .ok();
    folder.write(
        "set.smt2",
        format!(
            "(set-logic ALL)\n{}(assert false)(check-sat)",
            folder.run("bvass solve m --format smtlib").ok()
        ),
    );
    folder
        .run(&format!("bvass export m {query} -o horn.smt2"))
        .ok();
    for (solver, file) in solvers(&folder)
        .into_iter()
        .flat_map(|solver| ["obligations", "set", "horn"].map(|file| (solver, file)))
    {
        if solver == "z3" || file != "horn" {
            assert_eq!(
                folder
                    .run(&format!("{solver} {file}.smt2"))
                    .ok()
                    .lines()
                    .collect::<std::collections::BTreeSet<_>>(),
                ["unsat"].into()
            );
        }
    }
}
