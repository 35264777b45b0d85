//! Counters that no rule lowers and the target bounds. Beyond such a ceiling nothing needs to be explored.

use bvass_certificate::{BigInt, Case, Invariant, Model, Node, Query, Reason, Region, Vector};
use indexmap::IndexMap;
use num_integer::Integer;
use num_traits::Signed;

use crate::model::system::{choices, lowered_counters};
use crate::proof::builder::{Builder, push};
use crate::ticks::{Counted, Ticker};

/// The least value of a counter at which the target is out of reach for good.
#[derive(Clone)]
struct Ceiling {
    counter: usize,
    value: BigInt,
}

/// The ceilings of one target.
#[derive(Clone)]
pub struct Ceilings {
    list: Vec<Ceiling>,
}

/// The periods that raise and lower one counter by 1.
struct Unit {
    up: usize,
    /// It is `up` again for a counter with a ceiling, which nothing lowers.
    down: usize,
}

impl Ceilings {
    /// One for each conjunct of `query` that is an upper bound on a single counter that no rule lowers.
    pub fn of(model: &Model, query: &Query) -> Ceilings {
        let lowered = lowered_counters(model.rules());
        let nodes = query.formula.nodes();
        let atoms = Vec::from_iter(query.formula.atoms());
        let mut list = Vec::new();
        let mut conjuncts = vec![nodes.len() - 1];
        while let Some(node) = conjuncts.pop() {
            match nodes[node] {
                Node::And(a, b) => conjuncts.extend([a, b]),
                Node::Atom(atom) => {
                    if let [(counter, factor)] = atoms[atom].coefficients.entries()
                        && factor.is_negative()
                        && *counter < model.counters().len()
                        && !lowered.contains(counter)
                    {
                        let most = atoms[atom].constant.div_floor(&-factor);
                        list.push(Ceiling {
                            counter: *counter,
                            value: (most + BigInt::ONE).max(BigInt::ZERO),
                        });
                    }
                }
                _ => {}
            }
        }
        Ceilings { list }
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    /// The number of a ceiling that `point` has reached.
    pub fn reached(&self, point: &Vector) -> Option<usize> {
        self.list
            .iter()
            .position(|ceiling| *point.get(ceiling.counter) >= ceiling.value)
    }

    /// Writes the invariant of `points`, all that is reachable below the ceilings, and everything from a ceiling up.
    pub fn write(
        &self,
        model: &Model,
        points: &[(usize, Vector)],
        builder: &mut Builder,
        ticker: &Ticker,
    ) -> Counted<usize> {
        let units = self.units(model, builder);
        let all = builder.period_set(units.iter().flat_map(|unit| [unit.up, unit.down]));
        let none = builder.period_set([]);
        let mut sets = Vec::new();
        for state in 0..model.states().len() {
            for ceiling in &self.list {
                let base = vec![(ceiling.counter, ceiling.value.clone())].into();
                sets.push(Region {
                    state,
                    base,
                    periods: all,
                });
            }
        }
        for (state, base) in points {
            sets.push(Region {
                state: *state,
                base: base.clone(),
                periods: none,
            });
        }
        let mut by_state = vec![Vec::new(); model.states().len()];
        for (number, set) in sets.iter().enumerate() {
            by_state[set.state].push(number);
        }

        // An image below the ceilings is one of the points, or blocked. Each other one needs a case.
        let mut reasons = IndexMap::new();
        for rule in model.rules() {
            let lists = Vec::from_iter(rule.inputs.iter().map(|&state| &by_state[state][..]));
            choices(&lists, |inputs| {
                let mut image = Region {
                    state: rule.output,
                    base: rule.displacement.clone(),
                    periods: none,
                };
                for &input in inputs {
                    image.base = image.base.plus(&sets[input].base);
                    if sets[input].periods == all {
                        image.periods = all;
                    }
                }
                if let Some(ceiling) = self.reached(&image.base) {
                    let of = rule.output * self.list.len() + ceiling;
                    let offset = difference_in_units(&image.base, &sets[of].base, &units);
                    reasons.insert(image, Reason::Inside { of, offset });
                }
                ticker.tick(16)
            })?;
        }
        let cases = reasons
            .into_iter()
            .map(|(region, reason)| Case { region, reason })
            .collect();
        let invariant = Invariant::Sets { sets, cases };
        Ok(push(&mut builder.certificate.invariants, invariant))
    }

    /// For each counter. Periods in both directions let one case take in an image with negative counters.
    fn units(&self, model: &Model, builder: &mut Builder) -> Vec<Unit> {
        let mut units = Vec::new();
        for counter in 0..model.counters().len() {
            let mut period = |change: BigInt| builder.period(vec![(counter, change)].into());
            let has_ceiling = self.list.iter().any(|ceiling| ceiling.counter == counter);
            let up = period(BigInt::ONE);
            let down = if has_ceiling {
                up
            } else {
                period(BigInt::NEG_ONE)
            };
            units.push(Unit { up, down });
        }
        units
    }
}

/// `point - base`, as a combination of `units`.
fn difference_in_units(point: &Vector, base: &Vector, units: &[Unit]) -> Vector {
    let difference = point.plus(&base.times(&BigInt::NEG_ONE));
    let count = |(counter, change): &(usize, BigInt)| {
        let Unit { up, down } = units[*counter];
        (if change.is_negative() { down } else { up }, change.abs())
    };
    difference.entries().iter().map(count).collect()
}
