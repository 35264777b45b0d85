//! Best-first search with acceleration: one component at a time, the broadest sets first.
//!
//! An *attempt* at a component takes the best candidate from its [`queue`]. It drops the candidate if the known nodes
//! together contain it. Otherwise it [`pump`]s it with every period that elementary cycles give, and queues its
//! children. The cycles come from the candidate's [`ancestry`], and from a [`library`] that outlives the attempt.
//!
//! An attempt pauses now and then, and starts over if the library has learned a cycle that earlier nodes have missed.
//! Once the queue runs empty, the component's redundant nodes are dropped and its closure witnesses are found.
//!
//! This gives few linear sets, for constants of any size. It tends to finish soon or not at all, and gives up once
//! the number of candidates, or of different lists of periods, explodes.

mod ancestry;
mod library;
mod loops;
mod pump;
mod queue;

use library::Library;
use pump::Pumping;
use queue::{Candidate, Queue};

use super::closure::close;
use super::known::Known;
use super::thin::thin;
use super::witness::{Prover, Witness};
use super::{Application, Exploration, Fixpoint, Observer};
use crate::model::system::{Component, Use, choices_with};
use crate::ticks::Counted;
use crate::tuning::best_first::{
    CHEAP_TICKS, EAGER_GROUP, FIRST_PAUSE, MOST_PERIOD_LISTS, PERIOD_LISTS_PER_RULE,
};
use crate::tuning::planar::{CLOSING_SPLITS, COVER_SPLITS};

struct Search<'a, 'e> {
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
    prover: Prover,
}

#[derive(PartialEq)]
enum Progress {
    /// The queue is empty.
    Saturated,
    Paused,
    /// By the observer.
    Ended,
}

/// Explores to a fixpoint, unless it gives up or `observer` ends it.
pub fn explore(exploration: &mut Exploration, observer: Observer) -> Counted<Option<Fixpoint>> {
    let (components, component_of) = exploration.system.components();
    let mut search = Search {
        known: Known::new(exploration.system.states()),
        exploration,
        observer,
        component_of: &component_of,
        witnesses: Vec::new(),
    };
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

impl Search<'_, '_> {
    /// Tries the component until an attempt is saturated. Returns `None` if the observer ends it, or if it gives up.
    fn settle(&mut self, component: &Component, library: &mut Library) -> Counted<Option<Attempt>> {
        let ticker = self.exploration.ticker;
        let mut attempt = self.start(component)?;
        let cheap_until = ticker.ticks() + CHEAP_TICKS.get();
        let new_lists =
            MOST_PERIOD_LISTS.get() + PERIOD_LISTS_PER_RULE.get() * component.rules.len();
        let most_lists = self.exploration.pool.len() + new_lists;
        let mut stretch = FIRST_PAUSE.get();
        loop {
            match self.saturate(&mut attempt, library, ticker.ticks() + stretch)? {
                Progress::Ended => return Ok(None),
                // While it is cheap, starting over with every known cycle gives a shorter answer.
                Progress::Saturated if library.learned && ticker.ticks() < cheap_until => {}
                Progress::Saturated => return Ok(Some(attempt)),
                Progress::Paused if self.exploration.pool.len() > most_lists => return Ok(None),
                Progress::Paused => stretch += stretch / 2,
            }
            if std::mem::take(&mut library.learned) {
                for &state in &component.states {
                    self.known.clear(state);
                }
                attempt = self.start(component)?;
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
            thin(self.exploration, &mut self.known, state)?;
        }
        loop {
            let failures = close(
                self.exploration,
                &self.known,
                &component.rules,
                CLOSING_SPLITS.get(),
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
    fn start(&mut self, component: &Component) -> Counted<Attempt> {
        let mut queue = Queue::default();
        for &rule in &component.rules {
            self.known
                .each_choice(self.exploration, rule, |exploration, inputs| {
                    queue.offer(exploration, &self.known, rule, inputs)
                })?;
        }
        Ok(Attempt {
            queue,
            prover: Prover::default(),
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
            let node = self.admit(candidate, library)?;
            if (self.observer)(self.exploration, node)? {
                return Ok(Progress::Ended);
            }
            self.expand(&mut attempt.queue, node)?;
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
        let effort = if candidate.needed {
            0
        } else {
            COVER_SPLITS.get()
        };
        prover.is_inside(self.exploration, &self.known, &candidate.set, effort)
    }

    /// Makes `candidate` a node, pumps it, and adds it to the known set.
    fn admit(&mut self, candidate: Candidate, library: &mut Library) -> Counted<usize> {
        let state = candidate.set.state;
        let is_first = self.known.by_state[state].is_empty();
        let node = self
            .exploration
            .push(candidate.set, candidate.made_by.into());
        let node = loops::take_all(self.exploration, node)?;
        let node =
            Pumping::new(self.exploration, library, self.component_of).pump(node, is_first)?;
        self.known.add(self.exploration, node, EAGER_GROUP.get())?;
        Ok(node)
    }

    /// Queues the children of `node` that stay in its component.
    fn expand(&mut self, queue: &mut Queue, node: usize) -> Counted {
        let exploration = &mut *self.exploration;
        let known = &self.known;
        let system = exploration.system;
        let state = exploration.nodes[node].set.state;
        for &Use { rule, position } in &system.uses[state] {
            if self.component_of[system.rules[rule].output] != self.component_of[state] {
                continue;
            }
            let states = &system.rules[rule].inputs;
            let offer = |inputs: &[usize]| queue.offer(exploration, known, rule, inputs);
            choices_with(
                states,
                position,
                node,
                |state| &known.by_state[state],
                offer,
            )?;
        }
        Ok(())
    }
}
