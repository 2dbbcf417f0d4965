//! The SQL engines, by name.

use std::fmt;
use std::str::FromStr;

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
