//! TAPAAL's engine verifypn as a peer.
//!
//! It searches on one core, and one hard property holds up the rest of a file. So, like its authors' script for the
//! contest, this gives the properties processes of their own, under several strategies in turn.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::Result;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::thread::sleep;
use std::time::{Duration, Instant};

use crate::examination::{Examination, Verdicts, ids};

/// So many processes run side by side.
const CORES: usize = 2;
/// How often their output is looked at.
const PAUSE: Duration = Duration::from_millis(4);
/// Each process gets extra time to read its files at this speed.
const BYTES_PER_SECOND: f64 = 20e6;

/// One file of properties about a net.
pub struct Job<'a> {
    pub model: &'a Path,
    pub properties: &'a Path,
    pub examination: Examination,
}

/// One way to run verifypn on the open properties.
#[derive(Clone, Copy)]
struct Strategy {
    /// `-q` and `-l` are the seconds for linear programs.
    flags: &'static str,
    /// A process is stopped after so long without a new verdict.
    seconds: f64,
    /// One process takes all the properties. Otherwise each has its own.
    is_shared: bool,
}

/// All strategies have these flags. `-d` is the seconds for structural reductions.
const COMMON_FLAGS: &str = "-n -d 1 --init-potency-timeout 0";

fn strategies(examination: Examination) -> Vec<Strategy> {
    let each = |flags, seconds| Strategy {
        flags,
        seconds,
        is_shared: false,
    };
    let shared = |flags, seconds| Strategy {
        flags,
        seconds,
        is_shared: true,
    };
    match examination {
        Examination::Cardinality | Examination::Fireability => vec![
            shared("-s RandomWalk -q 0", 0.3),
            each("-s RPFS -q 1 -l 1", 0.25),
            each("-s RandomWalk -q 1 -l 1", 0.6),
            each("-s RDFS -q 1 -l 1", 1.5),
            each("-s BFS -q 0", 5.0),
        ],
        Examination::UpperBounds => vec![
            each("-s BestFS -q 1 -l 1", 0.3),
            each("-s RPFS -q 1 -l 1", 0.3),
            each("-s RDFS -p -q 1 -l 1", 1.0),
            each("-s BFS -q 0", 5.0),
        ],
        _ => vec![
            each("-s RDFS -q 1 -l 1 --siphon-trap 1", 5.0),
            each("-s RandomWalk -q 0", 0.5),
            each("-s RPFS -q 0", 0.5),
            each("-s BestFS -q 2 -l 1", 5.0),
        ],
    }
}

/// A strategy for some properties, by their positions in the file.
struct Attempt {
    strategy: Strategy,
    positions: Vec<usize>,
}

/// An attempt that has started.
struct Process {
    attempt: Attempt,
    child: Child,
    log: PathBuf,
    deadline: Instant,
}

/// The attempts at one job.
struct Schedule<'a> {
    program: &'a Path,
    job: &'a Job<'a>,
    ids: Vec<String>,
    waiting: VecDeque<Attempt>,
    /// The extra time for reading the files.
    reading: Duration,
    verdicts: Verdicts,
}

/// The verdicts within `seconds`, and the time that they have taken.
pub fn run(program: &Path, job: &Job, seconds: u32, out: &Path) -> Result<(Verdicts, f64)> {
    let mut schedule = Schedule::new(program, job)?;
    let mut cores: [Option<Process>; CORES] = Default::default();
    let started = Instant::now();
    while started.elapsed().as_secs() < seconds.into() {
        for (number, core) in cores.iter_mut().enumerate() {
            if let Some(process) = core
                && !schedule.goes_on(process)?
            {
                *core = None;
            }
            if core.is_none() {
                *core = schedule.start_next(out.join(format!("tapaal-{number}.log")))?;
            }
        }
        if cores.iter().all(Option::is_none) {
            break;
        }
        sleep(PAUSE);
    }
    Ok((schedule.verdicts, started.elapsed().as_secs_f64()))
}

impl<'a> Schedule<'a> {
    fn new(program: &'a Path, job: &'a Job) -> Result<Self> {
        let ids = ids(job.properties)?;
        let all = Vec::from_iter(0..ids.len());
        let mut waiting = VecDeque::new();
        for strategy in strategies(job.examination) {
            let size = if strategy.is_shared { all.len() } else { 1 };
            waiting.extend(all.chunks(size).map(|positions| Attempt {
                strategy,
                positions: positions.to_vec(),
            }));
        }
        let bytes = job.model.metadata()?.len() + job.properties.metadata()?.len();
        Ok(Schedule {
            program,
            job,
            ids,
            waiting,
            reading: Duration::from_secs_f64(bytes as f64 / BYTES_PER_SECOND),
            verdicts: Verdicts::new(),
        })
    }

    /// The numbers that verifypn has for the properties of `attempt` without a verdict.
    fn open_numbers(&self, attempt: &Attempt) -> Vec<String> {
        let is_open = |position: &&usize| !self.verdicts.contains_key(&self.ids[**position]);
        let open = attempt.positions.iter().filter(is_open);
        open.map(|position| (position + 1).to_string()).collect()
    }

    /// Starts the next attempt that is still of use, if there is one.
    fn start_next(&mut self, log: PathBuf) -> Result<Option<Process>> {
        while let Some(attempt) = self.waiting.pop_front() {
            let numbers = self.open_numbers(&attempt);
            if numbers.is_empty() {
                continue;
            }
            let output = File::create(&log)?;
            let child = Command::new(self.program)
                .args(COMMON_FLAGS.split(' '))
                .args(attempt.strategy.flags.split(' '))
                .args(["-x", &numbers.join(",")])
                .args([self.job.model, self.job.properties])
                .stderr(output.try_clone()?)
                .stdout(output)
                .spawn()?;
            let deadline = attempt.strategy.deadline() + self.reading;
            return Ok(Some(Process {
                attempt,
                child,
                log,
                deadline,
            }));
        }
        Ok(None)
    }

    /// Takes the new verdicts of `process`, and says whether it should keep its core.
    fn goes_on(&mut self, process: &mut Process) -> Result<bool> {
        let has_ended = process.child.try_wait()?.is_some();
        let text = fs::read_to_string(&process.log)?;
        // The last line may be only half written.
        let (whole_lines, _) = text.rsplit_once('\n').unwrap_or_default();
        let known = self.verdicts.len();
        self.verdicts.extend(Examination::verdicts(whole_lines));
        if self.verdicts.len() > known {
            process.deadline = process.deadline.max(process.attempt.strategy.deadline());
        }
        let is_of_use = !self.open_numbers(&process.attempt).is_empty();
        Ok(is_of_use && !has_ended && Instant::now() < process.deadline)
    }
}

impl Strategy {
    /// The end of its time, if that starts now.
    fn deadline(&self) -> Instant {
        Instant::now() + Duration::from_secs_f64(self.seconds)
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Neither can fail for a child of ours, even one that has ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
