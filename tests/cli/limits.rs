//! A limit or a signal loses no answer, and leaves no process behind.
#![cfg(target_os = "linux")]

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, Stdio};
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::gates::{can_fire, properties};
use crate::support::{Folder, Output};

/// Two easy questions, and one whose answer takes an invariant that no Presburger formula says.
const QUERIES: &str = "exponential.bvass 'p(0, 0, 1)' 'p: x = 99 and z > 1000000000000000000000000000000000000' 'p: x < 0'";
const ANSWERS: [&str; 3] = ["reachable", "unknown", "unreachable"];

/// It measures no speed, and only keeps a broken program from hanging the tests.
const PATIENCE: Duration = Duration::from_secs(120);

fn spawn(folder: &Folder, line: &str) -> Child {
    let mut command = folder.command(line);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// Leaves standard input open, so that a program that reads it never gets to the end.
#[track_caller]
fn wait(mut child: Child) -> Output {
    let _input = child.stdin.take();
    let (sender, receiver) = channel();
    std::thread::spawn(move || sender.send(child.wait_with_output()));
    let ended = receiver.recv_timeout(PATIENCE);
    ended.expect("the program hangs").unwrap().into()
}

fn signal(folder: &Folder, name: &str, child: &Child) {
    folder
        .run(&format!("sh -c 'kill -{name} {}'", child.id()))
        .ok();
}

/// Polls until something is `found`.
#[track_caller]
fn until<T>(mut found: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        if let Some(value) = found() {
            return value;
        }
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// A field of `/proc/PID/status`, if the process exists.
fn status(pid: u32, field: &str) -> Option<String> {
    let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
    let value = status
        .lines()
        .find_map(|line| line.strip_prefix(field)?.strip_prefix(':'))?;
    Some(value.trim().to_owned())
}

/// Waits until `child` has a handler for SIGTERM, and returns the mask of signals that have one.
fn handlers(child: &Child) -> u64 {
    until(|| {
        let mask = u64::from_str_radix(&status(child.id(), "SigCgt")?, 16).ok()?;
        let is_ours = status(child.id(), "Name")?.starts_with("bvass");
        (is_ours && mask >> 14 & 1 == 1).then_some(mask)
    })
}

/// Waits until `child` has started z3, and returns that process.
///
/// Until it runs as a worker, a new process has its parent's pipes. Stopping it then would keep them open.
fn worker(child: &Child) -> u32 {
    let is_worker = |pid: u32| {
        let arguments = std::fs::read_to_string(format!("/proc/{pid}/cmdline"));
        arguments.is_ok_and(|arguments| arguments.contains("--z3-worker"))
    };
    until(|| {
        let entries = Path::new("/proc").read_dir().unwrap();
        let mut pids = entries.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        pids.find(|&pid| status(pid, "PPid") == Some(child.id().to_string()) && is_worker(pid))
    })
}

/// The easy answers are printed and certified, and the hard one is unknown for this `reason`.
#[track_caller]
fn assert_partial(folder: &Folder, output: Output, reason: &str) {
    let words = output.out.lines().filter(|line| ANSWERS.contains(line));
    assert_eq!(Vec::from_iter(words), ANSWERS, "{output:?}");
    output.fails(3, reason);
    folder.write("r", "reachable p(0, 0, 1)\nunreachable p: x < 0");
    folder
        .run("bvass-check exponential.bvass c --require r")
        .ok();
    std::fs::remove_file(folder.path("c")).unwrap();
}

#[test]
fn a_limit_keeps_the_answers_found() {
    let folder = Folder::new();
    for (limit, reason) in [
        ("--timeout 3", "the search was stopped: the time limit"),
        (
            "--memory-limit 30M",
            "the search was stopped: the memory limit",
        ),
    ] {
        let output = folder.run(&format!("bvass query {QUERIES} --cert c {limit}"));
        assert_partial(&folder, output, reason);
    }
}

#[test]
fn a_time_limit_is_named_even_if_the_answers_found_settle_the_property() {
    let folder = Folder::new();
    // `p` and `q` double `x` once for each token in `rounds`, so `far` is out of any search's reach.
    folder.write(
        "n.net",
        "pl p (1) pl x (1) pl rounds (100) tr dead never -> p\n\
         tr move p x -> p y tr turn p rounds -> q tr double q y -> q x*2 tr back q -> p\n\
         tr far x*1267650600228229401496703205377 ->",
    );
    folder.write("p.xml", properties(&[("live", "<quasi-liveness/>")]));
    let output = folder.run("bvass query n.net --properties p.xml --timeout 3");
    let notes = "note: live: the transition `dead` never fires; \
        for 1 more there is no answer within the limits\n\
        note: the search was stopped: the time limit was reached (--timeout)\n";
    assert_eq!(output.err, notes);
    assert!(output.ok().starts_with("FORMULA live FALSE"));

    folder
        .run("bvass draw exponential.bvass --timeout 0.5 --derivation 'p: x = 99 and z > 1000000000000000000000000000000000000'")
        .fails(3, "error: the time limit was reached");
}

#[test]
fn a_signal_keeps_the_answers_found_and_leaves_no_process_even_if_z3_hangs() {
    let folder = Folder::new();
    for name in ["INT", "TERM", "HUP"] {
        let child = spawn(
            &folder,
            &format!("env --default-signal bvass query {QUERIES} --cert c"),
        );
        // z3 starts only after the other searches have had their turn at every question.
        let z3 = worker(&child);
        folder.run(&format!("sh -c 'kill -STOP {z3}'"));
        signal(&folder, name, &child);
        assert_partial(&folder, wait(child), "directed-search: interrupted");
        assert_eq!(status(z3, "Name"), None);
    }
}

#[test]
fn z3_ends_with_a_program_that_is_killed() {
    let folder = Folder::new();
    let mut child = spawn(&folder, &format!("bvass query {QUERIES}"));
    let z3 = worker(&child);
    child.kill().unwrap();
    assert_eq!(wait(child).code, -1);
    until(|| {
        status(z3, "State")
            .is_none_or(|state| state.starts_with('Z'))
            .then_some(())
    });
}

#[test]
fn an_ignored_hang_up_stays_ignored() {
    let folder = Folder::new();
    let mut child = spawn(&folder, "env --ignore-signal=HUP bvass query - 'p(1)'");
    assert_eq!(handlers(&child) & 1, 0);
    signal(&folder, "HUP", &child);
    child.stdin.take().unwrap().write_all(b"-> p (1)").unwrap();
    assert!(wait(child).ok().starts_with("reachable\n"));
}

#[test]
fn a_limit_while_the_model_is_read_leaves_every_question_unknown() {
    let folder = Folder::new();
    folder.write("r", "finite\n\nreachable p(1)");
    folder.write(
        "p.xml",
        properties(&[("a", &can_fire("t")), ("b", &can_fire("u"))]),
    );
    for (questions, expected) in [
        ("'p(1)'", "unknown\n"),
        (
            "'p(1)' 'p(2)'",
            "unknown\nfor `p(1)`\n\nunknown\nfor `p(2)`\n",
        ),
        (
            "--require r",
            "unknown, line 1: finite\nunknown, line 3: reachable p(1)\n",
        ),
        (
            "--properties p.xml",
            "FORMULA a CANNOT_COMPUTE\nFORMULA b CANNOT_COMPUTE\n",
        ),
    ] {
        let output = wait(spawn(
            &folder,
            &format!("bvass query - {questions} --timeout 0.3"),
        ));
        assert_eq!(output.out, expected);
        output.fails(3, "the time limit");
    }
    let child = spawn(&folder, "bvass query - 'p(1)' --json");
    handlers(&child);
    signal(&folder, "INT", &child);
    let output = wait(child);
    assert_eq!(
        (output.code, &output.json()["answer"]),
        (3, &json!("unknown"))
    );
}

#[test]
fn every_command_exits_with_3_on_a_signal_and_leaves_no_file() {
    let folder = Folder::new();
    let before = folder.files();
    for (command, words) in [
        ("bvass-check - c", "inconclusive: interrupted"),
        ("bvass-check paper.bvass -", "inconclusive: interrupted"),
        ("bvass check - c --json", r#""verdict":"inconclusive""#),
        ("bvass report - c -o out", "error: interrupted"),
        ("bvass solve - --cert out", "error: interrupted"),
        ("bvass bounds - --cert out", "error: interrupted"),
        ("bvass convert - -o out", "error: interrupted"),
        ("bvass inspect -", "error: interrupted"),
    ] {
        for name in ["INT", "TERM"] {
            let child = spawn(&folder, command);
            handlers(&child);
            signal(&folder, name, &child);
            wait(child).fails(3, words);
        }
    }
    assert_eq!(folder.files(), before);
}

#[test]
fn a_signal_stops_a_document_that_is_being_made() {
    let folder = Folder::new();
    // Each clause has a variable for each counter, so the script would have 100 million.
    let counters = Vec::from_iter((0..10_000).map(|i| format!("x{i}"))).join(", ");
    let rules = "p -> p ()\n".repeat(5_000);
    folder.write(
        "m",
        format!("counters {counters}\n-> p ()\n{rules}typo -> p ()"),
    );
    let before = folder.files();
    let mut child = spawn(&folder, "bvass export m 'p: true' -o out");
    // The warning comes once the model is read.
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(errors.next().unwrap().unwrap().starts_with("warning: "));
    signal(&folder, "INT", &child);
    assert_eq!(wait(child).code, 3);
    assert_eq!(errors.next().unwrap().unwrap(), "error: interrupted");
    assert_eq!(folder.files(), before);
}

#[test]
fn the_z3_of_a_check_is_bounded_in_time_and_memory_and_by_ctrl_c() {
    let folder = Folder::new();
    // 31 pigeons do not fit 30 holes, which z3 takes far too long to see.
    let apart = (1..=31).flat_map(|a| (1..a).map(move |b| format!("x{a} != x{b}")));
    let crowded = Vec::from_iter((1..=31).map(|a| format!("x{a} < 30")).chain(apart)).join(" and ");
    let model = format!("-> p ({})", ["0"; 31].join(", "));
    let mut certificate = bvass_certificate::Certificate::default();
    certificate.model = bvass::parse(&model).unwrap().digest();
    let text = |text: &str| bvass_certificate::Text(format!("p: {text}"));
    certificate
        .invariants
        .push(bvass_certificate::Invariant::Formulas(vec![text("true")]));
    certificate
        .claims
        .push(bvass_certificate::Claim::Unreachable {
            query: text(&crowded),
            invariant: 0,
            cases: Vec::new(),
        });
    folder.write("m", model);
    folder.write("c", certificate.encode());
    for checker in ["bvass-check", "bvass check"] {
        folder
            .run(&format!("{checker} m c --timeout 0.5"))
            .fails(3, "time limit");
        folder
            .run(&format!("{checker} m c --memory-limit 1M"))
            .fails(3, "z3 reached the memory limit");
        let child = spawn(&folder, &format!("{checker} m c"));
        let z3 = worker(&child);
        signal(&folder, "INT", &child);
        wait(child).fails(3, "inconclusive: the check was cancelled");
        assert_eq!(status(z3, "Name"), None);
    }
}

#[test]
fn what_needs_no_solver_does_not_load_libz3() {
    let folder = Folder::new();
    for command in [
        "solve paper.bvass --cert c",
        "check paper.bvass c --closure witness",
        "query paper.bvass 'r: x > y' --from c",
        "query workers.net --properties workers.xml",
    ] {
        let output = folder.run(&format!("env LD_DEBUG=files bvass {command}"));
        assert!(
            output.err.contains("libc.so") && !output.err.contains("libz3"),
            "{command}"
        );
        output.ok();
    }
}

#[test]
fn many_answers_from_several_searches_give_the_same_certificate_on_one_core() {
    let folder = Folder::new();
    folder.write("shop.net", "pl lock (1)\ntr order -> queue orders\ntr enter queue lock -> busy\ntr ok busy -> lock sent\ntr fail busy -> lock lost");
    let query = |i: usize| format!("'sent = {i} and (busy + lock) mod 7 = {}'", i % 2);
    let queries = Vec::from_iter((0..200).map(query)).join(" ");
    let answers = folder
        .run(&format!("bvass query shop.net {queries} --cert a --json"))
        .json();
    assert_eq!(
        [0, 1].map(|i| &answers["answers"][i]["technique"]),
        ["state-equation", "exploration"]
    );
    let cpu = status(std::process::id(), "Cpus_allowed_list").unwrap();
    let cpu = cpu.split(['-', ',']).next().unwrap();
    folder
        .run(&format!(
            "taskset -c {cpu} bvass query shop.net {queries} --cert b"
        ))
        .ok();
    folder.run("cmp a b").ok();
}
