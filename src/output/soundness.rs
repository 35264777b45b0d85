//! The verdict on a workflow, in its owner's words and in JSON.

use std::ops::Range;

use bvass_certificate::text::escaped;
use bvass_certificate::{BigInt, Vector};
use num_traits::{One, Zero};
use serde_json::{Map, Value, json};

use super::{json, text};
use crate::frontend::Subject;
use crate::frontend::net::{Directory, Net};
use crate::soundness::{Cause, Run, Verdict, Wait};

/// A sentence lists at most this many places or transitions, and a reason this many that wait.
const LISTED: usize = 12;

/// `sound`, `unsound` or `unknown`.
pub fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Sound => "sound",
        Verdict::BadRun(_) | Verdict::DeadTransitions(_) => "unsound",
        Verdict::Unknown => "unknown",
    }
}

/// What makes a net unsound, as one word.
pub fn flaw(verdict: &Verdict) -> Option<&'static str> {
    match verdict {
        Verdict::BadRun(run) => Some(match run.cause {
            Cause::LeftOver(_) => "improper-completion",
            Cause::Deadlock => "deadlock",
            Cause::Livelock(_) => "livelock",
            Cause::CannotComplete => "cannot-complete",
        }),
        Verdict::DeadTransitions(_) => Some("dead-transitions"),
        Verdict::Sound | Verdict::Unknown => None,
    }
}

/// Why the net is unsound, a sentence a line. It is empty for any other verdict.
pub fn reason(subject: &Subject, verdict: &Verdict) -> String {
    let Some(net) = &subject.net else {
        return String::new();
    };
    let names = || Names::new(net, |name| format!("`{}`", escaped(name)));
    match verdict {
        Verdict::BadRun(run) => names().bad_run(subject, run),
        Verdict::DeadTransitions(dead) => names().dead_transitions(dead) + "\n",
        Verdict::Sound | Verdict::Unknown => String::new(),
    }
}

/// What kind of flaw `run` shows.
pub(super) fn headline(run: &Run) -> &'static str {
    match run.cause {
        Cause::LeftOver(_) => "The process can finish and leave work behind.",
        Cause::Deadlock => "The process can get stuck.",
        Cause::Livelock(_) => "The process can run for ever, with no way to finish.",
        Cause::CannotComplete => "The process cannot always finish.",
    }
}

/// The id of each of `transitions`.
pub fn ids<'a>(subject: &'a Subject, transitions: &[usize]) -> Vec<&'a str> {
    let Some(net) = &subject.net else {
        return Vec::new();
    };
    let directory = Directory::of_transitions(net);
    transitions
        .iter()
        .map(|&number| directory.id(number))
        .collect()
}

/// The keys that say why the net is unsound. Places and transitions go by id.
pub fn to_json(subject: &Subject, verdict: &Verdict) -> Map<String, Value> {
    let mut keys = Map::new();
    let (Some(net), Some(flaw)) = (&subject.net, flaw(verdict)) else {
        return keys;
    };
    let transitions = Directory::of_transitions(net);
    let places = Directory::of_places(net);
    let tokens = |marking: &Vector| {
        let entries = marking.entries().iter();
        Value::from_iter(entries.map(|(place, count)| (places.id(*place), count.to_string())))
    };
    keys.insert("flaw".to_owned(), json!(flaw));
    keys.insert("reason".to_owned(), json!(reason(subject, verdict)));
    if let Verdict::DeadTransitions(dead) = verdict {
        keys.insert("dead_transitions".to_owned(), json!(ids(subject, dead)));
    }
    if let Verdict::BadRun(run) = verdict {
        keys.extend(json::reached(subject, &run.derivation));
        let wait = |wait: &Wait| json!({"transition": transitions.id(wait.transition), "needs": tokens(&wait.lacking)});
        keys.insert("waiting".to_owned(), run.waiting.iter().map(wait).collect());
        keys.insert("stranded".to_owned(), tokens(&run.stranded));
        keys.extend(match &run.cause {
            Cause::LeftOver(extra) => Some(("left_over".to_owned(), tokens(extra))),
            Cause::Livelock(looping) => Some(("loop".to_owned(), json!(ids(subject, looping)))),
            Cause::Deadlock | Cause::CannotComplete => None,
        });
    }
    keys
}

/// Sentences about a net's places and transitions.
pub(super) struct Names<'a> {
    places: Directory<'a>,
    transitions: Directory<'a>,
    /// The places of the file. The others hold the room under a capacity.
    own_places: Range<usize>,
    /// Marks up a name, as text or as HTML. The words around names need no escaping in either.
    quote: fn(&str) -> String,
}

impl<'a> Names<'a> {
    pub fn new(net: &'a Net, quote: fn(&str) -> String) -> Self {
        Names {
            places: Directory::of_places(net),
            transitions: Directory::of_transitions(net),
            own_places: net.own_places(),
            quote,
        }
    }

    fn bad_run(&self, subject: &Subject, run: &Run) -> String {
        let marking = self.marking(&run.derivation.conclusion().counters);
        let mut lines = vec![
            headline(run).to_owned(),
            format!("fire {}", self.firing_sequence(subject, run)),
            format!("to get {marking}"),
        ];
        lines.extend(self.causes(run));
        lines.join("\n  ") + "\n"
    }

    pub fn dead_transitions(&self, dead: &[usize]) -> String {
        let noun = if dead.len() == 1 {
            "This task never runs"
        } else {
            "These tasks never run"
        };
        format!("{noun}: {}.", self.tasks(dead))
    }

    /// What is wrong at the end of `run`.
    pub fn causes(&self, run: &Run) -> Vec<String> {
        let mut lines = vec![match &run.cause {
            Cause::LeftOver(extra) => format!(
                "That is the final marking, with {} left over.",
                self.tokens(extra)
            ),
            Cause::Deadlock => "No task can run there.".to_owned(),
            Cause::Livelock(looping) => {
                format!("The loop of {} cannot be left.", self.tasks(looping))
            }
            Cause::CannotComplete => "The final marking cannot be reached from there.".to_owned(),
        }];
        for wait in run.waiting.iter().take(LISTED) {
            let task = self.tasks(&[wait.transition]);
            lines.push(format!("{task} waits for {}.", self.tokens(&wait.lacking)));
        }
        if run.waiting.len() > LISTED {
            lines.push(format!(
                "{} more tasks wait, which --json lists.",
                run.waiting.len() - LISTED
            ));
        }
        if !run.stranded.entries().is_empty() {
            lines.push(format!("No task takes {}.", self.tokens(&run.stranded)));
        }
        lines
    }

    fn firing_sequence(&self, subject: &Subject, run: &Run) -> String {
        let (_, mut sequence) = Net::nested_firing_sequence(&subject.model, &run.derivation);
        let stretches = sequence.iter_mut().flat_map(|round| &mut round.body);
        for id in stretches.flat_map(|stretch| &mut stretch.body) {
            if let Ok(transition) = self.transitions.find(id) {
                *id = self.transitions.for_people(transition);
            }
        }
        text::firings(&sequence)
    }

    fn tasks(&self, transitions: &[usize]) -> String {
        listed(
            transitions
                .iter()
                .map(|&number| (self.quote)(&self.transitions.for_people(number))),
        )
    }

    /// The tokens of `marking` in the places that the file has.
    pub fn marking(&self, marking: &Vector) -> String {
        let entries = marking.entries().iter();
        let own = entries.filter(|(place, _)| self.own_places.contains(place));
        self.tokens(&own.cloned().collect())
    }

    /// Such as "a token in `a` and 2 tokens in `b`".
    fn tokens(&self, marking: &Vector) -> String {
        if marking.entries().is_empty() {
            return "no token at all".to_owned();
        }
        self.counts(marking.entries())
    }

    /// The same for some places, each with its tokens.
    pub fn counts(&self, counts: &[(usize, BigInt)]) -> String {
        listed(counts.iter().map(|(place, count)| {
            let place = (self.quote)(&self.places.for_people(*place));
            if count.is_zero() {
                format!("no token in {place}")
            } else if count.is_one() {
                format!("a token in {place}")
            } else {
                format!("{count} tokens in {place}")
            }
        }))
    }
}

/// `a, b and c`. There is at least one item.
fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(LISTED);
    let mut items = Vec::from_iter(items.take(LISTED));
    items.extend((more > 0).then(|| format!("{more} more")));
    match items.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}
