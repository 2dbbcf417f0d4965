//! Terms to bytes.

use std::collections::BTreeMap;

use super::error::Fallible;
use super::term::Term;
use crate::value::{ByteOrder, Format};

/// The most bytes that one parameter may have.
const MAX_PARAMETER: usize = 65_536;

#[derive(Clone, Copy)]
pub(super) struct Encoder<'a> {
    pub order: ByteOrder,
    /// The real name of each database that the script created, by the script's name for it.
    pub names: &'a BTreeMap<String, String>,
}

impl Encoder<'_> {
    /// A text with the real name in place of each `{NAME}`.
    pub fn text(&self, text: &str) -> String {
        let names = self.names.iter();
        names.fold(text.into(), |text, (name, real)| text.replace(&format!("{{{name}}}"), real))
    }

    pub fn halfword(&self, number: usize) -> Fallible<[u8; 2]> {
        let number = i16::try_from(number).map_err(|_| format!("{number} does not fit a halfword"));
        Ok(self.order.halfword_bytes(number?))
    }

    /// The bytes exactly as written; a bare number is a halfword.
    pub fn raw(&self, term: &Term) -> Fallible<Vec<u8>> {
        let too_long = || format!("a parameter may have {MAX_PARAMETER} bytes at most");
        Ok(match term {
            Term::Text(text) => self.text(text).into_bytes(),
            Term::Hex(bytes) => bytes.to_vec(),
            Term::Typed(format, value) => self.value(format, value)?,
            Term::Word(_) => {
                let what = "a halfword; write I2:N for a 32-bit number, and text in quotes";
                let number = term.number(what).or_else(|_| term.number(what).map(u16::cast_signed));
                self.order.halfword_bytes(number?).into()
            }
            Term::Times(count, part) => {
                let part = self.raw(part)?;
                if part.len().saturating_mul(*count) > MAX_PARAMETER {
                    return Err(too_long());
                }
                part.repeat(*count)
            }
            Term::Raw(parts) => {
                let mut bytes = Vec::new();
                for part in parts {
                    bytes.extend(self.raw(part)?);
                    if bytes.len() > MAX_PARAMETER {
                        return Err(too_long());
                    }
                }
                bytes
            }
            Term::Group(_) | Term::Pair(..) => return Err(format!("{term} has no meaning here")),
        })
    }

    /// A set or an item: a name gets its `;`, `#3` is a number, and anything else is raw.
    pub fn reference(&self, term: &Term) -> Fallible<Vec<u8>> {
        match term.word() {
            Some(word) if word.starts_with('#') => self.raw(&Term::Word(word[1..].into())),
            Some(word) if term.is_number() => {
                Err(format!("write #{word} for a set or item number"))
            }
            Some(word) => Ok(terminated(&word.to_ascii_uppercase())),
            None => self.raw(term),
        }
    }

    /// A list: names, `@;`, `*;` or `;`; numbers as `#1,#3`; or anything raw.
    pub fn list(&self, term: &Term) -> Fallible<Vec<u8>> {
        let Some(word) = term.word().filter(|word| word.starts_with('#')) else {
            return self.reference(term);
        };
        let numbers = word.trim_end_matches(';').split(',');
        let mut bytes = self.halfword(numbers.clone().count())?.to_vec();
        for number in numbers {
            bytes.extend(self.raw(&Term::Word(number.trim_start_matches('#').into()))?);
        }
        Ok(bytes)
    }

    /// An item's value at its full length, in the caller's byte order.
    pub fn value(&self, format: &Format, term: &Term) -> Fallible<Vec<u8>> {
        let mut bytes = self.stored(format, term)?;
        format.reorder(&mut bytes, self.order);
        Ok(bytes)
    }

    /// An item's value as it is stored.
    fn stored(&self, format: &Format, term: &Term) -> Fallible<Vec<u8>> {
        let bytes = match term {
            Term::Hex(bytes) => bytes.to_vec(),
            Term::Raw(_) | Term::Times(..) | Term::Typed(..) => {
                Encoder { order: ByteOrder::Big, ..*self }.raw(term)?
            }
            Term::Group(values) => {
                let mut bytes = vec![0; format.size()];
                format.blank(&mut bytes);
                for (index, value) in values.iter().enumerate() {
                    let sub_item = self.stored(&format.sub_item(), value)?;
                    format.set_sub_item(&mut bytes, index, &sub_item).map_err(|e| e.to_string())?;
                }
                bytes
            }
            _ if format.count > 1 => return Err(format!("{format} takes its sub-items in [ ]")),
            _ => format.parse(term.plain()?).map_err(|error| error.to_string())?,
        };
        match bytes.len() == format.size() {
            true => Ok(bytes),
            false => Err(format!("{format} takes {} bytes, not {}", format.size(), bytes.len())),
        }
    }
}

/// A word with one `;` after it.
pub(super) fn terminated(word: &str) -> Vec<u8> {
    format!("{};", word.strip_suffix(';').unwrap_or(word)).into_bytes()
}
