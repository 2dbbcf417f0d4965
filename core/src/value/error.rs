//! Why bytes have no value, or a value has no bytes.

use std::fmt;

use super::{Charset, Format};

/// A failed conversion. The message names the cause; the caller adds the item's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message shows what its fields hold")]
pub enum ValueError {
    /// The bytes are not as long as the item.
    #[error("{format} takes {} bytes, not {found}", format.size())]
    Length { format: Format, found: usize },
    /// The bytes of a P or Z item are not a number.
    #[error("the bytes {bytes} are not a {format} number: {fault}")]
    Malformed { format: Format, bytes: String, fault: String },
    /// A byte is not text in the character set. `position` counts from 1.
    #[error("byte {position} is hex {byte:02X}, which is not {charset} text")]
    NotText { charset: Charset, byte: u8, position: usize },
    /// The character set lacks a character.
    #[error("{charset} has no character {character:?} (U+{:04X})", u32::from(*character))]
    NoSuchCharacter { charset: Charset, character: char },
    /// The text is longer than the item.
    #[error("the text takes {found} bytes, but {format} holds {}", format.size())]
    TooLong { format: Format, found: usize },
    /// The number is beyond the item's range.
    #[error("{value} does not fit {format}, which holds {range}")]
    OutOfRange { format: Format, value: String, range: String },
    /// The number would lose digits.
    #[error("{value} cannot be kept exactly in {format}")]
    Inexact { format: Format, value: String },
    /// The value is of another kind than the item takes.
    #[error("{format} takes {expected}, not {found}")]
    WrongType { format: Format, expected: &'static str, found: &'static str },
    /// The text does not spell what was asked for.
    #[error("{text:?} is not {expected}")]
    Syntax { text: String, expected: &'static str },
    /// The item has fewer sub-items. `number` counts from 1.
    #[error("{format} has no sub-item {number}; its last is {}", format.count)]
    NoSuchSubItem { format: Format, number: usize },
    /// One sub-item of a compound item failed. `number` counts from 1.
    #[error("sub-item {number}: {cause}")]
    SubItem { number: usize, cause: Box<ValueError> },
}

impl ValueError {
    pub(super) fn syntax(text: &str, expected: &'static str) -> Self {
        Self::Syntax { text: excerpt(text), expected }
    }

    pub(super) fn out_of_range(format: &Format, value: impl fmt::Display, range: String) -> Self {
        Self::OutOfRange { format: *format, value: excerpt(value), range }
    }

    pub(super) fn inexact(format: &Format, value: impl fmt::Display) -> Self {
        Self::Inexact { format: *format, value: excerpt(value) }
    }

    pub(super) fn in_sub_item(self, index: usize) -> Self {
        Self::SubItem { number: index + 1, cause: Box::new(self) }
    }
}

/// The start of a value, short enough to quote in a message.
pub(super) fn excerpt(value: impl fmt::Display) -> String {
    const CHARACTERS: usize = 60;
    let text = value.to_string();
    match text.char_indices().nth(CHARACTERS) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text,
    }
}
