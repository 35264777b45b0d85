//! Transformations of a model into the forms that engines take, each with the lifting of its proofs.

pub mod flat;
pub mod fold;
pub mod horn;
pub mod reduce;
pub mod simplify;
pub mod split;
