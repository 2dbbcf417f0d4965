//! The database argument of the utilities.

use openturbo_core::Home;

#[derive(clap::Args)]
pub(crate) struct Base {
    /// The base name; BASE/WORD gives its maintenance word
    #[arg(value_name = "BASE")]
    pub text: String,

    /// Where the database is kept, if not where its name resolves to
    #[arg(long, value_name = "URL")]
    store: Option<String>,
}

impl Base {
    pub fn home(&self) -> Home {
        let home = Home::from_env();
        self.store.as_ref().map_or_else(|| home.clone(), |url| home.with_store(url))
    }

    /// The name without the word, for messages.
    pub fn name(&self) -> String {
        self.text.split('/').next().unwrap_or_default().to_ascii_uppercase()
    }
}
