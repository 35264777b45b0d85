//! Small recursive programs with any constants: their sets, all three checks, and a peer.

use std::io::Result;
use std::path::{Path, PathBuf};

use crate::measure::{Run, SUMMARY, bvass, heading, program, ratio, summary};

/// Seconds for one solve, and for the peer.
const SOLVE_LIMIT: &str = "5";
/// Seconds for one check.
const CHECK_LIMIT: &str = "10";
const COQ_CHECKER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/target/coq/bvass-check-coq");

#[derive(clap::Args)]
pub struct Recursive {
    /// A folder of models, for `recursive`
    #[arg(long, value_name = "DIR")]
    programs: Option<PathBuf>,
    /// A Python script that prints `exact` in its second column if it proves a model's set: the peer for `recursive`
    #[arg(long, value_name = "SCRIPT")]
    counts: Option<PathBuf>,
}

pub fn run(settings: &Recursive, out: &Path) -> Result<()> {
    let Some(folder) = &settings.programs else {
        return Ok(());
    };
    let entries = folder.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut models = entries.collect::<Result<Vec<_>>>()?;
    models.sort();

    let certificate = out.join("recursive.cert");
    let file = certificate.to_string_lossy();
    let [
        mut solves,
        mut shortest,
        mut checks,
        mut coq_checks,
        mut peers,
    ] = [(); 5].map(|()| Vec::new());
    for model in &models {
        let arguments = ["--timeout", SOLVE_LIMIT, "--cert", &file];
        for (form, runs) in [("list", &mut solves), ("shortest", &mut shortest)] {
            let solve = bvass(
                "solve",
                model,
                &[&arguments[..], &["--form", form]].concat(),
            )?;
            if solve.succeeded() {
                checks.push(bvass("check", model, &[&file, "--timeout", CHECK_LIMIT])?);
                coq_checks.push(limited(
                    CHECK_LIMIT,
                    &[Path::new(COQ_CHECKER), model, &certificate],
                )?);
            } else {
                println!("No {form} form for {}", model.display());
            }
            runs.push(solve);
        }
        peers.extend(
            settings
                .counts
                .as_deref()
                .map(|script| peer(script, model))
                .transpose()?,
        );
    }
    let is_rejected = checks.iter().chain(&coq_checks).any(Run::is_rejection);
    assert!(!is_rejected, "a certificate was rejected");

    heading(&format!("recursive programs | {SUMMARY}"));
    for (name, runs) in [
        ("solve (5 s)", &solves),
        ("solve `--form shortest` (5 s)", &shortest),
        ("default check of both (10 s)", &checks),
        ("Coq checker of both (10 s)", &coq_checks),
        ("peer (5 s)", &peers),
    ] {
        println!("| {name} | {} |", summary(&Vec::from_iter(runs)));
    }
    println!(
        "\nThe peer's time against ours: {}",
        ratio(peers.iter().zip(&solves))
    );
    Ok(())
}

fn limited(seconds: &str, command: &[&Path]) -> Result<Run> {
    program("timeout", &[&[Path::new(seconds)], command].concat())
}

/// The peer has finished only if it has proved the set.
fn peer(script: &Path, model: &Path) -> Result<Run> {
    let run = limited(SOLVE_LIMIT, &[Path::new("python3"), script, model])?;
    let is_exact = run.first_line().split('\t').nth(1) == Some("exact");
    Ok(Run {
        code: Some(if is_exact { 0 } else { 3 }),
        ..run
    })
}
