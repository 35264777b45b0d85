//! Large constants: growth with their digits, and random models beside a peer.

use std::io::Result;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::Settings;
use crate::measure::{Run, SUMMARY, bvass, heading, program, ratio, summary};

/// Models in which `N` stands for the constant.
const FAMILIES: [(&str, &str); 5] = [
    ("refill", "-> p (N, 0)\np -> p (-1, 0)\np -> p (1, 0)"),
    (
        "buffer",
        "-> p (N, 0)\np -> p (-1, 1)\np -> p (1, -1)\np -> p (0, -1)",
    ),
    ("exchange", "-> p (N, 0)\np -> p (-11, 10)\np -> p (9, -10)"),
    ("halves", "-> p (N, 0)\np -> p (-1, 1)\np, p -> q (-N, 0)"),
    (
        "cone",
        "-> p (0, 0)\np -> p (1, 2)\np -> p (2, 1)\np -> q (-N, -N)",
    ),
];
const EXPONENTS: [usize; 4] = [3, 9, 18, 30];
/// Seconds for one model.
const LIMIT: &str = "5";

pub fn run(settings: &Settings) -> Result<()> {
    growth(settings)?;
    random(settings)
}

/// Where each solve writes its certificate.
fn certificate(settings: &Settings) -> PathBuf {
    settings.out.join("constants.cert")
}

fn solve(settings: &Settings, model: &Path, strategy: &str) -> Result<Run> {
    let certificate = certificate(settings);
    let file = certificate.to_string_lossy();
    let arguments = ["--strategy", strategy, "--timeout", LIMIT, "--cert", &file];
    bvass("solve", model, &arguments)
}

/// Checks the certificate of the last solve.
fn check(settings: &Settings, model: &Path) -> Result<Run> {
    let certificate = certificate(settings);
    let file = certificate.to_string_lossy();
    bvass("check", model, &[&file, "--timeout", "10"])
}

fn peer(settings: &Settings, model: &Path) -> Result<Option<Run>> {
    let run = |script: &Path| {
        program(
            "timeout",
            &[Path::new(LIMIT), Path::new("python3"), script, model],
        )
    };
    settings.polyhedra.as_deref().map(run).transpose()
}

fn growth(settings: &Settings) -> Result<()> {
    let columns = EXPONENTS.map(|exponent| format!("10^{exponent}"));
    heading(&format!("family | by | {}", columns.join(" | ")));
    let path = settings.out.join("constants.bvass");
    for (name, family) in FAMILIES {
        let mut rows = [("auto", Vec::new()), ("pieces", Vec::new())];
        let mut peers = Vec::new();
        for exponent in EXPONENTS {
            let constant = format!("1{}", "0".repeat(exponent));
            std::fs::write(&path, family.replace('N', &constant))?;
            for (strategy, cells) in &mut rows {
                let run = solve(settings, &path, strategy)?;
                let bytes = std::fs::metadata(certificate(settings))?.len();
                cells.push(if run.succeeded() {
                    format!("{}, {bytes} B", run.time())
                } else {
                    run.time()
                });
            }
            peers.extend(peer(settings, &path)?.as_ref().map(Run::time));
        }
        for (by, cells) in rows.into_iter().chain([("peer", peers)]) {
            if !cells.is_empty() {
                println!("| {name} | {by} | {} |", cells.join(" | "));
            }
        }
    }
    Ok(())
}

/// Only models that the searches for lists do not finish in 2 s count.
fn random(settings: &Settings) -> Result<()> {
    let mut rng = Rng::with_seed(settings.seed);
    let mut solves = Vec::new();
    let mut checks = Vec::new();
    let mut peers = Vec::new();
    while (solves.len() as u64) < settings.count {
        let path = settings
            .out
            .join(format!("deep-{:02}.bvass", solves.len() + 1));
        std::fs::write(&path, model(&mut rng))?;
        if bvass("solve", &path, &["--format-1", "--timeout", "2"])?.succeeded() {
            continue;
        }
        let run = solve(settings, &path, "auto")?;
        if run.succeeded() {
            checks.push(check(settings, &path)?);
        }
        solves.push(run);
        peers.extend(peer(settings, &path)?);
    }
    assert!(
        !checks.iter().any(Run::is_rejection),
        "a certificate was rejected"
    );
    heading(&format!("random models | {SUMMARY}"));
    let row = |name: &str, runs: Vec<&Run>| println!("| {name} | {} |", summary(&runs));
    row("auto (5 s)", solves.iter().collect());
    row("default check (10 s)", checks.iter().collect());
    if !peers.is_empty() {
        let pairs = || peers.iter().zip(&solves);
        let where_peer = |succeeds: bool| {
            pairs()
                .filter(|(peer, _)| peer.succeeded() == succeeds)
                .map(|(_, own)| own)
                .collect()
        };
        row("peer (5 s)", peers.iter().collect());
        row("auto, where the peer finishes", where_peer(true));
        row("auto, where it does not", where_peer(false));
        println!("\nThe peer's time against ours: {}", ratio(pairs()));
    }
    Ok(())
}

/// 2 to 5 states and displacements up to 2, but for the start or two rules, which are near 10^9.
pub fn model(rng: &mut Rng) -> String {
    let states = rng.usize(2..=5);
    let mut rules = Vec::from_iter(
        (1..states)
            .map(|state| format!("q{} -> q{state}", rng.usize(state.saturating_sub(3)..state))),
    );
    for _ in 0..rng.usize(states..=states + 3) {
        let [first, second, output] = [(); 3].map(|()| rng.usize(..states));
        let is_branching = first != second && rng.u8(..5) < 2;
        let other_input = if is_branching {
            format!(", q{second}")
        } else {
            String::new()
        };
        rules.push(format!("q{first}{other_input} -> q{output}"));
    }
    let mut displacements =
        Vec::from_iter(rules.iter().map(|_| [rng.i64(-2..=2), rng.i64(-2..=2)]));
    let large = |rng: &mut Rng| rng.i64(500_000_000..=1_000_000_000);
    let start = match rng.u8(..5) {
        0 | 1 => [large(rng), large(rng)],
        2 | 3 => [large(rng), 0],
        _ => {
            for _ in 0..2 {
                let sign = [-1, -1, 1][rng.usize(..3)];
                displacements[rng.usize(..rules.len())][rng.usize(..2)] = sign * large(rng);
            }
            [rng.i64(0..=2), rng.i64(0..=2)]
        }
    };
    let lines = rules
        .iter()
        .zip(displacements)
        .map(|(rule, [x, y])| format!("{rule} ({x}, {y})\n"));
    format!(
        "-> q0 ({}, {})\n{}",
        start[0],
        start[1],
        String::from_iter(lines)
    )
}
