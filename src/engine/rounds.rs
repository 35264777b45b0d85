//! Taking questions in rounds, so that one hard question does not cost the others their answers.

use crate::ticks::{Counted, Stop, Ticker};
use crate::tuning::goals::{FIRST_ALLOWANCE, GROWTH};

/// Does `work` on each of `questions`. One that takes long is put off until the others have had
/// their turn, and one that is unsupported is given up. If the caller's own allowance runs out, all are.
pub fn in_rounds<Q>(
    mut questions: Vec<Q>,
    ticker: &Ticker,
    mut work: impl FnMut(&Q) -> Counted,
) -> Counted {
    let mut allowance = FIRST_ALLOWANCE.get();
    let mut ended = Ok(());
    while !questions.is_empty() {
        if questions.len() == 1 {
            allowance = u64::MAX;
        }
        for question in std::mem::take(&mut questions) {
            match ticker.at_most(allowance, || work(&question)) {
                Ok(()) => {}
                Err(Stop::Spent) => {
                    // This fails if an allowance further out is spent. No later round could then finish.
                    ticker.poll()?;
                    questions.push(question);
                }
                Err(stop) if stop.is_unsupported() => ended = Err(stop),
                Err(stop) => return Err(stop),
            }
        }
        allowance = allowance.saturating_mul(GROWTH.get());
    }
    ended
}

#[cfg(test)]
mod tests {
    use super::in_rounds;
    use crate::Error;
    use crate::ticks::Stop;
    use crate::ticks::testing::with_ticker;

    #[test]
    fn a_hard_question_comes_last_and_an_unsupported_one_stops_no_other() {
        with_ticker(|ticker| {
            let unsupported = Error::unsupported("too hard");
            let mut answered = Vec::new();
            let ended = in_rounds(vec![1_000_000_000, 0, 10], ticker, |&ticks| {
                if ticks == 0 {
                    return Err(unsupported.clone().into());
                }
                ticker.tick(ticks)?;
                answered.push(ticks);
                Ok(())
            });
            assert_eq!(answered, [10, 1_000_000_000]);
            assert_eq!(ended, Err(unsupported.into()));
        });
    }

    #[test]
    fn the_rounds_end_with_the_allowance_of_their_caller() {
        with_ticker(|ticker| {
            let mut tries = 0;
            let work = |&ticks: &u64| {
                tries += 1;
                assert_eq!(tries, 1, "it goes on without an allowance");
                ticker.tick(ticks)
            };
            let ended = ticker.at_most(10_000, || in_rounds(vec![20_000; 2], ticker, work));
            assert_eq!(ended, Err(Stop::Spent));
        });
    }
}
