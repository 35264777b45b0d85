//! A question as Horn clauses, in the fragment of SMT-LIB that CHC-COMP takes.
//!
//! There a predicate has only variables as arguments, the predicates of a clause come before its
//! constraints, and one clause, the last, concludes `false`.

use bvass_certificate::{Model, Query, Rule, Vector, smt_integer, smt_join};

use crate::model::goal::speaks_of;

/// The predicate, without arguments, that gathers the states of a query about several.
const GOAL: &str = "goal";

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
        let passes = producers[source].len() > 1 && !speaks_of(model, query.state, state);
        passes.then_some(Passage {
            source,
            displacement: &rule.displacement,
        })
    };
    (0..producers.len()).map(passage).collect()
}

/// Declarations and clauses that are satisfiable exactly if `query` is unreachable. Predicate `s{i}` is state `i`.
pub fn clauses(model: &Model, query: &Query) -> String {
    let writer = Writer {
        dimension: model.counters().len(),
        passages: passages(model, query),
    };
    let states = 0..model.states().len();
    let asked = Vec::from_iter(
        states
            .clone()
            .filter(|&state| speaks_of(model, query.state, state)),
    );
    let has_predicate = |state: usize| writer.passages[state].is_none();

    let mut text = String::new();
    let sorts = vec!["Int"; writer.dimension].join(" ");
    for state in states.filter(|&state| has_predicate(state)) {
        let name = model.show_state(state);
        text += &format!("(declare-fun s{state} ({sorts}) Bool) ; {name}\n");
    }
    if asked.len() > 1 {
        text += &format!("(declare-fun {GOAL} () Bool)\n");
    }
    for rule in model.rules() {
        if has_predicate(rule.output) {
            text += &writer.rule(rule);
        }
    }
    if let [only] = asked[..] {
        text += &writer.target(only, query, "false");
    } else {
        text.extend(asked.iter().map(|&state| writer.target(state, query, GOAL)));
        // The grammar wants a variable in every clause.
        text += &format!("(assert (forall ((unused Int)) (=> {GOAL} false)))\n");
    }
    text
}

/// What a clause assumes.
#[derive(Default)]
struct Tail {
    variables: Vec<String>,
    predicates: Vec<String>,
    constraints: Vec<String>,
}

impl Tail {
    fn implies(self, head: &str) -> String {
        let declared = self.variables.iter().map(|name| format!("({name} Int)"));
        let declared = Vec::from_iter(declared).join(" ");
        let tail = smt_join("and", "true", [self.predicates, self.constraints].concat());
        format!("(assert (forall ({declared}) (=> {tail} {head})))\n")
    }
}

struct Writer<'a> {
    dimension: usize,
    passages: Vec<Option<Passage<'a>>>,
}

impl Writer<'_> {
    /// Adds a variable for each counter to `tail`.
    fn declare(&self, prefix: &str, tail: &mut Tail) -> Vec<String> {
        let names = Vec::from_iter((0..self.dimension).map(|i| format!("{prefix}{i}")));
        tail.variables.extend(names.iter().cloned());
        names
    }

    /// Assumes a reachable configuration of `state`, and returns a term for each of its counters.
    fn assume(&self, state: usize, prefix: &str, tail: &mut Tail) -> Vec<String> {
        let variables = self.declare(prefix, tail);
        let Some(passage) = self.passages[state] else {
            tail.predicates.push(predicate(state, &variables));
            return variables;
        };
        tail.predicates.push(predicate(passage.source, &variables));
        let moved = |(counter, variable): (usize, String)| {
            let change = smt_integer(passage.displacement.get(counter));
            smt_join("+", "0", [variable, change])
        };
        let terms = Vec::from_iter(variables.into_iter().enumerate().map(moved));
        let naturals = terms.iter().map(|term| format!("(>= {term} 0)"));
        tail.constraints.extend(naturals);
        terms
    }

    fn rule(&self, rule: &Rule) -> String {
        let mut tail = Tail::default();
        let mut inputs = Vec::new();
        for (position, &state) in rule.inputs.iter().enumerate() {
            inputs.push(self.assume(state, &format!("i{position}_"), &mut tail));
        }
        let output = self.declare("x", &mut tail);
        for (counter, variable) in output.iter().enumerate() {
            let terms = inputs.iter().map(|input| input[counter].clone());
            let change = smt_integer(rule.displacement.get(counter));
            let sum = smt_join("+", "0", terms.chain([change]));
            tail.constraints.push(format!("(= {variable} {sum})"));
            tail.constraints.push(format!("(>= {variable} 0)"));
        }
        tail.implies(&predicate(rule.output, &output))
    }

    /// A configuration of `state` that meets `query` implies `head`. Such a state is no passage.
    fn target(&self, state: usize, query: &Query, head: &str) -> String {
        let mut tail = Tail::default();
        self.assume(state, "x", &mut tail);
        tail.constraints.push(query.formula.to_smt());
        tail.implies(head)
    }
}

fn predicate(state: usize, variables: &[String]) -> String {
    format!("(s{state} {})", variables.join(" "))
}
