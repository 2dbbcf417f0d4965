//! The table that DBSCHEMA prints for a schema without errors.

use std::fmt;

use serde::Serialize;

use super::catalog::{Catalog, Set, SetKind};
use super::layout;

/// The sizes of a database's sets. It displays in DBSCHEMA's layout.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The database's name.
    pub database: String,
    /// One row for each set, in number order.
    pub sets: Vec<SummaryRow>,
    /// The items that no set holds.
    pub unreferenced_items: Vec<String>,
    /// The number of items.
    pub item_count: usize,
    /// The longest block, in halfwords.
    pub buffer_length: usize,
    /// The disc space of all sets on an HP 3000.
    pub total_sectors: u64,
}

/// One set in a [`Summary`]. Lengths are in halfwords.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SummaryRow {
    /// The set's name.
    pub name: String,
    /// Manual master, automatic master or detail.
    pub kind: SetKind,
    /// Whether a master has a B-tree index.
    pub indexed: bool,
    /// The number of fields.
    pub field_count: usize,
    /// A master's path count, or the number of a detail's search items.
    pub path_count: usize,
    /// The length of an entry.
    pub entry_length: usize,
    /// The length of an entry with its chain heads or pointers.
    pub media_record: usize,
    /// The most entries that the set may hold.
    pub maximum_capacity: u32,
    /// The capacity at creation.
    pub initial_capacity: u32,
    /// The entries that one expansion adds; 0 if the set does not expand.
    pub increment: u32,
    /// Records in a block.
    pub blocking_factor: u8,
    /// The length of a block.
    pub block_length: usize,
    /// The disc space at creation on an HP 3000, in sectors of 256 bytes.
    pub sectors: u64,
}

impl SummaryRow {
    fn of(set: &Set) -> Self {
        let media_record = set.media_record();
        Self {
            name: set.name.clone(),
            kind: set.kind,
            indexed: set.indexed,
            field_count: set.fields.len(),
            path_count: set.path_count(),
            entry_length: set.entry_size() / 2,
            media_record,
            maximum_capacity: set.capacity.maximum,
            initial_capacity: set.capacity.initial,
            increment: set.capacity.increment,
            blocking_factor: set.blocking_factor,
            block_length: layout::block(media_record, set.blocking_factor),
            sectors: layout::sectors(media_record, set.blocking_factor, set.capacity.initial),
        }
    }
}

impl Catalog {
    /// The table that DBSCHEMA prints.
    pub fn summary(&self) -> Summary {
        let sets: Vec<SummaryRow> = self.sets.iter().map(SummaryRow::of).collect();
        let is_unused = |number| self.sets.iter().all(|set| set.position_of(number).is_none());
        let unreferenced = self.items.iter().filter(|item| is_unused(item.number));
        Summary {
            database: self.name.clone(),
            unreferenced_items: unreferenced.map(|item| item.name.clone()).collect(),
            item_count: self.items.len(),
            buffer_length: sets.iter().map(|row| row.block_length).max().unwrap_or(0),
            total_sectors: sets.iter().map(|row| row.sectors).sum(),
            sets,
        }
    }
}

impl Summary {
    /// The lines that DBSCHEMA prints even under `$CONTROL NOTABLE`.
    pub fn closing_lines(&self) -> String {
        format!(
            "NUMBER OF ERROR MESSAGES: 0\nITEM NAME COUNT: {}      DATA SET COUNT: {}\n\
             BUFFER LENGTH: {}",
            self.item_count,
            self.sets.len(),
            self.buffer_length
        )
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, names) in self.unreferenced_items.chunks(3).enumerate() {
            let heading = if index == 0 { "UNREFERENCED ITEMS:" } else { "" };
            writeln!(f, "{heading:<20}{}", names.join(", "))?;
        }
        if !self.unreferenced_items.is_empty() {
            writeln!(f)?;
        }
        writeln!(
            f,
            "DATA SET         TYPE FLD  PT  ENTR   MED     MAXIMUM  BLK   BLK        DISC"
        )?;
        writeln!(
            f,
            "  NAME                CNT  CT  LGTH   REC    CAPACITY  FAC  LGTH       SPACE"
        )?;
        writeln!(f)?;
        self.sets.iter().try_for_each(|row| write_row(f, row))?;
        writeln!(f, "\n{:>76}\n", format!("TOTAL DISC SECTORS: {}", self.total_sectors))?;
        f.write_str(&self.closing_lines())
    }
}

fn write_row(f: &mut fmt::Formatter<'_>, row: &SummaryRow) -> fmt::Result {
    let letter = match row.kind {
        SetKind::Manual => 'M',
        SetKind::Automatic => 'A',
        SetKind::Detail => 'D',
    };
    writeln!(
        f,
        "{:<16}  {letter}{} {:>4}{:>4}{:>6}{:>6}{:>12}{:>5}{:>6}{:>12}",
        row.name,
        if row.indexed { 'i' } else { ' ' },
        row.field_count,
        row.path_count,
        row.entry_length,
        row.media_record,
        row.maximum_capacity,
        row.blocking_factor,
        row.block_length,
        row.sectors
    )?;
    if row.increment > 0 {
        let SummaryRow { initial_capacity, increment, .. } = row;
        writeln!(f, "  INITIAL CAPACITY: {initial_capacity}   INCREMENT ENTRIES: {increment}")?;
    }
    Ok(())
}
