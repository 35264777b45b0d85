//! A query about a net, in the query language of its model.
//!
//! Names become ids, and `final`, `initial`, `<->` and `xor` are spelled out. Whatever cannot be
//! translated stays as it is, so that the query parser refuses it, and the translation says why.

mod shown;
mod tokens;

use std::collections::BTreeSet;

use bvass_certificate::text::{escaped, spelled};
use bvass_certificate::{Limits, Model, SyntaxError, Vector};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;
use tokens::{Kind, Token, continues_word, tokens};

use super::names::{Directory, Unresolved};
use super::phrase::{Connective, Expander, Phrase};
use super::{Net, STATE, about_markings};

/// Each of these is a condition, unless a place is called so. With `()` after it, it always is.
const CONDITIONS: [&str; 3] = ["deadlock", "final", "initial"];
/// Where an operand is due, these words are read as places even without quotes.
const INFIX_WORDS: [&str; 3] = ["and", "or", "mod"];

/// A query or a quantity, as it is asked of a net's model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Translation {
    /// The text, which [`Question`](crate::Question) takes.
    pub text: String,
    /// Where it may not mean what its author meant, or why it will not parse.
    pub warnings: Vec<String>,
    /// Why a connective could not be written out, with the place in what was written. `text` then does not
    /// parse, and the parser's own error would miss the cause.
    pub error: Option<SyntaxError>,
}

impl Translation {
    /// The text, after giving `warn` the warnings; or else the error alone.
    #[doc(hidden)]
    pub fn into_text(self, warn: impl FnOnce(Vec<String>)) -> Result<String, SyntaxError> {
        if let Some(error) = self.error {
            return Err(error);
        }
        warn(self.warnings);
        Ok(self.text)
    }
}

impl Net {
    /// Translates a query or a quantity about the markings. Its state may be left out.
    ///
    /// It may give a place or transition by a name that only one has, and use `final`, `initial`, `<->` and `xor`.
    ///
    /// ```
    /// use bvass::net::{Format, Net};
    ///
    /// let limits = Default::default();
    /// let net = Net::parse(b"tr t p*2 -> q", Format::Tina, &limits)?;
    /// let query = net.query("deadlock and not final", &limits);
    /// assert_eq!(query.text, "net: deadlock and not exactly(q: 1)");
    /// # Ok::<(), bvass::Error>(())
    /// ```
    pub fn query(&self, written: &str, limits: &Limits) -> Translation {
        let scoped = about_markings(written);
        let after_state = &scoped[STATE.len()..];
        let mut translator = Translator::new(self, written.trim_end(), limits);
        let text = match after_state.strip_prefix(':') {
            Some(condition) => format!("{STATE}:{}", translator.condition(condition)),
            None => {
                let vector = translator.vector(after_state);
                match self.lacking_rooms(&vector, limits) {
                    Some(marking) => self.configuration(&marking),
                    None => format!("{STATE}{vector}"),
                }
            }
        };
        // The file's own target has nothing but ids, and no author to mistake them.
        if self.target() == Some(&scoped) {
            translator.warnings.clear();
        }
        Translation {
            text,
            warnings: Vec::from_iter(translator.warnings),
            error: translator.error,
        }
    }

    /// The marking that `vector` is, if it leaves out the places for the room under a capacity.
    ///
    /// Those must be filled in. As zeros they would say that each place with a capacity is full.
    fn lacking_rooms(&self, vector: &str, limits: &Limits) -> Option<Vector> {
        if self.capacities.is_empty() {
            return None;
        }
        self.values(vector, limits).ok()
    }

    /// The marking of the file's own places that a user has `written` as a vector. It may add to `warnings`.
    pub(super) fn marking(
        &self,
        written: &str,
        limits: &Limits,
        warnings: &mut Vec<String>,
    ) -> Result<Vector, String> {
        let mut translator = Translator::new(self, written, limits);
        let vector = translator.vector(written);
        if let Some(unresolved) = translator.unresolved {
            return Err(unresolved.to_string());
        }
        warnings.extend(translator.warnings);
        self.values(&vector, limits).map_err(|error| error.cause)
    }

    /// The values of `vector`, which has ids of the file's own places.
    fn values(&self, vector: &str, limits: &Limits) -> Result<Vector, SyntaxError> {
        // The model's grammar has the same vectors, and gives their values.
        let places = Vec::from_iter(self.own_places().map(|place| self.place_name(place)));
        let vector = vector.replace(['\n', '\r'], " ");
        let text = format!("counters {}\n-> {STATE} {vector}", places.join(", "));
        Ok(Model::parse(&text, limits)?.rules()[0].displacement.clone())
    }
}

/// What stands between two parentheses, or in all of a condition. Positions are in the translation.
struct Group {
    start: usize,
    infix: Option<Infix>,
}

struct Infix {
    connective: Connective,
    start: usize,
    end: usize,
    /// Where it stands in the whole query as written.
    offset: usize,
}

/// Why a query cannot be translated.
#[derive(PartialEq)]
enum Cause {
    Syntax,
    Limit,
}

struct Translator<'a> {
    net: &'a Net,
    limits: &'a Limits,
    /// The whole query as written. Each part that is translated is a suffix of it.
    whole: &'a str,
    places: Directory<'a>,
    /// Made when the query first names one.
    transitions: Option<Directory<'a>>,
    expander: Expander,
    text: String,
    warnings: IndexSet<String>,
    /// The first fault.
    error: Option<SyntaxError>,
    /// The first word that stands for no place. The rest then keeps its length, so that the parser's column is right.
    unresolved: Option<Unresolved>,
}

impl<'a> Translator<'a> {
    fn new(net: &'a Net, whole: &'a str, limits: &'a Limits) -> Self {
        Translator {
            net,
            limits,
            whole,
            places: Directory::of_places(net),
            transitions: None,
            expander: Expander::default(),
            text: String::new(),
            warnings: IndexSet::new(),
            error: None,
            unresolved: None,
        }
    }

    /// Translates `(name: 1, ...)`.
    fn vector(&mut self, written: &str) -> String {
        let mut copied = 0;
        for token in tokens(written) {
            self.text += &written[copied..token.start];
            self.word(&token, written);
            copied = token.end();
        }
        std::mem::take(&mut self.text)
    }

    fn condition(&mut self, written: &str) -> String {
        let tokens = tokens(written);
        self.warn_of_unquoted_places(written, &tokens);
        let mut groups = vec![self.open()];
        let mut copied = 0;
        let mut unread = &tokens[..];
        while let [token, rest @ ..] = unread {
            self.text += &written[copied..token.start];
            copied = token.end();
            unread = rest;
            let offset = self.whole.len() - (written.len() - token.start);
            match (&token.kind, token.text, rest) {
                (Kind::Name(_), word, [open, close, after @ ..])
                    if CONDITIONS.contains(&word) && open.text == "(" && close.text == ")" =>
                {
                    self.named_condition(word, offset);
                    copied = close.end();
                    unread = after;
                }
                (Kind::Name(_), word, _) if CONDITIONS.contains(&word) => {
                    self.condition_or_place(token, written, offset)
                }
                (Kind::Name(_), "enabled", [open, name, close, after @ ..])
                    if open.text == "(" && close.text == ")" =>
                {
                    self.enabled(name, offset + (name.start - token.start));
                    copied = close.end();
                    unread = after;
                }
                (Kind::Name(_), "enabled", [open, ..]) if open.text == "(" => {
                    self.text += token.text
                }
                (Kind::Name(_), "exactly", [open, ..]) if open.text == "(" => {
                    let close = rest.iter().position(|token| token.text == ")");
                    let last = close.unwrap_or(rest.len() - 1);
                    copied = rest[last].end();
                    unread = &rest[last + 1..];
                    self.exactly(&written[token.end()..copied]);
                }
                (Kind::Connective(connective), text, _) => {
                    self.infix(*connective, text, offset, groups.last_mut());
                }
                (_, "(", _) => {
                    self.text.push('(');
                    groups.push(self.open());
                }
                (_, ")", _) => {
                    self.close(groups.pop());
                    self.text.push(')');
                }
                _ => self.word(token, written),
            }
        }
        if groups.len() == 1 {
            self.close(groups.pop());
        }
        std::mem::take(&mut self.text)
    }

    /// Writes that the marking is the vector `written`.
    fn exactly(&mut self, written: &str) {
        let before = std::mem::take(&mut self.text);
        let vector = self.vector(written);
        self.text = match self.net.lacking_rooms(&vector, self.limits) {
            Some(marking) => before + &self.net.exactly(&marking).to_string(),
            None => before + "exactly" + &vector,
        };
    }

    /// Copies `token`, or the id for it if it is a place's name.
    fn word(&mut self, token: &Token, written: &str) {
        let id = match &token.kind {
            Kind::Name(name) if self.unresolved.is_none() => self.id_for(name),
            _ => None,
        };
        let Some(id) = id else {
            self.text += token.text;
            return;
        };
        // Quotes may have been all that kept the name from its neighbours.
        if self.text.ends_with(continues_word) {
            self.text.push(' ');
        }
        self.text += &id;
        if written[token.end()..].starts_with(continues_word) {
            self.text.push(' ');
        }
    }

    /// The id to write in place of `word`, if that is a name.
    fn id_for(&mut self, word: &str) -> Option<String> {
        if self.net.places.contains_key(word) {
            self.warnings.extend(self.places.doubt(word));
            return None;
        }
        let unresolved = match self.places.find(word) {
            Ok(place) => return Some(self.net.place_name(place)),
            Err(unresolved) => unresolved,
        };
        // The query parser will call the word unknown, which misleads if it is a shared name.
        if matches!(unresolved, Unresolved::Shared { .. }) {
            self.warn(&unresolved);
        }
        self.unresolved = Some(unresolved);
        None
    }

    fn condition_or_place(&mut self, token: &Token, written: &str, offset: usize) {
        let word = token.text;
        if matches!(self.places.find(word), Err(Unresolved::Unknown { .. })) {
            return self.named_condition(word, offset);
        }
        // A net may well have a place with one of the other two names, and mean it.
        if word == "deadlock" {
            self.warn("`deadlock` is read as a place; for the condition, write `deadlock()`");
        }
        self.word(token, written);
    }

    /// Writes one of the [`CONDITIONS`], which stands at `offset`.
    fn named_condition(&mut self, word: &str, offset: usize) {
        let condition = match word {
            _ if self.unresolved.is_some() => Ok(Phrase::atom(word)),
            "final" => self.net.is_final(),
            "initial" => Ok(self.net.initial()),
            _ => Ok(self.net.deadlock()),
        };
        match condition {
            Ok(condition) => self.text += &condition.to_string(),
            Err(cause) => {
                self.text += word;
                self.fail(offset, cause, Cause::Syntax);
            }
        }
    }

    /// Writes that the transition `name`, which stands at `offset`, is enabled.
    fn enabled(&mut self, name: &Token, offset: usize) {
        let word = match &name.kind {
            Kind::Name(word) => word,
            _ => name.text,
        };
        let transitions = self
            .transitions
            .get_or_insert_with(|| Directory::of_transitions(self.net));
        self.warnings.extend(transitions.doubt(word));
        match transitions.find(word) {
            Ok(transition) => self.text += &self.net.enabled(transition).to_string(),
            Err(unresolved) => {
                self.text += &format!("enabled({})", name.text);
                self.fail(offset, unresolved, Cause::Syntax);
            }
        }
    }

    fn open(&self) -> Group {
        Group {
            start: self.text.len(),
            infix: None,
        }
    }

    /// Copies a connective. One that the query language lacks is spelled out once its `group` closes.
    fn infix(
        &mut self,
        connective: Connective,
        spelling: &str,
        offset: usize,
        group: Option<&mut Group>,
    ) {
        let start = self.text.len();
        self.text += spelling;
        let end = self.text.len();
        match group {
            Some(Group { infix: Some(_), .. }) => {
                let chained = "`->`, `<->` and `xor` do not chain; add parentheses";
                self.fail(offset, chained, Cause::Syntax);
            }
            Some(group) => {
                group.infix = Some(Infix {
                    connective,
                    start,
                    end,
                    offset,
                });
            }
            None => {}
        }
    }

    fn close(&mut self, group: Option<Group>) {
        let Some(Group {
            start,
            infix: Some(infix),
        }) = group
        else {
            return;
        };
        if infix.connective == Connective::Implication {
            return;
        }
        let left = Phrase::enclosed(&self.text[start..infix.start]);
        let right = Phrase::enclosed(&self.text[infix.end..]);
        match self.expander.connect(left, infix.connective, right) {
            Ok(whole) => self.text.replace_range(start.., &format!(" {whole}")),
            Err(too_large) => self.fail(infix.offset, too_large, Cause::Limit),
        }
    }

    /// Warns of each place, such as `a-1` or `2`, that stands in `written` but is not read as one.
    fn warn_of_unquoted_places(&mut self, written: &str, tokens: &[Token]) {
        let is_misread =
            |word: &&str| spelled(word) != *word && !word.is_empty() && !INFIX_WORDS.contains(word);
        let misread = Vec::from_iter(self.places.words().filter(is_misread));
        let wanted = FxHashSet::from_iter(misread.iter().copied());
        // Words are many and their lengths few, so the text is read once for each length.
        let lengths = BTreeSet::from_iter(misread.iter().map(|word| word.len()));
        let mut ends_token = vec![false; written.len() + 1];
        for token in tokens {
            ends_token[token.end()] = true;
        }
        let mut found = FxHashSet::default();
        for length in lengths {
            let spans = tokens.iter().map(|token| token.start..token.start + length);
            let whole = spans.filter(|span| ends_token.get(span.end) == Some(&true));
            found.extend(whole.filter_map(|span| wanted.get(&written[span]).copied()));
        }
        for word in misread.into_iter().filter(|word| found.contains(word)) {
            let (quoted, word) = (spelled(word), escaped(word));
            self.warnings.insert(format!(
                "`{word}` is not read as the place of that name; for the place, write `{quoted}`"
            ));
        }
    }

    fn fail(&mut self, offset: usize, message: impl ToString, cause: Cause) {
        let message = message.to_string();
        self.error.get_or_insert_with(|| {
            let mut error = SyntaxError::at(self.whole, offset, &message);
            error.past_limit = cause == Cause::Limit;
            error
        });
        self.warn(message);
    }

    fn warn(&mut self, warning: impl ToString) {
        self.warnings.insert(escaped(&warning.to_string()));
    }
}
