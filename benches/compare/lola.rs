//! LoLA 2.0 as a peer. It gets our reading of a net and its properties, in its own languages.

use std::fs::{self, File};
use std::io::{Error, Result};
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use bvass::net::{Format, Net, Reading};
use bvass::{BigInt, Limits, Linear, Model, Question, Vector};
use bvass_certificate::{Node, Quantity, Query};
use num_traits::Signed;

/// LoLA can hang while it handles its own time limit, so it is killed this many seconds later.
const GRACE: u32 = 1;

pub struct Run {
    /// For each property, in the contest's words. It ends where LoLA has stopped.
    pub verdicts: Vec<Option<String>>,
    /// Without the translation.
    pub seconds: f64,
}

/// Runs LoLA with its default searches. It shares `seconds` out among the properties.
pub fn run(program: &Path, net: &Path, properties: &Path, seconds: u32, out: &Path) -> Result<Run> {
    let limits = Limits::default();
    let format = Format::of(net).unwrap_or(Format::Pnml);
    let net = Net::parse(&fs::read(net)?, format, &limits).map_err(Error::other)?;
    let model = bvass::parse(&net.to_model_text()).map_err(Error::other)?;
    let mut readings = Vec::new();
    let properties = net.properties(&fs::read(properties)?, &limits);
    for property in properties.map_err(Error::other)? {
        readings.push(property.reading.map_err(Error::other)?);
    }
    let tasks = readings.iter().map(|reading| task(&model, reading));
    let tasks = tasks.collect::<Result<Vec<String>>>()?;
    fs::write(out.join("net.lola"), show_net(&model))?;
    fs::write(out.join("net.task"), tasks.join(" :\n"))?;

    let started = Instant::now();
    let log = log_of(program, seconds, out)?;
    Ok(Run {
        seconds: started.elapsed().as_secs_f64(),
        verdicts: verdicts(&log, &readings),
    })
}

/// Runs LoLA on the net and the task in `out`, and returns what it reports.
fn log_of(program: &Path, seconds: u32, out: &Path) -> Result<String> {
    let log = out.join("lola.log");
    // `timeout` ends the whole process group, and with it the children that LoLA forks.
    Command::new("timeout")
        .args(["--signal=KILL", &(seconds + GRACE).to_string()])
        .arg(fs::canonicalize(program)?)
        .current_dir(out)
        // Without `--nolog` it sends statistics to its authors.
        .args(["net.lola", "--formula=net.task", "--nolog"])
        .arg(format!("--timelimit={seconds}"))
        // Without this, one hard property takes the time of all that follow.
        .arg("--localtimelimit=0")
        .stderr(File::create(&log)?)
        .status()?;
    fs::read_to_string(log)
}

/// The verdicts in the summary of `log`, or else in its last preliminary result.
fn verdicts(log: &str, readings: &[Reading]) -> Vec<Option<String>> {
    let summary = log.rsplit_once("summary:");
    let so_far = summary.or_else(|| log.rsplit_once("preliminary result:"));
    let words = so_far.and_then(|(_, rest)| rest.lines().next());
    let words = words.unwrap_or_default().split_whitespace();
    let verdicts = words.zip(readings).map(|(word, reading)| match word {
        "yes" | "no" => Some(reading.truth(word == "yes").to_owned()),
        _ => word.parse::<u64>().ok().map(|bound| bound.to_string()),
    });
    verdicts.collect()
}

/// The net that `model` is the translation of. It has one initial marking.
fn show_net(model: &Model) -> String {
    let places = (0..model.counters().len()).map(|place| format!("p{place}"));
    let mut text = format!("PLACE {};\n", Vec::from_iter(places).join(", "));
    let mut rules = model.rules().iter().enumerate();
    while let Some((number, rule)) = rules.next() {
        if rule.inputs.is_empty() {
            text += &format!(
                "MARKING {};\n",
                arcs(&rule.displacement, BigInt::is_positive)
            );
            continue;
        }
        // A transition that leaves the markings' state gives its tokens by the next rule.
        let second = (rule.inputs != [rule.output]).then(|| rules.next());
        let giving = second.flatten().map_or(rule, |(_, second)| second);
        text += &format!(
            "TRANSITION t{number} CONSUME {}; PRODUCE {};\n",
            arcs(&rule.displacement, BigInt::is_negative),
            arcs(&giving.displacement, BigInt::is_positive)
        );
    }
    text
}

/// The entries of `vector` that have this `sign`, as places with weights.
fn arcs(vector: &Vector, sign: fn(&BigInt) -> bool) -> String {
    let entries = vector.entries().iter().filter(|(_, value)| sign(value));
    let arcs = entries.map(|(place, value)| format!("p{place}: {}", value.abs()));
    Vec::from_iter(arcs).join(", ")
}

fn task(model: &Model, reading: &Reading) -> Result<String> {
    let limits = Limits::default();
    match &reading.question {
        Question::Reachable(text) => {
            let query = Query::parse(text, model, &limits).map_err(Error::other)?;
            Ok(format!("EF ({})", condition(&query)))
        }
        Question::Maximum(text) => {
            let quantity = Quantity::parse(text, model, &limits).map_err(Error::other)?;
            Ok(format!(
                "MAX({})",
                side(&quantity.term, BigInt::is_positive)
            ))
        }
        _ => Err(Error::other("LoLA is not asked this kind of property")),
    }
}

fn condition(query: &Query) -> String {
    let atoms = Vec::from_iter(query.formula.atoms());
    // Each node has one user, which takes its text.
    let mut texts: Vec<String> = Vec::new();
    for node in query.formula.nodes() {
        let mut take = |node: usize| std::mem::take(&mut texts[node]);
        let text = match *node {
            Node::Constant(value) => value.to_string().to_uppercase(),
            Node::Atom(atom) => {
                let more = side(atoms[atom], BigInt::is_positive);
                let less = side(atoms[atom], BigInt::is_negative);
                format!("({more} >= {less})")
            }
            Node::Not(a) => format!("(NOT {})", take(a)),
            Node::And(a, b) => format!("({} AND {})", take(a), take(b)),
            Node::Or(a, b) => format!("({} OR {})", take(a), take(b)),
        };
        texts.push(text);
    }
    texts.pop().unwrap_or_default()
}

/// The parts of `term` that have this `sign`, without it.
fn side(term: &Linear, sign: fn(&BigInt) -> bool) -> String {
    let mut parts = Vec::new();
    for (place, factor) in term.coefficients.entries() {
        if sign(factor) {
            parts.push(format!("{} * p{place}", factor.abs()));
        }
    }
    if sign(&term.constant) {
        parts.push(term.constant.abs().to_string());
    }
    if parts.is_empty() {
        return "0".to_owned();
    }
    parts.join(" + ")
}
