//! x
mod arith;
mod error;
mod exploration;
mod fold;
mod options;
mod periodic;
mod proof;
mod race;
mod solve;
pub use bvass_certificate::{BigInt, Limits, Model, Vector};
pub use error::Error;
pub use options::{Control, Options, Strategy};
pub use solve::{Family, Solution, solve};
/// Reads a model in the native format, under the default [`Limits`].
pub fn parse(text: &str) -> Result<Model, Error> {
    Ok(Model::parse(text, &Limits::default())?)
}
