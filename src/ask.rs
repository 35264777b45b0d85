//! Questions and their certified answers.

mod given;

use bvass_certificate::Model;
pub use given::certify_invariant;

use crate::budget::Budget;
use crate::engine::Problem;
use crate::model::goal;
use crate::portfolio::{self, Conclusion};
use crate::{Answers, Error, Options, Question};

/// Answers `questions`, with one certificate for all the answers.
///
/// At a limit it returns the answers found so far, and [`Answer::Unknown`](crate::Answer::Unknown) for the rest.
///
/// ```
/// use bvass::{Answer, Options, Question};
///
/// let model = bvass::parse("counters n\n-> s (0)\ns -> s (6)\ns -> s (9)\ns -> s (20)")?;
/// let questions = ["s(43)", "s: n mod 100 = 44"].map(|query| Question::Reachable(query.to_owned()));
/// let result = bvass::ask(&model, &questions, &Options::default())?;
/// assert!(matches!(result.answers[..], [Answer::Unreachable, Answer::Reachable(_)]));
///
/// let certificate = result.certificate.unwrap();
/// assert!(bvass_checker::verify(&model, &certificate, &Default::default()).is_ok());
/// # Ok::<(), bvass::Error>(())
/// ```
pub fn ask(model: &Model, questions: &[Question], options: &Options) -> Result<Answers, Error> {
    ask_promptly(model, None, questions, options, |answers| answers)
}

/// Answers `questions` from a certificate of the exact set, which is verified first. Nothing is explored,
/// so whether something is always reachable stays unknown.
pub fn ask_from(
    model: &Model,
    certificate: &[u8],
    questions: &[Question],
    options: &Options,
) -> Result<Answers, Error> {
    ask_promptly(model, Some(certificate), questions, options, |answers| {
        answers
    })
}

/// [`ask`], or with a certificate [`ask_from`]. `then` gets the result before the searches have
/// freed their memory, which can take seconds.
#[doc(hidden)]
pub fn ask_promptly<R>(
    model: &Model,
    from: Option<&[u8]>,
    questions: &[Question],
    options: &Options,
    then: impl FnOnce(Result<Answers, Error>) -> R,
) -> R {
    let budget = &Budget::new(options);
    let asked = match goal::parse(model, questions, options) {
        Ok(asked) => asked,
        Err(error) => return then(Err(error)),
    };
    let problem = &Problem::of(model, &asked, options);
    let answer = |conclusion: Result<Conclusion, Error>| then(conclusion.map(|it| it.answers));
    match from.map(|bytes| given::verified_exact_set(model, bytes, budget)) {
        None => portfolio::run(problem, budget, answer),
        Some(Ok(certificate)) => portfolio::run_on_exact_set(certificate, problem, budget, answer),
        Some(Err(error)) => answer(Err(error)),
    }
}
