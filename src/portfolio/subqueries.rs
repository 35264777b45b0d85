//! Reachability queries that one engine puts to the others, in its own time.

use std::cell::RefCell;

use super::{Row, TABLE};
use crate::Error;
use crate::engine::{Evidence, Problem, Results, Subqueries};
use crate::model::goal::Goal;
use crate::scheduler::Schedule;
use crate::ticks::{Counted, Stop, Ticker};

/// Ticks for posing the queries, for each rule of the model.
const TICKS_PER_RULE: u64 = 16;

/// For each goal, the first evidence that an engine finds in its share of the allowance.
///
/// The engines run in turn, with the simplification and the shares that they would have on the goals that are left.
pub fn answer(
    asked: &Subqueries,
    ticker: &Ticker,
    results: &Results,
) -> Counted<Vec<Option<Evidence>>> {
    ticker.tick(TICKS_PER_RULE * asked.model.rules().len() as u64)?;
    let mut answers = vec![None; asked.goals.len()];
    let mut open = Vec::from_iter(0..asked.goals.len());
    let mut have_run = Vec::new();
    while !open.is_empty() {
        let goals = Vec::from_iter(open.iter().map(|&number| asked.goals[number].clone()));
        let problem = Problem::new(asked.model, &goals, asked.options);
        for (row, schedule) in rows_to_run(&problem, asked, &have_run) {
            have_run.push(row.name);
            let ticks = (asked.allowance - schedule.start) / schedule.slowdown;
            let found = run(row, &problem, ticks, asked, ticker, results)?;
            for (&number, evidence) in open.iter().zip(found) {
                answers[number] = evidence;
            }
            if open.iter().any(|&number| answers[number].is_some()) {
                break;
            }
        }
        open.retain(|&number| answers[number].is_none());
        if open.len() == goals.len() {
            break;
        }
    }
    Ok(answers)
}

/// The engines that apply to `problem` and start within the allowance, in order, without those that `have_run`.
fn rows_to_run(
    problem: &Problem,
    asked: &Subqueries,
    have_run: &[&str],
) -> Vec<(&'static Row, Schedule)> {
    let mut rows = Vec::new();
    for row in TABLE.iter().filter(|row| !have_run.contains(&row.name)) {
        if let Some(schedule) = row.schedule(problem)
            && schedule.start < asked.allowance
            && row.applies(problem).is_ok()
        {
            rows.push((row, schedule));
        }
    }
    rows.sort_by_key(|(row, schedule)| (Some(row.name) != asked.leader, schedule.start));
    rows
}

/// What the engine of `row` finds for each goal of `problem` within `ticks`.
fn run(
    row: &Row,
    problem: &Problem,
    ticks: u64,
    asked: &Subqueries,
    ticker: &Ticker,
    results: &Results,
) -> Counted<Vec<Option<Evidence>>> {
    let found = RefCell::new(Found::for_goals(problem.goals));
    let receive = |slot: usize, evidence: Evidence| {
        let mut found = found.borrow_mut();
        if (asked.accepts)(&evidence) && found.evidence[slot].replace(evidence).is_none() {
            found.missing -= 1;
            if found.missing == 0 {
                ticker.cut_short();
            }
        }
    };
    let results = results.for_one(asked.slot, &receive);
    match ticker.attempt(ticks, || row.run(problem, ticker, &results)) {
        Err(Stop::Failed(error)) if matches!(*error, Error::Unbounded(_)) => {}
        ended => drop(ended?),
    }
    Ok(found.into_inner().evidence)
}

struct Found {
    /// For each goal.
    evidence: Vec<Option<Evidence>>,
    /// How many have none.
    missing: usize,
}

impl Found {
    fn for_goals(goals: &[Goal]) -> Found {
        Found {
            evidence: vec![None; goals.len()],
            missing: goals.len(),
        }
    }
}
