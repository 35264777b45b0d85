//! The parts of images that an attempt has yet to look at, lowest first.

use rustc_hash::FxHashMap;

use super::Area;
use super::kinds::Kind;
use super::marks::Marks;
use crate::math::Pair;
use crate::model::system::Inputs;

/// A rule applied to nodes.
pub struct Image {
    pub rule: usize,
    pub inputs: Inputs,
    pub state: usize,
    pub kind: Kind,
    /// Which of the queue's marks are for its state and kind.
    marks: usize,
}

/// The natural points of `base + Per(kind)`, where `base` is in an image of that kind.
#[derive(Clone, Copy)]
pub struct Part {
    pub image: usize,
    pub base: Pair,
}

#[derive(Default)]
pub struct Queue {
    pub images: Vec<Image>,
    /// Added to the base of any image, it gives a natural point.
    lift: Pair,
    /// By the size of the lifted base.
    parts: Vec<Vec<Part>>,
    /// No part is lower.
    lowest: usize,
    /// The lifted bases of all parts so far, so that none comes twice.
    marks: Vec<Marks>,
    marks_of: FxHashMap<(usize, Kind), usize>,
}

impl Queue {
    pub fn new(lift: Pair) -> Queue {
        Queue {
            lift,
            ..Queue::default()
        }
    }

    /// Adds the whole of an image, unless its base has been in the queue.
    pub fn push_image(&mut self, rule: usize, inputs: &[usize], area: Area) {
        let marks = *self
            .marks_of
            .entry((area.state, area.kind))
            .or_insert_with(|| {
                self.marks.push(Marks::default());
                self.marks.len() - 1
            });
        // A rule with three inputs or more makes the same image very many times.
        if self.marks[marks].has(area.base + self.lift) {
            return;
        }
        self.images.push(Image {
            rule,
            inputs: inputs.into(),
            state: area.state,
            kind: area.kind,
            marks,
        });
        self.push(Part {
            image: self.images.len() - 1,
            base: area.base,
        });
    }

    fn push(&mut self, part: Part) {
        let lifted = part.base + self.lift;
        if !self.marks[self.images[part.image].marks].insert(lifted) {
            return;
        }
        let size = lifted.size() as usize;
        if size >= self.parts.len() {
            self.parts.resize(size + 1, Vec::new());
        }
        self.parts[size].push(part);
        self.lowest = self.lowest.min(size);
    }

    /// Replaces `part`, which is negative in `counter`, by one for each period that raises it.
    pub fn raise(&mut self, part: Part, counter: usize, periods: &[Pair]) {
        let marks = &self.marks[self.images[part.image].marks];
        // A lower part that is raised in the same way gives all that this one would.
        let is_repeat = |&period: &Pair| {
            let lower = part.base - period;
            period[counter] == 0
                && lower.negative_counter() == Some(counter)
                && marks.has(lower + self.lift)
        };
        if periods.iter().any(is_repeat) {
            return;
        }
        for &period in periods.iter().filter(|period| period[counter] > 0) {
            let base = part.base + period;
            self.push(Part { base, ..part });
        }
    }

    /// Takes a lowest part, unless its size is above `horizon`.
    pub fn pop(&mut self, horizon: i32) -> Option<Part> {
        while self.lowest as i32 <= horizon + self.lift.size() {
            if let Some(part) = self.parts.get_mut(self.lowest)?.pop() {
                return Some(part);
            }
            self.lowest += 1;
        }
        None
    }

    pub fn is_empty(&self) -> bool {
        self.lowest >= self.parts.len()
    }
}
