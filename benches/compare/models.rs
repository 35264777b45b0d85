//! Solving and checking the random models.

use std::collections::BTreeSet;
use std::io::Result;

use bvass_certificate::Digest;
use serde_json::Value;

use crate::cactus::Curves;
use crate::generate::{KINDS, Model};
use crate::measure::{Run, SUMMARY, bvass, duration, each, heading, ratio, summary, times};
use crate::{Part, Settings};

pub fn run(settings: &Settings, models: &[Model]) -> Result<Curves> {
    let certificate = |index: usize| {
        settings
            .out
            .join(format!("{index}.cert"))
            .to_string_lossy()
            .into_owned()
    };
    let windows = settings
        .corpus
        .as_ref()
        .map(|corpus| std::fs::read(corpus.join("windows.json")))
        .transpose()?;
    let windows: Value = windows.map_or(Ok(Value::Null), |bytes| serde_json::from_slice(&bytes))?;
    let mut shapes = Vec::new();
    let mut auto = Vec::new();
    for (index, model) in models.iter().enumerate() {
        let _ = std::fs::remove_file(certificate(index));
        let run = bvass(
            "solve",
            &model.path,
            &["--json", "--timeout", "10", "--cert", &certificate(index)],
        )?;
        let answer = serde_json::from_str(&run.output).unwrap_or(Value::Null);
        assert!(
            !run.succeeded() || matches_window(&answer, &windows[&model.name]),
            "{} differs from windows.json",
            model.name
        );
        shapes.push(shape(&answer));
        auto.push(Run {
            output: String::new(),
            ..run
        });
    }
    let check = |closure, jobs| {
        each(models.len(), jobs, |i| {
            bvass(
                "check",
                &models[i].path,
                &[&certificate(i), "--closure", closure, "--timeout", "60"],
            )
        })
    };
    let strategy = |name| {
        each(models.len(), settings.jobs, |i| {
            bvass(
                "solve",
                &models[i].path,
                &["--strategy", name, "--timeout", "1"],
            )
        })
    };
    let mut rows = vec![("witness check", check("witness", 1)?)];
    if settings.wants(Part::Z3) {
        rows.push(("default check (60 s)", check("both", settings.jobs)?));
    }
    assert!(
        rows.iter()
            .flat_map(|row| &row.1)
            .all(|run| run.code != Some(1)),
        "a certificate was rejected"
    );
    if settings.wants(Part::Strategies) {
        rows.extend([
            ("pruned (1 s)", strategy("pruned")?),
            ("paper (1 s)", strategy("paper")?),
        ]);
    }

    heading(&format!("run | {SUMMARY} | time against auto"));
    println!("| auto (10 s) | {} | |", summary(&Vec::from_iter(&auto)));
    rows.iter().for_each(|(name, runs)| {
        println!(
            "| {name} | {} | {} |",
            summary(&Vec::from_iter(runs)),
            ratio(runs.iter().zip(&auto))
        )
    });
    heading(&format!(
        "auto on | {SUMMARY} | median certificate | largest | slowest check"
    ));
    let size =
        |index: usize| std::fs::metadata(certificate(index)).map(|file| file.len().div_ceil(1_000));
    for (kind, ..) in KINDS {
        let of_kind =
            Vec::from_iter((0..models.len()).filter(|&index| models[index].name.starts_with(kind)));
        let mut sizes = Vec::from_iter(of_kind.iter().flat_map(|&index| size(index)));
        sizes.sort_unstable();
        let [median, largest] =
            [sizes.get(sizes.len() / 2), sizes.last()].map(|size| size.copied().unwrap_or(0));
        let checks = &rows[usize::from(settings.wants(Part::Z3))].1;
        let slowest = duration(
            times(of_kind.iter().map(|&index| &checks[index]))
                .pop()
                .unwrap_or(0.0),
        );
        println!(
            "| {kind} | {} | {median} kB | {largest} kB | {slowest} |",
            summary(&Vec::from_iter(of_kind.iter().map(|&index| &auto[index])))
        );
    }
    heading("over 1 s | time | linear sets | commonest periods | certificate");
    for index in (0..models.len()).filter(|&index| auto[index].seconds > 1.0) {
        let time = if auto[index].succeeded() {
            duration(auto[index].seconds)
        } else {
            "unfinished".to_owned()
        };
        println!(
            "| {} | {time} | {} | {} |",
            models[index].name,
            shapes[index],
            size(index).map_or_else(|_| "-".to_owned(), |size| format!("{size} kB"))
        );
    }
    rows.insert(0, ("auto (10 s)", auto));
    Ok(rows
        .into_iter()
        .map(|(name, runs)| (name, times(&runs)))
        .collect())
}

/// The vectors under `key` in a family, where both values fit a word.
pub fn points(family: &Value, key: &str) -> Vec<[u64; 2]> {
    let value = |vector: &Value, i: usize| vector[i].as_str()?.parse().ok();
    family[key]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|vector| Some([value(vector, 0)?, value(vector, 1)?]))
        .collect()
}

pub fn families(answer: &Value) -> impl Iterator<Item = (&String, &Value)> {
    answer["states"]
        .as_object()
        .into_iter()
        .flatten()
        .flat_map(|(state, list)| {
            list.as_array()
                .into_iter()
                .flatten()
                .map(move |it| (state, it))
        })
}

/// How many linear sets there are, and the periods of the largest family.
fn shape(answer: &Value) -> String {
    let sizes = || {
        families(answer)
            .map(|(_, family)| (points(family, "bases").len(), points(family, "periods")))
    };
    let show = |periods: Vec<[u64; 2]>| {
        Vec::from_iter(periods.iter().take(4).map(|[x, y]| format!("({x}, {y})"))).join(", ")
    };
    sizes().max().map_or_else(
        || "- | -".to_owned(),
        |largest| {
            format!(
                "{} | {}",
                sizes().map(|it| it.0).sum::<usize>(),
                show(largest.1)
            )
        },
    )
}

fn matches_window(answer: &Value, expected: &Value) -> bool {
    let Some(window) = expected["window"].as_u64() else {
        return true;
    };
    expected["states"]
        .as_object()
        .into_iter()
        .flatten()
        .all(|(state, listed)| {
            let mut all = BTreeSet::new();
            for (_, family) in families(answer).filter(|it| it.0 == state) {
                let (mut seen, mut pending, periods) = (
                    BTreeSet::new(),
                    points(family, "bases"),
                    points(family, "periods"),
                );
                while let Some([x, y]) = pending.pop() {
                    if x.max(y) < window && seen.insert([x, y]) {
                        pending.extend(periods.iter().map(|period| [x + period[0], y + period[1]]));
                    }
                }
                all.extend(seen);
            }
            let hash = Digest::of(
                String::from_iter(all.iter().map(|[x, y]| format!("{x},{y}\n"))).as_bytes(),
            )
            .to_string();
            listed["points"] == all.len() && listed["sha256"] == hash[..16]
        })
}
