//! The exact reachable set, with its certificate.

use bvass_certificate::Model;

use crate::budget::Budget;
use crate::engine::Problem;
use crate::model::goal::Goal;
use crate::model::set::reachable_set;
use crate::portfolio::{self, Conclusion};
use crate::proof::check::by_witness;
use crate::{Error, Family, Options, ReachableSet, Wanted};

/// The reachable set of a model. It has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// For each state of the model, the families whose union is reachable in it.
    pub states: Vec<Vec<Family>>,
    /// The bytes of the certificate.
    pub certificate: Vec<u8>,
}

/// The reachable set of a model, with its certificate. It has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The set.
    pub set: ReachableSet,
    /// The bytes of the certificate.
    pub certificate: Vec<u8>,
    /// About how long a certificate of pieces would be, if some were found and passed over.
    pub(crate) bytes_as_pieces: Option<usize>,
}

/// Computes the reachable set of a model, as a list.
///
/// With more than two essentially unbounded counters the search may give up, with [`Error::Unbounded`].
/// A set that is found only as pieces is an error here too. [`describe`] gives those.
///
/// ```
/// let model = bvass::parse("-> t (1, 0)\nt, t -> t (0, 1)")?;
/// let solution = bvass::solve(&model, &bvass::Options::default())?;
/// let family = &solution.states[0][0];
/// assert_eq!(model.show_vector(&family.bases[0]), "(1, 0)");
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Solution, Error> {
    let Description {
        set, certificate, ..
    } = describe_promptly(model, options, Wanted::ListOnly, |result| result)?;
    match set {
        ReachableSet::Listed(states) => Ok(Solution {
            states,
            certificate,
        }),
        ReachableSet::Pieces(_) => Err(no_short_list()),
    }
}

/// Like [`solve`], and gives pieces where no list is found, or [`Options::form`] prefers them.
///
/// ```
/// use bvass::{ReachableSet, SetForm};
///
/// let model = bvass::parse("-> p (1000000000, 0)\np -> p (-1, 1)")?;
/// let description = bvass::describe(&model, &bvass::Options::default())?;
/// assert!(matches!(description.set, ReachableSet::Pieces(pieces) if pieces.len() == 1));
///
/// let model = bvass::parse("-> p (5000, 0)\np -> p (-1, 1)")?;
/// let mut options = bvass::Options::default();
/// options.form = SetForm::Shortest;
/// assert!(bvass::describe(&model, &options)?.certificate.len() < 500);
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn describe(model: &Model, options: &Options) -> Result<Description, Error> {
    describe_promptly(model, options, options.form.into(), |result| result)
}

/// [`describe`], where `then` gets the result before the searches have freed their memory.
#[doc(hidden)]
pub fn describe_promptly<R>(
    model: &Model,
    options: &Options,
    wanted: Wanted,
    then: impl FnOnce(Result<Description, Error>) -> R,
) -> R {
    let goals = [Goal::ExactSet(wanted)];
    let problem = Problem::new(model, &goals, options);
    portfolio::run(&problem, &Budget::new(options), |conclusion| {
        then(conclusion.and_then(|conclusion| description(conclusion, wanted)))
    })
}

/// The set that was found, unless there is none that the caller can use.
fn description(conclusion: Conclusion, wanted: Wanted) -> Result<Description, Error> {
    let gave_up = || Error::unsupported("no engine has found the exact set");
    let (Some(set), Some(certificate)) = (conclusion.set, conclusion.answers.certificate) else {
        return Err(conclusion.obstacle.unwrap_or_else(gave_up));
    };
    if wanted == Wanted::ListOnly && matches!(set, ReachableSet::Pieces(_)) {
        return Err(match conclusion.obstacle {
            None | Some(Error::Unsupported(_)) => no_short_list(),
            Some(obstacle) => obstacle,
        });
    }
    Ok(Description {
        set,
        certificate,
        bytes_as_pieces: conclusion.bytes_as_pieces,
    })
}

/// The set of a certificate that [`describe`] has returned. It is checked as it was then, without
/// the limits that are for other people's files.
#[doc(hidden)]
pub fn recheck(
    model: &Model,
    certificate: Vec<u8>,
    options: &Options,
) -> Result<ReachableSet, Error> {
    let monitor = options.control.monitor.clone();
    let verified = by_witness(model, &certificate, &Budget::new(options), monitor)?;
    reachable_set(model, verified.claims).ok_or(Error::NotExact)
}

fn no_short_list() -> Error {
    Error::Unsupported("the set has no short list; `describe` gives its pieces".to_owned())
}
