//! Solving and checking the random models.

use std::io::Result;
use std::path::PathBuf;

use serde_json::Value;

use crate::cactus::Curve;
use crate::generate::Model;
use crate::linear_sets::{matches_window, shape};
use crate::measure::{Run, SUMMARY, bvass, duration, each, heading, summary, times};
use crate::{Part, Settings};

/// A model, and how solving it went.
struct Solved<'a> {
    model: &'a Model,
    run: Run,
    certificate: PathBuf,
    /// The cells of [`shape`].
    shape: String,
}

impl Solved<'_> {
    fn kilobytes(&self) -> Option<u64> {
        let file = std::fs::metadata(&self.certificate).ok()?;
        Some(file.len().div_ceil(1_000))
    }
}

/// The runs of one command, for each model.
struct Row {
    name: &'static str,
    runs: Vec<Run>,
}

/// Prints the tables for `models` under `title`. With `windows`, each set is compared with its entry there.
pub fn run(
    settings: &Settings,
    title: &str,
    models: &[Model],
    windows: Option<&Value>,
) -> Result<Vec<Curve>> {
    let mut solved = Vec::new();
    for (number, model) in models.iter().enumerate() {
        let certificate = settings.out.join(format!("{number}.cert"));
        solved.push(solve(model, certificate, windows)?);
    }
    let mut rows = vec![check(&solved, "witness check", "witness")?];
    if settings.wants(Part::Z3) {
        rows.push(check(&solved, "default check", "both")?);
    }
    if settings.wants(Part::Strategies) {
        for (name, strategy) in [("pruned (1 s)", "pruned"), ("paper (1 s)", "paper")] {
            let arguments = ["--strategy", strategy, "--timeout", "1"];
            let solve = |number: usize| bvass("solve", &models[number].path, &arguments);
            let runs = each(models.len(), settings.jobs, solve)?;
            rows.push(Row { name, runs });
        }
    }
    print_runs(title, &solved, &rows);
    print_kinds(&solved);
    print_slow(&solved);

    let mut curves = vec![Curve {
        name: "solve (10 s)",
        times: times(solved.iter().map(|solved| &solved.run)),
    }];
    curves.extend(rows.iter().map(|row| Curve {
        name: row.name,
        times: times(&row.runs),
    }));
    Ok(curves)
}

fn solve<'a>(
    model: &'a Model,
    certificate: PathBuf,
    windows: Option<&Value>,
) -> Result<Solved<'a>> {
    let _ = std::fs::remove_file(&certificate);
    let file = certificate.to_string_lossy();
    let arguments = ["--json", "--timeout", "10", "--cert", &file];
    let mut run = bvass("solve", &model.path, &arguments)?;
    let answer = serde_json::from_str(&std::mem::take(&mut run.output)).unwrap_or(Value::Null);
    if let Some(windows) = windows.filter(|_| run.succeeded()) {
        let matches = matches_window(&answer, &windows[&model.name]);
        assert!(matches, "{} differs from windows.json", model.name);
    }
    Ok(Solved {
        model,
        run,
        certificate,
        shape: shape(&answer),
    })
}

fn check(solved: &[Solved], name: &'static str, closure: &str) -> Result<Row> {
    let mut runs = Vec::new();
    for solved in solved {
        let file = solved.certificate.to_string_lossy();
        let arguments = [&file, "--closure", closure, "--timeout", "60"];
        let run = bvass("check", &solved.model.path, &arguments)?;
        assert!(!run.is_rejection(), "{} is rejected", solved.model.name);
        runs.push(run);
    }
    Ok(Row { name, runs })
}

/// The last column divides the sums of the times, over the models where both runs finished.
fn print_runs(title: &str, solved: &[Solved], rows: &[Row]) {
    let solving = Vec::from_iter(solved.iter().map(|solved| &solved.run));
    heading(&format!("{title} | {SUMMARY} | total against solve"));
    println!("| solve (10 s) | {} | |", summary(&solving));
    for Row { name, runs } in rows {
        let pairs = runs.iter().zip(&solving);
        let both =
            Vec::from_iter(pairs.filter(|(run, solve)| run.succeeded() && solve.succeeded()));
        let own: f64 = both.iter().map(|(run, _)| run.seconds).sum();
        let other: f64 = both.iter().map(|(_, solve)| solve.seconds).sum();
        let cells = summary(&Vec::from_iter(runs));
        println!("| {name} | {cells} | {:.2} |", own / other);
    }
}

fn print_kinds(solved: &[Solved]) {
    heading(&format!(
        "solve on | {SUMMARY} | median certificate | largest"
    ));
    for of_kind in solved.chunk_by(|a, b| a.model.kind == b.model.kind) {
        let mut sizes = Vec::from_iter(of_kind.iter().filter_map(Solved::kilobytes));
        sizes.sort_unstable();
        let median = sizes.get(sizes.len() / 2).unwrap_or(&0);
        let largest = sizes.last().unwrap_or(&0);
        let kind = of_kind[0].model.kind;
        let cells = summary(&Vec::from_iter(of_kind.iter().map(|solved| &solved.run)));
        println!("| {kind} | {cells} | {median} kB | {largest} kB |");
    }
}

fn print_slow(solved: &[Solved]) {
    heading("over 1 s | time | memory | linear sets | periods | certificate");
    for slow in solved.iter().filter(|solved| solved.run.seconds > 1.0) {
        let mut time = duration(slow.run.seconds);
        if !slow.run.succeeded() {
            time = format!("unfinished at {time}");
        }
        let size = slow.kilobytes();
        let size = size.map_or_else(|| "-".to_owned(), |size| format!("{size} kB"));
        let name = &slow.model.name;
        let memory = slow.run.mebibytes;
        println!(
            "| {name} | {time} | {memory} MiB | {} | {size} |",
            slow.shape
        );
    }
}
