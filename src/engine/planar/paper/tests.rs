//! The paper's running example.

use std::collections::BTreeSet;

use super::*;
use crate::engine::planar::accelerate::Iterable;
use crate::math::Point;
use crate::ticks::testing::with_ticker;
use crate::transform::fold::fold;

#[derive(Debug, PartialEq)]
struct Processed {
    state: String,
    base: Point,
    iterable_vectors: Vec<Point>,
    periods: Vec<Point>,
}

fn expected(
    state: &str,
    (x, y): (i64, i64),
    vectors: &[(i64, i64)],
    periods: &[(i64, i64)],
) -> Processed {
    let points = |pairs: &[(i64, i64)]| pairs.iter().map(|&(x, y)| Point::new(x, y)).collect();
    Processed {
        state: state.to_owned(),
        base: Point::new(x, y),
        iterable_vectors: points(vectors),
        periods: points(periods),
    }
}

fn process_next(algorithm: &mut Algorithm, model: &crate::Model) -> Processed {
    let pending = algorithm.worklist.pop_front().unwrap();
    let ticker = algorithm.exploration.ticker;
    let ancestors = Ancestors::of(&pending.made_by, &algorithm.parents, ticker).unwrap();
    let iterables = algorithm
        .iterable_vectors(&pending.set, &ancestors)
        .unwrap();
    let mut vectors = BTreeSet::from_iter(iterables.at_node.iter().map(Iterable::vector));
    for cycle in &iterables.at_ancestors {
        vectors.insert(cycle.displacement.clone());
    }
    let node = algorithm.process(pending).unwrap().unwrap();
    let set = &algorithm.exploration.nodes[node].set;
    Processed {
        state: model.show_state(set.state),
        base: set.base.clone(),
        iterable_vectors: Vec::from_iter(vectors),
        periods: algorithm.exploration.pool[set.periods].generators.clone(),
    }
}

#[test]
fn reproduces_figure_1() {
    let model = crate::parse(include_str!("../../../../examples/paper.bvass")).unwrap();
    with_ticker(|ticker| {
        let (system, _) = fold(&model, ticker).unwrap();
        assert_eq!(constant_of_iteration(&system), Int::from(4));

        let mut exploration = Exploration::new(&system, ticker);
        let mut algorithm = Algorithm::initialise(&mut exploration, Paper::Published).unwrap();
        let mut next = || process_next(&mut algorithm, &model);
        assert_eq!(next(), expected("p", (4, 4), &[(-1, 0)], &[]), "n0");
        assert_eq!(next(), expected("q", (3, 4), &[], &[]), "n1");
        assert_eq!(next(), expected("s", (3, 4), &[(2, 5)], &[(2, 5)]), "n2");
        // First in first out takes n6 before n3.
        let n6 = next();
        assert_eq!((n6.state.as_str(), n6.base), ("r", Point::new(7, 8)), "n6");
        assert_eq!(next(), expected("p", (3, 4), &[(2, 5)], &[(2, 5)]), "n3");
    });
}
