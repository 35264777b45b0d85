//! The front ends: from users' files to a model and its questions, and from answers back to their terms.

pub mod invariant;
pub mod net;
mod subject;

pub use subject::Subject;
