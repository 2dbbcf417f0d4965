//! The fields of a line.

use crate::value::{Charset, ValueError};

pub(super) enum Field<'a> {
    /// What stands between the quotes.
    Quoted(&'a [u8]),
    Bare(&'a [u8]),
}

pub(super) fn split(mut rest: &[u8], separator: u8) -> Result<Vec<Field<'_>>, String> {
    let blanks = |text: &[u8]| text.iter().take_while(|&&b| b == b' ' && b != separator).count();
    let mut fields = Vec::new();
    loop {
        rest = &rest[blanks(rest)..];
        let number = fields.len() + 1;
        if let Some(inside) = rest.strip_prefix(b"\"") {
            let mut end = 0;
            while *inside
                .get(end)
                .ok_or_else(|| format!("field {number} lacks its closing quote"))?
                != b'"'
            {
                end += if inside[end] == b'\\' { 2 } else { 1 };
            }
            fields.push(Field::Quoted(&inside[..end]));
            rest = &inside[end + 1..];
            rest = &rest[blanks(rest)..];
        } else {
            let (bare, after) = rest.split_at(rest.iter().take_while(|&&b| b != separator).count());
            fields.push(Field::Bare(bare.trim_ascii()));
            rest = after;
        }
        rest = match rest {
            [first, after @ ..] if *first == separator => after,
            _ if rest.trim_ascii().is_empty() => return Ok(fields),
            _ => {
                return Err(format!(
                    "text follows the closing quote of field {number}. Check --separator, or say \
                     --format csv if quotes are doubled"
                ));
            }
        };
    }
}

/// The bytes to store for quoted text. They are the file's own unless its `encoding` is known.
pub(super) fn text(
    quoted: &[u8],
    encoding: Option<Charset>,
    stored: Charset,
) -> Result<Vec<u8>, ValueError> {
    let convert = |bytes: &[u8], from: Charset| -> Result<Vec<u8>, ValueError> {
        Ok(stored.encode(&from.decode(bytes)?)?.into_owned())
    };
    Ok(match encoding.filter(|&encoding| encoding != stored) {
        None => unescape(quoted),
        // An editor that saves the file as Unicode leaves the escapes as they were.
        Some(Charset::Utf8) => unescape(&convert(quoted, Charset::Utf8)?),
        Some(encoding) => convert(&unescape(quoted), encoding)?,
    })
}

fn unescape(mut rest: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let [first, after @ ..] = rest {
        let octal = after.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
        let (byte, used) = match (first, after) {
            // Bits beyond the eighth are dropped, as dbimport drops them.
            (b'\\', _) if octal > 0 => {
                (after[..octal].iter().fold(0, |byte: u8, digit| byte << 3 | (digit - b'0')), octal)
            }
            (b'\\', [escaped, ..]) => (*escaped, 1),
            _ => (*first, 0),
        };
        bytes.push(byte);
        rest = &after[used..];
    }
    bytes
}

/// Writes text in quotes, as ASCII.
pub(super) fn quote(bytes: &[u8], out: &mut Vec<u8>) {
    out.push(b'"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b' '..=b'~' => out.push(byte),
            _ => out.extend(format!("\\{byte:03o}").bytes()),
        }
    }
    out.push(b'"');
}
