//! Exact, certified reachability for branching vector addition systems and Petri nets.
//!
//! Every result has passed [`bvass_checker`] before it is returned, and comes with its certificate.
//!
//! ```
//! use bvass::{Answer, Options, Question};
//!
//! // A binary tree has one leaf more than it has inner nodes.
//! let model = bvass::parse("counters leaves, inner\n-> t (1, 0)\nt, t -> t (0, 1)")?;
//!
//! let solution = bvass::solve(&model, &Options::default())?;
//! let family = &solution.states[0][0];
//! assert_eq!(model.show_set(0, &family.bases[0], &family.periods), "t(1, 0) + {(1, 1)}*");
//!
//! let question = Question::Reachable("t: leaves != inner + 1".to_owned());
//! assert_eq!(bvass::ask(&model, &[question], &Options::default())?.answers, [Answer::Unreachable]);
//! # Ok::<(), bvass::Error>(())
//! ```

// docs/architecture.md has the map of these modules.
mod answer;
mod ask;
#[doc(hidden)]
pub mod audit;
mod budget;
#[doc(hidden)]
pub mod cli;
mod engine;
mod error;
#[doc(hidden)]
pub mod frontend;
mod math;
mod model;
mod options;
#[doc(hidden)]
pub mod output;
mod portfolio;
mod proof;
mod scheduler;
mod solve;
#[doc(hidden)]
pub mod soundness;
mod ticks;
mod transform;
#[doc(hidden)]
pub mod tuning;

pub use answer::{Answer, Answers, Technique};
#[doc(hidden)]
pub use ask::ask_promptly;
pub use ask::{ask, ask_from, certify_invariant};
pub use bvass_certificate::{BigInt, Limits, Linear, Model, Piece, SyntaxError, Vector};
#[doc(hidden)]
pub use engine::horn::sexpr::to_formula;
pub use error::Error;
#[doc(inline)]
pub use frontend::net;
pub use model::builder::ModelBuilder;
pub use model::goal::Question;
#[doc(hidden)]
pub use model::goal::Wanted;
pub use model::set::{Family, ReachableSet};
pub use options::{Control, Options, SetForm, Strategy};
pub use proof::derivation::{Derivation, Justification, Line, Move, Stretch};
pub use solve::{Description, Solution, describe, solve};
#[doc(hidden)]
pub use solve::{describe_promptly, recheck};

/// Reads a model in the native format, under the default [`Limits`].
pub fn parse(text: &str) -> Result<Model, Error> {
    Ok(Model::parse(text, &Limits::default())?)
}
