//! Scripts and certificates of each earlier release go on working. `tests/released/README.md` has their origin.

use std::path::Path;

use crate::support::{Folder, ROOT};
use crate::transcript::replay;

fn replay_of_each_release(transcript: &str) {
    let entries = Path::new(ROOT).join("tests/released").read_dir().unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let releases = Vec::from_iter(paths.filter(|path| path.is_dir()));
    assert!(!releases.is_empty());
    for release in releases {
        let folder = Folder::new();
        folder
            .run(&format!("cp -r '{}/.' .", release.display()))
            .ok();
        replay(&folder, &folder.read(transcript));
    }
}

#[test]
fn the_commands_of_an_earlier_manual_print_what_it_shows() {
    replay_of_each_release("manual.txt");
}

#[test]
fn flags_json_exit_codes_and_certificates_are_those_of_each_release() {
    replay_of_each_release("programs.txt");
}
