//! Rules as a graph on states: uses, strongly connected components, and choices of inputs.
//! A [`System`] is the form with two counters that the planar engines search.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use bvass_certificate::{Model, Rule};
use num_traits::Signed;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::math::Point;
use crate::ticks::Counted;

/// States, or nodes of an exploration, one for each input of a rule.
pub type Inputs = SmallVec<[usize; 2]>;

/// A rule of the model, between the states of a system that is folded from it.
#[derive(PartialEq, Eq, Hash)]
pub struct FoldedRule<Displacement> {
    /// Its number in the model.
    pub original: usize,
    pub inputs: Inputs,
    pub output: usize,
    /// What it adds to the counters that the system keeps.
    pub displacement: Displacement,
}

impl FoldedRule<()> {
    /// The rule with this number, between the model's own states.
    pub fn of((original, rule): (usize, &Rule)) -> Self {
        FoldedRule {
            original,
            inputs: rule.inputs[..].into(),
            output: rule.output,
            displacement: (),
        }
    }
}

impl<Displacement> FoldedRule<Displacement> {
    /// The same rule, with `displacement` in place of its own.
    pub fn with<Other>(&self, displacement: Other) -> FoldedRule<Other> {
        FoldedRule {
            original: self.original,
            inputs: self.inputs.clone(),
            output: self.output,
            displacement,
        }
    }
}

/// A place where a state is an input.
#[derive(Clone, Copy)]
pub struct Use {
    pub rule: usize,
    /// Which of the rule's inputs it is.
    pub position: usize,
}

/// For each state, where it is an input.
pub type Uses = Vec<SmallVec<[Use; 2]>>;

/// The uses of `states` states by rules with these inputs, in the order of the rules.
pub fn uses<'a>(states: usize, inputs: impl Iterator<Item = &'a [usize]>) -> Uses {
    let mut uses = vec![SmallVec::new(); states];
    for (rule, inputs) in inputs.enumerate() {
        for (position, &state) in inputs.iter().enumerate() {
            uses[state].push(Use { rule, position });
        }
    }
    uses
}

/// The paper's 2-BVASS `(Q, Δ)`. States are numbers.
pub struct System {
    pub rules: Vec<FoldedRule<Point>>,
    /// It is the model itself, so the checker sees the same plane.
    pub is_unfolded: bool,
    pub uses: Uses,
}

/// States that all depend on each other, and the rules that produce them.
#[derive(Default)]
pub struct Component {
    pub states: SmallVec<[usize; 2]>,
    pub rules: SmallVec<[usize; 2]>,
}

impl System {
    pub fn new(states: usize, rules: Vec<FoldedRule<Point>>, is_unfolded: bool) -> System {
        let uses = uses(states, rules.iter().map(|rule| &rule.inputs[..]));
        System {
            rules,
            is_unfolded,
            uses,
        }
    }

    pub fn states(&self) -> usize {
        self.uses.len()
    }

    /// The strongly connected components, each after those it depends on, and the component of each state.
    pub fn components(&self) -> (Vec<Component>, Vec<usize>) {
        components(self.states(), &self.rules)
    }
}

/// [`System::components`], for any folded rules.
pub fn components<D>(states: usize, rules: &[FoldedRule<D>]) -> (Vec<Component>, Vec<usize>) {
    let mut graph = DiGraph::<(), (), usize>::default();
    let nodes = Vec::from_iter((0..states).map(|_| graph.add_node(())));
    for rule in rules {
        for &input in &rule.inputs {
            graph.add_edge(nodes[rule.output], nodes[input], ());
        }
    }
    let mut components = Vec::new();
    let mut of_state = vec![0; states];
    for members in kosaraju_scc(&graph) {
        let mut component = Component::default();
        for state in members {
            of_state[state.index()] = components.len();
            component.states.push(state.index());
        }
        components.push(component);
    }
    for (number, rule) in rules.iter().enumerate() {
        components[of_state[rule.output]].rules.push(number);
    }
    (components, of_state)
}

/// The strongly connected components of `model`, each after those it depends on.
pub fn components_of(model: &Model) -> Vec<Component> {
    let rules = Vec::from_iter(model.rules().iter().enumerate().map(FoldedRule::of));
    let (components, _) = components(model.states().len(), &rules);
    components
}

/// `roots`, and the states from which `rules` lead to one of them.
pub fn states_below<'a>(
    roots: impl IntoIterator<Item = usize>,
    rules: impl IntoIterator<Item = &'a Rule>,
) -> FxHashSet<usize> {
    let mut sources = FxHashMap::<usize, Vec<usize>>::default();
    for rule in rules {
        sources.entry(rule.output).or_default().extend(&rule.inputs);
    }
    let mut below = FxHashSet::default();
    let mut pending = Vec::from_iter(roots);
    while let Some(state) = pending.pop() {
        below.insert(state);
        pending.extend(sources.remove(&state).unwrap_or_default());
    }
    below
}

/// The counters that one of `rules` lowers.
pub fn lowered_counters<'a>(rules: impl IntoIterator<Item = &'a Rule>) -> BTreeSet<usize> {
    let changes = rules
        .into_iter()
        .flat_map(|rule| rule.displacement.entries());
    let lowered = changes.filter(|(_, change)| change.is_negative());
    lowered.map(|(counter, _)| *counter).collect()
}

/// Visits every way to take one entry from each list.
pub fn choices(lists: &[&[usize]], mut visit: impl FnMut(&[usize]) -> Counted) -> Counted {
    if lists.iter().any(|list| list.is_empty()) {
        return Ok(());
    }
    let mut positions = Inputs::from_elem(0, lists.len());
    let mut chosen = Inputs::from_iter(lists.iter().map(|list| list[0]));
    'choices: loop {
        visit(&chosen)?;
        for (i, list) in lists.iter().enumerate() {
            positions[i] = (positions[i] + 1) % list.len();
            chosen[i] = list[positions[i]];
            if positions[i] != 0 {
                continue 'choices;
            }
        }
        return Ok(());
    }
}

/// Visits the choices for `states` in which `newest` comes first at `position`, so each is met once.
/// `known` lists a state's entries, and has `newest` last.
pub fn choices_with<'a>(
    states: &[usize],
    position: usize,
    newest: usize,
    known: impl Fn(usize) -> &'a [usize],
    visit: impl FnMut(&[usize]) -> Counted,
) -> Counted {
    let only = [newest];
    let list = |(i, &state): (usize, &usize)| match i.cmp(&position) {
        Ordering::Less => known(state).strip_suffix(&only).unwrap_or(known(state)),
        Ordering::Equal => &only[..],
        Ordering::Greater => known(state),
    };
    let lists = SmallVec::<[_; 2]>::from_iter(states.iter().enumerate().map(list));
    choices(&lists, visit)
}
