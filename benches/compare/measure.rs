//! Timing one process, and summing up many.

use std::io::{Read, Result};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;

use wait4::Wait4;

/// The build that is measured.
pub const BVASS: &str = env!("CARGO_BIN_EXE_bvass");
/// A run of fewer seconds than this is noisy, so it is made [`REPEATS`] times.
const QUICK: f64 = 0.1;
const REPEATS: usize = 5;

/// What one process took and gave.
pub struct Run {
    pub seconds: f64,
    pub mebibytes: u64,
    pub code: Option<i32>,
    pub output: String,
}

impl Run {
    pub fn succeeded(&self) -> bool {
        self.code == Some(0)
    }

    /// Whether a check has found the certificate wrong, and not just run out of time.
    pub fn is_rejection(&self) -> bool {
        self.code == Some(1)
    }

    /// The time as a cell of a table.
    pub fn time(&self) -> String {
        if self.succeeded() {
            duration(self.seconds)
        } else {
            "unfinished".to_owned()
        }
    }

    pub fn first_line(&self) -> &str {
        self.output.lines().next().unwrap_or_default()
    }
}

fn once(command: &mut Command) -> Result<Run> {
    let started = Instant::now();
    let mut output = String::new();
    let mut child = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()?;
    if let Some(mut pipe) = child.stdout.take() {
        pipe.read_to_string(&mut output)?;
    }
    let usage = child.wait4()?;
    Ok(Run {
        seconds: started.elapsed().as_secs_f64(),
        mebibytes: usage.rusage.maxrss >> 20,
        code: usage.status.code(),
        output,
    })
}

/// One run, or the median of several if the first is [`QUICK`].
fn measure(command: &mut Command) -> Result<Run> {
    let mut runs = vec![once(command)?];
    while runs[0].seconds < QUICK && runs.len() < REPEATS {
        runs.push(once(command)?);
    }
    runs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(runs.swap_remove(runs.len() / 2))
}

pub fn bvass(command: &str, model: &Path, rest: &[&str]) -> Result<Run> {
    bvass_at(Path::new(BVASS), command, model, rest)
}

/// The same for any build.
pub fn bvass_at(program: &Path, command: &str, model: &Path, rest: &[&str]) -> Result<Run> {
    measure(Command::new(program).arg(command).arg(model).args(rest))
}

pub fn program(name: &str, arguments: &[&Path]) -> Result<Run> {
    measure(Command::new(name).args(arguments))
}

/// The pinned z3 at its best setting, on the clauses that `bvass export` writes. Its output is put in our words.
pub fn peer(model: &Path, query: &[&str], file: &Path, seconds: u32) -> Result<Run> {
    std::fs::write(file, bvass("export", model, query)?.output)?;
    z3(
        file,
        &["fp.spacer.global=true"],
        seconds,
        ["unreachable", "reachable"],
    )
}

/// The pinned z3 on `file`. Its output is the first of `words` for `sat`, and the second for `unsat`.
pub fn z3(file: &Path, flags: &[&str], seconds: u32, words: [&str; 2]) -> Result<Run> {
    let z3 = concat!(env!("CARGO_MANIFEST_DIR"), "/.z3/bin/z3");
    let run = measure(
        Command::new(z3)
            .arg(format!("-T:{seconds}"))
            .args(flags)
            .arg(file),
    )?;
    let [if_sat, if_unsat] = words;
    let answer = match run.first_line() {
        "sat" => Some(if_sat),
        "unsat" => Some(if_unsat),
        _ => None,
    };
    Ok(Run {
        code: Some(if answer.is_some() { 0 } else { 3 }),
        output: answer.unwrap_or("unknown").to_owned(),
        ..run
    })
}

/// `work` on each of `0..count`, `jobs` at a time.
pub fn each<T: Send>(
    count: usize,
    jobs: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let pending = Mutex::new(0..count);
    let done = Mutex::new(Vec::new());
    let next = || pending.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..jobs.max(1) {
            scope.spawn(|| {
                while let Some(index) = next() {
                    let result = work(index);
                    done.lock().unwrap().push((index, result));
                }
            });
        }
    });
    let mut done = done.into_inner().unwrap();
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}

/// The times of the runs that succeeded, in increasing order.
pub fn times<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<f64> {
    let mut times = Vec::from_iter(
        runs.into_iter()
            .filter(|run| run.succeeded())
            .map(|run| run.seconds),
    );
    times.sort_by(f64::total_cmp);
    times
}

/// The geometric mean of `slow / fast` where both succeeded, and how many those are.
pub fn ratio<'a>(pairs: impl Iterator<Item = (&'a Run, &'a Run)>) -> String {
    let finished = pairs.filter(|(slow, fast)| slow.succeeded() && fast.succeeded());
    let logs = Vec::from_iter(finished.map(|(slow, fast)| (slow.seconds / fast.seconds).ln()));
    if logs.is_empty() {
        return "-".to_owned();
    }
    let mean = logs.iter().sum::<f64>() / logs.len() as f64;
    format!("{:.1} on {}", mean.exp(), logs.len())
}

pub const SUMMARY: &str = "finished | within 1 s | median | slowest | total | peak memory";

/// The cells of [`SUMMARY`]. The median counts unfinished runs as slow; the other times are of finished ones.
pub fn summary(runs: &[&Run]) -> String {
    let times = times(runs.iter().copied());
    let show = |time: Option<&f64>| time.map_or_else(|| "-".to_owned(), |time| duration(*time));
    let finished = runs.iter().filter(|run| run.succeeded());
    let peak = finished.map(|run| run.mebibytes).max().unwrap_or(0);
    format!(
        "{} of {} | {} | {} | {} | {} | {peak} MiB",
        times.len(),
        runs.len(),
        times.iter().filter(|&&time| time <= 1.0).count(),
        show(times.get(runs.len() / 2)),
        show(times.last()),
        duration(times.iter().sum()),
    )
}

pub fn duration(seconds: f64) -> String {
    if seconds < 0.1 {
        format!("{:.1} ms", seconds * 1e3)
    } else {
        format!("{seconds:.2} s")
    }
}

pub fn heading(columns: &str) {
    println!(
        "\n| {columns} |\n|{}",
        "---|".repeat(columns.split('|').count())
    );
}
