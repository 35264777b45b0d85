//! Which engines run on a problem, and the certified answers that come of it.

mod alone;
mod certify;
mod fallback;
mod lift;
mod outcome;
mod probe;
mod subqueries;
mod table;

use bvass_certificate::Certificate;
pub use outcome::Conclusion;
use table::background;
pub use table::{Row, TABLE};

use crate::budget::Budget;
use crate::engine::{Evidence, Problem, exact};
use crate::scheduler::{self, Schedule, Task};
use crate::transform::split;
use crate::{Error, Options, Strategy, Technique};

/// An engine that is to run, and what its answers are reported as.
struct Entrant<'a> {
    task: Task<'a, Evidence>,
    technique: Technique,
}

/// Runs the engines that the options select, and certifies the earliest result for each goal.
///
/// `then` gets the conclusion before the engines have freed their memory, which can take seconds.
pub fn run<R>(
    problem: &Problem,
    budget: &Budget,
    then: impl FnOnce(Result<Conclusion, Error>) -> R,
) -> R {
    let is_split = split::is_wanted(problem.model, problem.goals, problem.options);
    problem.posed(is_split, |problem| {
        compete(entrants(problem), problem, budget, |mut conclusion| {
            if let Ok(Conclusion { answers, .. }) = &mut conclusion {
                alone::shorten(problem, answers, budget);
            }
            then(conclusion)
        })
    })
}

/// Like [`run`], with answers that are read off `certificate`. That claims the exact set, and is verified.
pub fn run_on_exact_set<R>(
    certificate: Certificate,
    problem: &Problem,
    budget: &Budget,
    then: impl FnOnce(Result<Conclusion, Error>) -> R,
) -> R {
    problem.posed(certificate.split, |problem| {
        let task = Task {
            name: "given",
            schedule: Schedule::from(0),
            work: Box::new(|ticker, results| exact::reuse(problem, certificate, ticker, results)),
        };
        let technique = Technique::Given;
        compete(vec![Entrant { task, technique }], problem, budget, then)
    })
}

/// Whether `options` ask for `row`. `None` if they leave the choice to the table.
fn is_named(row: &Row, options: &Options) -> Option<bool> {
    if options.strategy != Strategy::Auto {
        return Some(row.strategy == Some(options.strategy));
    }
    let names = &options.engines;
    (!names.is_empty()).then(|| names.iter().any(|name| name == row.name))
}

/// The engines that run on `problem`, in the order of their starts.
fn entrants<'a>(problem: &'a Problem) -> Vec<Entrant<'a>> {
    let mut selected = Vec::new();
    for row in TABLE {
        let schedule = match is_named(row, problem.options) {
            None => row.schedule(problem),
            Some(true) => row.schedule(problem).or_else(|| Some(background())),
            Some(false) => None,
        };
        selected.extend(schedule.map(|schedule| (row, schedule, row.applies(problem))));
    }
    // If no engine applies, each one stays, to fail with its reason.
    if selected.iter().any(|(_, _, applies)| applies.is_ok()) {
        selected.retain(|(_, _, applies)| applies.is_ok());
    }
    selected.sort_by_key(|(_, schedule, _)| schedule.start);

    let entrant = |(row, schedule, applies): (&'static Row, Schedule, Result<(), Error>)| Entrant {
        technique: row.technique,
        task: Task {
            name: row.name,
            schedule,
            work: Box::new(move |ticker, results| {
                applies.map_err(|reason| Error::Unsupported(format!("{}: {reason}", row.name)))?;
                row.run(problem, ticker, results)
            }),
        },
    };
    selected.into_iter().map(entrant).collect()
}

fn compete<R>(
    entrants: Vec<Entrant>,
    problem: &Problem,
    budget: &Budget,
    then: impl FnOnce(Result<Conclusion, Error>) -> R,
) -> R {
    let (tasks, techniques): (Vec<_>, Vec<_>) = entrants
        .into_iter()
        .map(|entrant| (entrant.task, entrant.technique))
        .unzip();
    scheduler::run(budget, problem.goals.len(), tasks, |outcome| {
        outcome::conclude(problem, outcome, &techniques, budget, then)
    })
}

/// What `engine` finds within `ticks`, once the checker has accepted it.
#[cfg(test)]
pub fn run_briefly(
    engine: &dyn crate::engine::Engine,
    problem: &Problem,
    ticks: u64,
) -> Conclusion {
    let task = Task {
        name: "tested",
        schedule: Schedule::from(0),
        work: Box::new(|ticker, results| {
            ticker.at_most(ticks, || engine.run(problem, ticker, results))
        }),
    };
    let technique = Technique::Given;
    let budget = &Budget::new(problem.options);
    compete(
        vec![Entrant { task, technique }],
        problem,
        budget,
        Result::unwrap,
    )
}
