use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::time::Duration;

use super::{Finish, Lane, Share, race};
use crate::budget::Budget;
use crate::ticks::STRIDE;
use crate::{Error, Options, Technique};

type Name = &'static str;

/// The share of a lane that starts just after the first.
const LATE: Share = Share {
    start: 1,
    weight: 1,
};

/// A lane that sleeps, takes `ticks`, and posts its name.
fn lane(name: Name, share: Share, ticks: u64, sleep_millis: u64) -> Lane<'static, Name> {
    Lane::new(Technique::Given, share, move |ticker, board| {
        std::thread::sleep(Duration::from_millis(sleep_millis));
        (0..ticks).try_for_each(|_| ticker.tick(1))?;
        board.post(0, name);
        Ok(())
    })
}

fn winner(lanes: Vec<Lane<Name>>) -> Name {
    race(&Budget::new(&Options::default()), 1, lanes, Finish::only).unwrap()
}

#[test]
fn the_fewest_steps_win_however_slow_the_thread() {
    let side = Share {
        start: 50_000,
        weight: 8,
    };
    let lanes = vec![
        lane("quick", Share::WHOLE, 100_000, 0),
        lane("slow", side, 6_000, 50),
    ];
    assert_eq!(winner(lanes), "slow");
    let lanes = vec![
        lane("slow", Share::WHOLE, 100_000, 50),
        lane("quick", side, 7_000, 0),
    ];
    assert_eq!(winner(lanes), "slow");
}

#[test]
fn a_side_lane_gets_its_share_beside_an_endless_search() {
    let side = Share {
        start: 1_000_000,
        weight: 16,
    };
    let lanes = vec![
        lane("endless", Share::WHOLE, u64::MAX, 0),
        lane("side", side, 100_000, 0),
    ];
    assert_eq!(winner(lanes), "side");
}

#[test]
fn a_lane_that_has_just_answered_has_a_full_share() {
    let first = Lane::new(Technique::Given, Share::WHOLE, |ticker, board| {
        (0..200_000).try_for_each(|_| ticker.tick(1))?;
        board.post(1, "first");
        Ok(())
    });
    let side = Lane::new(
        Technique::Given,
        Share {
            start: 0,
            weight: 4,
        },
        |ticker, board| {
            board.post(0, "side");
            ticker.tick(100_000)?;
            board.post(1, "side");
            Ok(())
        },
    );
    let options = Options::default();
    let results = race(&Budget::new(&options), 2, vec![first, side], |finish| {
        finish.results
    });
    assert_eq!(results[1].as_ref().unwrap().result, "side");
}

#[test]
fn a_lane_that_hangs_in_uncounted_work_holds_up_no_answer() {
    let (release, released) = channel::<()>();
    let hanging = Lane::new(Technique::HornClauses, Share::WHOLE, move |_, board| {
        board.uncounted(Duration::ZERO, || released.recv().ok());
        Ok(())
    });
    let patient = Lane::new(Technique::Given, Share::WHOLE, |ticker, board| {
        ticker.tick(1_000_000)?;
        assert!(board.is_open(0)?);
        board.post(0, "patient");
        Ok(())
    });
    let won = race(
        &Budget::new(&Options::default()),
        1,
        vec![patient, hanging],
        |finish| {
            drop(release);
            finish.only()
        },
    );
    assert_eq!(won, Ok("patient"));
}

#[test]
fn at_a_limit_the_results_do_not_wait_for_a_lane_that_never_looks() {
    let options = Options::default();
    let (release, released) = channel::<()>();
    let control = options.control.clone();
    let deaf = Lane::new(Technique::Given, Share::WHOLE, move |_, board| {
        board.post(0, "found");
        control.wind_up();
        released.recv().ok();
        Ok(())
    });
    race(&Budget::new(&options), 2, vec![deaf], |finish| {
        drop(release);
        let results = finish.results.iter().map(|won| Some(won.as_ref()?.result));
        assert_eq!(Vec::from_iter(results), [Some("found"), None]);
        assert_eq!(finish.lanes, [(Technique::Given, Some(Error::Cancelled))]);
    });
}

#[test]
fn the_others_sleep_during_a_last_check_and_go_on_if_it_fails() {
    let (has_begun, begun) = channel();
    let taken = &AtomicU64::new(0);
    let first = Lane::new(Technique::Given, Share::WHOLE, move |ticker, board| {
        begun.recv().unwrap();
        for _ in 0..100_000 {
            ticker.tick(1)?;
            taken.store(ticker.ticks(), Relaxed);
        }
        board.post(0, "first");
        Ok(())
    });
    let failing = Lane::new(Technique::Given, Share::WHOLE, move |_, board| {
        board.concluding(&[0], || {
            has_begun.send(()).unwrap();
            std::thread::sleep(Duration::from_millis(50));
            assert!(taken.load(Relaxed) <= STRIDE);
        });
        Ok(())
    });
    assert_eq!(winner(vec![first, failing]), "first");
}

/// A first lane that ends with `failure`, and a second of the same technique that never ends.
fn outlived_by_a_limit(failure: Option<Error>) -> Finish<Name> {
    let options = Options::default();
    let first = Lane::new(Technique::Given, Share::WHOLE, |_, _| {
        failure.map_or(Ok(()), |error| Err(error.into()))
    });
    let second = Lane::new(Technique::Given, LATE, |ticker, _| {
        options.control.wind_up();
        loop {
            ticker.tick(1)?;
        }
    });
    race(&Budget::new(&options), 1, vec![first, second], |finish| {
        finish
    })
}

#[test]
fn a_limit_is_reported_whatever_an_earlier_lane_ended_with() {
    for failure in [None, Some(Error::Unsupported("too wide".to_owned()))] {
        let finish = outlived_by_a_limit(failure);
        assert_eq!(finish.tried(), [(Technique::Given, Some(Error::Cancelled))]);
        assert_eq!(finish.only(), Err(Error::Cancelled));
    }
}

#[test]
fn a_lane_that_panics_loses_no_answer_and_fails_a_debug_build() {
    let lanes = vec![
        Lane::new(Technique::Walks, Share::WHOLE, |_, _| panic!("a bug")),
        lane("sound", LATE, 1, 0),
    ];
    let mut finish = None;
    let options = Options::default();
    let run = || race(&Budget::new(&options), 1, lanes, |it| finish = Some(it));
    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(run));
    assert_eq!(ended.is_err(), cfg!(debug_assertions));
    let finish = finish.unwrap();
    let failure = Some(Error::Internal("a bug".to_owned()));
    assert_eq!(finish.tried()[0], (Technique::Walks, failure));
    assert_eq!(finish.only(), Ok("sound"));
}
