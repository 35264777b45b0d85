//! The importers, with a net for each trap of each format.

use serde_json::json;

use crate::support::Folder;

/// The translation of a net, as the checker reads it.
pub fn translated(folder: &Folder, net: &str) -> String {
    folder
        .run(&format!("bvass convert {net} -o converted"))
        .ok();
    folder.run("bvass-check converted --print-model").ok()
}

/// A net with a place `p` and a transition `t`. `body` starts on line 3.
pub fn pnml(body: &str) -> String {
    format!(
        "<pnml><net id='n'><page id='g'>\n<place id='p'/><transition id='t'/>\n{body}</page></net></pnml>"
    )
}

#[test]
fn pnml_has_pages_references_defaults_and_read_arcs() {
    let folder = Folder::new();
    let expected = "counters a, \"b&c\", key\n-> net (5, 0, 1)\nmove: net -> during.move (-2, 0, -1)\nmove: during.move -> net (0, 1, 1)\n";
    assert_eq!(translated(&folder, "pages.pnml"), expected);
    assert!(
        folder
            .read("converted")
            .contains("# Place a is called Apples")
    );
    assert_eq!(
        folder.run("bvass solve pages.pnml --cert c").ok(),
        "counters a, \"b&c\", key\nnet:\n  {(1, 2, 1), (3, 1, 1), (5, 0, 1)}\n"
    );
    assert!(
        !folder
            .run("bvass check pages.pnml c")
            .ok()
            .contains("during")
    );
    folder.run("bvass-check converted c").ok();
    // Half way through `move` the key is gone, but that is no marking.
    assert_eq!(
        folder.run("bvass query pages.pnml '*: key = 0'").ok(),
        "unreachable\n"
    );
    assert_eq!(
        folder.run("bvass query pages.pnml 'a = 1'").ok(),
        "reachable\nnet(1, 2, 1)\n  from net(5, 0, 1)\n  fire move^2\n"
    );
    assert_eq!(
        folder.run("bvass bounds pages.pnml --json").json()["states"],
        json!({"net": ["5", "2", "1"]})
    );
}

#[test]
fn mist_has_families_of_markings_and_a_target() {
    let folder = Folder::new();
    assert!(
        folder
            .run("bvass convert family.spec")
            .ok()
            .ends_with("# Target: net: done >= 4 or some = 0 or done = 3 and few >= 1\n")
    );
    assert_eq!(
        folder.run("bvass query family.spec --cert c").ok(),
        "unreachable\n"
    );
    folder
        .run("bvass check family.spec c --expect unreachable --closure witness")
        .ok();
    let bounds =
        "net: free unbounded, some unbounded, few <= 3, done <= 3\nthe reachable set is infinite\n";
    assert_eq!(folder.run("bvass bounds family.spec").ok(), bounds);
    let witness = folder
        .run("bvass query family.spec 'net(9, 1, 0, 2)' --cert c --json")
        .json()["answers"][0]
        .clone();
    assert_eq!(
        (&witness["initial_marking"], &witness["firing_sequence"]),
        (
            &json!(["9", "3", "2", "0"]),
            &json!([{"transitions": ["t1"], "times": "2"}])
        )
    );
    folder
        .run("bvass check family.spec c --expect reachable")
        .fails(1, "does not answer the question asked");
    folder.write("i", "some >= 1 and few + done <= 3");
    assert_eq!(
        folder.run("bvass query family.spec --invariant i").ok(),
        "unreachable\n"
    );
}

#[test]
fn tina_declarations_add_up() {
    let expected = "counters pl, \"x } y\", net'\n-> net (1000003, 0, 0)\ntr: net -> net (-3000, 1, 0)\nfeed: net -> net (0, 0, 1)\n";
    assert_eq!(translated(&Folder::new(), "sums.net"), expected);
}

#[test]
fn what_is_not_a_plain_net_is_refused_by_name_and_line() {
    let (folder, spec) = (Folder::new(), |rule: &str| {
        format!("vars a b\nrules\n{rule};\ninit a = 0\ntarget a >= 1")
    });
    let arc = |rest: &str| pnml(&format!("<arc id='a' source='p' target='t'{rest}"));
    for (extension, text, words) in [
        (
            "pnml",
            arc(" type='inhibitor'/>"),
            "3:1: an arc of type `inhibitor` is not part",
        ),
        (
            "pnml",
            arc("><type value='reset'/></arc>"),
            "3:1: an arc of type `reset`",
        ),
        (
            "pnml",
            arc("><arctype><text>inhibitor</text></arctype></arc>"),
            "3:1: an arc of type `inhibitor`",
        ),
        (
            "pnml",
            arc(" type='timed' inscription='[1,2]'/>"),
            "an arc of type `timed`",
        ),
        ("pnml", arc(" weight='2'/>"), "3:1: `weight` (an extension)"),
        (
            "pnml",
            arc("><hlinscription/></arc>"),
            "3:35: `hlinscription` (colours)",
        ),
        (
            "pnml",
            arc("><inscription><text>-1</text></inscription></arc>"),
            "expected a natural number, found `-1`",
        ),
        (
            "pnml",
            pnml("<transition id='u'><delay/></transition>"),
            "3:20: `delay` (time)",
        ),
        (
            "pnml",
            pnml("<place id='q'><capacity/></place>"),
            "`capacity` (a capacity)",
        ),
        ("pnml", pnml("<place id='p'/>"), "the id `p` is used twice"),
        (
            "pnml",
            pnml("<arc id='a' source='p' target='p'/>"),
            "an arc must join a place and a transition",
        ),
        (
            "pnml",
            pnml("<arc id='a' source='p' target='z'/>"),
            "there is no place or transition `z`",
        ),
        (
            "pnml",
            pnml("<referencePlace id='r' ref='r'/><arc id='a' source='r' target='t'/>"),
            "go round in a circle",
        ),
        ("pnml", pnml("<place id='q'>"), "3:15: malformed XML"),
        (
            "pnml",
            "<pnml><net type='http://www.pnml.org/version-2009/grammar/symmetricnet'/></pnml>"
                .into(),
            "symmetricnet` (coloured",
        ),
        (
            "pnml",
            "<pnml><net type='http://www.pnml.org/version-2009/extensions/inhibitorptnet'/></pnml>"
                .into(),
            "inhibitorptnet`",
        ),
        (
            "pnml",
            "<!DOCTYPE a [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><pnml>&b;</pnml>".into(),
            "1:1: a DTD with its own entities",
        ),
        (
            "spec",
            spec("a >= 1 -> b' = b + a"),
            "3:11: a transfer into `b`",
        ),
        ("spec", spec("a >= 1 -> b' = 0"), "3:11: a reset into `b`"),
        (
            "spec",
            spec("a = 0 -> b' = b + 1"),
            "3:1: an `=` or `in` guard",
        ),
        ("spec", spec("a in [1, 2] ->"), "3:1: an `=` or `in` guard"),
        (
            "spec",
            spec("true -> c' = c"),
            "3:9: undeclared variable `c`",
        ),
        ("spec", spec("true -> a' = a + 1, a' = a"), "updated twice"),
        ("net", "pl p\ntr t p?-1 ->".into(), "2:7: an inhibitor arc"),
        ("net", "tr t p!1 ->".into(), "1:7: a stopwatch arc"),
        (
            "net",
            "tr t [1,w[ p ->".into(),
            "1:6: a time interval other than [0,w[",
        ),
        ("net", "tr t [0,5] p ->".into(), "1:6: a time interval"),
        ("net", "pl p\npr a > b".into(), "2:1: priorities"),
        (
            "net",
            "tr t -> p?1".into(),
            "a read arc must go from a place",
        ),
        (
            "net",
            "tr t p -> q # \u{202E}".into(),
            "can change how the text is displayed",
        ),
        ("net", "net empty".into(), "the net has no places"),
    ] {
        folder.write(&format!("n.{extension}"), text);
        folder
            .run(&format!("bvass solve n.{extension}"))
            .fails(2, words);
    }
}

#[test]
fn nets_saved_in_other_ways_read_alike() {
    let folder = Folder::new();
    for (net, extension) in [("pages", "pnml"), ("family", "spec"), ("sums", "net")] {
        let mut text = format!(
            "\u{FEFF}{}",
            folder
                .read(&format!("{net}.{extension}"))
                .trim_end()
                .replace('\n', "\r\n")
                .replace("  ", "\t")
        );
        if extension != "pnml" {
            text = text.replace("->", "→").replace("- 1", "− 1");
        }
        for bytes in [
            text.as_bytes().to_vec(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ] {
            folder.write(&format!("N.{}", extension.to_uppercase()), bytes);
            assert_eq!(
                translated(&folder, &format!("N.{}", extension.to_uppercase())),
                translated(&folder, &format!("{net}.{extension}"))
            );
        }
    }
    let latin = format!(
        "<?xml version='1.0' encoding='ISO-8859-1'?>{}",
        pnml("<place id='é'/>")
    );
    folder.write("l.pnml", Vec::from_iter(latin.chars().map(|c| c as u8)));
    assert!(translated(&folder, "l.pnml").starts_with("counters p, é\n"));
}

#[test]
fn each_property_gets_its_line_and_one_certificate_covers_the_answered() {
    let folder = Folder::new();
    let output = folder.run("bvass query workers.net --properties operators.xml --cert c");
    assert_eq!((output.code, output.out.lines().count()), (3, 9));
    for words in output
        .out
        .lines()
        .map(|line| Vec::from_iter(line.split(' ')))
    {
        assert!(
            words[0] == "FORMULA" && words[1].ends_with(&format!("-{}", words[2])),
            "{words:?}"
        );
        assert_eq!(
            words.get(3),
            (words[2] != "CANNOT_COMPUTE").then_some(&"TECHNIQUES")
        );
    }
    for reason in [
        "operators.xml:8:54: only reachability (EF)",
        "the net has no place `lokc`",
        "non-linear term",
    ] {
        assert!(output.err.contains(reason), "{}", output.err);
    }
    let checked =
        folder.run("bvass check workers.net c --closure witness --properties operators.xml");
    assert!(
        checked.code == 3
            && checked
                .out
                .starts_with("inconclusive: not every property is proved")
    );
    let checked = checked.out;
    assert!(
        checked.contains("FORMULA arithmetic-FALSE FALSE\n")
            && checked.contains("FORMULA bound-3 3\n"),
        "{checked}"
    );
    folder
        .run("bvass check workers.net c --properties workers.xml")
        .fails(1, "mutual-exclusion: the certificate does not answer");
    assert_eq!(
        folder
            .run("bvass query workers.net --properties workers.xml --json")
            .json()["properties"][2]["verdict"],
        "2"
    );
    folder
        .run("bvass query paper.bvass --properties workers.xml")
        .fails(2, "--properties needs a net");
}

#[test]
fn a_deep_property_is_answered_and_a_deeper_one_refused() {
    let folder = Folder::new();
    let query = "bvass query workers.net --properties deep.xml";
    let nested = |depth: usize| {
        let open = "<negation><disjunction><deadlock/>".repeat(depth);
        let close = "</disjunction></negation>".repeat(depth);
        format!(
            "<property-set><property><id>d</id><formula><exists-path><finally>{open}<true/>{close}</finally></exists-path></formula></property></property-set>"
        )
    };
    folder.write("deep.xml", nested(1_001));
    assert!(folder.run(query).ok().starts_with("FORMULA d FALSE "));
    folder.write("deep.xml", nested(100_000));
    folder
        .run(query)
        .fails(3, "past the limit of 10000 (--max-nesting)");
}

#[test]
fn a_counter_that_no_rule_tests_is_dropped_if_the_others_determine_it() {
    let folder = Folder::new();
    folder.write(
        "n.net",
        "pl level (2)\ntr down level*3 -> level*2 downs\ntr up level -> level*2 ups",
    );
    assert!(
        folder
            .run("bvass solve n.net --cert c")
            .ok()
            .contains("(2, 0, 0) + {(0, 1, 1), (1, 0, 1)}*")
    );
    folder.run("bvass check n.net c").ok();
    folder.write("n.net", "tr a -> p\ntr b -> q\ntr c -> r\npl bounded (1)");
    let text = folder.run("bvass solve n.net").ok();
    assert!(text.ends_with("net:\n  bounded = 1\n"), "{text}");
}

#[test]
#[cfg(unix)]
fn json_has_no_counters_if_the_net_was_never_read() {
    let folder = Folder::new();
    // Nothing writes to this pipe, so reading it cannot end.
    folder.run("mkfifo n.net").ok();
    for command in ["query", "soundness"] {
        let output = folder.run(&format!("bvass {command} n.net --timeout 0 --json"));
        assert_eq!(output.code, 3, "{output:?}");
        assert_eq!(output.json()["counters"], json!([]));
    }
}
