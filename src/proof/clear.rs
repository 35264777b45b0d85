//! Showing that the sets of an invariant miss a target, or finding the point where one meets it.
//!
//! A set is first relaxed to its cone and lattice, which have two variables however many periods there are.
//! If only holes of the set meet the target, they lie along an edge, and peeling moves the cone past them.

use std::rc::Rc;

use bvass_certificate::{Case, Formula, Reason, Region, Vector};
use rustc_hash::{FxHashMap, FxHashSet};

use super::builder::Builder;
use super::target::{Space, Verdict, View, holds};
use crate::math::periodic::{Periods, Pool};
use crate::math::{Int, Point};
use crate::meter::{Counted, Meter};
use crate::model::fold::Plane;

/// A period set of the certificate, with what is needed to decide targets over it.
struct Shape {
    space: Space,
    /// The same periods in a plane that holds them, if there is one.
    planar: Option<(Rc<Plane>, Periods)>,
}

/// What is known about the period sets of one builder.
pub struct Clearer<'a> {
    dimension: usize,
    meter: &'a Meter<'a>,
    pool: Pool,
    shapes: FxHashMap<usize, Rc<Shape>>,
}

/// The cases written so far for one target.
pub struct Cases<'a> {
    formula: &'a Formula,
    pub list: Vec<Case>,
    shown: FxHashSet<Region>,
    /// Whether to peel. Without it a set may be passed over that meets the target.
    thorough: bool,
}

impl<'a> Cases<'a> {
    pub fn new(formula: &'a Formula, thorough: bool) -> Self {
        Cases {
            formula,
            list: Vec::new(),
            shown: FxHashSet::default(),
            thorough,
        }
    }
}

impl<'a> Clearer<'a> {
    pub fn new(dimension: usize, meter: &'a Meter) -> Self {
        Clearer {
            dimension,
            meter,
            pool: Pool::new(),
            shapes: FxHashMap::default(),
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
            self.meter
                .tick((1 + cases.formula.atoms().len() + cases.formula.nodes().len() / 8) as u64)?;
            return Ok(holds(cases.formula, self.dimension, &set.base).then(Vector::default));
        }
        let shape = self.shape(builder, set.periods, None);
        self.part(builder, cases, (set, &shape), set.clone(), 0)
    }

    /// Like `meet`, for a part of the `whole` set.
    fn part(
        &mut self,
        builder: &mut Builder,
        cases: &mut Cases,
        whole: (&Region, &Shape),
        part: Region,
        depth: usize,
    ) -> Counted<Option<Vector>> {
        self.meter.descend(2 * depth)?;
        if cases.shown.contains(&part) {
            return Ok(None);
        }
        let shape = self.shape(
            builder,
            part.periods,
            whole.1.planar.as_ref().map(|planar| &planar.0),
        );
        let reason = match View::new(
            cases.formula,
            self.dimension,
            &part.base,
            &shape.space,
            self.meter,
        )?
        .decide()?
        {
            Verdict::Plain => return Ok(None),
            Verdict::Refuted(moves) => Reason::Refute(moves),
            Verdict::Met(values) => {
                let (Some((plane, all)), Some((_, own))) = (&whole.1.planar, &shape.planar) else {
                    return Ok(Some(
                        shape
                            .space
                            .periods
                            .iter()
                            .zip(&values)
                            .map(|(it, count)| (it.0, count.big()))
                            .collect(),
                    ));
                };
                let steps = shape
                    .space
                    .units
                    .iter()
                    .zip(&values)
                    .map(|(unit, count)| plane.project(unit).times(count));
                let offset = steps.fold(
                    &plane.project(&part.base) - &plane.project(&whole.0.base),
                    |sum, step| &sum + &step,
                );
                if self.pool[*all].contains(&offset, self.meter)? {
                    let counts = self.pool[*all].counts(&offset, self.meter)?;
                    let periods = self.pool[*all]
                        .generators
                        .iter()
                        .map(|period| builder.period(plane.lift(period)));
                    return Ok(Some(periods.zip(counts.iter().map(Int::big)).collect()));
                }
                if !cases.thorough {
                    return Ok(None);
                }
                let (kept, peeled) = self.along_nearer_edge(*all, *own, &offset);
                let kept =
                    Vec::from_iter(kept.iter().map(|period| builder.period(plane.lift(period))));
                let keep = builder.period_set(kept);
                let moved = peeled.iter().map(|period| Region {
                    base: part.base.plus(&plane.lift(period)),
                    ..part
                });
                for smaller in [Region {
                    periods: keep,
                    ..part.clone()
                }]
                .into_iter()
                .chain(moved)
                {
                    if let Some(found) = self.part(builder, cases, whole, smaller, depth + 1)? {
                        return Ok(Some(found));
                    }
                }
                Reason::Peel { keep }
            }
        };
        if cases.thorough {
            cases.shown.insert(part.clone());
            cases.list.push(Case {
                region: part,
                reason,
            });
        }
        Ok(None)
    }

    /// Splits the periods `own` into those to keep and those that move away from `hole`, a hole of `all`.
    fn along_nearer_edge(
        &self,
        all: Periods,
        own: Periods,
        hole: &Point,
    ) -> (Vec<Point>, Vec<Point>) {
        let (periods, distances) = (&self.pool[own], self.pool[all].frame(hole));
        let side = usize::from(distances.y < distances.x);
        periods
            .generators
            .iter()
            .cloned()
            .partition(|period| match periods.rank() {
                2 => periods.frame(period)[side].is_zero(),
                _ => *period == periods.generators[0],
            })
    }

    fn shape(&mut self, builder: &Builder, set: usize, plane: Option<&Rc<Plane>>) -> Rc<Shape> {
        let numbers = &builder.certificate.period_sets[set];
        if let Some(known) = self.shapes.get(&set)
            && plane.is_none_or(|plane| {
                known
                    .planar
                    .as_ref()
                    .is_some_and(|own| Rc::ptr_eq(plane, &own.0))
            })
        {
            return known.clone();
        }
        let vectors = Vec::from_iter(
            numbers
                .iter()
                .map(|&period| builder.certificate.periods[period].clone()),
        );
        let shape = match plane
            .cloned()
            .or_else(|| Plane::through(&vectors, &[]).map(Rc::new))
        {
            None => Shape {
                space: Space::of_counts(numbers.iter().copied().zip(vectors)),
                planar: None,
            },
            Some(plane) => {
                let periods = self
                    .pool
                    .list(vectors.iter().map(|vector| plane.project(vector)));
                let (set, lattice) = (&self.pool[periods], &self.pool[periods].lattice);
                let basis = [
                    lattice.slanted.clone(),
                    Point::new(0, lattice.height.clone()),
                ];
                let axes = Vec::from_iter((0..2).filter(|&axis| !basis[axis].is_zero()));
                let column = |vector: &Vector| {
                    let counts = lattice.divide(&plane.project(vector)).0;
                    Vec::from_iter(axes.iter().map(|&axis| counts[axis].clone()))
                };
                let space = Space {
                    units: axes.iter().map(|&axis| plane.lift(&basis[axis])).collect(),
                    periods: numbers
                        .iter()
                        .copied()
                        .zip(vectors.iter().map(column))
                        .collect(),
                    cone: (0..set.rank())
                        .map(|side| {
                            axes.iter()
                                .map(|&axis| set.frame(&basis[axis])[side].clone())
                                .collect()
                        })
                        .collect(),
                };
                Shape {
                    space,
                    planar: Some((plane, periods)),
                }
            }
        };
        self.shapes
            .entry(set)
            .insert_entry(Rc::new(shape))
            .get()
            .clone()
    }
}
