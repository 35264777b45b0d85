//! This build against another, input by input, so that both meet the same load on the machine.

use std::io::Result;
use std::path::Path;

use crate::Settings;
use crate::measure::{BVASS, Run, duration, heading};
use crate::mix::{self, Input, Task};

const TIMEOUT: &str = "--timeout=5";

/// What one build has made of many inputs. A run that reaches the limit counts with all its time.
#[derive(Default)]
struct Total {
    answers: usize,
    seconds: f64,
}

pub fn run(settings: &Settings, baseline: &Path) -> Result<()> {
    heading(
        "kind of input | inputs | answers of the baseline | ours | total of the baseline | ours",
    );
    for group in mix::drawn(settings)?
        .into_iter()
        .chain(mix::listed(settings)?)
    {
        let mut totals = [Total::default(), Total::default()];
        for input in &group.inputs {
            let mut both = Vec::new();
            for (program, total) in [baseline, Path::new(BVASS)].into_iter().zip(&mut totals) {
                let run = input.run(program, &[TIMEOUT], settings)?;
                let verdicts = verdicts(input, &run);
                total.answers += verdicts.iter().flatten().count();
                total.seconds += run.seconds;
                both.push(verdicts);
            }
            compare(input, &both[0], &both[1]);
        }
        let [theirs, ours] = totals;
        println!(
            "| {} | {} | {} | {} | {} | {} |",
            group.name,
            group.inputs.len(),
            theirs.answers,
            ours.answers,
            duration(theirs.seconds),
            duration(ours.seconds)
        );
    }
    Ok(())
}

/// For each question of `input`, the answer in words that every build uses. A set may be written in many ways.
fn verdicts(input: &Input, run: &Run) -> Vec<Option<String>> {
    let verdict = match input.task {
        Task::Properties(_) => return property_verdicts(run),
        // An unsound net has the exit code 1.
        Task::Soundness => {
            return vec![matches!(run.code, Some(0 | 1)).then(|| run.first_line().to_owned())];
        }
        Task::Solve => "solved",
        Task::Bounds => &run.output,
        Task::Query(_) | Task::Always(_) | Task::OwnTarget => run.first_line(),
    };
    vec![run.succeeded().then(|| verdict.to_owned())]
}

fn compare(input: &Input, theirs: &[Option<String>], ours: &[Option<String>]) {
    for pair in theirs.iter().zip(ours) {
        match pair {
            (Some(theirs), Some(ours)) => assert_eq!(theirs, ours, "{input}"),
            (Some(_), None) => eprintln!("lost: {input}"),
            (None, _) => {}
        }
    }
}

/// The third word of each line that `bvass query --properties` has printed, unless it says that there is none.
fn property_verdicts(run: &Run) -> Vec<Option<String>> {
    let verdict = |line: &str| {
        let word = line.split(' ').nth(2)?;
        (word != "CANNOT_COMPUTE").then(|| word.to_owned())
    };
    run.output.lines().map(verdict).collect()
}
