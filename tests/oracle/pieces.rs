//! The search for pieces, forced on systems whose constants are small enough for brute force.

use std::time::Duration;

use bvass::{Description, Error, Model, Options, Piece, ReachableSet, Strategy};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{Points, System, WINDOW, seeds, values, verified, window};

/// No point of the window needs a count of more than this size.
const COUNT: i64 = 40;

/// The set by the search for pieces alone, which may give up or run on.
pub fn by_pieces(model: &Model) -> Option<Description> {
    let mut options = Options::default();
    options.strategy = Strategy::Pieces;
    options.timeout = Some(Duration::from_secs(1));
    match bvass::describe(model, &options) {
        Ok(description) => Some(description),
        Err(Error::Time) => None,
        Err(Error::Unsupported(cause)) if cause.contains("cannot simplify") => None,
        Err(error) => panic!("{error}\n{model}"),
    }
}

/// Adds the points of `piece` in the window, by trying all values of the counts after `counts`.
fn add_points(piece: &Piece, dimension: usize, counts: &mut Vec<i64>, points: &mut Points) {
    if counts.len() < piece.generators.len() {
        for count in -COUNT..=COUNT {
            counts.push(count);
            add_points(piece, dimension, counts, points);
            counts.pop();
        }
        return;
    }
    let mut point = values(&piece.base, dimension);
    for (count, generator) in counts.iter().zip(&piece.generators) {
        for (value, change) in point.iter_mut().zip(values(generator, dimension)) {
            *value += count * change;
        }
    }
    let meets_constraints = || {
        piece.constraints.iter().all(|constraint| {
            let factors = values(&constraint.coefficients, counts.len());
            let sum: i64 = factors
                .iter()
                .zip(counts.iter())
                .map(|(factor, count)| factor * count)
                .sum();
            &constraint.constant + sum >= 0.into()
        })
    };
    if point.iter().all(|value| (0..WINDOW).contains(value)) && meets_constraints() {
        points.insert(point);
    }
}

fn windows(set: &ReachableSet, states: usize, dimension: usize) -> Vec<Points> {
    match set {
        ReachableSet::Listed(states) => states
            .iter()
            .map(|families| window(families, dimension))
            .collect(),
        ReachableSet::Pieces(pieces) => {
            let mut windows = vec![Points::new(); states];
            for piece in pieces {
                add_points(piece, dimension, &mut Vec::new(), &mut windows[piece.state]);
            }
            windows
        }
        other => panic!("{other:?}"),
    }
}

/// Compares each system that the search solves. Returns how many came as pieces, and as lists.
fn compare(systems: impl Iterator<Item = System>, bounds: &[i64]) -> [usize; 2] {
    let mut solved = [0, 0];
    for system in systems {
        let model = system.model();
        let Some(Description {
            set, certificate, ..
        }) = by_pieces(&model)
        else {
            continue;
        };
        system.assert_window(
            &windows(&set, system.states, model.counters().len()),
            bounds,
        );
        verified(&model, &certificate, Closure::Z3);
        solved[usize::from(matches!(set, ReachableSet::Listed(_)))] += 1;
    }
    solved
}

/// A system that starts from larger values, so that its sets have room for edges.
fn roomy(seed: u64, dimension: usize) -> System {
    let mut rng = Rng::with_seed(seed);
    let mut system = System::random(&mut rng, dimension);
    system.rules[0].1.fill_with(|| rng.i64(0..WINDOW));
    system
}

#[test]
fn pieces_of_branching_systems_match_brute_force_and_pass_z3() {
    let systems = seeds(1_000).map(|seed| roomy(seed, if seed % 5 == 0 { 1 } else { 2 }));
    let is_branching = |system: &System| system.rules.iter().any(|rule| rule.0.len() > 1);
    let branching = Vec::from_iter(systems.filter(is_branching).step_by(5));
    let count = branching.len();
    let [pieces, lists] = compare(branching.into_iter(), &[20, 40, 80]);
    assert!(
        pieces >= count / 6 && lists >= count / 6,
        "{pieces} and {lists} of {count}"
    );
    assert!(
        pieces + lists >= count * 3 / 4,
        "{pieces} and {lists} of {count}"
    );
}

/// The third counter is a small one, or a place invariant determines it.
#[test]
fn pieces_of_systems_folded_by_size_match_brute_force() {
    let with_third_counter = |seed: u64| {
        let mut system = roomy(seed, 2);
        system
            .rules
            .iter_mut()
            .skip(1)
            .for_each(|rule| rule.0.resize(1, 0));
        for (inputs, displacement, _) in &mut system.rules {
            let change = displacement[0];
            displacement.push(match (inputs.is_empty(), seed % 2) {
                (true, _) => 3,
                (false, 0) => -change,
                (false, _) => change,
            });
        }
        system
    };
    let [pieces, lists] = compare(seeds(40).map(with_third_counter), &[20, 40, 80]);
    assert!(pieces >= 1 && pieces + lists >= 36, "{pieces} and {lists}");
}

#[test]
fn the_certificate_does_not_depend_on_the_run() {
    for seed in seeds(30) {
        let model = roomy(seed, 2).model();
        if let (Some(first), Some(second)) = (by_pieces(&model), by_pieces(&model)) {
            assert_eq!(first.certificate, second.certificate, "{model}");
        }
    }
}
