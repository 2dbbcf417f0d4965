//! `openturbo log`

use std::ops::ControlFlow;
use std::path::PathBuf;

use openturbo_core::utility::{LoggedCall, LoggedItem};

use crate::base::Base;
use crate::failure::Outcome;
use crate::output;

#[derive(clap::Args)]
pub(crate) struct Log {
    #[command(flatten)]
    base: Base,

    /// The log to read, if not the database's own
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    /// Show only the changes to this set
    #[arg(long)]
    set: Option<String>,

    /// Print each call as a line of JSON
    #[arg(long)]
    json: bool,
}

impl Log {
    pub fn run(self) -> Outcome {
        let wanted = self.set.map(|set| set.to_ascii_uppercase());
        let mut printed = Ok(());
        let warnings = self.base.home().read_log(&self.base.text, self.log.as_deref(), |call| {
            if wanted.is_none() || call.set == wanted {
                printed = match self.json {
                    true => output::print_json_line(&call),
                    false => output::print(line_of(&call)),
                };
            }
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        warnings.iter().for_each(|warning| output::message(format_args!("warning: {warning}")));
        printed
    }
}

fn line_of(call: &LoggedCall) -> String {
    let mut words = vec![call.time.clone(), call.open.clone(), call.call.clone()];
    words.extend(call.set.clone());
    words.extend(call.record.map(|record| format!("#{record}")));
    words.extend(call.items.iter().map(item_of));
    words.extend((!call.text.is_empty()).then(|| format!("{:?}", call.text)));
    words.extend(call.transaction.map(|number| format!("(transaction {number})")));
    words.extend((!call.stands).then(|| "(not committed)".into()));
    // A value must not be able to pass for a line of its own.
    words.join(" ").replace('\n', "\\n")
}

fn item_of(item: &LoggedItem) -> String {
    let values: Vec<_> = item.before.iter().chain(&item.after).map(String::as_str).collect();
    format!("{}={}", item.item, values.join("->"))
}
