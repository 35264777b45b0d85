//! One finitely generated periodic set of the plane, and membership in it.
//!
//! `Per(G)` is a finite union of translates of `Per(low, high)`, the shortest generators on its two
//! extremal rays. The translates' bases are its Apéry set, which is listed only as far as questions reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::math::{Int, Lattice, Point};
use crate::meter::{Counted, Meter};

/// All finite sums of some non-zero natural vectors: the paper's `Per(G)`.
pub struct PeriodicSet {
    /// By increasing size.
    pub generators: Vec<Point>,
    pub lattice: Lattice,
    pub breadth: Breadth,
    /// The generators with the least and the greatest slope. They are equal on a line.
    pub rays: Option<(usize, usize)>,
    /// The length of either extremal generator in the coordinates of [`PeriodicSet::frame`].
    unit: Int,
    /// The other generators, with their coordinates.
    inner: Vec<(usize, Point)>,
    elements: Vec<Element>,
    /// Apéry elements by their coordinates modulo `unit`.
    classes: FxHashMap<Point, SmallVec<[u32; 2]>>,
    /// Sums not yet looked at: their size, their last entry of `inner`, and the element that it is added to.
    frontier: BinaryHeap<Reverse<(Int, u32, u32)>>,
}

/// How large a periodic set is, roughly. It orders work, and decides nothing else.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Breadth {
    /// The dimension and width of the cone, and the density of the lattice.
    pub shape: (u8, u32, Reverse<u32>),
    /// Grows with each short generator.
    filling: u32,
}

/// A member from which neither extremal generator can be taken away.
struct Element {
    frame: Point,
    /// It is the element `parent` plus this entry of `inner`. The first element, zero, is its own parent.
    last: u32,
    parent: u32,
}

impl PeriodicSet {
    pub fn new(generators: Vec<Point>) -> PeriodicSet {
        let extreme = |better: fn(&Int) -> bool| {
            (0..generators.len()).reduce(|a, b| {
                if better(&generators[a].determinant(&generators[b])) {
                    b
                } else {
                    a
                }
            })
        };
        let rays = extreme(Int::is_negative).zip(extreme(Int::is_positive));
        let mut set = PeriodicSet {
            lattice: Lattice::spanned_by(&generators),
            breadth: Breadth::default(),
            generators,
            rays,
            unit: Int::ONE,
            inner: Vec::new(),
            elements: Vec::new(),
            classes: FxHashMap::default(),
            frontier: BinaryHeap::new(),
        };
        if let Some((low, high)) = rays {
            set.unit = set.frame(&set.generators[low]).x;
            let inner = (0..set.generators.len()).filter(|&i| i != low && i != high);
            set.inner = inner.map(|i| (i, set.frame(&set.generators[i]))).collect();
            set.breadth = set.measure(&set.generators[low], &set.generators[high]);
        }
        set.record(
            Element {
                frame: Point::ZERO,
                last: 0,
                parent: 0,
            },
            Point::ZERO,
        );
        set
    }

    fn measure(&self, low: &Point, high: &Point) -> Breadth {
        let slope = |ray: &Point| ray.y.approximate() / ray.size().approximate();
        let sparsity = if low == high {
            low.size()
        } else {
            &self.lattice.slanted.x * &self.lattice.height
        };
        let filling: f64 = self
            .generators
            .iter()
            .map(|it| it.size().approximate())
            .map(|size| 1e9 / (size * size))
            .sum();
        let shape = (
            self.rank() as u8,
            ((slope(high) - slope(low)) * 1e9) as u32,
            Reverse(sparsity.approximate() as u32),
        );
        Breadth {
            shape,
            filling: filling as u32,
        }
    }

    /// The frames of the generators that are not extremal.
    pub fn inner_frames(&self) -> impl Iterator<Item = &Point> {
        self.inner.iter().map(|inner| &inner.1)
    }

    /// Listing every class modulo the extremal generators is cheap beside searching `bases` bases again and again.
    pub fn has_few_classes(&self, bases: usize) -> bool {
        self.unit.approximate() * self.inner.len() as f64 <= 16.0 * (bases * bases) as f64
    }

    /// The dimension of the cone.
    pub fn rank(&self) -> usize {
        self.rays
            .map_or(0, |(low, high)| if low == high { 1 } else { 2 })
    }

    /// The generators are linearly independent.
    pub fn is_simple(&self) -> bool {
        self.inner.is_empty()
    }

    /// Coordinates in which the extremal generators are `(unit, 0)` and `(0, unit)`.
    #[inline]
    pub fn frame(&self, vector: &Point) -> Point {
        match self.rays {
            Some((low, high)) if low != high => Point {
                x: vector.determinant(&self.generators[high]),
                y: self.generators[low].determinant(vector),
            },
            _ => Point {
                x: vector.size(),
                y: Int::ZERO,
            },
        }
    }

    /// The least number of times a member must be taken to give a sum of the extremal generators.
    pub fn order(&self, member: &Point) -> Int {
        let frame = self.frame(member);
        self.unit.div_floor(&self.unit.gcd(&frame.x).gcd(&frame.y))
    }

    pub fn contains(&mut self, vector: &Point, meter: &Meter) -> Counted<bool> {
        meter.tick(1)?;
        if !vector.is_natural() || !self.lattice.coset(vector).is_zero() {
            return Ok(false);
        }
        self.contains_frame(&self.frame(vector), meter)
    }

    /// Membership of a vector of the lattice, given by its [`frame`](Self::frame).
    #[inline]
    pub fn contains_frame(&mut self, frame: &Point, meter: &Meter) -> Counted<bool> {
        Ok(frame.is_natural() && (self.is_simple() || self.element_below(frame, meter)?.is_some()))
    }

    /// How often to take each generator to get `member`.
    pub fn counts(&mut self, member: &Point, meter: &Meter) -> Counted<Vec<Int>> {
        let mut counts = vec![Int::ZERO; self.generators.len()];
        let frame = self.frame(member);
        // A wrong answer for a non-member is left for the checker to reject.
        let (Some((low, high)), Some(mut at)) = (self.rays, self.element_below(&frame, meter)?)
        else {
            return Ok(counts);
        };
        let rest = &frame - &self.elements[at].frame;
        counts[high] = rest.y.div_floor(&self.unit);
        counts[low] = rest.x.div_floor(&self.unit);
        while at != 0 {
            let generator = self.inner[self.elements[at].last as usize].0;
            counts[generator] = &counts[generator] + &Int::ONE;
            at = self.elements[at].parent as usize;
        }
        Ok(counts)
    }

    /// The whole Apéry set.
    pub fn corners(&mut self, meter: &Meter) -> Counted<Vec<Point>> {
        while !self.frontier.is_empty() {
            self.grow(meter)?;
        }
        let mut corners = vec![Point::ZERO];
        for element in &self.elements[1..] {
            corners.push(
                &corners[element.parent as usize]
                    + &self.generators[self.inner[element.last as usize].0],
            );
        }
        Ok(corners)
    }

    /// An element from which the extremal generators lead to `frame`.
    fn element_below(&mut self, frame: &Point, meter: &Meter) -> Counted<Option<usize>> {
        let (class, size) = (self.class(frame), frame.size());
        meter.tick(1)?;
        let mut found = self.listed_below(frame, &class);
        while found.is_none() && self.frontier.peek().is_some_and(|next| next.0.0 <= size) {
            if self.grow(meter)?.is_some_and(|grown| grown == class) {
                found = self.listed_below(frame, &class);
            }
        }
        Ok(found)
    }

    fn listed_below(&self, frame: &Point, class: &Point) -> Option<usize> {
        let mut listed = self.classes.get(class)?.iter().map(|&index| index as usize);
        listed.find(|&index| frame.at_least(&self.elements[index].frame))
    }

    /// A frame modulo the extremal generators.
    pub fn class(&self, frame: &Point) -> Point {
        Point {
            x: frame.x.modulo(&self.unit),
            y: frame.y.modulo(&self.unit),
        }
    }

    /// Looks at the least sum on the frontier. Returns its class if it is a new element.
    fn grow(&mut self, meter: &Meter) -> Counted<Option<Point>> {
        meter.tick(3)?;
        let Some(Reverse((_, last, parent))) = self.frontier.pop() else {
            return Ok(None);
        };
        let frame = &self.elements[parent as usize].frame + &self.inner[last as usize].1;
        let class = self.class(&frame);
        if self.listed_below(&frame, &class).is_some() {
            return Ok(None);
        }
        self.record(
            Element {
                frame,
                last,
                parent,
            },
            class.clone(),
        );
        Ok(Some(class))
    }

    fn record(&mut self, element: Element, class: Point) {
        let (index, size) = (self.elements.len() as u32, element.frame.size());
        // Every element is a sum in the order of `inner`, so earlier entries need not follow later ones.
        for (next, (_, step)) in self.inner.iter().enumerate().skip(element.last as usize) {
            self.frontier
                .push(Reverse((&size + &step.size(), next as u32, index)));
        }
        self.classes.entry(class).or_default().push(index);
        self.elements.push(element);
    }
}
