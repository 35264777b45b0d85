//! mist's `.spec` format: variables, guarded updates, initial markings and a target.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Limits};
use num_traits::Signed;

use super::scanner::Scanner;
use super::source::Parsed;
use super::{Net, Place, STATE, Transition};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        scanner: Scanner::new(text, limits)?,
        net: Net::default(),
    };
    parser.section("vars", Parser::declaration)?;
    parser.section("rules", Parser::rule)?;
    parser.heading("init")?;
    for constraint in parser.conjunction()? {
        parser.restrict(constraint)?;
    }
    let mut alternatives = Vec::new();
    parser.section("target", |parser| {
        let constraints = parser.conjunction()?;
        let condition = |constraint: &Constraint| constraint.to_condition(&parser.net);
        let conditions = Vec::from_iter(constraints.iter().map(condition));
        alternatives.push(conditions.join(" and "));
        Ok(())
    })?;
    if alternatives.is_empty() {
        return Err(parser.scanner.expected("a target"));
    }
    if !parser.scanner.rest.is_empty() {
        // Invariants are only hints.
        parser.section("invariants", |parser| parser.conjunction().map(drop))?;
    }
    if !parser.scanner.rest.is_empty() {
        return Err(parser.scanner.expected("the end of the file"));
    }
    Ok(Net {
        target: Some(format!("{STATE}: {}", alternatives.join(" or "))),
        ..parser.net
    })
}

/// `least <= place <= most`.
struct Constraint {
    start: usize,
    place: usize,
    least: BigInt,
    most: Option<BigInt>,
}

impl Constraint {
    fn to_condition(&self, net: &Net) -> String {
        let name = net.place_name(self.place);
        let least = &self.least;
        match &self.most {
            None => format!("{name} >= {least}"),
            Some(most) if most == least => format!("{name} = {least}"),
            Some(most) => format!("{name} >= {least} and {name} <= {most}"),
        }
    }
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    net: Net,
}

impl Parser<'_> {
    /// Moves over `keyword` if it is the whole next word, and says whether it was.
    fn keyword(&mut self, keyword: &str) -> bool {
        self.scanner.peek(&[]) == keyword && self.scanner.eat(keyword)
    }

    fn heading(&mut self, name: &str) -> Parsed {
        if self.keyword(name) {
            Ok(())
        } else {
            Err(self.scanner.expected(&format!("`{name}`")))
        }
    }

    /// Reads the heading `name`, and then items up to the next heading.
    fn section(&mut self, name: &str, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        self.heading(name)?;
        while !self.scanner.rest.is_empty() && !SECTIONS.contains(&self.scanner.peek(&[])) {
            item(self)?;
        }
        Ok(())
    }

    /// A variable's name, after the offset at which it starts.
    fn name(&mut self) -> Parsed<(usize, String)> {
        let word = self.scanner.peek(&[]);
        if word.is_empty()
            || word.starts_with(|c: char| c.is_ascii_digit())
            || SECTIONS.contains(&word)
        {
            return Err(self.scanner.expected("a variable"));
        }
        Ok((self.scanner.offset(), self.scanner.word(&[]).to_owned()))
    }

    /// A variable that `init` does not mention starts as any natural number.
    fn declaration(&mut self) -> Parsed {
        let (start, name) = self.name()?;
        let place = Place {
            spare: None,
            ..Place::default()
        };
        match self.net.places.insert(name, place) {
            Some(_) => Err(self.scanner.error(start, "this variable is declared twice")),
            None => Ok(()),
        }
    }

    fn variable(&mut self) -> Parsed<usize> {
        let (start, name) = self.name()?;
        self.net.places.get_index_of(&name).ok_or_else(|| {
            self.scanner
                .error(start, format!("undeclared variable `{name}`"))
        })
    }

    fn constraint(&mut self) -> Parsed<Constraint> {
        let start = self.scanner.offset();
        let place = self.variable()?;
        let (least, most) = if self.scanner.eat(">=") {
            (self.scanner.number("")?, None)
        } else if self.scanner.eat("=") {
            let value = self.scanner.number("")?;
            (value.clone(), Some(value))
        } else if self.keyword("in") {
            self.scanner.expect("[")?;
            let least = self.scanner.number("")?;
            self.scanner.expect(",")?;
            let most = self.scanner.number("")?;
            self.scanner.expect("]")?;
            (least, Some(most))
        } else {
            return Err(self.scanner.expected("`>=`, `=` or `in`"));
        };
        Ok(Constraint {
            start,
            place,
            least,
            most,
        })
    }

    fn conjunction(&mut self) -> Parsed<Vec<Constraint>> {
        let mut constraints = vec![self.constraint()?];
        while self.scanner.eat(",") {
            constraints.push(self.constraint()?);
        }
        Ok(constraints)
    }

    /// Keeps the initial markings that meet `constraint`.
    fn restrict(&mut self, constraint: Constraint) -> Parsed {
        let place = &mut self.net.places[constraint.place];
        let most_so_far = place.spare.take().map(|spare| spare + &place.tokens);
        let most = most_so_far.into_iter().chain(constraint.most).min();
        place.tokens = constraint.least.max(place.tokens.clone());
        place.spare = most.map(|most| most - &place.tokens);
        if place.spare.as_ref().is_some_and(Signed::is_negative) {
            return Err(self
                .scanner
                .error(constraint.start, "no initial marking meets this constraint"));
        }
        Ok(())
    }

    /// A transition that needs what the guard says, up to and including `->`. It may say nothing.
    fn guard(&mut self) -> Parsed<Transition> {
        let mut transition = Transition::default();
        if self.scanner.eat("->") {
            return Ok(transition);
        }
        loop {
            if !self.keyword("true") {
                let guard = self.constraint()?;
                if guard.most.is_some() {
                    let cause = "an `=` or `in` guard (an upper bound or zero test) is not part of a plain Petri net";
                    return Err(self.scanner.error(guard.start, cause));
                }
                let read = &mut transition.arcs.entry(guard.place).or_default().read;
                *read = guard.least.max(read.clone());
            }
            if !self.scanner.eat(",") {
                self.scanner.expect("->")?;
                return Ok(transition);
            }
        }
    }

    fn rule(&mut self) -> Parsed {
        let mut transition = self.guard()?;
        let mut updated = BTreeSet::new();
        while !self.scanner.eat(";") {
            if !updated.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `;`"));
            }
            let start = self.scanner.offset();
            let (place, change) = self.update()?;
            if !updated.insert(place) {
                return Err(self
                    .scanner
                    .error(start, "this variable is updated twice in one rule"));
            }
            let arcs = transition.arcs.entry(place).or_default();
            if change.is_negative() {
                arcs.taken = -change;
            } else {
                arcs.given = change;
            }
        }
        let id = format!("t{}", self.net.transitions.len() + 1);
        self.net.transitions.insert(id, transition);
        Ok(())
    }

    /// Reads `x' = x + 1`, and returns the variable and its change.
    fn update(&mut self) -> Parsed<(usize, BigInt)> {
        let start = self.scanner.offset();
        let place = self.variable()?;
        self.scanner.expect("'")?;
        self.scanner.expect("=")?;
        let mut sources = Vec::new();
        let mut change = BigInt::ZERO;
        let mut negative = false;
        loop {
            if negative || self.scanner.rest.starts_with(|c: char| c.is_ascii_digit()) {
                change += self.scanner.number("")? * if negative { -1 } else { 1 };
            } else {
                sources.push(self.variable()?);
            }
            negative = self.scanner.eat("-");
            if !negative && !self.scanner.eat("+") {
                break;
            }
        }
        let kind = match sources[..] {
            [only] if only == place => return Ok((place, change)),
            [] => "a reset",
            _ => "a transfer",
        };
        let name = self.net.place_name(place);
        let cause = format!("{kind} into `{name}` is not part of a plain Petri net");
        Err(self.scanner.error(start, cause))
    }
}
