//! The statements that change rows. Triggers keep the counts and the free records in step.

use super::mapping::{FREED, NOTES, RECORD, SETS, STRIDE, Table, VERSION};
use super::spelling::Spelling;

/// Takes a value for each column.
pub(super) fn insert(spelling: &dyn Spelling, table: &Table, columns: &[&str]) -> String {
    let binds: Vec<String> = (1..=columns.len()).map(|at| spelling.bind(at)).collect();
    let (columns, binds) = (columns.join(", "), binds.join(", "));
    format!("INSERT INTO {} ({columns}, {VERSION}) VALUES ({binds}, 1)", table.sql)
}

/// Takes a value for each column, then the record.
pub(super) fn update(spelling: &dyn Spelling, table: &Table, columns: &[&str]) -> String {
    let settings =
        columns.iter().zip(1..).map(|(name, at)| format!("{name} = {}", spelling.bind(at)));
    format!(
        "UPDATE {} SET {}, {VERSION} = {VERSION} + {STRIDE} WHERE {RECORD} = {}",
        table.sql,
        settings.collect::<Vec<_>>().join(", "),
        spelling.bind(columns.len() + 1),
    )
}

/// Takes the record.
pub(super) fn delete(spelling: &dyn Spelling, table: &Table) -> String {
    format!("DELETE FROM {} WHERE {RECORD} = {}", table.sql, spelling.bind(1))
}

/// Takes the capacity and the set number.
pub(super) fn expand(spelling: &dyn Spelling) -> String {
    let (sets, capacity, set) = (spelling.table(SETS), spelling.bind(1), spelling.bind(2));
    format!("UPDATE {sets} SET CAPACITY = {capacity} WHERE SET_NO = {set}")
}

/// Takes the set number.
pub(super) fn reset_marks(spelling: &dyn Spelling) -> String {
    let (sets, set) = (spelling.table(SETS), spelling.bind(1));
    format!("UPDATE {sets} SET HIGH_WATER = 0, FREED = 0 WHERE SET_NO = {set}")
}

/// Takes the set number.
pub(super) fn forget_freed(spelling: &dyn Spelling) -> String {
    format!("DELETE FROM {} WHERE SET_NO = {}", spelling.table(FREED), spelling.bind(1))
}

/// Takes the name and the text.
pub(super) fn add_note(spelling: &dyn Spelling) -> String {
    let (notes, name, text) = (spelling.table(NOTES), spelling.bind(1), spelling.bind(2));
    format!("INSERT INTO {notes} (NAME, NOTE) VALUES ({name}, {text})")
}

/// Takes the name.
pub(super) fn remove_note(spelling: &dyn Spelling) -> String {
    format!("DELETE FROM {} WHERE NAME = {}", spelling.table(NOTES), spelling.bind(1))
}
