//! Showing that the sets of an invariant are disjoint from a target, or finding the point where one meets it.
//!
//! A set is first relaxed to its cone and lattice, which have two variables however many periods there are.
//! If only holes of the set meet the target, they lie along an edge, and peeling moves the cone past them.
//! Large periods leave too many holes for that, so an integer program over their counts is tried by turns.

use std::rc::Rc;

use bvass_certificate::{BigInt, Case, Formula, Linear, Reason, Region, Vector};
use rustc_hash::FxHashMap;

use super::point::only_point;
use super::space::{Space, SpacePeriod, Verdict};
use crate::math::periodic::{PeriodicSet, Periods, Pool};
use crate::math::{Int, Plane, Point};
use crate::model::evaluate::holds;
use crate::proof::builder::Builder;
use crate::ticks::{Counted, Ticker};
use crate::tuning::linear_sets::{FIRST_TURN, PROGRAM_SLOWDOWN, TURNS};

/// What is known about the period sets of one builder.
pub struct Intersector<'a> {
    dimension: usize,
    ticker: &'a Ticker<'a>,
    pool: Pool,
    /// By the number of the period set.
    relaxations: FxHashMap<usize, Rc<Relaxation>>,
}

/// A period set of the certificate, as the variables in which targets are decided over it.
struct Relaxation {
    space: Space,
    /// Without a plane, `space` has a count for each period and is exact.
    planar: Option<Planar>,
}

/// Periods, seen in a plane that holds them.
struct Planar {
    plane: Rc<Plane>,
    periods: Periods,
}

/// The set that `meet` was asked about, of which peeling makes parts.
#[derive(Clone, Copy)]
struct Whole<'a> {
    base: &'a Vector,
    planar: Option<&'a Planar>,
}

/// The cases written so far for one target.
pub struct Cases<'a> {
    formula: &'a Formula,
    /// The only point that can meet it, if that is plain.
    point: Option<Vector>,
    pub list: Vec<Case>,
    /// Where each region is in the list.
    shown: FxHashMap<Region, usize>,
    /// Whether to peel. Without it a set may be passed over that meets the target.
    thorough: bool,
}

impl<'a> Cases<'a> {
    pub fn new(formula: &'a Formula, dimension: usize, thorough: bool) -> Self {
        Cases {
            formula,
            point: only_point(formula, dimension),
            list: Vec::new(),
            shown: FxHashMap::default(),
            thorough,
        }
    }

    /// Whether the target is one configuration at most.
    pub fn is_point(&self) -> bool {
        self.point.is_some()
    }

    fn record(&mut self, region: Region, reason: Reason) {
        if self.thorough {
            self.shown.insert(region.clone(), self.list.len());
            self.list.push(Case { region, reason });
        }
    }

    /// Forgets all but the first `length` cases.
    fn truncate(&mut self, length: usize) {
        for case in self.list.drain(length..) {
            self.shown.remove(&case.region);
        }
    }

    /// Why `part` is disjoint from the target, if it lies one of its periods above a region that is.
    fn above_shown(&self, builder: &Builder, part: &Region) -> Option<Reason> {
        if self.shown.is_empty() {
            return None;
        }
        let certificate = &builder.certificate;
        let mut periods = certificate.period_sets[part.periods].iter();
        periods.find_map(|&period| {
            let vector = &certificate.periods[period];
            let base = part.base.plus_times(&BigInt::NEG_ONE, vector);
            let of = *self.shown.get(&Region { base, ..*part })?;
            let offset = Vector::from(vec![(period, BigInt::ONE)]);
            Some(Reason::Inside { of, offset })
        })
    }
}

impl<'a> Intersector<'a> {
    pub fn new(dimension: usize, ticker: &'a Ticker) -> Self {
        Intersector {
            dimension,
            ticker,
            pool: Pool::new(),
            relaxations: FxHashMap::default(),
        }
    }

    /// The combination that leads from the base of `set` to the target. If there is none, adds the cases that show it.
    pub fn meet(
        &mut self,
        builder: &mut Builder,
        cases: &mut Cases,
        set: &Region,
    ) -> Counted<Option<Vector>> {
        if builder.certificate.period_sets[set.periods].is_empty() {
            let formula = cases.formula;
            self.ticker
                .tick((1 + formula.atoms().len() + formula.nodes().len() / 8) as u64)?;
            return Ok(holds(formula, self.dimension, &set.base).then(Vector::default));
        }
        let relaxation = self.relax(builder, set.periods, None);
        let ticker = self.ticker;
        let earlier_cases = cases.list.len();
        let turns = if relaxation.planar.is_some() {
            TURNS.get()
        } else {
            0
        };
        for turn in 0..turns {
            // What one turn learns of the holes serves the next.
            let ticks = FIRST_TURN.get() << (2 * turn);
            let relaxed = || self.meet_relaxed(builder, cases, set, &relaxation);
            if let Some(counts) = ticker.attempt(ticks, relaxed)? {
                return Ok(counts);
            }
            let space = count_space(builder, set.periods);
            let exactly = || space.decide(cases.formula, self.dimension, &set.base, ticker);
            let Some(verdict) = ticker.attempt(ticks / PROGRAM_SLOWDOWN.get(), exactly)? else {
                continue;
            };
            cases.truncate(earlier_cases);
            match verdict {
                Verdict::Met(values) => return Ok(Some(space.combination(&values))),
                Verdict::Refuted(moves) => cases.record(set.clone(), Reason::Refute(moves)),
                Verdict::Plain => {}
            }
            return Ok(None);
        }
        self.meet_relaxed(builder, cases, set, &relaxation)
    }

    /// Like `meet`, by the set's `relaxation` alone.
    fn meet_relaxed(
        &mut self,
        builder: &mut Builder,
        cases: &mut Cases,
        set: &Region,
        relaxation: &Relaxation,
    ) -> Counted<Option<Vector>> {
        if let (Some(point), Some(planar)) = (&cases.point, &relaxation.planar) {
            let offset = point.plus_times(&BigInt::NEG_ONE, &set.base);
            let seen = planar.plane.project(&offset);
            if self.pool[planar.periods].contains(&seen, self.ticker)?
                && planar.plane.lift(&seen) == offset
                && holds(cases.formula, self.dimension, point)
            {
                return self.combination(builder, planar, &seen).map(Some);
            }
            if !cases.thorough {
                return Ok(None);
            }
        }
        let whole = Whole {
            base: &set.base,
            planar: relaxation.planar.as_ref(),
        };
        self.meet_part(builder, cases, whole, set.clone(), 0)
    }

    /// Like `meet`, for a part of the `whole` set. The combination starts from the base of the whole.
    fn meet_part(
        &mut self,
        builder: &mut Builder,
        cases: &mut Cases,
        whole: Whole,
        part: Region,
        depth: usize,
    ) -> Counted<Option<Vector>> {
        self.ticker.descend(2 * depth)?;
        if cases.shown.contains_key(&part) {
            return Ok(None);
        }
        if let Some(reason) = cases.above_shown(builder, &part) {
            self.ticker.tick(4)?;
            cases.record(part, reason);
            return Ok(None);
        }
        let plane = whole.planar.map(|planar| &planar.plane);
        let relaxation = self.relax(builder, part.periods, plane);
        let space = &relaxation.space;
        let values = match space.decide(cases.formula, self.dimension, &part.base, self.ticker)? {
            Verdict::Plain => return Ok(None),
            Verdict::Refuted(moves) => {
                cases.record(part, Reason::Refute(moves));
                return Ok(None);
            }
            Verdict::Met(values) => values,
        };
        let (Some(all), Some(own)) = (whole.planar, &relaxation.planar) else {
            return Ok(Some(space.combination(&values)));
        };

        // The relaxation meets the target, at a point of the whole set or at a hole.
        let plane = &all.plane;
        let mut offset = &plane.project(&part.base) - &plane.project(whole.base);
        for (variable, unit) in space.units.iter().enumerate() {
            offset = &offset + &plane.project(unit).times(&values.get(variable).into());
        }
        if self.pool[all.periods].contains(&offset, self.ticker)? {
            return self.combination(builder, all, &offset).map(Some);
        }
        if !cases.thorough {
            return Ok(None);
        }

        let (kept, peeled) = self.along_nearer_edge(all.periods, own.periods, &offset);
        let kept = Vec::from_iter(kept.iter().map(|period| builder.period(plane.lift(period))));
        let keep = builder.period_set(kept);
        let edge = Region {
            periods: keep,
            ..part.clone()
        };
        let moved = peeled.iter().map(|period| Region {
            base: part.base.plus(&plane.lift(period)),
            ..part
        });
        for smaller in [edge].into_iter().chain(moved) {
            if let Some(found) = self.meet_part(builder, cases, whole, smaller, depth + 1)? {
                return Ok(Some(found));
            }
        }
        cases.record(part, Reason::Peel { keep });
        Ok(None)
    }

    /// `member` as a combination of the certificate's periods.
    fn combination(
        &mut self,
        builder: &mut Builder,
        planar: &Planar,
        member: &Point,
    ) -> Counted<Vector> {
        let set = &mut self.pool[planar.periods];
        let counts = set.counts(member, self.ticker)?;
        let periods = set
            .generators
            .iter()
            .map(|period| builder.period(planar.plane.lift(period)));
        Ok(periods.zip(counts.iter().map(Int::big)).collect())
    }

    /// Splits the periods `own` into those to keep and those that move away from `hole`, a hole of `all`.
    fn along_nearer_edge(
        &self,
        all: Periods,
        own: Periods,
        hole: &Point,
    ) -> (Vec<Point>, Vec<Point>) {
        let distances = self.pool[all].frame(hole);
        let side = usize::from(distances.y < distances.x);
        let periods = &self.pool[own];
        let is_kept = |period: &Point| match periods.rank() {
            2 => periods.frame(period)[side].is_zero(),
            _ => *period == periods.generators[0],
        };
        periods.generators.iter().cloned().partition(is_kept)
    }

    /// The relaxation of period set number `set`, in `plane` if one is given.
    fn relax(
        &mut self,
        builder: &Builder,
        set: usize,
        plane: Option<&Rc<Plane>>,
    ) -> Rc<Relaxation> {
        if let Some(known) = self.relaxations.get(&set)
            && plane.is_none_or(|plane| known.is_in(plane))
        {
            return known.clone();
        }
        let certificate = &builder.certificate;
        let numbers = &certificate.period_sets[set];
        let vectors = Vec::from_iter(
            numbers
                .iter()
                .map(|&period| certificate.periods[period].clone()),
        );
        let plane = match plane {
            Some(plane) => Some(plane.clone()),
            None => Plane::through(&vectors, &[]).map(Rc::new),
        };
        let relaxation = Rc::new(match plane {
            None => Relaxation {
                space: count_space(builder, set),
                planar: None,
            },
            Some(plane) => {
                let projected = vectors.iter().map(|vector| plane.project(vector));
                let periods = self.pool.list(projected);
                Relaxation {
                    space: cone_and_lattice(&self.pool[periods], &plane, numbers, &vectors),
                    planar: Some(Planar { plane, periods }),
                }
            }
        });
        self.relaxations.insert(set, relaxation.clone());
        relaxation
    }
}

impl Relaxation {
    fn is_in(&self, plane: &Rc<Plane>) -> bool {
        self.planar
            .as_ref()
            .is_some_and(|own| Rc::ptr_eq(plane, &own.plane))
    }
}

/// One variable for each period of period set number `set`.
fn count_space(builder: &Builder, set: usize) -> Space {
    let certificate = &builder.certificate;
    let numbered = |&period: &usize| (period, certificate.periods[period].clone());
    Space::of_counts(certificate.period_sets[set].iter().map(numbered))
}

/// One variable for each basis vector of the lattice of `set`, bounded by its cone.
/// `set` is the projection of `vectors`, which are the certificate's periods `numbers`.
fn cone_and_lattice(
    set: &PeriodicSet,
    plane: &Plane,
    numbers: &[usize],
    vectors: &[Vector],
) -> Space {
    let lattice = &set.lattice;
    let basis = [
        lattice.slanted.clone(),
        Point::new(0, lattice.height.clone()),
    ];
    let axes = Vec::from_iter((0..2).filter(|&axis| !basis[axis].is_zero()));
    let period = |(&number, vector): (&usize, &Vector)| {
        let (counts, _) = lattice.divide(&plane.project(vector));
        let coordinates = axes
            .iter()
            .map(|&axis| counts[axis].big())
            .enumerate()
            .collect();
        SpacePeriod {
            number,
            coordinates,
        }
    };
    let distance_from = |side: usize| {
        let distances = axes.iter().map(|&axis| set.frame(&basis[axis])[side].big());
        Linear {
            constant: BigInt::ZERO,
            coefficients: distances.enumerate().collect(),
        }
    };
    Space {
        units: axes.iter().map(|&axis| plane.lift(&basis[axis])).collect(),
        periods: numbers.iter().zip(vectors).map(period).collect(),
        cone: (0..set.rank()).map(distance_from).collect(),
    }
}
