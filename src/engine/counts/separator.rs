//! An inequality on the rule counts that cuts off a spurious solution, by linear programming.
//!
//! The unknowns are a weight for each rule and a bound for each class of an abstraction. The weights of a
//! derivation must add up to its class's bound at least.

use super::abstraction::{Abstraction, Transition};
use super::space::evaluated;
use crate::math::Int;
use crate::math::forms::{self, Form, Values};
use crate::proof::inequalities::{Least, Relaxation};
use crate::ticks::Counted;
use crate::tuning::counts::MOST_SAMPLES;

/// An inequality that holds of all derivations of `class`, and not of `counts`.
///
/// A transition into a class that `is_inductive` must keep its bound by the bounds of its inputs alone. Any
/// other must keep it at each of its integer points, which the program learns one at a time.
pub fn separator(
    abstraction: &Abstraction,
    (class, counts): (usize, &Values),
    is_inductive: impl Fn(usize) -> bool,
) -> Counted<Option<Form>> {
    let space = abstraction.space;
    let unknowns = Unknowns {
        rules: space.rules(),
        classes: abstraction.states.len(),
    };
    let inductive = Vec::from_iter((0..unknowns.classes).map(is_inductive));
    let (by_induction, by_points): (Vec<_>, Vec<_>) = abstraction
        .transitions_below(class)
        .partition(|each| inductive[each.output]);
    let mut new_rows = Vec::from_iter(by_induction.iter().map(|each| unknowns.kept_by(each)));
    new_rows.extend(
        by_points
            .iter()
            .map(|each| unknowns.excess(each.output, &each.sample())),
    );

    let is_cut_off = forms::complement(&unknowns.excess(class, counts));
    let mut program = Relaxation::new([is_cut_off], unknowns.count(), space.ticker);
    // The least sum of all slack makes as many rows tight as can be, so the inequality is a facet.
    let mut slack = forms::constant(Int::ZERO, unknowns.count());
    for _ in 0..MOST_SAMPLES.get() {
        for row in new_rows.drain(..) {
            forms::add(&mut slack, &Int::ONE, &row);
            program.add(row);
        }
        if program.repair()?.is_some() {
            return Ok(None);
        }
        program.minimise(&slack)?;
        for transition in &by_points {
            let inequality = unknowns.inequality(transition.output, program.vertex());
            let violation = violation(transition, &inequality)?;
            new_rows.extend(violation.map(|point| unknowns.excess(transition.output, &point)));
        }
        if new_rows.is_empty() {
            return Ok(Some(unknowns.inequality(class, program.vertex())));
        }
    }
    Ok(None)
}

/// The weights of the rules, and then the bounds of the classes.
struct Unknowns {
    rules: usize,
    classes: usize,
}

impl Unknowns {
    fn count(&self) -> usize {
        self.rules + self.classes
    }

    fn bound(&self, class: usize) -> Form {
        forms::variable(1 + self.rules + class, self.count())
    }

    /// The weight of `point` less the bound of `class`. A direction starts with 0, and has no bound.
    fn excess(&self, class: usize, point: &Values) -> Form {
        let mut excess = [&[Int::ZERO], &point[1..]].concat();
        forms::add(&mut excess, &-&point[0], &self.bound(class));
        excess
    }

    /// That the rule's weight and the bounds of the inputs add up to the bound of the output.
    fn kept_by(&self, transition: &Transition) -> Form {
        let mut excess = forms::variable(1 + transition.rule, self.count());
        for &input in &transition.inputs {
            forms::add(&mut excess, &Int::ONE, &self.bound(input));
        }
        forms::subtract(&mut excess, &self.bound(transition.output));
        excess
    }

    /// What a `solution`, or a positive multiple of one, says of the rule counts of `class`.
    fn inequality(&self, class: usize, solution: &[Int]) -> Form {
        let mut inequality = solution[..=self.rules].to_vec();
        inequality[0] = -&solution[1 + self.rules + class];
        forms::lowest_terms(inequality)
    }
}

/// The rule counts of an output of `transition` that breaks `inequality`, or a direction that leads to one.
fn violation(transition: &Transition, inequality: &[Int]) -> Counted<Option<Values>> {
    let objective = transition.at_inputs(inequality);
    let mut relaxation = transition.relaxation.clone();
    if let Least::Unbounded(ray) = relaxation.minimise(&objective)? {
        let mut direction = evaluated(&transition.counts, &ray);
        direction[0] = Int::ZERO;
        return Ok(Some(direction));
    }
    relaxation.add(forms::complement(&objective));
    let inputs = relaxation.low_solution(&objective)?.solution();
    Ok(inputs.map(|inputs| evaluated(&transition.counts, &inputs)))
}
