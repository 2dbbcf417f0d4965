//! `openturbo recover`

use std::path::PathBuf;
use std::time::SystemTime;

use openturbo_core::utility::RecoverOptions;

use crate::base::Base;
use crate::confirm::Confirm;
use crate::failure::Outcome;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Recover {
    #[command(flatten)]
    base: Base,

    /// The log to read, if not the database's own
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    /// Stop at this time, in UTC, such as 2026-03-01T17:30:00Z
    #[arg(long, value_name = "TIME", value_parser = time)]
    until: Option<SystemTime>,

    /// Only undo the static transactions that the database has unfinished
    #[arg(long, conflicts_with = "until")]
    rollback: bool,

    /// Also undo a static transaction whose program closed the database inside it
    #[arg(long, visible_alias = "no-aborts")]
    undo_aborted: bool,

    /// Print the outcome as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    confirm: Confirm,
}

fn time(text: &str) -> Result<SystemTime, &'static str> {
    humantime::parse_rfc3339_weak(text)
        .map_err(|_| "write a date and a time with seconds, in UTC, such as 2026-03-01T17:30:00Z")
}

impl Recover {
    pub fn run(self) -> Outcome {
        let name = self.base.name();
        self.confirm.ask(&format!("recover {name}, which undoes its unfinished transactions"))?;
        let mut options = RecoverOptions::default();
        (options.log, options.until) = (self.log, self.until);
        (options.rollback_only, options.undo_aborted) = (self.rollback, self.undo_aborted);
        let done = self.base.home().recover(&self.base.text, &options)?;
        done.warnings
            .iter()
            .for_each(|warning| output::message(format_args!("warning: {warning}")));
        if self.json {
            return output::print_json(&done);
        }
        output::message(format_args!(
            "Recovered {name}. Commits made again: {}. Changes in them: {}. Transactions undone: {}.",
            done.commits, done.changes, done.undone
        ));
        Ok(())
    }
}
