//! Pieces for tests, and their points by brute force.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Limits, Linear, Model, Piece, Query, Vector};

use crate::frontend::Subject;
use crate::output::effort::Allowance;
use crate::proof::argue::{Meeting, meet};

pub fn vector(entries: &[i128]) -> Vector {
    let values = entries.iter().map(|&entry| BigInt::from(entry));
    values.enumerate().collect()
}

/// A piece of state 0. A constraint is its constant, and then a coefficient for each count.
pub fn piece(base: &[i128], generators: &[&[i128]], constraints: &[&[i128]]) -> Piece {
    let constraint = |row: &&[i128]| Linear {
        constant: row[0].into(),
        coefficients: vector(&row[1..]),
    };
    Piece {
        state: 0,
        base: vector(base),
        generators: generators.iter().map(|entries| vector(entries)).collect(),
        constraints: constraints.iter().map(constraint).collect(),
    }
}

/// A model with the states `p` and `q`, and with `counters`, which have commas between them.
pub fn subject(counters: &str) -> Subject {
    let zero = vec!["0"; counters.split(',').count()].join(", ");
    let text = format!("counters {counters}\n-> p ({zero})\np -> q ({zero})");
    Subject::of_model(crate::parse(&text).unwrap())
}

/// Every list of so many values from `values`.
pub fn tuples(length: usize, values: std::ops::RangeInclusive<i128>) -> Vec<Vec<i128>> {
    let mut tuples = vec![Vec::new()];
    for _ in 0..length {
        let extended = |tuple: &Vec<i128>| {
            Vec::from_iter(
                values
                    .clone()
                    .map(|last| [tuple.as_slice(), &[last]].concat()),
            )
        };
        tuples = tuples.iter().flat_map(extended).collect();
    }
    tuples
}

/// The value of a small term.
pub fn value(term: &Linear, variables: &[i128]) -> i128 {
    let small = |integer: &BigInt| i128::try_from(integer).unwrap();
    let entries = term.coefficients.entries().iter();
    let products = entries.map(|(variable, factor)| small(factor) * variables[*variable]);
    small(&term.constant) + products.sum::<i128>()
}

/// A random piece, with all of its points whose counters are at most [`Sample::LARGEST`].
pub struct Sample {
    pub piece: Piece,
    pub dimension: usize,
    pub points: BTreeSet<Vec<i128>>,
}

impl Sample {
    pub const LARGEST: i128 = 7;

    /// Its generators may be dependent or zero, and it may be empty or unbounded.
    pub fn new(seed: u64) -> Sample {
        let mut random = fastrand::Rng::with_seed(seed);
        let dimension = random.usize(1..=3);
        let counts = random.usize(0..=3);
        let mut entries = |length: usize, values: std::ops::RangeInclusive<i128>| {
            Vec::from_iter((0..length).map(|_| random.i128(values.clone())))
        };
        let base = entries(dimension, -1..=6);
        let mut generators = Vec::from_iter((0..counts).map(|_| entries(dimension, -3..=3)));
        let rows = (0..4).map(|_| [entries(1, -2..=9), entries(counts, -3..=3)].concat());
        let mut constraints = Vec::from_iter(rows);
        constraints.truncate(random.usize(0..=4));
        if counts > 0 && random.usize(0..4) == 0 {
            generators[counts - 1].fill(0);
        }

        // Brute force must know where to stop. Independent generators tell it: by Cramer's rule
        // no count of a small point is far from 0. Any others get bounds.
        let reach = match generators.as_slice() {
            [] => 0,
            [only] if only.iter().any(|&entry| entry != 0) => 8,
            [a, b] if dimension > 1 && a[0] * b[1] != a[1] * b[0] => 48,
            _ => {
                for count in 0..counts {
                    for sign in [1, -1] {
                        let mut bound = vec![0; counts + 1];
                        bound[0] = random.i128(0..=4);
                        bound[count + 1] = sign;
                        constraints.push(bound);
                    }
                }
                4
            }
        };
        let piece = piece(
            &base,
            &Vec::from_iter(generators.iter().map(Vec::as_slice)),
            &Vec::from_iter(constraints.iter().map(Vec::as_slice)),
        );
        let mut points = BTreeSet::new();
        for counts in tuples(counts, -reach..=reach) {
            let counter = |at: usize| {
                let steps = counts
                    .iter()
                    .zip(&generators)
                    .map(|(n, generator)| n * generator[at]);
                base[at] + steps.sum::<i128>()
            };
            let point = Vec::from_iter((0..dimension).map(counter));
            let is_small = point
                .iter()
                .all(|entry| (0..=Sample::LARGEST).contains(entry));
            if is_small
                && piece
                    .constraints
                    .iter()
                    .all(|term| value(term, &counts) >= 0)
            {
                points.insert(point);
            }
        }
        Sample {
            piece,
            dimension,
            points,
        }
    }

    pub fn subject(&self) -> Subject {
        subject(&["x", "y", "z"][..self.dimension].join(", "))
    }
}

/// The state equation of `state`, over the counts of the model's rules, and `further` constraints.
pub fn state_equation(model: &Model, state: usize, further: &[&[i128]]) -> Piece {
    let rules = model.rules();
    let mut constraints = Vec::from_iter((0..rules.len()).map(Linear::variable));
    for balanced in 0..model.states().len() {
        let surplus = rules.iter().map(|rule| {
            let used = rule.inputs.iter().filter(|&&input| input == balanced);
            i128::from(rule.output == balanced) - used.count() as i128
        });
        let balance = Linear {
            constant: (-i128::from(balanced == state)).into(),
            coefficients: vector(&Vec::from_iter(surplus)),
        };
        constraints.push(Linear::default().plus_times(&BigInt::NEG_ONE, &balance));
        constraints.push(balance);
    }
    constraints.extend(piece(&[], &[], further).constraints);
    Piece {
        state,
        base: Vector::default(),
        generators: rules.iter().map(|rule| rule.displacement.clone()).collect(),
        constraints,
    }
}

/// Whether the prover finds a point of `piece` that meets `condition`.
pub fn meets(model: &Model, piece: &Piece, condition: &str) -> bool {
    let query = Query::parse(&format!("*: {condition}"), model, &Limits::default());
    let formula = query
        .unwrap_or_else(|error| panic!("{condition}: {error}"))
        .formula;
    let dimension = model.counters().len();
    let meeting = Allowance::new(u64::MAX).spend(|ticker| meet(piece, &formula, dimension, ticker));
    matches!(meeting.unwrap(), Meeting::Met(_))
}

/// A random model over `x` and `y`, pieces over its rule counts in state 0, and their points up to [`Sample::LARGEST`].
pub struct RuleSample {
    pub model: Model,
    pub pieces: Vec<Piece>,
    pub points: BTreeSet<Vec<i128>>,
}

impl RuleSample {
    /// In every other sample the counts add up to at most this, so that brute force can try them all.
    const MOST_USES: i128 = 9;

    pub fn new(seed: u64) -> RuleSample {
        let mut random = fastrand::Rng::with_seed(seed);
        let rules = random.usize(3..=7);
        let model = RuleSample::model(rules, &mut random);
        let is_bounded = seed.is_multiple_of(2);
        let mut pieces = Vec::new();
        for _ in 0..random.usize(1..=3) {
            let mut further = Vec::new();
            for _ in 0..random.usize(0..=2) {
                let mut row = vec![0; rules + 1];
                let column = random.usize(1..=rules);
                match random.usize(0..3) {
                    0 => row[column] = -1,
                    1 => (row[0], row[column]) = (-1, 1),
                    _ => row.fill_with(|| random.i128(-2..=3)),
                }
                further.push(row);
            }
            if is_bounded {
                further.push([vec![RuleSample::MOST_USES], vec![-1; rules]].concat());
            }
            let further = Vec::from_iter(further.iter().map(Vec::as_slice));
            pieces.push(state_equation(&model, 0, &further));
        }

        let mut points = BTreeSet::from_iter(tuples(2, 0..=Sample::LARGEST));
        if is_bounded {
            let sums = pieces.iter().flat_map(RuleSample::sums);
            points = sums.filter(|sum| points.contains(sum)).collect();
        } else {
            points.retain(|point| {
                let condition = format!("x = {} and y = {}", point[0], point[1]);
                pieces.iter().any(|piece| meets(&model, piece, &condition))
            });
        }
        RuleSample {
            model,
            pieces,
            points,
        }
    }

    /// Some labels are no use as names: they repeat, or are a counter's name or another rule's number.
    fn model(rules: usize, random: &mut fastrand::Rng) -> Model {
        let mut text = "counters x, y\n".to_owned();
        for rule in 0..rules {
            let label = random.choice(["", "", "", "a: ", "b: ", "x: ", "n2: ", "\"or\": "]);
            let shapes = [
                "-> p",
                "-> q",
                "p -> p",
                "p -> p",
                "p, p -> p",
                "p, q -> p",
                "p -> q",
            ];
            let shape = shapes[if rule == 0 {
                0
            } else {
                random.usize(..shapes.len())
            }];
            let [x, y] = [(); 2].map(|()| random.i32(-4..=5) * random.i32(0..=2).min(1));
            text += &format!("{}{shape} ({x}, {y})\n", label.unwrap());
        }
        crate::parse(&text).unwrap()
    }

    /// The sum of the generators, for all few counts that meet the constraints.
    fn sums(piece: &Piece) -> Vec<Vec<i128>> {
        let mut all = vec![Vec::new()];
        for _ in &piece.generators {
            let extended = |counts: &Vec<i128>| {
                let left = RuleSample::MOST_USES - counts.iter().sum::<i128>();
                Vec::from_iter((0..=left).map(|last| [counts.as_slice(), &[last]].concat()))
            };
            all = all.iter().flat_map(extended).collect();
        }
        all.retain(|counts| {
            piece
                .constraints
                .iter()
                .all(|term| value(term, counts) >= 0)
        });
        let terms = super::shape::counter_terms(piece);
        let sum = |counts: &Vec<i128>| {
            Vec::from_iter(
                (0..2).map(|counter| terms.get(&counter).map_or(0, |term| value(term, counts))),
            )
        };
        all.iter().map(sum).collect()
    }
}

/// A dozen rules with constants near 10^9, and the state equation of each of its three states.
pub fn large_state_equations(seed: u64) -> (Model, Vec<Piece>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let shapes = [
        "-> p",
        "-> q",
        "-> r",
        "p, p -> p",
        "p, q -> r",
        "q, r -> p",
        "p -> q",
        "q -> q",
        "r -> r",
        "r -> q",
        "p -> p",
        "q, q -> q",
    ];
    let mut text = String::new();
    for shape in shapes {
        // If every rule could be undone, the set would be a lattice. So none lowers `y`.
        let [x, y] = if shape.starts_with('-') {
            [(); 2].map(|()| random.i64(100_000_000..1_000_000_000))
        } else {
            [random.i64(-9..4), random.i64(1..9)]
        };
        text += &format!("{shape} ({x}, {y})\n");
    }
    let model = crate::parse(&text).unwrap();
    let pieces = (0..3)
        .map(|state| state_equation(&model, state, &[]))
        .collect();
    (model, pieces)
}
