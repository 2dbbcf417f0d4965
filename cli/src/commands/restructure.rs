//! `openturbo restructure`

use std::io::{self, IsTerminal};

use openturbo_core::utility::Plan;

use crate::base::Base;
use crate::confirm::Confirm;
use crate::failure::{Failure, Outcome};
use crate::output;
use crate::progress::Bar;
use crate::schema_file::{SchemaFile, accepted};

#[derive(clap::Args)]
pub(crate) struct Restructure {
    #[command(flatten)]
    base: Base,

    #[command(flatten)]
    schema: SchemaFile,

    /// Show the plan and change nothing; programs may be running
    #[arg(long, alias = "dry-run")]
    plan: bool,

    /// Go ahead although the plan lists losses
    #[arg(long)]
    lose_data: bool,

    /// Print the plan as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    confirm: Confirm,
}

impl Restructure {
    pub fn run(self) -> Outcome {
        let compilation = self.schema.compile()?;
        let (schema, formats) = (accepted(&compilation)?, self.schema.formats());
        let (home, base, name) = (self.base.home(), &self.base.text, self.base.name());
        if self.plan {
            let plan = home.plan_restructure(base, schema, &formats, &mut Bar::default())?;
            self.print(&plan)?;
            let refusal = Failure::new(format_args!("{name} cannot be restructured"));
            return plan.obstacles.is_empty().then_some(()).ok_or(refusal);
        }
        let mut verdict = Ok(());
        let mut approve = |plan: &Plan| {
            verdict = self.print(plan).and_then(|()| self.approve(&name, plan));
            verdict.is_ok()
        };
        home.restructure(base, schema, &formats, &mut approve, &mut Bar::default())?;
        verdict.map(|()| output::message(format_args!("Restructured {name}")))
    }

    fn approve(&self, name: &str, plan: &Plan) -> Outcome {
        match plan.losses.is_empty() {
            _ if !plan.obstacles.is_empty() => Err(Failure::Reported),
            true if !io::stdin().is_terminal() => Ok(()),
            true => self.confirm.ask(&format!("restructure {name}")),
            false if self.lose_data => {
                self.confirm.ask(&format!("restructure {name} and lose data"))
            }
            false => Err(Failure::new(
                "nothing was changed, because data would be lost; add --lose-data to go ahead",
            )),
        }
    }

    fn print(&self, plan: &Plan) -> Outcome {
        if self.json {
            return output::print_json(plan);
        }
        let parts =
            [("Changes", &plan.changes), ("Losses", &plan.losses), ("Obstacles", &plan.obstacles)];
        if parts.iter().all(|(_, lines)| lines.is_empty()) {
            return output::print("The structure stays as it is.");
        }
        let mut parts = parts.into_iter().filter(|(_, lines)| !lines.is_empty());
        parts.try_for_each(|(title, lines)| {
            output::print(format_args!("{title}:\n  {}", lines.join("\n  ")))
        })
    }
}
