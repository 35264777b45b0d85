//! The XML properties of the Model Checking Contest, with what TAPAAL adds to them.

use bvass_certificate::{Limits, SyntaxError};

use super::{Inquiry, Nodes, Property};
use crate::frontend::net::names::Unresolved;
use crate::frontend::net::phrase::{Connective, Expander, Phrase};
use crate::frontend::net::source::{Parsed, natural};
use crate::frontend::net::xml::{Document, Element};

pub fn parse(nodes: &mut Nodes, text: &str, limits: &Limits) -> Parsed<Vec<Property>> {
    let document = &Document::parse(text, limits)?;
    let root = &document.elements[0];
    if root.name != "property-set" || root.children.is_empty() {
        let cause = "expected a `property-set` with at least one `property`";
        return Err(document.error(root, cause));
    }
    let mut properties = Vec::new();
    for element in document.children(root) {
        let id = document.child(element, "id")?;
        let Some(id) = id.filter(|_| element.name == "property") else {
            return Err(document.error(element, "expected a `property` with an `id`"));
        };
        let mut reader = Reader {
            nodes,
            document,
            limits,
            expander: Expander::default(),
        };
        let inquiry = reader.inquiry(element);
        let id = id.text.trim().to_owned();
        let fault = |cause: &str| document.error(element, cause);
        let descriptions = document.children_called(element, "description");
        let words = descriptions.flat_map(|description| description.text.split_whitespace());
        properties.push(Property {
            description: Vec::from_iter(words).join(" "),
            ..Property::new(id, inquiry, nodes.take_warnings(), fault)
        });
    }
    Ok(properties)
}

/// Reads one property.
struct Reader<'a, 'n> {
    nodes: &'a mut Nodes<'n>,
    document: &'a Document<'a>,
    limits: &'a Limits,
    expander: Expander,
}

/// What an element inside a state formula stands for.
enum Value {
    Condition(Phrase),
    Term(Phrase),
}

impl<'a, 'n> Reader<'a, 'n> {
    fn only_child(&self, element: &'a Element<'a>) -> Parsed<&'a Element<'a>> {
        match element.children[..] {
            [child] => Ok(&self.document.elements[child]),
            _ => {
                let cause = format!("`{}` needs exactly one operand", element.name);
                Err(self.document.error(element, cause))
            }
        }
    }

    fn inquiry(&mut self, property: &'a Element<'a>) -> Parsed<Inquiry> {
        let Some(formula) = self.document.child(property, "formula")? else {
            return Err(self.document.error(property, "there is no `formula`"));
        };
        let top = self.only_child(formula)?;
        if top.name == "place-bound" {
            return Ok(Inquiry::bound(&self.sum(top)?));
        }
        let (top, is_negated) = self.without_negations(top)?;
        let inquiry = self.statement(top)?;
        Ok(if is_negated {
            inquiry.negated()
        } else {
            inquiry
        })
    }

    /// What stands inside the negations that `element` starts with, and whether they negate it.
    fn without_negations(&self, mut element: &'a Element<'a>) -> Parsed<(&'a Element<'a>, bool)> {
        let mut is_negated = false;
        while element.name == "negation" {
            element = self.only_child(element)?;
            is_negated = !is_negated;
        }
        Ok((element, is_negated))
    }

    /// If `element` is `EF` or `AG` of something, its `finally` or `globally`.
    fn path_in(&self, element: &'a Element<'a>) -> Option<&'a Element<'a>> {
        // `only_child` would make an error, which scans the file for its line.
        let [child] = element.children[..] else {
            return None;
        };
        let path = &self.document.elements[child];
        let names = [element.name, path.name];
        matches!(
            names,
            ["exists-path", "finally"] | ["all-paths", "globally"]
        )
        .then_some(path)
    }

    /// `EF C` or `AG C`, as `path` says.
    fn of_condition(&mut self, path: &'a Element<'a>) -> Parsed<Inquiry> {
        let condition = self.condition_in(path)?;
        Ok(match path.name {
            "finally" => Inquiry::possible(&condition),
            _ => Inquiry::invariant(&condition),
        })
    }

    /// The same, or with one of those inside: `AG EF C` or `EF AG C`.
    fn temporal(&mut self, path: &'a Element<'a>) -> Parsed<Inquiry> {
        let (operand, is_negated) = self.without_negations(self.only_child(path)?)?;
        let Some(inner_path) = self.path_in(operand) else {
            return self.of_condition(path);
        };
        let inner = self.of_condition(inner_path)?;
        let inner = if is_negated { inner.negated() } else { inner };
        let nested = match path.name {
            "finally" => inner.possibly(),
            _ => inner.globally(),
        };
        nested.ok_or_else(|| {
            self.error(
                operand,
                "of nested temporal operators, only `AG EF` and `EF AG` are supported",
            )
        })
    }

    /// A formula that is true or false of the whole net.
    fn statement(&mut self, top: &'a Element<'a>) -> Parsed<Inquiry> {
        if let Some(path) = self.path_in(top) {
            return self.temporal(path);
        }
        let net = self.nodes.net;
        Ok(match (top.name, &top.children[..]) {
            ("possibility", _) => Inquiry::possible(&self.condition_in(top)?),
            ("impossibility", _) => Inquiry::possible(&self.condition_in(top)?).negated(),
            ("invariant", _) => Inquiry::invariant(&self.condition_in(top)?),
            ("k-safe", _) => Inquiry::safe(net, &self.term_in(top)?),
            ("one-safe", []) => Inquiry::safe(net, &Phrase::atom(1)),
            ("quasi-liveness", []) => Inquiry::quasi_live(net),
            ("liveness", []) => Inquiry::live(net),
            ("stable-marking", []) => Inquiry::stable_marking(net),
            (name, _) => {
                let cause = format!(
                    "only reachability (EF), invariance (AG), `AG EF`, bounds, `k-safe`, `liveness`, \
                     `quasi-liveness` and `stable-marking` are supported, and not this `{name}`"
                );
                return Err(self.document.error(top, cause));
            }
        })
    }

    /// The one operand of `parent`, which is a condition.
    fn condition_in(&mut self, parent: &'a Element<'a>) -> Parsed<Phrase> {
        let operand = self.only_child(parent)?;
        match self.value(operand)? {
            Some(Value::Condition(condition)) => Ok(condition),
            _ => Err(self.error(operand, "expected a condition, found a number")),
        }
    }

    /// The one operand of `parent`, which is a term.
    fn term_in(&mut self, parent: &'a Element<'a>) -> Parsed<Phrase> {
        let operand = self.only_child(parent)?;
        match self.value(operand)? {
            Some(Value::Term(term)) => Ok(term),
            _ => Err(self.error(operand, "expected a number, found a condition")),
        }
    }

    /// Translates the operands of each element before the element, with a stack of their values.
    fn value(&mut self, root: &'a Element<'a>) -> Parsed<Option<Value>> {
        enum Task<'a> {
            Enter(&'a Element<'a>),
            Combine(&'a Element<'a>),
        }
        let mut pending = vec![Task::Enter(root)];
        let mut values = Vec::new();
        while let Some(task) = pending.pop() {
            match task {
                Task::Enter(element) if element.name == "tokens-count" => {
                    values.push(Value::Term(self.sum(element)?));
                }
                Task::Enter(element) if element.name == "is-fireable" => {
                    let enabled = self.listed(element, "transition", Nodes::enabled)?;
                    values.push(Value::Condition(Phrase::any(enabled)));
                }
                Task::Enter(element) => {
                    pending.push(Task::Combine(element));
                    pending.extend(self.document.children(element).rev().map(Task::Enter));
                }
                Task::Combine(element) => {
                    let operands = values.split_off(values.len() - element.children.len());
                    values.push(self.combine(element, operands)?);
                }
            }
        }
        Ok(values.pop())
    }

    fn combine(&mut self, element: &Element, operands: Vec<Value>) -> Parsed<Value> {
        let mut conditions = Vec::new();
        let mut terms = Vec::new();
        for operand in operands {
            match operand {
                Value::Condition(condition) => conditions.push(condition),
                Value::Term(term) => terms.push(term),
            }
        }
        let value = match element.name.strip_prefix("integer-") {
            Some("constant") if element.children.is_empty() => Some(self.constant(element)?),
            Some(operation) if conditions.is_empty() => arithmetic(operation, terms),
            None if terms.is_empty() => self.logic(element, conditions)?.map(Value::Condition),
            _ => None,
        };
        value.ok_or_else(|| {
            let name = element.name;
            let cause = format!("`{name}` is not supported here, or not with these operands");
            self.error(element, cause)
        })
    }

    /// The condition that `element` makes of `operands`, if it is one that takes so many.
    fn logic(&mut self, element: &Element, operands: Vec<Phrase>) -> Parsed<Option<Phrase>> {
        let connective = match (element.name, &operands[..]) {
            (truth @ ("true" | "false"), []) => return Ok(Some(Phrase::atom(truth))),
            ("deadlock", []) => return Ok(Some(self.nodes.net.deadlock())),
            ("negation", [only]) => return Ok(Some(only.negated())),
            ("conjunction", _) => return Ok(Some(Phrase::all(operands))),
            ("disjunction", _) => return Ok(Some(Phrase::any(operands))),
            ("implication", _) => Connective::Implication,
            ("equivalence", _) => Connective::Equivalence,
            ("exclusive-disjunction", _) => Connective::ExclusiveOr,
            _ => return Ok(None),
        };
        // With more operands each of these has several meanings.
        let Ok([left, right]) = <[Phrase; 2]>::try_from(operands) else {
            return Ok(None);
        };
        match self.expander.connect(left, connective, right) {
            Ok(whole) => Ok(Some(whole)),
            Err(too_large) => Err(self.error(element, too_large)),
        }
    }

    fn constant(&self, element: &Element) -> Parsed<Value> {
        let text = element.text.trim();
        let (sign, digits) = match text.strip_prefix(['-', '−']) {
            Some(digits) => ("-", digits),
            None => ("", text.strip_prefix('+').unwrap_or(text)),
        };
        let value = natural(digits, self.document.source, element.offset, self.limits)?;
        Ok(Value::Term(Phrase::atom(format!("{sign}{value}"))))
    }

    fn sum(&mut self, element: &Element) -> Parsed<Phrase> {
        let terms = self.listed(element, "place", Nodes::tokens_in)?;
        Ok(Phrase::sum(terms))
    }

    /// What `phrase` says of each child of `element`. They name nodes of one `kind`.
    fn listed(
        &mut self,
        element: &Element,
        kind: &str,
        phrase: fn(&mut Nodes<'n>, &str) -> Result<Phrase, Unresolved>,
    ) -> Parsed<Vec<Phrase>> {
        if element.children.is_empty() {
            return Err(self.error(element, format!("`{}` names no {kind}", element.name)));
        }
        let mut phrases = Vec::new();
        for child in self.document.children(element) {
            if child.name != kind {
                return Err(self.error(child, format!("expected a `{kind}`")));
            }
            let found = phrase(self.nodes, child.text.trim());
            phrases.push(found.map_err(|unresolved| self.error(child, unresolved))?);
        }
        Ok(phrases)
    }

    fn error(&self, element: &Element, cause: impl ToString) -> SyntaxError {
        self.document.error(element, cause.to_string())
    }
}

/// What `integer-OPERATION` makes of `terms`, if it takes so many.
fn arithmetic(operation: &str, mut terms: Vec<Phrase>) -> Option<Value> {
    let relation = match operation {
        "sum" => return Phrase::chain(terms, "+").map(Value::Term),
        "product" => return Phrase::chain(terms, "*").map(Value::Term),
        "difference" => {
            // For TAPAAL, the difference of one term is its negative.
            if terms.len() == 1 {
                terms.insert(0, Phrase::atom(0));
            }
            return Phrase::chain(terms, "-").map(Value::Term);
        }
        "le" => "<=",
        "lt" => "<",
        "ge" => ">=",
        "gt" => ">",
        "eq" => "=",
        "ne" => "!=",
        _ => return None,
    };
    match &terms[..] {
        [left, right] => Some(Value::Condition(left.compared(relation, right))),
        _ => None,
    }
}
