//! Store URLs, and the way from one to a store.

mod server;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

pub(crate) use self::server::ServerUrl;
use super::sql::server::{Engine, ServerVenue};
use super::sql::{self, Dialect, oracle, postgres};
use super::{Store, StoreError, StoreErrorKind, StoreResult, memory};
use crate::schema::Catalog;

/// A browser can reach no server. Saying so keeps their code out of the WebAssembly package.
const HAS_HOST: bool = cfg!(feature = "host");

/// Where a database is kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum StoreUrl {
    /// `memory:`, or `memory:LABEL` for a store apart from the others in the process.
    Memory(String),
    /// `sqlite:PATH`: a file that holds one database, or a folder with a `NAME.db` for each.
    Sqlite(PathBuf),
    /// `postgres://USER@HOST:PORT/DATABASE`: a schema that holds any number of databases.
    Server(ServerUrl),
}

/// Where the opens of one database keep their locks.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Venue {
    /// In this process, under a number that no other database ever has.
    Process(u64),
    /// Beside this database file, whose path is canonical.
    #[cfg_attr(not(feature = "sqlite"), allow(dead_code))]
    File(PathBuf),
    /// In the server that holds the database.
    Server(Box<ServerVenue>),
}

/// How to connect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Connect {
    /// Whether every commit must survive a power loss.
    pub always_sync: bool,
    /// How long to wait for a plain SQL writer.
    pub busy_limit: Duration,
}

impl StoreUrl {
    /// Reads a URL. A relative path starts from `folder`.
    pub fn parse(text: &str, folder: &Path) -> StoreResult<Self> {
        // Only the scheme is ever quoted back: the rest may hold a password.
        let bad = |problem: String| {
            let message = format!(
                "{problem}; write memory:, sqlite:PATH, oracle://USER@HOST:PORT/SERVICE or \
 postgres://USER@HOST:PORT/NAME"
            );
            StoreError::new(StoreErrorKind::BadUrl, message)
        };
        let scheme_of =
            |(scheme, _): &(&str, &str)| scheme.bytes().all(|b| b.is_ascii_alphabetic());
        let Some((scheme, rest)) = text.split_once(':').filter(scheme_of) else {
            return Err(bad("the store URL has no scheme".into()));
        };
        match scheme.to_ascii_lowercase().as_str() {
            "memory" => Ok(Self::Memory(rest.into())),
            "sqlite" if rest.is_empty() => Err(bad("the store URL has no path".into())),
            "sqlite" => Ok(Self::Sqlite(folder.join(rest.strip_prefix("//").unwrap_or(rest)))),
            "oracle" | "postgres" | "postgresql" if !HAS_HOST => Err(Self::not_built(scheme)),
            "oracle" => {
                ServerUrl::parse(Dialect::Oracle, oracle::OPTIONS, rest, folder).map(Self::Server)
            }
            "postgres" | "postgresql" => {
                ServerUrl::parse(Dialect::Postgres, postgres::OPTIONS, rest, folder)
                    .map(Self::Server)
            }
            _ => Err(bad(format!("there is no store called {scheme}"))),
        }
    }

    /// Makes the database `name`, empty, with these notes. A failure leaves nothing behind.
    pub fn create(
        &self,
        name: &str,
        catalog: &Arc<Catalog>,
        notes: &[(String, String)],
    ) -> StoreResult<()> {
        match self {
            Self::Memory(label) => memory::create(label, name, catalog, notes),
            Self::Server(_) if !HAS_HOST => Err(Self::not_built("server")),
            Self::Server(url) => sql::server::create(Self::engine(url)?, url, name, catalog, notes),
            #[cfg(feature = "sqlite")]
            Self::Sqlite(path) => super::sql::sqlite::create(path, name, catalog, notes),
            #[cfg(not(feature = "sqlite"))]
            Self::Sqlite(_) => Err(Self::not_built("SQLite")),
        }
    }

    /// Connects to the database `name`.
    pub fn open(&self, name: &str, connect: Connect) -> StoreResult<Box<dyn Store>> {
        match self {
            Self::Memory(label) => memory::open(label, name),
            Self::Server(_) if !HAS_HOST => Err(Self::not_built("server")),
            Self::Server(url) => sql::server::open(Self::engine(url)?, url, name, connect),
            #[cfg(feature = "sqlite")]
            Self::Sqlite(path) => super::sql::sqlite::open(path, name, connect),
            #[cfg(not(feature = "sqlite"))]
            Self::Sqlite(_) => Err(Self::not_built("SQLite")),
        }
    }

    fn engine(url: &ServerUrl) -> StoreResult<&'static dyn Engine> {
        url.dialect.engine().ok_or_else(|| Self::not_built(&url.dialect.to_string()))
    }

    fn not_built(engine: &str) -> StoreError {
        StoreError::new(StoreErrorKind::BadUrl, format!("this build has no {engine} store"))
    }
}

/// The parts of a store's address, for DBINFO. None of them is a credential.
#[derive(Default)]
pub(crate) struct Description {
    /// 1 for memory, 2 for SQLite, 3 for Oracle, 4 for PostgreSQL.
    pub engine_code: u8,
    pub database: String,
    pub host: String,
    pub service: String,
    pub logon: String,
}

impl StoreUrl {
    /// Describes where the database `name` is.
    pub fn describe(&self, name: &str) -> Description {
        let (engine_code, database) = match self {
            Self::Memory(_) => (1, name.into()),
            Self::Sqlite(path) => (2, path.display().to_string()),
            Self::Server(url) => {
                return Description {
                    engine_code: if url.dialect == Dialect::Postgres { 4 } else { 3 },
                    database: name.into(),
                    host: url.host.clone(),
                    service: url.service.clone(),
                    logon: url.user.clone(),
                };
            }
        };
        Description { engine_code, database, ..Description::default() }
    }
}

impl fmt::Display for StoreUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory(label) => write!(f, "memory:{label}"),
            Self::Sqlite(path) => write!(f, "sqlite:{}", path.display()),
            Self::Server(url) => url.fmt(f),
        }
    }
}
