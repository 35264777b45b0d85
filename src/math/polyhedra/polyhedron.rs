//! A Z-polyhedron with dense vectors, and its images under rules and cycles.

use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};

/// A value for each counter.
pub type Offset = Vec<Int>;

/// The natural values of `point`, over the integer counts that meet `constraints`.
///
/// Its images and iterates have the counts and the terms that the checker gives them, so that an
/// argument about the one is an argument about the other.
#[derive(Clone)]
pub struct Polyhedron {
    pub state: usize,
    pub counts: usize,
    /// A form for each counter.
    pub point: Vec<Form>,
    pub constraints: Vec<Form>,
}

impl Polyhedron {
    /// All that holds of the counts.
    pub fn rows(&self) -> Vec<Form> {
        [&self.constraints[..], &self.point].concat()
    }

    pub fn at(&self, counts: &Values) -> Offset {
        self.point.iter().map(|form| dot(form, counts)).collect()
    }

    /// The part where `equation` is 0.
    pub fn on_line(&self, equation: Form) -> Polyhedron {
        let mut part = self.clone();
        part.constraints.push(forms::negated(&equation));
        part.constraints.push(equation);
        part
    }

    /// What a rule with this `output` and `displacement` makes from `inputs`.
    pub fn image(output: usize, displacement: &[Int], inputs: &[&Polyhedron]) -> Polyhedron {
        let counts = inputs.iter().map(|input| input.counts).sum();
        let base = |value: &Int| forms::constant(value.clone(), counts);
        let mut image = Polyhedron {
            state: output,
            counts,
            point: displacement.iter().map(base).collect(),
            constraints: Vec::new(),
        };
        let mut earlier = 0;
        for input in inputs {
            let moved = |form: &Form| {
                let mut moved = base(&form[0]);
                moved[earlier + 1..earlier + form.len()].clone_from_slice(&form[1..]);
                moved
            };
            image
                .constraints
                .extend(input.constraints.iter().chain(&input.point).map(moved));
            for (sum, form) in image.point.iter_mut().zip(&input.point) {
                forms::add(sum, &Int::ONE, &moved(form));
            }
            earlier += input.counts;
        }
        image
    }

    /// What one round of a cycle makes from this.
    pub fn moved(&self, guard: &[Int], displacement: &[Int]) -> Polyhedron {
        let mut moved = self.clone();
        for (counter, form) in moved.point.iter_mut().enumerate() {
            moved
                .constraints
                .push(forms::lowered(form, &guard[counter]));
            form[0] = &form[0] + &displacement[counter];
        }
        moved
    }

    /// What one round or more make. The new last count is the rounds after the first.
    pub fn iterated(&self, guard: &[Int], displacement: &[Int]) -> Polyhedron {
        let mut iterated = self.moved(guard, displacement);
        iterated.counts += 1;
        for constraint in &mut iterated.constraints {
            constraint.push(Int::ZERO);
        }
        iterated
            .constraints
            .push(forms::variable(iterated.counts, iterated.counts));
        for (counter, form) in iterated.point.iter_mut().enumerate() {
            form.push(displacement[counter].clone());
            // The last round starts one displacement earlier, and must meet the guard there.
            let least = &displacement[counter] + &guard[counter];
            iterated.constraints.push(forms::lowered(form, &least));
        }
        iterated
    }
}
