//! Choosing a strategy: conflict-free transitions that move the tokens towards a few *roots*, and always come to rest.

use std::collections::VecDeque;

use super::{Batch, PlainNet, Tokens};
use crate::ticks::{Counted, Ticker};

/// How a strategy is chosen.
#[derive(Clone, Copy, Default)]
pub struct Recipe {
    /// It shuffles the choices. Without one they go by number, and the initially marked places are the first roots.
    seed: Option<u64>,
    /// Transitions that leave a root are added, wherever the strategy still comes to rest.
    is_extended: bool,
}

impl Recipe {
    /// An endless sequence, which starts with the two that have no seed.
    pub fn all() -> impl Iterator<Item = Recipe> {
        (0..).map(|turn: u64| Recipe {
            seed: (turn >= 2).then_some(turn),
            is_extended: turn > 0,
        })
    }
}

/// Firings of the strategy that take both sides of a transition to the same marking.
#[derive(Clone, Default)]
pub struct Join {
    pub before: Vec<Batch>,
    pub after: Vec<Batch>,
}

pub struct Strategy<'a> {
    pub net: &'a PlainNet<'a>,
    /// For each transition, 0 if it is not in the strategy. One that is further from the roots has more.
    priorities: Vec<usize>,
    /// For each place, the transitions of the strategy that need it. If one of them lowers it, that is the only one.
    needing: Vec<Vec<usize>>,
    /// For each transition that is in conflict with the strategy, how it rejoins it.
    pub joins: Vec<Option<Join>>,
}

impl<'a> Strategy<'a> {
    /// A strategy that every transition rejoins, or else is independent of.
    pub fn of(net: &'a PlainNet, recipe: Recipe, ticker: &Ticker) -> Counted<Self> {
        let mut strategy = Strategy::towards_roots(net, recipe, ticker)?;
        strategy.settle_conflicts(ticker)?;
        Ok(strategy)
    }

    /// A strategy that comes to rest. Other transitions may be in conflict with it.
    pub fn towards_roots(net: &'a PlainNet, recipe: Recipe, ticker: &Ticker) -> Counted<Self> {
        let mut strategy = Strategy {
            net,
            priorities: vec![0; net.transitions.len()],
            needing: vec![Vec::new(); net.places()],
            joins: vec![None; net.transitions.len()],
        };
        let marked = net.initial.iter().flat_map(|initial| initial.raised());
        let mut roots = Vec::from_iter(marked.chain(0..net.places()));
        let mut transitions = Vec::from_iter(0..net.transitions.len());
        if let Some(seed) = recipe.seed {
            let mut rng = fastrand::Rng::with_seed(seed);
            rng.shuffle(&mut roots);
            rng.shuffle(&mut transitions);
        }
        strategy.grow(&roots, &transitions, ticker)?;
        if recipe.is_extended {
            strategy.extend(&transitions, ticker)?;
        }
        Ok(strategy)
    }

    pub fn contains(&self, transition: usize) -> bool {
        self.priorities[transition] > 0
    }

    pub fn priority(&self, transition: usize) -> usize {
        self.priorities[transition]
    }

    pub fn needing(&self, place: usize) -> &[usize] {
        &self.needing[place]
    }

    pub fn members(&self) -> impl Iterator<Item = usize> {
        (0..self.priorities.len()).filter(|&transition| self.contains(transition))
    }

    fn insert(&mut self, transition: usize, priority: usize) {
        self.priorities[transition] = priority;
        for place in self.net.transitions[transition].needed() {
            self.needing[place].push(transition);
        }
    }

    fn remove(&mut self, transition: usize) {
        self.priorities[transition] = 0;
        for place in self.net.transitions[transition].needed() {
            self.needing[place].retain(|&other| other != transition);
        }
    }

    /// The transitions of the strategy that need a place which `transition` lowers, or lower one which it needs.
    fn rivals(&self, transition: usize) -> impl Iterator<Item = usize> {
        let transitions = &self.net.transitions;
        transitions[transition].needed().flat_map(move |place| {
            let needing = &self.needing[place];
            let lowers = |&other: &usize| transitions[other].lowers(place);
            let is_contested = lowers(&transition) || needing.first().is_some_and(lowers);
            needing.iter().copied().take_while(move |_| is_contested)
        })
    }

    /// Searches backwards from the places without consumers. A transition is taken once all that it raises is *resolved*,
    /// and resolves what it lowers. So tokens only move towards the roots. The next of `roots` is resolved whenever that ends.
    fn grow(&mut self, roots: &[usize], order: &[usize], ticker: &Ticker) -> Counted {
        let net = self.net;
        let mut raisers = vec![Vec::new(); net.places()];
        let mut unresolved = vec![0; net.transitions.len()];
        let mut ready = VecDeque::new();
        for &number in order {
            for place in net.transitions[number]
                .raised()
                .filter(|&place| !net.consumers[place].is_empty())
            {
                raisers[place].push(number);
                unresolved[number] += 1;
            }
            if unresolved[number] == 0 {
                ready.push_back(number);
            }
        }
        let mut is_resolved = vec![false; net.places()];
        let mut roots = roots.iter().copied();
        let mut priority = 0;
        loop {
            let resolved = match ready.pop_front() {
                Some(number) => {
                    let lowered = Vec::from_iter(net.transitions[number].lowered());
                    ticker.tick(4 + net.transitions[number].effect.len() as u64)?;
                    let is_new =
                        !lowered.is_empty() && lowered.iter().all(|&place| !is_resolved[place]);
                    if is_new && self.rivals(number).next().is_none() {
                        priority += 1;
                        self.insert(number, priority);
                    }
                    lowered
                }
                None => match roots.next() {
                    Some(root) => vec![root],
                    None => return Ok(()),
                },
            };
            for place in resolved {
                is_resolved[place] = true;
                for raiser in std::mem::take(&mut raisers[place]) {
                    unresolved[raiser] -= 1;
                    if unresolved[raiser] == 0 {
                        ready.push_back(raiser);
                    }
                }
            }
        }
    }

    /// Adds each transition that has no rival, if the strategy then still comes to rest.
    fn extend(&mut self, order: &[usize], ticker: &Ticker) -> Counted {
        for &number in order {
            if !self.contains(number) && self.rivals(number).next().is_none() {
                self.insert(number, self.priorities.len() + 1);
                if !self.comes_to_rest(ticker)? {
                    self.remove(number);
                }
            }
        }
        Ok(())
    }

    /// Whether each transition fires only finitely often, because it lowers a place that only such transitions raise.
    fn comes_to_rest(&self, ticker: &Ticker) -> Counted<bool> {
        let transitions = &self.net.transitions;
        let mut endless_raisers = vec![0; self.net.places()];
        let mut is_endless = vec![false; transitions.len()];
        for number in self.members() {
            is_endless[number] = true;
            transitions[number]
                .raised()
                .for_each(|place| endless_raisers[place] += 1);
        }
        ticker.tick((transitions.len() + self.net.places()) as u64 / 2)?;
        let mut drained =
            Vec::from_iter((0..self.net.places()).filter(|&place| endless_raisers[place] == 0));
        while let Some(place) = drained.pop() {
            let Some(&number) = self.needing[place].first() else {
                continue;
            };
            if transitions[number].lowers(place) && std::mem::take(&mut is_endless[number]) {
                for raised in transitions[number].raised() {
                    endless_raisers[raised] -= 1;
                    if endless_raisers[raised] == 0 {
                        drained.push(raised);
                    }
                }
            }
        }
        Ok(!is_endless.contains(&true))
    }

    /// Removes the rivals of each transition that does not rejoin the strategy. That may spoil other joins in turn.
    fn settle_conflicts(&mut self, ticker: &Ticker) -> Counted {
        let mut sides = [(); 2].map(|()| Tokens::new(self.net.places()));
        let mut is_settled = false;
        while !std::mem::replace(&mut is_settled, true) {
            for number in 0..self.net.transitions.len() {
                let known = self.joins[number].take();
                let fired = Vec::from_iter(
                    known
                        .iter()
                        .flat_map(|join| join.before.iter().chain(&join.after)),
                );
                ticker.tick(1 + fired.len() as u64 / 8)?;
                if self.contains(number) || self.rivals(number).next().is_none() {
                    continue;
                }
                let still_holds = fired.iter().all(|batch| self.contains(batch.transition));
                self.joins[number] = match known {
                    Some(join) if still_holds => Some(join),
                    _ => self.join(number, &mut sides, ticker)?,
                };
                if self.joins[number].is_none() {
                    for rival in Vec::from_iter(self.rivals(number)) {
                        self.remove(rival);
                    }
                    is_settled = false;
                }
            }
        }
        Ok(())
    }

    /// Fires the strategy from the preset and the postset of `transition` until they are equal. `None` if they never are.
    ///
    /// The side that is further from the roots moves first, so they meet where the branches of a choice do.
    fn join(
        &self,
        transition: usize,
        sides: &mut [Tokens; 2],
        ticker: &Ticker,
    ) -> Counted<Option<Join>> {
        let transition = &self.net.transitions[transition];
        let [before, after] = sides;
        before.start(&transition.preset, self);
        after.start(&transition.postset(), self);
        // The number of places in which the two sides differ.
        let mut differing = transition.effect.len();
        let mut join = Join::default();
        while differing > 0 {
            let priority =
                |batch: Option<Batch>| batch.map(|batch| self.priority(batch.transition));
            let (first, second) = (before.next(self), after.next(self));
            let (batch, moving, still, fired) = if priority(first) >= priority(second) {
                (first, &mut *before, &*after, &mut join.before)
            } else {
                (second, &mut *after, &*before, &mut join.after)
            };
            let Some(batch) = batch else {
                return Ok(None);
            };
            let differences = |moving: &Tokens| {
                let places = self.net.transitions[batch.transition]
                    .effect
                    .iter()
                    .map(|entry| entry.place);
                places
                    .filter(|&place| moving.in_place(place) != still.in_place(place))
                    .count()
            };
            differing -= differences(moving);
            moving.fire(batch, self, ticker)?;
            differing += differences(moving);
            fired.push(batch);
        }
        Ok(Some(join))
    }
}
