//! The explorer's own numbers, which the checker does not share.

mod int;
mod lattice;
mod point;

pub use int::Int;
pub use lattice::Lattice;
pub use point::Point;
