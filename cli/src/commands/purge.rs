//! `openturbo purge`

use crate::base::Base;
use crate::confirm::Confirm;
use crate::failure::Outcome;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Purge {
    #[command(flatten)]
    base: Base,

    #[command(flatten)]
    confirm: Confirm,
}

impl Purge {
    pub fn run(self) -> Outcome {
        let name = self.base.name();
        self.confirm.ask(&format!("purge {name} and all its entries for good"))?;
        self.base.home().purge(&self.base.text)?;
        output::message(format_args!("Purged {name}"));
        Ok(())
    }
}
