//! The values that some constraints leave for one variable.

use crate::math::Int;
use crate::math::forms::{Form, dot};

/// The integers between two ends, of which either may be missing.
#[derive(Clone, Debug, Default)]
pub struct Interval {
    pub least: Option<Int>,
    pub most: Option<Int>,
}

impl Interval {
    /// What `rows` allow for the variable that follows `earlier`, which are 1 and then the values of
    /// those before it. Later variables count as 0, and rows that do not mention it are ignored.
    pub fn after(earlier: &[Int], rows: &[Form]) -> Interval {
        let mut interval = Interval::default();
        for row in rows {
            if let Some(factor) = row.get(earlier.len()) {
                interval.restrict(factor, &dot(row, earlier));
            }
        }
        interval
    }

    /// What `rows` allow for their first variable.
    pub fn of_first(rows: &[Form]) -> Interval {
        Interval::after(&[Int::ONE], rows)
    }

    /// Keeps the `n` with `factor * n + constant >= 0`. A factor of 0 changes nothing.
    pub fn restrict(&mut self, factor: &Int, constant: &Int) {
        if factor.is_positive() {
            let bound = -&constant.div_floor(factor);
            self.least = self.least.take().max(Some(bound));
        } else if factor.is_negative() {
            let bound = constant.div_floor(&-factor);
            self.most = self.most.take().into_iter().chain([bound]).min();
        }
    }

    /// The least interval that holds both.
    pub fn hull(self, other: Interval) -> Interval {
        Interval {
            least: self.least.min(other.least),
            most: self.most.zip(other.most).map(|(a, b)| a.max(b)),
        }
    }

    /// How many integers there are, if finitely many.
    pub fn size(&self) -> Option<Int> {
        let size = self.most.as_ref()? - self.least.as_ref()? + Int::ONE;
        Some(size.max(Int::ZERO))
    }

    pub fn is_empty(&self) -> bool {
        self.size().is_some_and(|size| size.is_zero())
    }

    /// Each of the integers, from an end if there is one. Without one they alternate around 0.
    pub fn values(&self) -> impl Iterator<Item = Int> {
        let size = self.size();
        let is_inside = move |step: &i64| size.as_ref().is_none_or(|size| Int::from(*step) < *size);
        let value = |step: i64| match (&self.least, &self.most) {
            (Some(least), _) => least + &step.into(),
            (None, Some(most)) => most - &step.into(),
            (None, None) if step % 2 == 0 => Int::from(step / 2),
            (None, None) => Int::from(-1 - step / 2),
        };
        (0..).take_while(is_inside).map(value)
    }
}
