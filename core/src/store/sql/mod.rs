//! The relational mapping that every SQL engine shares.

#![allow(dead_code, reason = "until the SQLite store lands")]

mod names;
mod reserved;

pub(crate) use names::column_names;
