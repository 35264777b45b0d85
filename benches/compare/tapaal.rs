//! TAPAAL's engine verifypn as a peer. It searches on one core, so two processes run side by side, and either may answer.

use std::fs::{self, File};
use std::io::Result;
use std::path::Path;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::examination::{Examination, Verdicts};

/// How often its output is looked at.
const PAUSE: Duration = Duration::from_millis(10);

/// One file of properties about a net.
pub struct Job<'a> {
    pub model: &'a Path,
    pub properties: &'a Path,
    /// How many properties the file has.
    pub count: usize,
    pub examination: Examination,
}

/// The flags of the two processes. `-q` and `-l` are the seconds for linear programs, and `-d` those for reductions.
fn settings(examination: Examination) -> [&'static str; 2] {
    match examination {
        Examination::UpperBounds => ["-s RDFS -q 2 -l 1 -d 1", "-s BFS -q 0 -d 1"],
        _ => [
            "-s RPFS -q 2 -l 1 -d 1 --init-potency-timeout 0",
            "-s RandomWalk -q 0 -d 1 --init-potency-timeout 0",
        ],
    }
}

/// The verdicts of both processes within `seconds`, and the time that they have taken.
pub fn run(program: &Path, job: &Job, seconds: u32, out: &Path) -> Result<(Verdicts, f64)> {
    let numbers = Vec::from_iter((1..=job.count).map(|number| number.to_string()));
    let logs = ["tapaal-1.log", "tapaal-2.log"].map(|name| out.join(name));
    let started = Instant::now();
    let mut processes = Vec::new();
    for (flags, log) in settings(job.examination).into_iter().zip(&logs) {
        let log = File::create(log)?;
        let mut command = Command::new(program);
        command.args(["-n", "-x", &numbers.join(",")]);
        command.args(flags.split(' '));
        command.args([job.model, job.properties]);
        processes.push(command.stderr(log.try_clone()?).stdout(log).spawn()?);
    }
    let mut verdicts = Verdicts::new();
    let mut is_running = true;
    while is_running && verdicts.len() < job.count {
        sleep(PAUSE);
        is_running = false;
        for process in &mut processes {
            is_running |= process.try_wait()?.is_none();
        }
        is_running &= started.elapsed().as_secs() < seconds.into();
        for log in &logs {
            let text = fs::read_to_string(log)?;
            // The last line may be only half written.
            let (whole_lines, _) = text.rsplit_once('\n').unwrap_or_default();
            verdicts.extend(Examination::verdicts(whole_lines));
        }
    }
    let elapsed = started.elapsed().as_secs_f64();
    for mut process in processes {
        process.kill()?;
        process.wait()?;
    }
    Ok((verdicts, elapsed))
}
