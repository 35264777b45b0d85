//! XML as a flat list of elements with their places, so that nothing recurses on its depth.

use bvass_certificate::{Limits, SyntaxError, text};
use quick_xml::Reader;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::scanner::{Parsed, past_limit};

/// Namespaces vary between tools, so names are kept without them.
#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<usize>,
    pub offset: usize,
}

impl Element {
    pub fn attribute_names(&self) -> impl Iterator<Item = &str> {
        self.attributes.iter().map(|attribute| attribute.0.as_str())
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|attribute| attribute.0 == name)
            .map(|attribute| attribute.1.as_str())
    }
}

/// Elements in the order of their start tags. The first is the root.
pub struct Document<'a> {
    pub source: &'a str,
    pub elements: Vec<Element>,
}

/// Decodes like any text, and also as Latin-1 where the declaration says so.
pub fn decode(bytes: &[u8]) -> Parsed<String> {
    let declaration = bytes
        .split(|&byte| byte == b'>')
        .next()
        .unwrap_or_default()
        .to_ascii_lowercase();
    let declares = |name: &[u8]| declaration.windows(name.len()).any(|window| window == name);
    if declaration.starts_with(b"<?xml")
        && [&b"iso-8859-1\""[..], b"iso-8859-1'", b"latin1"]
            .into_iter()
            .any(declares)
    {
        return Ok(bytes.iter().copied().map(char::from).collect());
    }
    text::decode(bytes)
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a str, limits: &Limits) -> Parsed<Self> {
        let (mut reader, mut elements, mut open) = (
            Reader::from_str(source),
            Vec::<Element>::new(),
            Vec::<usize>::new(),
        );
        reader.config_mut().expand_empty_elements = true;
        loop {
            let offset = reader.buffer_position() as usize;
            let fault = |cause: &dyn std::fmt::Display| {
                SyntaxError::at(source, offset, format!("malformed XML: {cause}"))
            };
            let text = match reader.read_event().map_err(|error| fault(&error))? {
                Event::Start(_) if open.len() >= limits.nesting => {
                    return Err(past_limit(source, offset, limits.nesting as u64, "nesting"));
                }
                Event::Start(tag) => {
                    let number = elements.len();
                    match open.last() {
                        Some(&parent) => elements[parent].children.push(number),
                        None if number > 0 => return Err(fault(&"a second root element")),
                        None => {}
                    }
                    elements.push(element(&tag, offset).map_err(|error| fault(&error))?);
                    open.push(number);
                    continue;
                }
                Event::End(_) => {
                    open.pop();
                    continue;
                }
                Event::DocType(declaration) if declaration.contains(&b'[') => {
                    return Err(SyntaxError::at(
                        source,
                        offset,
                        "a DTD with its own entities or defaults is refused",
                    ));
                }
                Event::Text(text) => String::from_utf8_lossy(&text).into_owned(),
                Event::CData(text) => String::from_utf8_lossy(&text).into_owned(),
                Event::GeneralRef(name) => {
                    match name.resolve_char_ref().map_err(|error| fault(&error))? {
                        Some(character) => character.to_string(),
                        None => resolve_predefined_entity(&String::from_utf8_lossy(&name))
                            .ok_or_else(|| fault(&"unknown entity"))?
                            .to_owned(),
                    }
                }
                Event::Eof if open.is_empty() && !elements.is_empty() => {
                    return Ok(Document { source, elements });
                }
                Event::Eof => return Err(fault(&"the file ends before its root element does")),
                _ => continue,
            };
            match open.last() {
                Some(&current) => elements[current].text += &text,
                None if text.trim().is_empty() => {}
                None => return Err(fault(&"text outside the root element")),
            }
        }
    }

    pub fn error(&self, element: &Element, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.source, element.offset, cause)
    }

    pub fn children<'d>(
        &'d self,
        element: &'d Element,
    ) -> impl DoubleEndedIterator<Item = &'d Element> {
        element.children.iter().map(|&child| &self.elements[child])
    }

    /// The child with this name. A second one is an error.
    pub fn child<'d>(&'d self, element: &'d Element, name: &str) -> Parsed<Option<&'d Element>> {
        let mut found = self.children(element).filter(|child| child.name == name);
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(self.error(second, format!("`{}` has a second `{name}`", element.name)))
            }
            (first, None) => Ok(first),
        }
    }
}

fn element(tag: &BytesStart, offset: usize) -> Result<Element, quick_xml::Error> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let mut element = Element {
        name: text(tag.local_name().as_ref()),
        offset,
        ..Element::default()
    };
    for attribute in tag.attributes() {
        let attribute = attribute?;
        element.attributes.push((
            text(attribute.key.as_ref()),
            attribute.unescape_value()?.into_owned(),
        ));
    }
    Ok(element)
}
