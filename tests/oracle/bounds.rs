//! Maxima and finiteness without the exact set.

use bvass::{Answer, Model, Options, Question};
use bvass_checker::Closure;
use fastrand::Rng;

use crate::system::{System, alone, answers, seeds};

/// The maximum of each counter in each state, and then finiteness.
fn all_bounds(model: &Model) -> Vec<Question> {
    let maxima = model.states().flat_map(|state| {
        model
            .counters()
            .map(move |counter| Question::Maximum(format!("{state}: {counter}")))
    });
    maxima.chain([Question::Finite]).collect()
}

#[test]
fn the_karp_miller_construction_matches_brute_force() {
    let mut kinds = [0, 0];
    for seed in seeds(80) {
        let dimension = 1 + seed as usize % 4;
        let system = System::random(&mut Rng::with_seed(seed), dimension);
        let model = system.model();
        let found = system.brute_force(8);
        let mut given = answers(
            &model,
            &all_bounds(&model),
            &alone("coverability"),
            Closure::Both,
        );
        let finiteness = given.pop();
        assert_eq!(
            finiteness,
            Some(Answer::Finite(!given.contains(&Answer::Unbounded))),
            "{model}"
        );
        for (number, answer) in given.iter().enumerate() {
            let most = found[number / dimension]
                .iter()
                .map(|point| point[number % dimension])
                .max();
            let is_right = match answer {
                Answer::Maximum(value) => most.is_none_or(|most| *value >= most.into()),
                Answer::Unreachable => most.is_none(),
                other => *other == Answer::Unbounded,
            };
            assert!(is_right, "{model}{number}: {answer:?}");
            kinds[usize::from(*answer == Answer::Unbounded)] += 1;
        }
    }
    assert!(kinds.iter().all(|&count| count > 50), "{kinds:?}");
}

fn maximum(model: &str, quantity: &str, options: &Options) -> Answer {
    let model = bvass::parse(&model.replace('B', "18446744073709551616")).unwrap();
    let question = [Question::Maximum(quantity.to_owned())];
    answers(&model, &question, options, Closure::Both).remove(0)
}

#[test]
fn a_pump_is_found_wherever_it_lies() {
    for (place, model) in [
        (
            "with large constants",
            "-> s (B, B, 1)\ns, s -> s (-B, 3, B)\ns -> s (B, -1, 0)",
        ),
        (
            "in a setup state",
            "-> a (0, 0, 0)\na -> a (1, 0, 0)\na -> s (0, 0, 0)\ns -> s (-1, 1, 0)\ns -> s (0, -1, 1)",
        ),
        (
            "in an input's subtree",
            "-> a (1, 0, 0)\n-> b (0, 1, 0)\nb, a -> b (-1, 0, 1)\na, b -> s (0, -1, 0)",
        ),
        (
            "behind a long loop",
            "-> s (B, 0, 0)\ns -> s (-1, 1, 0)\ns -> t (0, -B, 0)\nt -> t (0, 0, 1)\nt -> s (0, 0, 0)",
        ),
        (
            "around a long loop",
            "-> s (B, 0, 0)\ns -> s (-1, 1, 0)\ns -> s (B, -B, 1)",
        ),
    ] {
        let model = format!("counters x, y, z\n{model}");
        assert_eq!(
            maximum(&model, "s: z", &alone("coverability")),
            Answer::Unbounded,
            "{place}"
        );
    }
}

#[test]
fn a_query_that_can_be_refuted_gives_a_maximum() {
    // No Karp-Miller construction gets through the 2^64 points of `s`.
    let model =
        "counters x, y, z, w\n-> s (B, 0, 0, 0)\ns -> s (-3, 2, 0, 1)\ns -> s (0, -1, 5, 0)";
    let rounds = (1_u128 << 64) / 3;
    for (quantity, value) in [
        ("s: y", 2 * rounds),
        ("s: z", 10 * rounds),
        ("s: w - z", rounds),
    ] {
        assert_eq!(
            maximum(model, quantity, &alone("probe")),
            Answer::Maximum(value.into()),
            "{quantity}"
        );
    }
}

#[test]
fn queries_prove_finiteness_from_a_list_and_from_arguments() {
    for start in ["2", "18446744073709551616"] {
        let text =
            format!("counters x, y, z\n-> s ({start}, 0, 0)\ns -> s (-1, 1, 0)\ns -> s (0, -1, 2)");
        let model = bvass::parse(&text).unwrap();
        let found = answers(&model, &[Question::Finite], &alone("probe"), Closure::Both);
        assert_eq!(found, [Answer::Finite(true)], "{start}");
    }
}

#[test]
fn a_state_with_one_point_has_its_bounds_whatever_follows_it() {
    let model = "counters x, y, z\n-> p (1, 0, 3)\np -> q (B, B, B)\nq, q -> q (-1, 2, -B)\nq -> q (2, -3, 1)";
    for engine in ["coverability", "probe"] {
        assert_eq!(
            maximum(model, "p: z", &alone(engine)),
            Answer::Maximum(3.into()),
            "{engine}"
        );
    }
}
