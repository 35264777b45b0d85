//! Branching vector addition systems, and their text format.

use std::fmt;

use indexmap::IndexSet;
use num_bigint::BigInt;
use serde::Serialize;

use crate::lexer::{Layout, Lexer, Token};
use crate::text::spelled;
use crate::{Digest, Limits, SyntaxError, Vector, encoding};

/// A rule takes one reachable configuration per input, and adds their counters and its displacement.
/// If no counter is negative, the sum is a reachable configuration of its output. Nothing else is reachable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rule {
    /// A name for people.
    pub label: Option<String>,
    /// The input states. An initial rule has none.
    pub inputs: Vec<usize>,
    /// The output state.
    pub output: usize,
    /// What the rule adds, by counter.
    pub displacement: Vector,
}

/// A branching vector addition system with states. States are numbered in order of first mention.
#[derive(Clone, Debug)]
pub struct Model {
    counters: IndexSet<String>,
    states: IndexSet<String>,
    rules: Vec<Rule>,
}

impl Model {
    /// Reads the model format.
    pub fn parse(text: &str, limits: &Limits) -> Result<Model, SyntaxError> {
        let mut model = Model {
            counters: IndexSet::new(),
            states: IndexSet::new(),
            rules: Vec::new(),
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
            Err(lexer.error(lexer.start, "the model has no rules"))
        } else {
            Ok(model)
        }
    }

    fn parse_line(&mut self, lexer: &mut Lexer) -> Result<(), SyntaxError> {
        let (start, keyword) = (lexer.start, lexer.token == Token::Word("counters"));
        let (mut label, mut names) = (None, Vec::new());
        if lexer.token != Token::Symbol("->") {
            names.push(lexer.name("a state or `->`")?);
            if keyword && lexer.at_name() {
                return self.parse_counters(lexer, start);
            }
            if lexer.eat(":")? {
                label = names.pop();
                if lexer.at_name() {
                    names.push(lexer.name("a state")?);
                }
            }
            while !names.is_empty() && lexer.eat(",")? {
                names.push(lexer.name("a state")?);
                lexer.within(names.len(), lexer.limits.rule_inputs, "rule-inputs")?;
            }
        }
        lexer.expect("->")?;
        let inputs = names
            .into_iter()
            .map(|name| self.states.insert_full(name).0)
            .collect();
        let output = self.states.insert_full(lexer.name("the output state")?).0;
        let (displacement, dimension) = self.parse_vector(lexer)?;
        if self.counters.is_empty() {
            self.counters = match ["x", "y", "z"].get(..dimension) {
                Some(names) => names.iter().map(|name| (*name).to_owned()).collect(),
                None => (1..=dimension).map(|i| format!("x{i}")).collect(),
            };
        }
        self.rules.push(Rule {
            label,
            inputs,
            output,
            displacement,
        });
        Ok(())
    }

    fn parse_counters(&mut self, lexer: &mut Lexer, line_start: usize) -> Result<(), SyntaxError> {
        if !self.counters.is_empty() {
            return Err(lexer.error(line_start, "`counters` comes once, before the first rule"));
        }
        while self.counters.is_empty() || lexer.eat(",")? {
            let start = lexer.start;
            if !self.counters.insert(lexer.name("a counter")?) {
                return Err(lexer.error(start, "this counter is named twice"));
            }
        }
        Ok(())
    }

    pub(crate) fn parse_counter(&self, lexer: &mut Lexer) -> Result<usize, SyntaxError> {
        let (start, name) = (lexer.start, lexer.name("a counter")?);
        self.counter(&name)
            .ok_or_else(|| lexer.error(start, format!("unknown counter `{}`", spelled(&name))))
    }

    /// Reads `(1, -2)` or `(y: -2)`. Also returns how many values were written.
    pub(crate) fn parse_vector(&self, lexer: &mut Lexer) -> Result<(Vector, usize), SyntaxError> {
        let (start, dimension) = (lexer.start, self.counters.len());
        lexer.expect("(")?;
        if dimension > 0 && lexer.eat(")")? {
            return Ok((Vector::default(), 0));
        }
        let (named, mut seen, mut entries) = (lexer.at_name(), IndexSet::new(), Vec::new());
        while entries.is_empty() || lexer.eat(",")? {
            let at = lexer.start;
            let counter = if named {
                self.parse_counter(lexer)?
            } else {
                entries.len()
            };
            if named {
                lexer.expect(":")?;
                if !seen.insert(counter) {
                    return Err(lexer.error(at, "this counter is named twice"));
                }
            }
            entries.push((counter, lexer.integer()?));
        }
        lexer.expect(")")?;
        let found = entries.len();
        if !named && dimension > 0 && found != dimension {
            return Err(lexer.error(
                start,
                format!("expected one value per counter ({dimension}), found {found}"),
            ));
        }
        Ok((entries.into(), found))
    }

    /// The names of the counters.
    pub fn counters(&self) -> impl ExactSizeIterator<Item = &str> {
        self.counters.iter().map(String::as_str)
    }

    /// The names of the states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = &str> {
        self.states.iter().map(String::as_str)
    }

    /// The rules, in the order written.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The number of the counter with this name.
    pub fn counter(&self, name: &str) -> Option<usize> {
        self.counters.get_index_of(name)
    }

    /// The number of the state with this name.
    pub fn state(&self, name: &str) -> Option<usize> {
        self.states.get_index_of(name)
    }

    /// The name of the state with this number.
    pub fn state_name(&self, state: usize) -> Option<&str> {
        self.states.get_index(state).map(String::as_str)
    }

    /// The SHA-256 of the canonical form, which comments and layout do not affect.
    pub fn digest(&self) -> Digest {
        Digest::of(&encoding::to_bytes(&(
            Vec::from_iter(&self.counters),
            Vec::from_iter(&self.states),
            &self.rules,
        )))
    }

    /// A counter as the format spells it.
    pub fn show_counter(&self, counter: usize) -> String {
        self.counters
            .get_index(counter)
            .map_or_else(|| format!("<counter {counter}>"), |name| spelled(name))
    }

    /// A state as the format spells it.
    pub fn show_state(&self, state: usize) -> String {
        self.state_name(state)
            .map_or_else(|| format!("<state {state}>"), spelled)
    }

    /// A vector as the format spells it: every value up to three counters, named non-zero values beyond.
    pub fn show_vector(&self, vector: &Vector) -> String {
        let named = |(i, value): &(usize, BigInt)| format!("{}: {value}", self.show_counter(*i));
        let values: Vec<String> = match self.counters.len() {
            dimension @ ..=3 => (0..dimension).map(|i| vector.get(i).to_string()).collect(),
            _ => vector.entries().iter().map(named).collect(),
        };
        format!("({})", values.join(", "))
    }

    /// A configuration as queries spell it.
    pub fn show_configuration(&self, state: usize, counters: &Vector) -> String {
        self.show_state(state) + &self.show_vector(counters)
    }

    /// `state(base) + {periods}*`: the base plus any sum of the periods.
    pub fn show_set<'a>(
        &self,
        state: usize,
        base: &Vector,
        periods: impl IntoIterator<Item = &'a Vector>,
    ) -> String {
        let periods =
            Vec::from_iter(periods.into_iter().map(|period| self.show_vector(period))).join(", ");
        let base = self.show_configuration(state, base);
        if periods.is_empty() {
            base
        } else {
            format!("{base} + {{{periods}}}*")
        }
    }

    /// A rule as the format spells it.
    pub fn show_rule(&self, rule: &Rule) -> String {
        let label = rule
            .label
            .as_ref()
            .map_or_else(String::new, |label| spelled(label) + ": ");
        let inputs =
            Vec::from_iter(rule.inputs.iter().map(|&state| self.show_state(state))).join(", ");
        let arrow = if inputs.is_empty() { "->" } else { " ->" };
        format!(
            "{label}{inputs}{arrow} {} {}",
            self.show_state(rule.output),
            self.show_vector(&rule.displacement)
        )
    }
}

/// The model in its own format. Parsing this text gives the same model.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(
            f,
            "counters {}",
            Vec::from_iter(self.counters().map(spelled)).join(", ")
        )?;
        self.rules
            .iter()
            .try_for_each(|rule| writeln!(f, "{}", self.show_rule(rule)))
    }
}
