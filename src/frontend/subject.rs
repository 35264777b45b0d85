//! What a command is about: a model, or a net behind one.

use std::sync::Arc;

use bvass_certificate::text::decode;
use bvass_certificate::{Certificate, Claim, Limits};
use bvass_checker::cli::{claim_text, foreign_format};
use bvass_checker::{Dialect, Failure, Fault, Native, Proved, Verified};

use crate::frontend::net::{Format, Net, STATE, ShownNames, Translation, about_markings};
use crate::proof::facts::evaluate;
use crate::{Model, Question, SyntaxError};

/// A model, and the net that it was translated from if it was.
pub struct Subject {
    pub model: Arc<Model>,
    /// The same model for people, with a net's names in place of its opaque ids.
    pub named: Arc<Model>,
    pub net: Option<Net>,
    pub(crate) names: ShownNames,
    limits: Limits,
}

impl Subject {
    /// Reads a net in `format`, or without one a native model.
    pub fn parse(
        bytes: &[u8],
        format: Option<Format>,
        limits: &Limits,
    ) -> Result<Subject, SyntaxError> {
        let parsed = match format {
            Some(format) => {
                Net::parse(bytes, format, limits).and_then(|net| Subject::of_net(net, limits))
            }
            None => {
                let model = decode(bytes).and_then(|text| Model::parse(&text, limits));
                model.map(Subject::of_model)
            }
        };
        parsed.map_err(|error| foreign_format(bytes).unwrap_or(error))
    }

    pub fn of_model(model: Model) -> Subject {
        let model = Arc::new(model);
        Subject {
            named: model.clone(),
            model,
            net: None,
            names: ShownNames::default(),
            limits: Limits::default(),
        }
    }

    pub fn of_net(net: Net, limits: &Limits) -> Result<Subject, SyntaxError> {
        let translated = |net: &Net| Model::parse(&net.to_model_text(), limits).map(Arc::new);
        let model = translated(&net)?;
        let names = ShownNames::of(&net);
        let named = if names.is_empty() {
            model.clone()
        } else {
            translated(&names.applied_to(&net))?
        };
        Ok(Subject {
            model,
            named,
            net: Some(net),
            names,
            limits: limits.clone(),
        })
    }

    /// Whether answers speak of `state`. A net's helper states stay hidden, as do a split model's sum states.
    pub fn shows(&self, state: usize) -> bool {
        let name = self.model.state_name(state);
        name.is_some_and(|name| self.net.is_none() || name == STATE)
    }

    pub fn shown_states(&self) -> impl Iterator<Item = usize> {
        (0..self.model.states().len()).filter(|&state| self.shows(state))
    }

    /// The state that has this name, if answers speak of it.
    pub fn state(&self, name: &str) -> Option<usize> {
        self.model.state(name).filter(|&state| self.shows(state))
    }

    /// The counter that has this id, or else this name.
    pub fn counter(&self, name: &str) -> Option<usize> {
        self.model.counter(name).or(self.named.counter(name))
    }

    /// The model in the native format. For a net, that is its translation.
    pub fn to_model_text(&self) -> String {
        match &self.net {
            Some(net) => net.to_model_text(),
            None => self.model.to_string(),
        }
    }

    /// The maximum of each counter in each shown state, state by state, and last whether the set is finite.
    pub fn bounds_questions(&self) -> Vec<Question> {
        let model = &self.model;
        let mut questions = Vec::new();
        for state in self.shown_states().map(|state| model.show_state(state)) {
            let quantity = |counter| format!("{state}: {}", model.show_counter(counter));
            let quantities = (0..model.counters().len()).map(quantity);
            questions.extend(quantities.map(Question::Maximum));
        }
        questions.push(Question::Finite);
        questions
    }

    /// A user's query, as it is asked of the model.
    pub fn query(&self, text: &str) -> Translation {
        match &self.net {
            Some(net) => net.query(text, &self.limits),
            None => Translation {
                text: text.to_owned(),
                warnings: Vec::new(),
                error: None,
            },
        }
    }

    /// What a user may write about this subject. `warn` gets the warnings about each query.
    pub fn dialect(&self, warn: impl Fn(Vec<String>)) -> impl Dialect {
        SubjectDialect {
            subject: self,
            warn,
        }
    }

    /// Makes `written` the net's only final marking. Returns the warnings about it, or why it is none.
    pub fn set_final_marking(&mut self, written: &str) -> Result<Vec<String>, String> {
        let net = self.net.as_mut().ok_or("only a net has a final marking")?;
        net.set_final_marking(written, &self.limits)
    }

    /// A user's query in the user's own words, with its state.
    pub fn scoped(&self, text: &str) -> String {
        if self.net.is_some() {
            about_markings(text)
        } else {
            text.to_owned()
        }
    }

    /// A query of the model, for people. Of a net, it has names for ids and no state.
    pub fn in_names(&self, query: &str) -> String {
        match self.net {
            Some(_) => self.names.applied_to_query(query),
            None => query.trim().to_owned(),
        }
    }

    /// Removes the helper states from an exact set.
    pub fn hide_helpers(&self, mut verified: Verified) -> Verified {
        for claim in &mut verified.claims {
            match claim {
                Proved::ExactSet(sets) => sets.retain(|set| self.shows(set.state)),
                Proved::ExactPieces(pieces) => pieces.retain(|piece| self.shows(piece.state)),
                _ => {}
            }
        }
        verified
    }

    /// Rejects a claim that is true of a net's translation, but may not be of the net.
    ///
    /// What holds of all states holds of the markings. Finiteness is the same for both, since each
    /// configuration of a helper state leads to a marking of its own.
    pub fn check_scope(&self, verified: &Verified, bytes: &[u8]) -> Result<(), Failure> {
        if self.net.is_none() {
            return Ok(());
        }
        let mut attained_in = Vec::new();
        for (number, claim) in verified.claims.iter().enumerate() {
            let state = match claim {
                Proved::Answer {
                    example: Some((state, _)),
                    ..
                } => Some(*state),
                Proved::Answer { query, .. } => query.state,
                // With `*`, it may be met only half way through a transition.
                Proved::AlwaysReachable {
                    query,
                    always: true,
                    ..
                } => self
                    .model
                    .scope(query.state)
                    .find(|&state| !self.shows(state)),
                // A counterexample in a helper state leads to a marking, which is one too.
                Proved::AlwaysReachable { query, .. } => query.state,
                Proved::Maximum { quantity, .. } if quantity.state.is_some() => quantity.state,
                Proved::Maximum { .. } => {
                    if attained_in.is_empty() {
                        attained_in = self.states_of_maxima(bytes)?;
                    }
                    Some(attained_in[number].ok_or(Fault::UnknownKind)?)
                }
                Proved::ExactSet(_) | Proved::ExactPieces(_) | Proved::Finite(_) => None,
                _ => return Err(Fault::UnknownKind.into()),
            };
            if let Some(helper) = state.filter(|&state| !self.shows(state)) {
                let cause = format!(
                    "it is about the helper state {} of the translation, and not about the net's markings: {}",
                    self.model.show_state(helper),
                    claim_text(&self.model, claim),
                );
                return Err(Failure::from(Fault::OutOfScope(cause)).at(format!("claim {number}")));
            }
        }
        Ok(())
    }

    /// For each claim of a verified certificate about a quantity, the state that attains it.
    fn states_of_maxima(&self, bytes: &[u8]) -> Result<Vec<Option<usize>>, Fault> {
        let certificate = Certificate::decode(bytes).map_err(Fault::Decode)?;
        let mut facts = Vec::new();
        evaluate(&self.model, &certificate, &mut facts);
        let state = |claim: &Claim| match claim {
            Claim::Maximum { fact, .. }
            | Claim::ArguedMaximum { fact, .. }
            | Claim::Unbounded { fact, .. } => Some(facts[*fact].state),
            _ => None,
        };
        Ok(certificate.claims.iter().map(state).collect())
    }
}

struct SubjectDialect<'a, W> {
    subject: &'a Subject,
    warn: W,
}

impl<W: Fn(Vec<String>)> Dialect for SubjectDialect<'_, W> {
    fn query(&self, written: &str) -> Result<String, SyntaxError> {
        self.subject.query(written).into_text(&self.warn)
    }

    fn soundness(&self) -> Result<Vec<String>, String> {
        match &self.subject.net {
            Some(net) => Ok(net.soundness()?.requirements()),
            None => Native.soundness(),
        }
    }
}
