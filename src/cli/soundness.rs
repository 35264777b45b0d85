//! `bvass soundness`.

use std::sync::Arc;

use bvass_checker::cli::{self, Error, Exit};
use serde_json::{Value, json};

use super::answers::{add_tried, remark_on};
use super::arguments;
use super::job::{Halt, Job, failed, limit_error};
use super::output::{print_result, save_and_print, will_certify};
use crate::frontend::Subject;
use crate::output::{self, soundness as shown};
use crate::soundness::{self, Soundness, Verdict, Workflow};
use crate::{Answers, Technique};

pub fn run(arguments: &arguments::Soundness) -> Result<Exit, Error> {
    let mut job = Job::searching(&arguments.limits, &arguments.search);
    job.options.newest_format = arguments.certificate_format.newest();
    if !job.options.allows_format(3) {
        return Err(Error::usage(
            "only certificate format 3 can say that a process can always finish",
        ));
    }
    let path = arguments.cert.as_deref();
    let subject = match job.open_with(&arguments.input, &arguments.final_marking) {
        Ok(subject) => Ok(subject),
        Err(Halt::Limit(overrun)) => Err(limit_error(overrun)),
        Err(Halt::Failed(error)) => return Err(error),
    };
    let console = will_certify(&job, path)?;
    let result = match &subject {
        Ok(subject) => decide(&mut job, arguments, subject)?,
        Err(limit) => unknown(limit.clone()),
    };
    let Soundness { verdict, answers } = &result;
    save_and_print(path, answers.certificate.as_deref(), || {
        remark_on(answers, path.is_some());
        let word = shown::word(verdict);
        if !arguments.input.json {
            let reason = subject
                .as_ref()
                .map(|subject| shown::reason(subject, verdict));
            return console.list(&format!("{word}\n{}", reason.unwrap_or_default()));
        }
        let counters = Value::from_iter(subject.iter().flat_map(|read| read.model.counters()));
        let mut object = json!({"verdict": word, "counters": counters});
        if let (Ok(subject), Some(keys)) = (&subject, object.as_object_mut()) {
            keys.extend(shown::to_json(subject, verdict));
            keys.extend(output::json::names(subject).map(|names| ("names".to_owned(), names)));
        }
        add_tried(&mut object, answers);
        print_result(&job, console, object)
    })?;
    Ok(match verdict {
        Verdict::Sound => Exit::Done,
        Verdict::BadRun(_) | Verdict::DeadTransitions(_) => Exit::Refused,
        Verdict::Unknown => Exit::NoVerdict,
    })
}

fn decide(
    job: &mut Job,
    arguments: &arguments::Soundness,
    subject: &Arc<Subject>,
) -> Result<Soundness, Error> {
    let unusable =
        |cause: &str| Error::usage(format!("{}: {cause}", cli::shown(&arguments.input.model)));
    let net = subject.net.as_ref().ok_or_else(|| {
        unusable(
            "soundness is about a net; of a native model, ask `bvass query MODEL --always QUERY`",
        )
    })?;
    let workflow = Workflow::of(net).map_err(|cause| unusable(&cause))?;
    job.will_ask_what_is_always_reachable();
    let model = subject.model.clone();
    let result =
        job.search(move |options, deliver| soundness::decide(&model, &workflow, options, deliver));
    job.note_statistics();
    match result {
        Err(limit) if limit.is_limit() => Ok(unknown(limit)),
        other => other.map_err(failed),
    }
}

fn unknown(limit: crate::Error) -> Soundness {
    Soundness {
        verdict: Verdict::Unknown,
        answers: Answers::unknown(1, vec![(Technique::NormalForms, Some(limit))]),
    }
}
