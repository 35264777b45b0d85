use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::time::Duration;

use super::{Outcome, Results, Schedule, Task, run};
use crate::budget::Budget;
use crate::ticks::{Counted, POLL_INTERVAL, Ticker};
use crate::{Error, Options};

type Name = &'static str;

fn task<'a>(
    schedule: Schedule,
    work: impl FnOnce(&Ticker, &Results<Name>) -> Counted + Send + 'a,
) -> Task<'a, Name> {
    let work = Box::new(work);
    let name = "a task";
    Task {
        name,
        schedule,
        work,
    }
}

/// A task that sleeps, takes `ticks`, and posts its name.
fn poster(name: Name, schedule: Schedule, ticks: u64, sleep_millis: u64) -> Task<'static, Name> {
    let work = move |ticker: &Ticker, results: &Results<Name>| {
        std::thread::sleep(Duration::from_millis(sleep_millis));
        (0..ticks).try_for_each(|_| ticker.tick(1))?;
        results.post(0, name);
        Ok(())
    };
    Task {
        name,
        ..task(schedule, work)
    }
}

fn winners(outcome: &Outcome<Name>) -> Vec<Option<Name>> {
    let results = outcome.results.iter();
    results.map(|posted| Some(posted.first()?.result)).collect()
}

fn winner(tasks: Vec<Task<Name>>) -> Name {
    let options = Options::default();
    run(&Budget::new(&options), 1, tasks, |outcome| {
        winners(&outcome)[0].unwrap()
    })
}

#[test]
fn the_fewest_ticks_win_however_slow_the_thread() {
    let side = Schedule::from(50_000).slowed(8);
    let tasks = vec![
        poster("quick", Schedule::from(0), 100_000, 0),
        poster("slow", side, 6_000, 50),
    ];
    assert_eq!(winner(tasks), "slow");
    let tasks = vec![
        poster("slow", Schedule::from(0), 100_000, 50),
        poster("quick", side, 7_000, 0),
    ];
    assert_eq!(winner(tasks), "slow");
}

#[test]
fn a_task_learns_of_a_result_that_was_held_back_before_its_own_time() {
    for (ticks_of_holder, expected) in [(50_000, "holder"), (150_000, "yielder")] {
        let holder = task(Schedule::from(0), move |ticker, results| {
            std::thread::sleep(Duration::from_millis(20));
            ticker.tick(ticks_of_holder)?;
            results.hold_back(1_000_000);
            results.post(0, "holder");
            Ok(())
        });
        let yielder = task(Schedule::from(0), |_, results| {
            results.defer(100_000);
            if !results.is_any_held_back() {
                results.post(0, "yielder");
            }
            Ok(())
        });
        assert_eq!(winner(vec![holder, yielder]), expected);
    }
}

#[test]
fn a_side_task_gets_its_share_beside_an_endless_search() {
    let side = Schedule::from(1_000_000).slowed(16);
    let tasks = vec![
        poster("endless", Schedule::from(0), u64::MAX, 0),
        poster("side", side, 100_000, 0),
    ];
    assert_eq!(winner(tasks), "side");
}

#[test]
fn a_task_that_has_just_answered_has_a_full_share() {
    let first = task(Schedule::from(0), |ticker, results| {
        (0..200_000).try_for_each(|_| ticker.tick(1))?;
        results.post(1, "first");
        Ok(())
    });
    let side = task(Schedule::from(0).slowed(4), |ticker, results| {
        results.post(0, "side");
        ticker.tick(100_000)?;
        results.post(1, "side");
        Ok(())
    });
    let options = Options::default();
    let outcome = run(&Budget::new(&options), 2, vec![first, side], |it| it);
    assert_eq!(winners(&outcome)[1], Some("side"));
}

#[test]
fn a_task_that_hangs_in_uncounted_work_holds_up_no_answer() {
    let (release, released) = channel::<()>();
    let hanging = task(Schedule::from(0), move |_, results| {
        results.uncounted(Duration::ZERO, || released.recv().ok());
        Ok(())
    });
    let patient = task(Schedule::from(0), |ticker, results| {
        ticker.tick(1_000_000)?;
        assert!(results.is_open(0)?);
        results.post(0, "patient");
        Ok(())
    });
    let won = run(
        &Budget::new(&Options::default()),
        1,
        vec![patient, hanging],
        |outcome| {
            drop(release);
            winners(&outcome)
        },
    );
    assert_eq!(won, [Some("patient")]);
}

#[test]
fn at_a_limit_the_results_do_not_wait_for_a_task_that_never_looks() {
    let options = Options::default();
    let (release, released) = channel::<()>();
    let control = options.control.clone();
    let deaf = task(Schedule::from(0), move |_, results| {
        results.post(0, "found");
        control.wind_up();
        released.recv().ok();
        Ok(())
    });
    run(&Budget::new(&options), 2, vec![deaf], |outcome| {
        drop(release);
        assert_eq!(winners(&outcome), [Some("found"), None]);
        assert_eq!(outcome.reports[0].failure, Some(Error::Cancelled));
    });
}

#[test]
fn the_others_sleep_during_a_last_check_and_go_on_if_it_fails() {
    let (has_begun, begun) = channel();
    let taken = &AtomicU64::new(0);
    let first = task(Schedule::from(0), move |ticker, results| {
        begun.recv().unwrap();
        for _ in 0..100_000 {
            ticker.tick(1)?;
            taken.store(ticker.ticks(), Relaxed);
        }
        results.post(0, "first");
        Ok(())
    });
    let failing = task(Schedule::from(0), move |_, results| {
        results.concluding(&[0], || {
            has_begun.send(()).unwrap();
            std::thread::sleep(Duration::from_millis(50));
            assert!(taken.load(Relaxed) <= POLL_INTERVAL);
        });
        Ok(())
    });
    assert_eq!(winner(vec![first, failing]), "first");
}

#[test]
fn a_fallback_starts_when_its_primary_ends_wherever_that_stands() {
    for is_primary_first in [true, false] {
        let primary = Task {
            name: "primary",
            ..task(Schedule::from(0), |ticker, _| ticker.tick(10_000))
        };
        let late = Schedule {
            fallback_for: Some("primary"),
            ..Schedule::from(1_000_000)
        };
        let mut tasks = vec![
            primary,
            poster("other", Schedule::from(0), 100_000, 0),
            poster("fallback", late, 1, 0),
        ];
        if !is_primary_first {
            tasks.reverse();
        }
        assert_eq!(winner(tasks), "fallback");
    }
}

#[test]
fn a_head_start_is_at_the_full_share() {
    for (head_start, expected) in [(0, "steady"), (90_000, "sprinter")] {
        let sprint = Schedule {
            head_start,
            ..Schedule::from(0).slowed(4)
        };
        let tasks = vec![
            poster("steady", Schedule::from(0), 200_000, 0),
            poster("sprinter", sprint, 100_000, 0),
        ];
        assert_eq!(winner(tasks), expected);
    }
}

#[test]
fn a_task_that_panics_loses_no_answer_and_fails_a_debug_build() {
    let tasks = vec![
        task(Schedule::from(0), |_, _| panic!("a bug")),
        poster("sound", Schedule::from(1), 1, 0),
    ];
    let mut outcome = None;
    let options = Options::default();
    let both = || run(&Budget::new(&options), 1, tasks, |it| outcome = Some(it));
    let ended = std::panic::catch_unwind(std::panic::AssertUnwindSafe(both));
    assert_eq!(ended.is_err(), cfg!(debug_assertions));
    let outcome = outcome.unwrap();
    let failure = Some(Error::Internal("a bug".to_owned()));
    assert_eq!(outcome.reports[0].failure, failure);
    assert_eq!(winners(&outcome), [Some("sound")]);
}
