//! The subcommands, one to a file.

mod check;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check a schema and print its summary table
    Check(check::Check),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Check(command) => command.run(),
        }
    }
}
