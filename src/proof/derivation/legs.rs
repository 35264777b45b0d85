//! A certificate's run, whose repeats may nest to any depth, as the loops that a derivation can show.

use bvass_certificate::{BigInt, Step};
use num_traits::One;

use super::{Move, Stretch};
use crate::Error;
use crate::ticks::{Counted, Ticker};
use crate::tuning::derivation::{MOST_ADDED, SHORT_BODY};

/// A part of a run: stretches that are made one after the other, and how often. The other inputs of
/// its moves are steps, not yet lines.
pub type Leg = Stretch<Stretch>;

/// What is left to do in reading a run.
enum Task<'a> {
    Read(usize),
    /// The body of a repeat has been read. `before` are the legs that lead up to it.
    EndRepeat {
        before: Vec<Leg>,
        times: &'a BigInt,
    },
}

/// The legs of the run that step number `run` proves.
pub fn of_run(steps: &[Step], run: usize, ticker: &Ticker) -> Counted<Vec<Leg>> {
    let mut legs = Vec::new();
    let mut pending = vec![Task::Read(run)];
    while let Some(task) = pending.pop() {
        ticker.tick(2)?;
        match task {
            Task::Read(step) => match &steps[step] {
                Step::Edge { rule, open, others } => {
                    let edge = Move {
                        rule: *rule,
                        open: *open,
                        others: others.clone(),
                    };
                    append(&mut legs, Leg::plain(vec![edge], BigInt::ONE));
                }
                Step::Then { first, second } => {
                    pending.extend([Task::Read(*second), Task::Read(*first)]);
                }
                Step::Repeat { run, times } if times.is_one() => pending.push(Task::Read(*run)),
                Step::Repeat { run, times } => {
                    let before = std::mem::take(&mut legs);
                    pending.extend([Task::EndRepeat { before, times }, Task::Read(*run)]);
                }
                _ => return Err(unsupported("a run of an unknown kind").into()),
            },
            Task::EndRepeat { before, times } => {
                let round = std::mem::replace(&mut legs, before);
                for leg in repeated(round, times, ticker)? {
                    append(&mut legs, leg);
                }
            }
        }
    }
    Ok(legs)
}

/// The legs that make the cycle `round` this many `times`, which is at least once.
pub fn repeated(mut round: Vec<Leg>, times: &BigInt, ticker: &Ticker) -> Counted<Vec<Leg>> {
    if let [only] = &mut round[..] {
        only.times *= times;
        return Ok(round);
    }
    // If `round` has nested loops, either they or this one must be written out. The shorter way wins.
    let size = round.iter().map(written_size).sum::<usize>();
    let added_outside: BigInt = (times - 1) * size;
    let added_inside = round.iter().map(added_by_writing_out).sum::<BigInt>();
    match usize::try_from((&added_outside).min(&added_inside)) {
        Ok(added) if added <= MOST_ADDED.get() => ticker.tick((size + added) as u64)?,
        _ => return Err(unsupported("long loops that are nested three deep").into()),
    }
    if added_outside < added_inside {
        return Ok(written_out(&round, times));
    }
    let stretches = as_stretches(round);
    let leg = match short_body(&stretches) {
        Some(moves) => Leg::plain(moves, times.clone()),
        None => Stretch {
            body: stretches,
            times: times.clone(),
        },
    };
    Ok(vec![leg])
}

/// Why a certificate that has `obstacle` gives no derivation.
pub fn unsupported(obstacle: &str) -> Error {
    Error::Unsupported(format!(
        "the certificate has {obstacle}, which cannot be shown as a derivation"
    ))
}

/// Adds `leg` to `legs`, as a part of the last one if that can be.
fn append(legs: &mut Vec<Leg>, mut leg: Leg) {
    let is_straight = |leg: &Leg| leg.times.is_one() && leg.plain_body().is_some();
    match legs.last_mut() {
        Some(last) if is_straight(last) && is_straight(&leg) => {
            last.body[0].body.append(&mut leg.body[0].body);
        }
        _ => leg.append_to(legs),
    }
}

/// The same moves as `legs`, with the outer rounds of each nested loop written out.
fn as_stretches(legs: Vec<Leg>) -> Vec<Stretch> {
    let mut stretches = Vec::new();
    for leg in legs {
        if let Some(moves) = leg.plain_body() {
            let stretch = Stretch {
                body: moves.to_vec(),
                times: leg.times,
            };
            stretch.append_to(&mut stretches);
        } else {
            for stretch in written_out(&leg.body, &leg.times) {
                stretch.append_to(&mut stretches);
            }
        }
    }
    stretches
}

/// How many moves [`as_stretches`] adds for `leg`.
fn added_by_writing_out(leg: &Leg) -> BigInt {
    match leg.plain_body() {
        Some(_) => BigInt::ZERO,
        None => (&leg.times - 1) * written_size(leg),
    }
}

/// All the moves of `stretches`, if they are few.
fn short_body(stretches: &[Stretch]) -> Option<Vec<Move>> {
    let length = |stretch: &Stretch| &stretch.times * stretch.body.len();
    if stretches.iter().map(length).sum::<BigInt>() > SHORT_BODY.get().into() {
        return None;
    }
    let moves = |stretch: &Stretch| written_out(&stretch.body, &stretch.times);
    Some(stretches.iter().flat_map(moves).collect())
}

/// How many moves it takes to write `leg` down.
fn written_size(leg: &Leg) -> usize {
    leg.body.iter().map(|stretch| stretch.body.len()).sum()
}

/// `round`, this many `times` in a row. The caller has seen that they are few.
fn written_out<T: Clone>(round: &[T], times: &BigInt) -> Vec<T> {
    let times = usize::try_from(times).expect("the rounds are few");
    (0..times).flat_map(|_| round).cloned().collect()
}
