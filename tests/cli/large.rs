//! Large constants: what is solved, in which form, and in which format.

use bvass::{Error, Options};
use bvass_certificate::Certificate;
use serde_json::json;

use crate::support::Folder;

fn transfer(amount: &str) -> String {
    format!("-> p ({amount}, 0)\np -> p (-1, 1)")
}

fn refill(amount: &str) -> String {
    format!("counters n\n-> p ({amount})\np -> p (-1)\np -> p (1)")
}

fn format_of(folder: &Folder, certificate: &str) -> u32 {
    let bytes = std::fs::read(folder.path(certificate)).unwrap();
    Certificate::decode(&bytes).unwrap().format_version()
}

#[test]
fn a_set_that_can_be_listed_is_listed_whole_in_format_1() {
    let folder = Folder::new();
    folder.write("m", transfer("5000"));
    let json = folder.run("bvass solve m --json --cert c").json();
    assert_eq!(
        json["states"]["p"][0]["bases"].as_array().unwrap().len(),
        5001
    );
    assert!(json.get("pieces").is_none());
    assert_eq!(format_of(&folder, "c"), 1);
    folder
        .run("bvass query m 'p: x + y > 5000' 'p(1, 4999)' --cert c")
        .ok();
    assert_eq!(format_of(&folder, "c"), 1);
}

#[test]
fn a_set_that_cannot_be_listed_is_never_given_as_a_list() {
    let folder = Folder::new();
    folder.write("m", transfer("1000000000"));
    let solved = folder.run("bvass solve m --json --cert c").json();
    assert!(solved.get("states").is_none());
    assert_eq!(solved["pieces"]["p"][0]["condition"], "x + y = 1000000000");
    assert_eq!(format_of(&folder, "c"), 2);
    let claim = &folder.run("bvass-check m c --json").json()["claims"][0];
    assert!(claim.get("sets").is_none() && claim["kind"] != "exact-set");
}

#[test]
fn a_short_list_is_given_however_it_was_found() {
    let folder = Folder::new();
    folder.write("m", refill("1000000000"));
    let every_number = json!([{"bases": [["0"]], "periods": [["1"]]}]);
    assert_eq!(
        folder.run("bvass solve m --json --cert c").json()["states"]["p"],
        every_number
    );
    let claim = &folder.run("bvass-check m c --json").json()["claims"][0];
    assert_eq!(
        claim["sets"],
        json!([{"state": "p", "base": ["0"], "periods": [["1"]]}])
    );

    let model = bvass::parse(&refill("1000000000")).unwrap();
    let solution = bvass::solve(&model, &Options::default()).unwrap();
    assert_eq!(solution.states[0][0].periods.len(), 1);
}

#[test]
fn the_library_gives_no_list_for_pieces() {
    let model = bvass::parse(&transfer("1000000000")).unwrap();
    let mut options = Options::default();
    options.strategy = bvass::Strategy::Pieces;
    let refusal = bvass::solve(&model, &options).unwrap_err();
    assert!(matches!(refusal, Error::Unsupported(cause) if cause.contains("no short list")));
}

#[test]
fn pieces_are_refused_in_format_1() {
    let folder = Folder::new();
    folder
        .run("bvass solve transfer.bvass --strategy pieces --format-1")
        .fails(3, "pieces cannot be written in format 1");
}

#[test]
fn the_certificate_grows_with_the_digits() {
    let folder = Folder::new();
    let size = |zeros: usize| {
        let amount = format!("1{}", "0".repeat(zeros));
        folder.write(
            "m",
            transfer(&amount) + "\np -> p (1, -1)\np, p -> q (-3, 0)",
        );
        folder.run("bvass solve m --strategy pieces --cert c").ok();
        folder.run("bvass-check m c").ok();
        std::fs::metadata(folder.path("c")).unwrap().len()
    };
    assert!(size(30) < 3 * size(3));
}

#[test]
fn a_counter_that_an_invariant_determines_needs_no_axis() {
    let folder = Folder::new();
    folder.write(
        "m",
        "counters a, a_room, b, b_room\n-> p (0, 1000, 0, 1000)\n\
         p -> p (1, -1, 0, 0)\np -> p (-1, 1, 1, -1)\np -> p (0, 0, -1, 1)",
    );
    let bounds = folder.run("bvass bounds m --json --cert c").json();
    assert_eq!(
        bounds["states"]["p"],
        json!(["1000", "1000", "1000", "1000"])
    );
    assert_eq!(bounds["finite"], true);
    folder.run("bvass-check m c").ok();
}

#[test]
fn a_small_counter_beside_two_large_ones_becomes_part_of_the_state() {
    let folder = Folder::new();
    folder.write(
        "m",
        "counters x, y, laps\n-> p (1000000000, 0, 3)\np -> p (-1, 2, 0)\n\
         p -> q (0, 0, -1)\nq -> q (1, -1, 0)\nq -> p (0, 0, 0)",
    );
    folder.run("bvass solve m --cert exact").ok();
    let bounds = folder.run("bvass bounds m --json --cert c").json();
    assert_eq!(bounds["states"]["p"][1], "16000000000");
    for (query, answer) in [
        ("p(0, 16000000000, 0)", "reachable"),
        ("p: laps = 1 and x > 4000000000", "unreachable"),
    ] {
        folder
            .run(&format!(
                "bvass query m '{query}' --from exact --expect {answer} --cert c"
            ))
            .ok();
        folder.run("bvass-check m c").ok();
    }
}

#[test]
fn a_derivation_of_a_billion_steps_is_a_few_lines() {
    let folder = Folder::new();
    folder.write("m", transfer("1000000000") + "\np, p -> q (-1000000000, 0)");
    let text = folder
        .run("bvass query m 'q(7, 999999993)' --strategy pieces --cert c")
        .ok();
    assert!(
        text.starts_with("reachable\n") && text.lines().count() < 12,
        "{text}"
    );
    assert_eq!(format_of(&folder, "c"), 1);
}
