//! What makes a true claim about a model easy to misread.

use std::collections::HashMap;
use std::path::Path;

use bvass_certificate::text::spelled;
use num_traits::Signed;
use unicode_normalization::UnicodeNormalization;
use unicode_security::skeleton;

use super::files::{note, shown};
use crate::Model;

/// The most warnings of one kind.
const LISTED: usize = 20;

/// Warns on standard error about `model`, which was read from `path`.
pub fn warn_about(path: &Path, model: &Model) {
    for warning in warnings(model) {
        note(&format!("warning: {}: {warning}", shown(path)));
    }
}

/// What is odd about `model`, a sentence each.
pub fn warnings(model: &Model) -> Vec<String> {
    let mut kinds = [
        unproduced_states(model),
        blocked_initial_rules(model),
        look_alikes("states", Vec::from_iter(model.states())),
        look_alikes("counters", Vec::from_iter(model.counters())),
    ];
    for kind in &mut kinds {
        if kind.len() > LISTED {
            let more = kind.len() - LISTED;
            kind.truncate(LISTED);
            kind.push(format!("and {more} more like that"));
        }
    }
    kinds.concat()
}

/// A state that is used but never made is unreachable, and usually by a typo.
fn unproduced_states(model: &Model) -> Vec<String> {
    let mut produced = vec![false; model.states().len()];
    for rule in model.rules() {
        produced[rule.output] = true;
    }
    let warning = |state| {
        let state = model.show_state(state);
        format!("no rule produces the state `{state}`; is it a typo?")
    };
    (0..produced.len())
        .filter(|&state| !produced[state])
        .map(warning)
        .collect()
}

/// An initial rule has no input to subtract from, so with a negative value it gives nothing.
fn blocked_initial_rules(model: &Model) -> Vec<String> {
    let mut warnings = Vec::new();
    for rule in model.rules().iter().filter(|rule| rule.inputs.is_empty()) {
        let mut entries = rule.displacement.entries().iter();
        if let Some(&(counter, _)) = entries.find(|(_, value)| value.is_negative()) {
            warnings.push(format!(
                "the initial rule `{:.200}` can never apply, since it makes `{}` negative",
                model.show_rule(rule),
                model.show_counter(counter)
            ));
        }
    }
    warnings
}

/// Names that differ only in script or normal form, by Unicode's table of confusable characters.
///
/// That table also confuses `l1` with `11`, so two ASCII names are left to the reader's font.
fn look_alikes(kind: &str, mut names: Vec<&str>) -> Vec<String> {
    if names.iter().all(|name| name.is_ascii()) {
        return Vec::new();
    }
    names.sort_by_key(|name| !name.is_ascii());
    let mut first_with_look = HashMap::new();
    let mut warnings = Vec::new();
    for name in names {
        let look = String::from_iter(skeleton(&String::from_iter(name.nfkc())));
        let first = *first_with_look.entry(look).or_insert(name);
        if first != name && !name.is_ascii() {
            let [first, name] = [first, name].map(with_code_points);
            warnings.push(format!(
                "the {kind} {first} and {name} look alike, but differ"
            ));
        }
    }
    warnings
}

fn with_code_points(name: &str) -> String {
    if name.is_ascii() {
        return format!("`{}`", spelled(name));
    }
    format!("`{}` (\"{}\")", spelled(name), name.escape_default())
}
