//! The patterns of `LIKE`.

use super::error::Fault;
use crate::value::{Charset, trim_blanks};

/// A pattern, matched against text without its trailing blanks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Pattern {
    pieces: Vec<Piece>,
    charset: Charset,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Piece {
    Byte(u8),
    /// `_`
    AnyCharacter,
    /// `%`
    AnyRun,
}

impl Pattern {
    pub(super) fn new(text: &[u8], escape: Option<u8>, charset: Charset) -> Result<Self, Fault> {
        let mut pieces = Vec::new();
        let mut bytes = trim_blanks(text).iter().copied();
        while let Some(byte) = bytes.next() {
            pieces.push(match byte {
                _ if Some(byte) == escape => {
                    let escaped = bytes.next().filter(|next| [b'%', b'_', byte].contains(next));
                    Piece::Byte(escaped.ok_or(Fault::Escape)?)
                }
                b'%' if pieces.last() == Some(&Piece::AnyRun) => continue,
                b'%' => Piece::AnyRun,
                b'_' => Piece::AnyCharacter,
                _ => Piece::Byte(byte),
            });
        }
        Ok(Self { pieces, charset })
    }

    /// The bytes that every match starts with, for an index range.
    pub(crate) fn prefix(&self) -> Vec<u8> {
        let bytes = self.pieces.iter().map_while(|piece| match piece {
            Piece::Byte(byte) => Some(*byte),
            Piece::AnyCharacter | Piece::AnyRun => None,
        });
        bytes.collect()
    }

    /// Only the latest `%` is ever retried, so the work is at most the square of the text's length.
    pub(super) fn matches(&self, text: &[u8]) -> bool {
        let (mut pieces, mut text) = (self.pieces.as_slice(), trim_blanks(text));
        let mut retry = None;
        loop {
            (pieces, text) = match (pieces, text) {
                ([], []) | ([Piece::AnyRun], _) => return true,
                ([Piece::AnyRun, rest @ ..], _) => *retry.insert((rest, text)),
                (_, []) => return false,
                ([Piece::AnyCharacter, rest @ ..], _) => (rest, self.after_character(text)),
                ([Piece::Byte(byte), rest @ ..], [first, more @ ..]) if byte == first => {
                    (rest, more)
                }
                _ => match retry {
                    Some((rest, from)) => *retry.insert((rest, self.after_character(from))),
                    None => return false,
                },
            };
        }
    }

    fn after_character<'a>(&self, text: &'a [u8]) -> &'a [u8] {
        let continues = |byte: &&u8| self.charset == Charset::Utf8 && **byte & 0xC0 == 0x80;
        &text[1 + text[1..].iter().take_while(continues).count()..]
    }
}
