//! All bounds of small random models, against a Karp-Miller tree and brute force that share no code with bvass.

use std::collections::BTreeSet;
use std::io::Result;

use fastrand::Rng;
use serde_json::Value;

use crate::Settings;
use crate::measure::{Run, SUMMARY, bvass, heading, summary};

const COUNTERS: [&str; 4] = ["x", "y", "z", "w"];
const LARGE: i128 = 1 << 64;
/// An oracle stops after so many tries of a rule, or at so many labels.
const MOST_FIRINGS: usize = 200_000;
const MOST_LABELS: usize = 500;
/// The value of an unbounded counter. No sum of an oracle's finite values gets near it.
const OMEGA: i128 = i128::MAX;
const MOST_VALUE: i128 = 1 << 120;

struct Rule {
    inputs: Vec<usize>,
    output: usize,
    displacement: Vec<i128>,
}

/// 1 to 4 counters, 1 to 3 states, and 2 to 8 rules. With `is_large`, two in three entries are near 2^64.
fn draw(rng: &mut Rng, is_large: bool) -> Vec<Rule> {
    let (dimension, states) = (rng.usize(1..=4), rng.usize(1..=3));
    let rules = rng.usize(2..=8);
    let rule = |number: usize| {
        let arity = if number == 0 {
            0
        } else {
            [0, 1, 1, 1, 1, 2, 2, 3][rng.usize(..8)]
        };
        let inputs = (0..arity).map(|_| rng.usize(..states)).collect();
        let output = if number == 0 { 0 } else { rng.usize(..states) };
        let entry = |_| {
            let size = if is_large && rng.usize(..3) > 0 {
                LARGE + rng.i128(-2..=2)
            } else {
                rng.i128(0..=3)
            };
            if arity > 0 && rng.bool() { -size } else { size }
        };
        let displacement = (0..dimension).map(entry).collect();
        Rule {
            inputs,
            output,
            displacement,
        }
    };
    (0..rules).map(rule).collect()
}

/// A model with large constants.
pub fn model(rng: &mut Rng) -> String {
    text(&draw(rng, true))
}

fn text(rules: &[Rule]) -> String {
    let line = |rule: &Rule| {
        let inputs = Vec::from_iter(rule.inputs.iter().map(|input| format!("s{input}")));
        let values = Vec::from_iter(rule.displacement.iter().map(i128::to_string));
        format!(
            "{} -> s{} ({})\n",
            inputs.join(", "),
            rule.output,
            values.join(", ")
        )
    };
    let counters = COUNTERS[..rules[0].displacement.len()].join(", ");
    format!(
        "counters {counters}\n{}",
        String::from_iter(rules.iter().map(line))
    )
}

/// A node of an oracle's tree.
struct Label {
    state: usize,
    counters: Vec<i128>,
    /// The labels below it.
    ancestors: BTreeSet<usize>,
}

/// What an oracle has found.
struct Labels {
    list: Vec<Label>,
    is_complete: bool,
}

/// The textbook construction if it `accelerates`, and otherwise the reachable configurations, breadth first.
fn explore(rules: &[Rule], accelerates: bool) -> Labels {
    let mut list: Vec<Label> = Vec::new();
    let mut firings = 0;
    loop {
        let known = list.len();
        for rule in rules {
            let of_state = |&state: &usize| {
                Vec::from_iter((0..known).filter(|&label| list[label].state == state))
            };
            let candidates = Vec::from_iter(rule.inputs.iter().map(of_state));
            for mut choice in 0..candidates.iter().map(Vec::len).product() {
                let pick = |labels: &Vec<usize>| {
                    let picked = labels[choice % labels.len()];
                    choice /= labels.len();
                    picked
                };
                let inputs = Vec::from_iter(candidates.iter().map(pick));
                list.extend(fire(rule, &inputs, &list, accelerates));
                firings += 1;
                let mut newest = list.last().into_iter().flat_map(|label| &label.counters);
                if firings > MOST_FIRINGS
                    || list.len() > MOST_LABELS
                    || newest.any(|value| (MOST_VALUE..OMEGA).contains(value))
                {
                    return Labels {
                        list,
                        is_complete: false,
                    };
                }
            }
        }
        if list.len() == known {
            return Labels {
                list,
                is_complete: true,
            };
        }
    }
}

/// What `rule` makes from `inputs`, if it is enabled and that is new.
fn fire(rule: &Rule, inputs: &[usize], list: &[Label], accelerates: bool) -> Option<Label> {
    let mut counters = rule.displacement.clone();
    for &input in inputs {
        for (sum, &value) in counters.iter_mut().zip(&list[input].counters) {
            *sum = if value.max(*sum) == OMEGA {
                OMEGA
            } else {
                *sum + value
            };
        }
    }
    let is_below =
        |low: &[i128], high: &[i128]| low.iter().zip(high).all(|(low, high)| low <= high);
    let covers = |label: &Label| {
        label.counters == counters || (accelerates && is_below(&counters, &label.counters))
    };
    if counters.iter().any(|&value| value < 0)
        || list
            .iter()
            .any(|label| label.state == rule.output && covers(label))
    {
        return None;
    }
    let below = inputs.iter().flat_map(|&input| &list[input].ancestors);
    let ancestors = BTreeSet::from_iter(below.chain(inputs).copied());
    for earlier in ancestors.iter().map(|&ancestor| &list[ancestor]) {
        if accelerates && earlier.state == rule.output && is_below(&earlier.counters, &counters) {
            for (value, _) in counters
                .iter_mut()
                .zip(&earlier.counters)
                .filter(|(now, before)| **now > **before)
            {
                *value = OMEGA;
            }
        }
    }
    Some(Label {
        state: rule.output,
        counters,
        ancestors,
    })
}

/// Whether the JSON of `bvass bounds` says what `labels` do if they are complete, and otherwise at least as much.
fn agrees(bounds: &Value, labels: &Labels) -> bool {
    let states = bounds["states"]
        .as_object()
        .expect("a bound for each state");
    let is_finite = !labels
        .list
        .iter()
        .any(|label| label.counters.contains(&OMEGA));
    let is_finiteness_right = match bounds["finite"].as_bool() {
        Some(true) => is_finite,
        Some(false) => !(is_finite && labels.is_complete),
        None => true,
    };
    is_finiteness_right
        && states.iter().all(|(name, values)| {
            let own = Vec::from_iter(
                labels
                    .list
                    .iter()
                    .filter(|label| format!("s{}", label.state) == *name),
            );
            let Some(values) = values.as_array() else {
                return own.is_empty();
            };
            values.iter().enumerate().all(|(counter, value)| {
                let ours = match value.as_str() {
                    Some("unknown") | None => return true,
                    Some("unbounded") => OMEGA,
                    Some(digits) => digits.parse().unwrap_or(OMEGA - 1),
                };
                let theirs = own.iter().map(|label| label.counters[counter]).max();
                theirs == Some(ours) || (theirs < Some(ours) && !labels.is_complete)
            })
        })
}

pub fn run(settings: &Settings) -> Result<()> {
    let rng = &mut Rng::with_seed(settings.seed);
    let certificate = settings.out.join("bounds.cert");
    let file = certificate.to_string_lossy();
    let [mut small, mut large, mut witnesses, mut checks] = [(); 4].map(|()| Vec::new());
    let mut complete = [0, 0];
    for number in 0..settings.count {
        let is_large = number % 2 == 1;
        let rules = draw(rng, is_large);
        let model = settings.out.join(format!("bounds-{number:03}.bvass"));
        std::fs::write(&model, text(&rules))?;
        let run = bvass(
            "bounds",
            &model,
            &["--timeout=1", "--json", "--cert", &file],
        )?;
        if run.succeeded() {
            witnesses.push(bvass("check", &model, &[&file, "--closure=witness"])?);
            checks.push(bvass("check", &model, &[&file, "--timeout=10"])?);
        } else {
            println!("Not all bounds of {}", model.display());
        }
        let bounds = serde_json::from_str(&run.output)?;
        for (accelerates, complete) in [true, false].into_iter().zip(&mut complete) {
            let labels = explore(&rules, accelerates);
            assert!(
                agrees(&bounds, &labels),
                "an oracle differs on {}",
                model.display()
            );
            *complete += usize::from(labels.is_complete);
        }
        if is_large { &mut large } else { &mut small }.push(run);
    }
    let is_rejected = witnesses.iter().chain(&checks).any(Run::is_rejection);
    assert!(!is_rejected, "a certificate was rejected");

    heading(&format!("all bounds | {SUMMARY}"));
    for (name, runs) in [
        ("constants up to 3 (1 s)", &small),
        ("constants near 2^64 (1 s)", &large),
        ("witness check", &witnesses),
        ("default check (10 s)", &checks),
    ] {
        println!("| {name} | {} |", summary(&Vec::from_iter(runs)));
    }
    let [trees, searches] = complete;
    println!(
        "\nNo oracle differs. The Karp-Miller tree ends on {trees} models, and brute force on {searches}."
    );
    Ok(())
}
