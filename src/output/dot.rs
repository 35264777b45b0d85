//! Graphviz pictures of a system, an exploration and a derivation.

use std::slice::from_ref;

use bvass_certificate::text::spelled;
use bvass_certificate::{Certificate, Model, Piece, Step, Vector};
use rustc_hash::FxHashMap;

use super::text;
use crate::frontend::Subject;
use crate::frontend::net::Net;
use crate::proof::facts::{Fact, evaluate, induction_at, unknown_kind};
use crate::{BigInt, Derivation, Justification, Move};

/// The most generators in the label of a piece. With more, a node is wider than the rest of the picture.
const SHOWN_GENERATORS: usize = 6;

/// A DOT string that shows `text` as it is. Graphviz reads both backslashes and HTML entities in labels.
pub(super) fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}

pub(super) fn graph(
    direction: &str,
    shape: &str,
    lines: impl IntoIterator<Item = String>,
) -> String {
    let body = String::from_iter(lines.into_iter().map(|line| format!("  {line};\n")));
    format!(
        "digraph {{\n  rankdir={direction};\n  node [shape={shape}, fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=11];\n{body}}}\n"
    )
}

/// States are nodes. A rule with one input is an edge, and any other passes through a join.
pub fn system(model: &Model) -> String {
    let mut lines = Vec::from_iter(
        (0..model.states().len())
            .map(|state| format!("s{state} [label={}]", quoted(&model.show_state(state)))),
    );
    for (number, rule) in model.rules().iter().enumerate() {
        let name = rule
            .label
            .as_ref()
            .map_or_else(String::new, |label| spelled(label) + "\n");
        let source = match rule.inputs[..] {
            [input] => format!("s{input}"),
            _ => {
                let look = if rule.inputs.is_empty() {
                    "shape=point"
                } else {
                    "shape=circle, label=\"+\", width=0.25, fixedsize=true"
                };
                lines.push(format!("r{number} [{look}]"));
                lines.extend(
                    rule.inputs
                        .iter()
                        .map(|input| format!("s{input} -> r{number} [arrowhead=none]")),
                );
                format!("r{number}")
            }
        };
        lines.push(format!(
            "{source} -> s{} [label={}]",
            rule.output,
            quoted(&(name + &model.show_vector(&rule.displacement)))
        ));
    }
    graph("LR", "ellipse", lines)
}

/// The sets and pieces that a verified certificate proves reachable.
///
/// A solid edge applies a rule, a dashed one takes a run, and a dotted one leads to a part of its sources.
/// A bold one leads to an induction that rests on its source.
pub fn exploration(model: &Model, certificate: &Certificate) -> String {
    let model = &*certificate.proof_model(model);
    let mut facts = Vec::new();
    evaluate(model, certificate, &mut facts);
    let mut labels = Labels {
        model,
        certificate,
        facts: &facts,
        generators: FxHashMap::default(),
    };
    let mut lines = Vec::new();
    for (number, step) in certificate.steps.iter().enumerate() {
        let Some((sources, look)) = edges_into(model, step) else {
            continue;
        };
        let label = quoted(&labels.next(number));
        lines.push(format!("n{number} [label={label}]"));
        for source in sources {
            lines.push(format!("n{source} -> n{number} [{look}]"));
        }
    }
    graph("TB", "box", lines)
}

/// The steps with an edge to the node of `step`, and how those edges look. A run has no node.
#[deny(
    clippy::wildcard_enum_match_arm,
    reason = "every kind that exists is drawn"
)]
fn edges_into<'a>(model: &Model, step: &'a Step) -> Option<(&'a [usize], String)> {
    let styled = |label: &str, style: &str| format!("label={label}, style={style}");
    Some(match step {
        Step::Apply { rule, inputs, .. } | Step::Image { rule, inputs } => {
            let label = quoted(&text::rule_name(model, *rule));
            (inputs, format!("label={label}"))
        }
        Step::Pump { set, .. } => (from_ref(set), styled("pump", "dashed")),
        Step::Follow { set, .. } => (from_ref(set), styled("run", "dashed")),
        Step::Iterate { piece, .. } => (from_ref(piece), styled("iterate", "dashed")),
        Step::Subset { set, .. } => (from_ref(set), styled("subset", "dotted")),
        Step::Cover { from, .. } | Step::CoverSet { from, .. } => (from, styled("cover", "dotted")),
        Step::Induct(induction) => (&induction.from, styled("induct", "bold")),
        Step::Select { induction, .. } => (from_ref(induction), styled("select", "dotted")),
        Step::Edge { .. } | Step::Then { .. } | Step::Repeat { .. } => return None,
        _ => unknown_kind("step"),
    })
}

/// The labels of an exploration's nodes, which are asked for in order.
struct Labels<'a> {
    model: &'a Model,
    certificate: &'a Certificate,
    facts: &'a [Fact],
    /// For each step so far that proves a piece, the generators that its label shows.
    generators: FxHashMap<usize, Vec<&'a Vector>>,
}

impl<'a> Labels<'a> {
    /// The label of the set or piece that step `number` proves.
    fn next(&mut self, number: usize) -> String {
        let fact = &self.facts[number];
        // Only a cover and an induction spell constraints out. The others' follow from the edges that lead to them.
        let mut constraints = "constraints".to_owned();
        let mut spelled_out = |piece: &'a Piece| {
            constraints = counted(piece.constraints.len(), "constraint");
            Vec::from_iter(&piece.generators)
        };
        let mut generators = match &self.certificate.steps[number] {
            Step::Image { inputs, .. } => inputs
                .iter()
                .flat_map(|&input| self.generators_of(input))
                .collect(),
            Step::Iterate { piece, run } => {
                let mut generators = self.generators_of(*piece);
                generators.push(&self.facts[*run].vector);
                generators
            }
            Step::Cover { piece, .. } => spelled_out(piece),
            Step::Induct(induction) => {
                return format!("induction on {}", counted(induction.pieces.len(), "piece"));
            }
            Step::Select { induction, piece } => {
                spelled_out(&induction_at(self.certificate, *induction).pieces[*piece].piece)
            }
            _ => {
                return self
                    .model
                    .show_set(fact.state, &fact.vector, self.periods(number));
            }
        };
        generators.truncate(SHOWN_GENERATORS);

        let mut label = self.model.show_configuration(fact.state, &fact.vector);
        for (count, generator) in generators.iter().enumerate() {
            label += &format!(" + n{count} {}", self.model.show_vector(generator));
        }
        if fact.counts() > generators.len() {
            label += &format!(" + {} more", fact.counts() - generators.len());
        }
        if fact.counts() > 0 {
            label += &format!("\nwith {constraints}");
        }
        self.generators.insert(number, generators);
        label
    }

    /// The first generators of an earlier piece, or of a set that serves as one.
    fn generators_of(&self, step: usize) -> Vec<&'a Vector> {
        match self.generators.get(&step) {
            Some(generators) => generators.clone(),
            None => self.periods(step).take(SHOWN_GENERATORS).collect(),
        }
    }

    fn periods(&self, set: usize) -> impl Iterator<Item = &'a Vector> {
        let table = &self.certificate.periods;
        self.facts[set].periods.iter().map(|&period| &table[period])
    }
}

fn counted(count: usize, noun: &str) -> String {
    let plural = if count == 1 { "" } else { "s" };
    format!("{count} {noun}{plural}")
}

/// One node for each line. A bold edge is a loop, and dashed ones give it its other inputs.
pub fn derivation(subject: &Subject, derivation: &Derivation) -> String {
    let model = &subject.named;
    if subject.net.is_some() {
        return firing_sequence(model, derivation);
    }
    let mut lines = Vec::new();
    for (number, line) in derivation.lines().iter().enumerate() {
        let configuration = model.show_configuration(line.state, &line.counters);
        let label = quoted(&format!("{}. {configuration}", number + 1));
        lines.push(format!("n{number} [label={label}]"));
        match &line.justification {
            Justification::Rule { rule, inputs } => {
                let label = quoted(&text::rule_name(model, *rule));
                for input in inputs {
                    lines.push(format!("n{input} -> n{number} [label={label}]"));
                }
            }
            Justification::Loop { from, body, times } => {
                let round = text::body(model, body, "\n");
                lines.push(loop_edge(*from, number, times, &round));
                lines.extend(other_inputs(body, number));
            }
            Justification::NestedLoop {
                from,
                stretches,
                times,
            } => {
                let round = text::nested_body(model, stretches, "\n");
                lines.push(loop_edge(*from, number, times, &round));
                for stretch in stretches {
                    lines.extend(other_inputs(&stretch.body, number));
                }
            }
        }
    }
    graph("TB", "box", lines)
}

fn loop_edge(from: usize, to: usize, times: &BigInt, round: &str) -> String {
    let label = quoted(&format!("{times} times:\n{round}"));
    format!("n{from} -> n{to} [label={label}, style=bold]")
}

/// An edge to the line `to` from each line that `moves` take as another input.
fn other_inputs(moves: &[Move], to: usize) -> impl Iterator<Item = String> {
    let others = moves.iter().flat_map(|next| &next.others);
    others.map(move |other| format!("n{other} -> n{to} [style=dashed]"))
}

/// A path from the initial marking to the last, with an edge for each entry of the firing sequence.
fn firing_sequence(model: &Model, derivation: &Derivation) -> String {
    let (start, sequence) = Net::nested_firing_sequence(model, derivation);
    let last = derivation.conclusion();
    let marking = |number: usize, counters: &Vector| {
        let label = quoted(&model.show_configuration(last.state, counters));
        format!("n{number} [label={label}]")
    };
    let mut lines = vec![marking(0, &start), marking(sequence.len(), &last.counters)];
    for number in 1..sequence.len() {
        lines.push(format!("n{number} [shape=point]"));
    }
    for (number, entry) in sequence.iter().enumerate() {
        let label = quoted(&text::firings(from_ref(entry)));
        lines.push(format!("n{number} -> n{} [label={label}]", number + 1));
    }
    graph("TB", "box", lines)
}
