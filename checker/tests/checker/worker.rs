//! z3 in a process of its own: it is killed at a limit, and only its `unsat` counts.
#![cfg(all(feature = "z3", target_os = "linux"))]

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;

use bvass_checker::{Closure, Failure, Limit, Options};

use crate::support::{golden, golden_path, options};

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
