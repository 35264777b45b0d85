//! A net as a native model: one counter for each place, and one or two rules for each transition.

use bvass_certificate::text::{escaped, spelled};
use bvass_certificate::{BigInt, Model};
use num_traits::{Signed, Zero};

use super::{Arcs, Net, STATE, Transition};
use crate::{Derivation, Justification, Move, Stretch, Vector};

impl Net {
    /// The net in the native format, line for line.
    pub fn to_model_text(&self) -> String {
        let mut text =
            format!("# A Petri net. Its markings are the configurations of `{STATE}`.\n");
        for (id, place) in &self.places {
            if let Some(title) = &place.title {
                text += &format!("# Place {} is called {}\n", spelled(id), escaped(title));
            }
        }
        let counters = Vec::from_iter(self.places.keys().map(|id| spelled(id)));
        text += &format!("counters {}\n\n", counters.join(", "));
        text += &self.initial_rules();
        if self.transitions.values().any(reads) {
            text += "\n# A transition that needs more tokens than it uses up takes them all, then gives back.";
        }
        text.push('\n');
        for (id, transition) in &self.transitions {
            text += &self.rules_of(id, transition);
        }
        if let Some(target) = &self.target {
            text += &format!("\n# Target: {target}\n");
        }
        text
    }

    fn rules_of(&self, id: &str, transition: &Transition) -> String {
        let label = spelled(id);
        let comment = match &transition.title {
            Some(title) => format!("  # {}", escaped(title)),
            None => String::new(),
        };
        let by_place = |value: fn(&Arcs) -> BigInt| {
            let arcs = transition.arcs.iter();
            self.vector(arcs.map(|(&place, arcs)| (place, value(arcs))))
        };
        if !reads(transition) {
            let change = by_place(|arcs| &arcs.given - &arcs.taken);
            return format!("{label}: {STATE} -> {STATE} {change}{comment}\n");
        }
        let helper = spelled(&format!("during.{id}"));
        let taken = by_place(|arcs| -arcs.needed());
        let given = by_place(|arcs| arcs.needed() - &arcs.taken + &arcs.given);
        format!(
            "{label}: {STATE} -> {helper} {taken}{comment}\n{label}: {helper} -> {STATE} {given}\n"
        )
    }

    /// One rule for a single initial marking. A family is built up in a chain of helper states.
    fn initial_rules(&self) -> String {
        let tokens = self.places.values().map(|place| place.tokens.clone());
        let least = self.vector(tokens.enumerate());
        let mut spares = self.places.values().map(|place| &place.spare);
        if spares.all(|spare| spare.as_ref().is_some_and(Zero::is_zero)) {
            return format!("-> {STATE} {least}\n");
        }
        let mut text = format!(
            "# The initial markings: the least one, with tokens added.\n-> init0 {least}\n"
        );
        let mut stage = 0;
        for (number, place) in self.places.values().enumerate() {
            let Some(mut spare) = place.spare.clone() else {
                text += &format!(
                    "init{stage} -> init{stage} {}\n",
                    self.vector([(number, BigInt::ONE)])
                );
                continue;
            };
            // Taking or skipping half of what is left each time gives every count up to `spare`.
            while spare.is_positive() {
                let half: BigInt = (&spare + 1) / 2;
                spare -= &half;
                let next = stage + 1;
                let added = self.vector([(number, half)]);
                text += &format!("init{stage} -> init{next} ()\n");
                text += &format!("init{stage} -> init{next} {added}\n");
                stage = next;
            }
        }
        text + &format!("init{stage} -> {STATE} ()\n")
    }

    /// `(place: value, ...)`, without the zeros.
    pub(super) fn vector(&self, entries: impl IntoIterator<Item = (usize, BigInt)>) -> String {
        let non_zero = entries.into_iter().filter(|(_, value)| !value.is_zero());
        let named = non_zero.map(|(place, value)| format!("{}: {value}", self.place_name(place)));
        format!("({})", Vec::from_iter(named).join(", "))
    }

    /// The initial marking of a derivation in `model`, this net's translation, and the transitions fired from it.
    /// Each entry is a sequence of transitions, and how often it is fired.
    ///
    /// # Panics
    ///
    /// If the sequence has a loop inside a loop, which takes a [`Justification::NestedLoop`].
    /// [`Net::nested_firing_sequence`] serves for every derivation.
    pub fn firing_sequence(
        model: &Model,
        derivation: &Derivation,
    ) -> (Vector, Vec<(Vec<String>, BigInt)>) {
        let (start, nested) = Net::nested_firing_sequence(model, derivation);
        let mut sequence = Vec::new();
        for entry in nested {
            let Some(names) = entry.plain_body() else {
                panic!(
                    "the firing sequence has a loop inside a loop: use `Net::nested_firing_sequence`"
                );
            };
            sequence.push((names.to_vec(), entry.times));
        }
        (start, sequence)
    }

    /// Like [`Net::firing_sequence`], but loops may have loops inside them.
    ///
    /// Each entry repeats a list of stretches, and each stretch repeats a list of transitions. So
    /// `(a b^5)^7` is an entry of 7 rounds, whose stretches are `a` once and `b` 5 times. An entry
    /// with no loop inside it has one stretch, taken once.
    pub fn nested_firing_sequence(
        model: &Model,
        derivation: &Derivation,
    ) -> (Vector, Vec<Stretch<Stretch<String>>>) {
        let mut sequence = Vec::new();
        for line in derivation.lines() {
            let entry = firings(model, &line.justification);
            if entry.body.iter().any(|stretch| !stretch.body.is_empty()) {
                entry.append_to(&mut sequence);
            }
        }
        let state = model.state(STATE);
        let mut lines = derivation.lines().iter();
        let first = lines.find(|line| Some(line.state) == state);
        let start = first.map(|line| line.counters.clone()).unwrap_or_default();
        (start, sequence)
    }
}

/// The transitions that one line fires. There may be none.
fn firings(model: &Model, justification: &Justification) -> Stretch<Stretch<String>> {
    let state = model.state(STATE);
    // Of a transition's two rules, the one that leaves a marking stands for it.
    let fired = |rule: usize| {
        let rule = &model.rules()[rule];
        let leaves_marking = rule.inputs.first() == state.as_ref();
        rule.label.clone().filter(|_| leaves_marking)
    };
    let fired_by =
        |moves: &[Move]| Vec::from_iter(moves.iter().filter_map(|next| fired(next.rule)));
    match justification {
        Justification::Rule { rule, .. } => {
            Stretch::plain(Vec::from_iter(fired(*rule)), BigInt::ONE)
        }
        Justification::Loop { body, times, .. } => Stretch::plain(fired_by(body), times.clone()),
        Justification::NestedLoop {
            stretches, times, ..
        } => {
            let mut round = Vec::new();
            for stretch in stretches {
                let named = Stretch {
                    body: fired_by(&stretch.body),
                    times: stretch.times.clone(),
                };
                if !named.body.is_empty() {
                    named.append_to(&mut round);
                }
            }
            match &round[..] {
                [only] => Stretch::plain(only.body.clone(), times * &only.times),
                _ => Stretch {
                    body: round,
                    times: times.clone(),
                },
            }
        }
    }
}

/// Whether it needs more tokens than it uses up, which one displacement cannot say.
fn reads(transition: &Transition) -> bool {
    transition
        .arcs
        .values()
        .any(|arcs| *arcs.needed() > (&arcs.taken - &arcs.given).max(BigInt::ZERO))
}
