//! A system with two counters, as the explorer sees it.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use smallvec::SmallVec;

use crate::math::Point;
use crate::meter::Counted;

/// States, or nodes of an exploration, one for each input of a rule.
pub type Inputs = SmallVec<[usize; 2]>;

pub struct Rule {
    pub inputs: Inputs,
    pub output: usize,
    pub displacement: Point,
}

pub struct System {
    pub rules: Vec<Rule>,
    /// It is the model itself, so the checker sees the same plane.
    pub is_unfolded: bool,
    /// For each state, the rules and positions where it is an input.
    pub uses: Vec<SmallVec<[(usize, usize); 2]>>,
}

/// States that all depend on each other, and the rules that produce them.
#[derive(Default)]
pub struct Component {
    pub states: SmallVec<[usize; 2]>,
    pub rules: SmallVec<[usize; 2]>,
}

impl System {
    pub fn new(states: usize, rules: Vec<Rule>, is_unfolded: bool) -> System {
        let mut uses = vec![SmallVec::new(); states];
        for (number, rule) in rules.iter().enumerate() {
            rule.inputs
                .iter()
                .enumerate()
                .for_each(|(position, &state)| uses[state].push((number, position)));
        }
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
        let mut graph = DiGraph::<(), (), usize>::default();
        let nodes = Vec::from_iter((0..self.states()).map(|_| graph.add_node(())));
        for rule in &self.rules {
            graph.extend_with_edges(
                rule.inputs
                    .iter()
                    .map(|&input| (nodes[rule.output], nodes[input])),
            );
        }
        let (mut components, mut of_state) = (Vec::new(), vec![0; self.states()]);
        for members in kosaraju_scc(&graph) {
            members
                .iter()
                .for_each(|state| of_state[state.index()] = components.len());
            components.push(Component {
                states: members.iter().map(|state| state.index()).collect(),
                ..Default::default()
            });
        }
        self.rules
            .iter()
            .enumerate()
            .for_each(|(number, rule)| components[of_state[rule.output]].rules.push(number));
        (components, of_state)
    }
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
        std::cmp::Ordering::Less => known(state).strip_suffix(&only).unwrap_or(known(state)),
        std::cmp::Ordering::Equal => &only[..],
        std::cmp::Ordering::Greater => known(state),
    };
    choices(
        &SmallVec::<[_; 2]>::from_iter(states.iter().enumerate().map(list)),
        visit,
    )
}
