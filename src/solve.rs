//! The exact reachable set, with its certificate.

use std::sync::{Arc, OnceLock};

use bvass_certificate::Model;
use bvass_checker::Monitor;

use crate::budget::Budget;
use crate::engine::{exact, net, polyhedral};
use crate::model::set::reachable_set;
use crate::proof::check::{by_witness, supervised};
use crate::scheduler::race;
use crate::{Error, Family, Options, ReachableSet, Strategy, Wanted};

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
}

/// Computes the reachable set of a model with at most two essentially unbounded counters.
///
/// A set that is too large to list is an error here. [`describe`] gives its pieces.
///
/// ```
/// let model = bvass::parse("-> t (1, 0)\nt, t -> t (0, 1)")?;
/// let solution = bvass::solve(&model, &bvass::Options::default())?;
/// let family = &solution.states[0][0];
/// assert_eq!(model.show_vector(&family.bases[0]), "(1, 0)");
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Solution, Error> {
    let Description { set, certificate } =
        describe_promptly(model, options, Wanted::ListOnly, |result| result)?;
    match set {
        ReachableSet::Listed(states) => Ok(Solution {
            states,
            certificate,
        }),
        ReachableSet::Pieces(_) => Err(no_short_list()),
    }
}

/// Like [`solve`], and gives pieces where the set is too large to list.
///
/// ```
/// use bvass::ReachableSet;
///
/// let model = bvass::parse("-> p (1000000000, 0)\np -> p (-1, 1)")?;
/// let description = bvass::describe(&model, &bvass::Options::default())?;
/// assert!(matches!(description.set, ReachableSet::Pieces(pieces) if pieces.len() == 1));
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn describe(model: &Model, options: &Options) -> Result<Description, Error> {
    describe_promptly(model, options, Wanted::ListIfPossible, |result| result)
}

/// [`describe`], where `then` gets the result before the searches have freed their memory.
#[doc(hidden)]
pub fn describe_promptly<R>(
    model: &Model,
    options: &Options,
    wanted: Wanted,
    then: impl FnOnce(Result<Description, Error>) -> R,
) -> R {
    let budget = &Budget::new(options);
    // Pieces are checked at once, so that they are there if a limit strikes while a long list is.
    let in_reserve = &OnceLock::new();
    let mut lanes = exact::lanes(
        model,
        options,
        exact::HeadStart::LONG,
        |method, ticker, board| {
            if method != exact::Method::Alone(Strategy::Pieces) {
                return exact::exact_set(model, method, ticker, board);
            }
            let Some(offer) = polyhedral::exact_set(model, wanted, options, ticker)? else {
                return Ok(());
            };
            if offer.patience > 0 {
                let check = |monitor| checked(model, offer.certificate.encode(), budget, monitor);
                let description = supervised(check, || budget.check(), Result::flatten)?;
                in_reserve.get_or_init(|| description);
            }
            board.give_way(offer.patience);
            board.post(0, offer.certificate);
            Ok(())
        },
    );
    lanes.extend(net::exact_lane(model, options));
    race(budget, 1, lanes, |finish| {
        let (_, list_failure) = finish.lanes[0].clone();
        let found = match finish.only() {
            Ok(found) => found,
            Err(error) => return then(Err(error)),
        };
        let check = |monitor| {
            let certificate = found.encode();
            drop(found);
            match in_reserve.get() {
                Some(reserve) if reserve.certificate == certificate => Ok(reserve.clone()),
                _ => checked(model, certificate, budget, monitor),
            }
        };
        let conclude = |result: Result<Result<Description, Error>, Error>| {
            let result = or_reserve(result.flatten(), in_reserve.get());
            then(result.and_then(|description| as_wanted(description, wanted, list_failure)))
        };
        supervised(check, || budget.check_grace(), conclude)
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
    let description = checked(model, certificate, &Budget::new(options), monitor)?;
    Ok(description.set)
}

/// `result`, or `reserve` if a limit has struck.
fn or_reserve(
    result: Result<Description, Error>,
    reserve: Option<&Description>,
) -> Result<Description, Error> {
    match (result, reserve) {
        (Err(Error::Time | Error::Memory), Some(reserve)) => Ok(reserve.clone()),
        (result, _) => result,
    }
}

/// `description`, unless the caller cannot use it. `list_failure` says why there is no list.
fn as_wanted(
    description: Description,
    wanted: Wanted,
    list_failure: Option<Error>,
) -> Result<Description, Error> {
    match description.set {
        ReachableSet::Pieces(_) if wanted == Wanted::ListOnly => {
            Err(list_failure.unwrap_or_else(no_short_list))
        }
        _ => Ok(description),
    }
}

fn no_short_list() -> Error {
    Error::Unsupported("the set has no short list; `describe` gives its pieces".to_owned())
}

/// What one of our own certificates proves.
fn checked(
    model: &Model,
    certificate: Vec<u8>,
    budget: &Budget,
    monitor: Arc<Monitor>,
) -> Result<Description, Error> {
    let verified = by_witness(model, &certificate, budget, monitor)?;
    let set = reachable_set(model, verified.claims).ok_or(Error::NotExact)?;
    Ok(Description { set, certificate })
}
