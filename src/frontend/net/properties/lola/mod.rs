//! LoLA's formulas. Open operators wait on a stack, so nothing recurses on a formula's depth.

mod operator;
mod value;

use bvass_certificate::{Limits, SyntaxError};
use operator::{Infix, Precedence, Prefix, is_letters};
use value::Value;

use super::{Inquiry, Nodes, Property};
use crate::frontend::net::lola::tokens::{Token, Tokens};
use crate::frontend::net::names::Unresolved;
use crate::frontend::net::phrase::{Expander, Phrase};
use crate::frontend::net::source::{Parsed, is_number, past_limit};

const SUPPORTED: &str = "only reachability (EF), invariance (AG), `AG EF` and bounds are supported";

/// Reads formulas with `:` between them. They have no names, so they are numbered.
pub fn parse(nodes: &mut Nodes, text: &str, limits: &Limits) -> Parsed<Vec<Property>> {
    let tokens = &mut Tokens::new(text, limits)?;
    let mut properties = Vec::new();
    loop {
        let first = tokens.peek();
        let parser = Parser {
            tokens,
            nodes,
            expander: Expander::default(),
            obstacle: None,
        };
        let inquiry = parser.formula()?;
        let id = format!("formula-{}", properties.len() + 1);
        let fault = |cause: &str| tokens.error(first, cause);
        let words = text[first.offset..tokens.peek().offset].split_whitespace();
        properties.push(Property {
            written: Some(Vec::from_iter(words).join(" ")),
            ..Property::new(id, inquiry, nodes.take_warnings(), fault)
        });
        tokens.eat(";");
        if tokens.is_at_end() {
            return Ok(properties);
        }
        if !tokens.eat(":") {
            return Err(tokens.expected("an operator, or `:` before another formula"));
        }
    }
}

/// An expression that has been read.
struct Operand<'a> {
    value: Value,
    first: Token<'a>,
}

/// An operator that waits for the operand on its right.
struct Pending<'a> {
    operator: Operator<'a>,
    token: Token<'a>,
}

enum Operator<'a> {
    Parenthesis,
    Prefix(Prefix<'a>),
    Infix { left: Operand<'a>, infix: Infix },
}

impl Pending<'_> {
    fn precedence(&self) -> Precedence {
        match &self.operator {
            Operator::Parenthesis => Precedence::Parenthesis,
            Operator::Prefix(prefix) => prefix.precedence,
            Operator::Infix { infix, .. } => infix.precedence(),
        }
    }
}

/// Reads one formula.
struct Parser<'p, 'a, 'n> {
    tokens: &'p mut Tokens<'a>,
    nodes: &'p mut Nodes<'n>,
    expander: Expander,
    /// The first reason why it cannot be asked. Reading goes on, since a fault in the syntax comes first.
    obstacle: Option<SyntaxError>,
}

impl<'a> Parser<'_, 'a, '_> {
    /// The outer error is a fault in the file, and the inner says why the formula cannot be asked.
    fn formula(mut self) -> Parsed<Parsed<Inquiry>> {
        self.tokens.eat("FORMULA");
        let first = self.tokens.peek();
        let inquiry = if self.tokens.eat("MAX") {
            self.tokens.expect("(")?;
            let operand = self.expression()?;
            self.tokens.expect(")")?;
            Some(Inquiry::bound(&self.term(operand)?))
        } else {
            let whole = self.expression()?;
            self.statement(whole)?
        };
        Ok(match self.obstacle {
            Some(obstacle) => Err(obstacle),
            None => inquiry.ok_or_else(|| self.tokens.error(first, SUPPORTED)),
        })
    }

    fn statement(&mut self, whole: Operand) -> Parsed<Option<Inquiry>> {
        self.refuse_term(&whole)?;
        if let Value::Condition(_) = whole.value {
            let cause = "without a temporal operator, LoLA 2 asks about the initial marking and \
                         LoLA 1 about any; write `EF (...)` for reachability";
            self.note(whole.first, cause);
        }
        Ok(whole.value.into_inquiry())
    }

    fn note(&mut self, token: Token, obstacle: impl ToString) {
        if self.obstacle.is_none() {
            self.obstacle = Some(self.tokens.error(token, obstacle.to_string()));
        }
    }

    /// The longest expression from here, by operator precedence.
    fn expression(&mut self) -> Parsed<Operand<'a>> {
        let mut stack = Vec::new();
        let mut operand = self.operand(&mut stack)?;
        loop {
            let next = Infix::of(self.tokens.peek().text);
            let takes_operand =
                |top: &mut Pending| next.is_none_or(|next| top.precedence() >= next.precedence());
            if let Some(pending) = stack.pop_if(takes_operand) {
                operand = self.reduce(pending, operand)?;
            } else if let Some(infix) = next {
                let left = operand;
                stack.push(Pending {
                    operator: Operator::Infix { left, infix },
                    token: self.tokens.take(),
                });
                operand = self.operand(&mut stack)?;
            } else {
                return Ok(operand);
            }
        }
    }

    /// Reads prefix operators and parentheses onto the stack, and then the value after them.
    fn operand(&mut self, stack: &mut Vec<Pending<'a>>) -> Parsed<Operand<'a>> {
        loop {
            let token = self.tokens.peek();
            let limit = self.tokens.limits.nesting;
            if stack.len() > limit {
                let source = self.tokens.source;
                return Err(past_limit(source, token.offset, limit as u64, "nesting"));
            }
            // Where an operand is due, these two letters can only be places.
            let is_infix = Infix::of(token.text).is_some() && !["U", "R"].contains(&token.text);
            if is_infix || !token.is_word() && token.text != "(" {
                return Err(self.tokens.expected("a place, a number or a condition"));
            }
            self.tokens.take();
            let operator = match Prefix::of(token.text) {
                None if token.text == "(" => Operator::Parenthesis,
                Some(prefix) if !is_letters(token.text) || self.at_operand() => {
                    Operator::Prefix(prefix)
                }
                _ => {
                    let value = self.simple_value(token)?;
                    let first = token;
                    return Ok(Operand { value, first });
                }
            };
            stack.push(Pending { operator, token });
        }
    }

    fn at_operand(&self) -> bool {
        let next = self.tokens.peek();
        next.text == "(" || next.is_word() && Infix::of(next.text).is_none()
    }

    /// The value that starts with `token`, which has been taken.
    fn simple_value(&mut self, token: Token) -> Parsed<Value> {
        let net = self.nodes.net;
        let digits = token.text.strip_prefix('-').unwrap_or(token.text);
        Ok(match token.text {
            "TRUE" => Value::Condition(Phrase::atom(true)),
            "FALSE" => Value::Condition(Phrase::atom(false)),
            "DEADLOCK" => Value::Condition(net.deadlock()),
            "INITIAL" => Value::Condition(net.initial()),
            "FIREABLE" => Value::Condition(self.fireable()?),
            "oo" => Value::Omega,
            number if is_number(digits) => {
                self.tokens.natural(digits, token)?;
                self.nodes.doubt_number(number);
                Value::Term(Phrase::atom(number))
            }
            place => {
                let found = self.nodes.tokens_in(place);
                Value::Place(self.resolved(token, found))
            }
        })
    }

    /// The `(t)` after `FIREABLE`.
    fn fireable(&mut self) -> Parsed<Phrase> {
        self.tokens.expect("(")?;
        if !self.tokens.peek().is_word() {
            return Err(self.tokens.expected("a transition"));
        }
        let name = self.tokens.take();
        self.tokens.expect(")")?;
        let found = self.nodes.enabled(name.text);
        Ok(self.resolved(name, found))
    }

    /// What was `found` for `name`, or else a stand-in for a formula that will not be asked.
    fn resolved(&mut self, name: Token, found: Result<Phrase, Unresolved>) -> Phrase {
        found.unwrap_or_else(|unresolved| {
            self.note(name, format!("{unresolved}{}", spacing_hint(name)));
            Phrase::atom(0)
        })
    }

    /// Gives a waiting operator its right operand.
    fn reduce(&mut self, pending: Pending<'a>, right: Operand<'a>) -> Parsed<Operand<'a>> {
        let mut first = pending.token;
        let value = match pending.operator {
            Operator::Parenthesis => {
                self.tokens.expect(")")?;
                return Ok(right);
            }
            Operator::Prefix(prefix) => {
                self.refuse_term(&right)?;
                prefix.letters.chars().rev().fold(right.value, Value::under)
            }
            Operator::Infix { left, infix } => {
                first = left.first;
                self.combine(left, infix, right, pending.token)?
            }
        };
        Ok(Operand { value, first })
    }

    /// `left infix right`, where `token` is the operator.
    fn combine(
        &mut self,
        left: Operand,
        infix: Infix,
        right: Operand,
        token: Token,
    ) -> Parsed<Value> {
        match (&left.value, infix, &right.value) {
            (Value::Place(place), Infix::Comparison(relation), Value::Omega) => {
                Ok(Value::against_omega(place, relation))
            }
            (_, Infix::Comparison(relation), _) => {
                let left = self.term(left)?;
                Ok(Value::Condition(left.compared(relation, self.term(right)?)))
            }
            (_, Infix::Arithmetic(operator), _) => {
                let left = self.term(left)?;
                Ok(Value::Term(left.join(operator, &self.term(right)?)))
            }
            _ => {
                self.refuse_term(&left)?;
                self.refuse_term(&right)?;
                Ok(self.connect(left.value, infix, right.value, token))
            }
        }
    }

    fn connect(&mut self, left: Value, infix: Infix, right: Value, token: Token) -> Value {
        if let Infix::Logic(operator) = infix
            && let Some(growth) = left.joint_growth(operator, &right)
        {
            return growth;
        }
        let obstacle = match (left, infix, right) {
            (Value::Condition(left), Infix::Logic(operator), Value::Condition(right)) => {
                return Value::Condition(left.join(operator, &right));
            }
            (Value::Condition(left), Infix::Connective(connective), Value::Condition(right)) => {
                match self.expander.connect(left, connective, right) {
                    Ok(whole) => return Value::Condition(whole),
                    Err(too_large) => too_large.to_string(),
                }
            }
            (_, Infix::Until, _) => format!("{SUPPORTED}, and not `{}`", token.text),
            _ => format!(
                "`{}` is not supported around a temporal operator or `oo`; \
                 a condition after `EF` or `AG` needs parentheses",
                token.text
            ),
        };
        self.note(token, obstacle);
        Value::Unsupported
    }

    fn term(&mut self, operand: Operand) -> Parsed<Phrase> {
        let first = operand.first;
        match operand.value {
            Value::Place(term) | Value::Term(term) => Ok(term),
            Value::Omega => {
                self.note(
                    first,
                    "`oo` is supported only after one place, as in `AG p < oo`",
                );
                Ok(Phrase::atom(0))
            }
            _ => Err(self
                .tokens
                .error(first, "expected a term, found a condition")),
        }
    }

    fn refuse_term(&self, operand: &Operand) -> Parsed {
        if !operand.value.is_term() {
            return Ok(());
        }
        let first = operand.first;
        let hint = spacing_hint(first);
        let cause = format!("expected a condition, found `{:.40}`{hint}", first.text);
        Err(self.tokens.error(first, cause))
    }
}

/// A hint, if `word` looks like several tokens without spaces.
fn spacing_hint(word: Token) -> &'static str {
    if word.text.contains(['<', '>', '=', '+', '*']) {
        "; LoLA needs spaces around its operators"
    } else {
        ""
    }
}
