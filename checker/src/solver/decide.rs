//! The one thing that the checker asks of z3: is this formula satisfiable?

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use serde::{Deserialize, Serialize};
use z3::ast::Int;
use z3::{Params, SatResult, Solver};

use super::worker::{Service, interruptible};

/// The service that decides formulas.
pub struct Decide;

#[derive(Serialize, Deserialize)]
pub struct Request {
    /// Definitions, declarations and one assertion, in SMT-LIB.
    pub script: String,
    pub engine: Engine,
    /// The unknowns `n{i}` whose values are wanted, if there is a solution.
    pub wanted: Range<usize>,
}

/// How z3 is set up. That bears only on its speed.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Engine {
    /// It starts faster, but is weak on quantifiers.
    Incremental,
    /// The same, and it gives every atom a value, so that the cuts of an argument take effect.
    Eager,
    General,
}

#[derive(Serialize, Deserialize)]
pub struct Reply {
    pub outcome: Outcome,
    /// The version of the z3 that found it.
    pub version: String,
}

#[derive(Serialize, Deserialize)]
pub enum Outcome {
    Unsatisfiable,
    /// With the wanted values, in decimal.
    Satisfiable(Vec<String>),
    /// With z3's reason.
    Unknown(String),
}

impl Service for Decide {
    const NAME: &str = "decide";
    type Request = Request;
    type Reply = Reply;

    fn answer(request: Request, stop: &AtomicBool) -> Reply {
        let mut outcome = interruptible(stop, || decide(request));
        // z3 has been seen to answer wrongly after an interrupt.
        if stop.load(Ordering::Relaxed) {
            outcome = Outcome::Unknown("it was interrupted".to_owned());
        }
        Reply {
            outcome,
            version: version(),
        }
    }
}

/// The version of the z3 in this process.
pub fn version() -> String {
    z3::full_version().trim_start_matches("Z3 ").to_owned()
}

fn decide(request: Request) -> Outcome {
    let solver = Solver::new();
    let mut params = Params::new();
    params.set_bool("ctrl_c", false);
    if request.engine == Engine::Eager {
        params.set_u32("relevancy", 0);
    }
    solver.set_params(&params);
    if request.engine != Engine::General {
        // This selects the incremental engine.
        solver.push();
    }
    solver.from_string(request.script);
    // z3 passes over a text that it cannot read, and would find no assertions satisfiable.
    if solver.get_assertions().is_empty() {
        return Outcome::Unknown("it could not read the question".to_owned());
    }
    match solver.check() {
        SatResult::Unsat => Outcome::Unsatisfiable,
        SatResult::Sat => Outcome::Satisfiable(values(&solver, request.wanted).unwrap_or_default()),
        SatResult::Unknown => Outcome::Unknown(solver.get_reason_unknown().unwrap_or_default()),
    }
}

fn values(solver: &Solver, wanted: Range<usize>) -> Option<Vec<String>> {
    let model = solver.get_model()?;
    let value = |i| {
        Some(
            model
                .eval(&Int::new_const(format!("n{i}")), true)?
                .to_string(),
        )
    };
    wanted.map(value).collect()
}
