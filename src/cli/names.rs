//! States and counters that a flag names.

use bvass_certificate::text::spelled;
use bvass_checker::cli::Error;
use indexmap::IndexSet;

use crate::frontend::Subject;

/// The states that `--states` names, each once. Without that flag, all that answers speak of.
pub fn chosen_states(subject: &Subject, names: &[String]) -> Result<Vec<usize>, Error> {
    if names.is_empty() {
        return Ok(subject.shown_states().collect());
    }
    let states = numbers(names, "state", |name| subject.state(name))?;
    Ok(IndexSet::<usize>::from_iter(states).into_iter().collect())
}

/// The numbers of `names`. Each is a name, or failing that a list of names with commas between.
pub fn numbers(
    names: &[String],
    kind: &str,
    find: impl Fn(&str) -> Option<usize>,
) -> Result<Vec<usize>, Error> {
    let mut numbers = Vec::new();
    for listed in names {
        if let Some(number) = find(listed) {
            numbers.push(number);
            continue;
        }
        for name in listed.split(',').map(str::trim) {
            numbers.push(
                find(name)
                    .ok_or_else(|| Error::usage(format!("unknown {kind} `{}`", spelled(name))))?,
            );
        }
    }
    Ok(numbers)
}
