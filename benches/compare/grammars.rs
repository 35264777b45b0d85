//! Questions about grammars, listed in a collection or drawn: their answers, both checks, and z3 on the Parikh formula.

use std::io::Result;
use std::path::{Path, PathBuf};

use bvass_certificate::{Limits, Model, Query, smt_integer, smt_join};
use fastrand::Rng;

use crate::measure::{Run, SUMMARY, bvass, heading, ratio, summary, z3};
use crate::mix::{Input, Task, questions};
use crate::{Settings, families};

/// Seconds for one question, and for the peer.
const LIMIT: u32 = 5;

pub fn run(settings: &Settings) -> Result<()> {
    let rows = match &settings.corpus {
        Some(corpus) => questions(&corpus.join("grammars"), "questions.tsv")?,
        None => drawn(settings)?,
    };
    let certificate = settings.out.join("mix.cert");
    let file = certificate.to_string_lossy();
    let limit = format!("--timeout={LIMIT}");
    let [mut sets, mut queries, mut witnesses, mut checks, mut peers] =
        [(); 5].map(|()| Vec::new());
    for (model, task) in rows {
        let input = Input { model, task };
        let run = input.run(Path::new(crate::measure::BVASS), &[&limit], settings)?;
        if run.succeeded() {
            witnesses.push(bvass(
                "check",
                &input.model,
                &[&file, &limit, "--closure=witness"],
            )?);
            checks.push(bvass("check", &input.model, &[&file, &limit])?);
        } else {
            println!("No answer about {}", input.model.display());
        }
        let Task::Query(query) = &input.task else {
            sets.push(run);
            continue;
        };
        let peer = peer(&input.model, query, &settings.out.join("parikh.smt2"))?;
        let differ = peer.succeeded() && run.succeeded() && peer.first_line() != run.first_line();
        assert!(!differ, "z3 differs on {input}");
        peers.push(peer);
        queries.push(run);
    }
    let is_rejected = witnesses.iter().chain(&checks).any(Run::is_rejection);
    assert!(!is_rejected, "a certificate was rejected");

    heading(&format!("grammars ({LIMIT} s) | {SUMMARY}"));
    for (name, runs) in [
        ("all rows", Vec::from_iter(sets.iter().chain(&queries))),
        ("witness check", witnesses.iter().collect()),
        ("default check", checks.iter().collect()),
        ("sets", sets.iter().collect()),
        ("queries", queries.iter().collect()),
        ("queries, by the peer", peers.iter().collect()),
    ] {
        if !runs.is_empty() {
            println!("| {name} | {} |", summary(&runs));
        }
    }
    println!(
        "\nThe peer's time against ours: {}",
        ratio(peers.iter().zip(&queries))
    );
    Ok(())
}

/// Each grammar with one query. Every second query asks for few tokens.
fn drawn(settings: &Settings) -> Result<Vec<(PathBuf, Task)>> {
    let rng = &mut Rng::with_seed(settings.seed);
    let mut rows = Vec::new();
    for number in 0..settings.count {
        let model = settings.out.join(format!("grammar-{number:03}.bvass"));
        std::fs::write(&model, families::grammar(rng))?;
        let query = match number % 2 {
            0 => families::query(rng, 4),
            _ => families::few_tokens(rng),
        };
        rows.push((model, Task::Query(query)));
    }
    Ok(rows)
}

fn peer(model: &Path, query: &str, file: &Path) -> Result<Run> {
    let limits = Limits::default();
    let model = Model::parse(&std::fs::read_to_string(model)?, &limits).expect("bvass has read it");
    let query = Query::parse(query, &model, &limits).expect("bvass has read it");
    std::fs::write(file, parikh_formula(&model, &query))?;
    z3(file, &[], LIMIT, ["reachable", "unreachable"])
}

/// The formula of Verma, Seidl and Schwentick: the state equation, and a distance from the root for each used state.
fn parikh_formula(model: &Model, query: &Query) -> String {
    let root = query
        .state
        .expect("a question about a grammar names its start symbol");
    let states = model.states().len();
    let sum = |terms: Vec<String>| smt_join("+", "0", terms);
    let [mut made, mut used, mut parents] = [(); 3].map(|()| vec![Vec::new(); states]);
    let mut tokens = vec![Vec::new(); model.counters().len()];
    let mut script = String::new();
    for (number, rule) in model.rules().iter().enumerate() {
        let count = format!("n{number}");
        script += &format!("(declare-const {count} Int)(assert (>= {count} 0))\n");
        made[rule.output].push(count.clone());
        for &input in &rule.inputs {
            used[input].push(count.clone());
            parents[input].push(format!("(and (> {count} 0) (< d{} d{input}))", rule.output));
        }
        for (counter, change) in rule.displacement.entries() {
            tokens[*counter].push(format!("(* {} {count})", smt_integer(change)));
        }
    }
    used[root].push("1".to_owned());
    parents[root].push("true".to_owned());
    script.extend((0..states).map(|state| format!("(declare-const d{state} Int)\n")));
    for ((made, used), parents) in made.into_iter().zip(used).zip(parents) {
        let (made, hangs) = (sum(made), smt_join("or", "false", parents));
        script += &format!(
            "(assert (= {made} {}))(assert (or (= {made} 0) {hangs}))\n",
            sum(used)
        );
    }
    for (counter, terms) in tokens.into_iter().enumerate() {
        script += &format!("(define-fun x{counter} () Int {})\n", sum(terms));
    }
    script + &format!("(assert {})\n(check-sat)\n", query.formula.to_smt())
}
