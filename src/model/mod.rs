//! Where models come from, and the forms in which the searches take them.

pub mod builder;
pub mod flat;
pub mod fold;
pub mod net;
pub mod system;
