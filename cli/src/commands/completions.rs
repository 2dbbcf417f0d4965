//! `openturbo completions`

use clap::CommandFactory;
use clap_complete::Shell;

use crate::failure::Outcome;
use crate::{Arguments, output};

#[derive(clap::Args)]
pub(crate) struct Completions {
    /// The shell to write a completion script for
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Arguments::command(), "openturbo", &mut script);
        // The output has no tabs, and a shell reads a blank as well.
        output::print(String::from_utf8_lossy(&script).replace('\t', " ").trim_end())
    }
}
