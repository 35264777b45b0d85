//! Files of the Model Checking Contest, beside LoLA. Every answer is compared with the listed one, and ours are verified.

use std::fs;
use std::io::Result;
use std::path::{Path, PathBuf};

use clap::Args;

use crate::lola;
use crate::measure::{Run, bvass, duration, heading};

/// The time for one file of properties.
const SECONDS: u32 = 5;
/// The time for checking its certificate.
const CHECK_SECONDS: u32 = 30;

#[derive(Args)]
pub struct Contest {
    /// For `contest`: a table with a heading, and the columns model, properties and answers
    #[arg(long = "contest", value_name = "TSV")]
    table: Option<PathBuf>,
    /// The folder in which that table's paths start [default: the table's]
    #[arg(long = "contest-files", value_name = "DIR")]
    files: Option<PathBuf>,
    /// The program LoLA 2.0: the peer for `contest`
    #[arg(long, value_name = "PROGRAM")]
    lola: Option<PathBuf>,
}

impl Contest {
    /// The table, and the folder in which its paths start.
    pub fn table_and_folder(&self) -> Option<(&Path, &Path)> {
        let table = self.table.as_deref()?;
        let folder = self.files.as_deref().or(table.parent());
        Some((table, folder.unwrap_or(Path::new("."))))
    }
}

/// A net, its properties, and the verdict on each, or `?`.
struct Row<'a> {
    model: PathBuf,
    properties: PathBuf,
    listed: Vec<&'a str>,
}

/// What one program has made of one row or of many.
#[derive(Default)]
struct Score {
    answered: usize,
    wrong: usize,
    /// Files with every property answered.
    complete: usize,
    seconds: f64,
}

/// Does nothing without a table.
pub fn run(contest: &Contest, out: &Path) -> Result<()> {
    let Some((table, folder)) = contest.table_and_folder() else {
        return Ok(());
    };
    let text = fs::read_to_string(table)?;
    let mut ours = Score::default();
    let mut theirs = Score::default();
    let mut properties = 0;
    let mut slowest_check: f64 = 0.0;

    heading("not all answered | bvass | LoLA");
    for line in text.lines().skip(1) {
        let row = Row::parse(line, folder);
        properties += row.listed.len();
        let (own, check_seconds) = row.by_bvass(&out.join("contest.cert"))?;
        assert_eq!(own.wrong, 0, "a wrong answer on {line}");
        slowest_check = slowest_check.max(check_seconds);
        let by_lola = |program| row.by_lola(program, out);
        let peer = contest.lola.as_deref().map(by_lola).transpose()?;
        if own.complete == 0 {
            let name = line.split(['/', '\t']).next().unwrap_or_default();
            let count = |peer: &Score| peer.answered.to_string();
            let peer = peer.as_ref().map_or("-".to_owned(), count);
            println!("| {name} | {} | {peer} |", own.answered);
        }
        ours.add(&own);
        theirs.add(&peer.unwrap_or_default());
    }

    heading("by | answered | wrong | files with all answered | total | slowest check");
    ours.print("bvass", properties, &duration(slowest_check));
    if contest.lola.is_some() {
        theirs.print("LoLA", properties, "-");
    }
    Ok(())
}

impl<'a> Row<'a> {
    fn parse(line: &'a str, folder: &Path) -> Row<'a> {
        let [model, properties, answers, ..] = Vec::from_iter(line.split('\t'))[..] else {
            panic!("fewer than three columns in {line}");
        };
        Row {
            model: folder.join(model),
            properties: folder.join(properties),
            listed: answers.split(',').collect(),
        }
    }

    /// With the seconds that the check of the certificate took.
    fn by_bvass(&self, certificate: &Path) -> Result<(Score, f64)> {
        let properties = self.properties.to_string_lossy();
        let certificate = certificate.to_string_lossy();
        let timeout = format!("--timeout={SECONDS}");
        let asked = [
            "--properties",
            &properties,
            "--cert",
            &certificate,
            &timeout,
        ];
        let run = bvass("query", &self.model, &asked)?;
        let score = self.score(&verdicts(&run), run.seconds);
        if score.answered == 0 {
            return Ok((score, 0.0));
        }
        let timeout = format!("--timeout={CHECK_SECONDS}");
        let checked = [
            &certificate,
            "--closure=witness",
            &timeout,
            "--properties",
            &properties,
        ];
        let check = bvass("check", &self.model, &checked)?;
        // A valid certificate gets a line for each property, even if it does not prove them all.
        let mut proved = verdicts(&check);
        proved.drain(..proved.len().saturating_sub(self.listed.len()));
        assert_eq!(proved, verdicts(&run), "{properties} is not verified");
        Ok((score, check.seconds))
    }

    fn by_lola(&self, program: &Path, out: &Path) -> Result<Score> {
        let run = lola::run(program, &self.model, &self.properties, SECONDS, out)?;
        Ok(self.score(&run.verdicts, run.seconds))
    }

    fn score(&self, verdicts: &[Option<String>], seconds: f64) -> Score {
        let mut score = Score {
            seconds,
            ..Score::default()
        };
        for (verdict, &listed) in verdicts.iter().zip(&self.listed) {
            if let Some(verdict) = verdict {
                score.answered += 1;
                score.wrong += usize::from(listed != "?" && verdict != listed);
            }
        }
        score.complete = usize::from(score.answered == self.listed.len());
        score
    }
}

/// The third word of each line that `bvass query --properties` has printed, unless it says that there is none.
pub fn verdicts(run: &Run) -> Vec<Option<String>> {
    let verdict = |line: &str| {
        let word = line.split(' ').nth(2)?;
        (word != "CANNOT_COMPUTE").then(|| word.to_owned())
    };
    run.output.lines().map(verdict).collect()
}

impl Score {
    fn add(&mut self, other: &Score) {
        self.answered += other.answered;
        self.wrong += other.wrong;
        self.complete += other.complete;
        self.seconds += other.seconds;
    }

    fn print(&self, name: &str, properties: usize, check: &str) {
        println!(
            "| {name} | {} of {properties} | {} | {} | {} | {check} |",
            self.answered,
            self.wrong,
            self.complete,
            duration(self.seconds)
        );
    }
}
