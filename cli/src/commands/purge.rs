//! `openturbo purge`

use openturbo_core::Home;

use crate::confirm::Confirm;
use crate::failure::Outcome;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Purge {
    /// The base name
    base: String,

    /// Where the database is kept, if not where its name resolves to
    #[arg(long, value_name = "URL")]
    store: Option<String>,

    #[command(flatten)]
    confirm: Confirm,
}

impl Purge {
    pub fn run(self) -> Outcome {
        let name = self.base.to_ascii_uppercase();
        let home = Home::from_env();
        let home = self.store.map_or_else(|| home.clone(), |url| home.with_store(&url));
        self.confirm.ask(&format!("purge {name} and all its entries for good"))?;
        home.purge(&name)?;
        output::message(format_args!("Purged {name}"));
        Ok(())
    }
}
