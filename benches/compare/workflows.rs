//! Soundness of workflow nets, beside pm4py's Woflan. Every verdict is compared with the listed one, and verified.

use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use clap::Args;
use fastrand::Rng;

use crate::Settings;
use crate::measure::{Run, SUMMARY, bvass, duration, heading, ratio, summary};

/// The time for one net.
const SECONDS: u32 = 10;

#[derive(Args)]
pub struct Workflows {
    /// For `workflows`, `ablation` and `baseline`: a table with a heading, and the columns model and verdict, which may be `?`
    #[arg(id = "workflows", long = "workflows", value_name = "TSV")]
    table: Option<PathBuf>,
    /// The folder in which that table's paths start [default: the table's]
    #[arg(id = "workflow-files", long = "workflow-files", value_name = "DIR")]
    files: Option<PathBuf>,
    /// A Python that has pm4py: the peer for --count of the workflows
    #[arg(long, value_name = "PROGRAM")]
    woflan: Option<PathBuf>,
    /// The program bvass-check-coq, which then checks each workflow's certificate too
    #[arg(long, value_name = "PROGRAM")]
    coq: Option<PathBuf>,
}

impl Workflows {
    /// The table, and the folder in which its paths start.
    pub fn table_and_folder(&self) -> Option<(&Path, &Path)> {
        let table = self.table.as_deref()?;
        let folder = self.files.as_deref().or(table.parent());
        Some((table, folder.unwrap_or(Path::new("."))))
    }
}

/// A net, and the run of `bvass soundness` on it. That has succeeded if it has a verdict.
struct Decided {
    net: PathBuf,
    run: Run,
}

/// Does nothing without a table.
pub fn run(settings: &Settings) -> Result<()> {
    let workflows = &settings.workflows;
    let Some((table, folder)) = workflows.table_and_folder() else {
        return Ok(());
    };
    let certificate = settings.out.join("workflow.cert");
    let flags = [
        format!("--timeout={SECONDS}"),
        format!("--cert={}", certificate.display()),
    ];
    let mut decided = Vec::new();
    let mut slowest_check: f64 = 0.0;
    let mut reports = Vec::new();
    let mut largest_report = 0;
    for line in fs::read_to_string(table)?.lines().skip(1) {
        let (path, listed) = line.split_once('\t').expect("a row has two columns");
        let net = folder.join(path);
        let mut run = bvass("soundness", &net, &flags.each_ref().map(String::as_str))?;
        if matches!(run.code, Some(0 | 1)) {
            assert!(
                [run.first_line(), "?"].contains(&listed),
                "a wrong verdict on {path}"
            );
            slowest_check =
                slowest_check.max(verify(&net, &certificate, run.succeeded(), settings)?);
            let mut report = bvass("report", &net, &[&certificate.to_string_lossy()])?;
            // Pages that are kept would count towards the peak memory of every later run.
            largest_report = largest_report.max(std::mem::take(&mut report.output).len());
            reports.push(report);
            run.code = Some(0);
        }
        decided.push(Decided { net, run });
    }

    heading(&format!("verdict | {SUMMARY}"));
    for verdict in ["sound", "unsound", "any"] {
        let runs = decided.iter().map(|each| &each.run);
        let runs = Vec::from_iter(runs.filter(|run| ["any", run.first_line()].contains(&verdict)));
        println!("| {verdict} | {} |", summary(&runs));
    }
    println!("\nThe slowest check took {}.", duration(slowest_check));
    heading(&format!("reports: {SUMMARY} | largest"));
    let timed = summary(&Vec::from_iter(&reports));
    println!("| {timed} | {} kB |", largest_report / 1_000);
    if let Some(python) = &workflows.woflan {
        Rng::with_seed(settings.seed).shuffle(&mut decided);
        decided.truncate(settings.count as usize);
        beside_woflan(python, &decided)?;
    }
    Ok(())
}

/// Holds `certificate` to the requirement `sound`, which it must meet just if `is_sound`. Returns the seconds of the check.
fn verify(net: &Path, certificate: &Path, is_sound: bool, settings: &Settings) -> Result<f64> {
    let in_out = |name: &str| settings.out.join(name).to_string_lossy().into_owned();
    let [sound, model, converted] =
        ["sound.require", "workflow.bvass", "workflow.require"].map(in_out);
    fs::write(&sound, "sound\n")?;
    let certificate = certificate.to_string_lossy();
    let check = bvass("check", net, &[&certificate, "--closure=witness"])?;
    let gate = bvass(
        "check",
        net,
        &[&certificate, "--closure=witness", "--require", &sound],
    )?;
    assert!(
        check.succeeded() && gate.succeeded() == is_sound,
        "{} is not verified",
        net.display()
    );
    if let Some(coq) = &settings.workflows.coq {
        bvass("convert", net, &["-o", &model])?;
        let mut command = Command::new(coq);
        command.args([&model, &*certificate]);
        if is_sound {
            bvass("convert", net, &["--require", &sound, "-o", &converted])?;
            command.args(["--require", &converted]);
        }
        assert!(
            command.output()?.status.success(),
            "the Coq checker does not verify {}",
            net.display()
        );
    }
    Ok(check.seconds)
}

/// What `benches/woflan.py` prints for `nets`, and the seconds of its process.
fn woflan(python: &Path, nets: &[Decided]) -> Result<(String, f64)> {
    let mut command = Command::new(python);
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/woflan.py"));
    command
        .arg(SECONDS.to_string())
        .args(nets.iter().map(|each| &each.net));
    let started = Instant::now();
    let output = String::from_utf8_lossy(&command.output()?.stdout).into_owned();
    Ok((output, started.elapsed().as_secs_f64()))
}

/// Our times are of whole processes. Woflan's are of its analysis, first alone and then with the start of pm4py.
fn beside_woflan(python: &Path, decided: &[Decided]) -> Result<()> {
    let (output, _) = woflan(python, decided)?;
    let (_, start) = woflan(python, &[])?;
    let read = |line: &str| {
        let (verdict, seconds) = line.split_once(' ')?;
        Some(Run {
            seconds: seconds.parse().ok()?,
            mebibytes: 0,
            code: Some(if verdict == "unknown" { 3 } else { 0 }),
            output: verdict.to_owned(),
        })
    };
    let theirs = Vec::from_iter(output.lines().filter_map(read));
    assert_eq!(theirs.len(), decided.len(), "Woflan has broken off");

    heading(
        "verdict | nets | Woflan finishes | and differs | its total | ours on those | its time against ours | with its start",
    );
    for verdict in ["sound", "unsound", "any"] {
        let pairs = theirs.iter().zip(decided.iter().map(|each| &each.run));
        let mut pairs =
            Vec::from_iter(pairs.filter(|(_, ours)| ["any", ours.first_line()].contains(&verdict)));
        let nets = pairs.len();
        pairs.retain(|(theirs, ours)| theirs.succeeded() && ours.succeeded());
        let differing = pairs
            .iter()
            .filter(|(theirs, ours)| theirs.first_line() != ours.first_line());
        let whole = Vec::from_iter(pairs.iter().map(|(theirs, _)| Run {
            seconds: start + theirs.seconds,
            output: String::new(),
            ..**theirs
        }));
        println!(
            "| {verdict} | {nets} | {} | {} | {} | {} | {} | {} |",
            pairs.len(),
            differing.count(),
            duration(pairs.iter().map(|(theirs, _)| theirs.seconds).sum()),
            duration(pairs.iter().map(|(_, ours)| ours.seconds).sum()),
            ratio(pairs.iter().copied()),
            ratio(whole.iter().zip(pairs.iter().map(|(_, ours)| *ours))),
        );
    }
    println!("\nPython and pm4py start in {}.", duration(start));
    Ok(())
}
