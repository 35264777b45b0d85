//! Graphviz pictures of a system, an exploration and a derivation.

use bvass_certificate::text::spelled;
use bvass_certificate::{Certificate, Model, Step};

use super::{Subject, text};
use crate::proof::facts::{evaluate, premises};
use crate::{Derivation, Justification};

/// A DOT string that shows `text` as it is. Graphviz reads both backslashes and HTML entities in labels.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}

fn graph(direction: &str, shape: &str, lines: impl IntoIterator<Item = String>) -> String {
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

/// The sets that a verified certificate proves reachable. A dashed edge adds a period or moves along a run.
pub fn exploration(model: &Model, certificate: &Certificate) -> String {
    let (mut facts, mut lines) = (Vec::new(), Vec::new());
    evaluate(model, certificate, &mut facts);
    for (number, (step, fact)) in certificate.steps.iter().zip(&facts).enumerate() {
        let (sources, look) = match step {
            Step::Apply { rule, .. } => {
                let inputs =
                    Vec::from_iter(premises(&mut step.clone()).into_iter().map(|input| *input));
                (
                    inputs,
                    format!("label={}", quoted(&text::rule_name(model, *rule))),
                )
            }
            Step::Pump { set, .. } => (vec![*set], "label=pump, style=dashed".to_owned()),
            Step::Follow { set, .. } => (vec![*set], "label=run, style=dashed".to_owned()),
            Step::Subset { set, .. } => (vec![*set], "label=subset, style=dotted".to_owned()),
            _ => continue,
        };
        let periods = fact
            .periods
            .iter()
            .map(|&period| &certificate.periods[period]);
        lines.push(format!(
            "n{number} [label={}]",
            quoted(&model.show_set(fact.state, &fact.vector, periods))
        ));
        lines.extend(
            sources
                .iter()
                .map(|source| format!("n{source} -> n{number} [{look}]")),
        );
    }
    graph("TB", "box", lines)
}

/// One node for each line. A bold edge is a loop, and dashed ones give it its other inputs.
pub fn derivation(subject: &Subject, derivation: &Derivation) -> String {
    let (model, mut lines) = (&subject.model, Vec::new());
    if subject.net.is_some() {
        let ((start, sequence), last) = (
            crate::net::Net::firing_sequence(model, derivation),
            derivation.conclusion(),
        );
        let ends = [&start, &last.counters]
            .map(|marking| quoted(&model.show_configuration(last.state, marking)));
        lines.extend([
            format!("n0 [label={}]", ends[0]),
            format!("n{} [label={}]", sequence.len(), ends[1]),
        ]);
        lines.extend((1..sequence.len()).map(|number| format!("n{number} [shape=point]")));
        lines.extend(sequence.chunks(1).zip(0..).map(|(entry, at)| {
            format!(
                "n{at} -> n{} [label={}]",
                at + 1,
                quoted(&text::firings(entry))
            )
        }));
        return graph("TB", "box", lines);
    }
    for (number, line) in derivation.lines().iter().enumerate() {
        let label = format!(
            "{}. {}",
            number + 1,
            model.show_configuration(line.state, &line.counters)
        );
        lines.push(format!("n{number} [label={}]", quoted(&label)));
        match &line.justification {
            Justification::Rule { rule, inputs } => {
                let label = quoted(&text::rule_name(model, *rule));
                lines.extend(
                    inputs
                        .iter()
                        .map(|input| format!("n{input} -> n{number} [label={label}]")),
                );
            }
            Justification::Loop { from, body, times } => {
                let label = quoted(&format!(
                    "{times} times:\n{}",
                    text::body(model, body, "\n")
                ));
                lines.push(format!("n{from} -> n{number} [label={label}, style=bold]"));
                lines.extend(
                    body.iter()
                        .flat_map(|it| &it.others)
                        .map(|other| format!("n{other} -> n{number} [style=dashed]")),
                );
            }
        }
    }
    graph("TB", "box", lines)
}
