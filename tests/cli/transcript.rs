//! Running a transcript: commands after `$ `, each with the lines that it prints.
//!
//! A line `...` stands for any lines, and a JSON object for any that has at least its keys.

use serde_json::Value;

use crate::support::Folder;

/// Other programs, and how to see that each is installed.
const OPTIONAL: [(&str, &str); 2] = [("cvc5", "cvc5 --version"), ("dot ", "dot -V")];

/// Runs each command in `folder`. It must exit with 0, and print what is shown on either stream.
pub fn replay(folder: &Folder, transcript: &str) {
    let transcript = format!("\n{transcript}");
    assert!(transcript.contains("\n$ "));
    for mut lines in transcript.split("\n$ ").skip(1).map(str::lines) {
        let command = lines.next().unwrap();
        let is_missing =
            |(word, probe): &(&str, &str)| command.contains(word) && !folder.has(probe);
        if OPTIONAL.iter().any(is_missing) {
            continue;
        }
        let script = format!("exec 2>&1; {command}");
        let script = shlex::try_quote(&script).unwrap();
        let printed = folder.run(&format!("sh -c {script}")).ok();
        let shown = Vec::from_iter(lines);
        assert!(
            matches(&shown, &Vec::from_iter(printed.lines())),
            "{command}\n{printed}"
        );
    }
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        (["...", rest @ ..], _) => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([expected, shown @ ..], [found, printed @ ..]) => {
            line_matches(expected, found) && matches(shown, printed)
        }
        _ => shown.is_empty() && printed.is_empty(),
    }
}

fn line_matches(shown: &str, printed: &str) -> bool {
    match (serde_json::from_str(shown), serde_json::from_str(printed)) {
        (Ok(shown), Ok(printed)) => is_part_of(&shown, &printed),
        _ => shown == printed,
    }
}

/// Later releases may add keys, and run another z3.
fn is_part_of(shown: &Value, printed: &Value) -> bool {
    match (shown, printed) {
        (Value::Object(shown), Value::Object(printed)) => shown.iter().all(|(key, value)| {
            let found = printed.get(key);
            found.is_some_and(|found| key == "z3" || is_part_of(value, found))
        }),
        (Value::Array(shown), Value::Array(printed)) => {
            let mut pairs = shown.iter().zip(printed);
            shown.len() == printed.len() && pairs.all(|(shown, printed)| is_part_of(shown, printed))
        }
        _ => shown == printed,
    }
}

#[test]
fn a_key_may_be_added_but_not_lost_or_changed() {
    let shown = [r#"{"claims":[{"kind":"finite"}]}"#];
    assert!(matches(
        &shown,
        &[r#"{"claims":[{"kind":"finite","new":1}]}"#]
    ));
    for printed in [
        r#"{"claims":[{}]}"#,
        r#"{"claims":[]}"#,
        r#"{"claims":[{"kind":1}]}"#,
    ] {
        assert!(!matches(&shown, &[printed]), "{printed}");
    }
}
