//! Tina's `.net` format: declarations, which add up, with any white space between them.

use bvass_certificate::{BigInt, Limits};
use indexmap::IndexMap;

use super::scanner::Scanner;
use super::source::Parsed;
use super::{Arcs, Net};

const KEYWORDS: [&str; 6] = ["tr", "pl", "net", "lb", "nt", "pr"];
/// What may follow a number, for a thousand, a million, and so on.
const MULTIPLIERS: &str = "KMGTPE";
/// What a name may have beside letters, digits and underscores.
const PRIMES: &[char] = &['\''];

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        scanner: Scanner::new(text, limits)?,
        net: Net::default(),
        inline_keywords: IndexMap::new(),
    };
    while !parser.scanner.rest.is_empty() {
        parser.declaration()?;
    }
    parser.refuse_ambiguity()?;
    Ok(parser.net)
}

fn at_keyword(scanner: &Scanner) -> bool {
    KEYWORDS.contains(&scanner.peek(PRIMES))
}

/// The number of `name`, which its first use declares.
fn declare<T: Default>(table: &mut IndexMap<String, T>, name: String) -> usize {
    let entry = table.entry(name);
    let number = entry.index();
    entry.or_default();
    number
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    net: Net,
    /// The keywords that start a declaration in the middle of a line, and where each first does.
    inline_keywords: IndexMap<&'a str, usize>,
}

impl Parser<'_> {
    /// Whether the declaration in hand ends here. A keyword is a name where it cannot start one.
    fn at_end(&self) -> bool {
        if !at_keyword(&self.scanner) {
            return self.scanner.rest.is_empty();
        }
        let mut after = self.scanner.clone();
        after.word(PRIMES);
        if self.scanner.starts_line() {
            return !(after.rest.starts_with(['*', '?', '!']) || after.eat("->"));
        }
        let at_name = after.rest.starts_with('{') || !after.peek(PRIMES).is_empty();
        at_name && !(after.starts_line() && at_keyword(&after))
    }

    /// With a place called `pl`, `tr t -> pl a` may as well give it a token as declare `a`.
    fn refuse_ambiguity(&self) -> Parsed {
        for (&keyword, &offset) in &self.inline_keywords {
            if self.net.places.contains_key(keyword) || self.net.transitions.contains_key(keyword) {
                let cause = format!(
                    "`{keyword}` may be a keyword or a name here: start a new line for the keyword, \
                     or write `{{{keyword}}}` for the name"
                );
                return Err(self.scanner.error(offset, cause));
            }
        }
        Ok(())
    }

    fn declaration(&mut self) -> Parsed {
        let start = self.scanner.offset();
        if !at_keyword(&self.scanner) {
            return Err(self.scanner.expected("`tr`, `pl`, `net`, `lb` or `nt`"));
        }
        if !self.scanner.starts_line() {
            let keyword = self.scanner.peek(PRIMES);
            self.inline_keywords.entry(keyword).or_insert(start);
        }
        match self.scanner.word(PRIMES) {
            "tr" => {
                let transition = self.transition()?;
                self.label()?;
                self.interval()?;
                self.arcs(|parser, is_input| {
                    let place = parser.place()?;
                    parser.arc(transition, place, is_input)
                })
            }
            "pl" => {
                let place = self.place()?;
                self.label()?;
                if self.scanner.eat("(") {
                    self.net.places[place].tokens += self.scanner.number(MULTIPLIERS)?;
                    self.scanner.expect(")")?;
                }
                self.arcs(|parser, is_input| {
                    let transition = parser.transition()?;
                    parser.arc(transition, place, !is_input)
                })
            }
            "pr" => Err(self
                .scanner
                .error(start, "priorities are not part of a plain Petri net")),
            // A note has a name, a flag and a text. A label has a node and a text.
            "nt" => self.skip_names(3),
            "lb" => self.skip_names(2),
            _ => self.skip_net_name(),
        }
    }

    /// Tina wants braces around a name such as `a-1`, but files for other tools do without.
    fn skip_net_name(&mut self) -> Parsed {
        if self.scanner.word(&['\'', '-', '.']).is_empty() {
            self.name()?;
        }
        Ok(())
    }

    /// Moves over one name or more, up to `most`. Labels and notes mean nothing.
    fn skip_names(&mut self, most: usize) -> Parsed {
        self.name()?;
        for _ in 1..most {
            if !self.at_end() {
                self.name()?;
            }
        }
        Ok(())
    }

    fn label(&mut self) -> Parsed {
        if self.scanner.eat(":") {
            self.name().map(drop)
        } else {
            Ok(())
        }
    }

    fn interval(&mut self) -> Parsed {
        let start = self.scanner.offset();
        if !self.scanner.rest.starts_with(['[', ']']) {
            return Ok(());
        }
        let unrestricted = ["[", "0", ",", "w", "["];
        if unrestricted.into_iter().all(|part| self.scanner.eat(part)) {
            return Ok(());
        }
        let cause = "a time interval other than [0,w[ is not part of a plain Petri net";
        Err(self.scanner.error(start, cause))
    }

    /// Reads `inputs -> outputs`, if the declaration goes on. `arc` is told whether it reads an input.
    fn arcs(&mut self, arc: impl Fn(&mut Self, bool) -> Parsed) -> Parsed {
        if self.at_end() {
            return Ok(());
        }
        while !self.scanner.eat("->") {
            // No declaration can start before the arrow, so one that seems to is a fault.
            if self.scanner.rest.is_empty() || self.scanner.starts_line() && self.at_end() {
                return Err(self.scanner.expected("`->`"));
            }
            arc(self, true)?;
        }
        while !self.at_end() {
            arc(self, false)?;
        }
        Ok(())
    }

    /// Reads what may follow the name at the far end of an arc: `*weight` or `?weight`.
    fn arc(&mut self, transition: usize, place: usize, from_place: bool) -> Parsed {
        let scanner = &mut self.scanner;
        let start = scanner.offset();
        let arcs: &mut Arcs = self.net.transitions[transition]
            .arcs
            .entry(place)
            .or_default();
        if scanner.eat("!") {
            return Err(scanner.error(start, "a stopwatch arc is not part of a plain Petri net"));
        }
        if scanner.eat("?") {
            if scanner.eat("-") {
                let cause = "an inhibitor arc is not part of a plain Petri net";
                return Err(scanner.error(start, cause));
            }
            if !from_place {
                return Err(scanner.error(start, "a read arc must go from a place to a transition"));
            }
            arcs.read = scanner.number(MULTIPLIERS)?.max(arcs.read.clone());
            return Ok(());
        }
        let weight = if scanner.eat("*") {
            scanner.number(MULTIPLIERS)?
        } else {
            BigInt::ONE
        };
        if from_place {
            arcs.taken += weight;
        } else {
            arcs.given += weight;
        }
        Ok(())
    }

    fn place(&mut self) -> Parsed<usize> {
        let name = self.name()?;
        Ok(declare(&mut self.net.places, name))
    }

    fn transition(&mut self) -> Parsed<usize> {
        let name = self.name()?;
        Ok(declare(&mut self.net.transitions, name))
    }

    /// A word, or any text in braces.
    fn name(&mut self) -> Parsed<String> {
        let scanner = &mut self.scanner;
        let start = scanner.offset();
        let Some(braced) = scanner.rest.strip_prefix('{') else {
            return if scanner.peek(PRIMES).is_empty() {
                Err(scanner.expected("a name"))
            } else {
                Ok(scanner.word(PRIMES).to_owned())
            };
        };
        let mut name = String::new();
        let mut characters = braced.char_indices().peekable();
        while let Some((at, character)) = characters.next() {
            match character {
                '}' => {
                    let length = at + "{}".len();
                    scanner.refuse_undecoded(length)?;
                    scanner.skip(length);
                    return Ok(name);
                }
                '\\' => match characters.next_if(|&(_, next)| "{}\\".contains(next)) {
                    Some((_, escaped)) => name.push(escaped),
                    None => name.push('\\'),
                },
                '{' => break,
                _ => name.push(character),
            }
        }
        Err(scanner.error(start, "this brace is not closed"))
    }
}
