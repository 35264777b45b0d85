//! z3 in a process of its own: it is killed at a limit, and only its `unsat` counts.
#![cfg(all(feature = "z3", target_os = "linux"))]

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::channel;
use std::time::Duration;

use bvass_certificate::Claim;
use bvass_checker::solver::launch::{self, Interpreter};
use bvass_checker::solver::processes::Processes;
use bvass_checker::{Closure, Failure, Limit, Options};

use crate::support::{Proof, golden, golden_path, options, region};

const CHECKER: &str = env!("CARGO_BIN_EXE_bvass-check");

fn in_program(program: &Path) -> Options {
    let mut options = options(Closure::Z3);
    options.solver_program = Some(program.to_owned());
    options
}

/// Options whose z3 is a shell script.
fn in_script(folder: &Path, script: &str) -> Options {
    let path = folder.join("z3");
    // Another process writes it, since a child of this one could inherit it open for writing.
    let write = ["-c", r#"printf '#!/bin/sh\n%s\n' "$1" >"$2""#, "sh", script];
    assert!(
        Command::new("sh")
            .args(write)
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755)).unwrap();
    in_program(&path)
}

#[test]
fn a_worker_process_gives_the_verdicts_of_a_thread() {
    let options = in_program(Path::new(CHECKER));
    let proof = golden("paper.unreachable");
    assert_eq!(proof.check(&options).unwrap().by_z3, 2);
    let open = proof.closed(vec![], vec![]);
    assert_eq!(
        open.check(&options).unwrap_err().to_string(),
        open.verdict(Closure::Z3)
    );
}

#[test]
fn a_worker_that_never_answers_is_killed_when_the_check_is_cancelled() {
    let folder = tempfile::tempdir().unwrap();
    let pid = folder.path().join("pid");
    let script = format!(
        "trap '' INT TERM; echo $$ >{0}.new; mv {0}.new {0}; exec sleep 1000",
        pid.display()
    );
    let options = in_script(folder.path(), &script);
    let result = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !pid.exists() {
                std::thread::yield_now();
            }
            options.monitor.cancel.store(true, Relaxed);
        });
        golden("paper.unreachable").check(&options)
    });
    assert_eq!(result.unwrap_err(), Limit::Cancelled.into());
    let pid = std::fs::read_to_string(pid).unwrap();
    assert!(!Path::new("/proc").join(pid.trim()).exists());
}

#[test]
fn a_worker_that_fails_in_any_way_gives_no_verdict() {
    let folder = tempfile::tempdir().unwrap();
    let ended = Limit::Solver("it ended unexpectedly".to_owned());
    for (script, limit) in [
        ("exit 0", ended.clone()),
        ("echo unsat; exec sleep 1000", ended),
        (
            r#"echo '{"Memory": 3000000000}'; exec sleep 1000"#,
            Limit::SolverMemory,
        ),
        (
            r#"echo '{"Failed": "no libz3"}'"#,
            Limit::Solver("no libz3".to_owned()),
        ),
    ] {
        let result = golden("paper.unreachable").check(&in_script(folder.path(), script));
        assert_eq!(result.unwrap_err(), limit.into(), "{script}");
    }
    let absent = golden("paper.unreachable").check(&in_program(&folder.path().join("absent")));
    assert!(
        matches!(absent, Err(Failure::Inconclusive(Limit::Solver(cause))) if cause.contains("could not be started"))
    );
}

#[test]
fn a_point_in_a_blocked_image_is_never_asked_about_again() {
    let folder = tempfile::tempdir().unwrap();
    // This z3 finds a solution to the batch and to its one question, and none to any later one.
    let script = r#"for outcome in '{"Satisfiable":[]}' '{"Satisfiable":[]}' '"Unsatisfiable"' '"Unsatisfiable"'; do
        read -r question; echo '{"Reply":{"outcome":'"$outcome"',"version":"0"}}'
    done; exec sleep 1000"#;
    let proof = Proof::new::<2>("-> p (-1, 5)", &[], &[]).closed(vec![], vec![]);
    proof.holds();
    assert_eq!(
        proof.check(&in_script(folder.path(), script)).unwrap_err(),
        Limit::Disagreement("rule 0 on sets []".to_owned()).into()
    );
}

#[test]
fn libz3_is_loaded_only_for_a_question() {
    let loads = |closure| {
        let arguments = [
            "paper.bvass",
            "paper.unreachable.cert",
            "--closure",
            closure,
        ];
        let folder = tempfile::tempdir().unwrap();
        let mut command = Command::new(CHECKER);
        command
            .env("LD_DEBUG", "files")
            .env("LD_DEBUG_OUTPUT", folder.path().join("log"));
        assert!(
            command
                .current_dir(golden_path(""))
                .args(arguments)
                .output()
                .unwrap()
                .status
                .success()
        );
        let mut logs = folder.path().read_dir().unwrap();
        logs.any(|log| {
            std::fs::read_to_string(log.unwrap().path())
                .unwrap()
                .contains("libz3")
        })
    };
    assert_eq!([loads("witness"), loads("both")], [false, true]);
}

/// Checks a golden certificate with `program`, which is told that libz3 is `library`.
fn check_with(program: &Path, library: &str, closure: &str) -> (Option<i32>, String) {
    let mut command = Command::new(program);
    command.current_dir(golden_path(""));
    command.env("BVASS_LIBZ3", library);
    command.args([
        "paper.bvass",
        "paper.unreachable.cert",
        "--closure",
        closure,
    ]);
    let output = command.output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    (output.status.code(), printed)
}

#[test]
fn without_libz3_witnesses_are_checked_and_the_rest_says_what_to_install() {
    let program = Path::new(CHECKER);
    for (library, cause) in [
        ("/absent/libz3.so", "/absent/libz3.so: cannot open"),
        ("libc.so.6", "undefined symbol: Z3_"),
    ] {
        assert_eq!(check_with(program, library, "witness").0, Some(0));
        let (code, printed) = check_with(program, library, "both");
        assert_eq!(code, Some(3));
        for words in [cause, "apt install libz3-4", "--closure witness"] {
            assert!(printed.contains(words), "{printed}");
        }
    }
    // An empty variable is one that is not set.
    assert_eq!(check_with(program, "", "both").0, Some(0));
}

fn sleeper() -> io::Result<Child> {
    let mut command = Command::new("sleep");
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command.arg("100").spawn()
}

#[test]
fn ending_does_not_wait_for_a_start_and_leaves_no_process() {
    static PROCESSES: Processes = Processes::none();
    let exists = |id: u32| Path::new("/proc").join(id.to_string()).exists();
    let first = PROCESSES.start(sleeper).unwrap().id;
    let second = PROCESSES.start(sleeper).unwrap().id;
    PROCESSES.end(first);
    assert_eq!([first, second].map(exists), [false, true]);

    let mut late = 0;
    let refused = PROCESSES.start(|| {
        let (sender, ended) = channel();
        std::thread::spawn(move || {
            PROCESSES.end_all();
            sender.send(())
        });
        let ended = ended.recv_timeout(Duration::from_secs(120));
        ended.expect("ending waits for the start");
        sleeper().inspect(|child| late = child.id())
    });
    assert_eq!(refused.unwrap_err().kind(), io::ErrorKind::Interrupted);
    assert_eq!([second, late].map(exists), [false, false]);
}

#[test]
fn only_the_interpreter_gets_the_arguments_that_load_the_module() {
    let script = format!("exec '{CHECKER}' \"$@\"");
    launch::set_interpreter(Interpreter {
        program: "/bin/sh".into(),
        arguments: ["-c", &script, "sh"].map(Into::into).to_vec(),
    });
    assert_eq!(launch::this_program(), Path::new("/bin/sh"));
    for program in ["/bin/sh", CHECKER] {
        let verified = golden("binary-trees.exact").check(&in_program(Path::new(program)));
        assert_eq!(verified.unwrap().by_z3, 1);
    }
}

#[test]
fn z3_has_run_whenever_the_verdict_counts_on_it() {
    // So many points are asked about by shape, and they have none.
    let points = (0..300).map(|value| region(0, [value], 0));
    let mut proof = Proof::new::<1>("-> p (0)", &[], &[&[]]).closed(points.collect(), vec![]);
    proof.certificate.claims = vec![Claim::Finite { invariant: 0 }];
    let options = in_program(Path::new(CHECKER));
    let verified = proof.check(&options).unwrap();
    assert_eq!(options.monitor.questions.load(Relaxed), 0);
    assert_eq!((verified.by_z3, verified.z3_version.is_some()), (1, true));
}
