//! The limits that a C caller sets.

use std::time::Duration;

use bvass_checker::{Closure, Options};

/// `bvass_limits` of the header. A field that is 0 has its default.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct CLimits {
    timeout_ms: u64,
    file_bytes: u64,
    nesting: u64,
    integer_bits: u64,
    rule_inputs: u64,
    work: u64,
    fact_bytes: u64,
}

impl CLimits {
    /// The settings of a check by witnesses within these limits.
    pub(crate) fn options(&self) -> Options {
        let count = |value: u64| usize::try_from(value).unwrap_or(usize::MAX);
        let mut options = Options::default();
        options.closure = Closure::Witness;
        set(&mut options.timeout, Duration::from_millis(self.timeout_ms));
        let limits = &mut options.limits;
        set(&mut limits.file_bytes, self.file_bytes);
        set(&mut limits.nesting, count(self.nesting));
        set(&mut limits.integer_bits, self.integer_bits);
        set(&mut limits.rule_inputs, count(self.rule_inputs));
        set(&mut limits.work, self.work);
        set(&mut limits.fact_bytes, self.fact_bytes);
        options
    }
}

/// Sets `limit` unless `value` is zero.
fn set<T: Default + PartialEq>(limit: &mut T, value: T) {
    if value != T::default() {
        *limit = value;
    }
}
