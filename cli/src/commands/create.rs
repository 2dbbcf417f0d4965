//! `openturbo create`

use openturbo_core::{CreateOptions, Home, Settings};

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::schema_file::{SchemaFile, accepted};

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
        let mut options = CreateOptions::default().settings(self.settings());
        if let Some(name) = self.name {
            options = options.name(name);
        }
        if let Some(url) = self.store {
            options = options.store(url);
        }
        let created = Home::from_env().create(schema, &options)?;
        if created.url.starts_with("memory:") {
            return Err(Failure::new(
                "a database in memory would end with this command; use a store such as sqlite:PATH",
            ));
        }
        output::message(format_args!("Created {} in {}", created.name, created.url));
        Ok(())
    }

    /// The formats on the command line, which must win over those in `openturbo.toml`.
    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.charset = self.schema.charset;
        settings.real = self.schema.real;
        settings.real_items.extend(self.schema.item_real.iter().cloned());
        settings
    }
}
