//! The added order columns: bytes that sort as [`Format::compare`] does.
//!
//! They are not those of [`Format::order_key`], because a trigger must be able to work them out
//! from a value that plain SQL gave. They are part of the stored format.

use super::cell::Cell;
use super::codec::show;
use super::mapping::{Column, Kind, Order, Table, orders_as_bytes};
use crate::value::{Format, ItemType, RealFormat, Value};

/// The last byte of the piece for a real that its SQL value gives exactly.
pub(super) const EXACT_REAL: u8 = b'4';

/// What the column `order.sql` holds for these bytes of the item.
pub(super) fn key<'a>(table: &Table, order: &Order, item: &'a [u8]) -> Cell<'a> {
    let columns = &table.columns[order.columns.clone()];
    let format = table.set.fields[order.field].format;
    if !order.added {
        return show(&columns[0], item).0;
    }
    if is_own_piece(&columns[0]) {
        return Cell::Bytes(item.into());
    }
    let mut key = Vec::new();
    if columns[0].format.count > 1 {
        format.order_key(item, &mut key);
        return Cell::Bytes(key.into());
    }
    for column in columns {
        piece(column, &format.get_sub_item(item, column.sub_item).unwrap_or_default(), &mut key);
    }
    Cell::Bytes(key.into())
}

fn is_own_piece(column: &Column) -> bool {
    matches!(column.kind, Kind::Text | Kind::Bytes) && orders_as_bytes(&column.format)
}

/// The length of a column's part of an order key.
pub(super) fn piece_size(column: &Column) -> usize {
    match column.kind {
        _ if is_own_piece(column) => column.format.size(),
        Kind::Integer => 17,
        Kind::Real => 18,
        Kind::Long(digits) => 1 + digits,
        Kind::Text | Kind::Bytes => 1 + column.format.size(),
    }
}

/// A signed number starts with `n` if it is negative, and with `p` if not.
fn piece(column: &Column, bytes: &[u8], out: &mut Vec<u8>) {
    let sign = |negative: bool| if negative { 'n' } else { 'p' };
    let in_hex = |number: i64| format!("{}{number:016X}", sign(number < 0)).into_bytes();
    match (column.kind, show(column, bytes).0) {
        (Kind::Long(width), cell) => {
            let text = match cell {
                Cell::Integer(number) => number.to_string(),
                digits => String::from_utf8_lossy(digits.as_bytes()).into_owned(),
            };
            let negative = text.starts_with('-');
            let digits = format!("{:0>width$}", text.trim_start_matches('-'));
            out.push(sign(negative) as u8);
            // A negative number's 0 to 9 are written j to a.
            out.extend(digits.bytes().map(|at| if negative { b'j' - (at - b'0') } else { at }));
        }
        (_, Cell::Integer(number)) => out.extend(in_hex(number)),
        (_, Cell::Real(number)) => {
            let size = number.abs().to_bits() as i64;
            out.extend(in_hex(if number < 0.0 { -size } else { size }));
            out.push(EXACT_REAL.wrapping_add_signed(excess(&column.format, bytes, number)));
        }
        _ => {
            out.push(sign(bytes[0] >= 0x80) as u8);
            out.extend(bytes);
        }
    }
}

/// How far a real is above the value shown for it: a NaN is above infinity, and an HP 3000 R4 has
/// two bits more than a binary64.
fn excess(format: &Format, bytes: &[u8], shown: f64) -> i8 {
    if matches!(format.decode(bytes), Ok(Value::Real(number)) if number.is_nan()) {
        return 1;
    }
    if (format.kind, format.real, format.length) != (ItemType::R, RealFormat::Hp3000, 4) {
        return 0;
    }
    let lost = (bytes[7].wrapping_sub((shown.to_bits() << 2) as u8) << 5) as i8 >> 5;
    if shown < 0.0 { -lost } else { lost }
}
