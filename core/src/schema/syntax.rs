//! A schema as it was written. A part is `None` where a fault in it has been reported already.

use super::catalog::{ClassLists, SetKind, UserClass};
use super::limits::NAME_LENGTH;
use super::source::Span;
use crate::value::Format;

pub(super) struct Word {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub(super) struct Number {
    pub value: u64,
    pub span: Span,
}

#[derive(Default)]
pub(super) struct SchemaSyntax {
    pub name: Option<Word>,
    pub language: Option<(u16, Span)>,
    pub passwords: Vec<(UserClass, Vec<u8>)>,
    /// Everything that is, or may have been meant as, a password.
    pub secrets: Vec<Span>,
    pub items: Vec<ItemSyntax>,
    pub sets: Vec<SetSyntax>,
    /// Whether text that may have defined an item was skipped.
    pub lost_items: bool,
    /// Whether text that may have defined a set or a path was skipped.
    pub lost_sets: bool,
    /// `END.`, or the end of the text.
    pub end: Span,
}

pub(super) struct ItemSyntax {
    pub name: Word,
    pub format: Option<(Format, Span)>,
    pub classes: ClassLists,
}

pub(super) struct SetSyntax {
    pub name: Word,
    pub kind: Option<SetKind>,
    pub indexed: bool,
    pub classes: ClassLists,
    pub device: Option<String>,
    pub fields: Vec<FieldSyntax>,
    /// Whether `fields` is the whole entry.
    pub entry_is_whole: bool,
    pub capacity: Option<CapacitySyntax>,
}

impl SetSyntax {
    pub fn named(name: Word) -> Self {
        Self {
            name,
            kind: None,
            indexed: false,
            classes: ClassLists::ABSENT,
            device: None,
            fields: Vec::new(),
            entry_is_whole: false,
            capacity: None,
        }
    }
}

pub(super) struct FieldSyntax {
    pub name: Word,
    pub link: Option<Link>,
}

/// What stands in brackets after a field.
pub(super) enum Link {
    PathCount(Number),
    Path { primary: Option<Span>, master: Word, sort: Option<Word> },
}

pub(super) struct CapacitySyntax {
    pub maximum: Number,
    pub factor: Option<Number>,
    pub initial: Option<Number>,
    pub increment: Option<Number>,
    pub is_percent: bool,
}

/// Why `name` cannot name an item or a set.
pub(super) fn name_fault(name: &str) -> Option<String> {
    let is_legal = |c: &char| c.is_ascii_uppercase() || "0123456789+-*/?'#%&@_".contains(*c);
    if !name.starts_with(|c: char| c.is_ascii_uppercase()) {
        Some("start the name with a letter from A to Z".to_owned())
    } else if let Some(illegal) = name.chars().find(|c| !is_legal(c)) {
        Some(format!("remove the {illegal}: a name holds letters, digits and + - * / ? ' # % & @"))
    } else if name.len() > NAME_LENGTH {
        Some(format!("the name has {} characters; shorten it to {NAME_LENGTH}", name.len()))
    } else {
        None
    }
}

/// Whether `name` is spelled as a database's name may be.
pub(super) fn is_database_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_uppercase())
        && name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit() || c == '_')
}

/// Whether `name` is a device class or a device's number.
pub(super) fn is_device(name: &str) -> bool {
    (1..=super::limits::DEVICE_LENGTH).contains(&name.len())
        && name.chars().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit())
}
