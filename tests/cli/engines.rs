//! Choosing engines, and seeing what they did.

use bvass::tuning;
use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::{Folder, Output};

/// Two tokens move between `a` and `b`, and `c` counts the returns, which use up `d`.
const NET: &str = "pl a (2)\npl d (3)\ntr go a -> b\ntr back b d -> a c";

fn names(entries: &Value, key: &str) -> Vec<String> {
    let entries = entries.as_array().unwrap().iter();
    entries
        .map(|entry| entry[key].as_str().unwrap().to_owned())
        .collect()
}

fn engines(folder: &Folder) -> Vec<String> {
    names(
        &folder.run("bvass engines --json").json()["engines"],
        "name",
    )
}

#[test]
fn the_list_is_the_same_in_text_and_json_and_in_the_manual() {
    let folder = Folder::new();
    let listed = folder.run("bvass engines --json").json();
    let text = folder.run("bvass engines").ok();
    let manual = include_str!("../../docs/architecture.md");
    let descriptions = names(&listed["engines"], "description");
    assert_eq!(text.lines().count(), descriptions.len());
    for ((line, name), description) in text.lines().zip(engines(&folder)).zip(descriptions) {
        assert!(
            line.starts_with(&name) && line.ends_with(&description),
            "{line}"
        );
        assert!(manual.contains(&format!("| `{name}` |")), "{name}");
    }
}

#[test]
fn each_engine_answers_alone_and_is_verified() {
    let folder = Folder::new();
    folder.write("small.net", NET);
    folder.write(
        "trees.bvass",
        include_str!("../../examples/binary-trees.bvass"),
    );
    for engine in engines(&folder) {
        let (question, expected) = match engine.as_str() {
            "bounds" | "coverability" | "probe" => ("bounds small.net", "c <= 3"),
            "semilinear" => ("query trees.bvass 't: leaves = inner'", "unreachable"),
            "normal-forms" | "listed" | "ranks" => {
                ("query small.net --always 'c = 3'", "always-reachable")
            }
            "dead-ends" => ("query small.net --always 'c = 0'", "not-always-reachable"),
            "walks" | "directed" => ("query small.net 'c = 3'", "reachable"),
            _ => ("query small.net 'a + b = 3'", "unreachable"),
        };
        let command = format!("bvass {question} --engines {engine} --cert alone.cert --timeout 60");
        assert!(folder.run(&command).ok().contains(expected), "{engine}");
        let model = question.split(' ').nth(1).unwrap();
        folder.run(&format!("bvass check {model} alone.cert")).ok();
        let statistics = &folder.run(&format!("{command} --stats --json")).json()["statistics"];
        assert_eq!(names(statistics, "engine"), [engine.as_str()]);
        assert!(statistics[0]["answers"].as_u64() > Some(0), "{engine}");
    }
}

#[test]
fn a_strategy_is_one_engine() {
    let folder = Folder::new();
    let engines = [
        ("paper", "paper"),
        ("pruned", "pruned"),
        ("sieve", "bitset"),
        ("pieces", "polyhedral"),
    ];
    for (strategy, engine) in engines {
        let command =
            format!("bvass solve binary-trees.bvass --strategy {strategy} --stats --json");
        assert_eq!(
            names(&folder.run(&command).json()["statistics"], "engine"),
            [engine]
        );
    }
}

#[test]
fn statistics_count_every_answer_once_and_appear_only_on_request() {
    let folder = Folder::new();
    for (command, answers) in [
        ("solve paper.bvass", 1),
        ("solve buffer.bvass --strategy pieces", 1),
        ("solve paper.bvass --format smtlib", 1),
        ("query binary-trees.bvass '*: true' '*: false' '*(2, 1)'", 3),
        ("bounds binary-trees.bvass", 3),
        ("plot paper.bvass", 1),
        ("draw paper.bvass --exploration", 1),
    ] {
        let plain = folder.run(&format!("bvass {command} --json")).json();
        let output = folder.run(&format!("bvass {command} --json --stats"));
        let table = output.err.clone();
        let mut with_statistics = output.json();
        let statistics = with_statistics
            .as_object_mut()
            .unwrap()
            .remove("statistics")
            .unwrap();
        assert_eq!(with_statistics, plain, "{command}");
        let mut total = 0;
        for entry in statistics.as_array().unwrap() {
            total += entry["answers"].as_u64().unwrap();
            assert!(
                entry["seconds"].is_f64() && entry["ticks"].is_u64(),
                "{entry}"
            );
            assert!(table.contains(entry["engine"].as_str().unwrap()), "{table}");
        }
        assert_eq!(total, answers, "{command}");
    }
}

#[test]
fn engines_that_cannot_answer_say_why_and_never_exit_0() {
    let folder = Folder::new();
    folder
        .run("bvass solve paper.bvass --engines walks")
        .fails(3, "walks: it answers only reachability queries");
    folder
        .run("bvass query binary-trees.bvass '*(2, 1)' --engines state-equation")
        .fails(3, "state-equation: found nothing more");
    folder
        .run("bvass query paper.bvass '*: false' --engines linear --format-1")
        .fails(3, "cannot be written in format 1");
    let failed = folder.run("bvass solve paper.bvass --engines horn --stats --json");
    assert_eq!(failed.code, 3);
    assert_eq!(failed.json()["statistics"][0]["answers"], json!(0));
}

#[test]
fn a_bad_choice_of_engines_is_a_usage_error() {
    let folder = Folder::new();
    for (flags, cause) in [
        ("--engines pruned,nimble", "invalid value 'nimble'"),
        ("--engines ''", "--engines"),
        ("--engines pruned --strategy paper", "cannot be used with"),
        ("--engines pruned --from paper.bvass", "cannot be used with"),
        ("--tune nimble=1", "there is no tuning value `nimble`"),
    ] {
        folder
            .run(&format!("bvass bounds paper.bvass {flags}"))
            .fails(2, cause);
    }
}

#[test]
fn the_log_goes_to_standard_error_if_it_is_asked_for() {
    let folder = Folder::new();
    let logged = |filter: &str| -> Output {
        let mut command = folder.command("bvass solve binary-trees.bvass");
        command.env("BVASS_LOG", filter).output().unwrap().into()
    };
    let quiet = logged("");
    let verbose = logged("debug");
    assert_eq!((quiet.err.as_str(), &quiet.out), ("", &verbose.out));
    assert!(verbose.err.contains("best-first") && verbose.err.contains("posts a result"));
    logged("bvass=loud").fails(2, "BVASS_LOG");
}

#[test]
fn a_tuning_value_takes_effect() {
    let folder = Folder::new();
    let early = "--tune portfolio.bitset_start_for_set=0 --tune portfolio.bitset_delay_per_rule_for_set=0 \
                 --tune portfolio.beside_bitset_slowdown=1000";
    for (flags, winner) in [("", "best-first"), (early, "bitset")] {
        let solved = folder
            .run(&format!("bvass solve paper.bvass --stats --json {flags}"))
            .json();
        let mut entries = solved["statistics"].as_array().unwrap().iter();
        assert_eq!(
            entries.find(|entry| entry["answers"] == 1).unwrap()["engine"],
            winner
        );
    }
}

/// Flags that set about one in eight of the values: to the least, or to near the default.
fn any_tuning(rng: &mut Rng) -> String {
    let mut flags = String::new();
    for setting in tuning::ALL {
        if rng.u8(..8) > 0 {
            continue;
        }
        let (least, most) = setting.range.clone().into_inner();
        let factor = rng.choice([0.0, 0.25, 4.0]).unwrap();
        let value = (setting.value() * factor).clamp(least, most);
        let value = if setting.is_whole {
            value.floor()
        } else {
            value
        };
        flags += &format!(" --tune {}={value}", setting.name());
    }
    flags
}

/// An engine may fail to answer under odd values, but it may neither panic nor give another answer.
#[test]
fn no_tuning_changes_an_answer() {
    let folder = Folder::new();
    folder.write("small.net", NET);
    let questions = [
        "bounds paper.bvass --engines best-first",
        "bounds paper.bvass --engines bitset",
        "bounds buffer.bvass --engines polyhedral",
        "bounds small.net --engines bounds",
        "query small.net 'a + b = 3' 'c = 3 and a = 0' --engines linear,walks",
        "query json.bvass 'value: tokens = 1000 and commas = 17' 'value: commas > tokens' --engines parikh",
        "bounds clients.bvass --engines coverability",
        "bounds small.net --engines probe",
        "query fork-join.bvass --require fork-join.require",
        "query claims.net --always final initial",
        "soundness claims.net",
    ];
    let verdicts = |output: &Output| {
        // Another configuration may meet the same query.
        let is_example =
            |line: &str| line.starts_with(' ') || line.ends_with(')') && !line.contains(", line ");
        let others = output.out.lines().filter(|line| !is_example(line));
        Vec::from_iter(others.map(str::to_owned))
    };
    let rounds = std::env::var("BVASS_TUNINGS").map_or(8, |rounds| rounds.parse().unwrap());
    let rng = &mut Rng::with_seed(0);
    for question in questions {
        let expected = verdicts(&folder.run(&format!("bvass {question}")));
        let mut answered = 0;
        for _ in 0..rounds {
            let command = format!("bvass {question} --timeout 2{}", any_tuning(rng));
            let output = folder.run(&command);
            assert!(
                !output.err.contains("internal error"),
                "{command}\n{output:?}"
            );
            if output.code != 3 {
                assert_eq!(
                    (output.code, verdicts(&output)),
                    (0, expected.clone()),
                    "{command}"
                );
                answered += 1;
            }
        }
        assert!(answered > 0, "{question}");
    }
}

/// The state equation ignores guards, so its set for `q` is negative throughout. The query has that counter as an atom.
#[test]
fn the_state_equation_refutes_a_query_on_a_set_that_is_negative() {
    let folder = Folder::new();
    folder.write(
        "negative.bvass",
        "-> p (0, 0)\np -> q (-3, 0)\nq -> q (-1, 1)",
    );
    let command = "bvass query negative.bvass 'q: x >= 0 and y = 5' --engines state-equation";
    assert_eq!(folder.run(command).ok(), "unreachable\n");
}

#[test]
fn many_parallel_atoms_are_refuted_on_linear_sets_and_on_pieces() {
    let folder = Folder::new();
    folder.write("even.bvass", "-> p (0, 0)\np -> p (2, 0)");
    let odd = Vec::from_iter((0..40).map(|half| format!("x = {}", 2 * half + 1))).join(" or ");
    for engine in ["best-first", "polyhedral"] {
        for (more, answer) in [("", "unreachable"), (" or x = 38", "reachable")] {
            let command = format!("bvass query even.bvass 'p: {odd}{more}' --engines {engine}");
            folder.run(&format!("{command} --expect {answer}")).ok();
        }
    }
}
