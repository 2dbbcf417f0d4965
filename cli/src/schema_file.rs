//! The schema argument, and the options that go with it in every subcommand that takes one.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use openturbo_core::Settings;
use openturbo_core::schema::{self, Compilation, CompileOptions, MAX_SOURCE_BYTES, Schema};
use openturbo_core::value::{Charset, RealFormat};

use crate::failure::{Failure, Outcome};
use crate::{diagnostics, output};

#[derive(clap::Args)]
pub(crate) struct SchemaFile {
    /// The schema file, or - for standard input
    #[arg(value_name = "SCHEMA")]
    path: PathBuf,

    /// Read whole lines instead of stopping at column 72
    #[arg(long)]
    long_lines: bool,

    /// The character set of X and U items: roman8 (the default), latin1, cp1252 or utf8
    #[arg(long)]
    pub charset: Option<Charset>,

    /// What R items hold: ieee (the default) or hp3000
    #[arg(long, value_name = "FORMAT")]
    pub real: Option<RealFormat>,

    /// What one R item holds, such as PRICE=hp3000; may be repeated
    #[arg(long, value_name = "ITEM=FORMAT", value_parser = real_item)]
    pub real_item: Vec<(String, RealFormat)>,
}

fn real_item(text: &str) -> Result<(String, RealFormat), String> {
    let (item, real) = text.split_once('=').ok_or("write ITEM=ieee or ITEM=hp3000")?;
    Ok((item.trim().to_owned(), real.trim().parse().map_err(|error| format!("{error}"))?))
}

impl SchemaFile {
    /// The formats on the command line, which must win over those in `openturbo.toml`.
    pub fn formats(&self) -> Settings {
        let mut settings = Settings::default();
        settings.charset = self.charset;
        settings.real = self.real;
        settings.real_items.extend(self.real_item.iter().cloned());
        settings
    }

    /// Reads and compiles the file. It fails only if the file cannot be read.
    pub fn compile(&self) -> Outcome<Compilation> {
        let is_stdin = self.path == Path::new("-");
        let name = if is_stdin { "<stdin>".into() } else { self.path.to_string_lossy() };
        let source =
            if is_stdin { read(io::stdin()) } else { File::open(&self.path).and_then(read) }
                .map_err(|error| Failure::new(format_args!("cannot read {name}: {error}")))?;

        let mut options = CompileOptions::default()
            .file_name(name)
            .long_lines(self.long_lines)
            .charset(self.charset.unwrap_or_default())
            .real(self.real.unwrap_or_default());
        for (item, real) in &self.real_item {
            options = options.real_item(item, *real);
        }
        Ok(schema::compile(&source, &options))
    }
}

/// Reads just enough of an endless input for the compiler to refuse it.
fn read(input: impl Read) -> io::Result<Vec<u8>> {
    let mut source = Vec::new();
    input.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut source)?;
    Ok(source)
}

/// Shows the diagnostics, and fails if one of them is an error.
pub(crate) fn accepted(compilation: &Compilation) -> Outcome<&Schema> {
    diagnostics::show(compilation.diagnostics());
    compilation.schema().ok_or_else(|| {
        let errors = compilation.diagnostics().iter().filter(|found| found.is_error()).count();
        output::message(format_args!("NUMBER OF ERROR MESSAGES: {errors}"));
        Failure::Reported
    })
}
