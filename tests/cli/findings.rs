//! What a report says about demands that fail and demands that hold.

use bvass_certificate::{Certificate, Claim, Invariant};

use crate::support::Folder;

/// The words of a page, without its tags, its style and its script.
fn words(page: &str) -> String {
    let (_, body) = page
        .split_once("<body>")
        .unwrap_or_else(|| panic!("{page}"));
    let (body, _) = body.split_once("<script>").unwrap();
    let texts = body
        .split('<')
        .map(|part| part.split_once('>').map_or(part, |(_, text)| text));
    html_escape::decode_html_entities(&String::from_iter(texts)).into_owned()
}

/// The page says these `phrases`, in this order.
#[track_caller]
fn assert_reads(page: &str, phrases: &[&str]) {
    let all = words(page);
    let mut rest = all.as_str();
    for phrase in phrases {
        (_, rest) = rest
            .split_once(phrase)
            .unwrap_or_else(|| panic!("{phrase}: {all}"));
    }
}

/// The page of `bvass report ARGUMENTS`, which must exit with `code`.
#[track_caller]
fn report(folder: &Folder, arguments: &str, code: i32) -> String {
    let output = folder.run(&format!("bvass report {arguments}"));
    assert_eq!(output.code, code, "{}", output.err);
    output.out
}

#[test]
fn what_fails_comes_first_with_its_comment_and_its_run() {
    let folder = Folder::new();
    let demand = "--require claims-audit.require";
    folder
        .run(&format!("bvass query claims-lost.net {demand} --cert c"))
        .fails(1, "line 6 fails");
    let page = report(
        &folder,
        &format!("claims-lost.net c {demand} --findings"),
        1,
    );
    let phrases = [
        "2 of 3 requirements fail",
        "What the claims department has signed off.",
        "Verified certificate",
        "✗ FailsEvery claim can still be closed.always-reachable final",
        "✗ FailsNo claim is assessed without its policy at hand.",
        "✓ HoldsA claim is closed only once.",
        "The loop of reassess and assess cannot be left.",
        "pay waits for a token in checked.",
        "Start with a token in received\nregister\n",
        "The run below ends with a token in assessed.",
        "The proof",
        "it does not exit with 0",
    ];
    assert_reads(&page, &phrases);
    assert!(page.contains("<title>2 of 3 requirements fail"));
    let (open, _) = page.split_once("<details").unwrap();
    assert!(!open.contains("SHA-256") && !open.contains("exactly("));
}

#[test]
fn findings_change_no_exit_code_and_need_a_valid_certificate() {
    let folder = Folder::new();
    folder.write("r", "maximum *: n = 3\nunreachable s(43)\nreachable s(43)");
    folder
        .run("bvass query nuggets.bvass 's(43)' --cert c")
        .ok();
    for (demand, code, phrases) in [
        (
            "--query 's(43)'",
            0,
            &["The demand is answered", "unreachable s(43)"][..],
        ),
        (
            "--query 's(43)' --expect unreachable",
            0,
            &["The demand holds"],
        ),
        (
            "--query 's(43)' --expect reachable",
            1,
            &["The demand fails", "reachable s(43)"],
        ),
        ("--expect reachable", 1, &["The demand fails"]),
        (
            "--query 's(44)'",
            1,
            &["Not every demand is proved", "? Not proved s(44)"],
        ),
        (
            "--require r",
            1,
            &[
                "1 of 3 requirements fails",
                "Another 1 is not proved",
                "(line 3;",
                "(line 1)",
                "(line 2;",
            ],
        ),
    ] {
        let plain = report(&folder, &format!("nuggets.bvass c {demand}"), code);
        assert_eq!(plain.is_empty(), code != 0);
        assert_reads(
            &report(
                &folder,
                &format!("nuggets.bvass c {demand} --findings"),
                code,
            ),
            phrases,
        );
    }
    folder.run("bvass solve nuggets.bvass --cert exact").ok();
    let page = report(
        &folder,
        "nuggets.bvass exact --expect reachable --findings",
        1,
    );
    assert_reads(&page, &["The certificate does not answer what was asked"]);

    // The opposite answer is found before the invariant is checked, and must not earn a forgery a page.
    let mut forged = Certificate::decode(&std::fs::read(folder.path("c")).unwrap()).unwrap();
    let Invariant::Sets { sets, .. } = &mut forged.invariants[0] else {
        panic!("{forged:?}")
    };
    sets.clear();
    folder.write("c", forged.encode());
    folder
        .run("bvass report nuggets.bvass c --expect reachable --findings -o page")
        .fails(1, "rejected: invariant 0");
    assert!(!folder.path("page").exists());
}

#[test]
fn a_comment_stays_text_in_any_script() {
    let folder = Folder::new();
    let comment = "<img src=x> می\u{200C}خواهم 👩\u{200D}💻";
    folder.write("r", format!("# {comment}\n\nunreachable s(43) # {comment}"));
    folder
        .run("bvass query nuggets.bvass --require r --cert c")
        .ok();
    let page = report(&folder, "nuggets.bvass c --require r", 0);
    assert_reads(&page, &[comment, "✓ Holds", comment]);
    assert!(!page.contains("<img"));
}

#[test]
fn a_maximum_in_an_unreachable_state_fails() {
    let folder = Folder::new();
    folder.write("m", "-> p (3, 0)\np -> r (-4, 0)");
    folder.write("r", "maximum r: x = 0");
    folder
        .run("bvass query m --require r --cert c")
        .fails(1, "the answer is unreachable");
    assert_reads(
        &report(&folder, "m c --require r --findings", 1),
        &["The requirement fails"],
    );
}

#[test]
fn a_workflow_gets_the_explanation_that_soundness_gives() {
    let folder = Folder::new();
    let sound = folder.read("claims.net");
    folder.write(
        "dead.net",
        sound.clone() + "tr never received checked -> closed",
    );
    folder.write("left.net", sound + "tr hurry assessed -> closed");
    for net in ["claims-lost.net", "drawn.pnml", "dead.net", "left.net"] {
        let said = folder
            .run(&format!("bvass soundness {net} --cert c"))
            .out
            .replace('`', "");
        let sentences = said
            .lines()
            .skip(1)
            .map(str::trim)
            .filter(|line| !line.starts_with("fire "));
        let mut phrases = vec!["The process is not sound"];
        phrases.extend(sentences.map(|line| line.trim_start_matches("to get ")));
        assert_reads(&report(&folder, &format!("{net} c"), 0), &phrases);
        assert_reads(
            &report(
                &folder,
                &format!("{net} c --require sound.require --findings"),
                1,
            ),
            &phrases,
        );
    }
    folder.run("bvass soundness claims.net --cert c").ok();
    assert_reads(
        &report(&folder, "claims.net c", 0),
        &["The process is sound"],
    );
    // Neither of these settles soundness, and the second was not asked about it.
    for (net, question) in [
        ("claims.net", "--always 'net(closed: 1)'"),
        ("dead.net", "'enabled(never)'"),
    ] {
        folder
            .run(&format!("bvass query {net} {question} --cert c"))
            .ok();
        assert_reads(
            &report(&folder, &format!("{net} c"), 0),
            &["The question is answered"],
        );
    }
}

#[test]
fn a_run_has_names_and_sets_silent_steps_back() {
    let folder = Folder::new();
    folder
        .run("bvass query drawn.pnml 'lost = 2 and not enabled(ship)' --cert c")
        .ok();
    let page = report(&folder, "drawn.pnml c", 0);
    assert_reads(
        &page,
        &[
            "reachable lost = 2 and not enabled(ship)",
            "pack <b>two</b>\nsilent: skip_1\nsilent: skip_1\n",
        ],
    );
    assert_eq!(page.matches("<li class=\"silent\"").count(), 2);
    assert!(!page.contains("<b>"));

    folder.write(
        "n.net",
        "pl raw (1000000)\ntr cut raw -> part*2\ntr pack part*2000000 -> box",
    );
    folder.run("bvass query n.net 'box = 1' --cert c").ok();
    let page = report(&folder, "n.net c", 0);
    assert_reads(&page, &["1000000 times: cut\npack\n"]);
    assert!(page.contains("{&quot;0&quot;:&quot;&quot;,&quot;1&quot;:&quot;2.0e6&quot;}"));
}

#[test]
fn of_a_large_marking_only_the_places_of_the_question_are_named() {
    let folder = Folder::new();
    folder.write("n.net", "pl i (1)\ntr fork i -> a b c d e f*2");
    folder.run("bvass query n.net 'f mod 3 > i' --cert c").ok();
    let ending = "places of the question, the run below ends with no token in i and 2 tokens in f.";
    assert_reads(&report(&folder, "n.net c", 0), &[ending]);
}

#[test]
fn properties_are_shown_in_words_and_refuted_in_text() {
    let folder = Folder::new();
    let strict = folder
        .read("workers.xml")
        .replace("constant>1<", "constant>0<");
    folder.write(
        "p.xml",
        strict.replace("</id>", "</id><description>As\n agreed.</description>"),
    );
    folder.write("p.formula", "EF   done = 2 :\nAG (lock = 1)");
    let query = "bvass query workers.net --properties p.xml --cert c";
    assert_eq!(folder.run(query).ok().lines().count(), 3);
    let refuted = folder.run(&format!("{query} --counterexamples")).ok();
    let lines = Vec::from_iter(refuted.lines());
    assert!(lines[0].starts_with("FORMULA mutual-exclusion FALSE"));
    assert_eq!(
        lines[1..4],
        [
            "  net(idle: 1, critical: 1)",
            "    from net(idle: 2, lock: 1)",
            "    fire arrive start enter"
        ]
    );
    assert_eq!(lines.len(), 6);

    let phrases = [
        "1 of 3 properties fails",
        "✗ FALSEmutual-exclusionAs agreed.Every reachable marking meets critical <= 0",
        "2busy-workersAs agreed.The largest value of waiting + critical",
        "✓ TRUEcan-auditAs agreed.Some reachable marking meets enabled(audit)",
    ];
    assert_reads(
        &report(&folder, "workers.net c --properties p.xml", 0),
        &phrases,
    );
    assert_reads(
        &report(
            &folder,
            "workers.net c --properties p.xml --expect true --findings",
            1,
        ),
        &phrases,
    );
    folder
        .run("bvass query workers.net --properties p.formula --cert c")
        .ok();
    let page = report(&folder, "workers.net c --properties p.formula", 0);
    assert_reads(
        &page,
        &[
            "✗ FALSEformula-2AG (lock = 1)",
            "✓ TRUEformula-1EF done = 2",
        ],
    );
}

#[test]
fn the_sentence_of_a_property_is_right_whichever_way_it_is_negated() {
    let folder = Folder::new();
    folder.write("n.net", "pl i (1)\ntr a i -> o\ntr b i -> d");
    let rows = [
        ("EF AG i = 1", "No run shows it."),
        ("NOT AG o <= 1", "No run shows it."),
        ("AG EF o = 1", "There is a run that breaks it."),
        ("AG o = 0", "There is a run that breaks it."),
        ("EF AG o = 1", "There is a run that shows it."),
        ("NOT AG d = 0", "There is a run that shows it."),
        ("AG EF i = 0", "No run breaks it."),
        ("AG d <= 1", "No run breaks it."),
    ];
    folder.write("p.formula", rows.map(|(formula, _)| formula).join(" : "));
    folder
        .run("bvass query n.net --properties p.formula --cert c")
        .ok();
    let page = words(&report(&folder, "n.net c --properties p.formula", 0));
    for (formula, sentence) in rows {
        let row = format!("{formula}{sentence}");
        assert!(page.contains(&row), "{row}: {page}");
    }
}

#[test]
fn a_large_net_shows_the_part_around_the_finding() {
    let folder = Folder::new();
    let chain =
        String::from_iter((0..1_600).map(|link| format!("tr t{link} p{link} -> p{}\n", link + 1)));
    folder.write("n.net", chain + "pl p0 (1)\ntr close p1600 key -> end");
    folder
        .run("bvass soundness n.net --cert c")
        .fails(1, "`close` waits for a token in `key`");
    let page = report(&folder, "n.net c", 0);
    let phrases = [
        "The first 600 steps are left out",
        "t600\n",
        "t1599\n",
        "only the part around the finding",
        " of 1603 places",
    ];
    assert_reads(&page, &phrases);
    for marked in ["place stuck", "place lacking", "transition waiting"] {
        assert_eq!(
            page.matches(&format!("class=\"{marked}\"")).count(),
            1,
            "{marked}"
        );
    }
    assert!(page.len() < 300_000 && page.contains("<ol class=\"steps\" start=\"600\">"));
}

#[test]
fn an_invariant_is_shown_once_and_in_lowest_terms() {
    let folder = Folder::new();
    folder.write(
        "i",
        "t: 3*leaves >= 3*inner + 3 and 2*inner - 2*leaves + 2 >= 0",
    );
    folder
        .run("bvass query binary-trees.bvass 't(5, 5)' 't(9, 2)' --invariant i --cert c")
        .ok();
    let mut certificate = Certificate::decode(&std::fs::read(folder.path("c")).unwrap()).unwrap();
    certificate
        .invariants
        .push(certificate.invariants[0].clone());
    let Claim::ArguedUnreachable { invariant, .. } = &mut certificate.claims[1] else {
        panic!("{certificate:?}")
    };
    *invariant = 1;
    folder.write("c", certificate.encode());
    let page = report(&folder, "binary-trees.bvass c", 0);
    assert_reads(&page, &["For claims 1, 2", "t:\n  leaves = inner + 1\n"]);
    assert_eq!(page.matches("leaves = inner + 1").count(), 1);

    folder
        .run("bvass query workers.net 'critical + lock != 1' --engines linear --cert c")
        .ok();
    assert_reads(
        &report(&folder, "workers.net c", 0),
        &["Invariants", "lock + critical = 1\n"],
    );
}
