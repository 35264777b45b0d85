//! One run of z3's engine for Horn clauses. This is what a worker process does.

use std::sync::atomic::AtomicBool;

use bvass_checker::solver::decide::version;
use bvass_checker::solver::worker::{Service, interruptible};
use serde::{Deserialize, Serialize};
use z3::ast::{Ast, Int};
use z3::{Config, FuncDecl, Params, SatResult, Solver, Sort};

/// The service that solves Horn clauses.
pub struct Spacer;

#[derive(Serialize, Deserialize)]
pub struct Request {
    pub clauses: String,
    /// The predicates are `s0`, `s1`, ..., with an argument for each counter.
    pub states: usize,
    pub dimension: usize,
    /// z3's own count of its work, which does not depend on the clock.
    pub resources: u32,
    /// Proofs slow z3 down, so one is asked for only once there is known to be one.
    pub wants_proof: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Reply {
    /// For each state, a formula over `x0`, `x1`, ..., unless z3's model cannot be read.
    Unreachable(Option<Vec<String>>),
    /// With z3's proof, if one was wanted.
    Reachable(String),
    Unknown,
}

impl Service for Spacer {
    const NAME: &str = "horn";
    type Request = Request;
    type Reply = Reply;

    /// Each run has a context of its own, so that it does not depend on earlier ones.
    fn answer(request: Request, stop: &AtomicBool) -> Reply {
        let mut config = Config::new();
        config.set_proof_generation(request.wants_proof);
        z3::with_z3_config(&config, || interruptible(stop, || solve(&request)))
    }
}

fn solve(request: &Request) -> Reply {
    let Some(solver) = Solver::new_for_logic("HORN") else {
        return Reply::Unknown;
    };
    solver.set_params(&parameters(request.resources));
    solver.from_string(request.clauses.as_str());
    match solver.check() {
        SatResult::Sat => Reply::Unreachable(formulas(&solver, request)),
        SatResult::Unsat if request.wants_proof => {
            let proof = solver.get_proof().map(|proof| format!("{proof:?}"));
            Reply::Reachable(proof.unwrap_or_default())
        }
        SatResult::Unsat => Reply::Reachable(String::new()),
        SatResult::Unknown => Reply::Unknown,
    }
}

fn parameters(resources: u32) -> Params {
    let mut params = Params::new();
    params.set_u32("rlimit", resources);
    params.set_bool("ctrl_c", false);
    // These would remove states, and leave quantifiers in their invariants and gaps in the proof.
    for transformation in [
        "inline_linear",
        "inline_eager",
        "slice",
        "subsumption_checker",
    ] {
        params.set_bool(format!("xform.{transformation}"), false);
    }
    // Older versions would refuse all the parameters for this one.
    if !version().starts_with("4.") {
        params.set_bool("spacer.global", true);
    }
    params
}

fn formulas(solver: &Solver, request: &Request) -> Option<Vec<String>> {
    let model = solver.get_model()?;
    let counters = Vec::from_iter((0..request.dimension).map(|i| Int::new_const(format!("x{i}"))));
    let arguments = Vec::from_iter(counters.iter().map(|counter| counter as &dyn Ast));
    let integer = Sort::int();
    let domain = vec![&integer; request.dimension];
    let formula = |state: usize| {
        let predicate = FuncDecl::new(format!("s{state}"), &domain, &Sort::bool());
        if !model.has_interp(&predicate) {
            return Some("true".to_owned());
        }
        Some(model.eval(&predicate.apply(&arguments), false)?.to_string())
    };
    (0..request.states).map(formula).collect()
}
