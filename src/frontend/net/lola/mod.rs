//! LoLA's `.lola` format: places, a marking, and what each transition consumes and produces.

pub mod tokens;

use bvass_certificate::{BigInt, Limits};
use tokens::{Token, Tokens};

use super::source::{Parsed, is_number};
use super::{Net, Place, Transition};

const KEYWORDS: [&str; 9] = [
    "PLACE",
    "SAFE",
    "MARKING",
    "TRANSITION",
    "WEAK",
    "STRONG",
    "FAIR",
    "CONSUME",
    "PRODUCE",
];
/// The words with which a coloured net of LoLA 1 declares its data.
const COLOURED: [&str; 3] = ["SORT", "FUNCTION", "VAR"];

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        tokens: Tokens::new(text, limits)?,
        net: Net::default(),
    };
    parser.keyword("PLACE")?;
    while !parser.tokens.eat("MARKING") {
        parser.places()?;
    }
    for Weighted { place, weight } in parser.weighted_places()? {
        parser.net.places[place].tokens += weight;
    }
    while !parser.tokens.is_at_end() {
        parser.transition()?;
    }
    Ok(parser.net)
}

/// `place: weight`.
struct Weighted {
    place: usize,
    weight: BigInt,
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    net: Net,
}

impl<'a> Parser<'a> {
    fn keyword(&mut self, keyword: &str) -> Parsed {
        let found = self.tokens.peek();
        if COLOURED.contains(&found.text) {
            let cause = format!(
                "`{}` (colours) is not part of a plain Petri net",
                found.text
            );
            return Err(self.tokens.error(found, cause));
        }
        self.tokens.expect(keyword)
    }

    fn name(&mut self, what: &str) -> Parsed<Token<'a>> {
        let next = self.tokens.peek();
        if !next.is_word() || KEYWORDS.contains(&next.text) {
            return Err(self.tokens.expected(what));
        }
        Ok(self.tokens.take())
    }

    fn number(&mut self) -> Parsed<BigInt> {
        if !is_number(self.tokens.peek().text) {
            return Err(self.tokens.expected("a natural number"));
        }
        let token = self.tokens.take();
        self.tokens.natural(token.text, token)
    }

    /// Takes the `,` or `;` after an item of a list, and says whether there is another item.
    fn goes_on(&mut self) -> Parsed<bool> {
        if self.tokens.eat(",") {
            Ok(true)
        } else if self.tokens.eat(";") {
            Ok(false)
        } else {
            Err(self.tokens.expected("`,` or `;`"))
        }
    }

    /// `SAFE 2: a, b;` declares two places. The bound is a promise that LoLA does not enforce.
    fn places(&mut self) -> Parsed {
        if self.tokens.eat("SAFE") && !self.tokens.eat(":") {
            self.number()?;
            self.tokens.expect(":")?;
        }
        loop {
            let name = self.name("a place")?;
            let id = name.text.to_owned();
            if self.net.places.insert(id, Place::default()).is_some() {
                return Err(self.tokens.error(name, "this place is declared twice"));
            }
            if !self.goes_on()? {
                return Ok(());
            }
        }
    }

    /// `a: 2, b;`, where a weight defaults to 1. The list may be empty, and a place may repeat.
    fn weighted_places(&mut self) -> Parsed<Vec<Weighted>> {
        let mut list = Vec::new();
        let mut has_more = !self.tokens.eat(";");
        while has_more {
            let name = self.name("a place")?;
            let Some(place) = self.net.places.get_index_of(name.text) else {
                let cause = format!("undeclared place `{}`", name.text);
                return Err(self.tokens.error(name, cause));
            };
            let weight = if self.tokens.eat(":") {
                self.number()?
            } else {
                BigInt::ONE
            };
            list.push(Weighted { place, weight });
            has_more = self.goes_on()?;
        }
        Ok(list)
    }

    fn transition(&mut self) -> Parsed {
        self.keyword("TRANSITION")?;
        let name = self.name("a transition")?;
        // Fairness only rules out infinite runs.
        if self.tokens.eat("WEAK") || self.tokens.eat("STRONG") {
            self.keyword("FAIR")?;
        }
        let mut transition = Transition::default();
        self.keyword("CONSUME")?;
        for Weighted { place, weight } in self.weighted_places()? {
            transition.arcs.entry(place).or_default().taken += weight;
        }
        self.keyword("PRODUCE")?;
        for Weighted { place, weight } in self.weighted_places()? {
            transition.arcs.entry(place).or_default().given += weight;
        }
        let transitions = &mut self.net.transitions;
        match transitions.insert(name.text.to_owned(), transition) {
            Some(_) => Err(self.tokens.error(name, "this transition is declared twice")),
            None => Ok(()),
        }
    }
}
