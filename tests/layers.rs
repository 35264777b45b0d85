//! Modules import only from the layers below them, so there are no import circles.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// The modules of `src/`, lowest first.
const LAYERS: &[&str] = &[
    "error",
    "tuning",
    "options",
    "ticks",
    "budget",
    "math",
    "model",
    "proof",
    "answer",
    "frontend",
    "transform",
    "scheduler",
    "engine",
    "portfolio",
    "ask",
    "solve",
    "soundness",
    "audit",
    "output",
    "cli",
];

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The Rust files in a folder or the one at a path, without those that only tests use.
fn files(path: &Path) -> Vec<PathBuf> {
    if path
        .file_stem()
        .is_some_and(|stem| stem == "tests" || stem == "testing")
    {
        return Vec::new();
    }
    match path.read_dir() {
        Ok(entries) => entries
            .flat_map(|entry| files(&entry.unwrap().path()))
            .collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The text of `file` without its comments and its tests.
fn code(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines = before_tests
        .lines()
        .filter(|line| !line.trim().starts_with("//"));
    Vec::from_iter(lines).join("\n")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty())
}

/// Each name that follows `crate::` in `code`, alone or in a list.
fn root_names(code: &str) -> BTreeSet<&str> {
    let mut names = BTreeSet::new();
    for rest in code.split("crate::").skip(1) {
        match rest.strip_prefix('{') {
            Some(list) => names.extend(words(list.split('}').next().unwrap())),
            None => names.extend(words(rest).next()),
        }
    }
    names
}

/// The position of the layer that is called `name`, or from which `lib` exports that name.
fn layer(name: &str, lib: &str) -> Option<usize> {
    let position = |name: &str| LAYERS.iter().position(|layer| *layer == name);
    let exports = lib.split("pub use ").skip(1);
    let mut paths = exports.flat_map(|export| export.split(';').next()?.split_once("::"));
    let exporter = paths.find(|(_, rest)| words(rest).any(|word| word == name));
    position(name).or_else(|| position(exporter?.0))
}

#[test]
fn each_module_imports_only_from_lower_layers() {
    let lib = code(&path("src/lib.rs"));
    // A name without a layer would pass, so the exports must be read rightly.
    assert!(!lib.contains("pub use {"));
    for (name, module) in [("Answers", "answer"), ("Wanted", "model")] {
        assert_eq!(layer(name, &lib), layer(module, &lib));
    }
    for file in files(&path("src")) {
        let mut parts = file.strip_prefix(path("src")).unwrap().iter();
        let module = parts
            .next()
            .unwrap()
            .to_str()
            .unwrap()
            .trim_end_matches(".rs");
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let own = layer(module, "").unwrap_or_else(|| panic!("{module} has no layer"));
        for name in root_names(&code(&file)) {
            assert!(
                layer(name, &lib) <= Some(own),
                "{} imports {name}",
                file.display()
            );
        }
    }
}

#[test]
fn the_core_of_the_checker_needs_neither_the_solver_nor_the_command_line() {
    let foreign = [
        "solver",
        "cli",
        "z3",
        "clap",
        "serde_json",
        "fs",
        "io",
        "process",
    ];
    for file in files(&path("checker/src/core")) {
        let code = code(&file);
        for name in foreign {
            let is_used = code.contains(&format!("{name}::")) || root_names(&code).contains(name);
            assert!(!is_used, "{} uses {name}", file.display());
        }
    }
    for file in files(&path("checker/src/solver")) {
        assert!(
            !root_names(&code(&file)).contains("cli"),
            "{}",
            file.display()
        );
    }
}
