//! Taking questions in rounds, so that one hard question does not cost the others their answers.

use crate::ticks::{Counted, Stop, Ticker};
use crate::tuning::goals::{FIRST_ALLOWANCE, GROWTH};

/// Does `work` on each of `questions`. One that takes long is put off until the others have had
/// their turn, and one that is unsupported is given up.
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
                Err(Stop::Spent) => questions.push(question),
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
}
