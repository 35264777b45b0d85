//! PNML's labels and `toolspecific`: each way to spell a value, and each place to hide a special arc.

use crate::dialects::{arc, assert_refused};
use crate::nets::{pnml, translated};
use crate::support::Folder;

/// A plain net, with `{}` in each element that may have `toolspecific`.
const OWNERS: &str = "<pnml>{}<module>{}<net>{}<name><text>n</text>{}</name><page id='g'>{}\
    <place id='p'>{}<initialMarking><text>1</text>{}</initialMarking><graphics>{}</graphics></place>\
    <transition id='t'>{}<name><text>go</text>{}</name></transition>\
    <referencePlace id='r' ref='p'>{}</referencePlace>\
    <arc source='p' target='t'>{}<inscription><text>1</text>{}</inscription></arc>\
    <comment>{}</comment></page>\
    <finalmarkings>{}<marking>{}</marking></finalmarkings></net></module></pnml>";

fn in_tool(notes: &str) -> String {
    format!("<toolspecific tool='x'>{notes}</toolspecific>")
}

/// The net of [`OWNERS`] with `notes` on each owner in turn.
fn on_each_owner(notes: &str) -> impl Iterator<Item = String> {
    OWNERS.match_indices("{}").map(move |(at, _)| {
        let (before, after) = OWNERS.split_at(at);
        format!("{before}{}{after}", in_tool(notes)).replace("{}", "")
    })
}

#[test]
fn special_arcs_in_toolspecific_are_refused_on_any_owner() {
    let inhibitors = [
        "<inhibitorArc source='p' target='t'/>",
        "<isInhibitor>true</isInhibitor>",
        "<inhibitors><place ref='p'/></inhibitors>",
        "<inhibited-by>p</inhibited-by>",
        "<arc from='p' to='t' type='tapnInhibitor'/>",
        "<property key='arcType' value='INHIBITOR_ARC'/>",
        "<flag key='inhibitor'/>",
        "<link xsi:type='nets:InhibitorArc'/>",
        "<kind><text>normal</text><value>inhibitor</value></kind>",
    ];
    let resets = [
        "<reset place='p'/>",
        "<resetPlaces>p</resetPlaces>",
        "<edge is_reset='true'/>",
        "<type><text>Reset</text></type>",
        "<param name='arctype' value='reset'/>",
        "<link source='p' target='t' effect='reset'/>",
    ];
    let mut rows = Vec::new();
    for (spellings, words) in [
        (&inhibitors[..], "in `toolspecific` (an inhibitor arc)"),
        (&resets[..], "in `toolspecific` (a reset arc)"),
        (
            &[
                "<placeCapacity>2</placeCapacity>",
                "<limit place='p' capacity='2'/>",
            ],
            "in `toolspecific` (a capacity)",
        ),
    ] {
        let nets = spellings.iter().flat_map(|notes| on_each_owner(notes));
        rows.extend(nets.map(|net| (net, words)));
    }
    assert_refused(&rows);
}

#[test]
fn notes_that_only_sound_like_special_arcs_are_ignored() {
    let folder = Folder::new();
    let plain = "counters p\n-> net (1)\nt: net -> net (-1)\n";
    let anywhere = "<preset>p</preset><inhibitor>false</inhibitor><resetArcs/>\
        <placeCapacity capacity='0'/><task>Reset the password</task>";
    for net in on_each_owner(anywhere) {
        folder.write("n.pnml", &net);
        assert_eq!(translated(&folder, "n.pnml"), plain, "{net}");
    }
    let names = "<toolspecific tool='ProM' activity='reset'><name><text>inhibitor</text></name>\
        <role roleName='Inhibitor'/><event>reset</event><unit><places>reset</places></unit>\
        <resource capacity='3'/></toolspecific>";
    folder.write(
        "n.pnml",
        pnml(&format!("<transition id='reset'>{names}</transition>")),
    );
    assert!(translated(&folder, "n.pnml").ends_with("reset: net -> net (0)\n"));
}

#[test]
fn only_a_reference_node_may_have_a_reference() {
    let words = "3:1: `ref` (a reference outside `referencePlace` and `referenceTransition`)";
    assert_refused(&[
        (pnml("<place id='q' ref='p'/>"), words),
        (pnml("<transition id='u' ref='t'/>"), words),
        (
            pnml("<place id='q'><ref>p</ref></place>"),
            "`ref` (a reference",
        ),
    ]);
}

#[test]
fn the_values_of_one_label_must_agree() {
    let inscribed = |inscription: &str| arc(&format!(">{inscription}</arc>"));
    let place = |labels: &str| pnml(&format!("<place id='q'>{labels}</place>"));
    let both = "<text>1</text><value>2</value>";
    let words = "has two values that disagree: `1` in `text`, and `2` in `value`";
    assert_refused(&[
        (
            inscribed(&format!("<inscription>{both}</inscription>")),
            words,
        ),
        (
            place(&format!("<initialMarking>{both}</initialMarking>")),
            words,
        ),
        (place(&format!("<capacity>{both}</capacity>")), words),
        (place(&format!("<name>{both}</name>")), words),
        (
            inscribed("<inscription value='2'><text>1</text></inscription>"),
            "`1` in `text`, and `2` in `inscription`",
        ),
        (
            inscribed("<inscription>2<text>1</text></inscription>"),
            "`1` in `text`, and `2` in `inscription`",
        ),
        (
            inscribed("<type value='inhibitor'><text>normal</text></type>"),
            "`type` has two values that disagree",
        ),
        (
            place("<type><text>channel</text><value>store</value></type>"),
            "a data store",
        ),
        (
            pnml("<transition id='u'><guard><text/><value>x</value></guard></transition>"),
            "`guard` (data)",
        ),
    ]);
}

#[test]
fn an_inscription_gives_its_one_value_or_else_one_token() {
    let folder = Folder::new();
    for (inscription, weight) in [
        ("", 1),
        ("<text/><graphics><offset x='0' y='0'/></graphics>", 1),
        ("<text>\n  </text>", 1),
        ("<text/><value>2</value>", 2),
        ("<text>+02</text><value>Default,2</value>", 2),
    ] {
        let net = arc(&format!("><inscription>{inscription}</inscription></arc>"));
        folder.write("n.pnml", net);
        let expected = format!("counters p\n-> net (0)\nt: net -> net (-{weight})\n");
        assert_eq!(translated(&folder, "n.pnml"), expected, "{inscription}");
    }
}

#[test]
fn an_empty_marking_is_no_tokens_and_a_comment_is_only_text() {
    let folder = Folder::new();
    let comment = "<comment id='k'><graphics/><value>inhibitor arcs to come</value></comment>";
    let place = format!("<place id='q'><initialMarking><text/></initialMarking>{comment}</place>");
    folder.write("n.pnml", pnml(&format!("{comment}{place}")));
    assert_eq!(
        translated(&folder, "n.pnml"),
        "counters p, q\n-> net (0, 0)\nt: net -> net (0, 0)\n"
    );
    let with_arc = pnml("<comment><arc source='p' target='t'/></comment>");
    assert_refused(&[(with_arc, "`comment` (an extension)")]);
}
