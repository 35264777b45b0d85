//! What each kind of claim means, and what it leaves to prove about invariants.

use bvass_certificate::{Claim, Invariant, Quantity, SyntaxError, Text};
use num_traits::Signed;

use crate::context::{Checked, Context, Set, ensure, entry, wide};
use crate::obligations::{Goal, Shape, Task};
use crate::steps::{Fact, reachable};
use crate::target::View;
use crate::{BigInt, Failure, Fault, Limit, LinearSet, Proved, Query, Vector};

/// The certificate's invariants, read but not yet known to be closed.
pub fn invariants<'a>(context: &Context<'a>) -> Checked<Vec<Shape<'a>>> {
    let states = context.model.states().len();
    let read = |invariant: &'a Invariant| match invariant {
        Invariant::Sets { sets, cases } => {
            let sets = sets
                .iter()
                .map(|region| context.set(region))
                .collect::<Checked<Vec<Set>>>()?;
            context.keep_bytes(24 * wide(states))?;
            let mut by_state = vec![Vec::new(); states];
            sets.iter()
                .enumerate()
                .for_each(|(number, set)| by_state[set.state].push(number));
            Ok(Shape::Sets {
                sets,
                by_state,
                cases,
            })
        }
        Invariant::Formulas(texts) => {
            ensure(texts.len() == states, || Fault::Count {
                what: "formulas",
                expected: states,
                found: texts.len(),
            })?;
            let formula = |(state, text)| {
                let query = query(context, text)?;
                context.same_state(state, query.state.unwrap_or(state))?;
                Ok(query.formula)
            };
            texts
                .iter()
                .enumerate()
                .map(formula)
                .collect::<Checked<_>>()
                .map(Shape::Formulas)
        }
        _ => Err(Fault::UnknownKind.into()),
    };
    let numbered = context.certificate.invariants.iter().enumerate();
    numbered
        .map(|(number, it)| read(it).map_err(|failure| failure.at(format!("invariant {number}"))))
        .collect()
}

/// The claims, which hold once the returned tasks do.
pub fn check<'a>(
    context: &Context<'a>,
    facts: &[Fact],
    shapes: &'a [Shape],
) -> Checked<(Vec<Proved>, Vec<Task<'a>>)> {
    ensure(!context.certificate.claims.is_empty(), || Fault::NoClaim)?;
    let closed = |(number, shape)| Task {
        name: format!("invariant {number}"),
        shape,
        goal: Goal::Closed,
    };
    let mut tasks = Vec::from_iter(shapes.iter().enumerate().map(closed));
    let mut proved = Vec::new();
    for (number, claim) in context.certificate.claims.iter().enumerate() {
        let name = format!("claim {number}");
        let (statement, rest) =
            one(context, facts, shapes, claim).map_err(|failure| failure.at(&name))?;
        proved.push(statement);
        tasks.extend(rest.map(|(shape, goal)| Task { name, shape, goal }));
    }
    Ok((proved, tasks))
}

/// A claim, and the target that an invariant must miss for it to hold.
type Reduced<'a> = (Proved, Option<(&'a Shape<'a>, Goal<'a>)>);

fn one<'a>(
    context: &Context,
    facts: &[Fact],
    shapes: &'a [Shape],
    claim: &'a Claim,
) -> Checked<Reduced<'a>> {
    let shape = |index: &usize| entry(shapes, "invariant", *index);
    let sets = |index| match shape(index)? {
        Shape::Sets { sets, .. } => Ok(sets),
        Shape::Formulas(_) => Err(Failure::from(Fault::UnknownKind)),
    };
    Ok(match claim {
        Claim::ExactSet {
            invariant,
            facts: proofs,
        } => (exact_set(context, facts, sets(invariant)?, proofs)?, None),
        Claim::Reachable { query: text, fact } => {
            let (query, set) = (query(context, text)?, reachable(facts, *fact)?);
            let point = Set {
                periods: [].into(),
                ..set.clone()
            };
            context.same_state(query.state.unwrap_or(set.state), set.state)?;
            let meets = View::new(context, &query.formula, &point)?.truth()? == Some(true);
            ensure(meets, || Fault::MissesClaim(context.show(&point)))?;
            context.keep(&point.base)?;
            let example = Some((point.state, point.base));
            (
                Proved::Answer {
                    text: text.0.clone(),
                    query: query.into(),
                    reachable: true,
                    example,
                },
                None,
            )
        }
        Claim::Unreachable {
            query: text,
            invariant,
            cases,
        } => {
            let query = query(context, text)?;
            let rest = (shape(invariant)?, Goal::Misses(query.clone().into(), cases));
            (
                Proved::Answer {
                    text: text.0.clone(),
                    query: query.into(),
                    reachable: false,
                    example: None,
                },
                Some(rest),
            )
        }
        Claim::Maximum {
            quantity: text,
            value,
            fact,
            invariant,
            cases,
        } => {
            let (quantity, set) = quantity(context, text, facts, *fact)?;
            let attained =
                &quantity.term.constant + slope(context, &quantity, &set.base)? == *value;
            ensure(attained, || {
                Fault::MissesClaim(context.model.show_configuration(set.state, &set.base))
            })?;
            let rest = (
                shape(invariant)?,
                Goal::Misses(quantity.above(value, context.model).into(), cases),
            );
            (
                Proved::Maximum {
                    text: text.0.clone(),
                    quantity,
                    value: Some(value.clone()),
                },
                Some(rest),
            )
        }
        Claim::Unbounded {
            quantity: text,
            fact,
        } => {
            let (quantity, set) = quantity(context, text, facts, *fact)?;
            grows(context, set, |period| {
                Ok(slope(context, &quantity, period)?.is_positive())
            })?;
            (
                Proved::Maximum {
                    text: text.0.clone(),
                    quantity,
                    value: None,
                },
                None,
            )
        }
        Claim::Finite { invariant } => {
            context.spend(wide(sets(invariant)?.len()))?;
            ensure(
                sets(invariant)?.iter().all(|set| set.periods.is_empty()),
                || Fault::NotFinite,
            )?;
            (Proved::Finite(true), None)
        }
        Claim::Infinite { fact } => {
            grows(context, reachable(facts, *fact)?, |period| {
                Ok(!period.entries().is_empty())
            })?;
            (Proved::Finite(false), None)
        }
        _ => return Err(Fault::UnknownKind.into()),
    })
}

/// Each set of the invariant is one that a step proves reachable.
fn exact_set(context: &Context, facts: &[Fact], sets: &[Set], proofs: &[usize]) -> Checked<Proved> {
    ensure(sets.len() == proofs.len(), || Fault::Count {
        what: "facts",
        expected: sets.len(),
        found: proofs.len(),
    })?;
    let mut listed = Vec::new();
    for (number, (set, &proof)) in sets.iter().zip(proofs).enumerate() {
        ensure(set == reachable(facts, proof)?, || {
            Fault::NotReached(number)
        })?;
        let periods = set
            .periods
            .iter()
            .map(|&period| context.period(period))
            .collect::<Checked<Vec<_>>>()?;
        periods
            .iter()
            .chain([&&set.base])
            .try_for_each(|vector| context.keep(vector))?;
        let periods = periods.into_iter().cloned().collect();
        listed.push(LinearSet {
            state: set.state,
            base: set.base.clone(),
            periods,
        });
    }
    Ok(Proved::ExactSet(listed))
}

fn grows(context: &Context, set: &Set, by: impl Fn(&Vector) -> Checked<bool>) -> Checked {
    context.spend(wide(set.periods.len()))?;
    for &period in set.periods.iter() {
        if by(context.period(period)?)? {
            return Ok(());
        }
    }
    Err(Fault::NoGrowth.into())
}

/// How much the quantity changes along `vector`.
fn slope(context: &Context, quantity: &Quantity, vector: &Vector) -> Checked<BigInt> {
    context.spend(
        crate::context::words(vector).saturating_mul(quantity.term.bits().div_ceil(64).max(1)),
    )?;
    Ok(vector
        .entries()
        .iter()
        .map(|(counter, value)| quantity.term.coefficients.get(*counter) * value)
        .sum())
}

fn query(context: &Context, text: &Text) -> Checked<Query> {
    let query =
        Query::parse(&text.0, context.model, &context.options.limits).map_err(unreadable)?;
    // A short text can stand for a long formula: `p()` has two atoms for each counter.
    query.formula.atoms().try_for_each(|atom| {
        context
            .keep_bytes(256)
            .and(context.keep(&atom.coefficients))
    })?;
    Ok(query)
}

/// A quantity, and a reachable set in its state.
fn quantity<'a>(
    context: &Context,
    text: &Text,
    facts: &'a [Fact],
    fact: usize,
) -> Checked<(Quantity, &'a Set)> {
    let quantity =
        Quantity::parse(&text.0, context.model, &context.options.limits).map_err(unreadable)?;
    context.keep(&quantity.term.coefficients)?;
    let set = reachable(facts, fact)?;
    context.same_state(quantity.state.unwrap_or(set.state), set.state)?;
    Ok((quantity, set))
}

fn unreadable(error: SyntaxError) -> Failure {
    if error.past_limit {
        Limit::Input(format!("a query is {}", error.cause)).into()
    } else {
        Fault::Syntax(error).into()
    }
}
