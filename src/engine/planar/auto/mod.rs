//! The fast search: one component at a time, best first, starting over whenever better cycles turn up.
//!
//! An *attempt* at a component takes the best candidate from its [`queue`], drops it if the known nodes together
//! contain it, and otherwise [`pump`]s it and queues its children. The cycles come from a [`library`] that outlives
//! the attempt, and from the candidate's [`ancestry`].
//!
//! An attempt pauses now and then, and starts over if the library has learned a better cycle. The first attempts
//! follow the rich [`policy`]. If they take too long, a [`survey`] looks for the flattest and the steepest cycles,
//! and the lean policy takes over. Once a queue runs empty, the component is thinned and its witnesses are found.
//!
//! Nothing here is known to terminate. A `pruned` search runs beside it.

mod ancestry;
mod library;
mod loops;
mod policy;
mod pump;
mod queue;
mod survey;

use library::Library;
use policy::Policy;
use pump::Pumping;
use queue::{Candidate, Queue};
use rustc_hash::FxHashMap;

use super::closure::{CLOSING_EFFORT, close};
use super::known::Known;
use super::sums::{MANY, Sums};
use super::thin::thin;
use super::witness::{EFFORT, Prover, Witness};
use super::{Application, Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::math::Point;
use crate::model::system::{Component, Use, choices_with};
use crate::ticks::Counted;

/// Ticks before the first pause. It comes early, while starting over loses little.
/// Each later stretch is half as long again, so that an attempt can always get long enough to finish.
const FIRST_STRETCH: u64 = 2_000;
/// Ticks that the rich policy gets. It tends to finish a component soon or not at all.
const RICH_TICKS: u64 = 300_000;
/// More of them for each rule and first candidate, since a large component is slow under either policy.
const RICH_ALLOWANCE: u64 = 400;
/// The least ticks of a survey, less than the rich policy has had by then.
const SURVEY_TICKS: u64 = 100_000;
/// A survey gets one more tick for this many of a stretch, so that surveying stays a fraction of the work.
const STRETCH_PER_SURVEY_TICK: u64 = 5;
/// A new node retires older ones at once only in groups up to this size, as it has to look through them.
/// Sweeps deal with the rest.
const EAGER_GROUP: usize = 16;
/// A state with no more nodes than this has had most of its retirements at once, and is not swept.
const LARGEST_UNSWEPT: usize = 2 * EAGER_GROUP;

struct AutoSearch<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    observer: Observer<'a>,
    /// For each state.
    component_of: &'a [usize],
    known: Known,
    /// Those of the components that are done.
    witnesses: Vec<Witness>,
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
    /// The queue is empty.
    Saturated,
    Paused,
    /// By the observer.
    Ended,
}

/// Explores to a fixpoint, unless `observer` ends it. The `ignored` states are taken to be everything.
pub fn explore(
    exploration: &mut Exploration,
    ignored: &[usize],
    observer: Observer,
) -> Counted<Option<Fixpoint>> {
    let (components, component_of) = exploration.system.components();
    let mut search = AutoSearch {
        known: Known::new(exploration.system.states()),
        exploration,
        observer,
        component_of: &component_of,
        witnesses: Vec::new(),
    };
    for &state in ignored {
        search.assume_everything(state)?;
    }
    for component in &components {
        let mut library = Library::default();
        let Some(attempt) = search.settle(component, &mut library)? else {
            return Ok(None);
        };
        if search.finish(component, attempt, &mut library)? == Progress::Ended {
            return Ok(None);
        }
    }
    Ok(Some(Fixpoint {
        nodes: search.known.nodes(),
        witnesses: search.witnesses,
    }))
}

impl AutoSearch<'_, '_> {
    fn assume_everything(&mut self, state: usize) -> Counted {
        let everything = LinearSet {
            state,
            base: Point::ZERO,
            periods: self
                .exploration
                .pool
                .list([Point::new(1, 0), Point::new(0, 1)]),
        };
        let node = self.exploration.push(everything, Origin::Assumed);
        self.known.add(self.exploration, node, 0)
    }

    /// Tries the component until an attempt is saturated. Returns `None` if the observer ends it.
    fn settle(&mut self, component: &Component, library: &mut Library) -> Counted<Option<Attempt>> {
        let ticker = self.exploration.ticker;
        let mut attempt = self.start(component, Policy::Rich)?;
        let size = (component.rules.len() + attempt.queue.len()) as u64;
        let cheap_until = ticker.ticks() + RICH_TICKS;
        let rich_until = cheap_until + RICH_ALLOWANCE * size;
        let mut stretch = FIRST_STRETCH;
        let mut last_survey = 0;
        loop {
            match self.saturate(&mut attempt, library, ticker.ticks() + stretch)? {
                Progress::Ended => return Ok(None),
                // While it is cheap, starting over with every known cycle gives a shorter answer.
                Progress::Saturated if library.learned && ticker.ticks() < cheap_until => {}
                Progress::Saturated => return Ok(Some(attempt)),
                Progress::Paused => stretch += stretch / 2,
            }
            let mut policy = attempt.queue.policy;
            if ticker.ticks() > rich_until && library.has_cycles() {
                let exploration = &*self.exploration;
                let effort = SURVEY_TICKS + stretch / STRETCH_PER_SURVEY_TICK;
                // With less than twice the effort, a survey would mostly repeat the last.
                if effort > 2 * last_survey {
                    last_survey = effort;
                    let cycles = survey::in_boxes(exploration, component, &self.known, effort)?;
                    library.offer_all(exploration, cycles, policy)?;
                }
                let cycles =
                    survey::outermost(exploration, component, &self.known, library.rays.as_ref())?;
                library.offer_all(exploration, cycles, policy)?;
                policy = library.best_policy();
            }
            if std::mem::take(&mut library.learned) || policy != attempt.queue.policy {
                for &state in &component.states {
                    self.known.clear(state);
                }
                attempt = self.start(component, policy)?;
            }
        }
    }

    /// Thins the component and finds its witnesses, adding the nodes that they turn out to need.
    fn finish(
        &mut self,
        component: &Component,
        mut attempt: Attempt,
        library: &mut Library,
    ) -> Counted<Progress> {
        for &state in &component.states {
            thin(self.exploration, &mut self.known, state, EFFORT)?;
        }
        loop {
            let failures = close(
                self.exploration,
                &self.known,
                &component.rules,
                CLOSING_EFFORT,
                &mut self.witnesses,
            )?;
            if failures.is_empty() {
                return Ok(Progress::Saturated);
            }
            attempt.prover = Prover::default();
            for Application { rule, inputs } in failures {
                attempt
                    .queue
                    .demand(self.exploration, &self.known, rule, &inputs)?;
            }
            if self.saturate(&mut attempt, library, u64::MAX)? == Progress::Ended {
                return Ok(Progress::Ended);
            }
        }
    }

    /// An attempt that has what the component's rules make from earlier components.
    fn start(&mut self, component: &Component, policy: Policy) -> Counted<Attempt> {
        let mut queue = Queue::new(policy);
        for &rule in &component.rules {
            self.known
                .each_choice(self.exploration, rule, |exploration, inputs| {
                    queue.offer(exploration, &self.known, rule, inputs)
                })?;
        }
        Ok(Attempt {
            queue,
            sums: Sums::default(),
            prover: Prover::default(),
            swept: FxHashMap::default(),
        })
    }

    /// Works through the queue, up to tick `until`.
    fn saturate(
        &mut self,
        attempt: &mut Attempt,
        library: &mut Library,
        until: u64,
    ) -> Counted<Progress> {
        while let Some(candidate) = attempt.queue.pop() {
            self.exploration.ticker.tick(4)?;
            if self.adds_nothing(&candidate, &mut attempt.prover)? {
                continue;
            }
            let state = candidate.set.state;
            let node = self.admit(candidate, library, attempt.queue.policy)?;
            if (self.observer)(self.exploration, node)? {
                return Ok(Progress::Ended);
            }
            self.expand(attempt, node)?;
            self.sweep_if_doubled(attempt, state)?;
            if self.exploration.ticker.ticks() > until {
                return Ok(Progress::Paused);
            }
        }
        Ok(Progress::Saturated)
    }

    fn adds_nothing(&mut self, candidate: &Candidate, prover: &mut Prover) -> Counted<bool> {
        // The node that retired an input makes a larger child.
        let is_retired = |&input: &usize| !self.known.is_live(self.exploration, input);
        if candidate.made_by.inputs.iter().any(is_retired) {
            return Ok(true);
        }
        let effort = if candidate.needed { 0 } else { EFFORT };
        prover.is_inside(self.exploration, &self.known, &candidate.set, effort)
    }

    /// Makes `candidate` a node, pumps it, and adds it to the known set.
    fn admit(
        &mut self,
        candidate: Candidate,
        library: &mut Library,
        policy: Policy,
    ) -> Counted<usize> {
        let state = candidate.set.state;
        let is_first = self.known.by_state[state].is_empty();
        let node = self
            .exploration
            .push(candidate.set, candidate.made_by.into());
        let node = loops::take_all(self.exploration, node)?;
        let node = Pumping::new(self.exploration, library, self.component_of)
            .pump(node, policy, is_first)?;
        self.known.add(self.exploration, node, EAGER_GROUP)?;
        Ok(node)
    }

    /// Queues the children of `node` that stay in its component.
    fn expand(&mut self, attempt: &mut Attempt, node: usize) -> Counted {
        let Attempt { queue, sums, .. } = attempt;
        let exploration = &mut *self.exploration;
        let known = &self.known;
        let system = exploration.system;
        let state = exploration.nodes[node].set.state;
        for &place in &system.uses[state] {
            let Use { rule, position } = place;
            if self.component_of[system.rules[rule].output] != self.component_of[state] {
                continue;
            }
            let states = &system.rules[rule].inputs;
            if states.len() == 2 && known.by_state[states[1 - position]].len() >= MANY {
                let partners = &known.by_state[states[1 - position]];
                for inputs in sums.fresh(exploration, place, node, partners, true)? {
                    queue.offer(exploration, known, rule, &inputs)?;
                }
            } else {
                let offer = |inputs: &[usize]| queue.offer(exploration, known, rule, inputs);
                choices_with(
                    states,
                    position,
                    node,
                    |state| &known.by_state[state],
                    offer,
                )?;
            }
        }
        Ok(())
    }

    /// Drops the nodes of `state` that one other contains. Waiting for their number to double spreads the cost.
    fn sweep_if_doubled(&mut self, attempt: &mut Attempt, state: usize) -> Counted {
        let count = self.known.by_state[state].len();
        if count > LARGEST_UNSWEPT && count > 2 * attempt.swept.get(&state).unwrap_or(&0) {
            thin(self.exploration, &mut self.known, state, 0)?;
            attempt
                .swept
                .insert(state, self.known.by_state[state].len());
        }
        Ok(())
    }
}
