//! A question as Horn clauses, and z3's engine for them as one more search.

use std::collections::BTreeSet;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use bvass_certificate::{
    BigInt, Claim, Invariant, Model, Query, Text, Vector, smt_integer, smt_join,
};
use z3::ast::{Ast, Int};
use z3::{Config, FuncDecl, Params, SatResult, Solver, Sort};

use super::{Evidence, Goal, in_scope, queries, sexpr};
use crate::meter::{Counted, Meter};
use crate::model::system::choices;
use crate::proof::builder::Builder;
use crate::proof::derivation::{Derivation, Draft};
use crate::proof::target::holds;
use crate::search::race::Post;

/// z3's resource limit for the first try at a question. Each later try has four times more.
const FIRST_RESOURCES: u32 = 250_000;
/// Our steps for one unit of z3's resources.
const STEPS_PER_RESOURCE: u64 = 4;

/// An invariant that takes longer than this to check is passed over.
const CHECK_TIME: Duration = Duration::from_secs(20);

/// For a state that only passes on what one rule gives it, that rule's input and displacement.
/// Such a state gets no predicate, which keeps a transition with a read arc one step for the solver.
fn passages<'a>(model: &'a Model, query: &Query) -> Vec<Option<(usize, &'a Vector)>> {
    let mut producers = vec![Vec::new(); model.states().len()];
    model
        .rules()
        .iter()
        .for_each(|rule| producers[rule.output].push(rule));
    let passage = |state: usize| match producers[state][..] {
        [rule]
            if rule.inputs.len() == 1
                && producers[rule.inputs[0]].len() > 1
                && !in_scope(query.state, state) =>
        {
            Some((rule.inputs[0], &rule.displacement))
        }
        _ => None,
    };
    (0..producers.len()).map(passage).collect()
}

/// Clauses that are satisfiable exactly if `query` is unreachable. Predicate `s{i}` is state `i`.
pub fn clauses(model: &Model, query: &Query) -> String {
    let (dimension, passages) = (model.counters().len(), passages(model, query));
    let variables = |prefix: &str| Vec::from_iter((0..dimension).map(|i| format!("{prefix}{i}")));
    let natural = |term: &String| format!("(>= {term} 0)");
    let atom = |state: usize, terms: &[String]| {
        let Some((source, by)) = passages[state] else {
            return format!("(s{state} {})", terms.join(" "));
        };
        let before = terms
            .iter()
            .enumerate()
            .map(|(i, term)| smt_join("+", "0", [term.clone(), smt_integer(&-by.get(i))]));
        smt_join(
            "and",
            "true",
            terms
                .iter()
                .map(natural)
                .chain([format!("(s{source} {})", Vec::from_iter(before).join(" "))]),
        )
    };
    let clause = |variables: &[String], body: Vec<String>, head: &str| {
        let implication = format!("(=> {} {head})", smt_join("and", "true", body));
        let bound = String::from_iter(variables.iter().map(|name| format!("({name} Int)")));
        format!("(assert (forall ({bound}) {implication}))\n")
    };
    let (mut text, own, sorts) = (
        String::new(),
        variables("x"),
        vec!["Int"; dimension].join(" "),
    );
    for state in (0..model.states().len()).filter(|&state| passages[state].is_none()) {
        text += &format!(
            "(declare-fun s{state} ({sorts}) Bool) ; {}\n",
            model.show_state(state)
        );
    }
    for rule in model
        .rules()
        .iter()
        .filter(|rule| passages[rule.output].is_none())
    {
        let inputs =
            Vec::from_iter((0..rule.inputs.len()).map(|input| variables(&format!("i{input}_"))));
        let mut body = Vec::from_iter(
            rule.inputs
                .iter()
                .zip(&inputs)
                .map(|(&state, terms)| atom(state, terms)),
        );
        for (i, variable) in own.iter().enumerate() {
            let terms = inputs
                .iter()
                .map(|input| input[i].clone())
                .chain([smt_integer(rule.displacement.get(i))]);
            body.extend([
                format!("(= {variable} {})", smt_join("+", "0", terms)),
                natural(variable),
            ]);
        }
        text += &clause(
            &[inputs.concat(), own.clone()].concat(),
            body,
            &atom(rule.output, &own),
        );
    }
    for state in (0..model.states().len()).filter(|&state| in_scope(query.state, state)) {
        text += &clause(
            &own,
            vec![atom(state, &own), query.formula.to_smt()],
            "false",
        );
    }
    text
}

/// Tries each open question with ever more resources. z3 counts those, so the outcome does not depend on the clock.
pub fn search(
    model: &Model,
    goals: &[Goal],
    solver_free: bool,
    meter: &Meter,
    post: Post<Evidence>,
) -> Counted {
    let mut open = Vec::from_iter(queries(goals));
    for resources in
        std::iter::successors(Some(FIRST_RESOURCES), |resources| resources.checked_mul(4))
    {
        for (slot, query) in std::mem::take(&mut open) {
            if !meter.is_open(slot)? {
                continue;
            }
            let size = model.rules().len() * model.counters().len() * 1_000;
            meter.tick(u64::from(resources) * STEPS_PER_RESOURCE + size as u64)?;
            let clauses = clauses(model, query);
            match run(&clauses, resources, false, meter.is_over(), |solver| {
                invariant(model, query, solver)
            }) {
                (SatResult::Sat, Some(formulas))
                    if !solver_free && is_proof(model, &goals[slot], &formulas) =>
                {
                    post(slot, Evidence::Formulas(formulas));
                }
                (SatResult::Sat, _) => {}
                (SatResult::Unsat, _) => {
                    let read = |solver: &Solver| Some(format!("{:?}", solver.get_proof()?));
                    let proof = run(
                        &clauses,
                        resources.saturating_mul(4),
                        true,
                        meter.is_over(),
                        read,
                    )
                    .1
                    .unwrap_or_default();
                    replay(model, query, &proof, meter)?
                        .into_iter()
                        .for_each(|it| post(slot, Evidence::Derivation(it)));
                }
                (SatResult::Unknown, _) => open.push((slot, query)),
            }
        }
    }
    meter.look()
}

/// One run of z3, in a context of its own. `read` sees a model, or with `prove` a proof.
fn run<T: Send + Sync>(
    clauses: &str,
    resources: u32,
    prove: bool,
    is_over: impl Fn() -> bool + Sync,
    read: impl Fn(&Solver) -> Option<T> + Sync,
) -> (SatResult, Option<T>) {
    let mut config = Config::new();
    config.set_proof_generation(prove);
    z3::with_z3_config(&config, || {
        let Some(solver) = Solver::new_for_logic("HORN") else {
            return (SatResult::Unknown, None);
        };
        let mut params = Params::new();
        params.set_u32("rlimit", resources);
        params.set_bool("ctrl_c", false);
        // These would remove states, and leave quantifiers in their invariants and gaps in the proof.
        for transformation in [
            "inline_linear",
            "inline_eager",
            "slice",
            "subsumption_checker",
        ] {
            params.set_bool(format!("xform.{transformation}"), false);
        }
        // Older versions would refuse all the parameters for this one.
        if !z3::full_version()
            .trim_start_matches("Z3 ")
            .starts_with("4.")
        {
            params.set_bool("spacer.global", true);
        }
        solver.set_params(&params);
        solver.from_string(clauses);
        let (context, (running, finished)) = (z3::Context::thread_local(), channel::<()>());
        let (handle, is_over) = (context.handle(), &is_over);
        let result = std::thread::scope(|scope| {
            scope.spawn(move || {
                while finished.recv_timeout(Duration::from_millis(5))
                    == Err(RecvTimeoutError::Timeout)
                {
                    if is_over() {
                        handle.interrupt();
                    }
                }
            });
            let _running = running;
            solver.check()
        });
        let wanted = if prove {
            SatResult::Unsat
        } else {
            SatResult::Sat
        };
        (
            result,
            (result == wanted && !is_over())
                .then(|| read(&solver))
                .flatten(),
        )
    })
}

/// z3's model as a query for each state, if the query language can say it.
fn invariant(model: &Model, query: &Query, solver: &Solver) -> Option<Vec<Text>> {
    let (found, sort, dimension) = (solver.get_model()?, Sort::int(), model.counters().len());
    let variables = Vec::from_iter((0..dimension).map(|i| Int::new_const(format!("x{i}"))));
    let arguments = Vec::from_iter(variables.iter().map(|variable| variable as &dyn Ast));
    let formula = |(state, passage): (usize, Option<(usize, &Vector)>)| {
        let predicate = FuncDecl::new(
            format!("s{}", passage.map_or(state, |it| it.0)),
            &vec![&sort; dimension],
            &Sort::bool(),
        );
        let value = if found.has_interp(&predicate) {
            found.eval(&predicate.apply(&arguments), false)?.to_string()
        } else {
            "true".to_owned()
        };
        let counter = |i: usize| match passage
            .map(|it| it.1.get(i))
            .filter(|by| **by != BigInt::ZERO)
        {
            Some(by) => format!("({} + {})", model.show_counter(i), -by),
            None => model.show_counter(i),
        };
        let condition = sexpr::to_condition(&value, &Vec::from_iter((0..dimension).map(counter)))?;
        Some(Text(format!("{}: {condition}", model.show_state(state))))
    };
    passages(model, query)
        .into_iter()
        .enumerate()
        .map(formula)
        .collect()
}

/// Whether the checker accepts `formulas`. If z3 has erred, the other searches should go on.
fn is_proof(model: &Model, goal: &Goal, formulas: &[Text]) -> bool {
    let (Goal::Reach(query, _), mut certificate) = (goal, Builder::new(model).certificate) else {
        return false;
    };
    certificate
        .invariants
        .push(Invariant::Formulas(formulas.to_vec()));
    certificate.claims.push(Claim::Unreachable {
        query: query.clone(),
        invariant: 0,
        cases: Vec::new(),
    });
    let mut options = bvass_checker::Options::default();
    options.timeout = CHECK_TIME;
    bvass_checker::verify(model, &certificate.encode(), &options).is_ok()
}

/// A derivation that uses only the configurations that z3's proof mentions.
fn replay(model: &Model, query: &Query, proof: &str, meter: &Meter) -> Counted<Option<Derivation>> {
    let (tokens, dimension) = (Vec::from_iter(sexpr::tokens(proof)), model.counters().len());
    let configuration = |window: &[&str]| {
        let state = window[0].strip_prefix('s')?.parse::<usize>().ok()?;
        let counters = window[1..]
            .iter()
            .map(|value| value.parse::<BigInt>().ok())
            .collect::<Option<Vec<_>>>()?;
        Some((state, counters))
    };
    let passages = passages(model, query);
    let mut wanted = BTreeSet::from_iter(tokens.windows(dimension + 1).filter_map(configuration));
    let (mut draft, mut by_state, mut before) = (
        Draft::new(model),
        vec![Vec::new(); model.states().len()],
        None,
    );
    while before.replace(draft.lines.len()) != Some(draft.lines.len()) {
        for (number, rule) in model.rules().iter().enumerate() {
            let known = draft.lines.len();
            choices(
                &Vec::from_iter(rule.inputs.iter().map(|&state| &by_state[state][..])),
                |inputs| {
                    let sum = draft.sum(number, inputs);
                    let passes = passages[rule.output].is_some()
                        && sum.entries().iter().all(|entry| entry.1 > BigInt::ZERO);
                    if passes
                        || wanted.remove(&(
                            rule.output,
                            (0..dimension).map(|i| sum.get(i).clone()).collect(),
                        ))
                    {
                        draft.apply(number, inputs.to_vec());
                    }
                    meter.tick(8 + dimension as u64)
                },
            )?;
            by_state[rule.output].extend(known..draft.lines.len());
        }
    }
    let meets = |line: &crate::Line| {
        in_scope(query.state, line.state) && holds(&query.formula, dimension, &line.counters)
    };
    Ok(draft
        .lines
        .iter()
        .position(meets)
        .map(|line| draft.finish(line)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meter::testing::with_meter;

    #[test]
    fn a_branching_derivation_is_rebuilt_from_the_proof() {
        let model =
            crate::parse("-> t (1, 0, 2)\nt, t -> t (0, 1, -1)\nt -> u (0, -2, 0)").unwrap();
        let text = "u: x = 4";
        let goals = [Goal::Reach(
            Text(text.to_owned()),
            Query::parse(text, &model, &Default::default()).unwrap(),
        )];
        with_meter(|meter| {
            let found = std::cell::RefCell::new(None);
            search(&model, &goals, true, meter, &|_, evidence| {
                drop(found.replace(Some(evidence)))
            })
            .unwrap();
            let Some(Evidence::Derivation(derivation)) = found.into_inner() else {
                panic!("no derivation")
            };
            let last = derivation.conclusion();
            assert_eq!(
                model.show_configuration(last.state, &last.counters),
                "u(4, 1, 5)"
            );
        });
    }
}
