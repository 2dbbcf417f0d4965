//! The engines that the mapping can be written for.

use std::collections::HashSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use super::server::{Engine, Layout, ServerSpelling};
use super::spelling::Spelling;
use super::{oracle, postgres, sqlite};
use crate::schema::Catalog;

/// An SQL engine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    #[default]
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// Oracle Database.
    Oracle,
}

impl Dialect {
    /// Every dialect.
    pub const ALL: &[Self] = &[Self::Sqlite, Self::Postgres, Self::Oracle];

    /// How its statements are spelt, for the playground to show them without a driver.
    #[cfg_attr(not(feature = "inspect"), allow(dead_code))]
    pub(super) fn spelling(self, catalog: &Catalog) -> Box<dyn Spelling> {
        match self.server_spelling(catalog) {
            Some(spelling) => spelling,
            None => Box::new(sqlite::Sqlite),
        }
    }

    pub(super) fn server_spelling(self, catalog: &Catalog) -> Option<Box<dyn ServerSpelling>> {
        let layout = Arc::new(Layout::new(&catalog.name, catalog, &HashSet::new()));
        match self {
            Self::Oracle => Some(Box::new(oracle::Oracle::new(&layout, catalog))),
            Self::Postgres => Some(Box::new(postgres::Postgres::new(&layout, catalog))),
            Self::Sqlite => None,
        }
    }

    /// The script that creates an empty database with these notes.
    pub(crate) fn script(self, catalog: &Catalog, notes: &[(String, String)]) -> String {
        match self {
            Self::Sqlite => sqlite::script(catalog, notes),
            Self::Postgres => postgres::script(catalog, notes),
            Self::Oracle => oracle::script(catalog, notes),
        }
    }

    /// Its server, if this build has a driver for one.
    pub(in crate::store) fn engine(self) -> Option<&'static dyn Engine> {
        match self {
            #[cfg(feature = "postgres")]
            Self::Postgres => Some(&postgres::Server),
            #[cfg(feature = "oracle")]
            Self::Oracle => Some(&oracle::OracleEngine),
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Sqlite => "sqlite",
            Self::Postgres => "postgres",
            Self::Oracle => "oracle",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A name that is not that of a [`Dialect`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no dialect called {0:?}; write {known}", known = known_dialects())]
pub struct UnknownDialect(String);

fn known_dialects() -> String {
    Dialect::ALL.iter().map(|dialect| dialect.name()).collect::<Vec<_>>().join(" or ")
}

impl FromStr for Dialect {
    type Err = UnknownDialect;

    /// Takes the displayed name, in any letter case.
    fn from_str(name: &str) -> Result<Self, UnknownDialect> {
        let found = Self::ALL.iter().find(|dialect| dialect.name().eq_ignore_ascii_case(name));
        found.copied().ok_or_else(|| UnknownDialect(name.to_owned()))
    }
}
