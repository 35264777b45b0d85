//! How the running program starts itself once more, to run z3.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

/// The interpreter that has loaded this code as a module.
pub struct Interpreter {
    pub program: PathBuf,
    /// What makes it load the module again, and pass all further arguments on.
    pub arguments: Vec<OsString>,
}

static INTERPRETER: OnceLock<Interpreter> = OnceLock::new();

/// Says that this code is no program of its own. Only the first call counts.
pub fn set_interpreter(interpreter: Interpreter) {
    INTERPRETER.get_or_init(|| interpreter);
}

/// The [solver program](crate::Options::solver_program) that runs this same code.
pub fn this_program() -> PathBuf {
    match INTERPRETER.get() {
        Some(interpreter) => interpreter.program.clone(),
        None => std::env::current_exe().unwrap_or_default(),
    }
}

/// The command that starts a solver program.
pub fn command(program: &Path) -> Command {
    let mut command = Command::new(program);
    if let Some(interpreter) = INTERPRETER.get()
        && interpreter.program == program
    {
        command.args(&interpreter.arguments);
    }
    command
}
