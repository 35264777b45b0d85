//! The model as the engines see it, and the goals that they work on.

pub mod bound;
pub mod builder;
pub mod evaluate;
pub mod goal;
pub mod set;
pub mod show;
pub mod summand;
pub mod system;
