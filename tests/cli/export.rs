//! `bvass export` keeps to CHC-COMP's grammar.

use crate::support::Folder;

/// The items of the list `term`, or none if it is a symbol.
fn items(term: &str) -> Vec<&str> {
    let Some(inside) = term
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'))
    else {
        return Vec::new();
    };
    let mut depth = 0;
    let parts = inside.split(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        c == ' ' && depth == 0
    });
    parts.collect()
}

/// Asserts that `clause` is one of the grammar over `predicates`, and returns its head.
fn head_of<'a>(clause: &'a str, predicates: &[&str]) -> &'a str {
    let ["forall", declared, implication] = items(clause)[..] else {
        panic!("{clause}");
    };
    let ["=>", tail, head] = items(implication)[..] else {
        panic!("{clause}");
    };
    let variables = Vec::from_iter(items(declared).into_iter().map(|pair| items(pair)[0]));
    let is_atom = |term: &&str| match items(term).split_first() {
        Some((name, arguments)) => {
            predicates.contains(name) && arguments.iter().all(|word| variables.contains(word))
        }
        None => predicates.contains(term),
    };
    let conjuncts = match items(tail).split_first() {
        Some((&"and", conjuncts)) => conjuncts.to_vec(),
        _ => vec![tail],
    };
    for constraint in conjuncts.into_iter().skip_while(is_atom) {
        let mut words = constraint.split(['(', ')', ' ']);
        assert!(!words.any(|word| predicates.contains(&word)), "{clause}");
    }
    assert!(head == "false" || is_atom(&head), "{clause}");
    head
}

#[test]
fn arguments_are_variables_and_the_one_query_comes_last() {
    let folder = Folder::new();
    for (question, answer) in [
        ("paper.bvass '*: y < 4'", "sat\n"),
        ("paper.bvass '*: x = 7 and y mod 9 = 8'", "unsat\n"),
        ("binary-trees.bvass 't: true'", "unsat\n"),
        ("pages.pnml 'key = 0'", "sat\n"),
        ("pages.pnml deadlock", "unsat\n"),
        ("family.spec", "sat\n"),
    ] {
        folder
            .run(&format!("bvass export {question} -o h.smt2"))
            .ok();
        let script = folder.read("h.smt2");
        let lines = script.lines().filter(|line| !line.starts_with(';'));
        let commands = lines.filter_map(|line| line.split(" ;").next()).map(items);
        let commands = Vec::from_iter(commands);
        let mut order = Vec::from_iter(commands.iter().map(|command| command[0]));
        order.dedup();
        assert_eq!(order, ["set-logic", "declare-fun", "assert", "check-sat"]);

        let operands = |name| {
            let named = commands.iter().filter(move |command| command[0] == name);
            named.map(|command| command[1])
        };
        let predicates = Vec::from_iter(operands("declare-fun"));
        let heads = Vec::from_iter(operands("assert").map(|clause| head_of(clause, &predicates)));
        let first_query = heads.iter().position(|&head| head == "false");
        assert_eq!(first_query, Some(heads.len() - 1), "{script}");
        if folder.has("z3 --version") {
            assert_eq!(folder.run("z3 h.smt2").ok(), answer, "{question}");
        }
    }
}
