//! A model as a Petri net on machine integers.
//!
//! The places are the counters, and then the states. A configuration is a marking with one token
//! among the states. A rule takes a token from each input state and puts one on its output, so an
//! initial rule takes none, and a branching rule works on the sum of its inputs.
//!
//! An initial transition gives a place up to 2^61 tokens. Any other takes and gives at most 2^31.

pub mod firings;
mod graft;
mod term;
#[cfg(test)]
mod tests;
pub mod tree;

use bvass_certificate::{Model, Rule, Vector};
pub use graft::{Arrival, Graft, Seed};
use num_traits::Signed;
use term::narrowed_marking;
pub use term::{Entry, Term, add_into, narrowed, negated, sum, value_in, widened};

/// One rule, or the two rules around a [passage](Passage), or a [graft](Graft).
#[derive(Clone)]
pub struct Transition {
    pub rule: usize,
    /// The rule that leaves the passage.
    pub second_rule: Option<usize>,
    pub graft: Option<Graft>,
    /// How many configurations it takes.
    pub inputs: usize,
    /// The tokens that it takes.
    pub guard: Vec<Entry>,
    /// The tokens that it then gives.
    pub postset: Vec<Entry>,
    /// `postset - guard`.
    pub change: Vec<Entry>,
}

/// A transition that never fires, because it needs a token from a place that is never marked.
#[derive(Clone)]
pub struct Dead {
    pub transition: Transition,
    pub empty_place: usize,
}

/// A state in the middle of a transition: its one rule in only takes, and its one rule out only gives.
/// An imported net has one, its *helper state*, for each transition that gives back some of what it takes.
#[derive(Clone)]
pub struct Passage {
    pub state: usize,
    /// What has been taken there, with the token of the state before.
    pub taken: Vec<Entry>,
}

/// The transitions that have to do with one place. None of them is dead.
#[derive(Clone, Default)]
pub struct Place {
    pub consumers: Vec<Consumer>,
    /// Those that leave more tokens than they found.
    pub raisers: Vec<usize>,
    /// Those that leave fewer.
    pub lowerers: Vec<usize>,
}

/// A transition that takes `count` tokens from a place.
#[derive(Clone)]
pub struct Consumer {
    pub transition: usize,
    pub count: i64,
}

#[derive(Clone)]
pub struct FlatNet<'a> {
    pub model: &'a Model,
    pub places: Vec<Place>,
    /// Those that are not dead.
    pub transitions: Vec<Transition>,
    /// The numbers of those without inputs.
    pub initial: Vec<usize>,
    pub dead: Vec<Dead>,
    /// By increasing state.
    pub passages: Vec<Passage>,
    /// How the configurations that grafts put in are reached, with all that those rest on.
    pub arrivals: Vec<Arrival>,
}

impl<'a> FlatNet<'a> {
    /// `None` if a constant of `model` is too large. No state that `is_observed` becomes a passage.
    pub fn of(model: &'a Model, is_observed: impl Fn(usize) -> bool) -> Option<FlatNet<'a>> {
        let dimension = model.counters().len();
        let mut net = FlatNet {
            model,
            places: Vec::new(),
            transitions: Vec::new(),
            initial: Vec::new(),
            dead: Vec::new(),
            passages: Vec::new(),
            arrivals: Vec::new(),
        };
        net.places
            .resize_with(dimension + model.states().len(), Place::default);

        let exits = passage_exits(model, is_observed);
        let mut transitions = Vec::new();
        for (number, rule) in model.rules().iter().enumerate() {
            if rule.inputs.iter().any(|&state| exits[state].is_some()) {
                continue;
            }
            let transition = Transition::of(model, number, exits[rule.output])?;
            if transition.second_rule.is_some() {
                net.passages.push(Passage {
                    state: rule.output,
                    taken: transition.guard.clone(),
                });
            }
            // An initial rule that takes tokens gives nothing.
            if transition.inputs > 0 || transition.guard.is_empty() {
                transitions.push(transition);
            }
        }
        net.passages.sort_by_key(|passage| passage.state);
        let is_marked = markable_from(net.places.len(), &Vec::from_iter(&transitions), []);
        for transition in transitions {
            let mut places = transition.guard.iter().map(|entry| entry.place);
            match places.find(|&place| !is_marked[place]) {
                None => net.add(transition),
                Some(empty_place) => net.dead.push(Dead {
                    transition,
                    empty_place,
                }),
            }
        }
        Some(net)
    }

    /// Adds a transition that is not dead.
    pub fn add(&mut self, transition: Transition) {
        let number = self.transitions.len();
        if transition.inputs == 0 {
            self.initial.push(number);
        }
        for entry in &transition.guard {
            self.places[entry.place].consumers.push(Consumer {
                transition: number,
                count: entry.value,
            });
        }
        for entry in &transition.change {
            let place = &mut self.places[entry.place];
            if entry.value > 0 {
                place.raisers.push(number);
            } else {
                place.lowerers.push(number);
            }
        }
        self.transitions.push(transition);
    }

    /// The number of counters.
    pub fn dimension(&self) -> usize {
        self.model.counters().len()
    }

    /// The number of arcs, and one more.
    pub fn arcs(&self) -> usize {
        let transitions = self.transitions.iter();
        let arcs = transitions.map(|transition| transition.guard.len() + transition.postset.len());
        1 + arcs.sum::<usize>()
    }

    /// Whether a transition has several inputs.
    pub fn branches(&self) -> bool {
        self.transitions
            .iter()
            .any(|transition| transition.inputs > 1)
    }

    /// Whether a transition may be a graft.
    pub fn has_grafts(&self) -> bool {
        !self.arrivals.is_empty()
    }

    /// What `transitions` add up to.
    pub fn effect(&self, transitions: &[usize]) -> Vec<Entry> {
        match transitions {
            [] => Vec::new(),
            &[only] => self.transitions[only].change.clone(),
            _ => {
                let (early, late) = transitions.split_at(transitions.len() / 2);
                sum(&self.effect(early), &self.effect(late))
            }
        }
    }

    /// The place of `state`.
    pub fn place_of(&self, state: usize) -> usize {
        self.dimension() + state
    }

    /// What a marking has beside the counters of a configuration in `state`. In a passage, it is the marking before.
    pub fn offset(&self, state: usize) -> Vec<Entry> {
        let position = self.passages.binary_search_by_key(&state, |it| it.state);
        let place = self.place_of(state);
        position.map_or(vec![Entry { place, value: 1 }], |position| {
            self.passages[position].taken.clone()
        })
    }

    /// The entries of `vector` for the counters, and those for the states.
    pub fn split<'v>(&self, vector: &'v [Entry]) -> (&'v [Entry], &'v [Entry]) {
        vector.split_at(vector.partition_point(|entry| entry.place < self.dimension()))
    }

    /// The counters of `vector`.
    pub fn counters(&self, vector: &[Entry]) -> Vector {
        let (counters, _) = self.split(vector);
        widened(counters)
    }

    /// The state of a configuration.
    pub fn state(&self, marking: &[Entry]) -> usize {
        marking[marking.len() - 1].place - self.dimension()
    }
}

impl Transition {
    fn of(model: &Model, rule: usize, second_rule: Option<usize>) -> Option<Transition> {
        let first = &model.rules()[rule];
        let last = &model.rules()[second_rule.unwrap_or(rule)];
        let token = |state: usize| Entry {
            place: model.counters().len() + state,
            value: 1,
        };
        // An initial rule fires only once, so it may give far more.
        let narrowed = if first.inputs.is_empty() {
            narrowed_marking
        } else {
            narrowed
        };
        let mut guard = negated(&narrowed(&first.displacement)?);
        guard.retain(|entry| entry.value > 0);
        for &state in &first.inputs {
            guard = sum(&guard, &[token(state)]);
        }
        let mut postset = narrowed(&last.displacement)?;
        postset.retain(|entry| entry.value > 0);
        postset.push(token(last.output));
        Some(Transition {
            rule,
            second_rule,
            graft: None,
            inputs: first.inputs.len(),
            change: sum(&postset, &negated(&guard)),
            guard,
            postset,
        })
    }

    /// What it adds to `place`.
    pub fn gain_in(&self, place: usize) -> i64 {
        value_in(&self.change, place)
    }

    /// Its one or two rules, in order.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        [self.rule].into_iter().chain(self.second_rule)
    }
}

/// For each state that is a passage, the rule that leaves it.
fn passage_exits(model: &Model, is_observed: impl Fn(usize) -> bool) -> Vec<Option<usize>> {
    let rules = model.rules();
    let mut entries = vec![Vec::new(); model.states().len()];
    let mut exits = vec![Vec::new(); model.states().len()];
    for (number, rule) in rules.iter().enumerate() {
        entries[rule.output].push(number);
        for &state in &rule.inputs {
            exits[state].push(number);
        }
    }
    let only_moves = |rule: &Rule, is_postset: bool| {
        let mut changes = rule.displacement.entries().iter();
        rule.inputs.len() == 1 && changes.all(|(_, change)| change.is_positive() == is_postset)
    };
    let mut passages: Vec<Option<usize>> = vec![None; entries.len()];
    for state in (0..entries.len()).filter(|&state| !is_observed(state)) {
        if let (&[entry], &[exit]) = (&entries[state][..], &exits[state][..])
            && entry != exit
            && only_moves(&rules[entry], false)
            && only_moves(&rules[exit], true)
            // A rule belongs to one transition.
            && passages[rules[entry].inputs[0]].is_none()
            && passages[rules[exit].output].is_none()
        {
            passages[state] = Some(exit);
        }
    }
    passages
}

/// For each place, whether it gets a token if a marked place has as many as anyone needs. The places `marked` have
/// tokens from the start. Those that get none are a *siphon*.
pub fn markable_from(
    places: usize,
    transitions: &[&Transition],
    marked: impl IntoIterator<Item = usize>,
) -> Vec<bool> {
    let mut reached = Vec::from_iter(marked);
    let postset = |transition: usize| {
        transitions[transition]
            .postset
            .iter()
            .map(|entry| entry.place)
    };
    let mut consumers = vec![Vec::new(); places];
    let mut missing = Vec::new();
    for (number, transition) in transitions.iter().enumerate() {
        for entry in &transition.guard {
            consumers[entry.place].push(number);
        }
        missing.push(transition.guard.len());
        if transition.guard.is_empty() {
            reached.extend(postset(number));
        }
    }
    let mut is_marked = vec![false; places];
    while let Some(place) = reached.pop() {
        is_marked[place] = true;
        for consumer in std::mem::take(&mut consumers[place]) {
            missing[consumer] -= 1;
            if missing[consumer] == 0 {
                reached.extend(postset(consumer));
            }
        }
    }
    is_marked
}
