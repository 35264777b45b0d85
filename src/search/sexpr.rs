//! Reading what z3 prints: S-expressions, and the formulas among them that the query language can say.

use rustc_hash::FxHashMap;

/// The deepest nesting that is read, and the longest formula that is written.
const MOST_DEPTH: usize = 2_000;
const MOST_BYTES: usize = 1 << 22;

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
    let (mut open, mut current) = (Vec::new(), Vec::new());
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
    let bound = names
        .iter()
        .map(String::as_str)
        .zip(counters.iter().map(|name| vec![(name.clone(), false)]))
        .collect();
    Translator {
        bound,
        room: MOST_BYTES * 16,
    }
    .translate(&parse(text)?)
    .filter(|it| it.1)
    .map(|it| it.0)
}

/// A text, and whether it is a condition and not a term.
type Written = (String, bool);

struct Translator<'a> {
    /// What each name stands for, innermost last.
    bound: FxHashMap<&'a str, Vec<Written>>,
    /// Bytes that may still be written, since `let` can double a text at each level.
    room: usize,
}

impl<'a> Translator<'a> {
    fn translate(&mut self, tree: &Tree<'a>) -> Option<Written> {
        let written = match tree {
            Tree::Word(word @ ("true" | "false")) => ((*word).to_owned(), true),
            Tree::Word(word) if word.bytes().all(|byte| byte.is_ascii_digit()) => {
                ((*word).to_owned(), false)
            }
            Tree::Word(word) => self.bound.get(word)?.last()?.clone(),
            Tree::List(list) => match &list[..] {
                [Tree::Word("let"), Tree::List(bindings), body] => self.bind(bindings, body)?,
                [Tree::Word(operator), operands @ ..] => combine(
                    operator,
                    operands
                        .iter()
                        .map(|it| self.translate(it))
                        .collect::<Option<_>>()?,
                )?,
                _ => return None,
            },
        };
        self.room = self.room.checked_sub(written.0.len())?;
        (written.0.len() <= MOST_BYTES).then_some(written)
    }

    fn bind(&mut self, bindings: &[Tree<'a>], body: &Tree<'a>) -> Option<Written> {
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
        let names = Vec::from_iter(values.iter().map(|value| value.0));
        values
            .into_iter()
            .for_each(|(name, value)| self.bound.entry(name).or_default().push(value));
        let written = self.translate(body);
        names
            .into_iter()
            .for_each(|name| drop(self.bound.get_mut(name).and_then(Vec::pop)));
        written
    }
}

fn combine(operator: &str, operands: Vec<Written>) -> Option<Written> {
    let (conditions, terms) = (
        operands.iter().all(|it| it.1),
        operands.iter().all(|it| !it.1),
    );
    let texts = Vec::from_iter(operands.into_iter().map(|it| it.0));
    let joined = format!("({})", texts.join(&format!(" {operator} ")));
    Some(match (operator, &texts[..]) {
        ("not", [a]) if conditions => (format!("(not {a})"), true),
        ("and" | "or", [_, ..]) if conditions => (joined, true),
        ("=>", [a, b]) if conditions => (format!("(not {a} or {b})"), true),
        ("=", [a, b]) if conditions => (format!("({a} and {b} or not {a} and not {b})"), true),
        ("ite", [a, b, c]) if conditions => (format!("({a} and {b} or not {a} and {c})"), true),
        ("=" | "<=" | "<" | ">=" | ">", [_, _]) if terms => (joined, true),
        ("-", [a]) if terms => (format!("(-{a})"), false),
        ("+" | "-" | "*", [_, ..]) | ("mod", [_, _]) if terms => (joined, false),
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
