//! The text of a file that a person has written.

/// The text of a file in UTF-8, or in UTF-16 with a byte-order mark, as Windows editors write it.
/// The error says what is wrong with it.
pub fn decode_file(bytes: &[u8]) -> Result<String, String> {
    let utf16 = |rest, unit| utf16(rest, unit).ok_or_else(|| "it is not valid UTF-16".to_owned());
    match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => {
            let valid = rest.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            match valid.split('\0').next().unwrap_or_default() {
                text if text.len() == rest.len() => Ok(text.into()),
                text => {
                    let line = text.matches('\n').count() + 1;
                    Err(format!("line {line} is not UTF-8 text; save the file as UTF-8"))
                }
            }
        }
    }
}

/// The text in bytes that are wholly UTF-16. `unit` gives the byte order.
pub(crate) fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, []) = bytes.as_chunks() else { return None };
    char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>().ok()
}
