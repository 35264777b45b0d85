//! What each engine wins: a fixed mix of inputs, with each engine left out in turn.

use std::collections::BTreeMap;
use std::io::Result;
use std::path::Path;

use fastrand::Rng;
use serde::Deserialize;

use crate::Settings;
use crate::measure::{BVASS, duration, heading};
use crate::mix::{self, Input, Task};

const TIMEOUT: &str = "--timeout=2";

/// An entry of the key `statistics`.
#[derive(Deserialize)]
struct Statistics {
    engine: String,
    seconds: f64,
    ticks: u64,
    answers: usize,
}

#[derive(Default, Deserialize)]
struct Measured {
    statistics: Vec<Statistics>,
    #[serde(skip)]
    seconds: f64,
    #[serde(skip)]
    answers: usize,
}

/// The sums for one engine, over the inputs on which it starts.
#[derive(Default)]
struct Effect {
    inputs: usize,
    first: usize,
    busy: f64,
    /// The answers that are lost without it, for each kind of input.
    lost: BTreeMap<&'static str, usize>,
    gained: usize,
    seconds_with: f64,
    seconds_without: f64,
}

pub fn run(settings: &Settings) -> Result<()> {
    let mut groups = mix::drawn(settings)?;
    for mut group in mix::listed(settings)? {
        Rng::with_seed(settings.seed).shuffle(&mut group.inputs);
        group.inputs.truncate(settings.count as usize);
        groups.push(group);
    }
    if !settings.kinds.is_empty() {
        groups.retain(|group| settings.kinds.iter().any(|word| group.name.contains(word)));
    }
    let mut effects = BTreeMap::new();
    heading("kind of input | inputs | answers | total");
    for group in &groups {
        let mut answers = 0;
        let mut seconds = 0.0;
        for input in &group.inputs {
            let whole = measure(input, &[], settings)?;
            leave_each_out(input, group.name, &whole, &mut effects, settings)?;
            answers += whole.answers;
            seconds += whole.seconds;
        }
        let inputs = group.inputs.len();
        println!(
            "| {} | {inputs} | {answers} | {} |",
            group.name,
            duration(seconds)
        );
    }
    print_effects(&effects);
    Ok(())
}

/// A run of these `engines`, or of all. An input that is refused has no statistics.
fn measure(input: &Input, engines: &[&str], settings: &Settings) -> Result<Measured> {
    let selection = format!("--engines={}", engines.join(","));
    let mut flags = vec!["--json", "--stats", TIMEOUT];
    flags.extend((!engines.is_empty()).then_some(selection.as_str()));
    let run = input.run(Path::new(BVASS), &flags, settings)?;
    let mut measured: Measured = serde_json::from_str(&run.output).unwrap_or_default();
    measured.seconds = run.seconds;
    measured.answers = match input.task {
        // The engines answer many questions on the way to a verdict, and it needs only some of them.
        Task::Soundness => usize::from(matches!(run.code, Some(0 | 1))),
        _ => measured.statistics.iter().map(|each| each.answers).sum(),
    };
    Ok(measured)
}

/// An engine that has taken no tick in the `whole` portfolio cannot matter, and is passed over.
fn leave_each_out(
    input: &Input,
    kind: &'static str,
    whole: &Measured,
    effects: &mut BTreeMap<String, Effect>,
    settings: &Settings,
) -> Result<()> {
    let is_chosen = |engine| settings.leave_out.is_empty() || settings.leave_out.contains(engine);
    let started = whole.statistics.iter().filter(|each| each.ticks > 0);
    for left_out in started.filter(|each| is_chosen(&each.engine)) {
        let names = whole.statistics.iter().map(|each| each.engine.as_str());
        let others = Vec::from_iter(names.filter(|&name| name != left_out.engine));
        let without = measure(input, &others, settings)?;
        let effect = effects.entry(left_out.engine.clone()).or_default();
        effect.inputs += 1;
        effect.first += left_out.answers;
        effect.busy += left_out.seconds;
        effect.seconds_with += whole.seconds;
        effect.seconds_without += without.seconds;
        effect.gained += without.answers.saturating_sub(whole.answers);
        let lost = whole.answers.saturating_sub(without.answers);
        if lost > 0 {
            *effect.lost.entry(kind).or_default() += lost;
            eprintln!("without {}, {lost} lost: {input}", left_out.engine);
        }
    }
    Ok(())
}

fn print_effects(effects: &BTreeMap<String, Effect>) {
    heading(
        "engine | starts on | first on | busy | lost without it | gained | time without it | lost on",
    );
    for (engine, effect) in effects {
        let lost: usize = effect.lost.values().sum();
        let kinds = effect
            .lost
            .iter()
            .map(|(kind, lost)| format!("{kind} ({lost})"));
        println!(
            "| {engine} | {} | {} | {} | {lost} | {} | {:+.1} s | {} |",
            effect.inputs,
            effect.first,
            duration(effect.busy),
            effect.gained,
            effect.seconds_without - effect.seconds_with,
            Vec::from_iter(kinds).join(", ")
        );
    }
}
