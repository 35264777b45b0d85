//! The questions that decide a property, and its verdict from their answers.

use bvass_certificate::BigInt;
use indexmap::IndexSet;
use num_traits::Signed;
use rustc_hash::FxHashMap;

use super::Reading;
use crate::frontend::net::phrase::Phrase;
use crate::frontend::net::{Net, STATE};
use crate::{Answer, Question};

/// The questions that decide a property. There is at least one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inquiry {
    /// The questions.
    pub questions: Vec<Question>,
    meaning: Meaning,
    /// The nodes that the questions are about, unless the verdict says it all.
    nodes: Option<Nodes>,
}

/// Transitions or places, each with a question whose target is reachable if the node is active.
#[derive(Clone, Debug)]
struct Nodes {
    kind: NodeKind,
    members: Vec<Member>,
}

#[derive(Clone, Copy, Debug)]
enum NodeKind {
    Transition,
    Place,
    /// A transition that is active if it is always enabled again.
    LiveTransition,
}

#[derive(Clone, Debug)]
struct Member {
    name: String,
    /// The position of its question, which other nodes may share.
    question: usize,
}

impl Nodes {
    /// Names every node whose target is unreachable, and counts those that are undecided.
    fn remark(&self, outcomes: &[Outcome]) -> String {
        let names_with = |outcome: Outcome| {
            let members = self.members.iter();
            let members = members.filter(|member| outcomes[member.question] == outcome);
            Vec::from_iter(members.map(|member| member.name.as_str()))
        };
        let mut inactive = names_with(Outcome::Unreachable);
        inactive.extend(names_with(Outcome::NotAlwaysReachable));
        let names = inactive.join(", ");
        let remark = match (self.kind, inactive.len()) {
            (NodeKind::Transition, 1) => format!("the transition {names} never fires"),
            (NodeKind::Transition, _) => format!("the transitions {names} never fire"),
            // One transition settles it, so the search has not asked about the others.
            (NodeKind::LiveTransition, _) => {
                return format!(
                    "from some reachable marking, the transition {} never fires again",
                    inactive[0]
                );
            }
            (NodeKind::Place, 1) => format!("the place {names} never changes"),
            (NodeKind::Place, _) => format!("the places {names} never change"),
        };
        match names_with(Outcome::Unknown).len() {
            0 => remark,
            open => format!("{remark}; for {open} more there is no answer within the limits"),
        }
    }
}

/// How the answers make a verdict. A reachable target and an unbounded quantity count as yes.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Meaning {
    /// The verdict is the one question's maximum.
    Number,
    /// The property holds if every answer is yes.
    All,
    /// The property holds if some answer is no.
    NotAll,
}

/// What is known of one question, from a search or from a certificate.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome {
    Reachable,
    Unreachable,
    Maximum(BigInt),
    Unbounded,
    AlwaysReachable,
    NotAlwaysReachable,
    Finite(bool),
    Unknown,
}

/// A verdict, and what it rests on.
#[doc(hidden)]
#[non_exhaustive]
pub struct Decision {
    pub verdict: String,
    /// The positions of the questions that settle it.
    pub grounds: Vec<usize>,
    /// What settles it, in the net's terms, if the verdict does not say.
    pub remark: Option<String>,
}

impl From<&Answer> for Outcome {
    fn from(answer: &Answer) -> Outcome {
        match answer {
            Answer::Reachable(_) => Outcome::Reachable,
            Answer::Unreachable => Outcome::Unreachable,
            Answer::Maximum(value) => Outcome::Maximum(value.clone()),
            Answer::Unbounded => Outcome::Unbounded,
            Answer::AlwaysReachable => Outcome::AlwaysReachable,
            Answer::NotAlwaysReachable(_) => Outcome::NotAlwaysReachable,
            Answer::Finite(finite) => Outcome::Finite(*finite),
            Answer::Unknown => Outcome::Unknown,
        }
    }
}

impl Inquiry {
    /// `TRUE`, `FALSE`, a number or `inf`, if `answers`, one for each question, settle it.
    pub fn verdict(&self, answers: &[Answer]) -> Option<String> {
        let outcomes = Vec::from_iter(answers.iter().map(Outcome::from));
        Some(self.decide(&outcomes)?.verdict)
    }

    #[doc(hidden)]
    pub fn decide(&self, outcomes: &[Outcome]) -> Option<Decision> {
        // No property asks for finiteness, so such an answer is to another question.
        let is_foreign = |outcome: &Outcome| matches!(outcome, Outcome::Finite(_));
        if outcomes.len() != self.questions.len() {
            return None;
        }
        let by_all = |verdict: &str| Decision {
            verdict: verdict.to_owned(),
            grounds: Vec::from_iter(0..outcomes.len()),
            remark: None,
        };
        let (if_all, if_not) = match (self.meaning, outcomes) {
            (Meaning::Number, [Outcome::Maximum(value)]) => {
                return Some(by_all(&value.to_string()));
            }
            (Meaning::Number, [Outcome::Unbounded]) => return Some(by_all("inf")),
            (Meaning::Number, _) => return None,
            (Meaning::All, _) => ("TRUE", "FALSE"),
            (Meaning::NotAll, _) => ("FALSE", "TRUE"),
        };
        let is_no = |outcome: &Outcome| {
            matches!(
                outcome,
                Outcome::Unreachable | Outcome::NotAlwaysReachable | Outcome::Maximum(_)
            )
        };
        match outcomes.iter().position(is_no) {
            Some(no) => Some(Decision {
                verdict: if_not.to_owned(),
                grounds: vec![no],
                remark: self.nodes.as_ref().map(|nodes| nodes.remark(outcomes)),
            }),
            None if outcomes.contains(&Outcome::Unknown) || outcomes.iter().any(is_foreign) => None,
            None => Some(by_all(if_all)),
        }
    }

    /// What it says, as a sentence. `shown` gives the text of a query or quantity.
    pub(crate) fn in_words(&self, shown: impl Fn(&str) -> String) -> String {
        let is_negated = self.meaning == Meaning::NotAll;
        if let Some(nodes) = &self.nodes {
            let sentence = match (nodes.kind, is_negated) {
                (NodeKind::Transition, false) => "Every transition can fire",
                (NodeKind::Transition, true) => "Some transition never fires",
                (NodeKind::LiveTransition, false) => "Every transition can always fire again",
                (NodeKind::LiveTransition, true) => "Some transition can die",
                (NodeKind::Place, false) => "Every place can change",
                (NodeKind::Place, true) => "Some place never changes",
            };
            return sentence.to_owned();
        }
        let (Question::Reachable(text) | Question::AlwaysReachable(text) | Question::Maximum(text)) =
            &self.questions[0]
        else {
            unreachable!("no property asks for finiteness");
        };
        let negation = format!("{STATE}: not ");
        let start = match (&self.questions[0], self.meaning) {
            (Question::Reachable(_), Meaning::All) => "Some reachable marking meets",
            // A phrase that starts with `not` is negated as a whole.
            (Question::Reachable(_), _) => match text.strip_prefix(&negation) {
                Some(invariant) => {
                    return format!("Every reachable marking meets {}", shown(invariant));
                }
                None => "No reachable marking meets",
            },
            (Question::AlwaysReachable(_), Meaning::All) => {
                "Every reachable marking leads to one that meets"
            }
            (Question::AlwaysReachable(_), _) => "Some reachable marking leads to none that meets",
            (_, Meaning::Number) => "The largest value of",
            (_, Meaning::All) => "There is no bound on",
            (_, Meaning::NotAll) => "There is a bound on",
        };
        format!("{start} {}", shown(text))
    }

    /// The same as one question, where a [`Reading`] can say it.
    pub(super) fn reading(&self) -> Option<Reading> {
        match (&self.questions[..], self.meaning) {
            ([question @ (Question::Reachable(_) | Question::AlwaysReachable(_))], _)
            | ([question], Meaning::Number) => Some(Reading {
                question: question.clone(),
                negated: self.meaning == Meaning::NotAll,
            }),
            _ => None,
        }
    }

    fn single(question: Question, meaning: Meaning) -> Inquiry {
        Inquiry {
            questions: vec![question],
            meaning,
            nodes: None,
        }
    }

    /// Every one of `targets` is reachable, or for liveness always so. Each comes with the name of the node that it is about.
    fn all_reachable(kind: NodeKind, targets: impl Iterator<Item = (Phrase, String)>) -> Inquiry {
        let question = match kind {
            NodeKind::Transition | NodeKind::Place => Question::Reachable,
            NodeKind::LiveTransition => Question::AlwaysReachable,
        };
        let mut distinct = IndexSet::new();
        let mut members = Vec::new();
        for (target, name) in targets {
            let (position, _) = distinct.insert_full(target.about_markings());
            members.push(Member {
                name,
                question: position,
            });
        }
        if distinct.is_empty() {
            return Inquiry::possible(&Phrase::atom(true));
        }
        Inquiry {
            questions: distinct.into_iter().map(question).collect(),
            meaning: Meaning::All,
            nodes: Some(Nodes { kind, members }),
        }
    }

    pub(super) fn bound(term: &Phrase) -> Inquiry {
        Inquiry::single(Question::Maximum(term.about_markings()), Meaning::Number)
    }

    pub(super) fn unbounded(term: &Phrase) -> Inquiry {
        Inquiry::single(Question::Maximum(term.about_markings()), Meaning::All)
    }

    pub(super) fn possible(condition: &Phrase) -> Inquiry {
        Inquiry::single(
            Question::Reachable(condition.about_markings()),
            Meaning::All,
        )
    }

    pub(super) fn invariant(condition: &Phrase) -> Inquiry {
        Inquiry::possible(&condition.negated()).negated()
    }

    /// No place ever has more than `most` tokens.
    pub(super) fn safe(net: &Net, most: &Phrase) -> Inquiry {
        let within = |place| net.tokens_in(place).compared("<=", most);
        Inquiry::invariant(&Phrase::all(net.own_places().map(within)))
    }

    /// Each transition is enabled in some reachable marking.
    pub(super) fn quasi_live(net: &Net) -> Inquiry {
        Inquiry::all_reachable(NodeKind::Transition, enablings(net))
    }

    /// From every reachable marking, each transition can become enabled.
    pub(super) fn live(net: &Net) -> Inquiry {
        Inquiry::all_reachable(NodeKind::LiveTransition, enablings(net))
    }

    /// `AG` of this, if it is `EF C`.
    pub(super) fn globally(self) -> Option<Inquiry> {
        self.nested(Meaning::All)
    }

    /// `EF` of this, if it is `AG C`. That denies that `not C` is always reachable.
    pub(super) fn possibly(self) -> Option<Inquiry> {
        self.nested(Meaning::NotAll)
    }

    fn nested(self, meaning: Meaning) -> Option<Inquiry> {
        match &self.questions[..] {
            [Question::Reachable(query)] if self.meaning == meaning => Some(Inquiry::single(
                Question::AlwaysReachable(query.clone()),
                meaning,
            )),
            _ => None,
        }
    }

    /// Some place has the same number of tokens in every reachable marking.
    pub(super) fn stable_marking(net: &Net) -> Inquiry {
        let changes = net.own_places().map(|number| {
            let place = &net.places[number];
            let name = called(&net.places.keys()[number], &place.title);
            let differs = net.tokens_in(number).compared("!=", &place.tokens);
            (differs, name)
        });
        Inquiry::all_reachable(NodeKind::Place, changes).negated()
    }

    /// The opposite. A bound has none, and stays as it is.
    pub(super) fn negated(mut self) -> Inquiry {
        self.meaning = match self.meaning {
            Meaning::All => Meaning::NotAll,
            Meaning::NotAll => Meaning::All,
            Meaning::Number => Meaning::Number,
        };
        self
    }

    /// Whether the property is about all paths, as an invariant is, and not about one.
    pub(super) fn is_universal(&self) -> bool {
        let is_always = matches!(self.questions[0], Question::AlwaysReachable(_));
        is_always != (self.meaning == Meaning::NotAll)
    }
}

/// That each transition is enabled, with its name. Those with the same preset share one condition.
fn enablings(net: &Net) -> impl Iterator<Item = (Phrase, String)> {
    let mut first_with = FxHashMap::default();
    net.transitions
        .iter()
        .enumerate()
        .map(move |(number, (id, transition))| {
            let needs = transition
                .arcs
                .iter()
                .map(|(place, arcs)| (place, arcs.needed()));
            let preset = Vec::from_iter(needs.filter(|(_, needed)| needed.is_positive()));
            let first = *first_with.entry(preset).or_insert(number);
            (net.enabled(first), called(id, &transition.title))
        })
}

/// A node for a remark: its id, and its name if it has one.
fn called(id: &str, title: &Option<String>) -> String {
    match title {
        Some(title) => format!("`{id}` ({title})"),
        None => format!("`{id}`"),
    }
}
