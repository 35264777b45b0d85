//! Sets of natural points of the plane, one bit each.

use rustc_hash::FxHashSet;

use crate::math::Pair;

const WORD_BITS: usize = u64::BITS as usize;
/// The rectangle has no counter above this. Two points far out on the axes would make it take gigabytes.
const LONGEST_SIDE: i32 = 8191;

/// A rectangle of bits at the origin, which grows as needed.
#[derive(Default)]
pub struct Marks {
    /// The words in a row.
    width: usize,
    words: Vec<u64>,
    /// The points beyond the largest rectangle.
    far: FxHashSet<Pair>,
}

impl Marks {
    /// Marks `point`, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, point: Pair) -> bool {
        if is_far(point) {
            return self.far.insert(point);
        }
        let index = self.index(point).unwrap_or_else(|| self.grow(point));
        let bit = 1 << (point.x as usize % WORD_BITS);
        let is_new = self.words[index] & bit == 0;
        if is_new {
            self.words[index] |= bit;
        }
        is_new
    }

    #[inline]
    pub fn has(&self, point: Pair) -> bool {
        if is_far(point) {
            return self.far.contains(&point);
        }
        let bit = 1 << (point.x as usize % WORD_BITS);
        self.index(point)
            .is_some_and(|index| self.words[index] & bit != 0)
    }

    /// Whether `point` is one of `periods` above a marked one.
    pub fn has_below(&self, point: Pair, periods: &[Pair]) -> bool {
        periods.iter().any(|&period| self.has(point - period))
    }

    /// The word of `point`, if it is inside the rectangle. The casts put a negative counter far beyond it.
    #[inline]
    fn index(&self, point: Pair) -> Option<usize> {
        let column = point.x as u32 as usize / WORD_BITS;
        let index = (point.y as u32 as usize)
            .wrapping_mul(self.width)
            .wrapping_add(column);
        (column < self.width && index < self.words.len()).then_some(index)
    }

    /// Makes room for `point`, and returns its word.
    #[cold]
    fn grow(&mut self, point: Pair) -> usize {
        let column = point.x as usize / WORD_BITS;
        let row = point.y as usize;
        if column >= self.width {
            let width = column + 1 + column / 2;
            let mut words = Vec::new();
            for old_row in self.words.chunks(self.width.max(1)) {
                words.extend(old_row);
                words.resize(words.len() + width - self.width, 0);
            }
            self.width = width;
            self.words = words;
        }
        let length = self.words.len().max((row + 1) * self.width);
        self.words.resize(length, 0);
        row * self.width + column
    }
}

#[inline]
fn is_far(point: Pair) -> bool {
    point.x.max(point.y) > LONGEST_SIDE
}
