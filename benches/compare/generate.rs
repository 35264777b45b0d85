//! Seeded random models: a tree of rules that reaches every state, and as many rules again, some branching.

use std::io::Result;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use fastrand::Rng;

use crate::Settings;

/// Each kind's number of states and largest displacement.
pub const KINDS: [(&str, RangeInclusive<usize>, i32); 4] = [
    ("small", 4..=8, 5),
    ("medium", 20..=20, 5),
    ("wide", 6..=6, 30),
    ("large", 60..=60, 4),
];

pub struct Model {
    /// `kind/number.bvass`.
    pub name: String,
    pub path: PathBuf,
}

pub fn models(settings: &Settings) -> Result<Vec<Model>> {
    let (mut models, mut rng) = (Vec::new(), Rng::with_seed(settings.seed));
    for (kind, states, most) in KINDS {
        let folder = settings.corpus.as_ref().unwrap_or(&settings.out).join(kind);
        let count = if settings.corpus.is_some() {
            folder.read_dir()?.count() as u64
        } else {
            settings.count
        };
        for file in (1..=count).map(|number| format!("{number:02}.bvass")) {
            if settings.corpus.is_none() {
                std::fs::create_dir_all(&folder)?;
                std::fs::write(
                    folder.join(&file),
                    model(rng.usize(states.clone()), most, &mut rng),
                )?;
            }
            models.push(Model {
                name: format!("{kind}/{file}"),
                path: folder.join(file),
            });
        }
    }
    Ok(models)
}

/// A model with a finite set is drawn again, since nearly all of those are trivial.
fn model(states: usize, most: i32, rng: &mut Rng) -> String {
    loop {
        let mut text = format!("-> q0 ({}, {})\n", rng.i32(0..=most), rng.i32(0..=most));
        for rule in 1..=2 * states {
            let (inputs, output) = match (rng.usize(..states), rng.usize(..states), rng.u8(..7)) {
                _ if rule < states => (
                    format!("q{}", rng.usize(rule.saturating_sub(3)..rule)),
                    rule,
                ),
                (a, b, ..3) if a != b => (format!("q{a}, q{b}"), rng.usize(..states)),
                (a, ..) => (format!("q{a}"), rng.usize(..states)),
            };
            text += &format!(
                "{inputs} -> q{output} ({}, {})\n",
                rng.i32(-most..=most),
                rng.i32(-most..=most)
            );
        }
        let mut options = bvass::Options::default();
        options.timeout = Some(std::time::Duration::from_millis(500));
        let solution = bvass::parse(&text).and_then(|model| bvass::solve(&model, &options));
        if !solution.is_ok_and(|it| {
            it.states
                .iter()
                .flatten()
                .all(|family| family.periods.is_empty())
        }) {
            return text;
        }
    }
}

/// A ring of stations that pass a few tokens on, with a source and a sink: a Tina net, and a query about it.
pub fn net(rng: &mut Rng) -> (String, String) {
    let (stations, tokens) = (rng.usize(3..12), rng.u32(1..5));
    let mut text = format!("pl s0 ({tokens})\ntr feed -> stock*{}\n", rng.u32(1..4));
    for station in 0..stations {
        let (taken, given) = (
            ["", "stock", "stock*2", "made?1"][rng.usize(..4)],
            ["", "made", "made*3"][rng.usize(..3)],
        );
        text += &format!(
            "tr t{station} s{station} {taken} -> s{} {given}\n",
            (station + 1) % stations
        );
    }
    (
        text + "pl made\n",
        format!(
            "s{} >= {} and made = {}",
            rng.usize(..stations),
            rng.u32(1..=tokens + 1),
            rng.u32(..60)
        ),
    )
}
