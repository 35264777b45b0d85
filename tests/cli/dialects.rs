//! PNML as editors write it: what is read, what is ignored, and what is refused.

use serde_json::json;

use crate::nets::{pnml, translated};
use crate::support::Folder;

/// A transition with an id and these `labels`.
fn transition(id: &str, labels: &str) -> String {
    format!("<transition id='{id}'>{labels}</transition>")
}

/// What pm4py and ProM write into a stochastic transition.
fn stochastic(distribution: &str, priority: u32, weight: &str) -> String {
    format!(
        "<toolspecific tool='StochasticPetriNet'><property key='distributionType'>{distribution}</property>\
         <property key='priority'>{priority}</property><property key='weight'>{weight}</property></toolspecific>"
    )
}

/// A net with one place, and two transitions that have these labels.
fn rivals(first: &str, second: &str) -> String {
    let (first, second) = (transition("t", first), transition("u", second));
    format!("<pnml><net><place id='p'/>{first}\n{second}</net></pnml>")
}

/// Yasper's net of an emitor `t`, and a transition that takes `weight` tokens of its cases.
fn cases(weight: u32) -> String {
    let flag = |name| {
        format!("<toolspecific tool='Yasper'><{name}><text>true</text></{name}></toolspecific>")
    };
    format!(
        "<pnml><net type='http://www.yasper.org/specs/epnml-1.1'><place id='p'>{}</place>{}{}\
         <arc source='p' target='u'><inscription><text>{weight}</text></inscription></arc></net></pnml>",
        flag("tokenCaseSensitive"),
        transition("t", &flag("emitor")),
        transition(
            "u",
            "<description><text>x</text></description><type><text>AND</text></type>"
        ),
    )
}

pub fn arc(rest: &str) -> String {
    pnml(&format!("<arc source='p' target='t'{rest}"))
}

fn with_final_markings(markings: &str) -> String {
    format!(
        "<pnml><module><ports/><net type='PTNet'>\
         <place id='p'><initialMarking><text>+2</text></initialMarking></place><place id='q'/>\
         <transition id='t'/><arc source='p' target='t'/><arc source='t' target='q'/>\
         </net><finalmarkings>{markings}</finalmarkings></module></pnml>"
    )
}

fn marking(place: &str, tokens: u32) -> String {
    format!("<marking><place idref='{place}'><text>{tokens}</text></place></marking>")
}

#[test]
fn a_final_marking_is_the_default_query() {
    let folder = Folder::new();
    let answer = folder.run("bvass query mined.pnml --cert c --json").json();
    assert_eq!(answer["answers"][0]["query"], "net(n2: 1)");
    assert_eq!(answer["answer"], "reachable");
    folder
        .run("bvass check mined.pnml c --expect reachable")
        .ok();

    // It is exact: one token in `q` is reachable only beside one in `p`.
    folder.write("n.pnml", with_final_markings(&marking("q", 1)));
    assert_eq!(folder.run("bvass query n.pnml").ok(), "unreachable\n");
    folder.write(
        "n.pnml",
        with_final_markings(&(marking("q", 1) + &marking("q", 2))),
    );
    assert!(
        folder
            .run("bvass query n.pnml")
            .ok()
            .starts_with("reachable\nnet(0, 2)")
    );
    let empty = marking("q", 0);
    for none in ["<marking/>", &empty, &empty.repeat(2)] {
        folder.write("n.pnml", with_final_markings(none));
        folder
            .run("bvass query n.pnml")
            .fails(2, "a query is needed");
    }
}

#[test]
fn an_empty_final_marking_counts_beside_another() {
    let folder = Folder::new();
    let other = marking("q", 1);
    for markings in [
        format!("{other}<marking/>"),
        format!("{}{other}", marking("p", 0)),
    ] {
        let consuming = with_final_markings(&markings).replace("<arc source='t' target='q'/>", "");
        folder.write("n.pnml", consuming);
        let answer = folder.run("bvass query n.pnml").ok();
        assert!(answer.starts_with("reachable\nnet(0, 0)"), "{answer}");

        folder.run("bvass query n.pnml 'net(q: 1)' --cert c").ok();
        folder
            .run("bvass check n.pnml c --expect unreachable")
            .fails(1, "does not answer");
    }
}

#[test]
fn a_capacity_holds_and_a_marking_need_not_mention_its_room() {
    let folder = Folder::new();
    assert_eq!(
        translated(&folder, "shelf.pnml"),
        "counters shelf, sold, room.shelf\n-> net (1, 0, 2)\n\
         fill: net -> net (2, 0, -2)\nsell: net -> net (-3, 1, 3)\n"
    );
    let queries = "'net(shelf: 2, sold: 1)' 'net(2, 1)' 'net(2, 1, 1)' 'net(shelf: 4)' 'deadlock and shelf = 2'";
    let result = folder
        .run(&format!("bvass query shelf.pnml {queries} --json"))
        .json();
    let answers = result["answers"].as_array().unwrap().iter();
    assert_eq!(
        json!(Vec::from_iter(answers.map(|entry| &entry["answer"]))),
        json!([
            "reachable",
            "reachable",
            "reachable",
            "unreachable",
            "reachable"
        ])
    );
}

#[test]
fn exactly_need_not_mention_the_room_either() {
    let folder = Folder::new();
    for (query, answer) in [
        ("exactly(shelf: 1)", "reachable"),
        ("sold > 0 and exactly (2, 1)", "reachable"),
        ("exactly(shelf: 1, room.shelf: 2)", "reachable"),
        ("exactly(shelf: 1, room.shelf: 0)", "unreachable"),
        ("exactly(shelf: 1) xor initial", "unreachable"),
    ] {
        let output = folder.run(&format!("bvass query shelf.pnml '{query}'"));
        assert_eq!(output.ok().lines().next(), Some(answer), "{query}");
    }
    folder
        .run("bvass query shelf.pnml 'exactly(shelf: 1'")
        .fails(2, "query:1:17: expected");

    // This marking has no room left, which cannot be. That says nothing of the one with room.
    folder
        .run("bvass query shelf.pnml 'exactly(1, 0, 0)' --cert c")
        .ok();
    folder.write("r", "unreachable exactly(shelf: 1)");
    folder
        .run("bvass check shelf.pnml c --require r")
        .fails(1, "not proved, line 1");
}

#[test]
fn tapaal_keeps_markings_and_weights_in_attributes() {
    assert_eq!(
        translated(&Folder::new(), "untimed.tapn"),
        "counters p, q\n-> net (4, 0)\nt: net -> net (-2, 3)\n"
    );
}

#[test]
fn tapaals_dots_are_plain_tokens_only_in_a_net_without_colours() {
    let plain = Folder::new().read("untimed.tapn");
    let changed = |old: &str, new: &str| plain.replace(old, new);
    assert_refused(&[
        (
            changed("isColored=\"false\"", "isColored=\"true\""),
            "`declaration` (colours)",
        ),
        (
            changed("<dot/>", "<cyclicenumeration/>"),
            "`declaration` (colours)",
        ),
        (
            changed("usersort declaration=\"dot", "usersort declaration=\"id"),
            "`type` (colours)",
        ),
        (
            changed("<place id=\"q\"", "<place id=\"q\" type=\"store\""),
            "a data store",
        ),
        (
            changed("<dotconstant/>", "<variable/>"),
            "`hlinitialMarking` (colours)",
        ),
        (changed("add>", "subtract>"), "`hlinitialMarking` (colours)"),
        (
            changed("value=\"3\"", "value=\"5\""),
            "two initial markings, 4 and 6",
        ),
        (changed(" weight=\"3\"", ""), "`hlinscription` (colours)"),
    ]);
}

#[test]
fn test_arcs_and_biflows_need_tokens_and_leave_them() {
    let folder = Folder::new();
    let two = "<inscription><text>2</text></inscription></arc>";
    for (rest, left) in [
        (format!("><type value='test'/>{two}"), 2),
        (format!("><arctype><text>read</text></arctype>{two}"), 2),
        (format!("><type><text>biflow</text></type>{two}"), 2),
        (format!(" type='test'>{two}<arc source='p' target='t'/>"), 1),
    ] {
        folder.write("n.pnml", arc(&rest));
        assert_eq!(
            translated(&folder, "n.pnml"),
            format!(
                "counters p\n-> net (0)\nt: net -> during.t (-2)\nt: during.t -> net ({left})\n"
            )
        );
    }
}

#[test]
fn labels_that_leave_every_order_possible_are_ignored() {
    let folder = Folder::new();
    let any_time = "<label><text>go</text></label>\
        <delay><interval closure='closed-open'><cn>0</cn><ci>infty</ci></interval></delay>";
    let woped =
        "<toolspecific tool='WoPeD'><time>5</time><trigger id='' type='200'/></toolspecific>";
    let urgent = "<priority><value>7</value></priority>";
    let plain = "counters p\n-> net (0)\nt: net -> net (0)\nu: net -> net (0)\n";
    for text in [
        rivals(any_time, woped),
        rivals(urgent, urgent),
        rivals(
            "<priority><value>1</value></priority><timed><value>false</value></timed>",
            "",
        ),
        rivals(
            &stochastic("IMMEDIATE", 2, "0.5"),
            &stochastic("IMMEDIATE", 2, "3"),
        ),
        rivals(
            &stochastic("EXPONENTIAL", 0, "1"),
            &stochastic("EXPONENTIAL", 0, "1"),
        ),
    ] {
        folder.write("n.pnml", &text);
        assert_eq!(translated(&folder, "n.pnml"), plain, "{text}");
    }
    folder.write("n.pnml", cases(1));
    assert!(translated(&folder, "n.pnml").ends_with("u: net -> net (-1)\n"));
}

#[track_caller]
pub fn assert_refused(rows: &[(String, &str)]) {
    let folder = Folder::new();
    for (text, words) in rows {
        folder.write("n.pnml", text);
        folder.run("bvass convert n.pnml").fails(2, words);
    }
}

#[test]
fn priorities_and_time_are_refused_by_name() {
    let immediate = |priority| stochastic("IMMEDIATE", priority, "1");
    let attribute = |text: &str| pnml(&format!("<transition id='u' {text}/>"));
    let in_tool = |text: &str| format!("<toolspecific tool='x'>{text}</toolspecific>");
    let differs = "2:1: a difference in priority (`t` and `u`)";
    let mixed = "the priority of immediate transitions over timed ones";
    assert_refused(&[
        (rivals(&immediate(2), &immediate(1)), differs),
        (rivals("", &immediate(1)), differs),
        (rivals("", "<priority><value>2</value></priority>"), differs),
        (
            rivals("", &in_tool("<a><Priority><text>3</text></Priority></a>")),
            differs,
        ),
        (rivals("", &in_tool("<firing priority='3'/>")), differs),
        (
            rivals("", &in_tool("<param name='Priority' value='3'/>")),
            differs,
        ),
        (rivals(&in_tool("<priority over='u'/>"), ""), "(a priority)"),
        (
            pnml(&in_tool("<priorities><above>t</above></priorities>")),
            "`priorities` in `toolspecific`",
        ),
        (attribute("priority='1'"), "a difference in priority"),
        (
            pnml("<arc source='t' target='t'/>"),
            "two transitions (a priority)",
        ),
        (
            rivals(&immediate(0), &stochastic("EXPONENTIAL", 0, "1")),
            mixed,
        ),
        (rivals("", "<timed><value>true</value></timed>"), mixed),
        (rivals("", "<timed/>"), "`timed` at `` (time)"),
        (
            rivals(&stochastic("UNIFORM", 0, "1"), ""),
            "`UNIFORM` (time)",
        ),
        (
            rivals(&stochastic("IMMEDIATE", 0, "0.0"), ""),
            "a rate that may be 0",
        ),
        (
            rivals("<rate><value>#(p)</value></rate>", ""),
            "a rate that may be 0",
        ),
        (
            rivals(
                "<delay><interval closure='closed'><cn>0</cn><cn>2</cn></interval></delay>",
                "",
            ),
            "`delay` (time)",
        ),
        (attribute("distribution='uniform'"), "`uniform` (time)"),
        (
            attribute("distribution='constant' value='2.0'"),
            "`2.0` (time)",
        ),
        (attribute("urgent='true'"), "`urgent` (time)"),
        (
            pnml("<place id='q' invariant='&lt;= 2'/>"),
            "`invariant` (time)",
        ),
        (arc(" inscription='[1,2]'/>"), "the time interval `[1,2]`"),
        (
            "<pnml><net/><feature isStochastic='true'/></pnml>".into(),
            "`isStochastic` (time)",
        ),
    ]);
}

#[test]
fn other_changes_to_the_firing_rule_are_refused_by_name() {
    let inscribed = |value: &str| {
        arc(&format!(
            "><inscription><value>{value}</value></inscription></arc>"
        ))
    };
    let place = |labels: &str| pnml(&format!("<place id='q'>{labels}</place>"));
    let looped = "<place id='q'><capacity><text>1</text></capacity></place>\
        <arc source='q' target='t'/><arc source='t' target='q'/>";
    assert_refused(&[
        (inscribed("Default,1,Red,1"), "a second colour of token (`Red` beside `Default`)"),
        (inscribed("#(p)"), "a weight that depends on the marking"),
        (inscribed("1,000"), "expected a natural number, found `1,000`"),
        (inscribed(""), "no tokens to PIPE and one to other tools"),
        (
            "<pnml><net><token id='Red' enabled='false'/><place id='p' initialMarking='Red,1'/></net></pnml>".into(),
            "switched off (`Red`)",
        ),
        (arc("><tagged><value>true</value></tagged></arc>"), "a tagged token"),
        (arc("><toolspecific><kind>inhibitor</kind></toolspecific></arc>"), "(an inhibitor arc)"),
        (arc("><toolspecific><resetArc/></toolspecific></arc>"), "(a reset arc)"),
        (
            pnml("<inputArc source='p' target='t'><toolspecific><inhibitor/></toolspecific></inputArc>"),
            "(an inhibitor arc)",
        ),
        (arc(" inscription='2' weight='3'/>"), "two weights"),
        (arc(" type='test'><type value='biflow'/></arc>"), "two types"),
        (pnml("<arc source='t' target='p' type='test'/>"), "a test arc must go from a place"),
        (pnml("<transition id='u' guard='x &gt; 1'/>"), "`guard` (data)"),
        (rivals("<guard><structure/></guard>", ""), "`guard` (data)"),
        (rivals("<type><text>XOR</text></type>", ""), "an exclusive choice"),
        (place("<type><text>store</text></type>"), "a data store"),
        (cases(2), "must be of one case"),
        (place("<toolspecific><capacity>2</capacity></toolspecific>"), "(a capacity)"),
        (place("<initialMarking>2</initialMarking><capacity>1</capacity>"), "above this capacity"),
        (pnml(looped), "tools differ on a capacity"),
        (pnml("<net/>"), "`net` (a subprocess)"),
        ("<pnml><shared-place/><net/></pnml>".into(), "composition with other nets"),
        (
            "<pnml><module><ports><port id='a'/></ports><net/></module></pnml>".into(),
            "`ports` (composition with other nets)",
        ),
        ("<pnml><net active='false'/></pnml>".into(), "a component that is switched off"),
        (with_final_markings(&marking("z", 1)), "there is no place or transition `z`"),
        (with_final_markings(&marking("t", 1)), "can only name places"),
    ]);
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let folder = Folder::new();
    let write = |encoding: &str, id: &[u8]| {
        let start = format!("<?xml version='1.0' encoding='{encoding}'?><pnml><net><place id='");
        folder.write(
            "n.pnml",
            [start.as_bytes(), id, b"'/></net></pnml>"].concat(),
        );
    };
    for (encoding, bytes, id) in [
        ("windows-1252", &b"\x8Akoda"[..], "Škoda"),
        ("windows-1251", b"\xE4\xE0", "да"),
        ("Shift_JIS", b"\x95\x5C", "表"),
        ("windows-1252", "é".as_bytes(), "é"),
    ] {
        write(encoding, bytes);
        assert_eq!(
            translated(&folder, "n.pnml"),
            format!("counters {id}\n-> net (0)\n")
        );
    }
    for encoding in ["UTF-8", "UTF-16", "Shift_JIS", "unheard-of"] {
        write(encoding, b"\xFF");
        folder
            .run("bvass convert n.pnml")
            .fails(2, "save it as UTF-8");
    }
}
