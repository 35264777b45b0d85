//! The commands of the README and the guide do what those pages show.
//!
//! Each `console` block is run in order, from a copy of the examples. A line `...` stands for any lines.
//! The `sh` blocks set up, install and test; `.ci/run` runs those, and a test here holds it to that.

use std::path::Path;

use crate::support::{Folder, ROOT};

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

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([a, shown @ ..], [b, printed @ ..]) => a == b && matches(shown, printed),
        _ => shown.is_empty() && printed.is_empty(),
    }
}

#[test]
fn every_shown_command_prints_what_is_shown() {
    for name in PAGES {
        let (folder, text) = (
            Folder::new(),
            format!("\n{}", blocks(&page(name), "console").concat()),
        );
        folder.run(&format!("cp -r '{ROOT}/examples' .")).ok();
        assert!(text.contains("\n$ "));
        for mut lines in text.split("\n$ ").skip(1).map(str::lines) {
            let command = lines.next().unwrap();
            if [("cvc5", "cvc5 --version"), ("dot ", "dot -V")]
                .iter()
                .all(|(word, probe)| !command.contains(word) || folder.has(probe))
            {
                let printed = folder
                    .run(&format!(
                        "sh -c {}",
                        shlex::try_quote(&format!("exec 2>&1; {command}")).unwrap()
                    ))
                    .ok();
                assert!(
                    matches(&Vec::from_iter(lines), &Vec::from_iter(printed.lines())),
                    "{name}: {command}\n{printed}"
                );
            }
        }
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
        .find_map(|line| {
            line.split_once("run: ")
                .filter(|it| it.1.starts_with("bvass-check"))
        })
        .unwrap()
        .1;
    let certify = "bvass query examples/fork-join.bvass --cert gate.cert";
    folder
        .run(&format!("{certify} --require examples/fork-join.require"))
        .ok();
    folder.run(gate).ok();
    folder
        .run(&format!("{certify} 'job(4, 3)' 'job: buffers < 0'"))
        .ok();
    folder.run(gate).fails(1, "not proved, line 3");
}

#[test]
fn ci_runs_every_set_up_command() {
    let ci = page(".ci/run");
    for line in PAGES
        .iter()
        .flat_map(|name| blocks(&page(name), "sh"))
        .collect::<String>()
        .lines()
    {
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
