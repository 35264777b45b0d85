//! The obligations as Presburger formulas, each of which must be unsatisfiable.

mod cases;
mod clauses;
mod formulas;
mod functions;
mod pieces;
mod points;
mod sets;
#[cfg(feature = "z3")]
mod shapes;
mod suggestions;
mod syntax;

use std::collections::HashSet;
use std::rc::Rc;

use functions::Function;
pub use functions::Functions;
use points::Point;
pub use syntax::{all, declarations};
#[cfg(feature = "z3")]
pub use {pieces::outside_all_pieces, points::outside_all};

use crate::Fault;
use crate::core::context::{Checked, Context, wide};
use crate::core::invariants::ReadInvariant;
use crate::core::obligations::{Aim, Obligation, Witnesses};

/// Is there a configuration that meets `premise` and `outside`? The unknowns are `n0`, `n1`, ...
pub struct Question {
    pub name: String,
    /// The rule that the question is about.
    pub rule: Option<usize>,
    /// How many unknowns there are.
    pub unknowns: usize,
    /// Where the configuration comes from, and that it meets the target if there is one.
    pub premise: String,
    /// That the configuration is in none of the suggested safe sets.
    pub outside: String,
    /// The functions that those two call.
    pub calls: Vec<Rc<Function>>,
    /// It follows an argument with quotients or cuts, or is a long one about clauses. z3 takes far longer
    /// over several such at once than over each alone.
    pub is_intricate: bool,
    /// The configuration, after those that it comes from. A question about a shape, a clause or one
    /// counter of a blocked image has none, so it cannot be asked again in another way.
    pub configurations: Vec<Configuration>,
}

/// A configuration whose counters are terms in a question's unknowns.
pub struct Configuration {
    pub state: usize,
    pub point: Point,
}

/// Takes the questions one at a time, since there can be millions.
type Ask<'a> = &'a mut dyn FnMut(Question) -> Checked;

impl Question {
    /// What must be unsatisfiable.
    pub fn formula(&self) -> String {
        all([self.premise.clone(), self.outside.clone()])
    }
}

/// The definitions of the functions that `question` calls, but for those that are `defined` already.
pub fn definitions(question: &Question, defined: &mut HashSet<usize>) -> String {
    let calls = question.calls.iter();
    let new = calls.filter(|function| defined.insert(function.number));
    new.map(|function| function.definition.as_str()).collect()
}

/// Asks questions that prove `obligation` if all are unsatisfiable.
pub fn questions(
    context: &Context,
    obligation: &Obligation,
    functions: &mut Functions,
    ask: Ask,
) -> Checked {
    match (obligation.invariant, &obligation.aim) {
        (ReadInvariant::Sets(union), Aim::Closed) => sets::closed(context, union, ask),
        (ReadInvariant::Sets(union), Aim::Misses { target, witnesses }) => {
            let Witnesses::Cases(cases) = witnesses else {
                return Err(Fault::UnknownKind.into());
            };
            sets::misses(context, union, target, cases, functions, ask)
        }
        (ReadInvariant::Pieces(mosaic), Aim::Closed) => pieces::closed(context, mosaic, ask),
        (ReadInvariant::Pieces(mosaic), Aim::Misses { target, .. }) => {
            pieces::misses(context, mosaic, target, functions, ask)
        }
        (ReadInvariant::Formulas { formulas, .. }, Aim::Closed) => {
            formulas::closed(context, formulas, functions, ask)
        }
        (ReadInvariant::Formulas { formulas, .. }, Aim::Misses { target, .. }) => {
            formulas::misses(context, formulas, target, functions, ask)
        }
        (ReadInvariant::Clauses(invariant), Aim::Closed) => {
            clauses::closed(context, invariant, ask)
        }
        (ReadInvariant::Clauses(invariant), Aim::Misses { target, witnesses }) => {
            let Witnesses::Arguments(arguments) = witnesses else {
                return Err(Fault::UnknownKind.into());
            };
            clauses::misses(context, invariant, target, arguments, ask)
        }
    }
}

/// Far fewer questions that prove `obligation` if all are unsatisfiable, if it has such. One that is
/// satisfiable shows nothing.
#[cfg(feature = "z3")]
pub fn shortcut(context: &Context, obligation: &Obligation) -> Checked<Option<Vec<Question>>> {
    match (obligation.invariant, &obligation.aim) {
        (ReadInvariant::Sets(union), Aim::Closed) => shapes::closed(context, union),
        _ => Ok(None),
    }
}

/// Questions as one script for any solver.
pub struct Script {
    pub text: String,
    functions: Functions,
    defined: HashSet<usize>,
    /// The bytes of the questions so far.
    asked: u64,
}

impl Script {
    pub fn new(context: &Context) -> Script {
        let text = format!(
            "; Obligations for the model with hash {}. Every answer must be unsat.\n\
             ; A question about a case shows that case safe, and later questions may rely on it.\n\
             (set-logic ALL)\n",
            context.certificate.model
        );
        Script {
            text,
            functions: Functions::default(),
            defined: HashSet::new(),
            asked: 0,
        }
    }

    /// Adds all questions of `obligations`.
    pub fn add(&mut self, context: &Context, obligations: &[Obligation]) -> Checked {
        // The memory of a future model is given back after its obligations, but its questions stay in the script.
        context.hold(self.asked)?;
        for obligation in obligations {
            self.text += &format!("; {}\n", obligation.name);
            questions(context, obligation, &mut self.functions, &mut |question| {
                let name = format!("{}: {}", obligation.name, question.name);
                let declared = declarations(question.unknowns);
                let formula = question.formula();
                let mut text = definitions(&question, &mut self.defined);
                text += &format!("(push 1){declared}\n(assert (! {formula} :named |{name}|))\n");
                self.text += &text;
                self.text += "(check-sat)(pop 1)\n";
                self.asked += wide(text.len());
                context.keep_bytes(wide(text.len()))
            })?;
        }
        Ok(())
    }
}
