//! From a file's bytes to its records, whatever the encoding and the line ends.

use super::limits::COLUMNS;
use crate::value::Charset;

/// The record lengths of HP editor files: numbered and unnumbered.
const RECORD_LENGTHS: [usize; 2] = [80, COLUMNS];

/// Decodes UTF-8 and UTF-16, with or without a mark. Anything else is taken to be in
/// `charset`; a wrong guess can only change how a comment or a title is shown.
pub(super) fn text(bytes: &[u8], charset: Charset) -> String {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => narrow(rest, charset),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if mostly_ascii_pairs(bytes, u16::from_le_bytes) => utf16(bytes, u16::from_le_bytes),
        _ if mostly_ascii_pairs(bytes, u16::from_be_bytes) => utf16(bytes, u16::from_be_bytes),
        _ => narrow(bytes, charset),
    }
}

fn narrow(bytes: &[u8], charset: Charset) -> String {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.to_owned();
    }
    let character = |byte: u8| charset.decode(&[byte]).ok()?.chars().next();
    let table: Vec<Option<char>> = (0..=u8::MAX).map(character).collect();
    bytes
        .iter()
        .map(|byte| table[usize::from(*byte)].unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

fn units(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> impl Iterator<Item = u16> {
    bytes.as_chunks().0.iter().copied().map(unit)
}

fn mostly_ascii_pairs(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    units(bytes, unit).filter(|unit| (1..0x80).contains(unit)).count() > bytes.len() / 4
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    char::decode_utf16(units(bytes, unit))
        .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Ends every record with a line feed: after LF, CR LF or a lone CR, or after a fixed length.
pub(super) fn with_line_feeds(text: &str) -> String {
    // A transfer in text mode adds a CR to a CR LF that was there already.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    let body = text.trim_end_matches(['\n', '\x1A']);
    if body.contains('\n') {
        return text;
    }
    let characters: Vec<char> = body.chars().map(visible).collect();
    let best = RECORD_LENGTHS
        .into_iter()
        .filter_map(|length| Some((fit(&characters, length)?, length)))
        .max();
    match best {
        Some((_, length)) => {
            characters.chunks(length).flat_map(|record| record.iter().chain(&['\n'])).collect()
        }
        None => text,
    }
}

/// How well `text` divides into records of `length`; `None` if it is one long line instead.
fn fit(text: &[char], length: usize) -> Option<(bool, usize, usize)> {
    let is_padded = |record: &[char]| {
        let tail: String = record.iter().skip(COLUMNS).collect();
        is_line_number(&tail) || (tail.trim().is_empty() && record.ends_with(&[' ', ' ']))
    };
    let whole = text.len() / length;
    let padded = text.chunks_exact(length).filter(|record| is_padded(record)).count();
    let flush_left = text.chunks(length).filter(|record| record[0] != ' ').count();
    (text.len() > length && padded * 2 > whole)
        .then(|| (text.len().is_multiple_of(length), padded * 100 / whole, flush_left))
}

/// Whether the text past column 72 looks like an editor's line number.
pub(super) fn is_line_number(tail: &str) -> bool {
    let tail = tail.trim();
    (4..=8).contains(&tail.len()) && tail.bytes().all(|byte| byte.is_ascii_digit())
}

/// Turns whatever only takes up space into a blank, and whatever could steer a terminal into U+FFFD.
pub(super) fn visible(character: char) -> char {
    match character {
        '\0' | '\x1A' | '\u{200B}' | '\u{FEFF}' => ' ',
        '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_whitespace() => ' ',
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}
