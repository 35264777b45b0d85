//! A net as a workflow: its final markings, and what makes it sound.

use bvass_certificate::text::escaped;
use bvass_certificate::{BigInt, Limits, Vector};
use num_traits::{Signed, Zero};

use super::names::Directory;
use super::phrase::Phrase;
use super::{Arcs, Net, Transition};
use crate::model::evaluate::is_natural;

/// A message lists at most this many places.
const LISTED: usize = 10;

/// The three conditions of classical soundness, as queries about the net's model.
pub struct Conditions {
    /// The final markings, over the file's own places.
    pub final_markings: Vec<Vector>,
    /// How many places are the file's own. Those for the room under a capacity come after them.
    pub own_places: usize,
    /// *The option to complete*: this is always reachable.
    pub completion: String,
    /// *Proper completion*: this is unreachable.
    pub improper: String,
    /// The net's shape and the option to complete imply proper completion, so it is not asked.
    pub is_proper_implied: bool,
    /// A deadlock that is no final marking. It is one way to lose the option to complete.
    pub stuck: String,
    /// *No dead transition*: each of these is reachable. There is one for each transition.
    pub enablings: Vec<String>,
}

impl Conditions {
    /// What `marking` has beyond a final marking that it covers. That is 0 if it is one.
    pub fn surplus(&self, marking: &Vector) -> Option<Vector> {
        let own = marking
            .entries()
            .iter()
            .filter(|(place, _)| *place < self.own_places);
        let own = Vector::from_iter(own.cloned());
        let differences = self
            .final_markings
            .iter()
            .map(|end| own.plus_times(&BigInt::NEG_ONE, end));
        differences
            .filter(is_natural)
            .min_by_key(|surplus| surplus.entries().len())
    }

    /// The three conditions, as lines of a requirements file. Those about the transitions come last.
    pub fn requirements(&self) -> Vec<String> {
        let completion = format!("always-reachable {}", self.completion);
        let proper = (!self.is_proper_implied).then(|| format!("unreachable {}", self.improper));
        let enablings = self
            .enablings
            .iter()
            .map(|query| format!("reachable {query}"));
        [completion]
            .into_iter()
            .chain(proper)
            .chain(enablings)
            .collect()
    }
}

impl Net {
    /// Makes `markings` the final ones, and reaching one of them the default query.
    pub(super) fn end_at(&mut self, markings: Vec<Vector>) {
        self.target = self.one_of(&markings);
        self.final_markings = markings;
    }

    /// Reads the only final marking: a place for one token on it, or a vector such as `done: 1, lock: 2`.
    /// Returns the warnings about its words.
    pub(crate) fn set_final_marking(
        &mut self,
        written: &str,
        limits: &Limits,
    ) -> Result<Vec<String>, String> {
        let written = written.trim();
        let places = Directory::of_places(self);
        let mut warnings = Vec::new();
        let marking = match places.find(written) {
            Ok(place) if self.own_places().contains(&place) => {
                warnings.extend(places.doubt(written));
                Vector::from_iter([(place, BigInt::ONE)])
            }
            Err(unresolved) if !written.contains([':', '(', ',']) => {
                return Err(unresolved.to_string());
            }
            _ if written.starts_with('(') => self.marking(written, limits, &mut warnings)?,
            _ => self.marking(&format!("({written})"), limits, &mut warnings)?,
        };
        let entries = marking.entries();
        if entries.is_empty() || entries.iter().any(|(_, tokens)| tokens.is_negative()) {
            return Err(
                "a final marking has at least one token, and no negative number of them".to_owned(),
            );
        }
        self.end_at(vec![marking]);
        Ok(warnings)
    }

    /// Those that are given, or else one token on the only place without a consumer.
    fn final_markings(&self) -> Result<Vec<Vector>, String> {
        if !self.final_markings.is_empty() {
            return Ok(self.final_markings.clone());
        }
        let mut is_consumed = vec![false; self.places.len()];
        for (&place, arcs) in self
            .transitions
            .values()
            .flat_map(|transition| &transition.arcs)
        {
            is_consumed[place] |= arcs.needed().is_positive();
        }
        let sinks = Vec::from_iter(self.own_places().filter(|&place| !is_consumed[place]));
        let cause = match sinks[..] {
            [only] => return Ok(vec![Vector::from_iter([(only, BigInt::ONE)])]),
            [] => "every place has a consumer".to_owned(),
            _ => {
                let places = Directory::of_places(self);
                let quoted = |&place: &usize| format!("`{}`", escaped(&places.for_people(place)));
                let mut names = Vec::from_iter(sinks.iter().take(LISTED).map(quoted));
                names.extend((sinks.len() > LISTED).then(|| "...".to_owned()));
                format!(
                    "{} places have no consumer: {}",
                    sinks.len(),
                    names.join(", ")
                )
            }
        };
        Err(format!(
            "the net has no final marking, and {cause}; give one with `--final PLACE` or `--final 'PLACE: N, ...'`"
        ))
    }

    /// That the marking is a final one.
    pub(super) fn is_final(&self) -> Result<Phrase, String> {
        Ok(self.is_one_of(&self.final_markings()?))
    }

    fn is_one_of(&self, markings: &[Vector]) -> Phrase {
        Phrase::any(markings.iter().map(|marking| self.exactly(marking)))
    }

    /// What makes the net sound, or why it has no final marking.
    pub(crate) fn soundness(&self) -> Result<Conditions, String> {
        let final_markings = self.final_markings()?;
        let is_final = self.is_one_of(&final_markings);
        let covers = |marking: &Vector| {
            let entries = marking.entries().iter();
            Phrase::all(
                entries.map(|(place, tokens)| self.tokens_in(*place).compared(">=", tokens)),
            )
        };
        let improper =
            Phrase::any(final_markings.iter().map(covers)).join("and", &is_final.negated());
        let (completion, is_proper_implied) = match &final_markings[..] {
            [only] => (self.configuration(only), self.keeps_any_surplus(only)),
            _ => (is_final.about_markings(), false),
        };
        let transitions = 0..self.transitions.len();
        Ok(Conditions {
            completion,
            improper: improper.about_markings(),
            is_proper_implied,
            stuck: self
                .deadlock()
                .join("and", &is_final.negated())
                .about_markings(),
            enablings: transitions
                .map(|number| self.enabled(number).about_markings())
                .collect(),
            own_places: self.own_places().len(),
            final_markings,
        })
    }

    /// Whether a marking that is more than `end` stays so, as in every workflow net. It can then never become `end`.
    ///
    /// No transition lowers a place of `end`, and each either raises one or leaves a token on another place.
    fn keeps_any_surplus(&self, end: &Vector) -> bool {
        let keeps = |transition: &Transition| {
            let own = || transition.arcs.range(self.own_places());
            let is_final = |place: usize| !end.get(place).is_zero();
            let leaves_more = |(&place, arcs): (&usize, &Arcs)| match is_final(place) {
                true => arcs.given > arcs.taken,
                false => arcs.given.is_positive(),
            };
            own().any(leaves_more)
                && own().all(|(&place, arcs)| !is_final(place) || arcs.given >= arcs.taken)
        };
        self.transitions.values().all(keeps)
    }
}
