//! Counters that no rule lowers and the target bounds. Beyond such a ceiling nothing needs to be explored.

use bvass_certificate::{BigInt, Case, Invariant, Model, Node, Query, Reason, Region, Vector};
use num_integer::Integer;
use num_traits::Signed;

use crate::meter::{Counted, Meter};
use crate::model::system::choices;
use crate::proof::builder::{Builder, push};

/// For some counters, the least value at which the target is out of reach for good.
#[derive(Clone)]
pub struct Ceilings(Vec<(usize, BigInt)>);

impl Ceilings {
    pub fn of(model: &Model, query: &Query) -> Ceilings {
        let mut lowered = vec![false; model.counters().len()];
        let changes = model
            .rules()
            .iter()
            .flat_map(|rule| rule.displacement.entries());
        changes
            .filter(|change| change.1.is_negative())
            .for_each(|change| lowered[change.0] = true);
        let (nodes, atoms) = (query.formula.nodes(), Vec::from_iter(query.formula.atoms()));
        let (mut ceilings, mut pending) = (Vec::new(), vec![nodes.len() - 1]);
        while let Some(node) = pending.pop() {
            match nodes[node] {
                Node::And(a, b) => pending.extend([a, b]),
                Node::Atom(atom) => {
                    if let [(counter, factor)] = atoms[atom].coefficients.entries()
                        && factor.is_negative()
                        && lowered.get(*counter) == Some(&false)
                    {
                        ceilings.push((
                            *counter,
                            (atoms[atom].constant.div_floor(&-factor) + BigInt::ONE)
                                .max(BigInt::ZERO),
                        ));
                    }
                }
                _ => {}
            }
        }
        Ceilings(ceilings)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of a ceiling that `point` has reached.
    pub fn reached(&self, point: &Vector) -> Option<usize> {
        self.0
            .iter()
            .position(|(counter, ceiling)| point.get(*counter) >= ceiling)
    }

    /// Writes the invariant of `points`, all that is reachable below the ceilings, and everything from a ceiling up.
    pub fn write(
        &self,
        model: &Model,
        points: &[(usize, Vector)],
        builder: &mut Builder,
        meter: &Meter,
    ) -> Counted<usize> {
        let mut unit =
            |counter: usize, sign: i8| builder.period(vec![(counter, sign.into())].into());
        let capped = |counter: usize| self.0.iter().any(|ceiling| ceiling.0 == counter);
        // Periods in both directions let one case take in an image with negative counters.
        let units = Vec::from_iter(
            (0..model.counters().len())
                .map(|i| [unit(i, 1), unit(i, if capped(i) { 1 } else { -1 })]),
        );
        let (all, none) = (builder.period_set(units.concat()), builder.period_set([]));
        let above = |state| {
            self.0.iter().map(move |ceiling| Region {
                state,
                base: vec![ceiling.clone()].into(),
                periods: all,
            })
        };
        let below = points.iter().map(|(state, base)| Region {
            state: *state,
            base: base.clone(),
            periods: none,
        });
        let sets = Vec::from_iter((0..model.states().len()).flat_map(above).chain(below));
        let mut by_state = vec![Vec::new(); model.states().len()];
        sets.iter()
            .enumerate()
            .for_each(|(number, set)| by_state[set.state].push(number));

        let mut cases = indexmap::IndexMap::new();
        for rule in model.rules() {
            choices(
                &Vec::from_iter(rule.inputs.iter().map(|&state| &by_state[state][..])),
                |inputs| {
                    let base = inputs
                        .iter()
                        .fold(rule.displacement.clone(), |sum, &input| {
                            sum.plus(&sets[input].base)
                        });
                    if let Some(ceiling) = self.reached(&base) {
                        let of = rule.output * self.0.len() + ceiling;
                        let rest = base.plus(&sets[of].base.times(&BigInt::NEG_ONE));
                        let offset = rest
                            .entries()
                            .iter()
                            .map(|(i, value)| {
                                (units[*i][usize::from(value.is_negative())], value.abs())
                            })
                            .collect();
                        let periods = if inputs.iter().any(|&input| sets[input].periods == all) {
                            all
                        } else {
                            none
                        };
                        cases.insert(
                            Region {
                                state: rule.output,
                                base,
                                periods,
                            },
                            Reason::Inside { of, offset },
                        );
                    }
                    meter.tick(16)
                },
            )?;
        }
        let cases = cases
            .into_iter()
            .map(|(region, reason)| Case { region, reason })
            .collect();
        Ok(push(
            &mut builder.certificate.invariants,
            Invariant::Sets { sets, cases },
        ))
    }
}
