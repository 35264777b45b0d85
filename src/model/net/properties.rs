//! Model Checking Contest properties, as questions about the markings.

use bvass_certificate::Limits;
use indexmap::IndexMap;
use num_traits::Signed;

use super::scanner::{Parsed, natural};
use super::xml::{Document, Element};
use super::{Net, STATE, Transition};
use crate::{Answer, Question};

/// One property of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Property {
    /// Its identifier.
    pub id: String,
    /// What it asks, or why that cannot be asked.
    pub reading: Result<Reading, bvass_certificate::SyntaxError>,
}

/// A property as a question.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The question.
    pub question: Question,
    /// The property holds if the question's target is unreachable.
    pub negated: bool,
}

impl Reading {
    /// `TRUE` or `FALSE`, given whether the question's target is reachable.
    pub fn truth(&self, reachable: bool) -> &'static str {
        if reachable == self.negated {
            "FALSE"
        } else {
            "TRUE"
        }
    }

    /// `TRUE`, `FALSE`, a number or `inf`, as the contest writes them.
    pub fn verdict(&self, answer: &Answer) -> Option<String> {
        match answer {
            Answer::Reachable(_) => Some(self.truth(true).to_owned()),
            Answer::Unreachable => Some(self.truth(false).to_owned()),
            Answer::Maximum(value) => Some(value.to_string()),
            Answer::Unbounded => Some("inf".to_owned()),
            _ => None,
        }
    }
}

pub fn parse(net: &Net, text: &str, limits: &Limits) -> Parsed<Vec<Property>> {
    let document = &Document::parse(text, limits)?;
    let (root, reader) = (
        &document.elements[0],
        Reader {
            net,
            document,
            limits,
        },
    );
    if root.name != "property-set" || root.children.is_empty() {
        return Err(document.error(
            root,
            "expected a `property-set` with at least one `property`",
        ));
    }
    let property = |element: &Element| {
        let id = document
            .child(element, "id")?
            .filter(|_| element.name == "property");
        let id = id.ok_or_else(|| document.error(element, "expected a `property` with an `id`"))?;
        Ok(Property {
            id: id.text.trim().to_owned(),
            reading: reader.reading(element),
        })
    };
    document.children(root).map(property).collect()
}

struct Reader<'a> {
    net: &'a Net,
    document: &'a Document<'a>,
    limits: &'a Limits,
}

/// Part of a query, and whether it is a condition and not a term.
type Written = (String, bool);

impl<'a> Reader<'a> {
    fn only_child(&self, element: &'a Element) -> Parsed<&'a Element> {
        match element.children[..] {
            [child] => Ok(&self.document.elements[child]),
            _ => Err(self.document.error(
                element,
                format!("`{}` needs exactly one operand", element.name),
            )),
        }
    }

    fn reading(&self, property: &'a Element) -> Parsed<Reading> {
        let formula = self.document.child(property, "formula")?;
        let (mut top, mut negated) = (
            self.only_child(
                formula.ok_or_else(|| self.document.error(property, "there is no `formula`"))?,
            )?,
            false,
        );
        if top.name == "place-bound" {
            return Ok(Reading {
                question: Question::Maximum(format!("{STATE}: {}", self.sum(top)?)),
                negated,
            });
        }
        while top.name == "negation" {
            (top, negated) = (self.only_child(top)?, !negated);
        }
        let unsupported = || {
            self.document.error(
                top,
                "only reachability (EF), invariance (AG) and place bounds are supported",
            )
        };
        let path = self.only_child(top).map_err(|_| unsupported())?;
        let always = match (top.name.as_str(), path.name.as_str()) {
            ("exists-path", "finally") => false,
            ("all-paths", "globally") => true,
            _ => return Err(unsupported()),
        };
        let query = format!(
            "{STATE}: {}{}",
            if always { "not " } else { "" },
            self.condition(self.only_child(path)?)?
        );
        Ok(Reading {
            question: Question::Reachable(query),
            negated: negated != always,
        })
    }

    /// Translates the operands of each element before the element, with a stack of their texts.
    fn condition(&self, root: &'a Element) -> Parsed<String> {
        let (mut pending, mut written) = (vec![(root, false)], Vec::new());
        while let Some((element, ready)) = pending.pop() {
            let leaf = ["tokens-count", "is-fireable"].contains(&element.name.as_str());
            if ready || leaf {
                let operands = written
                    .split_off(written.len() - if leaf { 0 } else { element.children.len() });
                written.push(self.combine(element, operands)?);
            } else {
                pending.push((element, true));
                pending.extend(
                    self.document
                        .children(element)
                        .rev()
                        .map(|child| (child, false)),
                );
            }
        }
        written
            .pop()
            .filter(|it| it.1)
            .map(|it| it.0)
            .ok_or_else(|| {
                self.document
                    .error(root, "expected a condition, found a number")
            })
    }

    fn combine(&self, element: &Element, operands: Vec<Written>) -> Parsed<Written> {
        let (conditions, terms) = (
            operands.iter().all(|it| it.1),
            operands.iter().all(|it| !it.1),
        );
        let texts = Vec::from_iter(operands.into_iter().map(|it| it.0));
        let comparisons = [
            ("le", "<="),
            ("lt", "<"),
            ("ge", ">="),
            ("gt", ">"),
            ("eq", "="),
            ("ne", "!="),
        ];
        let comparison = comparisons
            .iter()
            .find(|it| element.name.strip_prefix("integer-") == Some(it.0));
        Ok(match (element.name.as_str(), &texts[..], comparison) {
            (_, [a, b], Some((_, operator))) if terms => (format!("{a} {operator} {b}"), true),
            ("true" | "false", [], _) => (element.name.clone(), true),
            ("negation", [a], _) if conditions => (format!("not {a}"), true),
            ("conjunction", ..) if conditions => (joined(texts, "and", "true"), true),
            ("disjunction", ..) if conditions => (joined(texts, "or", "false"), true),
            ("deadlock", [], _) => (
                format!("not {}", self.any_enabled(self.net.transitions.values())),
                true,
            ),
            ("is-fireable", ..) => {
                let transitions =
                    self.named(element, "transition", &self.net.transitions, |it| &it.title)?;
                (
                    self.any_enabled(transitions.into_iter().map(|it| &self.net.transitions[it])),
                    true,
                )
            }
            ("tokens-count", ..) => (self.sum(element)?, false),
            ("integer-constant", [], _) => {
                let (text, source) = (element.text.trim(), self.document.source);
                let (sign, digits) = text
                    .strip_prefix(['-', '−'])
                    .map_or(("", text), |digits| ("-", digits));
                (
                    format!(
                        "{sign}{}",
                        natural(digits, source, element.offset, self.limits)?
                    ),
                    false,
                )
            }
            ("integer-sum", [_, ..], _) if terms => (joined(texts, "+", "0"), false),
            ("integer-product", [_, ..], _) if terms => (joined(texts, "*", "1"), false),
            ("integer-difference", [_, _, ..], _) if terms => (joined(texts, "-", "0"), false),
            (name, ..) => {
                return Err(self.document.error(
                    element,
                    format!("`{name}` is not supported here, or not with these operands"),
                ));
            }
        })
    }

    fn sum(&self, element: &Element) -> Parsed<String> {
        let places = self.named(element, "place", &self.net.places, |it| &it.title)?;
        Ok(joined(
            places
                .into_iter()
                .map(|place| self.net.place_name(place))
                .collect(),
            "+",
            "0",
        ))
    }

    fn any_enabled<'t>(&self, transitions: impl Iterator<Item = &'t Transition>) -> String {
        let enabled = |transition: &Transition| {
            let needs = transition
                .arcs
                .iter()
                .filter(|it| it.1.needed().is_positive());
            joined(
                needs
                    .map(|(&place, arcs)| {
                        format!("{} >= {}", self.net.place_name(place), arcs.needed())
                    })
                    .collect(),
                "and",
                "true",
            )
        };
        joined(transitions.map(enabled).collect(), "or", "false")
    }

    /// The entries of `table` that the children of `element` name, by id or else by a title that only one has.
    fn named<T>(
        &self,
        element: &Element,
        kind: &str,
        table: &IndexMap<String, T>,
        title: fn(&T) -> &Option<String>,
    ) -> Parsed<Vec<usize>> {
        let find = |child: &Element| {
            let name = child.text.trim();
            let mut titled =
                (0..table.len()).filter(|&i| title(&table[i]).as_deref() == Some(name));
            let found = table
                .get_index_of(name)
                .or_else(|| titled.next().filter(|_| titled.next().is_none()));
            found.filter(|_| child.name == kind).ok_or_else(|| {
                self.document
                    .error(child, format!("the net has no {kind} `{name}`"))
            })
        };
        if element.children.is_empty() {
            return Err(self
                .document
                .error(element, format!("`{}` names no {kind}", element.name)));
        }
        self.document.children(element).map(find).collect()
    }
}

fn joined(mut operands: Vec<String>, operator: &str, neutral: &str) -> String {
    match operands.len() {
        0 | 1 => operands.pop().unwrap_or_else(|| neutral.to_owned()),
        _ => format!("({})", operands.join(&format!(" {operator} "))),
    }
}
