//! The range of the machine integers.

use crate::{Answer, Options, Question};

/// What one engine answers.
fn answers(engine: &str, model: &str, questions: &[Question]) -> Vec<Answer> {
    let options = Options {
        engines: vec![engine.to_owned()],
        ..Options::default()
    };
    let model = crate::parse(model).unwrap();
    crate::ask(&model, questions, &options).unwrap().answers
}

fn reachable(query: &str) -> [Question; 1] {
    [Question::Reachable(query.to_owned())]
}

#[test]
fn an_initial_marking_and_a_threshold_may_be_large() {
    for stock in [3_000_000_000_i64, 1 << 61] {
        let model = format!("-> p ({stock}, 5, 0)\np -> p (2147483647, -1, 1)");
        let most = stock + 5 * i64::from(i32::MAX);
        for engine in ["walks", "explicit"] {
            let found = answers(engine, &model, &reachable(&format!("p: x >= {most}")));
            assert!(matches!(found[..], [Answer::Reachable(_)]), "{engine}");
        }
        let maximum = [Question::Maximum("p: 2147483647 * x".to_owned())];
        let expected = i128::from(most) * i128::from(i32::MAX);
        let found = answers("explicit", &model, &maximum);
        assert_eq!(found, [Answer::Maximum(expected.into())]);
    }
    let too_large = crate::parse(&format!("-> p ({}, 0, 0)", (1_i64 << 61) + 1)).unwrap();
    assert!(super::FlatNet::of(&too_large, |_| false).is_none());
}

#[test]
fn a_sum_of_large_markings_does_not_overflow() {
    let model = format!(
        "-> p ({}, 1, 0)\np, p, p, p -> q (0, 0, 0)\np -> p (0, -1, 1)",
        1_i64 << 61
    );
    let found = answers("walks", &model, &reachable("p: z = 1"));
    assert!(matches!(found[..], [Answer::Reachable(_)]));
    let found = answers("explicit", &model, &reachable("q: x > 0"));
    assert_eq!(found, [Answer::Unknown]);
}
