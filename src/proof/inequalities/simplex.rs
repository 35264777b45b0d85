//! The simplex method in exact arithmetic, for inequalities that are added one at a time.
//!
//! The basis is a vertex and the edges that leave it. Each is an integer vector in lowest terms, so a
//! pivot touches only the edges that its row depends on, and a copy shares the rest. Bland's rule
//! chooses the pivots, so no basis comes back.

use std::cmp::Ordering;
use std::rc::Rc;

use super::Inequality;
use crate::math::Int;
use crate::math::forms::{self, Form, Values};
use crate::ticks::{Counted, Ticker};

/// Products of machine words that are formed in the time of one tick.
const PRODUCTS_PER_TICK: u64 = 4;
/// Ticks for each further word of a number that a pivot makes.
const TICKS_PER_LONG_WORD: u64 = 12;

/// A rational number. The denominator is positive.
#[derive(Clone)]
pub struct Fraction {
    numerator: Int,
    denominator: Int,
}

impl Fraction {
    pub fn floor(&self) -> Int {
        self.numerator.div_floor(&self.denominator)
    }

    pub fn ceiling(&self) -> Int {
        self.numerator.div_ceil(&self.denominator)
    }

    pub fn is_integer(&self) -> bool {
        self.numerator.modulo(&self.denominator).is_zero()
    }

    pub fn approximate(&self) -> f64 {
        self.numerator.approximate() / self.denominator.approximate()
    }

    fn compare(&self, other: &Fraction) -> Ordering {
        let difference = Int::determinant(
            [&self.numerator, &other.denominator],
            [&other.numerator, &self.denominator],
        );
        difference.cmp(&Int::ZERO)
    }
}

/// How low a form goes.
pub enum Least<T> {
    At(T),
    /// It falls for ever along this direction, whose first entry is 0.
    Unbounded(Values),
}

impl<T> Least<T> {
    pub fn finite(self) -> Option<T> {
        match self {
            Least::At(least) => Some(least),
            Least::Unbounded(_) => None,
        }
    }
}

/// An inequality in lowest terms.
struct Row {
    inequality: Rc<Inequality>,
    /// Where its form is not 0.
    support: Vec<usize>,
}

impl Row {
    fn at(&self, vector: &[Int]) -> Int {
        let form = &self.inequality.form;
        self.support.iter().map(|&i| &form[i] * &vector[i]).sum()
    }
}

/// A direction from the vertex. It keeps the tight rows of all other edges at 0.
#[derive(Clone)]
struct Edge {
    direction: Rc<[Int]>,
    /// The row that is 0 at the vertex and rises along this edge. Without one, both ways are open.
    tight: Option<usize>,
}

/// The rational solutions of some inequalities.
#[derive(Clone)]
pub struct Relaxation<'a> {
    pub(super) ticker: &'a Ticker<'a>,
    /// What the search for an integer solution keeps low.
    pub(super) objective: Option<Rc<[Int]>>,
    rows: Vec<Rc<Row>>,
    /// A positive denominator, then a numerator for each variable.
    vertex: Rc<[Int]>,
    edges: Vec<Edge>,
    /// The rows before this one hold at the vertex.
    known_to_hold: usize,
}

impl<'a> Relaxation<'a> {
    /// `forms`, each over so many `variables`.
    pub fn new(
        forms: impl IntoIterator<Item = Form>,
        variables: usize,
        ticker: &'a Ticker<'a>,
    ) -> Self {
        let axis = |column| Edge {
            direction: forms::variable(column, variables).into(),
            tight: None,
        };
        let mut relaxation = Relaxation {
            ticker,
            objective: None,
            rows: Vec::new(),
            vertex: forms::constant(Int::ONE, variables).into(),
            edges: (1..=variables).map(axis).collect(),
            known_to_hold: 0,
        };
        for form in forms {
            relaxation.add(form);
        }
        relaxation
    }

    pub fn variables(&self) -> usize {
        self.edges.len()
    }

    /// Assumes `form >= 0`, with its constant rounded as integer solutions allow.
    pub fn add(&mut self, form: Form) {
        if forms::is_constant(&form) && !form[0].is_negative() {
            return;
        }
        let support = Vec::from_iter((0..form.len()).filter(|&i| !form[i].is_zero()));
        let has_common_factor = forms::divisor(&form) > Int::ONE;
        let cut_from = Vec::new();
        let mut inequality = Rc::new(Inequality { form, cut_from });
        if has_common_factor {
            inequality = Rc::new(Inequality {
                form: forms::lowest_terms(inequality.form.clone()),
                cut_from: vec![(Int::ONE, inequality)],
            });
        }
        self.rows.push(Rc::new(Row {
            inequality,
            support,
        }));
    }

    /// A copy that also assumes `form >= 0`.
    pub fn with(&self, form: Form) -> Self {
        let mut narrowed = self.clone();
        narrowed.add(form);
        narrowed
    }

    /// The inequalities, in lowest terms.
    pub(super) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.rows.iter().map(|row| &row.inequality.form)
    }

    /// The value of `form` at the vertex.
    pub(super) fn value(&self, form: &[Int]) -> Fraction {
        Fraction {
            numerator: forms::dot(form, &self.vertex),
            denominator: self.vertex[0].clone(),
        }
    }

    /// A positive denominator, then a numerator for each variable.
    pub fn vertex(&self) -> &[Int] {
        &self.vertex
    }

    /// The vertex, if it is an integer point.
    pub(super) fn integer_vertex(&self) -> Option<Values> {
        (self.vertex[0] == Int::ONE).then(|| self.vertex.to_vec())
    }

    /// Moves the vertex to where all rows hold. If there is no such place, it gives a sum of rows that is
    /// a negative constant, by Farkas's lemma.
    pub fn repair(&mut self) -> Counted<Option<Rc<Inequality>>> {
        loop {
            let mut unknown = self.known_to_hold..self.rows.len();
            self.ticker.tick(4 + unknown.len() as u64)?;
            let is_broken = |&row: &usize| self.rows[row].at(&self.vertex).is_negative();
            let Some(broken) = unknown.find(is_broken) else {
                self.known_to_hold = self.rows.len();
                return Ok(None);
            };
            let slopes = self.slopes(broken);
            let Some(edge) = self.edge_that_raises(&slopes) else {
                return Ok(Some(self.contradiction(broken, &slopes)));
            };
            self.pivot(broken, edge, &slopes)?;
            self.known_to_hold = 0;
        }
    }

    /// Moves the vertex, at which all rows hold, to where `form` is least.
    pub fn minimise(&mut self, form: &[Int]) -> Counted<Least<Fraction>> {
        loop {
            self.ticker.tick(4 + 2 * self.rows.len() as u64)?;
            let fall = |edge: &Edge| -&forms::dot(form, &edge.direction);
            let falls = Vec::from_iter(self.edges.iter().map(fall));
            let Some(edge) = self.edge_that_raises(&falls) else {
                return Ok(Least::At(self.value(form)));
            };
            let mut direction = self.edges[edge].direction.to_vec();
            if falls[edge].is_negative() {
                direction = forms::negated(&direction);
            }
            let Some(row) = self.first_row_met(&direction) else {
                return Ok(Least::Unbounded(direction));
            };
            self.pivot(row, edge, &self.slopes(row))?;
        }
    }

    /// How `row` changes along each edge.
    fn slopes(&self, row: usize) -> Vec<Int> {
        let slope = |edge: &Edge| self.rows[row].at(&edge.direction);
        self.edges.iter().map(slope).collect()
    }

    /// An edge along which a form with these `slopes` can rise.
    fn edge_that_raises(&self, slopes: &[Int]) -> Option<usize> {
        let raises = |&edge: &usize| match self.edges[edge].tight {
            Some(_) => slopes[edge].is_positive(),
            None => !slopes[edge].is_zero(),
        };
        let candidates = (0..self.edges.len()).filter(raises);
        candidates.min_by_key(|&edge| self.edges[edge].tight)
    }

    /// The row that stops a move from the vertex in `direction`.
    fn first_row_met(&self, direction: &[Int]) -> Option<usize> {
        let distances = self.rows.iter().enumerate().filter_map(|(number, row)| {
            let denominator = -&row.at(direction);
            denominator.is_positive().then(|| {
                let distance = Fraction {
                    numerator: row.at(&self.vertex),
                    denominator,
                };
                (number, distance)
            })
        });
        let (nearest, _) = distances.min_by(|(_, a), (_, b)| a.compare(b))?;
        Some(nearest)
    }

    /// Moves along `edge` until `row`, which has these `slopes`, is 0.
    fn pivot(&mut self, row: usize, edge: usize, slopes: &[Int]) -> Counted {
        let mut direction = self.edges[edge].direction.clone();
        if slopes[edge].is_negative() {
            direction = forms::negated(&direction).into();
        }
        let rise = slopes[edge].abs();
        let mut ticks = 0;
        let mut levelled = |vector: &[Int], value: &Int| {
            let entry = |(own, step)| Int::determinant([&rise, own], [value, step]);
            let mut entries = Rc::from_iter(vector.iter().zip(direction.iter()).map(entry));
            ticks += 4 + 4 * entries.len() as u64 / PRODUCTS_PER_TICK;
            ticks += TICKS_PER_LONG_WORD * entries.iter().map(Int::extra_words).sum::<u64>();
            divide_out(Rc::make_mut(&mut entries));
            entries
        };
        self.vertex = levelled(&self.vertex, &self.rows[row].at(&self.vertex));
        for (other, slope) in slopes.iter().enumerate() {
            if other != edge && !slope.is_zero() {
                self.edges[other].direction = levelled(&self.edges[other].direction, slope);
            }
        }
        let tight = Some(row);
        self.edges[edge] = Edge { direction, tight };
        self.ticker.tick(ticks + slopes.len() as u64)
    }

    /// The sum of `broken` and the tight rows that has no slope. No edge raises `broken`.
    fn contradiction(&self, broken: usize, slopes: &[Int]) -> Rc<Inequality> {
        let mut cut_from = vec![(Int::ONE, self.rows[broken].inequality.clone())];
        for (edge, slope) in self.edges.iter().zip(slopes) {
            let Some(tight) = edge.tight.filter(|_| !slope.is_zero()) else {
                continue;
            };
            let row = &self.rows[tight];
            let (times_broken, _) = &cut_from[0];
            let fall = -&(times_broken * slope);
            let rise = row.at(&edge.direction);
            let common = fall.gcd(&rise);
            let scale = rise.div_floor(&common);
            for (times, _) in &mut cut_from {
                *times = &*times * &scale;
            }
            cut_from.push((fall.div_floor(&common), row.inequality.clone()));
        }
        let constants = cut_from.iter().map(|(times, row)| times * &row.form[0]);
        let form = forms::constant(constants.sum(), self.variables());
        Rc::new(Inequality { form, cut_from })
    }
}

/// Divides `entries` by their greatest common divisor.
fn divide_out(entries: &mut [Int]) {
    let mut divisor = Int::ZERO;
    for entry in entries.iter().filter(|entry| !entry.is_zero()) {
        // One division first, since the entries are often multiples of a short divisor.
        divisor = if divisor.is_zero() {
            entry.abs()
        } else {
            divisor.gcd(&entry.modulo(&divisor))
        };
        if divisor == Int::ONE {
            return;
        }
    }
    for entry in entries.iter_mut().filter(|entry| !entry.is_zero()) {
        *entry = entry.div_floor(&divisor);
    }
}
