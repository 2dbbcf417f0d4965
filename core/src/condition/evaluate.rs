//! What a condition means.

use std::borrow::Cow;
use std::cmp::Ordering;

use super::{Column, Literal, Selection, Subject, Test};
use crate::schema::Set;
use crate::value::{Format, Integer, ItemType, Value};

impl Selection {
    /// Whether the condition picks an entry of the set that it was parsed for.
    pub(crate) fn matches(&self, set: &Set, record: u32, entry: &[u8]) -> bool {
        self.filter.as_ref().is_none_or(|test| Row { set, record, entry }.passes(test))
    }

    /// Bytes whose plain order is the order of the matches. No two records have the same.
    pub(crate) fn sort_key(&self, set: &Set, record: u32, entry: &[u8]) -> Vec<u8> {
        let row = Row { set, record, entry };
        let mut key = Vec::new();
        for term in &self.order {
            let start = key.len();
            term.subject.format(set).order_key(&row.bytes(term.subject), &mut key);
            if term.descending {
                key[start..].iter_mut().for_each(|byte| *byte = !*byte);
            }
        }
        key.extend(record.to_be_bytes());
        key
    }
}

impl Subject {
    /// The format of the one sub-item. The record number reads as a K2.
    pub(crate) fn format(self, set: &Set) -> Format {
        match self {
            Self::RecordNumber => Format::new(1, ItemType::K, 2),
            Self::Column(column) => set.fields[column.field].format.sub_item(),
        }
    }
}

struct Row<'a> {
    set: &'a Set,
    record: u32,
    entry: &'a [u8],
}

/// One side of a comparison.
enum Side<'a> {
    Integer(Cow<'a, Integer>),
    Real(f64),
    Text(Cow<'a, [u8]>),
}

impl Row<'_> {
    fn passes(&self, test: &Test) -> bool {
        match test {
            Test::And(tests) => tests.iter().all(|test| self.passes(test)),
            Test::Or(tests) => tests.iter().any(|test| self.passes(test)),
            Test::Not(test) => !self.passes(test),
            Test::Compare { subject, operator, literal } => {
                operator.holds(self.side(*subject).compare(&literal.into()))
            }
            Test::CompareSubjects { left, operator, right } => {
                operator.holds(self.side(*left).compare(&self.side(*right)))
            }
            Test::Like { column, pattern } => {
                pattern.matches(&self.bytes(Subject::Column(*column)))
            }
            Test::In { subject, literals } => {
                let side = self.side(*subject);
                literals.iter().any(|literal| side.compare(&literal.into()).is_eq())
            }
            Test::Between { subject, low, high } => {
                let side = self.side(*subject);
                side.compare(&low.into()).is_ge() && side.compare(&high.into()).is_le()
            }
        }
    }

    fn bytes(&self, subject: Subject) -> Cow<'_, [u8]> {
        let Subject::Column(Column { field, sub_item }) = subject else {
            return self.record.to_be_bytes().to_vec().into();
        };
        let field = &self.set.fields[field];
        let item = self.entry.get(field.range()).unwrap_or_default();
        field.format.get_sub_item(item, sub_item).unwrap_or_default()
    }

    fn side(&self, subject: Subject) -> Side<'_> {
        let (format, bytes) = (subject.format(self.set), self.bytes(subject));
        if format.kind.is_text() {
            return Side::Text(bytes);
        }
        match format.decode(&bytes) {
            Ok(Value::Real(number)) => Side::Real(number),
            Ok(Value::Integer(number)) => Side::Integer(Cow::Owned(number)),
            // A malformed decimal counts as 0, as it does in lock ranges and indexes.
            _ => Side::Integer(Cow::Owned(0.into())),
        }
    }
}

impl<'a> From<&'a Literal> for Side<'a> {
    fn from(literal: &'a Literal) -> Self {
        match literal {
            Literal::Integer(number) => Self::Integer(Cow::Borrowed(number)),
            Literal::Real(number) => Self::Real(*number),
            Literal::Text(bytes) => Self::Text(bytes.into()),
        }
    }
}

impl Side<'_> {
    fn compare(&self, other: &Side<'_>) -> Ordering {
        match (self, other) {
            (Side::Integer(a), Side::Integer(b)) => a.cmp(b),
            (Side::Text(a), Side::Text(b)) => {
                let length = a.len().max(b.len());
                padded(a, length).cmp(padded(b, length))
            }
            _ => {
                let (a, b) = (self.to_real(), other.to_real());
                a.partial_cmp(&b).unwrap_or_else(|| a.is_nan().cmp(&b.is_nan()))
            }
        }
    }

    fn to_real(&self) -> f64 {
        match self {
            Self::Real(number) => *number,
            Self::Integer(number) => number.to_f64(),
            // The parser never sets text against a number.
            Self::Text(_) => f64::NAN,
        }
    }
}

fn padded(text: &[u8], length: usize) -> impl Iterator<Item = u8> {
    text.iter().copied().chain(std::iter::repeat(b' ')).take(length)
}
