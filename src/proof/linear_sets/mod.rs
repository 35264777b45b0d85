//! Whether a linear set meets a target, with the cases of certificate format 1 where it does not.

mod disjoint;
mod point;
mod space;

pub use disjoint::{Cases, Intersector};
pub use space::{Space, Verdict};
