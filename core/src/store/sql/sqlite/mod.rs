//! SQLite: one database to a file.
//!
//! The script and the triggers use only what SQLite 3.35 has built in, so any client can write.

#[cfg(feature = "sqlite")]
mod connection;
#[cfg(feature = "sqlite")]
mod file;
mod spelling;
mod tables;
mod triggers;

pub(super) use self::spelling::Sqlite;
use super::mapping::Mapping;
use crate::schema::Catalog;

#[cfg(feature = "sqlite")]
pub(in crate::store) use file::{create, open};

/// `OTRB`, which tells tools such as `file` whose database this is.
const APPLICATION_ID: u32 = 0x4F54_5242;

/// The statements that fill an empty file, to be run in one transaction.
fn statements(catalog: &Catalog) -> Vec<String> {
    let mapping = Mapping::new(catalog, &Sqlite);
    let triggers = mapping.tables.iter().flat_map(|table| triggers::of(&mapping, table));
    let triggers: Vec<String> = triggers.collect();
    let mut statements = vec![format!("PRAGMA application_id = {APPLICATION_ID}")];
    statements.extend(mapping.tables.iter().flat_map(|table| tables::of_set(&mapping, table)));
    statements.extend(tables::added(catalog, &mapping, triggers.len()));
    statements.extend(triggers);
    statements
}

pub(super) fn script(catalog: &Catalog) -> String {
    format!(
        "-- The OpenTURBO database {} for SQLite. Run this in an empty file.\n\n\
         PRAGMA journal_mode = WAL;\n\nBEGIN;\n\n{};\n\nCOMMIT;\n",
        catalog.name,
        statements(catalog).join(";\n\n"),
    )
}
