//! The character sets of X and U items.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use super::{Charset, ValueError};

/// Roman-8 from hex A0. Hex FF is unassigned.
const ROMAN8: [u16; 95] = [
    0x00A0, 0x00C0, 0x00C2, 0x00C8, 0x00CA, 0x00CB, 0x00CE, 0x00CF, 0x00B4, 0x02CB, 0x02C6, 0x00A8,
    0x02DC, 0x00D9, 0x00DB, 0x20A4, 0x00AF, 0x00DD, 0x00FD, 0x00B0, 0x00C7, 0x00E7, 0x00D1, 0x00F1,
    0x00A1, 0x00BF, 0x00A4, 0x00A3, 0x00A5, 0x00A7, 0x0192, 0x00A2, 0x00E2, 0x00EA, 0x00F4, 0x00FB,
    0x00E1, 0x00E9, 0x00F3, 0x00FA, 0x00E0, 0x00E8, 0x00F2, 0x00F9, 0x00E4, 0x00EB, 0x00F6, 0x00FC,
    0x00C5, 0x00EE, 0x00D8, 0x00C6, 0x00E5, 0x00ED, 0x00F8, 0x00E6, 0x00C4, 0x00EC, 0x00D6, 0x00DC,
    0x00C9, 0x00EF, 0x00DF, 0x00D4, 0x00C1, 0x00C3, 0x00E3, 0x00D0, 0x00F0, 0x00CD, 0x00CC, 0x00D3,
    0x00D2, 0x00D5, 0x00F5, 0x0160, 0x0161, 0x00DA, 0x0178, 0x00FF, 0x00DE, 0x00FE, 0x00B7, 0x00B5,
    0x00B6, 0x00BE, 0x2014, 0x00BC, 0x00BD, 0x00AA, 0x00BA, 0x00AB, 0x25A0, 0x00BB, 0x00B1,
];

/// Code page 1252 from hex 80. Its five gaps are control characters, as in Windows and browsers.
const CP1252: [u16; 32] = [
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160, 0x2039,
    0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022, 0x2013, 0x2014,
    0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178,
];

impl Charset {
    /// The text that the bytes spell. ASCII is borrowed.
    pub fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, ValueError> {
        let not_text = |index: usize| ValueError::NotText {
            charset: self,
            byte: bytes[index],
            position: index + 1,
        };
        if self == Self::Utf8 || bytes.is_ascii() {
            return str::from_utf8(bytes).map(Cow::from).map_err(|e| not_text(e.valid_up_to()));
        }
        let characters = bytes.iter().enumerate();
        characters
            .map(|(index, &byte)| self.character(byte).ok_or_else(|| not_text(index)))
            .collect()
    }

    /// The bytes of the text. ASCII is borrowed.
    pub fn encode(self, text: &str) -> Result<Cow<'_, [u8]>, ValueError> {
        if self == Self::Utf8 || text.is_ascii() {
            return Ok(text.as_bytes().into());
        }
        let byte = |character| {
            self.byte(character).ok_or(ValueError::NoSuchCharacter { charset: self, character })
        };
        text.chars().map(byte).collect()
    }

    fn character(self, byte: u8) -> Option<char> {
        let code = match (self, usize::from(byte)) {
            (Self::Roman8, index @ 0xA0..) => *ROMAN8.get(index - 0xA0)?,
            (Self::Cp1252, index @ 0x80..0xA0) => CP1252[index - 0x80],
            _ => byte.into(),
        };
        char::from_u32(code.into())
    }

    fn byte(self, character: char) -> Option<u8> {
        let same_code = u8::try_from(character).ok();
        same_code
            .into_iter()
            .chain(0x80..=0xFF)
            .find(|&byte| self.character(byte) == Some(character))
    }
}

impl fmt::Display for Charset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Roman8 => "roman8",
            Self::Latin1 => "latin1",
            Self::Cp1252 => "cp1252",
            Self::Utf8 => "utf8",
        })
    }
}

impl FromStr for Charset {
    type Err = ValueError;

    /// Takes the displayed name and the usual other spellings, such as `UTF-8`.
    fn from_str(name: &str) -> Result<Self, ValueError> {
        match name.to_ascii_lowercase().replace(['-', '_'], "").as_str() {
            "roman8" | "hproman8" => Ok(Self::Roman8),
            "latin1" | "iso88591" => Ok(Self::Latin1),
            "cp1252" | "windows1252" => Ok(Self::Cp1252),
            "utf8" => Ok(Self::Utf8),
            _ => Err(ValueError::syntax(name, "a character set: roman8, latin1, cp1252 or utf8")),
        }
    }
}
