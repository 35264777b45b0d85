//! Reads the model format: one rule a line, after an optional line that names the counters.

use std::sync::OnceLock;

use indexmap::IndexSet;

use crate::lexer::{Layout, Lexer, Token};
use crate::text::spelled;
use crate::{Limits, Model, Rule, SyntaxError, Vector};

/// A vector as a text gives it.
pub(crate) struct WrittenVector {
    pub vector: Vector,
    /// How many values the text has, zeros included.
    values: usize,
}

impl Model {
    /// Reads the model format.
    pub fn parse(text: &str, limits: &Limits) -> Result<Model, SyntaxError> {
        let mut model = Model {
            counters: IndexSet::new(),
            states: IndexSet::new(),
            unnamed_states: 0,
            rules: Vec::new(),
            leaving: OnceLock::new(),
        };
        let lexer = &mut Lexer::new(text, limits, Layout::Lines)?;
        while lexer.token != Token::End {
            if lexer.token != Token::Newline {
                model.parse_line(lexer)?;
            }
            if !matches!(lexer.token, Token::Newline | Token::End) {
                return Err(lexer.expected("the end of the line"));
            }
            lexer.advance()?;
        }
        if model.rules.is_empty() {
            return Err(lexer.error(lexer.start, "the model has no rules"));
        }
        Ok(model)
    }

    /// `counters NAMES`, or `LABEL: INPUTS -> OUTPUT VECTOR`, where label and inputs are optional.
    fn parse_line(&mut self, lexer: &mut Lexer) -> Result<(), SyntaxError> {
        if lexer.token == Token::Symbol("->") {
            return self.parse_rule(lexer, None, None);
        }
        let start = lexer.start;
        let at_keyword = lexer.token == Token::Word("counters");
        let name = lexer.name("a state or `->`")?;
        // A state or a label may be called `counters` too, but no name follows those.
        if at_keyword && lexer.at_name() {
            return self.parse_counters(lexer, start);
        }
        if !lexer.eat(":")? {
            return self.parse_rule(lexer, None, Some(name));
        }
        let first_input = if lexer.at_name() {
            Some(lexer.name("a state")?)
        } else {
            None
        };
        self.parse_rule(lexer, Some(name), first_input)
    }

    /// The rest of a rule, after its label and its first input.
    fn parse_rule(
        &mut self,
        lexer: &mut Lexer,
        label: Option<String>,
        first_input: Option<String>,
    ) -> Result<(), SyntaxError> {
        let mut inputs = Vec::new();
        if let Some(name) = first_input {
            inputs.push(self.mention_state(name));
            while lexer.eat(",")? {
                inputs.push(self.mention_state(lexer.name("a state")?));
                lexer.within(inputs.len(), lexer.limits.rule_inputs, "rule-inputs")?;
            }
        }
        lexer.expect("->")?;
        let output = self.mention_state(lexer.name("the output state")?);
        let written = self.parse_vector(lexer)?;
        if self.counters.is_empty() {
            self.counters = default_counters(written.values);
        }
        self.rules.push(Rule {
            label,
            inputs,
            output,
            displacement: written.vector,
        });
        Ok(())
    }

    /// The number of a state. A new name gets the next one.
    fn mention_state(&mut self, name: String) -> usize {
        let (state, _) = self.states.insert_full(name);
        state
    }

    /// The names after `counters`.
    fn parse_counters(&mut self, lexer: &mut Lexer, line_start: usize) -> Result<(), SyntaxError> {
        if !self.counters.is_empty() {
            return Err(lexer.error(line_start, "`counters` comes once, before the first rule"));
        }
        while self.counters.is_empty() || lexer.eat(",")? {
            let start = lexer.start;
            let name = lexer.name("a counter")?;
            if !self.counters.insert(name) {
                return Err(lexer.error(start, "this counter is named twice"));
            }
        }
        Ok(())
    }

    /// Reads the name of one of the model's counters.
    pub(crate) fn parse_counter(&self, lexer: &mut Lexer) -> Result<usize, SyntaxError> {
        let start = lexer.start;
        let name = lexer.name("a counter")?;
        self.counter(&name)
            .ok_or_else(|| lexer.error(start, format!("unknown counter `{}`", spelled(&name))))
    }

    /// Reads `(1, -2)`, `(y: -2)` or `()`. Until the counters are known, only the first form is allowed.
    pub(crate) fn parse_vector(&self, lexer: &mut Lexer) -> Result<WrittenVector, SyntaxError> {
        let start = lexer.start;
        let dimension = self.counters.len();
        lexer.expect("(")?;
        if dimension > 0 && lexer.eat(")")? {
            return Ok(WrittenVector {
                vector: Vector::default(),
                values: 0,
            });
        }
        let named = lexer.at_name();
        let mut seen = IndexSet::new();
        let mut entries = Vec::new();
        while entries.is_empty() || lexer.eat(",")? {
            let counter = if named {
                self.parse_entry_name(lexer, &mut seen)?
            } else {
                entries.len()
            };
            entries.push((counter, lexer.integer()?));
        }
        lexer.expect(")")?;
        let values = entries.len();
        if !named && dimension > 0 && values != dimension {
            let cause = format!("expected one value per counter ({dimension}), found {values}");
            return Err(lexer.error(start, cause));
        }
        Ok(WrittenVector {
            vector: entries.into(),
            values,
        })
    }

    /// Reads the `y:` of `(y: -2)`. The counter must not be among those `seen`, and joins them.
    fn parse_entry_name(
        &self,
        lexer: &mut Lexer,
        seen: &mut IndexSet<usize>,
    ) -> Result<usize, SyntaxError> {
        let start = lexer.start;
        let counter = self.parse_counter(lexer)?;
        lexer.expect(":")?;
        if !seen.insert(counter) {
            let mut cause = "this counter is named twice".to_owned();
            // In a rule, `(x: -1, x: 1)` is usually meant as a guard. A query needs no such hint.
            if lexer.layout == Layout::Lines {
                cause += "; a guard takes two rules: one subtracts and leads to a new state, \
                          and the next adds back";
            }
            return Err(lexer.error(start, cause));
        }
        Ok(counter)
    }
}

/// The names of counters that the model does not name: `x`, `y` and `z`, or `x1`, `x2`, ... for more.
fn default_counters(dimension: usize) -> IndexSet<String> {
    match ["x", "y", "z"].get(..dimension) {
        Some(names) => names.iter().map(|name| (*name).to_owned()).collect(),
        None => (1..=dimension).map(|i| format!("x{i}")).collect(),
    }
}
