//! The examples of the manual do what its pages show, and its links lead somewhere.
//!
//! The `console` blocks of a page are run in order, from a copy of the examples.
//! The `sh` blocks set up, install and test; CI runs those, and a test here holds it to that.

use std::path::Path;

use crate::support::{Folder, ROOT};
use crate::transcript::replay;

/// The README, and every page of `docs`.
fn pages() -> Vec<String> {
    let entries = Path::new(ROOT).join("docs").read_dir().unwrap();
    let files = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let docs = files.filter(|file| file.ends_with(".md"));
    let mut pages = vec!["README.md".to_owned()];
    pages.extend(docs.map(|file| format!("docs/{file}")));
    pages
}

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
    let transcript = |name: String| blocks(&page(&name), "console").concat();
    let mut transcripts = Vec::from_iter(pages().into_iter().map(transcript));
    transcripts.retain(|transcript| !transcript.is_empty());
    assert!(transcripts.len() >= 5);
    for transcript in transcripts {
        let folder = Folder::new();
        folder.run(&format!("cp -r '{ROOT}/examples' .")).ok();
        replay(&folder, &transcript);
    }
}

#[test]
fn quoted_code_is_in_its_source() {
    let words = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
    for (name, language, source) in [
        ("docs/c.md", "c", "c/example.c"),
        ("docs/trust.md", "coq", "checker/coq/theories/Soundness.v"),
    ] {
        let quoted = blocks(&page(name), language).concat();
        assert!(!quoted.is_empty(), "{name}");
        assert!(words(&page(source)).contains(&words(&quoted)), "{name}");
    }
}

/// The name by which a link finds a heading.
fn anchor(heading: &str) -> String {
    let title = heading.trim_start_matches('#').trim().to_lowercase();
    let kept = title.replace(|c: char| !(c.is_alphanumeric() || " -_".contains(c)), "");
    kept.replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_or_a_heading() {
    for name in pages() {
        let path = Path::new(ROOT).join(&name);
        for rest in page(&name).split("](").skip(1) {
            let (link, _) = rest.split_once(')').unwrap();
            if link.starts_with("https://") {
                continue;
            }
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = match file {
                "" => path.clone(),
                _ => path.with_file_name(file),
            };
            assert!(target.exists(), "{name}: {link}");
            if !heading.is_empty() {
                let text = std::fs::read_to_string(target).unwrap();
                let mut headings = text.lines().filter(|line| line.starts_with('#'));
                assert!(headings.any(|it| anchor(it) == heading), "{name}: {link}");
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
    let commands = String::from_iter(pages().iter().flat_map(|name| blocks(&page(name), "sh")));
    for line in commands.lines() {
        let command = line.split(" #").next().unwrap().trim();
        assert!(ci.contains(command), "{command}");
    }
}

#[test]
fn the_plot_in_the_guide_is_current() {
    assert_eq!(
        Folder::new().run("bvass plot paper.bvass").ok(),
        page("docs/paper.svg")
    );
}

/// The picture is that of the report. There it has the style of the page, and alone that of `draw`.
#[test]
fn the_picture_in_the_readme_is_current() {
    let folder = Folder::new();
    let verdict = folder.run("bvass soundness claims-lost.net --cert c");
    assert_eq!(verdict.code, 1);
    let report = folder.run("bvass report claims-lost.net c").ok();
    let drawn = folder.run("bvass draw claims-lost.net --svg").ok();
    let element = |text: &str, name: &str| {
        let end = format!("</{name}>");
        let from_start = &text[text.find(&format!("<{name}")).unwrap()..];
        from_start[..from_start.find(&end).unwrap() + end.len()].to_owned()
    };
    let with_style = format!(">{}", element(&drawn, "style"));
    let picture = element(&report, "svg").replacen('>', &with_style, 1);
    let fresh = Path::new(env!("CARGO_TARGET_TMPDIR")).join("claims-lost.svg");
    std::fs::write(&fresh, &picture).unwrap();
    assert!(
        page("docs/claims-lost.svg") == picture,
        "copy it from {}",
        fresh.display()
    );
}
