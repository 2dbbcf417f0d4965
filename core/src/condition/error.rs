//! Why a condition was refused.

use super::{MAX_DEPTH, MAX_LENGTH, MAX_OPERANDS, MAX_ORDER_KEYS};
use crate::value::Format;

/// A refused condition, with the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {position} of the condition: {fault}")]
pub(crate) struct ParseError {
    /// Counted from 1.
    pub position: usize,
    pub fault: Fault,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Fault {
    #[error("a condition has at most {MAX_LENGTH} bytes; end it with a zero byte")]
    TooLong,
    #[error("parentheses nest at most {MAX_DEPTH} deep")]
    TooDeep,
    #[error("a condition has at most {MAX_OPERANDS} names and values")]
    TooManyOperands,
    #[error("ORDER BY takes at most {MAX_ORDER_KEYS} items")]
    TooManyOrderKeys,
    #[error("expected {expected}, found {found}")]
    Expected { expected: &'static str, found: String },
    #[error("no value is given for this ?")]
    TooFewValues,
    #[error("more values are given than the condition has ? marks")]
    TooManyValues,
    #[error("this quote is never closed")]
    OpenQuote,
    #[error("a comment is not allowed")]
    Comment,
    #[error("a second statement is not allowed")]
    SecondStatement,
    #[error("a subquery is not allowed")]
    Subquery,
    #[error("a function ({0}) is not allowed")]
    Function(String),
    #[error("arithmetic is not allowed")]
    Arithmetic,
    #[error("an item is never NULL; compare it with 0 or ''")]
    Null,
    #[error("{0} needs DBFIND mode 80 or 89")]
    NeedsFullGrammar(&'static str),
    /// Also for a hidden item, which the parser is never told about.
    #[error("{name} is not an item of {set} that this user class can read")]
    UnknownName { name: String, set: String },
    #[error("{name} has sub-items 1 to {count}")]
    NoSuchSubItem { name: String, count: u8 },
    #[error("{0} is not a number")]
    NotANumber(String),
    #[error("{0} is beyond the range of any item")]
    NumberOutOfRange(String),
    #[error("the item is text, so put {0} in single quotes")]
    NeedsQuotes(String),
    #[error("text cannot be compared with a number")]
    TextWithNumber,
    #[error("one side of a comparison must be an item")]
    NoSubject,
    #[error("{0} has no number format, so it cannot be compared")]
    Opaque(Format),
    #[error("LIKE needs an X or U item")]
    LikeNeedsText,
    #[error("ESCAPE takes one ASCII character, which the pattern puts only before %, _ or itself")]
    Escape,
}

impl Fault {
    pub(super) fn at(self, offset: usize) -> ParseError {
        ParseError { position: offset + 1, fault: self }
    }
}

/// The start of the caller's bytes, safe to print whatever they hold.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let shown = bytes.iter().take(SHOWN).map(|&byte| match byte {
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\x{byte:02X}"),
    });
    shown.chain((bytes.len() > SHOWN).then(|| "...".to_owned())).collect()
}
