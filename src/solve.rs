//! The exact reachable set, with its certificate.

use std::time::Duration;

use bvass_certificate::{Certificate, Claim, Model, Vector};
use bvass_checker::{Closure, Failure, Limit, Proved, Verified};
use indexmap::IndexMap;

use crate::budget::Budget;
use crate::meter::{Counted, Meter};
use crate::model::fold::fold;
use crate::proof::builder::Builder;
use crate::search::exploration::Exploration;
use crate::search::exploration::lift::Lifter;
use crate::search::race::{Lane, Post, race};
use crate::{Error, Options, Strategy, Technique};

/// Every base plus any sum of the periods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Family {
    /// The bases, in increasing order.
    pub bases: Vec<Vector>,
    /// The periods, in increasing order.
    pub periods: Vec<Vector>,
}

/// The reachable set of a model. It has passed the checker.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// For each state of the model, the families whose union is reachable in it.
    pub states: Vec<Vec<Family>>,
    /// The bytes of the certificate.
    pub certificate: Vec<u8>,
}

/// Computes the reachable set of a model with at most two essentially unbounded counters.
///
/// ```
/// let model = bvass::parse("-> t (1, 0)\nt, t -> t (0, 1)")?;
/// let solution = bvass::solve(&model, &bvass::Options::default())?;
/// let family = &solution.states[0][0];
/// assert_eq!(model.show_vector(&family.bases[0]), "(1, 0)");
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn solve(model: &Model, options: &Options) -> Result<Solution, Error> {
    let budget = Budget::new(options);
    let search = |strategy, meter: &Meter, post: Post<Certificate>| {
        exact_set(model, strategy, meter).map(|it| post(0, it))
    };
    let certificate = race(&budget, 1, exact_lanes(options.strategy, &search))
        .only()?
        .encode();
    let verified = self_check(
        model,
        &certificate,
        Closure::Witness,
        budget.time_left(),
        options,
    )?;
    Ok(Solution {
        states: families(model, verified.claims).unwrap_or_default(),
        certificate,
    })
}

/// The lanes that explore exactly. `auto` is not known to terminate, so `pruned` gets a fixed share beside it.
pub(crate) fn exact_lanes<'a, T>(
    strategy: Strategy,
    search: &'a (impl Fn(Strategy, &Meter, Post<T>) -> Counted + Sync),
) -> Vec<Lane<'a, T>> {
    let lane = |strategy, start, weight| {
        Lane::new(Technique::Exploration, start, weight, move |meter, post| {
            search(strategy, meter, post)
        })
    };
    let mut lanes = vec![lane(strategy, 0, 1)];
    lanes.extend((strategy == Strategy::Auto).then(|| lane(Strategy::Pruned, 1_000_000, 16)));
    lanes
}

fn exact_set(model: &Model, strategy: Strategy, meter: &Meter) -> Counted<Certificate> {
    let (system, lifting) = fold(model, meter)?;
    let (mut exploration, mut builder) = (Exploration::new(&system, meter), Builder::new(model));
    if let Some(fixpoint) = exploration.run(strategy, &[], &mut |_, _| Ok(false))? {
        let mut lifter = Lifter::new(&lifting);
        let invariant = lifter.invariant(&mut exploration, &mut builder, &fixpoint)?;
        let facts = fixpoint
            .nodes
            .iter()
            .map(|&node| lifter.fact(&mut exploration, &mut builder, node));
        let facts = facts.collect::<Counted<_>>()?;
        builder
            .certificate
            .claims
            .push(Claim::ExactSet { invariant, facts });
    }
    Ok(builder.certificate)
}

/// Runs the checker on our own result. Its limits are for other people's files, and do not apply.
pub(crate) fn self_check(
    model: &Model,
    certificate: &[u8],
    closure: Closure,
    timeout: Duration,
    options: &Options,
) -> Result<Verified, Error> {
    let mut check = bvass_checker::Options::default();
    (check.closure, check.timeout, check.monitor) =
        (closure, timeout, options.control.monitor.clone());
    let limits = &mut check.limits;
    (
        limits.work,
        limits.fact_bytes,
        limits.integer_bits,
        limits.nesting,
    ) = (u64::MAX, u64::MAX, u64::MAX, usize::MAX);
    bvass_checker::verify(model, certificate, &check)
        .map_err(|failure| stopped(failure, Error::SelfCheck))
}

/// A failed check as an error, where running out of time or being cancelled is not the certificate's fault.
pub(crate) fn stopped(failure: Failure, otherwise: fn(Failure) -> Error) -> Error {
    match failure {
        Failure::Inconclusive(Limit::Cancelled) => Error::Cancelled,
        Failure::Inconclusive(Limit::Time | Limit::SolverTime) => Error::Time,
        _ => otherwise(failure),
    }
}

/// The sets of the exact-set claim among `claims`, grouped by state and periods.
pub(crate) fn families(model: &Model, claims: Vec<Proved>) -> Option<Vec<Vec<Family>>> {
    let sets = claims.into_iter().find_map(|claim| {
        if let Proved::ExactSet(sets) = claim {
            Some(sets)
        } else {
            None
        }
    })?;
    Some(grouped(
        model,
        sets.into_iter()
            .map(|set| (set.state, set.base, set.periods)),
    ))
}

/// Linear sets, each a state, a base and periods, as families for each state.
pub(crate) fn grouped(
    model: &Model,
    sets: impl Iterator<Item = (usize, Vector, Vec<Vector>)>,
) -> Vec<Vec<Family>> {
    let mut groups: IndexMap<(usize, Vec<Vector>), Vec<Vector>, rustc_hash::FxBuildHasher> =
        IndexMap::default();
    sets.for_each(|(state, base, periods)| groups.entry((state, periods)).or_default().push(base));
    let mut states = vec![Vec::new(); model.states().len()];
    for ((state, mut periods), mut bases) in groups {
        bases.sort_by(lexicographic);
        periods.sort_by(lexicographic);
        states[state].push(Family { bases, periods });
    }
    states
        .iter_mut()
        .for_each(|families| families.sort_by(|a, b| lexicographic(&a.bases[0], &b.bases[0])));
    states
}

/// The order of natural vectors by their first counter, then their second, and so on.
fn lexicographic(a: &Vector, b: &Vector) -> std::cmp::Ordering {
    let [a, b] = [a, b].map(|vector| {
        vector
            .entries()
            .iter()
            .map(|(counter, value)| (std::cmp::Reverse(counter), value))
    });
    a.cmp(b)
}
