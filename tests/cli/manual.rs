//! The commands of the README and the guide do what those pages show.
//!
//! Each `console` block is run in order, from a copy of the examples.
//! The `sh` blocks set up, install and test; CI runs those, and a test here holds it to that.

use std::path::Path;

use crate::support::{Folder, ROOT};
use crate::transcript::replay;

const PAGES: [&str; 2] = ["README.md", "docs/guide.md"];

fn page(name: &str) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn blocks(text: &str, language: &str) -> Vec<String> {
    text.split(&format!("```{language}\n"))
        .skip(1)
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
fn every_shown_command_prints_what_is_shown() {
    for name in PAGES {
        let folder = Folder::new();
        folder.run(&format!("cp -r '{ROOT}/examples' .")).ok();
        replay(&folder, &blocks(&page(name), "console").concat());
    }
}

#[test]
fn the_gate_of_the_guide_passes_and_can_fail() {
    let (folder, job) = (
        Folder::new(),
        blocks(&page("docs/guide.md"), "yaml").concat(),
    );
    folder.run(&format!("cp -r '{ROOT}/examples' .")).ok();
    let gate = job
        .lines()
        .filter_map(|line| line.split_once("run: "))
        .map(|(_, command)| command)
        .find(|command| command.starts_with("bvass-check"))
        .unwrap();
    let certify = "bvass query examples/fork-join.bvass --cert gate.cert";
    folder
        .run(&format!("{certify} --require examples/fork-join.require"))
        .ok();
    folder.run(gate).ok();
    folder
        .run(&format!("{certify} 'job(4, 3)' 'job: buffers < 0'"))
        .ok();
    folder.run(gate).fails(1, "not proved, line 4");
}

#[test]
fn ci_runs_every_set_up_command() {
    let ci = [".ci/run", ".ci/installs", "c/test", "python/test"].map(page);
    let ci = ci.concat();
    let pages = PAGES.iter().chain(&["docs/c.md", "docs/python.md"]);
    let commands = String::from_iter(pages.flat_map(|name| blocks(&page(name), "sh")));
    for line in commands.lines() {
        let command = line.split(" #").next().unwrap().trim();
        assert!(ci.contains(command), "{command}");
    }
}

#[test]
fn the_plot_in_the_readme_is_current() {
    assert_eq!(
        Folder::new().run("bvass plot paper.bvass").ok(),
        page("docs/paper.svg")
    );
}
