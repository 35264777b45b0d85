//! Questions asked of bvass and of z3. Our answers are verified, and compared with the listed ones and z3's.

use std::io::Result;
use std::path::{Path, PathBuf};

use crate::Settings;
use crate::measure::{Run, SUMMARY, bvass, duration, each, heading, peer, ratio, summary};

/// A model or net, and what is asked about it.
pub struct Row {
    pub model: PathBuf,
    /// What follows the model on our command line.
    pub ours: Vec<String>,
    /// The query for the peer, if the row is a single one. It is empty for a net's own target.
    pub theirs: Option<Vec<String>>,
    /// The answers that its collection gives.
    pub listed: Option<String>,
    pub kind: String,
}

impl Row {
    pub fn query(model: PathBuf, query: String, kind: &str) -> Row {
        Row {
            model,
            ours: vec![query.clone()],
            theirs: Some(vec![query]),
            listed: None,
            kind: kind.to_owned(),
        }
    }

    pub fn is_among(&self, kinds: &[&str]) -> bool {
        kinds.contains(&self.kind.as_str())
    }

    /// The timed run, which writes no certificate. If it answers, a second run writes one to be checked.
    fn by_bvass(&self, certificate: &Path, seconds: u32) -> Result<Run> {
        let model = &self.model;
        let asked = Vec::from_iter(self.ours.iter().map(String::as_str));
        let query = |options: &[&str]| bvass("query", model, &[&asked[..], options].concat());
        let mut run = query(&["--timeout", &seconds.to_string()])?;
        match &self.listed {
            // The list may itself leave a property open, and the exit code is then not 0.
            Some(listed) if *listed == answers(&run) => run.code = Some(0),
            Some(_) => assert!(!run.succeeded(), "{model:?} {asked:?} is not as listed"),
            None => {}
        }
        if run.succeeded() {
            let file = certificate.to_string_lossy();
            query(&["--timeout", "60", "--cert", &file])?;
            // Without an exact set, the invariant may be one that only z3 can check.
            let closure = if self.kind == "beyond" {
                "both"
            } else {
                "witness"
            };
            let check = bvass("check", model, &[&file, "--closure", closure])?;
            assert!(check.succeeded(), "{model:?} {asked:?} is not verified");
        }
        Ok(run)
    }

    /// The peer's run, if it is asked. Its clauses go to `file`.
    fn by_peer(&self, file: &Path, seconds: u32) -> Result<Option<Run>> {
        let Some(query) = &self.theirs else {
            return Ok(None);
        };
        let query = Vec::from_iter(query.iter().map(String::as_str));
        peer(&self.model, &query, file, seconds).map(Some)
    }
}

/// The answers of a run, as the collections list them.
fn answers(run: &Run) -> String {
    let lines = run
        .output
        .lines()
        .filter(|line| line.starts_with("FORMULA "));
    let verdicts = Vec::from_iter(lines.filter_map(|line| line.split(' ').nth(2)));
    if verdicts.is_empty() {
        run.first_line().to_owned()
    } else {
        verdicts.join(",").replace("CANNOT_COMPUTE", "?")
    }
}

/// What both programs have made of one row.
pub struct Runs<'a> {
    pub row: &'a Row,
    pub ours: Run,
    pub theirs: Option<Run>,
}

impl Runs<'_> {
    /// The peer's run, if it has an answer.
    fn peer_answer(&self) -> Option<&Run> {
        self.theirs.as_ref().filter(|run| run.succeeded())
    }

    /// A verdict on a property is in other words than the peer's answer, and is not compared.
    fn disagree(&self) -> bool {
        let is_comparable = self.ours.succeeded() && !self.ours.output.starts_with("FORMULA");
        let differs = |theirs: &Run| theirs.first_line() != self.ours.first_line();
        is_comparable && self.peer_answer().is_some_and(differs)
    }
}

/// Runs `rows` with `seconds` for each program, and prints a summary for each of `groups` of kinds.
pub fn compare<'a>(
    settings: &Settings,
    rows: &'a [Row],
    seconds: u32,
    groups: &[&[&str]],
) -> Result<Vec<Runs<'a>>> {
    let certificate = settings.out.join("answer.cert");
    let ours = rows.iter().map(|row| row.by_bvass(&certificate, seconds));
    let ours = ours.collect::<Result<Vec<Run>>>()?;
    let theirs = each(rows.len(), settings.jobs, |number| {
        rows[number].by_peer(&settings.out.join(format!("{number}.smt2")), seconds)
    })?;
    let both = rows.iter().zip(ours).zip(theirs);
    let compared = Vec::from_iter(both.map(|((row, ours), theirs)| Runs { row, ours, theirs }));
    assert!(!compared.iter().any(Runs::disagree), "the peer disagrees");

    heading(&format!("rows | by | {SUMMARY} | peer's time against ours"));
    for kinds in groups {
        print_group(&compared, kinds, seconds);
    }
    print_slow(&compared);
    Ok(compared)
}

fn print_group(compared: &[Runs], kinds: &[&str], seconds: u32) {
    let chosen = Vec::from_iter(compared.iter().filter(|runs| runs.row.is_among(kinds)));
    if chosen.is_empty() {
        return;
    }
    let name = kinds.join(", ");
    let ours = Vec::from_iter(chosen.iter().map(|runs| &runs.ours));
    println!("| {name} | bvass ({seconds} s) | {} | |", summary(&ours));
    let theirs = Vec::from_iter(chosen.iter().filter_map(|runs| runs.theirs.as_ref()));
    let pairs = chosen
        .iter()
        .filter_map(|runs| Some((runs.theirs.as_ref()?, &runs.ours)));
    println!(
        "| {name} | peer ({seconds} s) | {} | {} |",
        summary(&theirs),
        ratio(pairs)
    );
}

fn print_slow(compared: &[Runs]) {
    heading("over 1 s, or slower than the peer | bvass | peer");
    let cell = |run: Option<&Run>| match run {
        Some(run) if run.succeeded() => duration(run.seconds),
        _ => "no answer".to_owned(),
    };
    for runs in compared {
        let ours = &runs.ours;
        let theirs = runs.peer_answer();
        let is_beaten = theirs.is_some_and(|theirs| theirs.seconds < ours.seconds);
        if ours.seconds > 1.0 || is_beaten {
            let name = runs.row.model.file_name().unwrap_or_default().display();
            println!("| {name} | {} | {} |", cell(Some(ours)), cell(theirs));
        }
    }
}
