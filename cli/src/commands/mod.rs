//! The subcommands, one to a file.

mod check;
mod codegen;
mod create;
mod ddl;
mod demo;
mod purge;
mod run;

use crate::failure::Outcome;

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Check a schema and print its summary table
    Check(check::Check),
    /// Create an empty database from a schema
    Create(create::Create),
    /// Print the SQL that creates a schema's database
    Ddl(ddl::Ddl),
    /// Write a schema's record layouts for C or COBOL
    Codegen(codegen::Codegen),
    /// Remove a database for good
    Purge(purge::Purge),
    /// Show a sample database by intrinsics and by SQL
    Demo(demo::Demo),
    /// Run call scripts, and check their expected results
    Run(run::Run),
}

impl Command {
    pub fn run(self) -> Outcome {
        match self {
            Self::Check(command) => command.run(),
            Self::Create(command) => command.run(),
            Self::Ddl(command) => command.run(),
            Self::Codegen(command) => command.run(),
            Self::Purge(command) => command.run(),
            Self::Demo(command) => command.run(),
            Self::Run(command) => command.run(),
        }
    }
}
