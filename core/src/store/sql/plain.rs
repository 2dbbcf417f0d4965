//! What the scripts and triggers of every engine have in common.

use super::mapping::{Column, FORMS, HOME, RECORD, SYNONYMS, TURN, Table, VERSION, digits};
use crate::schema::Catalog;
use crate::value::{Charset, Format, ItemType, RealFormat};

/// The turn with which a detail's trigger marks the row that it adds to an automatic master.
pub(super) const FROM_DETAIL: i64 = -1;

/// The gap left at either end of a sorted chain.
pub(super) const SORTED_STEP: i64 = 1 << 28;

/// The least and the greatest value of a whole number of up to 64 bits.
pub(super) fn integer_range(format: &Format) -> (i128, i128) {
    let bits = format.size() * 8;
    match format.kind {
        ItemType::K => (0, (1 << bits) - 1),
        ItemType::I | ItemType::J => (-1 << (bits - 1), (1 << (bits - 1)) - 1),
        _ => {
            let most = 10_i128.pow(digits(format) as u32) - 1;
            (-most, most)
        }
    }
}

/// The significant bits of a real, and its least and greatest size, unless it is a binary64.
pub(super) fn narrow(format: &Format) -> Option<(u32, &'static str, &'static str)> {
    match (format.kind, format.real, format.length) {
        (ItemType::R, RealFormat::Hp3000, length) => {
            Some((u32::from(length) * 16 - 9, "8.64e-78", "1.157e77"))
        }
        (_, _, 2) => Some((24, "1.1755e-38", "3.4028235e38")),
        _ => None,
    }
}

/// The characters beyond ASCII of a set that has one byte for each, with their bytes.
pub(super) fn high_characters(charset: Charset) -> impl Iterator<Item = (char, u8)> {
    (0x80..=0xFF)
        .filter_map(move |byte| Some((charset.decode(&[byte]).ok()?.chars().next()?, byte)))
}

/// A key's columns, as a list.
pub(super) fn key_columns(key: &Column) -> String {
    key.own_form().map_or_else(|| key.sql.clone(), |form| format!("{}, {form}", key.sql))
}

/// The columns that only we may set.
pub(super) fn added_columns(table: &Table) -> Vec<&str> {
    let mut columns = vec![RECORD, FORMS, VERSION];
    columns.extend(table.columns.iter().filter_map(Column::own_form));
    columns.extend(table.orders().filter(|order| order.added).map(|order| order.sql.as_str()));
    for path in &table.paths {
        columns.push(&path.label);
        columns.extend(path.sort.as_ref().map(|sort| sort.tail.as_str()));
    }
    if table.master.is_some() {
        columns.extend([SYNONYMS, HOME, TURN]);
    }
    columns
}

/// The values of each row of the stored list of names. `name` is what the table is called.
pub(super) fn listed_names(
    catalog: &Catalog,
    table: &Table,
    name: &str,
    null: &str,
) -> Vec<String> {
    let row = |column: &Column| {
        let item = catalog.item(table.set.fields[column.field].item);
        let sub_item = match column.format == item.format {
            true => null.into(),
            false => (column.sub_item + 1).to_string(),
        };
        let (set, item) = (quoted(&table.set.name), quoted(&item.name));
        format!("{set}, {item}, {sub_item}, '{}', '{name}', '{}'", column.format, column.name)
    };
    table.columns.iter().map(row).collect()
}

/// Text as a literal.
pub(super) fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}
