//! Where one measurement keeps its data: a temporary folder and, on a server, a schema.

use std::fmt;
use std::fs;
use std::path::Path;

use clap::ValueEnum;
use tempfile::TempDir;

use crate::Outcome;
use crate::by_hand::postgres::{Postgres, Session};
use crate::by_hand::sqlite::{self, Sqlite};
use crate::data::{BASE, Data};
use crate::library::{Open, set_variable};
use crate::shop::Shop;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Sqlite,
    Postgres,
}

/// It is the home of this process and its children until the next is made.
pub struct Site {
    pub engine: Engine,
    folder: TempDir,
    server: Option<(Session, String)>,
}

impl Site {
    pub fn new(engine: Engine, server: Option<&str>) -> Outcome<Self> {
        let folder = tempfile::tempdir()?;
        let (store, server) = match (engine, server) {
            (Engine::Sqlite, _) => (format!("sqlite:{BASE}.db"), None),
            (Engine::Postgres, None) => return Err("name a server with --postgres".into()),
            (Engine::Postgres, Some(url)) => {
                let schema = format!("openturbo_bench_{}", std::process::id());
                let session = Session::connect(url, &schema)?;
                session.run(&format!("CREATE SCHEMA {schema}"))?;
                let joint = if url.contains('?') { '&' } else { '?' };
                (format!("{url}{joint}sslmode=disable&schema={schema}"), Some((session, schema)))
            }
        };
        set_variable("OPENTURBO_HOME", folder.path());
        set_variable(&format!("OPENTURBO_DB_{BASE}"), store);
        Ok(Self { engine, folder, server })
    }

    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    pub fn open_without_read_ahead(&self) -> Outcome<Open> {
        let settings = self.folder().join("openturbo.toml");
        fs::write(&settings, format!("[databases.{BASE}]\nread_ahead_ms = 0\n"))?;
        let open = Open::new();
        fs::remove_file(settings)?;
        open
    }

    pub fn load_by_hand(&self, data: Data) -> Outcome {
        match &self.server {
            Some((session, _)) => session.load(self.folder(), data),
            None => sqlite::load(self.folder(), data),
        }
    }

    /// Finishes the work that a load leaves for later.
    pub fn settle(&self) -> Outcome {
        self.server.as_ref().map_or(Ok(()), |(session, _)| session.settle())
    }

    pub fn by_hand(&self, work: impl FnOnce(&mut dyn Shop) -> Outcome) -> Outcome {
        match &self.server {
            Some((session, _)) => work(&mut Postgres::new(session)?),
            None => work(&mut Sqlite::new(&sqlite::connect(self.folder())?)?),
        }
    }
}

impl Drop for Site {
    fn drop(&mut self) {
        if let Some((session, schema)) = &self.server
            && let Err(error) = session.run(&format!("ROLLBACK; DROP SCHEMA {schema} CASCADE"))
        {
            eprintln!("benchmark: the schema {schema} is left behind: {error}");
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Sqlite { "SQLite" } else { "PostgreSQL" })
    }
}
