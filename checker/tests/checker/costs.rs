//! A certificate that verifies within some limits must do so in every later release, so its cost may not rise unseen.

use bvass_certificate::Claim;
use bvass_checker::{Closure, Failure, Limit, Options, smt_script};

use crate::examples::{countdown, halves, odd_trees, sums};
use crate::support::{Proof, golden, golden_of_format, options, region, text};

/// The least work and the least memory that a check needs.
#[derive(Debug, PartialEq)]
struct Cost {
    work: u64,
    bytes: u64,
}

impl Cost {
    fn of(check: impl Fn(&Options) -> Result<(), Failure>, closure: Closure) -> Cost {
        let passes = |work, bytes| {
            let mut options = options(closure);
            options.limits.work = work;
            options.limits.fact_bytes = bytes;
            let Err(failure) = check(&options) else {
                return true;
            };
            if work == u64::MAX {
                // The parser counts what a query of the extended language is short for.
                let long_query = format!("a query is past the limit of {bytes} (--max-fact-bytes)");
                let limits = [Limit::Memory, Limit::Input(long_query)];
                assert!(limits.map(Failure::from).contains(&failure), "{failure}");
            } else {
                assert_eq!(failure, Limit::Work.into());
            }
            false
        };
        Cost {
            work: least(|work| passes(work, u64::MAX)),
            bytes: least(|bytes| passes(u64::MAX, bytes)),
        }
    }
}

fn least(passes: impl Fn(u64) -> bool) -> u64 {
    let mut low = 0;
    let mut high = 1;
    while !passes(high) {
        low = high + 1;
        high *= 2;
    }
    while low < high {
        let middle = low.midpoint(high);
        if passes(middle) {
            high = middle;
        } else {
            low = middle + 1;
        }
    }
    low
}

#[track_caller]
fn costs(proof: &Proof, closure: Closure, work: u64, bytes: u64) {
    let found = Cost::of(|options| proof.check(options).map(drop), closure);
    assert_eq!(found, Cost { work, bytes });
}

/// The questions for z3 are made in the same way for a script, which needs no solver.
#[track_caller]
fn script_costs(proof: &Proof, work: u64, bytes: u64) {
    let certificate = proof.certificate.encode();
    let write = |options: &Options| smt_script(&proof.model, &certificate, options).map(drop);
    assert_eq!(Cost::of(write, Closure::Witness), Cost { work, bytes });
}

#[test]
fn work_and_memory_are_no_more_than_in_version_1() {
    for (name, work, bytes) in [
        ("binary-trees.exact", 119, 472),
        ("coins.exact", 535, 1720),
        ("coins.answers", 1475, 4016),
        ("coins.bounds", 476, 1064),
        ("transfer.bounds", 177, 560),
        ("paper.exact", 47500, 25384),
    ] {
        costs(&golden(name), Closure::Witness, work, bytes);
    }
}

#[test]
fn pairs_and_questions_are_counted_as_they_were_in_version_1() {
    // Few sums from many period sets, many sums from one, and a rule that one counter disables.
    let periods = Vec::from_iter((1..=12).map(|x| [x, 0]));
    let lists = Vec::from_iter((0..6).map(|first| Vec::from_iter(first..first + 7)));
    let lists = Vec::from_iter(lists.iter().map(Vec::as_slice));
    let model = "-> p (-1, 0)\np, p -> q (0, -5000)";
    let pairs = |sets| Proof::new(model, &periods, &lists).closed(sets, vec![]);
    let kinds = pairs(Vec::from_iter(
        (0..6).map(|list| region(0, [list as i64, 1], list)),
    ));
    let bases = pairs((0..9).map(|i| region(0, [20 * i, i * i], 0)).collect());
    costs(&kinds, Closure::Witness, 1044, 4656);
    costs(&bases, Closure::Witness, 2709, 1456);
    if cfg!(feature = "z3") {
        costs(&kinds, Closure::Z3, 1594, 4688);
        costs(&golden("binary-trees.formulas"), Closure::Z3, 163, 1302);
    }
}

#[test]
fn pairs_of_large_bases_with_one_sum_are_counted_once() {
    let sets = (0..20).map(|step| region(0, [5_000 + step, 0], 0));
    let proof = Proof::new::<2>("-> p (-1, 0)\np, p -> q (0, -1)", &[], &[&[]]);
    costs(
        &proof.closed(sets.collect(), vec![]),
        Closure::Witness,
        626,
        48,
    );
}

#[test]
fn a_list_of_small_points_is_checked_on_machine_integers() {
    let model = "counters a, b, c, d, e, f\n-> p (a: 9, b: 1, f: 1)\np -> p (a: -2, c: 2)\n\
                 p -> p (b: -1, e: 1)\np -> p (a: 1, b: 1, c: 1, d: 1, e: -1, f: -2)";
    let point = |pairs: i64, b: i64| region(0, [9 - 2 * pairs, b, 2 * pairs, 0, 1 - b, 1], 0);
    let sets = (0..5).flat_map(|pairs| [point(pairs, 0), point(pairs, 1)]);
    let mut proof = Proof::new::<6>(model, &[], &[&[]]).closed(sets.collect(), vec![]);
    proof.certificate.claims = vec![Claim::Unreachable {
        query: text("p: a + c > 9 or b + e > 1"),
        invariant: 0,
        cases: vec![],
    }];
    costs(&proof, Closure::Witness, 246, 712);
}

#[test]
fn work_and_memory_of_format_2_are_no_more_than_when_it_was_frozen() {
    for (name, work, bytes) in [
        ("buffer.bounds", 2887, 4912),
        ("refill.exact", 1579, 3288),
        ("stride.exact", 7249, 8824),
        ("twigs.formulas", 1797, 5440),
    ] {
        costs(&golden_of_format(2, name), Closure::Witness, work, bytes);
    }
    costs(&sums(), Closure::Witness, 454, 1016);
    costs(&odd_trees(), Closure::Witness, 960, 2992);
}

#[test]
fn questions_about_format_2_cost_no_more_than_when_it_was_frozen() {
    script_costs(&countdown(3), 1493, 3653);
    script_costs(&halves(), 699, 1541);
    script_costs(&sums(), 428, 1448);
    script_costs(&odd_trees(), 255, 2050);
}

#[test]
fn work_and_memory_of_format_3_are_no_more_than_when_it_was_frozen() {
    for (name, work, bytes) in [
        ("alternation.written", 820, 2520),
        ("balance.written", 343, 1504),
        ("calls.exact", 11080, 19400),
        ("claims.sound", 1506, 7720),
        ("clients.always", 954, 5175),
        ("climb.written", 242, 1456),
        ("doubling.written", 289, 1298),
        ("drain.written", 238, 1354),
        ("evens.written", 1174, 7320),
        ("five-bits.written", 425, 1136),
        ("growth.written", 881, 3370),
        ("leak.written", 168, 1082),
        ("lost.unsound", 866, 6341),
        ("merger.written", 223, 1388),
        ("mutex.written", 679, 2752),
        ("pairing.written", 301, 992),
        ("quintet.exact", 226, 680),
        ("ring.written", 452, 2360),
        ("shop.written", 693, 3072),
        ("thirds.written", 1020, 4064),
        ("three-ones.written", 414, 1256),
        ("tide.written", 880, 5648),
        ("trap-and-siphon.written", 751, 4344),
        ("triple.written", 319, 1568),
        ("turnstile.written", 890, 3608),
        ("two-resources.written", 1844, 6448),
        ("workers.answers", 2061, 10304),
        ("workers.bounds", 1397, 5456),
        ("workflow.written", 1311, 5040),
    ] {
        costs(&golden_of_format(3, name), Closure::Witness, work, bytes);
    }
}

#[test]
fn questions_about_format_3_cost_no_more_than_when_it_was_frozen() {
    for (name, work, bytes) in [
        ("alternation.written", 812, 2382),
        ("balance.written", 1458, 5162),
        ("calls.exact", 10118, 14138),
        ("claims.sound", 1506, 7720),
        ("clients.always", 3442, 14571),
        ("climb.written", 528, 2359),
        ("doubling.written", 233, 1743),
        ("drain.written", 434, 2126),
        ("evens.written", 882, 6891),
        ("five-bits.written", 875, 3406),
        ("growth.written", 1077, 3922),
        ("leak.written", 277, 1660),
        ("lost.unsound", 1135, 7357),
        ("merger.written", 369, 2077),
        ("mutex.written", 2085, 7174),
        ("pairing.written", 504, 1794),
        ("quintet.exact", 888, 1941),
        ("ring.written", 766, 3367),
        ("shop.written", 693, 3072),
        ("thirds.written", 859, 4084),
        ("three-ones.written", 404, 1426),
        ("tide.written", 802, 6113),
        ("trap-and-siphon.written", 1804, 7679),
        ("triple.written", 872, 3605),
        ("turnstile.written", 2033, 8842),
        ("two-resources.written", 1739, 4371),
        ("workers.answers", 3315, 18354),
        ("workers.bounds", 2829, 10684),
        ("workflow.written", 1311, 5040),
    ] {
        script_costs(&golden_of_format(3, name), work, bytes);
    }
}
