//! Values and records as JSON. Numbers travel as text, so that none loses a digit.

use openturbo_core::everyday::Record;
use openturbo_core::value::{Format, Value};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::answer::{Fallible, Fault};

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Tagged {
    Integer(String),
    /// A whole number from an item that can hold more digits than a JavaScript number.
    Long(String),
    Real(String),
    Text(String),
    Bytes(Vec<u8>),
    List(Vec<Tagged>),
}

impl Tagged {
    pub fn into_value(self) -> Fallible<Value> {
        let bad = |text: &str| {
            Fault::new("BadValue", format!("{text} is not a number that an item can hold"))
        };
        Ok(match self {
            Self::Integer(digits) | Self::Long(digits) => {
                Value::Integer(digits.parse().map_err(|_| bad(&digits))?)
            }
            Self::Real(text) => Value::Real(text.parse().map_err(|_| bad(&text))?),
            Self::Text(text) => Value::Text(text),
            Self::Bytes(bytes) => Value::Bytes(bytes),
            Self::List(values) => {
                Value::List(values.into_iter().map(Self::into_value).collect::<Fallible<_>>()?)
            }
        })
    }

    /// The format decides between number and bigint, so an item has one type.
    pub fn of(value: Value, format: &Format) -> Self {
        match value {
            Value::Text(text) => Self::Text(text),
            Value::Bytes(bytes) => Self::Bytes(bytes),
            Value::List(all) => {
                Self::List(all.into_iter().map(|one| Self::of(one, format)).collect())
            }
            Value::Integer(_) if format.is_long_integer() => Self::Long(value.to_string()),
            Value::Integer(_) => Self::Integer(value.to_string()),
            _ => Self::Real(value.to_string()),
        }
    }
}

/// JSON from `js/values.ts`. It fails on text that is not Unicode.
pub fn parse<T: DeserializeOwned>(text: &str) -> Fallible<T> {
    serde_json::from_str(text)
        .map_err(|error| Fault::new("BadValue", format!("a value is not well formed: {error}")))
}

/// A list of values.
pub fn values(text: &str) -> Fallible<Vec<Value>> {
    parse::<Vec<Tagged>>(text)?.into_iter().map(Tagged::into_value).collect()
}

/// A list of values, each with the name of its item.
pub fn named(names: Vec<String>, text: &str) -> Fallible<Vec<(String, Value)>> {
    Ok(names.into_iter().zip(values(text)?).collect())
}

/// A list of one value.
pub fn one(text: &str) -> Fallible<Value> {
    values(text)?.pop().ok_or_else(|| Fault::new("BadValue", "a value is missing"))
}

#[derive(Serialize)]
pub struct RecordJson {
    number: u32,
    entry: Vec<u8>,
    /// Each item's name, and its value or the failure to read it.
    items: Vec<(String, Fallible<Tagged>)>,
}

impl From<Record> for RecordJson {
    fn from(record: Record) -> Self {
        let items = record.values().zip(record.plan().columns()).map(|((name, value), column)| {
            (name.into(), value.map(|value| Tagged::of(value, &column.format)).map_err(Fault::from))
        });
        Self { number: record.number(), entry: record.entry().into(), items: items.collect() }
    }
}
