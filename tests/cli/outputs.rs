//! A file that cannot be written is found out early, and one that is replaced keeps its mode.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use crate::support::Folder;

#[test]
fn an_output_that_cannot_be_written_is_refused_before_any_work() {
    let folder = Folder::new();
    folder.run("bvass solve paper.bvass --cert c").ok();
    let before = folder.files();
    let too_long = "n".repeat(300);
    // Not even root can make a file in /proc.
    for path in ["/proc/out", &too_long, "new/"] {
        for command in [
            "solve paper.bvass --cert",
            "query paper.bvass 'r(7, 8)' --cert",
            "bounds paper.bvass --cert",
            "check paper.bvass c --emit-smt",
            "export paper.bvass 'no query' -o",
            "plot exponential.bvass -o",
        ] {
            let output = folder.run(&format!("bvass {command} {path}"));
            assert_eq!(output.out, "", "{command}");
            output.fails(2, &format!("error: {path}: "));
        }
    }
    assert_eq!(folder.files(), before);
}

#[test]
fn a_file_that_is_replaced_keeps_its_mode() {
    let folder = Folder::new();
    folder.run("ln -s old link").ok();
    for mode in [0o600, 0o664, 0o755] {
        for name in ["old", "link"] {
            folder.write("old", "old");
            fs::set_permissions(folder.path("old"), Permissions::from_mode(mode)).unwrap();
            folder
                .run(&format!("bvass convert workers.net -o {name}"))
                .ok();
            assert!(folder.read("old").starts_with("# A Petri net."));
            let permissions = fs::metadata(folder.path("old")).unwrap().permissions();
            assert_eq!(permissions.mode() & 0o777, mode);
        }
    }
}

#[test]
fn a_limit_on_file_size_loses_neither_the_answer_nor_the_old_file() {
    let folder = Folder::new();
    folder.write("c", "old");
    let before = folder.files();
    let output = folder
        .run("sh -c 'ulimit -f 1; exec env --default-signal bvass solve paper.bvass --cert c'");
    assert!(output.out.starts_with("counters x, y\n"), "{output:?}");
    output.fails(2, "error: c: File too large");
    assert_eq!(folder.read("c"), "old");
    assert_eq!(folder.files(), before);
}
