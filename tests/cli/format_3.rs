//! What the commands show of the entries of format 3.

use bvass_certificate::{
    Argument, Certificate, Claim, Induction, Linear, Move, Piece, Placement, RankedPiece, Step,
    Text, Vector,
};
use serde_json::json;

use crate::support::Folder;

const WIDE: &str = "-> bit (0, 1)\n-> bit (1, 0)\nbit, bit, bit, bit, bit, bit -> sum (-5, 0)";
const WIDE_RULE: &str = "bit, bit, bit, bit, bit, bit -&gt; sum (-5, 0)";

#[test]
fn an_induction_is_inspected_and_drawn() {
    let text = "-> p (0)\np -> p (1)";
    let earlier = Linear::from(bvass::BigInt::NEG_ONE).plus_times(&1.into(), &Linear::variable(0));
    let inputs = vec![Placement {
        piece: 1,
        counts: vec![earlier.clone()],
    }];
    let at_start = Move::Inside {
        piece: 0,
        counts: Vec::new(),
    };
    let ranked = RankedPiece {
        piece: Piece {
            generators: vec![vec![(0, 1.into())].into()],
            constraints: vec![Linear::variable(0)],
            ..Piece::default()
        },
        rank: Linear::variable(0),
        argument: Argument {
            quotients: Vec::new(),
            moves: vec![
                Move::Split(earlier),
                Move::Derive { rule: 1, inputs },
                at_start,
            ],
        },
    };
    let mut certificate = Certificate::default();
    certificate.model = bvass::parse(text).unwrap().digest();
    certificate.steps = vec![
        Step::Apply {
            rule: 0,
            inputs: Vec::new(),
            offset: Vector::default(),
        },
        Step::Induct(Box::new(Induction {
            from: vec![0],
            pieces: vec![ranked],
        })),
        Step::Select {
            induction: 1,
            piece: 0,
        },
    ];
    let query = Text("p(0)".to_owned());
    certificate.claims = vec![Claim::Reachable { query, fact: 0 }];
    let folder = Folder::new();
    folder.write("m", text);
    folder.write("c", certificate.encode());

    let listed = folder.run("bvass inspect c --json").json();
    assert_eq!(listed["format_version"], 3);
    let ranked = &listed["steps"][1]["pieces"][0];
    assert_eq!(
        ranked["rank"],
        json!({"constant": "0", "coefficients": {"0": "1"}})
    );
    let count = json!({"constant": "-1", "coefficients": {"0": "1"}});
    assert_eq!(
        ranked["argument"]["moves"][1],
        json!({"kind": "derive", "rule": 1, "inputs": [{"piece": 1, "counts": [count]}]})
    );
    let listed = folder.run("bvass inspect c").ok();
    assert!(
        listed.contains("1. induct from: [0]\n     pieces: 1\n"),
        "{listed}"
    );
    assert!(
        listed.contains("2. select induction: 1, piece: 0\n"),
        "{listed}"
    );

    let picture = folder.run("bvass draw m --exploration --from c").ok();
    for part in [
        "induction on 1 piece",
        "n0 -> n1",
        "n1 -> n2",
        "p(0) + n0 (1)",
    ] {
        assert!(picture.contains(part), "{picture}");
    }
}

#[test]
fn no_answer_or_report_shows_a_sum_state() {
    let folder = Folder::new();
    folder.write("m", WIDE);
    for command in [
        "bvass solve m --cert c",
        "bvass solve m --strategy pieces --cert c",
        "bvass bounds m --cert c",
        "bvass query m 'sum(1, 0)' '*: x > 1' --cert c",
        "bvass query m 'sum(1, 0)' '*: x > 1' --strategy pieces --cert c",
    ] {
        let answer = folder.run(command).ok();
        let verdict = folder.run("bvass-check m c").ok();
        let report = folder.run("bvass report m c").ok();
        assert!(report.contains(WIDE_RULE) && report.contains("certificate format 3"));
        for shown in [answer, verdict, report] {
            assert!(!shown.contains("sum state"), "{command}: {shown}");
        }
        assert_eq!(folder.run("bvass inspect c --json").json()["split"], true);
    }
    // The exploration is a picture of the proof, so it has them.
    let picture = folder.run("bvass draw m --exploration").ok();
    assert!(picture.contains("<sum state 2>(2, 0)"), "{picture}");
}

/// The older formats lack `->`, so their claim is the query written out. It has to keep the `mod` that cancels.
#[test]
fn a_query_that_is_written_out_stays_the_same_query() {
    let folder = Folder::new();
    folder.write("m", "-> p (0, 0)\np -> p (6, 0)\np -> p (0, 10)");
    for query in [
        "'p: true -> y mod 7 - y mod 7 + x = 4'",
        "'p: y mod 7 = y mod 7 -> x mod 3 = 1'",
    ] {
        for format in 1..=3 {
            let command = format!("bvass query m {query} --format {format} --cert c");
            assert_eq!(folder.run(&command).ok(), "unreachable\n");
            folder.run(&format!("bvass-check m c --query {query}")).ok();
        }
    }
}
