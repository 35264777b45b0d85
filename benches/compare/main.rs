//! The benchmark: whole processes, side by side with z3's Horn-clause engine. It prints Markdown tables.

mod cactus;
mod constants;
mod generate;
mod measure;
mod models;
mod questions;
mod scaling;

use std::path::PathBuf;

use clap::{Parser, ValueEnum};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Part {
    /// `auto` and the witness check
    Solve,
    /// `paper` and `pruned`
    Strategies,
    /// The default check, with z3
    Z3,
    /// Point queries, beside the peer
    Queries,
    /// Chains, rings and finite sets
    Scaling,
    /// Nets, beside the peer
    Nets,
    /// Large constants
    Constants,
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
    /// Use the models, windows.json and queries.tsv of this folder in place of generated ones
    #[arg(long)]
    corpus: Option<PathBuf>,
    /// Use the nets that expected.tsv in this folder lists, in place of generated ones
    #[arg(long)]
    nets: Option<PathBuf>,
    /// A Python script that computes the reachable set of the model that it is given: the peer for large constants
    #[arg(long)]
    polyhedra: Option<PathBuf>,
    /// Processes at once for the single-threaded runs: paper, pruned, the z3 check and the peer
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
    let (settings, mut curves) = (Settings::parse(), Vec::new());
    std::fs::create_dir_all(&settings.out)?;
    let models = generate::models(&settings)?;
    if [Part::Solve, Part::Strategies, Part::Z3]
        .into_iter()
        .any(|part| settings.wants(part))
    {
        curves.push(("Models", models::run(&settings, &models)?));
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
    if settings.wants(Part::Scaling) {
        scaling::run(&settings)?;
    }
    std::fs::write(settings.out.join("cactus.svg"), cactus::svg(&curves))
}
