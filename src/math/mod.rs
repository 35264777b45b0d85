//! The explorer's own numbers, points, periodic sets and polyhedra, which the checker does not share.

pub mod forms;
mod int;
mod lattice;
mod pair;
pub mod periodic;
mod plane;
mod point;
pub mod polyhedra;
mod rays;
pub mod reduction;

pub use int::Int;
pub use lattice::Lattice;
pub use pair::Pair;
pub use plane::Plane;
pub use point::Point;
pub use rays::Rays;
