//! The portfolio as a table: each engine, when it starts, and its share.

use super::lift::run_simplified;
use super::probe::Probe;
use super::subqueries;
use crate::engine::planar::{BestFirst, Bitset, Paper};
use crate::engine::{
    Engine, Problem, Results, always, counts, coverability, directed, equation, horn, net, parikh,
    polyhedral, semilinear,
};
use crate::model::goal::aims;
use crate::scheduler::Schedule;
use crate::ticks::{Counted, Ticker};
use crate::tuning::portfolio::*;
use crate::{Error, Strategy, Technique};

/// One engine of the portfolio.
pub struct Row {
    /// Its name in `--engines`, `--stats` and the log.
    pub name: &'static str,
    pub description: &'static str,
    /// What its answers are reported as.
    pub technique: Technique,
    /// The value of `--strategy` that runs it alone.
    pub strategy: Option<Strategy>,
    engine: &'static dyn Engine,
    runs_on: Form,
    /// Its schedule on that form of a problem. `None` where it runs only if it is named.
    when: fn(&Problem) -> Option<Schedule>,
}

/// Which model an engine is given.
#[derive(PartialEq)]
enum Form {
    /// It is [simplified](crate::transform::simplify), and the evidence is lifted.
    Simplified,
    /// The engine leaves out what it does not need, or its proofs cannot be lifted.
    Whole,
    /// The whole model, as a Petri net. These are the *net engines*.
    Net,
    /// The whole model, for the question whether something is always reachable. No other engine answers that.
    Always,
}

impl Row {
    fn given<R>(&self, problem: &Problem, work: impl FnOnce(&Problem) -> R) -> R {
        match self.runs_on {
            Form::Simplified => problem.with_simplest(work),
            Form::Whole | Form::Net | Form::Always => work(problem),
        }
    }

    /// Its own schedule, made later where other engines lead. `None` where it runs only if it is named.
    pub fn schedule(&self, problem: &Problem) -> Option<Schedule> {
        if self.runs_on == Form::Always {
            return aims(problem.goals)
                .next()
                .and_then(|_| (self.when)(problem));
        }
        if problem.has_only_aims() {
            return None;
        }
        let mut schedule = self.given(problem, self.when)?;
        if self.runs_on != Form::Net && do_net_engines_lead(problem) {
            let counters = problem.with_simplest(|simplest| simplest.model.counters().len());
            let times = WIDE_NET_SLOWDOWN.get() + (counters / COUNTERS_PER_SLOWDOWN.get()) as u64;
            schedule = Schedule {
                start: schedule.start * times,
                ..schedule.slowed(times)
            };
        }
        if self.name != PARIKH && does_parikh_lead(problem) {
            schedule.start += PARIKH_LEAD_PER_RULE.get() * problem.model.rules().len() as u64;
        }
        Some(schedule)
    }

    /// Fails, with the reason, if it can answer no goal of `problem`.
    pub fn applies(&self, problem: &Problem) -> Result<(), Error> {
        if self.runs_on != Form::Always && problem.has_only_aims() {
            return Err(Error::unsupported(
                "it does not answer whether a query is always reachable",
            ));
        }
        self.given(problem, |given| self.engine.applies(given))
    }

    pub fn run(&self, problem: &Problem, ticker: &Ticker, results: &Results) -> Counted {
        match self.runs_on {
            Form::Simplified => run_simplified(self.engine, problem, ticker, results),
            Form::Whole | Form::Net | Form::Always => self.engine.run(problem, ticker, results),
        }
    }
}

const BEST_FIRST: &str = "best-first";
const PARIKH: &str = "parikh";

/// Every engine. If two post a result at the same virtual time, the one that started first wins, and
/// then the one that comes first here.
pub static TABLE: &[Row] = &[
    Row {
        name: BEST_FIRST,
        description: "The exact set in the plane, as linear sets: best-first search with acceleration",
        technique: Technique::Exploration,
        strategy: None,
        engine: &BestFirst,
        runs_on: Form::Simplified,
        when: |problem| {
            let schedule = if does_bitset_lead(problem) {
                Schedule {
                    head_start: bitset_start(problem),
                    ..Schedule::from(0).slowed(BESIDE_BITSET_SLOWDOWN.get())
                }
            } else {
                Schedule::from(0)
            };
            Some(schedule)
        },
    },
    Row {
        name: "bitset",
        description: "The exact set in the plane, for displacements up to 1,023: saturation on bitsets",
        technique: Technique::Exploration,
        strategy: Some(Strategy::Sieve),
        engine: &Bitset,
        runs_on: Form::Simplified,
        when: |problem| {
            let schedule = if does_bitset_lead(problem) {
                Schedule::from(bitset_start(problem))
            } else {
                Schedule::from(BITSET_LATE_START.get()).slowed(BITSET_LATE_SLOWDOWN.get())
            };
            Some(schedule)
        },
    },
    Row {
        name: "pruned",
        description: "The paper's algorithm without its covered nodes; it ends on every two-counter model",
        technique: Technique::Exploration,
        strategy: Some(Strategy::Pruned),
        engine: &Paper::Pruned,
        runs_on: Form::Simplified,
        when: |_| Some(background()),
    },
    Row {
        name: "paper",
        description: "The paper's Algorithm 1, as printed; it runs only if it is named",
        technique: Technique::Exploration,
        strategy: Some(Strategy::Paper),
        engine: &Paper::Published,
        runs_on: Form::Simplified,
        when: |_| None,
    },
    Row {
        name: "polyhedral",
        description: "The exact set as Z-polyhedra (pieces), at a cost that follows the digits of the constants",
        technique: Technique::Exploration,
        strategy: Some(Strategy::Pieces),
        engine: &polyhedral::Polyhedral,
        runs_on: Form::Simplified,
        when: |problem| {
            let schedule = if polyhedral::has_large_constants(problem.model) {
                Schedule::from(SECOND_START.get())
            } else {
                Schedule::from(POLYHEDRAL_LATE_START.get()).slowed(POLYHEDRAL_LATE_SLOWDOWN.get())
            };
            Some(schedule)
        },
    },
    Row {
        name: "counts",
        description: "The exact set as polyhedra of rule counts: the state equation, refined until an induction proves it",
        technique: Technique::Exploration,
        strategy: None,
        engine: &counts::Counts,
        runs_on: Form::Simplified,
        when: |problem| {
            let schedule = if polyhedral::has_large_constants(problem.model) {
                Schedule::from(SECOND_START.get())
            } else {
                Schedule::from(POLYHEDRAL_LATE_START.get()).slowed(COUNTS_LATE_SLOWDOWN.get())
            };
            Some(schedule)
        },
    },
    Row {
        name: "directed",
        description: "Derivations in any dimension: breadth-first and greedy search that repeats loops",
        technique: Technique::DirectedSearch,
        strategy: None,
        engine: &directed::Directed,
        runs_on: Form::Simplified,
        when: |_| Some(second()),
    },
    Row {
        name: "state-equation",
        description: "Unreachability in any dimension, by the state equation over the integers",
        technique: Technique::StateEquation,
        strategy: None,
        engine: &equation::StateEquation,
        runs_on: Form::Simplified,
        when: |_| Some(second()),
    },
    Row {
        name: "horn",
        description: "Invariants and derivations from Spacer, z3's solver for Horn clauses",
        technique: Technique::HornClauses,
        strategy: None,
        engine: &horn::Horn,
        runs_on: Form::Whole,
        when: |problem| {
            let start = if problem.is_planar() {
                HORN_START_IN_PLANE.get()
            } else {
                HORN_START.get()
            };
            let schedule = Schedule {
                fallback_for: (!problem.is_planar()).then_some(BEST_FIRST),
                ..Schedule::from(start)
            };
            Some(schedule)
        },
    },
    Row {
        name: "walks",
        description: "Firing sequences of a net, by seeded random and guided walks",
        technique: Technique::Walks,
        strategy: None,
        engine: &net::Walks,
        runs_on: Form::Net,
        when: on_a_net,
    },
    Row {
        name: "bounds",
        description: "Maxima and finiteness of a net: walks for lower bounds, linear invariants for upper ones",
        technique: Technique::Walks,
        strategy: None,
        engine: &net::Bounds,
        runs_on: Form::Net,
        when: on_a_net,
    },
    Row {
        name: "explicit",
        description: "Every question about a net with few markings, by explicit-state search",
        technique: Technique::Listing,
        strategy: None,
        engine: &net::Explicit,
        runs_on: Form::Net,
        when: on_a_net,
    },
    Row {
        name: "linear",
        description: "Invariants of a net as clauses: the state equation, traps, mutual exclusion and a backward search",
        technique: Technique::StateEquation,
        strategy: None,
        engine: &net::Linear,
        runs_on: Form::Net,
        when: on_a_net,
    },
    Row {
        name: PARIKH,
        description: "Questions about a grammar, by the state equation with connectivity and column generation",
        technique: Technique::StateEquation,
        strategy: None,
        engine: &parikh::Parikh,
        runs_on: Form::Whole,
        when: |problem| {
            Some(if does_parikh_lead(problem) {
                Schedule::from(0)
            } else {
                second()
            })
        },
    },
    Row {
        name: "semilinear",
        description: "Every question where no rule lowers a counter: saturation on linear sets, which always ends",
        technique: Technique::Exploration,
        strategy: None,
        engine: &semilinear::Semilinear,
        runs_on: Form::Simplified,
        when: |problem| (!problem.is_planar()).then(|| Schedule::from(SECOND_START.get())),
    },
    Row {
        name: "coverability",
        description: "Maxima and finiteness of any model, by a Karp-Miller construction",
        technique: Technique::Exploration,
        strategy: None,
        engine: &coverability::Coverability,
        runs_on: Form::Simplified,
        when: |_| Some(Schedule::from(SECOND_START.get())),
    },
    Row {
        name: "probe",
        description: "Maxima, by asking the other engines whether a quantity passes the greatest value found",
        technique: Technique::Queries,
        strategy: None,
        engine: &Probe,
        runs_on: Form::Whole,
        when: |_| Some(Schedule::from(PROBE_START.get())),
    },
    Row {
        name: "normal-forms",
        description: "What is always reachable in a net, from the markings at which a conflict-free strategy comes to rest",
        technique: Technique::NormalForms,
        strategy: None,
        engine: &always::NormalForms(subqueries::answer),
        runs_on: Form::Always,
        when: |_| Some(Schedule::from(0)),
    },
    Row {
        name: "listed",
        description: "What is always reachable in any other model with few configurations, from their graph",
        technique: Technique::Listing,
        strategy: None,
        engine: &always::Listed(subqueries::answer),
        runs_on: Form::Always,
        when: |_| Some(Schedule::from(0)),
    },
    Row {
        name: "dead-ends",
        description: "Configurations from which a query is no longer reachable, by walks",
        technique: Technique::Walks,
        strategy: None,
        engine: &always::DeadEnds(subqueries::answer),
        runs_on: Form::Always,
        when: |_| Some(Schedule::from(SECOND_START.get())),
    },
    Row {
        name: "ranks",
        description: "What is always reachable in an infinite system, by linear ranks that counterexamples refine",
        technique: Technique::Ranks,
        strategy: None,
        engine: &always::Ranks(subqueries::answer),
        runs_on: Form::Always,
        when: |problem| {
            let is_wide = problem.model.counters().len() > WIDE_NET_COUNTERS.get();
            let times = if is_wide { WIDE_NET_SLOWDOWN.get() } else { 1 };
            Some(Schedule::from(SECOND_START.get() * times).slowed(times))
        },
    },
];

/// Also the schedule of an engine that runs only because it is named.
pub fn background() -> Schedule {
    Schedule::from(BACKGROUND_START.get()).slowed(BACKGROUND_SLOWDOWN.get())
}

fn second() -> Schedule {
    Schedule::from(SECOND_START.get()).slowed(SECOND_SLOWDOWN.get())
}

/// Whether the model is a grammar with more than two counters, and the goals are questions.
fn does_parikh_lead(problem: &Problem) -> bool {
    !problem.is_planar() && problem.wanted_set().is_none() && problem.lowered_counters() == 0
}

fn does_bitset_lead(problem: &Problem) -> bool {
    let is_small = !polyhedral::has_large_constants(problem.model);
    problem.is_planar() && is_small && Bitset.applies(problem).is_ok()
}

fn bitset_start(problem: &Problem) -> u64 {
    let rules = problem.model.rules().len() as u64;
    match problem.wanted_set() {
        Some(_) => BITSET_START_FOR_SET.get() + BITSET_DELAY_PER_RULE_FOR_SET.get() * rules,
        None => BITSET_START.get() + BITSET_DELAY_PER_RULE.get() * rules,
    }
}

/// The schedule of the net engines. With two counters the exact set answers everything, and they do not run.
fn on_a_net(problem: &Problem) -> Option<Schedule> {
    let start = if problem.wanted_set().is_some() {
        EXPLICIT_START_FOR_SET.get()
    } else if do_net_engines_lead(problem) {
        0
    } else {
        SECOND_START.get()
    };
    let slowdown =
        if does_parikh_lead(problem) || problem.with_simplest(|simplest| simplest.is_planar()) {
            SPARE_NET_SLOWDOWN.get()
        } else {
            1
        };
    (!problem.is_planar()).then(|| Schedule::from(start).slowed(slowdown))
}

fn do_net_engines_lead(problem: &Problem) -> bool {
    let is_wide_net = |simplest: &Problem| {
        simplest.model.counters().len() > WIDE_NET_COUNTERS.get() && simplest.lowered_counters() > 0
    };
    problem.wanted_set().is_none() && problem.with_simplest(is_wide_net) && problem.net().is_ok()
}
