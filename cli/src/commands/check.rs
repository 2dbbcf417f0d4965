//! `openturbo check`

use openturbo_core::schema::{Diagnostic, Schema, Summary};
use serde::Serialize;

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::schema_file::{SchemaFile, accepted};

#[derive(clap::Args)]
pub(crate) struct Check {
    #[command(flatten)]
    schema: SchemaFile,

    /// Print the listing first, as the schema's $ commands shape it
    #[arg(long, conflicts_with = "json")]
    list: bool,

    /// Print the diagnostics and the summary as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Report<'a> {
    valid: bool,
    diagnostics: &'a [Diagnostic],
    summary: Option<Summary>,
}

impl Check {
    pub fn run(self) -> Outcome {
        let compilation = self.schema.compile()?;
        if self.json {
            let summary = compilation.schema().map(Schema::summary);
            let valid = summary.is_some();
            output::print_json(&Report { valid, diagnostics: compilation.diagnostics(), summary })?;
            return if valid { Ok(()) } else { Err(Failure::Reported) };
        }
        if self.list && !compilation.listing().is_empty() {
            output::print(compilation.listing())?;
        }
        let summary = accepted(&compilation)?.summary();
        if compilation.wants_table() {
            output::print(summary)
        } else {
            output::print(summary.closing_lines())
        }
    }
}
