//! `openturbo ddl`

use openturbo_core::sql::{self, Dialect};

use crate::failure::Outcome;
use crate::output;
use crate::schema_file::{SchemaFile, accepted};

#[derive(clap::Args)]
pub(crate) struct Ddl {
    /// The SQL engine to write for
    #[arg(long, default_value_t)]
    dialect: Dialect,

    #[command(flatten)]
    schema: SchemaFile,
}

impl Ddl {
    pub fn run(self) -> Outcome {
        let compilation = self.schema.compile()?;
        output::print(sql::ddl(accepted(&compilation)?.catalog(), self.dialect).trim_end())
    }
}
