//! Refinement: a cube around a spurious solution, in which its state has no derivation.
//!
//! Most cubes come from an [abstraction](super::abstraction) of the derivations that use only some rules.
//! It starts with the rules that the solution uses, and takes in each other rule that spoils nothing.

use std::collections::BTreeSet;

use super::abstraction::Abstraction;
use super::cells::{Cube, holds};
use super::separator::separator;
use super::space::Space;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;
use crate::tuning::counts::LEMMA_TICKS;

/// Counts in a cell that no rule makes from the cells.
pub struct Spurious {
    pub cell: usize,
    pub counts: Values,
}

/// What is asked of an abstraction.
#[derive(Clone, Copy, Debug)]
enum Method {
    /// Whether a rule that the solution uses can never be applied.
    DeadRule,
    /// The least value of each counter.
    Bounds,
    /// An inequality that is inductive in these classes. The others contribute their integer hulls.
    Separator(Inductive),
}

/// Some of the classes, as seen from that of the solution.
#[derive(Clone, Copy, Debug)]
enum Inductive {
    /// Those on a cycle with it.
    Component,
    /// The same without those on a cycle of unary rules. Such a cycle may drain a counter, so that only
    /// the counter's sign bounds it.
    Undrained,
    /// Those of its state.
    State,
}

/// Cheapest first.
const METHODS: [Method; 5] = [
    Method::DeadRule,
    Method::Bounds,
    Method::Separator(Inductive::Component),
    Method::Separator(Inductive::Undrained),
    Method::Separator(Inductive::State),
];

/// A way to a cube.
#[derive(Clone, Debug)]
struct Recipe {
    /// The abstraction is of the derivations that use only these.
    rules: BTreeSet<usize>,
    /// Its classes are the cells, each divided by whether this rule is used.
    divider: Option<usize>,
    method: Method,
}

/// The recipes that have worked. What has gone wrong in one state mostly does in others too.
#[derive(Default)]
pub struct Refiner {
    recipes: Vec<Recipe>,
}

impl Refiner {
    /// A cube that has the `spurious` counts, and those of no derivation in their cell.
    pub fn cube(
        &mut self,
        space: &Space,
        cells: &[Polyhedron],
        spurious: &Spurious,
    ) -> Counted<Option<Cube>> {
        let state = cells[spurious.cell].state;
        let is_used = |rule: &usize| spurious.counts[rule + 1].is_positive();
        let analysis = Analysis {
            space,
            cells,
            spurious,
            used: (0..space.rules()).filter(is_used).collect(),
            relevant: space.rules_below(state, |_| true),
        };
        if let Some(cube) = analysis.disconnected(state) {
            return Ok(Some(cube));
        }
        for recipe in self.recipes.iter().rev() {
            if recipe.rules.is_superset(&analysis.used)
                && let Some(cube) = analysis.follow(recipe)?
            {
                return Ok(Some(cube));
            }
        }
        for divider in [None]
            .into_iter()
            .chain(analysis.used.iter().copied().map(Some))
        {
            let view = analysis.view(&analysis.used, divider)?;
            for method in METHODS {
                let Some(cube) = analysis.cube(&view, method)? else {
                    continue;
                };
                let rules = analysis.used.clone();
                let mut recipe = Recipe {
                    rules,
                    divider,
                    method,
                };
                let wider = analysis.widen(&mut recipe)?;
                tracing::debug!(state, cells = cells.len(), ?recipe, "refines");
                self.recipes.push(recipe);
                return Ok(wider.or(Some(cube)));
            }
        }
        Ok(None)
    }
}

/// The search for a cube around one spurious solution.
struct Analysis<'a> {
    space: &'a Space<'a>,
    cells: &'a [Polyhedron],
    spurious: &'a Spurious,
    /// The rules that the solution uses.
    used: BTreeSet<usize>,
    /// The rules that can occur below the solution's state.
    relevant: BTreeSet<usize>,
}

/// An abstraction, and the place of the spurious solution in it.
struct View<'a> {
    abstraction: Abstraction<'a>,
    class: usize,
    /// The constraints that this class has beyond those of the solution's cell.
    conditions: Cube,
}

impl<'a> Analysis<'a> {
    /// The connectivity cut, if some used rules are not connected to `root`.
    ///
    /// The cube says that a rule leads into an *island* of states, and that none leads out of it.
    fn disconnected(&self, root: usize) -> Option<Cube> {
        let space = self.space;
        let rules = space.model.rules();
        let used_below = |state: usize| space.rules_below(state, |rule| self.used.contains(&rule));
        let loose = *self.used.difference(&used_below(root)).next()?;
        let states = 0..space.model.states().len();
        let island =
            BTreeSet::from_iter(states.filter(|&state| used_below(state).contains(&loose)));
        let is_inside = |rule: usize| island.contains(&rules[rule].output);
        let takes_from_it = |rule: usize| {
            rules[rule]
                .inputs
                .iter()
                .any(|input| island.contains(input))
        };
        Some(vec![
            forms::negated(&space.sum(|rule| takes_from_it(rule) && !is_inside(rule))),
            forms::lowered(&space.sum(is_inside), &Int::ONE),
        ])
    }

    /// The abstraction of the derivations that use only `rules`, with each cell split by whether `divider` is used.
    fn view(&self, rules: &BTreeSet<usize>, divider: Option<usize>) -> Counted<View<'a>> {
        let space = self.space;
        let rules = rules & &self.relevant;
        let left_out = space.sum(|rule| self.relevant.contains(&rule) && !rules.contains(&rule));
        let only_those = forms::negated(&left_out);
        let parts = match divider.map(|rule| forms::negated(&space.count(rule))) {
            None => vec![vec![only_those]],
            Some(is_unused) => vec![
                vec![only_those.clone(), is_unused.clone()],
                vec![only_those, forms::complement(&is_unused)],
            ],
        };
        let states =
            BTreeSet::from_iter(rules.iter().map(|&rule| space.model.rules()[rule].output));
        let mut classes = Vec::new();
        let mut place = None;
        for (number, cell) in self.cells.iter().enumerate() {
            for part in parts.iter().filter(|_| states.contains(&cell.state)) {
                if number == self.spurious.cell && holds(part, &self.spurious.counts) {
                    place = Some((classes.len(), part.clone()));
                }
                classes.extend(space.part(cell, part)?);
            }
        }
        let (class, conditions) = place.expect("the solution uses only these rules");
        Ok(View {
            abstraction: Abstraction::new(space, &classes, rules)?,
            class,
            conditions,
        })
    }

    fn follow(&self, recipe: &Recipe) -> Counted<Option<Cube>> {
        self.cube(&self.view(&recipe.rules, recipe.divider)?, recipe.method)
    }

    /// Adds to `recipe` all the rules with which it still works, and returns its cube if there are any.
    fn widen(&self, recipe: &mut Recipe) -> Counted<Option<Cube>> {
        let others = &self.relevant - &recipe.rules;
        let mut widest = None;
        let mut add = |rules: &BTreeSet<usize>| -> Counted<bool> {
            let mut wider = recipe.clone();
            wider.rules.extend(rules);
            let Some(cube) = self.follow(&wider)? else {
                return Ok(false);
            };
            *recipe = wider;
            widest = Some(cube);
            Ok(true)
        };
        if others.len() < 2 || !add(&others)? {
            for &rule in &others {
                add(&BTreeSet::from([rule]))?;
            }
        }
        Ok(widest)
    }

    /// Where the lemma of `method` fails in the solution's class, if it fails at the solution.
    fn cube(&self, view: &View, method: Method) -> Counted<Option<Cube>> {
        let lemma = self
            .space
            .ticker
            .attempt(LEMMA_TICKS.get(), || self.lemma(view, method))?;
        let is_broken = |lemma: &Form| dot(lemma, &self.spurious.counts).is_negative();
        let cube = |lemma: Form| [&view.conditions[..], &[forms::complement(&lemma)]].concat();
        Ok(lemma.flatten().filter(is_broken).map(cube))
    }

    /// An inequality that holds of all derivations in the solution's class.
    fn lemma(&self, view: &View, method: Method) -> Counted<Option<Form>> {
        let View {
            abstraction, class, ..
        } = view;
        let counts = &self.spurious.counts;
        match method {
            Method::DeadRule => {
                let live = BTreeSet::from_iter(
                    abstraction.transitions_below(*class).map(|each| each.rule),
                );
                let dead = &abstraction.rules - &live;
                Ok(Some(forms::negated(
                    &self.space.sum(|rule| dead.contains(&rule)),
                )))
            }
            Method::Bounds => {
                for counter in &self.space.counters {
                    if let Some(bound) = &abstraction.lower_bounds(counter)?[*class]
                        && dot(counter, counts) < *bound
                    {
                        return Ok(Some(forms::lowered(counter, bound)));
                    }
                }
                Ok(None)
            }
            Method::Separator(inductive) => {
                let is_inductive = |other: usize| match inductive {
                    Inductive::Component => abstraction.leads_to(*class, other),
                    Inductive::Undrained => {
                        abstraction.leads_to(*class, other) && !abstraction.has_unary_cycle(other)
                    }
                    Inductive::State => abstraction.states[other] == abstraction.states[*class],
                };
                separator(abstraction, (*class, counts), is_inductive)
            }
        }
    }
}
