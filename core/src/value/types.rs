//! What an item's bytes mean, apart from how they are stored.

use std::fmt;

use super::Integer;

/// The value of an item.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// An I, J, K, P or Z item.
    Integer(Integer),
    /// An R or E item.
    Real(f64),
    /// An X or U item, without its trailing blanks.
    Text(String),
    /// Stored bytes. A real of a length that has no number format decodes to this, and any item
    /// takes bytes of exactly its length.
    Bytes(Vec<u8>),
    /// A compound item: one value for each sub-item.
    List(Vec<Value>),
}

impl Value {
    /// The kind of value, for messages.
    pub(super) fn kind_name(&self) -> &'static str {
        match self {
            Self::Integer(_) => "a whole number",
            Self::Real(_) => "a real number",
            Self::Text(_) => "text",
            Self::Bytes(_) => "bytes",
            Self::List(_) => "a list",
        }
    }
}

macro_rules! value_from {
    ($variant:ident: $($source:ty),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}
value_from!(Integer: Integer, i8, i16, i32, i64, i128, u8, u16, u32, u64);
value_from!(Real: f32, f64);
value_from!(Text: &str, String);
value_from!(Bytes: &[u8], Vec<u8>);
value_from!(List: Vec<Value>);

impl fmt::Display for Value {
    /// Numbers and text as they are, bytes as `x'00FF'`, and a list as `[1, 2]` with text quoted.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            // Debug turns to an exponent where Display would write hundreds of zeros.
            Self::Real(number) => fmt::Debug::fmt(number, f),
            Self::Text(text) => f.pad(text),
            Self::Bytes(bytes) => f.pad(&format!("x'{}'", hex(bytes))),
            Self::List(values) => {
                let shown = values.iter().map(|value| match value {
                    Self::Text(text) => format!("{text:?}"),
                    other => other.to_string(),
                });
                f.pad(&format!("[{}]", shown.collect::<Vec<_>>().join(", ")))
            }
        }
    }
}

/// Two upper-case digits for each byte.
pub(super) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02X}")).collect()
}
