//! Sets and derivations in words.

use bvass_certificate::text::spelled;
use bvass_certificate::{BigInt, Model, Vector};
use num_traits::One;

use super::effort::Allowance;
use super::families::irredundant;
use crate::frontend::Subject;
use crate::frontend::net::Net;
use crate::{Answers, Derivation, Family, Justification, Move, Stretch, Technique};

/// Where lists of vectors and long conditions wrap.
pub(super) const WIDTH: usize = 100;
/// The time for finding the redundant parts of one set: some tens of milliseconds.
pub(super) const REDUNDANCY_TICKS: u64 = 500_000;
/// The most nodes of a tree that is shown in full.
pub const TREE_NODES: usize = 2_000;

/// The families of each of `states`, with at most `most` bases and families shown in each list.
pub fn solution(model: &Model, by_state: &[Vec<Family>], states: &[usize], most: usize) -> String {
    let mut text = counters_line(model);
    let mut allowance = Allowance::new(REDUNDANCY_TICKS);
    for &state in states {
        let families = irredundant(&by_state[state], model.counters().len(), &mut allowance);
        let ending = if families.is_empty() { " nothing" } else { "" };
        text += &format!("{}:{ending}\n", model.show_state(state));
        for family in families.iter().take(most) {
            text += &wrapped(&family_words(model, family, most));
        }
        if families.len() > most {
            text += &format!("  and {} more families\n", families.len() - most);
        }
    }
    text
}

/// The first line of a set, in either form.
pub(super) fn counters_line(model: &Model) -> String {
    let counters = Vec::from_iter(model.counters().map(spelled));
    format!("counters {}\n", counters.join(", "))
}

/// `{bases} + {periods}*`, cut at the places where a line may end.
fn family_words(model: &Model, family: &Family, most: usize) -> Vec<String> {
    let mut words = list_words(model, &family.bases, most);
    if family.bases.len() != 1 {
        words = enclosed("{", words, "}");
    }
    if !family.periods.is_empty() {
        let periods = list_words(model, &family.periods, most);
        words.extend(enclosed("+ {", periods, "}*"));
    }
    words
}

/// At most `most` of `vectors`, with commas. There must be one.
fn list_words(model: &Model, vectors: &[Vector], most: usize) -> Vec<String> {
    let shown = vectors.iter().take(most);
    let mut words = Vec::from_iter(shown.map(|vector| model.show_vector(vector)));
    if vectors.len() > most {
        words.push(format!("and {} more", vectors.len() - most));
    }
    for word in words.iter_mut().rev().skip(1) {
        word.push(',');
    }
    words
}

fn enclosed(open: &str, mut words: Vec<String>, close: &str) -> Vec<String> {
    let last = words.len() - 1;
    words[0].insert_str(0, open);
    words[last] += close;
    words
}

/// `words` in lines of about [`WIDTH`]. The first is indented by two spaces, and the others by four.
pub(super) fn wrapped(words: &[String]) -> String {
    let mut text = " ".to_owned();
    let mut column = 0;
    for word in words {
        if column > 0 && column + word.len() > WIDTH {
            text += "\n   ";
            column = 0;
        }
        column += word.len() + 1;
        text.extend([" ", word]);
    }
    text + "\n"
}

/// A rule's label, or the rule itself if it has none.
pub fn rule_name(model: &Model, rule: usize) -> String {
    let rule = &model.rules()[rule];
    rule.label.as_ref().map_or_else(
        || format!("`{}`", model.show_rule(rule)),
        |label| spelled(label),
    )
}

/// Positions from 0, as a list of numbers from 1.
pub(super) fn numbers(lines: &[usize]) -> String {
    Vec::from_iter(lines.iter().map(|line| (line + 1).to_string())).join(", ")
}

/// The moves of a loop, each with the lines for its other inputs.
pub fn body(model: &Model, moves: &[Move], separator: &str) -> String {
    let in_words = |next: &Move| {
        let name = rule_name(model, next.rule);
        if next.others.is_empty() {
            name
        } else {
            format!("{name} with {}", numbers(&next.others))
        }
    };
    Vec::from_iter(moves.iter().map(in_words)).join(separator)
}

/// One round of a nested loop. Each inner loop is in parentheses.
pub fn nested_body(model: &Model, stretches: &[Stretch], separator: &str) -> String {
    let in_words = |stretch: &Stretch| {
        if stretch.times.is_one() {
            body(model, &stretch.body, separator)
        } else {
            let moves = body(model, &stretch.body, "; ");
            format!("({} times: {moves})", stretch.times)
        }
    };
    Vec::from_iter(stretches.iter().map(in_words)).join(separator)
}

/// The configuration reached, then numbered lines or, for a net, a firing sequence.
pub fn derivation(subject: &Subject, derivation: &Derivation) -> String {
    let model = &subject.named;
    let last = derivation.conclusion();
    let mut text = model.show_configuration(last.state, &last.counters) + "\n";
    if subject.net.is_some() {
        let (start, sequence) = Net::nested_firing_sequence(model, derivation);
        text += &format!("  from {}\n", model.show_configuration(last.state, &start));
        text += &format!("  fire {}\n", firings(&sequence));
        return text;
    }
    let width = derivation.lines().len().to_string().len();
    for (line, number) in derivation.lines().iter().zip(1..) {
        let configuration = model.show_configuration(line.state, &line.counters);
        let how = justification(model, &line.justification);
        text += &format!("  {number:width$}. {configuration}  {how}\n");
    }
    text
}

/// How a line follows from earlier ones.
pub(super) fn justification(model: &Model, justification: &Justification) -> String {
    match justification {
        Justification::Rule { rule, inputs } if inputs.is_empty() => {
            format!("by {}", rule_name(model, *rule))
        }
        Justification::Rule { rule, inputs } => {
            format!("from {} by {}", numbers(inputs), rule_name(model, *rule))
        }
        Justification::Loop {
            from,
            body: moves,
            times,
        } => {
            let round = body(model, moves, "; ");
            format!("from {} by {times} times: {round}", from + 1)
        }
        Justification::NestedLoop {
            from,
            stretches,
            times,
        } => {
            let round = nested_body(model, stretches, "; ");
            format!("from {} by {times} times: {round}", from + 1)
        }
    }
}

/// A firing sequence, such as `a (b c)^3 (a b^1000)^50`.
pub fn firings(sequence: &[Stretch<Stretch<String>>]) -> String {
    if sequence.is_empty() {
        return "nothing".to_owned();
    }
    let transitions = |names: &[String], times: &BigInt| {
        power(names.iter().map(|name| spelled(name)).collect(), times)
    };
    let entry = |entry: &Stretch<Stretch<String>>| {
        if let Some(names) = entry.plain_body() {
            return transitions(names, &entry.times);
        }
        let stretches = entry.body.iter();
        let factors = stretches.map(|stretch| transitions(&stretch.body, &stretch.times));
        power(factors.collect(), &entry.times)
    };
    Vec::from_iter(sequence.iter().map(entry)).join(" ")
}

/// `factors` in a row, with `times` as an exponent unless it is 1.
fn power(factors: Vec<String>, times: &BigInt) -> String {
    let product = factors.join(" ");
    if times.is_one() {
        product
    } else if factors.len() == 1 {
        format!("{product}^{times}")
    } else {
        format!("({product})^{times}")
    }
}

/// The full tree of a derivation without loops: each configuration above the ones that it is made from.
pub fn tree(subject: &Subject, unrolled: &Derivation) -> String {
    let model = &subject.named;
    let mut text = String::new();
    let mut pending = vec![(unrolled.lines().len() - 1, 0)];
    while let Some((number, mut depth)) = pending.pop() {
        let line = &unrolled.lines()[number];
        let Justification::Rule { rule, inputs } = &line.justification else {
            continue;
        };
        if subject.shows(line.state) {
            let is_initial = subject.net.is_some() && model.rules()[*rule].label.is_none();
            let how = if is_initial {
                "initially".to_owned()
            } else {
                format!("by {}", rule_name(model, *rule))
            };
            let configuration = model.show_configuration(line.state, &line.counters);
            text += &format!("{}{configuration}  {how}\n", "  ".repeat(depth));
            depth += 1;
        }
        pending.extend(inputs.iter().rev().map(|&input| (input, depth)));
    }
    text
}

/// A technique's name in words and JSON.
pub fn technique(technique: Technique) -> &'static str {
    match technique {
        Technique::Exploration => "exploration",
        Technique::DirectedSearch => "directed-search",
        Technique::StateEquation => "state-equation",
        Technique::HornClauses => "horn-clauses",
        Technique::Given => "given",
        Technique::Walks => "walks",
        Technique::Listing => "listing",
        Technique::Queries => "queries",
        Technique::NormalForms => "normal-forms",
        Technique::Ranks => "ranks",
    }
}

/// Each search, and how it ended.
pub fn outcomes(result: &Answers) -> impl Iterator<Item = (&'static str, String)> {
    result.tried.iter().map(|(search, failure)| {
        let outcome = failure
            .as_ref()
            .map_or_else(|| "found nothing more".to_owned(), ToString::to_string);
        (technique(*search), outcome)
    })
}
