//! The two ways in which cycles become periods.

#[derive(Clone, Copy, PartialEq)]
pub enum Policy {
    /// Take every period that simple cycles give. This makes few sets, but there can be too many kinds of them.
    Rich,
    /// Take periods only along the rays of the component's cone. This makes many sets of very few kinds.
    Lean,
}
