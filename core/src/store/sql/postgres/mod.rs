//! PostgreSQL 14 or later: any number of databases to a schema.

#![allow(dead_code)]

#[cfg(feature = "postgres")]
mod driver;
mod spelling;

pub(super) use spelling::Postgres;

/// The options of a URL, apart from those for the password.
pub(in crate::store) const OPTIONS: &[&str] =
    &["connect_timeout", "schema", "sslcert", "sslkey", "sslmode", "sslrootcert"];
