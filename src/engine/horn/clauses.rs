//! A question as Horn clauses.

use bvass_certificate::{Model, Query, Rule, Vector, smt_integer, smt_join};

use crate::model::goal::in_scope;

/// A state that only passes on what one rule gives it. It gets no predicate, which keeps a
/// transition with a read arc one step for the solver.
///
/// This asks less than a net's [passage](crate::transform::flat::Passage) does: the rule may have any
/// displacement, and any number of rules may lead out.
#[derive(Clone, Copy)]
pub struct Passage<'a> {
    /// That rule's input.
    pub source: usize,
    pub displacement: &'a Vector,
}

/// For each state, the passage that it is, if it is one.
pub fn passages<'a>(model: &'a Model, query: &Query) -> Vec<Option<Passage<'a>>> {
    let mut producers = vec![Vec::new(); model.states().len()];
    for rule in model.rules() {
        producers[rule.output].push(rule);
    }
    let passage = |state: usize| {
        let [rule] = producers[state][..] else {
            return None;
        };
        let [source] = rule.inputs[..] else {
            return None;
        };
        let passes = producers[source].len() > 1 && !in_scope(query.state, state);
        passes.then_some(Passage {
            source,
            displacement: &rule.displacement,
        })
    };
    (0..producers.len()).map(passage).collect()
}

/// Clauses that are satisfiable exactly if `query` is unreachable. Predicate `s{i}` is state `i`.
pub fn clauses(model: &Model, query: &Query) -> String {
    let writer = Writer {
        dimension: model.counters().len(),
        passages: passages(model, query),
    };
    let states = 0..model.states().len();
    let sorts = vec!["Int"; writer.dimension].join(" ");
    let mut text = String::new();
    for state in states.clone().filter(|&state| writer.has_predicate(state)) {
        text += &format!(
            "(declare-fun s{state} ({sorts}) Bool) ; {}\n",
            model.show_state(state)
        );
    }
    for rule in model
        .rules()
        .iter()
        .filter(|rule| writer.has_predicate(rule.output))
    {
        text += &writer.rule(rule);
    }
    let counters = writer.variables("x");
    for state in states.filter(|&state| in_scope(query.state, state)) {
        let body = vec![writer.atom(state, &counters), query.formula.to_smt()];
        text += &clause(&counters, body, "false");
    }
    text
}

struct Writer<'a> {
    dimension: usize,
    passages: Vec<Option<Passage<'a>>>,
}

impl Writer<'_> {
    fn has_predicate(&self, state: usize) -> bool {
        self.passages[state].is_none()
    }

    fn variables(&self, prefix: &str) -> Vec<String> {
        (0..self.dimension)
            .map(|i| format!("{prefix}{i}"))
            .collect()
    }

    /// That `state` is reachable with these `counters`.
    fn atom(&self, state: usize, counters: &[String]) -> String {
        let Some(Passage {
            source,
            displacement,
        }) = self.passages[state]
        else {
            return format!("(s{state} {})", counters.join(" "));
        };
        let before = |(i, counter): (usize, &String)| {
            smt_join(
                "+",
                "0",
                [counter.clone(), smt_integer(&-displacement.get(i))],
            )
        };
        let earlier = Vec::from_iter(counters.iter().enumerate().map(before));
        let mut conditions = Vec::from_iter(counters.iter().map(|counter| natural(counter)));
        conditions.push(format!("(s{source} {})", earlier.join(" ")));
        smt_join("and", "true", conditions)
    }

    fn rule(&self, rule: &Rule) -> String {
        let inputs = Vec::from_iter(
            (0..rule.inputs.len()).map(|input| self.variables(&format!("i{input}_"))),
        );
        let output = self.variables("x");
        let mut body = Vec::new();
        for (&state, counters) in rule.inputs.iter().zip(&inputs) {
            body.push(self.atom(state, counters));
        }
        for (i, counter) in output.iter().enumerate() {
            let terms = inputs.iter().map(|input| input[i].clone());
            let sum = smt_join(
                "+",
                "0",
                terms.chain([smt_integer(rule.displacement.get(i))]),
            );
            body.push(format!("(= {counter} {sum})"));
            body.push(natural(counter));
        }
        let head = self.atom(rule.output, &output);
        clause(&[inputs.concat(), output].concat(), body, &head)
    }
}

fn natural(term: &str) -> String {
    format!("(>= {term} 0)")
}

fn clause(variables: &[String], body: Vec<String>, head: &str) -> String {
    let bound = String::from_iter(variables.iter().map(|name| format!("({name} Int)")));
    format!(
        "(assert (forall ({bound}) (=> {} {head})))\n",
        smt_join("and", "true", body)
    )
}
