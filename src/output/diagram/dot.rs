//! A whole diagram as Graphviz DOT.

use super::{Arc, ArcKind, Diagram, Kind, Node};
use crate::output::dot::{graph, quoted};

impl Diagram {
    /// The file's own coordinates become `pos`, which `neato -n` heeds and `dot` does not.
    pub fn to_dot(&self) -> String {
        let mut lines = Vec::new();
        for (number, node) in self.nodes.iter().enumerate() {
            let mut attributes = node_attributes(node);
            if let Some(positions) = &self.positions {
                let position = positions[number];
                attributes += &format!(", pos=\"{},{}\"", position.x, 0.0 - position.y);
            }
            lines.push(format!("{} [{attributes}]", self.dot_id(number)));
        }
        for arc in &self.arcs {
            let ends = format!("{} -> {}", self.dot_id(arc.from), self.dot_id(arc.to));
            lines.push(match &arc_attributes(arc)[..] {
                [] => ends,
                attributes => format!("{ends} [{}]", attributes.join(", ")),
            });
        }
        graph("LR", "box", lines)
    }

    fn dot_id(&self, node: usize) -> String {
        match node.checked_sub(self.places) {
            None => format!("p{node}"),
            Some(transition) => format!("t{transition}"),
        }
    }
}

fn node_attributes(node: &Node) -> String {
    let lines = Vec::from_iter([&node.name].into_iter().chain(&node.detail).cloned());
    let name = quoted(&lines.join("\n"));
    match node.kind {
        Kind::Place => {
            let tokens = quoted(if node.tokens == "1" {
                "●"
            } else {
                &node.tokens
            });
            format!("shape=circle, width=0.4, label={tokens}, xlabel={name}")
        }
        Kind::Transition => format!("label={name}"),
        Kind::SilentTransition => {
            format!("style=filled, fillcolor=gray30, width=0.12, label=\"\", tooltip={name}")
        }
    }
}

fn arc_attributes(arc: &Arc) -> Vec<String> {
    let label = arc
        .inscription()
        .map(|weight| format!("label=\"{weight}\""));
    let look = match arc.kind {
        ArcKind::Plain => None,
        ArcKind::Loop => Some("dir=both".to_owned()),
        ArcKind::Read => Some("dir=none, style=dashed".to_owned()),
    };
    label.into_iter().chain(look).collect()
}
