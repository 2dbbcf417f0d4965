//! The order of values, for lock ranges, indexed searches and conditions.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::codec::Family;
use super::decimal::Decimal;
use super::{Format, ItemType};

impl Format {
    /// Orders two items by value. Any bytes have a place, and different bytes may be equal.
    ///
    /// Text goes byte by byte and numbers by size, so packed `123C` equals `123F` and minus zero
    /// equals zero. A malformed decimal counts as 0. All NaNs are equal, and above infinity. A
    /// real without a number format goes byte by byte, and a compound item sub-item by sub-item.
    /// Bytes of the wrong length are first cut, or padded: text with blanks, others with zeros.
    pub fn compare(&self, a: &[u8], b: &[u8]) -> Ordering {
        if self.size() == 0 {
            return Ordering::Equal;
        }
        let (a, b) = (self.fitted(a), self.fitted(b));
        if self.orders_as_bytes() {
            return a.cmp(&b);
        }
        let format = self.sub_item();
        let pairs = self.sub_items(&a).zip(self.sub_items(&b));
        let mut orders = pairs.map(|(a, b)| format.compare_numbers(&a, &b));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }

    /// Appends bytes whose plain order is that of [`Format::compare`]. Their length depends only
    /// on the format, so keys can be joined.
    pub(crate) fn order_key(&self, bytes: &[u8], out: &mut Vec<u8>) {
        if self.size() == 0 {
            return;
        }
        let bytes = self.fitted(bytes);
        if self.orders_as_bytes() {
            return out.extend_from_slice(&bytes);
        }
        let format = self.sub_item();
        self.sub_items(&bytes).for_each(|sub_item| format.number_key(&sub_item, out));
    }

    fn orders_as_bytes(&self) -> bool {
        self.kind == ItemType::K || matches!(self.family(), Family::Text | Family::Opaque)
    }

    fn compare_numbers(&self, a: &[u8], b: &[u8]) -> Ordering {
        match self.family() {
            Family::Real(layout) => layout.rank(a).cmp(&layout.rank(b)),
            Family::Decimal => {
                let (a, b) = (self.decimal_or_zero(a), self.decimal_or_zero(b));
                match (a.is_negative(), b.is_negative()) {
                    (false, false) => a.digits().cmp(b.digits()),
                    (true, true) => b.digits().cmp(a.digits()),
                    (a_negative, b_negative) => b_negative.cmp(&a_negative),
                }
            }
            _ => (a[0] ^ 0x80, &a[1..]).cmp(&(b[0] ^ 0x80, &b[1..])),
        }
    }

    fn number_key(&self, bytes: &[u8], out: &mut Vec<u8>) {
        match self.family() {
            Family::Real(layout) => out.extend(&layout.rank(bytes).to_be_bytes()[..bytes.len()]),
            Family::Decimal => {
                let decimal = self.decimal_or_zero(bytes);
                let negative = decimal.is_negative();
                out.push(u8::from(!negative));
                out.extend(decimal.digits().chunks(2).map(|pair| {
                    let packed = pair.iter().fold(0, |packed, digit| packed << 4 | digit);
                    if negative { !packed } else { packed }
                }));
            }
            _ => {
                out.push(bytes[0] ^ 0x80);
                out.extend(&bytes[1..]);
            }
        }
    }

    fn decimal_or_zero(&self, bytes: &[u8]) -> Decimal {
        Decimal::read(self, bytes).unwrap_or_else(|_| Decimal::zero(self))
    }

    fn fitted<'a>(&self, bytes: &'a [u8]) -> Cow<'a, [u8]> {
        bytes.get(..self.size()).map(Cow::from).unwrap_or_else(|| {
            let mut padded = bytes.to_vec();
            padded.resize(self.size(), if self.kind.is_text() { b' ' } else { 0 });
            padded.into()
        })
    }
}
