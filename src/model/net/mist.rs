//! mist's `.spec` format: variables, guarded updates, initial markings and a target.

use std::collections::BTreeSet;

use bvass_certificate::{BigInt, Limits};
use num_traits::Signed;

use super::scanner::{Parsed, Scanner};
use super::{Net, Place, STATE, Transition};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

pub fn parse(text: &str, limits: &Limits) -> Parsed<Net> {
    let mut parser = Parser {
        scanner: Scanner::new(text, limits, true)?,
        net: Net::default(),
    };
    parser.section("vars", Parser::declaration)?;
    parser.section("rules", Parser::rule)?;
    parser.heading("init")?;
    parser
        .conjunction()?
        .into_iter()
        .try_for_each(|constraint| parser.restrict(constraint))?;
    let mut alternatives = Vec::new();
    parser.section("target", |parser| {
        let constraints = parser.conjunction()?;
        alternatives.push(
            Vec::from_iter(constraints.iter().map(|it| it.to_condition(&parser.net))).join(" and "),
        );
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
        let (name, least) = (net.place_name(self.place), &self.least);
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

    fn section(&mut self, name: &str, mut item: impl FnMut(&mut Self) -> Parsed) -> Parsed {
        self.heading(name)?;
        while !self.scanner.rest.is_empty() && !SECTIONS.contains(&self.scanner.peek(&[])) {
            item(self)?;
        }
        Ok(())
    }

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
        match self.net.places.insert(
            name,
            Place {
                spare: None,
                ..Place::default()
            },
        ) {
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
        let (start, place) = (self.scanner.offset(), self.variable()?);
        let (least, most) = if self.scanner.eat(">=") {
            (self.scanner.number("")?, None)
        } else if self.scanner.eat("=") {
            self.scanner
                .number("")
                .map(|value| (value.clone(), Some(value)))?
        } else if self.keyword("in") {
            let scanner = &mut self.scanner;
            let least = scanner.expect("[").and_then(|()| scanner.number(""))?;
            let most = scanner.expect(",").and_then(|()| scanner.number(""))?;
            scanner.expect("]").map(|()| (least, Some(most)))?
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

    fn restrict(&mut self, constraint: Constraint) -> Parsed {
        let place = &mut self.net.places[constraint.place];
        let most = place
            .spare
            .take()
            .map(|spare| spare + &place.tokens)
            .into_iter()
            .chain(constraint.most)
            .min();
        place.tokens = constraint.least.max(place.tokens.clone());
        place.spare = most.map(|most| most - &place.tokens);
        if place.spare.as_ref().is_some_and(Signed::is_negative) {
            return Err(self
                .scanner
                .error(constraint.start, "no initial marking meets this constraint"));
        }
        Ok(())
    }

    fn rule(&mut self) -> Parsed {
        let (mut transition, mut updated) = (Transition::default(), BTreeSet::new());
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
                break;
            }
        }
        self.scanner.expect("->")?;
        while !self.scanner.eat(";") {
            if !updated.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `;`"));
            }
            let (start, (place, change)) = (self.scanner.offset(), self.update()?);
            if !updated.insert(place) {
                return Err(self
                    .scanner
                    .error(start, "this variable is updated twice in one rule"));
            }
            let arcs = transition.arcs.entry(place).or_default();
            *(if change.is_negative() {
                &mut arcs.taken
            } else {
                &mut arcs.given
            }) = change.abs();
        }
        self.net
            .transitions
            .insert(format!("t{}", self.net.transitions.len() + 1), transition);
        Ok(())
    }

    /// Reads `x' = x + 1`, and returns the variable and its change.
    fn update(&mut self) -> Parsed<(usize, BigInt)> {
        let (start, place) = (self.scanner.offset(), self.variable()?);
        self.scanner
            .expect("'")
            .and_then(|()| self.scanner.expect("="))?;
        let (mut sources, mut change, mut negative) = (Vec::new(), BigInt::ZERO, false);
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
        let kind = if sources.is_empty() {
            "a reset"
        } else {
            "a transfer"
        };
        if sources != [place] {
            let cause = format!(
                "{kind} into `{}` is not part of a plain Petri net",
                self.net.place_name(place)
            );
            return Err(self.scanner.error(start, cause));
        }
        Ok((place, change))
    }
}
