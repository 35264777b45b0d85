//! The clauses of a target: their documented order, and that they say what the formula does.

use bvass_certificate::{BigInt, Cnf, Formula, Limits, Linear, Literal, Model, Query};

fn formula(condition: &str) -> Formula {
    let limits = Limits::default();
    let model = Model::parse("counters a, b, c, d\n-> p (0, 0, 0, 0)", &limits).unwrap();
    let query = Query::parse(&format!("p: {condition}"), &model, &limits);
    query.unwrap().formula
}

/// The clauses of a condition whose atoms are constants or like `a > 0`. A minus is a complement or a false gate.
fn spelled(condition: &str) -> String {
    let literal = |literal: &Literal| match literal {
        Literal::Gate(gate) => format!("g{gate}"),
        Literal::NotGate(gate) => format!("-g{gate}"),
        Literal::Atom(atom) => match atom.coefficients.entries() {
            [] => atom.constant.to_string(),
            [(counter, factor), ..] => {
                let sign = if *factor == BigInt::ONE { "" } else { "-" };
                format!("{sign}{}", ["a", "b", "c", "d"][*counter])
            }
        },
    };
    let clause = |clause: &Vec<Literal>| Vec::from_iter(clause.iter().map(literal)).join(" ");
    Vec::from_iter(formula(condition).cnf().clauses.iter().map(clause)).join(", ")
}

#[test]
fn clauses_and_gates_are_numbered_depth_first_and_second_operands_first() {
    for (condition, clauses) in [
        ("true", "0"),
        ("false", "-1"),
        ("not true or not false", "0 -1"),
        ("a > 0 and b > 0 and c > 0", "c, b, a"),
        ("a > 0 or b > 0 or c > 0", "c b a"),
        ("not (a > 0 or b > 0)", "-b, -a"),
        ("not (a > 0 and not b > 0)", "b -a"),
        (
            "a > 0 and b > 0 or c > 0 and d > 0",
            "g0 g1, -g0 d, -g0 c, -g1 b, -g1 a",
        ),
        (
            "a > 0 or b > 0 and (c > 0 or d > 0 and a > 0)",
            "g0 a, -g0 g1 c, -g1 a, -g1 d, -g0 b",
        ),
    ] {
        assert_eq!(spelled(condition), clauses, "{condition}");
    }
}

/// Whether `atom` holds where each counter is its bit of `point`.
fn holds(atom: &Linear, point: usize) -> bool {
    let entries = atom.coefficients.entries().iter();
    let products = entries.map(|(counter, factor)| factor * ((point >> counter) & 1));
    products.sum::<BigInt>() + &atom.constant >= BigInt::ZERO
}

/// Whether some values of the gates meet all clauses at `point`.
fn is_satisfiable(cnf: &Cnf, point: usize) -> bool {
    (0..1_usize << cnf.gates).any(|gates| {
        let is_true = |literal: &Literal| match literal {
            Literal::Atom(atom) => holds(atom, point),
            Literal::Gate(gate) => (gates >> gate) & 1 == 1,
            Literal::NotGate(gate) => (gates >> gate) & 1 == 0,
        };
        cnf.clauses.iter().all(|clause| clause.iter().any(is_true))
    })
}

/// Each way of joining one of `left` with one of `right`.
fn joined(left: &[String], right: &[String]) -> Vec<String> {
    let mut conditions = Vec::new();
    for (a, b) in left.iter().flat_map(|a| right.iter().map(move |b| (a, b))) {
        for (not, connective) in [("", "and"), ("", "or"), ("not", "and"), ("not", "or")] {
            conditions.push(format!("{not} (({a}) {connective} ({b}))"));
        }
    }
    conditions
}

#[test]
fn the_clauses_can_be_met_just_where_the_formula_holds() {
    let leaves = |texts: [&str; 2]| texts.map(str::to_owned);
    let pairs = joined(&leaves(["a = b", "true"]), &leaves(["c != d", "not b > 0"]));
    let triples = joined(&leaves(["a + d < 2", "false"]), &pairs);
    for condition in joined(&triples, &pairs[..4]) {
        let formula = formula(&condition);
        let cnf = formula.cnf();
        for point in 0..16 {
            let atoms = Vec::from_iter(formula.atoms().map(|atom| Some(holds(atom, point))));
            let found = Some(is_satisfiable(&cnf, point));
            assert_eq!(found, formula.truth(&atoms), "{condition} at {point:04b}");
        }
    }
}

#[test]
fn a_deep_formula_needs_no_stack() {
    let depth = 2_000;
    let condition = "a > 0 or b > 0 and (".repeat(depth) + "true" + &")".repeat(depth);
    assert_eq!(formula(&condition).cnf().gates, depth);
}
