//! The points that some bases and periods give, as a bitmap that grows with the questions.

use std::rc::Rc;

use smallvec::SmallVec;

use super::too_large;
use crate::math::Pair;
use crate::ticks::{Counted, Ticker};

const WORD_BITS: usize = u64::BITS as usize;
/// The largest `x + y` of a point in the bitmap. It keeps the search far from overflow.
const LARGEST_POINT: i32 = 1 << 17;
/// The most words of one bitmap: 32 MiB.
const MOST_WORDS: usize = 1 << 22;
/// Words that are shifted and joined in the time of one tick.
const WORDS_PER_TICK: usize = 8;

/// `bases + Per(periods)`.
///
/// Whether a point is covered depends only on those below it. So the bitmap is a staircase, with all that
/// is below the points asked about. Far out those lie along the edges, and the middle is never computed.
#[derive(Clone)]
pub struct Coverage {
    /// Natural and not zero.
    periods: Rc<[Pair]>,
    /// For each `y`. None is longer than the one below it.
    rows: Vec<SmallVec<[u64; 2]>>,
    words: usize,
}

impl Coverage {
    /// No points yet.
    pub fn new(periods: Rc<[Pair]>) -> Coverage {
        Coverage {
            periods,
            rows: Vec::new(),
            words: 0,
        }
    }

    /// Whether `point` is covered, if the staircase has it. The casts put a negative counter far beyond it.
    #[inline]
    fn bit(&self, point: Pair) -> Option<bool> {
        let x = point.x as usize;
        let word = self.rows.get(point.y as usize)?.get(x / WORD_BITS)?;
        Some(word >> (x % WORD_BITS) & 1 == 1)
    }

    #[inline]
    fn has(&self, point: Pair) -> bool {
        self.bit(point) == Some(true)
    }

    /// Adds a natural base.
    pub fn add(&mut self, base: Pair, ticker: &Ticker) -> Counted {
        self.extend(base, ticker)?;
        let mut pending = vec![base];
        while let Some(point) = pending.pop() {
            if !self.has(point) {
                ticker.tick(1)?;
                let x = point.x as usize;
                self.rows[point.y as usize][x / WORD_BITS] |= 1 << (x % WORD_BITS);
                let higher = self.periods.iter().map(|&period| point + period);
                pending.extend(higher.filter(|&higher| self.bit(higher) == Some(false)));
            }
        }
        Ok(())
    }

    #[inline]
    pub fn contains(&mut self, point: Pair, ticker: &Ticker) -> Counted<bool> {
        match self.bit(point) {
            Some(is_covered) => Ok(is_covered),
            None if !point.is_natural() => Ok(false),
            None => self.contains_beyond(point, ticker),
        }
    }

    fn contains_beyond(&mut self, point: Pair, ticker: &Ticker) -> Counted<bool> {
        ticker.tick(2)?;
        if self.leap(point).is_some() {
            return Ok(true);
        }
        self.extend(point, ticker)?;
        Ok(self.has(point))
    }

    /// Whether a base is covered without itself.
    pub fn has_below(&self, base: Pair) -> bool {
        self.periods.iter().any(|&period| self.has(base - period))
    }

    /// From a point that it was found to contain, down to a base. Visits the periods on the way, with their counts.
    pub fn descend(&self, mut point: Pair, mut visit: impl FnMut(Pair, i32)) -> Pair {
        if self.bit(point).is_none()
            && let Some((period, count)) = self.leap(point)
        {
            visit(period, count);
            point = point - period * count;
        }
        for &period in self.periods.iter().rev() {
            let count = longest(|count| self.has(point - period * count));
            if count > 0 {
                visit(period, count);
                point = point - period * count;
            }
        }
        point
    }

    /// A period and a count that lead from a covered point of the staircase to `point`, which is beyond it.
    fn leap(&self, point: Pair) -> Option<(Pair, i32)> {
        self.periods.iter().rev().find_map(|&period| {
            let is_beyond = |lower: Pair| lower.is_natural() && self.bit(lower).is_none();
            let count = 1 + longest(|count| is_beyond(point - period * count));
            self.has(point - period * count).then_some((period, count))
        })
    }

    /// Computes all words up to that of `point`.
    fn extend(&mut self, point: Pair, ticker: &Ticker) -> Counted {
        let width = point.x as usize / WORD_BITS + 1;
        let height = point.y as usize + 1;
        if point.size() > LARGEST_POINT || self.words > MOST_WORDS || width * height > MOST_WORDS {
            return Err(too_large());
        }
        let has_bases = !self.rows.is_empty();
        self.rows
            .resize(self.rows.len().max(height), SmallVec::new());
        let before = self.words;
        for y in self.rows.partition_point(|row| row.len() >= width)..height {
            for column in self.rows[y].len()..width {
                let word = if has_bases { self.word(y, column) } else { 0 };
                self.rows[y].push(word);
                self.words += 1;
            }
        }
        let work = (self.words - before) * (2 + self.periods.len());
        ticker.tick((work / WORDS_PER_TICK) as u64)
    }

    /// The next word of row `y`, from those below it and before it.
    fn word(&self, y: usize, column: usize) -> u64 {
        let mut word = 0;
        for period in self.periods.iter() {
            if let Some(source) = y.checked_sub(period.y as usize) {
                word |= shifted(&self.rows[source], column, period.x as usize);
            }
        }
        // A short level period also repeats within the word.
        for period in self.periods.iter().filter(|period| period.y == 0) {
            let mut shift = period.x as usize;
            while shift < WORD_BITS {
                word |= word << shift;
                shift *= 2;
            }
        }
        word
    }
}

/// Word number `column` of `row`, once its bits are `shift` places higher.
fn shifted(row: &[u64], column: usize, shift: usize) -> u64 {
    let word = |back: usize| {
        let index = column.checked_sub(shift / WORD_BITS + back);
        index
            .and_then(|index| row.get(index))
            .map_or(0, |&word| word)
    };
    let both = u128::from(word(0)) << WORD_BITS | u128::from(word(1));
    (both << (shift % WORD_BITS) >> WORD_BITS) as u64
}

/// The largest count that `holds` of. It holds of 0, and of all below one that it holds of.
fn longest(holds: impl Fn(i32) -> bool) -> i32 {
    let mut count = 0;
    let mut stride = 1;
    while stride > 0 {
        if holds(count + stride) {
            count += stride;
            stride *= 2;
        } else {
            stride /= 2;
        }
    }
    count
}
