//! The operators of LoLA's formulas, and how tightly each binds.

use crate::frontend::net::phrase::Connective;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    /// An open parenthesis. No operator after it reaches past it.
    Parenthesis,
    Until,
    /// `REACHABLE` and the like take all that follows them.
    Shortcut,
    Equivalence,
    Implication,
    Or,
    And,
    Not,
    /// So `EF a > 0 AND b > 0` is `(EF a > 0) AND b > 0`.
    Temporal,
    Comparison,
    Sum,
    Product,
}

/// An operator between two operands. Each groups to the left.
#[derive(Clone, Copy)]
pub enum Infix {
    /// Until or release.
    Until,
    Connective(Connective),
    /// The query language has the others, and spells them so.
    Logic(&'static str),
    Comparison(&'static str),
    Arithmetic(&'static str),
}

impl Infix {
    pub fn of(word: &str) -> Option<Infix> {
        Some(match word {
            "U" | "UNTIL" | "R" | "RELEASE" => Infix::Until,
            "<->" | "↔" => Infix::Connective(Connective::Equivalence),
            "->" | "→" => Infix::Connective(Connective::Implication),
            "XOR" => Infix::Connective(Connective::ExclusiveOr),
            "OR" => Infix::Logic("or"),
            "AND" => Infix::Logic("and"),
            "=" => Infix::Comparison("="),
            "!=" | "<>" | "#" | "≠" => Infix::Comparison("!="),
            "<" => Infix::Comparison("<"),
            "<=" | "≤" => Infix::Comparison("<="),
            ">" => Infix::Comparison(">"),
            ">=" | "≥" => Infix::Comparison(">="),
            "+" => Infix::Arithmetic("+"),
            "-" | "−" => Infix::Arithmetic("-"),
            "*" => Infix::Arithmetic("*"),
            _ => return None,
        })
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Infix::Until => Precedence::Until,
            Infix::Connective(Connective::Equivalence) => Precedence::Equivalence,
            Infix::Connective(Connective::Implication) => Precedence::Implication,
            Infix::Logic("and") => Precedence::And,
            Infix::Logic(_) | Infix::Connective(Connective::ExclusiveOr) => Precedence::Or,
            Infix::Comparison(_) => Precedence::Comparison,
            Infix::Arithmetic("*") => Precedence::Product,
            Infix::Arithmetic(_) => Precedence::Sum,
        }
    }
}

/// Operators before an operand.
#[derive(Clone, Copy)]
pub struct Prefix<'a> {
    /// The letters of CTL, with `!` for negation. The last applies first.
    pub letters: &'a str,
    pub precedence: Precedence,
}

impl Prefix<'_> {
    pub fn of(word: &str) -> Option<Prefix<'_>> {
        let (letters, precedence) = match word {
            "REACHABLE" => ("EF", Precedence::Shortcut),
            "INVARIANT" => ("AG", Precedence::Shortcut),
            "IMPOSSIBLE" => ("AG!", Precedence::Shortcut),
            "NOT" => ("!", Precedence::Not),
            "ALLPATH" => ("A", Precedence::Temporal),
            "EXPATH" => ("E", Precedence::Temporal),
            "ALWAYS" => ("G", Precedence::Temporal),
            "EVENTUALLY" => ("F", Precedence::Temporal),
            "NEXTSTATE" => ("X", Precedence::Temporal),
            _ if is_letters(word) => (word, Precedence::Temporal),
            _ => return None,
        };
        Some(Prefix {
            letters,
            precedence,
        })
    }
}

/// Whether `word` is temporal operators, such as `AGEF`. It may be a place as well.
pub fn is_letters(word: &str) -> bool {
    !word.is_empty() && word.chars().all(|letter| "AEFGX".contains(letter))
}
