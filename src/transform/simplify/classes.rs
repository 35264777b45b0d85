//! Which counters a simplified model keeps, adds up or drops.

use bvass_certificate::{BigInt, Formula, Linear, Node, Rule, Vector};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::model::system::lowered_counters;

/// Disjoint sets of counters. Each *class* is one counter of the simplified model, and stands for their sum.
pub struct Classes {
    /// The counters of each class, in increasing order. The first is its *leader*.
    members: Vec<Vec<usize>>,
    /// For each counter, its class unless it is dropped.
    of_counter: Vec<Option<usize>>,
}

impl Classes {
    /// Each of so many counters by itself.
    pub fn identity(dimension: usize) -> Classes {
        Classes {
            members: (0..dimension).map(|counter| vec![counter]).collect(),
            of_counter: (0..dimension).map(Some).collect(),
        }
    }

    /// The fewest classes that decide `formulas`, and whether each of `rules` applies.
    ///
    /// A counter that a rule lowers stays by itself. Others are added up if every term gives them the same
    /// factor, and dropped if that factor is always 0.
    pub fn of<'a>(
        dimension: usize,
        rules: impl Iterator<Item = &'a Rule>,
        formulas: impl Iterator<Item = &'a Formula>,
    ) -> Classes {
        let mut columns = vec![Vec::new(); dimension];
        for (row, term) in formulas.flat_map(terms).enumerate() {
            for (counter, factor) in term.coefficients.entries() {
                if let Some(column) = columns.get_mut(*counter) {
                    column.push((row, factor));
                }
            }
        }
        let lowered = lowered_counters(rules);

        let mut classes = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
        for (counter, column) in columns.into_iter().enumerate() {
            let alone = lowered.contains(&counter).then_some(counter);
            if alone.is_some() || !column.is_empty() {
                classes.entry((alone, column)).or_default().push(counter);
            }
        }
        let mut members = Vec::from_iter(classes.into_values());
        if members.is_empty() {
            // A model has at least one counter.
            members.push(vec![0]);
        }
        let mut of_counter = vec![None; dimension];
        for (class, counters) in members.iter().enumerate() {
            for &counter in counters {
                of_counter[counter] = Some(class);
            }
        }
        Classes {
            members,
            of_counter,
        }
    }

    /// The counters of each class.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.members
    }

    pub fn is_identity(&self) -> bool {
        self.members.len() == self.of_counter.len()
    }

    pub fn leaders(&self) -> impl Iterator<Item = usize> {
        self.members.iter().map(|counters| counters[0])
    }

    pub fn is_leader(&self, counter: usize) -> bool {
        self.of_counter[counter].is_some_and(|class| self.members[class][0] == counter)
    }

    /// The sum of each class at `point`.
    pub fn project(&self, point: &Vector) -> Vector {
        let in_class =
            |(counter, value): &(usize, BigInt)| Some((self.of_counter[*counter]?, value.clone()));
        point.entries().iter().filter_map(in_class).collect()
    }

    /// The point that has each of `sums` in the leader of its class, and 0 elsewhere.
    pub fn embed(&self, sums: &Vector) -> Vector {
        let in_leader = |(class, sum): &(usize, BigInt)| (self.members[*class][0], sum.clone());
        sums.entries().iter().map(in_leader).collect()
    }

    /// The vector that raises `counter`, which is no leader, by 1 and changes no sum.
    pub fn free_direction(&self, counter: usize) -> Vector {
        let leader =
            self.of_counter[counter].map(|class| (self.members[class][0], BigInt::NEG_ONE));
        leader.into_iter().chain([(counter, BigInt::ONE)]).collect()
    }

    /// `formula`, which is one of those that the classes were made for, over the classes.
    pub fn project_formula(&self, formula: &Formula) -> Formula {
        let (counters, classes) = (self.of_counter.len(), self.members.len());
        rewritten(formula, classes, |variable| {
            match variable.checked_sub(counters) {
                Some(remainder) => vec![classes + remainder],
                None if self.is_leader(variable) => Vec::from_iter(self.of_counter[variable]),
                None => Vec::new(),
            }
        })
    }

    /// `formula`, which is over the classes, over the counters.
    pub fn lift_formula(&self, formula: &Formula) -> Formula {
        let counters = self.of_counter.len();
        rewritten(formula, counters, |variable| self.summands(variable))
    }

    /// The variables whose sum `variable` stands for. Those after the classes come after the counters.
    pub fn summands(&self, variable: usize) -> Vec<usize> {
        match variable.checked_sub(self.members.len()) {
            Some(further) => vec![self.of_counter.len() + further],
            None => self.members[variable].clone(),
        }
    }
}

fn terms(formula: &Formula) -> impl Iterator<Item = &Linear> {
    let dividends = formula.remainders().map(|(dividend, _)| dividend);
    formula.atoms().chain(dividends)
}

/// `term` with the sum of `summands` in place of each variable.
pub fn substituted(term: &Linear, summands: impl Fn(usize) -> Vec<usize>) -> Linear {
    let spread = |(variable, factor): &(usize, BigInt)| {
        let factor = factor.clone();
        summands(*variable)
            .into_iter()
            .map(move |summand| (summand, factor.clone()))
    };
    Linear {
        constant: term.constant.clone(),
        coefficients: term
            .coefficients
            .entries()
            .iter()
            .flat_map(spread)
            .collect(),
    }
}

/// `formula` in another `dimension`, with each term [`substituted`]. Distinct terms must stay distinct.
fn rewritten(
    formula: &Formula,
    dimension: usize,
    summands: impl Fn(usize) -> Vec<usize>,
) -> Formula {
    let mut result = Formula::new(dimension);
    for (dividend, modulus) in formula.remainders() {
        result.remainder(substituted(dividend, &summands), modulus.clone());
    }
    let atoms = Vec::from_iter(formula.atoms());
    for &node in formula.nodes() {
        match node {
            Node::Atom(atom) => result.at_least_zero(substituted(atoms[atom], &summands)),
            _ => result.push(node),
        };
    }
    result
}
