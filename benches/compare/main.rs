//! The benchmark: whole processes, side by side with other programs. It prints Markdown tables.

mod ablation;
mod baseline;
mod bounds;
mod cactus;
mod constants;
mod contest;
mod examination;
mod families;
mod generate;
mod grammars;
mod linear_sets;
mod measure;
mod mix;
mod models;
mod questions;
mod recursive;
mod scaling;
mod side_by_side;
mod tapaal;
mod workflows;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

/// The most models of each tenfold kind, since many of them take all their time.
const MOST_TENFOLD: u64 = 20;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// `auto` and the witness check
    Solve,
    /// `paper` and `pruned`
    Strategies,
    /// The default check, with z3
    Z3,
    /// Ten times the states, and ten times the displacements
    Tenfold,
    /// Point queries, beside the peer
    Queries,
    /// Chains, rings and finite sets
    Scaling,
    /// Nets, beside the peer
    Nets,
    /// Large constants
    Constants,
    /// The recursive programs in --programs
    Recursive,
    /// The grammars of --corpus, or drawn ones, beside z3 on the Parikh formula
    Grammars,
    /// All bounds of --count small models, against two oracles
    Bounds,
    /// Instances of the Model Checking Contest, beside TAPAAL
    Contest,
    /// Soundness of the nets in --workflows, beside Woflan
    Workflows,
    /// A mix of all kinds of input, with each engine left out in turn
    Ablation,
    /// The same kinds of input, beside the build that --baseline gives
    Baseline,
}

/// Measures bvass, its checks and its peer, and draws a cactus plot.
#[derive(Parser)]
#[command(name = "scripts/bench")]
pub struct Settings {
    /// The parts to run [default: all]
    parts: Vec<Part>,
    /// The seed of the generated models
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Generated models of each kind
    #[arg(long, default_value_t = 20)]
    count: u64,
    /// Also solve the models of this folder against its windows.json, and ask its queries.tsv in place of generated queries
    #[arg(long)]
    corpus: Option<PathBuf>,
    /// Use the nets that expected.tsv in this folder lists, in place of generated ones
    #[arg(long)]
    nets: Option<PathBuf>,
    /// A Python script that computes the reachable set of the model that it is given: the peer for large constants
    #[arg(long)]
    polyhedra: Option<PathBuf>,
    /// Another build of bvass: the peer for `baseline`
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
    /// The engines that `ablation` leaves out in turn [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    leave_out: Vec<String>,
    /// For `ablation`: only the kinds of input whose name has one of these words [default: all]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    kinds: Vec<String>,
    /// More nets for `ablation` and `baseline`: a table with a heading, and the columns model and properties
    #[arg(long = "contest", value_name = "TSV")]
    contest_table: Option<PathBuf>,
    /// The folder in which that table's paths start [default: the table's]
    #[arg(long, value_name = "DIR")]
    contest_files: Option<PathBuf>,
    #[command(flatten)]
    contest: contest::Contest,
    #[command(flatten)]
    recursive: recursive::Recursive,
    #[command(flatten)]
    workflows: workflows::Workflows,
    /// Processes at once for the single-threaded runs: paper, pruned and the peer
    #[arg(long, default_value_t = 1)]
    jobs: usize,
    /// Where models, certificates and cactus.svg go
    #[arg(long, default_value = "target/bench")]
    out: PathBuf,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

impl Settings {
    fn wants(&self, part: Part) -> bool {
        self.parts.is_empty() || self.parts.contains(&part)
    }
}

fn main() -> std::io::Result<()> {
    let settings = Settings::parse();
    let mut curves = Vec::new();
    std::fs::create_dir_all(&settings.out)?;
    let models = generate::models(&settings, &generate::KINDS, settings.count)?;
    let solving = [Part::Solve, Part::Strategies, Part::Z3];
    if solving.into_iter().any(|part| settings.wants(part)) {
        curves.push(("Models", models::run(&settings, "drawn", &models, None)?));
        if let Some(folder) = &settings.corpus {
            let windows = serde_json::from_slice(&std::fs::read(folder.join("windows.json"))?)?;
            let corpus = generate::corpus(folder)?;
            models::run(&settings, "corpus", &corpus, Some(&windows))?;
        }
    }
    if settings.wants(Part::Tenfold) {
        let count = settings.count.min(MOST_TENFOLD);
        let tenfold = generate::models(&settings, &generate::TENFOLD, count)?;
        models::run(&settings, "tenfold", &tenfold, None)?;
    }
    if settings.wants(Part::Queries) {
        curves.push(("Queries", questions::queries(&settings, &models)?));
    }
    if settings.wants(Part::Nets) {
        questions::nets(&settings)?;
    }
    if settings.wants(Part::Constants) {
        constants::run(&settings)?;
    }
    if settings.wants(Part::Recursive) {
        recursive::run(&settings.recursive, &settings.out)?;
    }
    if settings.wants(Part::Grammars) {
        grammars::run(&settings)?;
    }
    if settings.wants(Part::Bounds) {
        bounds::run(&settings)?;
    }
    if settings.wants(Part::Contest) {
        contest::run(&settings.contest, &settings.out)?;
    }
    if settings.wants(Part::Workflows) {
        workflows::run(&settings)?;
    }
    if settings.wants(Part::Scaling) {
        scaling::run(&settings)?;
    }
    if settings.wants(Part::Ablation) {
        ablation::run(&settings)?;
    }
    if let Some(program) = &settings.baseline
        && settings.wants(Part::Baseline)
    {
        baseline::run(&settings, program)?;
    }
    std::fs::write(settings.out.join("cactus.svg"), cactus::svg(&curves))
}
