//! An invariant that is a conjunction of inequalities, each kept by each rule for one of three plain reasons.
//!
//! - The rule does not lower it.
//! - It has no negative factor, and what the rule gives is enough to meet it. This is how a trap stays marked.
//! - Some inequality without a positive factor shows that the rule never has its tokens.
//!
//! So its arguments need no search, and cost nothing for the counters that it does not mention.

use bvass_certificate::{
    Argument, BigInt, Formula, Invariant, Linear, Model, Move, Node, Query, Rule, Text, Vector,
};
use num_traits::{One, Signed, Zero};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::evaluate::dot;
use crate::model::show::show_query;

/// `factors · counters + constant >= 0`, with a constant for each state.
pub struct Inequality {
    pub factors: Vector,
    pub constants: Vec<BigInt>,
}

/// The invariant that has all of `inequalities`.
pub fn conjunction(model: &Model, inequalities: &[Inequality]) -> Invariant {
    let writer = Writer::new(model, inequalities);
    Invariant::ArguedFormulas {
        formulas: writer.texts(),
        arguments: model
            .rules()
            .iter()
            .map(|rule| writer.keeps(rule))
            .collect(),
    }
}

/// The formula for `state` that has all of `inequalities`, and at least one of each pair in `choices`.
pub fn formula(
    model: &Model,
    state: usize,
    inequalities: &[Inequality],
    choices: &[[Inequality; 2]],
) -> Formula {
    let mut formula = Formula::new(model.counters().len());
    if inequalities.iter().any(|each| each.excludes(state)) {
        formula.push(Node::Constant(false));
        return formula;
    }
    let mut conjuncts = Vec::new();
    for inequality in inequalities {
        conjuncts.push(formula.at_least_zero(inequality.in_state(state)));
    }
    for pair in choices {
        let [a, b] = pair
            .each_ref()
            .map(|each| formula.at_least_zero(each.in_state(state)));
        conjuncts.push(formula.push(Node::Or(a, b)));
    }
    let whole = conjuncts
        .into_iter()
        .reduce(|a, b| formula.push(Node::And(a, b)));
    if whole.is_none() {
        formula.push(Node::Constant(true));
    }
    formula
}

/// Moves that give `term`, which is an atom that an assumed formula cannot do without.
pub fn extracted(term: &Linear) -> [Move; 2] {
    [Move::Split(term.complement()), Move::Close]
}

/// Moves that end a branch, if `summands` add up to a negative constant and factors that are not positive.
/// Each variable with a negative factor must be given as a term.
pub fn absurdity(mut summands: Vec<(BigInt, Linear)>) -> [Move; 2] {
    let scaled = summands.iter().flat_map(|(times, term)| {
        let entries = term.coefficients.entries().iter();
        entries.map(move |(variable, factor)| (*variable, times * factor))
    });
    for (variable, factor) in Vector::from_iter(scaled).entries() {
        summands.push((-factor, Linear::variable(*variable)));
    }
    [Move::Cut(summands), Move::Close]
}

/// Whether `term` is one variable and nothing else.
pub fn is_variable(term: &Linear) -> bool {
    let has_one_unit = matches!(term.coefficients.entries(), [(_, factor)] if factor.is_one());
    has_one_unit && term.constant.is_zero()
}

impl Inequality {
    /// Whether no factor is positive, so that more tokens never help.
    fn is_cap(&self) -> bool {
        let mut factors = self.factors.entries().iter();
        factors.all(|(_, factor)| factor.is_negative())
    }

    /// Whether plainly no configuration of `state` meets it.
    fn excludes(&self, state: usize) -> bool {
        self.constants[state].is_negative() && self.is_cap()
    }

    fn in_state(&self, state: usize) -> Linear {
        Linear {
            constant: self.constants[state].clone(),
            coefficients: self.factors.clone(),
        }
    }

    /// What the tokens that `rule` takes are worth, with the constants of its inputs.
    fn at_guard(&self, rule: &Rule) -> BigInt {
        let mut worth: BigInt = rule
            .inputs
            .iter()
            .map(|&state| &self.constants[state])
            .sum();
        for (counter, change) in taken(rule) {
            worth -= self.factors.get(*counter) * change;
        }
        worth
    }
}

/// The negative entries of the displacement.
fn taken(rule: &Rule) -> impl Iterator<Item = &(usize, BigInt)> {
    let changes = rule.displacement.entries().iter();
    changes.filter(|(_, change)| change.is_negative())
}

struct Writer<'a> {
    model: &'a Model,
    inequalities: &'a [Inequality],
    /// Those without a positive factor.
    caps: Vec<&'a Inequality>,
}

impl<'a> Writer<'a> {
    fn new(model: &'a Model, inequalities: &'a [Inequality]) -> Self {
        let caps = inequalities.iter().filter(|inequality| inequality.is_cap());
        Writer {
            model,
            inequalities,
            caps: caps.collect(),
        }
    }

    /// Whether plainly no configuration of `state` meets the inequalities.
    fn is_void(&self, state: usize) -> bool {
        self.caps.iter().any(|cap| cap.excludes(state))
    }

    /// The text of each state's formula. The helper states of a large net mostly have the same few.
    fn texts(&self) -> Vec<Text> {
        let mut by_constants = FxHashMap::default();
        let text = |state: usize| {
            let constants =
                Vec::from_iter(self.inequalities.iter().map(|each| &each.constants[state]));
            let show = || {
                let formula = formula(self.model, state, self.inequalities, &[]);
                show_query(self.model, &Query::new(None, formula))
            };
            by_constants.entry(constants).or_insert_with(show).clone()
        };
        (0..self.model.states().len()).map(text).collect()
    }

    /// The argument that `rule` keeps the invariant.
    fn keeps(&self, rule: &Rule) -> Argument {
        let mut proof = RuleProof {
            rule,
            dimension: self.model.counters().len(),
            given: FxHashSet::default(),
            moves: Vec::new(),
        };
        for (counter, _) in rule.displacement.entries() {
            proof.given.insert(proof.output_counter(*counter));
        }
        let mut barring = self
            .caps
            .iter()
            .filter(|cap| cap.at_guard(rule).is_negative());
        if rule.inputs.iter().any(|&state| self.is_void(state)) {
            proof.moves.push(Move::Close);
        } else if let (Some((_, change)), []) = (taken(rule).next(), &rule.inputs[..]) {
            let counter = (BigInt::ONE, change.clone().into());
            proof.moves.extend(absurdity(vec![counter]));
        } else if let Some(cap) = barring.next() {
            proof.bar(cap);
        } else {
            proof.carry(self.inequalities);
        }
        Argument {
            quotients: Vec::new(),
            moves: proof.moves,
        }
    }
}

/// The argument for one rule. The variables are the counters of each input in turn.
struct RuleProof<'a> {
    rule: &'a Rule,
    dimension: usize,
    /// A split on the complement of one of these would not make the formula false.
    given: FxHashSet<Linear>,
    moves: Vec<Move>,
}

impl RuleProof<'_> {
    /// `factors`, on the variables of these `inputs`.
    fn spread(&self, factors: &Vector, inputs: impl Iterator<Item = usize>) -> Vector {
        let on_input = |input: usize| {
            let first = input * self.dimension;
            let entries = factors.entries().iter();
            entries.map(move |(counter, factor)| (first + counter, factor.clone()))
        };
        inputs.flat_map(on_input).collect()
    }

    fn at_output(&self, factors: &Vector, constant: &BigInt) -> Linear {
        Linear {
            constant: constant + dot(&self.rule.displacement, factors),
            coefficients: self.spread(factors, 0..self.rule.inputs.len()),
        }
    }

    fn output_counter(&self, counter: usize) -> Linear {
        self.at_output(&Linear::variable(counter).coefficients, &BigInt::ZERO)
    }

    /// Makes `inequality` hold at each input, and returns those terms as summands.
    fn extract(&mut self, inequality: &Inequality) -> Vec<(BigInt, Linear)> {
        let mut summands = Vec::new();
        for (input, &state) in self.rule.inputs.iter().enumerate() {
            let term = Linear {
                constant: inequality.constants[state].clone(),
                coefficients: self.spread(&inequality.factors, input..input + 1),
            };
            if !is_variable(&term) && self.given.insert(term.clone()) {
                self.moves.extend(extracted(&term));
            }
            summands.push((BigInt::ONE, term));
        }
        summands
    }

    /// The counters of the output that the rule lowers, each as often as `inequality` counts it.
    fn lowered(&self, inequality: &Inequality) -> Vec<(BigInt, Linear)> {
        let mut summands = Vec::new();
        for (counter, _) in taken(self.rule) {
            let times = inequality.factors.get(*counter).abs();
            if times.is_positive() {
                summands.push((times, self.output_counter(*counter)));
            }
        }
        summands
    }

    /// Under `cap`, the inputs do not have the tokens that the rule takes.
    fn bar(&mut self, cap: &Inequality) {
        let mut summands = self.extract(cap);
        summands.extend(self.lowered(cap));
        self.moves.extend(absurdity(summands));
    }

    /// Each inequality holds at the output, so its formula is true.
    fn carry(&mut self, inequalities: &[Inequality]) {
        let at_inputs = Vec::from_iter(inequalities.iter().map(|each| self.extract(each)));
        for (inequality, at_inputs) in inequalities.iter().zip(at_inputs) {
            let constant = &inequality.constants[self.rule.output];
            let wanted = self.at_output(&inequality.factors, constant);
            if self.given.contains(&wanted) {
                continue;
            }
            let before: BigInt = at_inputs.iter().map(|(_, term)| &term.constant).sum();
            let mut summands = if wanted.constant >= before {
                at_inputs
            } else {
                self.lowered(inequality)
            };
            summands.push((BigInt::ONE, wanted.complement()));
            self.moves.push(Move::Split(wanted.complement()));
            self.moves.extend(absurdity(summands));
        }
        self.moves.push(Move::Close);
    }
}
