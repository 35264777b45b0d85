//! `bvass soundness`, the requirement `sound`, and final markings.

use serde_json::json;

use crate::support::Folder;

/// A folder in which `n.net` has a token on `i`, and these `transitions`.
fn with_net(transitions: &str) -> Folder {
    let folder = Folder::new();
    folder.write("n.net", format!("pl i (1)\n{transitions}"));
    folder
}

/// The reason why that net is unsound. Its certificate verifies, but not as one of soundness.
fn reason(transitions: &str) -> String {
    let folder = with_net(transitions);
    let output = folder.run("bvass soundness n.net --final o --cert c");
    assert_eq!(output.code, 1, "{output:?}");
    folder.run("bvass check n.net c --closure witness").ok();
    folder
        .run("bvass check n.net c --final o --require sound.require")
        .fails(1, "not proved, line 1: sound\nproved instead");
    output.out.strip_prefix("unsound\n").unwrap().to_owned()
}

#[test]
fn each_flaw_is_explained() {
    assert_eq!(
        reason("tr left i -> a\ntr right i -> b\ntr both i -> a b\ntr join a b -> o"),
        "The process can get stuck.\n  fire left\n  to get a token in `a`\n  No task can run there.\n  `join` waits for a token in `b`.\n"
    );
    assert_eq!(
        reason("tr fork i -> a b\ntr left a -> o\ntr right b -> o"),
        "The process can finish and leave work behind.\n  fire fork left\n  to get a token in `b` and a token in `o`\n  \
         That is the final marking, with a token in `b` left over.\n"
    );
    assert_eq!(
        reason("tr done i -> o\ntr stray i -> a\ntr there a -> b\ntr back b -> a"),
        "The process can run for ever, with no way to finish.\n  fire stray\n  to get a token in `a`\n  \
         The loop of `there` and `back` cannot be left.\n"
    );
    assert_eq!(
        reason("tr done i -> o\ntr late a -> o\ntr twice i*2 -> o"),
        "These tasks never run: `late` and `twice`.\n"
    );
    assert!(
        reason("tr done i -> o\ntr drop i -> bin").ends_with("No task takes a token in `bin`.\n")
    );
    assert!(reason("tr done i -> o\ntr drop i ->").contains("to get no token at all"));
}

#[test]
fn an_infinite_future_is_explained_by_its_empty_siphon() {
    let found = reason("tr done i -> o\ntr stray i -> a\ntr make a -> a b\ntr use b key -> o");
    assert!(
        found.starts_with("The process cannot always finish.\n  fire stray"),
        "{found}"
    );
    assert!(
        found.ends_with("`use` waits for a token in `key`.\n"),
        "{found}"
    );
}

#[test]
fn proper_completion_is_asked_where_it_does_not_follow() {
    // The extra token can be dropped, so the final marking is always reachable.
    let transitions = "tr done i -> o extra\ntr drop extra ->";
    assert!(reason(transitions).contains("with a token in `extra` left over"));
    let converted = with_net(transitions)
        .run("bvass convert n.net --require sound.require")
        .ok();
    assert!(
        converted.contains("\nunreachable net: (o >= 1 and not exactly(o: 1))\n"),
        "{converted}"
    );
}

#[test]
fn a_surplus_is_named_even_without_ticks_for_the_diagnosis() {
    // Dropping the extra token leads to the final marking, which is no deadlock.
    with_net("tr done i -> o extra\ntr drop extra ->")
        .run("bvass soundness n.net --tune always.diagnosis_ticks=0")
        .fails(1, "with a token in `extra` left over");
}

#[test]
fn a_third_party_needs_only_the_checker() {
    let folder = Folder::new();
    assert_eq!(
        folder.run("bvass soundness claims.net --cert c").ok(),
        "sound\n"
    );
    folder.run("bvass convert claims.net -o m.bvass").ok();
    folder
        .run("bvass convert claims.net --require sound.require -o m.require")
        .ok();
    assert!(folder.read("m.require").starts_with(
        "# line 1: sound\nalways-reachable net(closed: 1)\nreachable net: enabled(register)\n"
    ));
    folder
        .run("bvass-check m.bvass c --require m.require --closure witness")
        .ok();
    folder
        .run("bvass-check m.bvass c --require sound.require")
        .fails(2, "`bvass convert NET --require FILE`");
    folder
        .run("bvass convert claims.net --require sound.require -o sound.require")
        .fails(2, "input");

    // The option to complete is not all of soundness.
    folder
        .run("bvass query claims.net --always final --cert part")
        .ok();
    folder
        .run("bvass check claims.net part --require sound.require")
        .fails(1, "not proved, line 1: sound");
    let page = folder
        .run("bvass report claims.net c --require sound.require")
        .ok();
    assert!(
        page.contains("<code>sound</code>") && page.contains("Always reachable:"),
        "{page}"
    );
}

#[test]
fn sound_is_one_line_of_a_query() {
    let folder = Folder::new();
    assert_eq!(
        folder
            .run("bvass query claims.net --require sound.require --cert c")
            .ok(),
        "holds, line 1: sound\n"
    );
    folder
        .run("bvass check claims.net c --require sound.require")
        .ok();
    let output = folder.run("bvass query claims-lost.net --require sound.require");
    assert!(!output.err.contains("no answer"), "{output:?}");
    output.fails(1, "fails, line 1: sound\n  it needs `always-reachable net(closed: 1)`\n  the answer is not-always-reachable\n");
}

#[test]
fn the_final_marking_is_the_files_or_the_only_sink_or_the_flags() {
    let folder = with_net("pl clerk (2)\ntr take i clerk -> busy\ntr file busy -> done copy clerk");
    folder.run("bvass soundness n.net").fails(
        2,
        "2 places have no consumer: `done`, `copy`; give one with `--final PLACE`",
    );
    folder
        .run("bvass query n.net 'not final'")
        .fails(2, "query:1:5: the net has no final marking");
    folder
        .run("bvass soundness n.net --final done")
        .fails(1, "2 tokens in `clerk` and a token in `copy` left over");
    for marking in ["'done: 1, copy: 1, clerk: 2'", "'(0, 2, 0, 1, 1)'"] {
        assert_eq!(
            folder
                .run(&format!("bvass soundness n.net --final {marking}"))
                .ok(),
            "sound\n"
        );
    }
    folder
        .run("bvass soundness n.net --final nowhere")
        .fails(2, "--final: the net has no place `nowhere`");
    folder
        .run("bvass soundness n.net --final 'done: -1'")
        .fails(2, "no negative number");
    with_net("tr again i -> i")
        .run("bvass soundness n.net")
        .fails(2, "every place has a consumer");
    folder
        .run("bvass soundness paper.bvass")
        .fails(2, "soundness is about a net");
    folder
        .run("bvass soundness claims.net --format 2")
        .fails(2, "only certificate format 3");
}

const NAMED: &str = r#"<pnml><net id="n"><page id="g">
<place id="p1"><name><text>new order</text></name><initialMarking><text>1</text></initialMarking></place>
<place id="p2"><name><text>paid</text></name></place><place id="p3"/><place id="p4"/>
<transition id="t1"><name><text>Zahlung prüfen</text></name></transition>
<transition id="t2"><name><text>ship</text></name></transition>
<arc id="a" source="p1" target="t1"/><arc id="b" source="t1" target="p2"/>
<arc id="c" source="p2" target="t2"/><arc id="d" source="p3" target="t2"/><arc id="e" source="t2" target="p4"/>
</page><finalmarkings><marking><place idref="p4"><text>1</text></place></marking></finalmarkings></net></pnml>"#;

#[test]
fn people_get_names_and_programs_get_ids() {
    let folder = Folder::new();
    folder.write("n.pnml", NAMED);
    folder.run("bvass soundness n.pnml").fails(1, "fire \"Zahlung prüfen\"\n  to get a token in `paid`\n  No task can run there.\n  `ship` waits for a token in `p3`.");
    let object = folder.run("bvass soundness n.pnml --json").json();
    assert_eq!(
        (&object["verdict"], &object["flaw"]),
        (&json!("unsound"), &json!("deadlock"))
    );
    assert_eq!(
        object["firing_sequence"],
        json!([{"transitions": ["t1"], "times": "1"}])
    );
    assert_eq!(
        object["waiting"],
        json!([{"transition": "t2", "needs": {"p3": "1"}}])
    );
    let object = folder
        .run(r#"bvass query n.pnml 'enabled("Zahlung prüfen") -> initial' --json"#)
        .json();
    assert_eq!(
        object["answers"][0]["query"],
        "net: enabled(t1) -> exactly(p1: 1)"
    );
}

#[test]
fn concurrent_branches_are_not_listed() {
    let branches = 0..200;
    let places = |letter: char| {
        String::from_iter(branches.clone().map(|branch| format!("{letter}{branch} ")))
    };
    let mut transitions = format!(
        "tr fork i -> {}\ntr join {}-> o\n",
        places('a'),
        places('b')
    );
    transitions.extend(branches.clone().map(|n| {
        format!("tr do{n} a{n} -> b{n}\ntr redo{n} a{n} -> c{n}\ntr back{n} c{n} -> a{n}\n")
    }));
    let folder = with_net(&transitions);
    folder.run("bvass soundness n.net --cert c").ok();
    let contents = folder.run("bvass inspect c --json").json();
    assert_eq!(
        contents["homes"][0]["markings"].as_array().unwrap().len(),
        1
    );
}

#[test]
fn the_room_under_a_capacity_is_no_token_of_the_process() {
    let folder = Folder::new();
    let capacity = "<capacity><value>1</value></capacity>";
    let arcs = ["i s", "s a", "a j", "b j", "j c", "c k", "k o"].map(|ends| {
        let (source, target) = ends.split_once(' ').unwrap();
        format!("<arc id='{source}{target}' source='{source}' target='{target}'/>")
    });
    let net = format!(
        "<pnml><net id='n'><page id='g'>
           <place id='i'><initialMarking><text>1</text></initialMarking>{capacity}</place>
           <place id='a'/><place id='b'/><place id='c'>{capacity}</place><place id='o'>{capacity}</place>
           <transition id='s'/><transition id='j'/><transition id='k'/>{}
         </page></net></pnml>",
        arcs.concat()
    );
    folder.write("n.pnml", net);
    assert_eq!(
        folder.run("bvass soundness n.pnml").out,
        "unsound\nThe process can get stuck.\n  fire s\n  to get a token in `a`\n  \
         No task can run there.\n  `j` waits for a token in `b`.\n"
    );
}

#[test]
fn a_limit_gives_unknown() {
    let folder = Folder::new();
    let output =
        folder.run("bvass soundness claims.net --engines dead-ends --timeout 0.2 --cert c");
    assert_eq!(
        (output.code, output.out.as_str()),
        (3, "unknown\n"),
        "{output:?}"
    );
    output.fails(3, "the time limit was reached");
    assert!(!folder.path("c").exists());
}
