//! Reads queries and quantities. Open operators wait on a stack, so nothing recurses on the text's depth.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::operator::{Arithmetic, Comparison, Infix, Precedence};
use super::sum::Sum;
use crate::lexer::{Layout, Lexer, Token};
use crate::text::spelled;
use crate::{Formula, Limits, Linear, Model, Node, Quantity, Query, SyntaxError};

/// What an expression stands for.
enum Value {
    Term(Sum),
    /// A node of the formula.
    Condition(usize),
    /// A condition that is one comparison, without parentheses around it.
    Comparison(usize),
    /// A condition that is one implication, without parentheses around it.
    Implication(usize),
}

/// Which conditions a text may use.
#[derive(Clone, Copy, PartialEq)]
pub enum Language {
    Basic,
    /// Also `->`, and the [abbreviations](super::abbreviations).
    Extended,
}

/// An expression that has been read.
struct Operand {
    value: Value,
    /// Where it starts in the text.
    start: usize,
}

/// An operator that waits for the operand on its right.
struct Pending {
    operator: Operator,
    /// Where the operator stands in the text.
    at: usize,
}

enum Operator {
    Parenthesis,
    Not,
    Negation,
    Infix { left: Operand, infix: Infix },
}

impl Operator {
    fn precedence(&self) -> Precedence {
        match self {
            Operator::Parenthesis => Precedence::Parenthesis,
            Operator::Not => Precedence::Not,
            Operator::Negation => Precedence::Negation,
            Operator::Infix { infix, .. } => infix.precedence(),
        }
    }
}

pub struct Parser<'a> {
    pub(super) lexer: Lexer<'a>,
    pub(super) model: &'a Model,
    language: Language,
    /// The state that the query names.
    pub(super) state: Option<usize>,
    /// The conditions read so far. Each is pushed after its operands, so the whole comes last.
    pub(super) formula: Formula,
    /// About how many bytes have been written for abbreviations and for copies of sums.
    expanded_bytes: u64,
}

impl<'a> Parser<'a> {
    pub fn new(
        text: &'a str,
        model: &'a Model,
        limits: &'a Limits,
        language: Language,
    ) -> Result<Self, SyntaxError> {
        Ok(Parser {
            lexer: Lexer::new(text, limits, Layout::Free)?,
            model,
            language,
            state: None,
            formula: Formula::new(model.counters().len()),
            expanded_bytes: 0,
        })
    }

    /// `STATE VECTOR` or `STATE: CONDITION`, and nothing after it.
    pub fn query(mut self) -> Result<Query, SyntaxError> {
        self.state = self.state("*: x > 3")?;
        if self.lexer.token == Token::Symbol("(") {
            let values = self.model.parse_vector(&mut self.lexer)?.vector;
            self.formula.equals(&values);
        } else if self.lexer.eat(":")? {
            let whole = self.expression()?;
            self.condition(whole)?;
        } else {
            return Err(self
                .lexer
                .expected("`:` and a condition, or `(` and values"));
        }
        self.finish()?;
        Ok(Query {
            state: self.state,
            formula: self.formula,
        })
    }

    /// `STATE: TERM`, and nothing after it.
    pub fn quantity(mut self) -> Result<Quantity, SyntaxError> {
        let state = self.state("*: x")?;
        self.lexer.expect(":")?;
        let whole = self.expression()?;
        let start = whole.start;
        let term = self.term(whole)?.into();
        if !self.formula.remainders.is_empty() {
            return Err(self.lexer.error(start, "a quantity cannot use `mod`"));
        }
        self.finish()?;
        Ok(Quantity { state, term })
    }

    fn finish(&self) -> Result<(), SyntaxError> {
        if self.lexer.token != Token::End {
            return Err(self.lexer.expected("the end of the query"));
        }
        Ok(())
    }

    /// A state, or `None` for `*`. The `example` is shown if the text has none.
    fn state(&mut self, example: &str) -> Result<Option<usize>, SyntaxError> {
        if self.lexer.eat("*")? {
            return Ok(None);
        }
        let start = self.lexer.start;
        if self.lexer.at_name() {
            let at_not = self.lexer.token == Token::Word("not");
            let name = self.lexer.name("a state")?;
            if let Some(state) = self.model.state(&name) {
                return Ok(Some(state));
            }
            let meant_as_state = match self.lexer.token {
                Token::Symbol(":") => true,
                Token::Symbol("(") => !at_not,
                _ => false,
            };
            if meant_as_state {
                let cause = format!("unknown state `{}`", spelled(&name));
                return Err(self.lexer.error(start, cause));
            }
        }
        let cause = format!("a query starts with its state, or `*` for any, as in `{example}`");
        Err(self.lexer.error(start, cause))
    }

    /// The longest expression from here, by operator precedence.
    fn expression(&mut self) -> Result<Operand, SyntaxError> {
        let mut stack = Vec::new();
        let mut operand = self.operand(&mut stack)?;
        loop {
            let next = self.infix();
            // The operand goes to the operator before it, unless one that binds more tightly follows.
            let takes_operand = |top: &mut Pending| {
                next.is_none_or(|next| top.operator.precedence() >= next.precedence())
            };
            if let Some(pending) = stack.pop_if(takes_operand) {
                operand = self.reduce(pending, operand)?;
            } else if let Some(infix) = next {
                if matches!(infix, Infix::Implies) {
                    operand = self.negated_premise(operand)?;
                }
                let operator = Operator::Infix {
                    left: operand,
                    infix,
                };
                self.defer(operator, &mut stack)?;
                operand = self.operand(&mut stack)?;
            } else {
                return Ok(operand);
            }
        }
    }

    /// The infix operator that the token spells, if the language has it.
    fn infix(&self) -> Option<Infix> {
        let is_in_language =
            |infix: &Infix| self.language == Language::Extended || !matches!(infix, Infix::Implies);
        Infix::of(&self.lexer.token).filter(is_in_language)
    }

    /// `a -> b` is `not a or b`. Negating `a` before `b` is read gives both the same nodes.
    fn negated_premise(&mut self, premise: Operand) -> Result<Operand, SyntaxError> {
        if matches!(premise.value, Value::Implication(_)) {
            let cause = "`->` does not chain; add parentheses";
            return Err(self.lexer.error(self.lexer.start, cause));
        }
        let start = premise.start;
        let negation = Node::Not(self.condition(premise)?);
        let value = Value::Condition(self.formula.push(negation));
        Ok(Operand { value, start })
    }

    /// Puts the operator that the token spells on the stack, and moves on.
    fn defer(&mut self, operator: Operator, stack: &mut Vec<Pending>) -> Result<(), SyntaxError> {
        let at = self.lexer.start;
        stack.push(Pending { operator, at });
        self.lexer.advance()
    }

    /// Reads prefix operators and parentheses onto the stack, and then the value after them.
    fn operand(&mut self, stack: &mut Vec<Pending>) -> Result<Operand, SyntaxError> {
        let limit = self.lexer.limits.nesting;
        loop {
            self.lexer.within(stack.len(), limit, "nesting")?;
            let prefix = match self.lexer.token {
                Token::Symbol("(") => Operator::Parenthesis,
                Token::Symbol("-") => Operator::Negation,
                Token::Word("not") => Operator::Not,
                _ => return self.simple_value(),
            };
            self.defer(prefix, stack)?;
        }
    }

    /// A truth value, a number, a counter or an abbreviation.
    fn simple_value(&mut self) -> Result<Operand, SyntaxError> {
        let start = self.lexer.start;
        if self.language == Language::Extended
            && let Some(node) = self.abbreviation()?
        {
            let value = Value::Condition(node);
            return Ok(Operand { value, start });
        }
        let value = match self.lexer.token {
            Token::Word(word @ ("true" | "false")) => {
                self.lexer.advance()?;
                Value::Condition(self.formula.push(Node::Constant(word == "true")))
            }
            Token::Number(_) => Value::Term(Linear::from(self.lexer.integer()?).into()),
            Token::Word(_) | Token::Quoted(_) => {
                let counter = self.model.parse_counter(&mut self.lexer)?;
                Value::Term(Linear::variable(counter).into())
            }
            _ => return Err(self.lexer.expected("a counter, a number or `(`")),
        };
        Ok(Operand { value, start })
    }

    /// Gives a waiting operator its right operand.
    fn reduce(&mut self, pending: Pending, right: Operand) -> Result<Operand, SyntaxError> {
        let Pending { operator, at } = pending;
        let start = match &operator {
            Operator::Infix { left, .. } => left.start,
            _ => at,
        };
        let value = match operator {
            Operator::Parenthesis => {
                self.lexer.expect(")")?;
                match right.value {
                    Value::Comparison(node) | Value::Implication(node) => Value::Condition(node),
                    value => value,
                }
            }
            Operator::Not => {
                let negated = self.condition(right)?;
                Value::Condition(self.formula.push(Node::Not(negated)))
            }
            Operator::Negation => {
                let zero = Sum::default();
                let negated = self.term(right)?;
                Value::Term(self.calculate(zero, Arithmetic::Minus, negated, at)?)
            }
            Operator::Infix { left, infix } => self.combine(left, infix, right, at)?,
        };
        Ok(Operand { value, start })
    }

    /// `left infix right`, where the operator stands at `at`.
    fn combine(
        &mut self,
        left: Operand,
        infix: Infix,
        right: Operand,
        at: usize,
    ) -> Result<Value, SyntaxError> {
        match infix {
            Infix::Implies => {
                let node = Node::Or(self.condition(left)?, self.condition(right)?);
                Ok(Value::Implication(self.formula.push(node)))
            }
            Infix::Or => {
                let node = Node::Or(self.condition(left)?, self.condition(right)?);
                Ok(Value::Condition(self.formula.push(node)))
            }
            Infix::And => {
                let node = Node::And(self.condition(left)?, self.condition(right)?);
                Ok(Value::Condition(self.formula.push(node)))
            }
            Infix::Compare(comparison) => {
                if matches!(left.value, Value::Comparison(_)) {
                    let cause = "comparisons do not chain; write `a <= b and b <= c`";
                    return Err(self.lexer.error(at, cause));
                }
                let a = self.term(left)?.into();
                let b = self.term(right)?.into();
                Ok(Value::Comparison(self.compare(&a, comparison, &b)))
            }
            Infix::Arithmetic(operator) => {
                let a = self.term(left)?;
                let b = self.term(right)?;
                Ok(Value::Term(self.calculate(a, operator, b, at)?))
            }
        }
    }

    /// `a operator b`, within the limit on integers.
    fn calculate(
        &mut self,
        a: Sum,
        operator: Arithmetic,
        b: Sum,
        at: usize,
    ) -> Result<Sum, SyntaxError> {
        let (mut sum, factor, added) = match operator {
            Arithmetic::Plus if a.length() < b.length() => (b, BigInt::ONE, a),
            Arithmetic::Plus => (a, BigInt::ONE, b),
            Arithmetic::Minus => (a, BigInt::NEG_ONE, b),
            Arithmetic::Times => match (a.as_constant(), b.as_constant()) {
                (Some(factor), _) => (Sum::default(), factor.clone(), b),
                (_, Some(factor)) => (Sum::default(), factor.clone(), a),
                (None, None) => {
                    let cause = "non-linear term: one side of `*` must be a constant";
                    return Err(self.lexer.error(at, cause));
                }
            },
            Arithmetic::Mod => (Sum::default(), BigInt::ONE, self.remainder(a, &b, at)?),
        };
        // A few characters, such as `* 1`, can copy a long sum.
        if added.length() > 1 {
            self.count_bytes(added.bytes_times(&factor))?;
        }
        // The integers that stay as they are have been held to the limit before.
        self.lexer.within_bits(sum.add(&factor, added))?;
        Ok(sum)
    }

    /// Counts `bytes` towards the limit on facts, where a short text makes the parser write much.
    pub(super) fn count_bytes(&mut self, bytes: u64) -> Result<(), SyntaxError> {
        self.expanded_bytes = self.expanded_bytes.saturating_add(bytes);
        let limit = self.lexer.limits.fact_bytes;
        self.lexer.within(self.expanded_bytes, limit, "fact-bytes")
    }

    /// The variable that stands for `dividend mod |modulus|`.
    fn remainder(&mut self, dividend: Sum, modulus: &Sum, at: usize) -> Result<Sum, SyntaxError> {
        let Some(modulus) = modulus.as_constant() else {
            let cause = "non-linear term: the modulus must be a constant";
            return Err(self.lexer.error(at, cause));
        };
        if modulus.is_zero() {
            return Err(self.lexer.error(at, "the modulus is 0"));
        }
        Ok(self
            .formula
            .remainder(dividend.into(), modulus.abs())
            .into())
    }

    /// The node for `a comparison b`, made of atoms `t >= 0`.
    fn compare(&mut self, a: &Linear, comparison: Comparison, b: &Linear) -> usize {
        let a_minus_b = a.plus_times(&BigInt::NEG_ONE, b);
        let b_minus_a = b.plus_times(&BigInt::NEG_ONE, a);
        match comparison {
            Comparison::AtLeast => self.formula.at_least_zero(a_minus_b),
            Comparison::AtMost => self.formula.at_least_zero(b_minus_a),
            Comparison::Less => self.formula.at_least_zero(a_minus_b.complement()),
            Comparison::Greater => self.formula.at_least_zero(b_minus_a.complement()),
            Comparison::Equal => self.formula.is_zero(a_minus_b),
            Comparison::Unequal => {
                let equal = self.formula.is_zero(a_minus_b);
                self.formula.push(Node::Not(equal))
            }
        }
    }

    /// The operand, which must be a term.
    fn term(&self, operand: Operand) -> Result<Sum, SyntaxError> {
        let Value::Term(term) = operand.value else {
            let cause = "expected a term, found a condition";
            return Err(self.lexer.error(operand.start, cause));
        };
        Ok(term)
    }

    /// The node of the operand, which must be a condition.
    fn condition(&self, operand: Operand) -> Result<usize, SyntaxError> {
        match operand.value {
            Value::Condition(node) | Value::Comparison(node) | Value::Implication(node) => Ok(node),
            Value::Term(_) => {
                let cause = "expected a condition such as `x >= 1`, found a term";
                Err(self.lexer.error(operand.start, cause))
            }
        }
    }
}
