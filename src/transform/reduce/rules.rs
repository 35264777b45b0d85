//! The reduction rules, applied in passes that each cost the size of the net.

use rustc_hash::FxHashMap;

use super::{Reduced, replaced};
use crate::ticks::{Counted, Ticker};
use crate::transform::flat::{Entry, FlatNet, Place, Transition, negated, sum, value_in};

/// No transition stands for more firings. Nested agglomerations could otherwise double them at each level.
const LONGEST_SEQUENCE: usize = 1 << 16;
/// An agglomeration may add this many arcs more than it removes.
const SPARE_ARCS: usize = 8;
/// Passes go on while each removes more than one in so many transitions.
const LEAST_PROGRESS: usize = 100;

/// A net in the course of its reduction.
pub struct Draft<'a> {
    original: &'a FlatNet<'a>,
    is_observed: Vec<bool>,
    /// One for each original transition.
    transitions: Vec<Macro>,
    /// The tokens of a state that is never left. They are put back at the end.
    fixed_state: Vec<Entry>,
    /// The places that agglomeration has removed, in order.
    merged: Vec<Merged>,
}

/// A token in `place`, which is removed, stands for these `tokens`.
struct Merged {
    place: usize,
    tokens: Vec<Entry>,
}

/// A transition that stands for a firing sequence.
struct Macro {
    guard: Vec<Entry>,
    postset: Vec<Entry>,
    sequence: Vec<usize>,
    fate: Fate,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Kept,
    /// It changes no place that is kept.
    Silent,
    /// It has the same arcs as this earlier one.
    Twin(usize),
}

/// The transitions with an arc at one place, each with its weight.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Arcs {
    producers: Vec<(usize, i64)>,
    consumers: Vec<(usize, i64)>,
}

/// Which neighbours of a place take over its only other one.
#[derive(Clone, Copy, PartialEq)]
enum Absorbers {
    /// Post-agglomeration: its consumer needs nothing else, and so may fire right after each producer.
    Producers,
    /// Pre-agglomeration: its producer gives nothing else, and so may wait until right before each consumer.
    Consumers,
}

impl<'a> Draft<'a> {
    pub fn new(original: &'a FlatNet<'a>, observed: impl IntoIterator<Item = usize>) -> Self {
        let mut is_observed = vec![false; original.places.len()];
        for place in observed {
            is_observed[place] = true;
        }
        is_observed[original.dimension()..].fill(true);
        for passage in &original.passages {
            is_observed[original.place_of(passage.state)] = false;
        }
        let as_macro = |(number, transition): (usize, &Transition)| Macro {
            guard: transition.guard.clone(),
            postset: transition.postset.clone(),
            sequence: vec![number],
            fate: Fate::Kept,
        };
        let transitions = original.transitions.iter().enumerate().map(as_macro);
        Draft {
            original,
            is_observed,
            transitions: transitions.collect(),
            fixed_state: Vec::new(),
            merged: Vec::new(),
        }
    }

    pub fn reduce(&mut self, ticker: &Ticker) -> Counted {
        let mut size = self.charge(ticker)?;
        self.drop_constant_places();
        self.slice();
        loop {
            self.drop_needless_transitions();
            if self.original.branches() {
                return Ok(());
            }
            self.drop_twin_places();
            self.agglomerate();
            let before = std::mem::replace(&mut size, self.charge(ticker)?);
            if before - size <= before / LEAST_PROGRESS {
                return Ok(());
            }
        }
    }

    /// Counts the ticks for one pass, and returns how many transitions are left.
    fn charge(&self, ticker: &Ticker) -> Counted<usize> {
        let arcs = self.kept().map(|(_, it)| it.guard.len() + it.postset.len());
        let ticks = 4 * arcs.sum::<usize>() + self.is_observed.len() + self.transitions.len();
        ticker.tick(ticks as u64)?;
        Ok(self.kept().count())
    }

    fn kept(&self) -> impl Iterator<Item = (usize, &Macro)> {
        let transitions = self.transitions.iter().enumerate();
        transitions.filter(|(_, transition)| transition.fate == Fate::Kept)
    }

    fn is_initial(&self, transition: usize) -> bool {
        self.original.transitions[transition].inputs == 0
    }

    /// Removes the arcs that read a place which never changes, and has enough tokens for all of them.
    fn drop_constant_places(&mut self) {
        let net = self.original;
        let (&[initial], false) = (&net.initial[..], net.branches()) else {
            return;
        };
        let mut is_constant = vec![false; net.places.len()];
        for &token in &net.transitions[initial].postset {
            let place = &net.places[token.place];
            let is_enough = place.consumers.iter().all(|it| it.count <= token.value);
            if place.lowerers.is_empty() && place.raisers == [initial] && is_enough {
                is_constant[token.place] = true;
                if token.place >= net.dimension() {
                    self.fixed_state = vec![token];
                }
            }
        }
        for (number, transition) in self.transitions.iter_mut().enumerate() {
            if number != initial {
                transition.retain_places(|place| !is_constant[place]);
            }
        }
    }

    /// Keeps the cone of influence of the observed places: what changes them, what that needs, and so on.
    fn slice(&mut self) {
        let places = 0..self.is_observed.len();
        let mut pending = Vec::from_iter(places.filter(|&place| self.is_observed[place]));
        let mut matters = self.is_observed.clone();
        for transition in &mut self.transitions {
            transition.fate = Fate::Silent;
        }
        while let Some(place) = pending.pop() {
            let place = &self.original.places[place];
            for &number in place.raisers.iter().chain(&place.lowerers) {
                let transition = &mut self.transitions[number];
                if std::mem::replace(&mut transition.fate, Fate::Kept) == Fate::Silent {
                    let needs = transition.guard.iter().map(|need| need.place);
                    pending.extend(needs.filter(|&it| !std::mem::replace(&mut matters[it], true)));
                }
            }
        }
        for transition in &mut self.transitions {
            transition.retain_places(|place| matters[place]);
        }
    }

    /// Removes the transitions that change nothing, and all but the first of those with the same arcs.
    fn drop_needless_transitions(&mut self) {
        let mut first_with = FxHashMap::default();
        let mut fates = Vec::new();
        for (number, transition) in self.kept() {
            let inputs = self.original.transitions[number].inputs;
            let arcs = (inputs, &transition.guard, &transition.postset);
            let first = *first_with.entry(arcs).or_insert(number);
            if transition.guard == transition.postset {
                fates.push((number, Fate::Silent));
            } else if first != number {
                fates.push((number, Fate::Twin(first)));
            }
        }
        for (number, fate) in fates {
            self.transitions[number].fate = fate;
        }
    }

    /// For each place.
    fn arcs(&self) -> Vec<Arcs> {
        let mut arcs = vec![Arcs::default(); self.is_observed.len()];
        for (number, transition) in self.kept() {
            for need in &transition.guard {
                arcs[need.place].consumers.push((number, need.value));
            }
            for token in &transition.postset {
                arcs[token.place].producers.push((number, token.value));
            }
        }
        arcs
    }

    /// Removes each unobserved place that no transition needs, or that has the same arcs as another.
    fn drop_twin_places(&mut self) {
        let arcs = self.arcs();
        let mut first_with = FxHashMap::default();
        let mut matters = self.is_observed.clone();
        for (place, arcs) in arcs.iter().enumerate() {
            if !arcs.consumers.is_empty() {
                matters[place] |= *first_with.entry(arcs).or_insert(place) == place;
            }
        }
        for transition in &mut self.transitions {
            transition.retain_places(|place| matters[place]);
        }
    }

    /// Removes places that only pass a token on, each with the transition on one of its sides.
    fn agglomerate(&mut self) {
        // A transition that has grown is not absorbed in the same pass, so a chain is halved in each.
        let mut has_grown = vec![false; self.transitions.len()];
        for (place, arcs) in self.arcs().iter().enumerate() {
            let mut neighbours = arcs.producers.iter().chain(&arcs.consumers);
            let is_plain = |&(transition, weight): &(usize, i64)| {
                weight == 1 && self.transitions[transition].fate == Fate::Kept
            };
            if self.is_observed[place] || !neighbours.all(is_plain) {
                continue;
            }
            let sides = [
                (&arcs.consumers, &arcs.producers, Absorbers::Producers),
                (&arcs.producers, &arcs.consumers, Absorbers::Consumers),
            ];
            for (alone, others, absorbers) in sides {
                let &[(absorbed, _)] = &alone[..] else {
                    continue;
                };
                let others = Vec::from_iter(others.iter().map(|&(transition, _)| transition));
                if !has_grown[absorbed] && self.absorb(place, absorbed, &others, absorbers) {
                    for other in others {
                        has_grown[other] = true;
                    }
                    break;
                }
            }
        }
    }

    /// Makes `absorbed` a part of each of `others`, which are on the other side of `place`. Says whether that can be done.
    fn absorb(
        &mut self,
        place: usize,
        absorbed: usize,
        others: &[usize],
        absorbers: Absorbers,
    ) -> bool {
        let part = &self.transitions[absorbed];
        // Its arcs on the side of `place`, and those on the other side.
        let (near, far) = match absorbers {
            Absorbers::Producers => (&part.guard, &part.postset),
            Absorbers::Consumers => (&part.postset, &part.guard),
        };
        let is_hidden = |token: &Entry| token.value == 1 && !self.is_observed[token.place];
        let has_room = |&other: &usize| {
            self.transitions[other].sequence.len() + part.sequence.len() <= LONGEST_SEQUENCE
        };
        let is_possible = !self.is_initial(absorbed)
            && near.len() == 1
            && value_in(far, place) == 0
            && far.iter().all(is_hidden)
            && others.len() * far.len() <= others.len() + far.len() + SPARE_ARCS
            && others.iter().all(has_room);
        if !is_possible {
            return false;
        }
        let (tokens, sequence) = (far.clone(), part.sequence.clone());
        for &other in others {
            let other = &mut self.transitions[other];
            if absorbers == Absorbers::Producers {
                other.postset = replaced(&other.postset, place, &tokens);
                other.sequence.extend(&sequence);
            } else {
                other.guard = replaced(&other.guard, place, &tokens);
                other.sequence = [&sequence[..], &other.sequence].concat();
            }
        }
        self.transitions[absorbed].fate = Fate::Silent;
        self.merged.push(Merged { place, tokens });
        true
    }

    pub fn finish(mut self) -> Reduced<'a> {
        let original = self.original;
        let mut net = FlatNet {
            model: original.model,
            places: vec![Place::default(); original.places.len()],
            transitions: Vec::new(),
            initial: Vec::new(),
            dead: Vec::new(),
            passages: Vec::new(),
            arrivals: Vec::new(),
        };
        let mut images: Vec<Option<usize>> = Vec::new();
        let mut sequences = Vec::new();
        for (number, transition) in std::mem::take(&mut self.transitions)
            .into_iter()
            .enumerate()
        {
            images.push(match transition.fate {
                Fate::Kept => Some(net.transitions.len()),
                Fate::Silent => None,
                Fate::Twin(first) => images[first],
            });
            if transition.fate == Fate::Kept {
                net.add(self.as_transition(number, &transition));
                sequences.push(transition.sequence);
            }
        }
        let is_kept = |&place: &usize| {
            let arcs = &net.places[place];
            self.is_observed[place] || !arcs.consumers.is_empty() || !arcs.raisers.is_empty()
        };
        let kept = Vec::from_iter((0..net.places.len()).filter(is_kept));
        Reduced {
            original,
            sums: self.sums(&kept),
            net,
            kept,
            images,
            sequences,
        }
    }

    fn as_transition(&self, number: usize, transition: &Macro) -> Transition {
        let original = &self.original.transitions[number];
        let state = if original.inputs == 0 {
            &[][..]
        } else {
            &self.fixed_state
        };
        Transition {
            guard: sum(&transition.guard, state),
            postset: sum(&transition.postset, state),
            change: sum(&transition.postset, &negated(&transition.guard)),
            graft: original.graft.clone(),
            ..*original
        }
    }

    /// For each of the places `kept`, the original places whose tokens it counts.
    fn sums(&self, kept: &[usize]) -> Vec<Vec<Entry>> {
        let mut images = vec![Vec::new(); self.is_observed.len()];
        for &place in kept {
            images[place].push(Entry { place, value: 1 });
        }
        for Merged { place, tokens } in self.merged.iter().rev() {
            let add = |image: Vec<Entry>, token: &Entry| sum(&image, &images[token.place]);
            images[*place] = tokens.iter().fold(Vec::new(), add);
        }
        let mut sums = vec![Vec::new(); images.len()];
        for (place, image) in images.iter().enumerate() {
            for token in image {
                sums[token.place].push(Entry { place, ..*token });
            }
        }
        sums
    }
}

impl Macro {
    fn retain_places(&mut self, is_kept: impl Fn(usize) -> bool) {
        self.guard.retain(|need| is_kept(need.place));
        self.postset.retain(|token| is_kept(token.place));
    }
}
