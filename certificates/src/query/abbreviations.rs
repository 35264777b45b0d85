//! `enabled(LABEL)`, `deadlock` and `exactly VECTOR`, each written out as the condition that it is short for.

use super::parser::Parser;
use crate::lexer::Token;
use crate::model::Leaving;
use crate::text::spelled;
use crate::{Node, SyntaxError, Vector};

/// About what a formula takes for one counter or one entry of a rule, beside its digits.
const ENTRY_BYTES: u64 = 256;

impl<'a> Parser<'a> {
    /// The node of the abbreviation that starts at the token, if one does.
    pub(super) fn abbreviation(&mut self) -> Result<Option<usize>, SyntaxError> {
        let Token::Word(word) = self.lexer.token else {
            return Ok(None);
        };
        // A counter may have one of these names, but is never followed by a parenthesis.
        let node = match (word, self.lexer.is_before_parenthesis()) {
            ("enabled", true) => self.enabled()?,
            ("exactly", true) => self.exactly()?,
            ("deadlock", true) => self.deadlock()?,
            ("deadlock", false) if self.model.counter(word).is_none() => self.deadlock()?,
            _ => return Ok(None),
        };
        Ok(Some(node))
    }

    fn exactly(&mut self) -> Result<usize, SyntaxError> {
        self.lexer.advance()?;
        let values = self.model.parse_vector(&mut self.lexer)?.vector;
        self.write_out(self.formula.dimension, &values)?;
        Ok(self.formula.equals(&values))
    }

    fn enabled(&mut self) -> Result<usize, SyntaxError> {
        let start = self.lexer.start;
        let leaving = self.leaving("enabled")?;
        self.lexer.expect("(")?;
        let label_start = self.lexer.start;
        let label = self.lexer.name("the label of a rule")?;
        self.lexer.expect(")")?;
        let rules = leaving.by_label.get(&label).map_or(&[][..], Vec::as_slice);
        self.any_applies(rules, start)?.ok_or_else(|| {
            let cause = format!(
                "no rule with the label `{}` leaves this state",
                spelled(&label)
            );
            self.lexer.error(label_start, cause)
        })
    }

    fn deadlock(&mut self) -> Result<usize, SyntaxError> {
        let start = self.lexer.start;
        let leaving = self.leaving("deadlock")?;
        if self.lexer.eat("(")? {
            self.lexer.expect(")")?;
        }
        let node = self.any_applies(&leaving.all, start)?;
        Ok(self
            .formula
            .push(node.map_or(Node::Constant(true), Node::Not)))
    }

    /// Takes the token, which is `word`, and returns the rules that leave the query's state.
    fn leaving(&mut self, word: &str) -> Result<&'a Leaving, SyntaxError> {
        let Some(state) = self.state else {
            let cause = format!("`{word}` depends on the state, so name one in place of `*`");
            return Err(self.lexer.error(self.lexer.start, cause));
        };
        self.lexer.advance()?;
        Ok(self.model.leaving(state))
    }

    /// The node that says that one of `rules` applies, unless there are none. The abbreviation stands at `start`.
    fn any_applies(&mut self, rules: &[usize], start: usize) -> Result<Option<usize>, SyntaxError> {
        let mut disjunction = None;
        for rule in rules.iter().map(|&rule| &self.model.rules()[rule]) {
            if rule.inputs.len() > 1 {
                let cause = format!(
                    "whether the rule `{}` applies depends on its other inputs, so this condition has no plain meaning",
                    self.model.show_rule(rule)
                );
                return Err(self.lexer.error(start, cause));
            }
            self.write_out(1 + rule.displacement.entries().len(), &rule.displacement)?;
            let applies = self.formula.covers(&rule.displacement.negative_part());
            disjunction = Some(self.formula.or(disjunction, applies));
        }
        Ok(disjunction)
    }

    /// Accounts for so many `entries` and the digits of their `values`, since a short text can repeat
    /// an abbreviation for a long one.
    fn write_out(&mut self, entries: usize, values: &Vector) -> Result<(), SyntaxError> {
        let entries = u64::try_from(entries).unwrap_or(u64::MAX);
        let bits: u64 = values.entries().iter().map(|(_, it)| it.bits()).sum();
        let bytes = entries
            .saturating_mul(ENTRY_BYTES)
            .saturating_add(bits / u64::from(u8::BITS));
        self.count_bytes(bytes)
    }
}
