//! Refinement: a cube around a spurious solution, in which its state has no derivation.
//!
//! Most cubes come from an [abstraction](super::abstraction) of the derivations that use only some rules.
//! It starts with the rules that the solution uses, and takes in each other rule that spoils nothing.

use std::collections::BTreeSet;

use super::abstraction::Abstraction;
use super::cells::{Cube, holds};
use super::space::Space;
use super::surround::without_predecessor;
use crate::math::Int;
use crate::math::forms::{self, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::ticks::Counted;

/// Counts in a cell that no rule makes from the cells.
pub struct Spurious {
    pub cell: usize,
    pub counts: Values,
}

impl Spurious {
    pub fn is_used(&self, rule: usize) -> bool {
        self.counts[rule + 1].is_positive()
    }
}

/// How each cell is divided into the classes of an abstraction.
#[derive(Clone, Debug, PartialEq)]
enum Partition {
    Whole,
    /// By whether this rule is used.
    Use(usize),
    /// Each initial rule alone is a class.
    Leaves,
    /// By whether a counter is enough for a rule's cost.
    Guard {
        counter: usize,
        cost: Int,
    },
}

/// What is asked of an abstraction, cheapest first.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Method {
    /// Whether a rule that the solution uses can never be applied.
    DeadRule,
    /// The least value of each counter.
    Bounds,
    /// An inequality that every transition keeps.
    Inductive,
    /// The same, where classes further down contribute their integer hulls.
    OverHulls,
}

const METHODS: [Method; 4] = [
    Method::DeadRule,
    Method::Bounds,
    Method::Inductive,
    Method::OverHulls,
];

/// A way to a cube.
#[derive(Clone, Debug, PartialEq)]
struct Recipe {
    rules: BTreeSet<usize>,
    partition: Partition,
    method: Method,
}

/// The recipes that have worked. What has gone wrong in one state mostly does in others too.
#[derive(Default)]
pub struct Refiner {
    recipes: Vec<Recipe>,
}

impl Refiner {
    pub fn cube(
        &mut self,
        space: &Space,
        cells: &[Polyhedron],
        spurious: &Spurious,
    ) -> Counted<Cube> {
        let state = cells[spurious.cell].state;
        let analysis = Analysis {
            space,
            cells,
            spurious,
            used: (0..space.rules())
                .filter(|&rule| spurious.is_used(rule))
                .collect(),
            relevant: space.rules_below(state, |_| true),
        };
        if let Some(cube) = analysis.disconnected(state) {
            return Ok(cube);
        }
        for recipe in self.recipes.iter().rev() {
            if recipe.rules.is_superset(&analysis.used)
                && let Some(cube) = analysis.follow(recipe)?
            {
                return Ok(cube);
            }
        }
        for partition in analysis.partitions() {
            let view = analysis.view(&analysis.used, &partition)?;
            for method in METHODS {
                if let Some(cube) = analysis.lemma(&view, method)? {
                    let rules = analysis.used.clone();
                    let mut recipe = Recipe {
                        rules,
                        partition,
                        method,
                    };
                    let cube = analysis.widen(&mut recipe)?.unwrap_or(cube);
                    tracing::debug!(state, ?recipe, "refines");
                    self.recipes.push(recipe);
                    return Ok(cube);
                }
            }
        }
        without_predecessor(space, cells, spurious)
    }
}

struct Analysis<'a> {
    space: &'a Space<'a>,
    cells: &'a [Polyhedron],
    spurious: &'a Spurious,
    used: BTreeSet<usize>,
    /// The rules that can occur below the solution's state.
    relevant: BTreeSet<usize>,
}

/// An abstraction, and the place of the spurious solution in it.
struct View<'a> {
    abstraction: Abstraction<'a>,
    class: usize,
    /// That only the abstraction's rules are used.
    restriction: Cube,
    /// The part of the partition that has the solution.
    part: Cube,
}

impl<'a> Analysis<'a> {
    /// If some used rules hang loose from `root`: that an island of states is produced, and nothing leaves it.
    fn disconnected(&self, root: usize) -> Option<Cube> {
        let space = self.space;
        let rules = space.model.rules();
        let is_used = |rule: usize| self.used.contains(&rule);
        let connected = space.rules_below(root, is_used);
        let loose = *self.used.difference(&connected).next()?;
        let is_island = Vec::from_iter(
            (0..space.model.states().len())
                .map(|state| space.rules_below(state, is_used).contains(&loose)),
        );
        let is_inside = |rule: usize| is_island[rules[rule].output];
        let leaves_it = |rule: usize| {
            !is_inside(rule) && rules[rule].inputs.iter().any(|&input| is_island[input])
        };
        Some(vec![
            forms::negated(&space.sum(leaves_it)),
            forms::lowered(&space.sum(is_inside), &Int::ONE),
        ])
    }

    fn partitions(&self) -> Vec<Partition> {
        let mut partitions = vec![Partition::Whole];
        partitions.extend(self.used.iter().copied().map(Partition::Use));
        partitions.push(Partition::Leaves);
        for (counter, form) in self.space.counters.iter().enumerate() {
            let costs = self.used.iter().map(|&rule| -&form[rule + 1]);
            let costs = BTreeSet::from_iter(costs.filter(Int::is_positive));
            partitions.extend(
                costs
                    .into_iter()
                    .map(|cost| Partition::Guard { counter, cost }),
            );
        }
        partitions
    }

    /// Disjoint cubes that hold the counts of all derivations.
    fn parts(&self, partition: &Partition) -> Vec<Cube> {
        let space = self.space;
        let is_used = |rule: usize| forms::lowered(&space.count(rule), &Int::ONE);
        let condition = match partition {
            Partition::Whole => return vec![Cube::new()],
            Partition::Use(rule) => is_used(*rule),
            Partition::Guard { counter, cost } => forms::lowered(&space.counters[*counter], cost),
            Partition::Leaves => {
                let is_leaf = forms::at_most(&space.size(), &Int::ONE);
                let mut parts = vec![vec![forms::complement(&is_leaf)]];
                parts.extend((0..space.rules()).map(|rule| vec![is_leaf.clone(), is_used(rule)]));
                return parts;
            }
        };
        vec![vec![forms::complement(&condition)], vec![condition]]
    }

    fn view(&self, rules: &BTreeSet<usize>, partition: &Partition) -> Counted<View<'a>> {
        let space = self.space;
        let rules = rules & &self.relevant;
        let left_out = space.sum(|rule| self.relevant.contains(&rule) && !rules.contains(&rule));
        let restriction = vec![forms::negated(&left_out)];
        let is_produced = |state: usize| {
            rules
                .iter()
                .any(|&rule| space.model.rules()[rule].output == state)
        };
        let mut classes = Vec::new();
        let mut place = None;
        for (number, cell) in self.cells.iter().enumerate() {
            for part in self
                .parts(partition)
                .into_iter()
                .filter(|_| is_produced(cell.state))
            {
                let class = space.part(cell, &[&restriction[..], &part].concat())?;
                if number == self.spurious.cell && holds(&part, &self.spurious.counts) {
                    place = Some((classes.len(), part));
                }
                classes.extend(class);
            }
        }
        let (class, part) = place.expect("the parts hold every solution");
        Ok(View {
            abstraction: Abstraction::new(space, &classes, &rules)?,
            class,
            restriction,
            part,
        })
    }

    fn follow(&self, recipe: &Recipe) -> Counted<Option<Cube>> {
        self.lemma(&self.view(&recipe.rules, &recipe.partition)?, recipe.method)
    }

    /// Adds to `recipe` all the rules with which it still works, and returns the last cube.
    fn widen(&self, recipe: &mut Recipe) -> Counted<Option<Cube>> {
        let mut widest = None;
        let mut groups = vec![Vec::from_iter(
            self.relevant.difference(&recipe.rules).copied(),
        )];
        while let Some(group) = groups.pop().filter(|group| !group.is_empty()) {
            let mut wider = recipe.clone();
            wider.rules.extend(&group);
            if let Some(cube) = self.follow(&wider)? {
                *recipe = wider;
                widest = Some(cube);
            } else if group.len() > 1 {
                groups.extend(group.into_iter().rev().map(|rule| vec![rule]));
            }
        }
        Ok(widest)
    }

    fn lemma(&self, view: &View, method: Method) -> Counted<Option<Cube>> {
        let View {
            abstraction,
            class,
            restriction,
            part,
        } = view;
        let counts = &self.spurious.counts;
        let inequality = match method {
            Method::DeadRule => {
                let live = abstraction.rules_below(*class);
                let is_dead =
                    |rule: usize| abstraction.rules.contains(&rule) && !live.contains(&rule);
                Some(forms::negated(&self.space.sum(is_dead)))
                    .filter(|none| dot(none, counts).is_negative())
            }
            _ if !abstraction.is_derivable(*class) => {
                Some(forms::constant((-1).into(), self.space.rules()))
            }
            Method::Bounds => self.broken_bound(abstraction, *class)?,
            Method::Inductive => abstraction.separator(*class, counts, |_| true)?,
            Method::OverHulls => {
                let is_above = abstraction.above(*class);
                abstraction.separator(*class, counts, |output| is_above[output])?
            }
        };
        let cube = |inequality| [&restriction[..], part, &[forms::complement(inequality)]].concat();
        Ok(inequality.as_deref().map(cube))
    }

    /// A lower bound on a counter in `class` that the solution breaks.
    fn broken_bound(
        &self,
        abstraction: &Abstraction,
        class: usize,
    ) -> Counted<Option<forms::Form>> {
        for counter in &self.space.counters {
            if let Some(bound) = &abstraction.lower_bounds(counter)?[class]
                && dot(counter, &self.spurious.counts) < *bound
            {
                return Ok(Some(forms::lowered(counter, bound)));
            }
        }
        Ok(None)
    }
}
