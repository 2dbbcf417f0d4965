//! CSV, as people and programs save it.

mod cells;
mod layout;
mod read;
mod write;

pub(super) use layout::Layout;
pub(super) use read::CsvReader;
pub(super) use write::CsvSpeller;
