//! The model as the engines see it, and the goals that they work on.

pub mod builder;
pub mod goal;
pub mod set;
pub mod system;
pub mod truth;
