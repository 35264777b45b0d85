//! Running the checker on our own results.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use bvass_certificate::{Certificate, Claim, Invariant, Model};
use bvass_checker::{Closure, Failure, Limit, Monitor, Verified};

use crate::Error;
use crate::budget::Budget;

/// How often a running check is asked whether it is still wanted.
const PAUSE: Duration = Duration::from_millis(5);

/// A check that ends only if `monitor` cancels it. The checker's limits are for other people's files.
pub fn unlimited(
    budget: &Budget,
    closure: Closure,
    monitor: Arc<Monitor>,
) -> bvass_checker::Options {
    let mut check = bvass_checker::Options::default();
    check.closure = closure;
    check.timeout = Duration::MAX;
    check.monitor = monitor;
    check.solver_program = budget.options.solver_program.clone();
    if closure != Closure::Witness {
        check.solver_memory = budget.memory_left();
    }
    check.limits.work = u64::MAX;
    check.limits.fact_bytes = u64::MAX;
    check.limits.integer_bits = u64::MAX;
    check.limits.nesting = usize::MAX;
    check
}

/// Checks one of our own certificates by its witnesses.
pub fn by_witness(
    model: &Model,
    certificate: &[u8],
    budget: &Budget,
    monitor: Arc<Monitor>,
) -> Result<Verified, Error> {
    let check = unlimited(budget, Closure::Witness, monitor);
    bvass_checker::verify(model, certificate, &check)
        .map_err(|failure| stopped(failure, Error::SelfCheck))
}

/// Whether `certificate` has an invariant without witnesses, which only z3 can check.
pub fn needs_solver(certificate: &Certificate) -> bool {
    // The invariant of a future model is in its claim, and not in the table.
    let futures = certificate.claims.iter().filter_map(|claim| match claim {
        Claim::NotAlwaysReachable { future, .. } => Some(&**future),
        _ => None,
    });
    let mut invariants = certificate.invariants.iter().chain(futures);
    invariants.any(|invariant| matches!(invariant, Invariant::Formulas(_)))
}

/// A failed check as an error, where a limit of the search is not the certificate's fault.
pub fn stopped(failure: Failure, otherwise: fn(Failure) -> Error) -> Error {
    match failure {
        Failure::Inconclusive(Limit::Cancelled) => Error::Cancelled,
        Failure::Inconclusive(Limit::Time | Limit::SolverTime) => Error::Time,
        Failure::Inconclusive(Limit::SolverMemory) => Error::Memory,
        _ => otherwise(failure),
    }
}

/// Runs `check` for as long as `wanted` holds, and cancels it through its monitor once that fails.
///
/// `then` gets the outcome at once, even if the check is slow to stop.
pub fn supervised<T: Send, E: From<Error>, R>(
    check: impl FnOnce(Arc<Monitor>) -> T + Send,
    wanted: impl Fn() -> Result<(), E>,
    then: impl FnOnce(Result<T, E>) -> R,
) -> R {
    let monitor = Arc::new(Monitor::default());
    let (sender, receiver) = channel();
    let work = {
        let monitor = monitor.clone();
        move || drop(sender.send(check(monitor)))
    };
    thread::scope(|scope| {
        // If the thread cannot start or panics, its sender is dropped.
        let broken = match thread::Builder::new().spawn_scoped(scope, work) {
            Ok(_) => Error::Internal("the check broke off".to_owned()),
            Err(_) => Error::Memory,
        };
        let outcome = loop {
            match receiver.recv_timeout(PAUSE) {
                Ok(result) => break Ok(result),
                Err(RecvTimeoutError::Disconnected) => break Err(broken.into()),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(reason) = wanted() {
                monitor.cancel.store(true, Relaxed);
                break Err(reason);
            }
        };
        then(outcome)
    })
}

#[cfg(test)]
mod tests {
    use bvass_certificate::{Text, Witnesses};

    use super::*;

    #[test]
    fn formulas_about_a_future_model_need_z3_too() {
        let mut certificate = Certificate::default();
        assert!(!needs_solver(&certificate));
        certificate.claims.push(Claim::NotAlwaysReachable {
            query: Text("p: x = 0".to_owned()),
            fact: 0,
            future: Invariant::Formulas(vec![Text("p: x >= 1".to_owned())]).into(),
            witnesses: Witnesses::Cases(Vec::new()),
        });
        assert!(needs_solver(&certificate));
    }
}
