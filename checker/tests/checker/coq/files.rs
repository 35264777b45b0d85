//! Folders of true certificates, each `MODEL.KIND.cert` beside its `MODEL.bvass`.

use std::path::Path;
use std::time::Duration;

use super::programs::{Files, Outcome, Tally};
use crate::support::Golden;

/// The extracted checker may take so many times as long as the Rust one, over a folder.
const MOST_SLOWDOWN: f64 = 10.0;

fn files_of(certificate: &Path) -> Files {
    Files {
        model: certificate.with_extension("").with_extension("bvass"),
        certificate: certificate.to_owned(),
        requirements: None,
    }
}

#[test]
#[ignore = "needs checker/coq/compare"]
fn both_checkers_agree_on_the_golden_certificates() {
    let mut tally = Tally::default();
    for golden in Golden::all() {
        let runs = tally.compare(&files_of(&golden.path("cert")));
        let expected = if golden.proof().has_witnesses() { 0 } else { 3 };
        assert_eq!(runs.coq.code, expected, "{}", golden.name);
    }
    tally.finish(
        "golden certificates",
        &[Outcome::Verified, Outcome::NoWitnesses],
    );
}

#[test]
#[ignore = "needs checker/coq/compare-collections"]
fn both_checkers_agree_on_a_collection() {
    let folder = std::env::var_os("BVASS_COLLECTION").expect("a folder of certificates");
    let entries = std::fs::read_dir(folder).unwrap();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.unwrap().path()));
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "cert"));
    paths.sort();

    let mut tally = Tally::default();
    let mut rust_time = Duration::ZERO;
    let mut coq_time = Duration::ZERO;
    for path in &paths {
        let runs = tally.compare(&files_of(path));
        println!(
            "{}: exit {} in {:.3?} with Rust, {} in {:.3?} with Coq",
            path.file_name().unwrap().display(),
            runs.rust.code,
            runs.rust.time,
            runs.coq.code,
            runs.coq.time
        );
        rust_time += runs.rust.time;
        coq_time += runs.coq.time;
    }
    let slowdown = coq_time.div_duration_f64(rust_time);
    println!("in all {rust_time:.2?} with Rust, {coq_time:.2?} with Coq: {slowdown:.1} times");
    tally.finish("certificates", &[Outcome::Verified]);
    let answered = tally.count(Outcome::Verified) + tally.count(Outcome::NoWitnesses);
    assert_eq!(answered, paths.len());
    assert!(slowdown <= MOST_SLOWDOWN);
}
