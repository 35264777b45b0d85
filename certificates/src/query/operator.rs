//! The operators of the query language, and how tightly each binds.

use crate::lexer::Token;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    /// An open parenthesis. No operator after it reaches past it.
    Parenthesis,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    /// The minus before a term.
    Negation,
}

/// An operator between two operands. Each groups to the left, or does not chain.
#[derive(Clone, Copy)]
pub enum Infix {
    Implies,
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Arithmetic),
}

/// An operator that makes a condition from two terms.
#[derive(Clone, Copy)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// An operator that makes a term from two terms.
#[derive(Clone, Copy)]
pub enum Arithmetic {
    Plus,
    Minus,
    Times,
    Mod,
}

impl Infix {
    /// The operator that `token` spells, if any.
    pub fn of(token: &Token) -> Option<Infix> {
        Some(match token {
            Token::Symbol("->") => Infix::Implies,
            Token::Word("or") => Infix::Or,
            Token::Word("and") => Infix::And,
            Token::Symbol("=") => Infix::Compare(Comparison::Equal),
            Token::Symbol("!=") => Infix::Compare(Comparison::Unequal),
            Token::Symbol("<") => Infix::Compare(Comparison::Less),
            Token::Symbol("<=") => Infix::Compare(Comparison::AtMost),
            Token::Symbol(">") => Infix::Compare(Comparison::Greater),
            Token::Symbol(">=") => Infix::Compare(Comparison::AtLeast),
            Token::Symbol("+") => Infix::Arithmetic(Arithmetic::Plus),
            Token::Symbol("-") => Infix::Arithmetic(Arithmetic::Minus),
            Token::Symbol("*") => Infix::Arithmetic(Arithmetic::Times),
            Token::Word("mod") => Infix::Arithmetic(Arithmetic::Mod),
            _ => return None,
        })
    }

    pub fn precedence(self) -> Precedence {
        match self {
            Infix::Implies => Precedence::Implies,
            Infix::Or => Precedence::Or,
            Infix::And => Precedence::And,
            Infix::Compare(_) => Precedence::Comparison,
            Infix::Arithmetic(Arithmetic::Plus | Arithmetic::Minus) => Precedence::Sum,
            Infix::Arithmetic(Arithmetic::Times | Arithmetic::Mod) => Precedence::Product,
        }
    }
}
