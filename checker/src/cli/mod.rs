//! The command line of `bvass-check`, which `bvass check` shares. It is not part of the library interface.

mod files;
mod render;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

pub use files::{Error, distinct, print, read_bytes, read_text, write};
pub use render::{JSON_VERSION, checks_text, claim_text, vector_json};

use crate::{Closure, Failure, Limit, Limits, Model, Options, Query, Verified};

/// Checks that a certificate proves its claims about a model.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bvass-check model.bvass model.cert
  bvass-check model.bvass answer.cert --query 'r: x > y' --expect unreachable
  bvass-check model.bvass model.cert --closure witness --emit-smt obligations.smt2

Exit codes: 0 verified, 1 rejected, 2 unusable arguments or model, 3 inconclusive.")]
pub struct Arguments {
    /// The model
    pub model: PathBuf,
    /// The certificate
    #[arg(value_name = "CERT", required_unless_present = "print_model")]
    pub certificate: Option<PathBuf>,
    /// How to check invariants [default: both, or witness in a build without z3]
    #[arg(long)]
    pub closure: Option<Closure>,
    /// Reject unless the certificate answers this very query
    #[arg(long)]
    pub query: Option<String>,
    /// Reject unless this is the answer
    #[arg(long, value_name = "ANSWER", value_parser = ["reachable", "unreachable"])]
    pub expect: Option<String>,
    /// Print the verdict as JSON
    #[arg(long)]
    pub json: bool,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    pub timeout: Duration,
    /// After the check, write the closure and target obligations as an SMT-LIB script
    #[arg(long, value_name = "FILE", requires = "certificate")]
    pub emit_smt: Option<PathBuf>,
    /// Show the model as it was read, after a success if there is a certificate
    #[arg(long)]
    pub print_model: bool,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Bytes in one file
    #[arg(long, value_name = "N", default_value_t = Limits::default().file_bytes)]
    max_file_bytes: u64,
    /// Depth of nesting in a formula
    #[arg(long, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// Bits in one integer
    #[arg(long, value_name = "N", default_value_t = Limits::default().integer_bits)]
    max_integer_bits: u64,
    /// Inputs of one rule
    #[arg(long, value_name = "N", default_value_t = Limits::default().rule_inputs)]
    max_rule_inputs: usize,
    /// Words of arithmetic in checking a certificate file
    #[arg(long, value_name = "N", default_value_t = Limits::default().work)]
    max_work: u64,
    /// Bytes of facts kept in checking a certificate file
    #[arg(long, value_name = "N", default_value_t = Limits::default().fact_bytes)]
    max_fact_bytes: u64,
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.file_bytes, limits.nesting) = (self.max_file_bytes, self.max_nesting);
        (limits.integer_bits, limits.rule_inputs) = (self.max_integer_bits, self.max_rule_inputs);
        (limits.work, limits.fact_bytes) = (self.max_work, self.max_fact_bytes);
        limits
    }
}

/// A verdict, and with a success any further lines to print.
pub type Outcome = Result<(Verified, Vec<String>), Failure>;

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    text.parse()
        .ok()
        .and_then(|s| Duration::try_from_secs_f64(s).ok())
        .ok_or("expected a number of seconds")
}

/// Checks `model` as `arguments` say, prints the verdict, and returns the exit code.
/// `amend` sees a success before it is printed.
pub fn run(
    arguments: &Arguments,
    model: &Model,
    amend: impl FnOnce(Verified) -> Outcome,
) -> Result<u8, Error> {
    let shown = arguments.print_model.then(|| model.to_string());
    let Some(path) = &arguments.certificate else {
        let json = serde_json::json!({"version": JSON_VERSION, "model": shown});
        return print(&if arguments.json {
            format!("{json}\n")
        } else {
            model.to_string()
        })
        .map(|()| 0);
    };
    let (defaults, limits) = (Options::default(), arguments.limits.limits());
    let query = arguments
        .query
        .as_ref()
        .map(|text| Query::parse(text, model, &limits));
    let options = Options {
        closure: arguments.closure.unwrap_or(defaults.closure),
        query: query
            .transpose()
            .map_err(|error| Error::syntax("query", &error))?,
        expect: arguments
            .expect
            .as_ref()
            .map(|answer| answer == "reachable"),
        timeout: arguments.timeout,
        limits,
        ..defaults
    };
    arguments
        .emit_smt
        .iter()
        .try_for_each(|output| distinct(output, [&arguments.model, path]))?;
    let bytes = read_bytes(path, &options.limits)?;
    let result = watched(model, &bytes, &options).and_then(amend);
    let mut code = exit_code(&result);
    if let Some(output) = &arguments.emit_smt {
        match crate::smt_script(model, &bytes, &options) {
            Ok(script) => write(output, script.as_bytes())?,
            Err(failure) => {
                let _ = writeln!(
                    std::io::stderr(),
                    "no SMT-LIB script was written: {failure}"
                );
                code = if code == 0 {
                    exit_code(&Err(failure))
                } else {
                    code
                };
            }
        }
    }
    print(&match &result {
        Ok((verified, lines)) if arguments.json => {
            render::success_json(model, verified, lines, shown)
        }
        Ok((verified, lines)) => render::success_text(model, verified, lines, shown),
        Err(failure) => render::failure(failure, arguments.json),
    })?;
    Ok(code)
}

/// An input past a limit is a verdict, and is printed like one. Other errors pass through.
pub fn inconclusive(error: Error, json: bool) -> Result<u8, Error> {
    if error.code != 3 {
        return Err(error);
    }
    print(&render::failure(&Limit::Input(error.message).into(), json)).map(|()| 3)
}

fn exit_code(result: &Outcome) -> u8 {
    match result {
        Ok(_) => 0,
        Err(Failure::Rejected(_)) => 1,
        Err(Failure::Inconclusive(_)) => 3,
    }
}

/// Verifies in another thread, to show progress and to outlast a solver that ignores its interrupt.
pub fn watched(model: &Model, bytes: &[u8], options: &Options) -> Result<Verified, Failure> {
    let (model, bytes, copy) = (model.clone(), bytes.to_vec(), options.clone());
    outlast(options, move || crate::verify(&model, &bytes, &copy))
}

/// The result of `check`, unless it runs well past the timeout.
pub fn outlast<T: Send + 'static>(
    options: &Options,
    check: impl FnOnce() -> Result<T, Failure> + Send + 'static,
) -> Result<T, Failure> {
    let (sender, receiver) = channel();
    // z3 recurses on nested formulas.
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
    let spawned = thread.spawn(move || sender.send(check()).is_ok());
    spawned.map_err(|error| Limit::Input(format!("the check could not start: {error}")))?;
    let (started, mut terminal) = (
        Instant::now(),
        Some(std::io::stderr()).filter(IsTerminal::is_terminal),
    );
    let mut show = |line: &str| {
        terminal
            .as_mut()
            .map(|terminal| write!(terminal, "\r\x1b[K{line}").is_ok())
    };
    let late = if options.closure == Closure::Witness {
        Limit::Time
    } else {
        Limit::SolverTime
    };
    let result = loop {
        match receiver.recv_timeout(Duration::from_millis(250)) {
            Ok(result) => break result,
            Err(RecvTimeoutError::Disconnected) => {
                break Err(Limit::Input("the check broke off".to_owned()).into());
            }
            Err(_) if started.elapsed().checked_sub(GRACE) >= Some(options.timeout) => {
                break Err(late.into());
            }
            Err(_) => {
                let questions = options.monitor.questions.load(Relaxed);
                show(&format!(
                    "checking: {:.0?}, {questions} questions answered by z3",
                    started.elapsed()
                ))
            }
        };
    };
    show("");
    result
}

const STACK_BYTES: usize = 67_108_864;
const GRACE: Duration = Duration::from_secs(1);
