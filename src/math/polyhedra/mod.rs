//! Z-polyhedra: the images of a polyhedron's integer points under an affine map.
//!
//! The polyhedral engine searches with them, and `output` shows them. All that is here takes polynomial
//! time. Whether a polyhedron has an integer point is left to the caller.

mod interval;
mod polyhedron;
mod recount;
mod span;

pub use interval::Interval;
pub use polyhedron::{Offset, Polyhedron};
pub use recount::Recount;
pub use span::{Span, index};
