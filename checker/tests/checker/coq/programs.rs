//! Runs both checkers on the same files, and compares what they say.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use bvass_certificate::text::decode;
use bvass_checker::{Closure, Limits, Model, verify};
use tempfile::TempDir;
use wait4::Wait4;

use crate::support::{Proof, options};

/// The environment variable that names the extracted checker.
const PROGRAM: &str = "BVASS_CHECK_COQ";

pub fn coq_program() -> OsString {
    std::env::var_os(PROGRAM).expect("checker/coq/compare runs this test")
}

/// How a program ended.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    /// Standard output and standard error.
    pub output: String,
    /// User and system time.
    pub time: Duration,
}

impl Run {
    pub fn of(mut command: Command) -> Run {
        let (mut reader, writer) = std::io::pipe().unwrap();
        command.stdin(Stdio::null());
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        let mut child = command.spawn().unwrap();
        // The command holds the pipe open.
        drop(command);
        let mut output = String::new();
        reader.read_to_string(&mut output).unwrap();
        let usage = child.wait4().unwrap();
        Run {
            code: usage.status.code().unwrap_or(-1),
            output,
            time: usage.rusage.utime + usage.rusage.stime,
        }
    }

    fn lacks_witnesses(&self) -> bool {
        self.code == 3 && self.output.contains("only z3 can check it")
    }

    fn is_past_limit(&self) -> bool {
        self.code == 3 && !self.lacks_witnesses()
    }
}

/// The inputs of one check.
pub struct Files {
    pub model: PathBuf,
    pub certificate: PathBuf,
    pub requirements: Option<PathBuf>,
}

/// What both checkers make of some files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    /// With the same claims.
    Verified,
    Rejected,
    /// The model or the requirements do not parse.
    Unusable,
    /// There is an invariant that only z3 can check. One of them may have found a fault before it.
    NoWitnesses,
    /// One of them reached a limit, so there is nothing to compare.
    PastLimit,
}

pub const EACH_VERDICT: [Outcome; 3] = [Outcome::Verified, Outcome::Rejected, Outcome::Unusable];

/// Both runs on the same files.
pub struct Runs {
    pub rust: Run,
    pub coq: Run,
}

impl Files {
    pub fn arguments(&self) -> Vec<&Path> {
        let mut arguments = vec![self.model.as_path(), self.certificate.as_path()];
        if let Some(requirements) = &self.requirements {
            arguments.extend([Path::new("--require"), requirements]);
        }
        arguments
    }

    pub fn run_coq(&self, flags: &[&str]) -> Run {
        let mut command = Command::new(coq_program());
        command.args(self.arguments()).args(flags);
        Run::of(command)
    }

    pub fn run_both(&self) -> Runs {
        let mut command = Command::new(env!("CARGO_BIN_EXE_bvass-check"));
        command.args(self.arguments());
        command.args(["--closure", "witness"]);
        Runs {
            rust: Run::of(command),
            coq: self.run_coq(&["--timeout", "120"]),
        }
    }

    /// The output that the extracted checker owes. `bvass-check` itself lists only the first sets.
    fn claims_in_full(&self) -> String {
        let text = decode(&fs::read(&self.model).unwrap()).unwrap();
        let model = Model::parse(&text, &Limits::default()).unwrap();
        let certificate = fs::read(&self.certificate).unwrap();
        let verified = verify(&model, &certificate, &options(Closure::Witness)).unwrap();
        let mut output = "verified\n".to_owned();
        for claim in &verified.claims {
            output += &format!("claim: {}\n", claim.in_words(&model, usize::MAX));
        }
        output
    }

    /// The outcome, if the runs agree.
    pub fn outcome(&self, Runs { rust, coq }: &Runs) -> Option<Outcome> {
        if rust.is_past_limit() || coq.is_past_limit() {
            return Some(Outcome::PastLimit);
        }
        match (rust.code, coq.code) {
            (0, 0) => (coq.output == self.claims_in_full()).then_some(Outcome::Verified),
            (1, 1) => {
                // Otherwise two readings of a model could hide behind a rejection.
                let has_misread = coq.output.contains("is for another model")
                    && !rust.output.contains("not for this one")
                    && !rust.output.contains("malformed")
                    && !rust.output.contains("canonical");
                (!has_misread).then_some(Outcome::Rejected)
            }
            (2, 2) => Some(Outcome::Unusable),
            (3, 1 | 3) | (1, 3) => Some(Outcome::NoWitnesses),
            _ => None,
        }
    }
}

/// A folder for the files of one check at a time.
pub struct Scratch {
    folder: TempDir,
}

impl Scratch {
    pub fn new() -> Scratch {
        Scratch {
            folder: TempDir::new().unwrap(),
        }
    }

    pub fn write(&self, model: &[u8], certificate: &[u8], requirements: Option<&[u8]>) -> Files {
        let file = |name: &str, contents: &[u8]| {
            let path = self.folder.path().join(name);
            fs::write(&path, contents).unwrap();
            path
        };
        Files {
            model: file("model.bvass", model),
            certificate: file("model.cert", certificate),
            requirements: requirements.map(|contents| file("model.require", contents)),
        }
    }

    pub fn write_proof(&self, proof: &Proof, requirements: Option<&str>) -> Files {
        self.write(
            proof.model.to_string().as_bytes(),
            &proof.certificate.encode(),
            requirements.map(str::as_bytes),
        )
    }
}

/// Counts the outcomes of many comparisons.
#[derive(Default)]
pub struct Tally {
    outcomes: BTreeMap<Outcome, usize>,
    disagreements: usize,
}

impl Tally {
    /// A disagreement is printed, with a copy of its files, and fails [`finish`](Self::finish).
    pub fn compare(&mut self, files: &Files) -> Runs {
        let runs = files.run_both();
        if let Some(outcome) = files.outcome(&runs) {
            if outcome == Outcome::PastLimit {
                println!(
                    "past a limit: {:.100} / {:.100}",
                    runs.rust.output, runs.coq.output
                );
            }
            *self.outcomes.entry(outcome).or_default() += 1;
            return runs;
        }
        let kept = TempDir::new_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
        for path in files.arguments().into_iter().filter(|path| path.exists()) {
            fs::copy(path, kept.join(path.file_name().unwrap())).unwrap();
        }
        println!(
            "the checkers disagree on {}\nRust, {}: {:.400}Coq, {}: {:.400}",
            kept.display(),
            runs.rust.code,
            runs.rust.output,
            runs.coq.code,
            runs.coq.output
        );
        self.disagreements += 1;
        assert!(self.disagreements < MOST_DISAGREEMENTS);
        runs
    }

    pub fn count(&self, outcome: Outcome) -> usize {
        self.outcomes.get(&outcome).copied().unwrap_or(0)
    }

    pub fn total(&self) -> usize {
        self.outcomes.values().sum::<usize>() + self.disagreements
    }

    /// They always agreed, each of `expected` occurred, and limits struck at most once in a hundred.
    pub fn finish(&self, what: &str, expected: &[Outcome]) {
        println!("{} {what}: {:?}", self.total(), self.outcomes);
        assert_eq!(self.disagreements, 0);
        for &outcome in expected {
            assert!(self.count(outcome) > 0, "none was {outcome:?}");
        }
        assert!(self.count(Outcome::PastLimit) <= self.total() / 100);
    }
}

/// After so many, a test stops.
const MOST_DISAGREEMENTS: usize = 20;

/// Under `checker/coq/compare`, the extracted checker must agree on a proof that another test wrote.
#[track_caller]
pub fn second_opinion(proof: &Proof, requirements: Option<&str>) {
    if std::env::var_os(PROGRAM).is_none() {
        return;
    }
    let scratch = Scratch::new();
    let files = scratch.write_proof(proof, requirements);
    let runs = files.run_both();
    let Runs { rust, coq } = &runs;
    assert!(files.outcome(&runs).is_some(), "{rust:?}\n{coq:?}");
    assert!(rust.is_past_limit() || !coq.is_past_limit(), "{coq:?}");
}
