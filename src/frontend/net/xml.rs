//! XML as a flat list of elements with their offsets, so that nothing recurses on its depth.

use std::borrow::Cow;

use bvass_certificate::{Limits, SyntaxError, text};
use encoding_rs::Encoding;
use quick_xml::Reader;
use quick_xml::escape::{resolve_predefined_entity, unescape};
use quick_xml::events::{BytesRef, BytesStart, Event};
use smallvec::SmallVec;

use super::source::{Parsed, past_limit};

/// Namespaces vary between tools, so names are kept without them.
#[derive(Default)]
pub struct Element<'a> {
    pub name: &'a str,
    attributes: Box<[(&'a str, Cow<'a, str>)]>,
    /// It may lack the white space that it starts with.
    pub text: Cow<'a, str>,
    pub children: SmallVec<[usize; 2]>,
    pub offset: usize,
}

impl Element<'_> {
    /// Each attribute's name and value.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        let pairs = self.attributes.iter();
        pairs.map(|(name, value)| (*name, value.as_ref()))
    }

    pub fn attribute(&self, wanted: &str) -> Option<&str> {
        self.attributes()
            .find_map(|(name, value)| (name == wanted).then_some(value))
    }
}

/// Elements in the order of their start tags. The first is the root.
pub struct Document<'a> {
    pub source: &'a str,
    pub elements: Vec<Element<'a>>,
}

/// Decodes like any text, or else in the encoding that the XML declaration names.
pub fn decode(bytes: &[u8]) -> Parsed<String> {
    let Some(label) = declared_encoding(bytes) else {
        return text::decode(bytes);
    };
    // `encoding_rs` follows browsers, which take these for Windows-1252.
    if matches!(label.as_slice(), b"iso-8859-1" | b"latin1") {
        return Ok(bytes.iter().copied().map(char::from).collect());
    }
    text::decode(bytes).or_else(|fault| {
        // A declaration that was read as ASCII is not in UTF-16, whatever it says.
        let encoding = Encoding::for_label(&label).filter(|found| found.is_ascii_compatible());
        let decoded = encoding
            .and_then(|found| found.decode_without_bom_handling_and_without_replacement(bytes));
        decoded.map(String::from).ok_or(fault)
    })
}

/// The encoding in the declaration that `bytes` start with, in lower case.
fn declared_encoding(bytes: &[u8]) -> Option<Vec<u8>> {
    if !bytes.starts_with(b"<?xml") {
        return None;
    }
    match Reader::from_reader(bytes).read_event().ok()? {
        Event::Decl(declaration) => Some(declaration.encoding()?.ok()?.to_ascii_lowercase()),
        _ => None,
    }
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a str, limits: &Limits) -> Parsed<Self> {
        let mut elements: Vec<Element> = Vec::new();
        let mut open: Vec<usize> = Vec::new();
        let mut reader = Reader::from_str(source);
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
                    elements.push(element(source, &tag, offset).map_err(|error| fault(&error))?);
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
                Event::Text(text) => part_of(source, &text).into(),
                Event::CData(text) => part_of(source, &text).into(),
                Event::GeneralRef(name) => {
                    Cow::Owned(referenced(&name).map_err(|cause| fault(&cause))?)
                }
                Event::Eof if open.is_empty() && !elements.is_empty() => {
                    return Ok(Document { source, elements });
                }
                Event::Eof => return Err(fault(&"the file ends before its root element does")),
                _ => continue,
            };
            match open.last().map(|&current| &mut elements[current].text) {
                Some(before) if !before.is_empty() => before.to_mut().push_str(&text),
                _ if text.trim().is_empty() => {}
                Some(before) => *before = text,
                None => return Err(fault(&"text outside the root element")),
            }
        }
    }

    pub fn error(&self, element: &Element, cause: impl Into<String>) -> SyntaxError {
        SyntaxError::at(self.source, element.offset, cause)
    }

    pub fn children<'d>(
        &'d self,
        element: &'d Element<'d>,
    ) -> impl DoubleEndedIterator<Item = &'d Element<'d>> {
        element.children.iter().map(|&child| &self.elements[child])
    }

    /// `element` and everything inside it, in the order written.
    pub fn subtree<'d>(
        &'d self,
        element: &'d Element<'d>,
    ) -> impl Iterator<Item = &'d Element<'d>> {
        let mut pending = vec![element];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            pending.extend(self.children(next).rev());
            Some(next)
        })
    }

    pub fn children_called<'d>(
        &'d self,
        element: &'d Element<'d>,
        name: &str,
    ) -> impl Iterator<Item = &'d Element<'d>> {
        self.children(element)
            .filter(move |child| child.name == name)
    }

    /// The child with this name. A second one is an error.
    pub fn child<'d>(
        &'d self,
        element: &'d Element<'d>,
        name: &str,
    ) -> Parsed<Option<&'d Element<'d>>> {
        let mut found = self.children_called(element, name);
        match (found.next(), found.next()) {
            (_, Some(second)) => {
                Err(self.error(second, format!("`{}` has a second `{name}`", element.name)))
            }
            (first, None) => Ok(first),
        }
    }
}

/// The text that `&name;` stands for, or why there is none.
fn referenced(name: &BytesRef) -> Result<String, String> {
    if let Some(character) = name.resolve_char_ref().map_err(|error| error.to_string())? {
        return Ok(character.to_string());
    }
    match resolve_predefined_entity(&String::from_utf8_lossy(name)) {
        Some(text) => Ok(text.to_owned()),
        None => Err("unknown entity".to_owned()),
    }
}

fn element<'a>(
    source: &'a str,
    tag: &BytesStart,
    offset: usize,
) -> Result<Element<'a>, quick_xml::Error> {
    let mut attributes = SmallVec::<[_; 4]>::new();
    for attribute in tag.attributes() {
        let attribute = attribute?;
        let value = unescape(part_of(source, &attribute.value))?;
        attributes.push((part_of(source, attribute.key.as_ref()), value));
    }
    Ok(Element {
        name: part_of(source, tag.local_name().as_ref()),
        attributes: attributes.into_boxed_slice(),
        offset,
        ..Element::default()
    })
}

/// `bytes`, which the reader has cut out of `source` at ASCII delimiters, with the lifetime of `source`.
fn part_of<'a>(source: &'a str, bytes: &[u8]) -> &'a str {
    if bytes.is_empty() {
        return "";
    }
    let start = bytes.as_ptr().addr() - source.as_ptr().addr();
    &source[start..start + bytes.len()]
}
