//! Algorithm 1 of Bizière, Hilaire, Leroux and Sutre, first in first out, and its pruned variant.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::accelerate::Iterable;
use super::auto::EFFORT;
use super::known::Known;
use super::{Cycle, Edge, Exploration, Fixpoint, LinearSet, Observer, Origin};
use crate::math::periodic::Periods;
use crate::math::{Int, Point};
use crate::meter::Counted;
use crate::model::system::{Inputs, System, Use, choices, choices_with};

/// A node of the worklist `W`. Its parents are processed nodes.
struct Pending {
    set: LinearSet,
    rule: usize,
    parents: Inputs,
}

/// The paper's `I_n`.
#[derive(Default)]
struct Iterables {
    /// Cycles of `E_n` that start at a strict ancestor. Their displacements are natural.
    at_ancestors: Vec<Rc<Cycle>>,
    here: Vec<Iterable>,
}

/// The edges of the instantiation `V_n`, by source state, and one for each target and displacement.
type Instantiation = FxHashMap<usize, BTreeMap<(usize, Point), Edge>>;

struct Search<'a, 'e> {
    exploration: &'a mut Exploration<'e>,
    pruned: bool,
    /// `(c, c)`.
    high: Point,
    worklist: VecDeque<Pending>,
    /// The rule and parents of each processed node that is not redundant.
    processed: FxHashMap<usize, (usize, Inputs)>,
    /// Those nodes, by state.
    expanded: Vec<Vec<usize>>,
    /// Those that no other contains.
    known: Known,
}

/// The paper's constant of iteration `c`.
fn constant_of_iteration(system: &System) -> Int {
    let deepest = system.rules.iter().fold(Point::ZERO, |most, rule| {
        most.join(&rule.displacement.deficit())
    });
    Int::from(system.states() as i64) * deepest.x.max(deepest.y)
}

pub fn explore(
    exploration: &mut Exploration,
    pruned: bool,
    observer: Observer,
) -> Counted<Option<Fixpoint>> {
    let mut search = Search::new(exploration, pruned)?;
    while let Some(pending) = search.worklist.pop_front() {
        if let Some(node) = search.process(pending)?
            && observer(search.exploration, node)?
        {
            return Ok(None);
        }
    }
    // The whole result is closed one node at a time. A thinner one is kept if its witnesses are found too.
    let (rules, mut cases) = (
        Vec::from_iter(0..search.exploration.system.rules.len()),
        Vec::new(),
    );
    let (whole, mut thinned) = (search.known.clone(), search.known);
    (0..exploration.system.states())
        .try_for_each(|state| thinned.thin(exploration, state, EFFORT))?;
    if thinned
        .close(exploration, &rules, 16 * EFFORT, &mut cases)?
        .is_empty()
    {
        return Ok(Some(Fixpoint {
            nodes: thinned.nodes(),
            cases,
        }));
    }
    whole.close(exploration, &rules, 0, &mut cases)?;
    Ok(Some(Fixpoint {
        nodes: whole.nodes(),
        cases,
    }))
}

impl<'a, 'e> Search<'a, 'e> {
    fn new(exploration: &'a mut Exploration<'e>, pruned: bool) -> Counted<Self> {
        let (system, mut worklist) = (exploration.system, VecDeque::new());
        for rule in (0..system.rules.len()).filter(|&rule| system.rules[rule].inputs.is_empty()) {
            add_children(exploration, &mut worklist, rule, &[])?;
        }
        let c = constant_of_iteration(system);
        Ok(Search {
            exploration,
            pruned,
            high: Point::new(c.clone(), c),
            worklist,
            processed: FxHashMap::default(),
            expanded: vec![Vec::new(); system.states()],
            known: Known::new(system.states()),
        })
    }

    /// Accelerates a node, and expands it unless it is redundant.
    fn process(&mut self, pending: Pending) -> Counted<Option<usize>> {
        if self.pruned
            && (!pending
                .parents
                .iter()
                .all(|&parent| self.known.is_live(self.exploration, parent))
                || self.known.find(self.exploration, &pending.set)?.is_some())
        {
            return Ok(None);
        }
        let ancestors = self.ancestors(&pending)?;
        let iterables = self.iterables(&pending, &ancestors)?;
        let Pending { set, rule, parents } = pending;
        let (system, exploration) = (self.exploration.system, &mut *self.exploration);
        let mut node = exploration.push(
            set,
            Origin::Rule {
                rule,
                inputs: parents.clone(),
            },
        );
        for cycle in &iterables.at_ancestors {
            if !exploration.pool[exploration.nodes[node].set.periods]
                .contains(&cycle.displacement, exploration.meter)?
            {
                node = exploration.pump_at_ancestor(node, cycle)?;
            }
        }
        node = exploration.accelerate(node, &iterables.here, u64::MAX)?;

        let set = exploration.nodes[node].set.clone();
        for &ancestor in ancestors.keys() {
            let Exploration {
                nodes, pool, meter, ..
            } = exploration;
            let larger = &nodes[ancestor].set;
            if larger.state == set.state
                && pool.includes(larger.periods, set.periods, meter)?
                && pool[larger.periods].contains(&(&set.base - &larger.base), meter)?
            {
                return Ok(None);
            }
        }
        if self.known.find(exploration, &set)?.is_none() {
            self.known.add(exploration, node, usize::MAX)?;
        }
        self.processed.insert(node, (rule, parents));
        self.expanded[set.state].push(node);
        let partners = if self.pruned {
            &self.known.by_state
        } else {
            &self.expanded
        };
        for &Use { rule, position } in &system.uses[set.state] {
            let expand =
                |parents: &[usize]| add_children(exploration, &mut self.worklist, rule, parents);
            choices_with(
                &system.rules[rule].inputs,
                position,
                node,
                |state| &partners[state],
                expand,
            )?;
        }
        Ok(Some(node))
    }

    /// The strict ancestors, nearest first. Each has a child (`None` for `pending`) and its position there.
    fn ancestors(&self, pending: &Pending) -> Counted<Ancestors> {
        let mut ancestors = Ancestors::default();
        let (mut child, mut parents, mut next) = (None, &pending.parents, 0);
        loop {
            self.exploration.meter.tick(4)?;
            for (position, &parent) in parents.iter().enumerate() {
                ancestors.entry(parent).or_insert((child, position));
            }
            let Some((&ancestor, _)) = ancestors.get_index(next) else {
                return Ok(ancestors);
            };
            (child, parents, next) = (Some(ancestor), &self.processed[&ancestor].1, next + 1);
        }
    }

    /// `I_n`, without the zero vector that the node itself adds to `C_n`.
    fn iterables(&self, pending: &Pending, ancestors: &Ancestors) -> Counted<Iterables> {
        let (exploration, set) = (&*self.exploration, &pending.set);
        let sets = || {
            ancestors
                .keys()
                .map(|&ancestor| (ancestor, &exploration.nodes[ancestor].set))
        };
        let is_high = |set: &LinearSet| set.base.at_least(&self.high);
        let mut iterables = Iterables::default();

        // E_n: elementary cycles from each state that has a high ancestor, and whether that is the node itself.
        let mut starts = BTreeMap::from_iter(
            sets()
                .filter(|it| is_high(it.1))
                .map(|it| (it.1.state, false)),
        );
        starts.extend(is_high(set).then_some((set.state, true)));
        let instantiation = if starts.is_empty() {
            Instantiation::default()
        } else {
            self.instantiate(ancestors)?
        };
        for (start, here) in starts {
            let mut cycles = BTreeMap::new();
            self.elementary(
                &instantiation,
                &mut IndexMap::default(),
                start,
                &Point::ZERO,
                &mut cycles,
            )?;
            for cycle in cycles
                .into_values()
                .map(|edges| Rc::new(exploration.cycle(edges)))
            {
                if here {
                    iterables.here.push(Iterable {
                        cycle,
                        slack: Point::ZERO,
                    });
                } else if cycle.displacement.is_natural() {
                    iterables.at_ancestors.push(cycle);
                }
            }
        }

        // The barred C_n while there are no periods, and C_n from then on.
        for (ancestor, earlier) in sets().filter(|it| it.1.state == set.state) {
            if set.periods == Periods::NONE || !(is_high(set) || is_high(earlier)) {
                let cycle = Rc::new(exploration.cycle(self.path(ancestor, pending, ancestors)?));
                iterables.here.push(Iterable {
                    slack: &(&set.base - &earlier.base) - &cycle.displacement,
                    cycle,
                });
            }
        }
        Ok(iterables)
    }

    /// The edges from `ancestor` down to `pending`.
    fn path(
        &self,
        ancestor: usize,
        pending: &Pending,
        ancestors: &Ancestors,
    ) -> Counted<Vec<Edge>> {
        let (mut edges, mut at) = (Vec::new(), Some(ancestor));
        while let Some(node) = at {
            self.exploration.meter.tick(4)?;
            let (child, open) = ancestors[&node];
            let (rule, mut others) = child.map_or((pending.rule, pending.parents.clone()), |it| {
                self.processed[&it].clone()
            });
            others.remove(open);
            edges.push(Edge { rule, open, others });
            at = child;
        }
        Ok(edges)
    }

    fn instantiate(&self, ancestors: &Ancestors) -> Counted<Instantiation> {
        let (exploration, mut edges) = (&*self.exploration, Instantiation::default());
        let mut by_state: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        ancestors.keys().for_each(|&node| {
            by_state
                .entry(exploration.nodes[node].set.state)
                .or_default()
                .push(node)
        });
        for (number, rule) in exploration.system.rules.iter().enumerate() {
            for (open, &source) in rule.inputs.iter().enumerate() {
                let mut lists = Vec::from_iter(
                    rule.inputs
                        .iter()
                        .map(|q| by_state.get(q).map_or(&[][..], Vec::as_slice)),
                );
                lists.remove(open);
                choices(&lists, |others| {
                    let key = (rule.output, exploration.shifted(number, others));
                    edges.entry(source).or_default().entry(key).or_insert(Edge {
                        rule: number,
                        open,
                        others: others.into(),
                    });
                    exploration.meter.tick(6)
                })?;
            }
        }
        Ok(edges)
    }

    /// Extends `path`, which has reached `state`, to every elementary cycle. Keeps one for each displacement.
    fn elementary<'i>(
        &self,
        instantiation: &'i Instantiation,
        path: &mut IndexMap<usize, &'i Edge, rustc_hash::FxBuildHasher>,
        state: usize,
        displacement: &Point,
        cycles: &mut BTreeMap<Point, Vec<Edge>>,
    ) -> Counted {
        for ((target, step), edge) in instantiation.get(&state).into_iter().flatten() {
            self.exploration.meter.tick(3)?;
            self.exploration.meter.descend(path.len())?;
            path.insert(state, edge);
            let displacement = displacement + step;
            match path.get_index_of(target) {
                Some(0) => {
                    cycles
                        .entry(displacement)
                        .or_insert_with(|| path.values().map(|&it| it.clone()).collect());
                }
                Some(_) => {}
                None => self.elementary(instantiation, path, *target, &displacement, cycles)?,
            }
            path.pop();
        }
        Ok(())
    }
}

type Ancestors = IndexMap<usize, (Option<usize>, usize), rustc_hash::FxBuildHasher>;

fn add_children(
    exploration: &mut Exploration,
    worklist: &mut VecDeque<Pending>,
    rule: usize,
    parents: &[usize],
) -> Counted {
    exploration.children(rule, parents, |exploration, set| {
        worklist.push_back(Pending {
            set,
            rule,
            parents: parents.into(),
        });
        exploration.meter.tick(2)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::meter::testing::with_meter;

    #[test]
    fn reproduces_figure_1() {
        let model = crate::parse(include_str!("../../../examples/paper.bvass")).unwrap();
        with_meter(|meter| {
            let (system, _) = crate::model::fold::fold(&model, meter).unwrap();
            assert_eq!(constant_of_iteration(&system), Int::from(4));

            let mut exploration = Exploration::new(&system, meter);
            let (mut search, mut table) =
                (Search::new(&mut exploration, false).unwrap(), Vec::new());
            for _ in 0..5 {
                let pending = search.worklist.pop_front().unwrap();
                let iterables = search
                    .iterables(&pending, &search.ancestors(&pending).unwrap())
                    .unwrap();
                let mut vectors = BTreeSet::from_iter(iterables.here.iter().map(Iterable::vector));
                vectors.extend(
                    iterables
                        .at_ancestors
                        .iter()
                        .map(|cycle| cycle.displacement.clone()),
                );
                let node = search.process(pending).unwrap().unwrap();
                let set = &search.exploration.nodes[node].set;
                let periods = search.exploration.pool[set.periods].generators.clone();
                table.push((
                    model.show_state(set.state),
                    set.base.clone(),
                    Vec::from_iter(vectors),
                    periods,
                ));
            }
            let row = |state: &str, base, vectors: &[(i64, i64)], periods: &[(i64, i64)]| {
                let points = |pairs: &[(i64, i64)]| {
                    Vec::from_iter(pairs.iter().map(|&(x, y)| Point::new(x, y)))
                };
                (
                    state.to_owned(),
                    points(&[base]).remove(0),
                    points(vectors),
                    points(periods),
                )
            };
            assert_eq!(table[0], row("p", (4, 4), &[(-1, 0)], &[]), "n0");
            assert_eq!(table[1], row("q", (3, 4), &[], &[]), "n1");
            assert_eq!(table[2], row("s", (3, 4), &[(2, 5)], &[(2, 5)]), "n2");
            // First in first out takes n6 before n3.
            assert_eq!(
                (table[3].0.as_str(), &table[3].1),
                ("r", &Point::new(7, 8)),
                "n6"
            );
            assert_eq!(table[4], row("p", (3, 4), &[(2, 5)], &[(2, 5)]), "n3");
        });
    }
}
