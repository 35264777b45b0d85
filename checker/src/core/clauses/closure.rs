//! Each rule keeps an invariant of clauses.
//!
//! Let `s` be the sum of the points of a rule's inputs. The point of its output is `s + change`, so each term
//! moves by a constant. A clause that holds at `s` still holds unless a term moves against one of its bounds.

use bvass_certificate::{Bound, Hints, Rule};
use foldhash::HashMap;
use num_traits::{Signed, Zero};

use super::propagation::{Exact, Floor, Ranges};
use super::{ReadClauses, kept, lemmas, product};
use crate::core::argued::rule_name;
use crate::core::context::{Checked, Context, LIST_BYTES, WORD_BYTES, ensure, same_count, wide};
use crate::{BigInt, Fault, Vector};

/// Where each variable and each term occurs in the clauses.
pub struct Occurrences<'a> {
    context: &'a Context<'a>,
    invariant: &'a ReadClauses<'a>,
    /// For each variable, the terms of clauses that have it, with its factor.
    columns: HashMap<usize, Vec<(usize, &'a BigInt)>>,
    /// For each term.
    users: Vec<Users>,
    /// The clauses that need not hold at a sum of points at which they hold.
    not_additive: Vec<usize>,
}

/// The clauses that have a bound on one term.
#[derive(Clone, Default)]
struct Users {
    of_lower_bounds: Vec<usize>,
    of_upper_bounds: Vec<usize>,
}

/// What one rule does to the terms.
pub struct Effect {
    /// What is known of the sum of its inputs' points.
    pub floor: Floor,
    /// How far each term of a clause moves. One that is missing stays.
    pub moves: HashMap<usize, BigInt>,
    /// The clauses that need a witness, in increasing order.
    pub at_risk: Vec<usize>,
}

/// The lemmas follow from the clauses, and no rule leads out of those.
pub fn closed(context: &Context, invariant: &ReadClauses) -> Checked {
    lemmas::follow(context, invariant)?;
    let rules = context.model.rules();
    let closure = &invariant.written.closure;
    same_count("lists of witnesses", rules.len(), closure.len())?;
    context.briefly(|| {
        let occurrences = Occurrences::of(context, invariant)?;
        for (number, (rule, witnesses)) in rules.iter().zip(closure).enumerate() {
            let checked = context.briefly(|| occurrences.keeps(rule, witnesses));
            checked.map_err(|failure| failure.at(rule_name(context, number, rule)))?;
        }
        Ok(())
    })
}

/// Whether `clause` holds at a sum of any number of points at which it holds: it only compares a term with 0.
pub fn is_additive(clause: &[Bound]) -> bool {
    matches!(clause, [bound] if bound.value.is_zero())
}

impl<'a> Occurrences<'a> {
    pub fn of(context: &'a Context<'a>, invariant: &'a ReadClauses<'a>) -> Checked<Self> {
        context.keep_bytes(2 * LIST_BYTES * wide(invariant.terms.len()))?;
        let mut users = vec![Users::default(); invariant.terms.len()];
        let mut columns: HashMap<usize, Vec<_>> = HashMap::default();
        let mut not_additive = Vec::new();
        for (number, clause) in invariant.written.clauses.iter().enumerate() {
            context.keep_bytes(WORD_BYTES * wide(1 + clause.len()))?;
            for bound in clause {
                let users = &mut users[bound.term];
                if users.of_lower_bounds.is_empty() && users.of_upper_bounds.is_empty() {
                    let factors = invariant.terms[bound.term].factors;
                    context.keep(factors)?;
                    for (variable, factor) in factors.entries() {
                        let column = columns.entry(*variable).or_default();
                        column.push((bound.term, factor));
                    }
                }
                if bound.is_upper {
                    users.of_upper_bounds.push(number);
                } else {
                    users.of_lower_bounds.push(number);
                }
            }
            if !is_additive(clause) {
                not_additive.push(number);
            }
        }
        Ok(Occurrences {
            context,
            invariant,
            columns,
            users,
            not_additive,
        })
    }

    /// Each clause at risk holds at the output, by unit propagation at the sum of the inputs.
    fn keeps(&self, rule: &Rule, witnesses: &[Hints]) -> Checked {
        let context = self.context;
        let Effect {
            floor,
            moves,
            at_risk,
        } = self.effect(rule)?;
        same_count("witnesses", at_risk.len(), witnesses.len())?;
        let hinted = |hint: usize| {
            let clause = self.invariant.get(hint);
            let clause = clause.ok_or(Fault::Missing("clause", hint))?;
            let holds_at_sum = rule.inputs.len() == 1 || is_additive(clause);
            ensure(holds_at_sum, || Fault::NotAdditive(hint))?;
            Ok(clause)
        };
        let stays = BigInt::ZERO;
        let before_the_move = |bound: &Bound| {
            let distance = moves.get(&bound.term).unwrap_or(&stays);
            let value = kept(context, &bound.value - distance)?;
            Ok(Bound { value, ..*bound })
        };
        for (number, hints) in at_risk.into_iter().zip(witnesses) {
            let clause = &self.invariant.written.clauses[number];
            context.spend(wide(clause.len()))?;
            let checked = context.briefly(|| {
                let wanted: Vec<_> = clause.iter().map(before_the_move).collect::<Checked<_>>()?;
                Ranges::new(context, self.invariant, &floor).propagate(&wanted, hints, hinted)
            });
            checked.map_err(|failure| failure.at(format!("clause {number}")))?;
        }
        Ok(())
    }

    /// The inputs have their states' offsets, and together what the rule takes, since its output is natural.
    pub fn effect(&self, rule: &Rule) -> Checked<Effect> {
        let context = self.context;
        let offsets = &self.invariant.written.offsets;
        let mut of_inputs = Vector::default();
        for &state in &rule.inputs {
            of_inputs = context.plus(&of_inputs, &offsets[state])?;
        }
        let of_output = context.plus(&rule.displacement, &offsets[rule.output])?;
        let moves = self.moves(&context.minus(&of_output, &of_inputs)?)?;

        let taken = rule.displacement.negative_part();
        let never_applies = rule.inputs.is_empty() && !taken.entries().is_empty();
        let at_risk = if never_applies {
            Vec::new()
        } else {
            self.at_risk(rule, &moves)?
        };
        let floor = Floor {
            least: context.plus(&of_inputs, &taken)?,
            exact: if rule.inputs.is_empty() {
                Exact::All
            } else {
                Exact::BeyondCounters
            },
        };
        Ok(Effect {
            floor,
            moves,
            at_risk,
        })
    }

    /// How far `change` moves the terms of the clauses.
    fn moves(&self, change: &Vector) -> Checked<HashMap<usize, BigInt>> {
        let mut moves: HashMap<usize, BigInt> = HashMap::default();
        for (variable, count) in change.entries() {
            for &(term, factor) in self.columns.get(variable).into_iter().flatten() {
                let distance = product(self.context, factor, count)?;
                *moves.entry(term).or_default() += kept(self.context, distance)?;
            }
        }
        moves.retain(|_, distance| !distance.is_zero());
        Ok(moves)
    }

    /// The clauses that may fail at the sum of the inputs, and those with a bound that its term moves against.
    fn at_risk(&self, rule: &Rule, moves: &HashMap<usize, BigInt>) -> Checked<Vec<usize>> {
        let mut at_risk = Vec::new();
        if rule.inputs.len() != 1 {
            at_risk.extend(&self.not_additive);
        }
        for (&term, distance) in moves {
            let users = &self.users[term];
            at_risk.extend(if distance.is_positive() {
                &users.of_upper_bounds
            } else {
                &users.of_lower_bounds
            });
        }
        self.context.spend(wide(at_risk.len()))?;
        at_risk.sort_unstable();
        at_risk.dedup();
        Ok(at_risk)
    }
}
