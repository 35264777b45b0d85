//! Reading what z3 prints: S-expressions, and the formulas among them that the query language can say.

use bvass_certificate::{BigInt, Formula, Linear, Node};
use num_traits::Signed;

/// The deepest nesting that is read, since reading is recursive.
const MOST_DEPTH: usize = 1_000;
/// The most expressions that are read, and the longest integer. Each `let` can double both.
const MOST_NODES: usize = 1 << 20;
const MOST_BITS: u64 = 4_096;

enum Tree<'a> {
    Word(&'a str),
    List(Vec<Tree<'a>>),
}

/// Parentheses and words.
pub fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text
        .split_whitespace()
        .flat_map(|word| word.split_inclusive(['(', ')']));
    let split = |piece| {
        str::strip_suffix(piece, ['(', ')'])
            .map_or([piece, ""], |word| [word, &piece[word.len()..]])
    };
    pieces.flat_map(split).filter(|token| !token.is_empty())
}

fn parse(text: &str) -> Option<Tree<'_>> {
    // The entries so far of each list that is open, and of the innermost one.
    let mut open = Vec::new();
    let mut current = Vec::new();
    for token in tokens(text) {
        match token {
            "(" if open.len() == MOST_DEPTH => return None,
            "(" => open.push(std::mem::take(&mut current)),
            ")" => {
                let list = std::mem::replace(&mut current, open.pop()?);
                current.push(Tree::List(list));
            }
            word => current.push(Tree::Word(word)),
        }
    }
    current
        .pop()
        .filter(|_| open.is_empty() && current.is_empty())
}

/// An SMT-LIB formula over `x0`, `x1`, ..., where those stand for the terms `counters`.
/// `None` if the query language cannot say it, or if it is too large.
pub fn to_formula(text: &str, counters: &[Linear]) -> Option<Formula> {
    let tree = parse(text)?;
    let mut reader = Reader {
        counters,
        formula: Formula::new(counters.len()),
        nodes_left: MOST_NODES,
        depth: 0,
    };
    reader.condition(&tree, None)?;
    Some(reader.formula)
}

/// The bindings of a `let`, inside those of others.
struct Scope<'a> {
    bindings: &'a [Tree<'a>],
    outer: Option<&'a Scope<'a>>,
}

/// What an expression stands for.
enum Value {
    Term(Linear),
    /// The latest node of the formula.
    Condition(usize),
}

/// It reads a bound expression again at each use, since each node of a formula has one user.
struct Reader<'a> {
    counters: &'a [Linear],
    formula: Formula,
    nodes_left: usize,
    depth: usize,
}

impl Reader<'_> {
    fn condition(&mut self, tree: &Tree, scope: Option<&Scope>) -> Option<usize> {
        match self.value(tree, scope)? {
            Value::Condition(node) => Some(node),
            Value::Term(_) => None,
        }
    }

    fn term(&mut self, tree: &Tree, scope: Option<&Scope>) -> Option<Linear> {
        match self.value(tree, scope)? {
            Value::Term(term) => Some(term).filter(|term| term.bits() <= MOST_BITS),
            Value::Condition(_) => None,
        }
    }

    fn value(&mut self, tree: &Tree, scope: Option<&Scope>) -> Option<Value> {
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        if self.depth == MOST_DEPTH {
            return None;
        }
        self.depth += 1;
        let value = match tree {
            Tree::Word(word) => self.word(word, scope),
            Tree::List(list) => match &list[..] {
                [Tree::Word("let"), Tree::List(bindings), body] => {
                    let outer = scope;
                    self.value(body, Some(&Scope { bindings, outer }))
                }
                [
                    Tree::Word(operator @ ("+" | "-" | "*" | "mod")),
                    operands @ ..,
                ] => self.arithmetic(operator, operands, scope).map(Value::Term),
                [Tree::Word(operator), operands @ ..] => {
                    self.logic(operator, operands, scope).map(Value::Condition)
                }
                _ => None,
            },
        };
        self.depth -= 1;
        value
    }

    fn word(&mut self, word: &str, mut scope: Option<&Scope>) -> Option<Value> {
        if let Ok(truth) = word.parse() {
            return Some(Value::Condition(self.formula.push(Node::Constant(truth))));
        }
        if let Ok(number) = word.parse::<BigInt>() {
            return Some(Value::Term(number.into()));
        }
        while let Some(&Scope { bindings, outer }) = scope {
            self.nodes_left = self.nodes_left.checked_sub(bindings.len() / 8)?;
            for binding in bindings {
                if let Tree::List(pair) = binding
                    && let [Tree::Word(name), bound] = &pair[..]
                    && *name == word
                {
                    return self.value(bound, outer);
                }
            }
            scope = outer;
        }
        let counter: usize = word.strip_prefix('x')?.parse().ok()?;
        self.counters.get(counter).cloned().map(Value::Term)
    }

    fn arithmetic(
        &mut self,
        operator: &str,
        operands: &[Tree],
        scope: Option<&Scope>,
    ) -> Option<Linear> {
        let (first, rest) = operands.split_first()?;
        let mut result = self.term(first, scope)?;
        if operator == "-" && rest.is_empty() {
            return Some(Linear::default().plus_times(&BigInt::NEG_ONE, &result));
        }
        let is_constant = |term: &Linear| term.coefficients.entries().is_empty();
        for operand in rest {
            let next = self.term(operand, scope)?;
            result = match operator {
                "+" => result.plus_times(&BigInt::ONE, &next),
                "-" => result.plus_times(&BigInt::NEG_ONE, &next),
                "*" if is_constant(&result) => {
                    Linear::default().plus_times(&result.constant, &next)
                }
                "*" if is_constant(&next) => Linear::default().plus_times(&next.constant, &result),
                "mod" if is_constant(&next) && next.constant.is_positive() => {
                    self.formula.remainder(result, next.constant)
                }
                _ => return None,
            };
        }
        Some(result)
    }

    fn logic(&mut self, operator: &str, operands: &[Tree], scope: Option<&Scope>) -> Option<usize> {
        let node = match (operator, operands) {
            ("not", [a]) => Node::Not(self.condition(a, scope)?),
            ("and" | "or", [first, rest @ ..]) => {
                let join = if operator == "and" {
                    Node::And
                } else {
                    Node::Or
                };
                let mut all = self.condition(first, scope)?;
                for operand in rest {
                    let next = self.condition(operand, scope)?;
                    all = self.formula.push(join(all, next));
                }
                return Some(all);
            }
            ("=>", [a, b]) => Node::Or(self.negated(a, scope)?, self.condition(b, scope)?),
            ("ite", [a, b, c]) => {
                let then = Node::And(self.condition(a, scope)?, self.condition(b, scope)?);
                let otherwise = Node::And(self.negated(a, scope)?, self.condition(c, scope)?);
                Node::Or(self.formula.push(then), self.formula.push(otherwise))
            }
            (_, [a, b]) => match (self.value(a, scope)?, self.value(b, scope)?) {
                (Value::Term(a), Value::Term(b)) => return self.comparison(operator, &a, &b),
                (Value::Condition(first), Value::Condition(second)) if operator == "=" => {
                    let both = self.formula.push(Node::And(first, second));
                    let neither = Node::And(self.negated(a, scope)?, self.negated(b, scope)?);
                    Node::Or(both, self.formula.push(neither))
                }
                _ => return None,
            },
            _ => return None,
        };
        Some(self.formula.push(node))
    }

    fn negated(&mut self, tree: &Tree, scope: Option<&Scope>) -> Option<usize> {
        let node = self.condition(tree, scope)?;
        Some(self.formula.push(Node::Not(node)))
    }

    fn comparison(&mut self, operator: &str, a: &Linear, b: &Linear) -> Option<usize> {
        let a_minus_b = a.plus_times(&BigInt::NEG_ONE, b);
        let b_minus_a = b.plus_times(&BigInt::NEG_ONE, a);
        Some(match operator {
            "=" => self.formula.is_zero(a_minus_b),
            ">=" => self.formula.at_least_zero(a_minus_b),
            "<=" => self.formula.at_least_zero(b_minus_a),
            "<" => self.formula.at_least_zero(a_minus_b.complement()),
            ">" => self.formula.at_least_zero(b_minus_a.complement()),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use bvass_certificate::{Linear, Query, Text};

    use super::to_formula;
    use crate::model::show::show_query;

    fn shown(text: &str) -> Option<String> {
        let model = crate::parse("counters a, \"b c\"\n-> p (0, 0)").unwrap();
        let formula = to_formula(text, &[0, 1].map(Linear::variable))?;
        let query = Query::new(None, formula);
        let Text(shown) = show_query(&model, &query);
        let reread = Query::parse(&shown, &model, &Default::default()).unwrap();
        assert!(reread.formula.atoms().eq(query.formula.atoms()), "{shown}");
        assert!(
            reread.formula.remainders().eq(query.formula.remainders()),
            "{shown}"
        );
        Some(shown)
    }

    #[test]
    fn reads_what_the_query_language_can_say() {
        let shared = "(let ((t!1 (+ x0 (* (- 2) x1))))\n (and (not (<= t!1 0)) (> (mod t!1 3) 1)))";
        let expected = r#"*: not -a + 2 * "b c" >= 0 and ((a - 2 * "b c" + 0) mod 3) >= 2"#;
        assert_eq!(shown(shared).as_deref(), Some(expected));
        let equivalence = r#"*: a >= 1 and true or not a >= 1 and not true"#;
        assert_eq!(shown("(= (>= x0 1) true)").as_deref(), Some(equivalence));
    }

    #[test]
    fn reads_nothing_else() {
        let doubling = "(let ((c (and c c))) ".repeat(100) + "c" + &")".repeat(100);
        for text in [
            "(exists ((n Int)) (= x0 n))",
            "(= (div x0 2) 1)",
            "(= (* x0 x1) 1)",
            "(+ x0 1)",
            "(>= x2 0)",
            "(>= x0 0",
            ")",
            &format!("(let ((c true)) {doubling})"),
        ] {
            assert_eq!(shown(text), None, "{text}");
        }
    }
}
