//! The store that PostgreSQL and Oracle share. `docs/postgresql.md` describes it from the outside.
//!
//! An engine adds an [`Engine`], with a [`ServerSpelling`] and a [`Connection`].

#![allow(dead_code, unused_imports)]

mod connection;
mod engine;
pub(crate) mod layout;
mod venue;

pub(crate) use connection::{Action, Connection, EachOfBatch, Statement};
pub(crate) use engine::{Engine, Listing, ServerSpelling};
pub(crate) use layout::Layout;
pub(crate) use venue::ServerVenue;

pub(crate) use super::driver::{Cell, Row};
use super::spelling::Spelling;
use crate::schema::SetNumber;

/// How many statements a connection keeps prepared.
pub(crate) const MOST_PREPARED: usize = 1000;

/// [`Spelling::chain_count`] on any server.
pub(crate) fn chain_count(
    spelling: &dyn Spelling,
    master: SetNumber,
    detail: SetNumber,
    path: usize,
    key: &str,
    form: Option<&str>,
) -> String {
    format!(
        "(SELECT SUM(ENTRIES) FROM {} WHERE SEARCH_VALUE = {key} AND FORM = {} \
         AND SET_NO = {detail} AND PATH_NO = {})",
        spelling.table(&layout::chains_table(master)),
        form.unwrap_or("'='"),
        path + 1,
    )
}
