//! Reading what z3 prints: S-expressions, and the formulas among them that the query language can say.

use rustc_hash::FxHashMap;

/// The deepest nesting that is read, since translating is recursive.
const MOST_DEPTH: usize = 2_000;
/// The longest formula that is written, since `let` can double a text at each level.
const MOST_BYTES: usize = 1 << 22;
/// The most that is written in all. Each part is written again in every part that holds it.
const MOST_BYTES_IN_ALL: usize = 16 * MOST_BYTES;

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

/// An SMT-LIB formula over `x0`, `x1`, ... as a condition over `counters`, which are spelled as queries spell them.
pub fn to_condition(text: &str, counters: &[String]) -> Option<String> {
    let names = Vec::from_iter((0..counters.len()).map(|i| format!("x{i}")));
    let mut translator = Translator {
        bound: FxHashMap::default(),
        room: MOST_BYTES_IN_ALL,
    };
    for (name, counter) in names.iter().zip(counters) {
        translator
            .bound
            .insert(name, vec![Expression::term(counter.clone())]);
    }
    let expression = translator.translate(&parse(text)?)?;
    expression.is_condition.then_some(expression.text)
}

/// A condition or a term, in the query language.
#[derive(Clone)]
struct Expression {
    text: String,
    is_condition: bool,
}

impl Expression {
    fn condition(text: String) -> Expression {
        Expression {
            text,
            is_condition: true,
        }
    }

    fn term(text: String) -> Expression {
        Expression {
            text,
            is_condition: false,
        }
    }
}

struct Translator<'a> {
    /// What each name stands for, innermost last.
    bound: FxHashMap<&'a str, Vec<Expression>>,
    /// Bytes that may still be written.
    room: usize,
}

impl<'a> Translator<'a> {
    fn translate(&mut self, tree: &Tree<'a>) -> Option<Expression> {
        let written = match tree {
            Tree::Word(word @ ("true" | "false")) => Expression::condition((*word).to_owned()),
            Tree::Word(word) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                Expression::term((*word).to_owned())
            }
            Tree::Word(word) => self.bound.get(word)?.last()?.clone(),
            Tree::List(list) => match &list[..] {
                [Tree::Word("let"), Tree::List(bindings), body] => self.bind(bindings, body)?,
                [Tree::Word(operator), operands @ ..] => {
                    let operands = operands.iter().map(|operand| self.translate(operand));
                    combine(operator, operands.collect::<Option<_>>()?)?
                }
                _ => return None,
            },
        };
        self.room = self.room.checked_sub(written.text.len())?;
        (written.text.len() <= MOST_BYTES).then_some(written)
    }

    /// Translates `body` under the `bindings` of a `let`.
    fn bind(&mut self, bindings: &[Tree<'a>], body: &Tree<'a>) -> Option<Expression> {
        let mut values = Vec::new();
        for binding in bindings {
            let Tree::List(pair) = binding else {
                return None;
            };
            let [Tree::Word(name), value] = &pair[..] else {
                return None;
            };
            values.push((*name, self.translate(value)?));
        }
        let mut names = Vec::new();
        for (name, value) in values {
            self.bound.entry(name).or_default().push(value);
            names.push(name);
        }
        let written = self.translate(body);
        for name in names {
            self.bound.get_mut(name)?.pop();
        }
        written
    }
}

/// `operator` applied to `operands`, if the query language can say that.
fn combine(operator: &str, operands: Vec<Expression>) -> Option<Expression> {
    let conditions = operands.iter().all(|operand| operand.is_condition);
    let terms = operands.iter().all(|operand| !operand.is_condition);
    let texts = Vec::from_iter(operands.into_iter().map(|operand| operand.text));
    let joined = format!("({})", texts.join(&format!(" {operator} ")));
    let condition = Expression::condition;
    Some(match (operator, &texts[..]) {
        ("not", [a]) if conditions => condition(format!("(not {a})")),
        ("and" | "or", [_, ..]) if conditions => condition(joined),
        ("=>", [a, b]) if conditions => condition(format!("(not {a} or {b})")),
        ("=", [a, b]) if conditions => condition(format!("({a} and {b} or not {a} and not {b})")),
        ("ite", [a, b, c]) if conditions => condition(format!("({a} and {b} or not {a} and {c})")),
        ("=" | "<=" | "<" | ">=" | ">", [_, _]) if terms => condition(joined),
        ("-", [a]) if terms => Expression::term(format!("(-{a})")),
        ("+" | "-" | "*", [_, ..]) | ("mod", [_, _]) if terms => Expression::term(joined),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::to_condition;

    #[test]
    fn translates_what_the_query_language_can_say_and_nothing_else() {
        let condition = |text| to_condition(text, &["a".to_owned(), "\"b c\"".to_owned()]);
        let shared = "(let ((t!1 (+ x0 (* (- 2) x1))))\n (and (not (<= t!1 0)) (= (mod t!1 3) 1)))";
        let expected =
            r#"((not ((a + ((-2) * "b c")) <= 0)) and (((a + ((-2) * "b c")) mod 3) = 1))"#;
        assert_eq!(condition(shared).as_deref(), Some(expected));
        for text in [
            "(exists ((n Int)) (= x0 n))",
            "(= (div x0 2) 1)",
            "(+ x0 1)",
            "(>= x2 0)",
            "(>= x0 0",
            ")",
        ] {
            assert_eq!(condition(text), None, "{text}");
        }
    }
}
