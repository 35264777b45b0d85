//! Writes what clauses say of some points, at a length that does not follow that of their terms.
//!
//! A few variables are *explicit*. A term is its part in those, plus one unknown for its *rest*. Real points
//! give each unknown a value that meets all that is said of it here, so `unsat` is sound whichever are explicit.

use std::collections::BTreeSet;
use std::ops::Range;

use bvass_certificate::{Bound, Literal, Rule, smt_integer, smt_join};
use foldhash::HashMap;
use num_traits::{One, Signed, Zero};

use crate::core::clauses::ReadClauses;
use crate::core::context::{Checked, Context, LIST_BYTES, wide};
use crate::solver::smt::syntax::{all, sum, unknown};
use crate::{BigInt, Vector};

/// The points that a question is about: those of some inputs, and of an output that is made from their sum.
pub struct Setting<'a> {
    /// The offset of each input.
    inputs: Vec<&'a Vector>,
    displacement: &'a Vector,
    /// The offset of the output.
    output: &'a Vector,
    /// The inputs are configurations, which are 0 beyond the counters. Otherwise they are any natural points.
    are_configurations: bool,
    /// It has each variable of the vectors above, so the output's rest is the sum of the inputs'.
    explicit: BTreeSet<usize>,
    /// A counter that keeps a rule without inputs from applying.
    blocking: Option<usize>,
}

/// One of the points of a [`Setting`].
#[derive(Clone, Copy)]
pub enum Point {
    Input(usize),
    Output,
}

/// What an unknown stands for. Each input has its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    /// An explicit variable, less the offset.
    Variable(usize),
    /// The part of this term in the other variables.
    Rest(usize),
    Gate(usize),
}

/// A question in the making.
pub struct Draft<'a> {
    context: &'a Context<'a>,
    invariant: &'a ReadClauses<'a>,
    setting: &'a Setting<'a>,
    /// The number of the first input's unknown. Those of the others follow it.
    numbers: HashMap<Unknown, usize>,
    conditions: Vec<String>,
}

impl<'a> Setting<'a> {
    /// So many natural points, and their sum. `zero` is that vector.
    pub fn of_points(count: usize, zero: &'a Vector) -> Self {
        Setting {
            inputs: vec![zero; count],
            displacement: zero,
            output: zero,
            are_configurations: false,
            explicit: BTreeSet::new(),
            blocking: None,
        }
    }

    /// One configuration, in a state with this `offset`.
    pub fn of_state(context: &Context, offset: &'a Vector, zero: &'a Vector) -> Checked<Self> {
        let setting = Setting {
            inputs: vec![offset],
            are_configurations: true,
            ..Setting::of_points(1, zero)
        };
        setting.with_explicit(context, [offset])
    }

    /// The inputs of `rule`, and its natural output.
    pub fn of_rule(context: &Context, offsets: &'a [Vector], rule: &'a Rule) -> Checked<Self> {
        let inputs = Vec::from_iter(rule.inputs.iter().map(|&state| &offsets[state]));
        let displacement = &rule.displacement;
        let output = &offsets[rule.output];
        let mut changes = displacement.entries().iter();
        let lowered =
            changes.find_map(|(counter, change)| change.is_negative().then_some(*counter));
        let setting = Setting {
            inputs: inputs.clone(),
            displacement,
            output,
            are_configurations: true,
            explicit: BTreeSet::new(),
            blocking: lowered.filter(|_| inputs.is_empty()),
        };
        setting.with_explicit(context, inputs.into_iter().chain([displacement, output]))
    }

    /// The same points, with the variables of `vectors` explicit too.
    pub fn with_explicit<'v>(
        mut self,
        context: &Context,
        vectors: impl IntoIterator<Item = &'v Vector>,
    ) -> Checked<Self> {
        for vector in vectors {
            context.spend(1 + wide(vector.entries().len()))?;
            let variables = vector.entries().iter().map(|(variable, _)| variable);
            self.explicit.extend(variables);
        }
        Ok(self)
    }

    /// The inputs whose counters add up in `point`.
    fn summands(&self, point: Point) -> Range<usize> {
        match point {
            Point::Input(input) => input..input + 1,
            Point::Output => 0..self.inputs.len(),
        }
    }
}

impl<'a> Draft<'a> {
    pub fn new(
        context: &'a Context<'a>,
        invariant: &'a ReadClauses<'a>,
        setting: &'a Setting<'a>,
    ) -> Checked<Self> {
        let mut draft = Draft {
            context,
            invariant,
            setting,
            numbers: HashMap::default(),
            conditions: Vec::new(),
        };
        if let Some(counter) = setting.blocking {
            draft.variable(Point::Output, counter)?;
        }
        Ok(draft)
    }

    /// How many unknowns there are, and all that has been said of them.
    pub fn finish(self) -> (usize, String) {
        let unknowns = self.numbers.len() * self.setting.inputs.len();
        (unknowns, all(self.conditions))
    }

    /// Says that `clause` holds at each input.
    pub fn assume(&mut self, clause: &[Bound]) -> Checked {
        for input in 0..self.setting.inputs.len() {
            let holds = self.clause(Point::Input(input), clause)?;
            self.say(holds)?;
        }
        Ok(())
    }

    /// Says that `clause` fails at `point`.
    pub fn deny(&mut self, point: Point, clause: &[Bound]) -> Checked {
        let holds = self.clause(point, clause)?;
        self.say(format!("(not {holds})"))
    }

    /// Says that a clause of the target holds at the one input. The counters of its atoms must be explicit.
    pub fn assume_literals(&mut self, literals: &[Literal]) -> Checked {
        let point = Point::Input(0);
        let mut alternatives = Vec::new();
        for literal in literals {
            let holds = match literal {
                Literal::Gate(gate) => format!("(>= {} 1)", self.gate(*gate)),
                Literal::NotGate(gate) => format!("(<= {} 0)", self.gate(*gate)),
                Literal::Atom(atom) => {
                    let mut summands = vec![smt_integer(&atom.constant)];
                    for (counter, factor) in atom.coefficients.entries() {
                        let value = self.counter(point, *counter)?;
                        summands.push(self.kept(times(factor, value))?);
                    }
                    format!("(>= {} 0)", sum(summands))
                }
            };
            alternatives.push(self.kept(holds)?);
        }
        self.say(smt_join("or", "false", alternatives))
    }

    /// Says that a sum has this `relation` to 0 at the one input. It adds `multiples` of the complements of `bounds`.
    pub fn compare_sum(
        &mut self,
        bounds: &[Bound],
        multiples: &[BigInt],
        relation: &str,
    ) -> Checked {
        let mut summands = Vec::new();
        for (bound, multiple) in bounds.iter().zip(multiples) {
            self.context
                .sized(multiple.bits().max(bound.value.bits()))?;
            let term = self.term(Point::Input(0), bound.term)?;
            let value = smt_integer(&bound.value);
            let complement = if bound.is_upper {
                format!("(- {term} {value} 1)")
            } else {
                format!("(- {value} {term} 1)")
            };
            summands.push(self.kept(times(multiple, complement))?);
        }
        self.say(format!("({relation} {} 0)", sum(summands)))
    }

    fn clause(&mut self, point: Point, clause: &[Bound]) -> Checked<String> {
        let mut alternatives = Vec::new();
        for bound in clause {
            self.context.sized(bound.value.bits())?;
            let relation = if bound.is_upper { "<=" } else { ">=" };
            let term = self.term(point, bound.term)?;
            let value = smt_integer(&bound.value);
            alternatives.push(self.kept(format!("({relation} {term} {value})"))?);
        }
        Ok(smt_join("or", "false", alternatives))
    }

    /// The value at `point` of the term or gate with this number.
    fn term(&mut self, point: Point, number: usize) -> Checked<String> {
        let terms = &self.invariant.terms;
        let Some(term) = terms.get(number) else {
            return Ok(self.gate(number - terms.len()));
        };
        let mut summands = Vec::new();
        let mut positive = term.positive.entries().len();
        let mut negative = term.negative.entries().len();
        for (variable, factor) in self.explicit_part(term.factors)? {
            if factor.is_positive() {
                positive -= 1;
            } else {
                negative -= 1;
            }
            let value = self.variable(point, variable)?;
            summands.push(self.kept(times(factor, value))?);
        }
        let is_constant = self.setting.are_configurations && !term.has_counters;
        if positive + negative > 0 && !is_constant {
            let rest = Unknown::Rest(number);
            let is_new = !self.numbers.contains_key(&rest);
            if is_new && (negative == 0 || positive == 0) {
                self.compare_each(rest, if negative == 0 { ">=" } else { "<=" })?;
            }
            summands.extend(self.unknowns(point, rest));
        }
        Ok(sum(summands))
    }

    /// The entries of `factors` in explicit variables, at a cost that follows the fewer of the two.
    fn explicit_part(&self, factors: &'a Vector) -> Checked<Vec<(usize, &'a BigInt)>> {
        let explicit = &self.setting.explicit;
        let entries = factors.entries();
        self.context
            .spend(wide(entries.len().min(explicit.len())))?;
        Ok(if entries.len() < explicit.len() {
            entries
                .iter()
                .filter(|(variable, _)| explicit.contains(variable))
                .map(|(variable, factor)| (*variable, factor))
                .collect()
        } else {
            let looked_up = explicit.iter().map(|&it| (it, factors.get(it)));
            looked_up.filter(|(_, factor)| !factor.is_zero()).collect()
        })
    }

    /// The value of an explicit variable at `point`: its counter, plus its offset.
    fn variable(&mut self, point: Point, variable: usize) -> Checked<String> {
        let offset = match point {
            Point::Input(input) => self.setting.inputs[input],
            Point::Output => self.setting.output,
        };
        let offset = smt_integer(offset.get(variable));
        if self.setting.are_configurations && variable >= self.context.model.counters().len() {
            return Ok(offset);
        }
        Ok(sum([self.counter(point, variable)?, offset]))
    }

    /// The value of a counter in the configuration of `point`. It is natural in each input, and in the output.
    fn counter(&mut self, point: Point, counter: usize) -> Checked<String> {
        let key = Unknown::Variable(counter);
        let change = self.setting.displacement.get(counter);
        if !self.numbers.contains_key(&key) {
            self.compare_each(key, ">=")?;
            if change.is_negative() {
                let inputs = sum(self.unknowns(Point::Output, key));
                self.say(format!("(>= {inputs} {})", change.magnitude()))?;
            }
        }
        let added = matches!(point, Point::Output).then(|| smt_integer(change));
        Ok(sum(self.unknowns(point, key).chain(added)))
    }

    /// Only a lemma of an argument has gates, and it is about one input.
    fn gate(&mut self, gate: usize) -> String {
        sum(self.unknowns(Point::Input(0), Unknown::Gate(gate)))
    }

    /// The unknowns for `key` that add up in `point`.
    fn unknowns(&mut self, point: Point, key: Unknown) -> impl Iterator<Item = String> + use<> {
        let next = self.numbers.len() * self.setting.inputs.len();
        let first = *self.numbers.entry(key).or_insert(next);
        let inputs = self.setting.summands(point);
        inputs.map(move |input| unknown(first + input))
    }

    /// Says that each input's unknown for `key` has this `relation` to 0.
    fn compare_each(&mut self, key: Unknown, relation: &str) -> Checked {
        let mut unknowns = self.unknowns(Point::Output, key);
        unknowns.try_for_each(|name| self.say(format!("({relation} {name} 0)")))
    }

    fn say(&mut self, condition: String) -> Checked {
        self.conditions.push(self.kept(condition)?);
        Ok(())
    }

    fn kept(&self, text: String) -> Checked<String> {
        self.context.keep_bytes(LIST_BYTES + wide(text.len()))?;
        Ok(text)
    }
}

/// `factor * value`.
fn times(factor: &BigInt, value: String) -> String {
    if factor.is_one() {
        value
    } else {
        format!("(* {} {value})", smt_integer(factor))
    }
}
