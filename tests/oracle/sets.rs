//! Listed sets.

use std::time::Duration;

use bvass::{Error, Options, Strategy};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{System, seeds, verified};

#[test]
fn solved_sets_match_brute_force_and_pass_z3() {
    for seed in seeds(150) {
        let system = System::random(&mut Rng::with_seed(seed), if seed % 5 == 0 { 1 } else { 2 });
        let (model, options) = (system.model(), Options::default());
        let solution =
            bvass::solve(&model, &options).unwrap_or_else(|error| panic!("{error}\n{model}"));
        system.assert_reaches(&solution.states, &[20, 40, 80]);
        verified(&model, &solution.certificate, Closure::Z3);
        assert_eq!(
            bvass::solve(&model, &options).unwrap().certificate,
            solution.certificate,
            "{model}"
        );
    }
}

/// The paper's algorithm is too slow for some of these, which must then stop at the time limit.
#[test]
fn the_papers_strategies_match_brute_force() {
    for strategy in [Strategy::Pruned, Strategy::Paper] {
        let mut solved = 0;
        for seed in seeds(60) {
            let (system, mut options) = (
                System::random(&mut Rng::with_seed(seed), 2),
                Options::default(),
            );
            (options.strategy, options.timeout) = (strategy, Some(Duration::from_millis(300)));
            match bvass::solve(&system.model(), &options) {
                Ok(solution) => system.assert_reaches(&solution.states, &[20, 40, 80]),
                Err(Error::Time) => continue,
                Err(error) => panic!("{error}\n{}", system.model()),
            }
            solved += 1;
        }
        assert!(solved >= 20, "{strategy:?} solved only {solved}");
    }
}

#[test]
fn branching_systems_with_more_counters_are_folded_or_refused() {
    let mut solved = 0;
    for seed in seeds(200) {
        let system = System::random(&mut Rng::with_seed(seed), 3 + seed as usize % 2);
        let model = system.model();
        match bvass::solve(&model, &Options::default()) {
            Ok(solution) => system.assert_reaches(&solution.states, &[14, 28, 56]),
            Err(Error::Unbounded(counters)) if counters.len() > 2 => continue,
            Err(error) => panic!("{error}\n{model}"),
        }
        solved += 1;
    }
    assert!(solved >= 100, "only {solved}");
}
