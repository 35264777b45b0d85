//! The fast search: one component at a time, best first, starting over whenever better cycles turn up.
//!
//! Nothing here is known to terminate. A `pruned` search runs beside it.

use rustc_hash::FxHashMap;

use super::closure::{Case, Prover};
use super::known::Known;
use super::library::{Library, Policy};
use super::queue::{Candidate, Queue};
use super::sums::{MANY, Sums};
use super::{Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::math::Point;
use crate::meter::Counted;
use crate::model::system::{Component, Use, choices_with};

/// Splits spent on showing that a set adds nothing. Past that, keeping it is cheaper.
pub const EFFORT: usize = 100;
/// Steps before the first pause, at which the search may start over. Each later stretch is half as long again.
const FIRST_STRETCH: u64 = 2_000;
/// Steps that the rich policy gets, beside an allowance for each rule and first candidate of the component.
const RICH_STEPS: u64 = 300_000;
const RICH_ALLOWANCE: u64 = 400;
/// Steps of the first survey.
const SURVEY_STEPS: u64 = 100_000;
/// A new node retires older ones at once only in groups up to this size. Sweeps deal with the rest.
const EAGER_GROUP: usize = 16;

struct Search<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    observer: Observer<'a>,
    component_of: &'a [usize],
    known: Known,
    cases: Vec<Case>,
}

/// One try at a component.
struct Attempt {
    queue: Queue,
    sums: Sums,
    prover: Prover,
    /// How many nodes each state had after its last sweep.
    swept: FxHashMap<usize, usize>,
}

#[derive(PartialEq)]
enum Progress {
    Saturated,
    Paused,
    /// By the observer.
    Ended,
}

pub fn explore(
    exploration: &mut Exploration,
    ignored: &[usize],
    observer: Observer,
) -> Counted<Option<Fixpoint>> {
    let (components, component_of) = exploration.system.components();
    let mut known = Known::new(exploration.system.states());
    for &state in ignored {
        let periods = exploration.pool.list([Point::new(1, 0), Point::new(0, 1)]);
        let node = exploration.push(
            LinearSet {
                state,
                base: Point::ZERO,
                periods,
            },
            Origin::Assumed,
        );
        known.add(exploration, node, 0)?;
    }
    let mut search = Search {
        exploration,
        observer,
        component_of: &component_of,
        known,
        cases: Vec::new(),
    };
    for component in &components {
        let mut library = Library::default();
        let Some(attempt) = search.settle(component, &mut library)? else {
            return Ok(None);
        };
        if search.close(component, attempt, &mut library)? == Progress::Ended {
            return Ok(None);
        }
    }
    Ok(Some(Fixpoint {
        nodes: search.known.nodes(),
        cases: search.cases,
    }))
}

impl Search<'_, '_> {
    /// Tries the component until an attempt is saturated.
    fn settle(&mut self, component: &Component, library: &mut Library) -> Counted<Option<Attempt>> {
        let meter = self.exploration.meter;
        let mut attempt = self.start(component, Policy::Rich)?;
        let size = (component.rules.len() + attempt.queue.candidates.len()) as u64;
        let (cheap_until, mut stretch, mut surveyed) =
            (meter.steps() + RICH_STEPS, FIRST_STRETCH, 0);
        let rich_until = cheap_until + RICH_ALLOWANCE * size;
        loop {
            let mut policy = attempt.queue.policy;
            match self.saturate(&mut attempt, library, meter.steps() + stretch)? {
                Progress::Ended => return Ok(None),
                // While it is cheap, starting over with every known cycle gives a shorter answer.
                Progress::Saturated if library.learned && meter.steps() < cheap_until => {}
                Progress::Saturated => return Ok(Some(attempt)),
                Progress::Paused => stretch += stretch / 2,
            }
            if meter.steps() > rich_until && library.has_cycles() {
                let effort = SURVEY_STEPS + stretch / 5;
                if effort > 2 * surveyed {
                    surveyed = effort;
                    library.offer_all(
                        self.exploration,
                        self.exploration.survey(component, &self.known, effort)?,
                        policy,
                    )?;
                }
                let outermost =
                    self.exploration
                        .outermost(component, &self.known, library.edges.as_ref())?;
                library.offer_all(self.exploration, outermost, policy)?;
                policy = library.best_policy();
            }
            if std::mem::take(&mut library.learned) || policy != attempt.queue.policy {
                component
                    .states
                    .iter()
                    .for_each(|&state| self.known.clear(state));
                attempt = self.start(component, policy)?;
            }
        }
    }

    /// Thins the component and finds its witnesses, adding the nodes that they turn out to need.
    fn close(
        &mut self,
        component: &Component,
        mut attempt: Attempt,
        library: &mut Library,
    ) -> Counted<Progress> {
        component
            .states
            .iter()
            .try_for_each(|&state| self.known.thin(self.exploration, state, EFFORT))?;
        loop {
            let failures = self.known.close(
                self.exploration,
                &component.rules,
                16 * EFFORT,
                &mut self.cases,
            )?;
            if failures.is_empty() {
                return Ok(Progress::Saturated);
            }
            attempt.prover = Prover::default();
            for (rule, inputs) in failures {
                attempt
                    .queue
                    .offer(self.exploration, &self.known, rule, &inputs, true)?;
            }
            if self.saturate(&mut attempt, library, u64::MAX)? == Progress::Ended {
                return Ok(Progress::Ended);
            }
        }
    }

    /// An attempt that has what the component's rules make from earlier components.
    fn start(&mut self, component: &Component, policy: Policy) -> Counted<Attempt> {
        let (known, mut queue) = (&self.known, Queue::new(policy));
        for &rule in &component.rules {
            known.each_choice(self.exploration, rule, |exploration, inputs| {
                queue.offer(exploration, known, rule, inputs, false)
            })?;
        }
        Ok(Attempt {
            queue,
            sums: Sums::default(),
            prover: Prover::default(),
            swept: FxHashMap::default(),
        })
    }

    /// Works through the queue, up to step `until`.
    fn saturate(
        &mut self,
        attempt: &mut Attempt,
        library: &mut Library,
        until: u64,
    ) -> Counted<Progress> {
        let Search {
            exploration,
            observer,
            component_of,
            known,
            ..
        } = self;
        let (
            Attempt {
                queue,
                sums,
                prover,
                swept,
            },
            system,
        ) = (attempt, exploration.system);
        while let Some(Candidate {
            set,
            rule,
            inputs,
            needed,
            ..
        }) = queue.candidates.pop()
        {
            exploration.meter.tick(4)?;
            // The node that retired an input makes a larger child.
            if !inputs
                .iter()
                .all(|&input| known.is_live(exploration, input))
                || prover.covers(exploration, known, &set, if needed { 0 } else { EFFORT })?
            {
                continue;
            }
            let state = set.state;
            let inside = |other: usize| component_of[other] == component_of[state];
            let node = exploration.push(set, Origin::Rule { rule, inputs });
            let node = library.accelerate(
                exploration,
                node,
                queue.policy,
                &inside,
                known.by_state[state].is_empty(),
            )?;
            known.add(exploration, node, EAGER_GROUP)?;
            if observer(exploration, node)? {
                return Ok(Progress::Ended);
            }
            for &Use { rule, position } in system.uses[state]
                .iter()
                .filter(|it| inside(system.rules[it.rule].output))
            {
                let states = &system.rules[rule].inputs;
                if states.len() == 2 && known.by_state[states[1 - position]].len() >= MANY {
                    let pairs = sums.fresh(
                        exploration,
                        (rule, position),
                        node,
                        &known.by_state[states[1 - position]],
                        true,
                    )?;
                    pairs.iter().try_for_each(|inputs| {
                        queue.offer(exploration, known, rule, inputs, false)
                    })?;
                } else {
                    let offer =
                        |inputs: &[usize]| queue.offer(exploration, known, rule, inputs, false);
                    choices_with(
                        states,
                        position,
                        node,
                        |state| &known.by_state[state],
                        offer,
                    )?;
                }
            }
            let count = known.by_state[state].len();
            if count > 2 * EAGER_GROUP && count > 2 * swept.get(&state).unwrap_or(&0) {
                known.thin(exploration, state, 0)?;
                swept.insert(state, known.by_state[state].len());
            }
            if exploration.meter.steps() > until {
                return Ok(Progress::Paused);
            }
        }
        Ok(Progress::Saturated)
    }
}
