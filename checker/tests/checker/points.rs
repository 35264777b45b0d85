//! Invariants of small points are checked on machine integers, with the verdicts of the general rules.

use std::collections::BTreeSet;

use bvass_certificate::{Claim, Region};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::support::{Proof, region, text};

/// A state and the counters.
type Point = (usize, [i64; 3]);

struct Rule {
    from: usize,
    to: usize,
    change: [i64; 3],
}

impl Rule {
    /// It never raises the sum of the counters.
    fn random(rng: &mut Rng) -> Rule {
        let [x, y] = [(); 2].map(|()| rng.i64(-2..=2));
        Rule {
            from: rng.usize(..2),
            to: rng.usize(..2),
            change: [x, y, -x - y - rng.i64(0..=1)],
        }
    }

    fn image(&self, (state, counters): Point) -> Option<Point> {
        let sum = [0, 1, 2].map(|counter| counters[counter] + self.change[counter]);
        let applies = state == self.from && sum.iter().all(|&value| value >= 0);
        applies.then_some((self.to, sum))
    }
}

fn reachable(rules: &[Rule], start: Point) -> BTreeSet<Point> {
    let mut reached = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(point) = pending.pop() {
        if reached.insert(point) {
            pending.extend(rules.iter().filter_map(|rule| rule.image(point)));
        }
    }
    reached
}

fn random_condition(rng: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        let term = rng.choice(["x", "y", "z", "x - y", "2 * y + z"]).unwrap();
        let relation = rng.choice([">=", "<", "=", "!="]).unwrap();
        return format!("{term} {relation} {}", rng.u8(..6));
    }
    let [a, b] = [(); 2].map(|()| random_condition(rng, depth - 1));
    match rng.u8(..8) {
        0 => format!("not ({a})"),
        1 => format!("({a}) or false"),
        2 | 3 => format!("({a}) or ({b})"),
        _ => format!("({a}) and ({b})"),
    }
}

/// The claim that `sets` are closed and miss `query`.
fn missing(model: &str, sets: Vec<Region>, query: &str) -> Proof {
    let closed = Proof::new::<3>(model, &[], &[&[]]).closed(sets, vec![]);
    closed.with(|certificate| {
        certificate.claims = vec![Claim::Unreachable {
            query: text(query),
            invariant: 0,
            cases: vec![],
        }];
    })
}

#[test]
fn small_points_get_the_verdict_of_the_general_rules() {
    let mut verdicts = Vec::new();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let rules = Vec::from_iter((0..5).map(|_| Rule::random(rng)));
        let mut model = "counters x, y, z\n-> s0 (2, 1, 1)\ns1 -> s1 (0, 0, 0)\n".to_owned();
        for Rule { from, to, change } in &rules {
            let [x, y, z] = change;
            model += &format!("s{from} -> s{to} ({x}, {y}, {z})\n");
        }
        let mut points = Vec::from_iter(reachable(&rules, (0, [2, 1, 1])));
        rng.shuffle(&mut points);
        match rng.u8(..6) {
            0 => points.truncate(points.len() - 1),
            1 => points[0].0 ^= 1,
            2 => points[0].1[rng.usize(..3)] += 1,
            _ => {}
        }
        let mut sets = Vec::from_iter(points.iter().map(|&(state, base)| region(state, base, 0)));
        let state = rng.choice(["s0", "s1", "*"]).unwrap();
        let query = format!("{state}: {}", random_condition(rng, 3));
        let verdict = missing(&model, sets.clone(), &query).verdict(Closure::Witness);

        // This set is empty, and so are its images. But it is no small point.
        sets.push(region(0, [-100, 0, 0], 0));
        let general = missing(&model, sets, &query).verdict(Closure::Witness);
        assert_eq!(verdict, general, "{query}\n{model}");
        verdicts.push(verdict);
    }
    for kind in ["verified", "rejected: invariant 0", "rejected: claim 0"] {
        let count = verdicts.iter().filter(|verdict| verdict.starts_with(kind));
        assert!(count.count() >= 50, "too few are {kind}");
    }
}

#[test]
fn numbers_at_the_edge_of_32_bits_do_not_wrap() {
    let most = i64::from(i32::MAX);
    for (start, step) in [(most, most), (most, 1), (1, 1 << 32), (1 << 32, 1)] {
        let model = format!("counters x, y, z\n-> p ({start}, 1, 0)\np -> p ({step}, -1, 0)");
        let sets = vec![
            region(0, [start, 1, 0], 0),
            region(0, [start + step, 0, 0], 0),
        ];
        missing(&model, sets.clone(), "p: y > 1").holds();

        let wrapped = vec![
            sets[0].clone(),
            region(0, [(start + step) % (1 << 31), 0, 0], 0),
        ];
        let verdict = missing(&model, wrapped, "p: y > 1").verdict(Closure::Witness);
        assert!(
            verdict.starts_with("rejected: invariant 0: rule 1"),
            "{verdict}"
        );
    }
    let model = format!("counters x, y, z\n-> p ({most}, {most}, {most})");
    let query = format!("p: {most} * x + {most} * y + {most} * z > 0");
    let verdict = missing(&model, vec![region(0, [most; 3], 0)], &query).verdict(Closure::Witness);
    assert!(verdict.starts_with("rejected: claim 0"), "{verdict}");
}

#[test]
fn a_negative_base_whose_image_is_natural_is_not_passed_over() {
    let model = "counters x, y, z\n-> p (0, 0, 0)\np -> p (2, -1, 0)";
    let sets = vec![region(0, [0, 0, 0], 0), region(0, [-1, 1, 0], 0)];
    let verdict = missing(model, sets, "p: false").verdict(Closure::Witness);
    assert!(
        verdict.starts_with("rejected: invariant 0: rule 1"),
        "{verdict}"
    );
}

#[test]
fn a_remainder_in_the_target_is_left_to_the_general_rules() {
    let model = "counters x, y, z\n-> p (7, 0, 0)";
    for query in ["p: x mod 3 = 1", "p: x mod 3 < 2", "p: x mod 3 > 0"] {
        let verdict =
            missing(model, vec![region(0, [7, 0, 0], 0)], query).verdict(Closure::Witness);
        assert!(
            verdict.contains("not shown to miss the target"),
            "{query}: {verdict}"
        );
    }
}
