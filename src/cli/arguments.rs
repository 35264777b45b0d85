//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use bvass_certificate::FORMAT_VERSION;
use bvass_checker::cli::{self, Demands, Expected, LimitFlags, bytes, seconds};
use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, ValueEnum};

use super::leading_minus::unmarked;
use super::load::InputFormat;
use crate::output::plot::LARGEST_WINDOW;
use crate::portfolio::TABLE;
use crate::tuning::Assignment;
use crate::{SetForm, Strategy};

/// Exact, certified reachability for branching vector addition systems and Petri nets.
#[derive(Parser)]
#[command(
    name = "bvass",
    version,
    after_help = "A MODEL is native text, or a net in a .pnml, .lola, .spec or .net file. A file may be `-`, for standard input or output.

Examples:
  bvass solve model.bvass --cert model.cert
  bvass query model.bvass 'r: x > y' --cert answer.cert
  bvass soundness process.pnml --cert process.cert
  bvass check model.bvass answer.cert

Exit codes: 0 answered or verified, 1 rejected, unsound or not as expected, 2 unusable input, 3 no verdict within the limits."
)]
pub enum Command {
    /// Compute the exact reachable set
    Solve(Solve),
    /// Decide whether configurations are reachable
    Query(Query),
    /// Give each counter's maximum in each state
    Bounds(Bounds),
    /// Decide whether a workflow net is sound, and say why not
    Soundness(Soundness),
    /// Verify a certificate, as bvass-check does, against a model or a net
    Check(Check),
    /// Show what a certificate contains, without verifying it
    Inspect(Inspect),
    /// Print a net as a native model, or its requirements as those of that model
    Convert(Convert),
    /// Write a query as SMT-LIB Horn clauses, in CHC-COMP's format
    Export(Export),
    /// Plot the reachable set as SVG
    Plot(Plot),
    /// Draw a net or a model, its exploration or a derivation
    Draw(Draw),
    /// Verify a certificate and write an HTML report on it
    Report(Report),
    /// List the engines that search for answers
    Engines(Engines),
    /// Print a completion script for a shell
    Completions(Completions),
}

#[derive(Args)]
pub struct Input {
    /// The model or net
    pub model: PathBuf,
    #[command(flatten)]
    pub format: FormatFlag,
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args, Clone, Copy)]
pub struct FormatFlag {
    /// Read the model in this format [default: the one that its extension names]
    #[arg(long, value_name = "FORMAT")]
    pub input_format: Option<InputFormat>,
}

#[derive(Args)]
pub struct FinalFlag {
    /// The net's final marking: `PLACE` or `PLACE: N, ...` [default: the file's, or a token on the only place without a consumer]
    #[arg(id = "final", long = "final", value_name = "MARKING")]
    pub written: Option<String>,
}

#[derive(Args)]
pub struct CertificateFormat {
    /// Write only what checkers of this certificate format can read [default: the newest]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(FORMAT_VERSION)))]
    format: Option<u32>,
}

impl CertificateFormat {
    pub fn newest(&self) -> u32 {
        self.format.unwrap_or(FORMAT_VERSION)
    }
}

#[derive(Args)]
pub struct Search {
    /// How to explore
    #[arg(long, default_value = "auto")]
    pub strategy: Strategy,
    /// Run only these engines, which `bvass engines` lists
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        value_parser = PossibleValuesParser::new(TABLE.iter().map(|row| row.name)),
        hide_possible_values = true,
        conflicts_with = "strategy"
    )]
    pub engines: Vec<String>,
    /// Say what each engine did
    #[arg(long)]
    pub stats: bool,
    /// Set a tuning value
    #[arg(long, hide = true, value_name = "GROUP.NAME=VALUE", value_parser = Assignment::parse)]
    pub tune: Vec<Assignment>,
    /// Give up after this long [default: never, but 600 for what is always reachable, and for queries, bounds and derivations with over two counters]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Give up at this much memory, in MiB or with the unit K, M or G
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = bytes)]
    pub memory_limit: u64,
    /// Write only what checkers of certificate format 1 can read
    #[arg(long)]
    pub format_1: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum SetFormat {
    /// For people
    Text,
    /// The same as --json
    Json,
    /// One define-fun for each state
    Smtlib,
    /// A certificate that checkers of format 1 can read
    #[value(name = "1")]
    Certificate1,
    /// Or those of format 2
    #[value(name = "2")]
    Certificate2,
    /// Or those of format 3
    #[value(name = "3")]
    Certificate3,
}

impl SetFormat {
    pub fn of_certificate(self) -> Option<u32> {
        match self {
            SetFormat::Text | SetFormat::Json | SetFormat::Smtlib => None,
            SetFormat::Certificate1 => Some(1),
            SetFormat::Certificate2 => Some(2),
            SetFormat::Certificate3 => Some(3),
        }
    }
}

#[derive(Args)]
#[command(after_help = "In the answer, {...}* is any sum of those vectors.

Examples:
  bvass solve model.bvass --form shortest --cert model.cert
  bvass solve model.bvass --states p,q
  bvass solve net.pnml --format smtlib --timeout 60")]
pub struct Solve {
    #[command(flatten)]
    pub input: Input,
    /// Write the certificate here
    #[arg(long, value_name = "FILE")]
    pub cert: Option<PathBuf>,
    /// How to print the set, or the newest certificate format to write. Give it twice for both
    #[arg(long, default_value = "text")]
    pub format: Vec<SetFormat>,
    /// The form to prefer [default: list with --cert or --json, and otherwise the first that is found]
    #[arg(long)]
    pub form: Option<SetForm>,
    /// Print only these states. The certificate still has all
    #[arg(long, visible_alias = "state", value_name = "NAMES")]
    pub states: Vec<String>,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass query model.bvass 'r(7, 8)' '*: x >= 5 and y mod 3 = 1' --cert answers.cert
  bvass query model.bvass 'r: x > y' --expect unreachable
  bvass query model.bvass --always 'r: x = 0'
  bvass query model.bvass --require model.require --cert model.cert
  bvass query net.pnml --properties ReachabilityCardinality.xml
  bvass query net.pnml deadlock --expect unreachable
  bvass query net.lola --properties net.formula --counterexamples
  bvass query net.spec")]
pub struct Query {
    #[command(flatten)]
    pub input: Input,
    /// `STATE(VALUES)`, `STATE: CONDITION` or `*: CONDITION` [default: the marking of --final, or the net's own target or final marking]
    #[arg(value_name = "QUERY", value_parser = unmarked)]
    pub queries: Vec<String>,
    /// Ask whether each query is always reachable: from every reachable configuration, as AG EF in CTL
    #[arg(long, conflicts_with_all = ["properties", "require", "invariant", "from", "expect"])]
    pub always: bool,
    /// Answer a file of properties about a net: Model Checking Contest XML, or LoLA's formulas
    #[arg(long, value_name = "FILE", conflicts_with_all = ["queries", "invariant", "tree"])]
    pub properties: Option<PathBuf>,
    /// Under each property that is FALSE, print the firing sequence that refutes it, if one does
    #[arg(long, requires = "properties")]
    pub counterexamples: bool,
    /// Answer each line of this file, and exit with 1 unless all of them hold
    #[arg(long, value_name = "FILE", conflicts_with_all = ["queries", "properties", "expect", "invariant", "tree"])]
    pub require: Option<PathBuf>,
    /// Write one certificate for all the answers here
    #[arg(long, value_name = "FILE")]
    pub cert: Option<PathBuf>,
    /// Exit with 1 unless every answer is this
    #[arg(long, value_name = "ANSWER")]
    pub expect: Option<Expected>,
    /// Answer from this certificate of the exact set, without exploring
    #[arg(long, value_name = "CERT", conflicts_with = "engines")]
    pub from: Option<PathBuf>,
    /// Certify unreachability by this invariant: lines of `STATE: CONDITION`
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "engines"])]
    pub invariant: Option<PathBuf>,
    /// Accept only evidence that `--closure witness` can check
    #[arg(long)]
    pub solver_free: bool,
    /// Expand each derivation into its full tree, if that is small
    #[arg(long)]
    pub tree: bool,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub certificate_format: CertificateFormat,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Example:\n  bvass bounds model.bvass --cert bounds.cert")]
pub struct Bounds {
    #[command(flatten)]
    pub input: Input,
    /// Write the certificate here
    #[arg(long, value_name = "FILE")]
    pub cert: Option<PathBuf>,
    /// Answer from this certificate of the exact set, without exploring
    #[arg(long, value_name = "CERT", conflicts_with = "engines")]
    pub from: Option<PathBuf>,
    #[command(flatten)]
    pub certificate_format: CertificateFormat,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(
    after_help = "A net is sound if a final marking is always reachable, no token is ever left over beside one, and every transition can fire.
The first line is `sound`, `unsound` or `unknown`, with exit code 0, 1 or 3.

Examples:
  bvass soundness process.pnml --cert process.cert
  bvass soundness process.net --final 'done: 1, clerk: 2'"
)]
pub struct Soundness {
    #[command(flatten)]
    pub input: Input,
    /// Write the certificate here
    #[arg(long, value_name = "FILE")]
    pub cert: Option<PathBuf>,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub certificate_format: CertificateFormat,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass check net.pnml net.cert --closure witness
  bvass check net.pnml net.cert --properties ReachabilityCardinality.xml --expect true")]
pub struct Check {
    /// Demand an answer to every property of this file, and print their verdicts
    #[arg(long, value_name = "FILE", requires = "certificate")]
    pub properties: Option<PathBuf>,
    #[command(flatten)]
    pub format: FormatFlag,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub arguments: cli::Arguments,
}

#[derive(Args)]
#[command(after_help = "Example:\n  bvass inspect model.cert --json")]
pub struct Inspect {
    /// The certificate
    pub cert: PathBuf,
    /// Print the contents as JSON
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Output {
    /// Write to this file in place of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass convert net.pnml -o net.bvass
  bvass convert net.pnml --require net.require -o converted.require")]
pub struct Convert {
    #[command(flatten)]
    pub input: Input,
    /// Print these requirements in place of the model, as bvass-check reads them of the converted model
    #[arg(long, value_name = "FILE")]
    pub require: Option<PathBuf>,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub certificate_format: CertificateFormat,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(
    after_help = "A solver's `sat` means unreachable, and `unsat` reachable.

Example:
  bvass export model.bvass 'r: x > y' -o question.smt2"
)]
pub struct Export {
    #[command(flatten)]
    pub input: Input,
    /// The query [default: the marking of --final, or the net's own target or final marking]
    #[arg(value_parser = unmarked)]
    pub query: Option<String>,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass plot model.bvass -o model.svg
  bvass plot model.bvass --states p,q --counters y,x --window 40,100 -o model.svg")]
pub struct Plot {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    /// The states to plot [default: all]
    #[arg(long, visible_alias = "state", value_name = "NAMES")]
    pub states: Vec<String>,
    /// The counter across, then the one upwards [default: those that vary most]
    #[arg(long, value_name = "NAMES")]
    pub counters: Vec<String>,
    /// Show the values below N, or below W across and H upwards
    #[arg(long, value_name = "N|W,H", value_parser = window)]
    pub window: Option<[usize; 2]>,
    /// Plot this certificate of the exact set, without exploring
    #[arg(long, value_name = "CERT", conflicts_with = "engines")]
    pub from: Option<PathBuf>,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass draw net.pnml --svg -o net.svg
  bvass draw model.bvass -o system.dot
  bvass draw model.bvass --exploration
  bvass draw model.bvass --derivation 'r(7, 8)'")]
pub struct Draw {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub output: Output,
    /// Write SVG in place of Graphviz DOT
    #[arg(long, conflicts_with_all = ["explored", "translation"])]
    pub svg: bool,
    /// Draw a net's translation to a model, in place of its places and transitions
    #[arg(long = "model", conflicts_with = "explored")]
    pub translation: bool,
    /// Draw the exploration DAG in place of the system
    #[arg(long, group = "explored")]
    pub exploration: bool,
    /// Draw a derivation of this query in place of the system
    #[arg(
        long,
        value_name = "QUERY",
        group = "explored",
        allow_hyphen_values = true
    )]
    pub derivation: Option<String>,
    /// Take either from this certificate, without exploring
    #[arg(
        long,
        value_name = "CERT",
        requires = "explored",
        conflicts_with = "engines"
    )]
    pub from: Option<PathBuf>,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass report model.bvass model.cert --require model.require --findings -o report.html
  bvass report process.pnml soundness.cert -o report.html
  bvass report net.pnml net.cert --properties ReachabilityCardinality.xml -o report.html")]
pub struct Report {
    #[command(flatten)]
    pub input: Input,
    /// The certificate
    #[arg(value_name = "CERT")]
    pub certificate: PathBuf,
    #[command(flatten)]
    pub output: Output,
    /// Demand an answer to every property of this file, and show their verdicts
    #[arg(long, value_name = "FILE")]
    pub properties: Option<PathBuf>,
    /// Write the page even if a demand is not met. The exit code stays
    #[arg(long)]
    pub findings: bool,
    #[command(flatten)]
    pub final_marking: FinalFlag,
    #[command(flatten)]
    pub demands: Demands,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
#[command(after_help = "Examples:
  bvass engines
  bvass query model.bvass 'r: x > y' --engines state-equation,horn --stats")]
pub struct Engines {
    /// Print the list as JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
#[command(after_help = "Examples:\n  bvass completions bash\n  bvass completions zsh --checker")]
pub struct Completions {
    /// The shell
    pub shell: clap_complete::Shell,
    /// Complete bvass-check in place of bvass
    #[arg(long)]
    pub checker: bool,
    /// Print the script inside a JSON object
    #[arg(long)]
    pub json: bool,
}

fn window(text: &str) -> Result<[usize; 2], String> {
    let (width, height) = text.split_once([',', 'x']).unwrap_or((text, text));
    let side = |side: &str| {
        side.trim()
            .parse()
            .ok()
            .filter(|side| (1..=LARGEST_WINDOW).contains(side))
    };
    side(width).zip(side(height)).map(Into::into).ok_or(format!(
        "expected one or two numbers from 1 to {LARGEST_WINDOW}"
    ))
}
