//! Bitset saturation, alone and in the portfolio.

use bvass::{Error, Options, Strategy};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{System, seeds, verified, window};

fn bitset_alone() -> Options {
    let mut options = Options::default();
    options.strategy = Strategy::Sieve;
    options
}

#[test]
fn its_sets_match_brute_force_and_pass_z3() {
    for seed in seeds(150) {
        let dimension = if seed % 5 == 0 { 1 } else { 2 };
        let system = System::random(&mut Rng::with_seed(seed), dimension);
        let model = system.model();
        let solution = bvass::solve(&model, &bitset_alone());
        let solution = solution.unwrap_or_else(|error| panic!("{error}\n{model}"));
        system.assert_reaches(&solution.states, &[20, 40, 80]);
        verified(&model, &solution.certificate, Closure::Z3);
    }
}

#[test]
fn a_rule_with_three_inputs_gives_the_set_of_the_exploration() {
    let text = "-> p (1, 0)\n-> p (0, 2)\np, p, p -> p (-1, -1)\np -> p (2, -3)";
    let model = bvass::parse(text).unwrap();
    let [saturated, explored] = [bitset_alone(), Options::default()]
        .map(|options| window(&bvass::solve(&model, &options).unwrap().states[0], 2));
    assert!(saturated.len() > 10);
    assert_eq!(saturated, explored);
}

/// With only its extremal periods, (334, 0) and (0, 532), it has over 44,000 bases in a state.
#[test]
fn long_extremal_periods_make_few_sets_in_format_1() {
    let text = "-> q0 (3, 28)\nq0 -> q1 (22, 13)\nq1 -> q2 (-29, 20)\nq2 -> q3 (-2, 0)\n\
                q1 -> q4 (-17, 7)\nq0, q3 -> q3 (-15, 3)\nq4, q3 -> q3 (-9, -3)\nq3 -> q4 (12, 12)\n\
                q0 -> q3 (1, -18)\nq0, q2 -> q0 (-7, 1)\nq1 -> q2 (-12, 6)\nq1 -> q0 (19, -19)";
    let model = bvass::parse(text).unwrap();
    let mut options = Options::default();
    options.format_1 = true;
    let solution = bvass::solve(&model, &options).unwrap();
    let families = solution.states.iter().flatten();
    let sets: usize = families.map(|family| family.bases.len()).sum();
    assert!(sets < 10_000, "{sets}");
    verified(&model, &solution.certificate, Closure::Z3);
}

#[test]
fn alone_it_refuses_a_large_displacement() {
    for text in [
        "-> p (1024, 0)",
        "counters x, y, z\n-> p (0, 0, 1)\np -> p (1024, 0, 0)",
    ] {
        let refusal = bvass::solve(&bvass::parse(text).unwrap(), &bitset_alone()).unwrap_err();
        let Error::Unsupported(cause) = refusal else {
            panic!("{refusal}");
        };
        assert!(cause.contains("needs displacements of at most 1023"));
    }
}

/// The third counter is a lock, and the branching rule has more pairs than the checker would skip in the plane.
#[test]
fn a_folded_model_gives_the_set_of_the_paper() {
    let text = "counters x, y, lock\n-> p (3, 0, 1)\n-> p (0, 5, 1)\np -> q (-2, 1, -1)\n\
                q -> p (4, -3, 1)\np, q -> q (-1, -1, -1)";
    let model = bvass::parse(text).unwrap();
    let mut pruned = Options::default();
    pruned.strategy = Strategy::Pruned;
    let [found, expected] = [bitset_alone(), pruned].map(|options| {
        let solution = bvass::solve(&model, &options).unwrap();
        verified(&model, &solution.certificate, Closure::Both);
        window(&solution.states[1], 3)
    });
    assert!(found.len() > 10);
    assert_eq!(found, expected);
}

#[test]
fn bases_too_large_for_bitsets_are_left_to_the_other_searches() {
    let doubling = |state| format!("p{state}, p{state} -> p{} (0, 0)\n", state + 1);
    let text = "-> p0 (1, 1)\n".to_owned() + &String::from_iter((0..40).map(doubling));
    let model = bvass::parse(&text).unwrap();
    let refusal = bvass::solve(&model, &bitset_alone()).unwrap_err();
    assert!(
        refusal
            .to_string()
            .contains("too large for bitset saturation")
    );
    let solution = bvass::solve(&model, &Options::default()).unwrap();
    assert_eq!(
        *solution.states[40][0].bases[0].get(0),
        (1_u64 << 40).into()
    );
}
