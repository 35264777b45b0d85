//! The way from each node of a finite graph into a bottom strongly connected component.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

/// An edge between two numbered nodes.
#[derive(Clone, Copy)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
}

/// The nodes in an order in which each but the first few has an edge to an earlier one.
pub struct Descent {
    /// The least node of each bottom component, in increasing order.
    pub home: Vec<usize>,
    /// For each other node in turn, the position of that edge.
    pub edges: Vec<usize>,
}

/// The components that no edge leaves, each with its nodes in increasing order. They go by their least node.
pub fn bottom_components(nodes: usize, edges: &[Edge]) -> Vec<Vec<usize>> {
    let mut graph = DiGraph::<(), (), usize>::with_capacity(nodes, edges.len());
    for _ in 0..nodes {
        graph.add_node(());
    }
    graph.extend_with_edges(edges.iter().map(|edge| (edge.from, edge.to)));
    let components = kosaraju_scc(&graph);
    let mut component_of = vec![0; nodes];
    for (number, component) in components.iter().enumerate() {
        for node in component {
            component_of[node.index()] = number;
        }
    }
    let mut is_left = vec![false; components.len()];
    for edge in edges {
        is_left[component_of[edge.from]] |= component_of[edge.from] != component_of[edge.to];
    }
    let mut bottom = Vec::new();
    for (component, _) in components
        .into_iter()
        .zip(is_left)
        .filter(|(_, is_left)| !is_left)
    {
        let mut members = Vec::from_iter(component.into_iter().map(NodeIndex::index));
        members.sort_unstable();
        bottom.push(members);
    }
    bottom.sort_unstable();
    bottom
}

impl Descent {
    /// By a breadth-first search backwards from the home.
    pub fn of(nodes: usize, edges: &[Edge]) -> Descent {
        let bottom = bottom_components(nodes, edges);
        let home = Vec::from_iter(bottom.iter().map(|component| component[0]));
        let mut arriving = vec![Vec::new(); nodes];
        for (position, edge) in edges.iter().enumerate() {
            arriving[edge.to].push(position);
        }
        let mut is_placed = vec![false; nodes];
        for &node in &home {
            is_placed[node] = true;
        }
        let mut order = home.clone();
        let mut descending = Vec::new();
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            for &position in &arriving[node] {
                let from = edges[position].from;
                if !std::mem::replace(&mut is_placed[from], true) {
                    order.push(from);
                    descending.push(position);
                }
            }
            next += 1;
        }
        Descent {
            home,
            edges: descending,
        }
    }
}
