//! A net as a native model: one counter for each place, and one or two rules for each transition.

use bvass_certificate::text::{escaped, spelled};
use bvass_certificate::{BigInt, Model};
use num_traits::{Signed, Zero};

use super::{Net, STATE, Transition};
use crate::{Derivation, Justification, Move, Stretch, Vector};

impl Net {
    /// The net in the native format, line for line.
    pub fn to_model_text(&self) -> String {
        let mut text =
            format!("# A Petri net. Its markings are the configurations of `{STATE}`.\n");
        for (place, title) in self
            .places
            .values()
            .enumerate()
            .filter_map(|(place, it)| Some((place, it.title.as_ref()?)))
        {
            text += &format!(
                "# Place {} is called {}\n",
                self.place_name(place),
                escaped(title)
            );
        }
        text += &format!(
            "counters {}\n\n",
            Vec::from_iter(self.places.keys().map(|name| spelled(name))).join(", ")
        );
        text += &self.initial_rules();
        if self.transitions.values().any(reads) {
            text += "\n# A transition that needs more tokens than it uses up takes them all, then gives back.";
        }
        text.push('\n');
        for (name, transition) in &self.transitions {
            let (label, arcs) = (spelled(name), || {
                transition.arcs.iter().map(|(&place, arcs)| (place, arcs))
            });
            let comment = transition
                .title
                .as_ref()
                .map_or_else(String::new, |title| format!("  # {}", escaped(title)));
            if reads(transition) {
                let (helper, taken) = (
                    spelled(&format!("during.{name}")),
                    self.vector(arcs().map(|(place, it)| (place, -it.needed()))),
                );
                let given = self
                    .vector(arcs().map(|(place, it)| (place, it.needed() - &it.taken + &it.given)));
                text += &format!(
                    "{label}: {STATE} -> {helper} {taken}{comment}\n{label}: {helper} -> {STATE} {given}\n"
                );
            } else {
                let change = self.vector(arcs().map(|(place, it)| (place, &it.given - &it.taken)));
                text += &format!("{label}: {STATE} -> {STATE} {change}{comment}\n");
            }
        }
        text + &self
            .target
            .as_ref()
            .map_or_else(String::new, |target| format!("\n# Target: {target}\n"))
    }

    fn initial_rules(&self) -> String {
        let least = self.vector(
            self.places
                .values()
                .map(|place| place.tokens.clone())
                .enumerate(),
        );
        if self
            .places
            .values()
            .all(|place| place.spare.as_ref().is_some_and(Zero::is_zero))
        {
            return format!("-> {STATE} {least}\n");
        }
        let (mut text, mut stage) = (
            format!(
                "# The initial markings: the least one, with tokens added.\n-> init0 {least}\n"
            ),
            0,
        );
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
                text += &format!(
                    "init{stage} -> init{0} ()\ninit{stage} -> init{0} {1}\n",
                    stage + 1,
                    self.vector([(number, half)])
                );
                stage += 1;
            }
        }
        text + &format!("init{stage} -> {STATE} ()\n")
    }

    fn vector(&self, entries: impl IntoIterator<Item = (usize, BigInt)>) -> String {
        let entries = entries.into_iter().filter(|entry| !entry.1.is_zero());
        format!(
            "({})",
            Vec::from_iter(
                entries.map(|(place, value)| format!("{}: {value}", self.place_name(place)))
            )
            .join(", ")
        )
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

/// One displacement cannot say what the transition needs.
fn reads(transition: &Transition) -> bool {
    transition
        .arcs
        .values()
        .any(|arcs| *arcs.needed() > (&arcs.taken - &arcs.given).max(BigInt::ZERO))
}
