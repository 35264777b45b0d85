//! Plots have the points of their pieces, and look like them at any scale.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Linear, Piece, Vector};

use super::exact::Grid;
use super::window::Window;
use super::{Outcome, liveliest};
use crate::ReachableSet;
use crate::output::pieces::shape::{Shape, counter_terms};
use crate::output::pieces::testing::{
    RuleSample, Sample, large_state_equations, piece, state_equation, subject,
};
use crate::output::plot::{self, Settings};
use crate::output::set_text;

const BILLION: i128 = 1_000_000_000;
const PLANE: &[&[i128]] = &[&[1, 0], &[0, 1]];
/// The plane, and an existential variable.
const REPEATED: &[&[i128]] = &[&[1, 0], &[0, 1], &[0, 0]];

fn settings(counters: (usize, Option<usize>), window: Option<[usize; 2]>) -> Settings {
    Settings {
        states: vec![0],
        counters,
        window,
        legend: "reachable",
    }
}

/// The plot of one state, in the window and on the counters that are chosen for it.
struct Plot(String);

impl Plot {
    fn of(counters: &str, pieces: &[Piece]) -> Plot {
        let model = subject(counters).model;
        let set = ReachableSet::Pieces(pieces.to_vec());
        let settings = settings(plot::liveliest(&model, &set), None);
        Plot(plot::svg(&model, &set, &settings))
    }

    /// How many corners each segment and polygon has.
    fn corners(&self) -> Vec<usize> {
        let polygons = self.0.lines().filter(|line| line.starts_with("<polygon"));
        polygons.map(|line| line.matches(',').count()).collect()
    }

    fn dots(&self) -> usize {
        self.0.matches("stroke=\"none\"").count()
    }

    fn says(&self, words: &str) -> bool {
        self.0.contains(words)
    }
}

#[test]
fn a_small_window_has_just_the_points_of_the_projection() {
    let side = Sample::LARGEST as usize + 1;
    for seed in 0..3_000 {
        let sample = Sample::new(seed);
        let last = sample.dimension - 1;
        let upwards = (last > 0).then_some(0);
        // Brute force knows only the small points, so the counter that is projected away is bounded.
        let mut piece = sample.piece.clone();
        if last == 2 {
            let middle = counter_terms(&piece).remove(&1);
            let largest = Linear::from(BigInt::from(Sample::LARGEST));
            let bound = largest.plus_times(&BigInt::NEG_ONE, &middle.unwrap_or_default());
            piece.constraints.push(bound);
        }
        let window = Window::new(&[], &settings((last, upwards), Some([side; 2])));
        let mut grid = Grid::new(&window, window.grid().unwrap());
        if let Some(shape) = Shape::of(&piece, [Some(last), upwards]).unwrap() {
            assert_ne!(grid.add(&shape), Outcome::CutShort, "seed {seed}");
        }
        let cell = |point: &Vec<i128>| {
            point[last] + upwards.map_or(0, |counter| point[counter]) * side as i128
        };
        let shown = (0..).zip(&grid.shown).filter(|(_, shown)| **shown);
        assert_eq!(
            BTreeSet::from_iter(shown.map(|(cell, _)| cell)),
            BTreeSet::from_iter(sample.points.iter().map(cell)),
            "seed {seed}: {piece:?}"
        );
    }
}

#[test]
fn any_piece_is_drawn_inside_the_frame_at_any_scale() {
    for seed in 0..1_000 {
        let Sample {
            mut piece,
            dimension,
            ..
        } = Sample::new(seed);
        let scale = BigInt::from([1, 300, BILLION][seed as usize % 3]);
        piece.base = piece.base.times(&scale);
        piece.constraints.truncate(seed as usize % 7);
        for constraint in &mut piece.constraints {
            constraint.constant *= &scale;
        }
        let plot = Plot::of(&["x", "y", "z"][..dimension].join(","), &[piece]);
        assert!(!plot.says("inf") && !plot.says("NaN"), "seed {seed}");
        for line in plot.0.lines().filter(|line| line.starts_with("<polygon")) {
            let mut numbers = line.split('"').nth(1).unwrap().split([' ', ',']);
            let is_inside = |number: &str| (0.0..=260.0).contains(&number.parse::<f64>().unwrap());
            assert!(numbers.all(is_inside), "seed {seed}: {line}");
        }
    }
}

#[test]
fn axes_scale_to_the_polygon() {
    let triangle = |size| piece(&[0, 0], PLANE, &[&[size, -1, -1]]);
    let large = Plot::of("x, y", &[triangle(BILLION)]);
    assert!(large.says("x (in 10⁹)") && large.says(">0.2<") && !large.says("sublattice"));
    assert_eq!(large.corners(), [3]);
    assert!(Plot::of("x, y", &[triangle(4 * 10_i128.pow(30))]).says("y (in 10³⁰)"));
    assert!(Plot::of("x, y", &[triangle(2)]).says("d=\"M0 0.5h3M0 1.5h2M0 2.5h1\""));
}

#[test]
fn a_small_piece_far_away_has_its_points() {
    let far = piece(&[BILLION, 0], PLANE, &[&[0, 1, 0], &[1, -1, -1]]);
    let plot = Plot::of("x, y", &[far]);
    assert!(plot.says("x − 10⁹") && plot.says("d=\"M0 0.5h2M0 1.5h1\""));
}

#[test]
fn segments_points_and_cones_keep_their_form() {
    let segment = piece(&[0, BILLION], &[&[1, -1]], &[]);
    let point = piece(&[BILLION, BILLION / 5], &[], &[]);
    let ray = piece(&[0, 0], &[&[1, 1]], &[]);
    let plot = Plot::of("x, y", &[segment, point, ray]);
    assert_eq!((plot.corners(), plot.dots()), (vec![2, 2], 1));

    let cone = piece(&[0, 0], PLANE, &[&[BILLION, 2, -1], &[BILLION, -1, 2]]);
    assert_eq!(Plot::of("x, y", &[cone]).corners(), [6]);
    let half_plane = piece(&[0, 0], PLANE, &[&[-BILLION, 1, 0]]);
    assert_eq!(Plot::of("x, y", &[half_plane]).corners(), [4]);
}

#[test]
fn a_sublattice_is_named_in_the_legend() {
    let sides: &[&[i128]] = &[&[0, 1, 0], &[BILLION, -1, 0], &[0, 0, 1], &[BILLION, 0, -1]];
    let parallelogram = piece(&[BILLION, BILLION], &[&[-1, 2], &[3, -1]], sides);
    let plot = Plot::of("x, y", &[parallelogram]);
    assert!(plot.says("on a sublattice") && plot.corners() == [4]);
}

#[test]
fn lines_and_points_that_are_far_apart_are_drawn_apart() {
    let bounded = |generators| piece(&[0, 0], generators, &[&[4, -1, 0], &[BILLION, 0, -1]]);
    let columns = Plot::of("x, y", &[bounded(&[&[BILLION, 0], &[0, 1]])]);
    assert!(columns.corners() == [2; 5] && !columns.says("sublattice"));

    let slanted = piece(&[0, 0], &[&[2, -1], &[BILLION, 0]], &[]);
    let slanted = Plot::of("x, y", &[slanted]).corners();
    assert!(slanted.len() > 3 && slanted.iter().all(|&corners| corners == 2));

    let grid = piece(&[0, 0], &[&[BILLION, 0], &[0, BILLION]], &[&[3, -1, -1]]);
    assert_eq!(Plot::of("x, y", &[grid]).dots(), 10);
}

#[test]
fn hidden_counts_give_copies_or_else_their_hull() {
    let triangles = |period: i128, further: &[i128]| {
        let sides: [&[i128]; 3] = [&[0, 1, 0, -period], &[period / 2, -1, -1, period], further];
        Plot::of("x, y", &[piece(&[0, 0], REPEATED, &sides)])
    };
    let three = triangles(BILLION, &[2, 0, 0, -1]);
    assert!(three.corners() == [3; 3] && !three.says("repeats"));
    let endless = triangles(BILLION, &[0]);
    assert!(endless.corners().len() > 3 && endless.says("repeats past the frame"));
    let many = triangles(1_000, &[BILLION, 0, 0, -1]);
    assert!(many.corners().len() == 1 && many.says("hull of many copies"));
}

#[test]
fn one_counter_is_a_row_of_bars() {
    let up_to = piece(&[0], &[&[1]], &[&[BILLION, -1]]);
    let even = piece(&[2 * BILLION], &[&[2]], &[&[0, 1], &[BILLION / 2, -1]]);
    let sparse = piece(&[0], &[&[BILLION]], &[&[-4, 1], &[6, -1]]);
    let plot = Plot::of("n", &[up_to, even, sparse]);
    assert!(plot.dots() == 5 && plot.says("on a sublattice"));
}

#[test]
fn a_projection_takes_counters_that_vary_apart_from_each_other() {
    let generators: &[&[i128]] = &[&[0, 1, -1, 0, 0], &[0, 0, 0, 1, -1]];
    let pools = [piece(&[9 * BILLION, 0, BILLION, 0, 5_000], generators, &[])];
    let counters = "constant, a, b, c, d";
    assert_eq!(liveliest(&subject(counters).model, &pools), (1, Some(3)));
    let plot = Plot::of(counters, &pools);
    assert!(plot.says("a projection") && plot.corners() == [4]);
}

#[test]
fn a_panel_says_what_it_lacks() {
    let empty = piece(&[0, 0], PLANE, &[&[-1, -1, -1]]);
    assert!(Plot::of("x, y", &[empty]).says("nothing is reachable"));
    let intricate = piece(&[0, 0], &[&[1, 2][..]; 100], &[]);
    assert!(Plot::of("x, y", &[intricate]).says("1 piece not drawn in full"));
}

#[test]
fn any_dense_piece_with_long_coefficients_is_shown_in_bounded_work() {
    let mut random = fastrand::Rng::with_seed(1);
    for (counts, constraints, digits) in [(4, 12, 30), (16, 40, 2), (2, 400, 30), (16, 40, 300)] {
        let mut entry = || -> BigInt {
            let digits = String::from_iter((0..digits).map(|_| random.digit(10)));
            digits.parse::<BigInt>().unwrap() * [1, -1][random.usize(0..2)]
        };
        let mut vector = |length: usize| Vector::from_iter((0..length).map(|at| (at, entry())));
        let generators = Vec::from_iter((0..counts).map(|_| vector(3)));
        let constraint = |_| Linear {
            constant: BigInt::from(10).pow(digits + 9),
            coefficients: vector(counts),
        };
        let dense = Piece {
            generators,
            constraints: (0..constraints).map(constraint).collect(),
            ..Piece::default()
        };
        let set = ReachableSet::Pieces(vec![dense.clone()]);
        assert!(!set_text(&subject("x, y, z"), &set, &[0], 1).contains("p: nothing"));
        assert!(!Plot::of("x, y, z", &[dense]).says("nothing is reachable"));
    }
}

#[test]
fn a_small_window_has_just_the_points_of_pieces_over_rule_counts() {
    let side = Sample::LARGEST as usize + 1;
    for seed in 0..250 {
        let sample = RuleSample::new(seed);
        let window = Window::new(&[], &settings((0, Some(1)), Some([side; 2])));
        let mut grid = Grid::new(&window, [side; 2]);
        for piece in &sample.pieces {
            if let Some(shape) = Shape::of(piece, [Some(0), Some(1)]).unwrap() {
                assert_ne!(grid.add(&shape), Outcome::CutShort, "seed {seed}");
            }
        }
        let shown = (0..).zip(&grid.shown).filter(|(_, shown)| **shown);
        let points = shown.map(|(cell, _)| vec![cell % side as i128, cell / side as i128]);
        assert_eq!(BTreeSet::from_iter(points), sample.points, "seed {seed}");
    }
}

#[test]
fn a_shape_lies_between_its_core_and_its_hull() {
    let side = 24;
    let window = Window::new(&[], &settings((0, Some(1)), Some([side; 2])));
    let cells = |shape: Option<Shape>| {
        let mut grid = Grid::new(&window, [side; 2]);
        assert_ne!(shape.map(|shape| grid.add(&shape)), Some(Outcome::CutShort));
        BTreeSet::from_iter((0..side * side).filter(|&cell| grid.shown[cell]))
    };
    let mut with_core = 0;
    for piece in (0..300).flat_map(|seed| RuleSample::new(seed).pieces) {
        let shape = Shape::of(&piece, [Some(0), Some(1)]).unwrap();
        let Some(shape) = shape.filter(|shape| !shape.hidden().is_empty()) else {
            continue;
        };
        let [core, hull, whole] = [shape.core(), shape.hull(), Some(shape)].map(cells);
        assert!(
            core.is_subset(&whole) && whole.is_subset(&hull),
            "{piece:?}"
        );
        with_core += usize::from(!core.is_empty());
    }
    assert!(with_core > 20, "{with_core}");
}

#[test]
fn a_dozen_counts_with_large_constants_are_drawn_in_full() {
    for seed in 0..4 {
        let (_, pieces) = large_state_equations(seed);
        let plot = Plot::of("x, y", &pieces[..1]);
        assert!(
            plot.says("x (in 10") && !plot.corners().is_empty(),
            "seed {seed}"
        );
        assert!(
            !plot.says("not drawn") && !plot.says("outside"),
            "seed {seed}"
        );
    }
}

#[test]
fn few_uses_of_long_rules_are_drawn_apart() {
    let knapsack =
        "-> f (41203311, 1)\n-> f (67390057, 1)\nf, f -> f (-611953, 0)\nf -> f (-150211, -4)";
    let piece = state_equation(&crate::parse(knapsack).unwrap(), 0, &[]);
    let plot = Plot::of("x, y", &[piece]);
    assert!(plot.dots() > 10 && !plot.says("hull"), "{}", plot.0);
}
