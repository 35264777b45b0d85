//! Normal forms: the markings at which a conflict-free part of a net, the *strategy*, comes to rest.
//!
//! Transitions of the strategy never disable each other, and they commute. So two markings that it takes
//! to a common one have the same normal form. A list of normal forms that has those of the initial markings,
//! and is closed under the *residuals* of all transitions, therefore has that of every reachable marking.

use std::collections::{HashMap, HashSet};

use bvass_certificate::{Firing, NormalForm, NormalForms, Residual};
use num_traits::Signed;

use super::net::{self, Guards, Role, Transition};
use crate::core::context::{Checked, Context, ensure, same_count, wide};
use crate::{Fault, Vector};

/// Every reachable configuration leads to one of the proof's markings.
pub fn check(context: &Context, proof: &NormalForms) -> Checked {
    let roles = net::roles(context, proof.state)?;
    let strategy = Strategy::new(context, &roles, &proof.strategy)?;
    let mut listed = HashSet::new();
    for normal in &proof.markings {
        context.counters(&normal.marking)?;
        context.at_least(&Vector::default(), &normal.marking)?;
        listed.insert(&normal.marking);
    }
    let list = List { strategy, listed };

    same_count("residuals", roles.len(), proof.residuals.len())?;
    let mut changes = HashMap::new();
    for (rule, (role, residual)) in roles.iter().zip(&proof.residuals).enumerate() {
        let change = list.residual(role, residual);
        let change = change.map_err(|failure| failure.at(format!("residual {rule}")))?;
        changes.extend(change.map(|change| (rule, change)));
    }
    let mut guards = Guards::default();
    for (rule, change) in &changes {
        guards.insert(*rule, &change.guard);
    }
    for (number, normal) in proof.markings.iter().enumerate() {
        list.is_closed_at(normal, &changes, &guards)
            .map_err(|failure| failure.at(format!("marking {number}")))?;
    }
    Ok(())
}

/// Transitions of which none needs a counter that another lowers.
struct Strategy<'a> {
    context: &'a Context<'a>,
    /// By rule.
    transitions: HashMap<usize, &'a Transition>,
    presets: Guards<'a>,
    /// The counters that one of them needs.
    needed: HashSet<usize>,
    /// The counters that one of them lowers.
    lowered: HashSet<usize>,
}

/// All that a transition can do to a normal form: add `amount` to one that is at least `guard`.
struct Change {
    guard: Vector,
    amount: Vector,
}

impl<'a> Strategy<'a> {
    fn new(context: &'a Context<'a>, roles: &'a [Role], rules: &[usize]) -> Checked<Self> {
        let mut strategy = Strategy {
            context,
            transitions: HashMap::new(),
            presets: Guards::default(),
            needed: HashSet::new(),
            lowered: HashSet::new(),
        };
        for &rule in rules {
            let Some(Role::Transition(transition)) = roles.get(rule) else {
                return Err(Fault::Missing("transition with the rule", rule).into());
            };
            context.spend(1 + wide(transition.preset.entries().len()))?;
            // A transition needs each counter that it lowers.
            for (counter, _) in transition.preset.entries() {
                let is_shared = !strategy.needed.insert(*counter);
                if transition.effect.get(*counter).is_negative() {
                    strategy.lowered.insert(*counter);
                }
                let is_contested = is_shared && strategy.lowered.contains(counter);
                ensure(!is_contested, || {
                    Fault::Conflict(context.model.show_counter(*counter))
                })?;
            }
            strategy.transitions.insert(rule, transition);
            strategy.presets.insert(rule, &transition.preset);
        }
        Ok(strategy)
    }

    /// What `firings` take `marking` to. Each is enabled in its first and its last round, so in all.
    fn fire(&self, mut marking: Vector, firings: &[Firing]) -> Checked<Vector> {
        let context = self.context;
        for Firing { rule, times } in firings {
            let transition = self.transitions.get(rule);
            let transition = transition.ok_or(Fault::Missing(
                "transition of the strategy with the rule",
                *rule,
            ))?;
            ensure(times.is_positive(), || Fault::NotPositive)?;
            context.at_least(&transition.preset, &marking)?;
            let before_last_round = context.add(&marking, &(times - 1), &transition.effect)?;
            context.at_least(&transition.preset, &before_last_round)?;
            marking = context.plus(&before_last_round, &transition.effect)?;
        }
        Ok(marking)
    }

    /// The strategy takes the two sides of the transition to `l` and `r`, and `r - l` lowers nothing that it needs.
    ///
    /// So firings that take `l + c` to a normal form `s` also take `r + c` to `s + r - l`. And `s` still has
    /// all of `l` that the strategy does not lower.
    fn change(&self, transition: &Transition, residual: &Residual) -> Checked<Change> {
        let context = self.context;
        let postset = context.plus(&transition.preset, &transition.effect)?;
        let before = self.fire(transition.preset.clone(), &residual.before)?;
        let after = self.fire(postset, &residual.after)?;
        let amount = context.minus(&after, &before)?;
        for (counter, value) in amount.entries() {
            let is_contested = value.is_negative() && self.needed.contains(counter);
            ensure(!is_contested, || {
                Fault::Conflict(context.model.show_counter(*counter))
            })?;
        }
        let entries = before.entries().iter();
        let kept = entries.filter(|(counter, _)| !self.lowered.contains(counter));
        let guard = kept.cloned().collect();
        Ok(Change { guard, amount })
    }
}

/// A strategy, and the markings that are claimed to be its normal forms.
struct List<'a> {
    strategy: Strategy<'a>,
    listed: HashSet<&'a Vector>,
}

impl List<'_> {
    /// Checks the residual of one rule, and returns its change unless that is 0.
    fn residual(&self, role: &Role, residual: &Residual) -> Checked<Option<Change>> {
        let context = self.strategy.context;
        match role {
            Role::Transition(transition) => {
                let change = self.strategy.change(transition, residual)?;
                if change.amount.entries().is_empty() {
                    return Ok(None);
                }
                context.keep(&change.guard)?;
                context.keep(&change.amount)?;
                return Ok(Some(change));
            }
            Role::Initial(marking) => self.has_end_of(marking.clone(), &residual.after)?,
            Role::Idle => same_count("firings", 0, residual.after.len())?,
        }
        same_count("firings", 0, residual.before.len())?;
        Ok(None)
    }

    /// `normal` is a normal form, and each change that applies to it leads back to the list.
    fn is_closed_at(
        &self,
        normal: &NormalForm,
        changes: &HashMap<usize, Change>,
        guards: &Guards,
    ) -> Checked {
        let context = self.strategy.context;
        if let Some(&rule) = self
            .strategy
            .presets
            .met_by(context, &normal.marking)?
            .first()
        {
            return Err(Fault::NotNormal(rule).into());
        }
        let mut rules = guards.met_by(context, &normal.marking)?;
        rules.sort_unstable();
        let mut successors = normal.successors.iter().peekable();
        for rule in rules {
            let successor = successors.next_if(|successor| successor.rule == rule);
            let firings = successor.map_or(&[][..], |successor| &successor.firings);
            let changed = context.plus(&normal.marking, &changes[&rule].amount)?;
            self.has_end_of(changed, firings)
                .map_err(|failure| failure.at(format!("rule {rule}")))?;
        }
        ensure(successors.next().is_none(), || {
            Fault::Unordered("successor")
        })
    }

    /// `firings` take `marking` to one of the list.
    fn has_end_of(&self, marking: Vector, firings: &[Firing]) -> Checked {
        let end = self.strategy.fire(marking, firings)?;
        let model = self.strategy.context.model;
        ensure(self.listed.contains(&end), || {
            Fault::NotListed(model.show_vector(&end))
        })
    }
}
