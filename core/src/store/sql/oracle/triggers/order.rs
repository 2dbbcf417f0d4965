//! [`crate::store::sql::order`] in PL/SQL, for the values that plain SQL gives.

use super::{Event, Writer, any_differs};
use crate::store::sql::mapping::{Column, Kind, Order, orders_as_bytes};
use crate::store::sql::oracle::types::is_spelt;
use crate::store::sql::order::piece_size;

impl Writer<'_> {
    /// Fills an added order column. A sub-item that has not changed may have a form, so its piece
    /// is kept as it is.
    pub(super) fn order_key(&self, event: Event, order: &Order) -> Vec<String> {
        let (name, mut start) = (&order.sql, 1);
        let mut body = vec!["ot$order := NULL;".to_owned()];
        for column in &self.table.columns[order.columns.clone()] {
            let digits = 2 * piece_size(column);
            let Some(mut piece) = self.piece(column) else {
                let message = format!("plain SQL cannot sort by {}", column.name);
                return vec![format!("RAISE_APPLICATION_ERROR(-20001, '{message}');")];
            };
            if event == Event::Update && order.columns.len() > 1 {
                let old = format!("SUBSTR(RAWTOHEX(:OLD.{name}), {start}, {digits})");
                piece =
                    format!("CASE WHEN {} THEN {piece}\n  ELSE {old} END", any_differs([column]));
            }
            if order.columns.len() == 1 {
                return vec![format!(":NEW.{name} := HEXTORAW({piece});")];
            }
            body.push(format!("ot$order := ot$order || {piece};"));
            start += digits;
        }
        body.push(format!(":NEW.{name} := HEXTORAW(ot$order);"));
        body
    }

    /// The piece for a column's new value, in hex. There is none for signed numbers that have been
    /// folded into one column.
    fn piece(&self, column: &Column) -> Option<String> {
        let (value, format, rules) = (format!(":NEW.{}", column.sql), &column.format, &self.rules);
        Some(match column.kind {
            Kind::Text => {
                format!("{rules}.TEXT_PIECE({value}, {}, '{}')", format.size(), format.charset)
            }
            Kind::Bytes if orders_as_bytes(format) => format!("RAWTOHEX({value})"),
            Kind::Bytes if format.count > 1 => return None,
            Kind::Bytes => format!(
                "CASE WHEN RAWTOHEX({value}) >= '8' THEN '6E' ELSE '70' END || RAWTOHEX({value})"
            ),
            Kind::Integer => format!("{rules}.WHOLE_PIECE({value})"),
            Kind::Long(digits) if is_spelt(column) => {
                format!("{rules}.DIGITS_PIECE({value}, {digits})")
            }
            Kind::Long(digits) => format!("{rules}.DIGITS_PIECE(TO_CHAR({value}), {digits})"),
            Kind::Real => format!("{rules}.REAL_PIECE({value})"),
        })
    }
}
