//! The `openturbo` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    ExitCode::from(openturbo_cli::run(std::env::args_os()))
}
