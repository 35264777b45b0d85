//! Inputs that are long in one way, and nets whose exact set is out of reach.

use serde_json::json;

use crate::support::Folder;

/// Runs `bvass COMMAND MODEL REST` with a certificate, checks that without a solver, and returns the output.
fn certified(folder: &Folder, command: &str, model: &str, rest: &str) -> String {
    let output = folder
        .run(&format!("bvass {command} {model} {rest} --cert c"))
        .ok();
    folder
        .run(&format!("bvass check {model} c --closure witness"))
        .ok();
    output
}

#[test]
fn a_token_goes_round_a_long_ring() {
    let folder = Folder::new();
    let links =
        (0..5_000).map(|place| format!("tr t{place} p{place} -> p{}\n", (place + 1) % 5_000));
    folder.write(
        "ring.net",
        format!("pl p0 (1)\n{}", String::from_iter(links)),
    );
    let output = certified(&folder, "query", "ring.net", "'p4999 = 1' 'p7 + p4000 > 1'");
    assert!(output.starts_with("reachable") && output.contains("\nunreachable"));
}

#[test]
fn a_target_may_have_hundreds_of_alternatives() {
    let folder = Folder::new();
    folder.write("m", "-> p (0, 0)\np -> p (2, 1)");
    let odd = Vec::from_iter((0..300).map(|half| format!("x = {}", 2 * half + 1))).join(" or ");
    let missed = certified(&folder, "query", "m", &format!("'p: {odd}'"));
    assert!(missed.starts_with("unreachable"));
    let met = certified(&folder, "query", "m", &format!("'p: {odd} or x = 412'"));
    assert!(met.starts_with("reachable\np(412, 206)"), "{met}");
}

#[test]
fn a_state_may_have_hundreds_of_loops() {
    let folder = Folder::new();
    let mut rng = fastrand::Rng::with_seed(0);
    let loops =
        (0..300).map(|_| format!("s -> s ({}, {})\n", rng.u16(1..5_000), rng.u16(1..5_000)));
    folder.write("m", format!("-> s (0, 0)\n{}", String::from_iter(loops)));
    assert!(certified(&folder, "solve", "m", "").contains("(0, 0) + {"));
}

/// Four places grow freely, so there is no exact set.
const SHOP: &str = "pl idle (2)\ntr order -> queue\ntr call -> calls\ntr mail -> mails\n\
                    tr enter queue idle -> busy\ntr leave busy -> idle done\ntr reply calls mails done ->";

#[test]
fn bounds_need_no_exact_set() {
    let folder = Folder::new();
    folder.write("shop.net", SHOP);
    assert_eq!(
        certified(&folder, "bounds", "shop.net", ""),
        "net: idle <= 2, queue unbounded, calls unbounded, mails unbounded, busy <= 2, done unbounded\n\
         the reachable set is infinite\n"
    );
}

#[test]
fn bounds_that_are_not_proved_are_unknown() {
    let folder = Folder::new();
    folder.write("shop.net", SHOP);
    // In format 1, this engine has no invariant for the two bounded places.
    let output = folder.run("bvass bounds shop.net --format-1 --engines bounds --timeout 2 --json");
    assert_eq!(output.code, 3);
    let bounds = output.json();
    let expected = [
        "unknown",
        "unbounded",
        "unbounded",
        "unbounded",
        "unknown",
        "unbounded",
    ];
    assert_eq!(bounds["states"]["net"], json!(expected));
    assert_eq!(bounds["finite"], false);
}
