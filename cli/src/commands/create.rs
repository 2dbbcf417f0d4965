//! `openturbo create`

use openturbo_core::{CreateOptions, Home};

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::schema_file::{SchemaFile, accepted};

pub(super) const IN_MEMORY: &str =
    "a database in memory would end with this command; use a store such as sqlite:PATH";

#[derive(clap::Args)]
pub(crate) struct Create {
    /// The base name, if not the one in the schema
    #[arg(long = "as", value_name = "NAME")]
    name: Option<String>,

    /// Where to keep the database, such as sqlite:PATH, if not where its name resolves to
    #[arg(long, value_name = "URL")]
    store: Option<String>,

    #[command(flatten)]
    schema: SchemaFile,
}

impl Create {
    pub fn run(self) -> Outcome {
        let compilation = self.schema.compile()?;
        let schema = accepted(&compilation)?;
        if !compilation.wants_root() {
            return Err(Failure::new(
                "nothing was created, because the schema says $CONTROL NOROOT; remove that option",
            ));
        }
        let mut options = CreateOptions::default().settings(self.schema.formats());
        if let Some(name) = self.name {
            options = options.name(name);
        }
        if let Some(url) = self.store {
            options = options.store(url);
        }
        let created = Home::from_env().create(schema, &options)?;
        if created.url.starts_with("memory:") {
            return Err(Failure::new(IN_MEMORY));
        }
        output::message(format_args!("Created {} in {}", created.name, created.url));
        Ok(())
    }
}
