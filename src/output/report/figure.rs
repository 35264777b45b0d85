//! The picture of a finding, with the steps of its run beside it.

use std::cell::{Cell, OnceCell};
use std::collections::{BTreeMap, BTreeSet};

use bvass_certificate::Vector;
use indexmap::{IndexMap, IndexSet};
use maud::{Markup, html};
use num_traits::Zero;

use super::trace::{Narrator, Step, Trace};
use crate::Derivation;
use crate::frontend::Subject;
use crate::output::diagram::{Diagram, Mark, Picture, Scene};
use crate::soundness::{Cause, Run};

/// A wider picture stands above its steps, and not beside them.
const WIDEST_BESIDE: f64 = 900.0;
/// A picture shrinks to fit the screen, but only to this share of its size. Then it scrolls.
const LEAST_SCALE: f64 = 0.75;
/// On paper it shrinks to fit a page of this height, but again only so far. Then it takes several pages.
const PAGE_HEIGHT: f64 = 640.0;
const LEAST_SCALE_ON_PAPER: f64 = 0.55;
/// The most excerpts of one report, since each has a layout of its own.
const MOST_EXCERPTS: usize = 30;

/// The nodes that play a part in a finding. The first matter most.
pub type Marks = IndexMap<usize, Mark>;

/// Draws the figures of one report.
pub struct Figures<'a> {
    subject: &'a Subject,
    pub diagram: &'a Diagram,
    /// `None` for a native model.
    pub narrator: Option<Narrator<'a>>,
    /// The picture for every finding, if the diagram is small enough to have one.
    whole: OnceCell<Option<Picture<'a>>>,
    /// How many have been asked for.
    excerpts: Cell<usize>,
}

impl<'a> Figures<'a> {
    pub fn new(subject: &'a Subject, diagram: &'a Diagram) -> Self {
        Figures {
            subject,
            diagram,
            narrator: subject.net.as_ref().map(Narrator::of),
            whole: OnceCell::new(),
            excerpts: Cell::new(0),
        }
    }

    /// The whole diagram with its initial marking, unless it is too large.
    pub fn overview(&self) -> Option<Markup> {
        let scene = self.diagram.initial_scene();
        match self.whole() {
            Some(picture) => Some(self.figure(picture, &scene)),
            None => Some(self.figure(&self.diagram.poster()?, &scene)),
        }
    }

    /// The initial marking, and the nodes that are marked.
    pub fn still(&self, marks: &Marks) -> Markup {
        let mut scene = self.diagram.initial_scene();
        scene.marks.extend(marks);
        let mut focus = Vec::from_iter(marks.keys().copied());
        if focus.is_empty() {
            focus.extend(scene.tokens.keys());
        }
        self.with_picture(&focus, &BTreeSet::new(), |picture| match picture {
            Some(picture) => self.figure(picture, &scene),
            None => html! {},
        })
    }

    /// The steps of `derivation`, and the picture at its end.
    pub fn run(&self, derivation: &Derivation, marks: &Marks) -> Markup {
        let mut trace = match &self.narrator {
            Some(narrator) => narrator.trace(self.subject, self.diagram, derivation),
            None => Trace::of_derivation(self.subject, self.diagram, derivation),
        };
        let folded = trace.fold();
        let mut scene = trace.scene(folded);
        scene.marks.extend(marks);
        let last = trace.steps.last().into_iter().flat_map(|step| &step.fired);
        let looping = marks.iter().filter(|(_, mark)| **mark == Mark::Looping);
        let with_places = |(&node, _)| self.diagram.neighbours(node).chain([node]);
        let in_loop = looping.flat_map(with_places);
        let focus = IndexSet::<usize>::from_iter(in_loop.chain(marks.keys().chain(last).copied()));
        let focus = Vec::from_iter(focus);
        self.with_picture(&focus, &trace.nodes(), |picture| {
            let is_wide = picture.is_none_or(|picture| picture.width() > WIDEST_BESIDE);
            html! {
                div.run.wide[is_wide] {
                    div.story {
                        ol.steps start=(folded) {
                            @for step in &trace.steps { (item(step, picture)) }
                        }
                    }
                    @if let Some(picture) = picture { (self.figure(picture, &scene)) }
                }
            }
        })
    }

    /// What is wrong at the end of `run`.
    pub fn marks_of(&self, run: &Run) -> Marks {
        let places = |tokens: &Vector| {
            let places = tokens.entries().iter().map(|(place, _)| *place);
            Vec::from_iter(places.filter(|&place| place < self.diagram.places()))
        };
        let marking = &run.derivation.conclusion().counters;
        let mut marks = Marks::new();
        let mut mark = |nodes: Vec<usize>, mark: Mark| {
            for node in nodes {
                marks.entry(node).or_insert(mark);
            }
        };
        for wait in &run.waiting {
            mark(
                vec![self.diagram.transition(wait.transition)],
                Mark::Waiting,
            );
            // A place with too few tokens is marked for those that it has.
            let mut lacking = places(&wait.lacking);
            lacking.retain(|&place| marking.get(place).is_zero());
            mark(lacking, Mark::Lacking);
        }
        match &run.cause {
            Cause::LeftOver(extra) => mark(places(extra), Mark::Stuck),
            _ => mark(places(marking), Mark::Stuck),
        }
        if let Cause::Livelock(looping) = &run.cause {
            let nodes = looping
                .iter()
                .map(|&number| self.diagram.transition(number));
            mark(nodes.collect(), Mark::Looping);
        }
        marks
    }

    fn whole(&self) -> Option<&Picture<'a>> {
        self.whole.get_or_init(|| self.diagram.page()).as_ref()
    }

    /// Gives `show` the picture around `focus`, unless the report has too many.
    fn with_picture(
        &self,
        focus: &[usize],
        run: &BTreeSet<usize>,
        show: impl FnOnce(Option<&Picture>) -> Markup,
    ) -> Markup {
        if let Some(whole) = self.whole() {
            return show(Some(whole));
        }
        if self.excerpts.replace(self.excerpts.get() + 1) < MOST_EXCERPTS {
            return show(Some(&self.diagram.excerpt(focus, run)));
        }
        html! { (show(None)) p.cut { "The picture is left out, since the report has many." } }
    }

    fn figure(&self, picture: &Picture, scene: &Scene) -> Markup {
        let width = picture.width();
        let on_paper = (PAGE_HEIGHT / picture.height()).max(LEAST_SCALE_ON_PAPER);
        let sizes = format!(
            "--most: {width:.0}px; --least: {:.0}px; --printed: {:.0}px",
            LEAST_SCALE * width,
            on_paper * width
        );
        html! {
            div.picture {
                @if !picture.is_whole() {
                    p.cut {
                        "The picture has only the part around the "
                        @if scene.marks.is_empty() && scene.fired.is_empty() { "start: " } @else { "finding: " }
                        (picture.share())
                        ". A node with “…” has more arcs."
                    }
                }
                figure {
                    div.canvas style=(sizes) tabindex="0" { (picture.to_svg(scene)) }
                    figcaption { (self.legend(picture, scene)) }
                }
            }
        }
    }

    /// What the looks in this picture mean.
    fn legend(&self, picture: &Picture, scene: &Scene) -> Markup {
        let shown = scene.marks.iter().filter(|(node, _)| picture.shows(**node));
        let marks = BTreeSet::from_iter(shown.map(|(_, mark)| *mark));
        let is_net = self.narrator.is_some();
        html! {
            span.key { i.round {} @if is_net { "place" } @else { "state" } } " "
            span.key { i {} @if is_net { "transition" } @else { "rule" } } " "
            @if picture.has_silent_transition() { span.key { i.silent {} "silent transition" } " " }
            @if !scene.fired.is_empty() { span.key { i.fired {} "used in the step with this number" } " " }
            @for mark in marks { span.key { i class=(mark.class()) {} (meaning(mark)) } " " }
        }
    }
}

fn meaning(mark: Mark) -> &'static str {
    match mark {
        Mark::Stuck => "the tokens that are stuck",
        Mark::Lacking => "the token never comes",
        Mark::Dead => "never runs",
        Mark::Looping => "the loop that cannot be left",
        Mark::Waiting => "waits for ever",
        Mark::Asked => "a place of the question",
    }
}

/// A step, with what the script needs to show it in `picture`.
fn item(step: &Step, picture: Option<&Picture>) -> Markup {
    let is_shown = |node: usize| picture.is_some_and(|picture| picture.shows(node));
    let fired = BTreeSet::from_iter(step.fired.iter().filter(|&&node| is_shown(node)));
    let tokens = BTreeMap::from_iter(step.tokens.iter().filter(|(place, _)| is_shown(**place)));
    let is_outside = picture.is_some() && fired.is_empty() && !step.fired.is_empty();
    html! {
        li.silent[step.is_silent].outside[is_outside]
            data-fired=(serde_json::json!(fired)) data-tokens=(serde_json::json!(tokens)) { (step.words) }
        "\n"
    }
}
