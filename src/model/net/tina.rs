//! Tina's `.net` format: one declaration a line, which add up.

use bvass_certificate::{BigInt, Limits};
use indexmap::IndexMap;

use super::scanner::{Parsed, Scanner};
use super::{Arcs, Net};

const MULTIPLIERS: &str = "KMGTPE";
const PRIMES: &[char] = &['\''];

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        scanner: Scanner::new(text, limits, false)?,
        net: Net::default(),
    };
    while !parser.scanner.rest.is_empty() {
        if !parser.at_line_end() {
            parser.declaration()?;
        }
        if !(parser.scanner.eat("\n") || parser.scanner.eat("\r") || parser.scanner.rest.is_empty())
        {
            return Err(parser.scanner.expected("the end of the line"));
        }
    }
    Ok(parser.net)
}

/// The number of `name`, which its first use declares.
fn declare<T: Default>(table: &mut IndexMap<String, T>, name: String) -> usize {
    table
        .get_index_of(&name)
        .unwrap_or_else(|| table.insert_full(name, T::default()).0)
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    net: Net,
}

impl Parser<'_> {
    fn at_line_end(&self) -> bool {
        self.scanner.rest.is_empty() || self.scanner.rest.starts_with(['\n', '\r'])
    }

    fn declaration(&mut self) -> Parsed {
        let start = self.scanner.offset();
        if !["tr", "pl", "net", "lb", "nt", "pr"].contains(&self.scanner.peek(PRIMES)) {
            return Err(self.scanner.expected("`tr`, `pl`, `net`, `lb` or `nt`"));
        }
        match self.scanner.word(PRIMES) {
            "tr" => {
                let transition = self.transition()?;
                self.label()?;
                self.interval()?;
                self.arcs(|parser, input| {
                    parser
                        .place()
                        .and_then(|place| parser.arc(transition, place, input))
                })
            }
            "pl" => {
                let place = self.place()?;
                self.label()?;
                if self.scanner.eat("(") {
                    self.net.places[place].tokens += self.scanner.number(MULTIPLIERS)?;
                    self.scanner.expect(")")?;
                }
                self.arcs(|parser, input| {
                    parser
                        .transition()
                        .and_then(|transition| parser.arc(transition, place, !input))
                })
            }
            "pr" => Err(self
                .scanner
                .error(start, "priorities are not part of a plain Petri net")),
            // The net's name, labels and notes mean nothing.
            keyword => {
                let names = if keyword == "nt" {
                    3
                } else {
                    1 + usize::from(keyword == "lb")
                };
                self.name()?;
                (1..names).try_for_each(|_| {
                    if self.at_line_end() {
                        Ok(())
                    } else {
                        self.name().map(drop)
                    }
                })
            }
        }
    }

    fn label(&mut self) -> Parsed {
        if self.scanner.eat(":") {
            self.name().map(drop)
        } else {
            Ok(())
        }
    }

    fn interval(&mut self) -> Parsed {
        let (start, scanner) = (self.scanner.offset(), &mut self.scanner);
        if scanner.rest.starts_with(['[', ']'])
            && !["[", "0", ",", "w", "["]
                .into_iter()
                .all(|part| scanner.eat(part))
        {
            return Err(scanner.error(
                start,
                "a time interval other than [0,w[ is not part of a plain Petri net",
            ));
        }
        Ok(())
    }

    /// Reads `inputs -> outputs`, if the line goes on. `arc` is told which side it is on.
    fn arcs(&mut self, arc: impl Fn(&mut Self, bool) -> Parsed) -> Parsed {
        if self.at_line_end() {
            return Ok(());
        }
        while !self.scanner.eat("->") {
            if self.at_line_end() {
                return Err(self.scanner.expected("`->`"));
            }
            arc(self, true)?;
        }
        while !self.at_line_end() {
            arc(self, false)?;
        }
        Ok(())
    }

    fn arc(&mut self, transition: usize, place: usize, from_place: bool) -> Parsed {
        let (start, scanner) = (self.scanner.offset(), &mut self.scanner);
        let arcs: &mut Arcs = self.net.transitions[transition]
            .arcs
            .entry(place)
            .or_default();
        if scanner.eat("!") {
            return Err(scanner.error(start, "a stopwatch arc is not part of a plain Petri net"));
        }
        if !scanner.eat("?") {
            let weight = if scanner.eat("*") {
                scanner.number(MULTIPLIERS)?
            } else {
                BigInt::ONE
            };
            *(if from_place {
                &mut arcs.taken
            } else {
                &mut arcs.given
            }) += weight;
        } else if scanner.eat("-") {
            return Err(scanner.error(start, "an inhibitor arc is not part of a plain Petri net"));
        } else if from_place {
            arcs.read = scanner.number(MULTIPLIERS)?.max(arcs.read.clone());
        } else {
            return Err(scanner.error(start, "a read arc must go from a place to a transition"));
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

    fn name(&mut self) -> Parsed<String> {
        let (start, scanner) = (self.scanner.offset(), &mut self.scanner);
        let Some(braced) = scanner.rest.strip_prefix('{') else {
            return if scanner.peek(PRIMES).is_empty() {
                Err(scanner.expected("a name"))
            } else {
                Ok(scanner.word(PRIMES).to_owned())
            };
        };
        let (mut name, mut characters) = (String::new(), braced.char_indices().peekable());
        while let Some((at, character)) = characters.next() {
            match character {
                '}' => {
                    scanner.skip(at + 2);
                    return Ok(name);
                }
                '\\' => name.push(
                    characters
                        .next_if(|next| "{}\\".contains(next.1))
                        .map_or('\\', |next| next.1),
                ),
                '{' => break,
                _ => name.push(character),
            }
        }
        Err(scanner.error(start, "this brace is not closed"))
    }
}
