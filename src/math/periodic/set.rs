//! One finitely generated periodic set of the plane, and membership in it.
//!
//! `Per(G)` is a finite union of translates of `Per(flattest, steepest)`, the shortest generators on its two
//! extremal rays. The translates' bases are its Apéry set, which is listed only as far as questions reach.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::math::{Int, Lattice, Point, Rays};
use crate::ticks::{Counted, Ticker, for_cache_misses};
use crate::tuning::planar::MANY_GENERATORS;

/// Fractions are multiplied by this to be compared as integers. It leaves room in a `u32` for values up to 4.
const FIXED_POINT: f64 = 1e9;

/// All finite sums of some non-zero natural vectors: the paper's `Per(G)`.
pub struct PeriodicSet {
    /// By increasing size.
    pub generators: Vec<Point>,
    pub lattice: Lattice,
    pub breadth: Breadth,
    /// Where the extremal generators are in `generators`.
    pub rays: Option<Rays<usize>>,
    /// The length of either extremal generator in the coordinates of [`PeriodicSet::frame`].
    unit: Int,
    inner: Vec<InnerGenerator>,
    /// The Apéry set, as far as it is listed.
    elements: Vec<AperyElement>,
    /// Apéry elements by their coordinates modulo `unit`. Each class is an antichain, by rising `x` and so falling `y`.
    classes: FxHashMap<Point, SmallVec<[u32; 2]>>,
    /// Sums not yet looked at, least first.
    frontier: BinaryHeap<Reverse<Extension>>,
}

/// A generator that is not extremal.
struct InnerGenerator {
    /// Where it is in `generators`.
    index: usize,
    frame: Point,
}

/// The element `parent` plus the entry `last` of `inner`, which may be a new element.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Extension {
    /// Of its frame.
    size: Int,
    last: u32,
    parent: u32,
}

/// How large a periodic set is, roughly. It orders work, and decides nothing else.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Breadth {
    pub spread: Spread,
    /// Grows with each short generator.
    filling: u32,
}

/// How large the cone and the lattice of a periodic set are.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spread {
    rank: u8,
    cone_width: u32,
    /// About how many points of the cone there are for each one of the lattice.
    sparsity: Reverse<u32>,
}

/// A member from which neither extremal generator can be taken away.
struct AperyElement {
    frame: Point,
    /// It is the element `parent` plus this entry of `inner`. The first element, zero, is its own parent.
    last: u32,
    parent: u32,
}

impl PeriodicSet {
    pub fn new(generators: Vec<Point>) -> PeriodicSet {
        let extreme = |better: fn(&Int) -> bool| {
            (0..generators.len()).reduce(|best, next| {
                let steeper_by = generators[best].determinant(&generators[next]);
                if better(&steeper_by) { next } else { best }
            })
        };
        let rays = extreme(Int::is_negative)
            .zip(extreme(Int::is_positive))
            .map(|(flattest, steepest)| Rays { flattest, steepest });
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
        if let Some(rays) = rays {
            let flattest = &set.generators[rays.flattest];
            let steepest = &set.generators[rays.steepest];
            set.unit = set.frame(flattest).x;
            set.breadth = set.measure(flattest, steepest);
            for (index, generator) in set.generators.iter().enumerate() {
                if !rays.has(&index) {
                    let frame = set.frame(generator);
                    set.inner.push(InnerGenerator { index, frame });
                }
            }
        }
        let zero = AperyElement {
            frame: Point::ZERO,
            last: 0,
            parent: 0,
        };
        set.record(zero, Point::ZERO);
        set
    }

    fn measure(&self, flattest: &Point, steepest: &Point) -> Breadth {
        let slope = |ray: &Point| ray.y.approximate() / ray.size().approximate();
        let sparsity = if flattest == steepest {
            flattest.size()
        } else {
            &self.lattice.slanted.x * &self.lattice.height
        };
        let mut filling = 0.0;
        for generator in &self.generators {
            let size = generator.size().approximate();
            filling += FIXED_POINT / (size * size);
        }
        let spread = Spread {
            rank: self.rank() as u8,
            cone_width: ((slope(steepest) - slope(flattest)) * FIXED_POINT) as u32,
            sparsity: Reverse(sparsity.approximate() as u32),
        };
        Breadth {
            spread,
            filling: filling as u32,
        }
    }

    /// The shortest generator on each extremal ray.
    pub fn extremal_generators(&self) -> Option<Rays<&Point>> {
        self.rays.map(|rays| Rays {
            flattest: &self.generators[rays.flattest],
            steepest: &self.generators[rays.steepest],
        })
    }

    /// The generators that are not extremal.
    pub fn inner_generators(&self) -> impl Iterator<Item = &Point> {
        self.inner.iter().map(|inner| &self.generators[inner.index])
    }

    /// The dimension of the cone.
    pub fn rank(&self) -> usize {
        match self.rays {
            None => 0,
            Some(rays) if rays.flattest == rays.steepest => 1,
            Some(_) => 2,
        }
    }

    /// The generators are linearly independent.
    pub fn is_simple(&self) -> bool {
        self.inner.is_empty()
    }

    /// Coordinates in which the extremal generators are `(unit, 0)` and `(0, unit)`.
    #[inline]
    pub fn frame(&self, vector: &Point) -> Point {
        match self.rays {
            Some(Rays { flattest, steepest }) if flattest != steepest => Point {
                x: vector.determinant(&self.generators[steepest]),
                y: self.generators[flattest].determinant(vector),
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

    /// Whether `vector` is a sum of the generators.
    pub fn contains(&mut self, vector: &Point, ticker: &Ticker) -> Counted<bool> {
        ticker.tick(1)?;
        if !vector.is_natural() || !self.lattice.coset(vector).is_zero() {
            return Ok(false);
        }
        self.contains_frame(&self.frame(vector), ticker)
    }

    /// Membership of a vector of the lattice, given by its [`frame`](Self::frame).
    #[inline]
    pub fn contains_frame(&mut self, frame: &Point, ticker: &Ticker) -> Counted<bool> {
        let is_plain = |set: &Self| set.is_simple() || set.one_of_many(frame).is_some();
        Ok(frame.is_natural() && (is_plain(self) || self.element_below(frame, ticker)?.is_some()))
    }

    /// Which generator has this frame, if there are many.
    fn one_of_many(&self, frame: &Point) -> Option<usize> {
        if self.generators.len() <= MANY_GENERATORS.get() {
            return None;
        }
        let found = self.inner.iter().find(|inner| inner.frame == *frame);
        found.map(|inner| inner.index)
    }

    /// How often to take each generator to get `member`.
    pub fn counts(&mut self, member: &Point, ticker: &Ticker) -> Counted<Vec<Int>> {
        let mut counts = vec![Int::ZERO; self.generators.len()];
        let frame = self.frame(member);
        if let Some(generator) = self.one_of_many(&frame) {
            counts[generator] = Int::ONE;
            return Ok(counts);
        }
        // A wrong answer for a non-member is left for the checker to reject.
        let (Some(rays), Some(mut at)) = (self.rays, self.element_below(&frame, ticker)?) else {
            return Ok(counts);
        };
        let rest = &frame - &self.elements[at].frame;
        counts[rays.steepest] = rest.y.div_floor(&self.unit);
        counts[rays.flattest] = rest.x.div_floor(&self.unit);
        while at != 0 {
            let generator = self.inner[self.elements[at].last as usize].index;
            counts[generator] = &counts[generator] + &Int::ONE;
            at = self.elements[at].parent as usize;
        }
        Ok(counts)
    }

    /// The whole Apéry set.
    pub fn corners(&mut self, ticker: &Ticker) -> Counted<Vec<Point>> {
        while !self.frontier.is_empty() {
            self.list_next(ticker)?;
        }
        let mut corners = vec![Point::ZERO];
        for element in &self.elements[1..] {
            let generator = &self.generators[self.inner[element.last as usize].index];
            corners.push(&corners[element.parent as usize] + generator);
        }
        Ok(corners)
    }

    /// An element from which the extremal generators lead to `frame`.
    fn element_below(&mut self, frame: &Point, ticker: &Ticker) -> Counted<Option<usize>> {
        let class = self.class(frame);
        let size = frame.size();
        ticker.tick(1)?;
        let mut found = self.listed_below(frame, &class);
        while found.is_none()
            && self
                .frontier
                .peek()
                .is_some_and(|Reverse(next)| next.size <= size)
        {
            if self
                .list_next(ticker)?
                .is_some_and(|listed| listed == class)
            {
                found = self.listed_below(frame, &class);
            }
        }
        Ok(found)
    }

    /// Like `element_below`, among the elements listed so far.
    fn listed_below(&self, frame: &Point, class: &Point) -> Option<usize> {
        let listed = self.classes.get(class)?;
        let to_the_left =
            listed.partition_point(|&at| self.elements[at as usize].frame.x <= frame.x);
        let lowest = *listed[..to_the_left].last()? as usize;
        (self.elements[lowest].frame.y <= frame.y).then_some(lowest)
    }

    /// A frame modulo the extremal generators.
    fn class(&self, frame: &Point) -> Point {
        Point {
            x: frame.x.modulo(&self.unit),
            y: frame.y.modulo(&self.unit),
        }
    }

    /// Looks at the least sum on the frontier. Returns its class if it is a new element.
    fn list_next(&mut self, ticker: &Ticker) -> Counted<Option<Point>> {
        // A new element puts a sum on the frontier for each generator.
        ticker.tick(3 + (self.inner.len() / MANY_GENERATORS.get()) as u64)?;
        ticker.tick(for_cache_misses(self.frontier.len() + self.elements.len()))?;
        let Some(Reverse(Extension { last, parent, .. })) = self.frontier.pop() else {
            return Ok(None);
        };
        let frame = &self.elements[parent as usize].frame + &self.inner[last as usize].frame;
        let class = self.class(&frame);
        if self.listed_below(&frame, &class).is_some() {
            return Ok(None);
        }
        let element = AperyElement {
            frame,
            last,
            parent,
        };
        self.record(element, class.clone());
        Ok(Some(class))
    }

    fn record(&mut self, element: AperyElement, class: Point) {
        let index = self.elements.len() as u32;
        let size = element.frame.size();
        // Every element is a sum in the order of `inner`, so earlier entries need not follow later ones.
        for (next, inner) in self.inner.iter().enumerate().skip(element.last as usize) {
            self.frontier.push(Reverse(Extension {
                size: &size + &inner.frame.size(),
                last: next as u32,
                parent: index,
            }));
        }
        let listed = self.classes.entry(class).or_default();
        let is_to_the_left = |&at: &u32| self.elements[at as usize].frame.x < element.frame.x;
        listed.insert(listed.partition_point(is_to_the_left), index);
        self.elements.push(element);
    }
}
