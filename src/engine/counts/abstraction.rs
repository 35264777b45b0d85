//! A finite abstraction of the derivations, and the linear inequalities that it proves about their counts.
//!
//! Its states are *classes*: polyhedra that together hold all the derivations in question. Its transitions
//! are the ways in which a rule leads from classes to a class. Counts add up along a derivation, so the
//! state equation of the abstraction holds too, and it knows more than that of the model.

use std::collections::BTreeSet;

use super::space::{Space, at_terms, evaluated, in_state};
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::proof::inequalities::{Least, Relaxation};
use crate::ticks::Counted;
use crate::tuning::counts::MOST_SAMPLES;

pub struct Transition<'a> {
    pub rule: usize,
    inputs: Vec<usize>,
    pub output: usize,
    /// The counts of the inputs, side by side, for which it leads there.
    pub relaxation: Relaxation<'a>,
    solution: Values,
}

pub struct Abstraction<'a> {
    space: &'a Space<'a>,
    classes: usize,
    pub rules: BTreeSet<usize>,
    /// Those whose inputs can be derived in the abstraction.
    pub transitions: Vec<Transition<'a>>,
}

impl<'a> Abstraction<'a> {
    /// The abstraction of the derivations that use only `rules`.
    pub fn new(space: &'a Space, classes: &[Polyhedron], rules: &BTreeSet<usize>) -> Counted<Self> {
        let mut abstraction = Abstraction {
            space,
            classes: classes.len(),
            rules: rules.clone(),
            transitions: Vec::new(),
        };
        let mut waiting = Vec::new();
        for &rule in rules {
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
                abstraction.add_transitions(classes, rule, &inputs)?;
            }
        }
    }

    fn add_transitions(
        &mut self,
        classes: &[Polyhedron],
        rule: usize,
        inputs: &[usize],
    ) -> Counted {
        let space = self.space;
        let image = space.image(rule, &Vec::from_iter(inputs.iter().map(|&i| &classes[i])));
        let mut from_inputs = space.relaxation(&image);
        if from_inputs.repair()?.is_some() {
            return Ok(());
        }
        let counts = space.counts_of_image(rule);
        for output in in_state(classes, image.state) {
            let mut relaxation = from_inputs.clone();
            for row in at_terms(&classes[output].constraints, &counts, image.counts) {
                relaxation.add(row);
            }
            if let Some(solution) = relaxation.solution()? {
                self.transitions.push(Transition {
                    rule,
                    inputs: inputs.to_vec(),
                    output,
                    relaxation,
                    solution,
                });
            }
        }
        Ok(())
    }

    pub fn is_derivable(&self, class: usize) -> bool {
        self.transitions.iter().any(|each| each.output == class)
    }

    /// For each class, a value that `form` is never below, if the class is derivable. The form is natural,
    /// and has no constant.
    ///
    /// This is value iteration from above. What still falls after a round for each class lies on a cycle
    /// that lowers the form, and drops at once to the least that its transition allows.
    pub fn lower_bounds(&self, form: &Form) -> Counted<Vec<Option<Int>>> {
        let mut floors = Vec::new();
        for transition in &self.transitions {
            floors.push(match self.least_output(transition, form)? {
                Least::At(counts) => dot(form, &counts),
                Least::Unbounded(_) => Int::ZERO,
            });
        }
        let mut bounds: Vec<Option<Int>> = vec![None; self.classes];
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
                    let is_late = round > 2 * self.classes;
                    *bound = Some(if is_late { floor.clone() } else { value });
                }
            }
            if bounds == before {
                break;
            }
        }
        Ok(bounds)
    }

    /// The counts of the output of `transition` at which `form` is least, or a direction in which it falls.
    fn least_output(&self, transition: &Transition, form: &Form) -> Counted<Least<Values>> {
        let counts = self.space.counts_of_image(transition.rule);
        let mut relaxation = transition.relaxation.clone();
        let objective = forms::substituted(form, &counts, relaxation.variables());
        Ok(
            match relaxation.integer_minimum(&objective, transition.solution.clone())? {
                Least::At(inputs) => Least::At(evaluated(&counts, &inputs)),
                Least::Unbounded(ray) => {
                    let mut direction = evaluated(&counts, &ray);
                    direction[0] = Int::ZERO;
                    Least::Unbounded(direction)
                }
            },
        )
    }

    /// The classes whose derivations can be part of one of `class`, with that one.
    fn below(&self, class: usize) -> BTreeSet<usize> {
        let mut below = BTreeSet::from([class]);
        let mut pending = vec![class];
        while let Some(output) = pending.pop() {
            for transition in self.transitions.iter().filter(|each| each.output == output) {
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

    /// For each class, whether derivations of `class` can be part of its own.
    pub fn above(&self, class: usize) -> Vec<bool> {
        (0..self.classes)
            .map(|other| self.below(other).contains(&class))
            .collect()
    }

    /// The transitions that a derivation of `class` can use.
    fn transitions_below(&self, class: usize) -> impl Iterator<Item = &Transition<'a>> {
        let below = self.below(class);
        self.transitions
            .iter()
            .filter(move |each| below.contains(&each.output))
    }

    pub fn rules_below(&self, class: usize) -> BTreeSet<usize> {
        self.transitions_below(class)
            .map(|each| each.rule)
            .collect()
    }

    /// An inequality that holds of all derivations of `class`, and not of `counts`.
    ///
    /// A linear program looks for a weight for each rule and a bound for each class. A transition into a
    /// class that is `inductive` must keep the bounds by the sum of its inputs' bounds. Any other must keep them at each
    /// of its points, which the program learns one at a time.
    pub fn separator(
        &self,
        class: usize,
        counts: &Values,
        inductive: impl Fn(usize) -> bool,
    ) -> Counted<Option<Form>> {
        let rules = self.space.rules();
        let variables = rules + self.classes;
        let bound = |class: usize| 1 + rules + class;
        // The weight of a point or a direction, less the bound of its class.
        let excess = |class: usize, point: &Values| {
            let mut excess = forms::constant(Int::ZERO, variables);
            excess[1..=rules].clone_from_slice(&point[1..]);
            excess[bound(class)] = -&point[0];
            excess
        };
        let is_cut_off = forms::complement(&excess(class, counts));
        let mut program = Relaxation::new([is_cut_off], variables, self.space.ticker);
        let (by_induction, by_points): (Vec<_>, Vec<_>) = self
            .transitions_below(class)
            .partition(|each| inductive(each.output));
        let mut new_rows = Vec::new();
        for transition in by_induction {
            let mut kept = forms::variable(transition.rule + 1, variables);
            for &input in &transition.inputs {
                kept[bound(input)] = &kept[bound(input)] + &Int::ONE;
            }
            kept[bound(transition.output)] = &kept[bound(transition.output)] - &Int::ONE;
            new_rows.push(kept);
        }
        for transition in &by_points {
            let terms = self.space.counts_of_image(transition.rule);
            new_rows.push(excess(
                transition.output,
                &evaluated(&terms, &transition.solution),
            ));
        }
        // The least sum of all slack makes as many rows tight as can be, so the inequality is a facet.
        let mut slack = forms::constant(Int::ZERO, variables);
        for _ in 0..MOST_SAMPLES.get() {
            for row in new_rows.drain(..) {
                forms::add(&mut slack, &Int::ONE, &row);
                program.add(row);
            }
            if program.repair()?.is_some() {
                return Ok(None);
            }
            program.minimise(&slack)?;
            let inequality = |class: usize| {
                let mut form = program.vertex()[..=rules].to_vec();
                form[0] = -&program.vertex()[bound(class)];
                form
            };
            for transition in &by_points {
                let form = inequality(transition.output);
                let (Least::At(point) | Least::Unbounded(point)) =
                    self.least_output(transition, &form)?;
                if dot(&form, &point).is_negative() {
                    new_rows.push(excess(transition.output, &point));
                }
            }
            if new_rows.is_empty() {
                return Ok(Some(forms::lowest_terms(inequality(class))));
            }
        }
        Ok(None)
    }
}
