//! A finite abstraction of the derivations.
//!
//! Its states are *classes*: polyhedra that together hold all the derivations in question. Its transitions
//! are the ways in which a rule leads from classes to a class. Counts add up along a derivation, so the
//! state equation of the abstraction holds too, and it knows more than that of the model.

use std::collections::BTreeSet;

use super::space::{Space, at_terms, evaluated, in_state};
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::{Polyhedron, Recount};
use crate::proof::inequalities::Relaxation;
use crate::ticks::Counted;

/// A rule, from a class for each input to a class.
pub struct Transition<'a> {
    pub rule: usize,
    pub inputs: Vec<usize>,
    pub output: usize,
    /// The inputs, side by side, from which it leads there.
    pub relaxation: Relaxation<'a>,
    /// The rule counts of its output, as terms in the same variables.
    pub counts: Vec<Form>,
    solution: Values,
}

impl<'a> Transition<'a> {
    /// The rule counts of one of its outputs.
    pub fn sample(&self) -> Values {
        evaluated(&self.counts, &self.solution)
    }

    /// `form`, which is about the rule counts of its output, as a form about its inputs.
    pub fn at_inputs(&self, form: &[Int]) -> Form {
        forms::substituted(form, &self.counts, self.relaxation.variables())
    }

    /// The least value of `form` on its outputs, if there is one.
    fn least(&self, form: &[Int]) -> Counted<Option<Int>> {
        let objective = self.at_inputs(form);
        let mut relaxation = self.relaxation.clone();
        let least = relaxation.integer_minimum(&objective, self.solution.clone())?;
        Ok(least.finite().map(|inputs| dot(&objective, &inputs)))
    }
}

pub struct Abstraction<'a> {
    pub space: &'a Space<'a>,
    /// The state of each class.
    pub states: Vec<usize>,
    /// It is about the derivations that use only these.
    pub rules: BTreeSet<usize>,
    /// Those whose inputs can be derived in the abstraction.
    pub transitions: Vec<Transition<'a>>,
}

impl<'a> Abstraction<'a> {
    /// The abstraction of the derivations that use only `rules`.
    pub fn new(space: &'a Space, classes: &[Polyhedron], rules: BTreeSet<usize>) -> Counted<Self> {
        let mut abstraction = Abstraction {
            space,
            states: classes.iter().map(|class| class.state).collect(),
            rules,
            transitions: Vec::new(),
        };
        let reduced = Vec::from_iter(classes.iter().map(without_equations));
        let mut waiting = Vec::new();
        for &rule in &abstraction.rules {
            let choices = space.unordered_choices(rule, classes)?;
            waiting.extend(choices.into_iter().map(|inputs| (rule, inputs)));
        }
        loop {
            let is_ready = |(_, inputs): &mut (usize, Vec<usize>)| {
                inputs.iter().all(|&input| abstraction.is_derivable(input))
            };
            let ready = Vec::from_iter(waiting.extract_if(.., is_ready));
            if ready.is_empty() {
                return Ok(abstraction);
            }
            for (rule, inputs) in ready {
                abstraction.add_transitions(classes, &reduced, rule, &inputs)?;
            }
        }
    }

    /// Adds one for each class that `rule` can reach from `inputs`. `reduced` has the classes over fewer variables.
    fn add_transitions(
        &mut self,
        classes: &[Polyhedron],
        reduced: &[Recount],
        rule: usize,
        inputs: &[usize],
    ) -> Counted {
        let space = self.space;
        let chosen = || inputs.iter().map(|&input| &reduced[input]);
        let image = space.image(
            rule,
            &Vec::from_iter(chosen().map(|input| &input.polyhedron)),
        );
        let counts = space.counts_of_image(
            rule,
            &Vec::from_iter(chosen().map(|input| &input.old_counts[..])),
        );
        let mut from_inputs = space.relaxation(&image);
        if from_inputs.repair()?.is_some() {
            return Ok(());
        }
        for output in in_state(classes, image.state) {
            let rows = at_terms(&classes[output].constraints, &counts, image.counts);
            space
                .ticker
                .tick((rows.len() * (4 + image.counts)) as u64)?;
            let mut relaxation = from_inputs.clone();
            for row in rows {
                relaxation.add(row);
            }
            if let Some(solution) = relaxation.solution()? {
                self.transitions.push(Transition {
                    rule,
                    inputs: inputs.to_vec(),
                    output,
                    relaxation,
                    counts: counts.clone(),
                    solution,
                });
            }
        }
        Ok(())
    }

    fn is_derivable(&self, class: usize) -> bool {
        self.transitions.iter().any(|each| each.output == class)
    }

    /// For each class, a value that `form` is never below, if the class is derivable. The form is natural,
    /// and has no constant.
    ///
    /// This is value iteration from above. What still falls after two rounds for each class lies on a cycle
    /// that lowers the form, and drops at once to the least that its transition allows.
    pub fn lower_bounds(&self, form: &Form) -> Counted<Vec<Option<Int>>> {
        let mut floors = Vec::new();
        for transition in &self.transitions {
            floors.push(transition.least(form)?.unwrap_or_default());
        }
        let mut bounds: Vec<Option<Int>> = vec![None; self.states.len()];
        for round in 0.. {
            self.space.ticker.tick(4 * floors.len() as u64)?;
            let before = bounds.clone();
            for (transition, floor) in self.transitions.iter().zip(&floors) {
                let inputs = transition.inputs.iter().map(|&input| bounds[input].clone());
                let Some(sum) = inputs.sum::<Option<Int>>() else {
                    continue;
                };
                let value = (sum + &form[transition.rule + 1]).max(floor.clone());
                let bound = &mut bounds[transition.output];
                if bound.as_ref().is_none_or(|bound| value < *bound) {
                    let is_late = round > 2 * self.states.len();
                    *bound = Some(if is_late { floor.clone() } else { value });
                }
            }
            if bounds == before {
                break;
            }
        }
        Ok(bounds)
    }

    /// The classes that one transition or more, all `chosen`, lead from to `class`.
    fn below(&self, class: usize, chosen: impl Fn(&Transition) -> bool) -> BTreeSet<usize> {
        let mut below = BTreeSet::new();
        let mut pending = vec![class];
        while let Some(output) = pending.pop() {
            let last = self
                .transitions
                .iter()
                .filter(|each| each.output == output && chosen(each));
            for transition in last {
                pending.extend(
                    transition
                        .inputs
                        .iter()
                        .filter(|&&input| below.insert(input)),
                );
            }
        }
        below
    }

    /// Whether a derivation of `lower` can be part of one of `upper`.
    pub fn leads_to(&self, lower: usize, upper: usize) -> bool {
        lower == upper || self.below(upper, |_| true).contains(&lower)
    }

    /// Whether rules with one input lead from `class` back to it.
    pub fn has_unary_cycle(&self, class: usize) -> bool {
        self.below(class, |each| each.inputs.len() == 1)
            .contains(&class)
    }

    /// The transitions that a derivation of `class` can use.
    pub fn transitions_below(&self, class: usize) -> impl Iterator<Item = &Transition<'a>> {
        let below = self.below(class, |_| true);
        self.transitions
            .iter()
            .filter(move |each| each.output == class || below.contains(&each.output))
    }
}

/// `class`, which has an integer point, over as few variables as its plain equations allow.
fn without_equations(class: &Polyhedron) -> Recount {
    let mut class = class.clone();
    // Counts are natural, so if a sum of them is 0, then each is.
    let is_zero_sum = |row: &&Form| row[0].is_zero() && !row.iter().any(Int::is_positive);
    let sums = Vec::from_iter(class.constraints.iter().filter(is_zero_sum));
    let zeros = (1..=class.counts).filter(|&column| sums.iter().any(|sum| !sum[column].is_zero()));
    let zeros =
        Vec::from_iter(zeros.map(|column| forms::negated(&forms::variable(column, class.counts))));
    class.constraints.extend(zeros);
    let mut recount = Recount::new(class);
    loop {
        let rows = &mut recount.polyhedron.constraints;
        *rows = forms::tightest(std::mem::take(rows));
        let is_equation = |row: &&Form| rows.contains(&forms::negated(row));
        let Some(equation) = rows.iter().find(is_equation).cloned() else {
            return recount;
        };
        recount.solve(equation);
    }
}
