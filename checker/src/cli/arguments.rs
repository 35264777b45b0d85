//! The flags of a check.

use std::path::PathBuf;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::PossibleValue;

use crate::{Closure, Limits};

/// Checks that a certificate proves its claims about a model.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  bvass-check model.bvass model.cert
  bvass-check model.bvass answers.cert --require model.require
  bvass-check model.bvass answer.cert --query 'r: x > y' --expect unreachable
  bvass-check model.bvass model.cert --closure witness --emit-smt obligations.smt2

A file may be `-`, for standard input or output.
Exit codes: 0 verified, 1 rejected, 2 unusable arguments or model, 3 inconclusive.")]
pub struct Arguments {
    /// The model
    pub model: PathBuf,
    /// The certificate
    #[arg(value_name = "CERT", required_unless_present = "print_model")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub demands: Demands,
    /// Print the verdict as JSON
    #[arg(long)]
    pub json: bool,
    /// After the check, write the closure and target obligations as an SMT-LIB script
    #[arg(long, value_name = "FILE", requires = "certificate")]
    pub emit_smt: Option<PathBuf>,
    /// Show the model as it was read, after a success if there is a certificate
    #[arg(long)]
    pub print_model: bool,
    #[command(flatten)]
    pub limits: LimitFlags,
}

// What a check must establish. Whatever asks for a proof needs the certificate, so that no
// combination of flags exits with 0 and checks nothing.
#[derive(clap::Args)]
pub struct Demands {
    /// How to check invariants [default: both, or witness in a build without z3]
    #[arg(long, requires = "certificate")]
    pub closure: Option<Closure>,
    /// Reject unless the certificate proves every line of this file
    #[arg(long, value_name = "FILE", requires = "certificate")]
    pub require: Option<PathBuf>,
    /// Reject unless the certificate answers this very query
    #[arg(long, requires = "certificate", allow_hyphen_values = true)]
    pub query: Option<String>,
    /// Reject unless this is the answer
    #[arg(long, value_name = "ANSWER", requires = "certificate")]
    pub expect: Option<Expected>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "600", value_parser = seconds)]
    pub timeout: Duration,
    /// Give up once z3 has this much memory, in MiB or with the unit K, M or G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = bytes)]
    pub memory_limit: u64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Expected {
    /// Of a query
    Reachable,
    /// Of a query
    Unreachable,
    /// Of every property of `--properties`
    True,
}

impl Expected {
    /// Whether the query must be reachable, if this is about a query.
    pub fn reachable(self) -> Option<bool> {
        match self {
            Expected::Reachable => Some(true),
            Expected::Unreachable => Some(false),
            Expected::True => None,
        }
    }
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
        limits.file_bytes = self.max_file_bytes;
        limits.nesting = self.max_nesting;
        limits.integer_bits = self.max_integer_bits;
        limits.rule_inputs = self.max_rule_inputs;
        limits.work = self.max_work;
        limits.fact_bytes = self.max_fact_bytes;
        limits
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.parse().ok();
    let duration = number.and_then(|number| Duration::try_from_secs_f64(number).ok());
    duration.ok_or("expected a number of seconds")
}

pub fn bytes(text: &str) -> Result<u64, &'static str> {
    const EXPECTED: &str = "expected a size such as 512 (MiB), 512M or 4G";
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: u64 = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "K" | "KB" | "KIB" => 1 << 10,
        "" | "M" | "MB" | "MIB" => 1 << 20,
        "G" | "GB" | "GIB" => 1 << 30,
        _ => return Err(EXPECTED),
    };
    let count: u64 = digits.trim().parse().map_err(|_| EXPECTED)?;
    count.checked_mul(unit).ok_or(EXPECTED)
}

/// It is written out here, so that the core does not depend on clap.
impl ValueEnum for Closure {
    fn value_variants<'a>() -> &'a [Closure] {
        &[Closure::Both, Closure::Z3, Closure::Witness]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Closure::Both => ("both", "By the witnesses, and again with z3"),
            Closure::Z3 => ("z3", "With z3 only"),
            Closure::Witness => ("witness", "By the witnesses only, with no solver"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}
