//! Seeded random models: a tree of rules that reaches every state, and as many rules again, some branching.

use std::collections::{HashSet, VecDeque};
use std::io::Result;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::Settings;

/// A draw is kept if it reaches half its states, and this many points, within its kind's window.
const FEWEST_POINTS: usize = 50;
/// The search for those keeps at most this many points in a state.
const MOST_POINTS_IN_A_STATE: usize = 500;

pub struct Kind {
    pub name: &'static str,
    states: RangeInclusive<usize>,
    largest_displacement: i32,
    /// The search that tests a draw keeps both counters below this.
    window: i32,
}

impl Kind {
    const fn new(
        name: &'static str,
        states: RangeInclusive<usize>,
        largest_displacement: i32,
        window: i32,
    ) -> Kind {
        Kind {
            name,
            states,
            largest_displacement,
            window,
        }
    }
}

pub const KINDS: [Kind; 4] = [
    Kind::new("small", 4..=8, 5, 64),
    Kind::new("medium", 20..=20, 5, 128),
    Kind::new("wide", 6..=6, 30, 192),
    Kind::new("large", 60..=60, 4, 128),
];

/// Ten times the states of `large`, and ten times the displacements of `small`.
pub const TENFOLD: [Kind; 2] = [
    Kind::new("600-states", 600..=600, 4, 128),
    Kind::new("displacements-50", 6..=6, 50, 320),
];

pub struct Model {
    pub kind: &'static str,
    /// `kind/number.bvass`.
    pub name: String,
    pub path: PathBuf,
}

/// Draws `count` models of each of `kinds`, and writes them to the output folder.
pub fn models(settings: &Settings, kinds: &[Kind], count: u64) -> Result<Vec<Model>> {
    let mut rng = Rng::with_seed(settings.seed);
    let mut models = Vec::new();
    for kind in kinds {
        std::fs::create_dir_all(settings.out.join(kind.name))?;
        for (number, drift) in (1..=count).zip(DRIFTS.into_iter().cycle()) {
            let mut draw = Draw::new(kind, drift, &mut rng);
            while !draw.is_kept(kind.window) {
                draw = Draw::new(kind, drift, &mut rng);
            }
            let name = format!("{}/{number:02}.bvass", kind.name);
            let path = settings.out.join(&name);
            std::fs::write(&path, draw.text())?;
            let kind = kind.name;
            models.push(Model { kind, name, path });
        }
    }
    Ok(models)
}

/// The random models of a corpus. `wider` is a second draw of `wide`.
pub fn corpus(folder: &Path) -> Result<Vec<Model>> {
    let mut models = Vec::new();
    for kind in ["small", "medium", "wide", "wider", "large"] {
        for number in 1..=folder.join(kind).read_dir()?.count() {
            let name = format!("{kind}/{number:02}.bvass");
            let path = folder.join(&name);
            models.push(Model { kind, name, path });
        }
    }
    Ok(models)
}

/// Which way a model's displacements lean. Those that rise make the longest periods.
#[derive(Clone, Copy)]
enum Drift {
    None,
    Falling,
    Rising,
}

/// The models of a kind take these in turn.
const DRIFTS: [Drift; 4] = [Drift::None, Drift::Falling, Drift::Rising, Drift::None];

impl Drift {
    fn displacement(self, largest: i32, rng: &mut Rng) -> [i32; 2] {
        let even = [(); 2].map(|()| rng.i32(-largest..=largest));
        match self {
            Drift::Rising if rng.u8(..5) < 3 => even.map(i32::abs),
            Drift::Falling => even.map(|value| match rng.u8(..5) {
                ..2 => -value.abs(),
                _ => value,
            }),
            _ => even,
        }
    }
}

struct Rule {
    inputs: Vec<usize>,
    output: usize,
    displacement: [i32; 2],
}

struct Draw {
    states: usize,
    /// The first is the only one without inputs.
    rules: Vec<Rule>,
}

impl Draw {
    fn new(kind: &Kind, drift: Drift, rng: &mut Rng) -> Draw {
        let states = rng.usize(kind.states.clone());
        let mut rules = vec![Rule {
            inputs: Vec::new(),
            output: 0,
            displacement: [(); 2].map(|()| rng.i32(0..=kind.largest_displacement)),
        }];
        for number in 1..=2 * states {
            let [first, second, output] = [(); 3].map(|()| rng.usize(..states));
            let is_in_tree = number < states;
            let inputs = if is_in_tree {
                vec![rng.usize(number.saturating_sub(3)..number)]
            } else if first != second && rng.u8(..7) < 3 {
                vec![first, second]
            } else {
                vec![first]
            };
            rules.push(Rule {
                inputs,
                output: if is_in_tree { number } else { output },
                displacement: drift.displacement(kind.largest_displacement, rng),
            });
        }
        Draw { states, rules }
    }

    /// It has a branching rule, and brute force finds enough states and points below `window`.
    fn is_kept(&self, window: i32) -> bool {
        if self.rules.iter().all(|rule| rule.inputs.len() < 2) {
            return false;
        }
        let mut points = vec![Vec::new(); self.states];
        let start = (0, self.rules[0].displacement);
        let mut seen = HashSet::from([start]);
        let mut pending = VecDeque::from([start]);
        let mut found = 0;
        while let Some((state, point)) = pending.pop_front() {
            if points[state].len() == MOST_POINTS_IN_A_STATE {
                continue;
            }
            points[state].push(point);
            found += 1;
            let reached = points.iter().filter(|points| !points.is_empty()).count();
            if found >= FEWEST_POINTS && 2 * reached >= self.states {
                return true;
            }
            for rule in self
                .rules
                .iter()
                .filter(|rule| rule.inputs.contains(&state))
            {
                let other_input = rule.inputs.iter().find(|&&input| input != state);
                for partner in other_input.map_or(&[[0, 0]][..], |&other| &points[other]) {
                    let next = [0, 1].map(|i| point[i] + partner[i] + rule.displacement[i]);
                    let is_within = next.iter().all(|value| (0..window).contains(value));
                    if is_within && seen.insert((rule.output, next)) {
                        pending.push_back((rule.output, next));
                    }
                }
            }
        }
        false
    }

    fn text(&self) -> String {
        let line = |rule: &Rule| {
            let inputs = Vec::from_iter(rule.inputs.iter().map(|input| format!("q{input}")));
            let [x, y] = rule.displacement;
            let line = format!("{} -> q{} ({x}, {y})\n", inputs.join(", "), rule.output);
            line.trim_start().to_owned()
        };
        self.rules.iter().map(line).collect()
    }
}
