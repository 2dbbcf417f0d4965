//! [`crate::store::sql::order`] in PL/SQL, for the values that plain SQL gives.

use super::{Event, Writer, any_differs};
use crate::store::sql::mapping::{Column, Kind, Order, orders_as_bytes};
use crate::store::sql::order::piece_size;

impl Writer<'_> {
    /// Fills in the pieces for a run of an item's columns, in each order column of that item. A
    /// sub-item that has not changed may have a form, so its piece is kept as it is.
    pub(super) fn order_keys(&self, event: Event, orders: &[&Order], run: &[usize]) -> Vec<String> {
        let (whole, first) = (&orders[0].columns, &self.table.columns[run[0]]);
        let digits = 2 * piece_size(first);
        let start = |at: usize| 1 + (at - whole.start) * digits;
        let mut pieces = Vec::new();
        for (&at, column) in run.iter().map(|at| (at, &self.table.columns[*at])) {
            let Some(piece) = self.piece(column) else {
                let message = format!("plain SQL cannot sort by {}", column.name);
                return vec![format!("RAISE_APPLICATION_ERROR(-20001, '{message}');")];
            };
            let old = format!("SUBSTR(RAWTOHEX(:OLD.{}), {}, {digits})", orders[0].sql, start(at));
            pieces.push(match event == Event::Update && run.len() > 1 {
                true => {
                    format!("CASE WHEN {} THEN {piece}\n    ELSE {old} END", any_differs([column]))
                }
                false => piece,
            });
        }
        let computed = || format!("ot$order := {};", pieces.join("\n  || "));
        let mut body = vec![self.order_of_master(run[0]).unwrap_or_else(computed)];
        body.extend(orders.iter().map(|Order { sql, .. }| match run.len() == whole.len() {
            true => format!(":NEW.{sql} := HEXTORAW(ot$order);"),
            false => format!(
                ":NEW.{sql} := {}.SPLICE(:NEW.{sql}, {}, {}, ot$order);",
                self.rules,
                whole.len() * digits,
                start(run[0]),
            ),
        }));
        body
    }

    /// A sort item that is a search item too takes the bytes of its master's key.
    fn order_of_master(&self, column: usize) -> Option<String> {
        let path = self.table.paths.iter().find(|path| path.search == column)?;
        let ((table, key), search) = (self.mapping.master_of(path), &self.table.columns[column]);
        let forms = key.own_form().zip(search.own_form());
        Some(format!(
            "SELECT RAWTOHEX({}) INTO ot$order FROM {} WHERE {} = :NEW.{}{};",
            table.master.as_ref()?.order.sql,
            table.sql,
            key.sql,
            search.sql,
            forms.map(|(its, ours)| format!(" AND {its} = :NEW.{ours}")).unwrap_or_default(),
        ))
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
            Kind::Long(digits) if column.is_spelt => {
                format!("{rules}.DIGITS_PIECE({value}, {digits})")
            }
            Kind::Long(digits) => format!("{rules}.DIGITS_PIECE(TO_CHAR({value}), {digits})"),
            Kind::Real => format!("{rules}.REAL_PIECE({value})"),
        })
    }
}
