//! `openturbo restore`

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use openturbo_core::Home;

use super::copy::{announce, destination};
use crate::failure::{Failure, Outcome};
use crate::progress::Bar;

#[derive(clap::Args)]
pub(crate) struct Restore {
    /// The backup, or - for standard input
    file: PathBuf,

    /// The base name, if not the one that the database had
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    /// Where to keep the database, if not where its name resolves to
    #[arg(long, value_name = "URL")]
    store: Option<String>,
}

impl Restore {
    pub fn run(self) -> Outcome {
        let shown = self.file.display();
        let failed = |error: &dyn std::fmt::Display| {
            Failure::new(format_args!("cannot restore from {shown}: {error}"))
        };
        let mut input: Box<dyn Read> = match self.file == Path::new("-") {
            true => Box::new(io::stdin().lock()),
            false => Box::new(File::open(&self.file).map_err(|error| failed(&error))?),
        };
        let to = destination(self.name, self.store);
        let restored = Home::from_env().restore(&mut input, &to, &mut Bar::default());
        announce("Restored", &restored.map_err(|error| failed(&error))?)
    }
}
