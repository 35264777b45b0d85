//! `bvass-check`: verifies a certificate against a model in the native format.

use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments = Vec::from_iter(std::env::args_os());
    #[cfg(feature = "z3")]
    {
        use bvass_checker::solver::decide::Decide;
        use bvass_checker::solver::worker;
        worker::serve_if_asked::<Decide, _>(&arguments, || bvass_z3_loader::load(None));
    }
    bvass_checker::cli::main(&arguments).code().into()
}
