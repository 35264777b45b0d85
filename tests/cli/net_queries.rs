//! What a query about a net may say beyond the query language: names, `deadlock`, and connectives.

use serde_json::json;

use crate::support::Folder;

/// A net without transitions. Each place has an id, a name and a number of tokens.
fn still(places: &[(&str, &str, u32)]) -> String {
    let place = |(id, name, tokens): &(&str, &str, u32)| {
        format!(
            "<place id='{id}' initialMarking='{tokens}'><name><text>{name}</text></name></place>"
        )
    };
    let places = String::from_iter(places.iter().map(place));
    format!("<pnml><net>{places}</net></pnml>")
}

/// Asserts the answer to `query` about n.pnml, and returns what is said on standard error.
#[track_caller]
fn remarks(folder: &Folder, query: &str, answer: &str) -> String {
    let output = folder.run(&format!("bvass query n.pnml '{query}' --expect {answer}"));
    assert_eq!(output.code, 0, "{output:?}");
    output.err
}

#[test]
fn answers_show_names_for_opaque_ids_and_queries_take_them() {
    let folder = Folder::new();
    let expected = "reachable\nnet(\"all done\": 1)\n  from net(start: 1)\n  fire ask \"pay up\"\n";
    for query in [
        "n2 = 1",
        "\"all done\" = 1",
        "net(\"all\\u{20}done\": 1)",
        "not\"start\"+n3>0",
    ] {
        let output = folder.run(&format!("bvass query mined.pnml '{query}'"));
        assert_eq!(output.err, "");
        assert_eq!(output.ok(), expected);
    }
    assert!(
        folder
            .run("bvass bounds mined.pnml")
            .ok()
            .starts_with("net: start <= 1, \"all done\" <= 1, n3 <= 1, n4 <= 1\n")
    );
    for command in ["solve", "draw", "plot --counters start,n2"] {
        let output = folder.run(&format!("bvass {command} mined.pnml")).ok();
        assert!(output.contains("all done"), "{output}");
    }
    let result = folder.run("bvass query mined.pnml --json").json();
    assert_eq!(result["counters"], json!(["n1", "n2", "n3", "n4"]));
    assert_eq!(
        result["names"],
        json!({"places": {"n1": "start", "n2": "all done"}, "transitions": {"n5": "ask", "n6": "pay up"}})
    );
}

#[test]
fn a_name_that_is_shared_or_unknown_is_an_error_at_its_column() {
    let folder = Folder::new();
    let shared = folder.run("bvass query mined.pnml 'start = 0 and wait = 1 and deadlock'");
    assert!(
        shared
            .err
            .contains("several places are called `wait`; write `n3` or `n4`")
    );
    shared.fails(2, "query:1:15: unknown counter `wait`");
}

#[test]
fn an_id_goes_before_a_name_with_one_warning() {
    let folder = Folder::new();
    folder.write("n.pnml", still(&[("p0", "p1", 1), ("p1", "p2", 0)]));
    let warning = "warning: `p1` is read as an id, that of the place called `p2`; \
                   for the place called `p1`, write `p0`\n";
    assert_eq!(
        remarks(&folder, "p1 >= 1 or p1 < 0", "unreachable"),
        warning
    );
    assert_eq!(remarks(&folder, "p0 = 1 and p2 = 0", "reachable"), "");
    assert!(
        folder
            .run("bvass solve n.pnml")
            .ok()
            .starts_with("counters p0, p1\n")
    );

    folder.write("r", "unreachable p1 >= 1");
    folder.write("f", "AG p1 = 0");
    folder.write("i", "p1 = 0");
    for command in [
        "query n.pnml --properties f",
        "query n.pnml 'p2 = 1' --invariant i",
        "query n.pnml --require r --cert c",
        "check n.pnml c --require r",
        "check n.pnml c --query 'p1 >= 1'",
        "export n.pnml 'p1 >= 1'",
        "query n.pnml --final p1",
        "export n.pnml --final 'p1: 1'",
    ] {
        let output = folder.run(&format!("bvass {command}"));
        assert_eq!(
            (output.code, output.err.as_str()),
            (0, warning),
            "{command}"
        );
    }
}

#[test]
fn a_faulty_final_marking_is_refused_for_its_own_fault() {
    let folder = Folder::new();
    let places = [("p0", "p1", 1), ("p1", "twin", 0), ("p2", "twin", 0)];
    folder.write("n.pnml", still(&places));
    for (marking, words) in [
        ("p1: 1, gone: 1", "--final: the net has no place `gone`"),
        ("p1: 1, twin: 1", "--final: several places are called"),
        ("p1: 1,", "--final: expected"),
    ] {
        folder
            .run(&format!("bvass query n.pnml --final '{marking}'"))
            .fails(2, words);
    }
}

#[test]
fn each_command_that_reads_a_query_takes_a_final_marking() {
    let folder = Folder::new();
    folder.write("n.net", "pl i (1) tr t i -> done tr u i -> lost");
    for command in ["query n.net", "export n.net", "draw n.net --derivation"] {
        folder
            .run(&format!("bvass {command} final"))
            .fails(2, "give one with `--final PLACE`");
        folder
            .run(&format!("bvass {command} final --final done"))
            .ok();
    }
}

#[test]
fn an_id_that_reads_as_a_term_stays_one_with_a_warning() {
    let folder = Folder::new();
    folder.write(
        "n.pnml",
        still(&[("a", "", 2), ("a-1", "", 5), ("7", "", 0)]),
    );
    assert!(remarks(&folder, "a-1 = 1", "reachable").contains("for the place, write `\"a-1\"`"));
    assert!(remarks(&folder, "7 > 0", "reachable").contains("for the place, write `\"7\"`"));
    for unmistakable in ["\"a-1\" = 5", "a - 1 = 1", "a-17 < \"7\"", "net(2, 5, 0)"] {
        assert_eq!(remarks(&folder, unmistakable, "reachable"), "");
    }
}

#[test]
fn a_place_keeps_the_name_of_a_new_keyword() {
    let folder = Folder::new();
    folder.write("n.pnml", still(&[("deadlock", "", 0), ("xor", "", 1)]));
    assert!(remarks(&folder, "deadlock > 0", "unreachable").contains("write `deadlock()`"));
    assert_eq!(
        remarks(&folder, "deadlock() and xor = 1 xor 0 = xor", "reachable"),
        ""
    );
}

#[test]
fn a_place_that_is_called_like_an_operator_needs_no_warning() {
    let folder = Folder::new();
    folder.write("n.pnml", still(&[("or", "", 0), ("mod", "", 3)]));
    assert_eq!(remarks(&folder, "or > 0 or mod mod 2 = 1", "reachable"), "");
}

#[test]
fn names_deadlock_and_connectives_work_wherever_a_query_is_read() {
    let folder = Folder::new();
    let query = "not (deadlock <-> \"all done\" = 1) or (start = 1 -> n3 = 1) and start = 1";
    folder.write(
        "r",
        format!("unreachable {query}\nreachable deadlock\nmaximum start + n3 = 1"),
    );
    for command in [
        "query mined.pnml --require r --cert c".to_owned(),
        "check mined.pnml c --require r".to_owned(),
        "report mined.pnml c --require r".to_owned(),
        format!("check mined.pnml c --query '{query}' --expect unreachable"),
        "draw mined.pnml --derivation deadlock".to_owned(),
        "export mined.pnml deadlock".to_owned(),
    ] {
        folder.run(&format!("bvass {command}")).ok();
    }
    folder
        .run("bvass check mined.pnml c --query deadlock --expect unreachable")
        .fails(1, "rejected");
    let several = folder
        .run("bvass query mined.pnml deadlock 'start > 1'")
        .ok();
    assert!(
        several.starts_with("reachable\nfor `net: deadlock`\n"),
        "{several}"
    );
    folder
        .run("bvass query paper.bvass '*: deadlock'")
        .fails(2, "`deadlock` depends on the state");
}

#[test]
fn connectives_that_chain_or_lack_an_operand_are_refused() {
    let folder = Folder::new();
    for (query, words) in [
        (
            "true -> true -> false",
            "query:1:14: `->`, `<->` and `xor` do not chain",
        ),
        (
            "*: true xor false <-> true",
            "query:1:19: `->`, `<->` and `xor` do not chain",
        ),
        ("(true -> false", "query:1:"),
        ("-> true", "query:1:"),
    ] {
        folder
            .run(&format!("bvass query mined.pnml '{query}'"))
            .fails(2, words);
    }
}

#[test]
fn a_formula_that_doubles_too_often_is_past_a_limit_wherever_it_is_written() {
    let folder = Folder::new();
    let nested = format!("{}true{}", "(n1 = 0 xor ".repeat(30), ")".repeat(30));
    folder.write("r", format!("finite\nreachable {nested}"));
    folder.write("i", &nested);
    folder.run("bvass query mined.pnml --cert c").ok();
    for (command, place) in [
        (format!("query mined.pnml '{nested}'"), "query:1:165"),
        (format!("export mined.pnml '{nested}'"), "query:1:165"),
        (
            format!("check mined.pnml c --query '{nested}'"),
            "query:1:165",
        ),
        ("query mined.pnml --require r".to_owned(), "r:2:175"),
        ("check mined.pnml c --require r".to_owned(), "r:2:175"),
        ("query mined.pnml --invariant i".to_owned(), "i:1:165"),
    ] {
        let output = folder.run(&format!("bvass {command}"));
        assert!(!output.err.contains("expected"), "{output:?}");
        output.fails(
            3,
            &format!("{place}: each nested equivalence or exclusive or doubles"),
        );
    }
}

#[test]
fn a_query_may_start_with_a_minus() {
    let folder = Folder::new();
    folder.write("n.net", "pl held (1) tr t held -> open");
    let queries = "'-1*open > 0' '-held>0' --cert=c '-open=-1' '--open >= 2' --json";
    let result = folder.run(&format!("bvass query n.net {queries}")).json();
    let answers = result["answers"].as_array().unwrap().iter();
    assert_eq!(
        Vec::from_iter(answers.map(|entry| &entry["answer"])),
        ["unreachable", "unreachable", "reachable", "unreachable"]
    );
    assert_eq!(result["answers"][1]["query"], "net: -held>0");
    for command in [
        "check n.net c --query '-held>0' --expect unreachable",
        "draw n.net --derivation '-open < 0'",
        "export n.net '-open < 0' -o=a.smt2",
        "export n.net -o b.smt2 '-open < 0'",
    ] {
        folder.run(&format!("bvass {command}")).ok();
    }
    assert_eq!(folder.read("a.smt2"), folder.read("b.smt2"));
    folder
        .run("bvass query n.net '-opne > 0'")
        .fails(2, "query:1:2: unknown counter `opne`");
    for typo in ["--crt=c", "--crt", "-j"] {
        folder
            .run(&format!("bvass query n.net deadlock {typo}"))
            .fails(2, "unexpected argument");
    }
}
