//! The shell commands that check a report's certificate again.

use std::path::{Path, PathBuf};

use bvass_certificate::text::escaped;
use bvass_checker::cli::is_standard;

use crate::frontend::Subject;

/// The files of a report, and the values of its flags.
#[derive(Default)]
pub struct Invocation {
    pub model: PathBuf,
    pub certificate: PathBuf,
    pub require: Option<PathBuf>,
    pub properties: Option<PathBuf>,
    pub input_format: Option<String>,
    pub final_marking: Option<String>,
    pub closure: Option<String>,
    pub query: Option<String>,
    pub expect: Option<String>,
}

impl Invocation {
    pub(super) fn model_name(&self) -> String {
        file_name(&self.model)
    }

    /// The command that makes the same demands of the same certificate.
    pub(super) fn check(&self, subject: &Subject) -> String {
        let is_net = subject.net.is_some();
        let program = if is_net { "bvass check" } else { "bvass-check" };
        let query = self.query.as_deref().map(|query| subject.scoped(query));
        let flags = flags([
            // bvass-check reads only native models, whatever their name.
            ("input-format", self.input_format.clone().filter(|_| is_net)),
            ("final", self.final_marking.as_deref().map(quoted)),
            ("closure", self.closure.clone()),
            ("require", self.require.as_deref().map(file)),
            ("properties", self.properties.as_deref().map(file)),
            ("query", query.as_deref().map(quoted)),
            ("expect", self.expect.clone()),
        ]);
        let (model, certificate) = (file(&self.model), file(&self.certificate));
        format!("{program} {model} {certificate}{flags}")
    }

    /// The commands that give the certificate to `bvass-check-coq`, which reads only native models.
    pub(super) fn check_in_coq(&self, subject: &Subject) -> Vec<String> {
        let (model, certificate) = (file(&self.model), file(&self.certificate));
        let requirements = self.require.as_deref().map(file);
        if subject.net.is_none() {
            let require = flags([("require", requirements)]);
            return vec![format!("bvass-check-coq {model} {certificate}{require}")];
        }
        let format = flags([("input-format", self.input_format.clone())]);
        let mut commands = vec![format!("bvass convert {model} -o converted.bvass{format}")];
        let mut check = format!("bvass-check-coq converted.bvass {certificate}");
        if let Some(requirements) = requirements {
            let marking = flags([("final", self.final_marking.as_deref().map(quoted))]);
            commands.push(format!(
                "bvass convert {model} --require {requirements} -o converted.require{format}{marking}"
            ));
            check += " --require converted.require";
        }
        commands.push(check);
        commands
    }
}

/// ` --flag value`, for each flag that has a value.
fn flags<const N: usize>(values: [(&str, Option<String>); N]) -> String {
    let given = |(flag, value): (&str, Option<String>)| Some(format!(" --{flag} {}", value?));
    values.into_iter().filter_map(given).collect()
}

/// A filed report is read on other machines, so it names files without their folders.
fn file_name(path: &Path) -> String {
    escaped(&path.file_name().unwrap_or_default().to_string_lossy())
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).unwrap_or_default().into_owned()
}

/// A file as a word of a shell command.
fn file(path: &Path) -> String {
    match file_name(path) {
        name if name.starts_with('-') && !is_standard(path) => quoted(&format!("./{name}")),
        name => quoted(&name),
    }
}
