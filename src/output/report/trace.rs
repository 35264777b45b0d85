//! A derivation as the steps of a report: what each says, what it fires, and where it leaves tokens.

use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::{BigInt, Vector};
use maud::{Markup, PreEscaped, html};
use num_traits::{One, ToPrimitive};

use super::blocks::{inline, name};
use crate::frontend::Subject;
use crate::frontend::net::{Directory, Net, TransitionView};
use crate::output::diagram::{Diagram, Scene, token_text};
use crate::output::soundness::Names;
use crate::output::text;
use crate::{Derivation, Stretch};

/// Of a longer run, the first steps become one.
const MOST_STEPS: usize = 1_000;
/// A loop with up to so many rounds is written out, so that a reader can step through it.
const MOST_UNROLLED_ROUNDS: usize = 3;
/// The most transitions that the text of one loop names.
const LONGEST_LOOP: usize = 30;

/// The first step is the start, and fires nothing.
pub struct Trace {
    pub steps: Vec<Step>,
}

pub struct Step {
    pub words: Markup,
    pub is_silent: bool,
    /// The nodes of its transitions or rules.
    pub fired: Vec<usize>,
    /// The tokens after it, of each place that it changes.
    pub tokens: BTreeMap<usize, String>,
}

/// A firing, or a loop of them, by the numbers of the transitions.
type Round = Stretch<Stretch<usize>>;

/// Puts the runs of one net into words.
pub struct Narrator<'a> {
    names: Names<'a>,
    directory: Directory<'a>,
    transitions: Vec<TransitionView<'a>>,
}

impl Trace {
    /// A step for each line. One token marks the state that the line is about.
    pub fn of_derivation(subject: &Subject, diagram: &Diagram, derivation: &Derivation) -> Trace {
        let model = &subject.model;
        let mut steps = vec![Step::plain(html! { "Start, with nothing derived" })];
        let mut marked = None;
        for line in derivation.lines() {
            let configuration = model.show_configuration(line.state, &line.counters);
            let how = text::justification(model, &line.justification);
            let mut step = Step::plain(
                html! { code { (inline(&configuration)) } " " span.how { (inline(&how)) } },
            );
            let rules = line.justification.applied_rules();
            step.fired
                .extend(rules.into_iter().map(|rule| diagram.transition(rule)));
            step.tokens.extend(
                marked
                    .replace(line.state)
                    .map(|state| (state, String::new())),
            );
            step.tokens.insert(line.state, "1".to_owned());
            steps.push(step);
        }
        Trace { steps }
    }

    /// The picture at the end of the run. The start has the number `first`.
    pub fn scene(&self, first: usize) -> Scene {
        let mut scene = Scene::default();
        for (number, step) in (first..).zip(&self.steps) {
            scene.tokens.extend(step.tokens.clone());
            for &node in &step.fired {
                scene.fired.entry(node).or_default().insert(number);
            }
        }
        scene.tokens.retain(|_, tokens| !tokens.is_empty());
        scene
    }

    /// The transitions that fire, and the places that they touch.
    pub fn nodes(&self) -> BTreeSet<usize> {
        let of_step =
            |step: &Step| Vec::from_iter(step.fired.iter().chain(step.tokens.keys()).copied());
        self.steps.iter().skip(1).flat_map(of_step).collect()
    }

    /// Makes the first steps of a long run part of its start. Returns how many those are.
    pub fn fold(&mut self) -> usize {
        let count = (self.steps.len() - 1).saturating_sub(MOST_STEPS);
        if count > 0 {
            let mut start = Step::plain(html! {
                "The first " (count) " steps are left out."
            });
            start
                .tokens
                .extend(self.steps.drain(..=count).flat_map(|step| step.tokens));
            self.steps.insert(0, start);
        }
        count
    }
}

impl Step {
    fn plain(words: Markup) -> Step {
        Step {
            words,
            is_silent: false,
            fired: Vec::new(),
            tokens: BTreeMap::new(),
        }
    }
}

impl<'a> Narrator<'a> {
    pub fn of(net: &'a Net) -> Self {
        Narrator {
            names: Names::new(net, name),
            directory: Directory::of_transitions(net),
            transitions: net.transition_views(),
        }
    }

    /// Its sentences are HTML.
    pub fn names(&self) -> &Names<'a> {
        &self.names
    }

    pub fn trace(&self, subject: &Subject, diagram: &Diagram, derivation: &Derivation) -> Trace {
        let (initial, sequence) = Net::nested_firing_sequence(&subject.model, derivation);
        let mut marking = BTreeMap::from_iter(initial.entries().iter().cloned());
        let mut start = Step::plain(html! { "Start with " (self.marking(&initial)) });
        start.tokens = marking
            .range(..diagram.places())
            .map(|(&place, count)| (place, token_text(count)))
            .collect();
        let mut steps = vec![start];
        for round in sequence
            .iter()
            .flat_map(|entry| unrolled(self.numbered(entry)))
        {
            let mut step = Step::plain(self.words(&round));
            step.is_silent = true;
            let mut changed = BTreeSet::new();
            for stretch in &round.body {
                let times = &round.times * &stretch.times;
                for &number in &stretch.body {
                    let transition = &self.transitions[number];
                    step.is_silent &= transition.is_silent;
                    step.fired.push(diagram.transition(number));
                    for arcs in &transition.arcs {
                        *marking.entry(arcs.place).or_default() +=
                            &times * (arcs.given - arcs.taken);
                        changed.insert(arcs.place);
                    }
                }
            }
            step.tokens.extend(
                changed
                    .into_iter()
                    .map(|place| (place, token_text(&marking[&place]))),
            );
            steps.push(step);
        }
        Trace { steps }
    }

    /// The tokens of the places that the file has, in words.
    pub fn marking(&self, marking: &Vector) -> Markup {
        PreEscaped(self.names.marking(marking))
    }

    fn numbered(&self, entry: &Stretch<Stretch<String>>) -> Round {
        let number = |id: &String| {
            self.directory
                .find(id)
                .expect("a rule's label is a transition's id")
        };
        let stretch = |stretch: &Stretch<String>| Stretch {
            body: stretch.body.iter().map(number).collect(),
            times: stretch.times.clone(),
        };
        Stretch {
            body: entry.body.iter().map(stretch).collect(),
            times: entry.times.clone(),
        }
    }

    fn words(&self, round: &Round) -> Markup {
        let transition = |number: usize| {
            let name = inline(&self.directory.for_people(number));
            html! {
                @if self.transitions[number].is_silent { span.silent { "silent: " bdi { (name) } } } @else { bdi { (name) } }
            }
        };
        let stretch = |stretch: &Stretch<usize>| {
            let names = listed(stretch.body.iter().map(|&number| transition(number)));
            html! {
                @if stretch.times.is_one() { (names) } @else { "(" (times(&stretch.times)) (names) ")" }
            }
        };
        html! {
            @if !round.times.is_one() { (times(&round.times)) }
            (listed(round.body.iter().map(stretch)))
        }
    }
}

fn times(count: &BigInt) -> Markup {
    html! { span.how { (inline(&count.to_string())) " times: " } }
}

fn listed(parts: impl ExactSizeIterator<Item = Markup>) -> Markup {
    let more = parts.len().saturating_sub(LONGEST_LOOP);
    html! {
        @for (position, part) in parts.take(LONGEST_LOOP).enumerate() { @if position > 0 { ", " } (part) }
        @if more > 0 { " and " (more) " more" }
    }
}

/// `round` as single firings, unless it has many rounds or a loop inside.
fn unrolled(round: Round) -> Vec<Round> {
    let (Some(body), Some(times)) = (round.plain_body(), round.times.to_usize()) else {
        return vec![round];
    };
    if times > MOST_UNROLLED_ROUNDS {
        return vec![round];
    }
    let single = |number| Stretch::plain(vec![number], BigInt::ONE);
    body.repeat(times).into_iter().map(single).collect()
}
