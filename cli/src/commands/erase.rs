//! `openturbo erase`

use crate::base::Base;
use crate::confirm::Confirm;
use crate::failure::Outcome;
use crate::output;
use crate::progress::Bar;

#[derive(clap::Args)]
pub(crate) struct Erase {
    #[command(flatten)]
    base: Base,

    #[command(flatten)]
    confirm: Confirm,
}

impl Erase {
    pub fn run(self) -> Outcome {
        let name = self.base.name();
        self.confirm.ask(&format!("erase every entry of {name}"))?;
        self.base.home().erase(&self.base.text, &mut Bar::default())?;
        output::message(format_args!("Erased {name}"));
        Ok(())
    }
}
