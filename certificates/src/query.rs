//! The query language.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::lexer::{Layout, Lexer, Token};
use crate::text::spelled;
use crate::{Formula, Limits, Linear, Model, Node, SyntaxError};

/// A set of configurations. It is reachable if one of them is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Query {
    /// Their state, or `None` for any.
    pub state: Option<usize>,
    /// The condition on their counters.
    pub formula: Formula,
}

/// A linear term over the counters of one state or of any, written `r: x + y` or `*: x`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Quantity {
    /// The state, or `None` for any.
    pub state: Option<usize>,
    /// The term.
    pub term: Linear,
}

impl Query {
    /// Reads `r(7, 8)`, `r: CONDITION` or `*: CONDITION`.
    pub fn parse(text: &str, model: &Model, limits: &Limits) -> Result<Query, SyntaxError> {
        let mut parser = Parser::new(text, model, limits)?;
        let state = parser.state()?;
        if parser.lexer.token == Token::Symbol("(") {
            parser.configuration()?;
        } else if !parser.lexer.eat(":")? {
            return Err(parser
                .lexer
                .expected("`:` and a condition, or `(` and values"));
        } else {
            let (value, start) = parser.expression()?;
            parser.condition((value, start))?;
        }
        parser.finish()?;
        Ok(Query {
            state,
            formula: parser.formula,
        })
    }
}

impl Quantity {
    /// Reads `r: TERM` or `*: TERM`.
    pub fn parse(text: &str, model: &Model, limits: &Limits) -> Result<Quantity, SyntaxError> {
        let mut parser = Parser::new(text, model, limits)?;
        let state = parser.state()?;
        parser.lexer.expect(":")?;
        let (value, start) = parser.expression()?;
        let term = parser.term((value, start))?;
        if !parser.formula.remainders.is_empty() {
            return Err(parser.lexer.error(start, "a quantity cannot use `mod`"));
        }
        parser.finish()?;
        Ok(Quantity { state, term })
    }

    /// The configurations where the quantity is greater than `value`.
    pub fn above(&self, value: &BigInt, model: &Model) -> Query {
        let mut formula = Formula::new(model.counters().len());
        formula.at_least_zero(Linear {
            constant: &self.term.constant - value - 1,
            ..self.term.clone()
        });
        Query {
            state: self.state,
            formula,
        }
    }
}

enum Value {
    Term(Linear),
    Condition(usize),
}

/// A value and where it starts.
type Operand = (Value, usize);

/// How tightly an operator binds. `neg` is the prefix minus.
fn precedence(operator: &str) -> u8 {
    match operator {
        "or" => 1,
        "and" => 2,
        "not" => 3,
        "=" | "!=" | "<" | "<=" | ">" | ">=" => 4,
        "+" | "-" => 5,
        "*" | "mod" => 6,
        "neg" => 7,
        _ => 0,
    }
}

/// An operator that waits for its right operand: its text, its left operand if any, and where it stands.
type Pending<'a> = (&'a str, Option<Operand>, usize);

struct Parser<'a> {
    lexer: Lexer<'a>,
    model: &'a Model,
    formula: Formula,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, model: &'a Model, limits: &'a Limits) -> Result<Self, SyntaxError> {
        let lexer = Lexer::new(text, limits, Layout::Free)?;
        Ok(Parser {
            lexer,
            model,
            formula: Formula::new(model.counters().len()),
        })
    }

    fn finish(&mut self) -> Result<(), SyntaxError> {
        if self.lexer.token == Token::End {
            Ok(())
        } else {
            Err(self.lexer.expected("the end of the query"))
        }
    }

    fn state(&mut self) -> Result<Option<usize>, SyntaxError> {
        if self.lexer.eat("*")? {
            return Ok(None);
        }
        let (start, name) = (self.lexer.start, self.lexer.name("a state or `*`")?);
        let unknown = || {
            self.lexer
                .error(start, format!("unknown state `{}`", spelled(&name)))
        };
        self.model.state(&name).ok_or_else(unknown).map(Some)
    }

    /// `(7, 8)` is short for `x = 7 and y = 8`.
    fn configuration(&mut self) -> Result<(), SyntaxError> {
        let (values, _) = self.model.parse_vector(&mut self.lexer)?;
        let mut all = None;
        for counter in 0..self.formula.dimension {
            let equal = self.formula.is_zero(Linear {
                constant: -values.get(counter),
                ..Linear::variable(counter)
            });
            all = Some(all.map_or(equal, |earlier| {
                self.formula.push(Node::And(earlier, equal))
            }));
        }
        Ok(())
    }

    /// Operator-precedence parsing with an explicit stack.
    fn expression(&mut self) -> Result<Operand, SyntaxError> {
        let mut stack: Vec<Pending> = Vec::new();
        loop {
            let mut operand = self.operand(&mut stack)?;
            loop {
                let next = match self.lexer.token {
                    Token::Symbol(text) | Token::Word(text) if text != "not" && text != "neg" => {
                        text
                    }
                    _ => "",
                };
                while let Some(pending) =
                    stack.pop_if(|top| precedence(top.0) >= precedence(next).max(1))
                {
                    operand = self.reduce(pending, operand)?;
                }
                if precedence(next) > 0 {
                    stack.push((next, Some(operand), self.lexer.start));
                    self.lexer.advance()?;
                    break;
                }
                // Only an open parenthesis can be left on top.
                let Some((_, _, start)) = stack.pop() else {
                    return Ok(operand);
                };
                self.lexer.expect(")")?;
                operand.1 = start;
            }
        }
    }

    /// Reads prefix operators and parentheses onto the stack, up to a number, a counter or a truth value.
    fn operand(&mut self, stack: &mut Vec<Pending<'a>>) -> Result<Operand, SyntaxError> {
        loop {
            self.lexer
                .within(stack.len(), self.lexer.limits.nesting, "nesting")?;
            let start = self.lexer.start;
            match self.lexer.token {
                Token::Symbol("-") => {
                    stack.push(("neg", Some((Value::Term(Linear::default()), start)), start))
                }
                Token::Symbol(prefix @ "(") | Token::Word(prefix @ "not") => {
                    stack.push((prefix, None, start))
                }
                Token::Word(word @ ("true" | "false")) => {
                    self.lexer.advance()?;
                    return Ok((
                        Value::Condition(self.formula.push(Node::Constant(word == "true"))),
                        start,
                    ));
                }
                Token::Number(_) => return Ok((Value::Term(self.lexer.integer()?.into()), start)),
                Token::Word(_) | Token::Quoted(_) => {
                    return Ok((
                        Value::Term(Linear::variable(self.model.parse_counter(&mut self.lexer)?)),
                        start,
                    ));
                }
                _ => return Err(self.lexer.expected("a counter, a number or `(`")),
            }
            self.lexer.advance()?;
        }
    }

    fn reduce(
        &mut self,
        (operator, left, at): Pending,
        right: Operand,
    ) -> Result<Operand, SyntaxError> {
        let Some(left) = left else {
            let negation = Node::Not(self.condition(right)?);
            return Ok((Value::Condition(self.formula.push(negation)), at));
        };
        let start = left.1;
        if operator == "and" || operator == "or" {
            let (a, b) = (self.condition(left)?, self.condition(right)?);
            let node = if operator == "and" {
                Node::And(a, b)
            } else {
                Node::Or(a, b)
            };
            return Ok((Value::Condition(self.formula.push(node)), start));
        }
        let (a, b) = (self.term(left)?, self.term(right)?);
        let (a_fixed, b_fixed) = (
            a.coefficients.entries().is_empty(),
            b.coefficients.entries().is_empty(),
        );
        let term = match operator {
            "+" => a.plus_times(&BigInt::ONE, &b),
            "-" | "neg" => a.plus_times(&BigInt::NEG_ONE, &b),
            "*" if a_fixed => Linear::default().plus_times(&a.constant, &b),
            "*" if b_fixed => Linear::default().plus_times(&b.constant, &a),
            "*" => {
                return Err(self
                    .lexer
                    .error(at, "non-linear term: one side of `*` must be a constant"));
            }
            "mod" if !b_fixed => {
                return Err(self
                    .lexer
                    .error(at, "non-linear term: the modulus must be a constant"));
            }
            "mod" if b.constant.is_zero() => return Err(self.lexer.error(at, "the modulus is 0")),
            "mod" => {
                let remainder = self.formula.remainders.insert_full((a, b.constant.abs())).0;
                Linear::variable(self.formula.dimension + remainder)
            }
            _ => return Ok((Value::Condition(self.compare(operator, &a, &b)), start)),
        };
        self.lexer
            .within(term.bits(), self.lexer.limits.integer_bits, "integer-bits")?;
        Ok((Value::Term(term), start))
    }

    fn compare(&mut self, operator: &str, a: &Linear, b: &Linear) -> usize {
        let (a_minus_b, b_minus_a) = (
            a.plus_times(&BigInt::NEG_ONE, b),
            b.plus_times(&BigInt::NEG_ONE, a),
        );
        match operator {
            ">=" => self.formula.at_least_zero(a_minus_b),
            "<=" => self.formula.at_least_zero(b_minus_a),
            "<" => self.formula.at_least_zero(a_minus_b.complement()),
            ">" => self.formula.at_least_zero(b_minus_a.complement()),
            "=" => self.formula.is_zero(a_minus_b),
            _ => {
                let equal = self.formula.is_zero(a_minus_b);
                self.formula.push(Node::Not(equal))
            }
        }
    }

    fn term(&self, (value, start): Operand) -> Result<Linear, SyntaxError> {
        match value {
            Value::Term(term) => Ok(term),
            Value::Condition(_) => Err(self
                .lexer
                .error(start, "expected a term, found a condition")),
        }
    }

    fn condition(&self, (value, start): Operand) -> Result<usize, SyntaxError> {
        match value {
            Value::Condition(node) => Ok(node),
            Value::Term(_) => Err(self
                .lexer
                .error(start, "expected a condition such as `x >= 1`, found a term")),
        }
    }
}
