//! Terms for the counts at which a container has the subject's point.

use super::{Chart, Container, Coverer, Division};
use crate::engine::polyhedral::normal_form::NormalForm;
use crate::math::Int;
use crate::math::forms::{self, Form, Values, dot};
use crate::math::polyhedra::Polyhedron;
use crate::proof::builder::push;

/// A constraint that limits a chart's free choice `c`: `room + sign * slope * c >= 0`.
struct Bound {
    /// 1 for a lower bound, and -1 for an upper one.
    sign: i64,
    room: Form,
    /// It is positive.
    slope: Int,
}

impl<'a> Coverer<'a> {
    /// The polyhedron of `container`, and terms for its counts that are right where the subject's are `at`.
    ///
    /// Plain terms may miss some of its points, so they are tried only on the first visit to it.
    pub(super) fn place(
        &mut self,
        container: Container<'a>,
        at: &Values,
        is_first_visit: bool,
    ) -> (&'a Polyhedron, Vec<Form>) {
        match container {
            Container::NormalForm(normal_form) => (
                &normal_form.polyhedron,
                self.counts_in(normal_form, at, is_first_visit),
            ),
            Container::Unnormalised {
                polyhedron,
                normal_form,
                old_counts,
            } => {
                let counts = self.counts_in(normal_form, at, is_first_visit);
                let old_count = |form: &Form| forms::substituted(form, &counts, 0);
                (polyhedron, old_counts.iter().map(old_count).collect())
            }
            Container::Charted { polyhedron, chart } => {
                (polyhedron, self.choose(polyhedron, chart.clone(), at))
            }
        }
    }

    /// Terms for the counts of `normal_form`. Each visible one follows from its pivot and the earlier ones.
    fn counts_in(
        &mut self,
        normal_form: &NormalForm,
        at: &Values,
        is_first_visit: bool,
    ) -> Vec<Form> {
        let polyhedron = &normal_form.polyhedron;
        let mut counts = Vec::new();
        for &pivot in &normal_form.pivots {
            let form = &polyhedron.point[pivot];
            let mut rest = self.subject.point[pivot].clone();
            forms::subtract(&mut rest, &forms::substituted(form, &counts, 0));
            counts.push(self.floor(rest, &form[counts.len() + 1]));
        }
        if normal_form.hidden() == 0 {
            return counts;
        }
        if is_first_visit && let Some(count) = self.inherited(polyhedron, &counts, at) {
            counts.push(count);
            return counts;
        }
        counts.push(forms::constant(Int::ZERO, 0));
        let direction = forms::variable(polyhedron.counts, polyhedron.counts).split_off(1);
        self.choose(polyhedron, Chart { counts, direction }, at)
    }

    /// A term for the existential variable of `polyhedron` that needs no quotient, and is right at `at`.
    ///
    /// A constraint on that count is often one of the subject's, or the sum of two, with the
    /// subject's existential variables in its place.
    fn inherited(&self, polyhedron: &Polyhedron, visible: &[Form], at: &Values) -> Option<Form> {
        let hidden = polyhedron.counts;
        let room = |constraint: &Form| {
            forms::substituted(&constraint[..hidden], visible, self.subject.counts)
        };
        let is_right = |count: &Form| {
            let count = self.value(count, at);
            let slack = |constraint: &Form| {
                self.value(&room(constraint), at) + &constraint[hidden] * &count
            };
            polyhedron
                .constraints
                .iter()
                .all(|constraint| !slack(constraint).is_negative())
        };
        let steepest = polyhedron
            .constraints
            .iter()
            .max_by_key(|constraint| constraint[hidden].abs())?;
        let slope = steepest[hidden].abs();
        let sign = if steepest[hidden].is_negative() {
            -1
        } else {
            1
        };
        let mut rests = sums_of_two(&self.subject.constraints);
        for rest in &mut rests {
            forms::subtract(rest, &room(steepest));
        }
        rests.retain(|rest| !forms::is_constant(rest) && is_divisible(rest, &slope));
        // Rounding may leave the count off by one, either way.
        let mut candidates = rests.iter().flat_map(|rest| {
            let steps = Form::from_iter(rest.iter().map(|value| value.div_ceil(&slope)));
            [0, -sign, sign].map(|shift| forms::adjusted(&steps, sign, &shift.into()))
        });
        candidates.find(is_right)
    }

    /// Makes the chart's free choice as small or as large as the constraints allow at `at`.
    fn choose(&mut self, polyhedron: &Polyhedron, chart: Chart, at: &Values) -> Vec<Form> {
        let Chart {
            mut counts,
            direction,
        } = chart;
        let tightest = |sign: i64| {
            let bounds = polyhedron.constraints.iter().filter_map(|constraint| {
                let slope = dot(&constraint[1..], &direction) * Int::from(sign);
                slope.is_positive().then(|| Bound {
                    sign,
                    room: forms::substituted(constraint, &counts, 0),
                    slope,
                })
            });
            bounds.min_by_key(|bound| self.value(&bound.room, at).div_floor(&bound.slope))
        };
        // A bound that divides exactly needs no quotient.
        let sides = [tightest(1), tightest(-1)].into_iter().flatten();
        let plainest = sides.min_by_key(|bound| !is_divisible(&bound.room, &bound.slope));
        if let Some(Bound { sign, room, slope }) = plainest {
            let steps = self.floor(room, &slope);
            for (count, change) in counts.iter_mut().zip(&direction) {
                forms::add(count, &(change * &Int::from(-sign)), &steps);
            }
        }
        counts
    }

    /// `floor(dividend / modulus)` as a form, with a quotient if need be.
    fn floor(&mut self, mut dividend: Form, modulus: &Int) -> Form {
        if is_divisible(&dividend, modulus) {
            return dividend
                .iter()
                .map(|value| value.div_floor(modulus))
                .collect();
        }
        forms::trim(&mut dividend);
        let division = Division {
            dividend: dividend.clone(),
            modulus: modulus.clone(),
        };
        let known = self.divisions.iter().position(|other| *other == division);
        let number = known.unwrap_or_else(|| push(&mut self.divisions, division));
        let column = self.subject.counts + 1 + number;
        let quotient = forms::variable(column, column);
        let mut remainder = dividend;
        forms::add(&mut remainder, &-modulus, &quotient);
        let largest = modulus - &Int::ONE;
        let to_spare = forms::raised(&forms::negated(&remainder), &largest);
        self.given.push(to_spare);
        self.given.push(remainder);
        quotient
    }
}

/// Whether `divisor` divides every coefficient. The constant does not matter.
fn is_divisible(form: &[Int], divisor: &Int) -> bool {
    form[1..]
        .iter()
        .all(|value| value.modulo(divisor).is_zero())
}

/// Each of `rows`, alone and with each later one.
fn sums_of_two(rows: &[Form]) -> Vec<Form> {
    let mut sums = Vec::new();
    for (position, first) in rows.iter().enumerate() {
        for second in &rows[position + 1..] {
            let mut sum = first.clone();
            forms::add(&mut sum, &Int::ONE, second);
            sums.push(sum);
        }
        sums.push(first.clone());
    }
    sums
}
