//! The two sides of a cone in the plane.

/// Something for each extremal ray of a cone of natural vectors. On a line the two are the same.
#[derive(Clone, Copy)]
pub struct Rays<T> {
    pub flattest: T,
    pub steepest: T,
}

impl<T: PartialEq> Rays<T> {
    /// Whether `value` is one of the two.
    pub fn has(&self, value: &T) -> bool {
        self.flattest == *value || self.steepest == *value
    }
}
