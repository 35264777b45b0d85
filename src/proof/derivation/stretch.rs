//! A list with a count: the one shape of inner loops, of loops around them, and of firing sequences.

use bvass_certificate::BigInt;
use num_traits::One;

use super::Move;
use crate::tuning::derivation::LONGEST_FIRING_LOOP;

/// Moves, or other items, that are taken in order a number of times.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stretch<T = Move> {
    /// The items of one round. There is at least one.
    pub body: Vec<T>,
    /// The number of rounds, at least 1. If there are more, a round ends in the state where it starts.
    pub times: BigInt,
}

impl<T: PartialEq> Stretch<T> {
    /// Adds it to `sequence`, as more rounds of the last entry if that has the same body.
    pub(crate) fn append_to(self, sequence: &mut Vec<Stretch<T>>) {
        match sequence.last_mut() {
            Some(last) if last.body == self.body => last.times += self.times,
            _ => sequence.push(self),
        }
    }
}

/// How often in a row `items` begin with their first `length`. They have that many at least.
pub(crate) fn leading_rounds<T: PartialEq>(items: &[T], length: usize) -> usize {
    let (body, later) = items.split_at(length);
    let is_body = |chunk: &&[T]| chunk.iter().eq(body);
    1 + later.chunks(length).take_while(is_body).count()
}

/// `items`, with each repetition as one stretch. An item that starts none is a stretch by itself.
pub(crate) fn repetitions<T: Clone + PartialEq>(mut items: &[T]) -> Vec<Stretch<T>> {
    let mut stretches = Vec::new();
    while !items.is_empty() {
        let rounds = |length: usize| leading_rounds(items, length);
        let mut lengths = 1..=LONGEST_FIRING_LOOP.get().min(items.len() / 2);
        let length = lengths.find(|&length| rounds(length) > 1).unwrap_or(1);
        let times = rounds(length);
        stretches.push(Stretch {
            body: items[..length].to_vec(),
            times: BigInt::from(times),
        });
        items = &items[length * times..];
    }
    stretches
}

impl<T> Stretch<Stretch<T>> {
    /// A loop with no loop inside it: its body is one stretch, taken once.
    pub(crate) fn plain(body: Vec<T>, times: BigInt) -> Self {
        let round = Stretch {
            body,
            times: BigInt::ONE,
        };
        Stretch {
            body: vec![round],
            times,
        }
    }

    /// The items of one round, if it is [plain](Self::plain).
    pub(crate) fn plain_body(&self) -> Option<&[T]> {
        match &self.body[..] {
            [round] if round.times.is_one() => Some(&round.body),
            _ => None,
        }
    }
}
