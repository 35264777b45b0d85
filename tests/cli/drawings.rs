//! `bvass draw` on a net.

use crate::documents::read_xml;
use crate::support::Folder;

/// Where a picture has each node, in the order of the file: the places, and then the transitions.
fn centres(svg: &str) -> Vec<[f64; 2]> {
    let pairs = svg.split("transform=\"translate(").skip(1);
    let centre = |rest: &str| {
        let mut numbers = rest.split([' ', ')']).map(|it| it.parse().unwrap());
        [(); 2].map(|()| numbers.next().unwrap())
    };
    pairs.map(centre).collect()
}

#[test]
fn a_net_is_drawn_with_its_names_tokens_and_weights() {
    let folder = Folder::new();
    let dot = folder.run("bvass draw workers.net").ok();
    for line in [
        "p1 [shape=circle, width=0.4, label=\"2\", xlabel=\"idle\"]",
        "p3 [shape=circle, width=0.4, label=\"●\", xlabel=\"lock\"]",
        "t1 [label=\"start\"]",
        "p1 -> t1;",
        "t1 -> p2;",
        "p5 -> t4 [label=\"3\", dir=none, style=dashed]",
    ] {
        assert!(dot.contains(line), "{line}: {dot}");
    }
    let translation = folder.run("bvass draw workers.net --model").ok();
    folder.run("bvass convert workers.net -o m").ok();
    assert_eq!(translation, folder.run("bvass draw m").ok());
    assert!(translation.contains("s0 [label=\"net\"]"));

    folder.write("n.net", "tr loop a*2 -> a*2 tr grow a -> a*3");
    let dot = folder.run("bvass draw n.net").ok();
    let arcs = [
        "p0 -> t0 [label=\"2\", dir=both]",
        "p0 -> t1;",
        "t1 -> p0 [label=\"3\"]",
    ];
    assert!(arcs.iter().all(|arc| dot.contains(arc)), "{dot}");
    let family = folder.run("bvass draw family.spec").ok();
    assert!(family.contains("label=\"≥"), "{family}");
    let shelf = folder.run("bvass draw shelf.pnml").ok();
    assert!(
        shelf.contains("\\nat most ") && !shelf.contains("room."),
        "{shelf}"
    );
}

#[test]
fn names_stay_text_in_both_kinds_of_picture() {
    let folder = Folder::new();
    let mut pictures = vec![folder.run("bvass draw drawn.pnml --svg").ok()];
    if folder.has("dot -V") {
        folder.run("bvass draw drawn.pnml -o n.dot").ok();
        pictures.push(folder.run("dot -Tsvg n.dot").ok());
    }
    for svg in pictures {
        let (elements, text) = read_xml(&svg);
        assert!(
            text.contains("pack <b>two</b>") && text.contains("parcels"),
            "{text}"
        );
        assert!(!elements.contains(&"b".to_owned()));
    }
}

#[test]
fn the_coordinates_of_the_file_are_used_if_they_are_a_drawing() {
    let folder = Folder::new();
    let drawn = centres(&folder.run("bvass draw drawn.pnml --svg").ok());
    let scale = drawn[3][0] / 600.0;
    let in_file = [
        [0, 100],
        [200, 100],
        [400, 0],
        [600, 100],
        [100, 100],
        [300, 0],
        [400, 100],
        [500, 0],
    ];
    let unscaled = drawn
        .iter()
        .map(|centre| centre.map(|it| (it / scale).round() as i32));
    assert_eq!(Vec::from_iter(unscaled), in_file);

    let text = folder.read("drawn.pnml");
    let on_two_pages = text.replace(
        "<transition id=\"t1\">",
        "</page><page id=\"next\"><transition id=\"t1\">",
    );
    let piled = text.replace("<position x=", "<position x=\"1\" y=\"1\"/><position x=");
    for useless in [
        on_two_pages,
        piled,
        text.replace("x=\"600\"", "x=\"NaN\""),
        text.replace("x=\"600\"", "x=\"1e300\""),
    ] {
        folder.write("n.pnml", &useless);
        let layered = centres(&folder.run("bvass draw n.pnml --svg").ok());
        let flow = [0, 4, 1, 6, 3].map(|node| layered[node][1]);
        assert!(flow.is_sorted_by(|above, below| above < below), "{useless}");
    }
}

#[test]
fn a_picture_of_a_very_large_net_says_that_it_is_a_part() {
    let folder = Folder::new();
    let chain =
        String::from_iter((0..400).map(|link| format!("tr t{link} p{link} -> p{}\n", link + 1)));
    folder.write("n.net", chain + "pl p0 (1)");
    let output = folder.run("bvass draw n.net --svg");
    let share = "150 of 401 places and 150 of 400 transitions";
    assert!(output.err.contains(share) && output.ok().contains(share));
    assert!(
        folder
            .run("bvass draw n.net")
            .ok()
            .contains("t399 -> p400;")
    );
}
