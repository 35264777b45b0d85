//! Instances of the Model Checking Contest, beside TAPAAL. Every answer is compared with the contest's consensus, and
//! ours count only if their certificate verifies.

use std::io::Result;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::examination::{Examination, Verdicts};
use crate::measure::{Run, bvass, duration, heading};
use crate::tapaal;

/// The time for one file of properties.
const SECONDS: u32 = 5;
/// The time for checking its certificate.
const CHECK_SECONDS: u32 = 30;

#[derive(Args)]
pub struct Contest {
    /// For `contest`: a folder with a subfolder for each instance, as the contest's archives unpack
    #[arg(long, value_name = "DIR", requires = "consensus")]
    instances: Option<PathBuf>,
    /// A folder with the consensus on each instance and examination, as INSTANCE-RC.out and so on
    #[arg(long, value_name = "DIR")]
    consensus: Option<PathBuf>,
    /// The examinations for `contest` [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    examinations: Vec<Examination>,
    /// TAPAAL's engine verifypn: the peer for `contest`
    #[arg(long, value_name = "PROGRAM")]
    tapaal: Option<PathBuf>,
}

/// A net, its properties, and the consensus on each.
struct Task {
    name: String,
    model: PathBuf,
    properties: PathBuf,
    consensus: Verdicts,
}

/// What one program has made of one task or of many.
#[derive(Default)]
struct Score {
    properties: usize,
    answered: usize,
    /// Answers that differ from the consensus.
    differing: usize,
    seconds: f64,
    mebibytes: u64,
    slowest_check: f64,
    /// The certificates that pass the witness check, and those of them that also pass the default check in time.
    certificates: usize,
    confirmed: usize,
}

/// Does nothing without instances.
pub fn run(contest: &Contest, out: &Path) -> Result<()> {
    let (Some(instances), Some(consensus)) = (&contest.instances, &contest.consensus) else {
        return Ok(());
    };
    let folders = instances.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut folders = folders.collect::<Result<Vec<PathBuf>>>()?;
    folders.sort();
    let is_wanted =
        |it: &Examination| contest.examinations.is_empty() || contest.examinations.contains(it);

    let mut rows = Vec::new();
    heading("not all answered | examination | bvass | TAPAAL");
    for examination in Examination::all().filter(is_wanted) {
        let mut ours = Score::default();
        let mut theirs = Score::default();
        for folder in &folders {
            let name = folder.file_name().unwrap_or_default().to_string_lossy();
            let properties = examination.properties(folder, out)?;
            let task = Task {
                consensus: examination.consensus(consensus, &name, &properties)?,
                name: name.into_owned(),
                model: folder.join("model.pnml"),
                properties,
            };
            let own = task.by_bvass(&out.join("contest.cert"))?;
            let by_tapaal = |program| task.by_tapaal(program, examination, out);
            let peer = contest.tapaal.as_deref().map(by_tapaal).transpose()?;
            if own.answered < own.properties {
                let peer = peer
                    .as_ref()
                    .map_or("-".to_owned(), |it| it.answered.to_string());
                let title = examination.title();
                println!("| {} | {title} | {} | {peer} |", task.name, own.answered);
            }
            ours.add(&own);
            theirs.add(&peer.unwrap_or_default());
        }
        let check = duration(ours.slowest_check);
        let confirmed = format!("{} of {}", ours.confirmed, ours.certificates);
        let extras = format!("{} MiB | {check} | {confirmed}", ours.mebibytes);
        rows.push(format!(
            "| {} | bvass | {ours} | {extras} |",
            examination.title()
        ));
        if contest.tapaal.is_some() {
            rows.push(format!("| | TAPAAL | {theirs} | - | - | - |"));
        }
    }
    heading(
        "examination | by | answered | against the consensus | total | peak memory | slowest witness check | default check",
    );
    println!("{}", rows.join("\n"));
    Ok(())
}

impl Task {
    fn by_bvass(&self, certificate: &Path) -> Result<Score> {
        let properties = format!("--properties={}", self.properties.display());
        let certificate = certificate.to_string_lossy();
        let timeout = format!("--timeout={SECONDS}");
        let run = bvass(
            "query",
            &self.model,
            &[&properties, "--cert", &certificate, &timeout],
        )?;
        let claimed = Examination::verdicts(&run.output);
        if claimed.is_empty() {
            return Ok(self.score_of(&run, &claimed));
        }
        let timeout = format!("--timeout={CHECK_SECONDS}");
        let check = |closure: &str| {
            let arguments = [&*certificate, closure, &timeout, &properties];
            bvass("check", &self.model, &arguments)
        };
        let by_witnesses = check("--closure=witness")?;
        // A valid certificate gets a line for each property, even if it does not prove them all.
        let proved = Examination::verdicts(&by_witnesses.output);
        if proved != claimed {
            eprintln!("{}: {properties} is not verified in time", self.name);
            return Ok(self.score_of(&run, &proved));
        }
        let is_confirmed = Examination::verdicts(&check("--closure=both")?.output) == claimed;
        if !is_confirmed {
            eprintln!(
                "{}: {properties} does not pass the default check in time",
                self.name
            );
        }
        Ok(Score {
            slowest_check: by_witnesses.seconds,
            certificates: 1,
            confirmed: is_confirmed.into(),
            ..self.score_of(&run, &proved)
        })
    }

    fn score_of(&self, run: &Run, proved: &Verdicts) -> Score {
        Score {
            mebibytes: run.mebibytes,
            ..self.score("bvass", proved, run.seconds)
        }
    }

    fn by_tapaal(&self, program: &Path, examination: Examination, out: &Path) -> Result<Score> {
        let job = tapaal::Job {
            model: &self.model,
            properties: &self.properties,
            examination,
        };
        let (verdicts, seconds) = tapaal::run(program, &job, SECONDS, out)?;
        Ok(self.score("TAPAAL", &verdicts, seconds))
    }

    /// Also reports each verdict that differs from the consensus, which is not always right.
    fn score(&self, program: &str, verdicts: &Verdicts, seconds: f64) -> Score {
        let mut differing = 0;
        for (id, verdict) in verdicts {
            let agreed = &self.consensus[id];
            if agreed != "?" && agreed != verdict {
                eprintln!(
                    "{}: {program} says {verdict} to {id}, and the consensus {agreed}",
                    self.name
                );
                differing += 1;
            }
        }
        Score {
            properties: self.consensus.len(),
            answered: verdicts.len(),
            differing,
            seconds,
            ..Score::default()
        }
    }
}

impl Score {
    fn add(&mut self, other: &Score) {
        self.properties += other.properties;
        self.answered += other.answered;
        self.differing += other.differing;
        self.seconds += other.seconds;
        self.certificates += other.certificates;
        self.confirmed += other.confirmed;
        self.mebibytes = self.mebibytes.max(other.mebibytes);
        self.slowest_check = self.slowest_check.max(other.slowest_check);
    }
}

impl std::fmt::Display for Score {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Score {
            properties,
            answered,
            differing,
            ..
        } = self;
        write!(
            f,
            "{answered} of {properties} | {differing} | {}",
            duration(self.seconds)
        )
    }
}
