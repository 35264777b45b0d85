//! Reading the linear sets that `solve --json` lists.

use std::collections::BTreeSet;

use bvass_certificate::Digest;
use serde_json::Value;

/// The vectors under `key` in a family, where both values fit a word.
pub fn points(family: &Value, key: &str) -> Vec<[u64; 2]> {
    let value = |vector: &Value, i: usize| vector[i].as_str()?.parse().ok();
    family[key]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(|vector| Some([value(vector, 0)?, value(vector, 1)?]))
        .collect()
}

/// Each family, with the name of its state.
pub fn families(answer: &Value) -> impl Iterator<Item = (&String, &Value)> {
    let states = answer["states"].as_object().into_iter().flatten();
    states.flat_map(|(state, list)| {
        let list = list.as_array().into_iter().flatten();
        list.map(move |family| (state, family))
    })
}

/// Two cells: how many linear sets there are, and how many periods the largest family has.
pub fn shape(answer: &Value) -> String {
    let bases = |family: &Value| points(family, "bases").len();
    let families = Vec::from_iter(families(answer).map(|(_, family)| family));
    let Some(largest) = families.iter().max_by_key(|family| bases(family)) else {
        return "- | -".to_owned();
    };
    let sets: usize = families.iter().map(|family| bases(family)).sum();
    format!("{sets} | {}", points(largest, "periods").len())
}

/// Whether `answer` has the points that an entry of windows.json describes: for each state their
/// number, and the first 16 digits of the hash of their list.
pub fn matches_window(answer: &Value, expected: &Value) -> bool {
    let Some(window) = expected["window"].as_u64() else {
        return false;
    };
    let Some(states) = expected["states"].as_object() else {
        return false;
    };
    states.iter().all(|(state, listed)| {
        let own = families(answer).filter(|(name, _)| *name == state);
        let all = BTreeSet::from_iter(own.flat_map(|(_, family)| within(family, window)));
        let lines = String::from_iter(all.iter().map(|[x, y]| format!("{x},{y}\n")));
        let hash = Digest::of(lines.as_bytes()).to_string();
        listed["points"] == all.len() && listed["sha256"] == hash[..16]
    })
}

/// The points of `family` with both counters below `window`.
fn within(family: &Value, window: u64) -> BTreeSet<[u64; 2]> {
    let periods = points(family, "periods");
    let mut pending = points(family, "bases");
    let mut seen = BTreeSet::new();
    while let Some([x, y]) = pending.pop() {
        if x.max(y) < window && seen.insert([x, y]) {
            pending.extend(periods.iter().map(|period| [x + period[0], y + period[1]]));
        }
    }
    seen
}
